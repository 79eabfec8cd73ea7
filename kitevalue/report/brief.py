"""The part of a report that makes a brief: the verdict, its reasons, the main figures, and the
assumptions and sources."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

from kitevalue.report.comparison.page import comparison_opening, of_runs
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
from kitevalue.report.wording import capitalised, paragraph
from kitevalue.results.comparison import Comparison
from kitevalue.results.run import Results

# The verdict, the figures and the annex say what these topics of the answer do.
_LEFT_OUT = {"The designs ranked", "Where it is worth most", "What limits it", "What differs"}
_LEFT_OUT_OF_A_PATHWAY = _LEFT_OUT | {"The cost gap", "Against a turbine"}
# The verdict's table is kept narrow for the terminal.
_UNITS = {"thought to cost": "thought to cost €/MWh", "gap": "gap €/MWh"}
_ASSUMPTIONS, _SOURCES = "What is assumed or extrapolated", "Sources"
_MOST_DIFFERENCES = 15


@dataclass(frozen=True)
class Brief:
    opening: Opening
    figures: list[Section]
    annex: list[Section]
    origin: str  # what computed the results, and when


def brief_of(results: Results | Comparison) -> Brief:
    if isinstance(results, Comparison):
        opening, record = comparison_opening(results), results.record
        figures = list(by_year_of_building(results)) or list(curves(results))
        annex = [*_differences(results), *_premises_of_runs(results)]
    else:
        view = RunView.of(results)
        opening, record = run_opening(view), view.manifest
        figures = list(map(_with_one_chart, _main_sections(view)))
        annex = [*premises.technologies(view), *_premises(view)]
    assert opening.verdict is not None
    left_out = _LEFT_OUT_OF_A_PATHWAY if "period" in results.msv else _LEFT_OUT
    opening = replace(
        opening,
        verdict=replace(opening.verdict, table=opening.verdict.table.rename(columns=_UNITS)),
        answers={
            topic: texts
            for topic, texts in opening.answers.items()
            if texts and topic not in left_out
        },
    )
    origin = (
        f"Computed with kitevalue {record['versions']['kitevalue']} on {record['created'][:10]}"
    )
    return Brief(opening, list(_without_repeats(figures, opening)), annex, origin)


def assumptions_of(results: RunView) -> list[str]:
    return [text for section in premises.assumptions(results) for text in section.items]


def references_of(results: RunView) -> list[str]:
    """List each source once. Those of costs need no keys without the report's tables of them."""
    costs = results.cost_sources
    keyed = {f"{key}: {text}": capitalised(text) for key, text in costs.items()}
    items = (text for section in premises.sources(results) for text in section.items)
    return list(dict.fromkeys(keyed.get(text, text) for text in items))


def _main_sections(results: RunView) -> Iterator[Section]:
    """Give the value's curve, its map and its sensitivity. A pathway's are of its first period."""
    year = results.first_period
    sections = [
        *regions.region_maps(year),
        *buses.bus_values(year),
        *uncertainty.tornado(year),
        *uncertainty.monte_carlo(year),
        *cases.weather_years(year),
    ]
    if results.periods:
        yield from vintages.vintage_values(results)
        yield from pathway.deployment_path(results)
        yield from () if results.designs else pathway.mix_by_period(results)
        yield from of_periods({results.periods[0]: sections}, BUILT_IN)
    else:
        yield from (value.side_by_side if len(results.designs) > 1 else value.curves)(results)
        yield from () if results.designs else system.mix(results)
        yield from sections


def _with_one_chart(section: Section) -> Section:
    leading = sorted(section.drawn, key=lambda chart: not chart.is_in_front)[:1]
    return replace(section, charts=leading, tables=(), note=section.note if leading else "")


def _without_repeats(sections: list[Section], opening: Opening) -> Iterator[Section]:
    """Leave out the sentences and notes that the brief has had already."""
    said = paragraph(text for texts in opening.answers.values() for text in texts)
    for section in sections:
        sentences = [text for text in section.sentences if text not in said]
        if sentences or section.drawn:
            yield replace(
                section, sentences=sentences, note="" if section.note in said else section.note
            )
        said = paragraph([said, section.finding, section.note])


def _premises(results: RunView) -> Iterator[Section]:
    yield Section(_ASSUMPTIONS, (), items=assumptions_of(results))
    (sources,) = premises.sources(results)
    pointer = (
        "The report traces each figure of a cost set to one of these. Any other cost is the "
        "scenario's own, and has no recorded source."
    )
    sentences = [pointer] if results.cost_parameters else sources.sentences
    yield Section(_SOURCES, sentences, items=references_of(results))


def _premises_of_runs(comparison: Comparison) -> Iterator[Section]:
    """Give those of all runs once. Early releases recorded none with a comparison."""
    for heading, key in ((_ASSUMPTIONS, "assumptions"), (_SOURCES, "sources")):
        items = list(of_runs(comparison, key))
        yield Section(heading, [] if items else ["See each run's own report."], items=items)


def _differences(comparison: Comparison) -> Iterator[Section]:
    """Show the scenario keys that differ if they are few, and no hashes or versions."""
    section, parts = inputs(comparison), comparison.differences["part"]
    tables = dict(zip(parts.unique(), section.tables, strict=True))
    shown = [tables["scenario"]] if 0 < (parts == "scenario").sum() <= _MOST_DIFFERENCES else []
    sentences = [section.finding, "The file differences.csv lists them all." if tables else ""]
    yield replace(section, sentences=sentences, tables=shown, note="")
