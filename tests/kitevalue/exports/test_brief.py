"""The brief and the workbook's summary, against the CSV files and beside the page."""

import re
import zipfile
from html.parser import HTMLParser
from pathlib import Path

import docx
import openpyxl
import pandas as pd
import pytest
from examples import SCENARIO, write_scenario
from openpyxl.utils.escape import unescape

import kitevalue
from kitevalue import InputError
from tests.networks import LAND, sector_network, write_case

pytestmark = pytest.mark.slow

HERE = Path(__file__).parents[1]
TITLE, LABEL, ASSUMPTION = "=1+1 <script>\a", "=2+2 <script>&amp;\x1b", "@SUM(1) </w:t>\x00 _x0041_"
RUN = "=3+3<script>"
BREAK_EVEN, ALLOWED = "break_even_meur_per_mw", "allowed_lcoe_eur_per_mwh"
COST, GAP = "break_even_lcoe_eur_per_mwh", "break_even_gap_eur_per_mwh"
# Each number's heading in the brief and in the workbook, and how the brief rounds it.
HEADINGS = {
    BREAK_EVEN: ("break-even M€/MW", "Break-even cost\n(M€/MW)", "z.2f"),
    ALLOWED: ("may cost €/MWh", "May cost\n(€/MWh)", "z,.1f"),
    COST: ("thought to cost €/MWh", "Is thought to cost\n(€/MWh)", ",.1f"),
    GAP: ("gap €/MWh", "Gap\n(€/MWh)", "+,.1f"),
}
KINDS = ["year", "pathway", "network", "comparison"]


@pytest.fixture(scope="module")
def folders(tmp_path_factory):
    folder = tmp_path_factory.mktemp("briefs")
    scenario = write_scenario(folder)
    shared = {"title": TITLE, "assumptions": [ASSUMPTION], "technologies.kite.label": LABEL}
    shared["technologies.kite.capex_eur_per_kw"] = 900
    pathway = {"pathway": {"periods": [2030, 2040], "end_year": 2050}}
    pathway |= {"study.awe_capacities_mw": [0, 400], "time.step_hours": 12}
    cases = {
        "year": (
            scenario,
            {"time.step_hours": 12, "technologies.pv": {"base": "technology-data-2030"}},
        ),
        "pathway": (scenario, pathway),
        "network": (write_case(folder, sector_network(), shares_land_with=LAND), {}),
    }
    for kind, (source, changes) in cases.items():
        kitevalue.run(source, folder / kind, overrides=shared | changes, workers=1, progress=False)
    kitevalue.compare(
        [folder / "year", folder / "network"], folder / "comparison", names=[RUN, "b"]
    )
    for kind in KINDS:
        for format in ("docx", "excel"):
            kitevalue.export(folder / kind, format)
    return {kind: folder / kind for kind in KINDS}


def points_of(folders, kind):
    """Read the break-even curve and the cost gap at each of its points from the CSV files."""
    points = pd.read_csv(folders[kind] / "break_even.csv")
    runs = ["year", "network"] if kind == "comparison" else [kind]
    gaps = pd.concat(pd.read_csv(folders[run] / "cost_gap.csv") for run in runs)
    return points.assign(**{column: gaps[column].to_numpy() for column in (COST, GAP)})


def brief_in(folder):
    return docx.Document(folder / "export/brief.docx")


def paragraphs_of(brief):
    return [paragraph.text.replace("\xa0", " ") for paragraph in brief.paragraphs]


def pictured(text):
    return re.sub("[\x00-\x1f]", lambda found: chr(0x2400 + ord(found[0])), text)


def text_of_page(folder):
    """Give the first screen's text, in which any tag would be missing."""
    html = (folder / "report.html").read_text(encoding="utf-8")
    parser, texts = HTMLParser(), []
    parser.handle_data = texts.append
    parser.feed(html[html.index('<section id="answer">') : html.index("<figure")])
    return "".join(texts)


def summary_tables(sheet):
    rows = list(sheet.values)
    for start, row in enumerate(rows):
        if row[0] in ("Design", "Run"):
            count = [line[0] for line in rows[start:]].index(None)
            yield pd.DataFrame(rows[start + 1 : start + count], columns=row)


@pytest.mark.parametrize("kind", KINDS)
def test_the_page_the_brief_and_the_workbook_have_the_numbers_of_the_csv_files(folders, kind):
    folder, points = folders[kind], points_of(folders, kind)
    brief = brief_in(folder)
    heading, *rows = ([cell.text for cell in row.cells] for row in brief.tables[0].rows)
    printed = pd.DataFrame(rows, columns=heading)
    workbook = openpyxl.load_workbook(folder / "export/results.xlsx")
    assert workbook.active.title == workbook.sheetnames[0] == "summary"
    lowest, whole = summary_tables(workbook.active)
    first = points[points["awe_capacity_mw"] == 0]
    for column, (in_brief, in_workbook, spec) in HEADINGS.items():
        assert printed[in_brief].tolist() == [format(value, spec) for value in points[column]]
        assert whole[in_workbook].tolist() == pytest.approx(points[column].tolist(), rel=1e-12)
        assert lowest[in_workbook].tolist() == pytest.approx(first[column].tolist(), rel=1e-12)

    best = first.loc[first[GAP].idxmin()]
    page, sentence = text_of_page(folder), unescape(workbook.active["A3"].value)
    for number in (
        f"{best[ALLOWED]:.1f} €/MWh",
        f"{best[BREAK_EVEN]:.2f} M€/MW",
        f"{best[COST]:.1f} €/MWh",
        f"{abs(best[GAP]):.1f} €/MWh",
    ):
        assert number in sentence
    assert sentence in page
    assert pictured(sentence) in paragraphs_of(brief)


@pytest.mark.parametrize("kind", KINDS)
def test_the_workbooks_charts_draw_its_cells(folders, kind):
    sheet = openpyxl.load_workbook(folders[kind] / "export/results.xlsx").active
    points, (bars, curves) = points_of(folders, kind), sheet._charts

    def values(source):
        cells = sheet[source.numRef.f.split("!")[1].replace("$", "")]
        return [row[0].value for row in cells] if isinstance(cells, tuple) else [cells.value]

    first = points[points["awe_capacity_mw"] == 0]
    for series, column in zip(bars.series, (ALLOWED, COST), strict=True):
        assert values(series.val) == pytest.approx(first[column].tolist())
    assert len(curves.series) == len(first)
    amount = "awe_capacity_mw" if kind in ("pathway", "network") else "share"
    for axis, column in (("xVal", amount), ("yVal", BREAK_EVEN)):
        drawn = [value for series in curves.series for value in values(getattr(series, axis))]
        assert drawn == pytest.approx(points[column].tolist())


@pytest.mark.parametrize("kind", KINDS)
def test_a_users_text_stays_text(folders, kind):
    folder, texts = folders[kind], [LABEL, RUN if kind == "comparison" else TITLE]
    workbook = openpyxl.load_workbook(folder / "export/results.xlsx")
    cells = [cell for sheet in workbook for row in sheet.rows for cell in row]
    assert {cell.data_type for cell in cells} == {"s", "n"}
    in_workbook = "\n".join(unescape(cell.value) for cell in cells if cell.data_type == "s")
    in_brief = "\n".join(paragraphs_of(brief_in(folder)))
    for text in texts:
        assert text in text_of_page(folder)
    for text in (*texts, ASSUMPTION):
        assert text in in_workbook
        assert pictured(text) in in_brief
    with zipfile.ZipFile(folder / "export/brief.docx") as package:
        assert not re.search(rb"<script|<w:fld|<w:instrText", package.read("word/document.xml"))


@pytest.mark.parametrize("kind", KINDS)
def test_a_brief_has_figures_and_every_warning_and_source(folders, kind):
    brief, folder = brief_in(folders[kind]), folders[kind]
    paragraphs = paragraphs_of(brief)
    captions = [text for text in paragraphs if text.startswith("Figure ")]
    assert len(captions) == len(brief.inline_shapes) >= (3 if kind == "network" else 2)
    warnings = pd.read_excel(folder / "export/results.xlsx", "warnings", engine="openpyxl")[
        "warning"
    ]
    assert len(warnings)
    name = "'kite'" if kind == "comparison" else LABEL
    labelled = (unescape(text).replace("'kite'", name) for text in warnings)
    assert set(map(pictured, labelled)) <= set(paragraphs)
    if kind in ("year", "comparison"):
        sources = kitevalue.open_results(folders["year"]).manifest["cost_set"]["sources"].values()
        assert sources
        assert all(source[1:] in "\n".join(paragraphs) for source in sources)


@pytest.mark.parametrize(
    ("text", "changes"),
    [
        (
            SCENARIO.replace(", kite: {file: series.csv, column: awe1}", ""),
            {"technologies.kite": None},
        ),
        (SCENARIO, {"study.awe_shares": [0.1, 2], "technologies.kite.density_mw_per_km2": 0.1}),
    ],
    ids=["without AWE", "without a cost, and beyond the land"],
)
def test_runs_with_less_to_say(text, changes, tmp_path):
    results = kitevalue.run(
        write_scenario(tmp_path, text),
        overrides=changes | {"time.step_hours": 12},
        workers=1,
        progress=False,
    )
    (brief,), (workbook,) = (
        kitevalue.export(results, format, tmp_path).files for format in ("docx", "excel")
    )
    sheet = openpyxl.load_workbook(workbook).active
    assert sheet["A2"].value == paragraphs_of(docx.Document(brief))[1]
    costs = results.break_even[BREAK_EVEN].dropna().tolist()
    shown = [table[HEADINGS[BREAK_EVEN][1]].tolist() for table in summary_tables(sheet)]
    assert shown == ([pytest.approx(costs[:1]), pytest.approx(costs)] if costs else [])


def test_what_the_first_release_stored_gives_a_brief(tmp_path):
    folder = HERE / "format_1/results"
    (path,) = kitevalue.export(folder, "docx", tmp_path / "mine.docx").files
    first = pd.read_csv(folder / "break_even.csv")[BREAK_EVEN][0]
    assert f"{first:.2f} M€/MW" in paragraphs_of(docx.Document(path))[2]


def test_an_edited_brief_is_never_replaced_and_other_requests_are_refused(folders, tmp_path):
    (path := tmp_path / "brief.docx").write_bytes(b"edited")
    with pytest.raises(InputError, match="changed since"):
        kitevalue.export(folders["comparison"], "docx", path)
    assert path.read_bytes() == b"edited"
    with pytest.raises(InputError, match=r"written as \.docx"):
        kitevalue.export(folders["year"], "docx", tmp_path / "brief.doc")
    with pytest.raises(InputError, match="try docx, excel, svg or png"):
        kitevalue.export(folders["comparison"], "lp", tmp_path)
    with pytest.raises(InputError, match="try svg or png"):
        kitevalue.export(HERE / "farm_format_1/results", "docx", tmp_path)
