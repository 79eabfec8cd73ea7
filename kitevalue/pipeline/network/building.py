"""PyPSA builds the model of a user's network with AWE in it, and we take its matrix."""

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

from kitevalue.errors import InputError, shortened
from kitevalue.inputs.loading import Inputs
from kitevalue.inputs.network.assets import sorted_assets, technology_names
from kitevalue.inputs.network.loading import NetworkInputs
from kitevalue.pipeline.network.additions import add_awe, add_shedding
from kitevalue.pipeline.network.compiled import CompiledModel
from kitevalue.pipeline.network.readings import YearReader, global_constraints
from kitevalue.pipeline.network.stored import at_stored_prices, has_stored_answer
from kitevalue.readers.network import PypsaNetwork, quiet_pypsa
from system_model.inputs import PowerSystem
from system_model.network import Network
from system_model.solvers.matrix import TYPICAL_VALUE, Matrix

Systems = Mapping[int | None, PowerSystem]

_PLAY = 0.1  # of the matrix's scale, which is about the least that a solver can tell


@quiet_pypsa()
def with_network(inputs: Inputs, systems: Systems) -> dict[int | None, PowerSystem]:
    """Give each period's system, which has only AWE, the program of the whole network."""
    network = None
    if has_stored_answer(inputs):
        whole, readers = _build(inputs, systems, with_awe=False)
        network = at_stored_prices(whole, readers[None], systems[None], inputs.files.notes)
    network = network or _build(inputs, systems, with_awe=True)[0]
    return {period: replace(system, network=network) for period, system in systems.items()}


def _build(
    inputs: Inputs, systems: Systems, with_awe: bool
) -> tuple[Network, dict[int | None, YearReader]]:
    years = {period: inputs.in_period(period).network for period in systems}
    periods = {period: year for period, year in years.items() if year}
    first, designs = next(iter(periods.values())), list(inputs.scenario.technologies)
    network = first.network.copy()
    awe = add_awe(network, list(first.sites["bus"]), systems if with_awe else {})
    if price := inputs.scenario.policy.lost_load_eur_per_mwh:
        add_shedding(network, first.electric, price)
    model, assets = _compiled(network, inputs, first.path), sorted_assets(network, first.electric)
    if len(awe):
        assets["Generator"].loc[awe.index, "technology"] = awe["design"]

    technologies = [name for name in technology_names(assets) if name not in designs] + designs
    objective = network.investment_period_weightings["objective"]
    weights = {period: 1.0 if period is None else float(objective[period]) for period in periods}
    readers = {
        period: YearReader(model, network, year, assets, technologies, awe, weights)
        for period, year in periods.items()
    }
    yearly = {period: weights[period] / reader.to_a_year for period, reader in readers.items()}
    balances = np.vstack([reader.balance_rows for reader in readers.values()])
    steps, buses = np.nonzero(balances >= 0)
    scale = _scale(np.where(balances >= 0, model.row_bounds[0][balances], 0))
    matrix = Matrix(
        model.coefficients,
        model.costs / sum(yearly.values()),
        model.row_bounds,
        _column_bounds(model, list(periods.values()), _PLAY * scale),
        investments=np.flatnonzero(model.snapshot_of_columns() < 0),
        demand_rows=balances[steps, buses],
        scale=scale,
    )
    times = [
        f"{pd.Timestamp(time):%Y-%m-%d %H:%M}" + (f" in {period}" if period else "")
        for period, year in periods.items()
        for time in year.snapshots.timeline.starts
    ]
    caps = global_constraints(network, model).query("sense == '<='")
    whole = Network(
        matrix,
        {period: reader.read(designs if with_awe else []) for period, reader in readers.items()},
        yearly,
        technologies,
        {f"its global constraint '{name}'": np.array([row]) for name, row in caps["row"].items()},
        np.column_stack([steps, buses]),
        times,
        list(first.electric),
    )
    return whole, readers


def _compiled(network: PypsaNetwork, inputs: Inputs, path: Path) -> CompiledModel:
    keys, notes = inputs.scenario.network, inputs.files.notes
    assert keys is not None
    tangents = {"mode": "tangents", "segments": keys.transmission_losses}
    try:
        model = network.optimize.create_model(
            multi_investment_periods=bool(inputs.periods),
            transmission_losses=tangents if keys.transmission_losses else False,
            linearized_unit_commitment=any(len(part.committables) for part in network.components),
            include_objective_constant=False,
        )
    except (ValueError, KeyError, NotImplementedError) as error:
        raise InputError(
            f"{path}: PyPSA cannot build its model ({shortened(str(error), 400)}); mend it until "
            "PyPSA's optimize runs"
        ) from error
    if inputs.rules is not None:
        inputs.rules(network, network.snapshots)
    has_choices = len(model.variables.sos) or len(model.semi_continuous)
    if (
        model.is_quadratic
        or has_choices
        or model.matrices.indicator_A is not None
        or model.sense != "min"
    ):
        raise InputError(
            f"{path}: its model is no linear program, so its duals give no value; remove "
            "marginal_cost_quadratic, and any piecewise curve that is not convex"
        )
    compiled = CompiledModel(model)
    if compiled.integers:
        notes.warn(
            f"The network's model has {compiled.integers:,} whole numbers, such as modules. They "
            "may take any value here, since only a linear program has prices."
        )
    return compiled


def _scale(load_mw: np.ndarray) -> float:
    """Find the power of two that brings a typical bus's mean load to a few thousand."""
    means_mw = load_mw.mean(axis=0)
    return float(2 ** np.round(np.log2(np.median(means_mw[means_mw > 0]) / TYPICAL_VALUE)))


def _column_bounds(
    model: CompiledModel, periods: list[NetworkInputs], play_mw: float
) -> tuple[np.ndarray, np.ndarray]:
    """Loosen the limits of the turbines whose land AWE shares, since our row of land holds them.

    Two limits that bind at once would share the rent in any way, and AWE would pay only a part.
    Several turbines at a bus keep their own limits, with the least play.
    """
    turbines = pd.concat([period.turbines for period in periods])
    turbines = turbines[turbines["p_nom_extendable"] & ~turbines.index.duplicated()]
    is_alone = ~turbines["wind_class"].duplicated(keep=False)
    upper = model.column_bounds[1].copy()
    upper[model.sizes("Generator-p_nom", turbines.index)] += np.where(is_alone, np.inf, play_mw)
    return model.column_bounds[0], upper
