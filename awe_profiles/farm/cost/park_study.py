"""The costs of a soft pumping kite in a park, after Faggiani and Schmehl (2018).

The study prints its laws but not their constants. So each item is the printed cost of its 100 m²
unit, times the law's ratio to that unit.
"""

from awe_profiles.farm.cost.bill import Bill, Duty
from awe_profiles.farm.unit import Hardware
from awe_profiles.validated import NonNegative, Validated

REFERENCE = Hardware("soft", "ground", 100, 48, 1500, 0.012, 122.8, 32_400, 100, 60)
REFERENCE_SPACING_M, REFERENCE_ENERGY_MWH, REFERENCE_UNITS = 100, 283.824, 49
CABLE_ITEMS = ("electrical_connections", "cable_installation", "cable_removal")
PRINTED_CABLE_EUR = 6_555_000.0


class ParkPrices(Validated):
    """Costs of one reference unit and, from `transport_eur` on, of a park of 49 units."""

    electrical_machines_eur: NonNegative = 15_000
    """The generator and motor of the study's 100 m² unit."""
    drum_eur: NonNegative = 3_200
    """Its drum."""
    power_electronics_eur: NonNegative = 2_300
    """Its power electronics."""
    transformer_eur: NonNegative = 4_200
    """Its transformer."""
    tether_handling_eur: NonNegative = 9_000
    """Its tether handling."""
    cover_frame_eur: NonNegative = 300
    """Its cover and frame."""
    launch_and_landing_eur: NonNegative = 4_800
    """Its launch and landing system."""
    kite_eur: NonNegative = 22_000
    """Its kite."""
    kite_control_unit_eur: NonNegative = 3_000
    """Its kite's control unit."""
    tether_eur: NonNegative = 9_000
    """Its tether, which is assumed to be 1,500 m long."""
    electrical_connections_eur: NonNegative = 23_000
    """Its connections, at an assumed spacing of 100 m."""
    controls_eur: NonNegative = 3_000
    """Its controls."""
    consumables_eur_per_year: NonNegative = 17_000
    """Its consumables."""
    maintenance_eur_per_year: NonNegative = 4_000
    """Its maintenance."""
    insurance_eur_per_year: NonNegative = 1_300
    """Its insurance."""
    land_lease_eur_per_year: NonNegative = 300
    """The lease of its land."""
    transport_eur: NonNegative = 196_000
    """The transport of 49 units."""
    civil_works_eur: NonNegative = 241_000
    """Their civil works."""
    # As printed, the two cable rows are 70 % of all capital and miss the study's own total.
    cable_installation_eur: NonNegative = PRINTED_CABLE_EUR / 10
    """The laying of their cables, at a tenth of the printed figure."""
    farm_design_eur: NonNegative = 55_000
    """The design of their farm."""
    unit_removal_eur: NonNegative = 241_000
    """Their removal. The figure repeats another row of the study, and may be a copying error."""
    cable_removal_eur: NonNegative = PRINTED_CABLE_EUR / 10
    """The removal of their cables, likewise, at a tenth of the printed figure."""


def park_bill(prices: ParkPrices, hardware: Hardware, duty: Duty, spacing_m: float) -> Bill:
    """Price one unit, with its share of the park's costs."""

    def ratio(name: str) -> float:
        return float(getattr(hardware, name) / getattr(REFERENCE, name))

    def priced(factors: dict[str, float], ending: str = "eur") -> dict[str, float]:
        return {item: getattr(prices, f"{item}_{ending}") * by for item, by in factors.items()}

    area, mass, machine = ratio("wing_area_m2"), ratio("wing_mass_kg"), ratio("machine_power_kw")
    tether = ratio("tether_diameter_m") ** 2 * ratio("tether_length_m")
    spacing, energy = spacing_m / REFERENCE_SPACING_M, duty.energy_mwh / REFERENCE_ENERGY_MWH
    parts = {
        "electrical_machines": ratio("tether_diameter_m") ** 0.6 * machine,
        "drum": tether,
        "power_electronics": machine,
        "transformer": ratio("nameplate_kw"),
        "tether_handling": ratio("max_tension_n") ** 0.5,
        "cover_frame": machine**0.85,
        "launch_and_landing": mass * area**0.5,
        "kite": area**0.75,
        "kite_control_unit": (1 + area**0.5) / 2,
        "tether": tether,
        "electrical_connections": spacing,
        "controls": machine**0.2,
    }
    park = {
        "transport": machine,
        "civil_works": spacing,
        "cable_installation": spacing**0.5,
        "farm_design": ratio("nameplate_kw"),
        "unit_removal": mass,
        "cable_removal": spacing,
    }
    parts_eur = priced(parts)
    yearly = {
        "consumables": (parts_eur["kite"] + parts_eur["tether"]) / 31_000,
        "maintenance": (1 + energy) / 2,
        "insurance": sum(parts_eur.values()) / 98_800,
        "land_lease": energy,
    }
    park_eur = priced({item: by / REFERENCE_UNITS for item, by in park.items()})
    return Bill(parts_eur | park_eur, priced(yearly, "eur_per_year"))
