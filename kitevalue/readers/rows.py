"""A table's rows of cells from any kind of file, and which are titles, the header and data."""

import re
from collections.abc import Sequence
from datetime import datetime
from itertools import islice, pairwise
from pathlib import Path

import pandas as pd

from kitevalue.errors import InputError
from kitevalue.schema.reading import Reading

Cell = str | float | datetime  # an empty one is ""
Rows = dict[int, list[Cell]]  # those that are not blank, by their line

MOST_CELLS = 30_000_000
_LOOKS_GROUPED = re.compile(r"[-+]?[1-9]\d{0,2}\.\d{3}")
# In order of preference, where a file has several.
TIME_NAMES = ("time_utc", "utc_timestamp", "time", "timestamp", "datetime", "date_time", "date")
CALENDAR_NAMES = ("year", "month", "week", "day", "hour", "minute")
DATE = re.compile(
    r"(?:[A-Z][a-z]+,? )?"  # a weekday
    r"(?:\d{1,4}[-/. ] ?(?:\d\d?|[A-Za-z]{3,9})[-/. ] ?\d|[A-Z]\w+\.? \d\d?,? \d{4}"
    r"|(?:19|20)\d\d[01]\d[0-3]\d[:T_ ]\d\d)"
)
INTERVAL = re.compile(r"(.*\d:\d\d.*?) [-\N{EN DASH}] (.*\d{4}.*\d:\d\d.*)")
YEAR = re.compile(r"((?:19|20)\d\d)(?:[.,]0+)?")  # as the name of a column
_STARTS_AS_NUMBER = re.compile(r"[-+\N{MINUS SIGN}]?[.,]?\d[^a-zA-Z]*(T.*|[eE].*|[AP]M|Z|UTC|GMT)?")
_NUMBER = re.compile(r"[-+]?[.,]?\d[\d., ]*([eE][-+]?\d+)?%?")
_SUMMARY = re.compile(r"(?i)(grand )?(total|sum|summe|mean|average|min|max)(imum)?:?")
_UNIT = re.compile(
    r"[(\[]?(-?|%|[kMGT]?Wh?(/\w+)?|m/s|deg(rees?)?|°C?|kg/m[3³]|W/m[2²]|UTC|[WCE]ET/\w+"
    r"|[^\d\s/]{1,8} ?/ ?[kM]Wh|[€£$]|EUR|GBP)[)\]]?"
)
_MOST_TITLE_ROWS = 50

_TextRows = dict[int, list[str]]


def require_cells(path: Path, count: int) -> None:
    if count > MOST_CELLS:
        raise InputError(
            f"{path}: the table exceeds the limit of {MOST_CELLS:,} cells; keep only the columns "
            "and the years that the study needs"
        )


def cell_text(cell: Cell) -> str:
    """Write a cell as text, in which a number's point cannot pass for a thousands separator."""
    if isinstance(cell, str):
        return cell
    if pd.isna(cell):
        return ""
    text = str(cell).removesuffix(" 00:00:00")
    return f"{text}0" if _LOOKS_GROUPED.fullmatch(text) else text


def cell_texts(cells: pd.Series) -> pd.Series:
    is_text = pd.api.types.infer_dtype(cells) == "string"
    return (cells if is_text else cells.astype(object).map(cell_text)).astype(str)


def name_key(name: str) -> str:
    """Reduce a column's name to a key that ignores case, spaces, hyphens and brackets."""
    return re.sub(r"[\s_()\[\]-]+", "_", name.casefold()).strip("_")


def words_of(name: str) -> str:
    """Take a name like `TimeUTC` or `HOURENDING` apart."""
    name = re.sub(r"(?<=[a-z\d])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z])", " ", name)
    name = re.sub(r"(?i)(?<=[a-z])(utc|gmt|ending)$", r" \1", name)
    name = re.sub(r"(?i)^(utc|gmt)(?=[a-z])", r"\1 ", name)
    return re.sub(r"(?i)(?<=time)([wce]et)$", lambda zone: f" {zone[1].upper()}", name)


def first_data_line(rows: Rows) -> int | None:
    lines = (line for line, row in rows.items() if not is_comment(row) and _is_data(_texts(row)))
    return next(lines, None)


def line_with_names(rows: Rows, keys: Sequence[str]) -> int | None:
    """Find the header of a table that is no series: the top row with the most of these names."""
    ranks = {
        line: (count, not is_comment(row))
        for line, row in islice(rows.items(), _MOST_TITLE_ROWS)
        if (count := len({name_key(cell.lstrip("# ")) for cell in _texts(row)} & set(keys)))
    }
    return max(ranks, key=ranks.__getitem__, default=None)


def cells_and_titles(path: Path, rows: Rows, reading: Reading) -> tuple[pd.DataFrame, str]:
    """Split rows into cells and titles. By default the header is the last above the data."""
    if reading.last_data_line:
        rows = {line: row for line, row in rows.items() if line <= reading.last_data_line}
    named = _numbered_header_line(rows) if reading.header_line is None else reading.header_line
    if named and named not in rows:
        raise InputError(f"{path}, line {named}: it is empty; correct `header_line`")
    first = _first_line(path, rows, named, reading.first_data_line)
    above = {line: _texts(row) for line, row in rows.items() if line < first}
    if named is None:
        header_lines = _header_lines(path, above, first, _texts(rows[first]))
    else:
        units = [line for line in above if line > named and _are_units(above[line])]
        header_lines = [named, *units[:1]] if named else []
    headers = [rows[line] for line in header_lines]
    data = {line: row for line, row in rows.items() if line >= first and row not in headers}
    names = _names(*map(_texts, headers)) if headers else []
    legend = _pop_legend(data, names)
    data = {line: row for line, row in data.items() if not is_comment(row)}
    names = names or ["time", *map(str, range(2, max(map(len, data.values())) + 1))]
    titles = [above[line] for line in above if line not in header_lines] + legend
    return _frame(path, data, names), "\n".join(", ".join(filter(None, row)) for row in titles)


def _texts(row: Sequence[Cell]) -> list[str]:
    return list(map(cell_text, row))


def _first_line(path: Path, rows: Rows, header_line: int | None, given: int | None) -> int:
    start = max(given or 1, (header_line or 0) + 1)
    below = (line for line, row in rows.items() if line >= start and not is_comment(row))
    if given:
        first = next(below, None)
    elif header_line is not None:
        first = next((line for line in below if not _are_units(_texts(rows[line]))), None)
    else:
        first = first_data_line(rows)
    if first is None and header_line:
        raise InputError(f"{path}: no rows of data below the header in line {header_line}")
    if first is None:
        raise InputError(
            f"{path}: no rows of data; expected a header, then rows of a time and numbers. If it "
            "has them, say how they are laid out, like `separator: whitespace` or `header_line: 1`"
        )
    return first


def _numbered_header_line(rows: Rows) -> int | None:
    """Find a header that would pass for data, since its columns are years or other numbers."""
    top = [(line, _texts(row)) for line, row in islice(rows.items(), _MOST_TITLE_ROWS)]
    for (line, row), (_, below) in pairwise(pair for pair in top if not _are_units(pair[1])):
        if any(map(DATE.match, row)) and _is_data(row):
            break
        filled = [cell for cell in row if cell]
        numbers = [cell for cell in filled if _NUMBER.fullmatch(cell)]
        if not (numbers and _is_data(below)) or is_comment(row) or any(map(DATE.match, row)):
            continue
        are_years = all(map(YEAR.fullmatch, numbers))
        if are_years and len(numbers) > 1 and DATE.match(below[0]) and row[0] not in numbers:
            return line
        is_calendar = are_years and not {"date", *CALENDAR_NAMES[1:]}.isdisjoint(map(name_key, row))
        if (is_calendar or _names_time(filled[0])) and len(filled) >= sum(map(bool, below)):
            return line
    return None


def _header_lines(path: Path, above: _TextRows, first: int, data: list[str]) -> list[int]:
    """Find the names, and any units below. A comment counts if there is no other row (NumPy)."""
    lines = [line for line, row in above.items() if not is_comment(row)] or list(above)
    timed = [line for line in lines if any(map(_names_time, above[line]))]
    if DATE.match(data[0]) and not timed and not (lines and any(above[lines[-1]][1:])):
        return []  # a series with nothing above it, or only a title
    if not lines:
        raise InputError(
            f"{path}: no header; name the columns in a first row, or add `header_line: {first}` if "
            "that line names them, or `header_line: 0` if the time is first and none does"
        )
    if len(lines) > 1 and _are_units(above[lines[-1]]):
        names = above[lines[-2]]
        if len(names) == len(above[lines[-1]]) and any(names[1:]):
            return lines[-2:]
    if timed and timed[-1] != lines[-1] and len(above[timed[-1]]) == len(above[lines[-1]]):
        raise InputError(
            f"{path}, line {lines[-1]}: this row stands between the header and the data; add "
            f"`header_line: {timed[-1]}` and `first_data_line: {first}`, and make sure that any "
            "units in it are those that the columns are read in"
        )
    return lines[-1:]


def _pop_legend(data: Rows, names: list[str]) -> list[list[str]]:
    """Take totals and notes off the end of a series, and return the notes."""
    first = _texts(next(iter(data.values())))
    is_dated = any(map(DATE.match, first))
    is_series = is_dated or any(name_key(name) in CALENDAR_NAMES for name in names)
    legend: list[list[str]] = []
    while is_series and len(data) > 1:
        row = _texts(data[next(reversed(data))])
        if _is_note(row) and not _is_note(first):
            legend.insert(0, row)
        elif not _SUMMARY.fullmatch(row[0]):
            break
        data.popitem()
    return legend


def _is_note(row: list[str]) -> bool:
    """Tell whether a row is a note. One with a date or a number in a cell may be damaged data."""
    has_data = any(DATE.match(cell) or _NUMBER.fullmatch(cell) for cell in row)
    first = next(filter(None, row))
    is_labelled = re.match(r"[^\W\d][^:]*:(\s|$)", first)
    return bool(is_comment(row) or is_labelled or not (has_data or re.match(r"[\d#]", first)))


def _frame(path: Path, data: Rows, names: list[str]) -> pd.DataFrame:
    width = len(names)
    require_cells(path, width * len(data))
    for line, row in data.items():
        if any(cell != "" for cell in row[width:]):
            raise InputError(
                f"{path}, line {line}: {len(row)} cells under {width} column names; name every "
                "column, and do not use the comma as both separator and decimal mark. If the "
                "layout is mistaken, give it, like `separator: ';'` or `header_line: 1`"
            )
    padded = [row if len(row) == width else (row + [""] * width)[:width] for row in data.values()]
    return pd.DataFrame(padded, list(data), names, dtype=object)


def _are_units(row: list[str]) -> bool:
    return all(map(_UNIT.fullmatch, row))


def _names_time(cell: str) -> bool:
    return name_key(cell) in TIME_NAMES or bool(re.match(r"mtu|time_[wce]et", name_key(cell)))


def _names(header: list[str], units: list[str] | None = None) -> list[str]:
    names = [header[0].lstrip("# "), *header[1:]]
    for index, cell in enumerate((units or [])[: len(names)]):
        unit = cell.strip("()[]-")
        if unit and not f"_{name_key(names[index])}".endswith(f"_{name_key(unit)}"):
            names[index] += f" [{unit}]"
    return names


def is_comment(row: Sequence[Cell]) -> bool:
    """Tell a comment from a spreadsheet's marks of a broken cell, such as `#N/A` and `####`."""
    first = row[0] if isinstance(row[0], str) else ""
    if first.startswith("#") and len(row) > 1 and re.fullmatch(r"#\d\d?( [^\W\d].*)?", first):
        return False  # the number of a plant's unit
    return first.startswith("#") and not re.fullmatch("###+|#[A-Z/0]+[!?]?", first)


def _is_data(row: list[str]) -> bool:
    """Tell whether a row has mostly numbers, or a date first; `Latitude,55.4` has neither."""
    numeric = [bool(_STARTS_AS_NUMBER.fullmatch(cell)) for cell in row if cell]
    dated = DATE.match(row[0])
    if dated and re.search(r"\d:\d\d|^[-\d/.]+$", row[0]) and len(row) > 1:
        return True  # even with every value missing
    if len(row) > 2 and DATE.match(row[1]) and INTERVAL.fullmatch(row[1]):
        return True  # ENTSO-E's generation exports start with the area
    return len(numeric) > 1 and (bool(dated) or sum(numeric) > len(numeric) / 2)
