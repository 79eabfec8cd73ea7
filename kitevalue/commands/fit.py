"""`fit`: how well a wing's model predicts the force and power of a measured flight."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from awe_profiles.awe_unit import FlightError
from awe_profiles.fitting.comparison import comparison_summary, comparison_table
from awe_profiles.fitting.estimation import MOST_INTERVALS, FitSettings, fit_flight
from awe_profiles.fitting.log import FlightLog
from awe_profiles.flight.wing import PumpingWing
from kitevalue import bundled
from kitevalue.diagnostics.fit import fit_warnings
from kitevalue.errors import InputError, SolveError
from kitevalue.inputs.files import InputFiles
from kitevalue.inputs.overrides import apply_overrides
from kitevalue.inputs.units import read_wing
from kitevalue.readers.document import Document
from kitevalue.readers.formats.flight_log import read_flight_log
from kitevalue.report.fit.page import render_fit_report
from kitevalue.results.fit import FOLDER, FitResults, require_output, write_fit
from kitevalue.runtime.progress import progress_display
from kitevalue.runtime.versions import provenance

_WING = "wing."


def fit(
    wing: str | Path,
    log: str | Path,
    out: str | Path | None = None,
    *,
    overrides: Mapping[str, Any] | None = None,
    progress: bool = True,
) -> FitResults:
    """Fit a pumping wing's motion to a flight log, and compare its force and power with the log's.

    Args:
        wing: a path or a bundled name.
        log: a CSV file with the columns of `docs/flight.md`.
        out: the folder for the result files; without it nothing is written.
        overrides: settings by dotted key, like `{"noise.position_m": 2}`, and changes to the
            wing, like `{"wing.tether.diameter_m": 0.0025}`.
        progress: whether to show progress on stderr.

    Returns:
        The comparison's figures, and both flights over time.

    Raises:
        InputError: an input is wrong.
        SolveError: no flight of this wing is found near the log.
    """
    overrides = overrides or {}
    wing_path, log_path = bundled.locate("wing", wing), Path(log).expanduser()
    files = InputFiles(Path())
    unit, settings = _wing(wing_path, files, overrides), _settings(overrides)
    measured = read_flight_log(
        files.table(str(log_path)), _credible_peak_force_n(unit), MOST_INTERVALS * settings.step_s
    )
    delay_s = _winch_delay_s(measured, settings)
    folder = None if out is None else Path(out)
    if folder is not None:
        require_output(folder, log_path)

    with progress_display(progress) as report:
        report("fit", 0, 1)
        try:
            flight = fit_flight(unit, measured, settings)
        except FlightError as error:
            raise SolveError(
                f"{log_path}: {error}; check that the log is of this wing, and the signs of its "
                "surface angles"
            ) from error
        report("fit", 1, 1)

    table = comparison_table(measured, flight, delay_s)
    summary = {
        "kind": FOLDER.mark,
        "format": FOLDER.format,
        "wing_file": bundled.shown(wing_path),
        "log_file": bundled.shown(log_path),
        **comparison_summary(measured, flight, delay_s),
        "winch_delay_s": delay_s,
        "settings": settings.model_dump(mode="json"),
        "wing": unit.model_dump(mode="json", exclude_defaults=True),
        "overridden": list(overrides),
        "input_sha256": files.hashes,
        **provenance(),
    }
    summary["warnings"] = fit_warnings(summary, table, measured, unit)
    if folder is not None:
        write_fit(summary, table, folder, render_fit_report(summary, table))
    return FitResults(summary, table, folder)


def _wing(path: Path, files: InputFiles, overrides: Mapping[str, Any]) -> PumpingWing:
    changes = {key[len(_WING) :]: overrides[key] for key in overrides if key.startswith(_WING)}
    wing = read_wing(path, files, changes)
    if not isinstance(wing, PumpingWing):
        raise InputError(
            f"{path}: only a rigid pumping wing can be fitted; give one of `kind: pumping`"
        )
    return wing


def _settings(overrides: Mapping[str, Any]) -> FitSettings:
    changes = {key: value for key, value in overrides.items() if not key.startswith(_WING)}
    content: dict[str, Any] = {}
    apply_overrides(content, changes)
    return Document(Path("fit settings"), {}, tuple(changes)).validated(FitSettings, content)


def _credible_peak_force_n(wing: PumpingWing) -> tuple[float, float]:
    """Bound a log's peak force: above the wing's weight, and below five times its limit."""
    return wing.weight_n(0), 5e3 * (wing.limits.max_tension_kn or np.inf)


def _winch_delay_s(log: FlightLog, settings: FitSettings) -> float:
    if settings.winch_delay_s is None:
        return log.winch_delay_s()
    if abs(settings.winch_delay_s) > (longest_s := log.longest_delay_s()):
        raise InputError(
            f"winch_delay_s is {settings.winch_delay_s:g}, and this log allows {longest_s:.1f} s "
            "either way; shift the winch's columns in the file"
        )
    return settings.winch_delay_s
