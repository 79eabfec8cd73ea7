"""The unit and the currency of a column of prices, and its values in euros a MWh."""

import re
from dataclasses import replace

import numpy as np
import xarray as xr

from kitevalue.readers.formats.hints import FormatHints
from kitevalue.readers.rows import words_of
from kitevalue.readers.table import NINES, Table
from kitevalue.readers.units import units_in
from kitevalue.runtime.notes import Notes

USUAL_EUR_PER_MWH = (-600, 5000)  # a little beyond the limits of Europe's day-ahead auction
_MOST_EUR_PER_MWH = 100_000  # beyond any value of lost load
_CODES = "GBP|USD|DKK|NOK|SEK|CHF|PLN|CZK|HUF|RON|BGN|HRK|RSD|UAH|ISK|CAD|AUD|NZD|JPY|CNY|INR|BRL"
# A single letter, or a name such as Centre-South's `cent`, is money only if it is per energy.
_PER = r"(?= ?(?:/|per ?)? ?[km]wh)"
_SPELLINGS = {
    "ct": rf"(?:euro? ?|€ ?)?(?:ct|cents?|c){_PER}|c€|ceur|euro ?cents?",
    "EUR": r"euros?|eur|€",
    "pence": rf"pence|p{_PER}",
    "øre": rf"[øö]re|(?:ore|oere){_PER}",
    "Rp": rf"rappen|rp\.?{_PER}",
    "GBP": r"£|pounds?",
    "USD": r"(?:us)?\$|dollars?",
    "kr": rf"kroner|kronor|kr\.?{_PER}",
    "PLN": r"zł",
    "CZK": r"kč",
}
_HUNDREDTHS = ("ct", "pence", "øre", "Rp")
_MONEY = re.compile(
    rf"(?i)(?:(?<![^\W\d])|(?=[€£$]))(?:(?P<code>{_CODES})|"
    + "|".join(f"(?P<{name}>{spelling})" for name, spelling in _SPELLINGS.items())
    + rf")(?:(?![^\W\d])|{_PER})"
)
# Any code of three capitals is a currency where it is per energy.
_OTHER_MONEY = re.compile(r"(?<![A-Za-z])[A-Z]{3}(?= ?/ ?[kM]Wh)|[¥₹₺₴]")
_SYMBOL = r"\s?([€£$])\s?"  # as a spreadsheet saves cells that are formatted as money
_ENERGY = re.compile(r"(?i)([kmg])wh")
_JOINED_WORD = re.compile(r"(?i)[kmg]wh|prices?(?!ek)|per(?=[km]wh)")
_MWH = {"kWh": 1e-3, "MWh": 1.0, "GWh": 1e3}


def price_unit(
    table: Table, column: str, hints: FormatHints, given: str | None, notes: Notes
) -> str | None:
    """Return a unit like `ct/kWh` or `GBP/MWh`, or None if neither the file nor `given` has one.

    Another currency needs `given`, by which the user confirms that the market converts it.
    """
    money, energy = _stated(table, column, hints)
    if not (money or given) and (named := _other_quantities(column, hints)):
        raise table.error(
            f"this is in {min(named)}, so it is no price; name another column, or add "
            "`unit: EUR/MWh`",
            column=column,
        )
    if not (money or energy):
        return given
    given_money, _, given_energy = (given or "").partition("/")
    if not (money or given) and energy != "MWh":
        raise table.error(
            f"it is per {energy}, in no stated money; add `unit: EUR/kWh` or `unit: ct/kWh`",
            column=column,
        )
    money = money or given_money or "EUR"
    unit = f"{money}/{energy or given_energy or ('kWh' if money in _HUNDREDTHS else 'MWh')}"
    if given and _per_mwh(given) != _per_mwh(unit):
        raise table.error(
            f"the file says that this is in {unit}, but `unit` says {given}; write "
            f"`unit: {_in_euros(unit)}`, or correct the file",
            column=column,
        )
    if not is_in_euros(unit):
        if not given:
            raise table.error(
                f"this is in {unit}, not in euros; give the exchange rate to euros as the market's "
                f"`price_scale`, and add `unit: {_in_euros(unit)}` to confirm it",
                column=column,
            )
        notes.assume(
            f"'{column}' in {table.path.name} is in {unit}; the market's price_scale is taken to "
            "include the exchange rate to euros."
        )
    return unit


def without_symbols(table: Table, column: str) -> Table:
    if not (texts := table.texts(column)).str.contains("[€£$]").any():
        return table
    bare = texts.str.replace(_SYMBOL, "", regex=True).str.strip()
    return replace(table, cells=table.cells.assign(**{column: bare}))


def is_in_euros(unit: str | None) -> bool:
    return unit is None or unit.startswith(("EUR/", "ct/"))


def in_eur_per_mwh(table: Table, column: str, series: xr.Dataset, unit: str | None) -> xr.DataArray:
    """Convert a series' `value`. Nines are a gap where no auction could give such a price."""
    written = series["value"]
    prices, (least, most) = written * _per_mwh(unit or "EUR/MWh"), USUAL_EUR_PER_MWH
    prices = prices.where(~(abs(written).isin(NINES) & ((prices < least) | (prices > most))))
    beyond = series["line"].to_numpy()[abs(prices) > _MOST_EUR_PER_MWH]
    if beyond.size and is_in_euros(unit):
        cell = table.texts(column)[line := int(np.min(beyond))]
        raise table.error(
            f"{cell} is beyond {_MOST_EUR_PER_MWH:,} EUR/MWh; check the unit, or correct the cell "
            f"or, if it marks a gap, add `missing_values: ['{cell}']`",
            line,
            column,
        )
    return prices


def _stated(table: Table, column: str, hints: FormatHints) -> tuple[str, str]:
    """Find the money and the energy that the file names for a column. Either may be empty."""
    texts = [column, hints.price_units.get(column, "")]
    texts += list(table.texts(column).str.extract(_SYMBOL)[0].dropna().unique())
    for name in filter(None, map(table.find, ("currency", "unit", "units"))):
        texts += list(table.texts(name)[~table.missing(name)].unique())
    moneys, energies = _moneys(texts), _energies(texts)
    if not moneys:
        titles = [line for line in table.titles.splitlines() if _moneys([line])]
        moneys, energies = _moneys(titles), energies or _energies(titles)
    for named in (moneys, energies):
        if len(named) > 1:
            raise table.error(
                f"the file speaks of both {' and '.join(sorted(named))}; give all its prices in "
                "one unit, and name that in the header, like `price (EUR/MWh)`",
                column=column,
            )
    return min(moneys, default=""), min(energies, default="")


def _moneys(texts: list[str]) -> set[str]:
    moneys = set()
    for text in texts:
        # Names like PriceGBPperMWh come apart, and only in lower case does MWh stay whole.
        spaced = _JOINED_WORD.sub(lambda word: f" {word[0].lower()} ", text)
        words = words_of(spaced).replace("_", " ")
        for match in _MONEY.finditer(re.sub(" +", " ", words)):
            moneys.add(match[0].upper() if match["code"] else str(match.lastgroup))
        moneys |= set(_OTHER_MONEY.findall(text))
    return moneys


def _energies(texts: list[str]) -> set[str]:
    prefixes = (prefix for text in texts for prefix in _ENERGY.findall(text))
    return {prefix.upper().replace("K", "k") + "Wh" for prefix in prefixes}


def _other_quantities(column: str, hints: FormatHints) -> set[str]:
    """Find the units which show that a column with no currency holds something else."""
    named = units_in(column) | ({hints.units[column]} if column in hints.units else set())
    return set() if re.search(r"(?i)price|pr[ie]+s|(/|per)[ _]?[km]wh", column) else named


def _per_mwh(unit: str) -> float:
    money, _, energy = unit.partition("/")
    return (0.01 if money in _HUNDREDTHS else 1) / _MWH[energy]


def _in_euros(unit: str) -> str:
    """Name the value of the key `unit` that has the same scale."""
    return {10: "ct/kWh", 1000: "EUR/kWh"}.get(round(_per_mwh(unit)), "EUR/MWh")
