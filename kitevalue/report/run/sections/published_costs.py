"""Published estimates of what AWE costs, beside what it may cost."""

from collections.abc import Iterator

import pandas as pd

from kitevalue.inputs.costs import published_awe_costs
from kitevalue.report.page import Section
from kitevalue.report.run.view import Design, RunView
from kitevalue.report.tables import Columns, rounded, with_period
from system_model.parameters import capital_recovery_factor

_COLUMNS: Columns = {
    "set": ("cost set", ""),
    "entry": ("entry", ""),
    "year": ("for the year", ".0f"),
    "price_year": ("price year", ""),
    "capex_eur_per_kw": ("capital €/kW", ",.0f"),
    "fom_eur_per_kw_year": ("fixed O&M €/kW a year", ",.0f"),
    "life_years": ("life years", "g"),
    "cost_meur_per_mw": ("with fixed O&M M€/MW", ".2f"),
    "break_even_meur_per_mw": ("break-even M€/MW", ".2f"),
}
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
        table = pd.concat(_estimates(design, period) for period, design in valued.items())
        if table.empty:
            continue
        columns = with_period(table, "built in", _COLUMNS)
        if table["place"].nunique() == 1:
            place = table["place"].iloc[0]
        else:
            place, columns = "at its lowest point", columns | {"place": ("point", "")}
        yield Section(
            f"Published costs beside the value of '{name}'",
            [
                f"These are published estimates of AWE's cost, beside the break-even cost {place}.",
                "They are of other machines, whose megawatt gives other energy than that of "
                f"'{name}'. So they show the order of size, and not whether any of them competes.",
            ],
            tables=[rounded(table, columns)],
            note=_NOTE,
        )


def _estimates(design: Design, period: int | None) -> pd.DataFrame:
    table, point, scale = published_awe_costs(period), design.headline[0], design.results.scale
    table = table[table["placement"] == design.plant.placement]
    annuities = [
        capital_recovery_factor(design.cost_of_capital, life) for life in table["life_years"]
    ]
    yearly_eur_per_kw = table["capex_eur_per_kw"] * annuities + table["fom_eur_per_kw_year"]
    return table.assign(
        **({"period": period} if period else {}),
        cost_meur_per_mw=yearly_eur_per_kw / design.annuity / 1e3,
        break_even_meur_per_mw=point["break_even_meur_per_mw"],
        place=scale.where(point[scale.column]),
    )
