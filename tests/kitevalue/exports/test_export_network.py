"""A user's network with AWE added, and a scenario that goes through PyPSA and comes back."""

import runpy

import pandas as pd
import pytest

import kitevalue
from kitevalue.readers.network import read_network
from tests.examples import write_scenario
from tests.networks import LAND, sector_network, solved, write_case


def run(scenario, **keys):
    return kitevalue.run(scenario, progress=False, workers=1, **keys)


def solved_with_its_rules(exported, change=1.0):
    network, script = exported.files
    network, rules = read_network(network), runpy.run_path(str(script))["extra_functionality"]
    network.generators.loc[network.generators["carrier"] == "kite", "capital_cost"] *= change
    return solved(network, rules)


def kites_mw(network):
    return network.generators.query("carrier == 'kite'")["p_nom_opt"].sum()


def test_the_network_builds_the_capacity_at_whose_cost_it_is_exported(tmp_path):
    scenario = write_case(tmp_path, sector_network(), capacities_mw=[0, 150], shares_land_with=LAND)
    before, results = (tmp_path / "network.nc").read_bytes(), run(scenario)
    exported = kitevalue.export(results, "pypsa", tmp_path / "out", capacity_mw=150)
    assert exported.files[0].name == "network-awe-150mw.nc"
    assert "priced at its break-even cost at 150 MW" in exported.warnings[0]
    under, over = (kites_mw(solved_with_its_rules(exported, change)) for change in (0.999, 1.001))
    assert over - 1e-6 <= 150 <= under + 1e-6

    with pytest.raises(kitevalue.InputError, match="this is no export"):
        kitevalue.export(results, "pypsa", tmp_path / "network.nc")
    assert (tmp_path / "network.nc").read_bytes() == before
    with pytest.raises(kitevalue.InputError, match="choose from 0, 150"):
        kitevalue.export(results, "pypsa", tmp_path / "out", capacity_mw=70)
    with pytest.raises(kitevalue.InputError, match="export it with --format pypsa"):
        kitevalue.export(results, "lp", tmp_path / "out")
    write_case(tmp_path, sector_network(seed=1))
    with pytest.raises(kitevalue.InputError, match="is gone or has changed"):
        kitevalue.export(results, "pypsa", tmp_path / "out")


def test_at_stated_costs_a_pathway_builds_its_deployment_path(tmp_path):
    scenario = write_case(tmp_path, sector_network((2030, 2040), steps=12), shares_land_with=LAND)
    costs = {"capex_eur_per_kw": 1500, "vom_eur_per_mwh": 2, "max_growth_mw": 120}
    # At its usual density the kite could not pay the rent of the turbines' land.
    scenario["technologies"]["kite"] |= costs | {"density_mw_per_km2": 30}
    scenario["pathway"] = {"changes": {2040: {"technologies.kite.capex_eur_per_kw": 300}}}
    results = run(scenario)
    theirs = solved_with_its_rules(kitevalue.export(results, "pypsa", tmp_path / "out"))
    path = results.deployment_path
    assert path["built_mw"].iloc[-1] == pytest.approx(120)
    built_mw = theirs.generators.query("carrier == 'kite'").groupby("build_year")["p_nom_opt"].sum()
    assert built_mw.to_numpy() == pytest.approx(path["built_mw"].to_numpy(), abs=1e-4)
    present_eur = results.pathway["discount_weight"] @ path["annual_cost_eur"]
    assert theirs.objective == pytest.approx(present_eur, rel=1e-8)


def test_a_scenario_valued_as_a_network_has_its_own_curves(tmp_path):
    path = write_scenario(tmp_path)
    # Thermal cycling is the one feature here that a network cannot hold.
    plain = {
        f"technologies.ccgt.{key}": 0 for key in ("min_load", "start_hours", "start_eur_per_mw")
    }
    # Cheap turbines on little land give that land a rent.
    plain |= {
        "regions.NO.wind_classes.0.area_km2": 1500,
        "technologies.turbine.capex_eur_per_kw": 500,
    }
    own = run(path, overrides=plain)
    file = kitevalue.export(own, "pypsa", tmp_path / "out").files[0]
    kite = own.scenario.technologies["kite"]
    profile = pd.read_csv(tmp_path / "series.csv", index_col=0, parse_dates=True)["awe1"]
    inside = run(
        {
            "format": 1,
            "network": {
                "file": str(file),
                "profiles": {"kite": profile.to_frame("NO")},
                "shares_land_with": {"carrier": "turbine", "density_mw_per_km2": 0.396},
            },
            "technologies": {"kite": kite.model_dump(exclude={"wing"}, exclude_defaults=True)},
            "study": {"awe_shares": [0, 0.1, 0.2]},
        }
    )
    assert own.class_values["land_rent_eur_per_mw_year"].max() > 1e3
    for table in ("msv", "break_even"):
        ours, theirs = (getattr(one, table).select_dtypes("number") for one in (own, inside))
        pd.testing.assert_frame_equal(ours, theirs, rtol=1e-5, atol=1e-6)
