"""YAML files checked against a schema, with errors that give the line and the key."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import zip_longest
from pathlib import Path
from typing import Any, TypeVar, get_args, get_origin

from pydantic import BaseModel, ValidationError
from pydantic_core import ErrorDetails

from kitevalue import bundled
from kitevalue.errors import InputError, shortened, suggestion
from kitevalue.readers.text import read_text
from kitevalue.readers.yaml_tree import MOST_BYTES, parse_yaml

Schema = TypeVar("Schema", bound=BaseModel)
Keys = Sequence[str | int]

FORMAT = 1
_MOST_ERRORS = 8
_CHANGES = [
    ("study", "tornado", "inputs"),
    ("study", "variants"),
    ("study", "grid"),
    ("pathway", "changes"),
    ("wing_changes",),
    ("sweep",),
    ("unit",),
]
_A_WING = "a wing; name it as a technology's `wing` or a farm's `unit`, or use `kitevalue power`"
# The keys by which a file is known where one of another kind was expected.
_KINDS = {
    ("regions", "technologies"): "a scenario; use `kitevalue run` or `kitevalue check`",
    ("unit", "wind"): "a farm; use `kitevalue farm`, or name it as a technology's `farm`",
    ("area_m2", "rated_power_kw"): _A_WING,
    ("kind", "file"): _A_WING,
    ("hub_height_m", "rated_power_kw"): (
        "a turbine; name it as a technology's `turbine` or a farm's `unit`"
    ),
}


@dataclass(frozen=True)
class Document:
    """A YAML file as it was written, which knows the line of each key."""

    path: Path
    tree: Any
    overridden: tuple[str, ...] = ()  # dotted keys whose values are not the file's
    text: str = ""
    tables: Mapping[str, Path] = field(default_factory=dict)  # those in memory, by their names
    period: int | None = None  # of a pathway, if it stands for one that differs from the file
    changed: tuple[str, ...] = ()  # the dotted keys that this period changes

    @classmethod
    def read(cls, path: Path) -> "Document":
        return cls.of(path, parse_yaml(text := read_text(path, MOST_BYTES), path), text)

    @classmethod
    def of(cls, path: Path, tree: Any, text: str = "") -> "Document":
        """Make the document of a parsed tree, whose format version must be known."""
        document = cls(path, tree, text=text)
        if not isinstance(document.tree, dict):
            raise InputError(
                f"{path}: expected `key: value` lines, starting with `format: {FORMAT}`"
            )
        version = document.tree.get("format")
        if version is None:
            raise InputError(f"{path}: the format version is missing; add `format: {FORMAT}`")
        if version == str(FORMAT):  # as programs write it that quote every value
            document.tree["format"] = FORMAT
        if isinstance(version, int) and version > FORMAT:
            raise document.error(
                ["format"], "the file is from a newer kitevalue; upgrade to read it"
            )
        return document

    def content(self) -> dict[str, Any]:
        return dict(plain(self.tree))

    def error(self, keys: Keys, message: str) -> InputError:
        """Make an error that names the file, the keys, and their line or their override."""
        dotted = ".".join(map(str, keys))
        if self.period is not None:
            whole, path = replace(self, period=None), f"{dotted}."
            if any(path.startswith(f"{key}.") or key.startswith(path) for key in self.changed):
                return whole.error(["pathway", "changes", self.period], f"{dotted}: {message}")
            return whole.error(keys, f"in {self.period}, {message}")
        if any(f"{dotted}.".startswith(f"{key}.") for key in self.overridden):
            return InputError(f"{self.path}, override of {dotted}: {message}")
        node, line = self.tree, ""
        for key in keys:
            try:
                row = node.lc.data[key][0]
                node, line = node[key], f", line {row + 1}"
            except (AttributeError, KeyError, IndexError, TypeError):
                break
        return InputError(f"{self.path}{line}{', ' if keys else ''}{shortened(dotted)}: {message}")

    def bare_keys(self, part: str) -> list[str]:
        """List the keys in one part of the file that have nothing after their colon."""
        node, lines = self.tree.get(part), self.text.split("\n")
        places = getattr(getattr(node, "lc", None), "data", None) or {}
        return [
            str(key)
            for key, (row, column, *_) in places.items()
            if node[key] is None and re.match(r"[^:]*:\s*($|[#,}])", lines[row][column:])
        ]

    def locate(self, keys: Keys, kind: str, name: str) -> Path:
        """Find the file, bundled or the user's, that is named at these keys."""
        try:
            return bundled.locate(kind, name, self.path.parent)
        except InputError as error:
            raise self.error(keys, str(error)) from None

    def validated(self, schema: type[Schema], content: Any, within: Keys = ()) -> Schema:
        """Validate `content`, which stands at the keys `within`, against a schema."""
        for keys in _booleans(content, []):
            if not (_is_switch(schema, keys) or _is_a_change(keys)):
                raise self.error(
                    [*within, *keys], "true and false are no values here; give a number or a name"
                )
        try:
            return schema.model_validate(content)
        except ValidationError as error:
            if not within and (kind := _other_kind(error.errors())):
                raise InputError(f"{self.path}: this file describes {kind}") from None
            # A misspelt key is also a missing one, and the former says more.
            details = sorted(error.errors(), key=lambda detail: detail["type"] != "extra_forbidden")
            errors = [
                self.error([*within, *detail["loc"]], _message(schema, detail))
                for detail in details[:_MOST_ERRORS]
            ]
            raise InputError("\n".join(map(str, errors))) from None


def read_document(path: Path, schema: type[Schema]) -> Schema:
    document = Document.read(path)
    return document.validated(schema, document.content())


def plain(node: Any) -> Any:
    """Copy a tree into plain dictionaries and lists, with every key and every path as text."""
    if isinstance(node, Path):
        return str(node)
    if isinstance(node, dict):
        return {str(key): plain(value) for key, value in node.items()}
    return [plain(value) for value in node] if isinstance(node, list | tuple) else node


def _booleans(node: Any, keys: Keys) -> Iterator[Keys]:
    """Find each `true` or `false`, which pydantic would read as a number where one is expected."""
    if isinstance(node, bool):
        yield keys
    elif isinstance(node, dict | list):
        for key, value in node.items() if isinstance(node, dict) else enumerate(node):
            yield from _booleans(value, [*keys, key])


def _is_switch(schema: Any, keys: Keys) -> bool:
    """Tell whether these keys lead, through nested models, to a field that is true or false."""
    for key in keys:
        if not (field := getattr(schema, "model_fields", {}).get(key)):
            return False
        schema = (*get_args(field.annotation), field.annotation)[0]  # without any `| None`
    return schema is bool


def _is_a_change(keys: Keys) -> bool:
    """Tell whether a value is one for another key, where it is checked once it has been set."""
    is_choice = tuple(keys[:2]) == ("study", "monte_carlo") and "choice" in keys[4:5]
    return is_choice or any(tuple(keys[: len(place)]) == place for place in _CHANGES)


def _other_kind(details: list[ErrorDetails]) -> str | None:
    """Tell the kind of a file that has the keys of another kind than the expected one."""
    unknown = {
        item["loc"][0]
        for item in details
        if item["type"] == "extra_forbidden" and len(item["loc"]) == 1
    }
    return next((kind for keys, kind in _KINDS.items() if unknown >= set(keys)), None)


def _message(schema: type[BaseModel], detail: ErrorDetails) -> str:
    given = shortened(repr(detail["input"]))
    match detail["type"]:
        case "extra_forbidden":
            *parents, key = detail["loc"]
            return f"unknown key; {suggestion(str(key), _model_at(schema, parents).model_fields)}"
        case "missing":
            return "missing; add it"
        case "value_error":
            return str(detail["ctx"]["error"])
        case "tuple_type":
            bare = shortened(str(detail["input"]))
            return f"expected a list; write it in brackets, like [{bare}]"
        case "datetime_parsing" | "datetime_from_date_parsing":
            return f"write the date like 2012-01-31 or 2012-01-31 06:00, not {given}"
        case "timezone_naive":
            return "write a date with no offset, like 2012-01-31 or 2012-01-31 06:00"
        case "model_type" if type(detail["input"]).__name__ == "Series":
            return "a Series in place of a file needs its times as a DatetimeIndex"
        case "model_type" | "dict_type":
            return f"expected `key: value` entries, not {given}"
    return f"{detail['msg'].replace('Input should', 'must')}, but is {given}"


def _model_at(schema: type[BaseModel], keys: Keys) -> type[BaseModel]:
    """Find the schema of the mapping at these keys, passing over names and numbers of entries."""
    named = False
    for key, following in zip_longest(keys, keys[1:]):
        if named or isinstance(key, int):
            named = False
            continue
        annotation = schema.model_fields[key].annotation
        named = getattr(annotation, "__origin__", None) is dict
        # A key may take either a list or a mapping, and only a list has numbered entries.
        models = dict(_models_in(annotation))
        is_list = isinstance(following, int)
        schema = next((model for model in models if models[model] == is_list), next(iter(models)))
    return schema


def _models_in(annotation: Any, is_listed: bool = False) -> Iterator[tuple[type[BaseModel], bool]]:
    """Yield each schema in an annotation, and whether it is that of a list's entries."""
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        yield annotation, is_listed
    for argument in get_args(annotation):
        yield from _models_in(argument, is_listed or get_origin(annotation) is tuple)
