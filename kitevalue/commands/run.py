"""The study that joins the two halves: weather to profiles, and profiles to the value of AWE."""

from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

from kitevalue.inputs.in_memory import Source
from kitevalue.inputs.loading import Rules, load_inputs
from kitevalue.runtime.cache import users_cache
from kitevalue.runtime.notes import Notes

if TYPE_CHECKING:
    from kitevalue.results.run import Results


def run(
    scenario: Source = "denmark",
    out: str | Path | None = None,
    *,
    overrides: Mapping[str, Any] | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
    progress: bool = True,
    extra_functionality: Rules | None = None,
) -> "Results":
    """Find what AWE may cost in a scenario.

    Args:
        scenario: the path of a scenario file, a bundled name, or a mapping with such a file's keys.
            In it and in `overrides`, a pandas Series or DataFrame may stand in place of a file.
        out: the folder for the result files; without it nothing is written.
        overrides: values by dotted key, like `{"time.step_hours": 6}`.
        workers: processes for flight solves and for the cases of studies; by default one a core.
        scheduler: in place of `workers`, the address of a Dask scheduler.
        progress: whether to show progress on stderr.
        extra_functionality: for a PyPSA network, a function of it and its snapshots that adds rules
            to its model, as in PyPSA's `optimize`.

    Returns:
        The results, which `open_results` gives again from `out`.

    Raises:
        InputError: an input is wrong. Only a farm whose units do not fit is found after a solve.
        SolveError: the wing cannot fly, no system meets the limits, or the workers are lost.
    """
    notes = Notes()
    inputs = load_inputs(scenario, overrides or {}, users_cache(notes), extra_functionality)
    from kitevalue.commands.solving import solve_scenario  # a refusal should not wait for it

    return solve_scenario(inputs, notes, out, workers, scheduler, progress)
