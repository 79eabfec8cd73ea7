"""Storage with a charge c, a level e at the end of each step, and a size m in MWh.

    e_it = e_i(t-1) + h (charge efficiency c_it - g_it / discharge efficiency)
    c_it <= s_i,   e_it <= m_i
    cost += sum_i CRF_i energy capex_i m_i

Charge and discharge are measured at the grid, and share one power rating.
"""

import pyomo.environ as pyo

from system_model.ledger import Ledger
from system_model.technologies import Storage, capital_recovery_factor


def add(ledger: Ledger) -> None:
    system, model = ledger.system, ledger.model
    if not (stores := system.of_kind(Storage)):
        return
    index = (list(stores), model.steps)
    size = model.storage_size = pyo.Var(list(stores), within=pyo.NonNegativeReals)
    charge = model.charge = pyo.Var(*index, within=pyo.NonNegativeReals)
    level = model.storage_level = pyo.Var(*index, within=pyo.NonNegativeReals)

    model.storage_balance = pyo.Constraint(
        *index,
        rule=lambda model, name, t: (
            (level[name, t] - level[name, ledger.before(t)]) / ledger.hours[t]
            == stores[name].charge_efficiency * charge[name, t]
            - model.generation[name, t] / stores[name].discharge_efficiency
        ),
    )
    model.max_charge = pyo.Constraint(
        *index, rule=lambda model, name, t: charge[name, t] <= model.capacity[name]
    )
    model.max_level = pyo.Constraint(*index, rule=lambda _, name, t: level[name, t] <= size[name])
    ledger.sparing += charge.values()  # else surplus could be burnt in losses and count as used
    for name, store in stores.items():
        annuity = capital_recovery_factor(system.interest_rate, store.life_years)
        ledger.costs_eur.append(annuity * 1e3 * store.capex_eur_per_kwh * size[name])
