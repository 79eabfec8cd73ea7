"""The short scenario that `init` writes for a PyPSA network."""

import json
import os
from pathlib import Path

import numpy as np

from kitevalue.inputs.loading import load_inputs
from kitevalue.inputs.network.buses import bus_places
from kitevalue.readers.network import require_network
from kitevalue.readers.weather.finding import find_files

_TURBINES, _TURBINE_MW_PER_KM2 = "onwind", 3  # PyPSA-Eur's and PyPSA-Earth's
_CAPACITIES = (0, 0.05, 0.1, 0.2, 0.4)  # over the mean load


def network_scenario(network: Path, wind: Path | None, folder: Path) -> str:
    """Write a scenario that values one kite in a network, with paths that start from `folder`."""
    require_network(network)
    inputs = load_inputs(network, {}).network
    assert inputs is not None
    if wind is not None and "{bus}" not in str(wind):
        find_files(wind)  # which says why it cannot be read

    def named(path: Path) -> str:
        return json.dumps(Path(os.path.relpath(path, folder)).as_posix(), ensure_ascii=False)

    generators, series = inputs.network.generators, inputs.series
    has_land = np.isfinite(generators["p_nom_max"][generators["carrier"] == _TURBINES]).any()
    mean_mw = np.average(series["demand_mw"], weights=series["weight_hours"])
    capacities_mw = ", ".join(f"{float(f'{part * mean_mw:.1g}'):.12g}" for part in _CAPACITIES)
    if wind is not None:
        weather = named(wind)
    elif bus_places(inputs.network).isna().all(axis=None):
        weather = "wind.csv      # the buses have no coordinates; or one file each: wind/{bus}.csv"
    else:
        weather = f"era5          # from: kitevalue fetch era5 --network {named(network)}"
    lines = [
        "format: 1",
        f"title: {json.dumps(f'AWE in {network.resolve().stem}', ensure_ascii=False)}",
        "finance: {interest_rate: 0.07}   # assumed; give the rate of the network's own costs",
        "network:",
        f"  file: {named(network)}",
        "  wind:",
        f"    file: {weather}",
        "    # outlines: regions_onshore.geojson   # for the mean over each bus's region",
        "    # repeat: yearly                      # to use the wind of another year",
        f"  {'' if has_land else '# '}shares_land_with: "
        f"{{carrier: {_TURBINES}, density_mw_per_km2: {_TURBINE_MW_PER_KM2}}}",
        "# policy: {lost_load_eur_per_mwh: 10000}  # if the network cannot always meet its load",
        "technologies:",
        "  kite: {kind: awe, wing: drag-666kw, life_years: 25, density_mw_per_km2: 2}   # assumed",
        "study:",
        f"  awe_capacities_mw: [{capacities_mw}]   # [0] alone reads a solved network's prices",
    ]
    return "\n".join([*lines, ""])
