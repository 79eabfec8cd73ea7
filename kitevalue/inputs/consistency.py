"""Checks between the parts of a scenario, so that no key which a user sets is passed over."""

from kitevalue.errors import suggestion
from kitevalue.inputs.network.keys import require_network_keys
from kitevalue.readers.document import Document, Keys
from kitevalue.schema.scenario import (
    AMOUNTS,
    AwePlant,
    HydroPlant,
    Scenario,
    StoragePlant,
    ThermalPlant,
    WindPlant,
)
from system_model.technologies import Asset, of_kind

_OF_A_PATHWAY = {
    "fleet": "existing_mw",
    "max_growth_mw": "max_build_mw",
    "max_relative_growth": "max_build_mw",
}


def require_consistent(document: Document, scenario: Scenario) -> None:
    if scenario.network:
        require_network_keys(document, scenario)
    else:
        _check_regions(document, scenario)
    _check_study(document, scenario)
    for name, plant in scenario.plants(AwePlant).items():
        if plant.has_designed_farm and plant.wake_efficiency != 1:
            raise document.error(
                ["technologies", name, "wake_efficiency"],
                f"the farm of '{name}' computes its wakes, so they would count twice; remove this "
                "key, or the farm with `farm: null`",
            )
    if scenario.pathway is None:
        _refuse_keys_of_a_pathway(document, scenario)
    try:
        scenario.solver.require_usable()
    except ValueError as error:
        raise document.error(["solver"], str(error)) from None


def _check_regions(document: Document, scenario: Scenario) -> None:
    if not scenario.regions:
        raise document.error(["regions"], "list at least one, or name a PyPSA `network`")
    if not scenario.technologies:
        raise document.error(["technologies"], "none is left; list at least one")
    for region in scenario.regions:
        _check_regional_changes(document, scenario, region)
    for name in scenario.technologies:
        _check_technology(document, scenario, name)
    for name, plant in scenario.plants(AwePlant).items():
        keys = ["technologies", name]
        regional = (scenario.plants_in(region)[name] for region in scenario.hosts(name))
        if scenario.pathway and any(one.min_build_mw for one in regional):
            raise document.error(
                keys, "each vintage is valued alone, so min_build_mw cannot hold; use a `fleet`"
            )
        if plant.wing is None and (plant.wing_changes or scenario.has_weather(name)):
            raise document.error(keys, "name its wing, like `wing: drag-666kw`")
    for region in scenario.regions:
        _check_resources(document, scenario, region)
    for name, link in scenario.links.items():
        for end in set(link.regions) - scenario.regions.keys():
            message = f"there is no region '{end}'; {suggestion(end, scenario.regions)}"
            raise document.error(["links", name, "regions"], message)


def _refuse_keys_of_a_pathway(document: Document, scenario: Scenario) -> None:
    assets: list[tuple[Keys, Asset]] = [
        (["links", name], one) for name, one in scenario.links.items()
    ]
    for region in scenario.regions:
        plants = scenario.plants_in(region)
        assets += [(scenario.keys_of(name, region), plant) for name, plant in plants.items()]
    for keys, asset in assets:
        for key, fix in _OF_A_PATHWAY.items():
            if getattr(asset, key, None) not in (None, ()):
                raise document.error(
                    [*keys, key],
                    "this needs a pathway, like `pathway: {periods: [2030], end_year: 2040}`; add "
                    f"one, or use {fix}",
                )


def _check_regional_changes(document: Document, scenario: Scenario, region: str) -> None:
    for name, changes in scenario.regions[region].technologies.items():
        keys = ["regions", region, "technologies", name]
        if (plant := scenario.technologies.get(name)) is None:
            hint = suggestion(name, scenario.technologies)
            raise document.error(
                keys, f"list it under the scenario's `technologies` too, or {hint}"
            )
        if changes is None:
            continue
        document.validated(type(plant), plant.model_dump() | changes, keys)
        if lacking := plant.missing_resource(scenario.regions[region]):
            raise document.error(keys, f"it needs {lacking} here; add that, or remove this entry")
        if fixed := [key for key in changes if not plant.may_differ_by_region(key)]:
            raise document.error(
                [*keys, fixed[0]],
                f"this cannot differ by region for '{name}'; set it under the scenario's "
                "`technologies`, or add another technology there",
            )


def _check_technology(document: Document, scenario: Scenario, name: str) -> None:
    plant, keys = scenario.technologies[name], ["technologies", name]
    hosts, regions = scenario.hosts(name), scenario.regions
    is_dropped = any(region.technologies.get(name, {}) is None for region in regions.values())
    if not hosts and not is_dropped:
        first = next(iter(regions))
        raise document.error(
            ["regions", first] if len(regions) == 1 else ["regions"],
            f"'{name}' needs {plant.missing_resource(regions[first])} here; add that, or drop it "
            f"with `{name}: null`",
        )
    if not hosts:
        raise document.error(keys, f"no region keeps it; drop it here with `{name}: null`")
    amounts = [key for key, value in plant if value and key.startswith(AMOUNTS)]
    if len(hosts) > 1 and amounts:
        raise document.error(
            [*keys, amounts[0]],
            "it is unclear whether this holds for each region or for their sum; move it to "
            f"regions.NAME.technologies.{name}",
        )


def _check_resources(document: Document, scenario: Scenario, region: str) -> None:
    water, plants = scenario.regions[region].hydro, scenario.plants_in(region)
    keys = ["regions", region]
    is_linked = any(region in link.regions for link in scenario.links.values())
    if not (plants or is_linked or scenario.regions[region].markets):
        raise document.error(keys, "it has neither a technology nor a link; give it one")
    stores = of_kind(plants, StoragePlant)
    for name, demand in scenario.regions[region].other_demands.items():
        if demand.store not in stores:
            fix = suggestion(demand.store, stores) if stores else "add one, like `hydrogen: {}`"
            raise document.error(
                [*keys, "other_demands", name, "store"],
                f"{region} has no technology '{demand.store}' of the kind storage; {fix}",
            )
    if water and len(of_kind(plants, HydroPlant)) != 1:
        raise document.error([*keys, "hydro"], "this needs exactly one technology of kind hydro")
    for name, hydro in of_kind(plants, HydroPlant).items():
        least_mw, most_mw = hydro.capacity_range_mw
        if water and not least_mw <= water.capacity_mw <= most_mw:
            raise document.error(
                [*keys, "hydro", "capacity_mw"],
                f"this is the whole plant, but the existing_mw and the limits on building of "
                f"'{name}' allow {least_mw:g} to {most_mw:g} MW; change one or the other",
            )
    for name, plant in of_kind(plants, ThermalPlant).items():
        fossil = plant.co2_t_per_mwh_fuel and plant.renewable_share > plant.biogenic_share
        if fossil and scenario.policy.min_renewable_share is not None:
            raise document.error(
                ["technologies", name],
                "its fuel holds fossil carbon but counts as renewable; set renewable_fuel_share to "
                "0, or biogenic_share to match it",
            )

    _require_distinct_names(document, scenario, region)
    everywhere = scenario.plants(WindPlant)
    for number, wind_class in enumerate(scenario.regions[region].wind_classes):
        place: Keys = [*keys, "wind_classes", number, "profiles"]
        needed = [
            name
            for name, plant in of_kind(plants, WindPlant).items()
            if plant.placement == wind_class.placement
        ]
        if missing := [name for name in needed if name not in wind_class.profiles]:
            raise document.error(
                place, f"none is for '{missing[0]}'; name one for each of {', '.join(needed)}"
            )
        for name in wind_class.profiles:
            if name not in everywhere:
                message = f"no wind technology has this name; {suggestion(name, everywhere)}"
                raise document.error([*place, name], message)
            if everywhere[name].placement != wind_class.placement:
                raise document.error(
                    [*place, name],
                    f"this class is {wind_class.placement}, but '{name}' is not; set `placement` "
                    "on one of them, or remove this profile",
                )


def _require_distinct_names(document: Document, scenario: Scenario, region: str) -> None:
    place = scenario.regions[region]
    keys = ["wind", "sites"] if place.wind else ["wind_classes"]
    names = [area.name for area in (place.wind.sites if place.wind else place.wind_classes)]
    for number, name in enumerate(names):
        if name and name in names[:number]:
            raise document.error(
                ["regions", region, *keys, number, "name"],
                f"'{name}' is taken in {region}; give each a name of its own",
            )


def _check_study(document: Document, scenario: Scenario) -> None:
    study, designs = scenario.study, scenario.plants(AwePlant)
    if not designs and (study.questions or study.awe_region):
        key = (*study.questions, "awe_region")[0]
        raise document.error(["study", key], "this needs a technology of kind awe; add one")
    if (region := study.awe_region) is not None:
        keys = ["study", "awe_region"]
        if region not in scenario.regions:
            raise document.error(keys, f"no such region; {suggestion(region, scenario.regions)}")
        for name in designs:
            if region not in (hosts := scenario.hosts(name)):
                raise document.error(keys, f"'{name}' cannot stand there; choose another region")
            for other in hosts.keys() - {region}:
                if scenario.plants_in(other)[name].min_build_mw:
                    raise document.error(
                        keys, f"'{name}' is built only here, so remove its min_build_mw in {other}"
                    )
    periods = scenario.pathway.periods if scenario.pathway else ()
    for key, settings in study:
        if (period := getattr(settings, "period", None)) and period not in periods:
            fix = f"choose from {', '.join(map(str, periods))}" if periods else "remove it"
            raise document.error(["study", key, "period"], f"there is no such period; {fix}")
    for name, plant in designs.items():
        if study.awe_designs == "competing" and not plant.capex_eur_per_kw:
            raise document.error(
                ["technologies", name],
                "competing designs are built at their own costs; give capex_eur_per_kw",
            )
