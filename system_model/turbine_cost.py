"""A turbine's cost on the scale of the MSV, which is the bar that AWE must clear."""

from system_model.inputs import PowerSystem
from system_model.technologies import capital_recovery_factor


def turbine_cost_meur_per_mw(system: PowerSystem, turbine: str, life_years: float) -> float:
    """Capital plus discounted O&M over AWE's life, at the land's mean full-load hours."""
    plant = system.technologies[turbine]
    hours = float(system.full_load_hours(turbine).weighted(system.series["area_km2"]).mean())
    annual = plant.fixed_cost_eur_per_mw_year(system.interest_rate) + plant.vom_eur_per_mwh * hours
    return annual / capital_recovery_factor(system.interest_rate, life_years) / 1e6
