"""Scenarios of several regions and years, from their keys to their tables."""

import json

import pandas as pd
import pytest
from examples import ALL_FEATURES, FEATURES, write_scenario, write_three_regions

import kitevalue
from kitevalue import InputError
from kitevalue.inputs.loading import load_inputs
from kitevalue.inputs.scenario import load_scenario
from kitevalue.results.run_files import TABLES

WEEK = {"time.start": "2012-04-02", "time.end": "2012-04-09", "surrogate.solve_budget": 0}


def run(scenario, out=None, **overrides):
    return kitevalue.run(scenario, out, overrides=overrides, workers=1, progress=False)


@pytest.fixture(scope="module")
def path(tmp_path_factory):
    return write_three_regions(tmp_path_factory.mktemp("regions"))


@pytest.fixture(scope="module")
def everything(tmp_path_factory):
    folder = tmp_path_factory.mktemp("everything")
    changes = ALL_FEATURES | {"study.awe_shares": [0.2]}
    return run(write_three_regions(folder, years=True), folder / "out", **changes)


@pytest.mark.slow
def test_each_regions_energy_closes_and_the_links_lose_their_share(everything):
    keys = ["region", "awe_technology"]
    sums = everything.energy.groupby(keys)[["energy_mwh", "charged_mwh"]].sum()
    sums = sums.join(everything.balance.set_index(keys))
    supply = sums.eval("energy_mwh - charged_mwh + net_import_mwh + lost_load_mwh")
    assert supply.tolist() == pytest.approx(sums["demand_mwh"].tolist())
    west = everything.trade.query("link == 'west' and awe_technology == 'kite'")
    lost_mwh = 0.03 * west.eval("sent_forward_mwh + sent_back_mwh").item()
    assert lost_mwh > 1e3
    assert sums["net_import_mwh"].xs("kite", level=1).sum() == pytest.approx(-lost_mwh)


@pytest.mark.slow
def test_a_table_has_rows_only_for_what_a_region_has(everything):
    assert everything.msv["region"].tolist() == ["north"] * 2
    assert "region" not in everything.dataset["system_cost_eur"].dims
    kite = everything.capacity.query("awe_technology == 'kite'")
    assert kite.query("technology == 'kite'")["region"].tolist() == ["north"]
    assert kite.query("technology == 'offshore'")["region"].tolist() == ["city"]
    city = everything.indicators.query("region == 'city'")
    assert city[["technology", "wind_class"]].to_numpy().tolist() == [["offshore", 1]]


@pytest.mark.slow
def test_the_split_adds_up_and_no_forced_run_beats_the_free_one(everything):
    split = everything.value_split.filter(like="meur_per_mw")
    assert split.iloc[:, 1:].sum(axis=1).tolist() == pytest.approx(split.iloc[:, 0].tolist())
    forced = everything.msv.set_index("technology").loc["kite"]
    hours = everything.energy.query("technology == 'kite' == awe_technology")["energy_mwh"].item()
    annuity = 0.05 / (1 - 1.05**-30)
    awe_eur = forced["awe_capacity_mw"] * (1.5e6 * annuity + 12.6e3) + 1.1 * hours
    assert everything.competition["system_cost_eur"][0] <= forced["system_cost_eur"] + awe_eur


@pytest.mark.slow
def test_a_single_weather_year_is_the_run_of_that_year(everything):
    changes = ALL_FEATURES | {"study.awe_shares": [0.2], "time.weather_years": [2013]}
    alone = run(everything.folder.parent / "scenario.yaml", **changes)
    single = everything.weather_years.query("weather_year == 2013")
    assert single["msv_meur_per_mw"].tolist() == pytest.approx(
        alone.msv["msv_meur_per_mw"].tolist()
    )
    assert alone.weather_years.empty


@pytest.mark.slow
def test_the_results_open_again_and_their_scenario_is_valid(everything):
    reopened = kitevalue.open_results(everything.folder)
    for name in (*TABLES, *everything.studies):
        pd.testing.assert_frame_equal(
            getattr(reopened, name), getattr(everything, name), check_dtype=False
        )
    again = everything.folder.parent / "again.yaml"
    again.write_text(json.dumps(everything.manifest["scenario"]))
    assert (
        load_scenario(again, {}).scenario.model_dump(mode="json") == everything.manifest["scenario"]
    )


@pytest.mark.slow
def test_regions_named_like_a_switch_a_formula_and_a_tag_stay_text(tmp_path):
    path, names = write_three_regions(tmp_path), ["NO", "=1+1", "<script>"]
    text = path.read_text().replace("north", "NO").replace("south", "'=1+1'")
    link = "links: {'@a': {regions: ['=1+1', <script>], existing_mw: 50}}\n"
    path.write_text(text.replace("  city:", "  <script>:") + link)
    changes = {"study.awe_shares": [0], "study.deployment.costs_meur_per_mw": [1]}
    changes["study.awe_region"] = "=1+1"
    results = run(path, tmp_path / "run", **changes)
    kitevalue.compare([results, results], tmp_path / "both", names=names[1:])
    assert kitevalue.open_results(results.folder).dataset["region"].to_numpy().tolist() == names
    for file in tmp_path.glob("*/*.csv"):
        cells = pd.read_csv(file, dtype=str, keep_default_na=False, header=None).to_numpy().ravel()
        assert not [cell for cell in cells if cell.startswith(("=", "@"))], file
    regions = pd.read_csv(tmp_path / "run/balance.csv", keep_default_na=False)["region"]
    assert regions.tolist() == ["NO", "'=1+1", "<script>"]
    for folder in ("run", "both"):
        page = (tmp_path / folder / "report.html").read_text(encoding="utf-8").split("</head>")[1]
        assert page.count("<script") == page.count("</script>")
        assert "&lt;script&gt;" in page


@pytest.mark.slow
def test_islands_cost_what_they_cost_alone(path):
    none = {"technologies.kite": None}
    alone = [
        run(path, **none, **{f"regions.{other}": None for other in others}, **more)
        for others, more in [
            (("south", "city"), {"technologies.pv": None}),
            (("north", "city"), {}),
        ]
    ]
    both = run(path, **none, **{"regions.city": None})
    assert both.msv["system_cost_eur"].item() == pytest.approx(
        sum(island.msv["system_cost_eur"].item() for island in alone)
    )
    assert "north has no link, so it is an island." in both.warnings


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"technologies.gas.max_build_mw": 50}, "each region or for their sum"),
        ({"regions.north.technologies.gas.max_growth_mw": 5}, "this needs a pathway"),
        ({"regions.north.technologies.gass": {}}, "did you mean 'gas'"),
        ({"regions.north.technologies.gas.max_build": 1}, "did you mean 'max_build_mw'"),
        ({"regions.north.technologies.pv.min_build_mw": 1}, "it needs solar here"),
        ({"regions.north.technologies.kite.life_years": 1}, "cannot differ by region"),
        ({"regions.north.technologies.turbine.existing_by_class_mw": [1]}, "has 2 onshore classes"),
        ({"regions.north.technologies.gas": {"min_build_mw": 2, "max_build_mw": 1}}, "is above"),
        ({"regions.north.wind_classes.0.placement": "offshore"}, "but 'turbine' is not"),
        ({"links.a": {"regions": ["north", "suoth"], "existing_mw": 1}}, "did you mean 'south'"),
        ({"links.a": {"regions": ["north", "south"]}}, "give existing_mw, or capex"),
        ({"links.a": {"regions": ["north", "south"], "max_build_mw": 9}}, "give capex_eur_per_kw"),
        ({"study.awe_region": "city"}, "'kite' cannot stand there"),
        (
            {"study.awe_region": "north", "regions.south.technologies.kite.min_build_mw": 1},
            "remove its min_build_mw in south",
        ),
        (
            {"policy.min_renewable_share": 0.5, "technologies.biogas.co2_t_per_mwh_fuel": 0.2},
            "fossil carbon but counts as renewable",
        ),
        (FEATURES["battery"] | {"technologies.battery.charge_life_years": 5}, "separate charger"),
        ({"time.weather_years": [2012], "time.end": "2012-02-01"}, "either weather_years"),
        ({"time.weather_years": [2012]}, "the study needs 2012-01-01 00:00 to 2013"),
        ({"regions.north.demand.repeat": "yearly"}, "must hold one year from 1 January"),
        ({"solver.name": "higs"}, "Pyomo knows no solver 'higs'"),
        ({"solver.options": {"treads": 2}}, "HiGHS has no option treads"),
    ],
)
def test_a_key_that_cannot_take_effect_is_refused(path, changes, message):
    with pytest.raises(InputError, match=message):
        kitevalue.check(path, overrides=changes)


@pytest.mark.slow
def test_the_price_is_the_cost_of_more_demand_under_a_renewable_share(path):
    changes = FEATURES["trade"] | FEATURES["renewable_share"] | {"technologies.kite": None}
    less, more = (
        run(path, **changes, **{"regions.city.demand.annual_mwh": mwh}) for mwh in (2e6, 2.0001e6)
    )
    city = less.dataset.sel(region="city").squeeze()
    price = float(city["demand_price_eur_per_mwh"].weighted(city["demand_mw"]).mean())
    rise_eur = more.msv["system_cost_eur"].item() - less.msv["system_cost_eur"].item()
    assert price == pytest.approx(rise_eur / 100, rel=1e-4)
    assert less.balance["mean_price_eur_per_mwh"][2] < city["price_eur_per_mwh"].mean() - 1


@pytest.mark.slow
def test_a_ban_by_a_limit_is_the_same_as_dropping_awe_there(path):
    banned, dropped = (
        run(path, **{"study.awe_shares": [0.2, 0.6], "regions.south.technologies.kite": entry})
        for entry in ({"max_build_mw": 0}, None)
    )
    pd.testing.assert_frame_equal(banned.break_even, dropped.break_even)
    assert banned.msv["max_share"][0] == pytest.approx(dropped.msv["max_share"][0])


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"regions.north.technologies.kite.availability": 0.5}, "losses of 'kite' are not applied"),
        (
            {"technologies.gas.efficiency": 0.5, "regions.city.technologies.gas.efficiency": 0.4},
            "technologies.gas.efficiency does not reach city",
        ),
    ],
)
def test_a_key_that_does_less_than_it_seems_is_flagged(path, changes, words):
    assert any(words in text for text in kitevalue.check(path, overrides=changes).warnings)


def test_scaling_to_an_annual_energy_goes_by_the_whole_file(path):
    given_mw = pd.read_csv(path.parent / "series.csv")["load_2"]
    part = load_inputs(path, {"time.end": "2012-01-02"}).regions["city"].series["demand_mw"]
    assert part.to_numpy() == pytest.approx(given_mw[:6] * 2e6 / 8760 / given_mw.mean())


@pytest.mark.slow
def test_weather_at_sea_makes_classes_of_its_own():
    sea = {"regions.DK.wind.sites.2.placement": "offshore", "regions.DK.wind.classes": 2}
    sea |= {"regions.DK.wind.sites.2.connection_eur_per_kw": 700, "technologies.offshore": {}}
    alone = {"regions.DE": None, "regions.FR": None, "technologies.kite": None}
    results = run("three-regions", **WEEK, **sea, **alone)
    rows = results.indicators.dropna(subset="wind_class")
    assert rows[["technology", "wind_class", "area_km2"]].to_numpy().tolist() == [
        ["turbine", 1, 12400], ["turbine", 2, 12400], ["offshore", 3, 6200],
    ]  # fmt: skip
    assert results.dataset["connection_eur_per_kw"].to_numpy().tolist() == [[0, 0, 700]]


@pytest.mark.slow
def test_the_bundled_three_regions_trade_and_store():
    results = run("three-regions", **WEEK, **{"study.awe_shares": [0.1]})
    assert results.msv[["region", "status"]].to_numpy().tolist() == [["all", "ok"]]
    assert (results.trade["sent_forward_mwh"] + results.trade["sent_back_mwh"] > 0).all()
    assert results.capacity["storage_size_mwh"].sum() > 0
    assert not any("Price years" in warning for warning in results.warnings)


@pytest.mark.parametrize("region", ["se2", "ie", "es3", "hu"])
def test_a_thesis_region_says_which_files_it_needs(region):
    with pytest.raises(InputError, match="--set data_folder=PATH") as error:
        kitevalue.check(f"thesis-{region}")
    assert str(error.value).count("no such file; it needs") == 7 + (region == "se2")


@pytest.mark.parametrize(
    ("changes", "mixed"),
    [
        ({}, False),
        ({"technologies.battery": {"base": "technology-data-2050"}}, True),
        ({"finance.price_year": 2020}, True),
        ({"technologies.base": "technology-data-2030", "finance.price_year": 2025}, False),
        ({"technologies.base": "technology-data-2030", "finance.price_year": 2020}, True),
    ],
)
def test_mixed_price_years_are_warned_of(tmp_path, changes, mixed):
    overrides = {"technologies.base": "malz-2050"} | changes
    warnings = kitevalue.check(write_scenario(tmp_path), overrides=overrides).warnings
    assert any("Price years are mixed" in warning for warning in warnings) == mixed


def test_a_cost_sets_storage_is_off_unless_named():
    base = {"technologies.base": "technology-data-2050"}
    assert "battery" not in load_scenario("denmark", base).scenario.technologies
    named = {"technologies.store": {"entry": "hydrogen", "capex_eur_per_kwh": 3}}
    store = load_scenario("denmark", base | named).scenario.technologies["store"]
    assert (store.charge_capex_eur_per_kw, store.capex_eur_per_kwh) == (1257, 3)
