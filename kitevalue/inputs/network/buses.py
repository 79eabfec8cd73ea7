"""Which of a network's buses are electric, where they are, and what land their turbines have."""

from fnmatch import fnmatchcase

import numpy as np
import pandas as pd

from kitevalue.errors import suggestion
from kitevalue.readers.document import Document
from kitevalue.readers.network import PypsaNetwork
from kitevalue.schema.network import LAND_KEYS, Network
from system_model.technologies import Placement

_LOW_VOLTAGE = "low voltage"
_MOST_NAMED = 5


def listed(names: pd.Index | list[str]) -> str:
    """Name a few of many buses or assets."""
    more = f" and {len(names) - _MOST_NAMED:,} more" if len(names) > _MOST_NAMED else ""
    return ", ".join(f"'{name}'" for name in names[:_MOST_NAMED]) + more


def electric_buses(network: PypsaNetwork, keys: Network, document: Document) -> pd.Index:
    carriers = network.buses["carrier"]
    if (electric := carriers.index[carriers.isin(keys.electric_carriers)]).empty:
        raise document.error(
            ["network", "electric_carriers"],
            f"no bus has one of these; {suggestion('', carriers.unique())}",
        )
    return electric


def host_buses(network: PypsaNetwork, keys: Network, document: Document) -> pd.Index:
    """List the buses at which AWE may stand if they have wind."""
    electric = electric_buses(network, keys, document)
    if not keys.buses:
        high = electric[network.buses.loc[electric, "carrier"] != _LOW_VOLTAGE]
        return high if len(high) else electric
    is_chosen = np.zeros(len(electric), bool)
    for pattern in keys.buses:
        matches = [bus == pattern or fnmatchcase(bus, pattern) for bus in electric]
        if not any(matches):
            raise document.error(
                ["network", "buses"],
                f"no electric bus matches '{pattern}'; {suggestion(pattern, electric)}",
            )
        is_chosen |= matches
    return electric[is_chosen]


def bus_places(network: PypsaNetwork) -> pd.DataFrame:
    """Give each bus's longitude and latitude. They are NaN where PyPSA's default of 0, 0 stands."""
    from pyproj import Transformer

    x, y = network.buses["x"].to_numpy(float), network.buses["y"].to_numpy(float)
    east, north = Transformer.from_crs(network.crs, "OGC:CRS84", always_xy=True).transform(x, y)
    places = pd.DataFrame({"longitude_deg": east, "latitude_deg": north}, network.buses.index)
    is_known = ((x != 0) | (y != 0)) & (np.abs(east) <= 360) & (np.abs(north) <= 90)
    return places[is_known].reindex(places.index)


def line_ends_deg(network: PypsaNetwork, places: pd.DataFrame) -> np.ndarray:
    """List the ends of the lines and links between these places, each pair once."""
    branches = pd.concat([network.lines, network.links])
    ends = np.hstack([places.reindex(branches[bus]) for bus in ("bus0", "bus1")])
    return np.unique(ends[np.isfinite(ends).all(axis=1)], axis=0)


def active_assets(network: PypsaNetwork, component: str, period: int | None) -> pd.DataFrame:
    assets = network.components[component]
    return assets.static[assets.get_active_assets(period).to_numpy(bool)]


def demand_mw(network: PypsaNetwork, buses: pd.Index, period: int | None) -> pd.DataFrame:
    """Give the load at each of these buses in all snapshots."""
    loads = active_assets(network, "Load", period)
    power_mw = network.get_switchable_as_dense("Load", "p_set")[loads.index] * -loads["sign"]
    return power_mw.T.groupby(loads["bus"]).sum().reindex(buses, fill_value=0.0).T


def rival_turbines(
    network: PypsaNetwork, keys: Network, placement: Placement, document: Document
) -> pd.DataFrame | None:
    """Give the generators whose land AWE shares, with their density, or None if it shares none."""
    if (land := keys.land_of(placement)) is None:
        return None
    generators, place = network.generators, ["network", LAND_KEYS[placement]]
    for carrier in set(land.carrier) - set(generators["carrier"]):
        hint = suggestion(carrier, generators["carrier"].unique())
        raise document.error([*place, "carrier"], f"no generator has '{carrier}'; {hint}")
    turbines = generators[generators["carrier"].isin(land.carrier)]
    if np.isinf(turbines["p_nom_max"]).all():
        raise document.error(
            place, "none of these generators has a p_nom_max to give its land; remove this"
        )
    return turbines.assign(density_mw_per_km2=land.density_mw_per_km2)


def least_mw(turbines: pd.DataFrame) -> pd.Series:
    return turbines["p_nom_min"].where(turbines["p_nom_extendable"], turbines["p_nom"])


def open_km2(turbines: pd.DataFrame) -> pd.Series:
    """Give each bus's land beyond that of the turbines which must stand.

    That is what may still be built. Where nothing is extendable, PyPSA-Eur still notes the limit.
    """
    may_grow = turbines["p_nom_extendable"]
    counts = may_grow | ~may_grow.groupby(turbines["bus"]).transform("any")
    room_mw = (turbines["p_nom_max"] - least_mw(turbines)).clip(lower=0).where(counts, 0.0)
    return (room_mw / turbines["density_mw_per_km2"]).groupby(turbines["bus"]).sum()
