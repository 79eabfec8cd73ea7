"""A least share x of renewables, over all regions and in each weather year.

    sum_it h (1 - renewable share of the fuel_i) g_it <= (1 - x) sum_t h (D_t - lost_t)

It limits the thermal plant and the imports from markets, i, rather than ask for renewable
generation, since that could be met with energy that is curtailed or burnt in losses.
"""

import numpy as np
import pyomo.environ as pyo
import xarray as xr

from system_model.ledger import Expression, Ledger, PerStep, RegionLedger, Results
from system_model.solution import Solution


def add(ledger: Ledger) -> None:
    model, share = ledger.model, ledger.system.policy.min_renewable_share
    if share is None:
        return
    rates = [_excess_mw(region, 1 - share) for region in ledger.regions.values()]
    # A variable of its own keeps the row where all plant is renewable.
    excess = model.non_renewable_excess = pyo.Var(model.years)
    model.non_renewable_sum = pyo.Constraint(
        model.years, rule=lambda _, year: excess[year] == ledger.in_year(year, rates)
    )
    model.renewable_share = pyo.Constraint(model.years, rule=lambda _, year: excess[year] <= 0)
    description = f"the renewable share (min_renewable_share: {share:g})"
    ledger.limit(description, *model.renewable_share.values())


def _excess_mw(ledger: RegionLedger, allowed_share: float) -> PerStep:
    demand_mw, lost = ledger.values("demand_mw"), ledger.block.component("lost_load")

    def excess(t: int) -> Expression:
        served_mw = demand_mw[t] - (0 if lost is None else lost[t])
        return sum(rate(t) for rate in ledger.non_renewable_mw) - allowed_share * served_mw

    return excess


def read(ledger: Ledger, solution: Solution) -> Results:
    price = solution.shadow_price(ledger.model.component("renewable_share"))
    return {"renewable_price_eur_per_mwh": price}


def read_region(ledger: RegionLedger, solution: Solution) -> Results:
    """Lower the price of demand, since each MWh of it allows more non-renewable energy."""
    whole = ledger.whole
    if (share := whole.system.policy.min_renewable_share) is None:
        return {}
    by_year = len(whole.steps.years) * solution.duals(whole.model.renewable_share)
    allowance = (1 - share) * np.repeat(by_year, [len(year) for year in whole.steps.years])
    return {"demand_price_eur_per_mwh": xr.Variable("time", allowance)}
