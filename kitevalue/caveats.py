"""What a reader of the results must know: what was assumed, and what calls for a second look."""

from collections.abc import Iterator

import numpy as np
import xarray as xr

from awe_profiles import wing_power
from awe_profiles.wind.vertical import EXTENSION_RULE
from kitevalue.farms.coupling import FarmEffect
from kitevalue.generation import FlightRecord
from kitevalue.inputs import Inputs
from kitevalue.schema import AwePlant, SolarPlant, WindPlant
from system_model.inputs import HOURS_PER_YEAR, year_weight

_NOTABLE_ERROR = 0.01  # of rated


def assumptions(
    inputs: Inputs, records: dict[str, FlightRecord], farms: dict[str, FarmEffect]
) -> list[str]:
    scenario, region = inputs.scenario, inputs.scenario.region
    notes = list(scenario.assumptions)
    for name, plant in scenario.plants(WindPlant).items():
        losses = f"keeps {plant.loss_factor:.1%} of its output after losses"
        subject = f"Without its farm, '{name}'" if name in farms else f"'{name}'"
        notes.append(
            f"{subject} is built at {plant.density_mw_per_km2:g} MW/km² times a density factor of "
            f"{plant.density_factor:g}, and {losses if region.wind else 'has the given profiles'}."
        )
    for name, farm in farms.items():
        notes += _farm_notes(inputs, name, farm)
    if region.wind and inputs.site_winds:
        others = ", ".join(f"'{name}'" for name in scenario.plants(WindPlant) if name not in farms)
        notes.append(
            f"Farms see a spread of {region.wind.smoothing_m_per_s:g} m/s in wind speed."
            + bool(others) * f" No wakes and no smoothing storage are modelled for {others}."
        )
        if not all("air_density" in wind for wind in inputs.site_winds):
            notes.append("Where the weather gives no air density, it is 1.225 kg/m³.")
        for name, unit in (inputs.wings | inputs.turbines).items():
            notes += [f"'{name}': {text}" for text in unit.assumptions]
        top_m = min(float(wind["height"].max()) for wind in inputs.site_winds)
        for name, turbine in inputs.turbines.items():
            if turbine.hub_height_m > top_m:
                notes.append(f"The wind at the hub of '{name}' is extrapolated from {top_m:g} m.")
    for name, record in records.items():
        notes.append(
            f"'{name}' flies the optimal orbit in every step, which is an upper bound. Its power "
            f"comes from a surrogate of {record.samples:,} solved orbits, with a mean error of "
            f"{record.error_share_of_rated:.2%} of rated on sites left out of training (half of "
            "whose profiles were chosen for being unusual). Steps far from those were solved for "
            f"real: {record.steps_by_source.get(wing_power.SOLVED, 0):,}."
        )
        notes += above_data(name, record.share_above_data)
    if region.solar and region.solar.sites:
        notes.append(
            f"Solar power is the mean of {len(region.solar.sites)} fixed arrays at a system "
            f"efficiency of {region.solar.system_efficiency:.0%}, with no limit on area."
        )
    return notes


def _farm_notes(inputs: Inputs, name: str, farm: FarmEffect) -> list[str]:
    summary, from_weather = farm.results.summary, bool(inputs.scenario.region.wind)
    losses = (
        "by wind speed, and come on top of the technology's other losses"
        if from_weather
        else "by the level of the given profile, which tells no wind speed"
    )
    wing = " with the technology's wing" * (name in inputs.wings)
    # The wing's own assumptions are listed with the wing.
    repeated = (
        [f"The unit: {text}" for text in inputs.wings[name].assumptions]
        if wing and from_weather
        else []
    )
    return [
        f"All of '{name}' is built as copies of the farm '{summary['title']}'{wing}, at "
        f"{summary['density_mw_per_km2']:.3g} MW/km² times a density factor of "
        f"{farm.density_factor:g}. Its losses to wakes and smoothing are taken {losses}.",
        *(
            f"The farm of '{name}': {text}"
            for text in summary["assumptions"]
            if text not in repeated
        ),
    ]


def above_data(name: str, share: float) -> list[str]:
    text = (
        f"Below rated power, '{name}' spends {share:.0%} of its flight above the top height of the "
        f"wind data, where the wind is extrapolated by {EXTENSION_RULE}."
    )
    return [text] if share > 0 else []


def input_warnings(inputs: Inputs) -> list[str]:
    scenario, region, notes = inputs.scenario, inputs.scenario.region, []
    hours = inputs.timeline.duration_hours.sum()
    if hours < HOURS_PER_YEAR:
        notes.append(
            f"The series cover {hours:g} hours and are weighted {year_weight(hours):.3g} times to "
            "stand for a year."
        )
    elif year_weight(hours) < 1:
        notes.append(f"The series cover {hours:g} hours; costs and sums are their mean per year.")
    plants = scenario.plants(WindPlant)
    if region.wind and len({plant.loss_factor for plant in plants.values()}) > 1:
        kept = ", ".join(f"'{name}' {plant.loss_factor:.3g}" for name, plant in plants.items())
        notes.append(
            f"Wind technologies keep different parts of their output ({kept}), which tilts the "
            "comparison; see availability and external_efficiency."
        )
    for name, plant in plants.items():
        notes += _idle_settings(inputs, name, plant)
    notes += [
        f"The density of '{name}' is overridden, so its farm is left out; to keep the farm, set "
        "farm_density_factor instead, or override `farm` too."
        for name in inputs.source.outranked_farms
    ]
    if region.solar and not scenario.plants(SolarPlant):
        notes.append("The region has a solar resource, but no technology of kind solar uses it.")
    if (region.wind or region.wind_classes) and not plants:
        notes.append("The region has wind, but no technology of kind turbine or awe uses it.")
    if not scenario.plants(AwePlant):
        notes.append("No technology is of kind awe, so only the system without AWE is solved.")
    return notes


def _idle_settings(inputs: Inputs, name: str, plant: WindPlant) -> Iterator[str]:
    """Keys of a wind technology that do less than their author may think."""
    written, overridden = inputs.source.written.get(name, {}), inputs.source.document.overridden
    swapped = any(f"technologies.{name}.{key}" in overridden for key in ("wing", "turbine"))
    if not inputs.scenario.region.wind:
        if plant.loss_factor < 1 and written.keys() & {"availability", "external_efficiency"}:
            yield f"The losses of '{name}' are not applied, since own profiles stay as given."
        if swapped:
            yield f"The new unit of '{name}' changes nothing, since the profiles are given."
    elif swapped and name in inputs.farms:
        yield (
            f"'{name}' has a new wing, but without its farm still {plant.density_mw_per_km2:g} "
            "MW/km²."
        )
    elif swapped and f"technologies.{name}.density_mw_per_km2" not in overridden:
        yield (
            f"'{name}' has a new unit but still {plant.density_mw_per_km2:g} MW/km²; "
            "set density_mw_per_km2 to suit it."
        )
    if isinstance(plant, AwePlant) and plant.farm_density_factor and not plant.farm:
        yield f"'{name}' has no farm, so its farm_density_factor changes nothing."
    if isinstance(plant, AwePlant) and plant.capex_eur_per_kw:
        yield (
            f"The capital cost of '{name}' does not enter the study, which finds what it may "
            "cost; compare it with allowed_capex_meur_per_mw."
        )


def flight_warnings(name: str, steps_by_source: dict[str, int], error: float | None) -> list[str]:
    notes = []
    if count := steps_by_source.get(wing_power.FILLED):
        notes.append(
            f"{count:,} flight solves of '{name}' failed; the surrogate fills those steps."
        )
    if count := steps_by_source.get(wing_power.FAR):
        notes.append(
            f"{count:,} of {sum(steps_by_source.values()):,} steps of '{name}' are far from the "
            "surrogate's samples and were not solved; a larger solve budget would solve them."
        )
    if error is not None and error > _NOTABLE_ERROR:
        notes.append(
            f"The surrogate of '{name}' errs by {error:.2%} of rated on sites left out of "
            "training; longer training, or real solves, would be more exact."
        )
    return notes


def curve_warnings(name: str, curve: xr.Dataset) -> list[str]:
    """One line for each thing that went amiss, with the shares at which it did."""
    notes, shares = curve["note"].to_numpy(), curve["share"].to_numpy()
    return [
        f"'{name}' at share {', '.join(f'{share:g}' for share in shares[notes == note])}: {note}."
        for note in dict.fromkeys(notes[np.flatnonzero(notes != "")])
    ]
