"""The system or pathway at one point of a run, rebuilt from the results alone."""

from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd
from pydantic import ValidationError

from kitevalue.errors import InputError, suggestion
from kitevalue.pipeline.assembly import at_stated_costs, subject_of
from kitevalue.results.dataset import of_the_system
from kitevalue.results.run import Results
from kitevalue.results.system import plan_of
from kitevalue.schema.scenario import AwePlant, Scenario
from kitevalue.studies.curves import BREAK_EVEN
from kitevalue.studies.pathway import WITHOUT_AWE
from kitevalue.studies.study import tabulate
from system_model.inputs import PowerSystem
from system_model.pathway import Pathway, Plan
from system_model.valuation.vintage import VintageSweep


@dataclass(frozen=True)
class Point:
    """A plan in which the design `awe`, if there is one, is free and forced.

    Its new plant has the capacity `awe_mw` or, without that, yields `awe_mwh`. In a pathway it is
    built in `period` and in no other.
    """

    system: Plan
    system_cost_eur: float  # a year; of a pathway, the present cost
    awe: str | None = None
    share: float = 0.0
    awe_mwh: float = 0.0  # a year, before curtailment
    title: str = ""
    run: dict[str, Any] = field(default_factory=dict)  # where it comes from, and its warnings
    awe_mw: float | None = None
    period: int | None = None
    case: str = ""  # which of a run's pathways it is, in words

    @property
    def systems(self) -> dict[int | None, PowerSystem]:
        """The system of each period or, under `None`, that of a year which stands alone."""
        plan = self.system
        return dict(plan.periods.items()) if isinstance(plan, Pathway) else {None: plan}


def require_known_keys(results: Results) -> None:
    """Refuse a run with keys that `Results.scenario` passes over, as its export would lack them."""
    try:
        Scenario.model_validate(results.manifest["scenario"])
    except ValidationError as error:
        raise InputError(
            "these results are from a newer kitevalue; upgrade to export them"
        ) from error


def require_design(results: Results, technology: str | None) -> None:
    designs = results.scenario.plants(AwePlant)
    if technology is not None and technology not in designs:
        fix = suggestion(technology, designs) if designs else "it has none, so leave this out"
        raise InputError(f"--technology {technology}: this is no AWE design of the run; {fix}")


def solved_rows(results: Results, technology: str | None, share: float | None) -> pd.DataFrame:
    """Select the solved rows of the MSV table, of this design and share if they are given."""
    rows = results.msv
    if technology is not None:
        rows = rows[rows["technology"] == technology]
    solved = rows.dropna(subset="system_cost_eur")
    if solved.empty:
        raise InputError(
            f"no share has a solution ({rows['note'].iloc[0]}); run again with other "
            "study.awe_shares"
        )
    if share is None:
        return solved
    asked = rows[np.isclose(rows["share"], share, rtol=1e-9, atol=0)]
    if asked["system_cost_eur"].isna().all():
        cause = "the run did not solve it" if asked.empty else asked["note"].iloc[0]
        shares = ", ".join(f"{value:.12g}" for value in solved["share"].unique())
        raise InputError(
            f"--share {share:g}: {cause}; choose from {shares}, or run again with other "
            "study.awe_shares"
        )
    return asked.dropna(subset="system_cost_eur")


def point_of(
    results: Results,
    technology: str | None,
    share: float | None,
    capacity_mw: float | None = None,
    period: int | None = None,
) -> Point:
    """Rebuild a point: by default of the only design, at its lowest amount with a solution.

    Without a `period`, a pathway has nothing forced: it has no AWE, or the design `technology` at
    its stated costs.
    """
    plan, run = plan_of(results), ("created", "scenario_file", "warnings")
    point = Point(
        plan, np.nan, title=results.scenario.title, run={key: results.manifest[key] for key in run}
    )
    _require_one_point(results, plan, share, capacity_mw, period)
    if isinstance(plan, Pathway) and period is None:
        return _free_pathway(results, point, technology)
    if results.scenario.plants(AwePlant):
        return _forced(results, replace(point, period=period), technology, share, capacity_mw)
    return replace(
        point, system_cost_eur=float(solved_rows(results, None, share)["system_cost_eur"].iloc[0])
    )


def _require_one_point(
    results: Results, plan: Plan, share: float | None, capacity_mw: float | None, period: int | None
) -> None:
    periods = ", ".join(map(str, results.periods))
    if share is not None and capacity_mw is not None:
        raise InputError("--share and --capacity each choose a point; give one of them")
    if isinstance(plan, Pathway) and plan.is_myopic:
        raise InputError(
            "a myopic pathway is one program after another, which no single network or file can "
            "hold; run again with pathway.foresight: perfect"
        )
    if period is not None and period not in results.periods:
        fix = f"choose from {periods}" if periods else "it is no pathway, so leave this out"
        raise InputError(f"--period {period}: the run has no such period; {fix}")
    if (period, capacity_mw) != (None, None) and not results.scenario.plants(AwePlant):
        raise InputError("the run has no AWE design, so leave out --period and --capacity")
    if periods and period is None and (share, capacity_mw) != (None, None):
        raise InputError(
            f"in a pathway, AWE is forced in one period; name one of {periods} with --period"
        )


def _free_pathway(results: Results, point: Point, technology: str | None) -> Point:
    """Rebuild a case of `pathway.csv` or `deployment_path.csv`."""
    assert isinstance(point.system, Pathway)
    rows, case, designs = results.pathway, WITHOUT_AWE, []
    if technology is not None:
        paths = results.deployment_path.reindex(
            columns=["technology", "case", "period", "annual_cost_eur"]
        )
        if (rows := paths[paths["technology"] == technology]).empty:
            raise InputError(
                f"--technology {technology}: the run has no pathway with it at stated costs; give "
                "it a capex_eur_per_kw and run again, or export one of its vintages with --period"
            )
        designs = paths["technology"][paths["case"] == rows["case"].iloc[0]].unique().tolist()
        case = f"{rows['case'].iloc[0]} at stated costs"
    if rows.empty:
        raise InputError("the run found no pathway without AWE; give --technology or --period")
    weights = rows["period"].map(point.system.discount_weights)
    return replace(
        point,
        system=at_stated_costs(results.scenario, point.system, designs),
        system_cost_eur=float(weights @ rows["annual_cost_eur"]),
        case=case,
    )


def _forced(
    results: Results,
    point: Point,
    technology: str | None,
    share: float | None,
    capacity_mw: float | None,
) -> Point:
    """Force what the run forced: the energy on a curve of shares, and else the capacity."""
    scenario, designs = results.scenario, results.scenario.plants(AwePlant)
    if technology is None and len(designs) > 1:
        raise InputError(
            f"the run has several AWE designs; name one of {', '.join(designs)} with --technology"
        )
    awe = technology or next(iter(designs))
    year = results if point.period is None else results.in_period(point.period)
    cost = "system_cost_eur" if point.period is None else "present_cost_eur"
    sweep = subject_of(scenario, point.system, awe).sweeps()[point.period]
    point = replace(
        point, system=sweep.pathway if isinstance(sweep, VintageSweep) else sweep.system, awe=awe
    )
    if capacity_mw is None and not (share is None and scenario.study.awe_capacities_mw):
        share = float(solved_rows(year, awe, share)["share"].min())
        solution = of_the_system(year.dataset).sel(awe_technology=awe, share=share)
        cost_eur, capacity_mw = solution[cost].item(), solution["awe_capacity_mw"].item()
        if not scenario.study.awe_capacities_mw:
            awe_mwh = min(share, sweep.max_share) * sweep.demand_mwh
            case = f"with a share of {share:g} of {awe}{_built_in(point)} at no cost"
            return replace(point, system_cost_eur=cost_eur, share=share, awe_mwh=awe_mwh, case=case)
    else:
        capacity_mw, share, cost_eur = _break_even_point(year, awe, capacity_mw, cost)
    case = f"with {capacity_mw:g} MW of {awe}{_built_in(point)} at no cost"
    return replace(point, system_cost_eur=cost_eur, share=share, awe_mw=capacity_mw, case=case)


def _built_in(point: Point) -> str:
    return "" if point.period is None else f" built in {point.period}"


def _break_even_point(
    year: Results, awe: str, capacity_mw: float | None, cost: str
) -> tuple[float, float, float]:
    """Give the capacity, share and cost of a point of the break-even curve, or of its lowest."""
    columns = [BREAK_EVEN + name for name in ("awe_capacity_mw", "awe_share", cost)]
    curve = of_the_system(year.dataset).squeeze("region").sel(awe_technology=awe)
    solved = tabulate(curve, ["point"], columns)[columns].dropna().sort_values(columns[0])
    if solved.empty:
        raise InputError(f"no capacity of '{awe}' has a solution; run again with other amounts")
    capacities_mw = solved[columns[0]].to_numpy(float)
    asked_mw = capacities_mw[0] if capacity_mw is None else capacity_mw
    nearest = int(np.abs(capacities_mw - asked_mw).argmin())
    if not np.isclose(capacities_mw[nearest], asked_mw, rtol=1e-6, atol=1e-6):
        choices = ", ".join(f"{value:.8g}" for value in capacities_mw.round(6) + 0.0)
        raise InputError(
            f"--capacity {asked_mw:g}: the run has no solution there; choose from {choices}, or "
            "run again with other study.awe_capacities_mw"
        )
    found_mw, share, cost_eur = map(float, solved.iloc[nearest])
    return max(found_mw, 0.0), share, cost_eur
