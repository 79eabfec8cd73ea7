"""The firm capacity F that each region lacks, or can spare, at a standard of unserved energy u.

    supply += F + u_t                     F has either sign
    w sum_t h u_t <= standard x annual demand
    cost += sum F

With no other cost, the duals of a region's balance add up to 1, and weigh the steps that are short.
"""

import pyomo.environ as pyo

from system_model.ledger import RegionLedger, Results
from system_model.solution import Solution
from system_model.steps import HOURS_PER_YEAR

FIRM_EUR_PER_MW = 1e6  # any price would do that dwarfs the costs which break ties


def add_region(ledger: RegionLedger) -> None:
    whole, block = ledger.whole, ledger.block
    if (standard := whole.system.unserved_share) is None:
        return
    lacking = block.lacking_capacity = whole.investment()
    lacking.domain = pyo.Reals
    unserved = block.unserved = pyo.Var(whole.model.steps, within=pyo.NonNegativeReals)
    most_mwh = standard * ledger.region.annual_demand_mwh
    block.standard = pyo.Constraint(
        expr=whole.annual(unserved) / HOURS_PER_YEAR <= most_mwh / HOURS_PER_YEAR
    )
    ledger.supply_mw.append(lambda t: lacking + unserved[t])
    whole.cost("firm capacity", FIRM_EUR_PER_MW * lacking)


def read_region(ledger: RegionLedger, solution: Solution) -> Results:
    if ledger.whole.system.unserved_share is None:
        return {}
    return {"unserved_mw": ledger.by_step(solution, "unserved")}
