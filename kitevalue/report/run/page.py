"""The report of a run, and the text that ends one in the terminal."""

from collections.abc import Callable, Iterable, Sequence
from textwrap import fill

from kitevalue.report.page import TEXT_WIDTH, Page, Section
from kitevalue.report.run.answer import run_opening
from kitevalue.report.run.answer.cost import at_stated_cost
from kitevalue.report.run.sections import (
    cases,
    checks,
    costs,
    deployment,
    dispatch,
    farm,
    premises,
    profiles,
    regions,
    studies,
    system,
    uncertainty,
    units,
    value,
)
from kitevalue.report.run.view import RunView
from kitevalue.report.wording import paragraph
from kitevalue.results.run import Results

_Topic = Callable[[RunView], Iterable[Section]]  # it yields nothing if the run lacks its results


def _further_studies(results: RunView) -> Iterable[Section]:
    """Show the study tables that no other topic declares, so a new study needs no edit here."""
    topics = [topic for chapter in _CHAPTERS.values() for topic in chapter]
    shown = {table for topic in topics for table in getattr(topic, "tables", ())}
    return studies.plain_sections(results, shown)


_CHAPTERS: dict[str, Sequence[_Topic]] = {
    "The value of airborne wind": (
        value.side_by_side,
        value.curves,
        value.value_split,
        regions.region_maps,
        value.by_class,
        deployment.deployment,
        deployment.competition,
        costs.cost_gap,
    ),
    "The power system around it": (
        system.mix,
        system.mix_by_region,
        dispatch.week,
        system.balance,
        dispatch.price_duration,
        system.storage,
        system.trade,
    ),
    "The wind and the machines": (
        profiles.profiles,
        profiles.cell_map,
        units.power_curves,
        units.orbits,
        costs.design_for_value,
        farm.farms,
    ),
    "Sensitivity": (
        cases.weather_years,
        cases.variants,
        cases.grid,
        uncertainty.tornado,
        uncertainty.monte_carlo,
    ),
    "Further studies": (_further_studies,),
    "Assumptions and checks": (
        premises.assumptions,
        premises.technologies,
        premises.sources,
        checks.data_quality,
        checks.surrogate_error,
        checks.solves,
        checks.reproduction,
    ),
}
_IN_THE_TERMINAL: Sequence[_Topic] = (
    value.value_split,
    deployment.deployment,
    deployment.competition,
    costs.cost_gap,
    costs.design_for_value,
    profiles.cell_map,
    system.mix_by_region,
    system.storage,
    system.balance,
    system.trade,
    *_CHAPTERS["Sensitivity"],
    _further_studies,
)


def terminal_sections(results: Results) -> list[Section]:
    """List the sections beyond the MSV's table that can be read without their charts."""
    return _sections(RunView.of(results), _IN_THE_TERMINAL)


def run_page(results: Results) -> Page:
    view = RunView.of(results.in_period(results.periods[0]) if results.periods else results)
    chapters = {heading: _sections(view, topics) for heading, topics in _CHAPTERS.items()}
    return Page(run_opening(view), chapters)


def _sections(results: RunView, topics: Sequence[_Topic]) -> list[Section]:
    return [section for topic in topics for section in topic(results)]


def msv_text(results: Results) -> str:
    view = RunView.of(results.in_period(results.periods[0]) if results.periods else results)
    if view.designs:
        lines = _curve_lines(view)
    else:
        table = value.msv_table(view.msv, view.units, "g")
        lines = ["", "The system without AWE", table.to_string(index=False)]
    return "\n\n".join(["\n".join(lines), *(section.text for section in terminal_sections(view))])


def _curve_lines(results: RunView) -> list[str]:
    lines, designs = [], results.designs
    for design in designs:
        title = f"Marginal system value of {design.name}, by its share of the demand of "
        table = value.msv_table(design.msv, results.units, "g")
        lines += ["", title + results.scope, table.to_string(index=False)]
        for turbine, cost in design.turbine_costs.items():
            lines.append(f"On this scale, '{turbine}' costs {cost:.2f} M€/MW.")
        if verdict := paragraph(at_stated_cost(design)):
            lines.append(fill(verdict, TEXT_WIDTH))
        if design.name in results.farms:
            lines.append(fill(farm.farm_sentence(design), TEXT_WIDTH))
    if len(designs) > 1:
        lines += [
            "",
            f"Each {results.rivals}, by share",
            value.msv_by_design(designs).to_string(index=False),
            fill(value.ranking_sentence(results), TEXT_WIDTH),
        ]
    return [*lines, "The MSV must pay for capital and for all O&M, discounted."]
