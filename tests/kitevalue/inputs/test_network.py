"""Reading a PyPSA network, the wind of its buses, and what is refused or warned of."""

import json
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from hypothesis import given
from hypothesis import strategies as st

import kitevalue
from awe_profiles.tasks import SERIAL, silent
from kitevalue import bundled
from kitevalue.inputs.loading import load_inputs
from kitevalue.inputs.network.snapshots import snapshots_of
from kitevalue.pipeline.generation import generation
from kitevalue.readers.network import quiet_pypsa
from tests import grids
from tests.networks import BUSES, LAND, factors, sector_network, write_case

AALBORG = bundled.DATA / "examples/denmark/aalborg.csv"
CELLS = {"north": (1, 0), "<script>": (1, 1), "south": (0, 0)}  # the row and the column of each bus


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    """A network whose buses stand in a grid of weather, a kite known by its curve, and profiles."""
    folder, network = tmp_path_factory.mktemp("network"), sector_network()
    for bus, (row, column) in CELLS.items():
        place = grids.WEST_DEG + grids.STEP_DEG * column, grids.SOUTH_DEG + grids.STEP_DEG * row
        network.buses.loc[bus, ["x", "y"]] = np.add(place, 0.03)
    write_case(folder, network)
    grids.write_grid(folder / "grid", 2, 3, hours=24 * 40)
    curve = "power_curve: [[4, 0], [12, 500], [25, 500]]"
    (folder / "wing.yaml").write_text(f"format: 1\nkind: curve\noperating_height_m: 200\n{curve}\n")
    return folder


def scenario(folder, **network):
    kite = {"kind": "awe", "wing": str(folder / "wing.yaml"), "life_years": 20}
    return {
        "format": 1,
        "data_folder": str(folder),
        "network": {"file": "network.nc"} | network,
        "technologies": {"kite": kite | {"density_mw_per_km2": 2}},
        "study": {"awe_capacities_mw": [0]},
    }


def profiles(keys, **overrides):
    """Give the kite's capacity factors, with a column for each bus, and the warnings."""
    inputs = load_inputs(keys, overrides)
    series = generation(inputs, {}, SERIAL, silent).series["network"]
    table = pd.DataFrame(series["wind_factor"][0].T, columns=inputs.network.sites["bus"])
    return table, inputs.files.notes.warnings


def as_a_region(folder, **site):
    """Compute the same kite's profile at one site of a region, over the network's steps."""
    keys = scenario(folder)
    del keys["network"]
    keys["time"] = {"start": "2012-02-01T00:00", "end": "2012-02-04T00:00", "step_hours": 3}
    demand = {"file": str(bundled.DATA / "examples/denmark/demand.csv")}
    keys["regions"] = {"A": {"demand": demand, "wind": {"sites": [{"area_km2": 1} | site]}}}
    return (
        generation(load_inputs(keys, {}), {}, SERIAL, silent).series["A"]["wind_factor"][0, 0].data
    )


def in_cell(folder, row, column):
    north, east = grids.SOUTH_DEG + grids.STEP_DEG * row, grids.WEST_DEG + grids.STEP_DEG * column
    return as_a_region(folder, file="grid", latitude_deg=north, longitude_deg=east)


def write_outlines(path, boxes):
    """Write each bus's outline, from the rows and the columns of the cells that it covers."""
    features = []
    for bus, (rows, columns) in boxes.items():
        west, east = grids.WEST_DEG + grids.STEP_DEG * np.add(columns, [-0.5, 0.5])
        south, north = grids.SOUTH_DEG + grids.STEP_DEG * np.add(rows, [-0.5, 0.5])
        ring = grids.box(west, south, east, north)
        geometry = {"type": "Polygon", "coordinates": [[*ring, ring[0]]]}
        features.append({"type": "Feature", "properties": {"name": bus}, "geometry": geometry})
    path.write_text(json.dumps({"type": "FeatureCollection", "features": features}))
    return str(path)


def test_each_bus_has_the_wind_of_its_cell(folder):
    table, warnings = profiles(scenario(folder, wind={"file": "grid"}))
    assert list(table) == list(BUSES)
    for bus, cell in CELLS.items():
        assert table[bus].to_numpy() == pytest.approx(in_cell(folder, *cell), abs=1e-6)
    assert table.std(axis=1).max() > 0.05
    assert not warnings


def test_outlines_give_the_mean_of_their_cells_on_land_and_at_sea(folder, tmp_path):
    land = write_outlines(
        tmp_path / "land.json", {"north": ((1, 1), (0, 1)), "south": ((0, 0), (0, 0))}
    )
    sea = write_outlines(tmp_path / "sea.json", {"south": ((0, 0), (2, 2))})
    keys = scenario(folder, wind={"file": "grid", "outlines": land, "offshore_outlines": sea})
    table, warnings = profiles(keys)
    mean = (in_cell(folder, 1, 0) + in_cell(folder, 1, 1)) / 2
    assert table["north"].to_numpy() == pytest.approx(mean, abs=1e-6)
    assert list(table) == ["north", "south"]
    assert "1 have no outline" in warnings[0]
    assert "'<script>'" in warnings[0]
    at_sea, _ = profiles(keys, **{"technologies.kite.placement": "offshore"})
    assert list(at_sea) == ["south"]
    assert at_sea["south"].to_numpy() == pytest.approx(in_cell(folder, 0, 2), abs=1e-6)


def test_one_site_serves_all_buses_and_a_file_may_serve_each(folder, tmp_path):
    table, warnings = profiles(scenario(folder, wind={"file": str(AALBORG)}))
    expected = as_a_region(folder, file=str(AALBORG))
    assert pytest.approx(np.tile(expected, (3, 1))) == table.to_numpy().T
    assert "All 3 buses have the one wind" in warnings[0]
    (tmp_path / "south.csv").write_bytes(AALBORG.read_bytes())
    table, warnings = profiles(scenario(folder, wind={"file": str(tmp_path / "{bus}.csv")}))
    assert list(table) == ["south"]
    assert table["south"].to_numpy() == pytest.approx(expected)
    assert "2 have no file of wind" in warnings[0]


def test_a_table_of_places_serves_the_buses_that_are_near(folder, tmp_path):
    times = pd.date_range("2012-02-01", periods=72, freq="h", name="time")
    columns = {
        f"{part}{height}_lat{north}_lon{grids.WEST_DEG}": speed * (part == "u")
        for north, speed in ((grids.SOUTH_DEG - 0.15, 8.0), (grids.SOUTH_DEG + 3, 14.0))
        for part in "uv"
        for height in (100, 300)
    }
    pd.DataFrame(columns, times).to_csv(path := tmp_path / "places.csv")
    wind = {"file": str(path), "smoothing_m_per_s": 0}
    table, warnings = profiles(scenario(folder, wind=wind))
    assert list(table) == ["south"]
    assert table["south"].to_numpy() == pytest.approx(0.5)
    assert "2 have no weather nearby" in warnings[0]
    reach_km = float(warnings[0].partition("reach_km: ")[2].rstrip("`."))
    assert list(profiles(scenario(folder, wind=wind | {"reach_km": reach_km}))[0]) == list(BUSES)


def test_weather_of_another_year_must_be_asked_for_and_is_warned_of(folder, tmp_path):
    write_case(tmp_path, sector_network(start="2013-02-01"))
    keys = scenario(folder, file=str(tmp_path / "network.nc"), wind={"file": str(AALBORG)})
    with pytest.raises(kitevalue.InputError, match=r"needs 2013-02-01.*`repeat: yearly`"):
        kitevalue.check(keys)
    asked = {"network.wind.repeat": "yearly"}
    assert any(
        "overstates its value" in text for text in kitevalue.check(keys, overrides=asked).warnings
    )
    same_days = as_a_region(folder, file=str(AALBORG))
    assert profiles(keys, **asked)[0]["north"].to_numpy() == pytest.approx(same_days)


def test_own_profiles_are_averaged_over_the_snapshots_and_choose_the_buses(folder, tmp_path):
    hourly = factors(["south", "north"], pd.date_range("2012-01-31", periods=120, freq="h"), 1)
    hourly.to_csv(path := tmp_path / "hourly.csv", sep=";", decimal=",")
    table, _ = profiles(scenario(folder, profiles={"kite": {"file": str(path)}}))
    assert list(table) == ["north", "south"]
    expected = hourly["2012-02-01":"2012-02-03"].resample("3h").mean()[list(table)]
    assert table.to_numpy() == pytest.approx(expected.to_numpy())
    in_memory, _ = profiles(scenario(folder, profiles={"kite": hourly}, buses="s*"))
    assert in_memory.to_numpy() == pytest.approx(expected[["south"]].to_numpy())


@given(st.lists(st.integers(1, 30), min_size=2, max_size=12), st.sampled_from([1, 9.86]))
def test_segmented_snapshots_last_as_their_weights_say(hours, stretch):
    network = SimpleNamespace()
    network.snapshots = pd.Timestamp("2013") + pd.to_timedelta(np.cumsum([0, *hours[:-1]]), "h")
    network.snapshot_weightings = pd.DataFrame({"objective": stretch * np.array(hours)})
    timeline = snapshots_of(network, None, "network.nc").timeline
    assert timeline.duration_hours.tolist() == hours
    assert (timeline.starts == network.snapshots).all()


def test_typical_days_take_the_wind_of_those_days_alone(folder, tmp_path):
    network = sector_network()
    with quiet_pypsa():
        network.set_snapshots(network.snapshots[np.r_[0:8, 16:24]])
    network.snapshot_weightings["objective"] = np.repeat([600.0, 495.0], 8)
    write_case(tmp_path, network)
    keys = scenario(folder, file=str(tmp_path / "network.nc"), wind={"file": str(AALBORG)})
    expected = as_a_region(folder, file=str(AALBORG))[np.r_[0:8, 16:24]]
    assert profiles(keys)[0]["north"].to_numpy() == pytest.approx(expected)
    warnings = " ".join(kitevalue.check(keys).warnings)
    assert "cover only 48 hours" in warnings
    assert "weights add up" not in warnings


def test_a_folder_of_csv_files_is_the_same_network(folder, tmp_path):
    with quiet_pypsa():
        sector_network().export_to_csv_folder(tmp_path / "csv")
    assert (
        kitevalue.check(tmp_path / "csv").summary == kitevalue.check(folder / "network.nc").summary
    )


@pytest.mark.parametrize(
    ("overrides", "message"),
    [
        ({"network.file": "kite.csv"}, "a network is a NetCDF file or a folder"),
        ({"network.file": "grid/wind-01.nc"}, "it is no PyPSA network|PyPSA cannot read it"),
        ({"network.file": "none.nc"}, "network.file: there is no"),
        ({"network.profiles": {}}, "'kite' needs wind"),
        ({"network.profiles.kyte.file": "kite.csv"}, "did you mean 'kite'"),
        ({"network.buses": ["nort"]}, "no electric bus matches 'nort'; did you mean 'north'"),
        (
            {"network.electric_carriers": ["AC", "power"], "network.buses": "heat"},
            "no electric bus",
        ),
        ({"network.electric_carriers": "power"}, "no bus has one of these; choose from AC"),
        ({"network.electric_carriers": "gas"}, "no load at an electric bus"),
        ({"network.shares_land_with": LAND | {"carrier": "onwnd"}}, "did you mean 'onwind'"),
        ({"network.shares_land_with": LAND | {"carrier": "gas"}}, "none of these.*has a p_nom_max"),
        ({"network.shares_sea_with": LAND}, "no design has `placement: offshore`"),
        ({"time.step_hours": 6}, "time.step_hours: a network has its own"),
        ({"policy.co2_cap_t": 0}, "policy.co2_cap_t: a network has its own"),
        ({"pathway": {"periods": [2030], "end_year": 2040}}, "has no investment periods"),
        ({"technologies.base": "malz-2050"}, "a network has its own plant; list only AWE"),
        ({"technologies.kite.existing_mw": 5}, "add what exists to the network"),
        ({"study.near_optimal": {}}, "not for a network"),
        (
            {
                "network.profiles": {},
                "network.wind.file": "grid",
                "technologies.kite.placement": "offshore",
            },
            "would give AWE at sea the wind on land",
        ),
        ({"network.profiles": {}, "network.wind.file": "era5"}, "kitevalue fetch --network"),
    ],
)
def test_bad_keys_are_refused(folder, overrides, message):
    keys = scenario(folder, profiles={"kite": {"file": "kite.csv"}})
    if overrides.get("network.profiles") == {}:
        del keys["network"]["profiles"]
    with pytest.raises(kitevalue.InputError, match=message):
        kitevalue.check(keys, overrides=overrides)


def test_a_misspelt_bus_among_the_profiles_is_refused(folder, tmp_path):
    factors(["north", "suoth"], sector_network().snapshots, 1).to_csv(path := tmp_path / "kite.csv")
    with pytest.raises(kitevalue.InputError, match=r"column 'suoth'.*did you mean 'south'"):
        kitevalue.check(scenario(folder, profiles={"kite": {"file": str(path)}}))


def _numbered(network):
    network.snapshots = range(24)


def _weightless(network):
    network.snapshot_weightings.iloc[3] = 0


def _quadratic(network):
    network.generators.loc["gas", "marginal_cost_quadratic"] = 0.01


def _short(network):
    network.remove("Generator", "biogas")
    network.links["p_nom_max"] = 100


def _capped(network):
    network.global_constraints["constant"] = 1.0


def _unbounded(network):
    network.storage_units["capital_cost"] = -1.0


@pytest.mark.parametrize(
    ("change", "error", "message"),
    [
        (_numbered, kitevalue.InputError, "its snapshots are not dates"),
        (_weightless, kitevalue.InputError, "2012-02-01T09:00:00 has no weight"),
        (_quadratic, kitevalue.InputError, "no linear program"),
        (_short, kitevalue.SolveError, "it lacks power in .* at the bus 'south'.*lost_load"),
        (_capped, kitevalue.SolveError, "within its global constraint 'cap'"),
        (_unbounded, kitevalue.SolveError, "earns more than it costs at any size"),
    ],
)
def test_a_network_that_cannot_be_valued_says_why(tmp_path, change, error, message):
    with quiet_pypsa():
        change(network := sector_network())
        network.export_to_netcdf(tmp_path / "network.nc")
    with pytest.raises(error, match=message):
        kitevalue.run(tmp_path / "network.nc", progress=False, workers=1)


def test_shedding_makes_a_short_network_feasible_and_is_said_to_set_the_value(tmp_path):
    with quiet_pypsa():
        _short(network := sector_network())
    keys = write_case(tmp_path, network) | {"policy": {"lost_load_eur_per_mwh": 5000}}
    results = kitevalue.run(keys, progress=False, workers=1)
    assert results.balance["lost_load_mwh"][0] > results.balance["lost_load_mwh"][1] > 0
    assert "lost load" not in results.dataset["technology"]
    assert any("the shedding of load sets the price" in text for text in results.warnings)


@pytest.mark.parametrize(("fom", "is_warned"), [(0, True), (60, False)])
def test_a_capital_cost_with_no_upkeep_is_warned_of(tmp_path, fom, is_warned):
    keys = write_case(tmp_path, sector_network())
    keys["technologies"]["kite"] |= {"capex_eur_per_kw": 1500, "fom_eur_per_kw_year": fom}
    assert any("but no O&M" in text for text in kitevalue.check(keys).warnings) == is_warned


def test_what_a_solve_script_would_add_is_warned_of(tmp_path):
    with quiet_pypsa():
        network = sector_network()
        network.add(
            "Link", "in", bus0="north", bus1="gas", carrier="battery charger", p_nom_extendable=True
        )
        network.add("GlobalConstraint", "air", type="co2_atmosphere", sense="<=", constant=0)
    network.generators["p_nom_extendable"] = False
    network.meta = {"solving": {"options": {"transmission_losses": 3}}}
    warnings = " ".join(kitevalue.check(write_case(tmp_path, network)).warnings)
    for text in ("one rating", "constraint 'air'", "losses to 3", "short-run value", "only 3 days"):
        assert text in warnings


def test_init_writes_a_scenario_that_runs_and_leaves_the_network_alone(folder, tmp_path):
    before = (folder / "network.nc").read_bytes()
    path = kitevalue.init(tmp_path / "new", network=folder / "network.nc", wind=folder / "grid")
    assert len(path.read_text().splitlines()) < 20
    changes = {"technologies.kite.wing": str(folder / "wing.yaml")}
    results = kitevalue.run(path, tmp_path / "out", overrides=changes, progress=False, workers=1)
    assert results.break_even["awe_capacity_mw"].tolist() == [0, 30, 70, 100, 300]
    assert results.scenario.network.shares_land_with.carrier == ("onwind",)
    assert (folder / "network.nc").read_bytes() == before
    opened = kitevalue.open_results(tmp_path / "out")
    pd.testing.assert_frame_equal(opened.bus_values, results.bus_values, check_dtype=False)
    xr.testing.assert_allclose(opened.dataset["wind_factor"], results.dataset["wind_factor"])


def test_fetch_takes_its_area_and_its_months_from_a_network(tmp_path):
    write_case(tmp_path, sector_network())
    keys = {"network": tmp_path / "network.nc", "levels": "single", "dry_run": True}
    (request,) = kitevalue.fetch(tmp_path / "era5", **keys).requests
    assert request.keys["area"] == [57.25, 9.0, 56.75, 9.5]
    assert (request.keys["year"], request.keys["month"]) == (["2012"], ["02"])
    assert len(kitevalue.fetch(tmp_path / "era5", year=2015, **keys).requests) == 12
