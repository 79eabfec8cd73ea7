"""Storage with a charge c, a level e at the end of each step, and a size m in MWh.

    e_it = (1 - leak)^h e_i(t-1) + h (charge efficiency c_it - g_it / discharge efficiency)
    c_it <= z_i,   e_it <= m_i
    cost += sum_i [(CRF capex + fom) of the energy x m_i + (CRF capex + fom) of the charger x z_i]

Charge and discharge are measured at the grid. A battery's share one rating, so z = s. Hydrogen has
a charger of its own, the electrolyser. Each part has the annuity of its own life, and the leak
is the self-discharge per hour.
"""

import numpy as np
import pyomo.environ as pyo

from system_model.ledger import CAPITAL, FIXED_OM, Expression, RegionLedger, Results, Size
from system_model.solution import Solution
from system_model.technologies import Storage


def add_region(ledger: RegionLedger) -> None:
    whole, block, steps = ledger.whole, ledger.block, ledger.whole.steps
    if not (stores := ledger.region.of_kind(Storage)):
        return
    index = (list(stores), whole.model.steps)
    with_charger = [name for name, store in stores.items() if store.has_charger]
    size = block.storage_size = whole.investment(list(stores))
    charger = block.charge_capacity = whole.investment(with_charger)
    charge = block.charge = pyo.Var(*index, within=pyo.NonNegativeReals)
    level = block.storage_level = pyo.Var(*index, within=pyo.NonNegativeReals)

    drawn_mw = {
        name: ledger.drawn_mw.get(name, np.zeros(len(steps.hours))).tolist() for name in stores
    }

    def balance(_: pyo.Block, name: str, t: int) -> Expression:
        store, hours = stores[name], steps.hours[t]
        retention = (1 - store.self_discharge_per_hour) ** hours
        return (
            level[name, t] / hours
            - retention / hours * level[name, steps.before(t)]
            - store.charge_efficiency * charge[name, t]
            + block.generation[name, t] / store.discharge_efficiency
            == -drawn_mw[name][t]
        )

    rating = {name: (charger if name in with_charger else block.capacity)[name] for name in stores}
    block.storage_balance = pyo.Constraint(*index, rule=balance)
    block.max_charge = pyo.Constraint(
        *index, rule=lambda _, name, t: charge[name, t] - rating[name] <= 0
    )
    block.max_level = pyo.Constraint(
        *index, rule=lambda _, name, t: level[name, t] - size[name] <= 0
    )
    ledger.supply_mw.append(lambda t: -sum(charge[name, t] for name in stores))
    whole.tie_break += charge.values()  # else surplus could be burnt in losses and count as used

    for name, store in stores.items():
        _declare_sizes(ledger, name, store)


def _declare_sizes(ledger: RegionLedger, name: str, store: Storage) -> None:
    sizes, rate = ledger.whole.sizes, ledger.whole.system.interest_rate
    sizes[ledger.name, name, "energy"] = Size(
        ledger.block.storage_size[name],
        store,
        store.existing_mwh,
        store.size_life_years,
        {CAPITAL: store.size_annuity_eur_per_mwh_year(rate)},
        {FIXED_OM: 1e3 * store.fom_eur_per_kwh_year},
        is_power=False,
    )
    if store.has_charger:
        sizes[ledger.name, name, "charger"] = Size(
            ledger.block.charge_capacity[name],
            store,
            store.existing_charge_mw,
            store.charger_life_years,
            {CAPITAL: store.charger_annuity_eur_per_mw_year(rate)},
            {FIXED_OM: 1e3 * store.charge_fom_eur_per_kw_year},
            is_power=False,
        )


def read_region(ledger: RegionLedger, solution: Solution) -> Results:
    charge_mw = ledger.by_technology(solution, "charge", "time")
    return {
        "storage_size_mwh": ledger.by_technology(solution, "storage_size"),
        "charge_capacity_mw": ledger.by_technology(solution, "charge_capacity"),
        "charge_mw": charge_mw,
        "charged_mwh": ledger.annual_mwh(charge_mw),
        "level_mwh": ledger.by_technology(solution, "storage_level", "time"),
    }
