"""A technology's designed farm, and what it changes in the system model."""

from collections.abc import Iterator
from dataclasses import replace

import pandas as pd

from kitevalue.report.farm import sections as farm_sections
from kitevalue.report.page import Section
from kitevalue.report.run.sections.value import WITHOUT_FARM
from kitevalue.report.run.view import Design, RunView
from kitevalue.report.tables import number
from kitevalue.report.wording import ends, percent


def farms(results: RunView) -> Iterator[Section]:
    for design in results.designs:
        if (farm := results.farms.get(design.name)) is None:
            continue
        yield Section(
            f"The farm{results.with_design(design.name)}",
            [farm_sentence(design)],
            tables=[_beside_the_assumed(design)],
            note="The density factor is the part of the land that may be used. Where land runs "
            "short, the usable density decides the value. The share that the land can give is "
            "before curtailment.",
            design=results.tab_of(design.name),
        )
        for topic in (farm_sections.layout, farm_sections.wakes, farm_sections.smoothing):
            for section in topic(farm, results.colours[design.name], design.name):
                heading = f"{section.heading} of the farm{results.with_design(design.name)}"
                yield replace(section, heading=heading, design=results.tab_of(design.name))


def farm_sentence(design: Design) -> str:
    farm = design.results.manifest["farms"][design.name]
    text = (
        f"{design.label} is built in farms of {farm['summary']['units']:,} units at "
        f"{farm['density_mw_per_km2']:.2f} MW/km², which lose {farm['energy_loss']:.1%} of their "
        f"energy to wakes and smoothing, and pay {farm['storage_eur_per_kw_year']:.2f} €/kW a year "
        "for storage."
    )
    changes = [
        f"{row['msv_meur_per_mw'] - row[WITHOUT_FARM]:+.2f} M€/MW at a share of "
        + percent(row["share"])
        for row in ends(design.valued.dropna(subset=WITHOUT_FARM))
    ]
    against = " Against the assumed density, with no wakes and free smoothing, that is "
    return text + (f"{against}{' and '.join(changes)}." if changes else "")


def _beside_the_assumed(design: Design) -> pd.DataFrame:
    farm = design.results.manifest["farms"][design.name]
    plant, row = design.plant, design.msv.iloc[0]
    rows = [
        ("Density (MW/km²)", farm["density_mw_per_km2"], plant.density_mw_per_km2, ".2f"),
        ("Density factor", farm["density_factor"], plant.density_factor, "g"),
        ("Energy lost to wakes and smoothing", farm["energy_loss"], 0, ".1%"),
        ("Smoothing storage (€/kW a year)", farm["storage_eur_per_kw_year"], 0, ".2f"),
        ("Share that the land can give", row["max_share"], row["without_farm_max_share"], ".1%"),
    ]
    return pd.DataFrame(
        [(label, *(number(value, spec) for value in values)) for label, *values, spec in rows],
        columns=["", "designed farm", "without it"],
    )
