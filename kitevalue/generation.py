"""From the weather of a scenario's sites to the wind classes that the system model takes."""

import hashlib
from concurrent.futures import Executor
from dataclasses import dataclass

import numpy as np
import xarray as xr

from awe_profiles import wing_power
from awe_profiles.power_curve import PowerCurve
from awe_profiles.progress import Progress
from awe_profiles.surrogate.forest import Surrogate
from awe_profiles.turbine import turbine_factor
from awe_profiles.wind.profiles import Profiles
from awe_profiles.wind.vertical import speed_at
from awe_profiles.wind_classes import wind_classes
from kitevalue.farms.coupling import FarmEffect
from kitevalue.inputs import Inputs
from kitevalue.schema import WindPlant, WindResource
from kitevalue.surrogates import training_for

WITHOUT_FARM = "wind_factor_without_farm"
# Per site and at its own steps: the smoothed capacity factor, the same without the losses of a
# designed farm, and whether one unit stands still.
_SiteOutputs = list[tuple[np.ndarray, np.ndarray, np.ndarray]]


@dataclass(frozen=True)
class FlightRecord:
    """How far one AWE technology's profiles can be trusted."""

    samples: int
    samples_sha256: str
    error_share_of_rated: float
    steps_by_source: dict[str, int]
    share_above_data: float


def classes_from_weather(
    inputs: Inputs,
    resource: WindResource,
    farms: dict[str, FarmEffect],
    executor: Executor | None,
    progress: Progress,
) -> tuple[xr.Dataset, dict[str, FlightRecord]]:
    """Power is computed at each site's own steps, and averaged to the model's after that."""
    winds, timeline, plants = inputs.site_winds, inputs.timeline, inputs.scenario.plants(WindPlant)
    outputs: dict[str, _SiteOutputs] = {}
    records = {}
    for name, turbine in inputs.turbines.items():
        factors = [turbine_factor(turbine, wind, resource.smoothing_m_per_s) for wind in winds]
        idle = [turbine_factor(turbine, wind, 0) == 0 for wind in winds]
        outputs[name] = list(zip(factors, factors, idle, strict=True))
    for name in inputs.wings:
        outputs[name], record = _fly(inputs, name, resource, farms.get(name), executor, progress)
        if record:
            records[name] = record

    def averaged(part: int) -> tuple[tuple[str, ...], np.ndarray]:
        values = [
            [
                timeline.average(site[part], wind)
                for site, wind in zip(outputs[name], winds, strict=True)
            ]
            for name in plants
        ]
        return ("wind_technology", "cell", "time"), np.array(values)

    cells = xr.Dataset(
        {
            "wind_factor": averaged(0),
            WITHOUT_FARM: averaged(1),
            "idle_share": averaged(2),
            "area_km2": ("cell", [site.area_km2 for site in resource.sites]),
            "speed_100m_m_per_s": ("cell", [speed_at(wind, 100).mean() for wind in winds]),
        },
        {"wind_technology": list(plants)},
    )
    losses = [plant.loss_factor for plant in plants.values()]
    for name in ("wind_factor", WITHOUT_FARM):
        cells[name] *= xr.DataArray(losses, dims="wind_technology")
    return wind_classes(cells.drop_vars([] if farms else WITHOUT_FARM), resource.classes), records


def own_classes_in_farms(series: xr.Dataset, farms: dict[str, FarmEffect]) -> xr.Dataset:
    """Profiles that a user brings, less the losses of the farms that are named for them."""
    factors = series["wind_factor"].copy()
    for name, farm in farms.items():
        factors.loc[name] *= farm.kept_by_output(factors.loc[name].to_numpy())
    return series.assign({"wind_factor": factors, WITHOUT_FARM: series["wind_factor"]})


def _fly(
    inputs: Inputs,
    name: str,
    resource: WindResource,
    farm: FarmEffect | None,
    executor: Executor | None,
    progress: Progress,
) -> tuple[_SiteOutputs, FlightRecord | None]:
    """All sites at once, so that they share the budget for real solves."""
    wing, winds, settings = inputs.wings[name], inputs.site_winds, inputs.scenario.surrogate
    parameters = np.vstack([wing.fit(wind).parameters() for wind in winds])
    profiles, label = (
        Profiles.from_parameters(wing.height_band_m, parameters),
        f"profiles of {name}",
    )
    predictor: Surrogate | PowerCurve
    if isinstance(wing, PowerCurve):
        predictor, training, flight = wing, None, wing_power.curve_flight(wing, profiles)
    else:
        training = training_for(wing, settings.training_minutes, executor, progress)
        progress(label, 0, len(winds))
        predictor = Surrogate(wing, training.samples)
        flight = wing_power.predicted_flight(
            predictor, profiles, settings.solve_budget, executor, progress
        )

    def kept(speeds: np.ndarray) -> np.ndarray:
        whole = np.ones_like(speeds)
        return np.array([farm.kept_by_speed(speeds) if farm else whole, whole])

    outputs: _SiteOutputs = []
    site_of_row = np.repeat(np.arange(len(winds)), [wind.sizes["time"] for wind in winds])
    for number in range(len(winds)):
        own, own_profiles = flight[site_of_row == number], profiles.take(site_of_row == number)
        factors = wing_power.wing_factor(
            predictor, own_profiles, own, resource.smoothing_m_per_s, kept
        )
        outputs.append((factors[0], factors[1], own["power_kw"].to_numpy() == 0))
        progress(label, len(outputs), len(winds))
    if training is None:
        return outputs, None
    tops_m = np.array([wind["height"].max() for wind in winds])
    return outputs, FlightRecord(
        samples=len(training.samples),
        samples_sha256=hashlib.sha256(training.samples.figures.to_numpy().tobytes()).hexdigest(),
        error_share_of_rated=training.error,
        steps_by_source=flight["source"].value_counts().to_dict(),
        share_above_data=wing_power.share_above(flight, tops_m[site_of_row]),
    )
