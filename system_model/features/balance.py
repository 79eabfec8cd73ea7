"""Supply meets demand D and the charging c of storage.

sum_i g_it >= D_t + sum_i c_it        the dual over w h is the price
"""

import pyomo.environ as pyo

from system_model.ledger import Ledger
from system_model.technologies import Storage


def add(ledger: Ledger) -> None:
    model, demand_mw = ledger.model, ledger.values("demand_mw")
    plants, stores = ledger.system.technologies, ledger.system.of_kind(Storage)
    model.balance = pyo.Constraint(
        model.steps,
        rule=lambda model, t: (
            sum(model.generation[name, t] for name in plants)
            - sum(model.charge[name, t] for name in stores)
            >= demand_mw[t]
        ),
    )
