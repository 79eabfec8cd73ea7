"""A farm designed and appraised, and the density, losses and cost that it brings to a scenario."""

from dataclasses import astuple, dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from awe_profiles.awe_unit import FlightError
from awe_profiles.farm.appraisal import Appraisal, appraise
from awe_profiles.farm.cost.bill import Bill
from awe_profiles.farm.cost.model import storage_bill
from awe_profiles.farm.design import Design, design_farm
from awe_profiles.farm.unit import Curves
from awe_profiles.farm.units.kinds import farm_unit
from awe_profiles.fleet import Curve
from awe_profiles.tasks import Progress
from kitevalue.errors import SolveError
from kitevalue.inputs.farm.loading import FarmInputs, located_errors
from kitevalue.pipeline.farm.dataset import farm_table
from kitevalue.pipeline.farm.summary import farm_summary
from kitevalue.pipeline.farm.tables import farm_dataset
from kitevalue.runtime.cache import Cache
from kitevalue.schema.scenario import AwePlant, Scenario, TurbinePlant
from system_model.parameters import capital_recovery_factor


@dataclass(frozen=True)
class FarmEffect:
    summary: dict[str, Any]
    dataset: xr.Dataset
    density_factor: float
    storage_eur_per_kw_year: float
    curves: Curves  # of its unit

    @property
    def parameters(self) -> dict[str, float]:
        """The parameters that the system model takes from the farm, beside the losses."""
        return {
            "density_mw_per_km2": self.summary["density_mw_per_km2"],
            "density_factor": self.density_factor,
            "storage_eur_per_kw_year": self.storage_eur_per_kw_year,
        }

    @property
    def losses(self) -> tuple[Curve, ...]:
        """Curves of the share of power that wakes and smoothing leave, by free wind speed."""
        table, gain = self._running, self.curves.gain
        curve = table["speed_m_per_s"].to_numpy(), table["efficiency"].to_numpy()
        return (curve,) if gain is None else (curve, (self.curves.speeds_m_per_s, gain))

    def efficiency_by_output(self, factors: np.ndarray) -> np.ndarray:
        """Return that share for a profile with no wind speeds, by its capacity factors."""
        table = self._running
        level = (table["gross_power_mw"] / self.summary["rated_power_mw"]).round(3)
        # A profile may be rated at the peak, where the farm's unit is rated at its generator.
        level *= max(factors.max() / level.max(), 1)
        weights = table["share"] + 1e-12
        means = (table["efficiency"] * weights).groupby(level).sum() / weights.groupby(level).sum()
        return np.interp(factors, means.index, means)

    @cached_property
    def _running(self) -> pd.DataFrame:
        table = farm_table(self.dataset, "speed_m_per_s").query("gross_power_mw > 0")
        # Where smoothing would lose more than the farm gives, the farm lands.
        left_mw = table["power_mw"] - table["storage_loss_mw"] - table["period_loss_mw"]
        return table.assign(efficiency=left_mw.clip(lower=0) / table["gross_power_mw"])


def solve_farm(
    inputs: FarmInputs, progress: Progress
) -> tuple[dict[str, Any], xr.Dataset, Appraisal]:
    """Design and appraise a farm. Return its summary, its tables and the appraisal itself."""
    design, appraisal = design_and_appraise(inputs, progress)
    with located_errors(inputs.document):
        summary = farm_summary(inputs, design, appraisal)
        return summary, farm_dataset(inputs, design, appraisal), appraisal


def design_and_appraise(inputs: FarmInputs, progress: Progress) -> tuple[Design, Appraisal]:
    with located_errors(inputs.document):
        try:
            progress("farm design", 0, 1)
            design = design_farm(inputs.plan, progress)
            progress("farm design", 1, 1)
            return design, appraise(inputs.plan, design.farm, progress)
        except FlightError as error:
            message = f"{inputs.document.path}, unit: {error}; check the wing and the shear"
            raise SolveError(message) from error


def density_factor(scenario: Scenario, plant: AwePlant) -> float:
    """Return the usable share of land. By default, a farm is as hard to site as turbines are."""
    turbine = scenario.plants(TurbinePlant).get(scenario.rival_turbine(plant) or "", plant)
    return plant.farm_density_factor or turbine.density_factor


def farm_effect(
    scenario: Scenario, name: str, inputs: FarmInputs, cache: Cache, progress: Progress
) -> FarmEffect:
    content = str(inputs.document.path), inputs.written, inputs.hashes, inputs.plan.unit
    summary, dataset, storage, curves = cache.get_or_compute(
        "farms", content, lambda: _solved(inputs, progress), stored=True
    )
    if not summary["power_mw"]:
        message = "no unit runs in this wind, so there is no wake loss to find"
        raise inputs.document.error(["wind"], message)
    plant = scenario.plants(AwePlant)[name]
    annuity = capital_recovery_factor(scenario.finance.interest_rate, plant.life_years)
    per_kw = float(Bill(*storage).annual_eur(annuity)) / (1e3 * summary["rated_power_mw"])
    return FarmEffect(summary, dataset, density_factor(scenario, plant), per_kw, Curves(*curves))


def _solved(inputs: FarmInputs, progress: Progress) -> tuple[Any, ...]:
    """Return the results, the storage's bill and the unit's curves, in types that can be stored."""
    plan = inputs.plan
    summary, dataset, appraisal = solve_farm(inputs, progress)
    storage = storage_bill(plan.smoothing, appraisal.ripple.store()) if appraisal.ripple else Bill()
    curves = farm_unit(plan.unit, plan.shear_exponent).curves
    return summary, dataset, astuple(storage), astuple(curves)
