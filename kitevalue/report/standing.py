"""What AWE may cost beside what it is thought to cost, in the same form for any run or comparison.

The verdict's headline, picture and table are all made from one table of points.
"""

from dataclasses import dataclass
from functools import cached_property
from textwrap import wrap
from typing import Any

import pandas as pd
import plotly.graph_objects as go

from kitevalue.report.amounts import BY_SHARE, DECIMALS, Scale
from kitevalue.report.drawing import blank_figure, plain
from kitevalue.report.labels import AIRBORNE_WIND, Labels
from kitevalue.report.page import Chart
from kitevalue.report.tables import Columns, number, rounded
from kitevalue.report.wording import capitalised, listed

BREAK_EVEN, ALLOWED = "break_even_meur_per_mw", "allowed_lcoe_eur_per_mwh"
COST, GAP = "break_even_lcoe_eur_per_mwh", "break_even_gap_eur_per_mwh"
MAY_COST_COLOUR, COSTS_COLOUR = "#D55E00", "#566573"
_MOST_ROWS, _MOST_BARS, _LONGEST_LINE = 8, 8, 20
Point = dict[str, Any]


@dataclass(frozen=True)
class Standing:
    """The points of the break-even curves that were asked for. A case is one such curve."""

    points: pd.DataFrame
    scale: Scale
    labels: Labels

    @classmethod
    def of(
        cls,
        break_even: pd.DataFrame,
        msv: pd.DataFrame,
        cost_gap: pd.DataFrame,
        scale: Scale,
        labels: Labels,
    ) -> "Standing":
        """Join each point with the MSV and the cost gap at the share for which it was asked."""
        keys = [*_case_keys(break_even), "key"]
        points = break_even[break_even["status"] != "no_awe"]
        points = points.assign(key=points["target_share"].astype(float).round(DECIMALS))
        for table, columns in ((msv, ["msv_meur_per_mw"]), (cost_gap, [COST, GAP])):
            rows = table.reindex(columns=[*keys, "share", *columns])
            rows = rows.assign(key=rows["share"].astype(float).round(DECIMALS)).dropna(subset="key")
            rows = rows[[*keys, *columns]].astype(points.dtypes[keys]).drop_duplicates(keys)
            points = points.merge(rows, "left", keys)
        points = points.reindex(columns=points.columns.union([ALLOWED], sort=False))
        points["share"] = points["share"].fillna(points["target_share"])  # where it has no solution
        designs = points.groupby(
            _case_keys(points.drop(columns="period", errors="ignore")), sort=False
        )
        points = points.iloc[designs.ngroup().argsort(kind="stable")].reset_index(drop=True)
        cases = points.groupby(_case_keys(points), dropna=False, sort=False).ngroup()
        return cls(points.assign(case=cases), scale, labels)

    @property
    def valued(self) -> pd.DataFrame:
        return self.points.dropna(subset=BREAK_EVEN)

    @cached_property
    def lowest(self) -> pd.DataFrame:
        """Each case's lowest point that has a break-even cost."""
        return self.valued.drop_duplicates("case")

    @property
    def priced(self) -> pd.DataFrame:
        return self.lowest.dropna(subset=GAP)

    @property
    def competing(self) -> pd.DataFrame:
        return self.priced[self.priced[GAP] <= 0]

    @property
    def best(self) -> Point:
        """The case of the least gap or, where none has a cost, that which may cost most."""
        if len(self.priced):
            return dict(self.priced.loc[self.priced[GAP].idxmin()])
        column = ALLOWED if self.lowest[ALLOWED].notna().all() else BREAK_EVEN
        return dict(self.lowest.loc[self.lowest[column].idxmax()])

    def curve_of(self, point: Point) -> pd.DataFrame:
        return self.valued[self.valued["case"] == point["case"]]

    def where(self, point: Point) -> str:
        return self.scale.where(point[self.scale.column])

    def subject(self, point: Point) -> str:
        """Name a case in a sentence."""
        built = "" if pd.isna(point.get("period")) else f" built in {point['period']}"
        run = f" in '{point['run']}'" if "run" in point else ""
        return self.labels.in_sentence(point["technology"]) + built + run

    def name(self, point: Point) -> str:
        """Name a case in a figure or a table."""
        parts = [point["run"]] if "run" in point else []
        if not parts or self.points["technology"].nunique() > 1:
            parts.append(self.labels.title(point["technology"]))
        return ": ".join(parts) + ("" if pd.isna(point.get("period")) else f", {point['period']}")

    def designs(self, points: pd.DataFrame) -> str:
        """Name the designs of some points, which together may be all of airborne wind."""
        names = points["technology"].unique()
        if len(names) == self.points["technology"].nunique() > 1:
            return AIRBORNE_WIND
        return listed(map(self.labels.in_sentence, names))

    def gap_sentence(self) -> str:
        """Say what the best case may cost, what it is thought to cost, and the gap."""
        best = self.best
        start = f"{capitalised(self.where(best))}, {self.subject(best)}"
        if len(self.priced) > 1:
            start += f" {'comes closest' if best[GAP] > 0 else 'does best'}: it"
        end = f"a gap of {best[GAP]:,.1f} €/MWh"
        if best[GAP] <= 0:
            end = f"a margin of {-best[GAP]:z,.1f} €/MWh{self._reach(best)}"
        return (
            f"{start} breaks even at {best[ALLOWED]:z,.1f} €/MWh ({best[BREAK_EVEN]:z.2f} M€/MW "
            f"with all O&M) and is thought to cost {best[COST]:,.1f} €/MWh, {end}."
        )

    def _reach(self, best: Point) -> str:
        further = self.curve_of(best).iloc[1:].dropna(subset=GAP)
        if len(lost := further[further[GAP] > 0]):
            return f" that is gone {self.where(dict(lost.iloc[0]))}"
        if further.empty:
            return ""
        return f", and it still competes {self.where(dict(further.iloc[-1]))}"

    def table(self) -> pd.DataFrame:
        """Tabulate every point or, to keep it short, each case's ends or only its lowest point."""
        asked = self.points.dropna(subset=["target_share", BREAK_EVEN])
        highest = asked.drop_duplicates("case", keep="last")
        lowest = self.lowest if len(self.lowest) else self.points.drop_duplicates("case")
        choices = [self.points, self.points.loc[lowest.index.union(highest.index)], lowest]
        rows = next((rows for rows in choices if len(rows) <= _MOST_ROWS), lowest)
        rows = rows.assign(case=[self.name(row) for row in rows.to_dict("records")])
        columns: Columns = {
            "case": ("", ""),
            self.scale.column: ("share" if self.scale is BY_SHARE else "new AWE", self.scale.rough),
            BREAK_EVEN: ("break-even M€/MW", ".2f"),
            "msv_meur_per_mw": ("MSV M€/MW", ".2f"),
            ALLOWED: ("may cost €/MWh", ",.1f"),
            COST: ("thought to cost", ",.1f"),
            GAP: ("gap", "+,.1f"),
            "status": ("status", ""),
        }
        if self.scale is not BY_SHARE:  # at a capacity, the MSV is the break-even cost
            del columns["msv_meur_per_mw"]
        return rounded(rows, {key: columns[key] for key in columns if rows[key].notna().any()})

    def gap_chart(self) -> Chart:
        """Draw what each case may cost beside what it is thought to cost."""
        rows = self.lowest
        if len(rows) > _MOST_BARS:
            rows = rows.loc[rows[GAP].sort_values(kind="stable").index[:_MOST_BARS].sort_values()]
        names = self.names_with_amounts(rows)
        gaps = [
            ""
            if pd.isna(gap)
            else f"{cost:,.1f} ({'gap' if gap > 0 else 'margin'} {abs(gap):,.1f})"
            for cost, gap in zip(rows[COST], rows[GAP], strict=True)
        ]
        figure = bar_figure("Cost of energy (€/MWh)", 2 * len(rows), rows[[ALLOWED, COST]], 0.42)
        texts = [number(value, ",.1f") for value in rows[ALLOWED]]
        add_bars(figure, "May cost (break-even)", names, rows[ALLOWED], texts, MAY_COST_COLOUR)
        add_bars(figure, "Is thought to cost", names, rows[COST], gaps, COSTS_COLOUR)
        caption = (
            f"What airborne wind may cost{self.common_place(rows)}, and what it is thought to cost"
            f"{self.selection(rows)}. Each figure is rounded on its own."
        )
        return Chart("verdict", caption, figure, data=self.data(rows))

    def names_with_amounts(self, rows: pd.DataFrame) -> list[str]:
        return [
            self.name(row) + ("" if self.common_place(rows) else f", {self.where(row)}")
            for row in rows.to_dict("records")
        ]

    def common_place(self, rows: pd.DataFrame) -> str:
        place, *others = {self.where(row) for row in rows.to_dict("records")}
        return "" if others else f" {place}"

    def selection(self, rows: pd.DataFrame) -> str:
        cut = len(rows) < len(self.lowest)
        return f", in the best {len(rows)} of {len(self.lowest)} cases" if cut else ""

    def data(self, rows: pd.DataFrame) -> pd.DataFrame:
        return rows[[*_case_keys(rows), self.scale.column, BREAK_EVEN, ALLOWED, COST, GAP]]

    def value_chart(self, beside: dict[str, tuple[float, float]]) -> Chart:
        """Draw the break-even costs, and other costs `beside` them as their lowest and highest."""
        rows = self.lowest
        if len(rows) == 1:
            rows = self.curve_of(self.best).dropna(subset="target_share").iloc[-1:]
            rows = self.points.loc[self.lowest.index.union(rows.index)]
        rows = rows.loc[rows[BREAK_EVEN].nlargest(_MOST_BARS).index.sort_values()]
        others = pd.DataFrame(beside, ["low", "high"]).T
        values = pd.concat([rows[BREAK_EVEN], others["high"]]).to_frame()
        figure = bar_figure("Cost with all O&M (M€/MW)", 1.6 * len(values), values, 0.25)
        names, texts = self.names_with_amounts(rows), rows[BREAK_EVEN].map("{:z.2f}".format)
        add_bars(figure, "May cost (break-even)", names, rows[BREAK_EVEN], texts, MAY_COST_COLOUR)
        if beside:
            starts = others["low"].where(others["low"] < others["high"], 0)
            spans = [
                " to ".join(dict.fromkeys(map("{:.2f}".format, ends))) for ends in beside.values()
            ]
            lengths = others["high"] - starts
            add_bars(figure, "Costs", list(beside), lengths, spans, COSTS_COLOUR, starts.tolist())
        figure.update_layout(barmode="overlay", showlegend=bool(beside))
        caption = (
            f"The break-even cost of airborne wind{self.common_place(rows)}{self.selection(rows)}"
            f"{', beside other costs on the same scale' if beside else ''}."
        )
        return Chart("verdict", caption, figure)


def _case_keys(table: pd.DataFrame) -> list[str]:
    return [key for key in ("run", "technology", "period") if key in table]


def bar_figure(title: str, bars: float, values: pd.DataFrame, room: float) -> go.Figure:
    """Make an empty figure of lying bars, with `room` for their texts as a part of their span."""
    figure = blank_figure(title, "", min(round(110 + 28 * bars), 350))
    low, high = min(values.min(axis=None), 0), max(values.max(axis=None), 0)
    margin = room * (high - low) or 1
    figure.update_xaxes(range=[low and low - margin / 2, high + margin], zeroline=True)
    figure.update_layout(bargap=0.25)
    return figure.update_yaxes(
        type="category", autorange="reversed", showgrid=False, zeroline=False, ticklen=4
    )


def add_bars(
    figure: go.Figure,
    series: str,
    names: list[str],
    lengths: pd.Series,
    texts: Any,
    colour: str,
    starts: list[float] | None = None,
) -> None:
    figure.add_bar(
        name=series,
        y=["<br>".join(map(plain, wrap(name, _LONGEST_LINE))) for name in names],
        x=lengths.tolist(),
        base=starts,
        orientation="h",
        marker_color=colour,
        text=list(texts),
        textposition="outside",
        constraintext="none",
        cliponaxis=False,
        hoverinfo="skip",
    )
