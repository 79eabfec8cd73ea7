"""Cost sets: the bundled ones, a user's own table and PyPSA's technology-data."""

import re
from pathlib import Path

import pytest
from examples import write_scenario

from kitevalue import bundled
from kitevalue.diagnostics.warnings import input_warnings
from kitevalue.errors import InputError
from kitevalue.inputs.loading import load_inputs
from kitevalue.readers.cost_set import load_cost_set
from kitevalue.schema.scenario import KINDS

PRESENT_DAY = [f"technology-data-{year}" for year in (2030, 2040, 2050)]
TABLE = """\
technology,key,value,source,price_year,mark,note
ocgt,kind,thermal,,,,
ocgt,capex_eur_per_kw,1466.5,"Agency, 2024",2023,published,
ocgt,life_years,30,"Agency, 2024",,,
ocgt,efficiency,0.425,a guess,,stand-in,at full load
sea,kind,turbine,,,,
sea,use,if_named,,,,
sea,placement,offshore,,,,
sea,capex_eur_per_kw,2900,a tender,2023,,
"""
# Made-up figures in the layout of technology-data.
PYPSA = """\
technology,parameter,value,unit,source,further description,currency_year
onwind,FOM,2.0,%/year,Agency,"on two
lines",2015.0
onwind,VOM,1.5,EUR/MWh,Agency,,2015.0
onwind,investment,1200.5,"EUR/kW_e, 2020",Agency,,2015.0
onwind,lifetime,27.0,years,Agency,,
battery inverter,FOM,1.0,%/year,Agency,,2020.0
battery inverter,efficiency,0.81,per unit,Agency,,2020.0
battery inverter,investment,90000.0,EUR/MW,Agency,,2020.0
battery inverter,lifetime,10.0,years,Agency,,2020.0
battery storage,investment,110.0,EUR/kWh,Agency,,2020.0
battery storage,lifetime,20.0,years,Agency,,2020.0
ship,investment,,USD,Agency,,
"""


def bundled_set(name):
    return load_cost_set(bundled.locate("cost set", name))


def years(cost_set):
    return {(name, key): group.price_year for name, key, group in cost_set.provenance()}


def plants(cost_set):
    entries = cost_set.keys().items()
    return {name: KINDS[keys["kind"]].model_validate(keys) for name, keys in entries}


@pytest.fixture
def load(tmp_path):
    def load(text, encoding="utf-8"):
        path = tmp_path / "costs.csv"
        path.write_bytes(text.encode(encoding))
        return load_cost_set(path)

    return load


def test_a_set_of_format_1_reads_as_before_whatever_its_name(load):
    text = (Path(__file__).parents[1] / "format_1/costs.yaml").read_text()
    costs = load(text)
    assert costs.keys() == {
        "ocgt": {"kind": "thermal", "capex_eur_per_kw": 466, "life_years": 30}
        | {"fuel_eur_per_mwh": 180}
    }
    assert (costs.technologies["ocgt"].use, costs.notes) == ("always", ())
    assert set(years(costs).values()) == {"unknown"}
    assert set(years(load(text.replace("unknown", "2019"))).values()) == {2019}


def test_malz_dates_only_its_stand_ins_and_burns_biogas_without_negative_emissions():
    costs = bundled_set("malz-2050")
    assert years(costs)["ccgt", "fuel_eur_per_mwh"] == 2025
    assert years(costs)["ccgt", "capex_eur_per_kw"] == "unknown"
    for name, share in (("ccgt", 1), ("ocgt", 1), ("ccs", 0.1), ("nuclear", 0)):
        plant = plants(costs)[name]
        assert (plant.renewable_share, plant.co2_t_per_mwh) == (share, 0)


@pytest.mark.parametrize(
    ("year", "turbine_upkeep", "gas_eur_per_mwh", "gas_t_per_mwh", "hydrogen_round_trip"),
    [
        (2030, 16.87, 54.61, 0.3414, 0.311),
        (2040, 15.49, 48.85, 0.3356, 0.3265),
        (2050, 15.17, 43.27, 0.33, 0.3495),
    ],
)
def test_the_present_day_sets(
    year, turbine_upkeep, gas_eur_per_mwh, gas_t_per_mwh, hydrogen_round_trip
):
    costs = bundled_set(f"technology-data-{year}")
    built = plants(costs)
    assert built["turbine"].fom_eur_per_kw_year == turbine_upkeep
    assert built["ccgt_gas"].running_cost_eur_per_mwh == pytest.approx(gas_eur_per_mwh, abs=0.01)
    assert built["ccgt_gas"].co2_t_per_mwh == pytest.approx(gas_t_per_mwh, abs=1e-4)
    assert (built["ccgt"].renewable_share, built["ccgt_gas"].renewable_share) == (1, 0)
    for name, round_trip in (("battery", 0.96), ("hydrogen", hydrogen_round_trip)):
        both_ways = built[name].charge_efficiency * built[name].discharge_efficiency
        assert both_ways == pytest.approx(round_trip, abs=1e-4)
    assert (built["hydrogen"].has_charger, built["battery"].has_charger) == (True, False)
    assert (built["offshore"].placement, built["turbine"].placement) == ("offshore", "onshore")
    named = [name for name, entry in costs.technologies.items() if entry.use == "if_named"]
    assert named == ["battery", "hydrogen", "offshore", "floating"]
    assert years(costs)["nuclear", "capex_eur_per_kw"] == 2025
    assert years(costs)["nuclear", "start_eur_per_mw"] == "unknown"
    assert len(years(costs)) == len(list(costs.provenance()))  # no key is given twice


@pytest.mark.parametrize("name", ["malz-2050", *PRESENT_DAY])
def test_the_bundled_sets_have_the_corrected_figures_of_their_sources(name):
    built = plants(bundled_set(name))
    start_costs = [built[plant].start_eur_per_mw for plant in ("ocgt", "ccgt", "nuclear")]
    assert start_costs == [24, 60, 250]
    assert built["nuclear"].fuel_eur_per_mwh == pytest.approx(2.7974, abs=0.005)


def test_the_present_day_sets_borrow_the_same_figures():
    early, middle, late = (
        [figure for figure in costs.provenance() if figure[2].source != "technology-data"]
        for costs in map(bundled_set, PRESENT_DAY)
    )
    assert early == middle == late


@pytest.mark.parametrize(
    ("year", "investments", "upkeep_percent"),
    [
        (2030, [1383, 2115, 2955], 1.15),
        (2040, [1306, 1964, 2464], 1.22),
        (2050, [1286, 1916, 1987], 1.39),
    ],
)
def test_wind_costs_are_those_of_the_source(year, investments, upkeep_percent):
    built = plants(bundled_set(f"technology-data-{year}"))
    wind = [built[name] for name in ("turbine", "offshore", "floating")]
    assert [plant.capex_eur_per_kw for plant in wind] == investments
    assert [plant.life_years for plant in wind] == [30, 30, 20]
    assert [plant.placement for plant in wind] == ["onshore", "offshore", "floating"]
    upkeep = investments[2] * upkeep_percent / 100
    assert built["floating"].fom_eur_per_kw_year == pytest.approx(upkeep, abs=0.005)


@pytest.mark.parametrize("name", PRESENT_DAY)
def test_each_upkeep_is_the_share_that_its_note_states(name):
    costs = bundled_set(name)
    for technology, key, group in costs.provenance():
        if "% of the investment" in group.note:
            investment = costs.keys()[technology][key.replace("fom", "capex").removesuffix("_year")]
            share = float(group.note.split()[0]) / 100
            assert group.values[key] == pytest.approx(share * investment, rel=1e-3)


def european(text):
    cells = re.sub(r",(?! )", ";", text)
    return "Our costs;2024\r\n\r\n" + re.sub(r"(?<=\d)\.", ",", cells).replace("\n", "\r\n")


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        (TABLE, "utf-8"),
        (european(TABLE).replace("1466,5", "1.466,5"), "utf-8-sig"),
        (re.sub(r",(?! )", "\t", TABLE), "utf-16"),
        (TABLE.replace("price_year", "Price Year").replace("if_named", "If named"), "utf-8"),
        ("# technology, key and value\n" + TABLE + ",,,,,,\n#sea,life_years,25,a,,,\n", "utf-8"),
        (TABLE.replace("note", "note,Remarks").replace("load", "load,ask again"), "utf-8"),
    ],
    ids=["plain", "european", "tabs", "retyped", "comments", "remarks"],
)
def test_a_users_table(load, text, encoding):
    costs = load(text, encoding)
    assert costs.keys() == {
        "ocgt": {"kind": "thermal", "capex_eur_per_kw": 1466.5, "life_years": 30}
        | {"efficiency": 0.425},
        "sea": {"kind": "turbine", "placement": "offshore", "capex_eur_per_kw": 2900},
    }
    assert [entry.use for entry in costs.technologies.values()] == ["always", "if_named"]
    assert (costs.price_year, set(years(costs).values())) == (2023, {2023})
    assert [(group.source, group.mark, group.note) for *_, group in costs.provenance()] == [
        ("Agency, 2024", "published", ""),
        ("Agency, 2024", "assumed", ""),
        ("a guess", "stand-in", "at full load"),
        ("a tender", "assumed", ""),
    ]


def test_the_manuals_examples_are_whole_technologies(load):
    manual = (Path(__file__).parents[3] / "docs/cost-sets.md").read_text(encoding="utf-8")
    for language, fuel_eur_per_mwh in (("csv", 35), ("yaml", 25)):
        example = manual.split(f"```{language}")[-1].split("```")[0]
        assert plants(load(example))["ocgt"].fuel_eur_per_mwh == fuel_eur_per_mwh


def test_a_users_table_keeps_mixed_years_apart(load):
    costs = load(TABLE.replace("tender,2023", "tender,2018"))
    assert costs.price_year == "unknown"
    assert [years(costs)[name, "capex_eur_per_kw"] for name in ("ocgt", "sea")] == [2023, 2018]


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("life_years", "life_year", "line 4, column 'key': .* did you mean 'life_years'"),
        ("life_years", "placement", "line 4, column 'value': '30' is unknown"),
        ("life_years", "capex_eur_per_kwh", "line 4, column 'key': kind thermal has no key"),
        ("life_years", "efficiency", "line 5, column 'key': line 4 already gives"),
        ("sea,use,if_named", "sea,turbine,big", "line 7, .* give it in the scenario"),
        ("0.425", "42.5", "line 5, column 'value': efficiency must be less than or equal to 1"),
        ("0.425", "", "line 5, column 'value': the cell is empty"),
        ("0.425", "0,425", "line 5: more cells than column names"),
        ("thermal", "termal", "line 2, column 'value': .* did you mean 'thermal'"),
        ("ocgt,life", "OCGT,life", "line 4, column 'technology': 'OCGT' has no kind"),
        ("ocgt,life", ",life", "line 4, column 'technology': the cell is empty"),
        ("ocgt,life", "#REF!,life", "line 4, column 'technology': .* spreadsheet's error"),
        ("tender,2023", "tender,", "line 9, column 'price_year': the cell is empty"),
        ("tender,2023", "tender,23", "line 9, column 'price_year': '23' is not a year"),
        ("a tender", "", "line 9, column 'source': the cell is empty"),
        ("stand-in", "standin", "line 5, column 'mark': .* did you mean 'stand-in'"),
        ("at full", '"at full', "line 5: .* check the quotes"),
        ("note", "unit", "column 'unit': each key names its own unit"),
        ("note", "use", "column 'use': this is a key"),
        ("value", "valeu", "column 'valeu': .* did you mean 'value'"),
        ("key", "parameter", "rename `parameter` to `key`"),
        ("technology,key,value", "a,b,c", "this is no cost set"),
    ],
)
def test_a_mistake_in_an_own_table_is_named(load, old, new, message):
    with pytest.raises(InputError, match=f"costs.csv.*{message}"):
        load(TABLE.replace(old, new))


def test_an_unclear_decimal_mark_is_refused(load):
    with pytest.raises(InputError, match="unclear"):
        load(european(TABLE).replace("1466,5", "1.466").replace("0,425", "1"))


def test_the_real_table_gives_the_bundled_set(shared_data):
    costs = load_cost_set(shared_data / "formats/other/technology_data_costs_2050.csv")
    ours, read = bundled_set("technology-data-2050"), costs.keys()
    assert read["offshore"]["vom_eur_per_mwh"] == 0.0267  # a token, which the bundled set omits
    read["offshore"]["vom_eur_per_mwh"] = 0
    assert read["nuclear"]["fuel_eur_per_mwh"] == 7.4536  # from before its correction
    read["nuclear"]["fuel_eur_per_mwh"] = 2.7974
    assert list(read) == list(ours.technologies)
    for name, keys in ours.keys().items():
        assert read[name] == {
            key: value if isinstance(value, str) else pytest.approx(value, rel=3e-3)
            for key, value in keys.items()
        }
        assert costs.technologies[name].use == ours.technologies[name].use
    assert set(years(costs).values()) == {"unknown"}
    for note, kind in zip(costs.notes[-2:], ("Offshore", "Floating"), strict=True):
        assert re.match(f"{kind} wind .* has no grid connection", note)


@pytest.mark.parametrize("text", [PYPSA, european(PYPSA)], ids=["plain", "european"])
def test_technology_data_is_converted_by_its_units(load, text):
    costs = load(text)
    turbine, battery = plants(costs).values()
    assert (turbine.capex_eur_per_kw, turbine.life_years) == (1200.5, 27)
    assert (turbine.fom_eur_per_kw_year, turbine.vom_eur_per_mwh) == pytest.approx((24.01, 1.5))
    assert turbine.density_mw_per_km2 == 3.96
    assert (battery.capex_eur_per_kw, battery.fom_eur_per_kw_year) == pytest.approx((90, 0.9))
    assert (battery.capex_eur_per_kwh, battery.energy_life_years) == (110, 20)
    assert (battery.charge_efficiency, battery.discharge_efficiency) == pytest.approx((0.9, 0.9))
    assert "costs.csv has no rows for 'CCGT' or 'gas', so ccgt_gas is left out." in costs.notes


@pytest.mark.slow
@pytest.mark.parametrize(
    ("price", "flagged"), [(7.4536, True), (6.05, True), (3.4122, False), (2.7974, False)]
)
def test_the_uncorrected_uranium_price_is_kept_and_flagged(load, tmp_path, price, flagged):
    costs = load(
        "technology,parameter,value,unit\nnuclear,FOM,1,%/year\nnuclear,VOM,4,EUR/MWh_e\n"
        f"nuclear,efficiency,0.33,p.u.\nnuclear,fuel,{price},EUR/MWh_th\n"
        "nuclear,investment,9000,EUR/kW_e\nnuclear,lifetime,40,years\n"
    )
    nuclear = plants(costs)["nuclear"]
    assert (nuclear.fuel_eur_per_mwh, nuclear.start_eur_per_mw) == (price, 250)
    said = f"costs.csv, line 5, prices nuclear fuel at {price:.2f}"
    scenario, nuclear = write_scenario(tmp_path), {"base": "costs.csv"}
    for fix, warns in (({}, flagged), ({"fuel_eur_per_mwh": 2.8}, False)):
        inputs = load_inputs(scenario, {"technologies.nuclear": nuclear | fix})
        assert any(said in warning for warning in input_warnings(inputs)) == warns


def test_an_added_row_of_upkeep_replaces_the_assumed_zero(load):
    costs = load(PYPSA + "battery storage,FOM,2.5,%/year,ours,,\n")
    assert plants(costs)["battery"].fom_eur_per_kwh_year == pytest.approx(2.75)
    assert len(years(costs)) == len(list(costs.provenance()))


@pytest.mark.parametrize(
    ("text", "price_year"),
    [
        (PYPSA, "unknown"),
        (PYPSA.replace("2020.0", "2015.0"), "unknown"),  # as when an old table is cut down
        (PYPSA.replace("2020.0", "2025.0"), "unknown"),
        (re.sub(r",(currency_year|20\d\d\.0)?\n", "\n", PYPSA), "unknown"),
        (re.sub(r"20\d\d\.0", "2025.0", PYPSA), 2025),
        (PYPSA.replace("2015.0", "2020").replace("currency_year", "price_year"), 2020),
    ],
    ids=["sources", "one early year", "partly", "no column", "release 0.15", "stated"],
)
def test_technology_data_has_a_price_year_only_where_the_file_tells(load, text, price_year):
    costs = load(text)
    assert costs.price_year == years(costs)["turbine", "capex_eur_per_kw"] == price_year
    assert set(years(costs).values()) <= {price_year, "unknown"}
    assert any("price year" in note for note in costs.notes) == (price_year == "unknown")


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("EUR/MW,", "USD/kW,", "line 9, column 'unit': .* 'USD/kW'; convert it to EUR/kW"),
        ("EUR/MW,", "EUR/kW_th,", "line 9, column 'unit'"),
        ("EUR/kWh", "EUR/kW", "line 11, column 'unit'"),
        ("2.0,%/year", "2.0,EUR/kW/year", "line 2, column 'unit'"),
        ("0.81", "81", "line 8, column 'value': efficiency cannot be 81 per unit"),
        ("27.0", "", "line 6, column 'value': the cell is empty"),
        ("onwind,VOM", "onwind,other", "line 2: 'onwind' has no row for VOM"),
        ("ship", "onwind", "line 13: line 5 already gives investment of 'onwind'"),
        ("currency_year", "currency_year,financial_case,scenario", "US table"),
        ("currency_year", "price_year", "column 'price_year': line 5 has 2015"),
    ],
)
def test_a_mistake_in_technology_data_is_named(load, old, new, message):
    with pytest.raises(InputError, match=f"costs.csv.*{message}"):
        load(PYPSA.replace(old, new))
