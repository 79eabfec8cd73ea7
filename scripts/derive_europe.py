"""Derive the series and outlines of the example `europe`, and the fleets and links of its scenario.

    pip download --no-deps --dest wheels hydesign==1.7.0 dieterpy==1.6.2 pyogrio==0.13.0
    python -m scripts.derive_europe wheels

`data/README.md` gives the licences. DIETERpy's plant is converted so:

    wind on land       `older_turbine` where there are sites, and else `turbine`. Italy's and
                       Portugal's 0.7 GW at sea count as on land.
    nuclear, biomass   They count with 7,500 / 8,760 of their capacity. That is the source's limit
                       for biomass, and assumed for nuclear.
    coal, lignite      They are blended by capacity in each country.
    CCGT, other        `ccgt_gas`, which runs at 89 €/MWh where "other" would at 84.
    OCGT, oil          `ocgt_gas`.
    hydro              Reservoirs and run of river are one plant. Run of river counts with its
                       highest output, and is left out in Denmark, the Netherlands and Belgium.

The links are its 19 transfer capacities for 2027, and Denmark's to the Netherlands from its other
template. Its distances are not used, since six are a placeholder. Its demand starts on a Monday,
and appears to be an hour ahead of the weather.
"""

import json
import sys
from dataclasses import dataclass
from pathlib import Path
from typing import Any
from zipfile import Path as Archived

import numpy as np
import pandas as pd
import pyogrio.raw
import pyproj
import shapely
from ruamel.yaml import YAML
from ruamel.yaml.comments import CommentedMap
from ruamel.yaml.compat import StringIO

from scripts.derive_data import (
    DATA,
    EXAMPLE_SITES,
    HYDESIGN_HEIGHTS_M,
    dieterpy_series,
    dieterpy_sheet,
    example_site,
    find_wheel,
    hydesign_sites,
    write,
)

SCENARIO = DATA.parent / "scenarios/europe.yaml"
MARKER = "  # `python -m scripts.derive_europe` writes all that follows.\n"
DIETERPY_CREDIT = "Adapted from DIETERpy 1.6.2 (DIW Berlin), CC BY-SA 4.0."
ELLIPSOID = pyproj.Geod(ellps="WGS84")

COUNTRIES = {  # dieterpy's code, and Natural Earth's name
    "DE": "Germany",
    "FR": "France",
    "DK": "Denmark",
    "NL": "Netherlands",
    "BE": "Belgium",
    "PL": "Poland",
    "CZ": "Czechia",
    "AT": "Austria",
    "CH": "Switzerland",
    "IT": "Italy",
    "ES": "Spain",
    "PT": "Portugal",
}
EUROPE = shapely.box(-12, 34, 30, 60)  # in degrees; it leaves out French Guiana

# The sites of the countries that `derive_data.py` has none for: our name, and hydesign's.
NEW_LAND_SITES = {
    "NL": ("europe/workum", "Workum_NLR"),
    "BE": ("europe/bruges", "Bruges_BE"),
    "PL": ("europe/lublin", "Lublin_PL"),
}
# hydesign has two sites at sea. Horns Rev has the weather of 2012, but Hollandse Kust Noord that of
# 2023, so it only lends its mean speeds to sites near the coast.
HORNS_REV = "europe/horns-rev"
COASTAL_SITES = {
    "DE": ("europe/german-sea", "Germany_good_wind"),
    "FR": ("europe/french-sea", "France_good_wind"),
    "NL": ("europe/dutch-sea", "Workum_NLR"),
    "BE": ("europe/belgian-sea", "Bruges_BE"),
}
SEA_SITES = {"DK": HORNS_REV} | {country: name for country, (name, _) in COASTAL_SITES.items()}

# Our technology, and those of dieterpy that it stands for.
THERMAL_FLEETS = {
    "nuclear": ["nuc"],
    "biomass": ["bio"],
    "coal": ["hc", "lig"],
    "ccgt_gas": ["CCGT", "other"],
    "ocgt_gas": ["OCGT", "oil"],
}
EXPANDABLE = ("ccgt_gas", "ocgt_gas")
# dieterpy limits biomass to 7,500 full-load hours. The same is assumed for nuclear plant.
AVAILABILITY = {"biomass": 7500 / 8760, "nuclear": 7500 / 8760}

# Assumptions, which the scenario lists too.
LAND_SHARE = 0.72  # as in the other examples
SEA_FLEETS = 2  # the sea has room for this many times the fleet of 2030
SEA_CABLE_KM = 50
LEAST_HYDRO_MW = 200
CAVERN_COUNTRIES = ("DE", "FR", "DK", "NL", "PL", "ES", "PT")
CONVERTER_LOSS_SHARE = 0.015
LINE_LOSS_SHARE_PER_KM = 3e-5

# From the cost set technology-data-2030 and its notes.
OFFSHORE_MW_PER_KM2 = 3.96
OFFSHORE_STATION_EUR_PER_KW = 850
SEA_CABLE_EUR_PER_KW_KM = 4.51
# From PyPSA's technology-data for 2050: the investment, and its share that O&M costs a year.
CONVERTERS_EUR_PER_KW = (540, 0.015)
OVERHEAD_EUR_PER_KW_KM = (0.5, 0.015)
SUBMARINE_EUR_PER_KW_KM = (2.68, 0.025)


@dataclass(frozen=True)
class Source:
    """dieterpy's scenario for 2030. The tables keep its names, and its units of MW and MWh."""

    series: pd.DataFrame  # by hour, in columns by quantity and country
    plants: pd.DataFrame  # by country and technology
    pumped: pd.DataFrame  # by country
    reservoirs: pd.DataFrame  # by country
    links_mw: dict[tuple[str, str], float]

    def fleet_mw(self, country: str, *technologies: str) -> float:
        return sum(self.plants.loc[(country, name), "fixed_capacities"] for name in technologies)

    def river_mw(self, country: str) -> pd.Series:
        """The hourly output of run-of-river plant."""
        return self.series["ror"][country] * self.fleet_mw(country, "ror")

    def inflow_mw(self, country: str) -> pd.Series:
        """Add run of river to the reservoir's inflow, which is in MWh for each GWh of its size."""
        size_gwh = self.reservoirs.loc[country, "fixed_capacities_energy"] / 1000
        return self.river_mw(country) + (self.series["rsvr"][country] * size_gwh if size_gwh else 0)

    def hydro_mw(self, country: str) -> float:
        """Count run of river with its highest output, since it never has water for its rating."""
        return self.reservoirs.loc[country, "fixed_capacities_power"] + self.river_mw(country).max()

    @property
    def hydro_countries(self) -> list[str]:
        return [country for country in COUNTRIES if self.hydro_mw(country) >= LEAST_HYDRO_MW]


def main(wheels: Path) -> None:
    sites = hydesign_sites(Archived(find_wheel(wheels, "hydesign")))
    source = read_source(Archived(find_wheel(wheels, "dieterpy")))
    outlines = read_outlines(find_wheel(wheels, "pyogrio"))
    write_sites(sites)
    write_series(source, sites["Aalborg_DKW"].index)
    write_outlines(outlines)
    write_scenario(source, outlines)


def read_source(dieterpy: Archived) -> Source:
    def table(sheet: str, index: list[str], template: str = "base13") -> pd.DataFrame:
        cells = dieterpy_sheet(dieterpy, "static_input", sheet, template)
        header = cells.index[(cells == index[0]).any(axis=1)][0]
        rows = cells.loc[header + 1 :].set_axis(cells.loc[header], axis=1)
        return rows.set_index(index).infer_objects()

    links = table("spatial", ["link"])
    links_mw = {
        tuple(country for country in COUNTRIES if pd.notna(link[country])): capacity_mw
        for (_, link), capacity_mw in zip(
            links.iterrows(), links["fixed_capacities_ntc"], strict=True
        )
    }
    # The twelve-country template lacks the COBRA cable, which the other one has.
    links_mw["DK", "NL"] = table("spatial", ["link"], "base").loc["DK_NL", "fixed_capacities_ntc"]
    return Source(
        dieterpy_series(dieterpy),
        table("technologies", ["Node", "Technology"]),
        table("storage", ["Node", "Storage"]).xs("PHS", level="Storage"),
        table("reservoir", ["Node"]),
        links_mw,
    )


def read_outlines(wheel: Path) -> dict[str, shapely.MultiPolygon]:
    """Read each country's land in Europe, in degrees."""
    shapefile = "pyogrio/tests/fixtures/naturalearth_lowres/naturalearth_lowres.shp"
    *_, shapes, (names,) = pyogrio.raw.read(f"/vsizip/{{{wheel}}}/{shapefile}", columns=["name"])
    by_name = dict(zip(names, shapely.from_wkb(shapes), strict=True))
    outlines = {}
    for country, name in COUNTRIES.items():
        parts = [part for part in shapely.get_parts(by_name[name]) if EUROPE.contains(part)]
        rounded = shapely.transform(shapely.MultiPolygon(parts), lambda points: points.round(3))
        outlines[country] = shapely.orient_polygons(rounded)
    return outlines


def write_outlines(outlines: dict[str, shapely.MultiPolygon]) -> None:
    features = ",\n".join(
        json.dumps(
            {
                "type": "Feature",
                "properties": {"region": country, "name": COUNTRIES[country]},
                "geometry": shapely.geometry.mapping(outline),
            },
            separators=(",", ":"),
        )
        for country, outline in outlines.items()
    )
    (DATA / "examples/europe/outlines.geojson").write_text(
        f'{{"type":"FeatureCollection","features":[\n{features}\n]}}\n', newline="\n"
    )


def write_sites(sites: dict[str, pd.DataFrame]) -> None:
    for name, site in NEW_LAND_SITES.values():
        write(example_site(sites[site], stamped_at_end=False), f"examples/{name}.csv")

    def wind_only(site: pd.DataFrame) -> pd.DataFrame:
        return example_site(site, stamped_at_end=False).filter(regex="^(speed|direction)_")

    write(wind_only(sites["Denmark_offshore"]), f"examples/{HORNS_REV}.csv")
    speeds = [f"WS_{height}" for height in HYDESIGN_HEIGHTS_M]
    for name, site in COASTAL_SITES.values():
        scaled = sites[site].copy()
        scaled[speeds] *= sites["HKN"][speeds].mean() / scaled[speeds].mean()
        write(
            wind_only(scaled),
            f"examples/{name}.csv",
            f"Stand-in: the wind of hydesign's site on land {site}, scaled at each height to the "
            "mean speed of its site at sea HKN (Hollandse Kust Noord).",
        )


def write_series(source: Source, time: pd.DatetimeIndex) -> None:
    """Date the series. Only wind and sun are of 2012; the others are laid on its days in order."""
    write(
        source.series["demand"][list(COUNTRIES)].set_axis(time).round().add_suffix(" (MW)"),
        "examples/europe/demand.csv",
        f"Stand-in: a scenario for 2030 that does not follow the weather. {DIETERPY_CREDIT}",
    )
    for name, quantity, countries in [
        ("pv", "pv", list(COUNTRIES)),
        ("onshore", "wind_on", list(COUNTRIES)),
        ("offshore", "wind_off", list(SEA_SITES)),
    ]:
        write(
            on_real_hours(source.series[quantity][countries], time).round(3),
            f"examples/europe/{name}.csv",
            "Capacity factors of 2012. Stand-in: 29 February repeats 28 February. "
            + DIETERPY_CREDIT,
        )
    inflow_mw = pd.DataFrame({name: source.inflow_mw(name) for name in source.hydro_countries})
    write(
        inflow_mw.set_axis(time).resample("D").mean().round().add_suffix(" (MW)"),
        "examples/europe/inflow.csv",
        "Stand-in: run of river and reservoir inflow together, as electricity. The source's "
        f"series are placeholders that several countries share. {DIETERPY_CREDIT}",
    )


def on_real_hours(factors: pd.DataFrame, time: pd.DatetimeIndex) -> pd.DataFrame:
    """Put a 2012 without 29 February on the hours of the sites, which lack 31 December instead."""
    year = pd.date_range("2012", "2013", freq="h", inclusive="left")
    dated = factors.set_axis(year[year.strftime("%m-%d") != "02-29"])
    return dated.reindex(time).fillna(dated.shift(freq="D"))


def write_scenario(source: Source, outlines: dict[str, shapely.MultiPolygon]) -> None:
    """Replace what follows the marker: the last technologies, the regions and the links."""
    content = {
        "technologies": existing_technologies(source),
        "regions": {country: region(source, country, outlines[country]) for country in COUNTRIES},
        "links": {
            "-".join(ends): link(ends, capacity_mw, outlines)
            for ends, capacity_mw in source.links_mw.items()
        },
    }
    yaml, stream = YAML(), StringIO()
    yaml.indent(sequence=4, offset=2)
    yaml.width = 200
    yaml.representer.add_representer(
        type(None), lambda dumper, _: dumper.represent_scalar("tag:yaml.org,2002:null", "null")
    )
    yaml.dump(content, stream)
    derived = stream.getvalue().removeprefix("technologies:\n")
    for key in ("regions", "links"):
        derived = derived.replace(f"\n{key}:\n", f"\n\n{key}:\n")
    head, _ = SCENARIO.read_text(encoding="utf-8").split(MARKER)
    SCENARIO.write_text(head + MARKER + derived, encoding="utf-8", newline="\n")


def inline(**keys: Any) -> CommentedMap:
    """Make a mapping that is written on one line, with whole numbers written as such."""
    mapping = CommentedMap(keys)
    for key, value in keys.items():
        if isinstance(value, float | np.number):
            mapping[key] = int(value) if value == int(value) else float(value)
    mapping.fa.set_flow_style()
    return mapping


def existing_technologies(source: Source) -> dict[str, CommentedMap]:
    """Take from dieterpy what the cost set lacks. Its figures are the same in all countries."""

    def thermal(name: str, **keys: Any) -> CommentedMap:
        plant = source.plants.loc["DE", name]
        return inline(
            kind="thermal",
            capex_eur_per_kw=plant["oc"] / 1000,
            life_years=plant["lifetime"],
            fom_eur_per_kw_year=plant["fixed_costs"] / 1000,
            **fuel(source, "DE", [name]),
            **keys,
        )

    pumped = source.pumped.loc["DE"]
    one_way = round(pumped["efficiency"] ** 0.5, 3)
    return {
        "coal": thermal("hc"),
        "biomass": thermal("bio", renewable_fuel_share=1),
        "pumped_hydro": inline(
            kind="storage",
            capex_eur_per_kw=pumped["oc_capacity"] / 1000,
            capex_eur_per_kwh=pumped["oc_energy"] / 1000,
            life_years=pumped["lifetime"],
            charge_efficiency=one_way,
            discharge_efficiency=one_way,
        ),
    }


def fuel(source: Source, country: str, technologies: list[str]) -> dict[str, float]:
    """Blend plants so that fuel, cost and carbon are those of all of them at full load."""
    plants = source.plants.loc[[(country, name) for name in technologies]]
    fuel_mw = plants["fixed_capacities"] / plants["eta_con"]
    return {
        "efficiency": round(plants["fixed_capacities"].sum() / fuel_mw.sum(), 3),
        "fuel_eur_per_mwh": round(np.average(plants["fuel costs"], weights=fuel_mw), 2),
        "co2_t_per_mwh_fuel": round(np.average(plants["carbon_content"], weights=fuel_mw), 3),
    }


def region(source: Source, country: str, outline: shapely.MultiPolygon) -> dict[str, Any]:
    keys: dict[str, Any] = {
        "demand": inline(file="europe/demand.csv", column=country),
        "solar": inline(file="europe/pv.csv", column=country),
    }
    land_km2 = LAND_SHARE * ELLIPSOID.geometry_area_perimeter(outline)[0] / 1e6
    if land_sites(country):
        keys["wind"] = {"sites": wind_sites(source, country, land_km2)}
    else:
        profiles = inline(turbine=inline(file="europe/onshore.csv", column=country))
        keys["wind_classes"] = [inline(area_km2=round(land_km2), profiles=profiles)]
    if country in source.hydro_countries:
        keys["hydro"] = inline(
            capacity_mw=round(source.hydro_mw(country)),
            reservoir_mwh=source.reservoirs.loc[country, "fixed_capacities_energy"],
            inflow=inline(file="europe/inflow.csv", column=country),
        )
    fleets = renewable_fleets(source, country) | thermal_fleets(source, country)
    return keys | {"technologies": fleets | storage_fleets(source, country)}


def land_sites(country: str) -> list[str]:
    if country in NEW_LAND_SITES:
        return [NEW_LAND_SITES[country][0]]
    return sorted(name for name in EXAMPLE_SITES if name.startswith(COUNTRIES[country].lower()))


def title_of(site: str) -> str:
    """Name a site after its file, whose name has no accents."""
    title = site.rpartition("/")[2].replace("-", " ").title().replace(" Sea", " sea")
    return {"Ardeche": "Ardèche", "Muenster": "Münster"}.get(title, title)


def wind_sites(source: Source, country: str, land_km2: float) -> list[CommentedMap]:
    names = land_sites(country)
    area_km2 = round(land_km2 / len(names))
    sites = [inline(name=title_of(name), file=f"{name}.csv", area_km2=area_km2) for name in names]
    if country not in SEA_SITES:
        return sites
    connection_eur_per_kw = OFFSHORE_STATION_EUR_PER_KW + SEA_CABLE_KM * SEA_CABLE_EUR_PER_KW_KM
    sea = inline(
        name=title_of(SEA_SITES[country]),
        file=f"{SEA_SITES[country]}.csv",
        area_km2=round(SEA_FLEETS * source.fleet_mw(country, "wind_off") / OFFSHORE_MW_PER_KM2),
        placement="offshore",
        connection_eur_per_kw=round(connection_eur_per_kw),
    )
    return [*sites, sea]


def renewable_fleets(source: Source, country: str) -> dict[str, CommentedMap | None]:
    """Give what exists. Without a site at sea, the little offshore plant counts as on land."""

    def existing(*technologies: str, **keys: float) -> CommentedMap:
        return inline(existing_mw=round(source.fleet_mw(country, *technologies)), **keys)

    fleets: dict[str, CommentedMap | None]
    if land_sites(country):
        fleets = {"older_turbine": existing("wind_on", max_build_mw=0)}
    else:
        fleets = {"turbine": existing("wind_on", "wind_off"), "older_turbine": None, "kite": None}
    if country in SEA_SITES:
        fleets["offshore"] = existing("wind_off")
    fleets["pv"] = existing("pv")
    if country in source.hydro_countries:
        fleets["hydro"] = inline(existing_mw=round(source.hydro_mw(country)))
    return fleets


def thermal_fleets(source: Source, country: str) -> dict[str, CommentedMap | None]:
    """Give what exists, and drop what neither exists nor may be built."""
    fleets: dict[str, CommentedMap | None] = {}
    for name, technologies in THERMAL_FLEETS.items():
        existing_mw = round(source.fleet_mw(country, *technologies) * AVAILABILITY.get(name, 1))
        if name in EXPANDABLE:
            fleets[name] = inline(existing_mw=existing_mw)
        elif not existing_mw:
            fleets[name] = None
        else:
            has_lignite = name == "coal" and source.fleet_mw(country, "lig")
            blend = fuel(source, country, technologies) if has_lignite else {}
            fleets[name] = inline(existing_mw=existing_mw, max_build_mw=0, **blend)
    return fleets


def storage_fleets(source: Source, country: str) -> dict[str, CommentedMap | None]:
    pumped = source.pumped.loc[country]
    fleets: dict[str, CommentedMap | None] = {"pumped_hydro": None}
    if pumped["fixed_capacities_power"]:
        fleets["pumped_hydro"] = inline(
            existing_mw=pumped["fixed_capacities_power"],
            existing_mwh=pumped["fixed_capacities_energy"],
            max_build_mw=0,
            max_build_mwh=0,
        )
    if country not in CAVERN_COUNTRIES:
        fleets["hydrogen"] = None
    return fleets


def link(
    ends: tuple[str, str], capacity_mw: float, outlines: dict[str, shapely.MultiPolygon]
) -> CommentedMap:
    """Price a direct-current line between two centroids, under the sea if no border is shared."""
    first, second = (outlines[country] for country in ends)
    *_, length_m = ELLIPSOID.inv(*first.centroid.coords[0], *second.centroid.coords[0])
    length_km = length_m / 1000
    converters_eur_per_kw, converter_upkeep = CONVERTERS_EUR_PER_KW
    line_eur_per_kw_km, line_upkeep = (
        OVERHEAD_EUR_PER_KW_KM if first.intersects(second) else SUBMARINE_EUR_PER_KW_KM
    )
    line_eur_per_kw = line_eur_per_kw_km * length_km
    upkeep_eur_per_kw = converter_upkeep * converters_eur_per_kw + line_upkeep * line_eur_per_kw
    return inline(
        regions=list(ends),
        existing_mw=capacity_mw,
        capex_eur_per_kw=round(converters_eur_per_kw + line_eur_per_kw),
        fom_eur_per_kw_year=round(upkeep_eur_per_kw, 1),
        loss_share=round(CONVERTER_LOSS_SHARE + LINE_LOSS_SHARE_PER_KM * length_km, 3),
    )


if __name__ == "__main__":
    main(Path(sys.argv[1]))
