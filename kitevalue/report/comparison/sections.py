"""The findings of a comparison, which its report and the terminal both show."""

from collections import Counter
from collections.abc import Iterator
from typing import Any

import pandas as pd
import plotly.graph_objects as go

from kitevalue.report.amounts import BY_CAPACITY, BY_SHARE, DECIMALS, Scale
from kitevalue.report.drawing import (
    add_line,
    lines,
    neutral_styles,
    stacked,
    technology_colours,
    year_figure,
)
from kitevalue.report.labels import Labels, labels_of
from kitevalue.report.page import Chart, Section
from kitevalue.report.reproduction import HASH_DIGITS
from kitevalue.report.system_size import Units
from kitevalue.report.tables import by_technology, rounded_matrix
from kitevalue.report.wording import counted, ends, listed, percent
from kitevalue.results.comparison import Comparison

_MOST_DIFFERENCES, _LONGEST_VALUE = 60, 70
_BREAK_EVEN, _CHANGE = "break_even_meur_per_mw", "break_even_change_meur_per_mw"
_NOUNS = {"scenario": "scenario key", "input": "input file", "version": "package version"}
_SUBJECTS = {
    "msv": "one more megawatt of {} is worth",
    "break_even": "the break-even cost of {}, for capital and all O&M, is",
}


def scale_of(comparison: Comparison) -> Scale:
    """Go by capacity if every run with AWE asks for capacities."""
    runs, in_mw = comparison.record["runs"].values(), comparison.asked_in_mw
    in_shares = any(run.get("has_awe", True) and not run.get("asked_in_mw") for run in runs)
    return BY_CAPACITY if in_mw and not in_shares else BY_SHARE


def labels_in(comparison: Comparison) -> Labels:
    """Keep the labels on which all runs agree that have the technology."""
    pairs = {
        pair for run in comparison.record["runs"].values() for pair in run.get("labels", {}).items()
    }
    uses = Counter(name for name, _ in pairs)
    agreed = {name: label for name, label in pairs if uses[name] == 1 and label}
    return labels_of(dict.fromkeys(uses, ""), agreed)


def answer(comparison: Comparison, measure: str) -> Iterator[str]:
    """Make a sentence for each run and design; `measure` is msv or break_even."""
    table, first = getattr(comparison, measure), comparison.first
    scale, labels = scale_of(comparison), labels_in(comparison)
    for (run, design), msv in comparison.msv.groupby(["run", "technology"], sort=False):
        if measure == "msv" and (run in comparison.asked_in_mw or scale is BY_CAPACITY):
            continue
        points = table[(table["run"] == run) & (table["technology"] == design)]
        points = points.dropna(subset=f"{measure}_meur_per_mw")
        asked = points.dropna(subset="target_share") if "target_share" in points else points
        label = labels.in_sentence(design)
        paired = points.dropna(subset=f"{measure}_change_meur_per_mw")
        # Two pairs show the change best; with fewer, the run's own ends say more.
        shown = paired if len(paired) > 1 else asked
        if (msv["status"] == "no_awe").all():
            yield f"In '{run}' there is no AWE."
        elif not (rows := ends(shown) or ends(points)):
            yield f"In '{run}', {label} has no value per megawatt at any {scale.noun}."
        else:
            values = ", and ".join(
                _value(row, measure, scale) + _change(row, measure, first) for row in rows
            )
            yield f"In '{run}', {_SUBJECTS[measure].format(label)} {values}."


def _value(row: dict[str, Any], measure: str, scale: Scale) -> str:
    value, share = row[f"{measure}_meur_per_mw"], row["share"]
    if measure == "msv":
        return f"{value:z.2f} M€ at a share of {percent(share)}"
    return f"{value:z.2f} M€/MW {scale.where(row[scale.column])}"


def _change(row: dict[str, Any], measure: str, first: str) -> str:
    change = round(row[f"{measure}_change_meur_per_mw"], 2)
    if row["run"] == first or pd.isna(change):
        return ""
    than = f"{abs(change):.2f} {'more' if change > 0 else 'less'} than" if change else "as much as"
    other = "" if row["compared_with"] == row["technology"] else f"'{row['compared_with']}' "
    return f" ({than} {other}in '{first}')"


def curves(comparison: Comparison) -> Iterator[Section]:
    msv = comparison.msv[comparison.msv["status"] != "no_awe"]
    if msv.empty:
        return
    if scale_of(comparison) is BY_CAPACITY:
        sentence = "It is the cost at which investors would build just that capacity."
        yield _curve(comparison.break_even, "break_even", "Break-even cost", sentence, comparison)
        return
    regions = msv.drop_duplicates("run").groupby("region", sort=False)["run"]
    demands = [
        f"{'all regions' if region == 'all' else region} in {listed(runs)}"
        for region, runs in regions
    ]
    yield _curve(
        comparison.break_even,
        "break_even",
        "Break-even cost",
        "It is the cost at which investors would build the capacity that would give the table's "
        "share on the windiest land.",
        comparison,
        "The figure has each cost at the share that results.",
    )
    if (msv := msv[~msv["run"].isin(comparison.asked_in_mw)]).empty:
        return
    yield _curve(
        msv,
        "msv",
        "Marginal system value",
        f"It must pay for capital and all O&M. The share is of the demand of {'; '.join(demands)}.",
        comparison,
    )


def _curve(
    table: pd.DataFrame,
    measure: str,
    title: str,
    sentence: str,
    comparison: Comparison,
    note: str = "",
) -> Section:
    value, change = f"{measure}_meur_per_mw", f"{measure}_change_meur_per_mw"
    first, scale, labels = comparison.first, scale_of(comparison), labels_in(comparison)
    figure = lines(_labelled(table, labels), value, f"{title} (M€/MW)", scale)
    chart = Chart(measure.replace("_", "-"), f"The {title.lower()} in each run.", figure)
    if scale is BY_SHARE:
        table = table.assign(share=table.get("target_share", table["share"])).dropna(subset="share")
    rows = _labelled(table, labels)
    changed = [
        (label, run) for label, run in rows if run[change][run["run"] != first].notna().any()
    ]
    changes = scale.table(changed, change, f"change from {first}", "+.2f")
    return Section(title, [sentence], [chart], [scale.table(rows, value, "M€/MW"), changes], note)


def by_year_of_building(comparison: Comparison) -> Iterator[Section]:
    """Set the pathways side by side, with any single years, at the ends of their curves."""
    if "period" not in (table := comparison.break_even):
        return
    scale = scale_of(comparison)
    table = table.dropna(subset=[scale.target, _BREAK_EVEN])
    if table["period"].isna().all():
        return
    table = table.assign(amount=table[scale.target].round(DECIMALS))
    lowest = table.dropna(subset="period")["amount"].min()
    points = [
        (f"{label} at {scale.short(amount)}", rows)
        for label, run in _labelled(table, labels_in(comparison))
        for amount, rows in run.groupby("amount")
        if amount in (run["amount"].min(), run["amount"].max())
    ]
    changed = [
        (label, rows)
        for label, rows in points
        if rows.loc[rows["run"] != comparison.first, _CHANGE].notna().any()
    ]
    caption = f"The break-even cost {scale.where(lowest)}, by the year of building."
    figure = _over_years(table[table["amount"] == lowest], labels_in(comparison))
    yield Section(
        "Break-even cost by the year of building",
        [
            "This is what AWE may cost, for capital and all O&M.",
            "A single year is taken to last for AWE's whole life, so it is paired with no period."
            if table["period"].hasnans
            else "",
        ],
        [Chart("vintages", caption, figure)],
        [
            _by_year(points, _BREAK_EVEN, "M€/MW", ".2f"),
            _by_year(changed, _CHANGE, f"change from {comparison.first}", "+.2f"),
        ],
        "A share is the one that the capacity would give on the windiest land."
        if scale is BY_SHARE
        else "",
    )


def _over_years(table: pd.DataFrame, labels: Labels) -> go.Figure:
    """Draw a line for each run and design. That of a single year is level, and dashed."""
    periods = table["period"].dropna().astype(int)
    figure = year_figure("Year of building", "Break-even cost (M€/MW)", periods)
    for (label, run), style in zip(_labelled(table, labels), neutral_styles(), strict=False):
        if run["period"].hasnans:
            years = pd.Series([periods.min(), periods.max()])
            level = pd.Series([run[_BREAK_EVEN].iloc[0]] * 2)
            add_line(figure, f"{label} (single year)", years, level, line_dash="dash", **style)
        else:
            add_line(figure, label, run["period"].astype(int), run[_BREAK_EVEN], **style)
    return figure


def _by_year(
    points: list[tuple[str, pd.DataFrame]], column: str, corner: str, spec: str
) -> pd.DataFrame:
    """Make a row for each point, with a column for each period and one for single years."""
    cells = [dict(zip(rows["period"].fillna(0), rows[column], strict=True)) for _, rows in points]
    values = pd.DataFrame(cells, [label for label, _ in points]).sort_index(axis=1)
    return rounded_matrix(
        values.rename(columns=lambda year: str(year or "single year")), corner, spec
    )


def _labelled(table: pd.DataFrame, labels: Labels) -> list[tuple[str, pd.DataFrame]]:
    several = table["technology"].nunique() > 1
    return [
        (f"{run}: {labels.title(design)}" if several else run, rows)
        for (run, design), rows in table.groupby(["run", "technology"], sort=False)
    ]


def mix(comparison: Comparison) -> Iterator[Section]:
    if (capacity := comparison.capacity).empty:
        return
    scale = scale_of(comparison)
    capacity = capacity.assign(
        amount=capacity[scale.column].fillna(0)
    )  # a run without AWE has none
    systems = capacity.groupby(["run", "awe_technology"], sort=False)["amount"]
    # At a share of 0 there would be no AWE to see.
    common = set.intersection(*(set(shares) for _, shares in systems)) - {0}
    shown = capacity[capacity["amount"] == (max(common) if common else systems.transform("max"))]
    designs = set(shown.loc[shown["kind"] == "awe", "technology"])
    title = labels_in(comparison).title
    labels = [
        (f"{run}: {title(design)}" if design in designs and len(designs) > 1 else run)
        + f" at {scale.short(amount)}"
        for run, design, amount in shown[["run", "awe_technology", "amount"]].to_numpy()
    ]
    built_mw = by_technology(shown.assign(label=labels), "label", "capacity_mw")
    built_mw = built_mw.rename(columns=title)
    kinds = dict(zip(capacity["technology"], capacity["kind"], strict=True))
    colour = {title(name): shade for name, shade in technology_colours(kinds).items()}
    smallest_mw = built_mw.sum(axis=1).min()
    power = Units(smallest_mw, smallest_mw).power
    axis = power.on_axis
    figure = stacked(
        axis.of(built_mw), f"Capacity ({axis.name})", colour, f"Run, at a {scale.noun} of AWE"
    )
    yield Section(
        "Installed capacity",
        [
            f"This is the system at {scale.named(max(common))}, the highest that all reach."
            if common
            else f"No {scale.noun} above 0 is solved in all, so each is shown at its highest."
        ],
        [Chart("mix-capacity", "The installed capacity in each run.", figure)],
        [rounded_matrix(built_mw.T, power.name, power.number)],
        "Capacity is summed over regions. A dash marks a technology that a run lacks.",
    )


def inputs(comparison: Comparison) -> Section:
    counts, tables = [], []
    for part, rows in comparison.differences.groupby("part", sort=False):
        counts.append(counted(len(rows), _NOUNS[part]))
        table = rows.drop(columns="part").head(_MOST_DIFFERENCES).replace("", "-")
        runs = table.columns[1:]
        table[runs] = table[runs].map(
            (lambda text: text[:HASH_DIGITS]) if part == "input" else _shortened
        )
        tables.append(table.set_axis([_NOUNS[part], *runs], axis=1))
    if not counts:
        same = "The runs have the same scenario, input files and package versions."
        return Section("What differs", [same])
    note = (
        "A dash marks what a run lacks, and a file is shown by its hash. Long values and lists "
        f"beyond {_MOST_DIFFERENCES} rows are cut; differences.csv has them whole."
    )
    finding = f"The runs differ in {listed(counts)}."
    return Section("What differs", [finding], tables=tables, note=note, style="settings")


def _shortened(text: str) -> str:
    return text if len(text) <= _LONGEST_VALUE else f"{text[:_LONGEST_VALUE]}…"
