"""Wind classes at sea, and what it costs to connect a class to the grid.

    s_ik = 0                    where the placement of technology i is not that of class k
    cost += sum_ik CRF_i connection_k (s_ik - existing_ik)

The system pays for the connection of forced AWE too, so AWE's value is net of it.
"""

import xarray as xr

from system_model.inputs import Region
from system_model.ledger import RegionLedger
from system_model.technologies import Wind


def add_region(ledger: RegionLedger) -> None:
    region, whole = ledger.region, ledger.whole
    for name in region.of_kind(Wind):
        costs = connection_eur_per_mw_year(region, name, whole.system.interest_rate).to_numpy()
        for k, area_km2 in enumerate(region.open_area_km2(name).to_numpy()):
            size = whole.sizes[ledger.name, name, k]
            size.annuities_eur["connection"] = float(costs[k])
            if not area_km2:
                size.variable.setub(0)


def connection_eur_per_mw_year(region: Region, name: str, interest_rate: float) -> xr.DataArray:
    plant = region.technologies[name]
    per_eur = plant.annuity(1, interest_rate, plant.life_years)
    return per_eur * region.per_class("connection_eur_per_kw")
