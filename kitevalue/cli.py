"""The command line. Each command is a thin call of the function of the same name."""

import gc
import json
import os
import sys
import traceback
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, TypeVar

import typer

import kitevalue
from kitevalue.errors import InputError, SolveError
from kitevalue.readers.yaml_tree import require_file_limits
from kitevalue.runtime.atomic import NO_ROOM
from kitevalue.settings import SOLVE_BUDGET

if TYPE_CHECKING:
    from kitevalue.results.comparison import Comparison
    from kitevalue.results.run import Results

app = typer.Typer(
    help="What may airborne wind energy (AWE) cost in a region and still earn its place?",
    epilog="Add --debug to any command to see the traceback of an error.",
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)

Number = TypeVar("Number", int, float)
Scenario = Annotated[
    str,
    typer.Argument(
        help="A YAML file, a PyPSA network, or a bundled name: denmark-today, denmark (the "
        "setting of Malz's thesis), denmark-kites, denmark-pathway, germany, three-regions, "
        "europe, thesis-se2, thesis-ie, thesis-es3, thesis-hu."
    ),
]
Settings = Annotated[
    list[str] | None,
    typer.Option("--set", metavar="KEY.PATH=VALUE", help="Change a key; may be repeated."),
]
Folder = Annotated[Path | None, typer.Option(help="[default: NAME-results, beside the file]")]
Workers = Annotated[
    int | None, typer.Option(help="Processes for flight solves and studies [default: all cores].")
]
Full = Annotated[bool, typer.Option("--full", help="Print the studies' tables too.")]
Scheduler = Annotated[
    str | None, typer.Option(metavar="ADDRESS", help="A Dask scheduler, in place of --workers.")
]


@app.command()
def run(
    scenario: Scenario = "denmark",
    out: Folder = None,
    settings: Settings = None,
    workers: Workers = None,
    scheduler: Scheduler = None,
    full: Full = False,
) -> None:
    """Find what AWE may cost, its marginal system value (MSV), and the gap to what it costs."""
    folder = out or _results_folder(scenario)
    results = kitevalue.run(
        scenario, folder, overrides=_overrides(settings), workers=workers, scheduler=scheduler
    )
    from kitevalue.report.run.page import msv_text  # after any refusal, as it is slow

    _conclude(results, msv_text(results) if full else "", folder)


@app.command()
def check(scenario: Scenario = "denmark", settings: Settings = None) -> None:
    """Validate every input of a scenario, and solve nothing."""
    checked = kitevalue.check(scenario, overrides=_overrides(settings))
    _warn(checked.warnings)
    print(*checked.summary, "All inputs are valid.", sep="\n")


@app.command()
def init(
    folder: Annotated[
        Path | None, typer.Argument(help="Where to put it [default with --network: here].")
    ] = None,
    network: Annotated[Path | None, typer.Option(help="A PyPSA network to value AWE in.")] = None,
    wind: Annotated[Path | None, typer.Option(help="The weather for that network.")] = None,
) -> None:
    """Write a commented scenario to start from: an example, or one for your network."""
    if folder is None and network is None:
        raise InputError("name a folder for the example, or a PyPSA network with --network")
    path = kitevalue.init(folder or Path(), network=network, wind=wind)
    print(f"Wrote {path}. Edit it, then: kitevalue run {path}")


@app.command()
def compare(
    runs: Annotated[list[Path], typer.Argument(help="Two or more folders that `run` wrote.")],
    out: Annotated[Path | None, typer.Option(help="A folder for tables and a report.")] = None,
    names: Annotated[
        list[str] | None, typer.Option("--name", help="One for each run [default: its folder's].")
    ] = None,
    full: Full = False,
) -> None:
    """Set runs side by side, and list what differs between them."""
    from kitevalue.report.comparison.page import comparison_text

    comparison = kitevalue.compare(runs, out, names=names)
    _conclude(comparison, comparison_text(comparison) if full else "", out)


@app.command()
def export(
    results: Annotated[
        Path,
        typer.Argument(help="A folder that `run` or `compare` wrote; for figures, `farm` too."),
    ],
    format: Annotated[
        str, typer.Option(help="docx (a brief), excel, pypsa, profiles, iamc, lp, mps; svg or png.")
    ],
    out: Annotated[Path | None, typer.Option(help="[default: in that folder]")] = None,
    technology: Annotated[str | None, typer.Option(help="The AWE design, of several.")] = None,
    share: Annotated[float | None, typer.Option(help="AWE's share [default: the lowest].")] = None,
    year: Annotated[int | None, typer.Option(help="The year that IAMC tables state.")] = None,
    capacity: Annotated[
        float | None, typer.Option(metavar="MW", help="AWE's capacity, in place of its share.")
    ] = None,
    period: Annotated[
        int | None, typer.Option(metavar="YEAR", help="Of a pathway: when that AWE is built.")
    ] = None,
) -> None:
    """Write a brief to send, files for other tools, or figures for a paper."""
    exported = kitevalue.export(
        results,
        format,
        out,
        technology=technology,
        share=share,
        year=year,
        capacity_mw=capacity,
        period=period,
    )
    _warn(exported.warnings)
    print(*(f"Wrote {path}" for path in exported.files), sep="\n")


@app.command()
def power(
    wing: Annotated[
        str,
        typer.Argument(
            help="A YAML file, a power curve, or a bundled name: drag-666kw, drag-2mw, "
            "m600-as-built, ap2, pumping-500kw, soft-100m2, skysails-pn14, m600-makani, and "
            "task48-100kw, -500kw, -1000kw or -2000kw."
        ),
    ],
    wind: Annotated[
        Path | None, typer.Option(help="Wind at several heights: a file, a folder or a pattern.")
    ] = None,
    latitude: Annotated[float | None, typer.Option(help="Of the place in it, in degrees.")] = None,
    longitude: Annotated[float | None, typer.Option(help="Likewise.")] = None,
    terrain: Annotated[float | None, typer.Option(help="Its height above the sea in m.")] = None,
    height: Annotated[float | None, typer.Option(help="In m, of wind that states none.")] = None,
    shear_exponent: Annotated[
        float | None, typer.Option(help="To assume, for wind at one height.")
    ] = None,
    time_zone: Annotated[str | None, typer.Option(help="Of its stamps, like UTC+1.")] = None,
    dates: Annotated[str | None, typer.Option(help="day_first or month_first.")] = None,
    decimal: Annotated[str | None, typer.Option(help="point or comma.")] = None,
    stamp: Annotated[
        str | None, typer.Option(help="What a stamp marks of its step: start, middle or end.")
    ] = None,
    fill: Annotated[
        float | None, typer.Option(metavar="HOURS", help="Fill gaps up to this length.")
    ] = None,
    read: Annotated[
        list[str] | None,
        typer.Option(
            metavar="'KEY: VALUE'",
            help="Any key that says how to read a wind site, like 'header_line: 3'; may be "
            "repeated.",
        ),
    ] = None,
    speeds: Annotated[str | None, typer.Option(help="Speeds at 100 m in m/s, like 4,6,8.")] = None,
    shear: Annotated[
        float | None, typer.Option(help="Their shear exponent [default: 0.15].")
    ] = None,
    roughness: Annotated[
        float | None, typer.Option(help="In place of the shear, a log law's roughness in m.")
    ] = None,
    air_density: Annotated[
        float | None, typer.Option(help="Theirs in kg/m³ [default: 1.225].")
    ] = None,
    settings: Settings = None,
    method: Annotated[
        str | None, typer.Option(help="ocp (default for --speeds) or surrogate (for --wind).")
    ] = None,
    out: Annotated[Path | None, typer.Option(help="The CSV file [default: print it].")] = None,
    awesio: Annotated[
        Path | None, typer.Option(help="A YAML file for the curve in awesIO.")
    ] = None,
    orbit: Annotated[
        Path | None, typer.Option(help="A CSV file for the course of each cycle.")
    ] = None,
    plot: Annotated[Path | None, typer.Option(help="An HTML file that shows them in 3-D.")] = None,
    solve_budget: Annotated[
        int, typer.Option(help="How many profiles far from the surrogate's samples to solve.")
    ] = SOLVE_BUDGET,
    training_minutes: Annotated[
        float | None,
        typer.Option(help="How long a new wing's surrogate may train [default: 10 or 30]."),
    ] = None,
    workers: Workers = None,
    scheduler: Scheduler = None,
) -> None:
    """Compute one unit's power, unsmoothed, for a wind series or a list of speeds."""
    from kitevalue.inputs.overrides import parse_keys, with_option
    from kitevalue.readers.weather.finding import require_table_limits

    numbers = _numbers("--speeds", speeds, float, "4,6.5,8")
    if wind and not read:  # whose keys may name another separator
        require_table_limits(wind)
    try:
        table = kitevalue.power(
            wing,
            wind=wind,
            latitude_deg=latitude,
            longitude_deg=longitude,
            terrain_m=terrain,
            height_m=height,
            shear_exponent=shear_exponent,
            time_zone=time_zone,
            dates=dates,
            decimal=decimal,
            stamp=stamp,
            fill=fill,
            reading=parse_keys(read or []),
            speeds=numbers,
            shear=shear,
            roughness=roughness,
            air_density=air_density,
            overrides=_overrides(settings),
            method=method,
            out=out,
            awesio=awesio,
            orbit=orbit,
            plot=plot,
            solve_budget=solve_budget,
            training_minutes=training_minutes,
            workers=workers,
            scheduler=scheduler,
        )
    except InputError as error:
        raise InputError(with_option(str(error)) if wind else str(error)) from error
    _warn(map(with_option, table.attrs["warnings"]))
    if out is None:
        print(table.to_csv(index=False, lineterminator="\n"), end="")
    else:
        print(f"Wrote {len(table):,} rows to {out}; mean power {table['power_kw'].mean():,.1f} kW.")


@app.command()
def farm(
    farm: Annotated[
        str,
        typer.Argument(help="A YAML file, montalegre, egmond-aan-zee, offshore-search or jutland."),
    ],
    out: Folder = None,
    settings: Settings = None,
) -> None:
    """Design a farm or take a given one, and find its wakes, smoothing and cost."""
    folder = out or _results_folder(farm)
    results = kitevalue.farm(farm, folder, overrides=_overrides(settings))
    from kitevalue.report.farm.sweep import sweeps  # after any refusal, as these are slow
    from kitevalue.report.farm.terminal import farm_text

    texts = [farm_text(results.summary), *(section.text for section in sweeps(results))]
    _finish(results.warnings, "\n\n".join(texts), folder)


@app.command()
def fit(
    wing: Annotated[str, typer.Argument(help="A rigid pumping wing: a YAML file, or ap2.")],
    log: Annotated[str, typer.Argument(help="The flight log, a CSV file.")],
    out: Folder = None,
    settings: Settings = None,
) -> None:
    """Fit the flight model to a measured flight, and predict its tether force and power."""
    from kitevalue.report.fit.page import fit_text

    folder = out or _results_folder(log)
    results = kitevalue.fit(wing, log, folder, overrides=_overrides(settings))
    _finish(results.warnings, fit_text(results.summary), folder)


@app.command()
def fetch(
    out: Annotated[Path, typer.Argument(help="The folder for the downloads.")],
    year: Annotated[int | None, typer.Option(help="[default: that of the network]")] = None,
    network: Annotated[
        Path | None, typer.Option(help="A PyPSA network, for the area, the year and the months.")
    ] = None,
    outline: Annotated[Path | None, typer.Option(help="GeoJSON, GeoPackage or shapefile.")] = None,
    area: Annotated[
        str | None, typer.Option(metavar="N,W,S,E", help="In place of that, a box in degrees.")
    ] = None,
    levels: Annotated[str, typer.Option(help="model, pressure or single.")] = "model",
    months: Annotated[str | None, typer.Option(help="Like 1,2 [default: all].")] = None,
    dry_run: Annotated[bool, typer.Option("--dry-run", help="Only print the requests.")] = False,
) -> None:
    """Download a year of ERA5 for a region, or go on with an unfinished download."""
    fetched = kitevalue.fetch(
        out,
        year=year,
        network=network,
        outline=outline,
        area=_numbers("--area", area, float, "57.75,8,54.5,12.75"),
        levels=levels,
        months=_numbers("--months", months, int, "1,2"),
        dry_run=dry_run,
    )
    for request in fetched.requests if dry_run else ():
        print(f"{request.file} from {request.dataset}: {json.dumps(request.keys)}")
    done = "would be fetched" if dry_run else f"are there, {len(fetched.downloaded)} of them new"
    print(f"{len(fetched.requests)} files of about {fetched.size_gb:.2g} GB in all {done}.")


def _numbers(
    option: str, text: str | None, kind: Callable[[str], Number], example: str
) -> list[Number] | None:
    try:
        return None if text is None else [kind(part) for part in text.split(",")]
    except ValueError:
        raise InputError(
            f"{option} {text}: write numbers with commas between, like {example}"
        ) from None


def _results_folder(name_or_path: str) -> Path:
    return Path(name_or_path).parent / f"{Path(name_or_path).stem}-results"


def _overrides(settings: list[str] | None) -> dict[str, Any]:
    from kitevalue.inputs.overrides import parse_overrides

    return parse_overrides(settings or [])


def _conclude(results: "Results | Comparison", details: str, folder: Path | None) -> None:
    """End with the verdict, after any details. Without those, the warnings are fitted to it."""
    from kitevalue.report import terminal
    from kitevalue.report.verdict import verdict_of

    verdict = f"\n{terminal.verdict_text(verdict_of(results))}\n"
    hint = [] if details else ["Add --full to print the studies' tables too."]
    end = "\n".join(
        [*hint, *([f"Report: {(folder / 'report.html').absolute()}"] if folder else [])]
    )
    warnings = list(dict.fromkeys(results.warnings))
    if not details:
        room = terminal.MOST_LINES - terminal.height(verdict) - terminal.height(end)
        warnings = terminal.fitted_warnings(warnings, room)
    print(f"{details}\n{verdict}" if details else verdict, flush=True)
    _warn(warnings)
    print(end)


def _finish(warnings: Iterable[str], summary: str, folder: Path | None) -> None:
    _warn(warnings)
    print(summary + (f"\n\nReport: {(folder / 'report.html').absolute()}" if folder else ""))


def _warn(warnings: Iterable[str]) -> None:
    for warning in warnings:
        print(f"warning: {warning}", file=sys.stderr)


def main() -> None:
    """Exit with 0 on success, 2 on bad input, and 1 where a solve fails."""
    arguments = [argument for argument in sys.argv[1:] if argument != "--debug"]
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="replace")  # not every console has € or ²
    # Arrow's own allocator reserves a gigabyte of addresses, which `ulimit -v` counts as used.
    os.environ.setdefault("ARROW_DEFAULT_MEMORY_POOL", "system")
    gc.set_threshold(10_000)  # the default of 700 slows the imports with many collections
    try:
        if arguments[1:]:  # a file beyond the limits of YAML is refused before any slow import
            require_file_limits(Path(arguments[1]))
        app(arguments, prog_name="kitevalue")
    except Exception as error:
        if "--debug" in sys.argv:
            traceback.print_exc()
        message = f"unexpected {error!r}; --debug shows where"
        if isinstance(error, InputError | SolveError):
            message = str(error)
        elif isinstance(error, MemoryError):
            message = "out of memory; raise time.step_hours, or use fewer --workers"
        elif isinstance(error, OSError) and error.errno in NO_ROOM:
            place = error.filename or "the output or a temporary file"
            message = f"cannot write {place} ({error.strerror}); free some space"
        print(f"error: {message}", file=sys.stderr)
        gc.freeze()  # spares the exit a collection of all that was imported
        sys.exit(2 if isinstance(error, InputError) else 1)
