"""Correct the bias of weather with one factor on its speeds."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np
import xarray as xr

from kitevalue.errors import InputError
from kitevalue.inputs.files import InputFiles
from kitevalue.schema.resources import SPEED_SCALES, CorrectedWind

if TYPE_CHECKING:
    from kitevalue.inputs.weather import Weather


def corrected(
    weathers: Sequence["Weather"],
    weights: Sequence[np.ndarray],
    keys: CorrectedWind,
    subject: str,
    files: InputFiles,
) -> list["Weather"]:
    """Scale weathers by one factor, and state it. `weights` are those of their cells in a mean."""
    factor, reason = keys.speed_scale, ""
    if (target := keys.mean_speed_100m_m_per_s) is not None:
        speeds = np.concatenate([weather.whole_file_speeds() for weather in weathers])
        mean = float(np.average(speeds, weights=np.concatenate(weights)))
        lowest, highest = SPEED_SCALES
        if not lowest * mean <= target <= highest * mean:
            raise InputError(
                f"{files.path(keys.file)}: its mean speed at 100 m is {mean:.2f} m/s, so "
                f"mean_speed_100m_m_per_s: {target:g} needs a factor outside {lowest:g} to "
                f"{highest:g}, which is more than a bias; check that figure, and the file's units"
            )
        factor = target / mean
        span = f"its year {keys.year}" if keys.year else "the whole file"
        reason = f", which takes the mean at 100 m over {span} from {mean:.2f} to {target:g} m/s"
    if factor is None:
        return list(weathers)
    files.notes.assume(
        f"The wind speeds of {subject} are multiplied by {factor:.4g} at all heights and "
        f"times{reason}."
    )
    return [_scaled(weather, factor) for weather in weathers]


def _scaled(weather: "Weather", factor: float) -> "Weather":
    def faster(wind: xr.Dataset) -> xr.Dataset:
        return wind.assign({name: wind[name].copy(data=factor * wind[name].data) for name in "uv"})

    def blocks() -> Iterator[tuple[slice, xr.Dataset]]:
        return ((steps, faster(wind)) for steps, wind in weather.blocks())

    means = weather.cells[["speed_100m_m_per_s", "speed_200m_m_per_s"]]
    return replace(
        weather,
        cells=weather.cells.assign(factor * means),
        speed_scale=factor,
        blocks=blocks,
        key=(weather.key, factor),
        sample=faster(weather.sample),
        whole_file_speeds=lambda: factor * weather.whole_file_speeds(),
    )
