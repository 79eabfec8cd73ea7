"""A user's own capacity factors, in a column for each bus."""

from dataclasses import replace

import numpy as np
import pandas as pd

from kitevalue.errors import suggestion
from kitevalue.inputs.files import InputFiles
from kitevalue.inputs.time.alignment import align_to_timeline
from kitevalue.inputs.time.checks import describe_column
from kitevalue.inputs.time.timeline import Timeline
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
        column = Column(**entry.model_dump(exclude_unset=True), column=bus)
        quantity = files.quantity(column, "profile")
        describe_column(quantity, column, apart)
        factor = quantity.series["value"].to_numpy()
        # A row for each snapshot needs no averaging, however uneven the snapshots are.
        if np.array_equal(quantity.series["time"], timeline.starts) and np.isfinite(factor).all():
            profiles[bus] = np.array([factor, factor == 0])
            continue
        column = column.with_defaults(quantity.defaults)
        used = align_to_timeline(quantity.series, column, files, timeline)
        factor = used["value"].to_numpy()
        profiles[bus] = np.array([timeline.average(part, used) for part in (factor, factor == 0)])
    if not any(profile[0].any() for profile in profiles.values()):
        raise table.error(
            f"no bus that may have AWE generates anything in it; add a column like '{hosts[0]}'"
        )
    files.notes.understand(f"{entry.file} has capacity factors for {len(profiles):,} buses.")
    files.notes.assume(*apart.notes.assumptions)
    files.notes.warn(*apart.notes.warnings)
    return profiles
