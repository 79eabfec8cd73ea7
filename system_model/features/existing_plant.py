"""Plant that exists, and limits on what is added to it.

    existing_i + least build_i <= s_i <= existing_i + most build_i

Existing plant has no capital cost, but pays its O&M. Wind plant exists in its classes and takes
their land. A store's size and its charger are treated as its power is.
"""

import pyomo.environ as pyo

from system_model.ledger import Expression, RegionLedger
from system_model.technologies import Storage, Wind


def add_region(ledger: RegionLedger) -> None:
    region, block = ledger.region, ledger.block
    block.build_limits = pyo.ConstraintList()

    def hold(name: str, limits: dict[str, Expression]) -> None:
        for description, row in limits.items():
            ledger.limit(f"{description} of '{name}'", block.build_limits.add(row))

    for name, plant in region.technologies.items():
        limits = build_limits(
            block.capacity[name], plant.standing_mw, plant.min_build_mw, plant.max_build_mw, "mw"
        )
        hold(name, limits)
    for name, store in region.of_kind(Storage).items():
        size = block.storage_size[name]
        hold(name, build_limits(size, store.existing_mwh, 0, store.max_build_mwh, "mwh"))
        if store.has_charger:
            sizes_mw = store.existing_charge_mw, 0, store.max_build_charge_mw
            hold(name, build_limits(block.charge_capacity[name], *sizes_mw, "charge_mw"))
    for name, plant in region.of_kind(Wind).items():
        if plant.standing_mw:
            rows = [
                block.build_limits.add(-block.wind_capacity[name, k] <= -existing_mw)
                for k, existing_mw in enumerate(region.existing_wind_mw(name).to_numpy().tolist())
            ]
            ledger.limit(f"the existing capacity of '{name}' in its classes", *rows)


def build_limits(
    size: Expression, existing: float, least: float, most: float | None, unit: str
) -> dict[str, Expression]:
    """Write the rows that limit a size, each described by the keys that set it."""
    rows = {}
    if existing or least:
        keys = {f"existing_{unit}": existing, f"min_build_{unit}": least}
        named = " and ".join(f"{key} ({value:,g})" for key, value in keys.items() if value)
        rows[f"the {named}"] = -size <= -(existing + least)
    if most is not None:
        rows[f"the greatest size ({existing + most:,g}; max_build_{unit})"] = (
            size <= existing + most
        )
    return rows
