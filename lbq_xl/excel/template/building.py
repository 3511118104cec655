"""Builds the template: empty sheets, then the example and its results, then buttons and macros."""

import re
import tempfile
from pathlib import Path

import excelize

from lbq_xl.actions import scenarios, solving, wording
from lbq_xl.actions.creating import mark_as_example, write_example
from lbq_xl.actions.memory import Record, as_result, keep, recall
from lbq_xl.actions.results import current_pages, republish
from lbq_xl.books.file import FileBook
from lbq_xl.books.inputs import read_inputs
from lbq_xl.books.xlsx.package import Package, element
from lbq_xl.books.xlsx.styles import styles_part, with_fonts_in_order
from lbq_xl.examples import EXAMPLES, IN_TEMPLATE
from lbq_xl.excel.template.buttons import add_buttons
from lbq_xl.excel.template.input_sheets import add_input_sheets
from lbq_xl.excel.template.macros import add_macros
from lbq_xl.excel.template.start import BUTTONS, START, add_start
from lbq_xl.line.problems import InputError
from lbq_xl.sheets import layout
from lbq_xl.sheets.number_formats import MONEY_FORMAT
from lbq_xl.sheets.page import Block, Page
from lbq_xl.sheets.report.comparison import COMPARISON
from lbq_xl.sheets.report.scenarios import SCENARIO_RESULTS
from lbq_xl.version import VERSION

Records = dict[str, Record]
"""What a workbook remembers of its solves: the plans, their proofs, and when they were made."""

# The first avoids the add-in's failure on OneDrive paths. The interpreter belongs in the user's own settings.
_XLWINGS_SETTINGS = (("ADD_WORKBOOK_TO_PYTHONPATH", "false"), ("USE UDF SERVER", "False"), ("SHOW CONSOLE", "False"))
_WINDOW = '<workbookView xWindow="0" yWindow="0" windowWidth="24000" windowHeight="14000" tabRatio="900"'
_TIME_LIMIT = 600.0  # so that a busy machine proves the same results


def solved_example() -> Records:
    """Press Compare and Scenarios on the example."""
    with tempfile.TemporaryDirectory() as folder, FileBook(_unsolved(Path(folder))) as book:
        row, column = read_inputs(book).survey.named["time_limit"].position
        book.edit(layout.SETTINGS.name, [Block((row, column), [[_TIME_LIMIT]])])
        solving.compare(book)
        scenarios.sweep(book, processes=1)
        return recall(book)


def recorded_in(workbook: Path) -> Records:
    with FileBook(workbook) as book:
        return recall(book)


def are_current(records: Records) -> bool:
    """Whether these are this version's results of the example as it is now."""
    with tempfile.TemporaryDirectory() as folder, FileBook(_unsolved(Path(folder))) as book:
        keep(book, records)
        try:
            pages = {page.name for page in current_pages(book, read_inputs(book))}
        except InputError:
            return False
    return {COMPARISON, SCENARIO_RESULTS} <= pages and records["plan"]["version"] == VERSION


def build(records: Records) -> bytes:
    """The template with these results of the example. It solves nothing and reads no clock, so it never varies."""
    with tempfile.TemporaryDirectory() as folder:
        path = _unsolved(Path(folder))
        with FileBook(path) as book:
            keep(book, records)
            republish(book)
            solved = wording.solved(as_result(records["plan"]["result"], EXAMPLES[IN_TEMPLATE].line), MONEY_FORMAT)
            mark_as_example(book, solved)
            book.refill(Page("xlwings.conf", [Block((1, 1), _XLWINGS_SETTINGS)], [32, 10]), hidden=True)
            book.save()
        add_macros(path)
        package = Package(path.read_bytes())
    add_buttons(package, START, list(BUTTONS))
    # Wide enough for all the tabs, which excelize has no option for.
    package.put(package.workbook, re.sub(r"<workbookView[^>/]*", _WINDOW, package.text(package.workbook)))
    # excelize gives the size of each sheet that it made as A1, and some programs would read no further.
    for part in package.sheets().values():
        package.put(part, element("dimension").sub("", package.text(part)))
    styles = styles_part(package)
    package.put(styles, with_fonts_in_order(package.text(styles)))
    return package.zipped()


def _unsolved(folder: Path) -> Path:
    path = folder / "template.xlsm"
    file = excelize.new_file()
    try:
        file.set_sheet_name("Sheet1", START)
        file.set_doc_props(excelize.DocProperties(title="Line balancing with quality tests", creator="lbq-xl"))
        # With this on, Excel warns about personal information at every save of a workbook with macros.
        file.set_workbook_props(excelize.WorkbookPropsOptions(filter_privacy=False))
        file.set_defined_name(excelize.DefinedName(layout.FORMAT_NAME, refers_to=str(layout.FORMAT_VERSION)))
        add_start(file)
        add_input_sheets(file)
        file.save_as(str(path))
    finally:
        file.close()
    with FileBook(path) as book:
        write_example(book, EXAMPLES[IN_TEMPLATE])
        book.save()
    return path
