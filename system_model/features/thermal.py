"""Thermal plant: emissions, and cycling through an online capacity a and a started capacity u.

minload_i a_it <= g_it <= a_it <= s_i
u_it >= a_it - a_i(t-1)
u_it <= s_i - a_i(t-j)            j = 1 ... ceil(start-up time / h)
cost      += w sum_it [start_i u_it + h part_i (a_it - g_it)]
emissions += w sum_it [h E_i g_it + E_start,i u_it + h E_part,i (a_it - g_it)]
"""

import math

import pyomo.environ as pyo

from system_model.ledger import Ledger
from system_model.technologies import Thermal


def add(ledger: Ledger) -> None:
    model, plants = ledger.model, ledger.system.of_kind(Thermal)
    for name, plant in plants.items():
        if plant.co2_t_per_mwh:
            ledger.emissions_t.append(plant.co2_t_per_mwh * ledger.annual(model.generation, name))
    if cycling := {name: plant for name, plant in plants.items() if plant.cycles}:
        _add_cycling(ledger, cycling)


def _add_cycling(ledger: Ledger, plants: dict[str, Thermal]) -> None:
    model = ledger.model
    index = (list(plants), model.steps)
    online = model.online = pyo.Var(*index, within=pyo.NonNegativeReals)
    started = model.started = pyo.Var(*index, within=pyo.NonNegativeReals)
    generation, capacity = model.generation, model.capacity

    model.min_load = pyo.Constraint(
        *index,
        rule=lambda _, name, t: plants[name].min_load * online[name, t] <= generation[name, t],
    )
    model.max_load = pyo.Constraint(
        *index, rule=lambda _, name, t: generation[name, t] <= online[name, t]
    )
    model.max_online = pyo.Constraint(
        *index, rule=lambda _, name, t: online[name, t] <= capacity[name]
    )
    model.start = pyo.Constraint(
        *index,
        rule=lambda _, name, t: (
            started[name, t] >= online[name, t] - online[name, ledger.before(t)]
        ),
    )
    lags = [
        (name, lag + 1)
        for name, plant in plants.items()
        for lag in range(math.ceil(plant.start_hours / ledger.hours[0] - 1e-9))
    ]
    if lags:
        model.start_time = pyo.Constraint(
            lags,
            model.steps,
            rule=lambda _, name, lag, t: (
                started[name, t] <= capacity[name] - online[name, ledger.before(t, lag)]
            ),
        )
        ledger.lazy.append(model.start_time)

    for name, plant in plants.items():
        starts_mw = ledger.year_weight * pyo.quicksum(started[name, step] for step in model.steps)
        idle_mwh = ledger.annual(online, name) - ledger.annual(generation, name)
        for sums, per_start, per_idle in (
            (ledger.costs_eur, plant.start_eur_per_mw, plant.part_load_eur_per_mwh),
            (ledger.emissions_t, plant.start_co2_t_per_mw, plant.part_load_co2_t_per_mwh),
        ):
            if per_start or per_idle:
                sums.append(per_start * starts_mw + per_idle * idle_mwh)
