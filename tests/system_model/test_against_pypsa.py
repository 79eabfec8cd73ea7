"""The same system, without cycling, built from PyPSA's own parts."""

import numpy as np
import pytest
from examples import random_system

from system_model.sweep import AweSweep, solve_system

pypsa = pytest.importorskip("pypsa", reason="PyPSA comes with the `test` extra")


def pypsa_optimum(system, share=None):
    data, plants, step_hours = (
        system.series,
        system.technologies,
        float(system.series["duration_hours"][0]),
    )
    network = pypsa.Network()
    network.set_snapshots(data.indexes["time"])
    weights = network.snapshot_weightings
    weights["objective"] = weights["generators"] = 8760 / data.sizes["time"]
    weights["stores"] = step_hours
    network.add("Bus", ["grid", "cells"])
    network.add("Carrier", "gas", co2_emissions=0.198)
    network.add("GlobalConstraint", "cap", sense="<=", constant=system.co2_cap_t)
    network.add("Load", "demand", bus="grid", p_set=data["demand_mw"].to_series())

    def annuity(name):
        return 1e3 * 0.05 / (1 - 1.05 ** -plants[name].life_years)

    def costs(name):
        plant = plants[name]
        fuel = plant.fuel_eur_per_mwh / plant.efficiency if hasattr(plant, "efficiency") else 0
        return {
            "capital_cost": annuity(name) * plant.capex_eur_per_kw
            + 1e3 * plant.fom_eur_per_kw_year,
            "marginal_cost": plant.vom_eur_per_mwh + fuel,
            "p_nom_extendable": True,
        }

    classes = data["wind_class"].to_numpy()
    for name in ("turbine", "kite"):
        for k in classes:
            profile = data["wind_factor"].sel(wind_technology=name, wind_class=k).to_series()
            free = (
                {"capital_cost": 0, "marginal_cost": 0}
                if name == "kite" and share is not None
                else {}
            )
            network.add(
                "Generator", f"{name}{k}", bus="grid", p_max_pu=profile, **costs(name) | free
            )
    network.add(
        "Generator", "pv", bus="grid", p_max_pu=data["solar_factor"].to_series(), **costs("pv")
    )
    for name in ("nuclear", "gas", "biogas"):
        network.add(
            "Generator",
            name,
            bus="grid",
            carrier=name,
            efficiency=plants[name].efficiency,
            **costs(name),
        )
    network.add(
        "StorageUnit", "hydro", bus="grid", p_nom=150, max_hours=10, p_min_pu=0, marginal_cost=1,
        inflow=data["inflow_mw"].to_series(), cyclic_state_of_charge=True,
    )  # fmt: skip
    network.add(
        "Store",
        "cells",
        bus="cells",
        e_nom_extendable=True,
        e_cyclic=True,
        capital_cost=100 * annuity("battery"),
    )
    network.add("Link", "in", bus0="grid", bus1="cells", efficiency=0.95, **costs("battery"))
    network.add("Link", "out", bus0="cells", bus1="grid", efficiency=0.9, p_nom_extendable=True)

    model = network.optimize.create_model(include_objective_constant=False)

    def size(component, name):
        return model.variables[f"{component}-p_nom"].sel(name=name, drop=True)

    model.add_constraints(size("Link", "in") - 0.9 * size("Link", "out") == 0)
    for k in classes:
        used_km2 = size("Generator", f"turbine{k}") / 0.396 + size("Generator", f"kite{k}") / 0.8
        model.add_constraints(used_km2 <= float(data["area_km2"].loc[k]))
    if share is not None:
        means = data["wind_factor"].loc["kite"].mean("time")
        supplied = sum(float(means.loc[k]) * size("Generator", f"kite{k}") for k in classes)
        model.add_constraints(supplied == share * float(data["demand_mw"].mean()))
    assert network.optimize.solve_model(solver_name="highs", log_to_console=False)[1] == "optimal"
    return network.objective + 150 * costs("hydro")["capital_cost"], network.buses_t.marginal_price[
        "grid"
    ]


@pytest.mark.filterwarnings("ignore::FutureWarning")
@pytest.mark.parametrize(
    ("seed", "step_hours", "share"), [(1, 3, None), (2, 1, 0), (3, 3, 0.3), (4, 5, 0.7)]
)
def test_the_cost_and_the_mean_price_equal_pypsas(seed, step_hours, share):
    system = random_system(seed, steps=120, cycling=False, step_hours=step_hours)
    ours = solve_system(system) if share is None else AweSweep(system, "kite").at_share(share)
    cost_eur, price = pypsa_optimum(system, share)
    assert float(ours["system_cost_eur"]) == pytest.approx(cost_eur, rel=1e-6)
    demand = system.series["demand_mw"].to_numpy()
    assert np.average(ours["price_eur_per_mwh"], weights=demand) == pytest.approx(
        np.average(price, weights=demand), rel=1e-5
    )
