"""A network's assets, sorted into the technologies that results have, the grid, and shedding."""

import numpy as np
import pandas as pd

from kitevalue.readers.network import PypsaNetwork

# Each component's attribute of size, and its variable of output.
COMPONENTS = {
    "Generator": ("p_nom", "p"),
    "StorageUnit": ("p_nom", "p_dispatch"),
    "Link": ("p_nom", "p"),
    "Process": ("p_nom", "p"),
    "Store": ("e_nom", "p"),
    "Line": ("s_nom", "s"),
    "Transformer": ("s_nom", "s"),
}
PLANT, GRID, SHEDDING, ELSEWHERE = "plant", "grid", "shedding", "elsewhere"

_SHEDDING_EUR_PER_MWH = 1000  # no fuel costs as much
_SHEDDING_CARRIER = r"(?i)^load$|shed|(?:lost|unmet|unserved)[ _-]?(?:load|demand|energy)|^voll$"


def sorted_assets(network: PypsaNetwork, electric: pd.Index) -> dict[str, pd.DataFrame]:
    """Give each component's table, with each asset's `role` and its `technology`.

    Plant is what feeds or draws electricity, and any store of energy. Its technology is its
    carrier. The grid is what joins electric buses alone.
    """
    tables = {}
    for component in COMPONENTS:
        if (assets := network.components[component].static).empty:
            continue
        ports = assets.filter(regex=r"^bus\d*$").fillna("")
        electric_ports, all_ports = (
            ports.isin(list(electric)).sum(axis=1),
            (ports != "").sum(axis=1),
        )
        carriers = assets["carrier"] if "carrier" in assets else pd.Series("", assets.index)
        role = pd.Series(np.where(electric_ports > 0, PLANT, ELSEWHERE), assets.index, object)
        role[(electric_ports > 1) & (electric_ports == all_ports)] = GRID
        if component == "Store":
            role[~carriers.str.contains("co2", case=False)] = PLANT
        if component == "Generator":
            price = shedding_prices(network)
            is_named = carriers.str.contains(_SHEDDING_CARRIER) & (price > 0)
            role[(role == PLANT) & (is_named | (price >= _SHEDDING_EUR_PER_MWH))] = SHEDDING
        tables[component] = assets.assign(role=role, technology=carriers.replace("", component))
    return tables


def shedding_prices(network: PypsaNetwork) -> pd.Series:
    """Give each generator's lowest cost of a MWh. With a `sign` of 0.001, it counts in kW."""
    generators, varying = network.generators, network.generators_t["marginal_cost"]
    cost = varying.min().reindex(generators.index).fillna(generators["marginal_cost"])
    return cost / generators["sign"]


def technology_names(assets: dict[str, pd.DataFrame]) -> list[str]:
    plant = (table.loc[table["role"] == PLANT, "technology"] for table in assets.values())
    return list(dict.fromkeys(name for names in plant for name in names))
