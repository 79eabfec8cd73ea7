"""Derive the fleet of Denmark, and the prices of its neighbours.

    pip download --no-deps --dest wheels hydesign==1.7.0
    pip download --no-deps --dest wheels --no-binary powerplantmatching powerplantmatching==0.9.1
    python -m scripts.derive_pathway wheels

`data/README.md` describes the files and their licences.
"""

import sys
import tarfile
from pathlib import Path
from zipfile import Path as Archived

import pandas as pd

from scripts.derive_data import find_wheel, hydesign_sites, write
from scripts.derive_europe import EUROPE

RELEASE = "powerplantmatching-0.9.1"
LAST_CLOSED_YEAR = 2025  # plants whose DateOut is no later are left out
FLEET_CREDIT = (
    "Sums of the plants of powerplantmatching 0.9.1 (its contributors), CC BY 4.0, without those "
    f"closed by the end of {LAST_CLOSED_YEAR}. Planned plants are included, and small ones are "
    "often missing. A plant is gone from the year under retires."
)
# By powerplantmatching's Fueltype. Stores of heat, hydrogen and motion are left out.
FUELS = {
    "Wind": "onshore wind",
    "Solar": "solar",
    "Natural Gas": "natural gas",
    "Hard Coal": "coal",
    "Lignite": "lignite",
    "Oil": "oil",
    "Solid Biomass": "biomass",
    "Biogas": "biogas",
    "Waste": "waste",
    "Nuclear": "nuclear",
    "Geothermal": "geothermal",
    "Hydro": "hydro",
    "Battery": "battery",
    "Other": "other",
}
# By Fueltype and Technology, the plant that is set apart from the rest of its fuel.
FUELS_APART = {
    ("Wind", "Offshore"): "offshore wind",
    ("Natural Gas", "CCGT"): "natural gas ccgt",
    ("Hydro", "Pumped Storage"): "pumped hydro",
}
STORES = ("battery", "pumped hydro")
# Our column, and a site of hydesign in the price zone that a Danish link reaches.
PRICE_SITES = {
    "de": "Germany_good_wind",  # the north-west
    "se3": "Linkoping_SE3",
    "se4": "Kalmar_SE4",
    "no2": "Stavanger_NO2",  # its wind is in doubt, but its price is its own
    "nl": "Workum_NLR",
    "gb": "Brighton_UK",
}
PRICE_CREDIT = (
    "A stand-in: prices in EUR/MWh that were modelled for 2030, and follow the weather of 2012. "
    "From hydesign 1.7.0 (DTU), MIT licence."
)


def main(wheels: Path) -> None:
    fleet = fleet_sums(running_plants(wheels / f"{RELEASE}.tar.gz"))
    write(fleet, "examples/denmark/fleet.csv", FLEET_CREDIT)
    sites = hydesign_sites(Archived(find_wheel(wheels, "hydesign")))
    prices = pd.DataFrame({name: sites[site]["Price"] for name, site in PRICE_SITES.items()})
    write(prices.round(2), "examples/denmark/prices.csv", PRICE_CREDIT)


def running_plants(archive: Path) -> pd.DataFrame:
    """Read the plants that run or are planned in Denmark, but not overseas."""
    with tarfile.open(archive) as files:
        plants = pd.read_csv(files.extractfile(f"{RELEASE}/powerplants.csv"), low_memory=False)
    west, south, east, north = EUROPE.bounds
    return plants[
        (plants["Country"] == "Denmark")
        & plants["lon"].between(west, east)
        & plants["lat"].between(south, north)
        & plants["Fueltype"].isin(FUELS)
        & plants["Capacity"].notna()
        & ~(plants["DateOut"] <= LAST_CLOSED_YEAR)
    ]


def fleet_sums(plants: pd.DataFrame) -> pd.DataFrame:
    kinds = zip(plants["Fueltype"], plants["Technology"], strict=True)
    fuel = pd.Series([FUELS_APART.get(kind, FUELS[kind[0]]) for kind in kinds], plants.index)
    table = pd.DataFrame(
        {
            "fuel": fuel,
            "built": plants["DateIn"],
            "retires": plants["DateOut"] + 1,  # it still runs in the year of its DateOut
            "mw": plants["Capacity"],
            "mwh": plants["StorageCapacity_MWh"].where(fuel.isin(STORES)),
        }
    )
    groups = table.groupby(["fuel", "built", "retires"], dropna=False)
    sums = groups.sum(min_count=1).round(1).reset_index()
    return sums[sums["mw"] > 0].set_index("fuel")


if __name__ == "__main__":
    main(Path(sys.argv[1]))
