"""The sheet on which a workbook opens: the verdict, its numbers with their units, and charts."""

import math
from itertools import cycle
from textwrap import wrap
from typing import Any

import pandas as pd
from openpyxl.chart import BarChart, Reference, ScatterChart, Series
from openpyxl.chart.data_source import AxDataSource, StrRef
from openpyxl.chart.label import DataLabelList
from openpyxl.chart.series import SeriesLabel
from openpyxl.chart.shapes import GraphicalProperties
from openpyxl.chart.title import title_maker
from openpyxl.drawing.line import LineProperties
from openpyxl.styles import Alignment, Border, Font, Side
from openpyxl.utils import get_column_letter
from openpyxl.worksheet.worksheet import Worksheet

from kitevalue.exports.excel.cells import ACCENT, put, put_heading
from kitevalue.report.amounts import BY_SHARE
from kitevalue.report.drawing import NEUTRAL
from kitevalue.report.page import Opening
from kitevalue.report.standing import (
    ALLOWED,
    BREAK_EVEN,
    COST,
    COSTS_COLOUR,
    GAP,
    MAY_COST_COLOUR,
    Standing,
)
from kitevalue.report.wording import counted

_MSV = "msv_meur_per_mw"
# Each column's heading, its unit and its number format.
_COLUMNS = {
    "name": ("Design", "", "General"),
    "awe_capacity_mw": ("New AWE", "MW", "#,##0"),
    "share": ("Share of demand", "%", "0.0%"),
    BREAK_EVEN: ("Break-even cost", "M€/MW", "0.00"),
    _MSV: ("MSV", "M€/MW", "0.00"),
    ALLOWED: ("May cost", "€/MWh", "#,##0.0"),
    COST: ("Is thought to cost", "€/MWh", "#,##0.0"),
    GAP: ("Gap", "€/MWh", "+#,##0.0;-#,##0.0;0.0"),
    "status": ("Status", "", "General"),
}
_NAME_LETTERS, _NUMBER_LETTERS, _CM_PER_LETTER = 34, 16, 0.195
_ROW_POINTS, _CM_PER_POINT = 15, 2.54 / 72
_LINE_COLOURS = [MAY_COST_COLOUR, *NEUTRAL, COSTS_COLOUR]
_MOST_BARS, _MOST_ROWS_ON_PAPER = 16, 100
_RULE = Border(bottom=Side("thin", color="DDDDDD"))


def fill_summary(sheet: Worksheet, opening: Opening, standing: Standing | None) -> None:
    verdict = opening.verdict
    assert verdict is not None
    summary = _Summary(sheet, _shown_columns(standing))
    summary.add_text(opening.subtitle, 12, colour="555555")
    summary.add_text(verdict.headline, 20, is_bold=True, colour=ACCENT)
    for number, sentence in enumerate(verdict.sentences):
        summary.add_text(sentence, is_bold=not number)
    if opening.warnings:
        count = counted(len(opening.warnings), "warning")
        summary.add_text(
            f"Before you quote a figure, read the {count} on the sheet 'warnings'.", colour="9A5B00"
        )
    if standing is None:
        return
    if len(standing.lowest):
        summary.add_heading("At the smallest amount of airborne wind energy (AWE) that was solved")
        summary.add_bars(standing)
    if len(standing.points) > len(standing.lowest):
        summary.add_heading("As more is built")
        summary.add_curves(standing)
    note = "The break-even cost must pay for capital and all operation and maintenance (O&M)."
    if _MSV in summary.columns:
        note += " The marginal system value (MSV) is at the share that was asked for."
    summary.add_text(note, 9, colour="555555")
    sheet.page_setup.fitToHeight = math.ceil(sheet.max_row / _MOST_ROWS_ON_PAPER)


def _shown_columns(standing: Standing | None) -> list[str]:
    if standing is None:
        return []
    points = standing.points
    empty = [key for key in _COLUMNS if key in points and points[key].isna().all()]
    if standing.scale is not BY_SHARE:  # at a capacity, the MSV is the break-even cost
        empty.append(_MSV)
    if (points["status"] == "ok").all():
        empty.append("status")
    return [key for key in _COLUMNS if key not in empty]


class _Summary:
    """Fills the sheet from the top down."""

    def __init__(self, sheet: Worksheet, columns: list[str]) -> None:
        self.columns, self._sheet, self._row = columns, sheet, 1
        self._span = max(len(columns), 7)
        self._letters = _NAME_LETTERS + (self._span - 1) * _NUMBER_LETTERS
        for column in range(1, self._span + 1):
            width = _NUMBER_LETTERS if column > 1 else _NAME_LETTERS
            sheet.column_dimensions[get_column_letter(column)].width = width
        sheet.sheet_view.showGridLines = False
        sheet.sheet_properties.pageSetUpPr.fitToPage = True
        sheet.page_setup.paperSize = sheet.PAPERSIZE_A4

    def add_text(
        self, text: str, size: float = 11, is_bold: bool = False, colour: str = "222222"
    ) -> None:
        """Write across the sheet. Excel does not fit a row's height to merged cells."""
        cell = put(self._sheet, self._row, 1, text)
        cell.font = Font(name="Calibri", size=size, bold=is_bold, color=colour)
        cell.alignment = Alignment(wrap_text=True, vertical="center")
        self._sheet.merge_cells(None, self._row, 1, self._row, self._span)
        self._fit_row(len(wrap(text, int(self._letters * 11 / size))), size)
        self._row += 1

    def add_heading(self, text: str) -> None:
        self._row += 1
        self.add_text(text, 13, is_bold=True, colour=ACCENT)

    def add_bars(self, standing: Standing) -> None:
        """Set what each case may cost beside what it is thought to cost, as the verdict does."""
        first = self._add_table(standing, standing.lowest)
        count = min(len(standing.lowest), _MOST_BARS)
        keys = [ALLOWED, COST] if len(standing.priced) else [BREAK_EVEN]
        chart = BarChart(barDir="bar", gapWidth=60)
        for key, colour in zip(keys, (MAY_COST_COLOUR, COSTS_COLOUR), strict=False):
            series = Series(self._cells(key, first, count), title=_COLUMNS[key][0])
            series.cat = AxDataSource(strRef=StrRef(str(self._cells("name", first, count))))
            series.graphicalProperties.solidFill, series.invertIfNegative = colour[1:], False
            series.dLbls = DataLabelList(showVal=True, numFmt=_COLUMNS[key][2], dLblPos="outEnd")
            for other in ("SerName", "CatName", "LegendKey", "Percent"):
                setattr(series.dLbls, f"show{other}", False)
            chart.series.append(series)
        chart.x_axis.scaling.orientation, chart.y_axis.crosses = "maxMin", "max"
        if (standing.lowest[keys].fillna(0) >= 0).all(axis=None):
            chart.y_axis.scaling.min = 0
        title = "Cost of energy" if len(standing.priced) else "Cost with all O&M"
        cut = f", in the first {count} rows" if count < len(standing.lowest) else ""
        self._add_chart(
            chart, f"{title} ({_COLUMNS[keys[0]][1]}){cut}", 4 + 0.55 * count * len(keys)
        )

    def add_curves(self, standing: Standing) -> None:
        """Draw each case's break-even curve, if they are few enough to tell apart."""
        points = standing.points.sort_values("case", kind="stable")
        row, counts = self._add_table(standing, points), points.groupby("case").size()
        if standing.valued.empty or len(counts) > len(_LINE_COLOURS):
            return
        chart = ScatterChart(scatterStyle="lineMarker")
        for (case, count), colour in zip(counts.items(), cycle(_LINE_COLOURS)):
            # The points without a value would be drawn at zero.
            is_valued = points.loc[points["case"] == case, BREAK_EVEN].notna()
            if is_valued.any():
                span = row + int(is_valued.argmax()), int(is_valued.sum())
                series = Series(
                    *(self._cells(key, *span) for key in (BREAK_EVEN, standing.scale.column))
                )
                series.tx = SeriesLabel(strRef=StrRef(str(self._cells("name", row, 1))))
                series.smooth, series.marker.symbol = False, "circle"
                series.graphicalProperties.line.solidFill = colour[1:]
                series.marker.graphicalProperties = _filled(colour[1:])
                chart.series.append(series)
            row += count
        heading, unit, chart.x_axis.number_format = _COLUMNS[standing.scale.column]
        chart.x_axis.title, chart.x_axis.majorGridlines = _title(f"{heading} ({unit})"), None
        chart.x_axis.scaling.min = 0
        if (standing.valued[BREAK_EVEN] >= 0).all():
            chart.y_axis.scaling.min = 0
        self._add_chart(chart, "Break-even cost (M€/MW)", 8.5)

    def _add_table(self, standing: Standing, points: pd.DataFrame) -> int:
        """Write a row for each point, unrounded, and give the number of the first."""
        for column, key in enumerate(self.columns, 1):
            heading, unit, _ = _COLUMNS[key]
            heading = "Run" if key == "name" and "run" in points else heading
            cell = put_heading(
                self._sheet, self._row, column, f"{heading}\n({unit})" if unit else heading
            )
            cell.alignment = Alignment("right" if column > 1 else "left", "bottom", wrap_text=True)
        self._fit_row(3)
        first = self._row = self._row + 1
        for point in points.to_dict("records"):
            point["name"] = standing.name(point)
            for column, key in enumerate(self.columns, 1):
                cell = put(self._sheet, self._row, column, point[key])
                cell.number_format, cell.border = _COLUMNS[key][2], _RULE
                cell.alignment = Alignment(
                    "right" if column > 1 else "left", "top", wrap_text=column == 1
                )
            self._row += 1
        self._row += 1
        return first

    def _add_chart(self, chart: Any, y_title: str, height_cm: float) -> None:
        chart.y_axis.title = _title(y_title)
        chart.y_axis.majorGridlines.spPr = GraphicalProperties(
            ln=LineProperties(solidFill="E8E8E8")
        )
        chart.x_axis.delete = chart.y_axis.delete = False
        chart.x_axis.tickLblPos = "low"  # clear of negative values
        chart.legend.position, chart.legend.overlay = "t", False
        chart.roundedCorners, chart.varyColors = False, False
        chart.width, chart.height = _CM_PER_LETTER * self._letters, height_cm
        self._sheet.add_chart(chart, f"A{self._row}")
        for _ in range(round(height_cm / _CM_PER_POINT / _ROW_POINTS) + 1):
            self._sheet.row_dimensions[self._row].height = _ROW_POINTS
            self._row += 1

    def _cells(self, key: str, first_row: int, count: int) -> Reference:
        column = self.columns.index(key) + 1
        return Reference(self._sheet, column, first_row, column, first_row + count - 1)

    def _fit_row(self, lines: int, size: float = 11) -> None:
        self._sheet.row_dimensions[self._row].height = 1.35 * size * max(lines, 1) + 5


def _filled(colour: str) -> GraphicalProperties:
    return GraphicalProperties(solidFill=colour, ln=LineProperties(solidFill=colour))


def _title(text: str) -> Any:
    title = title_maker(text)
    title.overlay = False  # or Excel lays it over the axis
    return title
