"""The committed workbook_template.xlsm: that it is up to date, what it holds, and that Excel will take it."""

import re
import shutil
from collections import Counter
from xml.etree import ElementTree

import openpyxl
import pytest
from pyopenvba import ExcelFile

from lbq_xl import solvers
from lbq_xl.actions.creating import template_path
from lbq_xl.actions.memory import as_result
from lbq_xl.books.file_reader import FileReader
from lbq_xl.books.inputs import input_grids
from lbq_xl.books.xlsx.package import TYPES, Package, relations_part
from lbq_xl.examples.appliance import EXAMPLE
from lbq_xl.excel.template import building
from lbq_xl.excel.template.macros import SOURCES
from lbq_xl.sheets import layout
from lbq_xl.sheets.reading import read_line
from lbq_xl.version import VERSION

REBUILD = "workbook_template.xlsm is out of date. Run: python -m lbq_xl.excel.template"

# The children of a worksheet, in the order of CT_Worksheet in ECMA-376. Excel repairs a sheet that strays from it.
SHEET_ORDER = """sheetPr dimension sheetViews sheetFormatPr cols sheetData sheetCalcPr sheetProtection protectedRanges
    scenarios autoFilter sortState dataConsolidate customSheetViews mergeCells phoneticPr conditionalFormatting
    dataValidations hyperlinks printOptions pageMargins pageSetup headerFooter rowBreaks colBreaks customProperties
    cellWatches ignoredErrors smartTags drawing legacyDrawing legacyDrawingHF picture oleObjects controls
    webPublishItems tableParts extLst"""


@pytest.fixture(scope="module")
def package():
    return Package(template_path().read_bytes())


@pytest.fixture(scope="module")
def workbook():
    return openpyxl.load_workbook(template_path())


@pytest.fixture(scope="module")
def records():
    return building.recorded_in(template_path())


def modules_of(path):
    with ExcelFile(path) as host:
        return {name: host.get_module(name) for name in host.module_names()}


def comparable(package):
    """The parts, without what differs by machine: compression, the last digits of sums, and how fonts are drawn."""

    def plain(name, data):
        if name.endswith((".png", ".bin")):
            return None
        xml = re.sub(r"\d+\.\d{10,}", lambda number: f"{float(number[0]):.10g}", data.decode("utf-8"))
        xml = re.sub(r"(<v>|<c:v>)(\d+)\.0<", r"\1\2<", xml)
        return ElementTree.canonicalize(re.sub(r'\bc[xy]="\d+"', "", xml))

    return {name: plain(name, data) for name, data in package.parts.items()}


def test_the_committed_file_is_what_the_sources_build(package, records, tmp_path):
    (tmp_path / "built.xlsm").write_bytes(building.build(records))
    built, committed = comparable(Package((tmp_path / "built.xlsm").read_bytes())), comparable(package)
    assert [name for name in sorted(built | committed) if built.get(name, 0) != committed.get(name, 0)] == [], REBUILD
    assert modules_of(tmp_path / "built.xlsm") == modules_of(template_path()), REBUILD


def test_the_results_in_it_are_those_of_solving_it_today(records):
    """By cost, since another machine may find another plan that is as cheap."""
    with FileReader(template_path()) as book:
        grids = input_grids(book)
    now, plan = solvers.compare(read_line(grids).line, time_limit=600), records["plan"]
    recorded = [as_result(record, EXAMPLE.line) for record in (plan["result"], *plan["baselines"])]
    costs = [result.total_cost for result in (now.lbq, now.conf_p, now.conf_kl)]
    assert [result.total_cost for result in recorded] == pytest.approx(costs), f"{REBUILD} --solve"
    assert ({result.status for result in recorded}, plan["version"]) == ({"optimal"}, VERSION), REBUILD


def test_the_example_reads_without_a_warning():
    with FileReader(template_path()) as book:
        grids = input_grids(book)
        assert book.names()["lbq_format"] == "2"
    reading = read_line(grids)
    assert (reading.line, list(reading.problems)) == (EXAMPLE.line, [])


def test_in_the_example_stations_tests_and_defects_all_matter_and_both_safety_tests_run(records):
    result = as_result(records["plan"]["result"], EXAMPLE.line)
    costs, total = result.costs, result.total_cost
    assert min(costs.stations, costs.inspection, costs.external_failure + costs.inline_repair) > total / 10
    run = {EXAMPLE.line.test_by_id[test].description for test in result.plan.tests}
    assert run > {"Earth continuity test", "High-voltage insulation test"}
    assert result.defective_ppm > 0


def test_it_opens_on_start_with_the_example_solved_and_marked(workbook):
    assert workbook.active.title == workbook.sheetnames[0] == "Start"
    assert [sheet.title for sheet in workbook if sheet.sheet_view.tabSelected] == ["Start"]
    assert re.match(r".*illustrative data\. Solved: .* No plan is cheaper", workbook["Start"]["B6"].value)
    assert {"Summary", "Assignments", "Stations", "Inspections", "Cost breakdown"} <= set(workbook.sheetnames)


def test_each_button_runs_a_macro_of_its_name(package):
    (drawing,) = package.related(package.sheets()["Start"], "vmlDrawing").values()
    shapes = ElementTree.fromstring(package.parts[drawing]).findall("{*}shape")
    bound = {"".join(shape.find(".//font").itertext()): shape.findtext(".//{*}FmlaMacro") for shape in shapes}
    captions = ["Solve", "Stop", "New workbook", "Import", "Update matrices", "Check"]
    captions += ["Evaluate", "Compare", "Scenarios", "Frontier", "Keep this plan", "Share"]
    assert bound == {caption: f"[0]!Lbq{caption.title().replace(' ', '')}" for caption in captions}
    macros = re.findall(r"Public Sub (\w+)\(\)", modules_of(template_path())["LbqButtons"])
    assert set(bound.values()) <= {f"[0]!{macro}" for macro in macros}
    assert len({shape.get("id") for shape in shapes}) == len(shapes)


def test_every_code_name_has_its_document_module_and_every_source_is_in(workbook):
    code_names = [workbook.code_name, *(sheet.sheet_properties.codeName for sheet in workbook)]
    assert Counter(modules_of(template_path()).keys()) == Counter(
        [*code_names, *(s.stem for s in SOURCES.glob("*.bas"))]
    )


def test_no_cell_depends_on_the_worksheet_functions(package):
    assert "Function LBQ_PLAN_COST" in modules_of(template_path())["LbqFunctions"]
    formulas = [f.text for part in package.sheets().values() for f in _xml(package, part).iterfind(".//{*}f")]
    assert formulas
    assert not [formula for formula in formulas if "LBQ_" in formula.upper()]


@pytest.mark.parametrize(
    "table", [layout.TASKS, layout.TESTS, layout.RULES, *layout.LISTS], ids=lambda table: table.name
)
def test_input_columns_are_shaded_validated_and_hinted_far_beyond_the_example(workbook, table):
    sheet = workbook[table.name]
    assert sheet.freeze_panes == "B5"
    for header, entry in zip(sheet[4], table.inputs, strict=True):
        letter = header.column_letter
        (check,) = [check for check in sheet.data_validations.dataValidation if f"{letter}5004" in check]
        column = next(each for each in sheet.column_dimensions.values() if each.min <= header.column <= each.max)
        assert (header.value, check.prompt, sheet[f"{letter}3"].value) == (entry.header, entry.hint, entry.hint)
        assert column.fill.fill_type == "solid"
        is_text = header.value in ("Task", "Test", "Tasks", "Tests", "Predecessors")
        is_text |= header.value in ("Equipment", "Choice", "Option", "Model", "Limit")
        assert (column.number_format == "@") == is_text
        assert bool(check.type) or is_text or header.value == "Description"


def test_choices_are_drop_downs(workbook):
    lists = {
        f"{sheet.title}!{check.sqref}": check.formula1
        for sheet in workbook
        for check in sheet.data_validations.dataValidation
        if check.type == "list" and not check.showDropDown  # which, for all its name, hides the arrow
    }
    assert lists["Rules!A5:A5004"] == '"Together,Apart,Stations,Require,Forbid"'
    assert lists["Settings!B6"] == '"Auto,HiGHS"'


@pytest.mark.parametrize("name", ["OT", "H", "PR", "CP"])
def test_matrices_keep_their_labels_in_view_and_shade_marks_at_any_size(workbook, name):
    sheet = workbook[name]
    assert (sheet.freeze_panes, sheet["B6"].value, sheet["E3"].value) == (
        "C5",
        "Seal and mount boiler",
        "Boiler air leak test",
    )
    assert any("CD104" in shading.sqref for shading in sheet.conditional_formatting)  # task 100, test 80


def _xml(package, part):
    return ElementTree.fromstring(package.parts[part])


def test_every_part_is_declared_and_every_relation_leads_somewhere(package):
    types = _xml(package, TYPES)
    declared = [entry.get("PartName")[1:] for entry in types.iterfind("{*}Override")]
    by_extension = {entry.get("Extension") for entry in types.iterfind("{*}Default")} - {"xml"}
    parts = {name for name in package.parts if name != TYPES and not name.endswith(".rels")}
    assert len(declared) == len(set(declared))
    assert set(declared) <= parts
    assert not [name for name in parts - set(declared) if name.rpartition(".")[2] not in by_extension]
    assert {target for owner in ("", *parts) for target in package.related(owner).values()} == parts
    for owner in (name for name in parts if name.endswith(".xml")):
        mentioned = set(re.findall(r'\br:(?:id|embed)="(\w+)"', package.text(owner)))
        assert mentioned <= package.related(owner).keys(), relations_part(owner)


def test_sheets_keep_to_the_schema_and_to_excels_limits(package):
    styles = _xml(package, "xl/styles.xml")
    for name, part in package.sheets().items():
        sheet = _xml(package, part)
        tags = [child.tag.partition("}")[2] for child in sheet]
        assert tags == sorted(tags, key=SHEET_ORDER.split().index), name
        assert all(count == 1 for tag, count in Counter(tags).items() if tag != "conditionalFormatting"), name
        edges = [int(column.get(edge)) for column in sheet.iterfind(".//{*}col") for edge in ("min", "max")]
        assert edges == sorted(edges) and all(a < b for a, b in zip(edges[1::2], edges[2::2], strict=False)), name
        assert all(int(cell.get("s", 0)) < len(styles.find("{*}cellXfs")) for cell in sheet.iterfind(".//{*}c")), name
        assert all(int(rule.get("dxfId")) < len(styles.find("{*}dxfs")) for rule in sheet.iterfind(".//{*}cfRule"))
        for check in sheet.iterfind(".//{*}dataValidation"):
            assert max(len(check.get("promptTitle", "")), len(check.get("errorTitle", ""))) <= 32
            assert max(map(len, (check.get("prompt", ""), check.get("error", ""), check.findtext("*", "")))) <= 255


def test_rebuilding_keeps_the_date_of_results_that_are_still_the_same(records, tmp_path, monkeypatch):
    from lbq_xl.excel.template import __main__ as command

    copy = shutil.copyfile(template_path(), tmp_path / "template.xlsm")
    later = {topic: record | {"at": "2099-01-01T00:00:00"} for topic, record in records.items()}
    monkeypatch.setattr(command, "template_path", lambda: copy)
    monkeypatch.setattr(command, "solved_example", lambda: later)
    command.main()
    assert building.recorded_in(copy) == records
    command.main(solve=True)
    assert building.recorded_in(copy) == later


@pytest.mark.parametrize("topic", ["plan", "scenarios"])
def test_results_of_another_example_are_not_kept(records, topic):
    assert not building.are_current(records | {topic: records[topic] | {"inputs": "other"}})
