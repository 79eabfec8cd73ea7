"""The first screen of a run's report: whether AWE competes, why, and how sure that is."""

import math
from collections.abc import Iterator

import pandas as pd

from kitevalue.report.page import Verdict
from kitevalue.report.run.answer import certainty
from kitevalue.report.run.answer.cost import at_stated_cost, discounting
from kitevalue.report.run.sections.published_costs import estimates
from kitevalue.report.run.view import Design, RunView
from kitevalue.report.standing import ALLOWED, BREAK_EVEN, Point, Standing
from kitevalue.report.tables import rounded, with_period
from kitevalue.report.wording import capitalised, listed, span

_VISIBLE_EUR_PER_MWH = 0.05
# Each part of a site's value beside its energy: its sign there, and its cause as a gain and a loss.
_PARTS = {
    "profile_value": (1, "coming when power is scarce", "coming when power is plentiful"),
    "firm_value": (1, "its firm capacity", "its firm capacity"),
    "land_rent": (-1, "its land", "the rent of scarce land"),
    "smoothing_cost": (-1, "smoothing", "smoothing"),
    "connection_cost": (-1, "its grid connection", "its grid connection"),
}


def run_verdict(results: RunView) -> Verdict:
    if not results.designs:
        return _without_awe(results)
    standing = run_standing(results)
    if standing.lowest.empty:
        statuses = listed(results.msv["status"].unique())
        sentence = f"No {results.scale.noun} that was asked for has one ({statuses})."
        return Verdict("Airborne wind has no break-even cost here", [sentence], standing.table())
    best = standing.best
    design = results.vintages[best["technology"]][best.get("period")]
    if len(standing.priced):
        headline, first, chart = (
            headline_of(standing),
            standing.gap_sentence(),
            standing.gap_chart(),
        )
    else:
        headline, first = _headline_per_mw(standing, design), _without_cost(standing, design)
        chart = standing.value_chart(_other_costs(design))
    sentences = [first, _reason(design, best), certainty.in_brief(design)]
    return Verdict(
        capitalised(headline), list(map(capitalised, sentences)), standing.table(), chart
    )


def run_standing(results: RunView) -> Standing:
    return Standing.of(
        results.break_even, results.msv, results.cost_gap, results.scale, results.labels
    )


def _without_awe(results: RunView) -> Verdict:
    subject = "pathway" if results.periods else "scenario"
    sentences = [
        f"This {subject} has no airborne wind energy, so these results are of the system without "
        "it.",
        f"They rest on {results.time_span}.",
    ]
    cost = {"system_cost_eur": results.units.money.column("system cost {}/year")}
    table = rounded(results.msv, with_period(results.msv, "period", cost))
    return Verdict("The system without airborne wind", sentences, table)


def headline_of(standing: Standing) -> str:
    """Say which designs compete and when, of those that have a cost."""
    priced, competing = standing.priced, standing.competing
    if competing.empty:
        # The value falls with the amount, so only an amount of 0 speaks for all.
        is_general = priced[standing.scale.column].max() < 1e-9
        when = ""
        if "period" in priced:
            is_each = priced["period"].nunique() == standing.points["period"].nunique()
            when = " in any period" if is_each else _if_built(priced)
        where = "" if is_general else " at the amounts that were solved"
        verb = "do" if _are_some(priced, standing) else "does"
        return f"{standing.designs(priced)} {verb} not compete{when}{where}"
    if "period" in competing:
        competing = competing[competing["technology"] == standing.best["technology"]]
        return f"{standing.designs(competing)} competes{_if_built(competing)}"
    verb = "compete" if _are_some(competing, standing) else "competes"
    return f"{standing.designs(competing)} {verb}"


def _if_built(points: pd.DataFrame) -> str:
    *first, last = map(str, sorted(points["period"].unique()))
    return f" if built in {', '.join(first)} or {last}" if first else f" if built in {last}"


def _are_some(points: pd.DataFrame, standing: Standing) -> bool:
    """Tell whether the points are of several designs, but not of all."""
    return bool(1 < points["technology"].nunique() < standing.points["technology"].nunique())


def _farm_cost_meur_per_mw(design: Design) -> float | None:
    """Give its farm's bill, which is the same at any amount. Early releases knew no other basis."""
    rows = design.cost_gaps.to_dict("records")
    farms = (row["cost_meur_per_mw"] for row in rows if row.get("cost_basis", "farm") == "farm")
    return next(farms, None)


def _competes(design: Design, point: Point) -> bool | None:
    """Judge a point with no gap per MWh: one of an early release, or that at the land's limit."""
    if (cost := _farm_cost_meur_per_mw(design)) is not None:
        return bool(cost <= point[BREAK_EVEN])
    if capital := design.stated_capex_meur_per_mw:
        return bool(capital <= point["allowed_capex_meur_per_mw"])
    return None


def _headline_per_mw(standing: Standing, design: Design) -> str:
    best = standing.best
    where = "" if best[standing.scale.column] < 1e-9 else f" {standing.where(best)}"
    if (competes := _competes(design, best)) is not None:
        return f"{standing.subject(best)} {'competes' if competes else 'does not compete'}{where}"
    if round(best[BREAK_EVEN], 2) <= 0:
        return f"{standing.subject(best)} saves nothing{where}, even if it is free"
    cost = f"{best[BREAK_EVEN]:.2f} M€/MW, O&M included"
    return f"{standing.subject(best)} competes{where} if it costs under {cost}"


def _without_cost(standing: Standing, design: Design) -> str:
    best = standing.best
    start = f"{standing.where(best)}, {standing.subject(best)}"
    start += " does best: it" if len(standing.lowest) > 1 else ""
    energy = "" if pd.isna(best[ALLOWED]) else f" ({best[ALLOWED]:z,.1f} €/MWh)"
    start += f" breaks even at {best[BREAK_EVEN]:z.2f} M€/MW with all O&M{energy}"
    if (cost := _farm_cost_meur_per_mw(design)) is not None:
        gap = cost - best[BREAK_EVEN]
        return (
            f"{start} and, by the modelled bill of its farm, is thought to cost {cost:.2f} M€/MW, "
            f"a {'gap' if gap > 0 else 'margin'} of {abs(gap):.2f} M€/MW."
        )
    if stated := next(at_stated_cost(design), ""):  # early releases gave that no cost gap
        return f"{start}; {stated[0].lower()}{stated[1:]}"
    others = [
        f"{design.results.label(name)} costs {cost:.2f}"
        for name, cost in design.rival_costs.items()
    ]
    if len(published := estimates(design)["cost_meur_per_mw"]):
        others.append(f"published estimates for kites come to {span(published, '.2f')}")
    beside = f", but {listed(others)} M€/MW" if others else ""
    return f"{start}; it has no cost of its own here{beside}."


def _other_costs(design: Design) -> dict[str, tuple[float, float]]:
    period = design.results.manifest.get("period")
    year = f", {period}" if period else ""
    costs = {
        design.results.title(name) + year: (cost, cost) for name, cost in design.rival_costs.items()
    }
    if len(published := estimates(design)["cost_meur_per_mw"]):
        costs[f"Published estimates for kites{year}"] = published.min(), published.max()
    return costs


def _reason(design: Design, point: Point) -> str:
    """Say what the break-even cost is made of or, where that is not known, what it must pay for."""
    return next(_parts_at_best_site(design, point), "") or (
        f"That break-even cost is what it saves the system over its life, "
        f"{discounting(design.results)}."
    )


def _parts_at_best_site(design: Design, point: Point) -> Iterator[str]:
    """Split the value at the site that sets the break-even cost, if the parts add up to it."""
    sites = design.classes.sort_values("class_break_even_meur_per_mw", ascending=False)
    sites = sites[(sites["share"] - point["share"]).abs() < 1e-6]
    for site in sites[sites["full_load_hours"] > 0].head(1).to_dict("records"):
        energy, *parts = (
            sign * site[f"{name}_eur_per_mw_year"] / site["full_load_hours"]
            for name, (sign, *_) in {"energy_value": (1,), **_PARTS}.items()
        )
        if not math.isclose(energy + sum(parts), point[ALLOWED], abs_tol=_VISIBLE_EUR_PER_MWH):
            return
        changes = [
            f"{'plus' if part > 0 else 'less'} {abs(part):,.1f} for {gain if part > 0 else loss}"
            for part, (_, gain, loss) in zip(parts, _PARTS.values(), strict=True)
            if abs(part) >= _VISIBLE_EUR_PER_MWH
        ]
        life = " over its life" if "period" in point else ""
        place = f" {design.results.at_class(site)}, its best site" if len(sites) > 1 else ""
        yield (
            f"The break-even cost is what its energy earns{life}{place}: the mean power price of "
            f"{energy:z,.1f} €/MWh{_terms_of_price(design, site)}"
            f"{', ' + listed(changes) if changes else ''}."
        )


def _terms_of_price(design: Design, site: Point) -> str:
    """Say why the price that wind plant earns is not the mean price in the report's tables."""
    at = design.results.dataset.sel(
        awe_technology=design.name, region=site["region"], share=site["share"]
    )
    prices, terms = at["price_eur_per_mwh"], []
    if prices.clip(max=0).weighted(at["annual_hours"]).mean() <= -_VISIBLE_EUR_PER_MWH:
        terms.append("negative prices as 0")
    if at.get("renewable_price_eur_per_mwh", 0) >= _VISIBLE_EUR_PER_MWH:
        terms.append("the premium of the renewable share")
    return f" (with {listed(terms)})" if terms else ""
