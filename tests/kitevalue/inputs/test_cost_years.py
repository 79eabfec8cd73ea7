"""Cost sets that follow the period, and the bundled estimates of AWE's costs."""

from dataclasses import replace
from functools import partial

import pytest
from examples import write_scenario

from kitevalue.errors import InputError
from kitevalue.inputs.costs import cost_notes, cost_record, published_awe_costs
from kitevalue.inputs.plants import read_plants
from kitevalue.inputs.scenario import load_scenario
from kitevalue.runtime.cache import Cache
from kitevalue.runtime.notes import Notes

KITE = {"base": "awe-hopeful", "entry": "soft_onshore", "density_mw_per_km2": 2}
TABLE = """\
technology,key,value,source,price_year,mark
gas,kind,thermal
gas,capex_eur_per_kw,{capex},{source},2024,published
gas,life_years,25,Agency,,{mark}
"""
EARLY = TABLE.format(capex=1000, source="Agency", mark="published")
LATE = TABLE.format(capex=600, source="Tender", mark="stand-in")


def read_period(folder, year, **written):
    """A scenario with these technologies, as one period of a pathway reads them."""
    source = load_scenario(write_scenario(folder), {})
    plants, origins = read_plants(source.document, written, [], Cache(), year)
    scenario = source.scenario.model_copy(update={"technologies": plants})
    return replace(source, scenario=scenario, written=written, origins=origins)


@pytest.fixture
def period(tmp_path):
    (tmp_path / "costs_2030.csv").write_text(EARLY)
    (tmp_path / "costs_2050.csv").write_text(LATE)
    return partial(read_period, tmp_path)


def figure(source, technology, key):
    figures = cost_record(source)["figures"]
    return next(row for row in figures if (row["technology"], row["key"]) == (technology, key))


@pytest.mark.parametrize("year", [2030, 2040, 2050])
def test_a_family_gives_the_set_of_the_year(period, year):
    following = period(year, base="technology-data")
    fixed = period(None, base=f"technology-data-{year}")
    assert following.scenario.technologies == fixed.scenario.technologies
    assert not {"floating", "offshore"} & following.scenario.technologies.keys()
    assert cost_record(following) == cost_record(fixed)
    assert cost_notes(following).warnings == cost_notes(fixed).warnings == []


def test_a_year_between_two_sets_is_interpolated(period):
    source = period(2032, base="technology-data", battery={}, pv={"capex_eur_per_kw": 300})
    plants = source.scenario.technologies
    assert plants["turbine"].capex_eur_per_kw == pytest.approx(0.8 * 1383 + 0.2 * 1306)
    assert plants["ccgt"].efficiency == pytest.approx(0.582)
    assert (plants["battery"].energy_life_years, plants["pv"].capex_eur_per_kw) == (26, 300)
    capex = figure(source, "turbine", "capex_eur_per_kw")
    assert (capex["mark"], capex["price_year"]) == ("derived", 2025)
    assert capex["note"] == "interpolated between 2030 and 2040"
    assert capex["set"] == "technology-data for 2032"
    assert figure(source, "turbine", "density_factor")["mark"] == "stand-in"
    assert figure(source, "pv", "vom_eur_per_mwh")["mark"] == "assumed"
    ends = [path.stem for path in source.origins["turbine"].paths]
    assert ends == ["technology-data-2030", "technology-data-2040"]
    cited = cost_record(source)["sources"]["technology-data"]
    assert "costs_2030.csv" in cited
    assert "costs_2040.csv" in cited


@pytest.mark.parametrize(("year", "capex", "side"), [(2025, 1000, "before"), (2060, 600, "after")])
def test_outside_its_years_the_nearest_set_holds(period, year, capex, side):
    source = period(year, base="costs_{year}.csv")
    assert source.scenario.technologies["gas"].capex_eur_per_kw == capex
    (warning,) = cost_notes(source).warnings
    assert f"costs_{{year}}.csv has no costs for the years {side}" in warning


def test_a_users_files_keep_both_sources_and_the_weaker_mark(period):
    source = period(2035, base="costs_{year}.csv")
    capex = figure(source, "gas", "capex_eur_per_kw")
    assert (capex["value"], capex["source"]) == (900, "Agency and Tender")
    assert figure(source, "gas", "life_years")["mark"] == "stand-in"
    assert cost_notes(source).warnings == []


def test_the_year_may_name_a_folder(period, tmp_path):
    for year, text in ((2030, EARLY), (2040, LATE)):
        (tmp_path / str(year)).mkdir()
        (tmp_path / str(year) / "costs.csv").write_text(text)
    source = period(2035, base="{year}/costs.csv")
    assert source.scenario.technologies["gas"].capex_eur_per_kw == 800


def test_only_a_file_hides_a_bundled_family(period, tmp_path):
    (tmp_path / "technology-data").mkdir()  # as a clone of that project is called
    assert "turbine" in period(2030, base="technology-data").origins
    (tmp_path / "awe-hopeful").write_text(EARLY)
    assert list(period(2030, base="awe-hopeful").origins) == ["gas"]


def test_ends_in_different_euros_are_flagged(period, tmp_path):
    (tmp_path / "costs_2050.csv").write_text(LATE.replace("2024", "2020"))
    source = period(2040, base="costs_{year}.csv")
    assert figure(source, "gas", "capex_eur_per_kw")["price_year"] == "unknown"
    assert "price years differ (2024 and 2020)" in cost_notes(source).warnings[0]


@pytest.mark.parametrize(
    ("added", "message"),
    [
        ("gas,efficiency,0.5,Agency\n", "costs_2030.csv: .* 'gas' lacks efficiency"),
        ("gas,use,if_named\n", "'gas' has another kind, use or placement"),
        ("pv,kind,solar\n", "costs_2030.csv: .* 'pv' is missing"),
    ],
)
def test_ends_that_differ_in_more_than_numbers_are_refused(period, tmp_path, added, message):
    (tmp_path / "costs_2050.csv").write_text(LATE + added)
    with pytest.raises(InputError, match=message):
        period(2040, base="costs_{year}.csv")


@pytest.mark.parametrize(
    ("year", "base", "message"),
    [
        (None, "technology-data", "from technology-data-2030, technology-data-2040, tech"),
        (None, "costs_{year}.csv", "has none; choose from costs_2030.csv, costs_2050.csv"),
        (2030, "cost_{year}.csv", "no file matches .*cost_{year}.csv"),
        (2030, "malz", "neither a file nor a bundled cost set"),
    ],
)
def test_a_base_that_gives_no_set_is_named(period, year, base, message):
    with pytest.raises(InputError, match=f"scenario.yaml.*technologies.base: .*{message}"):
        period(year, base=base)


@pytest.mark.parametrize(
    ("base", "family"),
    [("technology-data-2050", "technology-data"), ("costs_2030.csv", "costs_{year}.csv")],
)
def test_a_fixed_year_holds_with_one_warning(period, base, family):
    early, late = period(2030, base=base), period(2045, base=base)
    assert early.scenario.technologies == late.scenario.technologies
    (warning,) = cost_notes(early).warnings
    assert warning.endswith(f"write `base: {family}`.")
    assert cost_notes(late).warnings == [warning]


def test_a_set_without_a_family_gives_no_warning(period):
    assert cost_notes(period(2030, base="malz-2050")).warnings == []


def test_the_periods_share_their_notes(period):
    first, *others = (
        cost_notes(period(year, base="technology-data", kite=dict(KITE)))
        for year in (2030, 2035, 2040, 2050)
    )
    together = Notes()
    for notes in others:
        together.include(notes)
    assert together == first
    assert sum("the industry's hopes" in warning for warning in first.warnings) == 1


@pytest.mark.parametrize(
    ("base", "entry", "costs"),
    [
        ("awe-hopeful-2050", "soft_onshore", (609, 22.2, 1.22)),
        ("awe-bottom-up", "rigid_500kw", (3531, 206, 0)),
    ],
)
def test_awe_from_a_set_inherits_no_upkeep_from_the_turbine(tmp_path, base, entry, costs):
    overrides = {"technologies.kite": KITE | {"base": base, "entry": entry}}
    kite = load_scenario(write_scenario(tmp_path), overrides).scenario.technologies["kite"]
    assert (kite.capex_eur_per_kw, kite.fom_eur_per_kw_year, kite.vom_eur_per_mwh) == costs


def test_the_published_awe_costs_are_those_of_their_sources():
    table = published_awe_costs(None)
    assert list(table) == [
        *("set", "entry", "placement", "year"),
        *("capex_eur_per_kw", "fom_eur_per_kw_year", "life_years", "price_year"),
    ]
    assert table["capex_eur_per_kw"].tolist() == [
        *(1649, 2820, 3700, 3120, 4000),
        *(609, 1534, 2012, 1697, 2175),
        *(4954, 3531, 3657, 3432),
    ]
    hopeful = table[table["set"] == "awe-hopeful"]
    assert hopeful["fom_eur_per_kw_year"].tolist() == [
        *(15.9, 88, 122, 99.6, 133.6),
        *(22.2, 47.9, 66.3, 54.2, 72.7),
    ]
    assert hopeful["placement"].tolist() == 2 * ["onshore", *2 * ["offshore"], *2 * ["floating"]]
    assert table["year"].fillna(0).tolist() == 5 * [2030] + 5 * [2050] + 4 * [0]
    assert table["life_years"].tolist() == 10 * [30] + 4 * [25]
    assert set(table["price_year"]) == {"unknown"}


@pytest.mark.parametrize(
    ("asked", "year", "capex"), [(2035, 2035, 1389), (2040, 2040, 1129), (2060, 2050, 609)]
)
def test_the_published_awe_costs_of_one_year(asked, year, capex):
    table = published_awe_costs(asked).set_index("entry")
    assert len(table) == 9
    assert table.loc["soft_onshore", ["year", "capex_eur_per_kw"]].tolist() == [year, capex]
