"""In each region, supply meets demand. What is left over is curtailed.

    generation - charging + net imports + lost load + net delay >= D_t

The dual over w h is the price. The program may dispatch free plant beyond demand, which is
curtailment by another name. So the results take the row's surplus, whatever terms the features have
put into it, off the plant that the weather drives.

Where any market has a negative price, it would pay to buy power and throw it away. Supply must then
equal demand in every region, and plant is curtailed by its own dispatch alone.
"""

from collections.abc import Callable
from itertools import groupby
from operator import eq, ge
from typing import Any

import numpy as np
import pyomo.environ as pyo
import xarray as xr

from system_model.ledger import Ledger, RegionLedger, Results
from system_model.solution import Solution


def add(ledger: Ledger) -> None:
    for region in ledger.regions.values():
        _add_rows(region, eq if ledger.system.has_negative_price else ge)


def _add_rows(ledger: RegionLedger, meets: Callable[[Any, float], Any]) -> None:
    demand_mw, steps = ledger.values("demand_mw"), ledger.whole.model.steps
    ledger.block.balance = pyo.Constraint(
        steps, rule=lambda _, t: meets(sum(supply(t) for supply in ledger.supply_mw), demand_mw[t])
    )


def read_region(ledger: RegionLedger, solution: Solution) -> Results:
    generation_mw, curtailed_mw, surplus_mw = used_generation_mw(ledger, solution)
    prices = prices_eur_per_mwh(ledger, solution)
    return {
        "generation_mw": generation_mw,
        "energy_mwh": ledger.annual_mwh(generation_mw),
        "curtailed_mwh": ledger.annual_mwh(curtailed_mw),
        "surplus_mw": surplus_mw,
        "price_eur_per_mwh": xr.Variable("time", prices),
        "demand_price_eur_per_mwh": xr.Variable("time", prices),
    }


def prices_eur_per_mwh(ledger: RegionLedger, solution: Solution) -> np.ndarray:
    return np.divide(solution.duals(ledger.block.balance), ledger.whole.steps.annual_hours)


def used_generation_mw(ledger: RegionLedger, solution: Solution) -> tuple[xr.Variable, ...]:
    """Give each technology's generation and curtailment, and the surplus of all other plant."""
    generation_mw = ledger.by_technology(solution, "generation", "time")
    curtailed_mw = generation_mw.copy(data=np.zeros(generation_mw.shape))
    row = {name: number for number, name in enumerate(ledger.region.technologies)}
    surplus_mw = solution.surpluses(ledger.block.balance)
    dispatched_mw = generation_mw.data[[row[name] for name in ledger.available_mw]].sum(axis=0)
    needed_mw = (dispatched_mw - surplus_mw).clip(0)
    for names in _merit_order(ledger):
        rows = [row[name] for name in names]
        offers_mw = np.array([ledger.available_mw[name](solution) for name in names])
        offered_mw = offers_mw.sum(axis=0)
        taken_mw = np.minimum(needed_mw, offered_mw)
        generation_mw.data[rows] = offers_mw * (taken_mw / np.where(offered_mw > 0, offered_mw, 1))
        curtailed_mw.data[rows] = offers_mw - generation_mw.data[rows]
        needed_mw = needed_mw - taken_mw
    return generation_mw, curtailed_mw, xr.Variable("time", (surplus_mw - dispatched_mw).clip(0))


def _merit_order(ledger: RegionLedger) -> list[list[str]]:
    """Rank the weather-driven plant by running cost, with forced AWE first among equals.

    Plant of one rank is curtailed pro rata, since the program would choose among it arbitrarily.
    """

    def rank(name: str) -> tuple[float, bool]:
        plant = ledger.region.technologies[name]
        return plant.running_cost_eur_per_mwh, name != ledger.whole.forced_awe

    return [list(group) for _, group in groupby(sorted(ledger.available_mw, key=rank), rank)]
