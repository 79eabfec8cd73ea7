"""What is added to a copy of a user's network, through PyPSA: AWE, and any shedding of load."""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd

from kitevalue.readers.network import PypsaNetwork
from system_model.inputs import PowerSystem
from system_model.technologies import Wind

LOST_LOAD = "lost load"


def add_awe(
    network: PypsaNetwork, buses: Sequence[str], systems: Mapping[int | None, PowerSystem]
) -> pd.DataFrame:
    """Add a free, extendable generator for each design, vintage and bus at which it may stand.

    `buses` has the bus of each wind class. The table that is returned gives, by its name, each
    generator's design, its vintage and the position of its class.
    """
    added = [pd.DataFrame(columns=["design", "vintage", "position"])]
    for vintage, system in systems.items():
        for design, plant in system.first_region.of_kind(Wind).items():
            positions = np.flatnonzero(system.first_region.open_area_km2(design) > 0)
            hosts = [buses[position] for position in positions.tolist()]
            suffix = design if vintage is None else f"{design}-{vintage}"
            names = _new_names(network, hosts, suffix)
            factors = np.hstack([one.first_region.wind_factor(design) for one in systems.values()])
            # A network that we have exported holds its own AWE at a set amount, by its carrier.
            is_held = design in set(network.global_constraints["carrier_attribute"])
            _add_carrier(network, carrier := f"{design} new" if is_held else design)
            draws = np.hstack([one.first_region.wind_draw(design) for one in systems.values()])
            least = pd.DataFrame(0.0 - draws[positions].T, network.snapshots, names)
            network.add(
                "Generator",
                names,
                bus=hosts,
                carrier=carrier,
                p_nom_extendable=True,
                p_max_pu=least + factors[positions].T,
                p_min_pu=least if draws.any() else 0.0,
                build_year=vintage or 0,
                lifetime=plant.life_years,
            )
            columns = {"design": design, "vintage": vintage or 0, "position": positions}
            added.append(pd.DataFrame(columns, names))
    return pd.concat(added)


def add_shedding(network: PypsaNetwork, electric: pd.Index, eur_per_mwh: float) -> None:
    """Let each electric bus that has a load go short at this price."""
    hosts = electric.intersection(network.loads["bus"])
    peak_mw = network.get_switchable_as_dense("Load", "p_set").abs().sum(axis=1).max()
    _add_carrier(network, LOST_LOAD)
    network.add(
        "Generator",
        _new_names(network, list(hosts), LOST_LOAD),
        bus=list(hosts),
        carrier=LOST_LOAD,
        p_nom=peak_mw,
        marginal_cost=eur_per_mwh,
    )


def _add_carrier(network: PypsaNetwork, name: str) -> None:
    if name not in network.carriers.index:
        network.add("Carrier", name)


def _new_names(network: PypsaNetwork, buses: list[str], suffix: str) -> pd.Index:
    names = pd.Index([f"{bus} {suffix}" for bus in buses], dtype=object)
    while names.isin(network.generators.index).any():
        names += " new"
    return names
