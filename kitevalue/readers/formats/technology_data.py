"""PyPSA's technology-data table (`costs_2050.csv` and its like), as the bundled sets map it."""

import math
import re
from collections.abc import Container, Iterator
from dataclasses import replace
from typing import NamedTuple

from kitevalue import bundled
from kitevalue.readers.document import read_document
from kitevalue.readers.formats.cost_table import price_year_at
from kitevalue.readers.table import Table, name_key
from kitevalue.runtime.notes import Notes
from kitevalue.schema.cost_set import CostSet, Entry, PriceYear, ValueGroup

_SOURCE = "technology-data"
_TEMPLATE = bundled.DATA / "costs/technology-data-2050.yaml"  # has the values that no table has
_FIRST_STATED_PRICE_YEAR = 2025  # that of release 0.15, the first whose currency_year gives it
_PRICES = ("investment", "VOM", "fuel")  # the parameters that technology-data inflates

# Each spelling of a unit, with its factor to ours. A kW of heat or of hydrogen is another unit.
_ELECTRIC = ("", "_e", "_el", "el")
_PER_KW = {f"EUR/{unit}{end}": by for unit, by in (("kW", 1), ("MW", 1e-3)) for end in _ELECTRIC}
_PER_KWH = {"EUR/kWh": 1, "EUR/MWh": 1e-3}
_UNITS: dict[str, dict[str, float]] = {
    "FOM": {"%/year": 0.01, "%": 0.01},
    "VOM": {f"EUR/MWh{end}": 1 for end in _ELECTRIC},
    "fuel": {"EUR/MWh_th": 1, "EUR/MWhth": 1, "EUR/MWh": 1},
    "CO2 intensity": {"tCO2/MWh_th": 1, "tCO2/MWhth": 1},
    "efficiency": {"per unit": 1, "p.u.": 1, "%": 0.01},
    "lifetime": {"years": 1},
}


class _Row(NamedTuple):
    technology: str
    parameter: str


def _machine(technology: str, prefix: str = "") -> dict[str, _Row]:
    return {
        f"{prefix}capex_eur_per_kw": _Row(technology, "investment"),
        f"{prefix}fom_eur_per_kw_year": _Row(technology, "FOM"),
        f"{prefix}life_years": _Row(technology, "lifetime"),
    }


def _thermal(technology: str, fuel: str) -> dict[str, _Row]:
    return _machine(technology) | {
        "vom_eur_per_mwh": _Row(technology, "VOM"),
        "efficiency": _Row(technology, "efficiency"),
        "fuel_eur_per_mwh": _Row(fuel, "fuel"),
    }


def _store(technology: str) -> dict[str, _Row]:
    return {
        "capex_eur_per_kwh": _Row(technology, "investment"),
        "energy_life_years": _Row(technology, "lifetime"),
    }


_FOSSIL = {"co2_t_per_mwh_fuel": _Row("gas", "CO2 intensity")}
_URANIUM = _Row("nuclear", "fuel")
_URANIUM_EUR_PER_MWH = 2.8  # as technology-data has corrected it
_ROUND_TRIP = _Row("battery inverter", "efficiency")
_ROWS = {  # for each of our technologies, the row that gives each key
    "turbine": _machine("onwind") | {"vom_eur_per_mwh": _Row("onwind", "VOM")},
    "pv": _machine("solar-utility"),
    "hydro": _machine("hydro"),
    "nuclear": _thermal("nuclear", "nuclear"),
    "ccgt": _thermal("CCGT", "biogas"),
    "ocgt": _thermal("OCGT", "biogas"),
    "ccgt_gas": _thermal("CCGT", "gas") | _FOSSIL,
    "ocgt_gas": _thermal("OCGT", "gas") | _FOSSIL,
    "battery": _machine("battery inverter")
    | _store("battery storage")
    | {"charge_efficiency": _ROUND_TRIP, "discharge_efficiency": _ROUND_TRIP},
    "hydrogen": _machine("fuel cell")
    | _machine("electrolysis", "charge_")
    | _store("hydrogen storage underground")
    | {
        "fom_eur_per_kwh_year": _Row("hydrogen storage underground", "FOM"),
        "charge_efficiency": _Row("electrolysis", "efficiency"),
        "discharge_efficiency": _Row("fuel cell", "efficiency"),
    },
    "offshore": _machine("offwind"),
    "floating": _machine("offwind-float"),
}
# Read where a table has them, as users add such rows; otherwise they are assumed to be zero.
_OPTIONAL_ROWS = {
    "pv": {"vom_eur_per_mwh": _Row("solar-utility", "VOM")},
    "hydro": {"vom_eur_per_mwh": _Row("hydro", "VOM")},
    "battery": {
        "vom_eur_per_mwh": _Row("battery inverter", "VOM"),
        "fom_eur_per_kwh_year": _Row("battery storage", "FOM"),
    },
    "hydrogen": {"vom_eur_per_mwh": _Row("fuel cell", "VOM")},
    "offshore": {"vom_eur_per_mwh": _Row("offwind", "VOM")},
    "floating": {"vom_eur_per_mwh": _Row("offwind-float", "VOM")},
}


def technology_data_cost_set(table: Table) -> CostSet:
    _check_columns(table)
    wanted = _wanted_rows(table, notes := Notes())
    if not wanted:
        raise table.error(
            "this is read as PyPSA's technology-data, but has none of its technologies (onwind, "
            "solar-utility, nuclear, ...); in a table of your own, rename `parameter` to `key`"
        )
    used = _UsedRows(table, [row for rows in wanted.values() for row in rows.values()])
    price_year = used.price_year()
    used.note_omissions(price_year, notes)
    template = read_document(_TEMPLATE, CostSet)
    entries = {}
    for name, rows in wanted.items():
        entry = template.technologies[name]
        from_table = [used.cited_value(key, row, price_year) for key, row in rows.items()]
        borrowed = _borrowed(entry, rows, price_year)
        entries[name] = entry.model_copy(update={"figures": (*from_table, *borrowed)})
    return CostSet(
        format=1,
        price_year=price_year,
        sources=template.sources | {_SOURCE: f"PyPSA technology-data, from {table.path.name}"},
        notes=tuple(notes.assumptions),
        technologies=entries,
    )


def _wanted_rows(table: Table, notes: Notes) -> dict[str, dict[str, _Row]]:
    """Choose the rows to read for each of our technologies, and note each that is left out."""
    technologies, parameters = (table.texts(column).map(name_key) for column in _Row._fields)
    present = set(zip(technologies, parameters, strict=True))
    wanted = {}
    for name, rows in _ROWS.items():
        needed = dict.fromkeys(row.technology for row in rows.values())
        if absent := [f"'{part}'" for part in needed if name_key(part) not in technologies.array]:
            notes.assume(
                f"{table.path.name} has no rows for {' or '.join(absent)}, so {name} is left out."
            )
            continue
        optional = _OPTIONAL_ROWS.get(name, {}).items()
        wanted[name] = rows | {
            key: row for key, row in optional if tuple(map(name_key, row)) in present
        }
    return wanted


def _borrowed(
    entry: Entry, read_keys: Container[str], price_year: PriceYear
) -> Iterator[ValueGroup]:
    """Take the bundled entry's stand-ins and assumptions for the keys that the table lacks."""
    for group in entry.figures:
        values = {key: value for key, value in group.values.items() if key not in read_keys}
        if values and group.source != _SOURCE:
            # Our own prices are all zero, which holds in any year.
            year = price_year if group.source == "kitevalue" else group.price_year
            yield group.model_copy(update={"values": values, "price_year": year})


def _uranium_warning(place: str, price_eur_per_mwh: float) -> str:
    """Warn of the uranium price that releases 0.14 and 0.15 give, which is 2.7 times too high.

    It is told by its size, since a table may lack its sources or be in another year's euros.
    """
    if price_eur_per_mwh <= 2 * _URANIUM_EUR_PER_MWH:
        return ""
    return (
        f"{place}, prices nuclear fuel at {price_eur_per_mwh:.2f} euros per MWh. technology-data "
        f"has corrected the 7.45 of its releases 0.14 and 0.15 to {_URANIUM_EUR_PER_MWH:.2f}; to "
        f"use that, write `nuclear: {{fuel_eur_per_mwh: {_URANIUM_EUR_PER_MWH}}}` under "
        "technologies."
    )


def _check_columns(table: Table) -> None:
    for column in ("financial_case", "scenario"):
        if table.find(column):
            raise table.error(
                "this is technology-data's US table, which has several cases and costs in dollars; "
                "use the European one, or put the case that you want, in euros, in your own table",
                column=column,
            )
    if not table.find("unit"):
        raise table.error(
            "no column 'unit', which PyPSA's technology-data has; in a table of your own, rename "
            "`parameter` to `key`"
        )


class _UsedRows:
    """The rows in use. No other row's value or unit is looked at."""

    def __init__(self, table: Table, rows: list[_Row]) -> None:
        technologies, parameters = (table.texts(column).map(name_key) for column in _Row._fields)
        lines = {}
        for row in dict.fromkeys(rows):
            of_technology = technologies == name_key(row.technology)
            found = table.cells.index[of_technology & (parameters == name_key(row.parameter))]
            if found.empty:
                raise table.error(
                    f"'{row.technology}' has no row for {row.parameter}; add one, or remove all "
                    "of its rows to leave it out",
                    table.cells.index[of_technology][0],
                )
            if len(found) > 1:
                raise table.error(
                    f"line {found[0]} already gives {row.parameter} of '{row.technology}'; keep "
                    "one, and the rows of only one year",
                    found[1],
                )
            lines[row] = found[0]
        numbers = replace(table, cells=table.cells.loc[list(lines.values())]).numbers("value", 0)
        self.table, self.lines = table, lines
        self.numbers = dict(zip(lines, numbers.tolist(), strict=True))

    def text(self, row: _Row, column: str) -> str:
        """Return a cell, or an empty text if the table lacks the column, as older ones do."""
        return self.table.texts(column)[self.lines[row]] if self.table.find(column) else ""

    def value(self, key: str, row: _Row) -> float:
        """Convert a row's value to the unit of our key, or FOM to a share of the investment."""
        units = _UNITS.get(row.parameter) or (_PER_KWH if "_per_kwh" in key else _PER_KW)
        written = self.text(row, "unit")
        # A year after the unit is the source's, and stays there when the value is inflated.
        unit = re.sub(r",\s*\d{4}$", "", written).replace("€", "EUR")
        factors = {name_key(spelling): factor for spelling, factor in units.items()}
        if name_key(unit) not in factors:
            raise self.table.error(
                f"{row.parameter} of '{row.technology}' is in '{written}'; convert it to "
                f"{next(iter(units))}",
                self.lines[row],
                "unit",
            )
        value = self.numbers[row] * factors[name_key(unit)]
        highest = 1 if row.parameter in ("efficiency", "FOM") else math.inf
        if value > highest or (value == 0 and row.parameter in ("efficiency", "lifetime")):
            raise self.table.error(
                f"{row.parameter} cannot be {self.numbers[row]:g} {written}; check the unit",
                self.lines[row],
                "value",
            )
        return value

    def cited_value(self, key: str, row: _Row, price_year: PriceYear) -> ValueGroup:
        value, derivation = self.value(key, row), ""
        if row.parameter == "FOM":
            derivation = f"{100 * value:g} % of the investment a year"
            value *= self.value(key, _Row(row.technology, "investment"))
        elif row == _ROUND_TRIP:
            derivation = f"the root of a round trip of {value:g}"
            value = math.sqrt(value)
        parts = (f"{row.technology}, {row.parameter}", derivation, self.text(row, "source"))
        place = f"{self.table.path.name}, line {self.lines[row]}"
        return ValueGroup(
            source=_SOURCE,
            mark="derived" if derivation else "published",
            price_year=price_year,
            note="; ".join(filter(None, parts)),
            warning=_uranium_warning(place, value) if row == _URANIUM else "",
            values={key: value},
        )

    def price_year(self) -> PriceYear:
        """Find the year to which the release inflates all prices, if it records that year.

        Up to release 0.14, currency_year is the year of a row's source, from before inflating.
        A table that is cut down may have one such year throughout, so an early one proves nothing.
        """
        rows = [row for row in self.lines if row.parameter in _PRICES]
        priced = [self.lines[row] for row in rows]
        if self.table.find("price_year"):
            first, *others = (price_year_at(self.table, line, "price_year") for line in priced)
            for line, year in zip(priced[1:], others, strict=True):
                if year != first:
                    raise self.table.error(
                        f"line {priced[0]} has {first}, and all of this table's prices are in "
                        "euros of one year; write that in every row",
                        line,
                        "price_year",
                    )
            return first
        if not all(self.text(row, "currency_year") for row in rows):
            return "unknown"
        year, *others = {price_year_at(self.table, line, "currency_year") for line in priced}
        stated = not others and year != "unknown" and year >= _FIRST_STATED_PRICE_YEAR
        return year if stated else "unknown"

    def note_omissions(self, price_year: PriceYear, notes: Notes) -> None:
        name = self.table.path.name
        if price_year == "unknown":
            notes.assume(
                f"{name} does not tell its price year. technology-data is in euros of 2015 up to "
                "release 0.7, of 2020 up to 0.13, and of 2025 in 0.14; in those, currency_year is "
                "only the year of a row's source. A column price_year states the year."
            )
        if (offshore := _Row("offwind", "investment")) in self.lines:
            described = self.text(offshore, "further description").casefold()
            # Older tables spell it "substracted".
            connection = (
                "has no grid connection, that is no offshore station and no cable to the grid"
                if re.search("grid connection costs subs?tracted", described)
                else "may lack a grid connection: the table does not say, and none is added"
            )
            notes.assume(
                f"Offshore wind from {name}, where it is used, is fixed-bottom and {connection}."
            )
        if _Row("offwind-float", "investment") in self.lines:
            notes.assume(
                f"Floating wind from {name}, where it is used, has no grid connection: no row "
                "for its station or its cables is added."
            )
