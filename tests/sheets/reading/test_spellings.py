"""However a planner lays out and types a line, it reads as the clean one does."""

from dataclasses import replace

import pytest

from lbq_xl.sheets.reading import read_line
from tests.sheets.reading.typed_sheets import LINE, Shown, clock, grid, grids, line_of, plain, read, remarks, sheets


def every_sheet(change):
    return {name: change(rows) for name, rows in sheets().items()}


def turned(rows):
    width = max(map(len, rows))
    return [[row[column] if column < len(row) else None for row in rows] for column in range(width)]


def each_text(change):
    return every_sheet(lambda rows: [[change(c) if isinstance(c, str) else c for c in row] for row in rows])


LAYOUTS = {
    "clean": sheets(),
    "title rows": every_sheet(lambda rows: [["Line 2, time study"], ["Author", "JM", "Rev", 3], [], *rows]),
    "a title that is a header's word": sheets(Tasks=[["Tasks"], [], *sheets()["Tasks"]]),
    "away from A1": every_sheet(lambda rows: [[]] * 5 + [[None] * 3 + row for row in rows]),
    "empty rows": every_sheet(lambda rows: [each for row in rows for each in (row, [], [" "])]),
    "stray spaces": each_text(lambda text: f"\xa0 {text.replace(' ', chr(160))}\u200b\t"),
    "reordered columns": sheets(Tasks=[row[::-1] for row in sheets()["Tasks"]]),
    "extra columns": sheets({"Tasks!H1": "Operator", "Tasks!H2": "Ann", "Tasks!I1": "Time (old)", "Tasks!I2": 99}),
    "a header twice, as on a new page": sheets(
        Tasks=[*sheets()["Tasks"][:3], *sheets()["Tasks"][::3], sheets()["Tasks"][4]]
    ),
    "a header in two lines": sheets({"Tasks!E1": "Defect\nrate", "Tasks!D1": "Predecessor(s)"}),
    "a row of units": sheets(
        Tasks=[sheets()["Tasks"][0], [None, None, "(s)", None, None, "€"], *sheets()["Tasks"][1:]]
    ),
    "Total as an ID": sheets({"Tasks!A6": "TOTAL:", "Tasks!C6": 150.5}),
    "Total as a description": sheets({"Tasks!B7": "Summe", "Tasks!C7": 150.5}),
    "a total that counts the links": sheets({"Tasks!A6": "Total", "Tasks!C6": 150.5, "Tasks!D6": 4}),
    "a sum with no label": sheets({"Tasks!C6": 150.5}),
    "a total on top": sheets(Tasks=[sheets()["Tasks"][0], ["Total", None, 150.5], *sheets()["Tasks"][1:]]),
    "a subtotal": sheets(Tasks=[*sheets()["Tasks"][:3], ["Subtotal body", None, 75.5], *sheets()["Tasks"][3:]]),
    "formulas filled down past the end": sheets({"Tasks!E6": 0, "Tasks!E7": 0, "Tasks!C7": 0}),
    "matrices turned": sheets({"OT!A1": "Test \\ Task"}, OT=turned(sheets()["OT"])),
    "matrices turned, with no corner": sheets({"H!A1": None}, H=turned(sheets()["H"])),
    "matrices in any order": sheets(OT=[[None, "t2", "t1"], [4, 1], [2, None, 1], ["1", None, 1]]),
    "marks": sheets({"OT!B2": "x", "OT!B3": True, "OT!C5": " X ", "OT!C2": 0, "OT!C3": False, "OT!B4": "-"}),
    "a matrix with descriptions and totals": sheets(
        OT=[
            ["Task", "Description", "T1", "T2", "Total"],
            [1, "Frame", 1, 0, 1],
            [2, "Motor", 1, 0, 1],
            [4, "Cover", 0, 1, 1],
            ["Total", None, 2, 1, 3],
        ]
    ),
    "costs with no header": sheets(Costs=[["Cycle time:", 90, "s"], ["STATION COST", 52.5], ["Final test cost", 76]]),
    "costs across": sheets(Costs=[["Cycle time", "Station cost", "Final test cost"], [90, 52.5, 76]]),
    "costs with a column of units": sheets(
        Costs=[
            ["Name", "Unit", "Value"],
            ["Cycle time", "s", 90],
            ["Station cost", "€", 52.5],
            ["Final test cost", "€", 76],
        ]
    ),
    "empty sheets": sheets(Rules=[], Settings=[["Settings"]], Scenarios=[]),
}


@pytest.mark.parametrize("book", LAYOUTS.values(), ids=LAYOUTS)
def test_any_layout_gives_the_clean_line(book):
    assert line_of(book) == LINE


def test_letter_case_does_not_matter():
    book = sheets()
    for rows in book.values():
        rows[0] = [text.swapcase() for text in rows[0]]
    assert line_of(book) == LINE


def test_a_header_may_be_two_rows_high():
    header, *rows = sheets()["Tasks"]
    merged = [((1, column), (2, column)) for column in range(1, 5)] + [((1, 5), (1, 7))]
    tasks = grid("Tasks", [[*header[:4], "Quality"], [None] * 4 + header[4:], *rows], merged)
    assert read_line(grids(sheets()) | {"Tasks": tasks}).line == LINE


def test_a_merged_title_is_only_a_title():
    tasks = grid("Tasks", [["Task time study"], *sheets()["Tasks"]], merged=[((1, 1), (1, 7))])
    assert read_line(grids(sheets()) | {"Tasks": tasks}).line == LINE


@pytest.mark.parametrize(
    ("place", "typed"),
    [
        *(("Tasks!C3", text) for text in ("35.5", "35,5", " 35,50 ", "'35.5", "3.55E1", "３５.５")),
        *(
            ("Tasks!E2", text)
            for text in ("2.5%", "2,5 %", "2,500%", "0,025", ".025", "25‰", "25000 ppm", "25 000 PPM")
        ),
        *(("Tasks!E4", text) for text in ("500ppm", "0,05%", "5e-4", Shown(0.0005, "0.00%"))),
        *(("Tasks!G3", text) for text in ("1.540,50 €", "$1,540.50", "1\u202f540,5", "CHF 1'540.50", "1540,50 EUR")),
        *(("Tasks!G2", text) for text in ("£510", "510,- €", "R$ 510,00", "510 zł")),
        *(
            ("Tasks!D5", text)
            for text in ("2,3", "2;3", "2 3", "2\n3", "2\r\n3", " 2 ; 3 ;", "2 and 3", "2，3", "2.0, 3.0")
        ),
        *(("Tasks!D2", text) for text in ("-", "–", "none", "None", "n/a", 0, "0", " ")),
        *(("Tasks!A2", text) for text in ("1", "1.0", " 1 ")),
    ],
)
def test_any_spelling_of_a_cell_gives_the_clean_line(place, typed):
    assert line_of(sheets({place: typed})) == LINE


def test_a_header_can_state_the_unit_of_a_rate():
    rates = {f"Tasks!E{row}": ppm for row, ppm in enumerate((25_000, 50_000, 500, 40_000), 2)}
    assert line_of(sheets({"Tasks!E1": "Defect rate (ppm)", **rates})) == LINE


@pytest.mark.parametrize(("neighbour", "meant"), [("510,5", 1.234), ("510.5", 1234)])
def test_other_numbers_show_what_a_separator_means(neighbour, meant):
    line = line_of(sheets({"Tasks!G2": neighbour, "Tasks!G3": "1,234"}))
    assert line.tasks[1].external_failure_cost == meant


@pytest.mark.parametrize("spell", [clock, lambda s: clock(s, "[h]:mm:ss.0"), lambda s: f"{s // 60:.0f}:{s % 60:04.1f}"])
def test_clock_times_are_seconds(spell):
    times = {"Tasks!C2": 40, "Tasks!C3": 35.5, "Tasks!C4": 50, "Tasks!C5": 25, "Tests!B2": 30, "Tests!B3": 20}
    assert line_of(sheets({place: spell(time) for place, time in (times | {"Costs!B2": 90}).items()})) == LINE


def test_times_in_stated_units_are_converted():
    assert line_of(sheets({"Tasks!C1": "Time (s)", "Tests!B1": "Time [s]", "Costs!B2": "1,5 min"})) == LINE


def test_a_column_of_units_counts():
    line = line_of(plain([1, 30, "S"], [2, 1.5, "min"], header=("Task", "Time", "Unit"), cycle_time="90 s"))
    assert [task.time for task in line.tasks] == [30, 90]


def test_a_unit_beside_a_named_value_counts():
    costs = [["Name", "Value", "Unit"], ["Cycle time", 1.5, "min"]]
    assert line_of(plain([1, 40], header=("Task", "Time (s)")) | {"Costs": costs}).cycle_time == 90


@pytest.mark.parametrize(
    "ids",
    [
        ("007", "07", "7"),
        ("1-2", "1-3", "2"),
        ("OP 10", "OP 1", "OP 10 B"),
        ("装配", "Сборка", "ä"),
        ("1.1", "1.10", "1.2"),
    ],
)
@pytest.mark.parametrize("separator", [", ", ";", " ", "\n"])
def test_ids_are_text(ids, separator):
    line = line_of(plain(*([name, 10] for name in ids), ["last", 10, separator.join(ids)]))
    assert [task.id for task in line.tasks[:3]] == list(line.tasks[3].predecessors) == list(ids)


def test_zero_is_a_predecessor_if_a_task_is_called_so():
    assert line_of(plain([0, 10], [1, 10, 0])).tasks[1].predecessors == ("0",)


def test_a_number_finds_the_id_that_lost_its_zeros():
    assert line_of(plain(["007", 10], ["008", 10, 7])).tasks[1].predecessors == ("007",)


@pytest.mark.parametrize("name", ["Total", "Count", "Sum", "Average"])
def test_a_task_with_the_name_of_a_total_is_kept_if_another_refers_to_it(name):
    line = line_of(plain(["Cut", 10], [name, 20], ["Pack", 5, name]))
    assert [task.id for task in line.tasks] == ["Cut", name, "Pack"]


def test_a_task_is_never_dropped_in_silence_for_its_name():
    book = plain(["Cut", 10], ["Fold", 15], ["Count", 20], ["Pack", 5])
    assert [task.id for task in line_of(book).tasks] == ["Cut", "Fold", "Count", "Pack"]
    assert "left out" in remarks(plain(["Cut", 10], ["Fold", 15], ["Count", 20]), warnings=True)[0]


def test_a_row_that_may_be_a_total_is_never_counted_in_silence():
    assert "If it is a total" in remarks(plain([1, 10], [2, 15], ["Total body", 26]), warnings=True)[0]


def test_a_task_whose_time_happens_to_be_the_sum_is_kept():
    assert len(line_of(plain([1, 10], [2, 20], [3, 30])).tasks) == 3


def test_headings_and_side_figures_are_left_out_with_a_warning():
    tasks = sheets()["Tasks"]
    book = sheets(Tasks=[tasks[0], ["Pre-assembly"], *tasks[1:], [], [None, "Efficiency", 0.84], ["* measured in May"]])
    assert read(book).line == LINE
    assert [text.split(":")[0] for text in remarks(book, warnings=True)] == ["Tasks!A2", "Tasks!C8", "Tasks!A9"]


def test_tasks_and_tests_may_share_numbers():
    matrices = {name: [["Task \\ Test", 1, 2], *sheets()[name][1:]] for name in ("OT", "H", "PR", "CP")}
    line = line_of(sheets({"Tests!A2": 1, "Tests!A3": 2}, **matrices))
    assert line == replace(LINE, tests=[replace(test, id=test.id[1]) for test in LINE.tests])


def test_plain_balancing_needs_only_tasks_and_a_cycle_time():
    line = line_of(plain([1, 40], header=("Task", "Time")))
    assert (line.cycle_time, line.station_cost, line.final_test_cost, line.tests) == (90, 1, None, ())
