"""One system, solved with more and more AWE."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property, partial
from typing import Any, NamedTuple

import numpy as np
import xarray as xr

from system_model.conflicts import InfeasibleError
from system_model.inputs import PowerSystem, Region
from system_model.parameters import capital_recovery_factor, readable
from system_model.pathway import Plan
from system_model.program import Program, build_program, explaining_unbounded
from system_model.solution import Solution, by_region
from system_model.solvers.choice import HIGHS, Solver
from system_model.steps import HOURS_PER_YEAR
from system_model.technologies import Wind
from system_model.valuation.class_values import CLASS_SERIES, class_values, new_awe_output
from system_model.valuation.forcing import Forced, Forcing, Room, with_first_duals
from system_model.valuation.points import Point, PointRunner, Progress, Solved

_Hold = tuple[Forced, float]
_NO_AWE: _Hold = "capacity", 0.0
_TIE_EUR_PER_MW_YEAR = 5.0  # an interior point leaves equal values this far apart at most


class Earnings(NamedTuple):
    """What the new AWE delivers and earns in each year from the last entry's age up to this one."""

    until_age_years: float
    delivered_mwh: float
    revenue_eur: float
    vom_eur_per_mwh: float


@dataclass
class SweptModel:
    """A program that is built when it is first needed. The vintages of a pathway share one."""

    plan: Plan
    awe: str
    solver: Solver
    without_awe: Solution | None = None  # once it has been solved from cold

    @cached_property
    def program(self) -> Program[Any]:
        return build_program(self.plan, self.awe, self.solver)


def with_free_awe(
    system: PowerSystem, awe: str, region: str | None, running_eur_per_mwh: float
) -> PowerSystem:
    """Take AWE's costs and its limits on growth away, and allow it in one region or in all."""
    system = system if region is None else system.without(awe, but_in=region)
    costs = {"capex_eur_per_kw": 0.0, "fom_eur_per_kw_year": 0.0}
    growth = {"max_growth_mw": None, "max_relative_growth": None}
    return system.changed(awe, **costs, **growth, vom_eur_per_mwh=running_eur_per_mwh)


class AweSweep:
    """A system in which new plant of the technology `awe` costs nothing, and is forced in.

    Shares are of the demand of one `region`, or of all. AWE's cost is unknown, so it cannot be
    built freely in the other regions, and is left out there. The system still pays for AWE's
    smoothing and connection, so every value is net of those. `running_eur_per_mwh` keeps a variable
    cost. The model is built for the first point that is solved.
    """

    vintage: int | None = None  # in a pathway, the period in which it is built
    runner = PointRunner()

    def __init__(
        self,
        system: PowerSystem,
        awe: str,
        region: str | None = None,
        solver: Solver = HIGHS,
        running_eur_per_mwh: float = 0.0,
    ) -> None:
        hosts = system.with_technology(awe)
        self.awe, self.plant = awe, next(iter(hosts.values())).of_kind(Wind)[awe]
        self.region, self.solver = region, solver
        self.system = with_free_awe(system, awe, region, running_eur_per_mwh)
        self.cost_of_capital = self.plant.cost_of_capital(system.interest_rate)
        self.annuity = capital_recovery_factor(self.cost_of_capital, self.plant.life_years)
        served = system.regions if region is None else [region]
        self.demand_mwh = sum(system.regions[name].annual_demand_mwh for name in served)
        self._land = self._open_land()
        self.full_load_hours, self.room_mw = self._land["hours"], self._land["room_mw"]
        self.max_share = float((self.room_mw * self.full_load_hours).sum()) / self.demand_mwh
        self._is_limited = bool((self.room_mw < self._land["land_mw"]).any())
        if self.max_share == 0 and not self._is_limited:
            raise InfeasibleError(
                f"'{awe}' generates nothing in any class that has room{self._when}; check its "
                "wind or profiles, what it draws on the ground, and the land that existing plant "
                "takes"
            )
        hosts = self.system.with_technology(awe)
        least_mw = sum(host.technologies[awe].min_build_mw for host in hosts.values())
        self.capacity_range_mw = least_mw, float(self.room_mw.sum())
        if np.isclose(*self.capacity_range_mw, rtol=1e-12, atol=0) and self._is_limited:
            raise InfeasibleError(
                f"min_build_mw and max_build_mw leave '{awe}' one size{self._when}, so it has no "
                "marginal value; ease them"
            )

    @property
    def content(self) -> tuple[object, ...]:
        """All that its results depend on."""
        return self._model.plan, self.awe, self.vintage, self.plant, self.region, self.solver

    @property
    def vom_eur_per_mwh(self) -> float:
        """AWE's stated variable O&M over its life."""
        return self.plant.vom_eur_per_mwh

    @property
    def lifetime_hours(self) -> xr.DataArray:
        """Each class's full-load hours in a mean year of AWE's life, for figures per MWh."""
        return self.full_load_hours

    def land_note(self, target: str = "share") -> str:
        within = f", within the max_build_mw of '{self.awe}'," if self._is_limited else ""
        most_mw = readable(self.capacity_range_mw[1])
        most = f"a share of {self.max_share:.4g}" if target == "share" else f"{most_mw} MW"
        return f"the land{within} holds {most} at most"

    def holds(self, amount: float, target: str = "share") -> bool:
        most = self.max_share if target == "share" else self.capacity_range_mw[1]
        return amount <= most * (1 + 1e-9)

    def at_share(self, share: float) -> xr.Dataset:
        """Solve with this share of demand as AWE energy, and give the value of one more MWh."""
        return self._solve(Point("share", share))

    def at_capacity(self, capacity_mw: float) -> xr.Dataset:
        """Solve with this much AWE, and give the annual cost at which that is the optimum."""
        return self._solve(Point("capacity", capacity_mw))

    def at_cost(self, eur_per_mw_year: float) -> xr.Dataset:
        """Solve with nothing forced and AWE at this fixed cost, which the system pays."""
        return self._solve(Point("cost", eur_per_mw_year))

    def points(self, points: Sequence[Point], label: str, progress: Progress) -> list[xr.Dataset]:
        """Give the results of each point, with a `status` and a `note`.

        An infeasible point has only those. Warm solves go in the given order, and none is repeated.
        """
        if missing := [point for point in dict.fromkeys(points) if point not in self._solved]:
            progress(label := label + self._when, 0, len(missing))
            solved = self.runner.results(self.content, missing, partial(self._solve_all, progress))
            for count, (point, results) in enumerate(solved, 1):
                self._solved[point] = results
                progress(label, count, len(missing))
        return [self._solved[point] for point in points]

    def saving_eur(self, before: xr.Dataset, after: xr.Dataset) -> float:
        """Compute what the system saves from one point to another, in each year of AWE's life."""
        return float(before["system_cost_eur"] - after["system_cost_eur"])

    def earnings(self, point: xr.Dataset) -> list[Earnings]:
        """List what the new AWE of a point earns over its life."""
        yearly = float(point["awe_delivered_mwh"]), float(point["awe_revenue_eur"])
        return [Earnings(self.plant.life_years, *yearly, self.vom_eur_per_mwh)]

    def allowed_capex_meur_per_mw(self, annual_value_eur_per_mw: float, hours: float) -> float:
        """Compute what a value leaves for capital after O&M, at these full-load hours."""
        upkeep = 1e3 * self.plant.fom_eur_per_kw_year + self.vom_eur_per_mwh * hours
        return (annual_value_eur_per_mw - upkeep) / self.annuity / 1e6

    @property
    def _when(self) -> str:
        return "" if self.vintage is None else f" in {self.vintage}"

    def _open_land(self) -> xr.Dataset:
        return open_land(self.system, self.awe)

    @cached_property
    def _solved(self) -> dict[Point, xr.Dataset]:
        return {}

    @cached_property
    def _model(self) -> SweptModel:
        return SweptModel(self.system, self.awe, self.solver)

    @property
    def _program(self) -> Program[Any]:
        return self._model.program

    @property
    def _solves_side_by_side(self) -> bool:
        return self._program.solver.solves_side_by_side

    @cached_property
    def _forcing(self) -> Forcing:
        mean_demand_mw = self.demand_mwh / HOURS_PER_YEAR
        factors = self.full_load_hours.where(self._land["land_mw"] > 0) / HOURS_PER_YEAR
        room = Room(
            self.capacity_range_mw,
            self.max_share * mean_demand_mw,
            (float(factors.min()), float(factors.max())),
            mean_demand_mw,
        )
        return Forcing(self._program, room, self.vintage)

    def _solve_all(self, progress: Progress, points: list[Point]) -> Solved:
        """Yield each point as it is solved."""
        unsolved = list(points)
        if self._solves_side_by_side:
            for point, solution in self._solve_side_by_side(points, progress):
                unsolved.remove(point)
                yield point, self._results(point, solution).assign(status="ok", note="")
        for point in unsolved:  # only this process can explain why one is infeasible
            try:
                yield point, self._solve(point).assign(status="ok", note="")
            except InfeasibleError as error:
                yield point, xr.Dataset({"status": "infeasible", "note": str(error)})

    def _solve_side_by_side(
        self, points: list[Point], progress: Progress
    ) -> Iterator[tuple[Point, Solution]]:
        """Solve from cold, and yield the points that have a solution."""
        forcing, model, labels = self._forcing, self._model, {}
        waiting = {point: self._holds(point) for point in points}
        solved: dict[_Hold, Solution | None] = {}
        if model.without_awe:
            solved[_NO_AWE] = model.without_awe
        for point, holds in waiting.items():
            for hold in (hold for hold in holds if hold not in solved):
                labels[hold] = (
                    f"  correct digits at {point}{'' if hold == holds[-1] else ', for its value'}"
                )
        jobs = ((forcing.matrix(*hold), label) for hold, label in labels.items())
        size = forcing.program.solver.coefficients.nnz
        with explaining_unbounded(forcing.program.ledger):
            forcing.program.require_bounded()
            for number, optimum in self.runner.optima(self.solver, jobs, size, progress):
                hold = list(labels)[number]
                matrix = forcing.matrix(*hold)
                solved[hold] = forcing.program.solution(matrix, optimum) if optimum else None
                model.without_awe = solved.get(_NO_AWE)
                for point in [point for point in waiting if solved.keys() >= set(waiting[point])]:
                    if solution := with_first_duals([solved[hold] for hold in waiting.pop(point)]):
                        yield point, solution
                needed = {_NO_AWE}.union(*waiting.values())
                solved = {hold: solved[hold] for hold in solved.keys() & needed}

    def _holds(self, point: Point) -> list[_Hold]:
        """List a point's solves. That without AWE is the same for all curves and vintages."""
        forced, amount = self._forced(point)
        return [
            _NO_AWE if amount == 0 and forced != "cost" else (forced, amount)
            for amount in self._forcing.amounts(forced, amount)
        ]

    def _forced(self, point: Point) -> _Hold:
        if point.target == "share":
            return "mean power", point.amount * (self.demand_mwh / HOURS_PER_YEAR)
        return point.target, point.amount

    def _force(self, point: Point) -> Solution:
        return self._forcing.solve(*self._forced(point), f"{point}{self._when}")

    def _solve(self, point: Point) -> xr.Dataset:
        return self._results(point, self._force(point))

    def _results(self, point: Point, solution: Solution) -> xr.Dataset:
        results, new_mw = self._program.read(solution), self._new_mw(solution)
        values = self._in_service(self.system, results, new_mw)
        best = self._best_classes(values["class_value_eur_per_mw_year"])
        return self._valued(results, values, new_mw, best).assign(self._duals(point, solution))

    def _new_mw(self, solution: Solution) -> xr.DataArray:
        sizes_mw = iter(self._forcing.new_mw(solution))
        hosts = {
            name: xr.Dataset({"mw": area.copy(data=np.fromiter(sizes_mw, float, area.size))})
            for name, host in self.system.with_technology(self.awe).items()
            for area in [host.series["area_km2"]]
        }
        return by_region(hosts)["mw"]

    def _in_service(
        self, system: PowerSystem, results: xr.Dataset, new_mw: xr.DataArray
    ) -> xr.Dataset:
        """Find what one more MW is worth in a year, and what all new AWE gives and earns in it."""
        output = new_awe_output(system, results, self.awe, new_mw)
        return class_values(system, results, self.awe).assign(output)

    def _best_classes(self, values: xr.DataArray) -> xr.DataArray:
        """Mark the classes of the highest value. Those that are being built tie."""
        values = values.where(self.room_mw.sum("wind_class") > 0)
        return values >= values.max() - _TIE_EUR_PER_MW_YEAR

    def _valued(
        self, results: xr.Dataset, values: xr.Dataset, new_mw: xr.DataArray, best: xr.DataArray
    ) -> xr.Dataset:
        """Join a system's results and AWE's. Of the `best` classes, the windiest takes the next MW.

        That leaves the least for capital, since it has the most variable O&M.
        """
        hours = self.full_load_hours.where(best, -1)
        is_marginal_class = xr.zeros_like(hours)
        is_marginal_class[hours.argmax(...)] = 1
        if "class_price_eur_per_mwh" in results:
            prices = results["class_price_eur_per_mwh"].isel(hours.argmax(...), drop=True)
            results = results.assign(marginal_class_price_eur_per_mwh=prices)
        return (
            results.drop_vars(CLASS_SERIES, errors="ignore")
            .assign(values)
            .assign(
                is_marginal_class=is_marginal_class,
                class_awe_capacity_mw=new_mw,
                awe_capacity_mw=new_mw.sum(),
                awe_share=(new_mw * self.full_load_hours).sum() / self.demand_mwh,
            )
        )

    def _duals(self, point: Point, solution: Solution) -> dict[str, float]:
        if point.target == "cost":
            return {}
        value = self._forcing.value(self._forced(point)[0], solution)
        if point.target == "share":
            return {"marginal_value_eur_per_mwh": value / HOURS_PER_YEAR}
        return {"annual_value_eur_per_mw": value}


def of_next_mw(point: xr.Dataset, by_class: xr.DataArray) -> xr.DataArray:
    """Pick a figure of the class that takes the next megawatt of AWE."""
    return by_class.where(point["is_marginal_class"] == 1).sum(
        ["region", "wind_class"], min_count=1
    )


def open_land(system: PowerSystem, awe: str) -> xr.Dataset:
    """Give each class's full-load hours, and the new capacity that fits beside existing plant.

    Of that, the room is what AWE's own limit leaves, from the windiest class down.
    """
    hosts = system.with_technology(awe)
    return by_region({name: _land(host, awe) for name, host in hosts.items()}).fillna(0)


def _land(region: Region, awe: str) -> xr.Dataset:
    plant, hours = region.of_kind(Wind)[awe], region.full_load_hours(awe)
    land_mw = region.free_area_km2(awe) * plant.usable_density_mw_per_km2
    room_mw = land_mw.copy()
    if plant.max_build_mw is not None:
        order = np.argsort(-hours.to_numpy())
        sizes_mw = land_mw.to_numpy()[order]
        before_mw = np.append(0, sizes_mw.cumsum()[:-1])
        room_mw[order] = (plant.max_build_mw - before_mw).clip(0, sizes_mw)
    return xr.Dataset({"hours": hours, "land_mw": land_mw, "room_mw": room_mw})
