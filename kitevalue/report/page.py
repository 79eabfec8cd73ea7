"""What every report is made of: an opening with the answer, and chapters of sections."""

from collections import Counter
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field
from textwrap import fill

import pandas as pd
import plotly.graph_objects as go

from kitevalue.report.names import identifiers, unused
from kitevalue.report.wording import paragraph

TEXT_WIDTH = 100
_MOST_TERMINAL_ROWS, _WIDEST_TERMINAL_CELL = 25, 56


@dataclass(frozen=True)
class Chart:
    name: str  # of its files, and its key in `figures()`; docs/report.md lists them
    caption: str
    figure: go.Figure
    of: str = ""  # the design or region that tells it from others of its name
    half_width: bool = False
    tab: str = ""  # the charts of a section that have one are shown in turn, by buttons so labelled
    is_in_front: bool = False  # at first, among those with a tab; by default the first is
    data: pd.DataFrame | None = None  # for its CSV file, where the points only draw the numbers


@dataclass(frozen=True)
class Section:
    """One finding with its charts and tables, as both the report and the terminal show it."""

    heading: str
    sentences: Sequence[str]  # made from the results
    charts: Sequence[Chart] = ()
    tables: Sequence[pd.DataFrame] = ()
    note: str = ""  # how to read them
    style: str = "numbers"  # of the tables: numbers, facts, words or settings
    items: Sequence[str] = ()  # a list below the sentences
    command: str = ""
    tab: int | None = None  # a period; its chapter shows the sections of one at a time
    design: str = ""  # likewise the title of an AWE design, where there are several

    @property
    def finding(self) -> str:
        return paragraph(self.sentences)

    @property
    def drawn(self) -> list[Chart]:
        """The charts that have data, since empty axes would look like a result of zero."""
        return [chart for chart in self.charts if chart.figure.data]

    @property
    def text(self) -> str:
        """The section as the terminal shows it, without its charts and note."""
        lines = [self.heading, fill(self.finding, TEXT_WIDTH, break_on_hyphens=False)]
        return "\n".join(filter(None, [*lines, *map(table_text, self.tables)]))


def table_text(table: pd.DataFrame, most_rows: int = _MOST_TERMINAL_ROWS) -> str:
    if table.empty:
        return ""
    text = table.head(most_rows).to_string(index=False, max_colwidth=_WIDEST_TERMINAL_CELL)
    more = len(table) - most_rows
    return text + (f"\n... and {more:,} more rows" if more > 0 else "")


@dataclass(frozen=True)
class Verdict:
    """The answer of a study, for the first screen of its page and the end of the terminal."""

    headline: str  # without a full stop
    sentences: Sequence[str]  # at most three
    table: pd.DataFrame  # of text, rounded for reading
    chart: Chart | None = None  # there is none without a break-even cost


@dataclass(frozen=True)
class KeyFigure:
    value: str
    unit: str
    label: str


@dataclass(frozen=True)
class Opening:
    """The top of a page, which is also the summary in a notebook."""

    title: str
    subtitle: str = ""
    key_figures: Sequence[KeyFigure] = ()
    answers: Mapping[str, Sequence[str]] = field(default_factory=dict)  # paragraphs by topic
    warnings: Sequence[str] = ()
    verdict: Verdict | None = None  # where there is one it leads, and the answers fold away


@dataclass(frozen=True)
class Page:
    opening: Opening
    chapters: Mapping[str, Sequence[Section]]  # by heading; an empty one is left out
    introductions: Mapping[str, str] = field(default_factory=dict)  # of chapters, by heading
    folded: Collection[str] = ()  # the headings of the chapters that are closed at first
    what_if: Sequence[Mapping[str, object]] = ()  # the curves of that control, if the page has it

    @property
    def charts(self) -> dict[str, Chart]:
        """The charts in the page's order, by names that any file system tells apart."""
        sections = (section for chapter in self.chapters.values() for section in chapter)
        verdict = self.opening.verdict
        charts = [verdict.chart] if verdict and verdict.chart else []
        charts += [chart for section in sections for chart in section.drawn]
        counts, named = Counter(chart.name for chart in charts), dict[str, Chart]()
        endings = identifiers(chart.of for chart in charts)
        for chart in charts:
            ending = f"-{endings[chart.of]}" if chart.of and counts[chart.name] > 1 else ""
            named[unused(chart.name + ending.lower(), named)] = chart
        return named

    @property
    def figures(self) -> dict[str, go.Figure]:
        return {name: chart.figure for name, chart in self.charts.items()}
