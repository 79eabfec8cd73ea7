"""The dataset of a run says what each of its variables is, and its scenario is typed."""

from pathlib import Path

import pytest
from examples import ALL_FEATURES, write_three_regions

import kitevalue
from kitevalue.results.dataset import variable_attributes

_UNITS_BY_ENDING = {
    "_meur_per_mw": "MEUR/MW",
    "_eur_per_mw_year": "EUR/MW/year",
    "_eur_per_mwh": "EUR/MWh",
    "present_cost_eur": "EUR",
    "_eur": "EUR/year",
    "_mwh": "MWh",
    "_per_mw": "EUR/MW/year",
    "_mw": "MW",
    "_hours": "h",
    "_share": "1",
}


@pytest.mark.slow
def test_with_every_feature_each_variable_has_a_long_name_and_each_number_a_unit(tmp_path):
    overrides = ALL_FEATURES | {"study.awe_shares": [0]}
    scenario = write_three_regions(tmp_path, years=True)
    kitevalue.run(scenario, tmp_path / "out", overrides=overrides, workers=1, progress=False)
    for name, variable in kitevalue.open_results(tmp_path / "out").dataset.data_vars.items():
        assert variable.attrs.get("long_name"), f"add {name} to kitevalue/results/variables.csv"
        assert ("units" in variable.attrs) == (variable.dtype.kind == "f"), name


def test_the_units_agree_with_the_endings_of_the_names():
    for name, attributes in variable_attributes().items():
        expected = [units for ending, units in _UNITS_BY_ENDING.items() if name.endswith(ending)]
        assert not expected or attributes["units"] == expected[0], name


def test_results_of_format_1_have_the_same_units_and_a_typed_scenario():
    saved = kitevalue.open_results(Path(__file__).parents[1] / "format_1/results")
    described = variable_attributes()
    for name, variable in saved.dataset.data_vars.items():
        if "units" in variable.attrs:
            assert described[name]["units"] == variable.attrs["units"], name
    written = saved.manifest["scenario"]["technologies"]
    lives = {name: plant.life_years for name, plant in saved.scenario.technologies.items()}
    assert lives == {name: keys["life_years"] for name, keys in written.items()}
