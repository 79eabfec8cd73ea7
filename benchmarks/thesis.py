"""The study of Malz et al. (2022) on stand-ins for its data, beside its published results.

    python benchmarks/thesis.py DATA_FOLDER HYDESIGN_WHEEL OUT_FOLDER [STEP_HOURS]

HYDESIGN_WHEEL is from `pip download --no-deps hydesign==1.7.0`. DATA_FOLDER holds these files, each
from a GitHub repository:

    nordic_load_2012.csv                `time` and `SE3` in MW, from balmorelcommunity/Balmorel_data
    sweden_weekly_inflow_gwh_2012.csv   `SE03` in GWh, from vttresearch/north_european_model
    IE_load.csv, and ES and HU          2016 with no header, from energy-modelling-toolkit/Dispa-SET
    IE_availability.csv, and likewise   `PHOT`, the capacity factor of PV, from the same

The wind is that of 2012 at hydesign's nearest site: Linköping, Brighton, Perpignan and Lublin. One
factor scales it to the middle of each class's band, so all classes share one site's weather, where
the paper averages many cells. Outside SE2, load and sun do not follow the wind. Hydro is that of
all Sweden in PyPSA-Eur, scaled to 12 TWh a year. AWE gets the turbine's loss of 6 %, since the
paper states none. Each of these choices was fixed before the first run, and none may be changed to
meet a published figure. A run that OUT_FOLDER already holds is not repeated.
"""

import sys
import tempfile
from io import BytesIO
from itertools import pairwise, product
from pathlib import Path
from zipfile import Path as Archived

import pandas as pd

sys.path.insert(0, str(Path(__file__).parents[1] / "scripts"))

from derive_data import example_site, mend_directions
from thesis_comparison import Run, print_comparison, read_run

import kitevalue
from awe_profiles import solar

WINGS = {"small": ("drag-666kw", 0.6), "large": ("drag-2mw", 2.0)}  # with their MW/km²
DENSITY_FACTORS = (0.1, 1.0)
# The upper limits of classes 1 to 4, as means at 100 m (Malz et al. 2022, Table 4).
CLASS_LIMITS_M_PER_S = {
    "SE2": (5.56, 5.87, 6.23, 6.72),
    "IE": (6.52, 6.69, 7.08, 8.25),
    "ES3": (3.91, 4.38, 4.87, 5.20),
    "HU": (4.55, 4.83, 5.10, 5.37),
}
# hydesign's site nearest to the middle of each region. Only Linköping lies inside its own.
SITES = {"SE2": "Linkoping_SE3", "IE": "Brighton_UK", "ES3": "Perpignan_FRR", "HU": "Lublin_PL"}
LINKOPING_DEG = (58.42, 15.60)
SOLAR_EFFICIENCY = 0.86  # a scenario's default
HOURS_PER_WEEK = 168


def main(data: Path, wheel: Path, out: Path, step_hours: float = 3) -> None:
    runs = []
    for region in SITES:
        with tempfile.TemporaryDirectory() as inputs:
            write_inputs(region, data, wheel, Path(inputs))
            runs += [
                run_case(region, wing, factor, step_hours, Path(inputs), out)
                for wing, factor in product(WINGS, DENSITY_FACTORS)
            ]
    stand_ins = {region: f"the site {site}, scaled to each class" for region, site in SITES.items()}
    print_comparison(runs, stand_ins)


def run_case(
    region: str, wing: str, density_factor: float, step_hours: float, inputs: Path, out: Path
) -> Run:
    folder = out / f"{region}-{wing}-{density_factor:g}-{step_hours:g}h"
    if (folder / "manifest.json").exists():
        print(f"{folder}: kept from an earlier run", file=sys.stderr)
    else:
        print(f"{folder}: running", file=sys.stderr)
        wing_name, density_mw_per_km2 = WINGS[wing]
        overrides = {
            "data_folder": str(inputs),
            "time.step_hours": step_hours,
            "technologies.kite.wing": wing_name,
            "technologies.kite.density_mw_per_km2": density_mw_per_km2,
            "technologies.kite.density_factor": density_factor,
        }
        scenario = f"thesis-{region.lower()}"
        kitevalue.run(scenario, folder, overrides=overrides, workers=1, progress=False)
    return read_run(region, wing, density_factor, folder)


def write_inputs(region: str, data: Path, wheel: Path, folder: Path) -> None:
    """`data` holds the load, inflow and PV files, and `wheel` is hydesign's."""
    weather = site_weather(wheel, SITES[region])
    if region == "SE2":
        tables = swedish_series(data, weather)
    else:
        tables = series_of_2016(data, region[:2], weather.index)
    wind = weather.filter(regex="speed|direction").loc[tables["load"].index]
    for number, speed_m_per_s in enumerate(class_speeds_m_per_s(region), start=1):
        tables[f"wind-class-{number}"] = scaled_wind(wind, speed_m_per_s)
    for name, table in tables.items():
        table.to_csv(folder / f"{name}.csv", index_label="time", float_format="%g")


def class_speeds_m_per_s(region: str) -> list[float]:
    """The middle of each band. The two open bands are taken to be as wide as their neighbours."""
    limits = CLASS_LIMITS_M_PER_S[region]
    edges = [2 * limits[0] - limits[1], *limits, 2 * limits[-1] - limits[-2]]
    return [(lower + upper) / 2 for lower, upper in pairwise(edges)]


def site_weather(wheel: Path, site: str) -> pd.DataFrame:
    file = Archived(wheel) / f"hydesign/examples/Europe/GWA2/input_ts_{site}.csv"
    source = pd.read_csv(BytesIO(file.read_bytes()), index_col=0, parse_dates=True)
    mend_directions(source)
    return example_site(source.rename_axis("time"), stamped_at_end=False)


def scaled_wind(wind: pd.DataFrame, speed_100m_m_per_s: float) -> pd.DataFrame:
    """One factor for all heights and hours, which keeps the site's shear."""
    factor = speed_100m_m_per_s / wind["speed_100m"].mean()
    return wind.assign(**wind.filter(like="speed") * factor)


def swedish_series(data: Path, weather: pd.DataFrame) -> dict[str, pd.DataFrame]:
    """The 52 weeks from Monday 2 January 2012, which is what the metered load covers."""
    load_mw = pd.read_csv(data / "nordic_load_2012.csv", index_col=0, parse_dates=True)["SE3"]
    mondays = load_mw.index[::HOURS_PER_WEEK]
    weekly_gwh = pd.read_csv(data / "sweden_weekly_inflow_gwh_2012.csv")["SE03"].to_numpy()
    inflow_mw = weekly_gwh[: len(mondays)] * 1e3 / HOURS_PER_WEEK
    return {
        "load": load_mw.to_frame("load_mw"),
        "inflow": pd.DataFrame({"inflow_mw": inflow_mw}, mondays),
        "solar": linkoping_solar(weather),
    }


def linkoping_solar(weather: pd.DataFrame) -> pd.DataFrame:
    hours = weather.assign(end=weather.index + pd.Timedelta(hours=1)).to_xarray()
    sun = solar.sun_position(hours, *LINKOPING_DEG)
    tilt_deg = solar.best_tilt_deg(LINKOPING_DEG[0])
    factor = solar.solar_factor(hours, sun, tilt_deg, azimuth_deg=180, efficiency=SOLAR_EFFICIENCY)
    return pd.DataFrame({"capacity_factor": factor}, weather.index)


def series_of_2016(data: Path, country: str, time: pd.Index) -> dict[str, pd.DataFrame]:
    """Laid on the year of the wind. Both are leap years, so each hour keeps its day and month."""
    load_mw = pd.read_csv(data / f"{country}_load.csv", header=None)[1].to_numpy()
    factor = pd.read_csv(data / f"{country}_availability.csv")["PHOT"].to_numpy()
    return {
        "load": pd.DataFrame({"load_mw": load_mw[: len(time)]}, time),
        "solar": pd.DataFrame({"capacity_factor": factor[: len(time)]}, time),
    }


if __name__ == "__main__":
    main(*map(Path, sys.argv[1:4]), *map(float, sys.argv[4:]))
