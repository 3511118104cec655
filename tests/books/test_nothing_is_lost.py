"""What publishing results does to a planner's file, as other libraries see it."""

import re
import shutil
from dataclasses import replace
from pathlib import Path

import openpyxl
import pytest
import xlsxwriter
from pytest import approx

from lbq_xl.books.file import FileBook
from lbq_xl.books.publishing import our_sheets, set_status
from lbq_xl.sheets.page import Block, Formula
from tests.books.planners_workbook import parts_of, planners_workbook, png, rewrite
from tests.books.written_files import solve, type_into, values
from tests.libreoffice.office import recalculated
from tests.sheets.report.plans import CONTEXT, long_line, small_line, solved

pytestmark = pytest.mark.filterwarnings("ignore:.*extension is not supported")

TEMPLATE = Path(__file__).parents[2] / "workbook_template.xlsm"
REWRITTEN = {"[Content_Types].xml", "xl/workbook.xml", "xl/_rels/workbook.xml.rels", "xl/styles.xml"}


@pytest.fixture
def path(tmp_path):
    return planners_workbook(tmp_path / "line.xlsx")


def test_the_planners_sheets_charts_images_boxes_and_comments_come_out_byte_for_byte(path):
    before = parts_of(path)
    solve(path)
    solve(path)
    after = parts_of(path)
    assert {"xl/comments1.xml", "xl/media/image1.png", "xl/charts/chart2.xml", "xl/tables/table1.xml"} <= set(before)
    assert [name for name in before if name not in REWRITTEN and after.get(name) != before[name]] == []


def test_names_styles_hidden_sheets_and_cached_values_survive(path):
    solve(path)
    book = values(path)
    assert book["Mine"]["B1"].value == 12
    assert book.defined_names["my_rate"].attr_text == "'Mine'!$A$1"
    assert book["Mine"].print_area == "'Mine'!$A$1:$H$20"
    assert book["Private"].sheet_state == "hidden"
    assert book.sheetnames[:4] == ["Mine", "My chart", "Private", "Summary"]


def test_macros_buttons_and_code_names_survive(tmp_path):
    path = shutil.copyfile(TEMPLATE, tmp_path / "line.xlsm")
    before, sheets = parts_of(path), values(path)
    solve(path)
    with FileBook(path) as book:
        set_status(book, "=Solved.")
        book.save()
    after = parts_of(path)
    kept = [name for name in before if re.search("vbaProject|vmlDrawing|ctrlProp", name)]
    assert "xl/vbaProject.bin" in kept
    assert all(after[name] == before[name] for name in kept)
    assert b"macroEnabled" in after["[Content_Types].xml"]
    assert b"legacyDrawing" in after["xl/worksheets/sheet1.xml"]
    book = values(path)
    assert [book[s.title].sheet_properties.codeName for s in sheets] == [s.sheet_properties.codeName for s in sheets]
    assert "=Solved." in [cell.value for row in book["Start"] for cell in row]


def test_formulas_at_result_sheets_survive_and_refresh(path, tmp_path):
    solve(path, solved(*long_line(9)))
    type_into(path, "Mine", (5, 1), Formula("'Cost breakdown'!$B$12", 1.0))
    type_into(path, "Mine", (6, 1), Formula("SUM(Stations!E5:E99)*2", 1.0))
    solve(path)
    assert openpyxl.load_workbook(path)["Mine"]["A6"].value == "=SUM(Stations!E5:E99)*2"
    assert values(path)["Mine"]["A5"].value == approx(23.7)
    assert openpyxl.load_workbook(path).calculation.fullCalcOnLoad
    assert values(path)["Mine"]["A6"].value is None  # or LibreOffice would show the old one
    assert values(recalculated([path], tmp_path)[0])["Mine"]["A6"].value == 30  # loads of 9 and 6


def test_no_formula_keeps_a_value_from_earlier_results_and_the_others_keep_theirs(path):
    solve(path, solved(*long_line(9)))
    depends = {
        (1, 5): "E2+1",
        (2, 5): "SUM(E3:F4)",
        (3, 5): "ROUND(unit_cost,0)",
        (4, 5): "COUNTIF(Assignments!C:C,1)",
        (5, 5): "SUM(Private!$2:$2)",
    }
    stands_alone = {(6, 5): "SUM(E7:E9,F1:F5)+my_rate", (7, 5): 'LEN("Summary!A8")+LOG10(A1)'}
    with FileBook(path) as book:
        book.define("unit_cost", "Summary!$A$8")
        book.edit("Private", [Block((2, 1), [[Formula("Mine!E1*2", 99.0)]])])
        book.edit("Mine", [Block(at, [[Formula(text, 99.0)]]) for at, text in (depends | stands_alone).items()])
        book.save()
    solve(path)
    assert [cell.value for cell in values(path)["Mine"]["E"][:7]] == [None] * 5 + [99, 99]
    assert [cell.value for cell in openpyxl.load_workbook(path)["Mine"]["E"][:5]] == [f"={f}" for f in depends.values()]


def test_after_another_program_saved_the_file_our_sheets_and_charts_are_still_known(path, tmp_path):
    solve(path)
    (saved,) = recalculated([path], tmp_path)
    sheets, charts = values(saved).sheetnames, sum("charts/chart" in name for name in parts_of(saved))
    solve(saved)
    assert values(saved).sheetnames == sheets
    assert sum("charts/chart" in name for name in parts_of(saved)) == charts


@pytest.mark.parametrize("own", ["Summary", "SUMMARY", "summary ", "Stations"])
def test_a_planners_sheet_with_one_of_our_names_is_never_overwritten(tmp_path, own):
    path = planners_workbook(tmp_path / "line.xlsx", own_sheet=own)
    before = parts_of(path)["xl/worksheets/sheet1.xml"]
    solve(path)
    solve(path)
    page = own.strip().capitalize()
    assert parts_of(path)["xl/worksheets/sheet1.xml"] == before
    assert [name for name in values(path).sheetnames if "LBQ" in name] == [f"{page} (LBQ)"]
    if page == "Stations":
        assert sum(b"'Stations (LBQ)'!$B$5:$B$6" in xml for xml in parts_of(path).values()) == 2


def test_a_result_sheet_that_was_renamed_to_keep_it_is_left_alone(path):
    solve(path)
    parts = parts_of(path)
    parts["xl/workbook.xml"] = parts["xl/workbook.xml"].replace(b"Summary", b"March")  # as Excel renames
    rewrite(path, parts)
    solve(path, solved(small_line(station_cost=20)))
    assert [values(path)[sheet]["A8"].value for sheet in ("March", "Summary")] == approx([23.7, 43.7])


def test_a_sheet_stays_ours_when_its_first_row_is_deleted(path):
    solve(path)
    with FileBook(path) as book:
        book.define("lbq_page_summary", "Summary!#REF!")
        assert our_sheets(book)["Summary"] == "Summary"


def test_a_planners_own_shape_on_a_result_sheet_stays(path):
    solve(path)
    parts = parts_of(path)
    (drawing,) = (name for name, xml in parts.items() if b'name="LBQ Picture"' in xml)
    parts[drawing] = parts[drawing].replace(b'name="LBQ Picture"', b'name="Our logo"')
    parts["xl/media/image2.png"] = png("green")
    rewrite(path, parts)
    solve(path)
    assert re.findall(rb'<xdr:cNvPr id="(\d)" name="([^"]*)"', parts_of(path)[drawing]) == [
        (b"2", b"Our logo"),
        (b"3", b"LBQ Picture"),
    ]


def test_repeated_solves_do_not_grow_the_file(path):
    solve(path)
    solve(path)
    first = parts_of(path)
    for version in ("9.1", "9.2", "9.9"):
        solve(path, context=replace(CONTEXT, version=version))
    assert parts_of(path) == first


def test_a_smaller_second_solve_leaves_nothing_of_the_first(path, tmp_path):
    solve(path, solved(*long_line(60, words=20), gap=0.1))
    solve(path)
    fresh = planners_workbook(tmp_path / "fresh.xlsx")
    solve(fresh)

    def looks(sheet):
        cells = [(cell.coordinate, cell.value, cell.number_format) for row in sheet for cell in row]
        return cells, set(sheet.merged_cells.ranges), {n: row.height for n, row in sheet.row_dimensions.items()}

    used = values(path)
    assert used["Defects"].max_row == 2  # only the longer line needed it
    del used["Defects"]
    assert [looks(sheet) for sheet in used.worksheets] == [looks(sheet) for sheet in values(fresh).worksheets]
    assert not any(b"OP 1" in xml for xml in parts_of(path).values())


def test_a_program_that_renames_every_shape_leaves_no_old_chart_under_the_new(path):
    solve(path)
    book = openpyxl.load_workbook(path)
    own = openpyxl.chart.BarChart()
    own.title = "Station loads"
    book["Stations"].add_chart(own, "K30")
    book.save(path)
    solve(path)
    book = values(path)
    assert [len(book[sheet]._charts) for sheet in ("Summary", "Stations", "Cost breakdown")] == [2, 2, 1]
    assert len(book["Line"]._images) == 1


def test_check_boxes_and_the_workbooks_settings_survive(tmp_path):
    path = tmp_path / "line.xlsx"
    with xlsxwriter.Workbook(path) as book:
        book.add_worksheet("Mine").insert_checkbox("A1", True)
        book.read_only_recommended()
        book.set_calc_mode("manual")
    before = parts_of(path)
    solve(path)
    after = parts_of(path)
    for part, pattern in (
        ("xl/styles.xml", rb"<xf [^>]*><extLst>.*?</xf>"),
        ("xl/workbook.xml", rb"<fileSharing[^>]*>"),
        ("xl/workbook.xml", rb"<calcPr[^>]*>"),
    ):
        assert re.search(pattern, before[part])[0] in after[part]


def test_an_edit_changes_nothing_of_a_sheet_but_its_cells(path):
    parts = parts_of(path)
    sheet = "xl/worksheets/sheet1.xml"
    shows_nothing = b'<c r="C1" t="str"><f>Z9&amp;Z9</f><v></v></c></row>'  # as Excel saves it
    parts[sheet] = parts[sheet].replace(b"</row>", shows_nothing, 1)
    rewrite(path, parts)
    type_into(path, "Mine", (9, 20), "typed")
    assert parts_of(path)[sheet].partition(b"</sheetData>")[2] == parts[sheet].partition(b"</sheetData>")[2]
    assert shows_nothing in parts_of(path)[sheet]
    mine = openpyxl.load_workbook(path, data_only=True, read_only=True)["Mine"]
    rows = list(mine.values)
    assert (rows[0][1], rows[1][1], rows[2][0], rows[8][19]) == (12, "bold and plain", "my note", "typed")


def test_a_planners_paper_size_and_footer_on_a_result_sheet_stay(path):
    solve(path)
    book = openpyxl.load_workbook(path)
    book["Summary"].page_setup.paperSize = 1
    book["Summary"].oddFooter.left.text = "Confidential"
    book.save(path)
    solve(path)
    sheet = values(path)["Summary"]
    assert (sheet.page_setup.paperSize, sheet.oddFooter.left.text) == (1, "Confidential")


@pytest.mark.parametrize(
    ("sheet", "before", "after", "headers"),
    [
        ("Assignments", "A4:I15", "A4:I8", {"A4": "Station", "I4": "Operator"}),
        ("Inspections", "A10:G19", "A9:G12", {"A9": "Task", "G9": "Cost of escapes"}),
    ],
)
def test_a_table_that_the_planner_made_of_results_follows_their_rows(path, sheet, before, after, headers):
    solve(path, solved(*long_line(9)))
    book = openpyxl.load_workbook(path)
    book["Assignments"]["I4"] = "Operator"
    book[sheet].add_table(openpyxl.worksheet.table.Table(displayName="Work", ref=before))
    book.save(path)
    solve(path)
    solved_sheet = values(path)[sheet]
    assert (solved_sheet.tables["Work"].ref, solved_sheet.tables["Work"].autoFilter.ref) == (after, after)
    assert {cell: solved_sheet[cell].value for cell in headers} == headers
