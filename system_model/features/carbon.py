"""The cap on a year's net emissions: emissions <= cap. The dual is the carbon price."""

import pyomo.environ as pyo

from system_model.ledger import Ledger, Limit


def add(ledger: Ledger) -> None:
    model, cap_t = ledger.model, ledger.system.co2_cap_t
    model.emissions = pyo.Var()
    model.emission_sum = pyo.Constraint(expr=model.emissions == pyo.quicksum(ledger.emissions_t))
    if cap_t is not None:
        model.carbon_cap = pyo.Constraint(expr=model.emissions <= cap_t)
        ledger.limits.append(Limit(f"the carbon cap (co2_cap_t: {cap_t:g})", [model.carbon_cap]))
