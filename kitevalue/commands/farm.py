"""`farm`: design a farm or take a given one, and find what it gives and costs."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from kitevalue.inputs.farm.loading import load_farm
from kitevalue.inputs.farm.sweep import load_sweep
from kitevalue.results.farm import FOLDER, FarmResults, write_farm


def farm(
    farm: str | Path | Mapping[str, Any],
    out: str | Path | None = None,
    *,
    overrides: Mapping[str, Any] | None = None,
    progress: bool = True,
) -> FarmResults:
    """Find the layout, wakes, smoothing and cost of a farm, and of each case of its `sweep`.

    Args:
        farm: the path of a farm file, a bundled name, or a mapping with such a file's keys. In it
            and in `overrides`, a pandas DataFrame or Series may stand in place of a table's file.
        out: the folder for the result files; without it nothing is written.
        overrides: values by dotted key, like `{"wake.expansion": 0.05}`; None removes a key.
        progress: whether to show progress on stderr.

    Returns:
        The farm's summary and tables, which `open_farm` gives again from `out`.

    Raises:
        InputError: an input is wrong, or the units do not fit.
        SolveError: a wing's orbits cannot be found.
    """
    inputs = load_farm(farm, overrides or {})
    sweep = load_sweep(inputs)
    if out is not None:
        FOLDER.require_free(Path(out))
    # These are slow to import, which the refusal of an input should not wait for.
    from kitevalue.pipeline.farm.effect import solve_farm
    from kitevalue.pipeline.farm.sweep import with_sweep
    from kitevalue.report.farm.page import farm_page
    from kitevalue.report.rendering import render
    from kitevalue.runtime.progress import progress_display

    with progress_display(progress) as report:
        summary, dataset, _ = solve_farm(inputs, report)
        if sweep:
            summary, dataset = with_sweep(inputs, summary, dataset, sweep, report)
    results = FarmResults(summary, dataset)
    return results if out is None else write_farm(results, Path(out), render(farm_page(results)))
