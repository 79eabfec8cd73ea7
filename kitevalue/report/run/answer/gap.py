"""What AWE is thought to cost, what it may cost, and the gap between the two."""

from collections.abc import Iterator
from typing import Any

from kitevalue.report.run.answer.cost import om_costs
from kitevalue.report.run.view import Design, RunView
from kitevalue.report.standing import COST, GAP
from kitevalue.report.wording import by_vintage, capitalised, listed, names_by_text

ALLOWED = "break_even_allowed_lcoe_eur_per_mwh"
_BASES = {"farm": "the modelled bill of its farm", "stated": "its stated costs"}


def of_a_design(design: Design) -> Iterator[str]:
    if not (row := design.cost_gap):
        return
    gap = f"{abs(row[GAP]):,.1f} €/MWh"
    verdict = (
        f"does not compete, by a gap of {gap}" if row[GAP] > 0 else f"competes, with {gap} to spare"
    )
    yield (
        f"{capitalised(_place(design, row))}, {design.label} {verdict}: it may cost "
        f"{row[ALLOWED]:z,.1f} €/MWh, and by {_BASES[row['cost_basis']]} it costs {row[COST]:,.1f}."
    )
    upkeep = "the farm's O&M" if row["cost_basis"] == "farm" else f"an O&M of {om_costs(design)}"
    left = row["allowed_capex_meur_per_mw"]
    yield (
        f"After {upkeep}, over {row['life_years']:g} years, "
        f"{f'{left:.2f} M€/MW is' if round(left, 2) > 0 else 'nothing is'} left for a capital cost "
        f"of {row['capex_meur_per_mw']:,.2f} M€/MW."
    )


def of_vintages(results: RunView, name: str) -> Iterator[str]:
    designs = {year: one for year, one in results.vintages[name].items() if one.cost_gap}
    terms = names_by_text(
        (year, f"{_place(design, row)}, and by {_BASES[row['cost_basis']]}")
        for year, design in designs.items()
        if (row := design.cost_gap)
    )
    for term, years in terms.items():
        rows = {year: designs[year].cost_gap or {} for year in years}
        gaps = by_vintage({year: f"{row[GAP]:+z,.1f}" for year, row in rows.items()}, "€/MWh")
        cost, allowed = (
            listed((f"{row[column]:z,.1f}" for row in rows.values()), most=None)
            for column in (COST, ALLOWED)
        )
        yield f"{capitalised(term)}, the cost gap of {results.label(name)} is {gaps}."
        yield f"It costs {cost} €/MWh, may cost {allowed}, and competes where the gap is negative."


def _place(design: Design, row: dict[str, Any]) -> str:
    scale = design.results.scale
    return scale.where(row["break_even_share" if scale.column == "share" else scale.column])
