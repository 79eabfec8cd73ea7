import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from pyproj import Geod, Transformer
from ruamel.yaml import YAML

import kitevalue
from kitevalue import InputError

GIVEN = """\
format: 1
unit: m600-bosman
wake: {model: park, expansion: 0.038}
layout: {file: positions.csv}
wind: {speed_m_per_s: 8, direction_deg: 270}
"""
DESIGNED = """\
format: 1
unit: costa-kite
site: {file: site.geojson}
wind: {rose: {shares: [1, 2, 3, 94], weibull_scale_m_per_s: 7.3, weibull_shape: 1.75}}
"""
FIELD = [[-7.80, 41.80], [-7.793, 41.80], [-7.793, 41.806], [-7.80, 41.806], [-7.80, 41.80]]
TABLES = ("layout", "by_speed", "by_direction", "rose", "series")
MANUAL = Path(__file__).parents[3] / "docs"


def polygon(*rings, **properties):
    geometry = {"type": "Polygon", "coordinates": rings}
    return {"type": "Feature", "properties": properties, "geometry": geometry}


@pytest.fixture
def farm(tmp_path):
    def solve(text=GIVEN, positions="east_m,north_m\n0,0\n595,0\n", site=None, out=None, **changes):
        (tmp_path / "positions.csv").write_text(positions, encoding="utf-8")
        features = {"type": "FeatureCollection", "features": site or [polygon(FIELD)]}
        (tmp_path / "site.geojson").write_text(json.dumps(features))
        (tmp_path / "farm.yaml").write_text(text, encoding="utf-8")
        return kitevalue.farm(
            tmp_path / "farm.yaml", out and tmp_path / out, overrides=changes, progress=False
        )

    return solve


def test_given_positions_give_the_speeds_and_the_power(farm, tmp_path):
    farm(out="out")
    summary = json.loads((tmp_path / "out/summary.json").read_text(encoding="utf-8"))
    behind = 8 * (1 - 0.27363 * 0.221285)
    assert summary["speeds_m_per_s"] == pytest.approx([8, behind], rel=1e-5)
    assert summary["power_mw"] == pytest.approx(514.528e-6 * (8**3 + behind**3), rel=1e-4)
    assert pd.read_csv(tmp_path / "out/layout.csv")["east_m"].tolist() == [0, 595]
    assert summary["energy_mwh"] is summary["cost"]["lcoe_eur_per_mwh"] is None


@pytest.mark.slow
def test_a_designed_farm_opens_again_and_its_layout_can_be_given(farm, tmp_path):
    designed = farm(DESIGNED, out="out")
    reopened = kitevalue.open_farm(tmp_path / "out")
    assert reopened.summary == designed.summary
    xr.testing.assert_equal(reopened.dataset, designed.dataset)
    summary = designed.summary
    assert summary["collision"]["status"] == "clear"
    area_m2 = Geod(ellps="WGS84").polygon_area_perimeter(*np.transpose(FIELD))[0]
    assert summary["land_km2"] == pytest.approx(area_m2 / 1e6, rel=1e-5)
    for table in (designed.by_speed, designed.by_direction):
        assert table["power_mw"] @ table["share"] == pytest.approx(summary["power_mw"])
    assert designed.layout["power_kw"].sum() * 8.76 == pytest.approx(summary["energy_mwh"])

    points = json.loads((tmp_path / "out/layout.geojson").read_text())["features"]
    degrees = np.array([point["geometry"]["coordinates"] for point in points])
    assert len(degrees) == summary["units"] > 15
    assert ((degrees > FIELD[0]) & (degrees < FIELD[2])).all()
    again = farm(DESIGNED, **{"layout.file": "out/layout.csv"})
    assert again.summary["power_mw"] == pytest.approx(summary["power_mw"], rel=1e-6)
    assert (again.summary["collision"]["status"], again.warnings) == ("clear", designed.warnings)


def test_a_national_grid_is_turned_to_true_north(farm):
    """At the edge of its zone, a grid's north is 2.5° off, which would miss a narrow wake."""
    west = (6.1, 56.0)
    degrees = np.array([west, Geod(ellps="WGS84").fwd(*west, 90, 595)[:2]])
    metres = np.transpose(Transformer.from_crs(4326, 25832, always_xy=True).transform(*degrees.T))
    expected = farm().summary["speeds_m_per_s"]
    for columns, points, keys in (("lon,lat", degrees, {}), ("x,y", metres, {"crs": "EPSG:25832"})):
        table = pd.DataFrame(points, columns=columns.split(",")).to_csv(index=False)
        assert farm(positions=table, **keys).summary["speeds_m_per_s"] == pytest.approx(
            expected, rel=1e-5
        )


def test_a_series_is_solved_record_by_record_and_priced(farm, tmp_path):
    (tmp_path / "wind.csv").write_text(
        "time,speed_100m,speed_300m,direction_100m,price\n"
        "2022-01-01 00:00,8,8,270,10\n2022-01-01 01:00,8,8,0,100\n2022-01-01 02:00,2,2,0,500\n"
    )
    market = {"file": "wind.csv", "column": "price"}
    results, waked_mw = farm(wind={"file": "wind.csv"}, market=market), farm().summary["power_mw"]
    free_mw = 2 * 514.528e-6 * 8**3
    assert results.series["power_mw"].tolist() == pytest.approx([waked_mw, free_mw, 0], rel=1e-5)
    assert results.summary["revenue_eur"] == pytest.approx(
        8760 * (10 * waked_mw + 100 * free_mw) / 3, rel=1e-5
    )
    assert any("cover 3 of the 3 hours" in warning for warning in results.warnings)


@pytest.mark.slow
def test_a_mapping_with_tables_in_memory_gives_the_results_of_files(farm, tmp_path):
    hours = pd.date_range("2022", periods=48, freq="h", name="time")
    wind = pd.DataFrame(
        np.random.default_rng(0).uniform(4, [9, 12, 360, 90], (48, 4)).round(2),
        hours,
        ["speed_100m", "speed_300m", "direction_100m", "price"],
    )
    positions = pd.DataFrame({"name": ["A", "B", "C"], "x": [0, 595, 0], "y": [0, 0, 700]})
    wind.to_csv(tmp_path / "wind.csv")
    market = {"file": "wind.csv", "column": "price"}
    files = farm(positions=positions.to_csv(index=False), wind={"file": "wind.csv"}, market=market)
    keys = YAML(typ="safe", pure=True).load(GIVEN) | {"layout": positions, "wind": wind}
    overrides = {"market": market | {"file": wind["price"]}}
    kitevalue.farm(keys, tmp_path / "out", overrides=overrides, progress=False)
    memory = kitevalue.open_farm(tmp_path / "out")

    xr.testing.assert_equal(memory.dataset, files.dataset)
    differing = {key for key, value in files.summary.items() if memory.summary[key] != value}
    assert differing - {"created"} == {
        "title", "assumptions", "farm_file", "farm", "overridden", "input_hashes"
    }  # fmt: skip
    assert {"layout (in memory)", "wind (in memory)"} < memory.summary["input_hashes"].keys()
    assert any("given from Python" in text for text in memory.summary["assumptions"])
    for changes, message in (
        ({"layout": positions.assign(y=0)}, r"layout \(in memory\), row 3.*appears twice"),
        ({"site": positions}, r"site \(in memory\): shapes must be in a file"),
    ):
        with pytest.raises(InputError, match=message):
            kitevalue.farm(keys | changes, progress=False)


def test_a_rose_may_be_given_as_arrays(farm):
    rose = {"shares": [40, 60], "weibull_scale_m_per_s": [7, 8], "weibull_shape": 2}
    arrays = rose | {"shares": np.array([40, 60]), "weibull_scale_m_per_s": pd.Series([7, 8])}
    xr.testing.assert_equal(farm(wind={"rose": arrays}).dataset, farm(wind={"rose": rose}).dataset)


def test_a_farm_reads_its_wind_file_as_a_scenario_does(farm, tmp_path):
    """A wind that blows towards the south, and one at 6 a.m. UTC in thin air."""
    dimensions, towards = ("time", "height"), {"standard_name": "wind_to_direction"}
    xr.Dataset(
        {"speed": (dimensions, [[8.0, 8]]), "direction": (dimensions, [[180.0, 180]], towards)},
        {"time": pd.date_range("2022", periods=1), "height": [100, 300]},
    ).to_netcdf(tmp_path / "wind.nc")
    summary = farm(positions="east_m,north_m\n0,0\n0,-595\n", wind={"file": "wind.nc"}).summary
    assert summary["speeds_m_per_s"] == pytest.approx(farm().summary["speeds_m_per_s"])
    assert str(tmp_path / "wind.nc") in summary["input_hashes"]

    (tmp_path / "toolkit.csv").write_text(
        "SiteID,1,Site Timezone,-7,Data Timezone,-6,Longitude,-101.94,Latitude,35.21\n"
        "Year,Month,Day,Hour,Minute,air pressure at 200m (Pa),air temperature at 200m (C),"
        "wind speed at 100m (m/s),wind speed at 200m (m/s),wind direction at 100m (deg)\n"
        "2012,1,1,0,0,81060,15,8,8,0\n2012,1,1,1,0,81060,15,8,8,0\n"
    )
    results = farm(wind={"file": "toolkit.csv"})
    assert results.summary["power_mw"] == pytest.approx(0.8 * 2 * 514.528e-6 * 8**3, rel=1e-4)
    assert results.series["time"][0] == pd.Timestamp("2012-01-01 06:00")

    (tmp_path / "low.csv").write_text("time,speed_100m,direction_100m\n2022-01-01 00:00,8,270\n")
    with pytest.raises(InputError, match=r"`shear_exponent: 0\.14`"):
        farm(wind={"file": "low.csv"})
    level = farm(wind={"file": "low.csv", "shear_exponent": 0}).summary
    assert level["speeds_m_per_s"] == pytest.approx(farm().summary["speeds_m_per_s"])


def test_given_positions_that_collide_are_solved_with_a_warning(farm):
    results = farm(positions="east_m,north_m\n0,0\n900,0\n900,200\n")
    assert results.summary["collision"]["units"] == [2, 3]
    assert "fails the collision check: units 2 and 3" in results.warnings[0]


@pytest.mark.slow
def test_a_tables_flight_is_kept_when_the_tether_is_shortened(farm):
    keys = {"layout.file": "positions.csv", "spacing.tether": "shortened"}
    text = DESIGNED.replace("site: {file: site.geojson}\n", "")
    by_table = farm(text, "x,y,elevation_deg\n0,0,45\n50,0,45\n", **keys).summary
    by_unit = farm(text, "x,y\n0,0\n50,0\n", **keys, **{"unit.elevation_deg": 45}).summary
    assert by_table["power_mw"] == by_unit["power_mw"]
    assert by_table["collision"]["status"] == "clear"
    assert min(by_table["unit"]["tether_by_sector_m"]) < 150


def test_stations_on_the_edge_of_a_site_claim_land_beyond_it(farm):
    table = "x,y\n" + "".join(f"{x},{y}\n" for x in (0, 500, 1000) for y in (0, 500, 1000))
    for overflight in ("barred", "allowed"):
        site = {"site.rectangle_m": [1000, 1000], "site.overflight": overflight}
        summary = farm(positions=table, **site).summary
        assert summary["land_km2"] == pytest.approx(
            (1 + summary["unit"]["envelope_spacing_m"] / 1e3) ** 2
        )


@pytest.mark.slow
def test_a_rose_is_fitted_at_the_units_height(farm, shared_data):
    wind = {"file": str(shared_data / "wind/nora3_north_sea_2000.csv")}
    steps, rose = (farm(wind=wind | {"evaluation": way}).summary for way in ("steps", "rose"))
    assert rose["energy_mwh"] == pytest.approx(steps["energy_mwh"], rel=0.03)


def test_the_published_metrics_follow_from_a_mean_power(farm):
    """Costa's energy, density and hours follow from the published power and capacity factor."""
    summary = farm(
        DESIGNED, site=None, **{"site.file": None, "site.rectangle_m": [600, 800]}
    ).summary
    for power_kw, energy_mwh, density, units, factor, hours in (
        (17.7, 155.4, 0.0370, 35, 0.3967, 3475), (20.4, 178.7, 0.0425, 45, 0.3547, 3107),
    ):  # fmt: skip
        scale = power_kw / 1e3 / summary["power_mw"]
        assert scale * summary["energy_mwh"] == pytest.approx(energy_mwh, abs=0.5)
        assert scale * summary["mean_power_w_per_m2"] == pytest.approx(density, abs=2e-4)
        rating = summary["units"] * 1.5 / (units * 1.278)
        by_energy = energy_mwh / summary["energy_mwh"]
        assert by_energy * rating * summary["capacity_factor"] == pytest.approx(factor, abs=5e-4)
        assert factor * summary["full_load_hours"] / summary["capacity_factor"] == pytest.approx(
            hours, abs=1
        )


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "changes", "headings"),
    [
        ("egmond-aan-zee", {}, ["The layout", "Wakes and power", "Cost"]),
        (
            "montalegre",
            {"search.generations": 3},
            ["The wind at", "search for the flight", "Smoothing"],
        ),
        (
            "offshore-search",
            {"search.generations": 2, "layout.count": 6},
            ["search for the positions", "No overflight"],
        ),
    ],
)
def test_the_bundled_examples(tmp_path, name, changes, headings):
    results = kitevalue.farm(name, tmp_path, overrides=changes, progress=False)
    report = (tmp_path / "report.html").read_text(encoding="utf-8")
    assert [heading for heading in headings if heading not in report] == []
    assert f"<b>{100 * results.summary['wake_loss']:.1f}</b> %" in report
    assert results.summary["collision"]["status"] == "clear"


CROSSED = [FIELD[0], FIELD[2], FIELD[1], FIELD[3], FIELD[0]]
METRES = [[5e5, 6e6], [5.01e5, 6e6], [5.01e5, 6.001e6], [5e5, 6e6]]
IN_METRES = {"site.file": None}


@pytest.mark.parametrize(
    ("text", "keys", "message"),
    [
        (
            DESIGNED,
            {"site": [polygon(CROSSED)]},
            r"site.geojson, feature 1: the outline crosses itself at \(-7.7965, 41.803\)",
        ),
        (
            DESIGNED,
            IN_METRES | {"site.polygon_m": [[0, 0], [900, 900], [900, 0], [0, 900]]},
            r"polygon_m.*crosses itself at \(450, 450\)",
        ),
        (
            DESIGNED,
            IN_METRES | {"site.polygon_m": FIELD},
            "polygon_m.*look like degrees given as metres",
        ),
        (
            GIVEN,
            {"positions": "east_m,north_m\n4.41,52.6\n4.42,52.61\n"},
            "positions.csv.*look like degrees",
        ),
        (DESIGNED, {"site": [polygon(METRES)]}, "site.geojson.*not longitude and latitude"),
        (
            DESIGNED,
            {"layout.count": 200},
            "layout.count.*200 units do not fit.*no arrangement holds more than",
        ),
        (DESIGNED, {"unit": "m600-flown"}, "farm.yaml, line 3, site: no unit fits"),
        (DESIGNED, {"site": [polygon(FIELD, role="no-fly")]}, "role 'no_fly' is unknown"),
        (
            DESIGNED,
            {"site": [polygon(FIELD), polygon(FIELD[:3] + FIELD[:1])]},
            "some polygons overlap",
        ),
        (
            DESIGNED,
            {
                "site": [
                    polygon(FIELD, role="site"),
                    polygon(FIELD[:3] + FIELD[:1], type="no_build"),
                ]
            },
            "some polygons overlap",
        ),
        (GIVEN, {"positions": "east_m,north_m,path_radius\n0,0,5\n"}, "not read"),
        (DESIGNED, {"spacing": {"tether": "shortened", "safety_factor": 2}}, "use clearance_m"),
        (
            DESIGNED,
            IN_METRES | {"site.rectangle_m": [600, 800], "crs": "EPSG:25832"},
            "no place on Earth",
        ),
        (DESIGNED.replace("94", "50"), {}, "line 4.*add up to 56"),
        (GIVEN, {"positions": "east_m,north_m\n0,0\n600,0\n0,0\n"}, "line 4.*appears twice"),
        (GIVEN, {"positions": "name,x,y\nA,0,600\nB,600,0\nTotal,600,600\n"}, "line 4.*sums up"),
        (DESIGNED, {"site": [polygon([FIELD[0], [np.inf, 0], *FIELD[2:]])]}, "no finite number"),
        (GIVEN, {"positions": "east_m,north_m,z\n0,0,5\n"}, "not read; name it ground_m"),
        (GIVEN.replace("expansion", "expansoin"), {}, "line 3.*did you mean 'expansion'"),
        (GIVEN, {"wake.model": "kaufman-martin"}, "expansion belongs to the model 'park'"),
        (GIVEN, {"unit": "m600"}, "neither a file nor a bundled unit.*m600-flown"),
        (GIVEN, {"unit.elevation_deg": 12}, "dips below min_height_m"),
        (GIVEN, {"search.positions": "free"}, "the layout file gives the positions"),
    ],
)
def test_bad_input_names_the_place_and_the_fix(farm, text, keys, message):
    with pytest.raises(InputError, match=message):
        farm(text, **keys)


def test_names_stay_text_and_a_foreign_folder_stays_as_it_is(farm, tmp_path):
    farm(
        positions="name,east_m,north_m\n=1+1,0,0\n</script><i>,600,0\n", out="out", title="<i>mine"
    )
    assert pd.read_csv(tmp_path / "out/layout.csv")["name"][0] == "'=1+1"
    report = (tmp_path / "out/report.html").read_text(encoding="utf-8")
    assert "<i>mine" not in report
    assert "</script><i>" not in report
    with pytest.raises(InputError, match="neither empty nor the results of a farm"):
        farm(out=".")


def test_the_manuals_example_runs(farm):
    manual = (MANUAL / "farms.md").read_text(encoding="utf-8")
    results = farm(manual.split("```yaml")[1].split("```")[0])
    assert results.summary["power_mw"] > 0
    assert results.sweep["units"].tolist() == [4, 9]


def test_a_farm_and_its_results_of_format_1_still_open_and_agree():
    """The folder was written by the first release that had farms. Never regenerate it."""
    folder = Path(__file__).parents[1] / "farm_format_1"
    saved, fresh = (
        kitevalue.open_farm(folder / "results"),
        kitevalue.farm(folder / "farm.yaml", progress=False),
    )
    for name in TABLES:
        table = getattr(saved, name)
        assert len(table) > 0
        pd.testing.assert_frame_equal(
            table, getattr(fresh, name)[table.columns], check_dtype=False, atol=1e-6
        )
    assert saved.summary.keys() <= fresh.summary.keys()


@pytest.mark.slow
def test_the_starter_brings_its_farm(tmp_path):
    assert any(
        "the farm in farm.yaml" in line
        for line in kitevalue.check(kitevalue.init(tmp_path)).summary
    )
