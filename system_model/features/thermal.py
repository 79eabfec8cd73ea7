"""Thermal plant: emissions, and cycling through an online capacity a and a started capacity u.

minload_i a_it <= g_it <= a_it <= s_i
u_it >= a_it - a_i(t-1)
u_it <= s_i - a_i(t-j)            j = 1 ... ceil(start-up time / h)
cost      += w sum_it [start_i u_it + h part_i (a_it - g_it)]
emissions += w sum_it [h E_i g_it + E_start,i u_it + h E_part,i (a_it - g_it)]
"""

import pyomo.environ as pyo

from system_model.ledger import PerStep, RegionLedger
from system_model.technologies import Thermal


def add_region(ledger: RegionLedger) -> None:
    plants = ledger.region.of_kind(Thermal)
    if cycling := {name: plant for name, plant in plants.items() if plant.cycles}:
        _add_cycling(ledger, cycling)
    for name, plant in plants.items():
        if plant.co2_t_per_mwh:
            ledger.emissions_t_per_hour.append(_of_fuel(ledger, name, plant.co2_t_per_mwh))
        ledger.non_renewable_mw.append(_of_fuel(ledger, name, 1 - plant.renewable_share))


def _add_cycling(ledger: RegionLedger, plants: dict[str, Thermal]) -> None:
    whole, block, steps = ledger.whole, ledger.block, ledger.whole.steps
    index = (list(plants), whole.model.steps)
    block.online = pyo.Var(*index, within=pyo.NonNegativeReals)
    block.started = pyo.Var(*index, within=pyo.NonNegativeReals)
    # These are most of the model's rows, and lists are faster to index than Pyomo's variables.
    online, started, generation = (
        {name: [variable[name, t] for t in whole.model.steps] for name in plants}
        for variable in (block.online, block.started, block.generation)
    )
    less_capacity = {name: -block.capacity[name] for name in plants}

    block.min_load = pyo.Constraint(
        *index,
        rule=lambda _, name, t: plants[name].min_load * online[name][t] - generation[name][t] <= 0,
    )
    block.max_load = pyo.Constraint(
        *index, rule=lambda _, name, t: generation[name][t] - online[name][t] <= 0
    )
    block.max_online = pyo.Constraint(
        *index, rule=lambda _, name, t: online[name][t] + less_capacity[name] <= 0
    )
    block.start = pyo.Constraint(
        *index,
        rule=lambda _, name, t: (
            online[name][t] - online[name][steps.before(t)] - started[name][t] <= 0
        ),
    )
    lags = [
        (name, lag + 1)
        for name, plant in plants.items()
        for lag in range(plant.start_steps(steps.hours[0]))
    ]
    if lags:
        block.start_time = pyo.Constraint(
            lags,
            whole.model.steps,
            rule=lambda _, name, lag, t: (
                started[name][t] + online[name][steps.before(t, lag)] + less_capacity[name] <= 0
            ),
        )
        whole.lazy.append(block.start_time)

    for name, plant in plants.items():
        for t, hours in enumerate(steps.annual_hours):
            whole.cost(
                "cycling", plant.start_eur_per_mw * hours / steps.hours[t] * started[name][t]
            )
        if plant.part_load_eur_per_mwh:
            idle_mwh = whole.annual(block.online, name) - whole.annual(block.generation, name)
            whole.cost("cycling", plant.part_load_eur_per_mwh * idle_mwh)
        if plant.start_co2_t_per_mw or plant.part_load_co2_t_per_mwh:
            ledger.emissions_t_per_hour.append(
                _of_cycling(ledger, name, plant.start_co2_t_per_mw, plant.part_load_co2_t_per_mwh)
            )


def _of_fuel(ledger: RegionLedger, name: str, per_mwh: float) -> PerStep:
    return lambda t: per_mwh * ledger.block.generation[name, t]


def _of_cycling(ledger: RegionLedger, name: str, per_start: float, per_idle: float) -> PerStep:
    """Give the emissions of starts and of idle capacity, per hour of a step."""
    block, hours = ledger.block, ledger.whole.steps.hours
    return lambda t: (
        per_start / hours[t] * block.started[name, t]
        + per_idle * (block.online[name, t] - block.generation[name, t])
    )
