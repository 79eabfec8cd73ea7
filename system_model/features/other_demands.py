"""Demands Q for what a store holds, such as hydrogen, heat or the charge of vehicles.

    e_it = ... - h sum Q_t        in the balance of the store i that they draw on

The dual of that balance over w h is the price of the store's content.
"""

import numpy as np
import xarray as xr

from system_model.ledger import RegionLedger, Results
from system_model.solution import Solution
from system_model.technologies import Storage


def add_region(ledger: RegionLedger) -> None:
    for name, store in ledger.region.other_demands.items():
        ledger.drawn_mw[store] = ledger.drawn_mw.get(store, 0) + ledger.region.other_demand_mw(name)


def read_region(ledger: RegionLedger, solution: Solution) -> Results:
    if not (demands := ledger.region.other_demands):
        return {}
    stores = list(ledger.region.of_kind(Storage))
    duals = solution.duals(ledger.block.storage_balance).reshape(len(stores), -1)
    powers_mw = np.array([ledger.region.other_demand_mw(name) for name in demands])
    costs_eur = -(duals[[stores.index(store) for store in demands.values()]] * powers_mw).sum(
        axis=1
    )
    energies_mwh = powers_mw @ ledger.whole.steps.annual_hours
    prices = costs_eur / np.where(energies_mwh > 0, energies_mwh, np.nan)
    return {
        "other_demand_mwh": xr.Variable("other_demand", energies_mwh),
        "other_demand_price_eur_per_mwh": xr.Variable("other_demand", prices),
    }
