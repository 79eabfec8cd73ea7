"""From a file's series to the rows that the study needs."""

import math
from pathlib import Path

import numpy as np
import pandas as pd
import xarray as xr

from kitevalue.errors import InputError
from kitevalue.inputs.files import InputFiles
from kitevalue.inputs.time.gaps import fill_gaps, find_gaps
from kitevalue.inputs.time.spans import (
    HOUR,
    Span,
    as_spans,
    edges,
    overlapping,
    span_hours,
    span_text,
    time_text,
    with_even_steps,
)
from kitevalue.inputs.time.timeline import Timeline
from kitevalue.inputs.time.years import shifted, year_of, yearly_pieces
from kitevalue.readers.memory import place_in
from kitevalue.readers.time.steps import distinct_hours
from kitevalue.schema.resources import File, WindGridFile

_MOST_LINEAR_HOURS = 3  # beyond which a straight line hides the shape of a day
_MOST_EDGE_HOURS = 72  # by which files of one period differ, through zones and whole weeks
_MOST_FILLED_SHARE = 0.05


def align_to_timeline(
    series: xr.Dataset,
    entry: File,
    files: InputFiles,
    timeline: Timeline,
    may_be_coarser: bool = False,
) -> xr.Dataset:
    """Select the rows that cover the study, at the file's steps, each with `time` and `end`.

    `series` is sorted by time, and may have NaN and missing rows.
    """
    path = files.path(entry.file)
    series = selected_rows(series, entry, files)
    if distinct_hours(*edges(series))[0] < 24:  # days and weeks hardly depend on the clock
        # A table says which clock it had, and every other format is in UTC.
        files.note_clock(entry.file, series.attrs.get("time_zone") != "")
    pieces = yearly_pieces(series, timeline, path) if entry.repeat else []
    needed = [piece.span for piece in pieces] or timeline.spans
    if gaps := find_gaps(series, needed):
        _require_fill(series, gaps, entry, path, timeline)
        series = _fill_with_notes(series, needed, gaps, entry, files)
    series = series.isel(time=overlapping(*edges(series), needed))
    if not may_be_coarser:
        series = _evenly_stepped(series, entry, files, timeline)
    return shifted(series, pieces) if pieces else series


def selected_rows(series: xr.Dataset, entry: File, files: InputFiles) -> xr.Dataset:
    """Return all rows that the entry takes from its file, whatever the study's period."""
    path = files.path(entry.file)
    return year_of(as_spans(series, path), entry.year, path)


def _require_fill(
    series: xr.Dataset, gaps: list[Span], entry: File, path: Path, timeline: Timeline
) -> None:
    longest = max(gaps, key=span_hours)
    if entry.fill and span_hours(longest) <= entry.fill.longest_gap_hours:
        return
    (starts, ends), hours = edges(series), math.ceil(span_hours(longest))
    by_day = hours > _MOST_LINEAR_HOURS and (ends - starts).max() < 24 * HOUR
    # A grid is never interpolated in time, though its first or last step may be held.
    by_day |= isinstance(entry, WindGridFile) and starts[0] < longest[0] < ends[-1]
    method = ", method: nearest_day" if by_day else ""
    fill = f"give its entry `fill: {{longest_gap_hours: {hours}{method}}}`"
    first, last = timeline.spans[0][0], timeline.spans[-1][1]
    if not entry.repeat and (longest[0] < starts[0] or longest[1] > ends[-1]):
        if max(starts[0] - first, last - ends[-1]) <= _MOST_EDGE_HOURS * HOUR:
            keys = [f"`time.start: {time_text(starts[0])}`"] if starts[0] > first else []
            keys += [f"`time.end: {time_text(ends[-1])}`"] if ends[-1] < last else []
            is_fixed = timeline.is_of_years or timeline.is_of_snapshots
            fix = fill if is_fixed else f"set {' and '.join(keys)}, or {fill}"
        elif timeline.is_of_snapshots:
            fix = (
                "give the wind of the network's snapshots or, to use another year's although it "
                "does not match the network's load and weather, add `repeat: yearly`"
            )
        else:
            fix = (
                "give series of one period, or set time.start and time.end within all, or, if "
                "this file holds a whole year, lay it on the study's with `repeat: yearly`"
            )
        raise InputError(
            f"{path}: it runs from {span_text(starts[0], ends[-1])}, but the study needs "
            f"{timeline}; {fix}"
        )
    fix = f"complete the file, or {fill}"
    if not (entry.repeat or timeline.is_of_snapshots) and (
        longest[0] <= first or longest[1] >= last
    ):
        fix += ", or leave the gap out with time.start and time.end"
    if hours == 1 and not series.attrs.get("time_zone") and _is_spring_change(longest[0]):
        # Filling this hour would leave all of summer an hour late.
        zone = "name its zone, like `time_zone: Europe/Berlin`"
        fix = f"if the clock was set forward, {zone}; if not, {fix}"
    clock = " UTC" if series.attrs.get("time_zone") else ""
    count = f", the longest of {len(gaps):,} gaps" if len(gaps) > 1 else ""
    raise InputError(
        f"{_place(path, series, longest)}: there are no values from {span_text(*longest)}{clock} "
        f"({span_hours(longest):.4g} h{count}); {fix}"
    )


def _is_spring_change(time: np.datetime64) -> bool:
    """Tell whether a time is in a weekend's night, when clocks anywhere are set forward."""
    stamp = pd.Timestamp(time)
    return stamp.day_of_week >= 4 and (stamp.hour <= 3 or stamp.hour == 23)


def _place(path: Path, series: xr.Dataset, gap: Span) -> str:
    """Name the column, and the first line in or after the gap."""
    later = series.isel(time=edges(series)[1] > gap[0])
    line = int(later["line"][0]) if "line" in later.coords and later.sizes["time"] else None
    return place_in(path, line, series.attrs.get("column"))


def _fill_with_notes(
    series: xr.Dataset, needed: list[Span], gaps: list[Span], entry: File, files: InputFiles
) -> xr.Dataset:
    assert entry.fill is not None
    longest, hours = max(gaps, key=span_hours), sum(map(span_hours, gaps))
    way = {"linear": "by straight lines", "nearest_day": "from the nearest day"}[entry.fill.method]
    column = f"'{series.attrs['column']}' of " if "column" in series.attrs else ""
    noun, verb = ("gaps", "are") if len(gaps) > 1 else ("gap", "is")
    files.notes.assume(
        f"In {column}{entry.file}, {len(gaps):,} {noun} of {hours:,.4g} h in all {verb} filled "
        f"{way}; the longest lasts {span_hours(longest):,.4g} h from {time_text(longest[0])}."
    )
    if (share := hours / sum(map(span_hours, set(needed)))) > _MOST_FILLED_SHARE:
        files.notes.warn(
            f"In {column}{entry.file}, filled gaps amount to {share:.0%} of the time used."
        )
    return fill_gaps(series, needed, entry.fill, files.path(entry.file))


def _evenly_stepped(
    series: xr.Dataset, entry: File, files: InputFiles, timeline: Timeline
) -> xr.Dataset:
    hours = distinct_hours(*edges(series))
    if timeline.is_of_snapshots and hours[-1] > (shortest := timeline.duration_hours.min()):
        raise InputError(
            f"{files.path(entry.file)}: its step of {hours[-1]:g} h is longer than the network's "
            f"snapshots; give steps of {shortest:g} h or less"
        )
    if hours[-1] > timeline.duration_hours[0]:
        raise InputError(
            f"{files.path(entry.file)}: its step of {hours[-1]:g} h is longer than the study's; "
            f"set time.step_hours to {hours[-1]:g} or more"
        )
    if len(hours) > 1:
        files.notes.assume(
            f"{entry.file} mixes steps of {' and '.join(f'{step:.4g}' for step in hours)} h; each "
            "value holds for its own step."
        )
    return with_even_steps(series)
