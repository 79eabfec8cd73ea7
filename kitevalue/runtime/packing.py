"""Values as plain JSON beside plain arrays: to hash them, and to save them without pickle."""

import hashlib
import io
import json
from collections.abc import Mapping
from dataclasses import fields, is_dataclass
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr
from pydantic import BaseModel


def content_hash(value: object, with_paths: bool = False) -> str:
    """Hash all that `packed` takes, and models and dataclasses.

    A path is not content, so it is refused. `with_paths` takes it, and any other object, as text.
    """
    flattener = _Describer(with_paths)
    digest = hashlib.sha256(json.dumps(flattener.flat(value)).encode())
    for array in flattener.arrays:
        digest.update(f"{array.dtype.str}{array.shape}".encode())
        digest.update(array.tobytes())
    return digest.hexdigest()


def packed(value: object) -> bytes:
    """Pack numbers, texts, arrays, tables and datasets, in any lists, tuples and dicts."""
    flattener, buffer = _Flattener(), io.BytesIO()
    tree = np.frombuffer(json.dumps(flattener.flat(value)).encode(), np.uint8)
    np.savez_compressed(buffer, *flattener.arrays, tree=tree)
    return buffer.getvalue()


def unpacked(data: bytes) -> Any:
    with np.load(io.BytesIO(data), allow_pickle=False) as arrays:
        return _rebuilt(json.loads(arrays["tree"].tobytes()), arrays)


class _Flattener:
    """Turns a value that JSON cannot hold into a list of its kind and its parts."""

    def __init__(self) -> None:
        self.arrays: list[np.ndarray] = []

    def flat(self, value: object) -> object:
        if value is None or isinstance(value, str | int | float):
            return value
        if isinstance(value, np.ndarray) and not value.dtype.hasobject:
            self.arrays.append(value)
            return ["array", len(self.arrays) - 1]
        kind, parts = self.split(value)
        return [kind, *map(self.flat, parts)]

    def split(self, value: object) -> tuple[str, list[Any]]:
        if isinstance(value, np.generic):
            return "scalar", [np.asarray(value)]
        if isinstance(value, np.ndarray):
            return "objects", [value.shape, *value.flat]
        if isinstance(value, xr.Dataset):
            variables = {
                name: (variable.dims, variable.to_numpy(), variable.attrs)
                for name, variable in value.variables.items()
            }
            return "dataset", [variables, list(value.coords), value.attrs]
        if isinstance(value, pd.DataFrame):
            table: Any = value
            columns = {name: (cells.to_numpy(), str(cells.dtype)) for name, cells in table.items()}
            return "table", [columns, table.index.to_numpy()]
        if isinstance(value, Mapping):
            return "dict", list(value.items())
        if isinstance(value, list | tuple):
            return "list" if isinstance(value, list) else "tuple", list(value)
        raise TypeError(f"a {type(value).__name__} cannot go into the store")


class _Describer(_Flattener):
    """Also flattens models and dataclasses, which are hashed but never unpacked."""

    def __init__(self, with_paths: bool) -> None:
        super().__init__()
        self._with_paths = with_paths

    def split(self, value: object) -> tuple[str, list[Any]]:
        kind = f"{type(value).__module__}.{type(value).__qualname__}"
        if isinstance(value, BaseModel):
            parameters = [getattr(value, name) for name in type(value).model_fields]
            return kind, [*parameters, sorted(value.model_fields_set)]
        if is_dataclass(value):
            return kind, [getattr(value, field.name) for field in fields(value)]
        if isinstance(value, xr.DataArray):
            return kind, [value.to_dataset(name="values")]
        if hasattr(value, "indptr"):  # a compressed sparse matrix
            return kind, [getattr(value, part) for part in ("shape", "indptr", "indices", "data")]
        if hasattr(type(value), "content"):
            return kind, [value.content]  # type: ignore[attr-defined]
        try:
            return super().split(value)
        except TypeError:
            if not self._with_paths:
                raise
        return kind, [str(value)]


def _rebuilt(tree: Any, arrays: Mapping[str, np.ndarray]) -> Any:
    if not isinstance(tree, list):
        return tree
    match [tree[0], *(_rebuilt(part, arrays) for part in tree[1:])]:
        case ["array", number]:
            return arrays[f"arr_{number}"]
        case ["scalar", array]:
            return array[()]
        case ["objects", shape, *items]:
            return np.fromiter(items, object, len(items)).reshape(shape)
        case ["dataset", variables, coordinates, attributes]:
            return xr.Dataset(variables, attrs=attributes).set_coords(coordinates)
        case ["table", columns, index]:
            series = {name: pd.Series(data, dtype=kind) for name, (data, kind) in columns.items()}
            return pd.DataFrame(series, range(len(index))).set_axis(index)
        case ["dict", *pairs]:
            return dict(pairs)
        case ["tuple", *items]:
            return tuple(items)
        case ["list", *items]:
            return items
    raise ValueError(f"the kind {tree[0]!r} is unknown")
