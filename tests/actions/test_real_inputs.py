"""Lines with the inputs of format 2, written to a workbook and kept up to date there."""

from dataclasses import replace

import openpyxl

import lbq_xl
from lbq_xl.actions.creating import write_workbook
from lbq_xl.actions.matrices import update_matrices
from lbq_xl.books.file import FileBook
from lbq_xl.books.inputs import read_inputs
from lbq_xl.sheets.grid import Grid
from lbq_xl.sheets.input_pages import input_pages
from lbq_xl.sheets.page import Block
from lbq_xl.sheets.reading import read_line
from tests.sheets.reading.test_real_lines import REAL
from tests.sheets.reading.typed_sheets import LINE

EVERYTHING = replace(
    REAL,
    extra_operators="anywhere",
    max_operators=9,
    overload_allowance=0.15,
    max_equipment_per_station=2,
    any_order=True,
)


def test_a_written_line_reads_back_and_shows_the_columns_that_it_uses(tmp_path):
    write_workbook(tmp_path / "a.xlsm", EVERYTHING)
    assert lbq_xl.read(tmp_path / "a.xlsm") == EVERYTHING
    book = openpyxl.load_workbook(tmp_path / "a.xlsm")
    assert (book["Tasks"].column_dimensions["J"].hidden, book["Tests"].column_dimensions["I"].hidden) == (False, True)


def test_the_pages_of_a_report_read_back():
    grids = {}
    for page in input_pages(EVERYTHING):
        cells = {at: value for block in page.blocks for at, value in block.cells() if value is not None}
        grids[page.name] = Grid(page.name, cells, format_version=2)
    assert read_line(grids).line == EVERYTHING


def test_update_matrices_adds_the_columns_of_models_and_limits_once(tmp_path):
    write_workbook(tmp_path / "a.xlsm", LINE)
    with FileBook(tmp_path / "a.xlsm") as book:
        book.edit("Models", [Block((5, 1), [["A", 1.0], ["B", 2.0]])])
        book.edit("Limits", [Block((5, 1), [["Space", 4.0]])])
        book.edit("Tasks", [Block((4, 15), [["Mine"], ["x"]])])
        assert "Gave Tasks columns for A, B and Space." in update_matrices(book)
        assert "Gave" not in update_matrices(book)
        headers = [value for (row, column), value in sorted(book.read("Tasks").cells.items()) if row == 4][14:]
        assert read_inputs(book).line == replace(LINE, models={"A": 1, "B": 2}, limits={"Space": 4})
    per_model = [f"{name}: {model}" for name in ("Time", "Time SD", "Defect rate") for model in "AB"]
    assert headers == ["Mine", *per_model, "Space"]
