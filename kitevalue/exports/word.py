"""A brief as a Word document. All formatting is in styles, so that a house style can replace it."""

import re
from collections.abc import Iterable
from datetime import UTC, datetime
from io import BytesIO
from pathlib import Path
from typing import Any

import docx
import numpy as np
import pandas as pd
from docx.enum.style import WD_STYLE_TYPE
from docx.enum.text import WD_ALIGN_PARAGRAPH, WD_TAB_ALIGNMENT
from docx.oxml import parse_xml
from docx.oxml.ns import nsdecls, qn
from docx.shared import Cm, Pt, RGBColor

from kitevalue.exports.figures import picture
from kitevalue.report.brief import Brief
from kitevalue.report.page import Chart, Section
from kitevalue.report.tables import narrowed
from kitevalue.runtime.notes import Notes

_ACCENT, _SOFT, _INK = "1B3A57", "555555", "222222"
_FONT = "Calibri"
_PAGE_CM, _MARGIN_CM, _TEXT_CM = (21, 29.7), 2.25, 16.5  # A4; the figures are as wide as the text
_VERDICT_PIXELS, _MAP_PIXELS, _CHART_PIXELS = 400, 500, 310  # the most height on a screen
_LONGEST_PROPERTY = 255
_MOST_ROWS_KEPT_TOGETHER = 16
_LETTER_CM, _CELL_MARGINS_CM, _MOST_LETTERS = 0.155, 0.28, 45
# Each style's size in points, its colour, whether it is bold, and the space above and below it.
_STYLES = {
    "Normal": (10, _INK, False, 0, 5),
    "Title": (24, _ACCENT, True, 0, 10),
    "Subtitle": (13, _SOFT, False, 0, 2),
    "Verdict": (12, _INK, True, 0, 6),
    "Heading 1": (15, _ACCENT, True, 16, 4),
    "Heading 2": (11.5, _ACCENT, True, 10, 2),
    "Caption": (9, _SOFT, False, 2, 8),
    "Note": (9, _SOFT, False, 4, 6),
    "List Bullet": (8.5, _INK, False, 0, 1),
    "Table Text": (8.5, _INK, False, 1.5, 1.5),
    "Table Heading": (8.5, _ACCENT, True, 1.5, 1.5),
    "Footer": (8, _SOFT, False, 0, 0),
}
_TABLE_STYLE = f"""<w:style {nsdecls("w")} w:type="table" w:customStyle="1" w:styleId="BriefTable">
<w:name w:val="Brief Table"/><w:basedOn w:val="TableNormal"/>
<w:tblPr><w:tblBorders>
<w:bottom w:val="single" w:sz="4" w:color="BBBBBB"/>
<w:insideH w:val="single" w:sz="4" w:color="DDDDDD"/>
</w:tblBorders>
<w:tblCellMar><w:left w:w="70" w:type="dxa"/><w:right w:w="70" w:type="dxa"/></w:tblCellMar>
</w:tblPr>
<w:tblStylePr w:type="firstRow"><w:tcPr>
<w:tcBorders><w:bottom w:val="single" w:sz="8" w:color="{_ACCENT}"/></w:tcBorders>
<w:shd w:val="clear" w:color="auto" w:fill="F3F6F9"/><w:vAlign w:val="bottom"/>
</w:tcPr></w:tblStylePr></w:style>"""
_NOT_IN_XML = re.compile(r"[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
_BEFORE_A_UNIT = re.compile(r"(?<=\d) (?=%|M?€|[kMGT]Wh?\b)")


def write_brief(brief: Brief, notes: Notes, path: Path) -> None:
    writer, opening = _Writer(notes), brief.opening
    verdict = opening.verdict
    assert verdict is not None
    writer.describe(f"{opening.title}: {opening.subtitle}", brief.origin)
    writer.add(opening.subtitle, "Subtitle")
    writer.add(verdict.headline, "Title")
    for number, sentence in enumerate(verdict.sentences):
        writer.add(sentence, "Normal" if number else "Verdict")
    if verdict.chart:
        writer.add_chart(verdict.chart, _VERDICT_PIXELS)
    writer.add_table(verdict.table)

    if opening.answers:
        writer.add("Findings", "Heading 1")
    for topic, texts in opening.answers.items():
        writer.add(topic, "Heading 2")
        writer.add_each(texts, "Normal")
    writer.add_chapter("The main figures", brief.figures)
    if opening.warnings:
        writer.add("Warnings", "Heading 1")
        writer.add_each(opening.warnings, "List Bullet")
    writer.add_chapter("Assumptions and sources", brief.annex)
    writer.document.save(content := BytesIO())
    path.write_bytes(content.getvalue())


def _legible(text: str) -> str:
    """Show a control character, which XML cannot hold, as Unicode's picture of it."""
    return _NOT_IN_XML.sub(
        lambda found: chr(0x2400 + ord(found[0])) if found[0] < " " else "\ufffd", text
    )


class _Writer:
    def __init__(self, notes: Notes) -> None:
        self.document: Any = docx.Document()
        self._notes, self._figures = notes, 0
        page = self.document.sections[0]
        page.page_width, page.page_height = map(Cm, _PAGE_CM)
        page.left_margin = page.right_margin = page.top_margin = page.bottom_margin = Cm(_MARGIN_CM)
        _set_styles(self.document.styles)
        # Or else Word would open it in the compatibility mode of an old release.
        for mode in self.document.settings.element.xpath("//*[@w:name='compatibilityMode']"):
            mode.set(qn("w:val"), "15")

    def describe(self, title: str, origin: str) -> None:
        """Set the file's properties, and a footer with the page's number."""
        properties = self.document.core_properties
        properties.title, properties.comments = _legible(title)[:_LONGEST_PROPERTY], origin
        properties.author = properties.last_modified_by = ""
        properties.created = properties.modified = datetime.now(UTC)
        footer = self.document.sections[0].footer.paragraphs[0]
        footer.text = _legible(f"{origin}\t")
        field = f'<w:fldSimple {nsdecls("w")} w:instr="PAGE"><w:r><w:t>1</w:t></w:r></w:fldSimple>'
        footer._p.append(parse_xml(field))

    def add(self, text: str, style: str) -> Any:
        return self.document.add_paragraph(_BEFORE_A_UNIT.sub("\xa0", _legible(text)), style)

    def add_each(self, texts: Iterable[str], style: str) -> None:
        for text in filter(None, texts):
            self.add(text, style)

    def add_chapter(self, heading: str, sections: list[Section]) -> None:
        if sections:
            self.add(heading, "Heading 1")
        for section in sections:
            self.add(section.heading, "Heading 2")
            if section.finding:
                finding = self.add(section.finding, "Normal")
                finding.paragraph_format.keep_with_next = bool(section.tables or section.items)
            self.add_each(section.items, "List Bullet")
            for chart in section.drawn:
                self.add_chart(
                    chart, _MAP_PIXELS if chart.figure.layout.yaxis.scaleanchor else _CHART_PIXELS
                )
            for table in section.tables:
                self.add_table(table, is_of_numbers=section.style == "numbers")
            self.add_each([section.note], "Note")

    def add_chart(self, chart: Chart, most_pixels: int) -> None:
        self._figures += 1
        paragraph = self.add("", "Normal")
        paragraph.paragraph_format.keep_with_next = True
        content = BytesIO(picture(chart, most_pixels, self._notes))
        shape = paragraph.add_run().add_picture(content, Cm(_TEXT_CM))
        shape._inline.docPr.set("descr", _legible(chart.caption))  # for screen readers
        self.add(f"Figure {self._figures}. {chart.caption}", "Caption")

    def add_table(self, frame: pd.DataFrame, is_of_numbers: bool = True) -> None:
        if frame.empty:
            return
        if caption := frame.attrs.get("caption"):
            self.add(caption, "Table Heading").paragraph_format.keep_with_next = True
        for part in narrowed(frame):
            texts = [list(map(str, row)) for row in (part.columns, *part.to_numpy())]
            self._add_cells(texts, is_of_numbers)
            self.add("", "Table Text")  # Word would join two tables that touch

    def _add_cells(self, texts: list[list[str]], is_of_numbers: bool) -> None:
        table = self.document.add_table(len(texts), len(texts[0]), "Brief Table")
        table.autofit, widths = False, _column_widths(texts)
        for column, width in zip(table.columns, widths, strict=True):
            column.width = width
        is_short = len(texts) <= _MOST_ROWS_KEPT_TOGETHER
        styles = [self.document.styles[name] for name in ("Table Heading", "Table Text")]
        for number, (row, line) in enumerate(zip(table.rows, texts, strict=True)):
            for flag in ("cantSplit",) if number else ("cantSplit", "tblHeader"):
                row._tr.get_or_add_trPr().append(parse_xml(f"<w:{flag} {nsdecls('w')}/>"))
            for place, (cell, text) in enumerate(zip(row.cells, line, strict=True)):
                cell.width, paragraph = widths[place], cell.paragraphs[0]
                paragraph.text, paragraph.style = _legible(text), styles[number > 0]
                paragraph.paragraph_format.keep_with_next = number < (
                    len(texts) - 1 if is_short else 2
                )
                if place and is_of_numbers:
                    paragraph.alignment = WD_ALIGN_PARAGRAPH.RIGHT


def _column_widths(texts: list[list[str]]) -> list[Cm]:
    """Give each column room for its longest word, and share the rest by its longest cell."""
    least, wanted = [], []
    for heading, *cells in zip(*texts, strict=True):
        words = [word for text in (heading, *cells) for word in text.split()]
        least.append(max(map(_width_cm, ["", *words])))
        wanted.append(max(least[-1], *map(_width_cm, cells)))
    missing = sum(wanted) - sum(least)
    part = float(np.clip((_TEXT_CM - sum(least)) / missing, 0, 1)) if missing else 0
    widths = np.array(least) + part * np.subtract(wanted, least)
    return [Cm(_TEXT_CM * width / widths.sum()) for width in widths]


def _width_cm(text: str) -> float:
    """Estimate the width of a cell with this text in one line."""
    letters = len(text) + 0.8 * sum(letter in "MWm&" for letter in text)
    return _CELL_MARGINS_CM + _LETTER_CM * min(letters, _MOST_LETTERS)


def _set_styles(styles: Any) -> None:
    for name, (size, colour, is_bold, above, below) in _STYLES.items():
        style = styles[name] if name in styles else styles.add_style(name, WD_STYLE_TYPE.PARAGRAPH)
        # The template's own fonts, rules and tabs would prevail over these settings.
        for part in style.element.xpath(
            "w:rPr | w:pPr/*[self::w:pBdr or self::w:tabs or self::w:contextualSpacing]"
        ):
            part.getparent().remove(part)
        font, spacing = style.font, style.paragraph_format
        font.name, font.size, font.bold = _FONT, Pt(size), is_bold
        font.color.rgb = RGBColor.from_string(colour)
        spacing.space_before, spacing.space_after, spacing.line_spacing = Pt(above), Pt(below), 1
    bullet = styles["List Bullet"].paragraph_format
    bullet.left_indent, bullet.first_line_indent = Cm(0.4), Cm(-0.4)
    bullet.tab_stops.add_tab_stop(Cm(0.4))
    styles["Footer"].paragraph_format.tab_stops.add_tab_stop(Cm(_TEXT_CM), WD_TAB_ALIGNMENT.RIGHT)
    styles.element.append(parse_xml(_TABLE_STYLE))
    for language in styles.element.xpath("w:docDefaults//w:lang"):
        language.set(qn("w:val"), "en-GB")
