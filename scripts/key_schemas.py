"""The keys of a model as plain JSON Schema of draft 7, which is the one that editors know."""

from typing import Any

from pydantic import BaseModel

from system_model.parameters import Parameters

Schema = dict[str, Any]

# Only these are kept, and in this order, so that no release of pydantic changes the result.
_KEYWORDS = (
    *("type", "enum", "minimum", "exclusiveMinimum", "maximum", "exclusiveMaximum"),
    *("minItems", "maxItems", "minProperties", "required", "default"),
)


def definitions(model: type[BaseModel], marks_text: bool = False) -> dict[str, Schema]:
    """The model and all those within it, by name.

    A scenario's texts may be numbers too. `marks_text` says so of any model's, which tells them
    from dates.
    """
    whole = model.model_json_schema()
    sections = whole.pop("$defs", {}) | {model.__name__: whole}
    numbers_are_text = marks_text or issubclass(model, Parameters)
    plain = {name: _plain(sections[name], numbers_are_text) for name in sorted(sections)}
    for section in plain.values():
        section.pop("description", None)  # the class's docstring is for programmers
    return plain


def reference(name: str) -> Schema:
    return {"$ref": f"#/definitions/{name}"}


def _plain(schema: Schema | bool, numbers_are_text: bool) -> Schema | bool:
    if isinstance(schema, bool):
        return schema

    def within(part: Schema | bool) -> Any:
        return _plain(part, numbers_are_text)

    plain = {key: schema[key] for key in _KEYWORDS if key in schema}
    if "const" in schema:
        plain["enum"] = [schema["const"]]
    if "enum" in plain:
        plain.pop("type", None)
    elif numbers_are_text and plain.get("type") == "string" and "format" not in schema:
        plain["type"] = ["string", "number"]  # such as `column: 2`
    if "$ref" in schema:  # draft 7 ignores whatever stands beside a reference
        plain["allOf"] = [reference(schema["$ref"].rpartition("/")[2])]
        plain.pop("default", None)
    if "anyOf" in schema:
        plain["anyOf"] = [within(choice) for choice in schema["anyOf"]]
    if "prefixItems" in schema:
        plain["items"] = [within(item) for item in schema["prefixItems"]]
    elif schema.get("items"):
        plain["items"] = within(schema["items"])
    if "properties" in schema:
        plain["properties"] = {key: within(part) for key, part in schema["properties"].items()}
    if schema.get("additionalProperties", True) is not True:
        plain["additionalProperties"] = within(schema["additionalProperties"])
    if "description" in schema:
        plain["description"] = " ".join(schema["description"].split())
    return plain
