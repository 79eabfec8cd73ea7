"""The probability that AWE competes at a stated cost, from seeded draws of the inputs.

It competes in a draw if its break-even cost at the stated share is at least the stated cost.
Where a design's own capital cost is drawn, that takes the place of the stated cost.
"""

import zlib
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd
from scipy.stats import binomtest

from kitevalue.inputs.loading import Inputs
from kitevalue.inputs.overrides import dotted
from kitevalue.runtime.notes import Notes
from kitevalue.schema.scenario import AwePlant
from kitevalue.schema.study import Distribution, MonteCarlo
from kitevalue.studies.case_values import POLICY_MEASURES
from kitevalue.studies.cases import period_of, require_same_farms, value_cases, varied
from kitevalue.studies.scales import varied_inputs
from kitevalue.studies.study import Case, Run, Study, Tables

_PLACE = ["study", "monte_carlo"]
_QUANTILES = {"p05": 0.05, "median": 0.5, "p95": 0.95}


def _plan(base: Inputs, notes: Notes) -> list[Case]:
    settings = base.scenario.study.monte_carlo
    assert settings is not None
    distributions = varied_inputs(
        base.scenario,
        settings.inputs,
        settings.change,
        lambda ends: Distribution(uniform=ends),
        notes,
    )
    drawn = {key: draws(given, settings, key) for key, given in distributions.items()}
    every_draw = [
        {key: values[number] for key, values in drawn.items()} for number in range(settings.draws)
    ]
    with_drawn_cost, cases = _designs_at_their_own_cost(base, settings, every_draw), []
    period = period_of(base, settings)
    for number, changes in enumerate(every_draw, 1):
        inputs = varied(base, changes, _PLACE, f"draw {number}")
        priced = []
        for design, plant in inputs.in_period(period).scenario.plants(AwePlant).items():
            is_drawn = design in with_drawn_cost
            if is_drawn or settings.capex_eur_per_kw is not None:
                priced.append(design)
            if (is_drawn and "capex_eur_per_kw" not in plant.model_fields_set) or (
                design not in priced and settings.cost_meur_per_mw is None
            ):
                raise base.source.document.error(
                    _PLACE,
                    f"'{design}' has no cost in draw {number}; state AWE's cost as either "
                    "cost_meur_per_mw or capex_eur_per_kw, or draw its capex_eur_per_kw every time",
                )
        labels = {"draw": number} | changes
        cases.append(
            Case(f"draw {number}", labels, inputs, settings.asked, None, changes, priced, period)
        )
    require_same_farms(base, _PLACE, cases)
    return cases


def _designs_at_their_own_cost(
    base: Inputs, settings: MonteCarlo, every_draw: Sequence[Mapping[str, Any]]
) -> set[str]:
    """Name those whose cost is drawn. With support or learning, all have a cost to fall back on."""
    study = base.scenario.study
    has_cost = settings.cost_meur_per_mw is not None or settings.capex_eur_per_kw is not None
    if (study.support or study.learning) and not has_cost:
        return set(base.scenario.plants(AwePlant))
    keys = (key.split(".")[-3:] for changes in every_draw for key in dotted(changes))
    return {key[1] for key in keys if key[::2] == ["technologies", "capex_eur_per_kw"]}


def draws(distribution: Distribution, settings: MonteCarlo, key: str) -> list[Any]:
    """Draw one input from a stream of its own, which more draws or more inputs do not change."""
    random = np.random.default_rng([settings.seed, zlib.crc32(key.encode())])
    ((kind, values),) = distribution.model_dump(exclude_none=True).items()
    if kind == "choice":
        return [values[int(part * len(values))] for part in random.random(settings.draws)]
    if kind == "lognormal":
        values = (np.log(values[0]), values[1])
    return list(getattr(random, kind)(*values, size=settings.draws).tolist())


def _costs(
    base: Inputs, settings: MonteCarlo, cases: list[Case]
) -> Iterator[tuple[float | None, str]]:
    """Give, for each draw and design, the cost at which it must compete and what that covers."""
    with_drawn_cost = _designs_at_their_own_cost(base, settings, [case.changes for case in cases])
    for case in cases:
        for design, plant in case.inputs.in_period(case.period).scenario.plants(AwePlant).items():
            source = plant if design in with_drawn_cost else settings
            if source.capex_eur_per_kw is None:
                yield settings.cost_meur_per_mw, "capital and O&M"
            else:
                yield source.capex_eur_per_kw / 1e3, "capital"


def _answer(run: Run, cases: list[Case]) -> Tables:
    """List the draws and the probability. A draw with no break-even cost counts against AWE."""
    settings = run.scenario.study.monte_carlo
    assert settings is not None
    values = value_cases(run, "monte carlo", cases, with_msv=False)
    costs, covers = map(pd.Series, zip(*_costs(run.prepared.inputs, settings, cases), strict=True))
    allowed = values["break_even_capex_meur_per_mw"].where(
        covers == "capital", values["break_even_meur_per_mw"]
    )
    unused = ["system_cost_eur", "msv_meur_per_mw", "allowed_lcoe_eur_per_mwh"]
    unused += ["awe_capacity_mw"] if settings.capacity_mw is None else []
    values = values.drop(columns=unused).assign(
        competes=(allowed >= costs).astype(int), cost_meur_per_mw=costs
    )
    rows = []
    for name, drawn in values.groupby("technology", sort=False):
        interval = binomtest(int(drawn["competes"].sum()), len(drawn)).proportion_ci(
            method="wilson"
        )
        rows.append(
            {
                "technology": name,
                **{
                    key: drawn[key].iloc[0] for key in ("period", "awe_capacity_mw") if key in drawn
                },
                "share": drawn["share"].median(),
                "cost_meur_per_mw": drawn["cost_meur_per_mw"].median(),
                "cost_covers": covers[drawn.index[0]],
                "draws": len(drawn),
                "draws_without_value": int(allowed[drawn.index].isna().sum()),
                "median_share_reached": drawn["break_even_share"].median(),
                "probability": drawn["competes"].mean(),
                "probability_from": interval.low,
                "probability_to": interval.high,
            }
            | {
                f"{label}_break_even_meur_per_mw": allowed[drawn.index].quantile(part)
                for label, part in _QUANTILES.items()
            }
            | {
                "lowest_cost_meur_per_mw": drawn["cost_meur_per_mw"].min(),
                "highest_cost_meur_per_mw": drawn["cost_meur_per_mw"].max(),
            }
            | _policy_quantiles(drawn)
        )
    return {"monte_carlo": values, "probability": pd.DataFrame(rows)}


def _policy_quantiles(drawn: pd.DataFrame) -> dict[str, float]:
    """A draw that lacks a figure, as with no parity, counts as worse than all that have it."""
    quantiles = {}
    for name in (name for name in POLICY_MEASURES if name in drawn):
        values = drawn[name].fillna(np.inf)
        for label, part in _QUANTILES.items():
            value = np.quantile(values, part, method="inverted_cdf")
            quantiles[f"{label}_{name}"] = value if np.isfinite(value) else np.nan
    return quantiles


STUDY = Study("monte_carlo", ("monte_carlo", "probability"), _plan, answer=_answer)
