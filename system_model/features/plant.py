"""What all plant has: a capacity and a generation, and their costs.

    cost = sum_i (CRF_i capex_i + fom_i) s_i + w sum_it h run_i g_it

Plant that does not depend on the weather is held to g_it <= s_i; cycling plant through its online
capacity.
"""

import pyomo.environ as pyo

from system_model.ledger import Ledger
from system_model.technologies import Solar, Thermal, Wind


def add(ledger: Ledger) -> None:
    system, model = ledger.system, ledger.model
    names = list(system.technologies)
    model.capacity = pyo.Var(names, within=pyo.NonNegativeReals)
    model.generation = pyo.Var(names, model.steps, within=pyo.NonNegativeReals)
    for name, plant in system.technologies.items():
        ledger.costs_eur += [
            plant.fixed_cost_eur_per_mw_year(system.interest_rate) * model.capacity[name],
            plant.running_cost_eur_per_mwh * ledger.annual(model.generation, name),
        ]
        if plant.running_cost_eur_per_mwh == 0 and name != ledger.forced_awe:
            ledger.sparing += [model.generation[name, step] for step in model.steps]

    firm = [
        name
        for name, plant in system.technologies.items()
        if not (isinstance(plant, Wind | Solar) or (isinstance(plant, Thermal) and plant.cycles))
    ]
    model.firm_available = pyo.Constraint(
        firm,
        model.steps,
        rule=lambda model, name, step: model.generation[name, step] <= model.capacity[name],
    )
