"""What the model holds and the PyPSA export leaves out, found by watching both being built.

A key or a series is left out if building the model reads it and drafting the network does not. A
family of constraints is left out unless it is listed here, so a new one is named from the start.
"""

from collections.abc import Callable, Mapping
from copy import copy
from dataclasses import is_dataclass, replace
from typing import Any

import pyomo.environ as pyo
import xarray as xr
from pydantic import BaseModel

from kitevalue.exports.linear_program import model_of
from kitevalue.exports.points import Point

# By their names in the Pyomo model. The network's parts or solve_network.py stand for each.
_CARRIED_CONSTRAINTS = {
    *("balance", "firm_available", "solar_available", "build_limits", "max_delayed"),
    *("wind_total", "wind_available", "land", "awe_energy", "awe_capacity"),
    *("min_load", "max_load", "max_online", "start", "start_time"),
    *("hydro_capacity", "reservoir", "storage_balance", "max_charge", "max_level"),
    *("firm_power", "firm_energy", "firm_sum", "firm_margin", "max_flow", "link_limits"),
    *("emission_sum", "carbon_cap", "regional_carbon_cap", "non_renewable_sum", "renewable_share"),
    *("awe_total", "vintages", "growth", "carbon_budget"),
}


def omissions(point: Point, draft_network: Callable[[Point], object]) -> list[str]:
    """Name each key, series and family of constraints that `draft_network` does not carry."""
    reads: set[str] = set()
    point = replace(point, system=_recording(point.system, "", reads))
    model = model_of(point)
    read_by_model = reads.copy()
    reads.clear()
    draft_network(point)
    families = {rows.local_name for rows in model.component_objects(pyo.Constraint) if len(rows)}
    return [
        *sorted(read_by_model - reads),
        *(f"the constraint {family}" for family in sorted(families - _CARRIED_CONSTRAINTS)),
    ]


def _recording(part: Any, path: str, reads: set[str]) -> Any:
    """Copy a part of a system, so that reading a key or a series adds its path to `reads`."""
    if isinstance(part, xr.Dataset):
        return _recording_series(part, reads)
    if isinstance(part, Mapping):
        return {name: _recording(value, f"{path}{name}.", reads) for name, value in part.items()}
    if not (isinstance(part, BaseModel) or is_dataclass(part)):
        return part
    values = vars(part)
    paths = {key: path + key for key in values if _is_in_use(part, key)}

    def read(self: Any, key: str) -> Any:
        if key in paths:
            reads.add(paths[key])
        return object.__getattribute__(self, key)

    twin = copy(part)
    vars(twin).update({key: _recording(values[key], f"{path}{key}.", reads) for key in values})
    # A subclass, since the features choose plant by its class, and properties read keys too.
    subclass = type("Recording", (type(part),), {"__getattribute__": read, "__module__": __name__})
    object.__setattr__(twin, "__class__", subclass)
    return twin


def _recording_series(series: xr.Dataset, reads: set[str]) -> xr.Dataset:
    """Record series without their region, since those of the steps are read from any one."""

    class RecordingSeries(xr.Dataset):
        __slots__ = ()

        def __getitem__(self, name: Any) -> Any:
            if isinstance(name, str) and name in series.data_vars:
                reads.add(f"the series {name}")
            return series[name]

    return RecordingSeries(series.data_vars, series.coords)


def _is_in_use(part: Any, key: str) -> bool:
    """Tell whether a key can have an effect, which one left at a default of zero or none cannot."""
    value = getattr(part, key)
    if isinstance(part, BaseModel):
        return bool(value) or value != type(part).model_fields[key].default
    return value is not None
