"""How a value gets into a cell, so that a number stays a number and text stays text."""

import math
import re

import pandas as pd
from openpyxl.cell import Cell
from openpyxl.styles import Font, PatternFill
from openpyxl.worksheet.worksheet import Worksheet

ACCENT = "1B3A57"
# XML cannot hold control characters. Excel reads _x0007_ as one, so such a text is escaped too.
_TO_ESCAPE = re.compile(r"[\x00-\x08\x0b-\x1f\ufffe\uffff]|_(?=x[0-9A-Fa-f]{4}_)")


def put(sheet: Worksheet, row: int, column: int, value: object) -> Cell:
    cell = sheet.cell(row, column)
    if isinstance(value, int | float) and math.isfinite(value):
        cell.value = value
    elif not pd.isna(value) and value != "":
        cell.value = _TO_ESCAPE.sub(lambda found: f"_x{ord(found[0]):04X}_", str(value))
        # Else =1+1 would be a formula, now or once the cell is edited, and #N/A an error.
        cell.data_type, cell.quotePrefix = "s", True
    return cell


def put_heading(sheet: Worksheet, row: int, column: int, text: object) -> Cell:
    cell = put(sheet, row, column, text)
    cell.font = Font(name="Calibri", bold=True, color="FFFFFF")
    cell.fill = PatternFill("solid", fgColor=ACCENT)
    return cell
