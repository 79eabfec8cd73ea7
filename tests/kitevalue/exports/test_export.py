"""Exports, each read back by the tool that it is for."""

import re
import runpy
import shutil
import sys
from dataclasses import replace
from functools import cache
from pathlib import Path
from textwrap import dedent
from types import SimpleNamespace

import highspy
import openpyxl
import pandas as pd
import pypsa
import pytest
from examples import (
    ALL_FEATURES,
    FEATURES,
    SCENARIO,
    THREE_REGIONS,
    write_scenario,
    write_three_regions,
)

import kitevalue
from kitevalue import InputError
from kitevalue.commands.export import Export, export
from kitevalue.exports.linear_program import write_program
from kitevalue.exports.points import point_of
from kitevalue.exports.pypsa.network import write_network
from kitevalue.results.run_files import TABLES
from kitevalue.results.system import system_of
from kitevalue.runtime.notes import Notes
from system_model import model
from system_model.inputs import Policy
from system_model.technologies import Technology, Thermal

# PyPSA and pandas tell of their next versions.
pytestmark = [
    pytest.mark.slow,
    pytest.mark.filterwarnings("ignore::FutureWarning", "ignore::DeprecationWarning"),
]

FORMAT_1 = Path(__file__).parents[1] / "format_1/results"


def merged(*features):
    return {key: value for name in features for key, value in FEATURES[name].items()}


# What FEATURES leave at zero, or do not let bind.
DETAILS = merged("battery", "hydrogen", "trade", "cycling", "firm_margin", "offshore") | {
    "technologies.gas.start_co2_t_per_mw": 0.3,
    "technologies.gas.part_load_co2_t_per_mwh": 0.05,
    "technologies.gas.part_load_eur_per_mwh": 2,
    "regions.south.technologies.battery": {
        "existing_mw": 30,
        "existing_mwh": 50,
        "max_build_mwh": 200,
    },
    "regions.north.technologies.hydrogen": {"existing_charge_mw": 20, "max_build_mw": 60},
    "regions.city.technologies.offshore": {"existing_mw": 40},
    "regions.north.technologies.turbine": {"max_build_mw": 500},
    "regions.north.technologies.kite": {"min_build_mw": 900},
    "regions.south.technologies.gas": {"co2_t_per_mwh_fuel": 0.25, "start_hours": 16},
    "links.east.vom_eur_per_mwh": 0,
    "policy.co2_cap_t": 6e5,
    "policy.co2_price_eur_per_t": 20,
}
CASES = FEATURES | {
    "none": {},
    "all": ALL_FEATURES,
    "details": DETAILS,
    "yearly_cap": merged("weather_years", "hydrogen", "cycling")
    | {"policy.co2_cap_t": 1.5e6, "technologies.gas.part_load_co2_t_per_mwh": 0.05}
    | {"technologies.gas.start_co2_t_per_mw": 3, "technologies.hydrogen.capex_eur_per_kwh": 0.05},
    "regional_caps": merged("weather_years", "trade", "cycling")
    | {"regions.north.co2_cap_t": 3e5, "regions.south.co2_cap_t": 5e4}
    | {"regions.city.co2_cap_t": 0, "regions.city.technologies.gas": None}
    | {"technologies.gas.start_co2_t_per_mw": 3, "technologies.gas.part_load_co2_t_per_mwh": 0.05},
    "yearly_share": merged("weather_years", "renewable_share", "lost_load"),
    "crowded": FEATURES["carbon_price"] | {"regions.south.wind_classes.0.area_km2": 800},
    "no_awe": merged("battery", "trade", "hydro") | {"technologies.kite": None},
    "windy": {"technologies.kite": None, "technologies.turbine.capex_eur_per_kw": 300}
    | {"regions.city.flexible_demand": {"share": 0, "max_delay_hours": 8}},
    "native_parts": merged("battery", "hydrogen", "trade", "flexible_demand", "hydro", "lost_load")
    | merged("carbon_cap", "carbon_price", "renewable_share", "offshore")
    | {"technologies.turbine": None},
}
# Beside the land, which the turbine and the kite share.
NOT_CARRIED = {
    "cycling": {"cycling"},
    "firm_margin": {"firm_margin"},
    "details": {"cycling", "firm_margin"},
    "yearly_cap": {"cycling", "cyclic_years", "yearly_limits"},
    "regional_caps": {"cycling", "regional_carbon_caps"},
    "yearly_share": {"yearly_limits"},
    "all": {"cycling", "firm_margin", "cyclic_years", "yearly_limits"},
}
PLAIN = ("no_awe", "windy", "native_parts")


@pytest.fixture(autouse=True)
def offline():
    """PyPSA would look for a newer version of itself."""
    with pypsa.option_context("general.allow_network_requests", False):
        yield


def run(path, overrides, out=None):
    overrides = {"study.awe_shares": [0.2]} | overrides
    return kitevalue.run(path, out, overrides=overrides, workers=1, progress=False)


@pytest.fixture(scope="module")
def solved(tmp_path_factory):
    @cache
    def results(case):
        folder, changes = tmp_path_factory.mktemp(case), CASES[case]
        path = write_three_regions(folder, years="time.weather_years" in changes)
        found = run(path, changes, folder / "results" if case == "all" else None)
        (folder / "series.csv").unlink()
        return kitevalue.open_results(found.folder) if found.folder else found

    return results


def our_cost(results, row=0):
    return pytest.approx(results.msv["system_cost_eur"][row], rel=1e-6)


def pypsa_solved(exported, with_script=True):
    path, script = exported.files
    extra = runpy.run_path(script)["extra_functionality"] if with_script else None
    network = pypsa.Network(path)
    assert network.optimize(extra_functionality=extra, io_api="direct") == ("ok", "optimal")
    return network


def highs_read(exported):
    highs = highspy.Highs()
    highs.silent()
    assert highs.readModel(str(exported.files[0])) == highspy.HighsStatus.kOk
    return highs


def highs_cost(exported):
    highs = highs_read(exported)
    highs.run()
    assert highs.getModelStatus() == highspy.HighsModelStatus.kOptimal
    return highs.getObjectiveValue()


@pytest.mark.parametrize("case", [case for case in CASES if case not in (*PLAIN, "crowded")])
def test_the_network_with_its_script_and_the_lp_give_our_cost(case, solved, tmp_path):
    results = solved(case)
    exported = export(results, "pypsa", tmp_path, technology="kite")
    network = pypsa_solved(exported)
    assert network.objective == our_cost(results)
    assert highs_cost(export(results, "lp", tmp_path, technology="kite")) == our_cost(results)
    meta = network.meta
    assert set(meta["extras"]) == {"shared_land", *NOT_CARRIED.get(case, ())}
    assert len(meta["extras"]) == len(meta["not_carried"])
    for feature, warning in zip(meta["not_carried"], exported.warnings, strict=True):
        assert feature in warning


@pytest.mark.parametrize("case", PLAIN)
def test_a_network_without_warnings_gives_our_cost_alone(case, solved, tmp_path):
    exported = export(solved(case), "pypsa", tmp_path)
    assert exported.warnings == []
    assert pypsa_solved(exported, with_script=False).objective == our_cost(solved(case))


@pytest.mark.parametrize("case", ["details", "yearly_share"])
def test_the_script_solves_the_older_networks_whose_script_it_replaces(case, solved, tmp_path):
    exported = export(solved(case), "pypsa", tmp_path)
    network = pypsa.Network(exported.files[0])
    extras = network.meta["extras"]
    for entry in (entry for entries in extras.values() for entry in entries):
        del entry["period"]
        entry.pop("of_demand_at", None)
        for plant in entry.get("plant", []):
            if "firm_mw_per_mwh" in plant:
                ((plant["store"], plant["firm_mw_per_mwh"]),) = plant["firm_mw_per_mwh"].items()
    network.export_to_netcdf(exported.files[0])
    assert pypsa_solved(exported).objective == our_cost(solved(case))


def test_the_exported_regional_caps_bind(solved):
    assert (solved("regional_caps").balance["co2_price_eur_per_t"][:2] > 1).all()


def test_only_the_script_keeps_turbines_off_the_land_that_awe_takes(solved, tmp_path):
    results = solved("crowded")
    exported = export(results, "pypsa", tmp_path)
    assert pypsa_solved(exported).objective == our_cost(results)
    assert pypsa_solved(exported, with_script=False).objective != our_cost(results)


class CappedPolicy(Policy):
    max_wind_mw: float | None = None


class TaxedThermal(Thermal):
    tax_eur_per_mwh: float = 0.0

    @property
    def running_cost_eur_per_mwh(self):
        return super().running_cost_eur_per_mwh + self.tax_eur_per_mwh


class RampingThermal(Thermal):
    ramp_eur_per_kw_year: float = 0.0


@pytest.fixture
def add_feature(monkeypatch):
    """Extend the model, as a developer would who forgets the PyPSA export."""

    def add_feature(add_region):
        features = [*model.FEATURES, SimpleNamespace(add_region=add_region)]
        monkeypatch.setattr(model, "FEATURES", features)

    return add_feature


def exported_system(results, system, folder):
    """Export a changed system, and give what is said to be left out, and both tools' costs."""
    point, notes = replace(point_of(results, None, None), system=system), Notes()
    write_network(point, notes, folder / "network.nc")
    network = pypsa_solved(Export([folder / "network.nc", folder / "solve_network.py"], []))
    write_program(point, "lp", folder / "model.lp")
    named = network.meta["left_out"]
    assert all(any(f"carries {name}," in text for text in notes.warnings) for name in named)
    return named, network.objective, highs_cost(Export([folder / "model.lp"], []))


def left_out(results, system, folder):
    """Return what the export says it leaves out, which must be whatever changes the cost."""
    named, pypsa_cost, whole_cost = exported_system(results, system, folder)
    assert (pypsa_cost != pytest.approx(whole_cost, rel=1e-6)) == bool(named)
    return named


def with_north(system, **changes):
    north = replace(system.regions["north"], **changes)
    return replace(system, regions={**system.regions, "north": north})


def with_northern_gas(system, kind, **keys):
    plants = system.regions["north"].technologies
    gas = kind(**plants["gas"].model_dump(include=set(kind.model_fields)), **keys)
    return with_north(system, technologies={**plants, "gas": gas})


@pytest.mark.parametrize(
    ("cap_mw", "named"), [(None, []), (0, ["policy.max_wind_mw", "the constraint wind_cap"])]
)
def test_the_limit_that_the_manual_adds_is_named(cap_mw, named, solved, add_feature, tmp_path):
    manual = (Path(__file__).parents[3] / "docs/development.md").read_text(encoding="utf-8")
    exec(dedent(manual.split("```python")[1].split("```")[0]), feature := {})
    results = solved("windy")
    add_feature(feature["add_region"])
    system = replace(system_of(results), policy=CappedPolicy(max_wind_mw=cap_mw))
    assert left_out(results, system, tmp_path) == named


def test_a_new_key_and_a_new_series_are_named_though_they_add_no_rows(
    solved, add_feature, tmp_path
):
    def add_costs(ledger):
        for name, plant in ledger.region.of_kind(RampingThermal).items():
            per_mw = 1e3 * plant.ramp_eur_per_kw_year + sum(ledger.values("fee_eur_per_mw"))
            ledger.whole.cost("ramping", per_mw * ledger.block.capacity[name])

    results = solved("windy")
    add_feature(add_costs)
    system = with_northern_gas(system_of(results), RampingThermal, ramp_eur_per_kw_year=5)
    series = system.regions["north"].series
    system = with_north(system, series=series.assign(fee_eur_per_mw=series["duration_hours"]))
    assert left_out(results, system, tmp_path) == [
        "regions.north.technologies.gas.ramp_eur_per_kw_year",
        "the series fee_eur_per_mw",
    ]


def test_a_new_key_that_reaches_the_network_is_not_named(solved, tmp_path):
    results = solved("windy")
    system = with_northern_gas(system_of(results), TaxedThermal, tax_eur_per_mwh=9)
    assert left_out(results, system, tmp_path) == []


def test_a_new_kind_of_plant_is_named_and_stands_as_a_plain_generator(solved, tmp_path):
    results = solved("windy")
    system = system_of(results)
    tidal = Technology(capex_eur_per_kw=100, life_years=30, vom_eur_per_mwh=2, max_build_mw=200)
    plants = {**system.regions["north"].technologies, "tidal": tidal}
    system = with_north(system, technologies=plants)
    (named,), pypsa_cost, whole_cost = exported_system(results, system, tmp_path)
    assert "'tidal' in north" in named
    assert whole_cost < results.msv["system_cost_eur"][0] * 0.99
    assert pypsa_cost == pytest.approx(whole_cost, rel=1e-6)


def test_a_run_with_the_keys_of_a_later_release_is_not_exported_without_them(tmp_path):
    results = kitevalue.open_results(FORMAT_1)
    results.manifest["scenario"]["policy"]["max_wind_mw"] = 0
    with pytest.raises(InputError, match="newer kitevalue; upgrade"):
        export(results, "lp", tmp_path)


@pytest.mark.parametrize("case", ["none", "all", "no_awe"])
def test_the_mps_file_gives_our_cost(case, solved, tmp_path):
    results, row = solved(case), int(case == "all")  # there, of the second design
    technology = "rival" if row else None
    exported = export(results, "mps", tmp_path, technology=technology)
    assert highs_cost(exported) == our_cost(results, row)
    assert "generation(north,gas,17)" in highs_read(exported).getLp().col_names_


def test_the_first_releases_folder_exports(tmp_path, monkeypatch, capsys):
    folder = shutil.copytree(FORMAT_1, tmp_path / "results")
    results = kitevalue.open_results(folder)
    lowest, chosen = export(folder, "lp"), export(folder, "lp", share=0.1)
    assert chosen.files == [folder / "export/model-kite-0.1.lp"]
    assert [highs_cost(lowest), highs_cost(chosen)] == [our_cost(results), our_cost(results, 1)]

    network, script = export(folder, "pypsa", share=0.2).files
    monkeypatch.setattr(sys, "argv", [str(script), str(network)])
    runpy.run_path(script, run_name="__main__")
    printed = re.search(r"PyPSA: +([\d,.]+) EUR", capsys.readouterr().out)[1]
    assert float(printed.replace(",", "")) == our_cost(results, 2)

    assert len(pd.read_csv(export(folder, "profiles").files[0])) == 16
    assert pd.read_csv(export(folder, "iamc", year=2050).files[0])["Scenario"].nunique() == 3
    costs = pd.read_excel(export(folder, "excel").files[0], "cost_figures")
    assert costs["value"].tolist() == [466, 30, 180]


def test_a_designed_farm_keeps_its_density_and_its_store(tmp_path):
    (tmp_path / "farm.yaml").write_text(
        "format: 1\nunit: costa-kite\nsite: {rectangle_m: [500, 500], overflight: allowed}\n"
        "wind: {rose: {weibull_scale_m_per_s: 8, weibull_shape: 2}}\nwake: {model: none}\n"
    )
    path = write_scenario(tmp_path, SCENARIO.replace("wing: drag-666kw", "farm: farm.yaml"))
    results = run(path, {"time.step_hours": 12, "study.awe_shares": [0.1]}, tmp_path / "results")
    assert pypsa_solved(export(results.folder, "pypsa")).objective == our_cost(results)
    assert highs_cost(export(results.folder, "lp")) == our_cost(results)
    profiles, farm = export(results.folder, "profiles"), results.manifest["farms"]["kite"]
    kite = pd.read_csv(profiles.files[2], index_col="name").loc["NO_kite_1"]
    density = farm["density_mw_per_km2"] * farm["density_factor"]
    assert kite["max_capacity_mw"] == pytest.approx(14150 * density)
    assert kite["smoothing_eur_per_kw_year"] == pytest.approx(farm["storage_eur_per_kw_year"])
    assert any("smoothing_eur_per_kw_year" in warning for warning in profiles.warnings)


def test_profiles_are_those_that_the_user_gave(solved, tmp_path):
    write_three_regions(tmp_path)
    given = pd.read_csv(tmp_path / "series.csv", index_col=0, parse_dates=True)
    main, calliope, classes, steps = export(solved("none"), "profiles", tmp_path).files
    factors = pd.read_csv(main, index_col="snapshot", parse_dates=True)
    classes = pd.read_csv(classes, index_col="name")
    network = pypsa.Network(snapshots=given.index)
    network.add("Generator", classes.index, bus=classes["region"], p_max_pu=factors)
    read = network.generators_t.p_max_pu
    assert read["north_kite_2"].tolist() == pytest.approx(given["awe_1"].tolist())
    assert read["south_turbine_1"].tolist() == pytest.approx(given["wt_2"].tolist())
    assert classes["max_capacity_mw"].to_dict() == pytest.approx(
        {"north_turbine_1": 990, "north_turbine_2": 594, "south_turbine_1": 1188}
        | {"north_kite_1": 1500, "north_kite_2": 900, "south_kite_1": 1800}
    )
    per_step = pd.read_csv(calliope, header=[0, 1], index_col=0)  # as Calliope reads a data table
    assert (per_step.index.name, per_step.columns.names) == ("timesteps", ["nodes", "techs"])
    assert per_step["north", "kite_2"].tolist() == pytest.approx((4 * given["awe_1"]).tolist())
    assert pd.read_csv(steps)["annual_hours"].sum() == pytest.approx(8760)


def test_profiles_hold_only_the_classes_where_the_plant_may_stand(solved, tmp_path):
    exported = export(solved("all"), "profiles", tmp_path, technology="rival")
    factors = pd.read_csv(exported.files[0], index_col=0)
    assert factors.notna().all(axis=None)
    assert set(factors) == {
        *("north_turbine_1", "north_turbine_2", "south_turbine_1"),
        *("north_rival_1", "north_rival_2", "city_offshore_1"),
    }
    assert any("length of every step" in warning for warning in exported.warnings)


@pytest.mark.parametrize("case", ["none", "all", "no_awe"])
def test_the_iamc_table_has_our_results_in_its_units(case, solved, tmp_path):
    results = solved(case)
    table = pd.read_csv(export(results, "iamc", tmp_path, year=2040).files[0])
    assert list(table) == ["Model", "Scenario", "Region", "Variable", "Unit", "2040"]
    assert table["Scenario"].nunique() == len(results.msv)
    first = table[table["Scenario"] == table["Scenario"][0]]
    entries = first.set_index(["Region", "Variable", "Unit"])["2040"].to_dict()
    assert len(entries) == len(first)

    point = results.dataset.isel(awe_technology=0, share=0)
    north = point.sel(region="north")
    price = (north["price_eur_per_mwh"] * north["annual_hours"]).sum() / north["annual_hours"].sum()
    generators = north["capacity_mw"].drop_sel(technology=["battery", "hydrogen"], errors="ignore")
    expected = {
        ("Capacity|Electricity", "GW"): generators.sum() / 1e3,
        ("Capacity|Electricity|Wind|Onshore", "GW"): generators.loc["turbine"] / 1e3,
        ("Secondary Energy|Electricity|Thermal|gas", "EJ/yr"): north["energy_mwh"].loc["gas"]
        * 3600e6
        / 1e18,
        ("Price|Secondary Energy|Electricity", "EUR/GJ"): price / 3.6,
        ("Price|Carbon", "EUR/t CO2"): north["co2_price_eur_per_t"],
        ("Emissions|CO2|Energy|Supply|Electricity", "Mt CO2/yr"): north["emissions_t"] / 1e6,
        ("Trade|Secondary Energy|Electricity|Volume", "EJ/yr"): -north["net_import_mw"].dot(
            north["annual_hours"]
        )
        * 3.6e-9,
    }
    for key, value in expected.items():
        assert entries["north", *key] == pytest.approx(float(value)), key
    assert 1e9 * entries["all", "System Cost|Electricity", "billion EUR/yr"] == our_cost(results)
    values = first[first["Variable"].str.startswith("Marginal System Value")]
    msv = results.msv[:1].dropna(subset="msv_meur_per_mw")
    assert values["2040"].tolist() == pytest.approx((1e3 * msv["msv_meur_per_mw"]).tolist())
    assert values["Region"].tolist() == msv["region"].tolist()


def test_the_common_definitions_sort_plant_by_its_source(tmp_path):
    sizes_mw = {"nuclear": 10, "smr": 20, "blend": 100, "biogas": 40, "nuclear_backup": 80}
    fuels = {
        "blend": {"co2_t_per_mwh_fuel": 0.2, "biogenic_share": 0.1, "capture_share": 0.9},
        "biogas": {"renewable_fuel_share": 1},
        "nuclear_backup": {"co2_t_per_mwh_fuel": 0.27},
    }
    plant = {"kind": "thermal", "capex_eur_per_kw": 500, "life_years": 30, "fuel_eur_per_mwh": 9}
    changes = merged("trade", "battery") | {"time.step_hours": 24}
    for name, size_mw in sizes_mw.items():
        size = {"min_build_mw": size_mw, "max_build_mw": size_mw}
        changes[f"technologies.{name}"] = plant | fuels.get(name, {})
        changes[f"regions.north.technologies.{name}"] = size
    results = run(write_three_regions(tmp_path), changes)
    exported = export(results, "iamc", tmp_path / "export", year=2040)
    assert [path.name for path in exported.files] == ["iamc.csv", "iamc-common-definitions.csv"]
    by_technology, common = (
        pd.read_csv(path).query("Region == 'north'").set_index("Variable")["2040"]
        for path in exported.files
    )
    built_mw = results.capacity.query("region == 'north'").set_index("technology")["capacity_mw"]
    expected_mw = {
        "Nuclear": 10,
        "Other": 20,
        "Biomass|w/ CCS": 10,
        "Biomass|w/o CCS": 40,
        "Fossil|w/ CCS": 90,
        "Fossil|w/o CCS": 80 + built_mw["gas"],
        "Wind|Onshore": built_mw["turbine"] + built_mw["kite"],
        "Wind|Onshore|Airborne": built_mw["kite"],
    }
    for source, size_mw in expected_mw.items():
        assert 1e3 * common[f"Capacity|Electricity|{source}"] == pytest.approx(size_mw), source
    for root in ("Capacity|Electricity", "Secondary Energy|Electricity"):
        sources = common.filter(regex=rf"^{re.escape(root)}\|[^|]+$")
        assert [sources.sum(), common[root]] == pytest.approx([by_technology[root]] * 2)
    trade = "Trade|Secondary Energy|Electricity"
    assert common[f"{trade} [Volume]"] == by_technology[f"{trade}|Volume"] != 0
    assert "'smr' as Other, 'blend' as Biomass and Fossil" in " ".join(exported.warnings)


@pytest.mark.parametrize("case", ["none", "all"])
def test_the_workbook_has_every_table(case, solved, tmp_path):
    results = solved(case)
    sheets = pd.read_excel(export(results, "excel", tmp_path).files[0], None, dtype=object)
    for name in (*TABLES, *results.studies):
        table = getattr(results, name)
        assert (list(sheets[name]), len(sheets[name])) == (list(table), len(table))
        for column, numbers in table.select_dtypes("number").items():
            expected = pytest.approx(numbers.astype(float).tolist(), nan_ok=True)
            assert sheets[name][column].tolist() == expected
    assert sheets["warnings"]["warning"].tolist() == results.warnings
    assert sheets["assumptions"]["assumption"].tolist() == results.manifest["assumptions"]


@pytest.fixture(scope="module")
def odd(tmp_path_factory):
    """Names that are formulas, are PyPSA's own, or become the same once they are made safe."""
    path, text = write_three_regions(tmp_path_factory.mktemp("odd")), THREE_REGIONS
    names = {"north": "=1+1", "south": "NO", "city": "<script>", "pv": "AC"}
    for old, new in (names | {"gas": "spill", "biogas": "spill!"}).items():
        text = text.replace(f"  {old}:", f'  "{new}":')
    path.write_text(text, encoding="utf-8")
    changes = {"title": "Bell\a _x0041_ in 2045", "finance.price_year": 2020, "time.step_hours": 24}
    return run(path, changes | {"study.awe_shares": [0.2, 0.95]})


def test_odd_names_stay_apart(odd, tmp_path):
    assert pypsa_solved(export(odd, "pypsa", tmp_path)).objective == our_cost(odd)
    for format in ("lp", "mps"):
        exported = export(odd, format, tmp_path)
        assert highs_cost(exported) == our_cost(odd)
        program = highs_read(exported).getLp()
        names = [*program.col_names_, *program.row_names_]
        assert all(re.fullmatch(r"[a-zA-Z][\w(),]*", name, re.ASCII) for name in names)
        assert {"capacity(NO,spill)", "capacity(x1_1,spill_2)"} <= set(names)


def test_text_stays_text(odd, tmp_path):
    workbook = openpyxl.load_workbook(export(odd, "excel", tmp_path).files[0])
    regions = [(cell.value, cell.data_type) for cell in workbook["balance"]["A"][1:]]
    assert regions == [("=1+1", "s"), ("NO", "s"), ("<script>", "s")]
    title = openpyxl.utils.escape.unescape(workbook["about"]["B2"].value)  # as Excel does
    assert title == "Bell\a _x0041_ in 2045"
    for path in [*export(odd, "iamc", tmp_path).files, *export(odd, "profiles", tmp_path).files]:
        assert not re.search(r"(^|,)=", path.read_text(encoding="utf-8"), re.MULTILINE)


def test_iamc_says_where_its_year_is_from_and_what_it_leaves_out(odd, tmp_path):
    exported = export(odd, "iamc", tmp_path)
    table, said = pd.read_csv(exported.files[0]), " ".join(exported.warnings)
    assert table.columns[-1] == "2045"
    assert "EUR_2020/kW" in set(table["Unit"])
    assert "The year 2045 is taken from the title" in said
    assert "'kite' at share 0.95 is left out: the land holds" in said
    with pytest.raises(InputError, match=r"--share 0.95: the land holds .* choose from 0.2,"):
        export(odd, "lp", tmp_path, share=0.95)


@pytest.mark.parametrize(
    ("case", "format", "options", "message"),
    [
        ("none", "pypas", {}, "did you mean 'pypsa'"),
        ("none", "lp", {"share": 0.3}, "did not solve it; choose from 0.2"),
        ("none", "profiles", {"technology": "turbine"}, "no AWE design.*choose from kite"),
        ("none", "excel", {"share": 0.2}, "--share has no effect"),
        ("none", "iamc", {}, "give none; say with --year"),
        ("none", "iamc", {"year": 50}, "give a year from"),
        ("all", "pypsa", {}, "name one of kite, rival with --technology"),
        ("no_awe", "lp", {"technology": "kite"}, "it has none"),
    ],
)
def test_bad_input_names_the_fix_and_writes_nothing(
    case, format, options, message, solved, tmp_path
):
    with pytest.raises(InputError, match=message):
        export(solved(case), format, tmp_path / "new", **options)
    assert not (tmp_path / "new").exists()


def test_only_an_unchanged_export_is_replaced(solved, tmp_path):
    path = tmp_path / "mine.lp"
    assert export(solved("none"), "lp", path).files == [path]
    assert highs_cost(export(solved("no_awe"), "lp", path)) == our_cost(solved("no_awe"))
    path.write_text("edited")
    with pytest.raises(InputError, match="changed since"):
        export(solved("none"), "lp", path)
    assert path.read_text() == "edited"

    (tmp_path / "solve_network.py").write_text("my own")
    with pytest.raises(InputError, match=r"solve_network\.py: this is no export"):
        export(solved("none"), "pypsa", tmp_path / "network.nc")
    assert not (tmp_path / "network.nc").exists()
    with pytest.raises(InputError, match=r"written as \.mps"):
        export(solved("none"), "mps", tmp_path / "other.lp")
    with pytest.raises(InputError, match="in no folder"):
        export(solved("none"), "lp")
