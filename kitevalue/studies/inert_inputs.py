"""Refuse a varied input that never reaches what its study reports.

Its cases would all be the same, which reads as if AWE's value did not depend on that input.
"""

from collections.abc import Iterator
from typing import Any

from kitevalue.errors import InputError
from kitevalue.inputs.loading import Inputs
from kitevalue.runtime.packing import content_hash
from kitevalue.schema.scenario import AwePlant, Plant, Scenario
from kitevalue.studies.cases import varied
from kitevalue.studies.study import Case

_AWE_COSTS = ("capex_eur_per_kw", "fom_eur_per_kw_year", "vom_eur_per_mwh")

_FOR_WEATHER = (
    "availability",
    "external_efficiency",
    "wake_efficiency",
    "wing",
    "wing_changes",
    "turbine",
)
_LABELS = ("title", "assumptions")
_MOST_TRIES = 20  # an input may matter only together with some value of another
_NEVER = "it is not used here, or every region has its own; vary another key, or remove this one"


def require_effects(base: Inputs, study: str, cases: list[Case]) -> None:
    """Raise an `InputError` for the first key that changes the scenario but none of its results."""
    for key in dict.fromkeys(key for case in cases for key in case.changes):
        if study == "variants" and key in _LABELS:
            continue
        effects = _effects(base, study, cases, key)
        if next(effects, True) or any(effects):
            continue
        is_cost = key.rpartition(".")[2] in _AWE_COSTS and any(
            f"technologies.{name}." in key for name in base.scenario.plants(AwePlant)
        )
        cause = (
            "the break-even cost is what AWE may cost in all, whatever it does cost; draw it under "
            "monte_carlo, with its capex_eur_per_kw, or vary it under variants or grid"
        )
        raise base.source.document.error(
            ["study", study], f"{key} changes no result, since {cause if is_cost else _NEVER}"
        )


def _effects(base: Inputs, study: str, cases: list[Case], key: str) -> Iterator[bool]:
    """Tell, for some of the cases, whether the key's value makes a difference to them."""
    cases = [case for case in cases if key in case.changes]
    for case in cases[:: max(len(cases) // _MOST_TRIES, 1)]:
        rest = {other: value for other, value in case.changes.items() if other != key}
        values = (other.changes[key] for other in cases if other.changes[key] != case.changes[key])
        changes = next((rest | {key: value} for value in values), rest)
        try:
            other = varied(base, changes, [], case.name)
        except InputError:  # the case cannot do without this value
            yield True
            continue
        if [one.scenario for one in other.each] != [one.scenario for one in case.inputs.each]:
            yield _contents(other, study, case) != _contents(case.inputs, study, case)


def _contents(inputs: Inputs, study: str, case: Case) -> list[str]:
    return [_content(period, study, case) for period in inputs.each]


def _content(inputs: Inputs, study: str, case: Case) -> str:
    """Hash all that the results of a case depend on."""
    scenario = inputs.scenario
    curve = set() if scenario.study.learning else {"awe_shares", "awe_capacities_mw"}
    unused = {"monte_carlo": {*curve, "share_step"}, "tornado": curve}
    regions: list[object] = [
        (
            {name: _used_keys(scenario, name, plant, case) for name, plant in plants.items()},
            inputs.regions[region].series,
            [(weather.key, weather.cells) for weather in inputs.regions[region].sites],
            keys.wind and keys.wind.smoothing_m_per_s,
            keys.model_dump(include={"hydro": {"capacity_mw", "reservoir_mwh"}}),
            keys.flexible_demand,
            keys.co2_cap_t,
            keys.shared_land_share,
            [
                market.model_dump(exclude={"price", "price_scale"})
                for market in keys.markets.values()
            ],
            [demand.store for demand in keys.other_demands.values()],
        )
        for region, keys in scenario.regions.items()
        for plants in [scenario.plants_in(region)]
    ]
    if scenario.network and (network := inputs.network):
        plants = scenario.technologies
        regions = [
            {name: _used_keys(scenario, name, plant, case) for name, plant in plants.items()},
            [network.series, network.hashes, network.turbines["density_mw_per_km2"].to_numpy()],
            [(wind.weather.key, wind.weather.mixes) for wind in network.winds],
            scenario.network.wind and scenario.network.wind.smoothing_m_per_s,
            scenario.network.transmission_losses,
        ]
    general = scenario.model_dump(include={"policy", "links", "solver"})
    general["study"] = scenario.study.model_dump(exclude={"keep_dispatch", *unused.get(study, ())})
    general["pathway"] = scenario.pathway and scenario.pathway.model_dump(exclude={"changes"})
    general["surrogate"] = any(map(scenario.has_weather, inputs.wings)) and scenario.surrogate
    return content_hash((regions, general, scenario.finance.interest_rate))


def _used_keys(scenario: Scenario, name: str, plant: Plant, case: Case) -> dict[str, Any]:
    unused = {"fuel_type", "label"}
    designs = scenario.plants(AwePlant)
    has_farm = getattr(plant, "farm", None) is not None
    if not scenario.has_weather(name):
        unused |= set(_FOR_WEATHER) - ({"wing", "wing_changes"} if has_farm else set())
    if not has_farm:
        unused.add("farm_density_factor")
    if scenario.policy.firm_margin is None:
        unused |= {"firm_share", "firm_hours"}
    has_rivals = scenario.study.awe_designs == "competing" and len(designs) > 1
    is_priced = name in case.priced_designs or scenario.study.support or scenario.study.learning
    if name in designs and not (has_rivals or is_priced):
        unused |= set(_AWE_COSTS)
    return plant.model_dump(exclude=unused)
