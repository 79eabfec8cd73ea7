"""A region's technologies as parts of a PyPSA network."""

from dataclasses import replace
from functools import singledispatch
from typing import Any

import numpy as np

from kitevalue.exports.pypsa.draft import Draft, add_spill, unlimited, up_to
from kitevalue.exports.pypsa.sizes import Size, add_rating, add_size, limit_growth, vintages_of
from system_model.features.offshore import connection_eur_per_mw_year
from system_model.inputs import PowerSystem
from system_model.technologies import Hydro, Solar, Storage, Technology, Thermal, Wind

# A technology's capacity in MW, as the sum of factor x p_nom over parts of one component.
Capacity = dict[str, Any]


def add_plant(draft: Draft, place: str) -> None:
    system, region, firm = draft.system, draft.system.regions[place], []
    capacities = {}
    for name, plant in region.technologies.items():
        capacities[name] = _add_parts(plant, draft, place, name)
        limit_growth(draft, place, name, plant)
        if plant.firm_share:
            firm.append(capacities[name] | {"firm_share": plant.firm_share})

    _share_land(draft, place, capacities)
    if (margin := system.policy.firm_margin) is not None and firm:
        needed_mw = (1 + margin) * float(region.series["demand_mw"].max())
        draft.add_extra("firm_margin", region=place, needed_mw=needed_mw, plant=firm)


def _share_land(draft: Draft, place: str, capacities: dict[str, Capacity]) -> None:
    """Limit the land of technologies that compete for a class. One alone has its own limits."""
    region = draft.system.regions[place]
    if not (plants := region.of_kind(Wind)):
        return
    for names, part in region.land_uses().values():
        for k, area_km2 in enumerate(region.series["area_km2"].to_numpy().tolist()):
            rivals = [name for name in names if k in capacities[name]["classes"]]
            km2_per_mw = {
                generator: 1 / plants[name].usable_density_mw_per_km2
                for name in rivals
                for generator in capacities[name]["classes"][k]
            }
            if len(rivals) > 1:
                draft.add_extra("shared_land", area_km2=part * area_km2, km2_per_mw=km2_per_mw)


@singledispatch
def _add_parts(plant: Technology, draft: Draft, place: str, name: str) -> Capacity:
    """Add a plant's parts. A kind that has registered none is a plain generator, and is named."""
    draft.omissions.append(f"what sets '{name}' in {place} apart from a plain generator")
    return _capacity("Generator", _generators(draft, _power(draft, place, name)))


@_add_parts.register
def _solar(plant: Solar, draft: Draft, place: str, name: str) -> Capacity:
    factor = draft.system.regions[place].series["solar_factor"].to_numpy()
    return _capacity("Generator", _generators(draft, _power(draft, place, name), p_max_pu=factor))


def _capacity(component: str, mw_per_p_nom: dict[str, float]) -> Capacity:
    return {"component": component, "mw_per_p_nom": mw_per_p_nom}


def _power(draft: Draft, place: str, name: str) -> Size:
    system = draft.system
    plant = system.regions[place].technologies[name]
    return Size(
        (place, name, "power"),
        plant.standing_mw,
        plant.capacity_range_mw,
        plant.life_years,
        plant.annuity_eur_per_mw_year(system.interest_rate),
        1e3 * (plant.fom_eur_per_kw_year + system.smoothing_eur_per_kw_year.get(name, 0)),
    )


def _generators(draft: Draft, size: Size, ending: str = "", **changes: Any) -> dict[str, float]:
    place, name, _ = size.key
    plant = draft.system.regions[place].technologies[name]
    attributes = {"bus": place, "carrier": name, "marginal_cost": plant.running_cost_eur_per_mwh}
    return add_size(draft, "Generator", f"{place} {name}{ending}", size, **attributes | changes)


@_add_parts.register
def _wind(plant: Wind, draft: Draft, place: str, name: str) -> Capacity:
    """Add generators for each open class.

    AWE with a forced energy must run, so its output is before curtailment; a spill takes what is
    not needed.
    """
    region, point, label = draft.system.regions[place], draft.point, f"{place} {name}"
    connection = connection_eur_per_mw_year(region, name, draft.system.interest_rate).to_numpy()
    existing_mw, power = region.existing_wind_mw(name).to_numpy(), _power(draft, place, name)
    has_forced_energy = name == point.awe and point.awe_mw is None
    must_run = has_forced_energy and draft.period == point.period
    needs_own_spill = has_forced_energy and draft.systems[point.period].has_negative_price
    bus = _add_spilling_bus(draft, place, name) if needs_own_spill else place
    classes = {}
    for k, area_km2 in enumerate(region.open_area_km2(name).to_numpy().tolist()):
        size = replace(
            power,
            key=(place, name, k),
            existing=float(existing_mw[k]),
            limits=(float(existing_mw[k]), area_km2 * plant.usable_density_mw_per_km2),
            annuity_eur=power.annuity_eur + float(connection[k]),
            may_be_built=name != point.awe or draft.period == point.period,
        )
        if area_km2 or vintages_of(draft, size.key, draft.period):
            factor, draw = region.wind_factor(name)[k].to_numpy(), region.wind_draw(name)[k]
            least = 0.0 - draw.to_numpy() if draw.any() else 0.0
            output = {"p_max_pu": factor + least, "p_min_pu": least + factor if must_run else least}
            # PyPSA would credit the running cost for what is drawn.
            credit_eur = plant.running_cost_eur_per_mwh * float(region.annual(draw))
            size = replace(size, upkeep_eur=size.upkeep_eur + credit_eur)
            classes[k] = _generators(draft, size, f" {k + 1}", bus=bus, **output)
    least_mw, most_mw = power.limits
    total = {"type": "tech_capacity_expansion_limit", "carrier_attribute": name, "bus": bus}
    if plant.min_build_mw:
        draft.add("GlobalConstraint", f"{label} least", sense=">=", constant=least_mw, **total)
    if plant.max_build_mw is not None:
        draft.add("GlobalConstraint", f"{label} most", sense="<=", constant=most_mw, **total)
    generators = {generator: 1.0 for of_class in classes.values() for generator in of_class}
    return _capacity("Generator", generators) | {"classes": classes}


def _add_spilling_bus(draft: Draft, place: str, name: str) -> str:
    """Give plant that must run a bus from which it can spill, where its region may not."""
    carrier = draft.carrier("AC")
    bus = draft.lasting("Bus", place, name, carrier=carrier)
    add_spill(draft, bus)
    draft.add("Link", bus, bus0=bus, bus1=place, carrier=carrier, **unlimited())
    return bus


@_add_parts.register
def _thermal(plant: Thermal, draft: Draft, place: str, name: str) -> Capacity:
    price = draft.system.policy.co2_price_eur_per_t or 0
    # PyPSA holds a fuel's parameters in its carrier, which regions can share only if they agree.
    is_shared = all(_has_one_fuel(system, name) for system in draft.systems.values())
    carrier = name if is_shared else draft.carrier(place, name)
    draft.fuels[draft.period][carrier] = _per_mwh_fuel(plant)
    generators = _generators(
        draft,
        _power(draft, place, name),
        carrier=carrier,
        efficiency=plant.efficiency,
        marginal_cost=plant.running_cost_eur_per_mwh + price * plant.co2_t_per_mwh,
    )
    step_hours = float(draft.system.first_region.series["duration_hours"][0])
    for generator in generators if plant.cycles else ():
        draft.add_extra(
            "cycling",
            generator=generator,
            min_load=plant.min_load,
            start_steps=plant.start_steps(step_hours),
            start_eur_per_mw=plant.start_eur_per_mw + price * plant.start_co2_t_per_mw,
            idle_eur_per_mwh=plant.part_load_eur_per_mwh + price * plant.part_load_co2_t_per_mwh,
            start_co2_t_per_mw=plant.start_co2_t_per_mw,
            idle_co2_t_per_mwh=plant.part_load_co2_t_per_mwh,
        )
    return _capacity("Generator", generators)


def _has_one_fuel(system: PowerSystem, name: str) -> bool:
    plants = [region.of_kind(Thermal).get(name) for region in system.regions.values()]
    fuels = [_per_mwh_fuel(plant) for plant in plants if plant is not None]
    return all(fuel == fuels[0] for fuel in fuels)


def _per_mwh_fuel(plant: Thermal) -> dict[str, float]:
    return {
        "co2_emissions": plant.co2_t_per_mwh * plant.efficiency,
        "non_renewable": (1 - plant.renewable_share) * plant.efficiency,
    }


@_add_parts.register
def _hydro(plant: Hydro, draft: Draft, place: str, name: str) -> Capacity:
    region, label = draft.system.regions[place], f"{place} {name}"
    assert region.reservoir is not None
    capacity_mw, size_mwh = region.reservoir.capacity_mw, region.reservoir.size_mwh
    water = store_bus(draft, place, name)
    inflow = up_to(region.series["inflow_mw"].to_numpy())
    draft.add("Generator", f"{label} inflow", bus=water, carrier=name, **inflow)
    draft.add("Store", label, bus=water, carrier=name, e_nom=size_mwh, **draft.cyclic)
    size = replace(_power(draft, place, name), limits=(capacity_mw, capacity_mw))
    turbine = {"bus0": water, "bus1": place, "carrier": name}
    links = add_size(draft, "Link", label, size, **turbine, marginal_cost=plant.vom_eur_per_mwh)
    return _capacity("Link", links)


def store_bus(draft: Draft, place: str, name: str) -> str:
    return draft.lasting("Bus", place, name, carrier=name)


@_add_parts.register
def _storage(plant: Storage, draft: Draft, place: str, name: str) -> Capacity:
    label, rate = f"{place} {name}", draft.system.interest_rate
    bus, efficiency = store_bus(draft, place, name), plant.discharge_efficiency
    energy = Size(
        (place, name, "energy"),
        plant.existing_mwh,
        _limits(plant.existing_mwh, plant.max_build_mwh),
        plant.size_life_years,
        plant.size_annuity_eur_per_mwh_year(rate),
        1e3 * plant.fom_eur_per_kwh_year,
        is_power=False,
    )
    level = {"standing_loss": plant.self_discharge_per_hour, **draft.cyclic}
    stores = add_size(draft, "Store", label, energy, bus=bus, carrier=name, **level)
    charge = {"bus0": place, "bus1": bus, "carrier": name, "efficiency": plant.charge_efficiency}
    discharge = {"bus0": bus, "bus1": place, "carrier": name, "efficiency": efficiency}
    discharge["marginal_cost"] = plant.vom_eur_per_mwh * efficiency
    power = _power(draft, place, name)
    if plant.has_charger:
        charger = Size(
            (place, name, "charger"),
            plant.existing_charge_mw,
            _limits(plant.existing_charge_mw, plant.max_build_charge_mw),
            plant.charger_life_years,
            plant.charger_annuity_eur_per_mw_year(rate),
            1e3 * plant.charge_fom_eur_per_kw_year,
            is_power=False,
        )
        add_size(draft, "Link", f"{label} charge", charger, **charge)
        power = replace(power, per_nominal=efficiency)
        links = add_size(draft, "Link", f"{label} discharge", power, **discharge)
        capacity = _capacity("Link", links)
    else:
        ratings, generators = add_rating(draft, power, place, name)
        ways = ("charge", charge, 1.0), ("discharge", discharge, efficiency)
        for (way, ends, drawn), rating in zip(ways, ratings, strict=True):
            rated = {"bus2": rating, "efficiency2": -drawn}
            draft.add("Link", f"{label} {way}", **ends, **rated, **unlimited())
        capacity = _capacity("Generator", generators)
    return capacity | {"firm_mw_per_mwh": dict.fromkeys(stores, efficiency / plant.firm_hours)}


def _limits(existing: float, most_built: float | None) -> tuple[float, float]:
    return existing, existing + (np.inf if most_built is None else most_built)
