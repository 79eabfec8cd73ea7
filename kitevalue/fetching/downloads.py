"""The folder of a fetch. A file gets its name only once it holds all that was asked for.

A file with its recorded hash is kept, and any other is fetched again. A job that is still queued is
taken up, so that it keeps its place. The folder of another year, area or kind of level is refused.
"""

import json
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr

from kitevalue.errors import InputError, SolveError
from kitevalue.fetching.era5 import Order, Request
from kitevalue.results.folders import FolderKind, file_hash
from kitevalue.runtime import atomic

FOLDER = FolderKind("fetch", "kitevalue fetch", ".kitevalue-fetch.json", "", 1)


class Downloads:
    """Keep the record of what is `asked` for, and of each file's job, hash or split."""

    def __init__(self, folder: Path, asked: dict[str, Any]) -> None:
        FOLDER.require_free(folder)
        self._folder = folder
        self._record = {"format": FOLDER.format, "kind": FOLDER.mark, "asked": asked, "files": {}}
        # A first try that got no job, as with a wrong key, binds the folder to nothing.
        if FOLDER.find_record(folder) and (record := FOLDER.record(folder)).get("files"):
            if record.get("asked") != asked:
                raise InputError(
                    f"{folder}: this holds another fetch, {record.get('asked')}; choose another "
                    f"folder for {asked}"
                )
            self._record = record
        self._files: Any = self._record["files"]

    def has(self, request: Request) -> bool:
        path, entry = self._folder / request.file, self._files.get(request.file, {})
        return path.is_file() and entry == _finished(request, path)

    def pieces(self, order: Order) -> list[Order]:
        """Return the orders that stand for this one: itself, unless it has been split."""
        if self._files.get(order.file) != {"keys": order.keys, "split": True}:
            return [order]
        return [piece for half in order.halves() for piece in self.pieces(half)]

    def split(self, order: Order) -> list[Order]:
        """Replace an order by its halves, for this fetch and for any that resumes it."""
        # A damaged file of the whole period would give the halves' hours a second time.
        (self._folder / order.file).unlink(missing_ok=True)
        self._note(order, {"keys": order.keys, "split": True})
        return order.halves()

    def job(self, request: Request) -> str | None:
        entry = self._files.get(request.file, {})
        return entry.get("job") if entry.get("keys") == request.keys else None

    def note_job(self, request: Request, job: str | None) -> None:
        self._note(request, {"keys": request.keys, "job": job})

    @contextmanager
    def receiving(self, request: Order) -> Iterator[Path]:
        """Give the path to download to, and check and record the file afterwards."""
        with atomic.staged(self._folder) as scratch:
            yield (path := scratch / f"{request.file}.partial")
            if fault := _fault(request, path):
                self.note_job(request, None)
                raise SolveError(
                    f"{request.file}: the service sent a file that {fault}; if the month is "
                    "recent, it may not be complete yet, so try again later"
                )
            self._note(request, _finished(request, path))
            path.replace(scratch / request.file)

    def _note(self, request: Request, entry: dict[str, Any]) -> None:
        self._files[request.file] = entry
        atomic.write_text(self._folder / FOLDER.record_file, json.dumps(self._record))


def _finished(request: Request, path: Path) -> dict[str, Any]:
    return {"keys": request.keys, "sha256": file_hash(path)}


def _fault(request: Order, path: Path) -> str | None:
    first_hour = np.datetime64(f"{request.month}-{request.days[0]:02d}", "h")
    hours = first_hour + np.arange(request.hours)
    box = request.box
    try:
        with xr.open_dataset(path, engine="netcdf4") as dataset:
            if missing := [name for name in request.variables if name not in dataset]:
                return f"lacks {', '.join(missing)}"
            times = dataset["valid_time" if "valid_time" in dataset.coords else "time"].to_numpy()
            if not np.array_equal(times, hours):
                return f"has {np.isin(hours, times).sum()} of the {len(hours)} hours asked for"
            latitudes, longitudes = dataset["latitude"], dataset["longitude"]
            offsets = np.array([latitudes[0], longitudes[0], latitudes[-1], longitudes[-1]]) - box
            if np.abs((offsets + 180) % 360 - 180).max() > 1e-3:
                return "is of another area"
            if any(dataset[name].size < request.values_per_variable for name in request.variables):
                return "lacks some levels or cells"
    except (OSError, ValueError, LookupError):
        return "is not the NetCDF that was asked for"
    return None
