import numpy as np
import pandas as pd
import pytest
from examples import wing

import kitevalue
from kitevalue import InputError, bundled
from kitevalue.pipeline.surrogates import stored_training


def own_wing(tmp_path, *changes):
    text = bundled.locate("wing", "drag-666kw").read_text(encoding="utf-8")
    for old, new in changes:
        assert old in text
        text = text.replace(old, new)
    (tmp_path / "mine.yaml").write_text(text, encoding="utf-8")
    return tmp_path / "mine.yaml"


@pytest.mark.slow
def test_a_wind_file_by_both_methods(tmp_path):
    heights_m, time = (
        np.array([80, 160, 320]),
        pd.date_range("2012", periods=3, freq="h", name="time"),
    )
    speeds = np.outer([8, 6, 30], (heights_m / 100) ** 0.15)
    pd.DataFrame(speeds, time, [f"speed_{z}m" for z in heights_m]).to_csv(tmp_path / "wind.csv")
    # The surrogate's period is a mean over round and flat loops, and 6 % too long at 6 m/s.
    for method, source, period_s in (("ocp", "solve", 12.9), ("surrogate", "surrogate", 13.7)):
        out = tmp_path / f"{method}.csv"
        kitevalue.power("drag-666kw", wind=tmp_path / "wind.csv", method=method, out=out, workers=1)
        table = pd.read_csv(out, parse_dates=["time"])
        assert list(table) == ["time", "power_kw", "height_m", "period_s", "status", "source"]
        assert table["time"].tolist() == time.tolist()
        assert table["power_kw"].tolist() == pytest.approx([324.6, 127.3, 0], rel=0.01)
        assert table["period_s"].tolist() == pytest.approx([9.82, period_s, 0], rel=0.02)
        assert table["source"].tolist() == [source, source, "rule"]


@pytest.mark.slow
def test_a_wing_that_cannot_fly_is_an_error_not_a_curve_of_zeros(tmp_path):
    path = own_wing(tmp_path, ("elevator_deg: 45", "elevator_deg: 1"))
    with pytest.raises(kitevalue.SolveError, match=r"mine.yaml: the wing has no orbit even"):
        kitevalue.power(path, speeds=[8], out=tmp_path / "out.csv", progress=False)
    assert not (tmp_path / "out.csv").exists()


@pytest.mark.slow
def test_a_copy_of_a_bundled_wing_needs_no_training(tmp_path, cache):
    path = own_wing(tmp_path, ("never built", "mine"), ("span_m: 28", "span_m: 28.0"))
    table = kitevalue.power(path, speeds=[8], method="surrogate", progress=False)
    assert table["power_kw"].item() == pytest.approx(324.6, rel=0.01)
    assert not cache.exists()


@pytest.mark.slow
def test_a_changed_wing_trains_once_and_is_cached_by_content(tmp_path, cache, capsys):
    path = own_wing(tmp_path, ("area_m2: 36", "area_m2: 28"))
    keys = {"speeds": [5, 7, 9], "training_minutes": 0, "solve_budget": 0}
    trained = kitevalue.power(path, method="surrogate", **keys)
    assert "training the surrogate" in capsys.readouterr().err
    solved = kitevalue.power(path, method="ocp", **keys)
    assert trained["power_kw"].tolist() == pytest.approx(
        solved["power_kw"].tolist(), abs=0.02 * 666
    )

    again = kitevalue.power(path.rename(tmp_path / "renamed.yaml"), method="surrogate", **keys)
    assert "training" not in capsys.readouterr().err
    pd.testing.assert_frame_equal(again, trained)

    (stored,), smaller = (
        (cache / "surrogates").iterdir(),
        wing().model_copy(update={"area_m2": 28.0}),
    )
    assert len(stored_training(smaller).samples) >= 195
    stored.write_bytes(stored.read_bytes()[:-2000])
    assert stored_training(smaller) is None  # a damaged entry is trained again


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({}, "give either wind"),
        ({"speeds": [8], "wind": "wind.csv"}, "give either wind"),
        ({"speeds": [8, float("nan")]}, "from 0 to 75"),
        ({"speeds": [8], "shear": 15}, "exponent from -1 to 1"),
        ({"speeds": [8], "method": "surogate"}, "did you mean 'surrogate'"),
        ({"speeds": [8], "workers": 0}, "give 1 or more"),
        ({"speeds": [8], "out": "."}, "is a folder"),
    ],
)
def test_bad_arguments(keys, message):
    with pytest.raises(InputError, match=message):
        kitevalue.power("drag-666kw", **keys)


def test_the_output_never_replaces_an_input(tmp_path):
    path = own_wing(tmp_path)
    with pytest.raises(InputError, match="is an input"):
        kitevalue.power(path, speeds=[8], out=path)
