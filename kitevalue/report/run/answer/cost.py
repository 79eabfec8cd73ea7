"""What AWE may cost, and how that stands to a turbine's cost and to its own."""

from collections.abc import Callable, Iterator
from typing import Any

import numpy as np
import pandas as pd

from kitevalue.report.amounts import BY_SHARE, Scale
from kitevalue.report.run.view import Design, RunView
from kitevalue.report.wording import (
    ends,
    listed,
    names_by_text,
    percent,
    span,
)


def allowed(design: Design) -> Iterator[str]:
    points, valued = design.headline, ends(design.valued)
    scale = design.results.scale
    if points:
        allowances = ", and ".join(_allowance(point, scale) for point in points)
        yield f"To break even, {design.label} may cost {allowances}."
        capital = " and ".join(f"{row['allowed_capex_meur_per_mw']:z.2f}" for row in points)
        yield f"As capital cost alone that is {capital} M€/MW."
    yield from over_the_sites(design)
    if valued and scale is BY_SHARE:
        values = " and ".join(
            f"{row['msv_meur_per_mw']:z.2f} M€/MW at a share of {percent(row['share'])}"
            for row in valued
        )
        subject = "Its marginal system value (MSV), the measure of Malz's thesis,"
        subject = subject if points else f"The MSV of {design.label}"
        yield f"{subject} is {values}."
    elif not valued:
        measure = "marginal system value" if scale is BY_SHARE else "break-even cost"
        statuses = ", ".join(design.msv["status"].unique())
        asked = f"at any {scale.noun} that was asked for"
        yield f"{design.label} has no {measure} {asked} ({statuses})."


def over_the_sites(design: Design) -> Iterator[str]:
    if len(values := design.site_values_meur_per_mw) > 1:
        yield f"Over its {_sites(design)}, the first megawatt may cost {span(values, '.2f')} M€."


def _sites(design: Design) -> str:
    results, count = design.results, len(design.site_values_meur_per_mw)
    if results.network_record:
        return f"{count:,} buses"
    return f"{count:,} {'sites' if design.has_named_sites else 'wind classes'}"


def _allowance(point: dict[str, Any], scale: Scale) -> str:
    cost, place = point["break_even_meur_per_mw"], scale.where(point[scale.column])
    place += ", the most that can be built" if pd.isna(point["target_share"]) else ""
    if round(cost, 2) > 0:
        return f"up to {cost:.2f} M€/MW {place}"
    return f"nothing {place} (at {cost:z.2f} M€/MW, more of it saves nothing even if it is free)"


def of_all(results: RunView) -> Iterator[str]:
    vintages, scenario = results.vintages, results.scenario
    designs = [design for by_period in vintages.values() for design in by_period.values()]
    lives = {design.uniform_parameter("life_years") for design in designs}
    life = f"{lives.pop():g} years" if len(lives) == 1 and None not in lives else "its life"
    subject = "The break-even cost"
    subject += " and the MSV" if results.scale is BY_SHARE and not results.periods else ""
    yield (
        f"{subject} must pay for capital and for all operation and maintenance (O&M) over {life}, "
        f"{discounting(results)}."
    )
    upkeep = _of_each(results, lambda design: f"an O&M of {om_costs(design)}", "the O&M")
    yield f"Capital alone is what remains after {upkeep.replace(', or an O&M of', ', or')}."
    if given := [results.label(name) for name in vintages if not scenario.has_weather(name)]:
        yield f"A megawatt of {listed(given)} is that to which the given profiles refer."
    if results.scale is BY_SHARE:
        yield f"A share is of the yearly demand of {results.scope}, before curtailment."
    if any("wind_draw" in year.dataset for year in results.by_period.values()):
        yield "Its energy is counted net of what it draws for standby and launches."
    plants = (plant for design in designs for plant in design.as_sited)
    if any(plant.existing_mw or any(plant.existing_by_class_mw) for plant in plants):
        yield "Its capacity and its share are of new plant, beside the AWE that exists."
    if results.has_several_regions and scenario.study.awe_region:
        yield f"It is built in {results.scope} only, and the value is to all regions together."
    if len(vintages) > 1:
        yield f"Each design is valued {results.rivals}."


def discounting(results: RunView) -> str:
    """State AWE's cost of capital, and the system's interest rate too if that is another."""
    rates = _of_each(results, lambda design: percent(design.cost_of_capital), "the rate")
    system_rate = percent(results.scenario.finance.interest_rate)
    if rates == system_rate:
        return f"discounted at {rates}"
    return (
        f"discounted at {rates}, which is AWE's own cost of capital; the system's interest rate "
        f"is {system_rate}"
    )


def _of_each(results: RunView, describe: Callable[[Design], str], general: str) -> str:
    """Describe all designs at once if they agree, and in general where periods differ."""
    pairs = []
    for name, by_period in results.vintages.items():
        text, *others = {describe(design) for design in by_period.values()}
        pairs.append(
            (results.label(name), f"{general} of its year of building" if others else text)
        )
    texts = names_by_text(pairs)
    return ", or ".join(
        f"{text} for {listed(names)}" if len(texts) > 1 else text for text, names in texts.items()
    )


def om_costs(design: Design) -> str:
    fixed, running = design.msv[["stated_fom_eur_per_kw_year", "stated_vom_eur_per_mwh"]].iloc[0]
    return f"{fixed:g} €/kW a year and {running:g} €/MWh"


def at_stated_cost(design: Design) -> Iterator[str]:
    if not (cost := design.stated_capex_meur_per_mw) or design.curve.empty:
        return
    last, _ = _crossing(design, "allowed_capex_meur_per_mw", cost)
    verdict = verdict_at(design, cost)
    yield f"At a capital cost of {cost:.2f} M€/MW, with its O&M on top, {design.label} {verdict}."
    if last is None:
        most = design.curve["allowed_capex_meur_per_mw"].iloc[0]
        yield (
            f"It would have to cost {most:.2f} M€/MW or less."
            if round(most, 2) > 0
            else "Its value there leaves nothing for capital."
        )


def verdict_at(design: Design, capital_meur_per_mw: float) -> str:
    """Say how far along its curve a design competes at a capital cost."""
    scale = design.results.scale
    last, beyond = _crossing(design, "allowed_capex_meur_per_mw", capital_meur_per_mw)
    if last is None:
        return f"does not compete{_from_the_lowest(beyond, scale)}"
    if beyond is None:
        return f"competes {_throughout(last, scale)}"
    return f"competes {_up_to(last, scale)}, but not {scale.where(beyond)}"


def against_turbines(design: Design) -> Iterator[str]:
    verdicts = {
        f"{design.results.label(turbine)} ({cost:.2f} M€/MW on the same scale)": verdict_beside(
            design, cost
        )
        for turbine, cost in design.turbine_costs.items()
    }
    for verdict, turbines in names_by_text(verdicts.items()).items():
        yield f"Beside {listed(turbines)}, {design.label} {verdict}."
    yield from ratios_to_turbines(design)
    yield from terms_of_turbines(design)


def ratios_to_turbines(design: Design) -> Iterator[str]:
    values, costs, ratios = design.site_values_meur_per_mw, design.rival_costs, []
    for turbine, ratio in design.turbine_ratios.items():
        above = int((values > costs[turbine]).sum())
        count = f"more at {above} of its" if above else "less at each of its"
        sites = f" ({count} {_sites(design)})" if len(values) > 1 else ""
        ratios.append(f"{ratio:z.2f} times as much as {design.results.label(turbine)}{sites}")
    if ratios:
        yield f"The first megawatt may cost {listed(ratios)}."


def terms_of_turbines(design: Design) -> Iterator[str]:
    """Say what the comparison with turbines leaves out, and how their cost is put on its scale."""
    if not design.turbine_costs and design.results.network_record:
        yield "The network has no extendable wind turbine of this placement to compare it with."
        return
    if not design.turbine_costs:
        yield (
            "The scenario has no wind turbine where airborne wind may be built. Beside one, the "
            "value could be much lower."
        )
        return
    if design.results.network_record:
        yield "That is the turbines' mean yearly cost in the network, discounted as AWE's value is."
    elif design.cost_of_capital != design.results.scenario.finance.interest_rate:
        yield (
            "That scale discounts a turbine's yearly cost at AWE's cost of capital, so the figure "
            "is not its price."
        )
    if np.any(design.results.dataset.get("connection_eur_per_kw", 0) > 0):
        yield "Both costs are without the grid connection, which comes on top."


def verdict_beside(design: Design, cost_meur_per_mw: float) -> str:
    if design.curve.empty:
        return "has no break-even cost to show"
    scale = design.results.scale
    last, beyond = _crossing(design, "break_even_meur_per_mw", cost_meur_per_mw)
    if last is None:
        return f"must cost less per megawatt{_from_the_lowest(beyond, scale)}"
    if beyond is None:
        return f"may cost more per megawatt {_throughout(last, scale)}"
    return (
        f"may cost more per megawatt {_up_to(last, scale)}, but must cost less "
        f"{scale.where(beyond)}"
    )


def _crossing(design: Design, column: str, cost: float) -> tuple[Any, Any]:
    """Find the last amount that allows a cost and the first that does not, or None."""
    allows, amounts = (
        (design.curve[column] >= cost).cummin(),
        design.curve[design.results.scale.column],
    )
    within, beyond = amounts[allows], amounts[~allows]
    return within.iloc[-1] if len(within) else None, beyond.iloc[0] if len(beyond) else None


def _from_the_lowest(amount: float, scale: Scale) -> str:
    """Qualify a verdict. The value falls with the amount, so only that of 0 speaks for all."""
    if not amount:
        return f", even {scale.where(amount)}"
    return f" {scale.where(amount)}, the lowest that was solved; at a lower one it may fare better"


def _throughout(amount: float, scale: Scale) -> str:
    return _up_to(amount, scale) + (", the most that was solved" if amount else "")


def _up_to(amount: float, scale: Scale) -> str:
    return scale.where(amount).replace("at a ", "up to a ")
