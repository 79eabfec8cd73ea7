"""The report of a run, and the text that ends one in the terminal."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from textwrap import fill

from kitevalue.report.amounts import BY_SHARE
from kitevalue.report.page import TEXT_WIDTH, Page, Section, table_text
from kitevalue.report.periods import BUILT_IN, IN, of_periods
from kitevalue.report.run.answer import pathway as answer_of_pathway
from kitevalue.report.run.answer import run_opening
from kitevalue.report.run.answer.cost import at_stated_cost, discounting
from kitevalue.report.run.sections import (
    buses,
    capacity_credit,
    capture_prices,
    cases,
    checks,
    costs,
    deployment,
    dispatch,
    farm,
    ladder,
    learning,
    markets,
    near_optimal,
    pathway,
    premises,
    profiles,
    published_costs,
    ranking,
    regions,
    studies,
    support,
    system,
    uncertainty,
    units,
    value,
    vintages,
)
from kitevalue.report.run.view import RunView
from kitevalue.report.run.what_if import what_if_curves
from kitevalue.report.wording import capitalised, paragraph
from kitevalue.results.run import Results

_Topic = Callable[[RunView], Iterable[Section]]  # it yields nothing if the run lacks its results


@dataclass(frozen=True)
class _EachPeriod:
    """A topic that is made for one year, and that a pathway shows for each of its periods."""

    topic: _Topic
    preposition: str

    @property
    def tables(self) -> tuple[str, ...]:
        return getattr(self.topic, "tables", ())

    def __call__(self, results: RunView) -> Iterable[Section]:
        if not results.periods:
            return self.topic(results)
        found = {period: list(self.topic(results.in_period(period))) for period in results.periods}
        return of_periods(found, self.preposition)


def _each(preposition: str, *topics: _Topic) -> list[_Topic]:
    return [_EachPeriod(topic, preposition) for topic in topics]


def _further_studies(results: RunView) -> Iterable[Section]:
    """Show the study tables that no other topic declares, so a new study needs no edit here."""
    topics = [topic for chapter in _CHAPTERS.values() for topic in chapter]
    shown = {table for topic in topics for table in getattr(topic, "tables", ())}
    return studies.plain_sections(results, shown)


_VALUE, _SYSTEM = "The value of airborne wind", "The power system around it"
_MACHINES, _CHECKS = "The wind and the machines", "Assumptions and checks"
_CHAPTERS: dict[str, Sequence[_Topic]] = {
    "The value by the year of building": (vintages.vintage_values, vintages.vintage_earnings),
    "The pathway": (
        pathway.deployment_path,
        pathway.mix_by_period,
        pathway.prices_by_period,
        pathway.costs_by_period,
    ),
    _VALUE: (
        *_each(BUILT_IN, value.side_by_side, value.curves, costs.cost_gap),
        *_each(BUILT_IN, value.value_split, ladder.ladder),
        *_each(
            BUILT_IN, regions.region_maps, buses.bus_values, value.by_class, deployment.deployment
        ),
        *_each(IN, deployment.competition),
        published_costs.published_costs,
    ),
    "Support and policy": (support.support, learning.learning, near_optimal.near_optimal),
    _SYSTEM: _each(
        IN,
        system.mix,
        system.mix_by_region,
        dispatch.week,
        system.balance,
        dispatch.price_duration,
        capture_prices.capture_prices,
        capacity_credit.capacity_credit,
        system.storage,
        system.trade,
        markets.markets,
        markets.other_demands,
    ),
    _MACHINES: (
        *_each(IN, profiles.profiles, profiles.cell_map, units.power_curves, units.orbits),
        *_each(BUILT_IN, costs.design_for_value, farm.farms),
    ),
    "Sensitivity": _each(
        BUILT_IN,
        cases.weather_years,
        cases.variants,
        cases.grid,
        uncertainty.tornado,
        uncertainty.monte_carlo,
    ),
    "Further studies": (_further_studies,),
    _CHECKS: (
        premises.assumptions,
        buses.objectives,
        premises.technologies,
        premises.sources,
        checks.data_quality,
        *_each(IN, checks.surrogate_error),
        checks.solves,
        checks.reproduction,
    ),
}
_INTRODUCTIONS_OF_A_PATHWAY = {
    _VALUE: "Each value is over the life of AWE that is built in the chosen period, and in no "
    "other. System costs, capacities and shares are those of that period alone.",
    _SYSTEM: "This is the system in the chosen period, with the AWE that is built in it and none "
    "from earlier ones. So the periods with AWE are alternatives, and not one pathway.",
    "Sensitivity": "Only the scenario's own periods are shown. A case with other periods has them "
    "in its study's CSV file.",
}
_IN_THE_TERMINAL: Sequence[_Topic] = (
    value.value_split,
    ladder.ladder,
    buses.bus_values,
    deployment.deployment,
    deployment.competition,
    costs.cost_gap,
    support.support,
    learning.learning,
    near_optimal.near_optimal,
    costs.design_for_value,
    profiles.cell_map,
    system.mix_by_region,
    system.storage,
    system.balance,
    capacity_credit.capacity_credit,
    system.trade,
    markets.markets,
    markets.other_demands,
    *_CHAPTERS["Sensitivity"],
    _further_studies,
)
_FINDINGS_OF_A_PATHWAY: Sequence[_Topic] = (
    pathway.costs_by_period,
    *_each(BUILT_IN, deployment.deployment, costs.cost_gap, costs.design_for_value),
    *_each(IN, deployment.competition, capacity_credit.capacity_credit),
    *_CHAPTERS["Support and policy"],
    *_CHAPTERS["Sensitivity"],
    _further_studies,
)


def terminal_sections(results: Results) -> list[Section]:
    """List the sections beyond the value's table that can be read without their charts.

    A pathway would have each table for each period, so it gives only the findings.
    """
    view = RunView.of(results)
    if view.periods:
        return [replace(found, tables=()) for found in _sections(view, _FINDINGS_OF_A_PATHWAY)]
    return _sections(view, _IN_THE_TERMINAL)


def run_page(results: Results) -> Page:
    view = RunView.of(results)
    chapters = {heading: _sections(view, topics) for heading, topics in _CHAPTERS.items()}
    introductions = _INTRODUCTIONS_OF_A_PATHWAY if view.periods and view.designs else {}
    folded = [_MACHINES, _CHECKS, *([_SYSTEM] if view.designs else [])]
    folded += [_VALUE] if view.periods else []  # which then repeats the vintages one at a time
    return Page(run_opening(view), chapters, introductions, folded, what_if_curves(view))


def _sections(results: RunView, topics: Sequence[_Topic]) -> list[Section]:
    return [section for topic in topics for section in topic(results)]


def msv_text(results: Results) -> str:
    """Give what `--full` adds to the verdict in the terminal."""
    view = RunView.of(results)
    if view.periods:
        lines = _vintage_lines(view)
    elif view.designs:
        lines = _curve_lines(view)
    else:
        table = value.msv_table(view.msv, view.units, "g")
        lines = ["", "The system without AWE", table.to_string(index=False)]
        lines += [section.finding for section in buses.objectives(view)]
    return "\n\n".join(["\n".join(lines), *(section.text for section in terminal_sections(view))])


def _vintage_lines(results: RunView) -> list[str]:
    if not results.designs:
        return ["", "This pathway has no airborne wind energy."]
    lines = []
    for name in results.vintages:
        title = (
            f"Break-even cost of {results.labels.bare(name)} in M€/MW, for capital and all O&M, "
            "by the year of building"
        )
        lines += ["", title, vintages.break_even_by_year(results, name).to_string(index=False)]
        if verdict := paragraph(answer_of_pathway.at_stated_cost(results, name)):
            lines.append(fill(verdict, TEXT_WIDTH))
    terms = [f"These costs are {discounting(results)}.", *answer_of_pathway.caveats(results)]
    return [*lines, "", fill(paragraph(terms), TEXT_WIDTH)]


def _curve_lines(results: RunView) -> list[str]:
    lines, designs = [], results.designs
    for design in designs:
        label = results.labels.bare(design.name)
        if results.scale is BY_SHARE:
            lines += ["", f"Break-even cost of {label}", table_text(value.break_even_table(design))]
            title = f"Marginal system value of {label}, by its share of the demand of "
            title, table = title + results.scope, value.msv_table(design.msv, results.units, "g")
        else:
            title = f"Break-even cost of {label}, by its new capacity"
            table = value.capacity_table(design)
        lines += ["", title, table.to_string(index=False)]
        for turbine, cost in design.turbine_costs.items():
            lines.append(f"On this scale, {results.label(turbine)} costs {cost:.2f} M€/MW.")
        if verdict := paragraph(at_stated_cost(design)):
            lines.append(fill(verdict, TEXT_WIDTH))
        if design.name in results.farms:
            lines.append(fill(capitalised(farm.farm_sentence(design)), TEXT_WIDTH))
    if len(designs) > 1:
        lines += [
            "",
            f"Each {results.rivals}, by {results.scale.noun}",
            value.msv_by_design(designs).to_string(index=False),
            fill(ranking.ranking_sentence(results), TEXT_WIDTH),
        ]
        if results.ranked_designs:
            lines.append(ranking.ranking_table(results).to_string(index=False))
    covers = f"The {results.measure} must pay for capital and for all O&M, {discounting(results)}."
    return [*lines, fill(covers, TEXT_WIDTH)]
