"""A scenario with its series as the system model takes it, and the system of each AWE design."""

from collections.abc import Callable, Collection, Iterable, Iterator, Mapping
from functools import partial
from typing import Any

import xarray as xr

from awe_profiles.tasks import Progress, Runner
from kitevalue.pipeline.effort import Effort
from kitevalue.runtime.cache import Cache
from kitevalue.runtime.packing import content_hash
from kitevalue.schema.network import NETWORK
from kitevalue.schema.scenario import AwePlant, Scenario
from system_model.inputs import Market, PowerSystem, Region, Reservoir
from system_model.pathway import Pathway, Plan, each_system
from system_model.planning import solve_pathway, solve_system
from system_model.solvers.choice import Solver
from system_model.solvers.matrix import Matrix, Optimum
from system_model.valuation.points import Point, PointRunner, Solved
from system_model.valuation.sweep import AweSweep
from system_model.valuation.vintage import Subject

_KIND = "sweep points"


def assemble(
    scenario: Scenario, series: Mapping[str, xr.Dataset], farms: Mapping[str, Mapping[str, Any]]
) -> PowerSystem:
    """Build the power system. `farms` has the parameters of each technology's designed farm."""
    regions = {
        name: Region(
            series[name],
            scenario.plants_in(name),
            Reservoir(hydro.capacity_mw, hydro.reservoir_mwh) if (hydro := region.hydro) else None,
            region.flexible_demand,
            region.co2_cap_t,
            {key: _without_price(market) for key, market in region.markets.items()},
            {key: demand.store for key, demand in region.other_demands.items()},
            region.shared_land_share,
        )
        for name, region in scenario.regions.items()
    }
    if scenario.network:
        regions = {NETWORK: Region(series[NETWORK], scenario.plants_in(NETWORK))}
    smoothing = {name: farm["storage_eur_per_kw_year"] for name, farm in farms.items()}
    system = PowerSystem(
        regions, scenario.finance.interest_rate, scenario.policy, scenario.links, smoothing
    )
    for name, farm in farms.items():
        density = {key: farm[key] for key in ("density_mw_per_km2", "density_factor")}
        system = system.changed(name, **density)
    return system


def _without_price(market: Market) -> Market:
    """Leave out the name of a file, by which the store must not tell results apart."""
    return Market(**market.model_dump(include=set(Market.model_fields)))


def assemble_pathway(scenario: Scenario, systems: Mapping[int, PowerSystem]) -> Pathway:
    keys = scenario.pathway
    assert keys is not None
    return Pathway(systems, keys.end_year, keys.foresight == "myopic", keys.co2_budget_t)


class StoringRunner(PointRunner):
    """Solves on workers, and stores each point. With all stored, a sweep builds no model."""

    def __init__(self, runner: Runner) -> None:
        self._runner = runner

    def results(
        self, content: object, points: list[Point], solve: Callable[[list[Point]], Solved]
    ) -> Solved:
        cache, key, missing = self._runner.cache, content_hash(content), []
        for point in points:
            if cache and (stored := cache.get(_KIND, (key, point))) is not None:
                yield point, stored
            else:
                missing.append(point)
        for point, results in solve(missing) if missing else ():
            if cache:
                cache.put(_KIND, (key, point), results)
            yield point, results

    def optima(
        self, solver: Solver, jobs: Iterable[tuple[Matrix, str]], size: int, progress: Progress
    ) -> Iterator[tuple[int, Optimum | None]]:
        relayed = self._runner.relay(progress)
        calls = ((matrix, partial(relayed, label)) for matrix, label in jobs)
        return self._runner.map(solver.solve, calls, Effort(size, True).solver_bytes)


def subject_of(scenario: Scenario, plan: Plan, awe: str) -> Subject:
    """Set up the valuation of one design. The others are left out, unless they are to compete."""
    if scenario.study.awe_designs == "apart":
        for rival in scenario.plants(AwePlant).keys() - {awe}:
            plan = each_system(plan, partial(PowerSystem.without, technology=rival))
    return Subject(plan, awe, scenario.study.awe_region, scenario.solver)


def sweep_of(scenario: Scenario, system: PowerSystem, awe: str) -> AweSweep:
    return subject_of(scenario, system, awe).sweeps()[None]


def at_stated_costs(scenario: Scenario, plan: Plan, designs: Collection[str]) -> Plan:
    """Let these AWE designs be built, in the periods in which they have a cost, and no others."""

    def priced(system: PowerSystem) -> PowerSystem:
        for name in scenario.plants(AwePlant):
            if name not in designs:
                system = system.without(name)
                continue
            if region := scenario.study.awe_region:
                system = system.without(name, but_in=region)
            host = next(iter(system.with_technology(name).values()))
            if not host.technologies[name].capex_eur_per_kw:
                system = system.changed(name, max_growth_mw=0.0, max_relative_growth=None)
        return system

    return each_system(plan, priced)


def free_solution(plan: Plan, solver: Solver, cache: Cache) -> dict[Any, xr.Dataset]:
    """Find the cheapest system with nothing forced, by period or else under `None`."""

    def solve() -> dict[Any, xr.Dataset]:
        if isinstance(plan, Pathway):
            return solve_pathway(plan, solver)
        return {None: solve_system(plan, solver)}

    return cache.get_or_compute("free solves", (plan, solver), solve, stored=True)
