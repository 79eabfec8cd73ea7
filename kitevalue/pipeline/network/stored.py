"""The first megawatt of AWE in a solved network, which takes the prices that its file holds.

The program shrinks to AWE and the turbines whose land it shares, each with the profit of a MW at
those prices. All other results are the file's.
"""

from dataclasses import replace

import numpy as np
import pandas as pd
from scipy import sparse

from kitevalue.inputs.loading import Inputs
from kitevalue.inputs.network.assets import COMPONENTS
from kitevalue.inputs.network.buses import least_mw
from kitevalue.pipeline.network.readings import YearReader, carbon_caps, taken_km2
from kitevalue.runtime.notes import Notes
from system_model.inputs import PowerSystem
from system_model.network import Linear, Network, NetworkAwe, NetworkYear
from system_model.solvers.matrix import Matrix
from system_model.technologies import Wind

_MOST_IMBALANCE = 0.05  # of the peak load, which leaves room for losses that the file does not hold
_AT_THE_LIMIT = 1e-4  # as close as a barrier method may leave a size to its limit


def has_stored_answer(inputs: Inputs) -> bool:
    """Tell whether only the first megawatt is asked for, of a network that has its prices."""
    scenario, study = inputs.scenario, inputs.scenario.study
    assert scenario.network is not None
    assert inputs.network is not None
    network = inputs.network.network
    is_changed = (
        inputs.rules or scenario.policy.lost_load_eur_per_mwh or study.awe_designs != "apart"
    )
    return (
        bool(scenario.network.stored_prices and scenario.technologies)
        and set(study.awe_capacities_mw) == {0}
        and not (is_changed or study.questions or inputs.periods)
        and bool(network.buses_t["marginal_price"].to_numpy().any())
        and not any(len(component.committables) for component in network.components)
    )


def at_stored_prices(
    whole: Network, reader: YearReader, system: PowerSystem, notes: Notes
) -> Network | None:
    """Shrink a network's program, which has no AWE. Return None if its solution is stale."""
    values, duals, name = _stored_values(reader), _stored_duals(reader), reader.inputs.path.name
    rows = reader.balance_rows
    surplus_mw = np.append(whole.matrix.coefficients @ values - whole.matrix.row_bounds[0], 0)[rows]
    peak_mw = float(system.first_region.series["demand_mw"].max())
    is_balanced = np.abs(surplus_mw.sum(axis=1)).max() <= _MOST_IMBALANCE * peak_mw
    if not (is_balanced and np.isfinite(duals).all()):
        notes.warn(f"The solution in {name} does not meet its load, so it is solved again.")
        return None
    notes.assume(
        f"Nothing is solved: the first megawatt takes the prices in {name}, with any rules that "
        "it was solved under. If it has changed since, set network.stored_prices to false. Where "
        "other prices would be as optimal, that megawatt may be worth less."
    )
    region, inputs = system.first_region, reader.inputs
    hours, designs = region.annual_hours.to_numpy(), list(region.of_kind(Wind))
    by_bus = pd.DataFrame(np.append(duals, 0)[rows] / hours[:, None], columns=inputs.electric)
    prices = by_bus[inputs.sites["bus"]].to_numpy().T
    turbines = inputs.turbines[inputs.turbines["p_nom_extendable"]]
    classes, first = len(prices), len(designs) * len(prices)
    length, sizes = first + len(turbines), {"wind_class": classes, "time": len(hours)}

    awe, profits_eur = {}, []
    for number, design in enumerate(designs):
        is_open = region.open_area_km2(design).to_numpy() > 0
        built = np.where(is_open, number * classes + np.arange(classes), -1)
        output = region.wind_factor(design).to_numpy() * (prices >= 0)
        output -= region.wind_draw(design).to_numpy()
        entries = np.arange(output.size).reshape(output.shape)
        awe[design] = NetworkAwe(
            built,
            Linear.of_terms(sizes, length, entries, built[:, None], output),
            Linear.constant(tuple(sizes), prices),
            Linear.constant(("wind_class",), np.zeros(classes)),
        )
        profits_eur.append(is_open * ((output * prices) @ hours))
    margins = by_bus[turbines["bus"]].to_numpy() - reader.dense(
        "Generator", "marginal_cost", turbines
    )
    earned_eur = hours @ (reader.dense("Generator", "p_max_pu", turbines) * margins.clip(0))
    profits_eur.append(
        earned_eur - whole.matrix.costs[reader.model.sizes("Generator-p_nom", turbines.index)]
    )
    most_mw = turbines["p_nom_opt"] + _AT_THE_LIMIT * turbines["p_nom_max"].replace(np.inf, 0)
    matrix = Matrix(
        sparse.csr_array((0, length)),
        -np.concatenate(profits_eur),
        (np.zeros(0), np.zeros(0)),
        (
            np.append(np.zeros(first), least_mw(turbines)),
            np.append(np.full(first, np.inf), np.maximum(most_mw, least_mw(turbines))),
        ),
    )
    year = _fixed(whole.years[None], values, duals, length)
    taken = taken_km2(turbines, {"wind_class": classes}, length, np.arange(first, length))
    years: dict[int | None, NetworkYear] = {None: replace(year, awe=awe, taken_km2=taken)}
    return replace(whole, matrix=matrix, years=years, limits={}, has_stored_prices=True)


def _fixed(year: NetworkYear, values: np.ndarray, duals: np.ndarray, length: int) -> NetworkYear:
    flows = year.flows
    return replace(
        year,
        costs_eur={kind: cost.fixed_at(values, length) for kind, cost in year.costs_eur.items()},
        of_values={name: result.fixed_at(values) for name, result in year.of_values.items()},
        of_duals={name: result.fixed_at(duals) for name, result in year.of_duals.items()},
        flows=replace(
            flows,
            power_mw=flows.power_mw.fixed_at(values),
            price_eur_per_mwh=flows.price_eur_per_mwh.fixed_at(duals),
        ),
    )


def _stored_values(reader: YearReader) -> np.ndarray:
    model, network = reader.model, reader.network
    values = np.zeros(len(model.costs) + 1)
    for component, assets in reader.assets.items():
        size, dynamic = COMPONENTS[component][0], network.components[component].dynamic
        values[model.sizes(f"{component}-{size}", assets.index)] = assets[f"{size}_opt"]
        stored = dict(dynamic)
        if component == "StorageUnit":
            stored |= {
                "p_dispatch": dynamic["p"].clip(lower=0),
                "p_store": (-dynamic["p"]).clip(lower=0),
            }
        elif component in ("Link", "Line", "Transformer"):
            stored[COMPONENTS[component][1]] = dynamic["p0"]
        for attribute, series in stored.items():
            if model.has(variable := f"{component}-{attribute}") and len(series.columns):
                values[model.columns(variable, series.columns)] = series.fillna(0)
    return values[:-1]


def _stored_duals(reader: YearReader) -> np.ndarray:
    """Give the duals of the balances and the carbon caps, as those of a yearly cost."""
    network, inputs = reader.network, reader.inputs
    duals, caps = np.zeros(len(reader.model.is_own_limit) + 1), carbon_caps(network, reader.model)
    prices = network.buses_t["marginal_price"].reindex(columns=inputs.electric, fill_value=0.0)
    duals[reader.balance_rows] = prices.to_numpy() * inputs.snapshots.weight_hours[:, None]
    duals[caps["row"].to_numpy(int)] = -caps[
        "mu"
    ].abs()  # whose sign has changed with PyPSA's version
    return reader.to_a_year * duals[:-1]
