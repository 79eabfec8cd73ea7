"""The cases of a farm's sweep: the farm again with one key at each of its values, all checked."""

import json
from collections.abc import Iterator
from contextlib import contextmanager
from copy import deepcopy
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

from kitevalue.errors import InputError, SolveError, shortened
from kitevalue.inputs.farm.loading import FarmInputs, change_key, farm_inputs
from kitevalue.readers.document import Document

MAX_CASES = 100
_NOT_OF_THE_MODEL = {"format", "title", "assumptions", "source", "sweep"}


@dataclass(frozen=True)
class SweepCase:
    value: str  # as a table shows it
    inputs: FarmInputs


def load_sweep(base: FarmInputs) -> dict[str, list[SweepCase]]:
    """Load the cases of each swept key, so that a wrong one is refused before any solve."""
    sweep = base.farm.sweep
    for key, values in sweep.items():
        _check_values(base.document, key, values)
    if (count := sum(map(len, sweep.values()))) > MAX_CASES:
        raise base.document.error(
            ["sweep"],
            f"it has {count:,} values, and each is a whole farm; give at most {MAX_CASES}",
        )
    return {key: [_case(base, key, value) for value in values] for key, values in sweep.items()}


@contextmanager
def errors_of_case(document: Document, key: str, value: str) -> Iterator[None]:
    """Say which key and value of the sweep an error comes from."""
    try:
        yield
    except (InputError, SolveError) as error:
        cause = str(error).replace(f"{document.path}, ", "").replace("override of ", "")
        located = document.error(["sweep", key], f"at {shortened(value)}, {cause}")
        raise (SolveError(located) if isinstance(error, SolveError) else located) from None


def _check_values(document: Document, key: str, values: Any) -> None:
    refusal = partial(document.error, ["sweep", key])
    if _NOT_OF_THE_MODEL & set(key.split(".")):
        raise refusal("this key changes no result; sweep another, like layout.count")
    if not isinstance(values, list) or len(values) < 2:
        raise refusal("give a list of two or more values, like `layout.count: [4, 9, 16]`")
    for place, value in enumerate(values[: MAX_CASES + 1]):
        if value in values[:place]:
            raise refusal(f"{shortened(_as_text(value))} is there twice; give each value once")


def _case(base: FarmInputs, key: str, value: Any) -> SweepCase:
    content = deepcopy({name: part for name, part in base.written.items() if name != "sweep"})
    with errors_of_case(base.document, key, text := _as_text(value)):
        # A mapping takes the place of the old one, and a path starts from the farm's file.
        change_key(content, key, None)
        change_key(content, key, value, in_file=True)
        # Without the tree an error names no line, which would be that of the unswept value.
        inputs = farm_inputs(replace(base.document, tree={}), content)
    return SweepCase(text, inputs)


def _as_text(value: Any) -> str:
    return value if isinstance(value, str) else json.dumps(value, ensure_ascii=False, default=str)
