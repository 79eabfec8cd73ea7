"""What is built, as extendable parts: one in a year that stands alone, or one for each vintage.

A vintage keeps its costs and life, and is operated as its technology is in the current period. All
constraints on dispatch are in proportion to capacity, so the vintages together act as one plant.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np

from kitevalue.errors import InputError
from kitevalue.exports.pypsa.draft import Draft, add_spill, unlimited
from system_model.ledger import SizeKey
from system_model.technologies import Asset

_CONNECTIONS = ("bus", "bus0", "bus1", "carrier")  # which PyPSA cannot change from step to step


@dataclass(frozen=True)
class Size:
    """A capacity or a store's size in one period. Costs are a year, for each MW or MWh of ours."""

    key: SizeKey
    existing: float
    limits: tuple[float, float]  # on all that stands, with what exists
    life_years: float
    annuity_eur: float
    upkeep_eur: float
    per_nominal: float = 1.0  # MW of ours to PyPSA's one
    is_power: bool = True  # whether it is the asset's capacity, or a part of that
    may_be_built: bool = True  # in this period


@dataclass(frozen=True)
class Vintage:
    period: int
    size: Size
    component: str
    name: str


def add_size(
    draft: Draft, component: str, name: str, size: Size, **attributes: Any
) -> dict[str, float]:
    """Add a size, and give the parts that stand for it now, each with its `per_nominal`."""
    if draft.period is not None:
        return _add_vintage(draft, draft.period, component, name, size, attributes)
    draft.sunk_eur += size.existing * size.annuity_eur
    costs = extendable(component, size.annuity_eur + size.upkeep_eur, size.limits, size.per_nominal)
    return {draft.add(component, name, **attributes, **costs): size.per_nominal}


def extendable(
    component: str, eur_a_year: float, limits: tuple[float, float], per_nominal: float = 1.0
) -> dict[str, Any]:
    """Give the attributes of an extendable part.

    What exists is in p_nom_min and never in p_nom, whose cost PyPSA's versions treat differently.
    """
    nominal = "e_nom" if component == "Store" else "p_nom"
    return {
        f"{nominal}_extendable": True,
        "capital_cost": eur_a_year * per_nominal,
        f"{nominal}_min": limits[0] / per_nominal,
        f"{nominal}_max": limits[1] / per_nominal,
    }


def vintages_of(draft: Draft, key: SizeKey, period: int | None) -> list[Vintage]:
    """List the vintages of a size that have been drafted so far and stand in a period."""
    return [
        vintage
        for vintage in draft.vintages
        if vintage.size.key == key
        and draft.parts[vintage.component][vintage.name].stands_in(period)
    ]


def _add_vintage(
    draft: Draft, period: int, component: str, name: str, size: Size, attributes: dict[str, Any]
) -> dict[str, float]:
    static = {key: attributes[key] for key in (*_CONNECTIONS, *draft.cyclic) if key in attributes}
    operation = {key: value for key, value in attributes.items() if key not in static}
    earlier = vintages_of(draft, size.key, period)
    _require_same_connections(draft, earlier, component, static)

    least, most = (max(limit - size.existing, 0.0) for limit in size.limits)
    bounds = (0.0 if earlier else least), (most if size.may_be_built else 0.0)
    costs = extendable(component, size.annuity_eur + size.upkeep_eur, bounds, size.per_nominal)
    life = {"build_year": period, "lifetime": float(size.life_years)}
    new = draft.add_static(component, f"{name} {period}", **static, **costs, **life)
    draft.vintages.append(Vintage(period, size, component, new))
    standing = {one.name: one.size.per_nominal for one in vintages_of(draft, size.key, period)}
    for sense, limit in ((">=", least), ("<=", most)):
        if earlier and limit != (0 if sense == ">=" else np.inf):
            row = {"component": component, "factors": dict(standing), "sense": sense}
            draft.add_extra("capacity_limits", **row, constant=limit)

    if size.existing:  # a part for each period, since it pays the O&M of the current one
        fixed = extendable(component, size.upkeep_eur, (size.existing,) * 2, size.per_nominal)
        standing[draft.add(component, f"{name} existing", **static, **fixed)] = size.per_nominal
    for part, per_nominal in standing.items():
        # A link is sized at its input, and keeps its output where its efficiency changes.
        ratio = per_nominal / size.per_nominal
        rescaled = {} if ratio == 1 else {"p_max_pu": ratio}
        draft.parts[component][part].operation[period] = operation | rescaled
    return standing


def _require_same_connections(
    draft: Draft, earlier: list[Vintage], component: str, static: dict[str, Any]
) -> None:
    for vintage in earlier:
        part = draft.parts[vintage.component][vintage.name]
        if vintage.component != component or not static.items() <= part.static.items():
            raise InputError(
                f"'{vintage.size.key[1]}' changes its kind, its charger or its regions in "
                f"{draft.period}, which PyPSA cannot do with what is built in {vintage.period}; "
                "give it another name from then on, or use --format lp"
            )


def limit_growth(draft: Draft, place: str, name: str, asset: Asset) -> None:
    """Limit what is built now by what stood in the period before. A link's `place` is empty.

    PyPSA's own limit differs: it is on all regions, and relative to what was last built.
    """
    if draft.period is None or (asset.max_growth_mw, asset.max_relative_growth) == (None, None):
        return
    earlier = [year for year in draft.systems if year is not None and year < draft.period]
    before, relative = max(earlier, default=draft.period), asset.max_relative_growth or 0
    most_mw, factors = asset.max_growth_mw or 0, {}
    for vintage in draft.vintages:
        size = vintage.size
        if size.key[:2] != (place, name) or not size.is_power:
            continue
        if vintage.period == before:
            most_mw += relative * size.existing
        if vintage.period == draft.period:
            component, factors[vintage.name] = vintage.component, size.per_nominal
        elif vintage in vintages_of(draft, size.key, before):
            factors[vintage.name] = -relative * size.per_nominal
    if any(factor > 0 for factor in factors.values()):
        row = {"component": component, "factors": factors, "sense": "<="}
        draft.add_extra("growth_limits", **row, constant=most_mw)


def add_rating(draft: Draft, size: Size, *words: str) -> tuple[list[str], dict[str, float]]:
    """Add one capacity for both ways of a link or store. Give each way's bus, and the generators.

    The two links draw from one bus as much as they carry. This limits their sum, which costs
    nothing where surplus can be spilled. At negative prices it can pay to use both ways at once, so
    each then has a bus of its own, to which the whole capacity is passed on.
    """
    carrier = draft.carrier("rating")
    bus = draft.lasting("Bus", *words, "rating", carrier=carrier)
    generators = add_size(draft, "Generator", bus, size, bus=bus, carrier=carrier)
    if not draft.system.has_negative_price:
        return [bus, bus], generators
    ways = [draft.lasting("Bus", *words, "rating", way, carrier=carrier) for way in ("1", "2")]
    draft.add("Link", bus, bus0=bus, bus1=ways[0], bus2=ways[1], carrier=carrier, **unlimited())
    for way in ways:
        add_spill(draft, way)
    return ways, generators
