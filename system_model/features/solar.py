"""Photovoltaics: g_it <= G_t s_i."""

from functools import partial

import numpy as np
import pyomo.environ as pyo

from system_model.ledger import RegionLedger
from system_model.solution import Solution
from system_model.technologies import Solar


def add_region(ledger: RegionLedger) -> None:
    if not (names := list(ledger.region.of_kind(Solar))):
        return
    factor = ledger.values("solar_factor")
    ledger.block.solar_available = pyo.Constraint(
        names,
        ledger.whole.model.steps,
        rule=lambda block, name, t: (
            block.generation[name, t] - factor[t] * block.capacity[name] <= 0
        ),
    )
    for name in names:
        ledger.available_mw[name] = partial(_available_mw, ledger, name)
        ledger.first_mw[name] = np.array(factor)


def _available_mw(ledger: RegionLedger, name: str, solution: Solution) -> np.ndarray:
    return solution.value(ledger.block.capacity[name]) * ledger.region.series["solar_factor"].data
