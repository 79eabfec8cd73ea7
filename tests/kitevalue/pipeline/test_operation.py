"""Limits of operation, on two days in which a curve of 1 MW gives a tenth of that for each m/s."""

import runpy
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from networks import ANNUITY, BUSES, factors, scenario_of, sector_network, solved

import kitevalue
from awe_profiles.operation import GroundCosts, net_factor, sun_elevation_deg
from awe_profiles.tasks import SERIAL, silent
from kitevalue import bundled
from kitevalue.commands.export import export
from kitevalue.diagnostics.assumptions import assumptions
from kitevalue.errors import InputError
from kitevalue.inputs.loading import load_inputs
from kitevalue.pipeline import losses
from kitevalue.pipeline.preparation import prepare
from kitevalue.pipeline.surrogates import stored_training, write_samples
from kitevalue.readers.network import read_network
from kitevalue.report.verdict import verdict_of

TIMES = pd.date_range("2012-03-20", periods=48, freq="h", name="time")
CURVE = """\
{format: 1, kind: curve, rated_power_kw: 1000, operating_height_m: 200,
 curves: [{speeds_m_per_s: [0, 1, 2, 10, 25], power_kw: [0, 0, 200, 1000, 1000]}]}
"""
SCENARIO = """\
format: 1
time: {step_hours: 3}
finance: {interest_rate: 0}
technologies:
  kite: {kind: awe, wing: curve.yaml, life_years: 1, density_mw_per_km2: 1}
  gas: {kind: thermal, capex_eur_per_kw: 0, life_years: 1, fuel_eur_per_mwh: 100}
regions:
  A:
    demand: {file: load.csv}
    wind:
      smoothing_m_per_s: 0
      sites: [{file: wind.csv, area_km2: 1000, latitude_deg: 0, longitude_deg: 0}]
study: {awe_shares: [0, 0.1]}
"""
KITE = "technologies.kite"
OWN = {
    "regions.A.wind": None,
    "regions.A.wind_classes": [{"area_km2": 1000, "profiles": {"kite": {"file": "own.csv"}}}],
}
NIGHT = {"start_hour": 22, "hours": 8, "time_zone": "UTC"}


def write(folder, speed=5.0, **columns):
    speeds = {"speed_100m": speed, "speed_200m": speed}
    pd.DataFrame(speeds | columns, TIMES).to_csv(folder / "wind.csv")
    pd.DataFrame({"load_mw": 100.0}, TIMES).to_csv(folder / "load.csv")
    pd.DataFrame({"kite": np.divide(speed, 10)}, TIMES).to_csv(folder / "own.csv")
    (folder / "curve.yaml").write_text(CURVE)
    (folder / "scenario.yaml").write_text(SCENARIO)
    return folder / "scenario.yaml"


def prepared(path, changes=None, **operation):
    inputs = load_inputs(path, {f"{KITE}.operation": operation} | (changes or {}))
    return prepare(inputs, SERIAL, silent)


def net(path, changes=None, **operation):
    region = prepared(path, changes, **operation).system.first_region
    return (region.wind_factor("kite") - region.wind_draw("kite")).to_numpy().squeeze()


def hours_of(*hours):
    return np.isin(np.arange(48), hours)


@pytest.mark.parametrize("changes", [{}, OWN], ids=["weather", "own profile"])
class TestWithoutWeather:
    def test_a_curfew_takes_the_wind_of_its_own_hours_before_they_are_averaged(
        self, tmp_path, changes
    ):
        path = write(tmp_path, np.where(TIMES.hour == 21, 9.0, 3.0))
        day = [0, 0, 0.3, 0.3, 0.3, 0.3, 0.3, 0.9 / 3]
        assert net(path, changes, curfew=NIGHT) == pytest.approx(2 * day, abs=1e-6)
        # 22:00 to 06:00 in India is 16:30 to 00:30 in UTC.
        india = net(path, changes, curfew=NIGHT | {"time_zone": "Asia/Kolkata"})
        assert india[:8] == pytest.approx([0.25, 0.3, 0.3, 0.3, 0.3, 0.15, 0, 0], abs=1e-6)

    def test_a_file_grounds_its_hours_whatever_its_steps(self, tmp_path, changes):
        path = write(tmp_path)
        pd.DataFrame({"closed": [0, 1]}, TIMES[::24]).to_csv(tmp_path / "closed.csv")
        found = net(path, changes, grounded={"file": "closed.csv"})
        assert found == pytest.approx([0.5] * 8 + [0] * 8)

    def test_launches_landings_and_standby(self, tmp_path, changes):
        """It flies from 06:00 to 12:00. The hour of 0.2 MWh would not repay its 0.3 MWh."""
        path = write(tmp_path, 5.0 * hours_of(*range(6, 12)) + 2.0 * hours_of(30))
        keys = {"launch_minutes": 90, "landing_minutes": 30, "standby_kw_per_mw": 10}
        keys |= {"launch_kwh_per_mw": 200, "landing_kwh_per_mw": 100}
        expected = np.full(16, -0.01)
        expected[2:4] = (1.5 * 0.5 - 1.5 * 0.01 - 0.2) / 3, (2.5 * 0.5 - 0.5 * 0.01 - 0.1) / 3
        assert net(path, changes, **keys) == pytest.approx(expected, abs=1e-6)


def test_a_curfew_follows_summer_time(tmp_path):
    path, curfew = (
        write(tmp_path),
        NIGHT | {"time_zone": "America/New_York"},
    )  # UTC-4 since 11 March
    found = net(path, {"time.step_hours": 1}, curfew=curfew)
    assert np.flatnonzero(found[:24] == 0).tolist() == list(range(2, 10))


def test_at_the_equinox_the_equator_has_light_from_six_to_six(tmp_path):
    found = net(write(tmp_path), min_sun_elevation_deg=0)
    assert found == pytest.approx(2 * [0, 0, 0.5, 0.5, 0.5, 0.5, 0, 0])


def test_the_sun_is_where_it_is_seen_from_each_place():
    import pvlib

    times = pd.date_range("2012", periods=200, freq="43h")
    places = np.array([[57.0, 9.9], [-34.0, 151.0], [37.3, -105.7]])
    found = sun_elevation_deg(times.to_numpy(), *places.T)
    for place, elevation_deg in zip(places, found, strict=True):
        exact = pvlib.solarposition.get_solarposition(times.tz_localize("UTC"), *place)
        assert elevation_deg == pytest.approx(exact["elevation"].to_numpy(), abs=0.02)


@pytest.mark.parametrize(
    ("column", "values", "keys"),
    [
        ("temperature_c", (1, 0.9), {"min_temperature_c": 1}),
        ("Air temperature 80m (K)", (280, 270), {"min_temperature_c": 1}),
        ("gust_10m", (20, 20.1), {"max_gust_m_per_s": 20}),
        ("wind_gusts_10m (km/h)", (71, 73), {"max_gust_m_per_s": 20}),
    ],
)
def test_cold_and_gusts_ground_their_hours(tmp_path, column, values, keys):
    path = write(tmp_path, **{column: np.where(hours_of(1, 3, 4), values[1], values[0])})
    assert net(path, **keys) == pytest.approx([1 / 3, 1 / 6] + [0.5] * 14)


def test_a_column_of_any_name_can_be_called_the_gust(tmp_path):
    path = write(tmp_path, Boe=np.where(hours_of(0), 40, 38))
    named = {"regions.A.wind.sites.0.variables": {"Boe": {"quantity": "gust", "unit": "knots"}}}
    assert net(path, named, max_gust_m_per_s=20)[:2] == pytest.approx([1 / 3, 0.5])


def test_a_bias_correction_reaches_the_gusts(tmp_path):
    path = write(tmp_path, gust=np.where(TIMES.day == 20, 9.0, 7.0))
    found = net(path, {"regions.A.wind.sites.0.speed_scale": 1.2}, max_gust_m_per_s=10)
    assert found == pytest.approx([0] * 8 + [0.6] * 8)


def test_a_gust_factor_stands_in_for_gusts(tmp_path):
    path = write(tmp_path, np.where(hours_of(0), 14.0, 13.0))
    assert net(path, max_gust_m_per_s=20, gust_factor=1.5)[:2] == pytest.approx([2 / 3, 1])


def test_each_cell_of_a_grid_has_its_own_night_cold_and_gusts(tmp_path, monkeypatch):
    monkeypatch.setattr(losses, "_VALUES_AT_ONCE", 150)  # so that the cells come in several parts
    path, dimensions = write(tmp_path), ("time", "latitude", "longitude")
    ones = np.ones((48, 2, 2))
    cold, gusts = 280 * ones, 9 * ones
    cold[:24, 0, 0], gusts[:, 1, 1] = 270, 30
    fields = {"u100": 5 * ones, "u200": 5 * ones, "v100": 0 * ones, "v200": 0 * ones}
    fields |= {"t2m": cold, "i10fg": gusts}
    coordinates = {"time": TIMES, "latitude": [0.0, 1.0], "longitude": [0.0, 45.0]}
    grid = xr.Dataset({name: (dimensions, data) for name, data in fields.items()}, coordinates)
    grid.to_netcdf(tmp_path / "grid.nc")
    wind = {
        "regions.A.wind": {"grids": [{"file": "grid.nc"}], "classes": 1, "smoothing_m_per_s": 0}
    }
    keys = {"min_sun_elevation_deg": 0, "min_temperature_c": 0, "max_gust_m_per_s": 20}
    # At 45° east the day is from 03:00 to 15:00.
    first, second = [0, 1, 2, 2, 2, 1, 0, 0], [0, 1, 3, 3, 3, 2, 0, 0]
    assert net(path, wind, **keys) == pytest.approx(np.array(first + second) / 8, abs=1e-4)
    hours = prepared(path, wind, **keys).cells["full_load_hours"]
    assert hours.tolist() == pytest.approx([1095, 2190, 2190, 0])


@pytest.mark.parametrize(
    ("changes", "keys", "message"),
    [
        ({}, {"min_temperature_c": 0}, r"min_temperature_c.*wind.csv has no temperature"),
        ({}, {"max_gust_m_per_s": 20}, "has no gust.*gust_factor"),
        ({}, {"gust_factor": 1.4}, "add max_gust_m_per_s"),
        ({}, {"grounded": {"file": "own.csv"}}, "is 0.5; write 1 on the ground"),
        ({}, {"grounded": {"file": "none.csv"}}, "none.csv: no such file"),
        ({}, {"curfew": NIGHT | {"time_zone": "CET"}}, "whether the clock changes"),
        (
            {"regions.A.wind.sites": [{"file": "wind.csv", "area_km2": 1}]},
            {"min_sun_elevation_deg": 0},
            "needs the place of wind.csv",
        ),
        (OWN, {"min_sun_elevation_deg": 0}, "profiles of your own"),
        (OWN, {"min_temperature_c": 0}, "profiles of your own"),
        ({f"{KITE}.max_height_m": 300}, {}, "a power curve has no orbit"),
        (OWN | {f"{KITE}.wing": None, f"{KITE}.self_induction": True}, {}, "changes the orbit"),
    ],
)
def test_a_limit_that_cannot_be_applied_is_refused_on_loading(tmp_path, changes, keys, message):
    with pytest.raises(InputError, match=message):
        load_inputs(write(tmp_path), changes | {f"{KITE}.operation": keys})


def test_a_gap_in_the_temperature_is_no_warm_hour(tmp_path):
    path = write(tmp_path, temperature_c=np.where(hours_of(7), np.nan, -5))
    with pytest.raises(InputError, match=r"temperature_c.*no values from 2012-03-20 07:00"):
        net(path, min_temperature_c=0)
    assert not net(
        path, {"regions.A.wind.sites.0.fill.longest_gap_hours": 1}, min_temperature_c=0
    ).any()


@pytest.mark.parametrize("name", ["drag-666kw", "pumping-500kw", "soft-100m2"])
def test_limits_on_the_orbit_reach_the_wing(tmp_path, name):
    keys = {f"{KITE}.wing": name, f"{KITE}.max_height_m": 350, f"{KITE}.self_induction": True}
    wing = load_inputs(write(tmp_path), keys).wings["kite"]
    assert (wing.max_height_m, wing.self_induction) == (350, True)


def test_wing_changes_may_set_a_switch_but_no_number_to_true(tmp_path):
    path, keys = write(tmp_path), {f"{KITE}.wing": "drag-666kw"}
    inputs = load_inputs(path, keys | {f"{KITE}.wing_changes": {"self_induction": True}})
    assert inputs.wings["kite"].self_induction
    with pytest.raises(InputError, match="true and false are no values here"):
        load_inputs(path, keys | {f"{KITE}.wing_changes": {"mass_kg": True}})


def test_no_tighter_limit_raises_the_energy():
    random = np.random.default_rng(0)
    for _ in range(300):
        hours, opens = random.choice([0.25, 1, 3], 40), np.arange(40) % 25 == 0
        factor = random.uniform(0, 1, (3, 40)) ** 3
        may_fly, costs = (
            random.uniform(size=(3, 40)) < 0.8,
            random.uniform(0, [2, 2, 0.3, 0.3, 0.1]),
        )
        before = net_factor(factor, may_fly, hours, opens, GroundCosts(*costs))[0] @ hours
        is_free = random.uniform(size=(3, 40)) < 0.95
        dearer = costs + np.eye(5)[random.integers(5)] * random.uniform(0, 0.2)
        for tighter in (
            (factor * is_free, may_fly & is_free, hours, opens, GroundCosts(*costs)),
            (factor * random.uniform(0.8, 1), may_fly, hours, opens, GroundCosts(*costs)),
            (factor, may_fly, hours, opens, GroundCosts(*dearer)),
        ):
            assert (net_factor(*tighter)[0] @ hours <= before + 1e-12).all()


def test_no_tighter_key_raises_the_energy_in_real_weather(tmp_path):
    site = pd.read_csv(bundled.DATA / "examples/denmark/aalborg.csv")[800:848]
    speeds = site["speed_200m"].to_numpy() - site["speed_200m"].quantile(0.2)
    path = write(tmp_path, speeds.clip(0), temperature_c=site["temperature_c"].to_numpy())
    cold_c = np.quantile(site["temperature_c"], [0, 0.4])
    ranges = {  # from loose to tight
        "min_sun_elevation_deg": (-90, -30),
        "min_temperature_c": cold_c,
        "max_gust_m_per_s": (1.4 * speeds.max(), speeds.max()),
        "launch_minutes": (0, 90),
        "landing_kwh_per_mw": (0, 300),
        "standby_kw_per_mw": (0, 30),
    }
    random, spread = np.random.default_rng(1), {"regions.A.wind.smoothing_m_per_s": 1}
    keys = {key: float(ends[0]) for key, ends in ranges.items()} | {"gust_factor": 1.4}
    energies = [net(path, spread, **keys).sum()]
    for key in random.permutation(2 * list(ranges)).tolist():
        keys[key] += random.uniform(0.3, 0.9) * float(ranges[key][1] - keys[key])
        energies.append(net(path, spread, **keys).sum())
    assert np.diff(energies).max() <= 1e-9
    assert energies[-1] < 0.9 * energies[0]


def test_the_assumptions_state_each_limit_and_the_lack_of_any(tmp_path):
    path = write(tmp_path, temperature_c=5)
    assert "'kite' has no limit of operation" in " ".join(assumptions(prepared(path)))
    keys = {"curfew": NIGHT, "min_temperature_c": 1, "standby_kw_per_mw": 10, "launch_minutes": 5}
    text = " ".join(assumptions(prepared(path, **keys)))
    for part in ("8 h a day from 22:00 (UTC)", "below 1 °C", "10 kW/MW", "needs 5 min"):
        assert part in text


def test_the_ladder_and_the_tornado_by_hand(tmp_path):
    """Gas sets the price at 100 €/MWh, so a full-load hour a day is worth 0.0365 M€/MW."""
    keys = {"curfew": NIGHT, "launch_minutes": 60, "standby_kw_per_mw": 20}
    varied = {
        f"{KITE}.operation.standby_kw_per_mw": [0, 40],
        f"{KITE}.operation.curfew.hours": [0, 10],
    }
    changes = {
        f"{KITE}.operation": keys,
        f"{KITE}.availability": 0.9,
        f"{KITE}.wake_efficiency": 0.8,
    }
    changes |= {"regions.A.wind.sites.0.connection_eur_per_kw": 10, "study.tornado.inputs": varied}
    results = kitevalue.run(write(tmp_path), out=tmp_path / "out", overrides=changes, workers=1)
    daily = {"power curve": 12, "curfew": 8, "launches and landings": 7.5, "standby": 7.5 - 0.18}
    daily |= {"wakes": 6 - 0.18, "availability": 5.4 - 0.18}
    ladder = pd.read_csv(tmp_path / "out/ladder.csv")
    assert ladder["step"].tolist() == [*daily, "grid connection", "break-even cost"]
    hours = 365 * np.array([*daily.values(), 5.22, 5.22])
    values = 1e-4 * hours - 0.01 * (np.arange(8) >= 6)
    assert ladder["full_load_hours"].tolist() == pytest.approx(hours, rel=1e-5)
    assert ladder["break_even_meur_per_mw"].tolist() == pytest.approx(values, rel=1e-5)
    assert results.msv["msv_meur_per_mw"].tolist() == pytest.approx([values[-1]] * 2, rel=1e-5)
    assert "ladder" in results.figures()

    # What the kite draws in the steps from 00:00 to 06:00 is a load, which gas meets.
    at = results.dataset.isel(share=1).squeeze()
    drawn_mw = at["charge_mw"].sel(technology="kite")
    assert drawn_mw[:3].data == pytest.approx(
        np.array([0.02, 0.02, 0]) * at["awe_capacity_mw"].data
    )
    assert (at["generation_mw"].sum("technology") - drawn_mw).data == pytest.approx(100)

    tornado = results.tornado.set_index("input").loc[list(varied)]
    swings = 0.0365 * np.array([0.04 * 9, 0.36 * 24 - (0.36 * 13 - 0.02 * 11)])
    assert tornado["swing_meur_per_mw"].tolist() == pytest.approx(swings, rel=1e-5)


def test_limits_on_the_orbit_have_steps_in_the_ladder_and_bars_in_the_tornado(
    tmp_path, monkeypatch
):
    """The cache is given samples in which a ceiling takes 10 %, and self-induction 20 % more."""
    monkeypatch.setenv("KITEVALUE_CACHE", str(tmp_path / "cache"))
    path, free = write(tmp_path, 6.0), {f"{KITE}.wing": "drag-666kw", "surrogate.solve_budget": 0}
    ceiling, induction = {f"{KITE}.max_height_m": 350}, {f"{KITE}.self_induction": True}
    training = stored_training(load_inputs(path, free).wings["kite"])
    for keys, share in [(ceiling, 0.9), (induction, 0.8), (ceiling | induction, 0.72)]:
        wing, cycles = load_inputs(path, free | keys).wings["kite"], training.samples.cycles
        samples = replace(
            training.samples, cycles=cycles.assign(power_kw=share * cycles["power_kw"])
        )
        file = tmp_path / f"cache/surrogates/{wing.fingerprint()}.csv"
        file.parent.mkdir(parents=True, exist_ok=True)
        write_samples(file, wing, replace(training, samples=samples))
    varied = {f"{KITE}.max_height_m": [350, None], f"{KITE}.self_induction": [False, True]}
    changes = free | ceiling | induction | {"study.awe_shares": [0], "study.tornado.inputs": varied}
    results = kitevalue.run(path, out=None, overrides=changes, workers=1)

    ladder = results.ladder.set_index("step")["break_even_meur_per_mw"]
    assert ladder.index.tolist() == ["ideal orbit", "ceiling", "self-induction", "break-even cost"]
    assert (ladder / ladder.iloc[0]).tolist() == pytest.approx([1, 0.9, 0.72, 0.72], abs=0.02)
    swings = results.tornado.set_index("input").loc[list(varied), "swing_meur_per_mw"]
    assert (swings / ladder.iloc[0]).tolist() == pytest.approx([0.08, 0.18], abs=0.02)


@pytest.mark.parametrize(
    "study",
    [
        lambda key: {"tornado": {"inputs": {key: [False, True]}}},
        lambda key: {"variants": {"slowed": {key: True}}},
        lambda key: {"grid": {key: [False, True]}},
        lambda key: {"monte_carlo": {"draws": 10, "inputs": {key: {"choice": [False, True]}}}},
    ],
    ids=["tornado", "variants", "grid", "monte_carlo"],
)
def test_a_study_may_set_a_switch_but_no_number_to_true(tmp_path, study):
    path, wing = write(tmp_path), {f"{KITE}.wing": "drag-666kw"}
    load_inputs(path, wing | {"study": study(f"{KITE}.self_induction")})
    with pytest.raises(InputError, match="true and false are no values here"):
        kitevalue.check(path, overrides={"study": study(f"{KITE}.availability")})


@pytest.mark.parametrize("step_hours", [1, 24])
def test_figures_per_mwh_are_net_of_the_draw_at_any_length_of_step(tmp_path, step_hours):
    """A day gives 16 h at 0.5, and draws 0.1 for 8 h. Gas sets the price at 100 €/MWh."""
    changes = {f"{KITE}.operation": {"curfew": NIGHT, "standby_kw_per_mw": 100}}
    changes |= {f"{KITE}.capex_eur_per_kw": 300, "time.step_hours": step_hours}
    changes |= {f"{KITE}.fom_eur_per_kw_year": 0, f"{KITE}.vom_eur_per_mwh": 0}
    results, hours = kitevalue.run(write(tmp_path), None, overrides=changes, workers=1), 365 * 7.2
    assert results.indicators["full_load_hours"].tolist() == pytest.approx([hours])
    assert results.msv["awe_capacity_mw"][1] == pytest.approx(0.1 * 876_000 / hours)
    for prefix in ("", "break_even_"):
        gaps = results.cost_gap
        assert gaps[f"{prefix}allowed_lcoe_eur_per_mwh"].tolist() == pytest.approx([100, 100])
        assert gaps[f"{prefix}lcoe_eur_per_mwh"].tolist() == pytest.approx([3e5 / hours] * 2)
    assert "the mean power price of 100.0 €/MWh." in verdict_of(results).sentences[1]


def test_a_vintage_s_figures_per_mwh_follow_its_output_over_its_life(tmp_path):
    """It gives 12 full-load hours a day for ten years, and 8 in the ten with a curfew."""
    changes = {f"{KITE}.life_years": 20, f"{KITE}.capex_eur_per_kw": 3650, "time.step_hours": 24}
    changes |= {f"{KITE}.fom_eur_per_kw_year": 0, f"{KITE}.vom_eur_per_mwh": 0}
    changes["pathway"] = {"periods": [2030, 2040], "end_year": 2050}
    changes["pathway"]["changes"] = {2040: {f"{KITE}.operation": {"curfew": NIGHT}}}
    gaps = kitevalue.run(write(tmp_path), None, overrides=changes, workers=1).cost_gap
    for prefix in ("", "break_even_"):
        assert gaps[f"{prefix}allowed_lcoe_eur_per_mwh"].tolist() == pytest.approx([100] * 4)
        assert gaps[f"{prefix}lcoe_eur_per_mwh"].tolist() == pytest.approx([50, 50, 62.5, 62.5])


def test_a_share_that_is_exported_to_pypsa_costs_the_same_with_standby(tmp_path):
    pytest.importorskip("pypsa")
    changes = {f"{KITE}.operation": {"curfew": NIGHT, "standby_kw_per_mw": 100}}
    results = kitevalue.run(write(tmp_path), tmp_path / "out", overrides=changes, workers=1)
    exported = kitevalue.export(results.folder, "pypsa", share=0.1)
    network = solved(read_network(exported.files[0]))
    assert network.objective == pytest.approx(results.msv["system_cost_eur"][1])
    kites_mw = network.generators.query("carrier == 'kite'")["p_nom_opt"].sum()
    assert kites_mw == pytest.approx(results.msv["awe_capacity_mw"][1])


def test_the_ladder_of_a_real_system_adds_up_with_no_remainder():
    changes = {"time.end": "2012-01-08", "study.awe_shares": [0], f"{KITE}.farm": None}
    changes[f"{KITE}.operation"] = {"min_temperature_c": 3, "standby_kw_per_mw": 20}
    results = kitevalue.run("denmark", out=None, overrides=changes, workers=1)
    ladder, cost = results.ladder, results.break_even["break_even_meur_per_mw"].iloc[0]
    assert ladder["step"].tolist()[:4] == ["ideal orbit", "spread of wind", "cold", "standby"]
    assert "other limits" not in ladder["step"].tolist()
    assert ladder["break_even_meur_per_mw"].iloc[-2:].tolist() == pytest.approx(
        [cost] * 2, abs=1e-5
    )
    start = ladder["break_even_meur_per_mw"].iloc[0]
    assert start + ladder["change_meur_per_mw"].sum() == pytest.approx(cost)


@pytest.mark.filterwarnings("ignore::FutureWarning", "ignore::DeprecationWarning")
@pytest.mark.parametrize(
    "study",
    [
        {"study.awe_shares": [0.1]},
        {"study.awe_shares": [0.1], "pathway": {"periods": [2030, 2035], "end_year": 2040}},
    ],
    ids=["share", "pathway"],
)
def test_an_exported_network_has_our_cost_with_standby(tmp_path, study):
    pypsa = pytest.importorskip("pypsa")
    changes = {f"{KITE}.operation": {"curfew": NIGHT, "standby_kw_per_mw": 100}} | study
    changes |= {
        f"{KITE}.life_years": 10,
        f"{KITE}.capex_eur_per_kw": 900,
        f"{KITE}.vom_eur_per_mwh": 7,
    }
    results = kitevalue.run(write(tmp_path), out=None, overrides=changes, workers=1)
    # It generates 0.5 for 16 hours of a day, and draws 0.1 for 8, at 100 €/MWh.
    ladder = results.ladder.query("step == 'standby'")
    assert ladder["full_load_hours"].tolist() == pytest.approx([365 * 7.2] * len(ladder), rel=1e-5)
    assert results.ladder["break_even_meur_per_mw"].iloc[-1] == pytest.approx(3.65 * 0.72, rel=1e-5)
    assert "other limits" not in results.ladder["step"].tolist()

    period = 2030 if "pathway" in study else None
    file, script = export(results, "pypsa", tmp_path / "export", period=period).files
    with pypsa.option_context("general.allow_network_requests", False):
        network = pypsa.Network(file)
        cost_eur = network.meta["present_cost_eur" if period else "system_cost_eur"]
        network.optimize(
            extra_functionality=runpy.run_path(script)["extra_functionality"],
            multi_investment_periods="pathway" in study,
            io_api="direct",
        )
    assert network.objective == pytest.approx(cost_eur, rel=1e-6)


def test_in_a_network_pypsa_agrees_on_what_standby_costs(tmp_path):
    pytest.importorskip("pypsa")
    network = sector_network(steps=16)
    network.export_to_netcdf(tmp_path / "network.nc")
    profiles = factors(BUSES, network.snapshots, seed=7)[["south"]]
    profiles.to_csv(tmp_path / "kite.csv")
    scenario = scenario_of(tmp_path / "network.nc", tmp_path / "kite.csv", (0, 50))
    curfew = {"start_hour": 0, "hours": 6, "time_zone": "UTC"}
    scenario["technologies"]["kite"]["operation"] = {"curfew": curfew, "standby_kw_per_mw": 100}
    results = kitevalue.run(scenario, out=None, workers=1)

    output = profiles["south"].where(profiles.index.hour >= 6, 0)
    network.add("Generator", "kite", bus="south", p_nom=50, p_max_pu=output)
    network.add("Load", "standby", bus="south", p_set=5.0 * (output == 0))
    prices = solved(network).buses_t["marginal_price"]["south"]
    value_eur = 8760 * (output * prices.clip(0) - 0.1 * (output == 0) * prices).mean()
    costs = results.break_even["break_even_meur_per_mw"].tolist()
    assert costs[1] == pytest.approx(value_eur / ANNUITY / 1e6, rel=1e-4)
    ladder = results.ladder.set_index("step")["break_even_meur_per_mw"]
    assert ladder.index[:3].tolist() == ["given profile", "curfew", "standby"]
    assert ladder["standby"] == pytest.approx(costs[0], rel=1e-4)
