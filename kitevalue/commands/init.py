"""`init`: a commented scenario with its data, to start a study from."""

import os
import shutil
from pathlib import Path

from kitevalue import bundled
from kitevalue.errors import InputError
from kitevalue.runtime import atomic

_SERIES = "../data/examples/denmark/"


def init(
    folder: str | Path, *, network: str | Path | None = None, wind: str | Path | None = None
) -> Path:
    """Write a scenario to start from into a folder, with JSON Schemas for editors.

    Args:
        folder: where to put it. No file there is replaced.
        network: a PyPSA network, for which a short scenario is written. Without it, `denmark` is
            copied with its farm and its series.
        wind: the weather for that network.

    Returns:
        The scenario's path.

    Raises:
        InputError: a file exists already, or the network cannot be read.
    """
    folder = Path(folder)
    if network is not None:
        from kitevalue.commands.network_scenario import network_scenario  # slow to import

        weather = None if wind is None else Path(wind).expanduser()
        texts = {"scenario": network_scenario(Path(network).expanduser(), weather, folder)}
        copies = [bundled.DATA / "schemas/scenario.schema.json"]
    elif wind is not None:
        raise InputError(
            "wind is for a network; name one too, or edit the scenario that is written"
        )
    else:
        texts, copies = _denmark()
    atomic.recover(folder)  # a killed `init` may have left some of its files
    for name in (*(f"{kind}.yaml" for kind in texts), *(file.name for file in copies)):
        if os.path.lexists(folder / name):
            raise InputError(f"{folder / name} exists already; choose another folder")
    with atomic.staged(folder) as scratch:
        for file in copies:
            shutil.copyfile(file, scratch / file.name)
        for kind, text in texts.items():
            for_editors = f"# yaml-language-server: $schema={kind}.schema.json\n"
            (scratch / f"{kind}.yaml").write_text(for_editors + text, encoding="utf-8")
    return folder / "scenario.yaml"


def _denmark() -> tuple[dict[str, str], list[Path]]:
    """Give the texts of the scenario and its farm, and the files to copy."""
    scenario, farm = (
        (bundled.SCENARIOS / name).read_text(encoding="utf-8")
        for name in ("denmark.yaml", "farms/jutland.yaml")
    )
    texts = {
        "scenario": scenario.replace(_SERIES, "").replace("farm: jutland  ", "farm: farm.yaml"),
        "farm": farm.replace(f"../{_SERIES}", ""),
    }
    return texts, sorted(
        [*(bundled.SCENARIOS / _SERIES).iterdir(), *bundled.DATA.glob("schemas/*")]
    )
