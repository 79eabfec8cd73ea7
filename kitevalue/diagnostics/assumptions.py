"""What a run assumes, in sentences for the report."""

from collections.abc import Iterator

from awe_profiles import wing_power
from awe_profiles.wind.vertical import EXTENSION_RULE
from kitevalue.diagnostics.network import network_assumptions
from kitevalue.diagnostics.operation import operation_assumptions
from kitevalue.diagnostics.pathway import over_periods, pathway_assumptions
from kitevalue.inputs.costs import cost_notes
from kitevalue.inputs.loading import Inputs
from kitevalue.inputs.missing_files import named_files
from kitevalue.pipeline.farm.effect import FarmEffect
from kitevalue.pipeline.preparation import Prepared
from kitevalue.schema.resources import WindGridFile
from kitevalue.schema.scenario import AwePlant, Region, Scenario, SolarPlant, WindPlant
from system_model.parameters import readable

# How a key of the policy is worded, from its value and that in percent.
_POLICY = {
    "co2_cap_t": "a cap of {0:,.10g} t of CO₂ a year",
    "co2_price_eur_per_t": "a carbon price of {0:g} €/t, which counts in the system cost",
    "min_renewable_share": "a renewable share of at least {1:g} %",
    "firm_margin": "a firm margin of {1:g} % over the peak of the steps",
    "lost_load_eur_per_mwh": "lost load at {0:,.0f} €/MWh",
}


def assumptions(prepared: Prepared) -> list[str]:
    inputs, scenario = prepared.inputs, prepared.scenario
    if prepared.periods:
        return pathway_assumptions(inputs) + over_periods(prepared.periods, assumptions)
    notes = [*scenario.assumptions, *inputs.files.notes.assumptions, *_wind(prepared)]
    notes += operation_assumptions(inputs)
    for name, region in scenario.regions.items():
        if region.solar and region.solar.sites and scenario.plants(SolarPlant):
            notes.append(
                f"Solar power{_place(scenario, name)} is the mean of {len(region.solar.sites)} "
                f"fixed arrays at a system efficiency of {100 * region.solar.system_efficiency:g} "
                "%, with no limit on area."
            )
    for entry, _ in named_files(scenario):
        if entry.repeat and not scenario.network:  # for a network, that is a warning
            notes.append(
                f"The year in {entry.file} is laid on each year of the study, whatever its own "
                "weather and weekdays."
            )
    notes += _regions(scenario)
    notes += network_assumptions(inputs) if inputs.network else _policy(scenario)
    notes += [*_own_rates(scenario), *cost_notes(inputs.source).assumptions]
    return list(dict.fromkeys(notes))


def _place(scenario: Scenario, region: str) -> str:
    return f" in {region}" if len(scenario.regions) > 1 else ""


def _regions(scenario: Scenario) -> list[str]:
    notes, study = [], scenario.study
    for name, region in scenario.regions.items():
        plants = scenario.plants_in(name)
        if absent := [f"'{plant}'" for plant in scenario.technologies if plant not in plants]:
            notes.append(f"{name} has no {', '.join(absent)}.")
        if changes := list(_changes(region, scenario.pathway is not None)):
            notes.append(f"In {name}, {'; '.join(changes)}.")
        if existing := [
            f"'{technology}' {readable(plant.standing_mw)} MW"
            for technology, plant in plants.items()
            if plant.standing_mw
        ]:
            lasting = "" if scenario.pathway else " and is never retired"
            notes.append(
                f"Plant that exists{_place(scenario, name)} has no capital cost{lasting}: "
                f"{', '.join(existing)}."
            )
        notes += _beyond_the_grid(scenario, name)
        if flexible := region.flexible_demand:
            notes.append(
                f"{100 * flexible.share:g} % of demand{_place(scenario, name)} may wait for up to "
                f"{flexible.max_delay_hours:g} hours, at no cost."
            )
        if region.co2_cap_t is not None:
            notes.append(
                f"{name} has a cap of its own of {region.co2_cap_t:,.10g} t of CO₂ a year. It "
                "counts what the plant there emits, also for export, and nothing for imports."
            )
    if len(scenario.regions) > 1 and scenario.plants(AwePlant):
        notes.append(
            f"AWE is built in {study.awe_region} alone, and its share is of that region's demand."
            if study.awe_region
            else "AWE's share is of the demand of all regions, and it is built where that is best."
        )
    if study.awe_designs == "competing":
        notes.append(
            "While one AWE design is valued, the others may be built at their stated costs."
        )
    if study.design_for_value:
        notes.append("As its rating varies, a wing keeps its mass, and as many stand on a km².")
    if len(years := scenario.time.weather_years) > 1:
        notes.append(f"One investment serves {len(years)} equally likely weather years.")
    return notes


def _beyond_the_grid(scenario: Scenario, name: str) -> Iterator[str]:
    """Word a region's markets, its other demands and its shared land."""
    region, place = scenario.regions[name], _place(scenario, name)
    for key, market in region.markets.items():
        price = market.price
        text = f"{price:g} €/MWh" if isinstance(price, float) else f"the prices in {price.file}"
        text += f" times {market.price_scale:g}" if market.price_scale != 1 else ""
        limits = [
            "any amount" if mw is None else f"up to {readable(mw)} MW"
            for mw in (market.import_mw, market.export_mw)
        ]
        yield (
            f"The market '{key}'{place} sells {limits[0]} and buys {limits[1]} at {text}, whatever "
            f"is built here. Its power has {market.co2_t_per_mwh:g} t of CO₂ a MWh, and counts as "
            f"{100 * market.renewable_share:g} % renewable."
        )
    for key, demand in region.other_demands.items():
        size = "" if demand.annual_mwh is None else f" {readable(demand.annual_mwh)} MWh a year"
        shape = f"as in {demand.series.file}" if demand.series else "evenly"
        yield (
            f"The demand '{key}'{place} draws{size} from '{demand.store}', {shape}. AWE's share "
            "and the renewable share are not of that."
        )
    if region.shared_land_share:
        yield (
            f"On {100 * region.shared_land_share:g} % of the land{place}, turbines and AWE may "
            "stand together, with no loss to either."
        )


def _changes(region: Region, in_a_pathway: bool) -> Iterator[str]:
    """Word a region's changes to each technology, but for existing plant, which is listed apart."""
    for plant, changes in region.technologies.items():
        if keys := [
            f"{key} = {value}"
            for key, value in (changes or {}).items()
            if not (key == "existing_mw" and (value or in_a_pathway)) and key != "operation"
        ]:
            yield f"'{plant}' has {', '.join(keys)}"


def _policy(scenario: Scenario) -> list[str]:
    policy = scenario.policy
    limits = []
    if any(region.co2_cap_t is not None for region in scenario.regions.values()):
        limits.append("regional carbon caps")
    elif policy.co2_cap_t is None:
        limits.append("no carbon cap")
    for key, value in policy.model_dump(exclude_none=True).items():
        limits.append(
            _POLICY[key].format(value, 100 * value) if key in _POLICY else f"{key} = {value}"
        )
    planned = "The year is run" if scenario.pathway else "The system is planned"
    return [
        f"{planned} with perfect foresight, at an interest rate of "
        f"{100 * scenario.finance.interest_rate:g} % and with {'; '.join(limits)}.",
    ]


def _own_rates(scenario: Scenario) -> list[str]:
    return [
        f"'{name}' has a cost of capital of {100 * asset.interest_rate:g} %."
        for name, asset in (*scenario.technologies.items(), *scenario.links.items())
        if asset.interest_rate is not None
    ]


def _wind(prepared: Prepared) -> list[str]:
    inputs, scenario, farms, notes = prepared.inputs, prepared.scenario, prepared.farms, []
    for name, plant in scenario.plants(WindPlant).items():
        losses = f"keeps {plant.loss_factor:.1%} of its output after losses"
        subject = f"Without its farm, '{name}'" if name in farms else f"'{name}'"
        notes.append(
            f"{subject} is built at {plant.density_mw_per_km2:g} MW/km² times a density factor of "
            f"{plant.density_factor:g}, and "
            f"{losses if scenario.has_weather(name) else 'has the given profiles'}."
        )
    for name, farm in farms.items():
        notes += _farm_notes(inputs, name, farm)
    if winds := [site for region in inputs.regions.values() for site in region.sites]:
        others = {
            f"'{name}'": plant
            for name, plant in scenario.plants(WindPlant).items()
            if name not in farms
        }
        spreads = dict.fromkeys(
            f"{wind.smoothing_m_per_s:g}"
            for wind in map(scenario.wind_of, scenario.region_names)
            if wind
        )
        notes.append(f"Farms see a spread of {' or '.join(spreads)} m/s in wind speed.")
        if free := [name for name, plant in others.items() if plant.wake_efficiency == 1]:
            notes[-1] += f" No wakes and no smoothing storage are modelled for {', '.join(free)}."
        if fixed := [name for name in others if name not in free]:
            notes[-1] += f" Wakes take a fixed part from {', '.join(fixed)}, and smoothing is free."
        if not all(wind.has_air_density for wind in winds):
            notes.append("Where the weather gives no air density, it is 1.225 kg/m³.")
        notes += [
            f"Of the land of {grid.file}, {100 * grid.available_share:g} % is open to wind power; "
            "the density factors apply on top of that."
            for grid in (wind.entry for wind in winds)
            if isinstance(grid, WindGridFile) and not scenario.network
        ]
        for name, unit in (inputs.wings | inputs.turbines).items():
            notes += [f"'{name}': {text}" for text in unit.assumptions]
        top_m = min(float(wind.heights_m[-1]) for wind in winds)
        for name, turbine in inputs.turbines.items():
            if turbine.hub_height_m > top_m:
                notes.append(f"The wind at the hub of '{name}' is extrapolated from {top_m:g} m.")
    for name, record in prepared.records.items():
        notes.append(
            f"'{name}' flies the optimal orbit whenever it flies, which is an upper bound. Its "
            f"power comes from a surrogate of {record.samples:,} solved orbits, with a mean error "
            f"of {record.error_share_of_rated:.2%} of rated on sites left out of training (half of "
            "whose profiles were chosen for being unusual). Steps far from those were solved for "
            f"real: {record.steps_by_source.get(wing_power.SOLVED, 0):,}."
        )
        notes += above_data(name, record.share_above_data)
    return notes


def _farm_notes(inputs: Inputs, name: str, farm: FarmEffect) -> list[str]:
    summary, from_weather = farm.summary, inputs.scenario.has_weather(name)
    losses = (
        "by wind speed, and come on top of the technology's other losses"
        if from_weather
        else "by the level of the given profile, which tells no wind speed"
    )
    wing = " with the technology's wing" if name in inputs.wings else ""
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
