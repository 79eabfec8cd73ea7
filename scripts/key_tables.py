"""The tables of the scenario reference, each between a pair of comments in its page:

<!-- keys: Time as time.; Finance as finance. -->      two sections, with a prefix each
<!-- keys: StoragePlant less Technology -->            but for the keys that are the same there
<!-- end -->
"""

import re

from scripts.key_schemas import Schema

_TABLE = re.compile(r"(<!-- keys: (.*?) -->\n).*?(<!-- end -->)", re.DOTALL)
_PART = re.compile(r"(\w+)(?: less ([\w, ]+?))?(?: as (\S+))?")
_HEADER = ["| Key | Values | Default | Meaning |", "|---|---|---|---|"]
_BOUNDS = {"minimum": "≥", "exclusiveMinimum": ">", "maximum": "≤", "exclusiveMaximum": "<"}
_LONGEST_LIST = 4


def with_tables(page: str, sections: dict[str, Schema]) -> str:
    def table(match: re.Match[str]) -> str:
        rows = [row for part in match[2].split("; ") for row in _rows(part, sections)]
        return match[1] + "\n".join(["", *_HEADER, *rows, "", match[3]])

    return _TABLE.sub(table, page)


def cells(section: Schema, key: str) -> str:
    """A key's row, after its name."""
    schema = section["properties"][key]
    default = "**required**" if key in section.get("required", ()) else _default(schema)
    return f"| {_values(schema)} | {default} | {schema.get('description', '')} |"


def _rows(part: str, sections: dict[str, Schema]) -> list[str]:
    if not (match := _PART.fullmatch(part)):
        raise ValueError(f"'{part}' is not like `Name less Other, Other as prefix.`")
    section, prefix = sections[match[1]], match[3] or ""
    others = [sections[name] for name in re.findall(r"\w+", match[2] or "")]
    required = section.get("required", ())
    return [
        f"| `{prefix}{key}` {cells(section, key)}"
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
    return f"`{default}`" if isinstance(default, str) else f"{default:g}"
