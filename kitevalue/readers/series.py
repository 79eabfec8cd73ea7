"""Series over time from a table: any columns as they are, or one as power, a factor or a price."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np
import xarray as xr

from kitevalue.errors import suggestion
from kitevalue.readers import units
from kitevalue.readers.formats.climate_years import column_defaults, year_columns
from kitevalue.readers.formats.detection import format_hints
from kitevalue.readers.formats.hints import FormatHints
from kitevalue.readers.prices import in_eur_per_mwh, price_unit, without_symbols
from kitevalue.readers.rows import CALENDAR_NAMES, DATE, YEAR, name_key
from kitevalue.readers.table import NINES, Table, spellings
from kitevalue.readers.time.columns import lacks_year, time_columns
from kitevalue.readers.time.steps import WEEK, step_edges
from kitevalue.readers.time.timestamps import RowTimes, row_times, skipped_time
from kitevalue.runtime.notes import Notes
from kitevalue.schema.reading import PLAIN, Reading
from kitevalue.schema.resources import Column, PowerColumn, PriceColumn

Role = Literal["demand", "inflow", "profile", "price"]

_MOST_MW = 1e7
_MOST_OVERSHOOT = 2  # by which a factor may exceed 1 through a stale capacity
_MOST_LISTED_CELLS = 10
_ROUNDING = 1e-12  # a plant at its full size, after a change of unit
_NOT_ELECTRICITY = re.compile(r"(?i)(?<![a-z])([mh]?m[3³]|cumecs|[gtp]j)(?![a-z])")
SOLAR_WEATHER = {
    "ghi_w_per_m2": (0, 1500),
    "dni_w_per_m2": (0, 1500),
    "dhi_w_per_m2": (0, 1500),
    "temperature_c": (-90, 60),
}


@dataclass(frozen=True)
class Quantity:
    """A column's values over time, with how they were read."""

    series: xr.Dataset  # `value`, NaN in gaps
    column: str
    unit: str | None  # of the file; None if nothing says so, and the default holds
    capacity_mw: float | None
    hints: FormatHints
    times: RowTimes
    defaults: Reading  # what the format sets of the keys that the user left out
    notes: Notes


def read_quantity(table: Table, entry: Column | PowerColumn | PriceColumn, role: Role) -> Quantity:
    """Read one column as demand or inflow in MW, a capacity factor, or a price in EUR/MWh."""
    hints, notes = format_hints(table), Notes()
    entry = entry.with_defaults(hints.defaults)
    timed = time_columns(table, entry.time_column, entry.period_column)
    day_columns = timed[:-1] if entry.period_column else timed
    is_yearless = lacks_year(table, day_columns, entry.time_format)
    by_year = year_columns(table).get(entry.year or 0) if is_yearless else None
    column = _column(table, entry.column or by_year, role, hints, timed)
    defaults = column_defaults(table, column) if is_yearless else hints.defaults
    reading = entry.with_defaults(defaults)
    times = row_times(table, reading)
    notes.include(times.notes)
    is_price = isinstance(entry, PriceColumn)
    unit = (price_unit if is_price else units.column_unit)(table, column, hints, entry.unit, notes)
    if unit == "percent" and (texts := table.texts(column)).str.endswith("%").any():
        table = replace(table, cells=table.cells.assign(**{column: texts.str.rstrip("% ")}))
    if is_price:
        table = without_symbols(table, column)
    series = read_series(table, {column: (-np.inf if is_price else 0, np.inf)}, reading, gaps=True)
    values = series[column].to_numpy()
    series = series.drop_vars(column).assign(value=("time", values)).assign_attrs(column=column)
    raw = Quantity(series, column, unit, None, hints, times, defaults, notes)
    if isinstance(entry, PowerColumn):
        quantity = _as_power(table, raw, is_scaled=entry.annual_mwh is not None)
    elif isinstance(entry, PriceColumn):
        prices = in_eur_per_mwh(table, column, series, unit)
        quantity = replace(raw, series=series.assign(value=prices))
    else:
        quantity = _as_factor(table, raw, entry.capacity_mw)
    if quantity.series["value"].isnull().all():
        raise table.error("it holds no values; name another column", column=column)
    return quantity


def _column(
    table: Table, named: str | None, role: Role, hints: FormatHints, timed: list[str]
) -> str:
    names = list(table.cells.columns)
    if named is not None:
        keys = set(map(name_key, spellings(named)))
        short = [name for name in names if keys & _short_keys(name)]
        if found := table.find(named) or (short[0] if len(short) == 1 else None):
            return found
        raise table.error(f"no column '{named}'; {suggestion(named, short or names)}")
    likely = {
        "demand": hints.demand_columns,
        "profile": hints.profile_columns,
        "price": hints.price_columns,
    }.get(role)
    candidates = likely or [
        name
        for name in names
        if name_key(name) not in ("", "unnamed:_0", "index", *CALENDAR_NAMES)
        and name not in timed
        and _may_hold_numbers(table, name)
    ]
    if len(candidates) == 1:
        return candidates[0]
    if not candidates:
        raise table.error("no named column holds numbers; give one beside the time")
    raise table.error(
        f"{len(candidates)} columns may be the {role}; add one like `column: '{candidates[0]}'`, "
        f"and {suggestion('', candidates)}"
    )


def _short_keys(name: str) -> set[str]:
    """List the name up to each bracket: a unit, and ENTSO-E's area after it, need not be typed."""
    keys = {name_key(name[: bracket.start()]) for bracket in re.finditer(r"[(\[]", name)}
    keys.add(name_key(re.sub(r"\[[^]]*]", "", name)))
    return keys | ({year[1]} if (year := YEAR.fullmatch(name)) else set())


def _may_hold_numbers(table: Table, name: str) -> bool:
    """Tell whether a column has numbers, or is empty and so may be the one that was meant."""
    cells = table.texts(name)[~table.missing(name)].head(100)
    return cells.empty or any(
        re.fullmatch(r"(-?[€£$] ?)?[-+.,]?\d[^:]*", cell) and not DATE.match(cell) for cell in cells
    )


def _as_power(table: Table, raw: Quantity, is_scaled: bool) -> Quantity:
    """Convert to MW. If the series `is_scaled` to an annual energy, only its shape counts."""
    column, unit = raw.column, raw.unit
    if unit and not units.is_power(unit) and not is_scaled:
        raise table.error(
            f"this is in {unit}; give MW, or use its shape with `annual_mwh`", column=column
        )
    if unit is None and not is_scaled:
        _require_no_doubt(table, raw)
    power_mw = _megawatts(raw) if units.is_power(unit) else raw.series["value"]
    fix = "correct the cell" if unit else "name the unit, like `unit: kW`, or correct the cell"
    problem = f"is outside 0 to {_MOST_MW:g} MW; {fix}"
    power_mw = _at_most(table, raw, power_mw, np.inf if is_scaled else _MOST_MW, problem)
    return replace(raw, series=raw.series.assign(value=power_mw))


def _require_no_doubt(table: Table, raw: Quantity) -> None:
    """Refuse to read a column with no unit as MW if the file suggests something else."""
    # The titles of climate years sum each one up in TWh.
    titled = units.title_units(table) if year_columns(table) else units.units_in(table.titles)
    if other := _NOT_ELECTRICITY.search(raw.column):
        problem = f"{other[0]} is not electricity; give MW, or add `annual_mwh` to use its shape"
    elif powers := sorted(filter(units.is_power, titled - {"MW"})):
        problem = (
            f"the title speaks of {powers[0]}; add `unit: {powers[0].partition('/')[0]}` if each "
            "row's value is in that, or else `unit: MW`"
        )
    elif raw.times.by_week:
        problem = "it has no unit; add `unit: GWh` or `MWh` for each week's energy, or `unit: MW`"
    else:
        if unit := units.doubtful_unit(raw.column):
            raw.notes.warn(
                f"'{raw.column}' in {table.path.name} is taken as MW; add `unit: {unit}` if "
                "its name means that unit, or `unit: MW` if not."
            )
        return
    raise table.error(problem, column=raw.column)


def _as_factor(table: Table, raw: Quantity, given_mw: float | None) -> Quantity:
    column, unit, values = raw.column, raw.unit, raw.series["value"]
    plant_mw = raw.hints.capacity_mw if column in raw.hints.units else None
    if given_mw and plant_mw and not np.isclose(given_mw, plant_mw, atol=0):
        raise table.error(f"it says that the plant has {plant_mw:g} MW; remove `capacity_mw`")
    capacity_mw = given_mw or plant_mw
    is_power_by_name = column not in raw.hints.units and units.names_power(table, column)
    if capacity_mw and not units.is_power(unit):
        fix = f"this is in {unit}, so remove it" if unit else "remove it, or add `unit: MW` or `kW`"
        raise table.error(f"`capacity_mw` needs a column of power; {fix}", column=column)
    if capacity_mw:
        factor = _megawatts(raw) / capacity_mw
        problem = f"{unit} is more than the plant's {capacity_mw:g} MW; check its size and the unit"
    elif units.is_power(unit) and not is_power_by_name:
        raise table.error(f"this is in {unit}; add the plant's `capacity_mw`", column=column)
    elif unit == "percent":
        factor, problem = values / 100, "is outside 0 to 100 percent; correct the cell"
    else:
        factor = values
        problem = f"is outside 0 to 1, so it is no capacity factor; {_factor_fix(raw)}"
        if unit is None and (titled := units.title_units(table) - {"factor"}):
            raw.notes.warn(
                f"'{column}' in {table.path.name} is taken as a capacity factor, but the file "
                f"speaks of {min(titled)}; add `unit: factor` to confirm it, or the right `unit`."
            )
    factor = _at_most(table, raw, factor, 1 + _ROUNDING, problem)
    series = raw.series.assign(value=np.minimum(factor, 1))
    return replace(raw, series=series, capacity_mw=capacity_mw)


def _factor_fix(raw: Quantity) -> str:
    """Propose only what the file's unit allows, and percent only where the values suggest it."""
    if units.is_power(raw.unit):
        return "add the plant's `capacity_mw`"
    if raw.unit:
        return "correct the cell"
    sized = "for a plant's output, add its `capacity_mw` and `unit`"
    values = raw.series["value"]
    if _MOST_OVERSHOOT < values.where(~values.isin(NINES)).max() <= 100:
        return f"add `unit: percent` or, {sized}"
    return f"correct the cell or, {sized}"


def _megawatts(raw: Quantity) -> xr.DataArray:
    series = raw.series
    lengths = WEEK if raw.times.by_week else (series["end"] - series["time"]).to_numpy()
    return series["value"] * units.megawatts_per(str(raw.unit), lengths / np.timedelta64(1, "h"))


def _at_most(
    table: Table, raw: Quantity, values: xr.DataArray, highest: float, problem: str
) -> xr.DataArray:
    """Refuse values that are too high, except codes such as 9999, which become gaps."""
    values = values.where((values <= highest) | ~raw.series["value"].isin(NINES))
    if (beyond := raw.series["line"].to_numpy()[values > highest]).size:
        cells = table.texts(raw.column)[np.sort(beyond)]
        if beyond.size > 1:
            problem += f" ({beyond.size} such cells)"
        if cells.nunique() <= _MOST_LISTED_CELLS and beyond.size < values.size / 2:
            marks = f"`missing_values: {list(cells.unique())}`"
            problem += f"; to treat such cells as gaps, add {marks} and `fill`"
        raise table.error(f"{cells.iloc[0]} {problem}", beyond.min(), raw.column)
    return values


def read_series(
    table: Table,
    ranges: Mapping[str, tuple[float, float]],
    reading: Reading = PLAIN,
    gaps: bool = False,
) -> xr.Dataset:
    """Read columns within their `ranges`, sorted by `time`, with each row's `end` and `line`."""
    times = row_times(table, reading)
    skipped = np.isnat(times.starts)
    for name in ranges if skipped.any() else ():
        # An empty row for the hour that spring skips is no gap.
        if (held := skipped & ~table.missing(name)).any() and not reading.skipped_hour:
            raise skipped_time(table, times, held, "add `skipped_hour: drop`, or delete its rows")
    rows = np.argsort(times.starts)[: np.count_nonzero(~skipped)]
    starts = times.starts[rows]
    ends = step_edges(starts, "start", table.path)[1] if times.ends is None else times.ends[rows]
    real = replace(table, cells=table.cells[~skipped]) if skipped.any() else table
    order = np.argsort(times.starts[~skipped])
    return xr.Dataset(
        {name: ("time", real.numbers(name, *ranges[name], gaps)[order]) for name in ranges},
        {"time": starts, "end": ("time", ends), "line": ("time", table.cells.index[rows])},
        {"time_zone": times.zone or ""},
    )
