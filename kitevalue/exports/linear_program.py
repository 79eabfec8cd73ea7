"""The Pyomo model of one point as an LP or MPS file."""

from pathlib import Path
from typing import Any

import pyomo.environ as pyo
from pyomo.opt import ProblemFormat

from kitevalue.exports.points import Point
from kitevalue.report.names import identifiers
from system_model.ledger import Declarations
from system_model.model import build_model
from system_model.pathway import Pathway
from system_model.steps import HOURS_PER_YEAR
from system_model.vintages import build_pathway

_FORMATS = {"lp": ProblemFormat.cpxlp, "mps": ProblemFormat.mps}


def model_of(point: Point) -> pyo.ConcreteModel:
    """Build the model whose optimum is the point's cost: that of a year, or the present cost."""
    plan = point.system
    ledger: Declarations
    if isinstance(plan, Pathway):
        ledger = build_pathway(plan, point.awe)
        ledger.model.cost.expr *= sum(plan.discount_weights.values())
    else:
        ledger = build_model(plan, point.awe)
    for period, target in ledger.targets.items():
        held, freed, amount = target.capacity, target.energy, 0.0
        if period == point.period and point.awe_mw is not None:
            amount = point.awe_mw
        elif period == point.period:
            held, freed, amount = freed, held, point.awe_mwh / HOURS_PER_YEAR
        held.set_value(held.body == amount)
        freed.deactivate()
    return ledger.model


def write_program(point: Point, format: str, path: Path) -> None:
    """Write the model. Its constant cost is on a column fixed at 1, which any solver reads."""
    model, systems = model_of(point), point.systems.values()
    model.name = "kitevalue"
    regions = [region for system in systems for region in system.regions.values()]
    safe = identifiers(
        [
            *(name for system in systems for name in system.regions),
            *(name for region in regions for name in region.technologies),
            *(name for system in systems for name in system.links),
            *(name for region in regions for name in region.markets),
        ]
    )

    def label(part: Any) -> str:
        """Name a row or column like generation(north,kite,17), in a pathway with a period first."""
        keys = ",".join(safe.get(key, str(key)) for key in _index(part) if key not in (None, ""))
        return part.parent_component().local_name + (f"({keys})" if keys else "")

    # GLPK cannot read an MPS file's sense, and the default is to minimise.
    options = {"labeler": label} | ({"skip_objective_sense": True} if format == "mps" else {})
    model.write(str(path), _FORMATS[format], io_options=options)


def _index(part: Any) -> tuple[Any, ...]:
    """Give the indexes of the blocks in which a part stands, and then its own."""
    if (block := part.parent_block()) is None:
        return ()
    position = part.index()
    return *_index(block), *(position if isinstance(position, tuple) else [position])
