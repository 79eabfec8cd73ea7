"""The rows of a table of keys, from a list of models such as:

Time as time.; Finance as finance.       two models, each with a prefix for its keys
StoragePlant less Technology             without the keys that are the same in the other
"""

import re
from collections.abc import Sequence

from scripts.key_schemas import Schema

_PART = re.compile(r"(\w+)(?: less ([\w, ]+?))?(?: as (\S+))?")
_HEADER = "Key", "Values", "Default", "Meaning"
_BOUNDS = {"minimum": "≥", "exclusiveMinimum": ">", "maximum": "≤", "exclusiveMaximum": "<"}
_LONGEST_LIST = 4


def key_rows(parts: str, sections: dict[str, Schema]) -> list[Sequence[str]]:
    return [_HEADER, *(row for part in parts.split("; ") for row in _rows(part, sections))]


def cells(section: Schema, key: str) -> tuple[str, str, str]:
    """A key's row, after its name."""
    schema = section["properties"][key]
    default = "**required**" if key in section.get("required", ()) else _default(schema)
    return _values(schema), default, schema.get("description", "")


def _rows(part: str, sections: dict[str, Schema]) -> list[Sequence[str]]:
    if not (match := _PART.fullmatch(part)):
        raise ValueError(f"'{part}' is not like `Name less Other, Other as prefix.`")
    section, prefix = sections[match[1]], match[3] or ""
    others = [sections[name] for name in re.findall(r"\w+", match[2] or "")]
    required = section.get("required", ())
    return [
        (f"`{prefix}{key}`", *cells(section, key))
        for key in sorted(
            section["properties"], key=lambda key: (key != "kind", key not in required)
        )
        if not any(
            key in other["properties"] and cells(other, key) == cells(section, key)
            for other in others
        )
    ]


def _values(schema: Schema) -> str:
    if "anyOf" in schema:
        choices = [_values(choice) for choice in schema["anyOf"] if choice.get("type") != "null"]
        return ", ".join(dict.fromkeys(choices))
    if "enum" in schema:
        return ", ".join(f"`{value}`" for value in schema["enum"])
    kind = schema.get("type", "any")
    if "allOf" in schema or kind == "object":
        return "keys"
    if kind == "array":
        items = schema.get("items", {})
        if isinstance(items, list):
            return f"list of {len(items)}"
        return f"list: {_values(items)}" if items else "list"
    if kind not in ("number", "integer"):
        return {"string": "date", "any": "any", "boolean": "`true`, `false`"}.get(str(kind), "text")
    whole = "whole, " if kind == "integer" else ""
    if {"minimum", "maximum"} <= schema.keys():
        return f"{whole}{schema['minimum']:.5g} to {schema['maximum']:.5g}"
    bounds = [f"{sign} {schema[key]:g}" for key, sign in _BOUNDS.items() if key in schema]
    return whole + (", ".join(bounds) or "number")


def _default(schema: Schema) -> str:
    default = schema.get("default")
    if default in (None, "", []):
        return ""
    if isinstance(default, list) and isinstance(default[0], str):
        return ", ".join(f"`{value}`" if value else "none" for value in default)
    if isinstance(default, list):
        texts = [f"{value:g}" for value in default]
        return (
            f"{texts[0]}, {texts[1]} … {texts[-1]}"
            if len(texts) > _LONGEST_LIST
            else ", ".join(texts)
        )
    if isinstance(default, bool):
        return f"`{str(default).lower()}`"
    if isinstance(default, str):
        return f"`{default}`"
    return f"{default:,.0f}" if default >= 1e4 else f"{default:.4g}"
