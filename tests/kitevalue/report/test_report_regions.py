"""The map, a region's own carbon cap and a run without its dispatch, on a system solved on paper.

All series are flat. A MWh is worth the fuel of the region's gas plant, since the links are full:
20 EUR in the west, 50 in the east and 80 in the town. With no interest and a life of ten years, a
MW of AWE is worth 87,600 h times its capacity factor times that price.
"""

import io
import json
from xml.etree import ElementTree

import numpy as np
import pandas as pd
import pytest
import shapely
from pyproj import Transformer

import kitevalue
from kitevalue import InputError
from kitevalue.exports.figures import write_figures
from kitevalue.inputs.loading import load_inputs
from kitevalue.report.rendering import render
from kitevalue.report.run.page import run_page
from kitevalue.report.run.sections.regions import region_maps
from kitevalue.report.run.sections.system import balance
from kitevalue.report.run.view import RunView
from kitevalue.runtime.notes import Notes

TOWN = "=<img src=x>$a$"  # a formula, a tag and mathematics, unless it stays text
ESCAPED_TOWN = "=&lt;img src=x&gt;$a$"
BOXES = {"west": (0, 50, 4, 54), "east": (4, 50, 8, 54), TOWN: (5, 47, 7, 50)}


def meur_per_mw(factor, eur_per_mwh):
    return 87600 * factor * eur_per_mwh / 1e6


def feature(name, geometry, key="region"):
    return {"type": "Feature", "properties": {key: name}, "geometry": geometry.__geo_interface__}


def boxes(key="region"):
    return [feature(name, shapely.box(*box), key) for name, box in BOXES.items()]


def region(fuel, **areas_km2):
    classes = [
        {"area_km2": area, "profiles": {"kite": {"file": "series.csv", "column": column}}}
        for column, area in areas_km2.items()
    ]
    return {
        "demand": {"file": "series.csv", "column": "load_mw"},
        "wind_classes": classes,
        "technologies": {"gas": {"fuel_eur_per_mwh": fuel}},
    }


def write_scenario(folder, features=None, **collection):
    columns = {"load_mw": 100, "good": 0.5, "fair": 0.4, "poor": 0.25}
    time = pd.date_range("2012", periods=4, freq="h", name="time")
    pd.DataFrame(columns, time).to_csv(folder / "series.csv")
    shapes = {"type": "FeatureCollection", "features": features or boxes(), **collection}
    (folder / "shapes.geojson").write_text(json.dumps(shapes))
    gas = {"kind": "thermal", "capex_eur_per_kw": 0, "life_years": 1, "efficiency": 1}
    scenario = {
        "format": 1,
        "finance": {"interest_rate": 0},
        "outlines": {"file": "shapes.geojson"},
        "technologies": {
            "gas": gas | {"fuel_eur_per_mwh": 1, "co2_t_per_mwh_fuel": 0.5},
            "kite": {"kind": "awe", "life_years": 10, "density_mw_per_km2": 1},
        },
        "regions": {
            "west": region(20, fair=100, poor=100),
            "east": region(50, good=60),
            TOWN: region(80),
        },
        "links": {
            "old": {"regions": ["west", "east"], "existing_mw": 10},
            "new": {"regions": ["east", "west"], "existing_mw": 20},
            "spur": {"regions": [TOWN, "east"], "existing_mw": 15},
        },
        "study": {"awe_shares": [0, 0.15, 1.9]},  # the land does not hold the last
    }
    (folder / "scenario.yaml").write_text(json.dumps(scenario))
    return folder / "scenario.yaml"


def run(folder, changes=None, out=None):
    options = {"overrides": changes, "workers": 1, "progress": False}
    return kitevalue.run(write_scenario(folder), out and folder / out, **options)


def section(results, topic):
    (found,) = topic(RunView.of(results))
    return found


def shapes(figure, legend):
    """The polygons of a trace, at their true proportions."""
    (trace,) = [trace for trace in figure.data if trace.name == legend]
    points = np.c_[np.array(trace.x, float) / figure.layout.yaxis.scaleratio, trace.y]
    parts = np.split(points, np.flatnonzero(np.isnan(points[:, 0])))
    return [shapely.Polygon(part[~np.isnan(part[:, 0])]) for part in parts]


@pytest.fixture(scope="module")
def results(tmp_path_factory):
    """Opened from their folder, with the outlines' file gone."""
    folder = tmp_path_factory.mktemp("mapped")
    run(folder, out="results")
    (folder / "shapes.geojson").unlink()
    return kitevalue.open_results(folder / "results")


@pytest.fixture(scope="module")
def mapped(results):
    return section(results, region_maps)


# The map


@pytest.mark.slow
def test_the_map_has_each_solved_share_with_the_values_found_on_paper(mapped):
    first, second = (chart.data.query("to_region.isna()") for chart in mapped.charts)
    values = [meur_per_mw(0.4, 20), meur_per_mw(0.5, 50), np.nan]
    assert first["value_meur_per_mw"].tolist() == pytest.approx(values, nan_ok=True)
    assert first["awe_capacity_mw"].tolist() == pytest.approx([0, 0, np.nan], nan_ok=True)
    # Of the 45 MW that are forced, the east's land yields 30. It then has no room left.
    assert second["value_meur_per_mw"].isna().tolist() == [False, True, True]
    assert second["value_meur_per_mw"].iloc[0] == pytest.approx(values[0])
    assert second["awe_capacity_mw"].iloc[1] == pytest.approx(60)
    assert "from 0.70 M€ in west to 2.19 in east" in mapped.finding
    table, _, flows = (table.to_numpy().tolist() for table in mapped.tables)
    assert table == [["west", "0.70", "0.70"], ["east", "2.19", "-"]]
    assert flows == [["west → east", "263", "263"], [f"{TOWN} → east", "-131", "-131"]]


@pytest.mark.slow
def test_arrows_follow_the_net_flow_and_circles_the_capacity(mapped):
    figure = mapped.charts[1].figure
    eastwards, southwards, _ = (
        shapely.get_coordinates(arrow) for arrow in shapes(figure, "Net flow, by width")
    )
    tail_widths = [np.hypot(*(arrow[0] - arrow[-2])) for arrow in (eastwards, southwards)]
    assert tail_widths[0] / tail_widths[1] == pytest.approx(30 / 15, rel=0.01)
    assert eastwards[3, 0] > eastwards[0, 0]  # the fourth corner is the tip
    assert southwards[3, 1] < southwards[0, 1]
    _, east, sample = shapes(figure, "AWE capacity, by area")
    assert east.area / sample.area == pytest.approx(60 / 50, rel=0.01)
    assert ("50 MW",) in [trace.text for trace in figure.data]


@pytest.mark.slow
def test_a_region_without_awe_is_grey_and_a_full_one_has_a_colour_of_its_own(mapped):
    areas = {trace.text: trace for trace in mapped.charts[1].figure.data if trace.hoveron}
    grey = areas[f"{ESCAPED_TOWN}<br>No AWE in this study"].fillcolor
    assert grey[1:3] == grey[3:5] == grey[5:7]
    assert areas["east<br>No room for more<br>AWE capacity: 60 MW"].name == "No room for more"
    assert len({trace.fillcolor for trace in areas.values()}) == 3


@pytest.mark.slow
def test_a_class_that_is_full_and_a_region_at_its_limit_have_no_room(tmp_path):
    # AWE displaces the same turbines on each km² of the west, so it fills the better class first.
    turbine = {"kind": "turbine", "capex_eur_per_kw": 0, "life_years": 1, "density_mw_per_km2": 0.1}
    profiles = {
        f"regions.{place}.profiles.turbine": {"file": "series.csv", "column": column}
        for place, column in {
            "west.wind_classes.0": "poor",
            "west.wind_classes.1": "poor",
            "east.wind_classes.0": "poor",
        }.items()
    }
    changes = {
        "technologies.turbine": turbine,
        "regions.west.wind_classes.0.area_km2": 10,
        "regions.east.technologies.kite": {"max_build_mw": 20},
        "study.awe_shares": [0.07],
    }
    (chart,) = section(run(tmp_path, changes | profiles), region_maps).charts
    west, east = chart.data.iloc[:2].to_dict("records")
    assert west["wind_class"] == 2
    assert west["value_meur_per_mw"] == pytest.approx(meur_per_mw(0.25 - 0.1 * 0.25, 20))
    assert west["awe_capacity_mw"] == pytest.approx(10 + (21 - 10 - 4) / 0.25)
    assert np.isnan(east["value_meur_per_mw"])
    assert east["awe_capacity_mw"] == pytest.approx(20)


@pytest.mark.slow
def test_islands_with_awe_in_one_have_no_arrows_and_one_value(tmp_path):
    changes = {"links": None, "study.awe_region": "west", "study.awe_shares": [0]}
    found = section(run(tmp_path, changes), region_maps)
    assert "one more megawatt is worth 0.70 M€ in west" in found.finding
    assert {trace.name for trace in found.charts[0].figure.data if trace.showlegend} == {
        "No AWE in this study"
    }
    assert len(found.tables) == 2


@pytest.mark.slow
def test_the_export_draws_the_map_with_names_as_text(mapped, tmp_path):
    write_figures({"map": mapped.charts[1]}, Notes(), tmp_path / "map.svg")
    texts = set(ElementTree.parse(tmp_path / "map.svg").getroot().itertext())
    assert {TOWN, "west", "0.70", "No AWE in this study", "50 MW", "200 GWh a year"} <= texts


@pytest.mark.slow
def test_in_chromium_a_button_shows_each_share_with_its_hover_text_and_data(browser, results):
    address, faults = (results.folder / "report.html").as_uri(), []
    with browser.new_context(offline=True) as context:
        page = context.new_page()
        page.on("pageerror", lambda error: faults.append(error))
        allowed = (address, "data:", "blob:")
        page.on("request", lambda sent: sent.url.startswith(allowed) or faults.append(sent.url))
        page.goto(address)
        first, last = page.locator("#region-map-0"), page.locator("#region-map-15")
        assert (first.is_visible(), last.is_visible()) == (False, True)
        page.get_by_role("button", name="Share of 0 %").click()
        assert (first.is_visible(), last.is_visible()) == (True, False)
        assert TOWN in first.locator(".textpoint").all_text_contents()
        assert page.locator("img").count() == 0
        first.locator(".textpoint", has_text="east").hover(force=True)
        assert "One more MW: 2.19 M€" in first.locator(".hovertext").text_content()
        with page.expect_download() as download:
            first.get_by_text("Download CSV").click()
        table = pd.read_csv(io.BytesIO(download.value.path().read_bytes()))
    assert table["net_sent_mwh"].dropna().tolist() == pytest.approx([30 * 8760, -15 * 8760])
    assert faults == []


# The outlines


def test_outlines_are_found_by_any_property_in_any_crs_and_simplified(tmp_path):
    to_metres = Transformer.from_crs("OGC:CRS84", "EPSG:3035", always_xy=True).transform
    disc = shapely.Point(2, 52).buffer(2, quad_segs=2000)
    parts = [("west", disc), ("west", shapely.box(-1, 50, -0.999, 50.001))]
    parts += [(name, shapely.box(*BOXES[name])) for name in ("east", TOWN)]
    parts += [("east", shapely.box(9, 50, 10, 51)), ("elsewhere", shapely.Point(0, 0))]
    features = [
        feature(name, shapely.transform(part, to_metres, interleaved=False), "NAME")
        for name, part in parts
    ]
    path = write_scenario(tmp_path, features, crs={"properties": {"name": "EPSG:3035"}})
    inputs = load_inputs(path, {"outlines.name_property": "NAME"})
    west, east, _ = (shapely.from_wkt(inputs.outlines[name]) for name in BOXES)
    assert shapely.get_num_coordinates(west) < 100
    assert shapely.hausdorff_distance(west, disc) < 0.02
    assert len(east.geoms) == 2
    assert any(name.endswith("shapes.geojson") for name in inputs.files.hashes)


@pytest.mark.parametrize(
    ("features", "changes", "message"),
    [
        (boxes()[1:], {}, "no outline of west .* `outlines: null`"),
        (boxes("NAME"), {}, r"no feature has the property 'region'.*\(the file has NAME\)"),
        ([*boxes(), feature("east", shapely.Point(5, 51))], {}, "feature 4: a Point cannot be"),
        ([*boxes(), feature("east", shapely.box(0, 0, 5e5, 6e6))], {}, "not longitude and lat"),
        (None, {"outlines.file": "series.csv"}, "series.csv, line 1: not valid JSON"),
        (None, {"outlines.file": "lost.json"}, "lost.json: no such file; it needs polygons"),
    ],
)
def test_bad_outlines_are_refused_on_loading(tmp_path, features, changes, message):
    with pytest.raises(InputError, match=message):
        load_inputs(write_scenario(tmp_path, features), changes)


# Without the dispatch, and without outlines


@pytest.mark.slow
def test_no_table_depends_on_the_dispatch_or_the_outlines(results, tmp_path):
    lean = run(tmp_path, {"study.keep_dispatch": False, "outlines": None}, "results")
    for table in results.folder.glob("*.csv"):
        assert (lean.folder / table.name).read_bytes() == table.read_bytes()
    lean = kitevalue.open_results(lean.folder)
    dropped = {"generation_mw", "charge_mw", "level_mwh", "flow_mw"}
    dropped |= {f"break_even_{name}" for name in dropped}
    assert set(results.dataset) - set(lean.dataset) == dropped
    gone = {"week-dispatch", "week-prices", "region-map-0", "region-map-15"}
    assert set(results.figures()) - set(lean.figures()) == gone
    for format in ("excel", "profiles", "lp"):
        kitevalue.export(lean, format)
    kitevalue.export(lean, "iamc", year=2030)
    kitevalue.compare([results, lean], tmp_path / "both", names=["full", "lean"])


@pytest.mark.slow
def test_a_run_without_awe_drops_its_dispatch_too_and_has_no_map(tmp_path):
    lean = run(tmp_path, {"study.keep_dispatch": False, "technologies.kite": None})
    assert "generation_mw" not in lean.dataset
    assert not [name for name in lean.figures() if "map" in name]


# A region's own carbon cap

CLEAN = {"kind": "thermal", "capex_eur_per_kw": 0, "life_years": 1, "efficiency": 1}
CLEAN |= {"fuel_eur_per_mwh": 90}


@pytest.mark.slow
def test_a_regions_price_includes_that_of_its_cap_which_a_study_may_vary(tmp_path):
    changes = {"technologies.clean": CLEAN, "links": None, "study.awe_shares": [0]}
    changes |= {"regions.east.co2_cap_t": 1e5, "policy.co2_price_eur_per_t": 10}
    capped = run(tmp_path, changes | {"study.variants": {"free": {"regions.east.co2_cap_t": None}}})
    table = capped.balance
    assert table["co2_price_eur_per_t"].tolist() == pytest.approx([10, (90 - 50) / 0.5, 10])
    assert table["emissions_t"][1] == pytest.approx(1e5)
    page = render(run_page(capped))
    assert "east has a cap of its own of 100,000 t" in page
    assert "In east, the carbon price includes" in page
    assert "no carbon cap" not in page
    assert "is a ban" not in page


@pytest.mark.slow
@pytest.mark.parametrize(
    ("cap", "removing_in", "ban"),
    [
        ("policy", None, "the cap of zero is a ban"),
        ("policy", "west", None),
        ("regions.east", "west", "the cap of zero in east is a ban"),
    ],
)
def test_a_cap_of_zero_is_a_ban_unless_plant_under_it_removes_co2(tmp_path, cap, removing_in, ban):
    changes = {"technologies.clean": CLEAN, f"{cap}.co2_cap_t": 0, "study.awe_shares": [0]}
    if removing_in:
        capture = {"co2_t_per_mwh_fuel": 0.1, "biogenic_share": 1, "capture_share": 0.9}
        changes[f"regions.{removing_in}.technologies.clean"] = capture
    finding = section(run(tmp_path, changes), balance).finding
    assert ban in finding if ban else "ban" not in finding


# Many regions


@pytest.mark.slow
def test_with_many_regions_and_links_no_figure_has_more_lines_than_colours(tmp_path):
    changes = {"outlines": None, "study.awe_shares": [0]}
    for fuel in (10, 30, 40, 90):
        changes[f"regions.at_{fuel}"] = region(fuel)
        changes[f"links.to_{fuel}"] = {"regions": ["east", f"at_{fuel}"], "existing_mw": 5}
    figures = run(tmp_path, changes).figures()
    assert figures["mean-prices"].data[0].y == pytest.approx([20, 50, 80, 10, 30, 40, 90])
    assert [trace.y[0] for trace in figures["week-prices"].data] == [90, 40, 10]
    names = [trace.name for trace in figures["price-duration"].data]
    assert names == ["at_90 at 0 %", "at_10 at 0 %"]
    net_gwh = np.add(*(trace.y for trace in figures["trade"].data))
    assert net_gwh == pytest.approx(8.76 * np.array([10, -20, -15, -5, -5, -5, 5]))
