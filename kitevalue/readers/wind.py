"""Wind at several heights from a table or an xarray dataset, as the dataset of `awe_profiles`."""

import re
from pathlib import Path

import numpy as np
import pandas as pd
import xarray as xr

from awe_profiles.wind.series import components, wind_dataset
from kitevalue.errors import InputError
from kitevalue.readers.table import Table, name_key, read_table
from kitevalue.readers.text import read_bytes
from kitevalue.readers.timestamps import read_times

_RANGES = {
    "speed": (0, 75),
    "direction": (-180, 360),
    "u": (-75, 75),
    "v": (-75, 75),
    "air_density": (0.5, 1.7),
}
_COLUMN = re.compile(r"(?:wind_?)?(speed|direction|u|v)_?(\d+(?:\.\d+)?)_?m(?:_(.+))?")
_SPEED_UNITS = ("m/s", "m_per_s", "m_s_1", "m_s**_1", "m_s^_1", "ms_1", "m.s_1")
_UNITS = {
    "speed": _SPEED_UNITS,
    "u": _SPEED_UNITS,
    "v": _SPEED_UNITS,
    "direction": ("deg", "degree", "degrees", "°", "degrees_true"),
    "height": ("m", "metre", "metres", "meter", "meters"),
}
_STATISTICS = ("std", "sd", "min", "max")


def is_netcdf(path: Path) -> bool:
    return read_bytes(path, 4).startswith((b"CDF\x01", b"CDF\x02", b"CDF\x05", b"\x89HDF"))


def read_wind(path: Path) -> xr.Dataset:
    """From delimited text or NetCDF, told apart by their content."""
    if not is_netcdf(path):
        return wind_from_table(read_table(path))
    try:
        dataset = xr.load_dataset(path)
    except (OSError, ValueError) as error:
        raise InputError(f"{path}: the NetCDF file is damaged ({error}); save it again") from error
    return wind_from_dataset(dataset, path)


def wind_from_table(table: Table) -> xr.Dataset:
    """Columns `speed_100m` with optional `direction_100m`, or `u_100m` and `v_100m`."""
    columns: dict[str, dict[float, np.ndarray]] = {}
    for name in table.cells.columns:
        if not (match := _COLUMN.fullmatch(name_key(name))) or match[3] in _STATISTICS:
            continue
        quantity, height_m = match[1], float(match[2])
        if match[3] and match[3] not in _UNITS[quantity]:
            raise table.error(
                f"give this in {_UNITS[quantity][0]}, not in '{match[3]}'", column=name
            )
        if height_m in columns.setdefault(quantity, {}):
            raise table.error(f"two columns give the {quantity} at {height_m:g} m; keep one")
        columns[quantity][height_m] = table.numbers(name, *_RANGES[quantity])
    if not ("speed" in columns or {"u", "v"} <= columns.keys()):
        raise table.error("no wind columns; name them like speed_100m, direction_100m, speed_200m")

    wanted = ["speed", "direction"] if "speed" in columns else ["u", "v"]
    used = [name for name in wanted if name in columns]
    heights_m = sorted(columns[used[0]])
    if odd := sorted(set(heights_m) ^ set(columns[used[-1]])):
        raise table.error(
            f"{' and '.join(used)} are not both given at {odd[0]:g} m; give both at every height"
            + (", or no direction at all" if "direction" in used else "")
        )
    dataset = xr.Dataset(
        {name: (("height", "time"), [columns[name][z] for z in heights_m]) for name in used},
        {"time": read_times(table).to_numpy(), "height": heights_m},
    )
    if density := table.find("air_density") or table.find("air_density_kg_per_m3"):
        dataset["air_density"] = ("time", table.numbers(density, *_RANGES["air_density"]))
    return wind_from_dataset(dataset, table.path)


def wind_from_dataset(dataset: xr.Dataset, origin: object) -> xr.Dataset:
    """Variables `u` and `v`, or `speed` with optional `direction`, over `time` and `height`."""
    dataset = dataset.rename({name: str(name).removeprefix("wind_") for name in dataset.data_vars})
    used = ["u", "v"] if {"u", "v"} <= set(dataset) else ["speed", "direction"]
    if used[0] not in dataset or not {"time", "height"} <= set(dataset.coords):
        raise InputError(
            f"{origin}: expected the variables u and v, or speed and direction, over the "
            "coordinates time and height (metres above ground); rename yours to these"
        )
    dataset = dataset[[name for name in (*used, "air_density") if name in dataset]]
    _check_layout(dataset, origin)
    others = [name for name in dataset.dims if name not in ("time", "height")]
    dataset = dataset.squeeze(others).sortby(["time", "height"]).transpose("time", "height")
    for name, values in dataset.data_vars.items():
        lowest, highest = _RANGES[str(name)]
        if (bad := ~((values >= lowest) & (values <= highest))).any():
            where = bad.any("height") if "height" in bad.dims else bad
            when = f" at {where.idxmax().to_numpy()}" if where.ndim else ""
            raise InputError(
                f"{origin}: {name}{when} is missing or outside {lowest:g} to {highest:g}; "
                "fill the gap or check the unit"
            )

    if "speed" in dataset:
        direction_deg = np.asarray(dataset.get("direction", 270))
        u, v = components(dataset["speed"].to_numpy(), direction_deg)
    else:
        u, v = dataset["u"].to_numpy(), dataset["v"].to_numpy()
    density = dataset.get("air_density")
    if density is not None:
        if "height" in density.dims:  # it changes by 1 % in 100 m, so one level serves an orbit
            density = density.sel(height=200, method="nearest")
        density = density.broadcast_like(dataset["time"])
    return wind_dataset(dataset["time"].data, dataset["height"], u, v, density)


def _check_layout(dataset: xr.Dataset, origin: object) -> None:
    for name, size in dataset.sizes.items():
        if size > 1 and name not in ("time", "height"):
            raise InputError(f"{origin}: the wind has {size} values of '{name}'; select one place")
    for name, units in _UNITS.items():
        unit = dataset[name].attrs.get("units") if name in dataset else None
        if unit and name_key(str(unit)) not in units:
            raise InputError(f"{origin}: {name} is in '{unit}'; convert it to {units[0]}")
    heights_m, times = np.atleast_1d(dataset["height"]), pd.Index(np.atleast_1d(dataset["time"]))
    if len(heights_m) < 2:
        raise InputError(f"{origin}: wind at one height says nothing of shear; give two or more")
    if heights_m.dtype.kind not in "fiu" or len(set(heights_m[heights_m > 0])) < len(heights_m):
        raise InputError(
            f"{origin}: heights must be distinct numbers above 0, in metres above ground"
        )
    if (
        not isinstance(times, pd.DatetimeIndex)
        or times.empty
        or times.has_duplicates
        or times.hasnans
    ):
        raise InputError(f"{origin}: the time coordinate must hold dates, each of them once")
    for name in set(dataset.data_vars) - {"air_density"}:
        if not {"time", "height"} <= set(dataset[name].dims):
            raise InputError(f"{origin}: {name} must have the dimensions time and height")
