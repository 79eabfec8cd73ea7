"""A farm's results in words, rounded for reading."""

from typing import Any

from kitevalue.report.wording import amount, listed

_VERDICTS = {"clear": "passed", "collision": "FAILED", "undecided": "UNDECIDED"}


def farm_facts(summary: dict[str, Any]) -> dict[str, str]:
    collision, smoothing, cost = (summary[key] for key in ("collision", "smoothing", "cost"))
    has_year = summary["energy_mwh"] is not None
    facts = {
        "Units": f"{summary['units']:,}, rated at {amount(summary['rated_power_mw'], 'W')} in all",
        "Land": f"{summary['land_km2']:.3g} km², at {summary['density_mw_per_km2']:.3g} MW/km²",
        "Mean power" if has_year else "Power": (
            f"{amount(summary['power_mw'], 'W')}, or {summary['mean_power_w_per_m2']:.3g} W/m²"
        ),
        "Wake loss": f"{summary['wake_loss']:.1%} of {amount(summary['gross_power_mw'], 'W')}",
        "Capacity factor": f"{summary['capacity_factor']:.1%} of the rating",
    }
    if summary["capacity_factor_of_peak"] > summary["capacity_factor"] + 5e-4:
        facts["Capacity factor"] += f", {summary['capacity_factor_of_peak']:.1%} of the peak power"
    masses = summary.get("power_per_mass", {})  # the results of earlier releases have none
    for key, label in (("airborne", "Per airborne mass"), ("whole", "Per whole mass")):
        if mass := masses.get(key):
            facts[label] = _per_mass(mass)
    if has_year:
        facts["Delivered energy"] = f"{amount(summary['delivered_energy_mwh'], 'Wh')} a year"
    if summary["revenue_eur"] is not None:
        facts["Revenue"] = f"{summary['revenue_eur']:,.0f} € a year"
    if summary["closest_m"] is not None:
        facts["Collision check"] = (
            f"{_VERDICTS[collision['status']]}; stations are {summary['closest_m']:,.0f} m or more "
            "apart"
        )
    facts["Cables"] = f"{summary['cable_m'] / 1e3:,.1f} km"
    if flight := (summary["search"] or {}).get("flight"):
        facts["Best flight"] = ", ".join(f"{key} {value:.4g}" for key, value in flight.items())
    if smoothing:
        before, after = (smoothing[stage]["storage_kwh"] for stage in ("in_phase", "mistimed"))
        shifts = f" with {smoothing['phases']} phase shifts, {amount(before / 1e3, 'Wh')} without"
        facts["Smoothing storage"] = amount(after / 1e3, "Wh") + (
            "" if smoothing["phases"] == "none" else shifts
        )
        if loss_mw := smoothing["period_loss_mw"]:
            facts["Keeping one period"] = f"costs {loss_mw / summary['power_mw']:.2%} of the power"
    if cost:
        facts["Capital"] = f"{cost['capital_eur_per_kw']:,.0f} €/kW"
        if cost["lcoe_eur_per_mwh"] is not None:
            facts["LCOE"] = f"{cost['lcoe_eur_per_mwh']:,.1f} €/MWh"
    return facts


def _per_mass(mass: dict[str, Any]) -> str:
    rated, alone, in_farm, unit_kg = (
        f"{float(f'{mass[key]:.{digits}g}'):,.10g}"
        for key, digits in (
            ("rated_w_per_kg", 3),
            ("gross_w_per_kg", 3),
            ("w_per_kg", 3),
            ("unit_kg", 4),
        )
    )
    return (
        f"{in_farm} W/kg, {alone} without wakes, {rated} rated; {unit_kg} kg of "
        f"{listed(mass['parts'])}"
    )


def farm_text(summary: dict[str, Any]) -> str:
    """Summarise a farm for the terminal."""
    rows = (f"  {label:<18} {text}" for label, text in farm_facts(summary).items())
    return "\n".join(["", summary["title"], *rows])
