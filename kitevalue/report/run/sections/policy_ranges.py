"""Support and learning in the cases of a sensitivity study."""

from collections.abc import Iterator, Mapping
from typing import Any

import pandas as pd

from kitevalue.report.run.view import RunView
from kitevalue.report.tables import Columns, captioned, number, rounded
from kitevalue.report.wording import calendar_year, listed

_STRIKE = "strike_price_eur_per_mwh"
_PERCENTILES = {"p05": "5th percentile", "median": "median", "p95": "95th percentile"}
_CAPTION = "Support and learning"


def _columns(results: RunView, present: Any, prefix: str = "") -> Columns:
    """Choose the measures that are among the keys of a table or of a row."""
    money = results.units.money
    columns: Columns = {
        _STRIKE: ("strike price €/MWh", ",.1f"),
        "premium_eur_per_mwh": ("premium €/MWh", ",.1f"),
        "yearly_budget_eur": money.column("budget {}/year"),
        "present_budget_eur": money.column("present budget {}"),
        "parity_year": ("parity in", calendar_year),
        "support_eur": money.column("support until parity {}"),
        "needed_rate": ("needed learning rate", ".1%"),
    }
    return {name: column for name, column in columns.items() if prefix + name in present}


def _table(results: RunView, corner: str, rows: list[dict[str, Any]]) -> pd.DataFrame:
    if not (columns := _columns(results, rows[0])):
        return pd.DataFrame()
    return captioned(rounded(pd.DataFrame(rows), {"label": (corner, "")} | columns), _CAPTION)


def _row(results: RunView, label: str, row: Mapping[str, Any], prefix: str) -> dict[str, Any]:
    return {"label": label} | {name: row[prefix + name] for name in _columns(results, row, prefix)}


def at_ends(results: RunView, tornado: pd.DataFrame) -> pd.DataFrame:
    inputs = tornado.to_dict("records")
    rows = [_row(results, "the scenario itself", inputs[0], "base_")] + [
        _row(results, f"{row['input']} = {row[f'{end}_value']}", row, f"{end}_")
        for row in inputs
        for end in ("low", "high")
    ]
    return _table(results, "case", rows)


def percentiles(results: RunView, row: Mapping[str, Any]) -> pd.DataFrame:
    rows = [_row(results, label, row, f"{key}_") for key, label in _PERCENTILES.items()]
    return _table(results, "of the draws", rows)


def of_cases(results: RunView, cases: list[tuple[str, pd.DataFrame]]) -> pd.DataFrame:
    """Give a row for each case. Its measures are the same at every amount of AWE."""
    return _table(results, "case", [_row(results, name, rows.iloc[0], "") for name, rows in cases])


def _widest(tornado: pd.DataFrame, measure: str) -> pd.Series | None:
    """Find the input that moves a measure most, among those that have it at both ends."""
    if f"base_{measure}" not in tornado:
        return None
    values = tornado[[f"{end}_{measure}" for end in ("base", "low", "high")]]
    spans = (values.max(axis=1, skipna=False) - values.min(axis=1)).reset_index(drop=True)
    return tornado.iloc[spans.idxmax()] if (spans >= 0.05).any() else None


def _parity_swing(tornado: pd.DataFrame) -> Iterator[str]:
    if "base_parity_year" not in tornado:
        return
    if (row := _widest(tornado, "parity_year")) is not None:
        low, high = (calendar_year(row[f"{end}_parity_year"]) for end in ("low", "high"))
        yield (
            f"Where there is parity at both ends, its year moves most with {row['input']}: {low} "
            f"at {row['low_value']}, and {high} at {row['high_value']}."
        )
    if tornado["base_parity_year"].notna().all() and (
        lacking := [
            f"{case['input']} = {case[f'{end}_value']}"
            for case in tornado.to_dict("records")
            for end in ("low", "high")
            if pd.isna(case[f"{end}_parity_year"])
        ]
    ):
        yield f"No parity is found for {listed(lacking)}."


def swings(tornado: pd.DataFrame) -> Iterator[str]:
    if (row := _widest(tornado, _STRIKE)) is not None:
        yield (
            f"The strike price moves most with {row['input']}: {row[f'low_{_STRIKE}']:z,.1f} €/MWh "
            f"at {row['low_value']}, and {row[f'high_{_STRIKE}']:z,.1f} at {row['high_value']}."
        )
    yield from _parity_swing(tornado)


def intervals(row: Mapping[str, Any]) -> Iterator[str]:
    prices = [row.get(f"{key}_{_STRIKE}") for key in _PERCENTILES]
    if pd.notna(prices).all():
        low, median, high = (number(price, ",.1f") for price in prices)
        yield (
            f"The median strike price is {median} €/MWh, and its 5th and 95th percentiles are "
            f"{low} and {high}."
        )


def note(results: RunView) -> str:
    study, notes = results.scenario.study, []
    if study.support:
        notes.append("The strike price is for the capacity of study.support, with no land rent.")
    if study.learning:
        notes.append(
            "Learning follows its whole path. A dash marks no parity before that path or the "
            "solved curve ends; where the curve ends first, the needed rate is for parity by then."
        )
    return " ".join(notes)
