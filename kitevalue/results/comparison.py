"""The results of a comparison, and their folder."""

from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pandas as pd

from kitevalue.errors import InputError
from kitevalue.results.folders import FolderKind, as_text

if TYPE_CHECKING:
    from plotly.graph_objects import Figure

FORMAT, KIND = 1, "kitevalue comparison"
FOLDER = FolderKind("comparison", KIND, "comparison.json", dataset_file="", format=FORMAT)
TABLES = ("msv", "break_even", "capacity", "differences")
_TEXTS = ("run", "region", "technology", "awe_technology", "compared_with", "kind", "note")


@dataclass(frozen=True)
class Comparison:
    """What `compare` returns. `docs/results.md` explains its tables."""

    msv: pd.DataFrame = field(repr=False)
    break_even: pd.DataFrame = field(repr=False)
    capacity: pd.DataFrame = field(repr=False)
    differences: pd.DataFrame = field(repr=False)
    warnings: list[str]
    folder: Path | None = None
    record: dict[str, Any] = field(default_factory=dict, repr=False)  # as in comparison.json

    @property
    def first(self) -> str:
        """The name of the run from which each change is measured."""
        return str(next(iter(self.record["runs"])))

    @property
    def asked_in_mw(self) -> list[str]:
        """The runs that ask for capacities of AWE, and so have no MSV of their own."""
        return [name for name, run in self.record["runs"].items() if run.get("asked_in_mw")]

    @property
    def by_period(self) -> dict[int | None, "Comparison"]:
        """The rows of each period of the pathways and, under `None`, those of single years."""
        if "period" not in self.msv:
            return {None: self}

        def rows(table: pd.DataFrame, period: int) -> pd.DataFrame:
            return table[table["period"].fillna(0) == period]

        return {
            int(period) or None: replace(
                self,
                msv=rows(self.msv, period),
                break_even=rows(self.break_even, period),
                capacity=rows(self.capacity, period),
            )
            for period in sorted(self.msv["period"].fillna(0).unique())
        }

    def figures(self) -> dict[str, "Figure"]:
        """The report's Plotly figures, by name."""
        from kitevalue.report.comparison.page import comparison_page  # it imports this module

        return comparison_page(self).figures

    def _repr_html_(self) -> str:
        from kitevalue.report.comparison.page import comparison_opening
        from kitevalue.report.rendering import render_summary

        return render_summary(comparison_opening(self))


def write_comparison(comparison: Comparison, folder: Path, report: str) -> Comparison:
    """Replace an earlier comparison's files, and leave any others."""
    with FOLDER.replacing(folder, comparison.record) as scratch:
        for name in TABLES:
            as_text(getattr(comparison, name)).to_csv(scratch / f"{name}.csv", index=False)
        (scratch / "report.html").write_text(report, "utf-8")
    return replace(comparison, folder=folder)


def open_comparison(folder: Path) -> Comparison:
    """Open what `compare` wrote into a folder."""
    record = FOLDER.record(folder)
    try:
        msv, break_even, capacity, differences = (_read(folder, name) for name in TABLES)
    except (OSError, ValueError) as error:
        raise InputError(f"{folder}: a table is missing or damaged; compare again") from error
    return Comparison(msv, break_even, capacity, differences, record["warnings"], folder, record)


def _read(folder: Path, name: str) -> pd.DataFrame:
    """Read a table. Names stay text, even `NA` or `2030`, without the apostrophe of `as_text`."""
    table = pd.read_csv(folder / f"{name}.csv", dtype=str, keep_default_na=False)
    for column in table:
        if name == "differences" or column in _TEXTS or column.endswith("status"):
            table[column] = table[column].str.replace(r"^'(?=[=+\-@\t\r])", "", regex=True)
        else:
            table[column] = table[column].mask(table[column] == "").astype(float)
    return table.astype({"period": "Int64"}) if "period" in table else table
