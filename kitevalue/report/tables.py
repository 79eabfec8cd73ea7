"""Tables rounded for reading. What is missing is a dash, never a zero."""

import math
import re
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
import pandas as pd

Format = str | Callable[[Any], str]
Columns = dict[str, tuple[str, Format]]  # by a column's name: its heading, and its format
_MOST_COLUMNS = 11  # beside the first


def number(value: object, spec: Format) -> str:
    if pd.isna(value):
        return "-"
    text = spec(value) if callable(spec) else format(value, spec)
    text = text.replace("%", " %") if isinstance(spec, str) and spec.endswith("%") else text
    # A solver's -1e-10 is no decrease.
    return re.sub(r"^[+-](?=[0. %]+$)", "", text) if isinstance(value, float) else text


def rounded(table: pd.DataFrame, columns: Mapping[str, tuple[str, Format]]) -> pd.DataFrame:
    """Format the given columns as text under their headings, but for a status that is all ok."""
    if "status" in columns and (table["status"] == "ok").all():
        columns = {name: column for name, column in columns.items() if name != "status"}
    cells = {
        name: [number(value, spec) for value in table[name]] for name, (_, spec) in columns.items()
    }
    return pd.DataFrame(cells).set_axis([heading for heading, _ in columns.values()], axis=1)


def with_period(table: pd.DataFrame, heading: str, columns: Columns) -> Columns:
    """Put the period before the other columns, if the table has one."""
    return {"period": (heading, ""), **columns} if "period" in table else columns


def rounded_matrix(values: pd.DataFrame, corner: str, spec: Format) -> pd.DataFrame:
    """Format values of one kind as text, with the index as the first column."""
    cells = values.map(number, spec=spec).rename_axis(index=corner, columns=None)
    return cells.reset_index(allow_duplicates=True)


def by_technology(table: pd.DataFrame, row: str, column: str) -> pd.DataFrame:
    """Sum a column by `row` and technology. A sum of nothing stays NaN."""
    sums = table.groupby([row, "technology"])[column].sum(min_count=1).unstack()
    return sums.reindex(index=table[row].unique(), columns=table["technology"].unique())


def captioned(table: pd.DataFrame, caption: str) -> pd.DataFrame:
    """Give a table a caption on the page."""
    table.attrs["caption"] = caption
    return table


def narrowed(table: pd.DataFrame) -> list[pd.DataFrame]:
    """Split a table into parts that fit on paper, each with the first column."""
    others = np.arange(1, table.shape[1])
    count = max(math.ceil(len(others) / _MOST_COLUMNS), 1)
    return [table.iloc[:, [0, *part]] for part in np.array_split(others, count)]
