"""What all plant has: a capacity and a generation, and their costs.

    cost = sum_i (CRF_i capex_i + fom_i) s_i + w sum_it h run_i g_it

Plant that does not depend on the weather is held to g_it <= s_i; cycling plant through its online
capacity.
"""

import pyomo.environ as pyo

from system_model.ledger import RUNNING, RegionLedger, Results
from system_model.solution import Solution
from system_model.technologies import Wind


def add_region(ledger: RegionLedger) -> None:
    whole, block, plants = ledger.whole, ledger.block, ledger.region.technologies
    steps = whole.model.steps
    capacity = block.capacity = whole.investment(list(plants))
    generation = block.generation = pyo.Var(list(plants), steps, within=pyo.NonNegativeReals)
    ledger.supply_mw.append(lambda t: sum(generation[name, t] for name in plants))
    for name, plant in plants.items():
        if not isinstance(plant, Wind):  # which is built class by class
            ledger.capacity(name, "power", capacity[name], plant.existing_mw)
        whole.cost(RUNNING, plant.running_cost_eur_per_mwh * whole.annual(generation, name))
        if plant.running_cost_eur_per_mwh == 0 and name != whole.forced_awe:
            whole.tie_break += [generation[name, t] for t in steps]

    firm = [name for name, plant in plants.items() if plant.is_always_available]
    block.firm_available = pyo.Constraint(
        firm, steps, rule=lambda _, name, t: generation[name, t] - capacity[name] <= 0
    )


def read_region(ledger: RegionLedger, solution: Solution) -> Results:
    return {"capacity_mw": ledger.by_technology(solution, "capacity")}
