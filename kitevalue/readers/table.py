"""A table as people save it: delimited text of any usual kind, a workbook or Parquet."""

from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from kitevalue.errors import InputError, suggestion
from kitevalue.readers.delimited import read_delimited
from kitevalue.readers.formats.pvgis_json import is_pvgis_json, read_pvgis_json
from kitevalue.readers.memory import MemoryFile, place_in
from kitevalue.readers.parquet import read_parquet
from kitevalue.readers.rows import (
    Rows,
    cell_text,
    cell_texts,
    cells_and_titles,
    first_data_line,
    line_with_names,
    name_key,
)
from kitevalue.readers.text import read_content
from kitevalue.readers.workbook import WORKBOOK_STARTS, read_sheets
from kitevalue.runtime.notes import Notes
from kitevalue.schema.reading import PLAIN, Reading

# The keys of a `Reading` on which a table depends.
TABLE_KEYS = {"sheet", "encoding", "separator", "decimal", "missing_values", "where"}
TABLE_KEYS |= {"header_line", "first_data_line", "last_data_line"}
# Loggers write these for a missing value. They are values wherever the quantity can reach them.
NINES = [float("9" * count + end) for count in range(3, 10) for end in ("", ".9", ".99", ".999")]
NINES += [99.9, 99.99, 99.999]

_MISSING = "(?i:|[-.?\N{EN DASH}]+|nan?|#?n/[ae]|n[.]a[.]|null|none|missing|-999+(?:[.,][09]+)?)"
_GROUPING = "[ '\N{NO-BREAK SPACE}\N{NARROW NO-BREAK SPACE}\N{RIGHT SINGLE QUOTATION MARK}]"
_FILL = "complete the file or, for a series, add `fill: {{longest_gap_hours: 1}}`"


@dataclass(frozen=True)
class Table:
    """Cells by their line in the file and the header's names, as text unless the file has types."""

    path: Path
    cells: pd.DataFrame
    separator: str
    titles: str = ""  # the lines above the header, and any legend below the data
    decimal: str | None = None  # the mark, where the user or the format says which
    missing_values: tuple[float | str, ...] = ()  # besides the usual marks
    # What reading its times had to assume or to doubt, for the caller to pass on.
    notes: Notes = field(default_factory=Notes, repr=False, compare=False)
    # What has been worked out from the cells, so that each column's reader need not repeat it.
    known: dict[object, Any] = field(default_factory=dict, init=False, repr=False, compare=False)

    def error(self, message: str, line: int | None = None, column: str | None = None) -> InputError:
        return InputError(f"{place_in(self.path, line, column)}: {message}")

    def find(self, name: str) -> str | None:
        """Return the header's spelling of a column's name, if there is such a column."""
        names = list(self.cells.columns)
        found = [column for column in names if column == name] or [
            column for column in names if name_key(column) in map(name_key, spellings(name))
        ]
        if len(found) > 1:
            raise self.error(f"{len(found)} columns are named '{name}'; rename all but one")
        return found[0] if found else None

    def column(self, name: str) -> pd.Series:
        if (column := self.find(name)) is None:
            raise self.error(f"no column '{name}'; {suggestion(name, self.cells.columns)}")
        return self.cells[column]

    def texts(self, name: str) -> pd.Series:
        return cell_texts(self.column(name))

    def first_row(self) -> dict[str, str]:
        """Return the texts of the first row's cells that are not empty, by their column."""
        texts = ((name, cell_text(cells.iloc[0])) for name, cells in self.cells.items())
        return {name: text for name, text in texts if text}

    def missing(self, name: str) -> np.ndarray:
        """Tell where a column is empty, or has a mark for no data."""
        stored, texts = self._stored_and_texts(name)
        missing = np.isnan(stored) & texts.str.fullmatch(_MISSING).to_numpy(bool)
        missing |= (stored <= -999) & np.isin(-stored, NINES)
        if self.missing_values:
            written = pd.to_numeric(texts.str.replace(",", "."), errors="coerce")
            missing |= texts.isin(self.missing_values).to_numpy(bool)
            missing |= np.isin(np.where(np.isnan(stored), written, stored), self._missing_numbers)
        return missing

    def numbers(
        self, name: str, lowest: float = -np.inf, highest: float = np.inf, gaps: bool = False
    ) -> np.ndarray:
        """Return a column's values, each within the range. With `gaps`, missing ones are NaN."""
        values, texts = self._stored_and_texts(name)
        if (texts != "").any():
            written = pd.to_numeric(self._with_points(texts), errors="coerce").to_numpy(float)
            values = np.where(np.isnan(values), written, values)
        outside = (values < lowest) | (values > highest)
        declared = np.isin(values, self._missing_numbers)
        missing = self.missing(name) | declared | (outside & np.isin(abs(values), NINES))
        beyond = f"{{0}} is outside {lowest:g} to {highest:g}"
        mark = " or, if it marks a gap, add `missing_values: ['{0}']`" if gaps else ""
        problems = [
            (~missing & ~np.isfinite(values), f"'{{0}}' is not a number; correct the cell{mark}"),
            (~missing & outside, f"{beyond}; check the unit, or correct the cell{mark}"),
        ]
        if not gaps:
            problems[:0] = [
                (np.isnan(values) & (texts == "").to_numpy(), f"the cell is empty; {_FILL}"),
                (missing & np.isnan(values), f"'{{0}}' is not a number; {_FILL}"),
                (missing & outside, f"{beyond}, and seems to mark a gap; {_FILL}"),
                (declared, f"{{0}} marks a gap; {_FILL}"),
            ]
        for bad, problem in problems:
            if bad.any():
                more = f" ({bad.sum()} such cells)" if bad.sum() > 1 else ""
                message = problem.format(cell_text(self.column(name)[bad].iloc[0])) + more
                raise self.error(message, texts.index[bad][0], str(texts.name))
        return np.where(missing, np.nan, values) if gaps else values

    def whole_numbers(self, name: str, lowest: int, highest: int) -> np.ndarray:
        # A mark for missing values, such as 0, does not apply to the numbers of hours or weeks.
        values = replace(self, missing_values=()).numbers(name, lowest, highest)
        if (broken := values % 1 != 0).any():
            raise self.error("give a whole number", self.cells.index[broken][0], name)
        return values.astype(int)

    @property
    def _missing_numbers(self) -> list[float]:
        marks = pd.to_numeric(pd.Series(self.missing_values, dtype=object), errors="coerce")
        return list(marks.dropna())

    def _stored_and_texts(self, name: str) -> tuple[np.ndarray, pd.Series]:
        """Split a column into the numbers that the file stores as such, and the other cells."""
        cells = self.column(name)
        if cells.dtype.kind in "iuf":
            return cells.to_numpy(float), pd.Series("", cells.index, str, cells.name)
        is_number = np.array([type(cell) in (int, float) for cell in cells.tolist()], bool)
        stored = np.full(len(cells), np.nan)
        stored[is_number] = cells[is_number]
        return stored, cell_texts(cells.mask(is_number, "") if is_number.any() else cells)

    def _with_points(self, texts: pd.Series) -> pd.Series:
        """Give numbers a decimal point and no grouping; any other text stays as it is."""
        texts = texts.str.replace("\N{MINUS SIGN}", "-")
        texts = texts.str.replace(rf"(?<=\d){_GROUPING}(?=\d{{3}}(?!\d))", "", regex=True)
        texts = texts.mask(texts.isin(self.missing_values), "")
        fallback = {"."} if self.separator == "," and not texts.str.contains(",").any() else set()
        if not texts.str.contains("[.,]").any():
            return texts
        marks = _decimal_marks(texts)
        if self.decimal and marks - {self.decimal}:
            raise self.error(
                f"its decimal mark is not '{self.decimal}'; correct or remove `decimal`",
                column=str(texts.name),
            )
        marks = marks or set(self.decimal or "") or self._file_decimal_marks or fallback
        if len(marks) != 1:
            line = texts.index[texts.str.contains("[.,]")][0]
            raise self.error(
                f"it is unclear whether the mark in '{texts[line]}' is a decimal mark; add "
                "`decimal: point` or `decimal: comma`, or save the file with decimal points and "
                "no thousands separators",
                line,
                str(texts.name),
            )
        (decimal,) = marks
        group = "," if decimal == "." else "."
        grouped = texts.str.fullmatch(rf"[-+]?\d{{1,3}}(\{group}\d{{3}})+(\{decimal}\d*)?")
        return texts.mask(grouped, texts.str.replace(group, "")).str.replace(decimal, ".")

    @cached_property
    def _file_decimal_marks(self) -> set[str]:
        distinct = pd.unique(self.cells.to_numpy(object).ravel())
        return _decimal_marks(cell_texts(pd.Series(distinct, dtype=object)))


def spellings(name: str) -> list[str]:
    """Return a name, and what it becomes if a file in Windows-1250 passes for Windows-1252."""
    misread = name.encode("cp1250", "ignore").decode("cp1252", "ignore")
    return [name, misread] if len(misread) == len(name) else [name]


def _decimal_marks(texts: pd.Series) -> set[str]:
    """Find the marks that some number uses where no thousands separator could stand."""
    marks = set()
    for mark, other in (".,", ",."):
        decimal = texts.str.fullmatch(rf"[-+]?(\d*|\d{{1,3}}(\{other}\d{{3}})+)\{mark}\d+([eE].+)?")
        if not texts[decimal].str.fullmatch(rf"[-+]?[1-9]\d{{0,2}}\{mark}\d{{3}}").all():
            marks.add(mark)
    return marks


def read_table(path: Path, reading: Reading = PLAIN, header_keys: tuple[str, ...] = ()) -> Table:
    """Read a table. The content tells the form, whatever the file is called.

    Rows that are mostly text look like titles, so a table of such rows is found by `header_keys`,
    the `name_key` of each column that it may have.
    """
    data, separator = read_content(path), ""
    decimal = {"point": ".", "comma": ",", None: None}[reading.decimal]
    if data.startswith(WORKBOOK_STARTS):
        rows = _sheet(path, read_sheets(path, data, reading.sheet), header_keys)
        cells, titles = cells_and_titles(path, rows, _with_header(reading, rows, header_keys))
    elif reading.sheet is not None:
        raise InputError(f"{path}: this is no workbook; remove `sheet`")
    elif isinstance(path, MemoryFile):
        cells, titles, decimal = path.cells, "", decimal or "."
    elif data.startswith(b"PAR1"):
        cells, titles, decimal = read_parquet(path, data), "", decimal or "."
    elif is_pvgis_json(data):
        cells, titles = read_pvgis_json(path, data)
    else:
        rows, separator = read_delimited(path, data, reading)
        cells, titles = cells_and_titles(path, rows, _with_header(reading, rows, header_keys))
    table = Table(path, cells, separator, titles, decimal, reading.missing_values)
    for name, wanted in (reading.where or {}).items():
        texts = table.texts(name)
        if not (chosen := texts.isin(spellings(wanted))).any():
            hint = suggestion(wanted, texts.unique()[:1000])
            raise table.error(f"no row has '{wanted}'; {hint}", column=name)
        table = replace(table, cells=table.cells[chosen])
    return table


def _with_header(reading: Reading, rows: Rows, keys: tuple[str, ...]) -> Reading:
    if not keys or reading.header_line is not None:
        return reading
    # With none of the names, the caller says what the first row lacks.
    line = line_with_names(rows, keys) or next(iter(rows), None)
    return reading.model_copy(update={"header_line": line})


def _sheet(path: Path, sheets: dict[str, Rows], header_keys: tuple[str, ...]) -> Rows:
    """Pick the sheet that holds data, whatever notes there are on others."""
    names = [name for name, rows in sheets.items() if line_with_names(rows, header_keys)] or [
        name for name, rows in sheets.items() if len(sheets) == 1 or first_data_line(rows)
    ]
    if len(names) > 1:
        raise InputError(
            f"{path}: {len(names)} sheets hold data ({', '.join(names)}); keep one or name it, "
            f"like `sheet: {names[0]}`"
        )
    return sheets[names[0]] if names else {}
