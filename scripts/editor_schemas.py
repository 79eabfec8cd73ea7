"""JSON Schemas of scenarios, farms and units as people write them.

The models describe a file once its `base` is filled in and its `null`s are dropped. These schemas
allow both. They check single keys, and leave what holds between keys to `kitevalue check`.
"""

import re
from typing import Any

from kitevalue.inputs import units as unit_files
from kitevalue.schema import resources, scenario
from kitevalue.schema.farm import FarmFile
from kitevalue.schema.weather import WeatherOptions
from scripts.key_schemas import Schema, definitions, reference
from system_model.technologies import Technology

_NULL = {"type": "null"}
_FROM_COST_SET = {
    "base": {
        "type": ["string", "null"],
        "description": "The name or path of a [cost set](cost-sets.md) to start from; by default "
        "the one under `technologies`.",
    },
    "entry": {
        "type": ["string", "null"],
        "description": "The entry of that set; by default the technology's name.",
    },
}
_ONE_FOR_ALL_SECTORS = {
    "RoseSection": ("shares", "weibull_scale_m_per_s", "weibull_shape"),
    "WindSection": ("roughness_m",),
}


def scenario_definitions() -> dict[str, Schema]:
    """As the models have them, with the parts that several share and the keys of a cost set."""
    sections = definitions(scenario.Scenario) | {"FromCostSet": {"properties": _FROM_COST_SET}}
    plants = Technology, scenario.KindTraits, scenario.WindPlant
    for shared in (
        *plants,
        resources.File,
        resources.CorrectedWind,
        resources.Area,
        WeatherOptions,
    ):
        sections |= definitions(shared)
    return sections


def scenario_schema() -> Schema:
    sections = definitions(scenario.Scenario)
    kinds = {kind: model.__name__ for kind, model in scenario.KINDS.items()}
    for name in kinds.values():
        del sections[name]["required"]  # a cost set may have them
        sections[name]["properties"] |= _FROM_COST_SET
    sections["Technology"] = {"type": ["object", "null"]} | _by_kind(kinds)
    keys = sections["Scenario"]["properties"]
    keys["technologies"]["properties"] = {
        "base": _FROM_COST_SET["base"]
        | {"description": "The name or path of a cost set whose technologies come first."}
    }
    for technologies in (keys["technologies"], sections["Region"]["properties"]["technologies"]):
        technologies["additionalProperties"] = reference("Technology")
    for key, name in (("regions", "Region"), ("links", "Link")):
        keys[key]["additionalProperties"] = {"anyOf": [reference(name), _NULL]}
    for key, name in (("markets", "PricedMarket"), ("other_demands", "OtherDemand")):
        entries = sections["Region"]["properties"][key]
        entries["additionalProperties"] = {"anyOf": [reference(name), _NULL]}
    keys["links"]["type"] = ["object", "null"]
    return _document("A kitevalue scenario", sections.pop("Scenario"), sections)


def farm_schema() -> Schema:
    sections = definitions(FarmFile) | _unit_definitions()
    for name, keys in _ONE_FOR_ALL_SECTORS.items():
        properties = sections[name]["properties"]
        properties |= {key: {"anyOf": [properties[key], {"type": "number"}]} for key in keys}
    sections["FarmFile"]["properties"]["unit"] = {"anyOf": [{"type": "string"}, reference("Unit")]}
    return _document("A kitevalue farm", sections.pop("FarmFile"), sections)


def unit_schema() -> Schema:
    top = {"required": ["format"], "allOf": [reference("Unit")]}
    return _document("A kitevalue wing, power curve or turbine", top, _unit_definitions())


def _unit_definitions() -> dict[str, Schema]:
    """No key is required, since a `base` may have it."""
    sections: dict[str, Schema] = {}
    for kind, model in unit_files.KINDS.items():
        sections |= definitions(model)
        sections[model.__name__]["properties"] |= {
            "kind": {"enum": [kind]},
            "base": {"type": "string", "description": "The name or path of a unit to start from."},
        }
    for section in sections.values():
        section.pop("required", None)
    pair = {"type": "array", "items": {"type": "number"}, "minItems": 2, "maxItems": 2}
    sections["PowerCurve"]["properties"] |= {
        "file": {"type": "string"},
        "power_curve": {"type": "array", "items": pair},
    }
    kinds = {kind: model.__name__ for kind, model in unit_files.KINDS.items()}
    return sections | {"Unit": {"type": "object"} | _by_kind(kinds)}


def _by_kind(kinds: dict[str, str]) -> Schema:
    """A stated kind picks its keys, so that an editor's complaint is about that kind alone."""
    return {
        "properties": {"kind": {"enum": list(kinds)}},
        "if": {"not": {"required": ["kind"]}},
        "then": {"anyOf": [reference(name) for name in kinds.values()]},
        "allOf": [
            {
                "if": {
                    "type": "object",
                    "required": ["kind"],
                    "properties": {"kind": {"const": kind}},
                },
                "then": reference(name),
            }
            for kind, name in kinds.items()
        ],
    }


def _document(title: str, top: Schema, sections: dict[str, Schema]) -> Schema:
    head = {"$schema": "http://json-schema.org/draft-07/schema#", "title": title}
    return _without_links(head | top | {"definitions": sections})


def _without_links(node: Any) -> Any:
    """The manual does not lie beside the schema."""
    if isinstance(node, dict):
        return {key: _without_links(value) for key, value in node.items()}
    if isinstance(node, list):
        return [_without_links(value) for value in node]
    return re.sub(r"\[([^][]*)\]\([^)]*\)", r"\1", node) if isinstance(node, str) else node
