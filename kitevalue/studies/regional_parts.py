"""The trade with each market, and the price of each other demand, at each point of the curve."""

from functools import partial

import pandas as pd

from kitevalue.inputs.loading import Inputs
from kitevalue.studies.study import Case, Run, Study, Tables, tabulate, with_period


def _is_asked(key: str, inputs: Inputs) -> bool:
    return any(getattr(at, key) for one in inputs.each for at in one.scenario.regions.values())


def _answer(key: str, columns: list[str], run: Run, _cases: list[Case]) -> Tables:
    tables = []
    for period, curves in run.curves.items():
        for design, curve in curves.items():
            if columns[0] in curve:
                dimensions = ["region", "share", key.removesuffix("s")]
                table = tabulate(curve, dimensions, ["awe_capacity_mw", *columns])
                table.insert(1, "awe_technology", design)
                tables.append(with_period(table.dropna(subset=columns[0]), period))
    return {key: pd.concat(tables)} if tables else {}


def _study(key: str, columns: list[str]) -> Study:
    return Study(
        key, (key,), answer=partial(_answer, key, columns), is_asked=partial(_is_asked, key)
    )


MARKETS = _study(
    "markets", ["imported_mwh", "exported_mwh", "import_cost_eur", "export_revenue_eur"]
)
OTHER_DEMANDS = _study("other_demands", ["other_demand_mwh", "other_demand_price_eur_per_mwh"])
