"""How a study ends in the terminal: the verdict, one table, the warnings, and the report's path."""

import math
from collections.abc import Sequence
from textwrap import fill, shorten

import pandas as pd

from kitevalue.report.page import TEXT_WIDTH, Verdict, table_text
from kitevalue.report.wording import counted, paragraph

MOST_LINES = 30
_MOST_ROWS, _SHORTEST_NAME = 8, 16
WARNING = "warning: "


def verdict_text(verdict: Verdict) -> str:
    sentences = fill(paragraph(verdict.sentences), TEXT_WIDTH, break_on_hyphens=False)
    parts = [f"{verdict.headline}.\n{sentences}", _fitted_table(verdict.table)]
    return "\n\n".join(filter(None, parts))


def _fitted_table(table: pd.DataFrame) -> str:
    """Shorten the rows' names to fit the width and, where rows still wrap, show half as many."""
    if len(table.columns) > 1:
        others = table_text(table.iloc[:, 1:], _MOST_ROWS).partition("\n")[0]
        room = max(TEXT_WIDTH - len(others) - 1, _SHORTEST_NAME)
        table = table.copy()
        table.iloc[:, 0] = [_shortened(name, room) for name in table.iloc[:, 0]]
    text = table_text(table, _MOST_ROWS)
    return text if height(text) <= _MOST_ROWS + 2 else table_text(table, _MOST_ROWS // 2)


def _shortened(name: str, room: int) -> str:
    """Cut the middle out, since names often differ only at the end, as by a year."""
    if len(name) <= room:
        return name
    return f"{name[: (room - 1) // 2]}…{name[-(room // 2) :]}"


def height(text: str) -> int:
    """Count the lines that a text takes in a terminal of the usual width."""
    return sum(max(math.ceil(len(line) / TEXT_WIDTH), 1) for line in text.split("\n"))


def fitted_warnings(warnings: Sequence[str], lines: int) -> list[str]:
    """Fit warnings into some lines: first the longest are cut, and then the last only counted."""
    if sum(height(WARNING + text) for text in warnings) <= lines:
        return list(warnings)
    room = max(lines - 1, 1)
    shown = warnings[:room]
    for most in range(room, 0, -1):
        width = most * TEXT_WIDTH - len(WARNING)
        cut = [shorten(text, width, placeholder=" …") for text in shown]
        if sum(height(WARNING + text) for text in cut) <= room:
            break
    more = len(warnings) - len(shown)
    rest = f"There {'are' if more > 1 else 'is'} {counted(more, 'more warning')}. " if more else ""
    return [*cut, f"{rest}Every warning is whole in the report, and with --full."]
