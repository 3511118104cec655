"""A workbook file as a Book: what it writes, and into files of which makers."""

import re
from pathlib import Path
from xml.etree import ElementTree

import openpyxl
import pytest
import xlsxwriter
from pytest import approx

from lbq_xl.books.file import FileBook
from lbq_xl.books.publishing import publish
from lbq_xl.books.xlsx.formatting import set_up
from lbq_xl.line.problems import FileError, InputError
from lbq_xl.sheets.grid import Uncalculated
from lbq_xl.sheets.page import Area, Block, Chart, Formula, Link, Page, Style
from tests.books.planners_workbook import parts_of, planners_workbook, rewrite
from tests.books.written_files import solve, type_into, values, write

pytestmark = pytest.mark.filterwarnings("ignore:.*extension is not supported")

TEMPLATE = Path(__file__).parents[2] / "workbook_template.xlsm"


@pytest.fixture
def path(tmp_path):
    return planners_workbook(tmp_path / "line.xlsx")


def test_a_custom_view_keeps_its_own_page_set_up_and_the_sheet_its_zoom():
    view = '<customSheetViews><customSheetView><pane ySplit="9"/><pageSetup paperSize="8"/></customSheetView>'
    sheet = '<worksheet><sheetViews><sheetView zoomScale="80" workbookViewId="0"/></sheetViews><sheetData/>'
    after = set_up(f"{sheet}{view}</customSheetViews></worksheet>", Page("Summary", [], header_row=4))
    root = ElementTree.fromstring(after)
    assert view in after
    assert root.find("pageSetup").get("paperSize") == "9"
    assert root.find("sheetViews/sheetView").get("zoomScale") == "80"
    assert root.find("sheetViews/sheetView/pane").get("topLeftCell") == "A5"


def test_an_optional_page_clears_its_sheet_but_adds_none(path):
    write(path, Page("Moves", [], optional=True))
    assert "Moves" not in values(path).sheetnames
    write(path, Page("Moves", [Block((1, 1), [[Link("old", "Mine", "A1")]])]))
    assert values(path)["Moves"]["A1"].hyperlink.location == "'Mine'!A1"
    write(path, Page("Moves", [], optional=True))
    assert (values(path)["Moves"]["A1"].value, values(path)["Moves"]["A1"].hyperlink) == (None, None)


def test_text_stays_text_in_cells_and_chart_labels(path):
    texts = ["=1+1", "007", "1-2", "+SUM(A1)", "@x", "TRUE", "<b>&amp;\"'", " padded ", "工程\n二", "\\1", '<c t="s">']
    chart = Chart("=Title <1>", "bar", Area("Odd", (1, 1), (len(texts), 2)), ["000000"], (1, 4), (9, 9))
    write(path, Page("Odd", [Block((1, 1), [[text, 1] for text in texts])], charts=[chart]))
    assert [(cell.value, cell.data_type) for cell in openpyxl.load_workbook(path)["Odd"]["A"]] == [
        (text, "s") for text in texts
    ]
    tree = ElementTree.fromstring(parts_of(path)["xl/charts/chart3.xml"])
    assert [label.text for label in tree.iterfind(".//{*}cat//{*}v")] == texts[1:]
    assert tree.find(".//{*}title//{*}t").text == "=Title <1>"


def test_control_characters_become_spaces_and_endless_text_is_cut(path):
    texts = ["a\x00b\x07c\ud800d", "x" * 40_000, "😀" * 20_000]
    write(path, Page("Odd", [Block((1, 1), [[text] for text in texts])]))
    assert [cell.value for cell in values(path)["Odd"]["A"]] == ["a b c d", "x" * 32_766 + "…", "😀" * 16_383 + "…"]


def test_charts_carry_their_figures_for_previews(path):
    solve(path)
    tree = ElementTree.fromstring(parts_of(path)["xl/charts/chart3.xml"])
    figures = [[float(v.text) for v in series.iterfind("{*}val//{*}v")] for series in tree.iterfind(".//{*}ser")]
    assert figures == [[9, 4], [0, 2], [10, 10]]
    assert tree.find(".//{*}lineChart/{*}ser/{*}tx//{*}v").text == "Cycle time"


def test_our_formulas_are_saved_with_their_values(path):
    formulas = [Formula("1+1", 2.0), Formula('"a"&"<"', "a<"), Formula('IF(1>2,"x","")', ""), Formula("Mine!A1", 3.0)]
    write(path, Page("Kept", [Block((1, 1), [formulas])]), hidden=True)
    sheet = values(path)["Kept"]
    assert [cell.value for cell in sheet[1]] == [2, "a<", None, 3]
    assert sheet.sheet_state == "hidden"


def test_an_edit_empties_cells_and_leaves_the_rest_of_the_sheet(path):
    with FileBook(path) as book:
        book.edit("Mine", [Block((1, 1), [[None, "007"], [5.0]]), Block((50, 1), [[None] * 50] * 50)])
        book.save()
    sheet = openpyxl.load_workbook(path)["Mine"]
    assert [sheet[cell].value for cell in ("A1", "B1", "A2", "A3")] == [None, "007", 5, "my note"]
    assert sheet.max_row < 50
    assert sheet["A1"].comment.text == "ask the foreman"
    assert len(sheet.data_validations.dataValidation) == 1


def test_nothing_reaches_the_disk_before_save_and_a_copy_leaves_the_original(path, tmp_path):
    before = path.read_bytes()
    with FileBook(path) as book:
        publish(book, [Page("New", [Block((1, 1), [["x"]])])])
        assert book.read("New").cells == {(1, 1): "x"}
        book.save(tmp_path / "copy.xlsm")
    assert path.read_bytes() == before
    assert b"macroEnabled" in parts_of(tmp_path / "copy.xlsm")["[Content_Types].xml"]


def test_macros_are_never_saved_under_a_name_that_excel_would_refuse(tmp_path):
    with FileBook(TEMPLATE) as book, pytest.raises(InputError, match=r"must end in \.xlsm"):
        book.save(tmp_path / "copy.xlsx")


def test_a_workbook_whose_xml_has_prefixes_is_written_too(tmp_path):
    """As programs built on the Open XML SDK save it."""
    path = tmp_path / "line.xlsx"
    openpyxl.Workbook().save(path)
    parts = parts_of(path)
    for name in ("xl/workbook.xml", "xl/styles.xml", "xl/worksheets/sheet1.xml"):
        parts[name] = re.sub(rb"<(/?)(?=\w+[ />])", rb"<\1x:", parts[name]).replace(b"xmlns=", b"xmlns:x=")
    rewrite(path, parts)
    solve(path)
    type_into(path, "Sheet", (1, 1), "typed")
    assert (values(path)["Summary"]["A8"].value, values(path)["Sheet"]["A1"].value) == (approx(23.7), "typed")


def test_formulas_that_were_never_calculated_are_still_known_as_such_after_a_save(tmp_path):
    """Or a second try would take the stand-in 0 for the planner's figure."""
    path = tmp_path / "line.xlsx"
    with xlsxwriter.Workbook(path) as book:
        book.add_worksheet("Tasks").write_formula("A1", "=2+3")
    write(path, Page("Checks", []))
    with FileBook(path) as book:
        assert book.read("Tasks").cells == {(1, 1): Uncalculated()}


def test_a_damaged_picture_stops_the_save_with_a_plain_message(path):
    rewrite(path, parts_of(path))
    damaged = path.read_bytes().replace(b"IHDR", b"XXXX")
    path.write_bytes(damaged)
    with pytest.raises(FileError, match="could not be written"):
        solve(path)
    assert path.read_bytes() == damaged


def test_text_that_looks_like_an_escape_code_is_read_back_as_typed(path):
    write(path, Page("Odd", [Block((1, 1), [["OP_x0041_"]])]))
    with FileBook(path) as book:
        assert book.read("Odd").cells == {(1, 1): "OP_x0041_"}


def test_shades_fill_their_own_rows_only(path):
    write(path, Page("Odd", [Block((2, 1), [[1.0]] * 3, [Style(bold=True)], shades={1: "ABCDEF"})]))
    cells = values(path)["Odd"]["A"][1:]
    assert [cell.fill.fill_type and cell.fill.fgColor.rgb for cell in cells] == [None, "FFABCDEF", None]
    assert all(cell.font.bold for cell in cells)


def test_a_strict_workbook_is_saved_as_a_usual_one(tmp_path):
    path = tmp_path / "line.xlsx"
    with xlsxwriter.Workbook(path) as book:
        book.add_worksheet("Mine").write("A1", "mine")
    usual = rb"schemas\.openxmlformats\.org/(spreadsheetml|officeDocument|drawingml)/2006"
    strict = {name: re.sub(usual, rb"purl.oclc.org/ooxml/\1", xml) for name, xml in parts_of(path).items()}
    rewrite(path, strict)
    solve(path)
    assert not any(b"purl.oclc.org" in xml for xml in parts_of(path).values())
    assert (values(path)["Summary"]["A8"].value, values(path)["Mine"]["A1"].value) == (approx(23.7), "mine")


def test_a_workbook_without_styles_gets_ours(tmp_path):
    path = tmp_path / "line.xlsx"
    openpyxl.Workbook().save(path)
    mention = rb"<(Override|Relationship) [^>]*styles\.xml[^>]*>"
    rewrite(path, {name: re.sub(mention, b"", xml) for name, xml in parts_of(path).items() if "styles" not in name})
    solve(path)
    assert b"numFmt" in parts_of(path)["xl/styles1.xml"]
    assert b'<font><sz val="11"/>' in parts_of(path)["xl/styles1.xml"]


def with_rows(tmp_path, rows):
    path = tmp_path / "line.xlsx"
    with xlsxwriter.Workbook(path) as book:
        book.add_worksheet("Mine").set_column("C:C", 9, book.add_format({"num_format": "0.000"}))
    parts = parts_of(path)
    sheet = "xl/worksheets/sheet1.xml"
    parts[sheet] = parts[sheet].replace(b"<sheetData/>", f"<sheetData>{rows}</sheetData>".encode())
    rewrite(path, parts)
    return path


def test_writing_over_the_first_cell_of_a_filled_down_formula_keeps_the_others(tmp_path):
    path = with_rows(
        tmp_path,
        '<row r="1"><c r="B1"><f t="shared" ref="B1:B3" si="0">IF(A1&lt;$A$9,1,2)</f><v>2</v></c></row>'
        '<row r="2"><c r="B2"><f t="shared" si="0"/><v>2</v></c></row>'
        '<row r="3"><c r="B3"><f t="shared" si="0"/><v>1</v></c></row>',
    )
    type_into(path, "Mine", (1, 2), 7.0)
    formulas = [cell.value for cell in openpyxl.load_workbook(path)["Mine"]["B"]]
    assert formulas == [7, "=IF(A2<$A$9,1,2)", "=IF(A3<$A$9,1,2)"]
    assert [cell.value for cell in values(path)["Mine"]["B"]] == [7, 2, 1]


def test_of_a_filled_down_formula_only_the_cells_that_reach_results_lose_their_value(tmp_path):
    path = with_rows(
        tmp_path,
        '<row r="1"><c r="B1"><f t="shared" ref="B1:B3" si="0">A1*2</f><v>0</v></c></row>'
        '<row r="2"><c r="A2"><f>Summary!B8</f><v>5</v></c><c r="B2"><f t="shared" si="0"/><v>10</v></c></row>'
        '<row r="3"><c r="B3"><f t="shared" si="0"/><v>0</v></c></row>',
    )
    solve(path)
    assert list(values(path)["Mine"].values) == [(None, 0), (2, None), (None, 0)]


def test_an_edit_finds_cells_that_do_not_state_their_place(tmp_path):
    path = with_rows(tmp_path, "<row><c><v>1</v></c></row><row><c><v>2</v></c><c><v>3</v></c><c><v>4</v></c></row>")
    type_into(path, "Mine", (2, 2), True)
    assert list(values(path)["Mine"].values) == [(1, None, None), (2, True, 4)]


def test_a_new_cell_without_a_style_takes_its_columns(tmp_path):
    path = with_rows(tmp_path, "")
    type_into(path, "Mine", (4, 3), 0.1 + 0.2)
    cell = values(path)["Mine"]["C4"]
    assert (cell.value, cell.number_format) == (0.30000000000000004, "0.000")


def test_a_page_too_wide_to_print_on_one_keeps_its_first_column_in_view(path):
    write(path, Page("Wide", [Block((9, 100), [[1.0]])], [6.5] * 100, header_row=4, page_breaks=[9]))
    sheet = values(path)["Wide"]
    assert (sheet.freeze_panes, sheet.print_title_cols, sheet.print_title_rows) == ("B5", "$A:$A", "$4:$4")
    assert (sheet.page_setup.fitToWidth, [after.id for after in sheet.row_breaks.brk]) == (3, [8])
