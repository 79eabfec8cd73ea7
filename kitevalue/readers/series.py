"""Series over time from a table: demand, capacity factors, inflow, and solar weather."""

from collections.abc import Mapping

import xarray as xr

from kitevalue.readers.table import Table
from kitevalue.readers.timestamps import read_times

SOLAR_WEATHER = {
    "ghi_w_per_m2": (0, 1500),
    "dni_w_per_m2": (0, 1500),
    "dhi_w_per_m2": (0, 1500),
    "temperature_c": (-90, 60),
}


def read_series(table: Table, ranges: Mapping[str, tuple[float, float]]) -> xr.Dataset:
    """The named columns, each within its range, sorted by time."""
    times = read_times(table).to_numpy()
    columns = {name: ("time", table.numbers(name, *limits)) for name, limits in ranges.items()}
    return xr.Dataset(columns, {"time": times}).sortby("time")
