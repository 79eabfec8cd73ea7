"""A table of plants, in our layout or in powerplantmatching's: their sizes and their years."""

import re
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd

from kitevalue.readers.formats import powerplantmatching
from kitevalue.readers.plant_rows import Where, chosen_rows, lost_to_blanks, mixed_columns
from kitevalue.readers.rows import DATE, name_key, words_of
from kitevalue.readers.table import NINES, Table

SIZES = ("mw", "mwh", "charge_mw")
YEARS = ("built", "retires")
_POWER_NAMES = ("mw", "capacity_mw")
HEADER_KEYS = (*SIZES, *YEARS, "capacity_mw", *map(name_key, powerplantmatching.COLUMNS.values()))

_FIRST_YEAR, _LAST_YEAR = 1800, 2300
_MOST = {"mw": 1e6, "mwh": 1e9, "charge_mw": 1e6}
# To pass over such a column in silence would give its plants other years or no size.
_NEAR_MISSES = {
    "built": r"(^|_)(buil[dt]|commission|start|online|open|vintage|construct|cod$|date_?in$|year$)",
    "retires": r"(^|_)(ret[ie]r|decommission|clos|shut|end(_|$)|until|expir|date_?out$|life)",
    "mwh": r"(^|_)(stor\w*|size|capacity)_[kmg]_?wh$|^[kg]_?wh$",
    "charge_mw": r"(^|_)charg",
}
_SUMMARY = r"(?i)(grand |sub-?)?(totals?|sum|summe|gesamt)\b.*"
_MAY_BE_CHOSEN = ("region", "zone", "area", "bus", "technology", "type", "status")


@dataclass(frozen=True)
class PlantTable:
    units: pd.DataFrame  # `SIZES` and `YEARS` by line; a year that is not given is NaN
    is_powerplantmatching: bool
    doubts: list[str]


def read_plant_table(whole: Table, where: Where, is_store: bool) -> PlantTable:
    """Read the rows that `where` chooses. A fault in any other row does not matter."""
    is_matched = powerplantmatching.is_layout(whole)
    columns = _columns(whole, is_matched)
    if is_matched and not is_store:
        columns.pop("mwh", None)  # that of a reservoir, or of a battery beside the plant
    table = chosen_rows(whole, where)
    if not is_matched:
        _require_plain_rows(table, columns)
    units = pd.DataFrame(np.nan, table.cells.index, [*SIZES, *YEARS])
    for key, column in columns.items():
        units[key] = _years(table, column) if key in YEARS else _sizes(table, column, _MOST[key])
    units = units.fillna({"mwh": 0.0, "charge_mw": 0.0})
    doubts = [
        f"rows with no {name} are left out ({len(lost.cells):,} of them); to count them, list "
        f"'' among the values of {name}"
        for name, lost in lost_to_blanks(whole, where)
    ]
    if is_matched:
        is_chosen = table.find("Technology") in map(table.find, where)
        doubts += powerplantmatching.doubts(table, units, is_chosen)
        return PlantTable(powerplantmatching.usable_units(units), True, doubts)
    _refuse(table, columns["mw"], units["mw"].isna(), "it has no capacity; give its MW, or 0")
    if "retires" in columns:
        problem = "it retires in {}, before it is built; correct one of the two years"
        _refuse(table, columns["retires"], units["retires"] < units["built"], problem)
    return PlantTable(units, False, [*doubts, *_doubts(table, where, units)])


def _columns(table: Table, is_matched: bool) -> dict[str, str]:
    """Find the header's name for each size and year that the table has."""
    names = {key: key for key in (*SIZES, *YEARS)}
    names["mw"] = next(filter(table.find, _POWER_NAMES), "mw")
    names |= powerplantmatching.COLUMNS if is_matched else {}
    columns = {key: column for key, name in names.items() if (column := table.find(name))}
    if "mw" not in columns:
        raise table.error(
            "no column 'mw'; give each plant's capacity in MW under that name. The columns are "
            + ", ".join(table.cells.columns[:30])
        )
    for column in table.cells.columns.difference(list(columns.values())):
        for key, pattern in _NEAR_MISSES.items():
            if key not in columns and re.search(pattern, name_key(words_of(column))):
                raise table.error(
                    f"this column is not read; name it '{names[key]}' if it holds that, or else "
                    f"remove it or add an empty column '{names[key]}'",
                    column=column,
                )
    return columns


def _require_plain_rows(table: Table, columns: dict[str, str]) -> None:
    """Refuse a total, which would count its plants twice. Unlike a plant, it has no years."""
    is_undated = np.ones(len(table.cells), bool)
    for key in columns.keys() & YEARS:
        is_undated &= table.missing(columns[key])
    for _, cells in table.cells[is_undated].items():
        if (is_total := cells.astype(str).str.fullmatch(_SUMMARY)).any():
            raise table.error(
                "this row sums up others and is no plant; remove it, or end the table above it "
                "with `last_data_line`",
                is_total.idxmax(),
            )


def _sizes(table: Table, column: str, most: float) -> np.ndarray:
    sizes = table.numbers(column, gaps=True)
    problem = f"{{}} is outside 0 to {most:,.0f}; check the unit, or correct the cell"
    _refuse(table, column, (sizes < 0) | (sizes > most), problem)
    return sizes


def _years(table: Table, column: str) -> np.ndarray:
    is_date = table.texts(column).map(lambda text: bool(DATE.match(text)))
    _refuse(table, column, is_date, "'{}' is a date; give only a year, like 2035")
    years = table.numbers(column, gaps=True)
    problem = (
        f"{{}} is no year; leave the cell empty if it is unknown, or write {_LAST_YEAR} for never"
    )
    _refuse(table, column, np.isin(years, NINES), problem)
    is_wrong = (years < _FIRST_YEAR) | (years > _LAST_YEAR) | (years % 1 > 0)
    _refuse(table, column, is_wrong, "{} is no year; give one like 2035, or leave the cell empty")
    return years


def _refuse(table: Table, column: str, is_wrong: np.ndarray | pd.Series, problem: str) -> None:
    if is_wrong.any():
        cells = table.texts(column)[np.asarray(is_wrong)]
        more = f" ({len(cells):,} such rows)" if len(cells) > 1 else ""
        raise table.error(problem.format(cells.iloc[0]) + more, cells.index[0], column)


def _doubts(table: Table, where: Where, units: pd.DataFrame) -> Iterator[str]:
    for column, values in mixed_columns(table, where, _MAY_BE_CHOSEN):
        yield (
            f"rows of any {column} are counted, such as {values[0]} and {values[1]}; name "
            f"{column} under `where` to choose"
        )
    last, others = units.iloc[-1], units.iloc[:-1]
    is_sum = len(others) > 1 and last["mw"] > 0 and np.isclose(last["mw"], others["mw"].sum())
    if is_sum and last[list(YEARS)].isna().all():
        yield f"line {last.name} counts as a plant, but is the sum of the others; remove a total"
