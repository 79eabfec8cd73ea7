"""Wind at several heights from a file: a table, or NetCDF."""

import re
from pathlib import Path

import numpy as np
import xarray as xr

from kitevalue.errors import InputError
from kitevalue.readers.table import Table, name_key, read_table
from kitevalue.readers.text import read_bytes
from kitevalue.readers.timestamps import read_times
from kitevalue.readers.wind_dataset import DENSITY_HEIGHT_M, RANGES, UNITS, wind_from_dataset

_COLUMN = re.compile(
    r"(?:wind_?)?(speed|dir|direction|u|v)_?(\d+(?:\.\d+)?)_?m(?:_mean|_avg)?(?:_(.+))?"
)
_DENSITY_COLUMN = re.compile(r"(?:air_?)?density(?:_?(\d+)_?m)?(?:_kg.*)?")
# To pass over such a name in silence would lose a level, the veer or the thin air.
_NEAR_MISS = re.compile(r"(wind_?)?(speed|dir|direction|ws|wd)_?\d.*|air_?dens.*|rho(_.*)?")
_NAMING = "name them like speed_100m, direction_100m, speed_200m, air_density"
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


def wind_from_table(table: Table, one_vane: bool = False) -> xr.Dataset:
    """Columns `speed_100m` with optional `direction_100m`, or `u_100m` and `v_100m`.

    With `one_vane`, a direction at a single height, as a mast has, holds at all heights.
    """
    columns = _columns(table)
    if not ("speed" in columns or {"u", "v"} <= columns.keys()):
        raise table.error(f"no wind columns; {_NAMING}")

    wanted = ["speed", "direction"] if "speed" in columns else ["u", "v"]
    used = [name for name in wanted if name in columns]
    heights_m = sorted(columns[used[0]])
    if one_vane and len(columns.get("direction", ())) == 1:
        columns["direction"] = dict.fromkeys(heights_m, *columns["direction"].values())
    if odd := sorted(set(heights_m) ^ set(columns[used[-1]])):
        raise table.error(
            f"{' and '.join(used)} are not both given at {odd[0]:g} m; give both at every height"
            + (", or no direction at all" if "direction" in used else "")
        )
    dataset = xr.Dataset(
        {name: (("height", "time"), [columns[name][z] for z in heights_m]) for name in used},
        {"time": read_times(table).to_numpy(), "height": heights_m},
    )
    if densities := columns.get("air_density"):
        nearest_m = min(densities, key=lambda height_m: abs(height_m - DENSITY_HEIGHT_M))
        dataset["air_density"] = ("time", densities[nearest_m])
    return wind_from_dataset(dataset, table.path)


def _columns(table: Table) -> dict[str, dict[float, np.ndarray]]:
    """The values of each quantity, by height."""
    columns: dict[str, dict[float, np.ndarray]] = {}
    for name in table.cells.columns:
        key = name_key(name)
        if not set(key.split("_")).isdisjoint(_STATISTICS):
            continue
        if match := _COLUMN.fullmatch(key):
            quantity, height_m = "direction" if match[1] == "dir" else match[1], float(match[2])
            if match[3] and match[3] not in UNITS[quantity]:
                unit = UNITS[quantity][0]
                raise table.error(f"give this in {unit}, not in '{match[3]}'", column=name)
        elif match := _DENSITY_COLUMN.fullmatch(key):
            quantity, height_m = "air_density", float(match[1] or DENSITY_HEIGHT_M)
        elif _NEAR_MISS.fullmatch(key):
            raise table.error(f"this looks like a wind column; {_NAMING}", column=name)
        else:
            continue
        if height_m in columns.setdefault(quantity, {}):
            raise table.error(f"two columns give the {quantity} at {height_m:g} m; keep one")
        columns[quantity][height_m] = table.numbers(name, *RANGES[quantity])
    return columns
