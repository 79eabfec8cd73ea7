"""The firm capacity that one more MW of AWE, turbines or solar plant replaces, along the curve."""

import pandas as pd

from kitevalue.pipeline.effort import Effort
from kitevalue.studies.study import Run, Study, Tables, Valuation
from system_model.valuation.capacity_credit import capacity_credits

_SIZES = (
    *("capacity_mw", "wind_capacity_mw", "link_capacity_mw"),
    *("storage_size_mwh", "charge_capacity_mw"),
)


def _tables(run: Run, valuation: Valuation) -> Tables:
    settings, sweep, msv = run.scenario.study.capacity_credit, valuation.sweep, valuation.msv
    assert settings is not None
    if "capacity_mw" not in msv:
        return {}
    solved = msv.dropna("share", subset=["system_cost_eur"])
    shares, sizes = solved["share"].data, solved[[name for name in _SIZES if name in solved]]
    jobs = [
        (sweep.system, sizes.sel(share=share, drop=True), settings.unserved_share, sweep.solver)
        for share in shares
    ]
    size_bytes = Effort.of(run.scenario, sweep.system.first_region.series).process_bytes
    label, tables = f"capacity credit of {sweep.awe}", {}
    run.progress(label, 0, len(jobs))
    for number, table in run.runner.map_cached(
        "credits", capacity_credits, jobs, bytes_each=size_bytes
    ):
        labels = {"awe_technology": sweep.awe, "share": shares[number]}
        labels["awe_capacity_mw"] = solved["awe_capacity_mw"].data[number]
        tables[number] = pd.DataFrame(labels, table.index).join(table)
        run.progress(label, len(tables), len(jobs))

    run.notes.assume(
        f"The capacity credit is at {100 * settings.unserved_share:g} % of demand unserved. "
        "Thermal plant never fails, markets always deliver, and stores are run with perfect "
        "foresight."
    )
    if len(run.scenario.time.weather_years) < 2:
        run.notes.warn(
            "The capacity credit rests on the few tightest hours of one weather year, which is a "
            "thin basis; give several time.weather_years before you quote it."
        )
    return {"capacity_credit": pd.concat(tables[number] for number in sorted(tables))}


STUDY = Study("capacity_credit", ("capacity_credit",), per_design=_tables)
