"""The opening of a run's report: the answer, in sentences that are made from the results."""

from collections.abc import Callable, Iterable, Iterator
from pathlib import Path

from kitevalue.report.page import Opening
from kitevalue.report.run.answer import certainty, cost, gap, pathway, reasons, wing
from kitevalue.report.run.answer.verdict import run_verdict
from kitevalue.report.run.sections.learning import learning_sentences
from kitevalue.report.run.sections.ranking import ranking_sentence
from kitevalue.report.run.sections.support import support_sentences
from kitevalue.report.run.view import Design, RunView
from kitevalue.report.wording import paragraph
from kitevalue.results.run import Results

_OfDesign = Callable[[RunView, str], Iterable[str]]


def _in_one_paragraph(sentences: _OfDesign) -> _OfDesign:
    return lambda results, name: [paragraph(sentences(results, name))]


def _support_and_learning(results: RunView, name: str) -> Iterator[str]:
    yield paragraph(support_sentences(results, name))
    yield paragraph(learning_sentences(results, name))


def _of_policy(design: Design) -> Iterator[str]:
    return _support_and_learning(design.results, design.name)


def _wing(results: RunView, name: str) -> Iterator[str]:
    return pathway.of_each_vintage(results, name, wing.origin)


def _ranking(results: RunView) -> Iterator[str]:
    if len(results.designs) > 1:
        yield ranking_sentence(results)


# For each topic, what is said of each design, and then what is said once of all.
_TOPICS = {
    "The cost gap": (gap.of_a_design, None),
    "The designs ranked": (lambda _design: (), _ranking),
    "What it may cost": (cost.allowed, cost.of_all),
    "At its stated cost": (cost.at_stated_cost, None),
    "Against a turbine": (cost.against_turbines, None),
    "Support and learning": (_of_policy, None),
    "The wing": (wing.origin, wing.about_the_m600),
    "Where it is worth most": (reasons.best_land, None),
    "What it displaces": (reasons.displaced, None),
    "What limits it": (reasons.limits, None),
    "How sure this is": (certainty.ranges, certainty.foundations),
}
# The same for a pathway, where a design may need several paragraphs.
_TOPICS_OF_A_PATHWAY: dict[
    str, tuple[_OfDesign | None, Callable[[RunView], Iterable[str]] | None]
] = {
    "The cost gap": (_in_one_paragraph(gap.of_vintages), None),
    "What it may cost": (_in_one_paragraph(pathway.allowed), cost.of_all),
    "What the years assume": (None, pathway.caveats),
    "At its stated cost": (_in_one_paragraph(pathway.at_stated_cost), None),
    "Against a turbine": (_in_one_paragraph(pathway.against_turbines), None),
    "Support and learning": (_support_and_learning, None),
    "The wing": (_wing, lambda results: wing.about_the_m600(results.first_period)),
    "How sure this is": (pathway.ranges, certainty.foundations),
}


def run_opening(results: Results) -> Opening:
    view = RunView.of(results)
    topics = _TOPICS_OF_A_PATHWAY if view.periods else _TOPICS
    answers = {topic: paragraphs(view, topic) for topic in topics if view.designs}
    # A name in a warning about a file is that of a column, and must stay as it is.
    of_files = view.manifest.get("data", {}).get("warnings", ())
    return Opening(
        "What airborne wind energy may cost",
        view.scenario.title
        or ", ".join(view.scenario.regions)
        or Path(view.network_record["path"]).name,
        answers=answers,
        warnings=[
            text if text in of_files else view.labels.in_text(text)
            for text in dict.fromkeys(view.warnings)
        ],
        verdict=run_verdict(view),
    )


def paragraphs(results: RunView, topic: str) -> list[str]:
    """Say what a topic has on each design, and then on all of them."""
    if results.periods:
        of_name, of_all = _TOPICS_OF_A_PATHWAY[topic]
        texts = (
            [text for name in results.vintages for text in of_name(results, name)]
            if of_name
            else []
        )
    else:
        of_one, of_all = _TOPICS[topic]
        texts = [paragraph(of_one(design)) for design in results.designs]
    texts += [paragraph(of_all(results))] if of_all and results.designs else []
    return list(dict.fromkeys(filter(None, texts)))
