"""A network's assets, sorted into the technologies that results have, the grid, and shedding."""

import re

import numpy as np
import pandas as pd

from kitevalue.inputs.network.buses import active_assets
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

_KINDS = {"turbine": "(?i)wind", "solar": "(?i)solar|pv", "hydro": r"(?i)hydro\b|ror|river"}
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


def technology_kinds(network: PypsaNetwork, assets: dict[str, pd.DataFrame]) -> dict[str, str]:
    """Tell each technology's kind, for its colour and so that stored energy counts only once."""
    stored = set(network.stores["bus"]) - set(network.generators["bus"])
    kinds = {}
    for component, table in assets.items():
        for name, plant in table[table["role"] == PLANT].groupby("technology", sort=False):
            kind = next(
                (kind for kind, words in _KINDS.items() if re.search(words, name)), "thermal"
            )
            if component in ("Link", "Process"):
                ends = set(plant["bus0"]) | set(plant["bus1"])
                kind = "storage" if ends & stored else "thermal"
            elif component != "Generator":
                has_inflow = plant.index.isin(network.storage_units_t["inflow"].columns).any()
                kind = "hydro" if has_inflow else "storage"
            kinds[name] = kind
    return kinds


def turbine_costs_eur_per_mw_year(
    network: PypsaNetwork, period: int | None, annual_hours: np.ndarray, rows: np.ndarray
) -> pd.Series:
    """Give, by carrier, the mean yearly cost of the wind turbines that may be built in a period.

    `annual_hours` are those of the period's snapshots, which stand in these `rows`.
    """
    generators = active_assets(network, "Generator", period).query("p_nom_extendable")
    turbines = generators[generators["carrier"].str.contains(_KINDS["turbine"])]
    turbines = turbines[
        turbines["build_year"] == turbines.groupby("carrier")["build_year"].transform("max")
    ]
    capital = network.components["Generator"].periodized_cost.sel(name=turbines.index).to_numpy()
    to_a_year = annual_hours.sum() / network.snapshot_weightings["objective"].iloc[rows].sum()
    factor, cost = (
        network.get_switchable_as_dense("Generator", name)[turbines.index].iloc[rows]
        for name in ("p_max_pu", "marginal_cost")
    )
    costs_eur = to_a_year * capital + annual_hours @ (factor * cost)
    return costs_eur.groupby(turbines["carrier"], sort=False).mean()
