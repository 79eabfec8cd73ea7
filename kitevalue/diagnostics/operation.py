"""Each AWE technology's limits of operation, in sentences for the report."""

from collections.abc import Iterator

from kitevalue.inputs.loading import Inputs
from kitevalue.inputs.operation import Rules
from kitevalue.schema.operation import Operation
from kitevalue.schema.scenario import AwePlant
from system_model.technologies import of_kind


def operation_assumptions(inputs: Inputs) -> list[str]:
    """Word the limits of each design, naming the regions only where they differ between them."""
    scenario, notes = inputs.scenario, []
    for name in scenario.plants(AwePlant):
        regions: dict[str, list[str]] = {}
        for region in scenario.region_names:
            if plant := of_kind(scenario.plants_in(region), AwePlant).get(name):
                text = _limits(Rules(inputs, region, name, plant.operation), plant)
                regions.setdefault(text, []).append(region)
        notes += [
            f"In {', '.join(names)}, {text}" if len(regions) > 1 else text
            for text, names in regions.items()
        ]
    return notes


def _limits(rules: Rules, plant: AwePlant) -> str:
    keys, name, limits = rules.keys, rules.name, []
    wing = rules.inputs.wings.get(name) if rules.has_weather else None
    if ceiling_m := getattr(wing, "max_height_m", None):
        limits.append(f"stays below {ceiling_m:g} m")
    if getattr(wing, "self_induction", False):
        limits.append("slows its own wind")
    if reasons := list(_reasons(keys, wing.operating_height_m if wing else 0)):
        limits.append(f"is on the ground {', or '.join(reasons)}")
    if keys.has_launches:
        limits.append(
            f"needs {keys.launch_minutes:g} min and {keys.launch_kwh_per_mw:g} kWh/MW to launch, "
            f"and {keys.landing_minutes:g} min and {keys.landing_kwh_per_mw:g} kWh/MW to land"
        )
    if keys.standby_kw_per_mw:
        limits.append(f"draws {keys.standby_kw_per_mw:g} kW/MW whenever it does not generate")
    if not limits:
        held = "" if wing and wing.is_solved else " beyond any that its given power holds"
        return (
            f"'{name}' has no limit of operation{held}: no ceiling or self-induction, no hours on "
            "the ground for night, cold or gusts, and no cost of launches or standby."
        )
    sentences = [f"'{name}' {'; '.join(limits)}. It has no other limit of operation."]
    if keys.curfew or keys.min_sun_elevation_deg is not None:
        sentences.append("Times without a zone are taken as UTC.")
    if keys.has_launches:
        counted = "one unit's wind" if wing else "its profile's steps without output"
        sentences.append(
            f"Launches follow from {counted}, and a flight that would not repay them is not made."
        )
    if keys.is_limited and plant.firm_share:
        sentences.append("Its firm_share is as given, whatever these limits.")
    return " ".join(sentences)


def _reasons(keys: Operation, height_m: float) -> Iterator[str]:
    if keys.min_sun_elevation_deg is not None:
        yield f"while the sun is below {keys.min_sun_elevation_deg:g}°"
    if curfew := keys.curfew:
        hour, minute = divmod(round(60 * curfew.start_hour), 60)
        yield f"for {curfew.hours:g} h a day from {hour:02}:{minute:02} ({curfew.time_zone})"
    if keys.min_temperature_c is not None:
        yield (
            f"below {keys.min_temperature_c:g} °C (at the height of the weather's temperature, "
            "and whatever the humidity)"
        )
    if keys.max_gust_m_per_s is not None:
        source = "the weather's own"
        if keys.gust_factor:
            source = f"assumed to be {keys.gust_factor:g} times the mean wind at {height_m:g} m"
        yield f"in gusts over {keys.max_gust_m_per_s:g} m/s ({source})"
    if keys.grounded:
        yield f"in the hours that {keys.grounded.file} marks"
