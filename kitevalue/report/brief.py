"""The part of a report that makes a brief: the verdict, its reasons, the main figures, and the
assumptions and sources."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

from kitevalue.report.comparison.page import comparison_opening, of_runs, origins
from kitevalue.report.comparison.sections import by_year_of_building, curves, inputs
from kitevalue.report.page import Opening, Section
from kitevalue.report.periods import BUILT_IN, of_periods
from kitevalue.report.run.answer import run_opening
from kitevalue.report.run.sections import (
    buses,
    cases,
    pathway,
    premises,
    regions,
    system,
    uncertainty,
    value,
    vintages,
)
from kitevalue.report.run.view import RunView
from kitevalue.results.comparison import Comparison
from kitevalue.results.run import Results

# The verdict and the figures say what these topics of the answer do.
LEFT_OUT = ("The cost gap", "The designs ranked", "Where it is worth most", "What limits it")


@dataclass(frozen=True)
class Brief:
    opening: Opening
    figures: list[Section]
    annex: list[Section]
    origin: str  # what it was made from, and when


def brief_of(results: Results | Comparison) -> Brief:
    if isinstance(results, Comparison):
        return _of_comparison(results)
    view = RunView.of(results)
    opening = run_opening(view)
    answers = {topic: texts for topic, texts in opening.answers.items() if topic not in LEFT_OUT}
    (assumptions,), (sources,) = premises.assumptions(view), premises.sources(view)
    if view.cost_parameters:  # whose tables would fill pages
        pointer = "The report traces each figure of a cost set to one of these. Any other cost is the scenario's own, and has no recorded source."
        sources = replace(sources, sentences=[pointer])
    annex = [
        replace(assumptions, sentences=()),  # which only explain the page's highlighting
        *premises.technologies(view),
        replace(sources, tables=()),
    ]
    figures = list(map(_one_exhibit, _main_sections(view)))
    return Brief(replace(opening, answers=answers), figures, annex, _origin(view.manifest))


def _main_sections(results: RunView) -> Iterator[Section]:
    """Give the value's curve, its map and its sensitivity. A pathway's are of its first period."""
    year = results.first_period
    topics = [regions.region_maps, buses.bus_values, uncertainty.tornado, uncertainty.monte_carlo]
    sections = [section for topic in (*topics, cases.weather_years) for section in topic(year)]
    if results.periods:
        yield from vintages.vintage_values(results)
        yield from pathway.deployment_path(results)
        yield from () if results.designs else pathway.mix_by_period(results)
        yield from of_periods({results.periods[0]: sections}, BUILT_IN)
    else:
        yield from (value.side_by_side if len(results.designs) > 1 else value.curves)(results)
        yield from () if results.designs else system.mix(results)
        yield from sections


def _one_exhibit(section: Section) -> Section:
    """Keep a section's leading chart or, where it has none, its first table."""
    charts = sorted(section.drawn, key=lambda chart: not chart.is_in_front)[:1]
    return replace(section, charts=charts, tables=() if charts else section.tables[:1])


def _of_comparison(comparison: Comparison) -> Brief:
    figures = by_year_of_building(comparison) if "period" in comparison.msv else curves(comparison)
    annex = [inputs(comparison), origins(comparison)]
    for heading, topic in (("What is assumed or extrapolated", "assumptions"), ("Sources", "sources")):
        if items := list(of_runs(comparison, topic)):
            annex.append(Section(heading, (), items=items))
    return Brief(comparison_opening(comparison), list(figures), annex, _origin(comparison.record))


def _origin(record: dict[str, Any]) -> str:
    return f"Computed with kitevalue {record['versions']['kitevalue']} on {record['created'][:10]}"
