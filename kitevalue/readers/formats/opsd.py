"""The time series of Open Power System Data, in their `singleindex` form.

Their data package stamps the start of each step and gives power in MW and profiles as fractions.
Prices are in euros a MWh, but Great Britain's in pounds, which the header does not say.
"""

import re

from kitevalue.readers.formats.hints import FormatHints
from kitevalue.readers.table import Table

_POWER = re.compile(
    r"[A-Z]{2}_(\w+_)?(load_(actual|forecast|entsoe)\w*|generation_actual|capacity)"
)


def describe(table: Table) -> FormatHints | None:
    names = list(table.cells.columns)
    units = {name: "MW" for name in names if _POWER.fullmatch(name)}
    profiles = tuple(name for name in names if re.fullmatch(r"[A-Z]{2}_\w+_profile", name))
    prices = tuple(name for name in names if re.fullmatch(r"[A-Z]{2}_(\w+_)?price_day_ahead", name))
    if not (table.find("utc_timestamp") and (units or profiles or prices)):
        return None
    return FormatHints(
        "Open Power System Data",
        units=units | dict.fromkeys(profiles, "factor"),
        stamp="start",
        demand_columns=tuple(name for name in units if "_load_" in name and "forecast" not in name),
        profile_columns=profiles,
        price_columns=prices,
        price_units={name: "GBP/MWh" if name.startswith("GB_") else "EUR/MWh" for name in prices},
    )
