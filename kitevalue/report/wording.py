"""Pieces of the sentences that are made from results."""

import math
from collections.abc import Iterable, Mapping
from typing import Any

import pandas as pd

VISIBLE_MEUR_PER_MW = 0.005  # anything less is shown as 0.00


def percent(share: float) -> str:
    return f"{100 * share:z.4g} %"


def rough_percent(share: float) -> str:
    """Round a share that is a result to three digits, since further ones say nothing."""
    return f"{float(f'{100 * round(share, 9):.3g}'):z,g} %"


def amount(value: float, unit: str, digits: int = 4) -> str:
    """Write a value in MW or MWh with the prefix that suits its size; `unit` is W or Wh."""
    sizes = ((1e7, 1e-6, "T"), (1e4, 1e-3, "G"), (1, 1, "M"), (0, 1e3, "k"))
    factor, prefix = next((scale, name) for least, scale, name in sizes if abs(value) >= least)
    return f"{round(float(f'{factor * value:.{digits}g}'), 4):,g} {prefix}{unit}"


def capitalised(text: str) -> str:
    """Raise the first letter, and leave units such as MW as they are."""
    return text[:1].upper() + text[1:]


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def paragraph(sentences: Iterable[str]) -> str:
    """Join sentences, any of which may start with a technology's label."""
    return " ".join(map(capitalised, filter(None, sentences)))


def listed(words: Iterable[str], most: int | None = 6) -> str:
    """Join words with commas and "and", and only count those beyond the first `most`."""
    *first, last = words
    if most and len(first) >= most:
        first, last = first[:most], f"{len(first) + 1 - most:,} more"
    return f"{', '.join(first)} and {last}" if first else last


def by_vintage(values: Mapping[Any, str], unit: str) -> str:
    """List values by the year of building. A year that stands alone has the key `None`."""
    (first, value), *others = values.items()
    start = f"{value} {unit}" if first is None else f"{value} {unit} if built in {first}"
    return listed([start, *(f"{value} in {year}" for year, value in others)], most=None)


def years(periods: Iterable[Any]) -> str:
    return listed(map(str, periods), most=None)


def calendar_year(moment: float) -> str:
    """Name the year during which a moment such as 2047.8 falls."""
    return str(math.floor(round(moment, 6)))


def span(values: pd.Series, spec: str) -> str:
    """Write the lowest and the highest value, or one if they look the same."""
    return " to ".join(dict.fromkeys(f"{end:z{spec}}" for end in (values.min(), values.max())))


def setting(value: object) -> str:
    """Write a value that a study gave a key. Among numbers, a table holds `null` as NaN."""
    if isinstance(value, float):
        return "null" if pd.isna(value) else f"{value:.10g}"
    return str(value)


def ends(table: pd.DataFrame) -> list[dict[str, Any]]:
    """Give the first and the last row, or as many as there are."""
    rows = table.to_dict("records")
    return [*rows[:1], *rows[1:][-1:]]


def names_by_text(pairs: Iterable[tuple[str, str]]) -> dict[str, list[str]]:
    """Group (name, text) pairs, so that a text which several share is said once."""
    names: dict[str, list[str]] = {}
    for name, text in dict.fromkeys(pairs):
        names.setdefault(text, []).append(name)
    return names
