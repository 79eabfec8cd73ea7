"""How pathways, runs in MW and the policy studies are shown, compared and exported."""

import re
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from examples import SCENARIO, write_scenario

import kitevalue
from kitevalue import InputError
from kitevalue.exports.figures import write_figures
from kitevalue.report.comparison.page import comparison_page, comparison_text
from kitevalue.report.rendering import chart_data, render
from kitevalue.report.run.answer import run_opening
from kitevalue.report.run.page import msv_text, run_page
from kitevalue.report.terminal import verdict_text
from kitevalue.results.comparison import open_comparison
from kitevalue.runtime.notes import Notes

pytestmark = pytest.mark.slow

TAG = "<b>GB"
COST, STRIKE = "break_even_meur_per_mw", "strike_price_eur_per_mwh"
PERIODS = [2030, 2040]
PATHWAY = f"""\
pathway:
  periods: [2030, 2040]
  end_year: 2050
  changes:
    2040:
      technologies.kite: {{capex_eur_per_kw: 100, density_mw_per_km2: 0.5}}
      technologies.ccgt: null
      regions.NO.markets: {{"{TAG}": {{import_mw: 300, export_mw: 300, price: 60}}}}
"""
IN_MW = {
    "time.step_hours": 12,
    "technologies.kite.capex_eur_per_kw": 2500,
    "technologies.kite.interest_rate": 0.08,
    "study.awe_capacities_mw": [0, 400],
}
POLICY = {
    "study.support": {"capacity_mw": 400, "contract_years": 15},
    "study.learning": {"rate": 0.5, "installed_mw": 10, "added_mw_per_year": 15, "parity_by": 2045},
}


def run(folder, text, overrides):
    path = write_scenario(folder, text)
    return kitevalue.run(path, overrides=overrides, workers=1, progress=False)


@pytest.fixture(scope="module")
def pathway(tmp_path_factory):
    others = {
        "study.capacity_credit": {},
        "study.near_optimal": {"slack": [0.05]},
        "technologies.pv": {"base": "technology-data"},
        "regions.NO.other_demands.cars": {"store": "battery", "annual_mwh": 1e5},
    }
    return run(tmp_path_factory.mktemp("pathway"), SCENARIO + PATHWAY, IN_MW | POLICY | others)


@pytest.fixture(scope="module")
def myopic(tmp_path_factory):
    changes = IN_MW | {"pathway.foresight": "myopic", "technologies.kite.interest_rate": 0.1}
    return run(tmp_path_factory.mktemp("myopic"), SCENARIO + PATHWAY, changes)


@pytest.fixture(scope="module")
def one_year(tmp_path_factory):
    capex, point = "technologies.kite.capex_eur_per_kw", {"capacity_mw": 400}
    studies = {
        "study.learning.start_year": 2030,
        "study.tornado": point | {"inputs": {capex: [2000, 3000]}},
        "study.monte_carlo": point | {"inputs": {capex: {"uniform": [2000, 3000]}}, "draws": 3},
    }
    return run(tmp_path_factory.mktemp("year"), SCENARIO, IN_MW | POLICY | studies)


@pytest.fixture(scope="module")
def page(pathway):
    return run_page(pathway)


def section(page, heading):
    (found,) = (one for part in page.chapters.values() for one in part if heading in one.heading)
    return found


def series(page, chart, name):
    return chart_data(page.figures[chart]).query("series == @name").iloc[:, 1:].to_numpy()


def cells(values, spec):
    return [format(value, spec) for value in values]


def test_a_pathway_opens_with_the_cost_by_the_year_of_building(pathway, page):
    first, last = (pathway.vintage_values.query(f"awe_capacity_mw == {mw}") for mw in (0, 400))
    verdict = page.opening.verdict
    assert verdict.headline == "Airborne wind competes if built in 2040"
    assert verdict.table["break-even M€/MW"].tolist()[::2] == cells(first[COST], ".2f")
    assert "20 of its 30 years are extrapolated" in verdict.sentences[2]
    answer = " ".join(page.opening.answers["What it may cost"])
    for rows in (first, last):
        assert "{:.2f} M€/MW if built in 2030 and {:.2f} in 2040".format(*rows[COST]) in answer
    rates = "discounted at 8 %, which is AWE's own cost of capital; the system's interest rate is 5"
    assert rates in answer
    assert rates in " ".join(msv_text(pathway).split())
    assert len(verdict_text(verdict).splitlines()) < 20
    (turbines,) = page.opening.answers["Against a turbine"]
    costs = pathway.dataset["turbine_cost_meur_per_mw"].to_series().dropna()
    assert "costs {:.2f} M€/MW if built in 2030 and {:.2f} in 2040".format(*costs) in turbines
    assert "not its price" in turbines
    (caveats,) = page.opening.answers["What the years assume"]
    assert "10 of 30 years if built in 2030 and 20 of 30 in 2040" in caveats
    assert caveats in " ".join(msv_text(pathway).split())
    assert "myopic" not in caveats


def test_a_myopic_pathway_says_so(myopic):
    answers = run_opening(myopic).answers
    assert "Foresight is myopic" in answers["What the years assume"][0]
    assert "a myopic planner builds" in answers["At its stated cost"][0]
    assert not answers["Support and learning"]


def test_the_figures_over_years_have_the_numbers_of_the_tables(pathway, page):
    values, path = pathway.vintage_values.query("awe_capacity_mw == 400"), pathway.deployment_path
    for chart, name, expected in (
        ("vintages", "At a capacity of 400 MW", values[COST]),
        ("vintages-capital", "At a capacity of 400 MW", values["allowed_capex_meur_per_mw"]),
        ("vintages-capital", "Stated capital cost", [2.5, 0.1]),
        ("support", "Strike price", pathway.support[STRIKE]),
        ("deployment-path", "Airborne wind", path["capacity_mw"]),
    ):
        np.testing.assert_allclose(series(page, chart, name), np.c_[PERIODS, expected])
    assert page.figures["deployment-path"].layout.yaxis.title.text.endswith("(MW)")
    solar = pathway.pathway_plant.query("case == 'with kite' and technology == 'pv'")
    drawn = series(page, "pathway-capacity-with_kite", "Solar PV").astype(float)
    np.testing.assert_allclose(drawn, np.c_[PERIODS, solar["capacity_mw"]])


def test_the_carbon_price_is_drawn_by_period(pathway):
    regions = pathway.pathway_regions.assign(co2_price_eur_per_t=[80.0, 1200, 70, 900])
    page = run_page(replace(pathway, studies=pathway.studies | {"pathway_regions": regions}))
    assert series(page, "carbon-price", "with airborne wind").tolist() == [[2030, 70], [2040, 900]]
    assert "80 €/t in 2030 and 1,200 €/t in 2040" in section(page, "Carbon prices").finding


def test_the_policy_sections_have_the_numbers_of_the_tables(pathway, page):
    support = section(page, "The support that")
    assert support.tables[0]["strike price €/MWh"].tolist() == cells(pathway.support[STRIKE], ".1f")
    assert "covers no rent for the land" in support.finding
    parity = int(pathway.learning["parity_year"].item())
    assert f"reaches parity during {parity}," in section(page, "Learning").finding
    most = section(page, "near-optimal").tables[0]["most MW"].str.replace(",", "").astype(float)
    assert most.tolist() == pytest.approx(pathway.near_optimal["most_mw"].tolist(), rel=5e-3)
    late = pathway.in_period(2040)
    credits = section(page, "Capacity credit, in 2040").tables[0]["capacity credit"]
    assert credits.tolist() == [f"{100 * x:.1f} %" for x in late.capacity_credit["capacity_credit"]]
    assert "one weather year is a thin basis" in section(page, "Capacity credit, in 2040").finding
    factors = section(page, "capture prices, in 2040").tables[0]["Airborne wind"]
    kite = late.energy.query("technology == 'kite'")
    assert factors.tolist() == cells(kite["value_factor"], ".2f")
    price = late.other_demands["other_demand_price_eur_per_mwh"].iloc[-1]
    assert f"{price:.1f} € for 'cars'" in section(page, "Other demands, in 2040").finding
    assert section(page, "Markets").heading == "Markets, in 2040"
    assert not page.chapters["Further studies"]


def test_a_published_cost_is_put_on_the_scale_of_the_break_even_cost(pathway, page):
    published = section(page, "Published costs")
    table = published.tables[0].query("entry == 'rigid_100kw'")
    annuity_25, annuity_30 = (0.08 / (1 - 1.08**-life) for life in (25, 30))
    expected = (4954 * annuity_25 + 206) / annuity_30 / 1e3
    assert table["with fixed O&M M€/MW"].tolist() == [f"{expected:.2f}"]
    assert published.tables[0]["built in"].tolist()[:3] == ["2030", "2040", "any"]
    assert "The industry's hopes come to" in published.finding
    assert f"to {expected:.2f} M€/MW with fixed O&M." in published.finding
    first = pathway.vintage_values.query("awe_capacity_mw == 0")
    assert "{:.2f} M€/MW if built in 2030 and {:.2f} in".format(*first[COST]) in published.finding


@pytest.mark.parametrize(
    ("row", "words"),
    [
        ({"status": "no_parity", "needed_rate": 0.252}, "needs a learning rate of 25.2 %."),
        ({"status": "no_parity", "needed_rate": np.nan}, "No learning rate brings it there"),
        ({"status": "beyond_curve"}, "has not reached parity when the solved curve ends"),
    ],
)
def test_learning_without_parity_says_why(pathway, row, words):
    results = replace(
        pathway, studies=pathway.studies | {"learning": pathway.learning.assign(**row)}
    )
    assert words in " ".join(run_opening(results).answers["Support and learning"])


def test_a_needed_rate_is_a_bound_where_the_curve_ends_first(tmp_path):
    learning = {"rate": 0.01, "installed_mw": 10, "added_mw_per_year": 90, "start_year": 2030}
    results = run(tmp_path, SCENARIO, IN_MW | {"study.learning": learning | {"parity_by": 2045}})
    text = " ".join(msv_text(results).split())
    assert "when the solved curve ends, during 2034." in text
    assert f"at most {100 * results.learning['needed_rate'].item():.1f} %" in text


def test_the_cases_of_a_pathway_are_shown_by_vintage(tmp_path):
    added = "study.learning.added_mw_per_year"
    studies = {
        "time.step_hours": 12,
        "technologies.kite.capex_eur_per_kw": 2500,
        "study.awe_shares": [0, 0.2],
        "study.variants": {"dear": {"finance.interest_rate": 0.08}},
        "study.tornado": {
            "period": 2040,
            "inputs": {"study.learning.rate": [0.01, 0.6], added: [10, 20]},
        },
    }
    results = run(tmp_path, SCENARIO + PATHWAY, studies | POLICY)
    page = run_page(results)
    for period in PERIODS:
        costs = results.variants.query(f"period == {period}")[COST]
        found = section(page, f"in each variant, built in {period}")
        assert f"the break-even cost is {costs.iloc[0]:.2f} M€/MW (dear)" in found.finding
    tornado = section(page, "What moves the value of airborne wind, built in 2040")
    row = results.tornado.set_index("input").loc[added]
    low, high = (int(row[f"{end}_parity_year"]) for end in ("low", "high"))
    assert f"{added}: {low} at 10, and {high} at 20." in tornado.finding
    assert "No parity is found for study.learning.rate = 0.01." in tornado.finding


def test_a_pathway_without_awe_has_its_system(tmp_path):
    text = SCENARIO + "pathway: {periods: [2030, 2040], end_year: 2050}\n"
    results = run(tmp_path, text, {"time.step_hours": 24, "technologies.kite": None})
    assert "This pathway has no airborne wind energy." in msv_text(results)
    assert "pathway-capacity" in results.figures()


def test_years_and_names_stay_as_they_are(pathway, page, tmp_path):
    html = render(page).split("<main>")[1].split("</main>")[0]
    assert TAG not in html
    assert "<td>&lt;b&gt;GB</td>" in html
    assert not re.search(r"\b2,0(30|40|45|49|50)\b", html + msv_text(pathway))
    write_figures({"vintages": page.charts["vintages"]}, Notes(), tmp_path / "vintages.svg")
    assert re.findall(r">(20\d\d\S*)</text>", (tmp_path / "vintages.svg").read_text("utf-8")) == [
        "2030",
        "2040",
    ]


def test_a_run_in_megawatts_has_one_curve(one_year):
    page, curve = run_page(one_year), one_year.break_even
    figure = page.figures["value-curve"]
    assert [trace.name for trace in figure.data] == ["Break-even cost", "Cost of onshore wind"]
    drawn = series(page, "value-curve", "Break-even cost")
    np.testing.assert_allclose(drawn, curve[["awe_capacity_mw", COST]])
    answer = " ".join(page.opening.answers["What it may cost"])
    assert f"{curve[COST].iloc[1]:.2f} M€/MW at a capacity of 400 MW" in answer
    assert "MSV" not in answer + msv_text(one_year)
    assert not page.chapters["The pathway"]

    tornado = section(page, "What moves").tables[1]
    prices = one_year.tornado[[f"{end}_{STRIKE}" for end in ("base", "low", "high")]].iloc[0]
    assert tornado["strike price €/MWh"].tolist() == cells(prices, ".1f")
    median = one_year.probability[f"median_{STRIKE}"].item()
    assert f"median strike price is {median:.1f}" in section(page, "The chance").finding


def test_pathways_are_paired_by_period_and_capacity(pathway, myopic, one_year, tmp_path):
    comparison = kitevalue.compare([pathway, myopic, one_year], tmp_path, names=["a", "b", "c"])
    changes = comparison.break_even.set_index("run")["break_even_change_meur_per_mw"]
    np.testing.assert_allclose(changes["b"], myopic.break_even[COST] - pathway.break_even[COST])
    assert changes["c"].isna().all()
    warnings = " ".join(comparison.warnings)
    assert "no common period and capacity" in warnings
    assert "costs of capital of AWE differ (a: 0.08; b: 0.1; c: 0.08)" in warnings
    saved = open_comparison(tmp_path)
    page, first = comparison_page(saved), myopic.break_even.query("awe_capacity_mw == 0")
    np.testing.assert_allclose(series(page, "vintages", "b"), np.c_[PERIODS, first[COST]])
    costs, differences = section(page, "by the year of building").tables
    assert costs.set_index("M€/MW").loc["c at 400 MW"].tolist() == [
        f"{one_year.break_even[COST][1]:.2f}",
        "-",
        "-",
    ]
    assert differences.iloc[:, 1:].astype(float).to_numpy().T.ravel() == pytest.approx(
        changes["b"].to_numpy(), abs=0.005
    )
    assert series(page, "vintages", "c (single year)")[:, 1] == pytest.approx(
        one_year.break_even[COST][0]
    )
    assert "Foresight is myopic" in " ".join(comparison_text(saved).split())
    assert not any(name.startswith("msv") for name in page.figures)
    assert "In 'b': Each year's" in " ".join(page.opening.answers["What the years assume"])
    assert comparison_text(saved) == comparison_text(comparison)


def test_an_msv_is_not_paired_with_a_value_at_a_capacity(one_year, tmp_path):
    in_shares = run(tmp_path, SCENARIO, {"time.step_hours": 12, "study.awe_shares": [0]})
    comparison = kitevalue.compare([in_shares, one_year], names=["shares", "MW"])
    assert comparison.msv.query("run == 'MW'")["msv_change_meur_per_mw"].isna().all()
    change = comparison.break_even.query("run == 'MW'")["break_even_change_meur_per_mw"].iloc[0]
    assert change == pytest.approx(one_year.break_even[COST][0] - in_shares.break_even[COST][0])
    assert [trace.name for trace in comparison.figures()["msv"].data] == ["shares"]


def test_iamc_has_a_year_for_each_period_and_a_scenario_for_each_case(pathway, one_year, tmp_path):
    table = pd.read_csv(kitevalue.export(pathway, "iamc", tmp_path).files[0])
    assert table["Scenario"].unique().tolist() == ["scenario, without AWE", "scenario, with kite"]
    assert not table.isna().any(axis=None)
    values = table.set_index(["Scenario", "Variable"]).loc["scenario, with kite", ["2030", "2040"]]
    path = pathway.deployment_path
    np.testing.assert_allclose(
        values.loc[["Capacity|Electricity|Wind|Airborne", "System Cost|Electricity"]],
        [path["capacity_mw"] / 1e3, path["annual_cost_eur"] / 1e9],
    )
    assert values.loc["Capacity|Electricity|Thermal|ccgt", "2040"] == 0  # it is dropped then
    with pytest.raises(InputError, match="whose years are its periods"):
        kitevalue.export(pathway, "iamc", tmp_path / "refused", year=2030)
    table = pd.read_csv(kitevalue.export(one_year, "iamc", tmp_path / "year", year=2030).files[0])
    assert table["Scenario"].iloc[-1] == "scenario, kite at 400 MW"


def test_a_workbook_and_the_profiles_have_every_period(pathway, tmp_path):
    workbook = kitevalue.export(pathway, "excel", tmp_path).files[0]
    sheets = pd.read_excel(workbook, ["cost_figures", "vintage_values"], engine="openpyxl")
    assert sheets["cost_figures"]["period"].unique().tolist() == PERIODS
    np.testing.assert_allclose(sheets["vintage_values"][COST], pathway.vintage_values[COST])
    assert "profiles-2040.csv" in " ".join(kitevalue.export(pathway, "profiles", tmp_path).warnings)
    densities = [
        pd.read_csv(tmp_path / f"{name}-classes.csv")["usable_density_mw_per_km2"].iloc[-1]
        for name in ("profiles", "profiles-2040")
    ]
    assert densities == [0.6, 0.5]
