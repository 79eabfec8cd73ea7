"""The value of a vintage: AWE that is built in one period v of a pathway, and in no other.

    annual value = saving of present cost / sum of d_p over the periods p in which v stands

So it is paid at the prices of all those periods. Where its life passes the pathway's end, their
mean is taken to go on. A point's other results are those of the system in the period v.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from system_model.pathway import Pathway, Plan
from system_model.planning import Built, MyopicPlanner, optimum_of
from system_model.program import Program
from system_model.solution import Solution
from system_model.solvers.choice import HIGHS, Solver
from system_model.valuation.class_values import VINTAGE_COSTS, with_totals
from system_model.valuation.forcing import Forced, forbid_awe, with_first_duals
from system_model.valuation.points import Point, PointRunner
from system_model.valuation.sweep import (
    AweSweep,
    Earnings,
    SweptModel,
    of_next_mw,
    open_land,
    with_free_awe,
)
from system_model.vintages import PathwayLedger

_VALUE = "class_value_eur_per_mw_year"
_BEYOND_PLAY = 50  # times the amount by which a myopic planner's earlier builds may move
_Periods = dict[int, tuple[PathwayLedger, Solution]]


@dataclass(frozen=True)
class Subject:
    """One AWE design in one system or pathway: all that its value depends on."""

    plan: Plan
    awe: str
    region: str | None = None
    solver: Solver = HIGHS

    def sweeps(
        self, runner: PointRunner | None = None, running_eur_per_mwh: float = 0.0
    ) -> dict[int | None, AweSweep]:
        """Set up a sweep for each vintage or, under `None`, that of a year which stands alone."""
        plan, keys = self.plan, (self.awe, self.region)
        sweeps: list[AweSweep]
        if isinstance(plan, Pathway):
            free = plan.map(lambda system: with_free_awe(system, *keys, running_eur_per_mwh))
            kind = MyopicSweep if plan.is_myopic else VintageSweep
            model = (_MyopicModel if plan.is_myopic else SweptModel)(free, self.awe, self.solver)
            sweeps = [
                kind(plan, year, model, self.region, running_eur_per_mwh) for year in plan.periods
            ]
        else:
            sweeps = [AweSweep(plan, *keys, self.solver, running_eur_per_mwh)]
        for sweep in sweeps:
            sweep.runner = runner or sweep.runner
        return {sweep.vintage: sweep for sweep in sweeps}


class VintageSweep(AweSweep):
    """A pathway with perfect foresight. Its `model` holds the same pathway, with free AWE."""

    vintage: int

    def __init__(
        self,
        pathway: Pathway,
        vintage: int,
        model: SweptModel,
        region: str | None,
        running_eur_per_mwh: float,
    ) -> None:
        assert isinstance(model.plan, Pathway)
        self.pathway, self.vintage, self._model = model.plan, vintage, model
        super().__init__(
            pathway.periods[vintage], model.awe, region, model.solver, running_eur_per_mwh
        )
        self._vom_eur_per_mwh = {
            period: host.technologies[self.awe].vom_eur_per_mwh
            for period, system in pathway.periods.items()
            for host in system.with_technology(self.awe).values()
        }

    @property
    def vom_eur_per_mwh(self) -> float:
        """Running costs are those of the current period, so this is their mean over its life."""
        costs = [self._vom_eur_per_mwh.get(period, 0.0) for period in self.standing]
        return float(np.average(costs, weights=list(self.standing.values())))

    @cached_property
    def lifetime_hours(self) -> xr.DataArray:
        """Its profile is that of the current period, so its hours are weighted as its value is."""
        total = xr.zeros_like(self.full_load_hours)
        for period, weight in self.standing.items():
            land = open_land(self.pathway.periods[period], self.awe)
            total += weight * land["hours"].reindex_like(total).fillna(0)
        return total / sum(self.standing.values())

    @property
    def standing(self) -> dict[int, float]:
        """The periods in which this vintage stands, with their discount weights."""
        weights = self.pathway.discount_weights
        periods = self.pathway.standing(self.vintage, self.plant.life_years)
        return {period: weights[period] for period in periods}

    def saving_eur(self, before: xr.Dataset, after: xr.Dataset) -> float:
        saving_eur = float(before["present_cost_eur"] - after["present_cost_eur"])
        return saving_eur / sum(self.standing.values())

    def earnings(self, point: xr.Dataset) -> list[Earnings]:
        life_years, years = self.plant.life_years, self.pathway.years
        modelled = [
            Earnings(
                min(years[period].stop - self.vintage, life_years),
                float(point["period_delivered_mwh"].loc[period]),
                float(point["period_revenue_eur"].loc[period]),
                self._vom_eur_per_mwh.get(period, 0.0),
            )
            for period in self.standing
        ]
        return modelled + super().earnings(point)

    def _open_land(self) -> xr.Dataset:
        """Leave only the room that is there for as long as this vintage stands."""
        land = super()._open_land()
        for period in self.standing:
            later = open_land(self.pathway.periods[period], self.awe).reindex_like(land)
            for name in ("land_mw", "room_mw"):
                land[name] = land[name].where(~(later[name] < land[name]), later[name])
        return land

    def _results(self, point: Point, solution: Solution) -> xr.Dataset:
        periods = dict.fromkeys(self.pathway.periods, (self._program.ledger, solution))
        return self._over_life(point, periods).assign(self._duals(point, solution))

    def _over_life(self, point: Point, periods: _Periods) -> xr.Dataset:
        pathway, new_mw = self.pathway, self._new_mw(periods[self.vintage][1])
        extra_eur = point.amount * float(new_mw.sum()) if point.target == "cost" else 0.0
        results, yearly, present_eur = {}, {}, 0.0
        for period, (ledger, solution) in periods.items():
            paid_eur = extra_eur if period in self.standing else 0.0
            cost_eur = ledger.of_period(solution, period, paid_eur).cost_eur
            present_eur += pathway.discount_weights[period] * cost_eur
            if period in self.standing:
                results[period] = ledger.read(solution, period, paid_eur)
                yearly[period] = self._in_service(pathway.periods[period], results[period], new_mw)

        # It keeps the costs of its own period, and earns nothing where it has been dropped.
        first = yearly[self.vintage]
        aligned = [year.reindex_like(first).fillna(0 * first) for year in yearly.values()]
        years = xr.concat(aligned, pd.Index(list(yearly), name="operating_period"))
        rules = ["firm_value_eur_per_mw_year"] if self.system.network else []  # over all its life
        years = with_totals(years.assign(first[VINTAGE_COSTS + rules]), self.annuity)
        weights = years["operating_period"].copy(data=list(self.standing.values()))
        values = years.weighted(weights).mean("operating_period")
        best = self._next_classes(first[_VALUE], values[_VALUE])
        valued = self._valued(results[self.vintage], values, new_mw, best)
        by_period = xr.Dataset(
            {
                "period_value_eur_per_mw_year": of_next_mw(valued, years[_VALUE]),
                "period_delivered_mwh": years["awe_delivered_mwh"],
                "period_revenue_eur": years["awe_revenue_eur"],
            }
        ).reindex(operating_period=list(pathway.periods))
        return valued.assign(by_period).assign(present_cost_eur=present_eur)

    def _next_classes(self, first: xr.DataArray, over_life: xr.DataArray) -> xr.DataArray:
        return self._best_classes(over_life)


class _MyopicModel(SweptModel):
    @cached_property
    def planner(self) -> MyopicPlanner:
        assert isinstance(self.plan, Pathway)
        return MyopicPlanner(self.plan, self.awe, self.solver)


class MyopicSweep(VintageSweep):
    """A pathway whose periods are planned in turn. AWE is sited for the prices of its first period,
    and valued at those that it then meets."""

    _model: _MyopicModel

    @property
    def _program(self) -> Program[Any]:
        return self._model.planner.program(self.vintage)

    @property
    def _solves_side_by_side(self) -> bool:
        return False  # each period waits for the one before

    @cached_property
    def _before(self) -> tuple[_Periods, Built]:
        return self._plan([year for year in self.pathway.periods if year < self.vintage], {})

    def _plan(self, periods: list[int], built: Built) -> tuple[_Periods, Built]:
        """Plan periods in which no AWE is built."""
        planner, solved = self._model.planner, {}
        for period in periods:
            forbid_awe(program := planner.program(period))
            solution, built = planner.plan(period, built, optimum_of)
            solved[period] = program.ledger, solution
        return solved, built

    def _plan_with(self, forced: Forced, amount: float, description: str) -> _Periods:
        """Plan the vintage's period with this much AWE, and then those that follow."""
        solution, built = self._model.planner.plan(
            self.vintage,
            self._before[1],
            lambda _: self._forcing.solve(forced, amount, description),
        )
        after, _ = self._plan([year for year in self.pathway.periods if year > self.vintage], built)
        return {self.vintage: (self._program.ledger, solution)} | after

    def _solve(self, point: Point) -> xr.Dataset:
        """Take the first megawatt's prices in all periods from a plan with a little more AWE.

        Any less than the play of the earlier builds would earn back their capital, which is sunk.
        """
        forced, amount = self._forced(point)
        plans = [
            self._plan_with(forced, nudged, f"{point}{self._when}")
            for nudged in self._forcing.amounts(forced, amount, _BEYOND_PLAY)
        ]
        periods = dict(self._before[0])
        for period, (ledger, _) in plans[-1].items():
            solution = with_first_duals([plan[period][1] for plan in plans])
            assert solution is not None
            periods[period] = ledger, solution
        results = self._over_life(point, periods)
        if point.target != "capacity":
            return results
        return results.assign(annual_value_eur_per_mw=of_next_mw(results, results[_VALUE]))

    def _next_classes(self, first: xr.DataArray, over_life: xr.DataArray) -> xr.DataArray:
        """Of classes that tie at first, those which are full gain later, as their rent falls."""
        return self._best_classes(-over_life.where(self._best_classes(first)))
