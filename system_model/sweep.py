"""One model with free AWE, solved again and again for other amounts of it."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np
import pyomo.environ as pyo
import xarray as xr

from system_model.class_values import class_values
from system_model.conflicts import explain_conflict
from system_model.inputs import HOURS_PER_YEAR, PowerSystem
from system_model.model import build_model
from system_model.solution import read_solution
from system_model.solver import WarmSolver
from system_model.technologies import Wind, capital_recovery_factor

Progress = Callable[[str, int, int], None]  # what is being done, how many are done, of how many

_FREE = {"capex_eur_per_kw": 0.0, "vom_eur_per_mwh": 0.0}
_NUDGE = 1e-6  # of mean demand


class InfeasibleError(RuntimeError):
    """No system meets the limits; the message says which of them conflict."""


def solve_system(system: PowerSystem) -> xr.Dataset:
    """The cheapest system, with every technology at its own cost and nothing forced."""
    ledger = build_model(system)
    solver = WarmSolver(ledger.model, ledger.lazy, ledger.sparing)
    if not solver.solve():
        raise InfeasibleError(explain_conflict(ledger, solver))
    return read_solution(ledger, solver)


class AweSweep:
    """Sets every cost of the technology `awe` to zero and forces its energy or its capacity.

    The system still pays for the storage that smooths each kW of it, so every value is net of that.
    """

    def __init__(self, system: PowerSystem, awe: str, smoothing_eur_per_kw_year: float = 0) -> None:
        self.awe, self._plant = awe, system.of_kind(Wind)[awe]
        costs = _FREE | {"fom_eur_per_kw_year": smoothing_eur_per_kw_year}
        free = {**system.technologies, awe: self._plant.model_copy(update=costs)}
        self.system = replace(system, technologies=free)
        self.annuity = capital_recovery_factor(system.interest_rate, self._plant.life_years)
        self.full_load_hours = system.full_load_hours(awe)
        self.room_mw = system.series["area_km2"] * self._plant.usable_density_mw_per_km2
        self.max_share = float(self.room_mw @ self.full_load_hours) / system.annual_demand_mwh
        if self.max_share == 0:
            raise InfeasibleError(
                f"'{awe}' generates nothing in any class; check its wind or profiles"
            )
        self._mean_demand_mw = system.annual_demand_mwh / HOURS_PER_YEAR
        self._ledger = build_model(self.system, forced_awe=awe)
        self._solver = WarmSolver(self._ledger.model, self._ledger.lazy, self._ledger.sparing)
        self._conflict_at_any_amount = ""  # once known, it spares every other solve

    def at_share(self, share: float) -> xr.Dataset:
        """The solution with this share of demand as AWE energy, and the value of one more MWh."""
        target, limit = share * self._mean_demand_mw, self.max_share * self._mean_demand_mw
        row = self._ledger.model.awe_energy
        solution, value = self._force(row, target, limit, f"an AWE share of {share:g}")
        return solution.assign(marginal_value_eur_per_mwh=value / HOURS_PER_YEAR)

    def at_capacity(self, capacity_mw: float) -> xr.Dataset:
        """The solution with this much AWE, and the annual cost at which that is the optimum."""
        row, limit = self._ledger.model.awe_capacity, float(self.room_mw.sum())
        solution, value = self._force(row, capacity_mw, limit, f"{capacity_mw:,.0f} MW of AWE")
        return solution.assign(annual_value_eur_per_mw=value)

    def allowed_capex_meur_per_mw(self, annual_value_eur_per_mw: float, hours: float) -> float:
        """What is left of a value after the technology's stated O&M, at these delivered hours."""
        upkeep = 1e3 * self._plant.fom_eur_per_kw_year + self._plant.vom_eur_per_mwh * hours
        return (annual_value_eur_per_mw - upkeep) / self.annuity / 1e6

    def _force(
        self, row: pyo.Constraint, target: float, limit: float, description: str
    ) -> tuple[xr.Dataset, float]:
        if self._conflict_at_any_amount:
            raise InfeasibleError(self._conflict_at_any_amount)
        model, solver = self._ledger.model, self._solver
        for other in (model.awe_energy, model.awe_capacity):
            solver.set_bounds(other, -np.inf, np.inf)
        # At zero and at the land's limit the duals are not unique. Coming from just inside picks
        # those of the first or the last unit, since that basis stays optimal at the end itself.
        nudge = min(_NUDGE * self._mean_demand_mw, limit / 2)
        for value in dict.fromkeys([float(np.clip(target, nudge, limit - nudge)), target]):
            solver.set_bounds(row, value, value)
            feasible = solver.solve()
        if not feasible:
            solver.set_bounds(row, -np.inf, np.inf)
            if not solver.solve():
                self._conflict_at_any_amount = explain_conflict(self._ledger, solver)
                raise InfeasibleError(self._conflict_at_any_amount)
            solver.set_bounds(row, target, target)
            raise InfeasibleError(explain_conflict(self._ledger, solver, description))

        solution = read_solution(self._ledger, solver)
        built = solution["wind_capacity_mw"].sel(technology=self.awe, drop=True)
        solution = solution.assign(class_values(self.system, solution, self.awe)).assign(
            class_awe_capacity_mw=built,
            awe_capacity_mw=built.sum(),
            awe_share=built @ self.full_load_hours / self.system.annual_demand_mwh,
            awe_delivered_mwh=solution["energy_mwh"].sel(technology=self.awe, drop=True),
        )
        return solution, 0.0 - solver.duals(row)[0]


def solve_points(
    solve: Callable[[float], xr.Dataset], targets: list[float], label: str, progress: Progress
) -> dict[float, xr.Dataset]:
    """Each target's solution with a `status` and a `note`; an infeasible one has only those two."""
    points = {}
    progress(label, 0, len(targets))
    for target in targets:
        try:
            points[target] = solve(target).assign(status="ok", note="")
        except InfeasibleError as error:
            points[target] = xr.Dataset({"status": "infeasible", "note": str(error)})
        progress(label, len(points), len(targets))
    return points


def stack_points(points: list[xr.Dataset], dimension: str, labels: list[float]) -> xr.Dataset:
    """One dataset, with NaN where a point lacks a figure; its `status` says why."""
    blank = xr.Dataset()
    for point in points:
        numbers = point.drop_vars(["status", "note"])
        blank = blank.assign(xr.full_like(numbers, np.nan, float))
    whole = [blank.assign(point) for point in points]
    return xr.concat(whole, dimension, data_vars="all", join="exact").assign_coords(
        {dimension: labels}
    )
