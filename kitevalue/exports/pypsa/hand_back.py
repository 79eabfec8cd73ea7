"""A user's own network with AWE added to it, as extendable generators that have a cost."""

from dataclasses import dataclass
from importlib import resources
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from kitevalue.errors import InputError
from kitevalue.inputs.network.buses import active_assets, least_mw
from kitevalue.pipeline.network.additions import add_awe, add_shedding
from kitevalue.readers.network import PypsaNetwork, network_files, quiet_pypsa, read_network
from kitevalue.results.folders import file_hash
from kitevalue.results.run import Results
from kitevalue.results.system import system_of
from kitevalue.runtime.notes import Notes
from system_model.inputs import PowerSystem
from system_model.steps import year_weight
from system_model.technologies import Wind

SCRIPT = "awe_rules.py"

_Systems = dict[int | None, PowerSystem]


@dataclass(frozen=True)
class Offer:
    """Which AWE is added. A share or a capacity prices it at its break-even cost there."""

    technology: str | None
    share: float | None
    capacity_mw: float | None
    period: int | None


@quiet_pypsa()
def write_users_network(results: Results, offer: Offer, notes: Notes, path: Path) -> None:
    record, scenario = results.manifest["network"], results.scenario
    if not scenario.technologies:
        raise InputError("the run has no AWE design, so there is nothing to add to its network")
    if offer.period is not None:
        results.in_period(offer.period)  # which refuses one that is not there
    if offer.share is not None and offer.capacity_mw is not None:
        raise InputError("--share and --capacity each choose a point; give one of them")
    network = _original(record)
    years = {period: results.in_period(period) for period in results.periods}
    systems: _Systems = {None: system_of(results)} if not years else {}
    systems |= {period: system_of(year) for period, year in years.items()}
    added = add_awe(network, record["sites"]["bus"], systems)
    is_offered = added["design"].eq(offer.technology or added["design"])
    is_offered &= added["vintage"].eq(offer.period or added["vintage"])
    network.remove("Generator", added.index[~is_offered])
    added = added[is_offered]
    for (design, vintage), generators in added.groupby(["design", "vintage"]):
        year, system = years.get(vintage, results), systems[vintage or None]
        for key, values in _attributes(year, system, design, offer, notes).items():
            by_class = np.broadcast_to(values, len(record["sites"]["bus"]))
            network.generators.loc[generators.index, key] = by_class[
                generators["position"].to_numpy(int)
            ]
    if price := scenario.policy.lost_load_eur_per_mwh:
        add_shedding(network, pd.Index(record["electric_buses"]), price)
    limits = _limits(network, results, systems, added)
    network.meta = network.meta | {"kitevalue": {"limits": limits}}
    network.export_to_netcdf(path)
    if limits:
        path.with_name(SCRIPT).write_bytes(
            resources.files(__package__).joinpath(SCRIPT).read_bytes()
        )
        notes.warn(
            "The network cannot hold the land that AWE shares with turbines, or its limits on "
            f"building; pass the function in {SCRIPT} to optimize() as extra_functionality."
        )
    if network.is_solved:
        notes.warn("The results that the network holds are those of before; solve it again.")


def _original(record: dict[str, Any]) -> PypsaNetwork:
    path = Path(record["path"])
    if not path.exists() or list(map(file_hash, network_files(path))) != record["sha256"]:
        raise InputError(
            f"{path}: the network of this run is gone or has changed; put it back, or run again"
        )
    return read_network(path)


def _attributes(
    year: Results, system: PowerSystem, design: str, offer: Offer, notes: Notes
) -> dict[str, Any]:
    """Give a vintage's costs, for the hours that the network weighs, and its limit by class."""
    region = system.first_region
    plant, period = region.of_kind(Wind)[design], year.manifest.get("period")
    subject = f"'{design}'" if period is None else f"'{design}' of {period}"
    fixed_eur, running = (
        plant.fixed_cost_eur_per_mw_year(system.interest_rate),
        plant.vom_eur_per_mwh,
    )
    if not plant.capex_eur_per_kw or (offer.share, offer.capacity_mw) != (None, None):
        point = _point(year, design, offer)
        fixed_eur, running = point["annual_value_eur_per_mw"], 0.0
        notes.warn(
            f"{subject} is priced at its break-even cost at {point['awe_capacity_mw']:,.6g} MW, "
            f"{point['break_even_meur_per_mw']:.4g} M€/MW with all O&M; change its capital_cost to "
            "ask about another."
        )
    fixed_eur += 1e3 * system.smoothing_eur_per_kw_year.get(design, 0)
    return {
        "capital_cost": fixed_eur / year_weight(float(region.series["weight_hours"].sum())),
        "marginal_cost": running,
        "p_nom_max": region.open_area_km2(design).to_numpy() * plant.usable_density_mw_per_km2,
    }


def _point(year: Results, design: str, offer: Offer) -> pd.Series:
    """Find the point of the break-even curve that is asked for, or else its lowest."""
    curve = year.break_even.dropna(subset="annual_value_eur_per_mw")
    curve = curve[curve["technology"] == design]
    by_share = offer.share is not None
    amounts = curve["target_share" if by_share else "awe_capacity_mw"].dropna()
    asked = offer.share if by_share else offer.capacity_mw
    found = amounts if asked is None else amounts[np.isclose(amounts, asked, rtol=1e-6, atol=1e-9)]
    if found.empty:
        choices = ", ".join(f"{amount:.8g}" for amount in amounts)
        raise InputError(
            f"the run has no break-even cost of '{design}' at that "
            f"{'share' if by_share else 'capacity'}; choose from {choices or 'another run'}"
        )
    return curve.loc[found.idxmin()]


def _limits(
    network: PypsaNetwork, results: Results, systems: _Systems, added: pd.DataFrame
) -> dict[str, dict[str, Any]]:
    """List the limits on land and on building, each as a weighted sum of generators' capacities."""
    keys, sites, limits = results.scenario.network, results.manifest["network"]["sites"], {}
    assert keys is not None
    for period, system in systems.items():
        plants, when = system.first_region.of_kind(Wind), "" if period is None else f" in {period}"
        generators = active_assets(network, "Generator", period).query("p_nom_extendable")
        standing = added[added.index.isin(generators.index)]
        for position, kites in standing.groupby("position"):
            bus, placement = sites["bus"][position], sites["placement"][position]
            area_km2 = float(system.first_region.series["area_km2"][position])
            if (land := keys.land_of(placement)) and np.isfinite(area_km2):
                others = generators[
                    generators["carrier"].isin(land.carrier) & (generators["bus"] == bus)
                ]
                turbines = others.drop(added.index, errors="ignore")
                weights = dict.fromkeys(turbines.index, 1 / land.density_mw_per_km2)
                for name, design in kites["design"].items():
                    weights[name] = 1 / plants[design].usable_density_mw_per_km2
                most = area_km2 + least_mw(turbines).sum() / land.density_mw_per_km2
                limits[f"{placement} area of {bus}{when}"] = {"weights": weights, "most": most}
        for design, kites in standing.groupby("design"):
            new = kites[kites["vintage"] == (period or 0)]
            for key, names in (("max_build_mw", kites.index), ("max_growth_mw", new.index)):
                if (most := getattr(plants[design], key)) is not None and len(names):
                    limits[f"{key} of {design}{when}"] = {
                        "weights": dict.fromkeys(names, 1),
                        "most": most,
                    }
    return limits
