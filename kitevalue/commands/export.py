"""`export`: a run's results as a brief or as another tool's files, and any report's figures."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from importlib.util import find_spec
from pathlib import Path

from kitevalue.errors import InputError, suggestion
from kitevalue.exports.destination import main_file, names_a_file, write_files
from kitevalue.exports.excel.workbook import write_workbook
from kitevalue.exports.iamc import write_iamc
from kitevalue.exports.linear_program import write_program
from kitevalue.exports.points import point_of, require_design, require_known_keys
from kitevalue.exports.profiles import write_profiles
from kitevalue.exports.pypsa.hand_back import Offer, write_users_network
from kitevalue.exports.pypsa.network import write_network
from kitevalue.report.brief import brief_of
from kitevalue.report.comparison.page import comparison_page
from kitevalue.report.farm.page import farm_page
from kitevalue.report.names import identifiers
from kitevalue.report.page import Page
from kitevalue.report.run.page import run_page
from kitevalue.report.run.view import RunView
from kitevalue.results import comparison, farm
from kitevalue.results.comparison import Comparison
from kitevalue.results.farm import FarmResults
from kitevalue.results.run import Results
from kitevalue.results.run_files import open_results
from kitevalue.runtime.notes import Notes

_OF_A_POINT = ("technology", "share", "capacity", "period")
# Each format's file by default, and the options that it takes.
FORMATS = {
    "pypsa": ("network.nc", _OF_A_POINT),
    "profiles": ("profiles.csv", ("technology",)),
    "iamc": ("iamc.csv", ("technology", "share", "year")),
    "docx": ("brief.docx", ()),
    "excel": ("results.xlsx", ()),
    "lp": ("model.lp", _OF_A_POINT),
    "mps": ("model.mps", _OF_A_POINT),
    "svg": ("", ()),
    "png": ("", ()),
}
_DOCUMENTS = ("docx", "excel")
_Reported = Results | FarmResults | Comparison


@dataclass(frozen=True)
class Export:
    """What `export` returns."""

    files: list[Path]  # the main one first
    warnings: list[str]  # what could not be carried


def export(
    results: Results | FarmResults | Comparison | str | Path,
    format: str,
    out: str | Path | None = None,
    *,
    technology: str | None = None,
    share: float | None = None,
    year: int | None = None,
    capacity_mw: float | None = None,
    period: int | None = None,
) -> Export:
    """Write a run's results as a brief, or for another tool. It solves nothing.

    Args:
        results: the results, or the folder that they were written to.
        format: pypsa, profiles, iamc, lp or mps; docx for a brief and excel for a workbook, which
            a comparison has too; or svg or png for the figures of any report.
        out: a file or a folder; by default the folder `export` among the results.
        technology: the AWE design. Where there are several, pypsa, lp and mps need it. For a
            pathway with no `period`, they take it at its stated costs, and by default no AWE.
        share: AWE's share. By default pypsa, lp and mps take the lowest, and iamc takes all.
        year: for iamc, the year that the run stands for.
        capacity_mw: for pypsa, lp and mps, AWE's capacity in place of its share.
        period: for pypsa, lp and mps, the period of a pathway in which that AWE is built.

    Returns:
        The files that were written, and warnings of what they leave out.

    Raises:
        InputError: an argument is wrong, PyPSA is missing, or a file is in the way.
    """
    options = {"technology": technology, "share": share, "year": year}
    _require_usable(format, options | {"capacity": capacity_mw, "period": period})
    notes = Notes()
    if format in ("svg", "png"):
        return Export(_export_figures(results, format, out, notes), notes.warnings)
    results = _opened(Path(results)) if isinstance(results, str | Path) else results
    if isinstance(results, Results):
        results = RunView.of(results)
        require_known_keys(results)
    if format in _DOCUMENTS and not isinstance(results, FarmResults):
        main = main_file(out, results.folder, FORMATS[format][0])
        written = write_files(main, partial(_write_document, results, format, notes))
        return Export(written, notes.warnings)
    if not isinstance(results, RunView):
        others = "docx, excel, svg" if isinstance(results, Comparison) else "svg"
        raise InputError(f"--format {format} needs the results of a run; try {others} or png")
    require_design(results, technology)
    write: Callable[[Path], None]
    if format == "profiles":
        write = partial(write_profiles, results, technology, notes)
    elif format == "iamc" and results.scenario.network:
        raise InputError(
            "IAMC's variables need each plant's fuel, which a network's carriers do not tell; use "
            "--format excel, or export the network and use your own workflow's tables"
        )
    elif format == "iamc":
        write = partial(write_iamc, results, technology, share, year, notes)
    elif results.scenario.network:
        if format != "pypsa":
            raise InputError(
                "the program of a network is PyPSA's; export it with --format pypsa, and write "
                "that with PyPSA's optimize.create_model().to_file"
            )
        offer = Offer(technology, share, capacity_mw, period)
        write = partial(write_users_network, results, offer, notes)
    else:
        point = point_of(results, technology, share, capacity_mw, period)
        if point.awe is not None:
            technology, share, capacity_mw = point.awe, point.share, point.awe_mw
        if results.periods:
            notes.warn(
                f"This is the pathway {point.case}, and its optimum is the present cost of all "
                "periods. --technology, or --period with --capacity or --share, chooses another."
            )
        if format == "pypsa":
            write = partial(write_network, point, notes)
        else:
            write = partial(write_program, point, format)
    name = _file_name(results, format, technology, period, share, capacity_mw)
    return Export(write_files(main_file(out, results.folder, name), write), notes.warnings)


def _require_usable(format: str, options: dict[str, object]) -> None:
    if format not in FORMATS:
        raise InputError(f"--format {format}: this is unknown; {suggestion(format, FORMATS)}")
    for option, value in options.items():
        if value is not None and option not in FORMATS[format][1]:
            raise InputError(f"--{option} has no effect on the format {format}; leave it out")
    if format == "pypsa" and find_spec("pypsa") is None:
        raise InputError("PyPSA is not installed; add it with: pip install 'pypsa>=1.0'")


def _file_name(
    results: Results,
    format: str,
    technology: str | None,
    period: int | None,
    share: float | None,
    capacity_mw: float | None,
) -> str:
    """Name the file after its point, so that the export of one does not replace another's."""
    default = Path(FORMATS[format][0])
    parts = [default.stem]
    if results.scenario.network and format == "pypsa":
        parts = [Path(results.manifest["network"]["path"]).stem, "awe"]
    if technology is not None:
        parts.append(identifiers(results.scenario.technologies)[technology])
    if period is not None:
        parts.append(str(period))
    if capacity_mw is not None:
        parts.append(f"{round(capacity_mw, 6) + 0.0:.8g}mw")
    elif share is not None:
        parts.append(f"{share:.12g}")
    return "-".join(parts) + default.suffix


def _write_document(results: Results | Comparison, format: str, notes: Notes, path: Path) -> None:
    if format == "excel":
        write_workbook(results, path)
    else:
        from kitevalue.exports.word import write_brief  # Matplotlib is slow to import

        write_brief(brief_of(results), notes, path)


def _export_figures(
    source: _Reported | str | Path, format: str, out: str | Path | None, notes: Notes
) -> list[Path]:
    """Write the figures, and list their files with the report's first figure first."""
    from kitevalue.exports.figures import write_figures  # Matplotlib is slow to import

    if out is not None and names_a_file(Path(out), (".svg", ".png")):
        raise InputError(f"{out}: each figure gets a file of its own; name a folder")
    results = _opened(Path(source)) if isinstance(source, str | Path) else source
    if not (charts := _page(results).charts):
        raise InputError("these results have no figure, since nothing in them was solved")
    main = main_file(out, results.folder, f"{next(iter(charts))}.{format}")
    return write_files(main, partial(write_figures, charts, notes))


def _opened(folder: Path) -> _Reported:
    if farm.FOLDER.find_record(folder):
        return farm.open_farm(folder)
    if comparison.FOLDER.find_record(folder):
        return comparison.open_comparison(folder)
    return open_results(folder)


def _page(results: _Reported) -> Page:
    if isinstance(results, FarmResults):
        return farm_page(results)
    return comparison_page(results) if isinstance(results, Comparison) else run_page(results)
