"""Reservoir hydro of a given capacity, with the level e at the end of each step.

    e_t <= e_(t-1) + h (inflow_t - g_t)       the slack is spilled
    e_t <= reservoir size

The level moves by real hours, never by weighted ones. The plant's fixed cost counts in the system
cost, though no choice can change it.
"""

import pyomo.environ as pyo

from system_model.ledger import Ledger, Limit
from system_model.technologies import Hydro


def add(ledger: Ledger) -> None:
    model, reservoir = ledger.model, ledger.system.reservoir
    if reservoir is None:
        return
    (name,) = ledger.system.of_kind(Hydro)
    inflow_mw = ledger.values("inflow_mw")
    level = model.reservoir_level = pyo.Var([name], model.steps, bounds=(0, reservoir.size_mwh))
    model.hydro_capacity = pyo.Constraint(expr=model.capacity[name] == reservoir.capacity_mw)
    model.reservoir = pyo.Constraint(
        model.steps,
        rule=lambda model, t: (
            level[name, t] - level[name, ledger.before(t)]
            <= ledger.hours[t] * (inflow_mw[t] - model.generation[name, t])
        ),
    )
    ledger.limits += [
        Limit(f"the hydro capacity_mw ({reservoir.capacity_mw:,g})", [model.hydro_capacity]),
        Limit("the hydro inflow and reservoir_mwh", list(model.reservoir.values())),
    ]
