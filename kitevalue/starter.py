"""`init`: a commented scenario with its data, to start a study from."""

import shutil
from pathlib import Path

from kitevalue import atomic, bundled
from kitevalue.errors import InputError

_SERIES = "../data/examples/denmark/"


def init(folder: str | Path) -> Path:
    """Copy the `denmark` scenario with its farm and series into a folder, and return its path.

    Raises `InputError` rather than replace any file.
    """
    folder, series = Path(folder), sorted((bundled.SCENARIOS / _SERIES).iterdir())
    scenario, farm = (
        (bundled.SCENARIOS / name).read_text(encoding="utf-8")
        for name in ("denmark.yaml", "farms/jutland.yaml")
    )
    texts = {
        "scenario.yaml": scenario.replace(_SERIES, "").replace(
            "farm: jutland  ", "farm: farm.yaml"
        ),
        "farm.yaml": farm.replace(f"../{_SERIES}", ""),
    }
    for name in (*texts, *(file.name for file in series)):
        if (folder / name).exists():
            raise InputError(f"{folder / name} exists already; choose another folder")
    with atomic.staged(folder) as scratch:
        for file in series:
            shutil.copyfile(file, scratch / file.name)
        for name, text in texts.items():
            (scratch / name).write_text(text, encoding="utf-8")
    return folder / "scenario.yaml"
