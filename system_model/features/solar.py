"""Photovoltaics: g_it <= G_t s_i."""

import pyomo.environ as pyo

from system_model.ledger import Ledger
from system_model.technologies import Solar


def add(ledger: Ledger) -> None:
    if not (names := list(ledger.system.of_kind(Solar))):
        return
    model, factor = ledger.model, ledger.values("solar_factor")
    model.solar_available = pyo.Constraint(
        names,
        model.steps,
        rule=lambda model, name, step: (
            model.generation[name, step] <= factor[step] * model.capacity[name]
        ),
    )
