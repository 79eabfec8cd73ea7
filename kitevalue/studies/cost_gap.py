"""A designed farm's bottom-up cost against what AWE may cost.

The farm's own LCOE is for its own site and interest rate. To compare like with like, its bill is
spread at AWE's cost of capital over the hours of the capacity that the MSV adds. The smoothing
storage is left out of it, since the value is already net of that.
"""

from itertools import product

import numpy as np
import pandas as pd

from kitevalue.inputs.loading import Inputs
from kitevalue.runtime.notes import Notes
from kitevalue.schema.scenario import AwePlant
from kitevalue.studies.study import Case, Run, Study, Tables, Valuation
from system_model.parameters import capital_recovery_factor
from system_model.valuation.curves import at_targets


def _require_priced_farms(inputs: Inputs, _notes: Notes) -> list[Case]:
    for period, name in product(inputs.each, inputs.scenario.plants(AwePlant)):
        farm = period.farms.get(name)
        if farm is None or not farm.plan.cost.has_price_for(farm.plan.unit):
            fix = "give its farm a cost.unit_eur" if farm else "give it a `farm`, like jutland"
            raise inputs.source.document.error(
                ["study", "cost_gap"], f"'{name}' has no bottom-up cost; {fix}"
            )
    return []


def _tables(run: Run, valuation: Valuation) -> Tables:
    sweep, msv = valuation.sweep, valuation.msv
    prepared = run.prepared.in_period(sweep.vintage)
    summary, farm = prepared.farms[sweep.awe].summary, prepared.inputs.farms[sweep.awe]
    bill = summary["cost"]
    annuity = capital_recovery_factor(sweep.cost_of_capital, farm.plan.cost.life_years)
    capital_eur = bill["capital_eur"] - bill["capital_items_eur"].get("storage", 0)
    yearly_eur = bill["yearly_eur"] - bill["yearly_items_eur"].get("new_storage", 0)
    eur_per_mw_year = (annuity * capital_eur + yearly_eur) / summary["rated_power_mw"]
    cost_meur_per_mw = eur_per_mw_year / sweep.annuity / 1e6

    def along(name: str) -> np.ndarray:
        return np.broadcast_to(msv.get(name, np.nan), msv["share"].shape)

    shares, lcoe = msv["share"].to_numpy(), eur_per_mw_year / along("added_full_load_hours")
    points = at_targets(valuation.break_even, shares)
    allowed, reached = (
        np.asarray(points.get(name, np.nan)) for name in ("cost_meur_per_mw", "awe_share")
    )
    table = pd.DataFrame(
        {
            "technology": sweep.awe,
            "share": shares,
            "status": msv["status"].to_numpy(),
            "farm_lcoe_eur_per_mwh": bill["lcoe_eur_per_mwh"],
            "lcoe_eur_per_mwh": lcoe,
            "allowed_lcoe_eur_per_mwh": along("allowed_lcoe_eur_per_mwh"),
            "gap_eur_per_mwh": lcoe - along("allowed_lcoe_eur_per_mwh"),
            "cost_meur_per_mw": cost_meur_per_mw,
            "break_even_meur_per_mw": allowed,
            "gap_meur_per_mw": cost_meur_per_mw - allowed,
            "break_even_share": reached,
        }
    )
    return {"cost_gap": table}


STUDY = Study("cost_gap", ("cost_gap",), _require_priced_farms, per_design=_tables)
