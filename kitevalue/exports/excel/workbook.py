"""One workbook: a summary, a sheet for each table, and sheets for what the results rest on."""

from io import BytesIO
from pathlib import Path

import pandas as pd
from openpyxl import Workbook
from openpyxl.utils import get_column_letter
from openpyxl.worksheet.worksheet import Worksheet

from kitevalue.exports.excel.cells import put, put_heading
from kitevalue.exports.excel.summary import fill_summary
from kitevalue.report.comparison.page import comparison_opening
from kitevalue.report.run.answer import run_opening
from kitevalue.report.run.view import RunView
from kitevalue.report.verdict import standing_of
from kitevalue.results import comparison
from kitevalue.results.comparison import Comparison
from kitevalue.results.run import Results
from kitevalue.results.run_files import TABLES

_COST_COLUMNS = ("technology", "key", "value")
_LONGEST_NAME = 31  # that Excel takes for a sheet
_NARROWEST, _WIDEST = 14, 100  # of a column, in characters


def write_workbook(results: Results | Comparison, path: Path) -> None:
    if isinstance(results, Comparison):
        opening, sheets = comparison_opening(results), _sheets_of_comparison(results)
    else:
        opening, sheets = run_opening(results), _sheets(results)
    workbook = Workbook()
    workbook.active.title = "summary"
    fill_summary(workbook.active, opening, standing_of(results))
    for name, table in sheets.items():
        _fill(workbook.create_sheet(name[:_LONGEST_NAME]), table)
    workbook.save(content := BytesIO())  # on a full disk, openpyxl would print a stray traceback
    path.write_bytes(content.getvalue())


def _sheets_of_comparison(results: Comparison) -> dict[str, pd.DataFrame]:
    runs = results.record["runs"]

    def listing(key: str, column: str) -> pd.DataFrame:
        rows = [(name, text) for name, run in runs.items() for text in run.get(key, ())]
        return pd.DataFrame(rows, columns=["run", column])

    about = pd.DataFrame.from_dict(runs, "index")[["scenario_file", "folder", "created"]]
    return {
        "about": about.reset_index(names="run"),
        "warnings": pd.DataFrame({"warning": results.warnings}),
        **{name: getattr(results, name) for name in comparison.TABLES},
        "assumptions": listing("assumptions", "assumption"),
        "sources": listing("sources", "source"),
    }


def _sheets(results: Results) -> dict[str, pd.DataFrame]:
    manifest = results.manifest
    figures, sources = [], dict[str, str]()
    for period, year in RunView.of(results).by_period.items():
        if costs := year.manifest["cost_set"]:
            figures += [
                ({"period": period} if period else {}) | entry for entry in costs["figures"]
            ]
            sources |= costs["sources"]
    about = {
        "title": results.scenario.title,
        "scenario_file": manifest["scenario_file"],
        "overridden": ", ".join(manifest["overridden"]),
        "created": manifest["created"],
        "kitevalue": manifest["versions"]["kitevalue"],
    }
    return {
        "about": pd.DataFrame(about.items(), columns=["key", "value"]),
        "warnings": pd.DataFrame({"warning": results.warnings}),
        **{name: getattr(results, name) for name in TABLES},
        **results.studies,
        "assumptions": pd.DataFrame({"assumption": manifest["assumptions"]}),
        "cost_figures": pd.DataFrame(figures or dict.fromkeys(_COST_COLUMNS, ())),
        "cost_sources": pd.DataFrame(sources.items(), columns=["source", "reference"]),
    }


def _fill(sheet: Worksheet, table: pd.DataFrame) -> None:
    for column, (name, series) in enumerate(table.items(), 1):
        values = [name, *series.tolist()]
        put_heading(sheet, 1, column, name)
        for row, value in enumerate(values[1:], 2):
            put(sheet, row, column, value)
        longest = max((len(value) for value in values if isinstance(value, str)), default=0)
        width = min(max(longest + 2, _NARROWEST), _WIDEST)
        sheet.column_dimensions[get_column_letter(column)].width = width
    sheet.freeze_panes = "A2"
