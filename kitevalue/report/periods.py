"""The sections of several periods, joined so that each says which period it is of."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

from kitevalue.report.page import Section

BUILT_IN, IN = "built in", "in"  # a value is that of a vintage, and a system that of one period


def of_periods(sections: Mapping[int, Sequence[Section]], preposition: str) -> Iterator[Section]:
    """Give sections once if they are the same in all periods, and else under a tab for each."""
    first, *others = sections.values()
    if others and all(_content(other) == _content(first) for other in others):
        for section in first:
            yield replace(section, heading=f"{section.heading}, {preposition} any period")
        return
    has_tabs = sum(map(bool, sections.values())) > 1
    for period, found in sections.items():
        for section in found:
            charts = [
                replace(
                    chart,
                    name=f"{chart.name}-{period}",
                    caption=f"{preposition.capitalize()} {period}: {chart.caption}",
                )
                for chart in section.charts
            ]
            heading = f"{section.heading}, {preposition} {period}"
            yield replace(section, heading=heading, charts=charts, tab=period if has_tabs else None)


def _content(sections: Sequence[Section]) -> list[object]:
    return [
        (
            replace(section, charts=(), tables=(), sentences=section.finding),
            [table.to_csv() for table in section.tables],
            [chart.figure.to_json() for chart in section.charts],
        )
        for section in sections
    ]
