"""Published estimates of what AWE costs, beside what it may cost."""

from collections.abc import Iterator, Mapping

import pandas as pd

from kitevalue.inputs.costs import published_awe_costs
from kitevalue.report.page import Section
from kitevalue.report.run.view import Design, RunView
from kitevalue.report.tables import Columns, rounded, with_period
from kitevalue.report.wording import by_vintage, capitalised, paragraph, span
from system_model.parameters import capital_recovery_factor

_COLUMNS: Columns = {
    "set": ("cost set", ""),
    "entry": ("entry", ""),
    "year": ("for the year", ".0f"),
    "price_year": ("price year", ""),
    "capex_eur_per_kw": ("capital €/kW", ",.0f"),
    "fom_eur_per_kw_year": ("fixed O&M €/kW a year", ",.0f"),
    "life_years": ("life in years", "g"),
    "cost_meur_per_mw": ("with fixed O&M M€/MW", ".2f"),
}
_ORIGINS = {"awe-hopeful": "The industry's hopes", "awe-bottom-up": "Bottom-up estimates"}
_NOTE = (
    "The cost with fixed O&M is on the scale of the break-even cost: an estimate's yearly cost, "
    "over its own life, is discounted over the life of this design, both at this design's cost of "
    "capital. It leaves out any O&M per MWh, which the break-even cost must cover too. Price years "
    "are not converted. The estimates are those bundled with kitevalue for this design's "
    "placement; docs/cost-sets.md has their sources, and says which figures are assumed."
)


def published_costs(results: RunView) -> Iterator[Section]:
    for name, vintages in results.vintages.items():
        valued = {period: design for period, design in vintages.items() if design.headline}
        if not valued:
            continue
        table = pd.concat(map(estimates, valued.values()), ignore_index=True)
        if table.empty:
            continue
        if results.periods:
            table = _once_each(table, results.periods)
        yield Section(
            f"Published costs beside the value of {results.label(name)}",
            [
                *_ranges(table),
                _break_even(results.label(name), valued),
                "The estimates are of other machines, whose megawatt gives other energy than that "
                f"of {results.label(name)}. So they show the order of size, and not whether any "
                "of them competes.",
            ],
            tables=[
                rounded(
                    table.sort_values("set", ascending=False, kind="stable"),
                    with_period(table, "built in", _COLUMNS),
                )
            ],
            note=_NOTE,
            design=results.tab_of(name),
        )


def _once_each(table: pd.DataFrame, periods: list[int]) -> pd.DataFrame:
    """Give an estimate one row for all the periods in which it is the same."""
    alike = table.groupby(list(_COLUMNS), sort=False, dropna=False)["period"]
    built = alike.transform(", ".join).replace(", ".join(map(str, periods)), "any")
    return table.assign(period=built).drop_duplicates(list(_COLUMNS))


def _ranges(table: pd.DataFrame) -> Iterator[str]:
    for cost_set, origin in _ORIGINS.items():
        if len(rows := table[table["set"] == cost_set]):
            costs = span(rows["cost_meur_per_mw"], ".2f")
            when = ", depending on the year" if rows["year"].nunique() > 1 else ""
            yield f"{origin} come to {costs} M€/MW with fixed O&M{when}."


def _break_even(label: str, vintages: Mapping[int | None, Design]) -> str:
    """State the break-even cost at each vintage's lowest point."""
    places: dict[str, dict[int | None, str]] = {}
    for period, design in vintages.items():
        point, scale = design.headline[0], design.results.scale
        place = scale.where(point[scale.column])
        places.setdefault(place, {})[period] = f"{point['break_even_meur_per_mw']:z.2f}"
    return paragraph(
        f"{capitalised(place)}, {label} breaks even at {by_vintage(costs, 'M€/MW')}."
        for place, costs in places.items()
    )


def estimates(design: Design) -> pd.DataFrame:
    """Put the published costs for a design's placement and year on its scale."""
    period = design.results.manifest.get("period")
    table = published_awe_costs(period)
    table = table[table["placement"] == design.plant.placement]
    annuities = [
        capital_recovery_factor(design.cost_of_capital, life) for life in table["life_years"]
    ]
    yearly_eur_per_kw = table["capex_eur_per_kw"] * annuities + table["fom_eur_per_kw_year"]
    return table.assign(
        **({"period": str(period)} if period else {}),
        cost_meur_per_mw=yearly_eur_per_kw / design.annuity / 1e3,
    )
