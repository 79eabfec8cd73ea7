"""A corrected wind gives what a file with those speeds would give."""

import numpy as np
import pandas as pd
import pytest
import xarray as xr

from awe_profiles.tasks import SERIAL, silent
from kitevalue import InputError, bundled
from kitevalue.inputs.class_names import class_names
from kitevalue.inputs.loading import load_inputs
from kitevalue.pipeline.generation import generation
from tests import grids
from tests.networks import BUSES, sector_network, write_case

DENMARK = bundled.DATA / "examples/denmark"
KITE = {"kind": "awe", "wing": "skysails-pn14", "life_years": 20, "density_mw_per_km2": 2}


@pytest.fixture(scope="module")
def wind():
    return pd.read_csv(DENMARK / "aalborg.csv", nrows=1000).filter(regex="time|speed|direction")


def write(wind, path, factor=1.0):
    speeds = wind.filter(like="speed")
    wind.assign(**(factor * speeds)).to_csv(path, index=False)
    return str(path)


def region(**wind):
    keys = {"demand": {"file": str(DENMARK / "demand.csv")}, "wind": wind}
    time = {"end": "2012-01-04"}
    scenario = {"format": 1, "time": time, "technologies": {"kite": KITE}, "regions": {"A": keys}}
    return load_inputs(scenario, {})


def site(file, **keys):
    return region(sites=[{"file": file, "area_km2": 1} | keys])


def series(inputs):
    (found,) = generation(inputs, {}, SERIAL, silent).series.values()
    return found


def test_a_factor_equals_a_faster_file(wind, tmp_path):
    scaled = site(write(wind, tmp_path / "a.csv"), speed_scale=0.8)
    xr.testing.assert_allclose(series(scaled), series(site(write(wind, tmp_path / "b.csv", 0.8))))
    assert any("multiplied by 0.8 at all" in text for text in scaled.files.notes.assumptions)


def test_a_mean_is_of_the_whole_file_and_passes_over_its_gaps(wind, tmp_path):
    holed = wind.copy()
    holed.loc[500:501, "speed_100m"] = np.nan
    mean = holed["speed_100m"].mean()
    keys = {"mean_speed_100m_m_per_s": 7, "fill": {"longest_gap_hours": 3}}
    scaled = site(write(holed, tmp_path / "a.csv"), **keys)
    expected = site(write(wind, tmp_path / "b.csv", 7 / mean))
    xr.testing.assert_allclose(series(scaled), series(expected))
    assert any(f"from {mean:.2f} to 7 m/s" in text for text in scaled.files.notes.assumptions)


def test_classes_and_their_names_follow_the_corrected_wind(wind, tmp_path):
    shared = {"file": write(wind, tmp_path / "a.csv"), "area_km2": 1}
    sites = [shared | {"name": "Hill", "speed_scale": 1.1}, shared | {"name": 7}]
    assert class_names(region(sites=sites), "A") == {1: "7", 2: "Hill"}
    assert class_names(region(sites=sites, classes=1), "A") == {1: "Hill + 7"}
    assert class_names(region(sites=[sites[0], shared]), "A") == {2: "Hill"}
    assert class_names(region(sites=[sites[0], shared], classes=1), "A") == {}
    with pytest.raises(InputError, match=r"sites.*name.*'Hill' is taken in A"):
        region(sites=[sites[0], sites[0]])


def test_a_grid_has_one_factor_for_the_mean_over_its_land(tmp_path):
    folder = grids.write_grid(tmp_path / "grid", 2, 2, hours=200)
    with xr.open_dataset(folder / "wind-01.nc") as data:
        speeds = np.hypot(data["u"], data["v"]).sel(height=100)
        mean = float(speeds.weighted(np.cos(np.radians(data["latitude"]))).mean())
    plain, scaled = (
        series(region(grids=[{"file": str(folder)} | keys]))["speed_100m_m_per_s"]
        for keys in ({}, {"mean_speed_100m_m_per_s": 8})
    )
    assert (scaled / plain).data == pytest.approx(8 / mean, rel=1e-4)


def test_the_buses_of_a_network_share_one_factor(wind, tmp_path):
    write_case(tmp_path, sector_network())
    factors = dict(zip(BUSES, (0.8, None, 1.2), strict=True))

    def profiles(folder, scale, **keys):
        (tmp_path / folder).mkdir()
        for bus in filter(factors.get, BUSES):
            write(wind, tmp_path / folder / f"{bus}.csv", scale * factors[bus])
        network = {"file": "network.nc", "wind": {"file": f"{folder}/{{bus}}.csv"} | keys}
        scenario = {"format": 1, "data_folder": str(tmp_path), "technologies": {"kite": KITE}}
        return series(load_inputs(scenario | {"network": network}, {}))["wind_factor"]

    expected = profiles("a", 0.9)
    xr.testing.assert_allclose(profiles("b", 1, speed_scale=0.9), expected)
    target = 0.9 * wind["speed_100m"].mean()
    xr.testing.assert_allclose(profiles("c", 1, mean_speed_100m_m_per_s=target), expected)


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"speed_scale": 1.1, "mean_speed_100m_m_per_s": 7}, "give either speed_scale or"),
        ({"speed_scale": 10}, "speed_scale.*less than or equal to 2"),
        ({"mean_speed_100m_m_per_s": 30}, "a.csv: its mean speed at 100 m is .* more than a bias"),
    ],
)
def test_a_bad_correction_is_refused(wind, tmp_path, keys, message):
    with pytest.raises(InputError, match=message):
        site(write(wind, tmp_path / "a.csv"), **keys)
