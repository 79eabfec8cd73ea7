"""What each solved capacity of AWE earns. The report finds its support at any cost from that."""

import xarray as xr

from kitevalue.studies.study import Run
from system_model.valuation.support import for_all_eur
from system_model.valuation.sweep import AweSweep


def record_earnings(run: Run, sweep: AweSweep, point: xr.Dataset) -> None:
    """Add a point to the manifest's `earnings`, if it has new AWE that delivers energy."""
    records = run.records.setdefault("earnings", [])
    if point["status"] != "ok" or not point["awe_capacity_mw"] > 0:
        return
    by_age = sweep.earnings(point)
    if by_age[0].delivered_mwh > 0:
        parts = ("connection_cost", "smoothing_cost", "land_rent")
        records.append(
            {
                "technology": sweep.awe,
                "period": sweep.vintage,
                "capacity_mw": float(point["awe_capacity_mw"]),
                **{f"{part}_eur_per_year": for_all_eur(point, part) for part in parts},
                "by_age": [years._asdict() for years in by_age],
            }
        )
