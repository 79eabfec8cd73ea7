"""The bundled power curves give their sources' figures, and the report says what they are."""

import numpy as np
import pandas as pd
import pytest
from examples import surrogate, wing

import kitevalue
from awe_profiles.farm.cost.bill import Duty
from awe_profiles.farm.cost.task48 import Task48Prices, task48_bill
from awe_profiles.farm.unit import Hardware
from awe_profiles.wind.series import power_law_wind
from kitevalue import bundled
from kitevalue.errors import InputError
from kitevalue.readers.cost_set import load_cost_set
from kitevalue.report.run.answer import run_opening
from kitevalue.studies.power_curves import evidence, rating_basis
from scripts import derive_kites


def power_kw(name, speeds, shear):
    table = kitevalue.power(name, speeds=list(speeds), shear=shear, progress=False)
    return table["power_kw"].to_numpy()


def test_the_files_are_those_of_their_script():
    for name, text in derive_kites.files().items():
        assert bundled.locate("wing", name).read_text(encoding="utf-8") == text


@pytest.mark.parametrize("rated_kw", [100, 500, 1000, 2000])
def test_task_48s_designs_give_their_curves_in_their_own_wind(shared_data, rated_kw):
    source = pd.read_csv(shared_data / "flight/task48_rigid_pumping_curves.csv")
    found_kw = power_kw(f"task48-{rated_kw}kw", source["speed_100m"], 0.2)
    assert found_kw == pytest.approx(source[f"power_kw_{rated_kw}"], abs=3e-4 * rated_kw)


def test_our_pumping_wing_has_less_lift_than_task_48s_and_stays_below_it():
    ours, wind = wing("pumping-500kw"), power_law_wind([8, 10], 0.2)
    found_kw = surrogate("pumping-500kw").power_kw(ours.fit(wind))
    assert found_kw / power_kw("task48-500kw", [8, 10], 0.2) == pytest.approx(
        [0.79, 0.67], abs=0.02
    )
    lift, _ = ours.aerodynamics.polar(np.radians(ours.limits.alpha_deg))
    assert lift[1] == pytest.approx(1.21, abs=0.005)


def test_skysails_curve_is_by_the_wind_at_200_m(shared_data):
    source = pd.read_csv(shared_data / "flight/skysails_pn14_measured.csv")
    found_kw = power_kw("skysails-pn14", source["speed_m_per_s"] / 2**0.2, 0.2)
    assert found_kw == pytest.approx(source["power_kw"], abs=0.01)


def test_makanis_curve_comes_back_in_makanis_thin_air(shared_data):
    source = pd.read_csv(shared_data / "flight/m600_simulated_power_curve.csv")
    unit, wind = wing("m600-makani"), power_law_wind(source["wind_mps"].to_numpy(float), 0)
    profiles = unit.fit(wind)
    thin = type(profiles)(**vars(profiles) | {"air_density_kg_per_m3": np.full(len(source), 1.075)})
    assert unit.power_kw(thin) == pytest.approx(source["padmount_power_kW"].clip(0), abs=0.2)


def test_the_m600s_stand_in_costs_are_those_of_task_48s_model():
    m600 = wing("m600-as-built")
    tether, rated_kw, tension_n = m600.tether, m600.rated_power_kw, 1e3 * m600.limits.max_tension_kn
    sizes = m600.area_m2, m600.mass_kg, tether.length_m, tether.diameter_m, tether.mass_kg
    hardware = Hardware("rigid", "on board", *sizes, tension_n, rated_kw, rated_kw)
    duty = Duty(np.ones(1), np.array([tension_n]), None, 0, rated_kw)
    bill = task48_bill(Task48Prices(), hardware, duty, 25)
    costs = load_cost_set(bundled.locate("cost set", "awe-prototypes")).keys()["m600_makani"]
    assert [costs["capex_eur_per_kw"], costs["fom_eur_per_kw_year"]] == [
        round(sum(part.values()) / rated_kw) for part in (bill.capital_eur, bill.yearly_eur)
    ]


@pytest.mark.parametrize(
    ("name", "changes", "expected"),
    [
        ("skysails-pn14", {}, ("measured", "cycle_mean")),
        ("skysails-pn14", {"rated_power_kw": 200}, ("measured", "nameplate")),
        ("skysails-pn14", {"power_curve": [[4, 0], [9, 121.44]]}, (None, "cycle_mean")),
        ("m600-makani", {}, ("simulated", "generator")),
        ("task48-500kw", {}, ("idealised", "cycle_mean")),
        ("m600-as-built", {}, ("idealised", "generator")),
        ("drag-666kw", {"rating_caps": "mean"}, ("idealised", "cycle_mean")),
        ("pumping-500kw", {}, ("idealised", "cycle_mean")),
    ],
)
def test_a_wing_says_what_its_power_rests_on_and_what_its_megawatt_is(name, changes, expected):
    unit = wing(name, **changes)
    assert (evidence(unit), rating_basis(unit)) == expected


def test_a_curve_refuses_a_ceiling():
    with pytest.raises(InputError, match=r"skysails-pn14.*max_height_m cannot be held"):
        wing("skysails-pn14", max_height_m=300)


def test_a_run_takes_a_kites_costs_and_says_that_it_was_measured(tmp_path):
    keys = {"base": "awe-prototypes", "entry": "skysails_pn14", "wing": "skysails-pn14"}
    changes = {
        "time.end": "2012-01-04",
        "technologies.kite": None,
        "technologies.sky": keys | {"density_mw_per_km2": 1},
        "study.awe_shares": [0],
    }
    results = kitevalue.run("denmark", overrides=changes, out=tmp_path, workers=1, progress=False)
    assert results.scenario.technologies["sky"].fom_eur_per_kw_year == 214
    assert any("a model's stand-ins" in text for text in results.manifest["warnings"])
    assert run_opening(results).answers["The wing"] == [
        "'sky' follows a power curve that was measured in flight. Its megawatts count the highest "
        "mean electrical power over a cycle, 121.44 kW a unit."
    ]
