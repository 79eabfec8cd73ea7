"""The costs of one unit in IEA Wind Task 48's reference economic model (Joshi and Trevisi 2024).

It prices no launch system and no cables. With sigma the stress of the tether's fibres in GPa and
< > a mean over the year, the yearly replacements are:

    soft kite   <F / max F> / its life at full load
    tether      the larger of bending, (2/3) <cycles a year / 10^(6.5 - 2.6 sigma)>,
                and creep, <10^(2.4 sigma³ - 8.3 sigma² + 11.2 sigma - 5.2)>
"""

import numpy as np

from awe_profiles.farm.climate import HOURS_PER_YEAR
from awe_profiles.farm.cost.bill import Bill, Duty
from awe_profiles.farm.unit import Hardware
from awe_profiles.validated import NonNegative, Positive, Validated

_FIBRE_SHARE, _COATING, _HIGHEST_STRESS_GPA = 0.85, 1.1, 1.5
_STEEL_KG_PER_M3, _DRUM_MARGINS = 7850, 1.21
_AUXILIARY_KW = 1  # the generator on board a pumping wing


class Task48Prices(Validated):
    soft_wing_eur_per_m2: NonNegative = 53
    """A soft wing."""
    soft_wing_life_years: Positive = 0.57
    """Its life at full load."""
    soft_avionics_eur: NonNegative = 30_000
    """Its avionics."""
    rigid_wing_eur_per_kg: NonNegative = 250
    """A rigid wing, by its mass."""
    rigid_wing_eur_per_m2: NonNegative = 200
    """A rigid wing, by its area, on top of that."""
    rigid_avionics_eur: NonNegative = 150_000
    """Its avionics."""
    tether_eur_per_kg: NonNegative = 80
    """A tether."""
    conducting_tether_eur_per_kg: NonNegative = 200
    """A tether that carries the power."""
    drum_eur_per_kg: NonNegative = 7
    """The drum."""
    gearbox_eur_per_kw: NonNegative = 70
    """The gearbox, by the machine's power."""
    generator_eur_per_kw: NonNegative = 120
    """The generator, by the machine's power."""
    converter_eur_per_kw: NonNegative = 100
    """The converters, by the machine's plus the peak power."""
    site_eur_per_kw: NonNegative = 40
    """Preparing the site, by the peak power."""
    foundation_eur_per_kw: NonNegative = 55
    """The foundation, by the peak power."""
    installation_eur_per_kw: NonNegative = 40
    """The installation, by the peak power."""
    removal_eur_per_kw: NonNegative = 20
    """The removal, by the peak power."""
    upkeep_eur_per_kw_year: NonNegative = 60
    """Operation and maintenance, without new wings and tethers."""


def task48_bill(prices: Task48Prices, hardware: Hardware, duty: Duty, life_years: float) -> Bill:
    machine_kw, peak_kw = hardware.machine_power_kw, duty.peak_power_kw
    soft, pumping = hardware.wing == "soft", hardware.generation == "ground"
    rigid_eur = (
        prices.rigid_wing_eur_per_kg * hardware.wing_mass_kg
        + prices.rigid_wing_eur_per_m2 * hardware.wing_area_m2
    )
    tether_eur_per_kg = prices.tether_eur_per_kg if pumping else prices.conducting_tether_eur_per_kg
    auxiliary_kw = _AUXILIARY_KW if pumping else 0
    capital = {
        "wing": prices.soft_wing_eur_per_m2 * hardware.wing_area_m2 if soft else rigid_eur,
        "avionics": prices.soft_avionics_eur if soft else prices.rigid_avionics_eur,
        "tether": tether_eur_per_kg * _COATING * _FIBRE_SHARE * hardware.tether_mass_kg,
        "drum": prices.drum_eur_per_kg * _drum_kg(hardware),
        "gearbox": prices.gearbox_eur_per_kw * machine_kw if pumping else 0.0,
        "generators": prices.generator_eur_per_kw * (machine_kw + auxiliary_kw),
        "converters": prices.converter_eur_per_kw * (machine_kw + peak_kw),
        "site": prices.site_eur_per_kw * peak_kw,
        "foundation": prices.foundation_eur_per_kw * peak_kw,
        "installation": prices.installation_eur_per_kw * peak_kw,
        "removal": prices.removal_eur_per_kw * peak_kw,
    }
    load = duty.shares @ duty.tension_n / hardware.max_tension_n
    tethers = _tethers_per_year(hardware, duty)
    yearly = {
        "new_wings": capital["wing"] * load / prices.soft_wing_life_years if soft else 0.0,
        "new_tethers": capital["tether"] * tethers if tethers * life_years >= 1 else 0.0,
        "upkeep": prices.upkeep_eur_per_kw_year * peak_kw,
    }
    return Bill(capital, yearly)


def _drum_kg(hardware: Hardware) -> float:
    tether_m = hardware.tether_diameter_m
    drum_m, wall_m = 100 * tether_m, 3 * np.pi * tether_m / 4
    volume_m3 = wall_m * (drum_m - wall_m) * hardware.tether_length_m * tether_m / drum_m
    return _DRUM_MARGINS * _STEEL_KG_PER_M3 * volume_m3


def _tethers_per_year(hardware: Hardware, duty: Duty) -> float:
    flying = duty.tension_n > 0
    fibres_m2 = _FIBRE_SHARE * np.pi * hardware.tether_diameter_m**2 / 4
    stress_gpa = np.minimum(duty.tension_n[flying] / fibres_m2 / 1e9, _HIGHEST_STRESS_GPA)
    creep = duty.shares[flying] @ 10 ** np.polyval([2.4, -8.3, 11.2, -5.2], stress_gpa)
    if duty.period_s is None:
        return float(creep)
    cycles = 3600 * HOURS_PER_YEAR / duty.period_s[flying]
    bending = 2 / 3 * duty.shares[flying] @ (cycles / 10 ** (6.5 - 2.6 * stress_gpa))
    return float(max(creep, bending))
