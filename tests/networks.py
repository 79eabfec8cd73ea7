"""A small sector-coupled PyPSA network, and PyPSA alone as the judge of what it builds."""

import numpy as np
import pandas as pd

from kitevalue.readers.network import quiet_pypsa

BUSES = {"north": (9.1, 57.1), "<script>": (9.35, 57.1), "south": (9.1, 56.85)}
TURBINE_MW_PER_KM2, KITE_MW_PER_KM2, LIFE_YEARS, RATE = 3.0, 4.5, 20, 0.05
ANNUITY = RATE / (1 - (1 + RATE) ** -LIFE_YEARS)
LAND = {"carrier": "onwind", "density_mw_per_km2": TURBINE_MW_PER_KM2}


def factors(buses, times, seed):
    """Draw capacity factors that last for some steps, and that are alike between the buses."""
    random = np.random.default_rng(seed)
    noise = random.normal(size=(len(times), 1)) + 0.7 * random.normal(size=(len(times), len(buses)))
    wind = pd.DataFrame(noise, times, list(buses)).ewm(span=3).mean()
    return (0.4 + 0.45 * wind).clip(0, 1).round(4).rename_axis("time")


@quiet_pypsa()
def sector_network(periods=(), steps=24, seed=0, start="2012-02-01"):
    """Three meshed buses, with heat from a link of three buses. Its costs are for its 72 hours."""
    import pypsa

    times, n = pd.date_range(start, periods=steps, freq="3h"), pypsa.Network()
    n.set_snapshots(times)
    if periods:
        n.investment_periods = list(periods)
        n.investment_period_weightings["years"] = [*np.diff(periods), 10]
        n.investment_period_weightings["objective"] = [7.7, 2.9, 3.5][: len(periods)]
    n.snapshot_weightings.loc[:, :] = 3.0
    part, count = 3 * steps / 8760, max(len(periods), 1)

    def repeated(values, growth=0.0):
        scaled = [np.asarray(values) * (1 + growth * number) for number in range(count)]
        return pd.Series(np.concatenate(scaled), n.snapshots)

    n.add("Carrier", ["AC", "heat", "onwind", "CHP", "OCGT", "boiler", "battery", "biogas"])
    n.add("Carrier", "gas", co2_emissions=0.2)
    n.add("Bus", list(BUSES), x=[x for x, _ in BUSES.values()], y=[y for _, y in BUSES.values()])
    n.add("Bus", ["gas", "heat"], carrier=["gas", "heat"], x=9.1, y=56.85)
    ends = list(BUSES)
    n.add("Line", ["a", "b", "c"], bus0=ends, bus1=np.roll(ends, 1), x=0.1, s_nom=[60, 250, 90])
    random, wind = np.random.default_rng(seed), factors(BUSES, times, seed)
    for bus, mean_mw in (*zip(BUSES, (60, 200, 400), strict=True), ("heat", 150)):
        n.add("Load", bus, bus=bus, p_set=repeated(mean_mw * random.uniform(0.7, 1.3, steps), 0.2))
    n.add("Generator", "gas", bus="gas", carrier="gas", p_nom=1e4, marginal_cost=30)
    n.add("Generator", "biogas", bus="south", carrier="biogas", p_nom=600, marginal_cost=190)
    n.add("Link", "boiler", bus0="gas", bus1="heat", carrier="boiler", p_nom=1e3, efficiency=0.9)
    new = {"p_nom_extendable": True}
    for bus, most_mw in zip(BUSES, (240, 150, 900), strict=True):
        n.add(
            "Generator", f"{bus} onwind", bus=bus, carrier="onwind", p_nom=20, p_nom_min=20,
            p_nom_max=most_mw, p_max_pu=repeated(wind[bus]), capital_cost=1.2e5 * part,
            marginal_cost=0.02, **new,
        )  # fmt: skip
    for year in periods or [0]:
        vintage = new | {"build_year": year, "lifetime": 15 if periods else np.inf}
        n.add(
            "Link", f"CHP {year}", bus0="gas", bus1="south", bus2="heat", carrier="CHP",
            efficiency=0.4, efficiency2=0.45, capital_cost=3.2e4 * part, **vintage,
        )  # fmt: skip
        n.add(
            "Link", f"OCGT {year}", bus0="gas", bus1="<script>", carrier="OCGT", efficiency=0.38,
            capital_cost=1.8e4 * part, **vintage,
        )  # fmt: skip
        n.add(
            "StorageUnit", f"battery {year}", bus="north", carrier="battery", max_hours=6,
            efficiency_store=0.9, cyclic_state_of_charge=True, capital_cost=3e4 * part,
            cyclic_state_of_charge_per_period=bool(periods), marginal_cost=0.01, **vintage,
        )  # fmt: skip
    limit = {"carrier_attribute": "co2_emissions", "sense": "<="}
    cap_t = 80 * 3 * steps
    if periods:
        n.add(
            "GlobalConstraint", "cap", constant=15 * cap_t, investment_period=periods[-1], **limit
        )
    else:
        n.add("GlobalConstraint", "cap", constant=cap_t, **limit)
    return n


@quiet_pypsa()
def write_case(folder, network, profiles=None, **keys):
    """Save a network with a kite's profiles, and give the scenario that values the kite in it."""
    network.export_to_netcdf(folder / "network.nc")
    if profiles is None:
        profiles = factors(BUSES, network.snapshots.get_level_values(-1).unique(), seed=7)
    profiles.to_csv(folder / "kite.csv")
    return scenario_of(folder / "network.nc", folder / "kite.csv", **keys)


def scenario_of(network, profiles, capacities_mw=(0, 100), **keys):
    kite = {"kind": "awe", "life_years": LIFE_YEARS, "density_mw_per_km2": KITE_MW_PER_KM2}
    return {
        "format": 1,
        "finance": {"interest_rate": RATE},
        "network": {"file": str(network), "profiles": {"kite": {"file": str(profiles)}}} | keys,
        "technologies": {"kite": kite},
        "study": {"awe_capacities_mw": list(capacities_mw)},
    }


@quiet_pypsa()
def solved(network, rules=None, **options):
    network = network.copy()
    status = network.optimize(
        multi_investment_periods=not network.investment_periods.empty,
        extra_functionality=rules,
        include_objective_constant=True,
        log_to_console=False,
        **options,
    )
    assert status == ("ok", "optimal")
    return network


@quiet_pypsa()
def with_kites(network, profiles, meur_per_mw, vintage=0):
    """Offer the kite at each bus of its profiles, at this cost over its life."""
    network, names = network.copy(), profiles.columns + " kite"
    count = max(len(network.investment_periods), 1)
    years = network.snapshot_weightings["objective"].sum() / count / 8760
    network.add(
        "Generator", names, bus=profiles.columns, carrier="kite", p_nom_extendable=True,
        p_max_pu=pd.DataFrame(np.tile(profiles, (count, 1)), network.snapshots, names),
        capital_cost=1e6 * meur_per_mw * ANNUITY * years, build_year=vintage, lifetime=LIFE_YEARS,
    )  # fmt: skip
    return network


def shared_land(n, _snapshots):
    """Keep each bus's turbines and kite within the area of the turbines' p_nom_max."""
    sizes, generators = n.model["Generator-p_nom"], n.generators
    for name, bus in generators.query("carrier == 'kite'")["bus"].items():
        turbine = generators[generators["bus"] == bus].query("carrier == 'onwind'").iloc[0]
        kite_km2 = sizes.sel(name=name, drop=True) / KITE_MW_PER_KM2
        most_km2 = turbine["p_nom_max"] / TURBINE_MW_PER_KM2
        if turbine["p_nom_extendable"]:
            used_km2 = kite_km2 + sizes.sel(name=turbine.name, drop=True) / TURBINE_MW_PER_KM2
            n.model.add_constraints(used_km2 <= most_km2)
        else:
            n.model.add_constraints(kite_km2 <= most_km2 - turbine["p_nom"] / TURBINE_MW_PER_KM2)


def built_mw(network, profiles, meur_per_mw, vintage=0, rules=None, **options):
    generators = solved(
        with_kites(network, profiles, meur_per_mw, vintage), rules, **options
    ).generators
    return generators.query("carrier == 'kite'")["p_nom_opt"].sum()
