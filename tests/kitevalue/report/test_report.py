"""What the report and the terminal say of a run, against the run's own tables."""

import html
import json
import re
import shlex
from dataclasses import replace
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pytest
from examples import FEATURES, SCENARIO, write_scenario, write_three_regions

import kitevalue
from kitevalue.exports.figures import write_figures
from kitevalue.inputs.overrides import parse_overrides
from kitevalue.inputs.scenario import load_scenario
from kitevalue.report.rendering import chart_data, render
from kitevalue.report.run.page import msv_text, run_page
from kitevalue.report.run.page import terminal_sections as sections
from kitevalue.results.run import tidy
from kitevalue.runtime.notes import Notes
from kitevalue.studies.design_for_value import design_tables

pytestmark = pytest.mark.slow

FIRST_RELEASE = Path(__file__).parents[1] / "format_1/results"
TAG = "</script><b>"
STUDIES = {
    "study.awe_shares": [0, 0.2, 1.9],  # the land does not hold the last
    "study.share_step": 0.2,  # neighbours share their solves
    "study.deployment": {"costs_meur_per_mw": [1, 9], "capex_eur_per_kw": [1500]},
    "study.variants": {TAG: {"policy.co2_price_eur_per_t": 90}, "never": {"policy.co2_cap_t": -1}},
    "study.tornado": {"inputs": {"turbine_capex_scale": [0.5, 2], "policy.co2_cap_t": [-1, None]}},
    "study.monte_carlo": {
        "draws": 4,
        "capex_eur_per_kw": 100,
        "inputs": {"policy.co2_cap_t": {"choice": [-1, 1e9]}},
    },
}
FARM = """\
format: 1
unit: costa-kite
site: {rectangle_m: [300, 300], overflight: allowed}
wind: {rose: {weibull_scale_m_per_s: 8, weibull_shape: 2}}
wake: {model: none}
cost: {unit_eur: 1000}
"""


def run(path, overrides):
    return kitevalue.run(path, overrides=overrides, workers=1, progress=False)


def words(results):
    return as_read(render(run_page(results)))


def as_read(page):
    body = re.sub(r"<script.*?</script>", "", page, flags=re.DOTALL)
    return " ".join(
        html.unescape(re.sub(r"<[^>]*>", " ", re.sub(r"</?(span|mark)[^>]*>", "", body))).split()
    )


def find(found, heading):
    (section,) = [section for section in found if section.heading.endswith(heading)]
    return section


def drawn(chart):
    return {trace.name: list(trace.y) for trace in chart.figure.data}


@pytest.fixture(scope="module")
def studied(tmp_path_factory):
    store = {f"technologies.{TAG}": FEATURES["battery"]["technologies.battery"]}
    short = {"time.end": "2012-01-04"}
    path = write_three_regions(tmp_path_factory.mktemp("studied"))
    return run(path, FEATURES["trade"] | store | short | STUDIES)


@pytest.fixture(scope="module")
def found(studied):
    return sections(studied)


@pytest.fixture(scope="module")
def page(studied):
    return run_page(studied)


def test_the_page_and_the_terminal_have_every_finding_and_names_stay_text(studied, found, page):
    page, text = render(page), " ".join(msv_text(studied).split())
    read = as_read(page)
    assert (
        len(found) == len({section.heading for section in found}) == 11
    )  # so no study's table is shown twice
    for section in found:
        assert section.drawn
        assert section.finding in text
        assert section.finding in read
    assert "yearly demand of all regions" in page
    assert TAG not in page
    assert not re.search(r"\bnan\b", text)
    legends = {name for section in found for chart in section.drawn for name in drawn(chart)}
    assert "&lt;/script&gt;&lt;b&gt;" in legends
    assert not any("<" in name for name in legends)


def test_the_bars_of_the_split_add_up_to_the_msv_and_leave_out_the_lands_limit(studied, found):
    figure = find(found, "is made of").charts[0].figure
    bars = [trace for trace in figure.data if trace.type == "bar"]
    assert bars[0].x == ("0", "20")
    msv = studied.msv["msv_meur_per_mw"].tolist()[:2]
    assert np.sum([bar.y for bar in bars], axis=0) == pytest.approx(msv, abs=0.01)


def test_regions_storage_and_trade(studied, found):
    built = studied.capacity.query("share == 0.2").set_index(["technology", "region"])
    mix = find(found, "by region")
    assert f"{built['capacity_mw']['kite', 'north']:,.0f} MW in north" in mix.finding
    assert mix.tables[0].set_index("MW").loc["Solar PV", "north"] == "-"
    size_mwh = built["storage_size_mwh"][TAG].sum()
    assert f"20 %, '{TAG}' holds {size_mwh:,.0f} MWh" in find(found, "Storage").finding
    emitted_kt = studied.balance.query("share == 0")["emissions_t"].sum() / 1e3
    assert f"emits {emitted_kt:,.0f} kt" in find(found, "emissions").finding
    # The city has one link, without loss, so what that brings is its net import.
    sent = drawn(find(found, "Trade").charts[0])
    net_gwh = np.subtract(sent["east: south → city"], sent["east: city → south"])
    imports_gwh = studied.balance.query("region == 'city'")["net_import_mwh"] / 1e3
    assert net_gwh == pytest.approx(imports_gwh.tolist())
    assert net_gwh[0] > 100


def test_deployment_keeps_the_two_kinds_of_cost_apart(studied, found):
    cheap, _, by_capital = studied.deployment.to_dict("records")
    section = find(found, "at each cost")
    assert "Nothing is built at 9 M€/MW or more" in section.finding
    assert f"At 1 M€/MW, {cheap['awe_capacity_mw']:,.0f} MW" in section.finding
    assert f"save {cheap['saving_eur'] / 1e6:,.0f} M€" in section.finding
    gas = studied.displacement.query("cost_meur_per_mw == 1 and technology == 'gas'")
    assert f"{-gas['energy_change_mwh'].sum() / 1e3:,.0f} GWh from 'gas'" in section.finding
    capital = find(found, "at each capital cost").finding
    assert f"At 1500 €/kW, {by_capital['awe_capacity_mw']:,.0f} MW" in capital


def test_a_variant_without_a_solution_is_named_and_not_drawn(studied, found):
    section = find(found, "in each variant")
    assert "no break-even cost at any share for never (infeasible" in section.finding
    assert [len(drawn(chart)) for chart in section.charts] == [2, 2]
    base, varied = (
        [f"{value:.2f}" for value in table["break_even_meur_per_mw"][:2]]
        for table in (studied.break_even, studied.variants)
    )
    assert section.tables[0].to_numpy().tolist() == [
        ["the scenario itself", *base, "-"],
        [TAG, *varied, "-"],
        ["never", "-", "-", "-"],
    ]


def test_a_tornados_bars_end_at_their_values_and_a_failed_end_has_none(studied, found):
    section = find(found, "moves the value of airborne wind")
    for bar, end in zip(section.charts[0].figure.data, ("low", "high"), strict=True):
        values = studied.tornado[f"{end}_break_even_meur_per_mw"]
        np.testing.assert_allclose(bar.base + np.array(bar.x), values)
    assert "widest swing is that of turbine_capex_scale" in section.finding
    assert "no break-even cost for policy.co2_cap_t = -1 (infeasible)" in section.finding
    assert section.tables[0].iloc[1].tolist()[:4] == ["policy.co2_cap_t", "-1", "null", "-"]


def test_the_curve_of_chance_counts_failed_draws_against_awe(studied, found):
    feasible = (studied.monte_carlo["policy.co2_cap_t"] > 0).sum()
    assert 0 < feasible < 4
    section = find(found, "competes")
    assert f"0.1 M€/MW for capital and a share of 0 %, it competes in {feasible} of 4" in (
        section.finding
    )
    assert f"no break-even cost in {4 - feasible} of them" in section.finding
    curve = section.charts[0].figure.data[0]
    assert (curve.y[0], curve.y[-1]) == (25 * feasible, 0)
    assert curve.x[-2] == studied.monte_carlo["break_even_capex_meur_per_mw"].max()


def test_the_weeks_bars_add_up_to_the_demand_of_all_regions(studied, page):
    table = chart_data(page.figures["week-dispatch"])
    days, power_gw = table.iloc[:, 1], table["Power (GW)"]
    is_demand = table["series"] == "Demand"
    demand_gw = studied.dataset["demand_mw"].sum("region").to_numpy() / 1e3
    assert power_gw[is_demand].tolist() == pytest.approx(demand_gw)
    assert power_gw[~is_demand].groupby(days).sum().tolist() == pytest.approx(demand_gw)


def test_a_technology_has_one_colour_and_every_axis_a_title(page):
    seen = {}
    for figure in page.figures.values():
        assert figure.layout.xaxis.title.text
        assert figure.layout.yaxis.title.text or figure.layout.yaxis.type == "category"
        for trace in figure.data:
            colour = trace.marker.color if trace.type == "bar" else trace.line.color
            name = trace.name.removeprefix("Cost of ").partition(", class")[0].lower()
            seen.setdefault(name, set()).add(colour)
    assert [len(seen[name]) for name in ("airborne wind", "onshore wind", "gas")] == [1, 1, 1]


def test_a_figures_data_has_names_as_they_were_given_and_the_ends_of_bars(studied, page):
    figures = page.figures
    assert set(chart_data(figures["storage"])["series"]) == {TAG}
    tornado = chart_data(figures["tornado"]).query("series == 'high input'")
    expected = studied.tornado["high_break_even_meur_per_mw"]
    np.testing.assert_allclose(tornado["Break-even cost (M€/MW)"], expected)


def test_exported_figures_have_their_texts(page, tmp_path):
    charts = {name: page.charts[name] for name in ("value-split", "storage", "tornado", "chance")}
    write_figures(charts, Notes(), tmp_path / "first.svg")
    for name, chart in charts.items():
        texts = set(ElementTree.parse(tmp_path / f"{name}.svg").getroot().itertext())
        names = [chart.figure.layout.xaxis.title.text, *drawn(chart)]
        assert set(map(html.unescape, names)) <= texts


def test_the_command_in_the_report_gives_the_same_scenario(studied, page):
    section = find(page.chapters["Assumptions and checks"], "reproduce this")
    _, verb, file, *settings = shlex.split(section.command.replace("\\\n", ""))
    again = load_scenario(file, parse_overrides(settings[1::2])).scenario
    assert (verb, again.model_dump(mode="json")) == ("run", studied.manifest["scenario"])


def test_a_large_grid_is_drawn_as_dots_and_ratings_by_wing_area(studied):
    """A new rating would train for minutes, so a variant's rows stand in for solved cases."""
    solved = studied.variants.drop(columns="variant")
    rates = np.arange(70) / 1000
    grid = solved.iloc[[0] * 70].assign(
        **{"finance.interest_rate": rates}, break_even_meur_per_mw=rates
    )
    ratings = solved.iloc[[0, 3]].assign(rated_power_kw=[720.0, 900.0], wing_area_m2=36.0)
    manifest = json.loads(json.dumps(studied.manifest))
    manifest["scenario"]["study"]["grid"] = {"finance.interest_rate": rates.tolist()}
    tables = {
        name: tidy(table) for name, table in (design_tables(ratings) | {"grid": grid}).items()
    }
    found = sections(replace(studied, manifest=manifest, studies=tables))
    section = find(found, "grid of cases")
    assert "from 0.00 M€/MW (0) to 0.07 (0.069)" in section.finding
    assert list(drawn(section.charts[0])) == ["70 cases", "the scenario itself"]
    assert "the first 60 cases" in section.note
    eur_per_m2 = 20e3 * solved["break_even_meur_per_mw"][0]
    finding = find(found, "rating and the value of airborne wind").finding
    assert finding.endswith(f"{eur_per_m2:,.0f} € with a rating of 720 kW.")


def test_competing_designs_in_one_region_over_two_years(tmp_path):
    changes = FEATURES["competing_designs"] | FEATURES["one_awe_region"] | FEATURES["weather_years"]
    brief = {"study.awe_shares": [0], "time.step_hours": 24 * 61}
    results = run(write_three_regions(tmp_path, years=True), changes | brief)
    page = words(results)
    assert "It is built in north only" in page
    assert "others free to be built at their stated costs" in page
    assert "with the others left out" not in page
    built_mw = results.competition.query("technology == 'rival'")["capacity_mw"].sum()
    assert f"{built_mw:,.0f} MW of 'rival'" in page
    years = results.weather_years.query("technology == 'kite'").set_index("weather_year")
    costs = years["break_even_meur_per_mw"]
    assert (
        f"from {costs.min():.2f} M€/MW ({costs.idxmin()}) to {costs.max():.2f} ({costs.idxmax()}), "
        f"beside {results.break_even['break_even_meur_per_mw'][0]:.2f} for all years together"
    ) in page


def test_the_cost_gap_and_the_price_year_of_each_cost(tmp_path):
    (tmp_path / "farm.yaml").write_text(FARM)
    text = SCENARIO.replace("wing: drag-666kw", "farm: farm.yaml")
    text = text.replace("technologies:", "technologies:\n  base: technology-data-2030")
    brief = {"study.awe_shares": [0, 2], "time.step_hours": 24, "study.cost_gap": {}}
    results = run(write_scenario(tmp_path, text), brief)
    gap, page = results.cost_gap.iloc[0], words(results)
    assert (
        f"{gap['gap_meur_per_mw']:,.2f} M€/MW above the break-even cost of "
        f"{gap['break_even_meur_per_mw']:.2f}, so it does not compete"
    ) in page
    assert "At a share of 200 %" not in page
    table = find(run_page(results).chapters["Assumptions and checks"], "Sources").tables[1]
    priced = [entry for entry in results.manifest["cost_set"]["figures"] if "_eur_" in entry["key"]]
    cost = next(entry for entry in priced if entry["mark"] == "published")
    rows = table[table["figures"].str.contains(f"{cost['key']} = {cost['value']:g}")]
    assert rows["price year"].iloc[0] == str(cost["price_year"])
    assert f"{rows['figures'].iloc[0]} {cost['price_year']}" in page


def test_no_awe_and_no_share_that_the_land_holds(tmp_path):
    text = re.sub(r"  kite: .*\n|, kite: \{[^}]*\}", "", SCENARIO)
    alone = run(write_scenario(tmp_path, text), {"time.step_hours": 24})
    assert "has no airborne wind energy" in words(alone)
    assert "Without AWE, the mean price is" in msv_text(alone)
    little_land = {"technologies.kite.density_mw_per_km2": 0.01, "study.awe_shares": [1]}
    tornado = {"share": 1, "inputs": {"interest_rate_scale": [0.5, 2]}}
    studies = {"study.tornado": tornado, "study.monte_carlo": {"share": 1, "draws": 2}}
    stated = {"study.monte_carlo.cost_meur_per_mw": 1, "time.step_hours": 24}
    beyond = run(write_scenario(tmp_path), little_land | studies | stated)
    page = words(beyond)
    assert "no marginal system value at any share that was asked for (land_limit)" in page
    assert "the most that can be built" in page
    assert "which rules out 100 %" in page
    assert "None of the 2 draws has a break-even cost" in page
    assert [section.drawn for section in sections(beyond)][-2:] == [[], []]


def test_the_first_releases_results_have_a_report():
    page = words(kitevalue.open_results(FIRST_RELEASE))
    assert "thesis, is 1.98 M€/MW at a share of 0 %" in page
    assert "fuel_eur_per_mwh = 180 unknown assumed" in page
    assert "is made of" not in page
