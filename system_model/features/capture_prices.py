"""What each technology earns for its energy at the region's prices p.

    capture price = sum_t h g_t p_t / sum_t h g_t
    value factor  = capture price / the mean of p over time

Wind or solar plant that gives nothing gets the figures of a first megawatt, on the windiest land.
Any other plant that gives nothing has none.
"""

import numpy as np
import xarray as xr

from system_model.features.balance import prices_eur_per_mwh, used_generation_mw
from system_model.ledger import RegionLedger, Results
from system_model.solution import Solution

_NEGLIGIBLE = 1e-7  # of the demand of all regions
ZERO_PRICE_EUR_PER_MWH = 0.01  # an interior point leaves a price of zero below this


def read_region(ledger: RegionLedger, solution: Solution) -> Results:
    hours, prices = np.array(ledger.whole.steps.annual_hours), prices_eur_per_mwh(ledger, solution)
    output_mw = used_generation_mw(ledger, solution)[0].data
    is_idle = output_mw @ hours <= _NEGLIGIBLE * ledger.whole.demand_mwh
    for row, (name, plant) in enumerate(ledger.region.technologies.items()):
        if is_idle[row]:
            runs = prices > plant.running_cost_eur_per_mwh - ZERO_PRICE_EUR_PER_MWH
            output_mw[row] = runs * ledger.first_mw.get(name, 0)
    energy_mwh, mean_price = output_mw @ hours, np.average(prices, weights=hours)
    capture = output_mw @ (hours * prices) / np.where(energy_mwh > 0, energy_mwh, np.nan)
    factor = capture / (mean_price if mean_price > ZERO_PRICE_EUR_PER_MWH else np.nan)
    return {
        "capture_price_eur_per_mwh": xr.Variable("technology", capture),
        "value_factor": xr.Variable("technology", factor),
    }
