"""The what-if control in Chromium, against solves at the costs that are typed into it."""

import re

import pandas as pd
import pytest
from examples import FEATURES, SCENARIO, write_scenario, write_three_regions

import kitevalue
from kitevalue.report.page import Opening, Page
from kitevalue.report.rendering import render
from kitevalue.report.run.view import RunView
from kitevalue.report.run.what_if import what_if_curves
from tests.networks import LAND, sector_network, write_case

pytestmark = pytest.mark.slow

NAME = "</script><img src=x>"
KITE = {"capex_eur_per_kw": 1100, "fom_eur_per_kw_year": 20, "vom_eur_per_mwh": 2}
SUPPORT = {"study.support": {"capacity_mw": 250, "contract_years": 15}}
PATHWAY = """\
pathway:
  periods: [2030, 2040]
  end_year: 2050
  changes:
    2040:
      technologies.kite: {capex_eur_per_kw: 800, vom_eur_per_mwh: 1}
      regions.NO.demand.annual_mwh: 1.2e+7
"""
IN_MW = {"time.step_hours": 12, "study.awe_capacities_mw": [0, 400, 1500]}


def of_kite(**keys):
    return {f"technologies.kite.{key}": value for key, value in (KITE | keys).items()}


def run(scenario, overrides, out=None):
    return kitevalue.run(scenario, out, overrides=overrides, workers=1, progress=False)


class Control:
    """The control as a reader uses it."""

    def __init__(self, page):
        self.page = page

    def enter(self, **values):
        for key, value in values.items():
            self.page.fill(f"#what-if-{key}", str(value))
        return self

    def choose(self, name, label):
        self.page.select_option(f"#what-if-{name}", label=label)
        return self

    def text(self, name):
        return self.page.inner_text(f"#what-if-{name}")

    def numbers(self, name):
        return [float(n.replace(",", "")) for n in re.findall(r"-?\d[\d,.]*", self.text(name))]

    def assert_shows(self, capacity_mw):
        assert self.page.is_visible("#what-if-capacity")
        shown = self.text("status"), self.numbers("capacity")
        assert shown == ("Solved", [pytest.approx(capacity_mw, abs=0.5)])

    def assert_allows(self, capacity_mw):
        """Check that a solve's capacity agrees with whatever the control claims."""
        figure = self.text("capacity")
        least, most = (self.numbers("capacity") * 2)[:2]
        if self.text("status") == "Interpolated":
            least, most = self.numbers("reading")
        least, most = (0 if "at most" in figure else least), (1e9 if "at least" in figure else most)
        assert least - 0.5 <= capacity_mw <= most + 0.5
        assert "estimate" not in self.text("reading")

    def assert_supports(self, row):
        shown = [self.text(name) for name in ("strike", "premium")]
        assert shown == [
            f"{row[f'{name}_eur_per_mwh']:,.1f}" for name in ("strike_price", "premium")
        ]
        assert self.numbers("budget") == [pytest.approx(row["yearly_budget_eur"] / 1e6, rel=5e-3)]


@pytest.fixture
def opened(browser, tmp_path):
    """Opens a run's report or, to save time where it wrote none, a page with the control alone."""
    context = browser.new_context(offline=True, viewport={"width": 375, "height": 700})
    faults = []

    def open_control(results):
        page = context.new_page()
        page.on("pageerror", lambda error: faults.append(error))
        path = (results.folder or tmp_path) / "report.html"
        if not results.folder:
            alone = Page(Opening(""), {}, what_if=what_if_curves(RunView.of(results)))
            path.write_text(render(alone), encoding="utf-8")
        page.goto(path.as_uri())
        assert page.evaluate("document.documentElement.scrollWidth") <= 375
        assert page.locator("img").count() == 0
        return Control(page)

    yield open_control
    context.close()
    assert faults == []


def table(results, name):
    found = (
        pd.read_csv(results.folder / f"{name}.csv") if results.folder else getattr(results, name)
    )
    return found.to_dict("records")


def test_one_year_in_several_regions(opened, tmp_path):
    scenario = write_three_regions(tmp_path)
    shared = FEATURES["trade"] | FEATURES["carbon_price"] | {"study.awe_shares": [0, 0.1, 0.3, 2]}
    costs = {"costs_meur_per_mw": [1.2, 1.5], "capex_eur_per_kw": [0, 600, 900, 1100, 5000]}
    changes = shared | SUPPORT | of_kite(label=NAME) | {"study.deployment": costs}
    results = run(scenario, changes, tmp_path / "out")
    control = opened(results)
    assert control.page.text_content("#what-if-design option") == NAME
    control.assert_supports(table(results, "support")[0])

    solved = table(results, "deployment")
    assert len({round(row["awe_capacity_mw"]) for row in solved}) > 3
    for row in solved:
        if pd.isna(row["cost_meur_per_mw"]):
            control.enter(capex=row["capex_eur_per_kw"], fom=20, vom=2)
        else:
            control.enter(capex=1e3 * row["cost_meur_per_mw"], fom=0, vom=0)
        control.assert_shows(row["awe_capacity_mw"])

    # With other O&M and another rate, solve on both sides of each cost that the control offers.
    control.enter(fom=35, vom=0, rate=9, years=10)
    buttons, offered = control.page.locator("#what-if-solved button"), {}
    for number in range(buttons.count()):
        buttons.nth(number).click()
        if control.text("status") == "Solved":
            offered[float(control.page.input_value("#what-if-capex"))] = control.numbers("capacity")
    assert len(offered) >= 4
    around = [round(capex + step, 2) for capex in offered for step in (-0.05, 0.05)]
    changes = of_kite(fom_eur_per_kw_year=35, vom_eur_per_mwh=0, interest_rate=0.09)
    changes["study.deployment.capex_eur_per_kw"] = [*around, 0, 300, 3000]
    changes["study.support"] = {"capacity_mw": 250, "contract_years": 10}
    other = run(scenario, shared | changes)
    built_mw = other.deployment.set_index("capex_eur_per_kw")["awe_capacity_mw"]
    for capex, (shown_mw,) in offered.items():
        assert built_mw[round(capex + 0.05, 2)] - 0.5 <= shown_mw
        assert shown_mw <= built_mw[round(capex - 0.05, 2)] + 0.5
    for capex in (0, 300, 3000):
        control.enter(capex=capex).assert_allows(built_mw[capex])
    control.enter(capex=1100).assert_supports(other.support.iloc[0])


@pytest.mark.parametrize("foresight", ["perfect", "myopic"])
def test_each_vintage_of_a_pathway(opened, tmp_path, foresight):
    scenario = write_scenario(tmp_path, SCENARIO + PATHWAY)
    shared = IN_MW | SUPPORT | {"pathway.foresight": foresight}
    control = opened(results := run(scenario, shared | of_kite()))
    for row in table(results, "support"):
        control.choose("design", f"Airborne wind, built in {row['period']}").assert_supports(row)

    changes = {"study.deployment.costs_meur_per_mw": [0.1, 0.4, 0.5, 0.6, 0.65, 1, 2]}
    other = run(scenario, shared | of_kite(interest_rate=0.08) | changes)
    statuses = set()
    for period, rows in other.deployment.groupby("period"):
        control.choose("design", f"Airborne wind, built in {period}").enter(rate=8)
        control.assert_supports(other.support.set_index("period").loc[period])
        control.enter(fom=0, vom=0)
        for cost, built_mw in zip(rows["cost_meur_per_mw"], rows["awe_capacity_mw"], strict=True):
            control.enter(capex=round(1e3 * cost)).assert_allows(built_mw)
            statuses.add(control.text("status"))
    assert statuses == {"Solved", "Interpolated", "Beyond the solved curve"}
    assert ("myopic" in control.text("reading")) == (foresight == "myopic")


def test_a_network(opened, tmp_path):
    scenario = write_case(tmp_path, sector_network(), shares_land_with=LAND)
    changes = {"study.deployment.capex_eur_per_kw": [300, 1100], "study.support.capacity_mw": 60}
    results = run(scenario, of_kite() | changes)
    control = opened(results)
    (row,) = table(results, "support")
    assert control.text("strike") == f"{row['strike_price_eur_per_mwh']:,.1f}"
    for row in table(results, "deployment"):
        control.enter(capex=row["capex_eur_per_kw"]).assert_shows(row["awe_capacity_mw"])


def test_a_connection_is_financed_at_the_chosen_rate(opened, tmp_path):
    scenario = write_scenario(tmp_path)
    shared = IN_MW | SUPPORT | {"regions.NO.wind_classes.0.connection_eur_per_kw": 60}
    control = opened(run(scenario, shared | of_kite()))
    other = run(
        scenario, shared | of_kite(fom_eur_per_kw_year=5, vom_eur_per_mwh=0, interest_rate=0.1)
    )
    control.enter(fom=5, vom=0, rate=10).assert_supports(other.support.iloc[0])
    for row in other.break_even.to_dict("records"):
        control.enter(capex=f"{1e3 * row['allowed_capex_meur_per_mw']:.2f}")
        control.assert_shows(row["awe_capacity_mw"])


def test_another_rate_is_an_estimate_where_it_could_change_the_sites(opened, tmp_path):
    changes = {"regions.south.wind_classes.0.connection_eur_per_kw": 100, "time.step_hours": 12}
    results = run(write_three_regions(tmp_path), of_kite(vom_eur_per_mwh=0) | changes)
    control = opened(results).enter(capex=0)
    assert "estimate" not in control.text("reading")
    assert "solved at another cost of capital," in control.enter(rate=8).text("reading")


def test_it_starts_at_the_costs_of_the_verdict_where_those_are_a_farms(opened, tmp_path):
    (tmp_path / "farm.yaml").write_text(
        "format: 1\nunit: costa-kite\nsite: {rectangle_m: [500, 500], overflight: allowed}\n"
        "wind: {rose: {weibull_scale_m_per_s: 8, weibull_shape: 2}}\nwake: {model: none}\n"
        "cost: {model: own, unit_eur: 6000, unit_eur_per_year: 50, life_years: 10}\n"
    )
    scenario = write_scenario(tmp_path, SCENARIO.replace("wing: drag-666kw", "farm: farm.yaml"))
    results = run(scenario, IN_MW | {"study.awe_capacities_mw": [0, 100]})
    control, gap = opened(results), table(results, "cost_gap")[-1]
    start = float(control.page.input_value("#what-if-capex"))
    assert start == pytest.approx(1e3 * gap["capex_meur_per_mw"], abs=0.01)
    assert "bill of the farm, with a life of 10 years" in control.text("basis")
    control.enter(capex=f"{1e3 * gap['allowed_capex_meur_per_mw']:.2f}")
    # The value is the same at both capacities, so any between them is an optimum.
    assert (control.text("status"), control.text("capacity")) == ("Solved", "0 to 100 MW")


def test_it_says_what_it_cannot_tell_and_what_it_cannot_take(opened, tmp_path):
    changes = of_kite() | IN_MW | {"study.awe_capacities_mw": [400, 1500]}
    results = run(write_scenario(tmp_path), changes)
    control, first = opened(results), table(results, "break_even")[0]
    control.enter(capex=f"{1e3 * first['allowed_capex_meur_per_mw']:.2f}")
    assert (control.text("status"), control.text("capacity")) == ("Estimated", "400 MW")
    assert "another variable O&M" in control.text("reading")
    assert control.enter(capex=9000).text("capacity") == "at most 400 MW"
    assert control.enter(capex=0).text("capacity") == "at least 1,500 MW"
    assert control.text("status") == "Beyond the solved curve"
    for value in ("", -1):
        assert control.enter(fom=value).text("fault") == "Fixed O&M: give a number of 0 or more."
        assert control.page.is_hidden("#what-if-capacity")
    control.page.click("#what-if-reset")
    assert control.page.input_value("#what-if-capex") == "1100"
    assert control.enter(years=31).text("strike") == "-"
    control.enter(**{"years": 30, "rate-slider": 0})
    assert control.page.input_value("#what-if-rate") == "0"
    assert control.numbers("strike")[0] > 0
