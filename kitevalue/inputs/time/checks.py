"""What was understood of a column, and what in it is implausible."""

from collections.abc import Iterator

import numpy as np
import xarray as xr

from kitevalue.inputs.files import InputFiles
from kitevalue.inputs.time.spans import edges, span_text
from kitevalue.readers.prices import USUAL_EUR_PER_MWH, is_in_euros
from kitevalue.readers.series import Quantity
from kitevalue.readers.time.steps import COUNTING, distinct_hours
from kitevalue.readers.units import is_power
from kitevalue.schema.resources import Column, PowerColumn, PriceColumn

_Entry = Column | PowerColumn | PriceColumn

_LARGEST_PEAK_MW = 200_000  # twice the record of France, the highest in Europe
_SMALLEST_PEAK_MW = 100
_SPIKE = 10  # times the median
_MOST_SUN_AT_MIDNIGHT = 0.02
_USUAL_MEAN_EUR_PER_MWH = (1, 300)
_PRICES_LIKE_CODES = (999, 999.9, 999.99)


def describe_column(quantity: Quantity, entry: _Entry, files: InputFiles) -> None:
    """Note how a column was read, and warn where its unit is in doubt."""
    subject = f"'{quantity.column}' in {entry.file}"
    files.notes.understand(f"{subject}: {', '.join(_facts(quantity, entry))}")
    files.notes.include(quantity.notes)
    if quantity.times.by_week:
        files.notes.assume(f"In {entry.file}, {COUNTING[entry.weeks or 'from_1_january']}.")
    for doubt in _unit_doubts(quantity, entry):
        files.notes.warn(f"{subject} {doubt}.")


def _facts(quantity: Quantity, entry: _Entry) -> Iterator[str]:
    (starts, ends), unit = edges(quantity.series), quantity.unit
    yield quantity.hints.name
    if isinstance(entry, PowerColumn):
        yield f"in {unit}{' a step' if unit.endswith('Wh') else ''}" if unit else "taken as MW"
    elif isinstance(entry, PriceColumn):
        prices = quantity.series["value"]
        yield f"in {unit}" if unit else "taken as EUR/MWh"
        yield f"from {float(prices.min()):,.2f} to {float(prices.max()):,.2f} a MWh"
    elif quantity.capacity_mw:
        yield f"in {unit} of a plant of {quantity.capacity_mw:g} MW"
    else:
        yield "in percent" if unit == "percent" else "a capacity factor"
    hours = " and ".join(f"{step:.4g}" for step in distinct_hours(starts, ends))
    yield f"{len(starts):,} steps of {hours} h from {span_text(starts[0], ends[-1])}"
    if (zone := quantity.times.zone) is None:
        yield "in no stated time zone"
    else:
        yield "in UTC" if zone == "UTC" else f"in UTC (from {zone})"
    if empty := int(quantity.series["value"].isnull().sum()):
        yield f"{empty:,} with no value"


def _unit_doubts(quantity: Quantity, entry: _Entry) -> Iterator[str]:
    unit = quantity.unit
    if isinstance(entry, PowerColumn):
        hours = distinct_hours(*edges(quantity.series))[-1]
        if unit is None and hours >= 24 and not entry.annual_mwh:
            yield (
                "has no unit and is taken as MW, though such long steps often hold energy; add "
                "`unit: MW`, `MWh` or `GWh`"
            )
    elif isinstance(entry, PriceColumn):
        yield from _price_doubts(quantity)
    elif is_power(unit) and not quantity.capacity_mw:
        yield f"is named as {unit} but taken as a capacity factor; if it is none, add `capacity_mw`"
    elif unit == "percent" and quantity.series["value"].max() <= 0.01:
        yield "never exceeds 1 percent; check that it is no factor from 0 to 1"


def _price_doubts(quantity: Quantity) -> Iterator[str]:
    prices, lines = quantity.series["value"].to_numpy(), quantity.series["line"].to_numpy()
    mean, (least, most) = np.nanmean(abs(prices)), _USUAL_MEAN_EUR_PER_MWH
    if quantity.unit is None and not least <= mean <= most:
        other = "add `unit: EUR/kWh`" if mean < least else "check its currency"
        yield f"has no unit and averages {mean:,.4g}; {other}, or confirm it with `unit: EUR/MWh`"
    least, most = USUAL_EUR_PER_MWH
    odd = np.isin(prices, _PRICES_LIKE_CODES)
    if is_in_euros(quantity.unit):
        odd |= (prices < least) | (prices > most)
    if odd.any():
        more = f", and {odd.sum() - 1:,} more such" if odd.sum() > 1 else ""
        yield (
            f"has a price of {prices[odd][0]:,g} a MWh in line {lines[odd][0]}{more}; if that is a "
            "code for a gap, list it in `missing_values`"
        )


def demand_doubts(quantity: Quantity, entry: PowerColumn, used_mw: np.ndarray) -> Iterator[str]:
    peak_mw, median_mw = used_mw.max(), np.median(used_mw)
    if not entry.annual_mwh and peak_mw > _LARGEST_PEAK_MW:
        yield f"peaks at {peak_mw:,.0f} MW, beyond any European country; check that it is not in kW"
    if not (entry.annual_mwh or quantity.unit) and 0 < peak_mw < _SMALLEST_PEAK_MW:
        yield f"peaks at only {peak_mw:.3g} MW; add `unit: GW`, or `unit: MW` if that is right"
    if median_mw and peak_mw > _SPIKE * median_mw:
        yield (
            f"peaks at {peak_mw / median_mw:,.0f} times its median; look for a wrong cell, and "
            "list any code for gaps in `missing_values`"
        )
    if median_mw and (zeros := np.count_nonzero(used_mw == 0)):
        yield (
            f"is zero in {zeros:,} of its steps; if those are gaps, add `missing_values: [0]` and "
            "`fill`"
        )
    if "forecast" in quantity.column.casefold():
        yield "is a forecast, not the load that was metered"


def solar_doubts(used: xr.Dataset) -> Iterator[str]:
    starts, ends = edges(used)
    if distinct_hours(starts, ends)[-1] > 3 or not (total := float(used["value"].sum())):
        return
    hour = (starts + (ends - starts) // 2).astype("datetime64[h]").astype(int) % 24
    share = float(used["value"][(hour >= 22) | (hour < 2)].sum()) / total
    if share > _MOST_SUN_AT_MIDNIGHT:
        yield (
            f"has {share:.0%} of its energy between 22:00 and 02:00; unless the place is polar or "
            "the study's clock is far from its own, check the column and `time_zone`"
        )
