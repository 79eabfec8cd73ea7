"""The report of a network, and the exports and comparisons that follow from it."""

import pandas as pd
import pytest

import kitevalue
from kitevalue.report.run.page import msv_text
from tests.networks import LAND, sector_network, write_case


def run(scenario, out):
    return kitevalue.run(scenario, out, progress=False, workers=1)


@pytest.fixture(scope="module")
def results(tmp_path_factory):
    folder = tmp_path_factory.mktemp("network")
    return run(write_case(folder, sector_network(), shares_land_with=LAND), folder / "out")


def test_the_map_shows_each_bus_with_its_value_and_its_name_as_text(results):
    first = results.bus_values.query("awe_capacity_mw == 0").set_index("bus")
    markers = results.figures()["bus-value"].data[-1]
    shown = dict(zip(zip(markers.x, markers.y, strict=True), markers.marker.color, strict=True))
    for _, bus in first.iterrows():
        value = shown[bus["longitude_deg"], bus["latitude_deg"]]
        assert value == pytest.approx(bus["break_even_meur_per_mw"], abs=1e-4)
    assert any(text.startswith("&lt;script&gt;: ") for text in markers.hovertext)
    page = (results.folder / "report.html").read_text(encoding="utf-8")
    assert "<td>&lt;script&gt;</td>" in page or ">&lt;script&gt;</t" in page
    assert "'<script>'" not in page
    assert f"at '{first['break_even_meur_per_mw'].idxmax()}'" in " ".join(msv_text(results).split())


def test_the_turbine_costs_what_the_network_says(results):
    cost = results.dataset["turbine_cost_meur_per_mw"].sel(turbine="onwind").item()
    yearly_eur = 1e6 * cost * 0.05 / (1 - 1.05**-20)
    assert 1.2e5 < yearly_eur < 1.2e5 + 0.02 * 8760


def test_the_other_exports_and_a_comparison_work(results, tmp_path):
    for format in ("excel", "svg"):
        assert kitevalue.export(results.folder, format, tmp_path / format).files
    files = kitevalue.export(results.folder, "profiles", tmp_path / "profiles").files
    classes = pd.read_csv(next(file for file in files if "classes" in file.name))
    assert classes["region"].tolist() == ["north", "<script>", "south"]
    other = run(write_case(tmp_path, sector_network()), tmp_path / "unlimited")
    assert "is not limited" in (other.folder / "report.html").read_text(encoding="utf-8")
    comparison = kitevalue.compare([results.folder, other.folder], tmp_path / "both")
    assert "shares_land_with" in comparison.differences.to_csv()


def test_periods_with_snapshots_of_their_own_and_buses_with_no_place(tmp_path):
    network = sector_network((2030, 2040), steps=12)
    network.set_snapshots(network.snapshots[:-4])
    network.buses[["x", "y"]] = 0.0
    results = run(write_case(tmp_path, network), tmp_path / "out")
    assert [results.in_period(year).dataset.sizes["time"] for year in results.periods] == [12, 8]
    assert results.bus_values.groupby("period").size().tolist() == [6, 6]
    assert results.balance["demand_mwh"].notna().all()
    assert results.figures()["bus-value-2040"].data[0].type == "bar"


def test_a_network_alone_has_a_report(tmp_path):
    write_case(tmp_path, sector_network())
    results = run(tmp_path / "network.nc", tmp_path / "out")
    assert f"objective is {results.network['objective'][0]:,.0f}" in msv_text(results)
