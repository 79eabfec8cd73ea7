"""The verdict of any study, as data for whatever shows it."""

from kitevalue.report.comparison.verdict import comparison_standing, comparison_verdict
from kitevalue.report.page import Verdict
from kitevalue.report.run.answer.verdict import run_standing, run_verdict
from kitevalue.report.run.view import RunView
from kitevalue.report.standing import Standing
from kitevalue.results.comparison import Comparison
from kitevalue.results.run import Results


def verdict_of(results: Results | Comparison) -> Verdict:
    """Give the headline, sentences, picture and table with which the report opens."""
    if isinstance(results, Comparison):
        return comparison_verdict(results)
    return run_verdict(RunView.of(results))


def standing_of(results: Results | Comparison) -> Standing | None:
    """Give the unrounded points on which the verdict rests, or None where there is no AWE."""
    if isinstance(results, Comparison):
        standing = comparison_standing(results)
        return standing if len(standing.points) else None
    view = RunView.of(results)
    return run_standing(view) if view.designs else None
