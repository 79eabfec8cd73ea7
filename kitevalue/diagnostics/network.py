"""What limits the answer in a user's network, and what is assumed of it."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from kitevalue.inputs.loading import Inputs
from kitevalue.inputs.missing_files import named_files
from kitevalue.inputs.network.assets import COMPONENTS, PLANT, sorted_assets
from kitevalue.inputs.network.buses import listed
from kitevalue.inputs.network.loading import NetworkInputs
from kitevalue.readers.network import PypsaNetwork, quiet_pypsa
from kitevalue.schema.network import LAND_KEYS
from kitevalue.schema.scenario import AwePlant, Scenario
from system_model.features.capture_prices import ZERO_PRICE_EUR_PER_MWH
from system_model.steps import HOURS_PER_YEAR, year_weight

_KNOWN_CONSTRAINTS = (
    *("primary_energy", "operational_limit", "tech_capacity_expansion_limit"),
    *("transmission_volume_expansion_limit", "transmission_expansion_cost_limit"),
)
_LONGEST_STEP_HOURS = 3
_NOTABLE_SHEDDING = 0.05  # of AWE's value
_SAME_OBJECTIVE = 1e-4  # relative
_RULES = "pass the rule as extra_functionality to kitevalue.run"


def network_warnings(inputs: Inputs) -> Iterator[str]:
    scenario, network = inputs.scenario, inputs.network
    assert network is not None
    yield from _of_time(network)
    yield from _of_plant(network)
    yield from _of_land(scenario, network)
    if inputs.rules is None:
        yield from _of_solve_scripts(scenario, network.network)
    for entry, _ in named_files(scenario):
        if entry.repeat:
            yield (
                f"The year in {entry.file} is laid on the snapshots from "
                f"{network.snapshots.timeline}. If that is another year, AWE's wind is unrelated "
                "to the network's own wind and load, which usually overstates its value."
            )
    for name, plant in scenario.plants(AwePlant).items():
        if plant.capex_eur_per_kw and not (plant.fom_eur_per_kw_year or plant.vom_eur_per_mwh):
            yield (
                f"'{name}' has a capital cost but no O&M, and takes none from the network's "
                f"turbines. Unless its capital cost includes O&M, give technologies.{name}."
                "fom_eur_per_kw_year; IEA Wind Task 48 assumes 60."
            )
    carriers = network.network.generators["carrier"]
    for name in scenario.technologies.keys() & set(carriers):
        yield (
            f"The network has '{name}' already. It stays, and is counted with the new in "
            "capacity.csv."
        )


def _of_time(inputs: NetworkInputs) -> Iterator[str]:
    snapshots, steps = inputs.snapshots, inputs.snapshots.timeline.duration_hours
    hours, weighted = steps.sum(), snapshots.weight_hours.sum()
    if hours < 0.99 * HOURS_PER_YEAR:
        span = f"{hours / 24:.3g} days" if hours > 48 else f"{hours:g} hours"
        yield (
            f"The snapshots cover only {span}, from {snapshots.timeline}, and are stretched to a "
            "year. AWE's value is that of this weather and this season, and may be far from a "
            "year's."
        )
    if not np.isclose(year_weight(weighted), 1):
        yield (
            f"The snapshots' weights add up to {weighted:g} hours, so the objective is multiplied "
            f"by {year_weight(weighted):.4g} to give a year. That holds if the capital costs are "
            "for those hours too, as PyPSA-Eur scales them."
        )
    if (step_hours := float(np.median(steps))) > _LONGEST_STEP_HOURS:
        yield (
            f"Snapshots of {step_hours:g} h flatten the peaks of demand and the lulls of wind, "
            "which can move AWE's value by a third either way."
        )


def _of_plant(inputs: NetworkInputs) -> Iterator[str]:
    assets = sorted_assets(inputs.network, inputs.electric)
    extendable = {
        component: table[(table["role"] == PLANT) & table[f"{COMPONENTS[component][0]}_extendable"]]
        for component, table in assets.items()
    }
    if not len(extendable.get("Generator", ())):
        subject = "No generator" if any(map(len, extendable.values())) else "No plant"
        yield (
            f"{subject} is extendable, so this is a short-run value: AWE saves fuel, but takes the "
            "place of no new generator. It may lie far above or below the cost of other new wind."
        )
    if count := sum(len(component.committables) for component in inputs.network.components):
        yield (
            f"The unit commitment of {count:,} assets is linearised, since whole numbers have no "
            "prices. A unit may then be partly on, so the system is more flexible than it is."
        )


def _of_land(scenario: Scenario, inputs: NetworkInputs) -> Iterator[str]:
    turbines = inputs.turbines[inputs.turbines["p_nom_extendable"]]
    if len(shared := inputs.turbines["wind_class"].unique()):
        area_km2 = inputs.series["area_km2"].loc[shared]
        if len(unlimited := inputs.sites.loc[shared[np.isinf(area_km2)], "bus"]):
            yield (
                f"The turbines at {listed(list(unlimited))} have no p_nom_max, so AWE has no limit "
                "there."
            )
    if inputs.period and (turbines.groupby("wind_class")["build_year"].nunique() > 1).any():
        yield (
            "A bus's land is the sum of the p_nom_max of all its turbines that stand. If each "
            "vintage notes the whole potential, that is too much."
        )


def _of_solve_scripts(scenario: Scenario, network: PypsaNetwork) -> Iterator[str]:
    """Warn of rules that PyPSA-Eur and PyPSA-Earth add as they solve, and that no file holds."""
    links, generators = network.links, network.generators
    if (links["carrier"].str.contains("battery charger") & links["p_nom_extendable"]).any():
        yield (
            "PyPSA-Eur and PyPSA-Earth give a battery's charger and discharger one rating in their "
            f"solve script. The file does not hold that, so they are sized apart; {_RULES}."
        )
    if (generators["carrier"].eq("solar-hsat") & generators["p_nom_extendable"]).any():
        yield (
            "PyPSA-Eur makes solar and solar-hsat share their land in its solve script. The file "
            f"does not hold that, so each has all of it; {_RULES}."
        )
    constraints = network.global_constraints
    if len(unknown := constraints.index[~constraints["type"].isin(_KNOWN_CONSTRAINTS)]):
        yield (
            f"PyPSA does not know the type of the global constraint {listed(unknown)}, so it does "
            f"not hold here; if a solve script adds it, {_RULES}."
        )
    options = network.meta.get("solving") if isinstance(network.meta, dict) else None
    options = options.get("options") if isinstance(options, dict) else None
    tangents = options.get("transmission_losses") if isinstance(options, dict) else None
    if tangents and scenario.network and not scenario.network.transmission_losses:
        yield (
            "The network's metadata ask for losses on its lines, and this run has none; for those, "
            f"set network.transmission_losses to {tangents if type(tangents) is int else 2}."
        )


def network_assumptions(inputs: Inputs) -> Iterator[str]:
    scenario, network, keys = inputs.scenario, inputs.network, inputs.scenario.network
    assert network is not None
    assert keys is not None
    rules = ", and with the rules of a function from Python" if inputs.rules else ""
    yield (
        f"PyPSA builds the model of {network.path.name}, with all its own costs and limits{rules}. "
        "Its costs are taken as euros. AWE's value is repaid at an interest rate of "
        f"{100 * scenario.finance.interest_rate:g} %, which should be that of the network's costs."
    )
    yield (
        "Demand is the load at the electric buses. Shares are of that, and the system's price is "
        "the mean of the buses', weighted by their load."
    )
    if price := scenario.policy.lost_load_eur_per_mwh:
        yield f"Each electric bus may shed load at {price:,.0f} €/MWh."
    for placement in dict.fromkeys(plant.placement for plant in scenario.plants(AwePlant).values()):
        if land := keys.land_of(placement):
            yield (
                f"{placement.capitalize()} AWE shares the area of {listed(list(land.carrier))}: "
                f"their p_nom_max at {land.density_mw_per_km2:g} MW/km². A bus without them has no "
                "such AWE."
            )
        else:
            yield (
                f"The area for {placement} AWE is not limited, so all of it may stand at the best "
                f"bus; network.{LAND_KEYS[placement]} limits it."
            )
        if placement != "onshore":
            yield "At sea, what AWE may cost must also pay for the connection to its bus."


def price_warnings(design: str, bus_values: pd.DataFrame) -> Iterator[str]:
    """Warn if the best bus has no prices, or prices that the shedding of load sets."""
    best = bus_values.loc[bus_values.groupby("awe_capacity_mw")["value_eur_per_mw_year"].idxmax()]
    if best["mean_price_eur_per_mwh"].abs().max() < ZERO_PRICE_EUR_PER_MWH:
        yield (
            f"Power is free in all snapshots wherever '{design}' may stand, so it has no value. "
            "The network has a surplus of plant with no running cost."
        )
    earned = best["capture_price_eur_per_mwh"] * best["full_load_hours"]
    if (share := (best["from_shedding_eur_per_mw_year"] / earned).max()) > _NOTABLE_SHEDDING:
        yield (
            f"Up to {share:.0%} of what '{design}' earns comes from hours in which the shedding of "
            "load sets the price. That part follows the assumed price of lost load; make some "
            "plant extendable for a long-run value."
        )


def objective_warnings(
    inputs: NetworkInputs, objectives: pd.DataFrame, existing_capital: float
) -> Iterator[str]:
    """Warn if the objective without AWE differs from that which a solved network holds."""
    with quiet_pypsa():
        stored, found = inputs.network.objective, objectives.query("awe_capacity_mw == 0")
    if not stored or found.empty or not np.isfinite(stored):
        return
    ours = float(found["objective"].iloc[0])
    # It is an option of PyPSA whether the capital of what exists is taken off.
    if not np.isclose([ours, ours + existing_capital], stored, rtol=_SAME_OBJECTIVE).any():
        yield (
            f"Without AWE the objective is {ours:,.0f}, but the file holds {stored:,.0f} "
            f"({ours / stored - 1:+.2%}). It was solved with other rules or options, or has "
            "changed since."
        )
