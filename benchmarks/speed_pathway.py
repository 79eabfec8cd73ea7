"""A pathway of three periods beside one period of it, and `europe` as a pathway."""

import tempfile
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

from measuring import Row, called
from speed_large import ROOT, both, command, growth

from awe_profiles.tasks import SERIAL, silent
from kitevalue.inputs.loading import load_inputs
from kitevalue.pipeline.preparation import prepare
from system_model.parameters import Asked
from system_model.pathway import Pathway
from system_model.solvers.choice import Solver
from system_model.valuation.curves import both_curves
from system_model.valuation.points import Point
from system_model.valuation.vintage import Subject

_ONE_DESIGN = {"technologies.rigid_kite": None, "surrogate.solve_budget": 0}
EUROPE = [
    "technologies.base=technology-data",
    "study.awe_capacities_mw=[50000]",
    "pathway={periods: [2030, 2040, 2050], end_year: 2060, changes: "
    "{2040: {technologies.coal: null}, 2050: {policy.co2_price_eur_per_t: 200}}}",
]


def rows() -> Iterator[Row]:
    three = prepare(load_inputs("denmark-pathway", _ONE_DESIGN), SERIAL, silent).plan
    assert isinstance(three, Pathway)
    _point(
        three.map(lambda system: system.during(list(range(16)))), "interior"
    )  # fills Numba's cache
    years = [replace(three, periods={year: system}) for year, system in three.periods.items()]
    for name, solve, target in (
        ("one point", _point, "≤ 5 times"),
        ("0 and 500 MW of each vintage", _curves, ""),
    ):
        alone = [called(solve, year) for year in years]
        one = replace(
            alone[0],
            seconds=sum(run.seconds for run in alone) / len(alone),
            gigabytes=max(run.gigabytes for run in alone),
        )
        yield (
            f"{name}: three periods against the mean of one",
            target,
            growth(called(solve, three), one),
            "",
        )


def europe_rows() -> Iterator[Row]:
    arguments = ["run", "europe", *(word for setting in EUROPE for word in ("--set", setting))]
    with tempfile.TemporaryDirectory() as folder:
        yield (
            "`europe` as a pathway, on the clock",
            "",
            both(command(ROOT, arguments, Path(folder))),
            "",
        )


def _point(pathway: Pathway, method: str = "auto") -> None:
    first, *_ = Subject(pathway, "soft_kite", None, Solver(method=method)).sweeps().values()
    (point,) = first.points([Point("capacity", 500.0)], "", silent)
    assert point["status"] == "ok"


def _curves(pathway: Pathway) -> None:
    for sweep in Subject(pathway, "soft_kite").sweeps().values():
        _, curve = both_curves(sweep, Asked("capacity", [0.0, 500.0]), 0, silent)
        assert (curve["status"] == "ok").all()
