"""How far a run can be trusted: its data, its surrogates and its solves, and how to repeat it."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import pandas as pd

from awe_profiles.wing_power import FAR, FILLED, SOLVED
from kitevalue.report.page import Section
from kitevalue.report.reproduction import reproduction_section
from kitevalue.report.run.view import RunView
from kitevalue.report.tables import Columns, rounded
from kitevalue.report.wording import counted, listed

_MOST_REMARKS = 40
_SURROGATE: Columns = {
    "technology": ("technology", ""),
    "samples": ("solved samples", ","),
    "error_share_of_rated": ("mean error, of rated", ".2%"),
    "steps": ("steps", ","),
    SOLVED: ("far, and solved", ","),
    FAR: ("far, not solved", ","),
    FILLED: ("failed", ","),
    "share_above_data": ("flight above the data", ".0%"),
}
_MEANINGS = {
    "land_limit": "the land does not hold that much",
    "infeasible": "no system meets the limits",
    "capacity_not_growing": "AWE moves to windier land, so it has no value per megawatt",
    "no_neighbour": "neither share beside it is feasible",
    "failed": "the solver gave up",
    "curtailed": "all of its energy is curtailed",
    "beyond_curve": "the solved curve ends before parity",
}


def data_quality(results: RunView) -> Iterator[Section]:
    sentences, data = [f"The study covers {results.time_span}."], results.manifest.get("data")
    if data is None:
        sentences.append("Any remarks on its files are among the assumptions and the warnings.")
        yield Section("Data quality", sentences)
        return
    remarks = [*data["warnings"], *data["assumptions"]]
    sentences.append(
        f"Reading the files gave {counted(len(remarks), 'remark')}, listed first."
        if remarks
        else "Reading the files gave no remark, such as a filled gap. This is how each was read."
    )
    items = [*remarks, *data["understood"][:_MOST_REMARKS]]
    if (more := len(data["understood"]) - _MOST_REMARKS) > 0:
        items.append(f"... and {more:,} more in manifest.json.")
    yield Section("Data quality", sentences, items=items)


def surrogate_error(results: RunView) -> Iterator[Section]:
    rows = []
    for name, record in results.manifest["flight"].items():
        steps = record["steps_by_source"]
        counts = {source: steps.get(source, 0) for source in (SOLVED, FAR, FILLED)}
        rows.append(
            record | counts | {"technology": results.title(name), "steps": sum(steps.values())}
        )
    if not rows:
        return
    yield Section(
        "Surrogate error",
        [
            "A wing's power comes from a surrogate: a fast model that has learnt from solved "
            "orbits. Its error is measured at sites that it did not learn from. Steps whose wind "
            "is far from all samples are solved for real, as far as the solve budget goes."
        ],
        tables=[rounded(pd.DataFrame(rows), _SURROGATE)],
        note="The error is against solves of the same model. It leaves out that of the model "
        "itself, and that of extrapolating the wind above the data.",
    )


def solves(results: RunView) -> Iterator[Section]:
    tables = {"msv": results.msv, "break_even": results.break_even} | results.studies
    unsolved = []
    for name, table in tables.items():
        columns = [column for column in ("status", "low_status", "high_status") if column in table]
        statuses = Counter(table[columns].to_numpy().ravel())
        unsolved += [
            f"In {name}.csv, {count:,} of {statuses.total():,} are {status}"
            + (f": {_MEANINGS[status]}." if status in _MEANINGS else ".")
            for status, count in statuses.items()
            if status not in ("ok", "no_awe", "no_parity")  # which are answers
        ]
    failures = [
        f"{count:,} of {results.labels.of_machine(name)}"
        for year in results.by_period.values()
        for name, record in year.manifest["flight"].items()
        if (count := record["steps_by_source"].get(FILLED))
    ]
    sentences = [
        "The prices are those that the network's file holds."
        if results.network_record.get("has_stored_prices")
        else _solver_sentence(results.manifest["solver"]),
        "Some points have no value, as listed." if unsolved else "Every point was solved.",
    ]
    if failures:
        sentences.append(
            "Flight solves failed, and the surrogate fills their steps: "
            f"{listed(dict.fromkeys(failures))}."
        )
    elif results.manifest["flight"]:
        sentences.append("No flight solve failed.")
    yield Section("The solves", sentences, items=unsolved)


def reproduction(results: RunView) -> Iterator[Section]:
    manifest = results.manifest
    section = reproduction_section("run", [manifest["scenario_file"]], manifest, "manifest.json")
    if results.network_record.get("has_rules"):
        rules = "Only Python can repeat it, with the same function as extra_functionality."
        section = replace(section, sentences=[*section.sentences, rules], command="")
    yield section


def _solver_sentence(solver: dict[str, Any]) -> str:
    if not any("interior point" in method for method in solver.get("methods", ())):
        return f"The system was solved with {solver['name']}."
    return (
        "The system was solved with kitevalue's interior-point method, and each solution was "
        f"checked: its cost is within a share of {solver['gap']:.0e} of the least."
    )
