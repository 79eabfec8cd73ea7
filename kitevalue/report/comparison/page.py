"""The report of a comparison, and the text that ends one in the terminal."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from textwrap import fill

from kitevalue.report.comparison.sections import (
    answer,
    by_year_of_building,
    curves,
    inputs,
    mix,
)
from kitevalue.report.comparison.verdict import comparison_verdict
from kitevalue.report.page import TEXT_WIDTH, Opening, Page, Section
from kitevalue.report.periods import BUILT_IN, IN, of_periods
from kitevalue.report.reproduction import reproduction_section
from kitevalue.report.wording import listed, names_by_text
from kitevalue.results.comparison import Comparison


def comparison_page(comparison: Comparison) -> Page:
    record = comparison.record
    folders = [run["folder"] or name for name, run in record["runs"].items()]
    names = [word for name in record["runs"] for word in ("--name", name)]
    origins = Section(
        "The runs",
        ["Each run's own report has its assumptions, its sources and its checks."],
        items=[
            f"{name}: {run['scenario_file']}, run on {run['created'][:10]}"
            + ("" if run["folder"] else ", and not saved to a folder")
            for name, run in record["runs"].items()
        ],
    )
    chapters = {
        "The value by the year of building": list(by_year_of_building(comparison)),
        "The runs side by side": [
            *_each_period(comparison, curves, BUILT_IN),
            *_each_period(comparison, mix, IN),
        ],
        "Inputs and checks": [
            inputs(comparison),
            origins,
            reproduction_section("compare", [*folders, *names], record, "comparison.json"),
        ],
    }
    return Page(comparison_opening(comparison), chapters, folded=["Inputs and checks"])


def _each_period(
    comparison: Comparison, topic: Callable[[Comparison], Iterable[Section]], preposition: str
) -> Iterator[Section]:
    """Give a topic for the runs of one year, and then for each period of the pathways."""
    found = {period: list(topic(part)) for period, part in comparison.by_period.items()}
    periods = {period: sections for period, sections in found.items() if period}
    for section in found.get(None, ()):
        yield (
            replace(section, heading=f"{section.heading}, in a single year") if periods else section
        )
    if periods:
        yield from of_periods(periods, preposition)


def _answers(comparison: Comparison, measure: str) -> Iterator[str]:
    for period, part in comparison.by_period.items():
        if period is None:
            yield from answer(part, measure)
        elif sentences := list(answer(part, measure)):
            yield f"If built in {period}: {' '.join(sentences)}"


def comparison_opening(comparison: Comparison) -> Opening:
    answers = {
        "What it may cost": list(_answers(comparison, "break_even")),
        "Marginal system value": list(_answers(comparison, "msv")),
        "What the years assume": list(of_runs(comparison, "years")),
        "The wing": list(of_runs(comparison, "wing")),
        "What differs": [inputs(comparison).finding],
    }
    return Opening(
        "What airborne wind energy may cost",
        f"{len(comparison.record['runs'])} runs compared",
        answers=answers,
        warnings=comparison.warnings,
        verdict=comparison_verdict(comparison),
    )


def of_runs(comparison: Comparison, topic: str) -> Iterator[str]:
    """Give each paragraph on a topic once, with the runs of which it is true."""
    runs = comparison.record["runs"]
    pairs = ((f"'{name}'", text) for name, run in runs.items() for text in run.get(topic, ()))
    for text, names in names_by_text(pairs).items():
        yield text if len(names) == len(runs) else f"In {listed(names, most=None)}: {text}"


def comparison_text(comparison: Comparison) -> str:
    """Give what `--full` adds to the verdict in the terminal."""
    if vintages := [section.text for section in by_year_of_building(comparison)]:
        caveats = "\n".join(fill(text, TEXT_WIDTH) for text in of_runs(comparison, "years"))
        return "\n" + "\n\n".join([*vintages, caveats, inputs(comparison).text])
    has_msv = not comparison.asked_in_mw and "period" not in comparison.msv
    sentences = [
        *_answers(comparison, "break_even"),
        *(_answers(comparison, "msv") if has_msv else ()),
    ]
    sections = [*_each_period(comparison, curves, BUILT_IN), inputs(comparison)]
    opening = "\n".join(fill(sentence, TEXT_WIDTH) for sentence in sentences)
    return "\n\n".join([f"\n{opening}", *(section.text for section in sections)])
