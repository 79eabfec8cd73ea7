"""A new study, kind of technology or policy needs no edit in the report or the exports."""

import copy
from dataclasses import replace
from pathlib import Path
from typing import Literal

import numpy as np
import pandas as pd
import pytest

import kitevalue
from kitevalue.report.rendering import render
from kitevalue.report.run.page import msv_text, run_page
from kitevalue.report.run.view import RunView
from kitevalue.results.run import tidy
from kitevalue.schema.scenario import KindTraits, Plant, Scenario
from system_model.technologies import Technology

pytestmark = pytest.mark.slow


class TidalPlant(Technology, KindTraits):
    kind: Literal["tidal"]


class TidalScenario(Scenario):
    technologies: dict[str, Plant | TidalPlant]


@pytest.fixture
def saved():
    return kitevalue.open_results(Path(__file__).parents[1] / "format_1/results")


@pytest.fixture
def tidal(saved, monkeypatch):
    """The saved run, as if its plant `pv` were of a kind that only the schema knows."""
    for module in ("results.run", "exports.points"):
        monkeypatch.setattr(f"kitevalue.{module}.Scenario", TidalScenario)
    manifest = copy.deepcopy(saved.manifest)
    manifest["scenario"]["technologies"]["pv"]["kind"] = "tidal"
    return replace(saved, manifest=manifest)


def test_a_table_that_no_section_knows_is_shown_and_exported(saved, tmp_path):
    name = "a_new_study_with_a_name_too_long_for_excel"
    table = pd.DataFrame({"year": range(2000, 2070), "case": "<b>", "cost_eur": 1234.56})
    table.loc[1, "cost_eur"] = np.nan
    results = replace(saved, studies={name: tidy(table)})
    page = run_page(results)
    (section,) = page.chapters["Further studies"]
    shown = section.tables[0]
    assert (list(shown), len(shown)) == (list(table), 60)
    assert shown[:2].to_numpy().tolist() == [["2000", "<b>", "1,235"], ["2001", "<b>", "-"]]
    assert f"first 60 rows of {name}.csv" in section.finding
    assert "<td>&lt;b&gt;</td>" in render(page)
    assert section.text in msv_text(results)
    workbook = kitevalue.export(results, "excel", tmp_path).files[0]
    pd.testing.assert_frame_equal(pd.read_excel(workbook, name[:31], engine="openpyxl"), table)


def test_a_new_kind_has_a_colour_a_row_and_a_place_in_a_comparison(tidal):
    page = run_page(tidal)
    colours = {bar.name: bar.marker.color for bar in page.figures["mix-energy"].data}
    assert "pv" in colours
    assert len(set(colours.values())) == len(colours)
    technologies = page.chapters["Assumptions and checks"][1].tables[0].set_index("technology")
    assert technologies.loc["pv", "capital €/kW"] == "418"
    comparison = kitevalue.compare([tidal, tidal], names=["a", "b"])
    assert "pv" in {bar.name for bar in comparison.figures()["mix-capacity"].data}


def test_a_new_kind_is_among_the_other_sources_of_iamc(tidal, tmp_path):
    files = kitevalue.export(tidal, "iamc", tmp_path, share=0, year=2040).files
    by_technology, common = (pd.read_csv(file, index_col="Variable")["2040"] for file in files)
    pv_gw = tidal.capacity.query("share == 0 and technology == 'pv'")["capacity_mw"].item() / 1e3
    assert by_technology["Capacity|Electricity|Other|pv"] == pytest.approx(pv_gw)
    sources = common.filter(regex=r"^Capacity\|Electricity\|[^|]+$")
    assert sources.sum() == pytest.approx(common["Capacity|Electricity"])


def test_the_price_of_a_new_policy_is_shown_beside_the_others(saved, monkeypatch):
    balance = saved.balance.assign(wind_cap_price_eur_per_mw=4321.0, slack_price_eur_per_mw=0.0)
    monkeypatch.setattr(RunView, "balance", balance)
    sections = run_page(saved).chapters["The power system around it"]
    (table,) = next(item.tables for item in sections if item.heading == "Prices")
    assert table["wind_cap_price_eur_per_mw"].tolist() == ["4,321", "4,321"]
    assert "slack_price_eur_per_mw" not in table
