"""`check`: read and validate every input of a scenario, and say what was understood."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from awe_profiles.power_curve import PowerCurve
from awe_profiles.wind.vertical import speed_at
from kitevalue import caveats
from kitevalue.inputs import Inputs, load_inputs
from kitevalue.surrogates import stored_training
from system_model.inputs import PowerSystem


@dataclass(frozen=True)
class Check:
    """What `check` understood, a line for each input, and what calls for a second look."""

    summary: list[str]
    warnings: list[str]


def check(scenario: str | Path = "denmark", *, overrides: Mapping[str, Any] | None = None) -> Check:
    """Validate a scenario and every file that it names, and solve nothing.

    Raises `InputError` for whatever `run` would refuse.
    """
    inputs = load_inputs(scenario, overrides or {})
    return Check(_summary(inputs), caveats.input_warnings(inputs))


def _summary(inputs: Inputs) -> list[str]:
    scenario, series, hours = inputs.scenario, inputs.series, inputs.timeline.duration_hours
    system = PowerSystem(series, scenario.technologies, scenario.finance.interest_rate)
    plants = ", ".join(f"{name} ({plant.kind})" for name, plant in scenario.technologies.items())
    lines = [
        f"region: {scenario.region_name}",
        f"time: {inputs.timeline}, {len(hours):,} steps of {hours[0]:g} h",
        f"technologies: {plants}",
        f"demand: {system.annual_demand_mwh / 1e6:,.4g} TWh a year, "
        f"peak {float(series['demand_mw'].max()):,.0f} MW",
    ]
    if "solar_factor" in series:
        lines.append(f"solar: {float(system.annual(series['solar_factor'])):,.0f} full-load hours")
    if "inflow_mw" in series:
        lines.append(f"inflow: {float(system.annual(series['inflow_mw'])) / 1e6:,.4g} TWh a year")
    for name in series["wind_technology"].to_numpy() if "wind_factor" in series else ():
        by_class = " / ".join(f"{value:,.0f}" for value in system.full_load_hours(name).to_numpy())
        lines.append(f"{name}: {by_class} full-load hours by class")
    if scenario.region.wind and inputs.site_winds:
        for site, wind in zip(scenario.region.wind.sites, inputs.site_winds, strict=True):
            heights = ", ".join(f"{height:g}" for height in wind["height"].to_numpy())
            lines.append(
                f"wind in {Path(site.file).name}: at {heights} m, "
                f"mean {speed_at(wind, 100).mean():.1f} m/s at 100 m, {site.area_km2:,g} km²"
            )
        for name, wing in inputs.wings.items():
            state = "is ready" if stored_training(wing) else "will be trained by the first run"
            known = (
                "known by its curve" if isinstance(wing, PowerCurve) else f"whose surrogate {state}"
            )
            lines.append(f"{name}: a wing of {wing.rated_power_kw:g} kW, {known}")
    for name, farm in inputs.farms.items():
        layout = farm.plan.layout
        ground = f"{len(layout.stations_m)} given positions" if layout else "a site to design it on"
        lines.append(f"{name}: the farm in {farm.document.path.name}, with {ground}")
    return lines
