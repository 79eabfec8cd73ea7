"""How the inputs of several runs differ, and which differences keep their values apart."""

import json
import re
from collections.abc import Callable, Collection, Iterator, Sequence
from pathlib import PurePath
from typing import Any

import pandas as pd
from pydantic import ValidationError

from kitevalue.report.run.view import RunView
from kitevalue.report.wording import listed, years
from kitevalue.schema.scenario import Scenario

LABELS = ("part", "key")  # the columns before those of the runs
_NAMED = ("technologies.", "regions.", "links.")
_PRESENT_VALUE = (
    "a value in M€/MW is discounted over AWE's life, so it changes even where the yearly value "
    "does not; compare annual_value_eur_per_mw too"
)
_INFLATION = "no figure is converted, so a change may be inflation"
_OTHER_DEMAND = "an equal share is not an equal amount of energy"
_OTHER_RANGE = "each MSV is a mean over another range of shares"
_OTHER_YEARS = "a value is over other years' prices, even where it is built in the same year"


def _own_rates(run: RunView) -> str:
    designs = (design for vintages in run.vintages.values() for design in vintages.values())
    rates = (design.as_sited[0].interest_rate for design in designs)
    own = dict.fromkeys(f"{rate:g}" for rate in rates if rate is not None)
    return listed(own or ["that of the system"])


def _horizon(run: RunView) -> str:
    if (pathway := run.scenario.pathway) is None:
        return "one year that lasts"
    return f"{years(run.periods)}, up to {pathway.end_year - 1}"


# What must agree between runs, how it is read, and what follows where it does not.
_TERMS: list[tuple[str, Callable[[RunView], str], str]] = [
    ("price years", lambda run: listed(run.price_years), _INFLATION),
    ("interest rates", lambda run: f"{run.scenario.finance.interest_rate:g}", _PRESENT_VALUE),
    ("costs of capital of AWE", _own_rates, _PRESENT_VALUE),
    ("periods", _horizon, _OTHER_YEARS),
    ("regions of AWE's share", lambda run: run.scope, _OTHER_DEMAND),
    ("share steps", lambda run: f"{run.scenario.study.share_step:g}", _OTHER_RANGE),
]


def differences(runs: dict[str, RunView]) -> pd.DataFrame:
    """Tabulate each setting that differs, as text. A cell is empty where a run has no such key."""
    settings = [dict(_settings(run.manifest)) for run in runs.values()]
    keys = dict.fromkeys(key for values in settings for key in values)
    parents = {(part, key[: dot.start()]) for part, key in keys for dot in re.finditer(r"\.", key)}
    stated = {
        key for run in runs.values() for key, _ in _flat(_scenario(run.manifest, stated_only=True))
    }
    rows = []
    for key in keys:
        cells = [values.get(key, "") for values in settings]
        # What only some runs have is told by its stated keys, without all its defaults.
        if key[0] == "scenario" and key[1].startswith(_NAMED) and key[1] not in stated:
            continue
        # That a run has no links shows in the rows of another's links.
        if len(set(cells)) > 1 and not (key in parents and set(cells) <= {"", "{}", "[]"}):
            rows.append([*key, *cells])
    order = ["scenario", "input", "version"]
    # A changed value says more than the many keys of a technology that only one run has.
    rows.sort(key=lambda row: (order.index(row[0]), row.count("")))
    return pd.DataFrame(rows, columns=[*LABELS, *runs])


def _settings(manifest: dict[str, Any]) -> Iterator[tuple[tuple[str, str], str]]:
    for key, value in _flat(_scenario(manifest)):
        text = value if isinstance(value, str) and value else json.dumps(value, ensure_ascii=False)
        yield ("scenario", key), text
    # By name, since the same file in another folder is the same input.
    hashes = manifest["input_hashes"]
    files = shortest_names([PurePath(path.replace("\\", "/")) for path in hashes])
    yield from zip((("input", name) for name in files), hashes.values(), strict=True)
    yield from ((("version", name), version) for name, version in manifest["versions"].items())


def _scenario(manifest: dict[str, Any], stated_only: bool = False) -> dict[str, Any]:
    """Fill in the defaults of keys that an older release lacked, or leave out all defaults."""
    try:
        scenario = Scenario.model_validate(manifest["scenario"])
        return scenario.model_dump(mode="json", exclude_defaults=stated_only)
    except ValidationError:  # of a later release, whose keys can still be listed
        return dict(manifest["scenario"])


def _flat(value: Any, path: tuple[str, ...] = ()) -> Iterator[tuple[str, Any]]:
    """Flatten nested values by dotted key, as `--set` takes them."""
    if isinstance(value, list) and any(isinstance(item, dict) for item in value):
        value = dict(enumerate(value))
    if isinstance(value, dict) and value:
        for key, child in value.items():
            yield from _flat(child, (*path, str(key)))
    else:
        yield ".".join(path), value


def shortest_names(paths: Sequence[PurePath], taken: Collection[str] = ()) -> list[str]:
    """Name each path by its last part, with as many parents as tell it from the others."""

    def name(path: PurePath) -> str:
        for count in range(1, len(path.parts)):
            tail = path.parts[-count:]
            alike = sum(other.parts[-count:] == tail for other in paths)
            if alike == 1 and "/".join(tail) not in taken:
                return "/".join(tail)
        return path.as_posix()

    return [name(path) for path in paths]


def unlike_terms(runs: dict[str, RunView]) -> Iterator[str]:
    """Warn of each thing that puts the values of the runs on different scales."""
    for subject, read, consequence in _TERMS:
        terms = {name: read(run) for name, run in runs.items()}
        if len(set(terms.values())) > 1:
            each = "; ".join(f"{name}: {term}" for name, term in terms.items())
            yield f"The {subject} differ ({each}): {consequence}."
    lives = {
        name: {design.name: design.plant.life_years for design in run.designs}
        for name, run in runs.items()
        if run.designs
    }
    first, *others = list(lives.values()) or [{}]
    if any(
        life != first[design] if design in first else life not in first.values()
        for other in others
        for design, life in other.items()
    ):
        each = "; ".join(
            f"{name}: {listed(f'{life:g} years for {design}' for design, life in years.items())}"
            for name, years in lives.items()
        )
        yield f"The lives of AWE differ ({each}): {_PRESENT_VALUE}."
