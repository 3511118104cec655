"""What a workbook file gives: its cells however they are stored, or a plain reason why not."""

import datetime
import random
import re
import zipfile
from contextlib import suppress
from pathlib import Path

import openpyxl
import pytest

import lbq_xl
from lbq_xl.books import archive
from lbq_xl.books.file_reader import FileReader
from lbq_xl.cli.ending import run
from lbq_xl.line.problems import InputError
from lbq_xl.sheets.grid import CellError, Uncalculated
from tests.sheets.reading.typed_sheets import LINE, saved, sheets

CLEAN = Path(__file__).parents[1] / "cases" / "planner-files" / "clean.xlsx"
TASKS = "xl/worksheets/sheet1.xml"


def rewritten(tmp_path, change, part=TASKS):
    """The clean workbook with one part changed, or all if `part` is None."""
    with (
        zipfile.ZipFile(CLEAN) as old,
        zipfile.ZipFile(tmp_path / "book.xlsx", "w", zipfile.ZIP_DEFLATED, True, 1) as new,
    ):
        for name in old.namelist():
            new.writestr(name, change(old.read(name)) if part in (None, name) else old.read(name))
    return tmp_path / "book.xlsx"


def with_rows(tmp_path, rows):
    return rewritten(tmp_path, lambda xml: xml.replace(b"</sheetData>", rows + b"</sheetData>"))


def refusal(path):
    with pytest.raises(InputError) as raised:
        lbq_xl.read(path)
    return str(raised.value)


@pytest.mark.parametrize(
    ("stored", "value"),
    [
        ("><f>1+1</f><v>2</v>", 2.0),
        ("><f>1+1</f>", Uncalculated()),
        ("><f>1+1</f><v/>", Uncalculated()),
        (' t="str"><f>IF(1,"",2)</f><v></v>', None),
        (' t="str"><f>A1</f><v>2_x000D_3</v>', "2\r3"),
        (' t="e"><f>1/0</f><v>#DIV/0!</v>', CellError("#DIV/0!")),
        (' t="b"><v>1</v>', True),
        (' t="inlineStr"><is><r><t>OP</t></r><r><rPr><b/></rPr><t> 10</t></r><rPh><t>x</t></rPh></is>', "OP 10"),
        (' t="d"><v>12:00:00</v>', 0.5),
    ],
)
def test_each_way_to_store_a_cell(tmp_path, stored, value):
    with FileReader(with_rows(tmp_path, f'<row r="9"><c r="B9"{stored}</c></row>'.encode())) as book:
        cells = book.read("Tasks").cells
    assert cells.get((9, 2)) == value
    assert type(cells.get((9, 2))) is type(value)


def test_dates_are_dates_and_clock_times_are_shares_of_a_day(tmp_path):
    workbook = openpyxl.Workbook()
    workbook.active.append([datetime.datetime(2026, 4, 5), datetime.time(6), datetime.timedelta(hours=36)])
    workbook.save(tmp_path / "book.xlsx")
    with FileReader(tmp_path / "book.xlsx") as book:
        assert list(book.read("Sheet").cells.values()) == [datetime.datetime(2026, 4, 5), 0.25, 1.5]


def test_a_formula_that_a_library_never_worked_out_is_not_a_zero(tmp_path):
    assert "Tasks!C2: the time of task 1 is a formula that was saved without its value" in refusal(
        saved(sheets({"Tasks!C2": "=20*2"}), tmp_path / "blank.xlsx")
    )
    zero = rewritten(tmp_path, lambda xml: xml.replace(b'<c r="C2"><v>40</v>', b'<c r="C2"><f>20*2</f><v>0</v>'))
    assert "Tasks!C2" in refusal(zero)


@pytest.mark.parametrize(
    "change",
    [
        lambda xml: re.sub(rb' r="[A-Z]?\d+"(?=.*</sheetData>)', b"", xml) if b'ref="A1:B4"' in xml else xml,
        lambda xml: re.sub(rb'<dimension ref="[^"]*"', b'<dimension ref="A1"', xml),
        lambda xml: (
            re.sub(rb"<(/?)(?=\w)", rb"<\1x:", xml).replace(b"xmlns=", b"xmlns:x=") if b"<sheetData" in xml else xml
        ),
        lambda xml: xml.replace(b"schemas.openxmlformats.org/spreadsheetml/2006", b"purl.oclc.org/ooxml/spreadsheetml"),
        lambda xml: xml.replace(b'<family val="2"/>', b'<family val="99"/>'),
    ],
    ids=["cells without addresses", "a wrong size", "prefixed tags", "strict", "an odd font"],
)
def test_files_of_other_programs_read_alike(tmp_path, change):
    assert lbq_xl.read(rewritten(tmp_path, change, None)) == lbq_xl.read(CLEAN)


def test_sheets_are_found_in_any_case_and_with_stray_spaces(tmp_path):
    book = {f" {name.swapcase()}\xa0": rows for name, rows in sheets().items()}
    assert lbq_xl.read(saved(book, tmp_path / "book.xlsx")) == LINE
    assert "Rename one" in refusal(saved(book | {"Tasks": []}, tmp_path / "twice.xlsx"))


def test_rows_that_are_only_formatted_never_reach_the_parser(tmp_path):
    rows = b"".join(b'<row r="%d"><c r="A%d" s="0"/></row>' % (row, row) for row in range(8, 1_048_577))
    path = with_rows(tmp_path, rows)
    assert lbq_xl.read(path) == lbq_xl.read(CLEAN)
    parts = archive.Archive(path)
    assert sum(map(len, parts.sheet(TASKS, "Tasks"))) < 10_000
    parts.close()


@pytest.mark.parametrize(("stated", "words"), [("3", "Install a newer lbq-xl"), ("#REF!", "lbq_format")])
def test_a_newer_or_broken_format_version_is_refused(tmp_path, stated, words):
    def stating(version):
        name = f'</sheets><definedNames><definedName name="lbq_format">{version}</definedName></definedNames>'
        return rewritten(tmp_path, lambda xml: xml.replace(b"</sheets>", name.encode()), "xl/workbook.xml")

    assert lbq_xl.read(stating(1)) == lbq_xl.read(stating(2)) == lbq_xl.read(CLEAN)
    assert words in refusal(stating(stated))


def test_an_archive_that_expands_too_far_is_refused_unread(tmp_path, monkeypatch):
    monkeypatch.setattr(archive, "MOST_EXPANDED_MB", 5)
    assert "expands to 6 MB, and the limit is 5 MB" in refusal(with_rows(tmp_path, b" " * 6 * 2**20))


def test_a_sheet_of_too_many_rows_is_refused_unparsed(tmp_path):
    rows = b"".join(b'<row r="%d"><c r="A%d"><v>1</v></c></row>' % (row, row) for row in range(8, 30_000))
    assert "5,000 tasks" in refusal(with_rows(tmp_path, rows + b"<not XML"))


def test_a_refusal_is_bad_input_to_the_command_line(monkeypatch):
    monkeypatch.setattr(archive, "MOST_ROWS", 3)
    assert run(["check", str(CLEAN)]) == 2


def test_entities_are_not_expanded(tmp_path):
    path = rewritten(tmp_path, lambda xml: xml.replace(b"<worksheet", b'<!DOCTYPE w [<!ENTITY a "b">]><worksheet'))
    assert "damaged" in refusal(path)


@pytest.mark.parametrize(
    ("name", "data", "words"),
    [
        ("book.xlsx", b"", "empty"),
        ("book.xlsx", CLEAN.read_bytes()[:4000], "damaged or incomplete"),
        ("book.xlsx", archive.OFFICE_BINARY + bytes(600) + "EncryptedPackage".encode("utf-16-le"), "by a password"),
        ("book.xls", archive.OFFICE_BINARY + bytes(600) + "Workbook".encode("utf-16-le"), "old .xls format"),
        ("list.csv", b"Task,Time\n1,5\n", "lbq import"),
        ("absent.xlsx", None, "There is no file"),
        (".", None, "is a folder"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_file_that_is_no_workbook_is_explained(tmp_path, name, data, words):
    if data is not None:
        (tmp_path / name).write_bytes(data)
    assert words in refusal(tmp_path / name)


@pytest.mark.parametrize(("part", "words"), [("mimetype", ".ods"), ("word/document.xml", "not an .xlsx")])
def test_another_kind_of_archive_is_explained(tmp_path, part, words):
    with zipfile.ZipFile(tmp_path / "book.xlsx", "w") as other:
        other.writestr(part, "")
    assert words in refusal(tmp_path / "book.xlsx")


@pytest.mark.parametrize("seed", range(60))
def test_random_damage_gives_a_line_or_an_input_error(tmp_path, seed):
    chance = random.Random(seed)

    def harmed(data):
        at = chance.randrange(len(data))
        return data[:at] + chance.choice([b"9", b"x", b"-", b"\0", b'"']) + data[at + 1 :]

    with zipfile.ZipFile(CLEAN) as clean:
        path = rewritten(tmp_path, harmed, chance.choice(clean.namelist()))
    if seed % 2:
        path.write_bytes(harmed(CLEAN.read_bytes()))
    with suppress(InputError):
        assert lbq_xl.read(path).tasks
