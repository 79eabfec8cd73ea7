"""A network as one region, whose wind classes are the land and the sea of each bus."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd
import xarray as xr
from shapely.geometry.base import BaseGeometry

from kitevalue import bundled
from kitevalue.errors import InputError
from kitevalue.inputs.files import InputFiles
from kitevalue.inputs.map_outlines import simplified
from kitevalue.inputs.model_size import MOST_COEFFICIENTS
from kitevalue.inputs.network import buses
from kitevalue.inputs.network.assets import COMPONENTS
from kitevalue.inputs.network.keys import network_at
from kitevalue.inputs.network.profiles import read_profiles
from kitevalue.inputs.network.snapshots import Snapshots, snapshots_of
from kitevalue.inputs.network.wind import BusWind, WindReader
from kitevalue.inputs.scenario import ScenarioFile
from kitevalue.readers.network import PypsaNetwork, network_files
from kitevalue.schema.scenario import AwePlant, Scenario
from system_model.technologies import PLACEMENTS, Placement

Site = tuple[str, Placement]  # a bus, and its land or its sea

_COEFFICIENTS_PER_ASSET = 4  # in each snapshot


@dataclass(frozen=True)
class NetworkInputs:
    """The network is the same in all its periods, and is never changed."""

    path: Path
    hashes: list[str]  # of its files
    network: PypsaNetwork
    period: int | None
    snapshots: Snapshots
    electric: pd.Index  # of buses
    series: xr.Dataset  # as the system model takes it, with zeros for what comes from weather
    sites: pd.DataFrame  # by wind class: the bus, the placement and the coordinates
    winds: list[BusWind]
    turbines: pd.DataFrame  # those whose land AWE shares, each with its `wind_class`
    outlines: list[str]  # for the map, as well-known text
    lines_deg: np.ndarray  # for the map: the longitude and the latitude of both ends of each


def load_network(source: ScenarioFile, files: InputFiles, period: int | None) -> NetworkInputs:
    scenario, document, keys = source.scenario, source.document, source.scenario.network
    assert keys is not None
    network = network_at(path := files.path(keys.file), files.cache)
    hashes = [files.hashes[bundled.shown(files.record(file))] for file in network_files(path)]
    snapshots = snapshots_of(network, period, path)
    electric, places = buses.electric_buses(network, keys, document), buses.bus_places(network)
    series = _demand(network, electric, snapshots, period, path)

    designs, timeline = scenario.plants(AwePlant), snapshots.timeline
    winds, outlines, turbines, areas_km2 = [], list[BaseGeometry](), [], dict[Site, float]()
    profiles: dict[str, dict[str, np.ndarray]] = {}  # by design and bus
    for placement in PLACEMENTS:
        if not (names := [name for name in designs if designs[name].placement == placement]):
            continue
        hosts = buses.host_buses(network, keys, document)
        land_km2 = pd.Series(np.inf, hosts)
        if (rivals := buses.rival_turbines(network, keys, placement, document)) is not None:
            if (hosts := hosts.intersection(rivals["bus"])).empty:
                raise document.error(
                    ["network"], "no bus that may have AWE has turbines whose land it could share"
                )
            standing = buses.active_assets(network, "Generator", period).index
            turbines.append(rivals[rivals.index.isin(standing)].assign(placement=placement))
            land_km2 = buses.open_km2(turbines[-1]).reindex(hosts, fill_value=0.0)
        for name in keys.profiles.keys() & names:
            profiles[name] = read_profiles(keys.profiles[name], electric, hosts, files, timeline)
        if keys.wind and (flown := [name for name in names if name not in profiles]):
            reader = WindReader(keys.wind, placement, places.loc[hosts], document, files, timeline)
            winds += (found := reader.read())
            outlines += reader.outlines().values()
            to_come = {bus: np.zeros((2, 1)) for wind in found for bus in wind.rows}
            profiles |= dict.fromkeys(flown, to_come)
        with_wind = hosts.intersection([bus for name in names for bus in profiles[name]])
        areas_km2 |= {(bus, placement): land_km2[bus] for bus in with_wind}

    numbers = {site: number for number, site in enumerate(areas_km2, 1)}
    sites = pd.DataFrame(list(numbers), list(numbers.values()), ["bus", "placement"])
    if designs:
        series = series.assign(_classes(designs, profiles, areas_km2, len(snapshots.rows)))
    no_turbines = network.generators[:0].assign(placement="", density_mw_per_km2=1.0)
    shared = pd.concat(turbines or [no_turbines])
    classes = [
        numbers.get(site, 0) for site in zip(shared["bus"], shared["placement"], strict=True)
    ]
    inputs = NetworkInputs(
        path,
        hashes,
        network,
        period,
        snapshots,
        electric,
        series,
        sites.join(places, on="bus") if designs else sites,
        winds,
        shared.assign(wind_class=np.array(classes, int)).query("wind_class > 0"),
        list(simplified(dict(enumerate(outlines))).values()) if outlines else [],
        buses.line_ends_deg(network, places.loc[electric]),
    )
    if (size := coefficients_of_network(scenario, inputs)) > MOST_COEFFICIENTS:
        raise InputError(
            f"{path}: with AWE its model would have about {size / 1e6:,.0f} million coefficients, "
            f"and {MOST_COEFFICIENTS / 1e6:,.0f} million is the most; cluster its buses or its "
            "snapshots in PyPSA"
        )
    return inputs


def coefficients_of_network(scenario: Scenario, inputs: NetworkInputs) -> int:
    """Estimate the entries of the matrix, in all periods."""
    network = inputs.network
    assets = sum(len(network.components[name].static) for name in COMPONENTS)
    awe = len(inputs.sites) * len(scenario.technologies) * max(len(network.investment_periods), 1)
    return len(network.snapshots) * _COEFFICIENTS_PER_ASSET * (assets + awe)


def _demand(
    network: PypsaNetwork, electric: pd.Index, snapshots: Snapshots, period: int | None, path: Path
) -> xr.Dataset:
    demand_mw = buses.demand_mw(network, electric, period).to_numpy()[snapshots.rows].sum(axis=1)
    if not demand_mw @ snapshots.weight_hours > 0:
        raise InputError(
            f"{path}: it has no load at an electric bus; add one, or name the carriers of the "
            "electric buses as network.electric_carriers"
        )
    return xr.Dataset(
        {
            "duration_hours": ("time", snapshots.timeline.duration_hours),
            "weight_hours": ("time", snapshots.weight_hours),
            "demand_mw": ("time", demand_mw),
        },
        {"time": snapshots.timeline.starts},
    )


def _classes(
    designs: dict[str, AwePlant],
    profiles: dict[str, dict[str, np.ndarray]],
    areas_km2: dict[Site, float],
    steps: int,
) -> xr.Dataset:
    values = np.zeros((2, len(designs), len(areas_km2), steps))
    is_open = np.zeros(values.shape[1:3])
    for row, (name, plant) in enumerate(designs.items()):
        for column, (bus, placement) in enumerate(areas_km2):
            if placement == plant.placement and bus in profiles[name]:
                values[:, row, column], is_open[row, column] = profiles[name][bus], 1
    dimensions = ("wind_technology", "wind_class", "time")
    return xr.Dataset(
        {
            "wind_factor": (dimensions, values[0]),
            "idle_share": (dimensions, values[1]),
            "is_open": (dimensions[:2], is_open),
            "area_km2": ("wind_class", list(areas_km2.values())),
            "offshore": ("wind_class", [float(PLACEMENTS.index(at)) for _, at in areas_km2]),
        },
        {"wind_technology": list(designs), "wind_class": np.arange(len(areas_km2)) + 1},
    )
