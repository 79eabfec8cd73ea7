"""Fleets, from a list of units or a table of plants to the capacity that exists in a year."""

import json
import re

import openpyxl
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from kitevalue import InputError, bundled
from kitevalue.inputs import files as files_module
from kitevalue.inputs.files import InputFiles
from kitevalue.inputs.fleet import with_fleet
from kitevalue.inputs.scenario import load_scenario

PERIODS = (2030, 2040, 2050)
COSTS = {"capex_eur_per_kw": 1, "life_years": 25}
STORE = {"kind": "storage", "capex_eur_per_kwh": 1, "charge_efficiency": 0.7, "life_years": 25}
BATTERY = STORE | COSTS | {"discharge_efficiency": 0.9}
TECHNOLOGIES = {
    "gas": {"kind": "thermal"} | COSTS,
    "coal": {"kind": "thermal"} | COSTS,
    "turbine": {"kind": "turbine", "density_mw_per_km2": 1} | COSTS,
    "battery": BATTERY,
    "hydrogen": BATTERY | {"charge_capex_eur_per_kw": 1},
    "heat": STORE | {"charge_capex_eur_per_kw": 1},
}
PLANTS = """\
name,owner,fuel,mw,built,retires
North,City works,gas,400.5,1998,2035
South,City works,gas,250,2015,
Harbour,Port company,coal,600,1985,2031
#2 East,Port company,Gas,30,2040,2051
"""
GAS_MW = [650.5, 30, 30]
MATCHED = """\
id,Name,Fueltype,Technology,Country,Capacity,DateIn,DateOut,StorageCapacity_MWh,projectID
0,Closed,Natural Gas,CCGT,Ireland,1.0,1980.0,2029.0,,"{'A': {'a', 'b'}}"
1,Last year,Natural Gas,CCGT,Ireland,20.0,1990.0,2030.0,,{}
2,With a battery,Natural Gas,,Ireland,300.0,2020.0,,50.0,{}
3,No size,Natural Gas,CCGT,Ireland,,2020.0,,,{}
4,Backwards,Natural Gas,CCGT,Ireland,7.0,2032.0,2031.0,,{}
5,Abroad,Natural Gas,CCGT,Spain,4000.0,2020.0,,,{}
6,Cells,Battery,Li,Ireland,10.0,2022.0,,40.0,{}
7,Hill,Wind,Onshore,Spain,60.0,2022.0,,,{}
8,Bank,Wind,Offshore,Spain,25.0,2022.0,,,{}
"""
IRISH_GAS = {"Country": "Ireland", "Fueltype": "Natural Gas"}


def keys(changes):
    wind_class = {"area_km2": 1e4, "profiles": {"turbine": {"file": "wind.csv"}}}
    region = {"demand": {"file": "load.csv"}, "wind_classes": [wind_class], "technologies": changes}
    return {
        "format": 1,
        "pathway": {"periods": PERIODS, "end_year": 2060},
        "technologies": TECHNOLOGIES,
        "regions": {"A": region},
    }


def standing(source, files, name="gas", size="mw"):
    scenarios = (with_fleet(source, files, year).scenario for year in PERIODS)
    return [getattr(each.plants_in("A")[name], f"existing_{size}") for each in scenarios]


@pytest.fixture
def files(tmp_path):
    return InputFiles(tmp_path)


@pytest.fixture
def from_table(tmp_path, files):
    def from_table(text, name="gas", size="mw", **entry):
        if text is not None:
            (tmp_path / "plants.csv").write_bytes(text.encode() if isinstance(text, str) else text)
        source = load_scenario(keys({name: {"fleet": {"file": "plants.csv"} | entry}}), {})
        return standing(source, files, name, size)

    return from_table


def test_units_stand_from_their_first_year_until_they_retire(files):
    fleet = [
        {"mw": 1, "retires": 2040},
        {"mw": 20, "retires": 2041},
        {"mw": 300, "built": 2015},
        {"mw": 4000, "built": 2040},
        {"mw": 50000},
        {"mw": 600000, "built": 2005},
    ]
    source = load_scenario(keys({"gas": {"fleet": fleet, "existing_mw": 0.5}}), {})
    before = source.scenario.model_dump()
    assert standing(source, files) == [50321.5, 54020.5, 54000.5]
    assert source.scenario.model_dump() == before
    assert files.notes.understood == [
        "the fleet of 'gas' in A: 6 units, 654,321 MW in all; standing are 50,321 MW in 2030, "
        "54,020 MW in 2040, 54,000 MW in 2050"
    ]
    aged, undated, last_year = files.notes.assumptions
    assert "604,300 MW have no year of retirement, and retire 25 years after" in aged
    assert "50,000 MW have no years at all" in undated
    assert "20 MW run for the last time in 2040" in last_year
    (warning,) = files.notes.warnings
    assert "600,000 MW are not listed as closed" in warning


def test_a_fleet_at_the_top_moves_to_the_region(files):
    top = {"technologies.gas.fleet": [{"mw": 5}], "technologies.gas.existing_mw": 2}
    source = with_fleet(load_scenario(keys({}), top), files, 2030)
    assert source.scenario.regions["A"].technologies == {"gas": {"existing_mw": 7}}
    assert source.scenario.technologies["gas"].fleet == ()
    assert with_fleet(source, files, 2030) is source


def test_a_regions_fleet_replaces_that_at_the_top(files):
    top = {"technologies.gas.fleet": [{"mw": 5}]}
    assert standing(load_scenario(keys({"gas": {"fleet": [{"mw": 3}]}}), top), files) == [3] * 3
    assert standing(load_scenario(keys({"gas": {"fleet": []}}), top), files) == [0] * 3


def test_a_longer_life_in_a_later_period_brings_no_unit_back(files):
    content = keys({"gas": {"fleet": [{"mw": 5, "built": 2005}]}})
    first, later = (load_scenario(content, {"technologies.gas.life_years": n}) for n in (25, 40))
    assert with_fleet(later, files, 2040, first).scenario.plants_in("A")["gas"].existing_mw == 0


def test_a_store_has_three_sizes(from_table):
    text = "mw,mwh,charge_mw,retires\n10,200,30,2035\n0,,5,2045\n"
    sizes = [from_table(text, "hydrogen", size) for size in ("mw", "mwh", "charge_mw")]
    assert sizes == [[10, 0, 0], [200, 0, 0], [35, 5, 0]]


YEAR = st.none() | st.integers(2000, 2055)


@given(st.lists(st.tuples(st.integers(0, 999), YEAR, YEAR), min_size=1), st.integers(1, 50))
def test_a_list_and_a_table_agree_with_counting_each_unit(drawn, life):
    units = [
        {"mw": mw, "built": built, "retires": retires}
        for mw, built, retires in drawn
        if not (built and retires and retires < built)
    ] or [{"mw": 1, "built": None, "retires": None}]

    def stands(year, built, retires, **_):
        return year in range(built or 0, retires or (built + life if built else 9999))

    expected = [sum(unit["mw"] for unit in units if stands(year, **unit)) for year in PERIODS]
    for fleet in (units, pd.DataFrame(units, dtype=float)):
        source = load_scenario(keys({"gas": {"fleet": fleet, "life_years": life}}), {})
        files = InputFiles(source.document.path.parent, tables=source.document.tables)
        assert standing(source, files) == expected


@pytest.mark.parametrize(
    "text",
    [
        PLANTS,
        PLANTS.replace("gas,250", "GAS.,250"),
        PLANTS.replace(",", ";").replace(".", ","),
        PLANTS.replace(",", "\t").encode("utf-16"),
        "Plants of 2025\n# fuel, mw, built, retires\n\n" + PLANTS + ",,,,,\nSource: a register\n",
        PLANTS.replace("mw,built,retires", "Capacity (MW),Built,RETIRES"),
        PLANTS.replace("2015,", "2015,n/a").replace("600", "unknown"),
    ],
)
def test_a_table_as_people_save_it(from_table, text):
    assert from_table(text, where={"fuel": "gas"}) == GAS_MW


def test_the_sheet_with_the_plants_is_found(from_table, tmp_path):
    book = openpyxl.Workbook()
    book.active.append([2025, 1.5])
    sheet = book.create_sheet("plants")
    for row in (["name", "owner", "site", "mw", "retires"], ["a", "b", "c", 1.125, 2041]):
        sheet.append(row)
    book.save(tmp_path / "plants.csv")
    assert from_table(None) == [1.125, 1.125, 0]


def test_a_table_has_its_own_life_and_may_list_fuels(from_table):
    assert from_table(PLANTS, where={"fuel": ["gas", "coal"]}, life_years=25.5) == [1250.5, 280, 30]


def test_powerplantmatching_counts_a_plant_in_the_year_in_which_it_closes(from_table, files):
    assert from_table(MATCHED, where=IRISH_GAS) == [320, 300, 0]
    no_size, backwards = files.notes.warnings
    assert "no Capacity are left out (1 of them)" in no_size
    assert "7 MW are left out" in backwards
    assert from_table(MATCHED, "battery", "mwh", where={"Fueltype": "Battery"}) == [40, 40, 0]


def test_a_table_is_read_once_and_shared_rows_are_noticed(tmp_path, files, monkeypatch):
    calls, read = [], files_module.read_table
    monkeypatch.setattr(files_module, "read_table", lambda *args: calls.append(1) or read(*args))
    (tmp_path / "plants.csv").write_text(PLANTS)
    wheres = {"gas": {"fuel": ["gas", "coal"]}, "coal": {"fuel": "coal"}}
    changes = {name: {"fleet": {"file": "plants.csv", "where": wheres[name]}} for name in wheres}
    standing(load_scenario(keys(changes), {}), files)
    assert len(calls) == len(files.hashes) == 1
    assert "both count the same 600 MW" in files.notes.warnings[0]


@pytest.mark.parametrize(
    ("text", "name", "where", "warning"),
    [
        ("mw\n5\n", "gas", {}, "5 MW have no years at all"),
        ("mw,retires\n1,2040\n2,2040\n3,\n", "gas", {}, "line 4 counts as a plant"),
        ("zone,mw,retires\nDK1,1,2040\nDK2,2,2040\n", "gas", {}, "rows of any zone"),
        ("mw,retires\n5,2040\n", "battery", {}, "5 MW have no MWh"),
        (MATCHED, "gas", IRISH_GAS | {"Technology": "CCGT"}, "no Technology are left out (1 "),
        (MATCHED, "turbine", {"Fueltype": "Wind"}, "25 MW of the Technology Offshore"),
    ],
)
def test_doubtful_tables(from_table, files, text, name, where, warning):
    from_table(text, name, where=where)
    assert warning in " ".join(files.notes.warnings)


@pytest.mark.parametrize(
    ("text", "entry", "message"),
    [
        (None, {}, "technologies.gas.fleet.file: there is no file"),
        (PLANTS, {}, "column 'fuel': the rows are of Gas, coal; choose"),
        (PLANTS, {"where": {"fule": "gas"}}, "no column 'fule'; did you mean 'fuel'?"),
        (PLANTS, {"where": {"fuel": ["gas", "caol"]}}, "no row has 'caol'; did you mean 'coal'?"),
        (PLANTS, {"where": {"fuel": []}}, "lists no value"),
        (PLANTS, {"separator": ";;"}, "fleet.separator"),
        (MATCHED, {"where": {"Fueltype": "Natural Gas"}}, "the rows are of Ireland, Spain"),
        (MATCHED, {"where": IRISH_GAS | {"Fueltype": "Wind"}}, "they have Battery, Natural Gas"),
        ("name,kw\na,5\n", {}, "no column 'mw'"),
        ("name,mw\n", {}, "no rows of data below the header"),
        ("mw,Decommissioned\n5,2040\n", {}, "name it 'retires'"),
        ("mw,YearBuilt\n5,2000\n", {}, "name it 'built'"),
        ("name,mw\na,5\nb,\n", {}, "line 3, column 'mw': it has no capacity"),
        ("name,mw\na,5\nTotal,5\n", {}, "line 3: this row sums up"),
        ("mw\n-5\n", {}, "line 2, column 'mw': -5 is outside"),
        ("mw,retires\n5,35\n", {}, "35 is no year"),
        ("mw,retires\n5,9999\n", {}, "write 2300 for never"),
        ("mw,retires\n5,2035-12-31\n", {}, "is a date; give only a year"),
        ("mw,built,retires\n5,2040,2030\n", {}, "it retires in 2030, before it is built"),
        ("mw,mwh\n5,\n5,9\n", {}, "line 3, mwh is for a store"),
    ],
)
def test_bad_tables(from_table, text, entry, message):
    with pytest.raises(InputError, match=re.escape(message)):
        from_table(text, **entry)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"gas": {"fleet": [{"mw": 1, "mwh": 1}]}}, "gas.fleet.0.mwh: mwh is for a store"),
        ({"battery": {"fleet": [{"mw": 1, "charge_mw": 1}]}}, "is for a separate charger"),
        ({"heat": {"fleet": [{"mw": 1}]}}, "this store has none"),
        ({"turbine": {"fleet": [{"mw": 1}], "existing_by_class_mw": [1]}}, "cannot stand beside"),
        ({"gas": {"fleet": [{"mw": 1, "retire": 2040}]}}, "did you mean 'retires'?"),
        ({"gas": {"fleet": {"file": "a.csv", "wehre": {}}}}, "did you mean 'where'?"),
        ({"gas": {"fleet": {"mw": 1}}}, "units stand in a list"),
    ],
)
def test_bad_keys(tmp_path, files, changes, message):
    (path := tmp_path / "study.yaml").write_text(json.dumps(keys(changes), indent=1))
    with pytest.raises(InputError, match=rf"line \d+.*{re.escape(message)}"):
        with_fleet(load_scenario(path, {}), files, 2030)


def test_the_bundled_fleet_retires(from_table):
    examples = bundled.locate("wing", "ap2").parents[1] / "examples"
    entry = {"file": str(examples / "denmark/fleet.csv"), "life_years": 30}
    mw = from_table(None, "turbine", where={"fuel": "offshore wind"}, **entry)
    assert mw == pytest.approx([2788.6, 1938, 1131])
