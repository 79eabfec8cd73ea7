"""`init`: a commented scenario with its data, to start a study from."""

import shutil
from pathlib import Path

from kitevalue import atomic, bundled
from kitevalue.errors import InputError

_SERIES = "../data/examples/denmark/"


def init(folder: str | Path) -> Path:
    """Copy the `denmark` scenario and its series into a folder, and return the scenario's path.

    Raises `InputError` rather than replace any file.
    """
    folder, original = Path(folder), bundled.ROOT / "scenarios/denmark.yaml"
    scenario, series = folder / "scenario.yaml", sorted((original.parent / _SERIES).iterdir())
    for path in (scenario, *(folder / file.name for file in series)):
        if path.exists():
            raise InputError(f"{path} exists already; choose another folder")
    with atomic.staged(folder) as scratch:
        for file in series:
            shutil.copyfile(file, scratch / file.name)
        text = original.read_text(encoding="utf-8").replace(_SERIES, "")
        (scratch / scenario.name).write_text(text, encoding="utf-8")
    return scenario
