"""The linear program of a pathway: the model of each period p, joined by what is built, b.

    s_p = existing_p + sum of the b_v that stand in p                         for every size s
    cost = sum_p d_p [sum_standing v (annuity_v + upkeep_v) b_v + upkeep_p existing_p + dispatch_p]
    b_p <= most growth + most relative growth x s_(p-1)                       over a plant's classes
    sum_p years_p x emissions_p <= carbon budget

A build keeps the costs and the life of its own period, and is paid for even where its technology
has been dropped. The objective is divided by the sum of the d_p, so that it is a yearly cost.
A myopic planner has a model for each period, in which the earlier builds are held by their bounds.
"""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import pyomo.environ as pyo
import xarray as xr

from system_model.features.awe_target import target
from system_model.ledger import CAPITAL, Declarations, Expression, Ledger, Size, SizeKey
from system_model.model import add_features, read_results
from system_model.pathway import Pathway
from system_model.solution import Solution


@dataclass(frozen=True)
class Build:
    """What is built of one size in one period."""

    variable: Any
    size: Size  # as that period declares it
    standing: list[int]


@dataclass(kw_only=True)
class PathwayLedger(Declarations):
    """The declarations for the periods that are planned together. Its costs are by period too."""

    pathway: Pathway
    weights: dict[int, float]  # of those periods, adding up to 1
    earlier: Sequence["PathwayLedger"] = ()  # a myopic planner's models of the periods before
    periods: dict[int, Ledger] = field(default_factory=dict)
    builds: dict[tuple[int, SizeKey], Build] = field(default_factory=dict)  # by vintage and size

    @property
    def parts(self) -> list[Ledger]:
        return list(self.periods.values())

    def of_period(self, solution: Solution, period: int, extra_eur: float = 0.0) -> Solution:
        """Give the prices and the costs of one year of a period, with an extra capital cost."""
        return solution.of_period(period, self.weights[period], {CAPITAL: extra_eur})

    def read(self, solution: Solution, period: int, extra_eur: float = 0.0) -> xr.Dataset:
        """Gather the results of one period, with what is built in it."""
        solution, ledger = self.of_period(solution, period, extra_eur), self.periods[period]
        results = read_results(ledger, solution)
        built_mw = results["capacity_mw"] * 0
        for key, size in ledger.sizes.items():
            if size.is_power and key[0] in ledger.regions:
                place = {"region": key[0], "technology": key[1]}
                built_mw.loc[place] += solution.value(self.builds[period, key].variable)
        budget_price = solution.shadow_price(self.model.component("carbon_budget"))
        results["co2_price_eur_per_t"] += budget_price * _shares_of_years(self.pathway)[period]
        return results.assign(built_mw=built_mw)


def build_pathway(
    pathway: Pathway,
    forced_awe: str | None = None,
    periods: Sequence[int] = (),
    earlier: Sequence[PathwayLedger] = (),
) -> PathwayLedger:
    """Build the Pyomo model of some `periods`, by default all, that follow the `earlier` ones."""
    weights = {period: pathway.discount_weights[period] for period in periods or pathway.periods}
    total, model = sum(weights.values()), pyo.ConcreteModel()
    whole = PathwayLedger(
        model=model,
        forced_awe=forced_awe,
        pathway=pathway,
        weights={period: weight / total for period, weight in weights.items()},
        earlier=earlier,
    )
    model.period = pyo.Block(list(weights))
    for period in weights:
        ledger = add_features(model.period[period], pathway.periods[period], forced_awe, period)
        whole.periods[period] = ledger
        whole.include(ledger, f" in {period}")
        whole.costs_eur += [((period, kind), term) for kind, term in ledger.costs_eur]
    declared = {year: part for past in (*earlier, whole) for year, part in past.periods.items()}
    _add_builds(whole, declared)
    for period in weights:
        _add_vintages(whole, period)
        _limit_growth(whole, period, declared)
        if forced_awe is not None:
            _add_target(whole, period, forced_awe)
    _add_carbon_budget(whole)
    model.cost = pyo.Objective(
        expr=sum(
            weight * pyo.quicksum(term for (year, _), term in whole.costs_eur if year == period)
            for period, weight in whole.weights.items()
        )
    )
    return whole


def _add_builds(whole: PathwayLedger, declared: dict[int, Ledger]) -> None:
    sizes = {(year, key): size for year, at in declared.items() for key, size in at.sizes.items()}
    built = whole.model.built = whole.investment([(year, *key) for year, key in sizes])
    for (year, key), size in sizes.items():
        standing = whole.pathway.standing(year, size.life_years)
        whole.builds[year, key] = Build(built[year, *key], size, standing)


def _add_vintages(whole: PathwayLedger, period: int) -> None:
    ledger, standing = whole.periods[period], defaultdict(list)
    for (_, key), build in whole.builds.items():
        if period in build.standing:
            standing[key].append(build.variable)
            for kind, eur in (*build.size.annuities_eur.items(), *build.size.upkeep_eur.items()):
                whole.cost((period, kind), eur * build.variable)
    sizes = ledger.sizes
    ledger.model.vintages = pyo.Constraint(
        list(sizes),
        rule=lambda _, *key: sizes[key].variable - sum(standing[key]) == sizes[key].existing,
    )
    for size in sizes.values():
        for kind, eur in size.upkeep_eur.items():
            whole.cost((period, kind), eur * size.existing)


def _limit_growth(whole: PathwayLedger, period: int, declared: dict[int, Ledger]) -> None:
    ledger, before = whole.periods[period], max((y for y in declared if y < period), default=None)
    rows = ledger.model.growth = pyo.ConstraintList()
    assets = {key[:2]: size.asset for key, size in ledger.sizes.items() if size.is_power}
    for (place, name), asset in assets.items():
        limits = {"max_growth_mw": asset.max_growth_mw}
        limits["max_relative_growth"] = asset.max_relative_growth
        if not (named := [f"{key}: {most:g}" for key, most in limits.items() if most is not None]):
            continue
        builds = {
            (year, key): build
            for (year, key), build in whole.builds.items()
            if key[:2] == (place, name) and build.size.is_power
        }
        new_mw = sum(build.variable for (year, _), build in builds.items() if year == period)
        if not any(limits.values()):  # then a store gets no size or charger either
            parts = [key for key in ledger.sizes if key[:2] == (place, name)]
            new_mw = sum(whole.builds[period, key].variable for key in parts)
        stood_mw: Expression = sum(
            build.size.existing for (year, _), build in builds.items() if year == (before or period)
        ) + sum(build.variable for build in builds.values() if before in build.standing)
        row = new_mw - (asset.max_relative_growth or 0) * stood_mw <= (asset.max_growth_mw or 0)
        region = f" in {place}" if place and len(ledger.regions) > 1 else ""
        whole.limit(
            f"the growth of '{name}'{region} ({', '.join(named)}) in {period}", rows.add(row)
        )


def _add_target(whole: PathwayLedger, period: int, awe: str) -> None:
    ledger = whole.periods[period]
    builds = {key: whole.builds[period, key] for key in ledger.sizes_of(awe)}
    weight = sum(whole.weights.get(year, 0) for year in next(iter(builds.values())).standing)
    new_mw = {key: build.variable for key, build in builds.items()}
    whole.targets[period] = target(ledger, new_mw, weight)


def _add_carbon_budget(whole: PathwayLedger) -> None:
    """Limit the mean of the yearly emissions, which is on the scale of a yearly cap."""
    pathway = whole.pathway
    if (budget_t := pathway.co2_budget_t) is None:
        return
    mean_t = sum(
        share * sum(model.emissions.values()) / len(model.years)
        for period, share in _shares_of_years(pathway).items()
        for model in [whole.periods[period].model]
    )
    years = pathway.end_year - min(pathway.periods)
    whole.model.carbon_budget = pyo.Constraint(expr=mean_t <= budget_t / years)
    whole.limit(f"the carbon budget (co2_budget_t: {budget_t:g})", whole.model.carbon_budget)


def _shares_of_years(pathway: Pathway) -> dict[int, float]:
    total = pathway.end_year - min(pathway.periods)
    return {period: len(years) / total for period, years in pathway.years.items()}
