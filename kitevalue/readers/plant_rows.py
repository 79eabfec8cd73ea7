"""The rows of a table of plants that `where` chooses, and the choices that were forgotten."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from unicodedata import normalize

import pandas as pd

from kitevalue.errors import suggestion
from kitevalue.readers.table import Table, spellings

Where = Mapping[str, str | tuple[str, ...]]

# No fleet is of several countries or fuels, unless the user lists them.
_MUST_BE_CHOSEN = ("country", "fuel", "fueltype", "fuel_type", "carrier")
_MOST_LISTED = 12


def chosen_rows(table: Table, where: Where) -> Table:
    """Keep the rows that have one of the wanted values in each column, in any case of letters."""
    kept, earlier = pd.Series(True, table.cells.index), list[str]()
    for name, wanted in where.items():
        values = _as_tuple(wanted)
        if not values:
            raise table.error("`where` lists no value for it; name one", column=name)
        # Beside a value that matches, a misspelt one would quietly lose its plants.
        for value in values:
            if not _matches(table, name, (value,)).any():
                hint = suggestion(value, _distinct(table, name))
                raise table.error(f"no row has '{value}'; {hint}", column=name)
        matches = _matches(table, name, values)
        if not (kept & matches).any():
            others = _distinct(replace(table, cells=table.cells[kept]), name)
            raise table.error(
                f"no row with {' and '.join(earlier)} has '{' or '.join(values)}'; they have "
                f"{_listed(others) or 'nothing here'}. Choose among those, or remove this fleet",
                column=name,
            )
        kept &= matches
        earlier.append(f"{name} {' or '.join(values)}")
    chosen = replace(table, cells=table.cells[kept])
    for column, found in mixed_columns(chosen, where, _MUST_BE_CHOSEN):
        raise table.error(
            f"the rows are of {_listed(found)}; choose under `where`, like "
            f"`{column}: {found[0]}`, or list there all that are meant",
            column=column,
        )
    return chosen


def mixed_columns(
    table: Table, where: Where, names: tuple[str, ...]
) -> Iterator[tuple[str, list[str]]]:
    """Yield those of these columns that hold several values, though `where` does not name them."""
    named = set(map(table.find, where))
    for column in filter(None, map(table.find, names)):
        if column not in named and len(values := _distinct(table, column)) > 1:
            yield column, values


def lost_to_blanks(table: Table, where: Where) -> Iterator[tuple[str, Table]]:
    """Yield each column with the rows that are left out only because their cell in it is empty."""
    matches = {name: _matches(table, name, _as_tuple(wanted)) for name, wanted in where.items()}
    # With one column, nothing says that a blank row is of the same kind as the chosen ones.
    for name in where if len(where) > 1 else ():
        lost = _matches(table, name, ("",)) & ~matches[name]
        for other in where.keys() - {name}:
            lost &= matches[other]
        if lost.any():
            yield name, replace(table, cells=table.cells[lost])


def _as_tuple(wanted: str | tuple[str, ...]) -> tuple[str, ...]:
    return (wanted,) if isinstance(wanted, str) else wanted


def _matches(table: Table, name: str, values: tuple[str, ...]) -> pd.Series:
    if (key := ("labels", name)) not in table.known:
        texts = table.texts(name)
        labels = {text: _label(text) for text in texts.unique()}
        table.known[key] = texts.map(labels).astype("category")
    return table.known[key].isin([_label(text) for value in values for text in spellings(value)])


def _label(text: str) -> str:
    """Reduce a cell to what was meant, so that a row typed as `Natural  gas.` is not lost."""
    return " ".join(normalize("NFKC", text).casefold().split()).rstrip(".")


def _distinct(table: Table, name: str) -> list[str]:
    return sorted({_label(text): text for text in table.texts(name).unique() if text}.values())


def _listed(values: list[str]) -> str:
    more = f" and {len(values) - _MOST_LISTED} more" if len(values) > _MOST_LISTED else ""
    return ", ".join(values[:_MOST_LISTED]) + more
