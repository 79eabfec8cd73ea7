"""The linear program of investment and dispatch, assembled from its features and read by them.

It minimises the annual cost in euros, with perfect foresight. A feature that the system does not
name adds nothing.
"""

from collections.abc import Callable
from typing import Any

import pyomo.environ as pyo
import xarray as xr
from pyomo.common.gc_manager import PauseGC

from system_model.features import FEATURES
from system_model.inputs import PowerSystem
from system_model.ledger import CAPITAL, FIXED_OM, RUNNING, Ledger, RegionLedger, Results
from system_model.solution import ACCURACY, Solution, by_region
from system_model.steps import Steps


def build_model(system: PowerSystem, forced_awe: str | None = None) -> Ledger:
    """Build the Pyomo model. `forced_awe` names the technology that a sweep forces."""
    ledger = add_features(pyo.ConcreteModel(), system, forced_awe)
    ledger.model.cost = pyo.Objective(expr=pyo.quicksum(term for _, term in ledger.costs_eur))
    return ledger


def add_features(
    model: pyo.Block, system: PowerSystem, forced_awe: str | None, period: int | None = None
) -> Ledger:
    """Put one year of a system into a model, or into the block of one period of a pathway."""
    steps = Steps.of(system.first_region.series)
    model.steps = pyo.RangeSet(0, len(steps.hours) - 1)
    model.years = pyo.RangeSet(0, len(steps.years) - 1)
    model.region = pyo.Block(list(system.regions))
    ledger = Ledger(model=model, forced_awe=forced_awe, system=system, steps=steps, period=period)
    with PauseGC():
        for name, region in system.regions.items():
            ledger.regions[name] = RegionLedger(ledger, name, region, model.region[name])
            for add_region in _functions("add_region"):
                add_region(ledger.regions[name])
        for add in _functions("add"):
            add(ledger)
    return ledger


def read_results(ledger: Ledger, solution: Solution) -> xr.Dataset:
    """Gather investments, dispatch and prices, with NaN for what a region lacks."""
    regions = {}
    for name, part in ledger.regions.items():
        labels = {"technology": list(part.region.technologies), **part.region.series.indexes}
        regions[name] = _read("read_region", part, solution, labels)
    results = by_region(regions)
    costs_eur = dict.fromkeys([CAPITAL, FIXED_OM, RUNNING], 0.0) | solution.costs_by_kind_eur
    costs_eur[CAPITAL] += solution.extra_cost_eur
    labels = {"link": list(ledger.system.links), **results.indexes}
    results = results.assign(_read("read", ledger, solution, labels))
    return results.assign(dict(zip(ACCURACY, solution.accuracy, strict=True))).assign(
        system_cost_eur=solution.cost_eur,
        cost_by_kind_eur=xr.DataArray(list(costs_eur.values()), {"cost_kind": list(costs_eur)}),
        solver_method=solution.method,
    )


def _functions(name: str) -> list[Callable[..., Any]]:
    return [getattr(feature, name) for feature in FEATURES if hasattr(feature, name)]


def _read(
    function: str, ledger: Ledger | RegionLedger, solution: Solution, labels: dict[Any, Any]
) -> xr.Dataset:
    """Results of the same name add up, as the levels of stores and of reservoirs do."""
    results: Results = {}
    for read in _functions(function):
        for name, values in read(ledger, solution).items():
            results[name] = results[name] + values if name in results else values
    dimensions = {dimension for values in results.values() for dimension in values.dims}
    return xr.Dataset(results, {name: labels[name] for name in labels if name in dimensions})
