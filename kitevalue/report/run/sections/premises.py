"""What a run takes as given, and where that comes from."""

from collections.abc import Iterator
from typing import Any

import pandas as pd

from kitevalue.report.page import Section
from kitevalue.report.run.view import RunView
from kitevalue.report.tables import Columns, captioned, rounded
from kitevalue.report.wording import percent
from kitevalue.schema.cost_set import is_money
from kitevalue.schema.scenario import AwePlant

_PARAMETERS: Columns = {
    "title": ("technology", ""),
    "name": ("name in the files", ""),
    "periods": ("periods", ""),
    "capex_eur_per_kw": ("capital €/kW", ",.5g"),
    "capex_eur_per_kwh": ("capital €/kWh", ",.4g"),
    "fom_eur_per_kw_year": ("O&M €/kW a year", ",.4g"),
    "vom_eur_per_mwh": ("O&M €/MWh", ",.4g"),
    "fuel_eur_per_mwh": ("fuel €/MWh", ",.4g"),
    "efficiency": ("efficiency", ".0%"),
    "life_years": ("life in years", "g"),
    "interest_rate": ("own cost of capital", percent),
}


def assumptions(results: RunView) -> Iterator[Section]:
    of_the_data = results.manifest.get("data", {}).get("assumptions", ())
    yield Section(
        "What is assumed or extrapolated",
        ["Words that tell of a stand-in or an extrapolation are marked."],
        items=[
            text if text in results.scenario.assumptions else results.labels.in_text(text)
            for text in results.manifest["assumptions"]
            if text not in of_the_data
        ],
    )


def technologies(results: RunView) -> Iterator[Section]:
    if not results.plants:
        return
    rows = [
        {"title": results.title(name), "name": name, "periods": str(period)} | plant.model_dump()
        for name in results.plants
        for period, year in results.by_period.items()
        if (plant := year.scenario.technologies.get(name))
    ]
    table = pd.DataFrame(rows).filter(_PARAMETERS).dropna(axis="columns", how="all")
    # A technology has one row for all the periods in which it is the same.
    alike = table.groupby(list(table.columns.drop("periods")), sort=False, dropna=False)
    table = table.assign(periods=alike["periods"].transform(", ".join)).drop_duplicates()
    if not results.periods:
        table = table.drop(columns="periods")
    # AWE's capital cost is what the study finds, unless one is stated.
    is_awe = table["name"].isin(results.scenario.plants(AwePlant))
    table.loc[is_awe & (table["capex_eur_per_kw"] == 0), "capex_eur_per_kw"] = None
    yield Section(
        "The technologies",
        [
            "These are the scenario's costs and parameters.",
            "All other plant is as the network has it."
            if results.network_record
            else "A region's own changes are among the assumptions.",
            "Plant keeps the capital cost, fixed O&M and life of its year of building."
            if results.periods
            else "",
        ],
        tables=[rounded(table, {key: _PARAMETERS[key] for key in _PARAMETERS if key in table})],
    )


def sources(results: RunView) -> Iterator[Section]:
    manifest = results.manifest
    units = {
        results.title(name): unit["source"] for name, unit in manifest.get("units", {}).items()
    }
    named = units | results.cost_sources
    published = _cost_table(results, published=True).drop(columns="mark", errors="ignore")
    others = _cost_table(results, published=False)
    yield Section(
        "Sources",
        [
            "A cost that is not listed here is the scenario's own, and has no recorded source."
            if results.cost_parameters
            else "All costs are the scenario's own, and have no recorded source."
        ],
        tables=[
            captioned(others, "Figures from cost sets that are stand-ins, assumed or derived"),
            captioned(published, "Figures from cost sets that are as published"),
        ],
        style="words",
        items=[f"{name}: {source}" for name, source in named.items() if source],
    )


def _cost_table(results: RunView, published: bool) -> pd.DataFrame:
    """Make a row for the parameters of one technology that share their source and mark."""
    several_sets = len({entry["set"] for entry in results.cost_parameters}) > 1
    labels = ["mark", "set", "source", "note"] if several_sets else ["mark", "source", "note"]
    groups: dict[tuple[Any, ...], list[dict[str, Any]]] = {}
    for entry in results.cost_parameters:
        if (entry["mark"] == "published") == published:
            shared = tuple(entry[key] for key in entry if key not in ("key", "value"))
            groups.setdefault(shared, []).append(entry)
    return pd.DataFrame(
        {"technology": results.title(entries[0]["technology"])} | _cost_row(entries, labels)
        for entries in groups.values()
    )


def _cost_row(entries: list[dict[str, Any]], labels: list[str]) -> dict[str, Any]:
    first, is_priced = entries[0], any(is_money(entry["key"]) for entry in entries)
    return {
        **({"periods": first["periods"]} if "periods" in first else {}),
        "figures": ", ".join(f"{entry['key']} = {entry['value']:g}" for entry in entries),
        "price year": str(first["price_year"]) if is_priced else "-",
        **{key: first[key] for key in labels},
    }
