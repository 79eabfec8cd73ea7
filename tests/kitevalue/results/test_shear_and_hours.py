import json

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from examples import write_scenario

import kitevalue

HEIGHTS_M = np.array([50, 100, 200, 400])
TIMES = pd.date_range("2012-01-01", periods=48, freq="h", name="time")
SPEEDS_M_PER_S = 7 + 5 * np.sin(np.arange(48) / 3)
# Three places, whose winds at 100 m differ so that each is a class, from the least to the most.
SCALES, EXPONENTS = np.array([0.9, 1, 1.1]), np.array([0.3, 0.05, 0.2])
PROFILES = SCALES[:, None] * (HEIGHTS_M / 100) ** EXPONENTS[:, None]


def sites(folder):
    for number, profile in enumerate(PROFILES):
        columns = [f"speed_{height}m" for height in HEIGHTS_M]
        wind = pd.DataFrame(np.outer(SPEEDS_M_PER_S, profile), TIMES, columns)
        wind.to_csv(folder / f"{number}.csv")
    return {"sites": [{"file": f"{number}.csv", "area_km2": 900} for number in (2, 0, 1)]}


def grid(folder):
    u = np.tile(np.multiply.outer(SPEEDS_M_PER_S, PROFILES)[:, None], (1, 2, 1, 1))
    dimensions = ("time", "latitude", "longitude", "height")
    places = {"latitude": [55, 55.25], "longitude": [8, 8.25, 8.5], "time": TIMES}
    places["height"] = ("height", HEIGHTS_M, {"units": "m"})
    xr.Dataset({"u": (dimensions, u), "v": (dimensions, 0 * u)}, places).to_netcdf(folder / "w.nc")
    return {"grids": [{"file": "w.nc"}], "classes": 3}


@pytest.mark.parametrize("wind", [sites, grid])
def test_each_class_has_the_shear_of_its_power_law(tmp_path, wind):
    pd.DataFrame({"load_mw": 100.0}, TIMES).to_csv(tmp_path / "load.csv")
    (tmp_path / "kite.yaml").write_text(
        "{format: 1, kind: curve, rated_power_kw: 100, operating_height_m: 400,"
        " power_curve: [[3, 0], [12, 100], [25, 100]]}"
    )
    scenario = {
        "format": 1,
        "regions": {"here": {"demand": {"file": "load.csv"}, "wind": wind(tmp_path)}},
        "technologies": {
            "base": "malz-2050",
            "pv": None,
            "kite": {"kind": "awe", "wing": "kite.yaml", "life_years": 30, "density_mw_per_km2": 2},
        },
        "finance": {"interest_rate": 0.05},
        "study": {"awe_shares": [0]},
    }
    (tmp_path / "scenario.yaml").write_text(json.dumps(scenario))
    results = kitevalue.run(tmp_path / "scenario.yaml", workers=1, progress=False)
    kite = results.indicators.query("technology == 'kite'")
    assert kite["shear_exponent"].to_numpy() == pytest.approx(EXPONENTS, abs=1e-6)
    (points,) = results.figures()["shear-correlation"].data
    assert points.x == pytest.approx(EXPONENTS, abs=1e-6)
    factors = results.dataset["wind_factor"].isel(region=0)
    r = xr.corr(*(factors.sel(wind_technology=name) for name in ("kite", "turbine")), "time")
    assert points.y == pytest.approx(r.to_numpy() ** 2)


def test_given_profiles_have_their_hours_and_no_shear(tmp_path):
    changes = {"time.step_hours": 1, "study.awe_shares": [0]}
    results = kitevalue.run(write_scenario(tmp_path), overrides=changes, workers=1, progress=False)
    given = pd.read_csv(tmp_path / "series.csv")["awe1"]
    kite = results.indicators.set_index("technology").loc["kite"]
    assert kite["hours_below_10_percent"] == pytest.approx(8760 * (given < 0.1).mean())
    assert kite["hours_above_75_percent"] == pytest.approx(8760 * (given > 0.75).mean())
    assert min(kite["hours_below_10_percent"], kite["hours_above_75_percent"]) > 0
    assert np.isnan(kite["shear_exponent"])
    assert "shear-correlation" not in results.figures()
