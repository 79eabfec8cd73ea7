"""`power`: the output of one unit, unsmoothed and before losses."""

from collections.abc import Sequence
from functools import cache
from pathlib import Path

import pandas as pd
import xarray as xr

from awe_profiles import wing_power
from awe_profiles.flight.orbit import FlightError
from awe_profiles.flight.wing import DragWing
from awe_profiles.surrogate.forest import Surrogate
from awe_profiles.surrogate.training import Training
from awe_profiles.wind.series import power_law_wind
from kitevalue import atomic, bundled, caveats
from kitevalue.defaults import SOLVE_BUDGET, TRAINING_MINUTES
from kitevalue.errors import InputError, SolveError, suggestion
from kitevalue.progress import progress_display
from kitevalue.readers.document import read_document
from kitevalue.readers.wind import read_wind
from kitevalue.readers.wind_dataset import wind_from_dataset
from kitevalue.surrogates import training_for
from kitevalue.workers import worker_pool

_METHODS = ("ocp", "surrogate")
_SHEAR = 0.15


def power(
    wing: str | Path,
    *,
    wind: str | Path | xr.Dataset | None = None,
    speeds: Sequence[float] | None = None,
    shear: float | None = None,
    method: str | None = None,
    out: str | Path | None = None,
    solve_budget: int = SOLVE_BUDGET,
    training_minutes: float = TRAINING_MINUTES,
    workers: int | None = None,
    progress: bool = True,
) -> pd.DataFrame:
    """The mean power of a wing's optimal orbit in each wind profile.

    Args:
        wing: a path or a bundled name.
        wind: a CSV or NetCDF file, or a dataset, of wind at two or more heights.
        speeds: in place of `wind`, speeds at 100 m in m/s, of power-law profiles.
        shear: the exponent of those profiles; 0.15 by default.
        method: "ocp" solves every profile, and is the default for `speeds`; "surrogate"
            predicts, and is the default for `wind`.
        out: a CSV file to write.
        solve_budget: how many profiles far from the surrogate's samples may be solved.
        training_minutes: how long a new wing's surrogate may train.
        workers: processes for flight solves; by default one a core.
        progress: whether to show progress on stderr.

    Returns:
        `time` or `speed_100m`, then `power_kw, height_m, period_s, status, source`.
        `attrs["warnings"]` lists what calls for a second look.
    """
    wing_path = bundled.locate("wing", wing)
    unit = read_document(wing_path, DragWing)
    method = method or ("ocp" if wind is None else "surrogate")
    if method not in _METHODS:
        raise InputError(f"method '{method}' is unknown; {suggestion(method, _METHODS)}")
    if not (solve_budget >= 0 and training_minutes >= 0):
        raise InputError("the solve budget and the training minutes must be 0 or more")
    dataset = _wind(wind, speeds, shear)
    if out is not None:
        _require_output(Path(out), [wing_path, *([wind] if isinstance(wind, str | Path) else [])])

    profiles = unit.fit(dataset)
    with worker_pool(workers) as executor, progress_display(progress) as report:

        @cache
        def training() -> Training:
            return training_for(unit, training_minutes, executor, report)

        def surrogate() -> Surrogate:
            return Surrogate(unit, training().samples)

        try:
            if method == "ocp":
                flight = wing_power.solved_flight(unit, profiles, surrogate, executor, report)
            else:
                flight = wing_power.predicted_flight(
                    surrogate(), profiles, solve_budget, executor, report
                )
        except FlightError as error:
            raise SolveError(
                f"{wing_path}: {error}; check the wing's limits and aerodynamics"
            ) from error

    table = flight[["power_kw", "height_m", "period_s", "status", "source"]].round(3)
    if speeds is None:
        table.insert(0, "time", dataset["time"].to_numpy())
    else:
        table.insert(0, "speed_100m", list(speeds))
    name, above = wing_path.stem, wing_power.share_above(flight, float(dataset["height"].max()))
    surrogate_error = training().error if method == "surrogate" else None
    table.attrs["warnings"] = [
        *caveats.flight_warnings(name, flight["source"].value_counts().to_dict(), surrogate_error),
        *caveats.above_data(name, above),
    ]
    if out is not None:
        atomic.write_text(Path(out), table.to_csv(index=False, lineterminator="\n"))
    return table


def _wind(
    wind: str | Path | xr.Dataset | None, speeds: Sequence[float] | None, shear: float | None
) -> xr.Dataset:
    if wind is not None and speeds is None and shear is None:
        if isinstance(wind, xr.Dataset):
            return wind_from_dataset(wind, "the wind dataset")
        if not isinstance(wind, str | Path):
            raise InputError(f"wind is a {type(wind).__name__}; give a path or an xarray Dataset")
        return read_wind(Path(wind))
    if wind is not None or speeds is None:
        raise InputError("give either wind (a file), or speeds with an optional shear")
    if not len(speeds) or not all(0 <= speed <= 75 for speed in speeds):
        raise InputError(f"speeds are {list(speeds)}; give one or more, from 0 to 75 m/s")
    exponent = _SHEAR if shear is None else shear
    if not -1 <= exponent <= 1:
        raise InputError(f"shear is {exponent}; give a power-law exponent from -1 to 1, like 0.15")
    return power_law_wind(speeds, exponent)


def _require_output(out: Path, inputs: list[str | Path]) -> None:
    if out.is_dir():
        raise InputError(f"{out} is a folder; name a CSV file to write")
    if out.exists() and any(out.samefile(path) for path in inputs):
        raise InputError(f"{out} is an input, which the output would replace; choose another name")
    atomic.require_writable(out.parent)
