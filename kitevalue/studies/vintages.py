"""What AWE may cost by the period in which it is built, and in which periods it earns that."""

import numpy as np
import pandas as pd

from kitevalue.inputs.loading import Inputs
from kitevalue.studies.study import Run, Study, Tables, Valuation, tabulate
from system_model.valuation.vintage import VintageSweep

_VALUES = {
    "awe_capacity_mw": "awe_capacity_mw",
    "cost_meur_per_mw": "break_even_meur_per_mw",
    "allowed_capex_meur_per_mw": "allowed_capex_meur_per_mw",
    "annual_value_eur_per_mw": "annual_value_eur_per_mw",
    "awe_share": "share",
    "target_share": "target_share",
    "status": "status",
}
_EARNINGS = {
    "awe_capacity_mw": "awe_capacity_mw",
    "period_value_eur_per_mw_year": "value_eur_per_mw_year",
    "period_delivered_mwh": "delivered_mwh",
    "period_revenue_eur": "revenue_eur",
}


def _is_asked(inputs: Inputs) -> bool:
    return bool(inputs.periods)


def _tables(_run: Run, valuation: Valuation) -> Tables:
    sweep, curve = valuation.sweep, valuation.break_even
    assert isinstance(sweep, VintageSweep)
    values = tabulate(curve, ["point"], list(_VALUES)).drop(columns="point").rename(columns=_VALUES)
    values.insert(0, "technology", sweep.awe)
    by_period, life_years = curve.get("period_value_eur_per_mw_year"), sweep.plant.life_years
    first = np.nan if by_period is None else by_period.sel(operating_period=sweep.vintage).data
    tables = {
        "vintage_values": values.assign(
            at_first_prices_meur_per_mw=first / sweep.annuity / 1e6,
            stated_capex_meur_per_mw=sweep.plant.capex_eur_per_kw / 1e3 or np.nan,
            life_years=life_years,
            modelled_years=min(life_years, sweep.pathway.end_year - sweep.vintage),
        )
    }
    if by_period is not None:
        earnings = tabulate(curve, ["point", "operating_period"], list(_EARNINGS))
        earnings = earnings.rename(columns=_EARNINGS).dropna().drop(columns="point")
        weights = pd.Series(sweep.standing) / sum(sweep.standing.values())
        earnings.insert(0, "awe_capacity_mw", earnings.pop("awe_capacity_mw"))
        earnings.insert(0, "technology", sweep.awe)
        tables["vintage_earnings"] = earnings.assign(
            weight=earnings["operating_period"].map(weights)
        )
    return tables


STUDY = Study(
    "vintages", ("vintage_values", "vintage_earnings"), per_design=_tables, is_asked=_is_asked
)
