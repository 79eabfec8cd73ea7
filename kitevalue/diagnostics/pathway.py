"""What a pathway assumes and what calls for a second look, beyond the notes of each period."""

from collections.abc import Callable, Mapping
from typing import TypeVar

from kitevalue.inputs.loading import Inputs
from kitevalue.inputs.overrides import dotted
from kitevalue.schema.scenario import AwePlant

Period = TypeVar("Period")


def over_periods(periods: Mapping[int, Period], notes: Callable[[Period], list[str]]) -> list[str]:
    """Give each note once, and name its periods unless it holds in all."""
    years: dict[str, list[str]] = {}
    for year, period in periods.items():
        for text in dict.fromkeys(notes(period)):
            years.setdefault(text, []).append(str(year))
    return [
        text if len(named) == len(periods) else f"In {', '.join(named)}: {text}"
        for text, named in years.items()
    ]


def pathway_warnings(inputs: Inputs) -> list[str]:
    pathway, overridden = inputs.scenario.pathway, inputs.source.document.overridden
    assert pathway is not None
    notes = []
    for key in overridden:
        years = [year for year in sorted(pathway.changes) if key in dotted(pathway.changes[year])]
        if years:
            notes.append(
                f"The change of {key} gives way to that of the pathway in {years[0]}; to change it "
                f"from then on too, set pathway.changes.{years[0]}.{key}."
            )
    if pathway.foresight == "myopic" and inputs.scenario.plants(AwePlant):
        notes.append(
            "With myopic foresight, the break-even cost is still what AWE earns over its life. A "
            "myopic planner builds it at what its first period pays, which is "
            "at_first_prices_meur_per_mw in vintage_values.csv."
        )
    return notes


def pathway_assumptions(inputs: Inputs) -> list[str]:
    pathway = inputs.scenario.pathway
    assert pathway is not None
    how = "each in turn, with no foresight" if pathway.foresight == "myopic" else "all at once"
    weather = "The network weighs them" if inputs.network else "The same weather stands for each"
    notes = [
        f"The periods begin in {', '.join(map(str, pathway.periods))}, and the last ends with "
        f"{pathway.end_year - 1}. They are planned {how}. {weather}, and "
        "plant stands in all of a period if it stands in its first year."
    ]
    if pathway.co2_budget_t is not None:
        notes.append(f"All years together may emit {pathway.co2_budget_t:,.10g} t of CO₂.")
    for name in inputs.scenario.plants(AwePlant):
        notes.append(
            f"Each vintage of '{name}' is valued with none built in any other period, and with no "
            "limit on its growth."
        )
        if outlasting := [
            str(year)
            for year, period in inputs.periods.items()
            if year + period.scenario.technologies[name].life_years > pathway.end_year
        ]:
            notes.append(
                f"Built in {', '.join(outlasting)}, '{name}' outlasts the pathway. Its earnings "
                f"from {pathway.end_year} on are extrapolated as the mean of its modelled years."
            )
    return notes
