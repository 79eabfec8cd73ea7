"""The strike price, the premium and the budget that a capacity of AWE needs."""

import pandas as pd

from kitevalue.inputs.loading import Inputs
from kitevalue.runtime.notes import Notes
from kitevalue.schema.scenario import AwePlant
from kitevalue.studies.earnings import record_earnings
from kitevalue.studies.study import Case, Run, Study, Tables, Valuation, require_stated_costs
from system_model.valuation.points import Point
from system_model.valuation.support import support

_NOTABLE_RENT = 0.02  # of the strike price


def check_support(inputs: Inputs, _notes: Notes) -> list[Case]:
    if (settings := inputs.scenario.study.support) is None:
        return []
    require_stated_costs(inputs.each, "support")
    for one in inputs.each:
        for name, plant in one.scenario.plants(AwePlant).items():
            if (settings.contract_years or 0) > plant.life_years:
                raise inputs.source.document.error(
                    ["study", "support", "contract_years"],
                    f"'{name}' lasts only {plant.life_years:g} years; give that many at most",
                )
    return []


def _tables(run: Run, valuation: Valuation) -> Tables:
    settings, sweep = run.scenario.study.support, valuation.sweep
    assert settings is not None
    row = support(sweep, settings.capacity_mw, settings.contract_years, run.progress)
    if row["status"] == "ok":  # the sweep still has this point
        (point,) = sweep.points([Point("capacity", settings.capacity_mw)], "", run.progress)
        record_earnings(run, sweep, point)
    run.notes.assume(
        "Support is paid on the energy that is delivered, at real prices. It covers capital, O&M, "
        "the connection and any smoothing, but no rent for land and no tax."
    )
    if run.scenario.pathway and float(row["contract_years"]) < sweep.plant.life_years:
        run.notes.assume(
            "Plant that stands in several periods may earn its cost in any of them, so the prices "
            "of one period can be open within a range. So can the strike price of a contract that "
            "is shorter than AWE's life; its break-even cost is not."
        )
    rent, strike = float(row["land_rent_eur_per_mwh"]), float(row["strike_price_eur_per_mwh"])
    if rent > _NOTABLE_RENT * strike:
        run.notes.warn(
            f"'{sweep.awe}' takes land that other plant would use, and its strike price covers no "
            "rent for that; land_rent_eur_per_mwh in support.csv says how much more it would need."
        )
    return {"support": pd.DataFrame([{"technology": sweep.awe} | row])}


STUDY = Study("support", ("support",), check_support, per_design=_tables)
