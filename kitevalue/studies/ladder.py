"""From the ideal orbit to the break-even cost, with one rung for each loss.

Nothing is solved again. Each rung's profile is valued at the prices of the break-even curve's first
point, in the wind class that takes the next megawatt there:

    value = sum_t h_t [max(G_t, 0) max(p_t, 0) + min(G_t, 0) p_t] / annuity
"""

from collections.abc import Iterator

import numpy as np
import pandas as pd
import xarray as xr

from kitevalue.inputs.wind_units import changed_wing
from kitevalue.pipeline.generation import profiles_of_wing
from kitevalue.pipeline.losses import IDLE, NET, ORBIT, WITHOUT_FARM
from kitevalue.pipeline.preparation import Prepared
from kitevalue.pipeline.surrogates import stored_training
from kitevalue.schema.scenario import AwePlant
from kitevalue.studies.study import Run, Study, Tables, Valuation
from system_model.features.capture_prices import ZERO_PRICE_EUR_PER_MWH
from system_model.valuation.class_values import PARTS

# By a wing's key: the name of its rung, and the value that turns it off.
_ORBIT_LIMITS = {"max_height_m": ("ceiling", None), "self_induction": ("self-induction", False)}
_OF_THE_SYSTEM = {
    "firm_value": "firm capacity",
    "smoothing_cost": "storage for smoothing",
    "connection_cost": "grid connection",
    "land_rent": "land rent",
}
_NOTABLE_MEUR_PER_MW = 1e-4  # less is the solver's tolerance
_NOTABLE_HOURS = 1e-6

_Rung = tuple[str, float, float]  # its name, and the full-load hours and the M€/MW after it


def _ladder(run: Run, valuation: Valuation) -> Tables:
    curve, sweep = valuation.break_even, valuation.sweep
    if not len(solved := np.flatnonzero(curve["status"] == "ok")):
        return {}
    point = curve.isel(point=solved[0])
    marginal = point["is_marginal_class"].fillna(0)
    point = point.isel(marginal.argmax(...))
    region, number = str(point["region"].item()), int(point["wind_class"])
    rungs = list(_rungs(run, valuation, point, region, number))
    table = pd.DataFrame(rungs, columns=["step", "full_load_hours", "break_even_meur_per_mw"])
    labels = {
        "technology": sweep.awe,
        "awe_capacity_mw": float(point["awe_capacity_mw"]),
        "region": region,
        "wind_class": number,
    }
    table = table.assign(
        change_full_load_hours=table["full_load_hours"].diff(),
        change_meur_per_mw=table["break_even_meur_per_mw"].diff(),
    )
    return {"ladder": pd.DataFrame([labels] * len(table)).join(table)}


def _rungs(
    run: Run, valuation: Valuation, point: xr.Dataset, region: str, number: int
) -> Iterator[_Rung]:
    sweep = valuation.sweep
    prepared = run.prepared.in_period(sweep.vintage)
    host, to_meur = prepared.system.regions[region], 1 / sweep.annuity / 1e6
    prices = point.get("marginal_class_price_eur_per_mwh", point["price_eur_per_mwh"]).to_numpy()
    year_hours, position = host.annual_hours.data, host.series.indexes["wind_class"].get_loc(number)
    for name, by_class in _profiles(run, prepared, region, sweep.awe):
        factor = by_class[position]
        earned = factor * np.where(factor > 0, prices.clip(0), prices)
        hours, value = float(factor @ year_hours), float(earned @ year_hours) * to_meur
        yield name, hours, value
    # Energy at no price has had no value on any rung.
    curtailed = float((factor.clip(0) * (prices <= ZERO_PRICE_EUR_PER_MWH)) @ year_hours)
    if curtailed > _NOTABLE_HOURS:
        yield "curtailment", (hours := hours - curtailed), value

    def part(name: str) -> float:
        return PARTS[name] * float(point[f"{name}_eur_per_mw_year"]) * to_meur

    changes = {label: part(name) for name, label in _OF_THE_SYSTEM.items()}
    if sweep.vintage is not None:
        changes = {"later periods": part("energy_value") + part("profile_value") - value} | changes
    cost = float(point["cost_meur_per_mw"])
    # The cost is a dual, and differs from the class's value where a limit on AWE's size binds.
    changes["other limits"] = cost - float(point["class_break_even_meur_per_mw"])
    for name, change in changes.items():
        if abs(change) >= _NOTABLE_MEUR_PER_MW:
            yield name, hours, (value := value + change)
    yield "break-even cost", hours, cost


def _profiles(
    run: Run, prepared: Prepared, region: str, name: str
) -> Iterator[tuple[str, np.ndarray]]:
    """Yield the profiles of a region's classes on each rung.

    Limits on the orbit get rungs as far as the wing without them has samples. None are trained.
    """
    inputs, profiles = prepared.inputs, dict(prepared.profiles[region, name])
    wing = inputs.wings.get(name) if inputs.regions[region].sites else None
    if not (wing and inputs.scenario.has_weather(name)):
        label, limits = "given profile", []
    else:
        label = "ideal orbit" if wing.is_solved else "power curve"
        limits = [key for key in _ORBIT_LIMITS if getattr(wing, key, None)]
    plant, added, is_first = inputs.scenario.plants(AwePlant)[name], list[str](), True

    def named() -> str:
        return " with ".join([label] * is_first + [" and ".join(added)] * bool(added))

    for count, key in enumerate(limits):
        lifted = plant.orbit_limits | {later: _ORBIT_LIMITS[later][1] for later in limits[count:]}
        freer = changed_wing(inputs.source.document, inputs.files, name, plant, lifted)
        if training := stored_training(freer):
            flown = profiles_of_wing(
                inputs, region, name, freer, training.samples, run.runner, run.progress
            )
            yield named(), flown[ORBIT]
            added, is_first = [], False
        added.append(_ORBIT_LIMITS[key][0])
    yield named(), profiles.pop(ORBIT)
    yield from (item for item in profiles.items() if item[0] not in (NET, WITHOUT_FARM, IDLE))


STUDY = Study(
    "ladder",
    ("ladder",),
    per_design=_ladder,
    is_asked=lambda inputs: bool(inputs.scenario.plants(AwePlant)),
)
