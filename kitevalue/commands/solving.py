"""What `run` does with its loaded inputs. The solvers and the report are slow to import."""

from pathlib import Path

from awe_profiles.awe_unit import FlightError
from kitevalue.diagnostics.assumptions import assumptions
from kitevalue.diagnostics.warnings import run_warnings
from kitevalue.errors import SolveError
from kitevalue.inputs.loading import Inputs
from kitevalue.pipeline.preparation import prepare
from kitevalue.report.rendering import render
from kitevalue.report.run.page import run_page
from kitevalue.results.dataset import run_dataset
from kitevalue.results.farm import FarmResults
from kitevalue.results.manifest import build_manifest
from kitevalue.results.run import Results, tidy
from kitevalue.results.run_files import require_output, write_results
from kitevalue.runtime.notes import Notes
from kitevalue.runtime.progress import progress_display
from kitevalue.runtime.workers import start_runner
from kitevalue.studies.registry import asked_tables, plan_studies, run_studies
from kitevalue.studies.study import Run
from system_model.conflicts import InfeasibleError
from system_model.solvers.matrix import SolverError


def solve_scenario(
    inputs: Inputs,
    notes: Notes,
    out: str | Path | None,
    workers: int | None,
    scheduler: str | None,
    progress: bool,
) -> Results:
    plans = plan_studies(inputs, notes)
    if out is not None:
        require_output(Path(out), asked_tables(plans))
    try:
        with (
            start_runner(workers, scheduler, inputs.files.cache, notes) as runner,
            progress_display(progress) as report,
        ):
            prepared = prepare(inputs, runner, report)
            notes.warn(*run_warnings(prepared))
            job = Run(prepared, runner, report, notes)
            tables = run_studies(job, plans)
    except (FlightError, InfeasibleError, SolverError) as error:
        raise SolveError(f"{inputs.source.document.path}: {error}") from error

    notes.assume(*assumptions(prepared))
    if out is not None and (Path(out) / "export").is_dir():
        notes.warn("The folder `export` beside these results is of an earlier run; export again.")
    dataset = run_dataset(job)
    results = Results(
        dataset,
        build_manifest(job, dataset, list(tables), inputs.source.overrides),
        farms={
            name: FarmResults(farm.summary, farm.dataset) for name, farm in prepared.farms.items()
        },
        studies={name: tidy(table) for name, table in tables.items()},
    )
    return results if out is None else write_results(results, Path(out), render(run_page(results)))
