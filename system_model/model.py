"""The linear program of investment and dispatch, assembled from its features.

One region, one year, green field, perfect foresight. It minimises the annual cost in euros.
"""

import pyomo.environ as pyo
from pyomo.common.gc_manager import PauseGC

from system_model.features import (
    awe_target,
    balance,
    carbon,
    hydro,
    plant,
    solar,
    storage,
    thermal,
    wind,
)
from system_model.inputs import PowerSystem
from system_model.ledger import Ledger

# In order: the first makes the shared variables, and the last two close the sums.
_FEATURES = (plant, wind, solar, thermal, hydro, storage, balance, carbon)


def build_model(system: PowerSystem, forced_awe: str | None = None) -> Ledger:
    """The Pyomo model with its ledger; `forced_awe` names the technology that a sweep forces."""
    model = pyo.ConcreteModel()
    model.steps = pyo.RangeSet(0, system.series.sizes["time"] - 1)
    ledger = Ledger(system, model, forced_awe=forced_awe)
    with PauseGC():
        for feature in _FEATURES:
            feature.add(ledger)
        if forced_awe is not None:
            awe_target.add(ledger, forced_awe)
        model.cost = pyo.Objective(expr=pyo.quicksum(ledger.costs_eur))
    return ledger
