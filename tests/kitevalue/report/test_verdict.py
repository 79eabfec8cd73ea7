"""The verdict, the labels and the end of the terminal, against cases that are solved by hand."""

import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from examples import write_scenario

import kitevalue
from kitevalue import cli
from kitevalue.exports.figures import write_figures
from kitevalue.report import terminal
from kitevalue.report.amounts import BY_CAPACITY
from kitevalue.report.labels import Labels, labels_of
from kitevalue.report.rendering import render
from kitevalue.report.run.answer.verdict import headline_of
from kitevalue.report.run.page import run_page
from kitevalue.report.standing import ALLOWED, BREAK_EVEN, COST, GAP, Standing
from kitevalue.report.verdict import verdict_of
from kitevalue.results.comparison import open_comparison
from kitevalue.runtime.notes import Notes

LABEL = "the <i>=1+1</i> kite"
ANNUITY = 0.05 / (1 - 1.05**-30)


@pytest.fixture(scope="module")
def saved():
    return kitevalue.open_results(Path(__file__).parents[1] / "format_1/results")


@pytest.fixture(scope="module")
def priced(tmp_path_factory):
    """A kite at 4,000 €/kW and no O&M, with its full-load hours."""
    folder = tmp_path_factory.mktemp("priced")
    kite = {"label": LABEL, "capex_eur_per_kw": 4000, "fom_eur_per_kw_year": 0}
    changes = {f"technologies.kite.{key}": value for key, value in kite.items()}
    changes |= {"technologies.kite.vom_eur_per_mwh": 0, "time.step_hours": 24}
    changes["study.awe_capacities_mw"] = [0, 400]
    scenario = write_scenario(folder)
    results = kitevalue.run(scenario, folder / "out", overrides=changes, workers=1, progress=False)
    return results, 8760 * pd.read_csv(folder / "series.csv")["awe1"].mean()


def standing(*points):
    """Make curves from (design, period, MW, allowed LCOE, cost) at 3,000 full-load hours."""
    table = pd.DataFrame(points, columns=["technology", "period", "awe_capacity_mw", ALLOWED, COST])
    share = table["awe_capacity_mw"] / 1e4
    table = table.assign(share=share, target_share=share, status="ok")
    table[BREAK_EVEN], table[GAP] = table[ALLOWED] / 20, table[COST] - table[ALLOWED]
    table = table.drop(columns="period") if table["period"].isna().all() else table
    labels = Labels({"a": "the soft kite", "b": "the rigid kite"})
    return Standing.of(table.drop(columns=[COST, GAP]), pd.DataFrame(), table, BY_CAPACITY, labels)


@pytest.mark.parametrize(
    ("points", "headline", "ending"),
    [
        ([("a", None, 0, 30, 45)], "the soft kite does not compete", "a gap of 15.0 €/MWh."),
        (
            [("a", None, 0, 30, 45), ("b", None, 0, 20, 24)],
            "airborne wind does not compete",
            "the rigid kite comes closest: it breaks even at 20.0 €/MWh (1.00 M€/MW with all O&M) "
            "and is thought to cost 24.0 €/MWh, a gap of 4.0 €/MWh.",
        ),
        (
            [("a", None, 0, 30, 45), ("b", None, 0, 90, np.nan)],
            "the soft kite does not compete",
            "a gap of 15.0 €/MWh.",
        ),
        (
            [("a", None, 500, 30, 45)],
            "the soft kite does not compete at the amounts that were solved",
            "a gap of 15.0 €/MWh.",
        ),
        (
            [("a", None, 0, 30, 25), ("a", None, 100, 26, 25), ("a", None, 900, 20, 25)],
            "the soft kite competes",
            "a margin of 5.0 €/MWh that is gone at a capacity of 900 MW.",
        ),
        (
            [("a", None, 0, 30, 25), ("a", None, 100, 26, 25), ("b", None, 0, 30, 31)],
            "the soft kite competes",
            "and it still competes at a capacity of 100 MW.",
        ),
        (
            [("a", 2030, 0, 30, 45), ("a", 2040, 0, 30, 31)],
            "the soft kite does not compete in any period",
            "built in 2040 comes closest: it breaks even at 30.0 €/MWh (1.50 M€/MW with all O&M) "
            "and is thought to cost 31.0 €/MWh, a gap of 1.0 €/MWh.",
        ),
        (
            [("a", 2030, 0, 30, np.nan), ("a", 2040, 0, 30, 31)],
            "the soft kite does not compete if built in 2040",
            "a gap of 1.0 €/MWh.",
        ),
        (
            [("a", 2030, 0, 30, 45), ("a", 2040, 0, 30, 29), ("a", 2050, 0, 30, 20)],
            "the soft kite competes if built in 2040 or 2050",
            "a margin of 10.0 €/MWh.",
        ),
    ],
)
def test_the_headline_claims_no_more_than_was_solved_and_priced(points, headline, ending):
    found = standing(*points)
    assert headline_of(found) == headline
    assert found.gap_sentence().endswith(ending)


def test_many_cases_keep_their_best_in_the_picture():
    found = standing(*((f"d{cost}", None, 0, 30, cost) for cost in range(60, 40, -1)))
    chart = found.gap_chart()
    assert chart.figure.data[1].x == tuple(range(48, 40, -1))
    assert "the best 8 of 20 cases" in chart.caption


def test_a_priced_run_gives_the_gap_and_its_reason(priced):
    results, hours = priced
    verdict, site = verdict_of(results), results.class_values.iloc[0]
    cost = 4e6 * ANNUITY / hours
    allowed = 1e6 * results.break_even[BREAK_EVEN][0] * ANNUITY / hours
    gap, reason, certainty = verdict.sentences
    assert verdict.headline == "The <i>=1+1</i> kite does not compete"
    assert f"breaks even at {allowed:.1f} €/MWh" in gap
    assert gap.endswith(f"cost {cost:.1f} €/MWh, a gap of {cost - allowed:.1f} €/MWh.")
    assert f"mean power price of {results.balance['mean_price_eur_per_mwh'][0]:.1f} €/MWh" in reason
    assert f"{abs(site['profile_value_eur_per_mw_year']) / hours:.1f} for coming when" in reason
    assert certainty.startswith("This is a single estimate with no range")
    assert [bar.x[0] for bar in verdict.chart.figure.data] == pytest.approx([allowed, cost])
    assert verdict.table["gap"][0] == f"{cost - allowed:+.1f}"


@pytest.mark.parametrize(
    ("changes", "terms"),
    [
        (
            {"regions.NO.markets.X": {"import_mw": 1050, "export_mw": 0, "price": -10}},
            "negative prices as 0",
        ),
        (
            {"policy.min_renewable_share": 0.9, "technologies.ccgt.fuel_eur_per_mwh": 1},
            "the premium of the renewable share",
        ),
    ],
)
def test_a_price_that_is_not_the_mean_price_says_so(tmp_path, changes, terms):
    changes = changes | {"time.step_hours": 12, "study.awe_shares": [0]}
    results = kitevalue.run(write_scenario(tmp_path), None, overrides=changes, workers=1)
    prices = results.dataset["price_eur_per_mwh"]
    earned = float(prices.clip(0).mean())
    assert earned > results.balance["mean_price_eur_per_mwh"][0] + 0.1
    assert f"price of {earned:.1f} €/MWh (with {terms})" in verdict_of(results).sentences[1]


def test_a_label_stays_text_and_out_of_the_result_files(priced, tmp_path):
    results = priced[0]
    page = (results.folder / "report.html").read_text(encoding="utf-8").split("</head>")[1]
    assert "<i>" not in page
    assert "&#39;kite&#39;" not in page
    assert set(pd.read_csv(results.folder / "break_even.csv")["technology"]) == {"kite"}
    write_figures({"verdict": verdict_of(results).chart}, Notes(), tmp_path / "verdict.svg")
    picture = (tmp_path / "verdict.svg").read_text(encoding="utf-8")
    assert "&lt;i&gt;=1+1&lt;/i&gt; kite" in picture
    assert f"(gap {results.cost_gap[GAP][0]:.1f})" in picture


def test_a_measured_range_takes_the_place_of_the_single_estimate(saved):
    cases = saved.msv.head(1).merge(pd.DataFrame({BREAK_EVEN: [1.2, 2.7]}), "cross")
    varied = replace(saved, studies={"variants": cases})
    assert "runs from 1.20 to 2.70 M€/MW" in verdict_of(varied).sentences[2]


def test_the_range_of_a_tornado_holds_its_base_case(saved):
    costs = {f"{end}_{BREAK_EVEN}": cost for end, cost in [("base", 3), ("low", 2), ("high", 1)]}
    tornado = saved.msv[["technology", "share"]].head(1).assign(**costs)
    varied = replace(saved, studies={"tornado": tornado})
    assert "runs from 1.00 to 3.00 M€/MW" in verdict_of(varied).sentences[2]


def test_without_a_cost_the_verdict_is_the_break_even_cost(saved):
    verdict, costs = verdict_of(saved), saved.break_even[BREAK_EVEN]
    assert f"competes if it costs under {costs[0]:.2f} M€/MW" in verdict.headline
    assert "no cost of its own here, but onshore wind costs 1.52" in verdict.sentences[0]
    assert verdict.chart.figure.data[0].x == (costs.iloc[0], costs.iloc[-1])
    assert verdict.table["MSV M€/MW"].tolist() == [f"{x:.2f}" for x in saved.msv["msv_meur_per_mw"]]


@pytest.mark.parametrize(
    ("cost", "headline"),
    [
        (-0.3, "Airborne wind saves nothing, even if it is free"),
        (np.nan, "Airborne wind has no break-even cost here"),
    ],
)
def test_a_value_that_is_negative_or_missing_is_no_allowance(saved, cost, headline):
    dataset = saved.dataset.copy(deep=True)
    dataset["break_even_cost_meur_per_mw"][:] = cost
    results = replace(saved, dataset=dataset)
    assert verdict_of(results).headline == headline
    assert headline in render(run_page(results))


@pytest.mark.parametrize(
    ("more", "headline", "ending"),
    [(0.6, "does not compete", "a gap of 0.60"), (-0.2, "competes", "a margin of 0.20")],
)
def test_the_cost_gap_of_an_early_release_decides_the_verdict(saved, more, headline, ending):
    cost = saved.break_even[BREAK_EVEN][0] + more
    gaps = saved.msv[["technology", "share", "status"]].assign(cost_meur_per_mw=cost)
    verdict = verdict_of(replace(saved, studies={"cost_gap": gaps}))
    assert verdict.headline == f"Airborne wind {headline}"
    assert verdict.sentences[0].endswith(f"thought to cost {cost:.2f} M€/MW, {ending} M€/MW.")


def test_a_share_with_no_solution_is_named_and_the_land_s_limit_is_judged(tmp_path):
    kite = {"capex_eur_per_kw": 4000, "min_build_mw": 100}
    changes = {f"technologies.kite.{key}": value for key, value in kite.items()}
    changes |= {"time.step_hours": 24, "study.awe_shares": [0, 2]}
    changes["regions.NO.wind_classes.0.area_km2"] = 1000
    results = kitevalue.run(write_scenario(tmp_path), None, overrides=changes, workers=1)
    verdict = verdict_of(results)
    assert verdict.headline.startswith("Airborne wind does not compete at a share of")
    assert verdict.table[["share", "status"]].iloc[0].tolist() == ["0 %", "infeasible"]


def test_long_names_keep_the_terminal_s_table_within_its_width(saved):
    names = [f"{'the kite that we have in mind ' * 2}{number}" for number in range(12)]
    table = standing(*((name, 2030, 0, 30, 45) for name in names)).table()
    lines = terminal.verdict_text(replace(verdict_of(saved), table=table)).splitlines()
    assert max(map(len, lines)) <= 100
    assert "mind 7, 2030" in lines[-2]


def test_a_comparison_claims_no_more_than_was_solved(priced, tmp_path):
    changes = {"technologies.kite.capex_eur_per_kw": 4000, "time.step_hours": 24}
    changes["study.awe_capacities_mw"] = [400]
    late = kitevalue.run(write_scenario(tmp_path), None, overrides=changes, workers=1)
    comparison = kitevalue.compare([priced[0], late], tmp_path / "both", names=["a", "b"])
    assert verdict_of(comparison).headline == (
        "Airborne wind competes in none of the 2 runs, at the amounts that were solved"
    )


def test_a_comparison_keeps_the_costs_of_its_runs(priced, saved, tmp_path):
    kitevalue.compare([priced[0], saved], tmp_path, names=["new", "old"])
    verdict = verdict_of(open_comparison(tmp_path))
    assert verdict.headline == "Airborne wind does not compete in the one run that gives it a cost"
    assert f"a gap of {priced[0].cost_gap[GAP][0]:.1f} €/MWh" in verdict.sentences[0]
    assert "nan" not in terminal.verdict_text(verdict) + str(verdict.chart.figure.data[0].text)


def test_two_technologies_never_share_a_label_and_a_usual_name_needs_its_kind():
    kinds = {"pv": "solar", "solar": "solar", "turbine": "turbine", "coal": "storage", "x": "awe"}
    labels = labels_of(kinds, {"x": "the X"})
    assert list(map(labels.title, kinds)) == ["pv", "solar", "Onshore wind", "coal", "X"]
    assert labels.in_text("'x' is AWE's rival to 'turbine' and 'pv'.") == (
        "The X is AWE's rival to onshore wind and 'pv'."
    )


def test_a_system_that_emits_nothing_has_no_sentence_on_it(saved):
    assert saved.balance["emissions_t"].abs().max() < 1
    sections = run_page(saved).chapters["The power system around it"]
    assert not [
        section for section in sections if "CO₂" in section.text and "emits" in section.text
    ]
    assert "Prices" in [section.heading for section in sections]


@pytest.mark.parametrize("seed", range(6))
def test_the_terminal_ends_in_thirty_lines_and_loses_no_warning_silently(saved, seed, capsys):
    generator = np.random.default_rng(seed)
    sizes = generator.integers(1, 90, size=[0, 1, 3, 8, 15, 60][seed])
    warnings = [f"No. {number}" + " word" * size for number, size in enumerate(sizes)]
    cli._conclude(replace(saved, manifest=saved.manifest | {"warnings": warnings}), "", Path("out"))
    out, err = capsys.readouterr()
    assert sum(-(-len(line) // 100) or 1 for line in (out + err).splitlines()) <= 30
    shown = err.count("warning: No. ")
    assert shown == len(warnings) or f" {len(warnings) - shown} more warning" in err
    assert all(text in err for text in warnings) or "--full" in err


def test_the_flag_gives_the_tables_and_whole_warnings(saved, capsys):
    warnings = [f"{number}" + " word" * 60 for number in range(20)]
    cli._conclude(replace(saved, manifest=saved.manifest | {"warnings": warnings}), "Table", None)
    out, err = capsys.readouterr()
    assert out.startswith("Table\n")
    assert err.splitlines() == [f"warning: {text}" for text in warnings]


def test_a_section_can_be_imported_before_the_answer_that_it_quotes():
    modules = "kitevalue.report.run.sections.value, kitevalue.report.run.sections.vintages"
    assert subprocess.run([sys.executable, "-c", f"import {modules}"]).returncode == 0
