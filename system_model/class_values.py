"""What one more MW of a wind technology is worth in each class: exact, from the duals.

value_k = sum_t w h price_t G_kt - land rent_k / density - smoothing cost
        = full-load hours x mean price + profile value - land rent per MW - smoothing cost

The smoothing is the only fixed cost that the forced technology has in the system.
"""

import xarray as xr

from system_model.inputs import PowerSystem
from system_model.technologies import Wind, capital_recovery_factor


def class_values(system: PowerSystem, solution: xr.Dataset, name: str) -> xr.Dataset:
    """The annual value per class, its parts, and the break-even cost that it pays for."""
    plant, price = system.of_kind(Wind)[name], solution["price_eur_per_mwh"]
    revenue = system.annual(system.wind_factor(name) * price)
    energy = system.full_load_hours(name) * system.annual(price) / system.annual_hours.sum()
    rent = solution["land_rent_eur_per_km2"] / plant.usable_density_mw_per_km2
    smoothing = xr.full_like(rent, plant.fixed_cost_eur_per_mw_year(system.interest_rate))
    value = revenue - rent - smoothing
    annuity = capital_recovery_factor(system.interest_rate, plant.life_years)
    return xr.Dataset(
        {
            "energy_value_eur_per_mw_year": energy,
            "profile_value_eur_per_mw_year": revenue - energy,
            "land_rent_eur_per_mw_year": rent,
            "smoothing_cost_eur_per_mw_year": smoothing,
            "class_value_eur_per_mw_year": value,
            "class_break_even_meur_per_mw": value / annuity / 1e6,
        }
    )
