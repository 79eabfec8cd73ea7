"""What a run records of the units that stand in its weather, and of the M600 beside them."""

from collections.abc import Callable
from functools import cache
from typing import Any, Literal

import numpy as np
import pandas as pd
import xarray as xr

from awe_profiles.awe_unit import RATED_FRACTION, AweUnit
from awe_profiles.capacity_factor import turbine_factor
from awe_profiles.flight.wing import DragWing
from awe_profiles.power_curve import PowerCurve
from awe_profiles.surrogate.forest import fitted
from awe_profiles.turbine import Turbine
from awe_profiles.wind.series import power_law_wind
from kitevalue import bundled
from kitevalue.inputs.loading import Inputs
from kitevalue.inputs.units import read_wing
from kitevalue.inputs.weather import Weather
from kitevalue.pipeline.surrogates import stored_training
from kitevalue.schema.scenario import AwePlant
from kitevalue.studies.study import Case, Run, Study, Tables

REFERENCE_WING = "m600-as-built"  # the M600's airframe on optimal orbits, which it never flew
MAKERS_CURVE = "m600-makani"  # the M600 as Makani simulated it
SHEAR_EXPONENT = 0.15  # of the wind in `power_curves` and `orbits`

_SPEEDS_M_PER_S = np.arange(0, 30.1, 0.25)  # at 100 m
_BUILT = (REFERENCE_WING, "ap2")  # the solved wings whose airframe was built
_COMPARED_PROFILES = 3000  # a ratio of energies is then good to about one point


def unit_records(inputs: Inputs) -> tuple[Tables, dict[str, dict[str, Any]]]:
    """Give the tables that have any rows, and the facts for the manifest by technology."""
    wind = power_law_wind(_SPEEDS_M_PER_S, SHEAR_EXPONENT)
    curves, orbits, facts = [], [], dict[str, dict[str, Any]]()
    for name in filter(inputs.scenario.has_weather, inputs.turbines):
        turbine = inputs.turbines[name]
        facts[name] = {"source": turbine.source}
        power_kw = turbine.rated_power_kw * turbine_factor(turbine, wind, spread_m_per_s=0)
        curves.append(_curve(name, "turbine", turbine, power_kw))
    for name in filter(inputs.scenario.has_weather, inputs.wings):
        unit = inputs.wings[name]
        facts[name] = {
            "source": unit.source,
            "evidence": evidence(unit),
            "rating_basis": rating_basis(unit),
        }
        curves.append(_curve(name, _origin(unit), unit, _power_kw(inputs, unit, [wind])[0]))
        if evidence(unit) not in ("measured", "simulated"):
            facts[name] |= _beside_the_m600(inputs, unit, _weather_of(inputs, name))
        # A solve takes five seconds or more, so only the bundled wings bring an orbit.
        if (path := bundled.DATA / f"orbits/{_bundled_name(unit)}.csv").is_file():
            orbit = pd.read_csv(path)
            orbits.append(pd.concat({name: orbit}, names=["technology"]).reset_index(0))
    if inputs.wings.keys() & facts:
        airframe = _bundled_wings()[REFERENCE_WING]
        power_kw = _power_kw(inputs, airframe, [wind])[0]
        curves.append(_curve(REFERENCE_WING, "reference", airframe, power_kw))
    tables = {"power_curves": curves, "orbits": orbits}
    return {name: pd.concat(parts) for name, parts in tables.items() if parts}, facts


def evidence(wing: AweUnit) -> Literal["measured", "simulated", "idealised"] | None:
    """Say what a wing's power rests on, if that is known. An optimal orbit is always idealised."""
    return wing.evidence if isinstance(wing, PowerCurve) else "idealised"


def rating_basis(wing: AweUnit) -> Literal["generator", "cycle_mean", "nameplate"]:
    """Say what a wing's megawatt is. A nameplate is a rating above the peak of a curve."""
    if not isinstance(wing, PowerCurve):
        caps_each_instant = isinstance(wing, DragWing) and wing.rating_caps == "instantaneous"
        return "generator" if caps_each_instant else "cycle_mean"
    if wing.rating_is_generator:
        return "generator"
    return "cycle_mean" if wing.peak_kw >= RATED_FRACTION * wing.rated_power_kw else "nameplate"


@cache
def _bundled_wings() -> dict[str, AweUnit]:
    return {path.stem: read_wing(path) for path in bundled.DATA.glob("wings/*.yaml")}


def _bundled_name(wing: AweUnit) -> str | None:
    """Find a wing by its fingerprint, so that a copy is known and a changed one is not."""
    names = {known.fingerprint(): name for name, known in _bundled_wings().items()}
    return names.get(wing.fingerprint())


def _origin(wing: AweUnit) -> str:
    if not wing.is_solved:
        return "curve"
    if known := _bundled_name(wing):
        return "built" if known in _BUILT else "idealised"
    return "own"


def _curve(name: str, origin: str, unit: AweUnit | Turbine, power_kw: np.ndarray) -> pd.DataFrame:
    return pd.DataFrame(
        {
            "technology": name,
            "origin": origin,
            "rated_power_kw": unit.rated_power_kw,
            "speed_100m_m_per_s": _SPEEDS_M_PER_S,
            "power_kw": power_kw.round(3),
        }
    )


def _weather_of(inputs: Inputs, name: str) -> list[Weather]:
    """List the sites and grids where this design may be built."""
    scenario = inputs.scenario
    return [
        weather
        for region in scenario.region_names
        if name in scenario.plants_in(region) and scenario.study.awe_region in (None, region)
        for weather in inputs.regions[region].sites
        if weather.entry.placement == scenario.plants(AwePlant)[name].placement
    ]


def _beside_the_m600(inputs: Inputs, wing: AweUnit, sites: list[Weather]) -> dict[str, float]:
    """Compare a wing's gross energy with the M600's, in a sample of the run's wind."""
    if not sites:
        return {}
    # Every site gives as many profiles, whatever its land, so a change of land repeats nothing.
    count = max(_COMPARED_PROFILES // len(sites), 100)
    winds = [site.sample.thin(time=max(site.sample.sizes["time"] // count, 1)) for site in sites]
    areas_km2 = [float(site.cells["area_km2"].sum()) for site in sites]

    def mean_kw(unit: AweUnit) -> float:
        by_site_kw = [power_kw.mean() for power_kw in _power_kw(inputs, unit, winds)]
        return float(np.average(by_site_kw, weights=areas_km2))

    if not (wing_kw := mean_kw(wing)):
        return {}
    airframe, makani = (_bundled_wings()[name] for name in (REFERENCE_WING, MAKERS_CURVE))
    factor = wing_kw / wing.rated_power_kw
    ratios = {"makani_energy_ratio_per_mw": mean_kw(makani) / makani.rated_power_kw / factor}
    if _origin(wing) == "built":
        return ratios
    airframe_kw = mean_kw(airframe)
    ratios["built_energy_ratio_per_mw"] = airframe_kw / airframe.rated_power_kw / factor
    # The M600 generates on board, and areas compare only between wings of one kind.
    if wing.generates_on_board:
        areas = wing.wing_area_m2 / airframe.wing_area_m2
        ratios["built_energy_ratio_per_m2"] = areas * airframe_kw / wing_kw
    return ratios


def _power_kw(inputs: Inputs, wing: AweUnit, winds: list[xr.Dataset]) -> list[np.ndarray]:
    """Predict one unit's power in each profile of each wind. Nothing is solved."""

    def powers_kw(predict: Callable[..., np.ndarray]) -> list[np.ndarray]:
        return [
            predict(profiles).clip(0, wing.rated_power_kw)
            * (np.abs(profiles.at(wing.operating_height_m))[:, 0] <= wing.effective_cut_out_m_per_s)
            for profiles in map(wing.fit, winds)
        ]

    if isinstance(wing, PowerCurve):
        return powers_kw(wing.power_kw)
    training = inputs.files.cache.get_or_compute("training", wing, lambda: stored_training(wing))
    assert training is not None  # the run has flown this wing, or it is bundled
    content = wing, training.samples.sha256(), winds
    return inputs.files.cache.get_or_compute(
        "unit powers",
        content,
        lambda: powers_kw(fitted(wing, training.samples).power_kw),
        stored=True,
    )


def _answer(run: Run, _cases: list[Case]) -> Tables:
    tables, run.records["units"] = unit_records(run.prepared.inputs)
    return tables


def _cells(run: Run, _cases: list[Case]) -> Tables:
    """Give each technology's full-load hours in the cells of any grids."""
    return {"cells": run.prepared.cells} if len(run.prepared.cells) else {}


STUDY = Study("power_curves", ("power_curves", "orbits"), answer=_answer, is_asked=lambda _: True)
CELLS = Study("cells", ("cells",), answer=_cells, is_asked=lambda _: True)
