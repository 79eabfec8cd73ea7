"""One workbook with a sheet for each table of a run, and for what they rest on."""

import math
import re
from io import BytesIO
from pathlib import Path

import pandas as pd
from openpyxl import Workbook
from openpyxl.cell import Cell
from openpyxl.styles import Font
from openpyxl.utils import get_column_letter
from openpyxl.worksheet.worksheet import Worksheet

from kitevalue.report.run.view import RunView
from kitevalue.results.run import Results
from kitevalue.results.run_files import TABLES

# XML cannot hold control characters. Excel reads _x0007_ as one, so such a text is escaped too.
_TO_ESCAPE = re.compile(r"[\x00-\x08\x0b-\x1f\ufffe\uffff]|_(?=x[0-9A-Fa-f]{4}_)")
_COST_COLUMNS = ("technology", "key", "value")
_LONGEST_NAME = 31  # that Excel takes for a sheet
_NARROWEST, _WIDEST = 14, 100  # of a column, in characters


def write_workbook(results: Results, path: Path) -> None:
    workbook = Workbook()
    workbook.remove(workbook.active)
    for name, table in _sheets(results).items():
        _fill(workbook.create_sheet(name[:_LONGEST_NAME]), table)
    workbook.save(content := BytesIO())  # on a full disk, openpyxl would print a stray traceback
    path.write_bytes(content.getvalue())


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
        for row, value in enumerate(values, 1):
            _set(sheet.cell(row, column), value)
        sheet.cell(1, column).font = Font(bold=True)
        longest = max((len(value) for value in values if isinstance(value, str)), default=0)
        width = min(max(longest + 2, _NARROWEST), _WIDEST)
        sheet.column_dimensions[get_column_letter(column)].width = width
    sheet.freeze_panes = "A2"


def _set(cell: Cell, value: object) -> None:
    if isinstance(value, int | float) and math.isfinite(value):
        cell.value = value
    elif not pd.isna(value) and value != "":
        cell.value = _TO_ESCAPE.sub(lambda found: f"_x{ord(found[0]):04X}_", str(value))
        # Else =1+1 would be a formula, now or once the cell is edited, and #N/A an error.
        cell.data_type, cell.quotePrefix = "s", True
