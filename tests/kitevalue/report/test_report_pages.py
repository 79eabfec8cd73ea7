"""The reports of a study, a farm and a comparison: in Chromium, in a notebook and as files."""

import io
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from examples import SCENARIO, write_scenario

import kitevalue
from kitevalue import InputError
from kitevalue.report.farm.page import farm_page
from kitevalue.report.rendering import render
from kitevalue.results.farm import write_farm

pytestmark = pytest.mark.slow

HERE = Path(__file__).parents[1]
NAME = "=<img src=x>$a$"  # a formula, a tag and mathematics, unless it stays text
# For each plot, the traces that it has, and those that have a visible mark.
DRAWN = """plots => plots.map(plot => [
    plot.data.length,
    [...plot.querySelectorAll('g.trace, g.hm')].filter(trace =>
        [...trace.querySelectorAll('path, image')].some(mark => {
            const box = mark.getBoundingClientRect();
            return box.width + box.height > 0;
        })
    ).length,
])"""


@pytest.fixture(scope="module")
def reported(tmp_path_factory):
    folder = tmp_path_factory.mktemp("reported")
    changes = {
        "title": NAME,
        "time.end": "2012-01-15",
        "study.awe_shares": [0, 0.4],
        "study.share_step": 0.4,
        "surrogate.solve_budget": 0,
        "technologies.kite.farm": None,
    }
    study = kitevalue.run("denmark", folder / "study", overrides=changes, workers=1, progress=False)
    farm = kitevalue.open_farm(HERE / "farm_format_1/results")
    runs = [study, HERE / "format_1/results"]
    return {
        "study": study,
        "farm": write_farm(farm, folder / "farm", render(farm_page(farm))),
        "comparison": kitevalue.compare(runs, folder / "comparison", names=["new", NAME]),
    }


@pytest.fixture
def opened(browser, reported):
    """Opens a report on a phone with no network, and checks what must hold for any."""
    context = browser.new_context(offline=True, viewport={"width": 375, "height": 700})
    faults = []

    def open_report(kind):
        page, address = context.new_page(), (reported[kind].folder / "report.html").as_uri()
        page.on("console", lambda line: line.type == "error" and faults.append(line.text))
        page.on("pageerror", lambda error: faults.append(error))
        allowed = (address, "data:", "blob:")
        page.on("request", lambda sent: sent.url.startswith(allowed) or faults.append(sent.url))
        page.goto(address)
        names = page.locator("figure").evaluate_all("all => all.map(figure => figure.id)")
        assert names == list(reported[kind].figures())
        assert page.is_hidden(".more table >> nth=0")
        page.click("#unfold")
        page.wait_for_function(
            f"({DRAWN})([...document.querySelectorAll('.plot')]).every(([a, b]) => a && a == b)"
        )
        assert page.evaluate("document.documentElement.scrollWidth") <= 375
        assert page.locator("img").count() == 0
        return page

    yield open_report
    context.close()
    assert faults == []


def key_figures(page):
    return page.locator(".key-figures b").all_inner_texts()


def bar_texts(page):
    return page.locator("#verdict .bartext").all_text_contents()


def downloaded(page, name):
    with page.expect_download() as download:
        page.click(f"#{name} a[download]")
    assert download.value.suggested_filename == f"{name}.csv"
    return pd.read_csv(io.BytesIO(download.value.path().read_bytes()))


def test_a_study(opened, reported):
    page, study = opened("study"), reported["study"]
    msv, points = (pd.read_csv(study.folder / f"{name}.csv") for name in ("msv", "break_even"))
    costs, capital = points["break_even_meur_per_mw"], points["allowed_capex_meur_per_mw"]
    turbine = study.dataset["turbine_cost_meur_per_mw"].item()
    assert bar_texts(page)[:3] == [f"{value:.2f}" for value in (*costs, turbine)]
    assert f"{costs[0]:.2f} M€/MW" in page.inner_text("h1")
    assert page.locator(".verdict p").count() == 3
    answer, (low, high) = page.inner_text("#in-full"), msv["msv_meur_per_mw"]
    ratio = study.manifest["units"]["kite"]["built_energy_ratio_per_mw"]
    for words in (
        f"up to {costs[0]:.2f} M€/MW for the first megawatts, and up to {costs[1]:.2f} M€/MW",
        f"capital cost alone that is {capital[0]:.2f} and {capital[1]:.2f} M€/MW",
        f"{low:.2f} M€/MW at a share of 0 % and {high:.2f} M€/MW at a share of 40 %",
        "idealised design that was never built",
        f"about {100 * (1 - ratio):.0f} % less energy per megawatt",
    ):
        assert words in answer
    assert page.inner_text(".subtitle") == NAME

    curve = downloaded(page, "value-curve").query("series == 'Break-even cost'")
    np.testing.assert_allclose(curve.iloc[:, 1:], np.c_[100 * points["share"], costs], atol=1e-8)


def test_a_farm(opened, reported):
    page, layout = opened("farm"), pd.read_csv(reported["farm"].folder / "layout.csv")
    gross_kw = (layout["power_kw"] / (1 - layout["wake_loss"])).sum()
    loss = 100 * (1 - layout["power_kw"].sum() / gross_kw)
    assert key_figures(page)[:2] == [f"{layout['power_kw'].sum():.4g}", f"{loss:.1f}"]
    assert (downloaded(page, "farm-layout")["series"] == "Stations").sum() == len(layout)


def test_a_comparison(opened, reported):
    page = opened("comparison")
    first = pd.read_csv(reported["comparison"].folder / "break_even.csv").drop_duplicates("run")
    assert bar_texts(page) == [f"{cost:.2f}" for cost in first["break_even_meur_per_mw"]]
    assert page.locator("#msv .legendtext").all_text_contents() == ["new", NAME]
    assert set(downloaded(page, "msv")["series"]) == {"new", f"'{NAME}"}


def test_a_pathway_shows_one_period_at_a_time(browser, tmp_path):
    text = SCENARIO + (
        "pathway: {periods: [2030, 2040], end_year: 2050, "
        "changes: {2040: {regions.NO.demand.annual_mwh: 1.2e+7}}}"
    )
    changes = {"title": NAME, "time.step_hours": 12, "study.awe_capacities_mw": [0, 400]}
    scenario, folder = write_scenario(tmp_path, text), tmp_path / "out"
    kitevalue.run(scenario, folder, overrides=changes, workers=1, progress=False)
    values = pd.read_csv(folder / "vintage_values.csv")
    costs, faults = values.set_index(["awe_capacity_mw", "period"])["break_even_meur_per_mw"], []
    with browser.new_context(offline=True, viewport={"width": 375, "height": 700}) as context:
        page = context.new_page()
        page.on("pageerror", lambda error: faults.append(error))
        page.goto((folder / "report.html").as_uri())
        assert bar_texts(page)[:2] == [f"{cost:.2f}" for cost in costs[0]]
        assert page.locator("#vintages .xtick text").all_text_contents() == ["2030", "2040"]
        assert page.is_hidden("#value-curve-2030")
        page.click("nav >> text=The value of airborne wind")
        assert page.is_visible("#value-curve-2030")
        assert page.locator("nav").bounding_box()["y"] == 0
        assert page.is_hidden("#value-curve-2040")
        page.locator(".periods button", has_text="2040").first.click()
        assert page.is_hidden("#value-curve-2030")
        page.wait_for_function(
            f"({DRAWN})([document.querySelector('#value-curve-2040 .plot')])"
            ".every(([a, b]) => a && a == b)"
        )
        curve = downloaded(page, "value-curve-2040").query("series == 'Break-even cost'")
        np.testing.assert_allclose(curve.iloc[:, 2], costs[:, 2040])
        assert page.evaluate("document.documentElement.scrollWidth") <= 375
        assert page.locator("img").count() == 0
    assert faults == []


def test_the_verdict_fits_the_first_screen_and_a_button_shows_each_design(browser, tmp_path):
    profile = {"file": "series.csv", "column": "awe1"}
    changes = {"time.step_hours": 24, "study.awe_capacities_mw": [0]} | {
        "technologies.kite.capex_eur_per_kw": 4000,
        "technologies.b": {"kind": "awe", "life_years": 9, "density_mw_per_km2": 1, "label": NAME},
        "regions.NO.wind_classes.0.profiles.b": profile,
    }
    scenario, folder = write_scenario(tmp_path), tmp_path / "out"
    kitevalue.run(scenario, folder, overrides=changes, workers=1, progress=False)
    with browser.new_context(offline=True, viewport={"width": 1280, "height": 720}) as context:
        page = context.new_page()
        page.goto((folder / "report.html").as_uri())
        picture = page.locator("#verdict").bounding_box()
        assert picture["y"] + picture["height"] < 720
        assert page.is_hidden("#value-curve-b")
        page.locator(".designs button", has_text=NAME).first.click()
        assert page.is_visible("#value-curve-b .main-svg >> nth=0")
        assert page.is_hidden("#value-curve-kite")
        assert page.locator("img").count() == 0


def test_the_bundled_orbit_has_the_power_of_the_curve(reported):
    orbit, curves = reported["study"].orbits, reported["study"].power_curves
    mean_kw = np.trapezoid(orbit["power_kw"], orbit["time_s"]) / orbit["time_s"].max()
    curve = curves.query("technology == 'kite'").set_index("speed_100m_m_per_s")["power_kw"]
    assert curve[orbit["speed_100m"][0]] == pytest.approx(mean_kw, rel=0.01)


def test_a_notebook_shows_the_opening_without_scripts(reported):
    for results in reported.values():
        summary = results._repr_html_()
        assert "<dt>What it" in summary
        assert "<script" not in summary
        assert "<img" not in summary


def test_the_figures_of_a_farms_and_a_comparisons_folder_are_exported(reported, tmp_path):
    farm = kitevalue.export(HERE / "farm_format_1/results", "svg", tmp_path)
    assert {file.stem for file in farm.files} == set(reported["farm"].figures())
    folder = reported["comparison"].folder
    pictures = kitevalue.export(folder, "png")
    assert (pictures.files[0], pictures.warnings) == (folder / "export/verdict.png", [])
    assert all(file.read_bytes().startswith(b"\x89PNG") for file in pictures.files)


def test_what_an_export_of_figures_refuses(reported, tmp_path):
    with pytest.raises(InputError, match="name a folder"):
        kitevalue.export(reported["study"], "svg", tmp_path / "one.svg")
    with pytest.raises(InputError, match="needs the results of a run"):
        kitevalue.export(reported["farm"], "excel", tmp_path)
    assert list(tmp_path.iterdir()) == []
