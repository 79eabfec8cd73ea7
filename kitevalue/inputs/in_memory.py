"""A scenario or a farm as a file or as a mapping, with pandas objects in place of its files."""

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

import pandas as pd

from kitevalue import bundled
from kitevalue.errors import InputError, shortened
from kitevalue.readers.document import FORMAT, Document
from kitevalue.readers.memory import MemoryFile
from kitevalue.readers.network import is_network
from kitevalue.readers.yaml_tree import MOST_LEVELS
from kitevalue.runtime.cache import Cache

Source = str | Path | Mapping[str, Any]


def open_document(
    kind: str, source: Source, overrides: Mapping[str, Any], cache: Cache
) -> tuple[Document, dict[str, Any]]:
    """Open a `kind` of document, such as "farm", by its path or bundled name, or from a mapping.

    A PyPSA network stands for a scenario that names only it.

    Returns:
        The document and a copy of the overrides. In both, a `MemoryFile` has taken the place of
        each pandas object. Give the document's `tables` to `InputFiles`, which finds them by name.
        The document's path and these overrides open the same document again.
    """
    tables: dict[str, Path] = {}
    keys = source.value if isinstance(source, MemoryFile) else source
    if isinstance(keys, Mapping):
        tree = _with_memory_files(keys, [], tables)
        document = Document.of(MemoryFile.of(kind, tree), tree)
    elif kind == "scenario" and isinstance(keys, str | Path) and is_network(path := Path(keys)):
        path = path if path.name else path.resolve()
        document = Document.of(path, {"format": FORMAT, "network": {"file": path.name}})
    elif isinstance(keys, str | Path):
        path = bundled.locate(kind, keys)
        document = cache.get_or_compute(kind + " file", path, lambda: Document.read(path))
    else:
        raise InputError(f"the {kind} is a {type(keys).__name__}; give a path, a name or a mapping")
    overrides = _with_memory_files(overrides, [], tables)
    return replace(document, overridden=tuple(overrides), tables=tables), dict(overrides)


def _with_memory_files(node: Any, keys: list[object], tables: dict[str, Path]) -> Any:
    """Copy a tree, and add its tables to `tables`. A table alone is short for `{file: table}`."""
    place = ".".join(map(str, keys))
    if len(keys) > MOST_LEVELS:
        raise InputError(f"{shortened(place)}: it nests deeper than {MOST_LEVELS} levels")
    if isinstance(node, Mapping):
        return {key: _with_memory_files(item, [*keys, key], tables) for key, item in node.items()}
    if isinstance(node, list | tuple):
        return [_with_memory_files(item, [*keys, k], tables) for k, item in enumerate(node)]
    if place.endswith(".file"):
        if isinstance(node, pd.Series | pd.DataFrame):
            node = MemoryFile.of(place.removesuffix(".file"), node)
    elif isinstance(node, pd.DataFrame) or _is_time_series(node):
        return _with_memory_files({"file": node}, keys, tables)
    if isinstance(node, MemoryFile):
        tables[str(node)] = node
    return node


def _is_time_series(node: object) -> bool:
    """Tell it from any other Series, which may stand for a list, such as that of the shares."""
    return isinstance(node, pd.Series) and isinstance(node.index, pd.DatetimeIndex | pd.PeriodIndex)
