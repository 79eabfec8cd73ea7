"""`fetch`: download the ERA5 files of a region and a year, going on from any that are there."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date, timedelta
from pathlib import Path

from awe_profiles.tasks import Progress
from kitevalue.errors import InputError, suggestion
from kitevalue.fetching.area import region_box
from kitevalue.fetching.downloads import Downloads
from kitevalue.fetching.era5 import FIRST_YEAR, LEVELS, Order, Request, month_orders
from kitevalue.fetching.service import RequestTooLargeError, Service
from kitevalue.runtime.progress import progress_display

_DELAY = timedelta(days=6)  # after which ERA5 has a day


@dataclass(frozen=True)
class Fetch:
    """What `fetch` returns.

    Attributes:
        folder: where the files are, or would be.
        requests: one for each file, with its `file` name, and the `dataset` and the `keys` that
            `cdsapi.Client().retrieve` takes. One that the service found too large is given
            as its pieces.
        downloaded: the files that this call added.
        size_gb: of all the files, before compression.
    """

    folder: Path
    requests: list[Request]
    downloaded: list[Path]
    size_gb: float


def fetch(
    out: str | Path,
    *,
    year: int | None = None,
    network: str | Path | None = None,
    outline: str | Path | None = None,
    area: Sequence[float] | None = None,
    levels: str = "model",
    months: Sequence[int] | None = None,
    dry_run: bool = False,
    pause_s: float = 30.0,
    progress: bool = True,
) -> Fetch:
    """Download hourly ERA5 from the Climate Data Store into a folder that a scenario can name.

    Args:
        out: the folder for the files.
        year: the calendar year.
        network: a PyPSA network. Its electric buses give the area and its snapshots the year and
            the months, where those are not given.
        outline: a GeoJSON file of the region.
        area: in place of `outline`, its north, west, south and east edge in degrees.
        levels: "model" (up to 1 km, slow), "pressure" (coarse), or "single" (10 and 100 m).
        months: numbers from 1 to 12; by default all.
        dry_run: only build the requests, which needs no cdsapi, key or network.
        pause_s: the wait before another try, and the longest between two looks at a job.
        progress: whether to show progress on stderr.

    Returns:
        The requests, their size, and the files that are new.

    Raises:
        InputError: an argument, the folder, the key or the licence is wrong.
        SolveError: the service or the connection failed. The same call goes on from there.
    """
    if levels not in LEVELS:
        raise InputError(f"levels '{levels}' are unknown; {suggestion(levels, LEVELS)}")
    if not 0 <= pause_s <= 3600:
        raise InputError(f"the pause is {pause_s} s; give 0 to 3600")
    if network is not None:
        from kitevalue.fetching.network import NetworkExtent  # slow to import

        extent = NetworkExtent.of(Path(network).expanduser())
        area = extent.area() if outline is None and area is None else area
        year = year or extent.year()
        months = months or extent.months.get(year)
    if year is None:
        raise InputError("give the year, or a network to take it from")
    folder, box = Path(out), region_box(outline, area)
    orders = [
        order
        for month in _months(year, months)
        for order in month_orders(levels, box, int(year), month)
    ]
    downloaded: list[Path] = []
    if not dry_run:
        downloads = Downloads(folder, {"year": int(year), "area": list(box), "levels": levels})
        pieces = [piece for order in orders for piece in downloads.pieces(order)]
        if missing := [piece for piece in pieces if not downloads.has(piece)]:
            with progress_display(progress) as report:
                files = _download(missing, downloads, Service(pause_s), report)
            downloaded = [folder / file for file in files]
        orders = [piece for order in orders for piece in downloads.pieces(order)]
    return Fetch(
        folder,
        [Request(order.file, order.dataset, order.keys) for order in orders],
        downloaded,
        4e-9 * sum(order.values_per_variable * len(order.variables) for order in orders),
    )


def _months(year: int, months: Sequence[int] | None) -> list[int]:
    chosen = range(1, 13) if months is None else months
    if not len(chosen) or not all(month in range(1, 13) for month in chosen):
        raise InputError(f"the months are {list(chosen)}; give numbers from 1 to 12")
    last = (date.today() - _DELAY).replace(day=1) - timedelta(days=1)
    is_over = (year, max(chosen)) <= (last.year, last.month)
    if not (is_over and year >= FIRST_YEAR):
        raise InputError(
            f"ERA5 has whole months from {FIRST_YEAR}-01 to {last:%Y-%m}, and so not all that is "
            f"asked of {year}; choose another year, or name the months"
        )
    return sorted({int(month) for month in chosen})


def _download(
    orders: list[Order], downloads: Downloads, service: Service, progress: Progress
) -> list[str]:
    """Download the orders, halving any that is too large, and return the names of the files.

    One job runs at a time, as ECMWF asks: a user with many goes to the back of the queue.
    """
    waiting, files = list(orders), list[str]()

    def tell(state: str) -> None:
        progress(f"ERA5 files ({state})", len(files), len(files) + len(waiting))

    while waiting:
        order = waiting[0]
        try:
            job = downloads.job(order)
            if job is None or not service.has(order, job):
                downloads.note_job(order, job := service.submit(order))
            with downloads.receiving(order) as path:
                service.download(order, job, path, tell)
        except RequestTooLargeError as error:
            if len(order.days) == 1:
                raise InputError(
                    f"{error}; this is a single day, so fetch a smaller area or other levels "
                    "into a new folder"
                ) from error
            waiting[:1] = downloads.split(order)
        else:
            files.append(waiting.pop(0).file)
    tell("finished")
    return files
