"""A user's own capacity factors, in a column for each bus."""

from dataclasses import replace

import numpy as np
import pandas as pd
import xarray as xr

from kitevalue.errors import suggestion
from kitevalue.inputs.files import InputFiles
from kitevalue.inputs.time.alignment import align_to_timeline
from kitevalue.inputs.time.checks import describe_column
from kitevalue.inputs.time.timeline import Held, Timeline
from kitevalue.readers.time.timestamps import row_times
from kitevalue.runtime.notes import Notes
from kitevalue.schema.network import BusProfiles
from kitevalue.schema.resources import Column


def read_profiles(
    entry: BusProfiles, electric: pd.Index, hosts: pd.Index, files: InputFiles, timeline: Timeline
) -> dict[str, np.ndarray]:
    """Give, for each host that has a column, each step's factor and its part without output."""
    table = files.table(entry.file, entry)
    timed = row_times(table, entry).columns
    columns = [name for name in table.cells.columns if name and name not in timed]
    for name in columns:
        if name not in electric:
            problem = f"no electric bus has this name; remove it, or {suggestion(name, electric)}"
            raise table.error(problem, column=name)
    profiles, apart = {}, replace(files, notes=Notes())
    for bus in hosts.intersection(columns):
        column = _column_of(entry, bus)
        describe_column(files.quantity(column, "profile"), column, apart)
        starts, (factor,) = bus_profile(entry, bus, files, timeline)
        profiles[bus] = np.array([factor, factor == 0])
        if not np.array_equal(starts, timeline.starts):
            rows = xr.Dataset(coords={"time": starts})
            profiles[bus] = np.array([timeline.average(part, rows) for part in profiles[bus]])
    if not any(profile[0].any() for profile in profiles.values()):
        raise table.error(
            f"no bus that may have AWE generates anything in it; add a column like '{hosts[0]}'"
        )
    files.notes.understand(f"{entry.file} has capacity factors for {len(profiles):,} buses.")
    files.notes.assume(*apart.notes.assumptions)
    files.notes.warn(*apart.notes.warnings)
    return profiles


def bus_profile(entry: BusProfiles, bus: str, files: InputFiles, timeline: Timeline) -> Held:
    """Give one bus's factors at the steps of the file."""
    column = _column_of(entry, bus)
    quantity = files.quantity(column, "profile")
    used = quantity.series
    # A row for each snapshot needs no aligning, however uneven the snapshots are.
    if not (np.array_equal(used["time"], timeline.starts) and np.isfinite(used["value"]).all()):
        used = align_to_timeline(used, column.with_defaults(quantity.defaults), files, timeline)
    return Held(used["time"].to_numpy(), used["value"].to_numpy()[None])


def _column_of(entry: BusProfiles, bus: str) -> Column:
    return Column(**entry.model_dump(exclude_unset=True), column=bus)
