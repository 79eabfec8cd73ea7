"""Both curves, at shares or at capacities; in full, or in brief for studies of many systems."""

import numpy as np
import pandas as pd
import xarray as xr

from system_model.parameters import Asked
from system_model.valuation.break_even import break_even_curve, break_even_points
from system_model.valuation.marginal_value import msv_at_capacities, msv_curve, msv_points
from system_model.valuation.points import Progress, silent
from system_model.valuation.sweep import AweSweep

_MSV = ["system_cost_eur", "awe_capacity_mw", "msv_meur_per_mw", "allowed_lcoe_eur_per_mwh"]
_BREAK_EVEN = {
    "cost_meur_per_mw": "break_even_meur_per_mw",
    "allowed_capex_meur_per_mw": "break_even_capex_meur_per_mw",
    "awe_share": "break_even_share",
}
COLUMNS = ["share", "status", *_MSV, *_BREAK_EVEN.values(), "note"]


def both_curves(
    sweep: AweSweep, asked: Asked, step: float, progress: Progress
) -> tuple[xr.Dataset, xr.Dataset]:
    """Give the MSV by `share`, and the break-even cost by `point`."""
    by_share = asked.target == "share"
    # All points at once, so that no worker waits for the last point of the first curve.
    points = msv_points(sweep, asked.amounts, step) if by_share else []
    points += break_even_points(sweep, asked)
    sweep.points(points, f"MSV and break-even cost of {sweep.awe}", progress)
    break_even = break_even_curve(sweep, asked, progress)
    if by_share:
        return msv_curve(sweep, asked.amounts, step, progress), break_even
    return msv_at_capacities(sweep, break_even), break_even


def at_targets(break_even: xr.Dataset, shares: np.ndarray) -> xr.Dataset:
    """Pick the point that each share of the MSV led to; NaN for a share beyond the land's limit."""
    asked = break_even.dropna("point", subset=["target_share"]).swap_dims(point="target_share")
    return asked.reindex(target_share=shares)


def value_table(sweep: AweSweep, asked: Asked, step: float | None) -> pd.DataFrame:
    """Tabulate both curves, with a row for each amount. Without a `step` the MSV is left out."""
    table = empty_table(asked, "land_limit", sweep.land_note(asked.target))
    held = [row for row, amount in enumerate(asked.amounts) if sweep.holds(amount, asked.target)]
    if not held:
        return table
    within = Asked(asked.target, [asked.amounts[row] for row in held])
    if step is None and asked.target == "share":
        msv, break_even = None, break_even_curve(sweep, within, silent)
    else:
        msv, break_even = both_curves(sweep, within, step or 0, silent)
        for name in ("share", *_MSV):
            table.loc[held, name] = np.asarray(msv.get(name, np.nan))
    for name, column in _BREAK_EVEN.items():
        table.loc[held, column] = np.asarray(break_even.get(name, np.nan))
    for name in ("status", "note"):
        table.loc[held, name] = (break_even if msv is None else msv)[name].to_numpy()
    return table


def empty_table(asked: Asked, status: str, note: str) -> pd.DataFrame:
    table = pd.DataFrame(np.nan, range(len(asked.amounts)), COLUMNS)
    table["share" if asked.target == "share" else "awe_capacity_mw"] = np.array(
        asked.amounts, float
    )
    return table.assign(status=status, note=note)
