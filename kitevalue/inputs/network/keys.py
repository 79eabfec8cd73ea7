"""The keys that a network takes the place of, and the pathway that its periods give."""

from pathlib import Path
from typing import Any

from kitevalue.errors import suggestion
from kitevalue.inputs.overrides import dotted
from kitevalue.readers.document import Document, Keys
from kitevalue.readers.network import PypsaNetwork, read_network
from kitevalue.runtime.cache import Cache
from kitevalue.schema.network import LAND_KEYS, Network
from kitevalue.schema.scenario import AwePlant, Scenario

_IN_THE_NETWORK = "a network has its own; remove this, or change the network in PyPSA"
_NOT_OF_AWE = {
    "existing_mw": "add what exists to the network in PyPSA",
    "existing_by_class_mw": "add what exists to the network in PyPSA",
    "fleet": "add what exists to the network in PyPSA",
    "min_build_mw": "ask for that much under study.awe_capacities_mw",
    "max_relative_growth": "use max_growth_mw",
    "firm_share": "pass a rule on firm capacity as extra_functionality",
}
_NOT_STUDIED = {
    "awe_region": "choose where AWE may stand with network.buses",
    "capacity_credit": "remove it",
    "near_optimal": "export the network, and use PyPSA's optimize_mga",
}


def network_at(path: Path, cache: Cache) -> PypsaNetwork:
    return cache.get_or_compute("network", path, lambda: read_network(path))


def add_periods(document: Document, content: dict[str, Any], cache: Cache) -> None:
    """Give the content of a scenario, in place, the investment periods of its network."""
    keys = document.validated(Network, content["network"], ["network"])
    folder = document.path.parent / Path(str(content.get("data_folder") or "")).expanduser()
    path = folder / Path(keys.file).expanduser()
    if not path.exists():
        raise document.error(
            ["network", "file"], f"there is no {path}; a path is relative to the scenario's file"
        )
    network, given = network_at(path, cache), content.get("pathway") or {}
    if network.investment_periods.empty:
        if given:
            raise document.error(["pathway"], f"{path} has no investment periods; remove this")
        return
    periods = [int(year) for year in network.investment_periods]
    last_years = max(round(network.investment_period_weightings["years"].iloc[-1]), 1)
    own = {"periods": periods, "end_year": periods[-1] + last_years, "foresight": "perfect"}
    if not isinstance(given, dict):
        return  # which the pathway's own check refuses
    for key, value in given.items():
        if key != "changes" and value != own.get(key):
            raise document.error(["pathway", key], _IN_THE_NETWORK)
    content["pathway"] = given | own


def require_network_keys(document: Document, scenario: Scenario) -> None:
    """Refuse any key that means nothing beside a network."""
    network = scenario.network
    assert network is not None
    unused: list[Keys] = [
        [key] for key in ("regions", "links", "outlines") if getattr(scenario, key)
    ]
    unused += [["time", key] for key in scenario.time.model_dump(exclude_defaults=True)]
    policy = scenario.policy.model_dump(exclude_none=True, exclude={"lost_load_eur_per_mwh"})
    for keys in (*unused, *(["policy", key] for key in policy)):
        raise document.error(keys, _IN_THE_NETWORK)
    for year, changes in scenario.pathway.changes.items() if scenario.pathway else ():
        for key in (key for key in dotted(changes) if not key.startswith("technologies.")):
            raise document.error(
                ["pathway", "changes", year], f"only AWE may change by period; remove {key}"
            )
    for key, fix in _NOT_STUDIED.items():
        if getattr(scenario.study, key):
            raise document.error(["study", key], f"this is not for a network; {fix}")
    for name in scenario.technologies:
        _check_design(document, scenario, network, name)
    for name in network.profiles.keys() - scenario.technologies.keys():
        hint = suggestion(name, scenario.technologies) if scenario.technologies else "add it"
        raise document.error(["network", "profiles", name], f"no design has this name; {hint}")
    placements = {plant.placement for plant in scenario.plants(AwePlant).values()}
    for placement, key in LAND_KEYS.items():
        if placements and network.land_of(placement) and placement not in placements:
            raise document.error(
                ["network", key], f"no design has `placement: {placement}`; remove this"
            )


def _check_design(document: Document, scenario: Scenario, network: Network, name: str) -> None:
    plant, keys = scenario.technologies[name], ["technologies", name]
    if not isinstance(plant, AwePlant):
        raise document.error(
            keys,
            "a network has its own plant; list only AWE, and name a cost set as that design's "
            "own `base`",
        )
    for key, fix in _NOT_OF_AWE.items():
        if getattr(plant, key):
            raise document.error([*keys, key], f"this is not for a network; {fix}")
    if plant.max_growth_mw is not None and scenario.pathway is None:
        raise document.error(
            [*keys, "max_growth_mw"], "the network has no investment periods; use max_build_mw"
        )
    if not (network.wind or name in network.profiles):
        raise document.error(
            ["network"],
            f"'{name}' needs wind; add `wind: {{file: era5}}`, or "
            f"`profiles: {{{name}: {{file: profiles.csv}}}}`",
        )
    if plant.wing is None and (plant.wing_changes or scenario.has_weather(name)):
        raise document.error(keys, "name its wing, like `wing: drag-666kw`")
