"""The designs in the order of their allowed LCOE, which does not depend on how they are rated."""

import pandas as pd

from kitevalue.report.run.view import Design, RunView
from kitevalue.report.tables import Columns, rounded
from kitevalue.report.wording import listed, span

_COLUMNS: Columns = {
    "technology": ("first MW of", ""),
    "allowed_lcoe": ("allowed LCOE €/MWh", ",.1f"),
    "lcoe": ("cost €/MWh", ",.1f"),
    "gap": ("gap", "+,.1f"),
    "rating": ("a unit's rating", ""),
    "break_even": ("break-even M€/MW", ".2f"),
    "sites": ("by site", ""),
}
_BASES = {"generator": "generator", "cycle_mean": "cycle mean", "nameplate": "nameplate"}


def ranking_sentence(results: RunView) -> str:
    if not (ranked := results.ranked_designs):
        if any(design.first_megawatt for design in results.designs):
            return "These results lack the allowed LCOE that ranks designs; a new run has it."
        return f"To rank the designs, ask for a {results.scale.noun} of 0 too."
    ranking = listed(
        (f"{design.label} ({design.allowed_lcoe_eur_per_mwh:z,.1f})" for design in ranked), None
    )
    return (
        f"By the allowed LCOE of the first megawatt, in €/MWh, the order is {ranking}. A "
        "ranking per megawatt would mostly reflect how each is rated."
    )


def ranking_table(results: RunView) -> pd.DataFrame:
    """Tabulate the first megawatt of each design, best first. Empty columns are left out."""
    table = pd.DataFrame(map(_row, results.ranked_designs)).dropna(axis=1, how="all")
    return rounded(table, {key: column for key, column in _COLUMNS.items() if key in table})


def _row(design: Design) -> dict[str, object]:
    assert design.first_megawatt is not None
    gap, sites = design.cost_gap or {}, design.site_values_meur_per_mw
    basis = _BASES.get(design.rating_basis or "")
    return {
        "technology": design.title,
        "allowed_lcoe": design.allowed_lcoe_eur_per_mwh,
        "lcoe": gap.get("break_even_lcoe_eur_per_mwh"),
        "gap": gap.get("break_even_gap_eur_per_mwh"),
        "rating": f"{design.rating_kw:,.4g} kW {basis}" if design.rating_kw and basis else None,
        "break_even": design.first_megawatt["break_even_meur_per_mw"],
        "sites": span(sites, ".2f") if len(sites) > 1 else None,
    }
