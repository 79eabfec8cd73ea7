"""Exports of the ENTSO-E Transparency Platform's web pages, old and new.

Each row is an interval, day first, on the clock that the header names. The old exports keep an
empty row for the hour that spring skips and give autumn's twice; the new mark both as CET or CEST.
"""

import re

from kitevalue.readers.formats.hints import FormatHints
from kitevalue.readers.rows import INTERVAL
from kitevalue.readers.table import Table
from kitevalue.readers.time.zones import SUMMER_TIME_ZONES


def describe(table: Table) -> FormatHints | None:
    for name, cell in table.first_row().items():
        if re.match(r"(?i)(mtu|time)([ _(]|$)", name) and INTERVAL.fullmatch(cell):
            break
    else:
        return None
    # The oldest say `Time (CET)` and mean summer time too. Generation has it after each interval.
    named = re.search(r"(?i)(?<![a-z])(UTC|[WCE]ET)(?![a-z+-])", name) or re.search(
        r"\((UTC|[WCE]ET(?=/))[/A-Z]*\)$", cell
    )
    if not (named or name.upper() == "MTU"):
        return None
    zones = {name: SUMMER_TIME_ZONES.get(named[1].upper(), "UTC")} if named else {}
    actual = tuple(column for column in table.cells if re.match(r"(?i)actual.total.load", column))
    prices = tuple(column for column in table.cells if re.match(r"(?i)day.ahead.price", column))
    return FormatHints(
        "an ENTSO-E export", zones, dates="day_first", demand_columns=actual, price_columns=prices
    )
