"""`check`: read and validate every input of a scenario, and say what was understood."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from kitevalue.inputs.in_memory import Source
from kitevalue.inputs.loading import Inputs, load_inputs
from kitevalue.runtime.notes import Notes
from kitevalue.schema.scenario import Scenario
from system_model.inputs import Region
from system_model.parameters import readable

if TYPE_CHECKING:
    from kitevalue.inputs.network.loading import NetworkInputs


@dataclass(frozen=True)
class Check:
    """What `check` returns.

    Attributes:
        summary: what was understood, a line for each input.
        warnings: what calls for a second look.
    """

    summary: list[str]
    warnings: list[str]


def check(scenario: Source = "denmark", *, overrides: Mapping[str, Any] | None = None) -> Check:
    """Validate a scenario and every file that it names, and solve nothing.

    Args:
        scenario: a path, a bundled name or a mapping, as for `run`.
        overrides: values by dotted key, like `{"time.step_hours": 6}`.

    Returns:
        What was understood, and the warnings.

    Raises:
        InputError: for whatever `run` would refuse before it solves.
    """
    inputs = load_inputs(scenario, overrides or {})
    # These need the solvers, whose import a refusal should not wait for.
    from kitevalue.diagnostics.warnings import input_warnings
    from kitevalue.pipeline.surrogates import stored_training
    from kitevalue.studies.estimate import estimate_effort
    from kitevalue.studies.registry import plan_studies

    flown = filter(inputs.scenario.has_weather, inputs.wings)
    is_trained = {name: bool(stored_training(inputs.wings[name])) for name in flown}
    notes = Notes(understood=_summary(inputs, is_trained))
    notes.warn(*input_warnings(inputs))
    plans = plan_studies(inputs, notes)
    estimate_effort(inputs, plans, notes)
    counts = {study.name: len(cases) for study, cases in plans.items() if cases}
    notes.understand(*(f"{name}: {count:,} cases" for name, count in counts.items()))
    return Check(notes.understood, notes.warnings)


def _summary(inputs: Inputs, is_trained: dict[str, bool]) -> list[str]:
    hours = inputs.timeline.duration_hours
    lines = [line for name in inputs.scenario.regions for line in _region(inputs, name)]
    lines += _network(inputs.network, inputs.scenario) if inputs.network else []
    lines.insert(1, f"time: {inputs.timeline}, {len(hours):,} steps of {hours[0]:g} h")
    if not inputs.network:
        lines += [_period(year, period) for year, period in inputs.periods.items()]
    for name, link in inputs.scenario.links.items():
        growth = "may grow" if link.capex_eur_per_kw is not None else "fixed"
        lines.append(
            f"link {name}: {' to '.join(link.regions)}, {link.existing_mw:,g} MW, {growth}"
        )
    for name, is_ready in is_trained.items():
        wing = inputs.wings[name]
        state = "is ready" if is_ready else "will be trained by the first run"
        known = f"whose surrogate {state}" if wing.is_solved else "known by its curve"
        lines.append(f"{name}: a wing of {wing.rated_power_kw:g} kW, {known}")
    for name, farm in inputs.farms.items():
        layout = farm.plan.layout
        ground = f"{len(layout.stations_m)} given positions" if layout else "a site to design it on"
        lines.append(f"{name}: the farm in {farm.document.path.name}, with {ground}")
    return [*lines, *inputs.files.notes.understood]


def _network(inputs: "NetworkInputs", scenario: Scenario) -> list[str]:
    from kitevalue.inputs.network.assets import sorted_assets, technology_names

    network, region = inputs.network, Region(inputs.series, scenario.technologies)
    assets, periods = sorted_assets(network, inputs.electric), network.investment_periods
    counts = ", ".join(f"{len(table):,} {name}" for name, table in assets.items())
    lines = [
        f"network: {len(network.buses):,} buses, {len(inputs.electric):,} of them electric; "
        f"{counts}",
        f"technologies: {', '.join(technology_names(assets))}",
        _demand(region),
        *([f"periods: {', '.join(map(str, periods))}"] if len(periods) else []),
    ]
    for name in scenario.technologies:
        area_km2 = region.open_area_km2(name)
        land = "no limit" if np.isinf(area_km2).any() else f"{readable(float(area_km2.sum()))} km²"
        lines.append(f"{name}: at {int((area_km2 > 0).sum()):,} buses, with {land} of open land")
    return lines


def _demand(region: Region) -> str:
    peak_mw = float(region.series["demand_mw"].max())
    return f"demand: {_energy(region.annual_demand_mwh)} a year, peak {readable(peak_mw)} MW"


def _period(year: int, inputs: Inputs) -> str:
    scenario, standing_mw = inputs.scenario, defaultdict[str, float](float)
    for region in scenario.regions:
        for name, plant in scenario.plants_in(region).items():
            standing_mw[name] += plant.standing_mw
    demand_mwh = sum(Region(at.series, {}).annual_demand_mwh for at in inputs.regions.values())
    fleet = ", ".join(f"{name} {readable(mw)} MW" for name, mw in standing_mw.items() if mw)
    limits = scenario.policy.model_dump(exclude_none=True)
    policy = "".join(f"; {key} {readable(value)}" for key, value in limits.items())
    demands = [f"demand {_energy(demand_mwh)} a year"]
    demands += [f"{name} {_energy(mwh)}" for name, mwh in _other_demands_mwh(inputs).items()]
    return f"period {year}: {', '.join(demands)}{policy}; fleet: {fleet or 'none'}"


def _other_demands_mwh(inputs: Inputs) -> dict[str, float]:
    """Sum the yearly energy of the other demands of each name over the regions."""
    annual_mwh = defaultdict[str, float](float)
    for place, keys in inputs.scenario.regions.items():
        region = Region(inputs.regions[place].series, {})
        for name in keys.other_demands:
            annual_mwh[name] += region.other_demand_mw(name) @ region.annual_hours.to_numpy()
    return annual_mwh


def _energy(mwh: float) -> str:
    return f"{mwh / 1e6:,.4g} TWh" if mwh >= 1e5 else f"{readable(mwh)} MWh"


def _region(inputs: Inputs, name: str) -> list[str]:
    series, plants = inputs.regions[name].series, inputs.scenario.plants_in(name)
    region, profiles, powers = Region(series, plants), [], []
    lines = [
        f"region: {name}",
        f"technologies: {', '.join(f'{key} ({plant.kind})' for key, plant in plants.items())}",
        _demand(region),
    ]
    for key, values in series.data_vars.items():
        subject, _, ending = str(key).rpartition("_")
        if ending == "factor" and values.dims == ("time",):
            profiles.append(f"{subject}: {float(region.annual(values)):,.0f} full-load hours")
        elif ending == "mw" and subject != "demand" and values.dims == ("time",):
            powers.append(f"{subject}: {_energy(float(region.annual(values)))} a year")
    lines += profiles + powers
    hours = region.annual_hours.to_numpy()
    for market in inputs.scenario.regions[name].markets:
        price = region.market_price(market)
        lines.append(
            f"market {market}: {price @ hours / hours.sum():.1f} €/MWh on average, from "
            f"{price.min():.1f} to {price.max():.1f}"
        )
    for key, demand in inputs.scenario.regions[name].other_demands.items():
        lines.append(
            f"{key}: {_energy(region.other_demand_mw(key) @ hours)} a year of {demand.store}"
        )
    for plant in series["wind_technology"].to_numpy() if "wind_factor" in series else ():
        hours = region.full_load_hours(plant)[region.open_area_km2(plant) > 0].to_numpy()
        listed = " / ".join(f"{value:,.0f}" for value in hours)
        lines.append(f"{plant}: {listed} full-load hours by class")
    for weather in inputs.regions[name].sites:
        cells, heights = weather.cells, ", ".join(f"{height:.0f}" for height in weather.heights_m)
        speed = float(cells["speed_100m_m_per_s"].weighted(cells["area_km2"]).mean())
        count = f" in {cells.sizes['cell']:,} cells" if cells.sizes["cell"] > 1 else ""
        place = "" if weather.entry.placement == "onshore" else " at sea"
        lines.append(
            f"wind in {Path(weather.entry.file).name}: at {heights} m, mean {speed:.1f} m/s at "
            f"100 m, {float(cells['area_km2'].sum()):,g} km²{count}{place}"
        )
    return lines
