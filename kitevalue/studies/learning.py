"""When learning brings parity, what it costs to get there, and the rate that it needs."""

from collections.abc import Mapping

import pandas as pd
import xarray as xr

from kitevalue.inputs.loading import Inputs
from kitevalue.runtime.notes import Notes
from kitevalue.schema.study import Learning
from kitevalue.studies.study import Case, Run, Study, Tables, Valuation, require_stated_costs
from system_model.valuation.learning import LearningPath
from system_model.valuation.sweep import AweSweep
from system_model.valuation.vintage import VintageSweep

_PLACE = ["study", "learning"]
_MOST_YEARS = 50  # for which one year's system is taken to last


def check_learning(inputs: Inputs, _notes: Notes) -> list[Case]:
    study, pathway, error = (
        inputs.scenario.study,
        inputs.scenario.pathway,
        inputs.source.document.error,
    )
    if (settings := study.learning) is None:
        return []
    if (start := settings.start_year or min(inputs.periods, default=None)) is None:
        raise error(_PLACE, "without a pathway, say when AWE has its stated cost with start_year")
    end = pathway.end_year if pathway else start + _MOST_YEARS
    if not start < (settings.parity_by or end) <= end:
        key = "parity_by" if settings.parity_by else "start_year"
        raise error([*_PLACE, key], f"the path runs from {start} to {end}; give a year within that")
    require_stated_costs([inputs.in_period(_period_of(start, list(inputs.periods)))], "learning")
    _, amounts = study.asked
    if amounts[0] or (settings.local_share and len(amounts) < 2):
        raise error(
            _PLACE,
            "this reads what AWE may cost off its curve; let study.awe_capacities_mw or "
            "awe_shares run from 0 to more than is built before parity",
        )
    return []


def _period_of(year: int, periods: list[int]) -> int | None:
    return max((period for period in periods if period <= year), default=min(periods, default=None))


def learning_path(settings: Learning, curves: Mapping[AweSweep, xr.Dataset]) -> LearningPath | None:
    """Set the path up on each vintage's break-even curve, unless one lacks its first megawatt."""
    sweeps = {sweep.vintage: sweep for sweep in curves}
    first = next(iter(curves))
    start = settings.start_year or first.vintage or 0
    allowed = {}
    for sweep, curve in curves.items():
        solved = curve.isel(point=(curve["status"] == "ok").data.cumprod().astype(bool))
        if not solved.sizes["point"]:
            return None
        costs_eur_per_kw = 1e3 * solved["allowed_capex_meur_per_mw"].data
        allowed[float(sweep.vintage or start)] = solved["awe_capacity_mw"].data, costs_eur_per_kw
    return LearningPath(
        capex_eur_per_kw=sweeps[
            _period_of(start, list(filter(None, sweeps)))
        ].plant.capex_eur_per_kw,
        **settings.model_dump(exclude={"start_year", "parity_by"}),
        start_year=start,
        end_year=first.pathway.end_year if isinstance(first, VintageSweep) else start + _MOST_YEARS,
        interest_rate=first.system.interest_rate,
        curves=allowed,
    )


def _tables(run: Run, valuations: list[Valuation]) -> Tables:
    settings, name = run.scenario.study.learning, valuations[0].sweep.awe
    assert settings is not None
    path = learning_path(settings, {one.sweep: one.break_even for one in valuations})
    if path is None:
        run.notes.warn(f"Learning is left out for '{name}', whose first megawatt has no value.")
        return {}
    run.notes.assume(
        f"The learning rate of {100 * path.rate:g} % and the growth of AWE are assumed, since no "
        "rate has been published for it. Only the capital cost learns. What AWE may cost is "
        "interpolated between the solved capacities"
        + (" and periods, as if all of it were built in one year." if run.scenario.pathway else ".")
    )
    row = {"technology": name, "rate": path.rate, "start_year": path.start_year}
    row |= {
        "capex_eur_per_kw": path.capex_eur_per_kw,
        "parity_by": settings.parity_by or float("nan"),
    }
    by_year = path.by_year()
    by_year.insert(0, "technology", name)
    return {
        "learning": pd.DataFrame([row | path.figures(settings.parity_by)]),
        "learning_path": by_year,
    }


STUDY = Study("learning", ("learning", "learning_path"), check_learning, over_vintages=_tables)
