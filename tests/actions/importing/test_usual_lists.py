"""A task list in any usual shape becomes the same line, or gets a question that names the option to add."""

import codecs
import math
import shlex

import pytest

import lbq_xl
from lbq_xl.actions.importing import Imported, import_tasks
from lbq_xl.line.problems import FileError, InputError
from tests.sheets.reading.typed_sheets import LINE, clock, saved, sheets

TASKS = [("10", 40, ()), ("20", 35.5, ("10",)), ("30", 50, ("10",)), ("40", 25, ("20", "30"))]
ROWS = [[10, 40, None], [20, 35.5, 10], [30, 50, 10], [40, 25, "20; 30"]]
TIMES = [["Task", "Time"], *(row[:2] for row in ROWS)]
PAIRS = [[10, 20], [10, 30], [20, 40], [30, 40]]
WORDS = ["Fit frame", "Mount motor", "Lay cable", "Close cover"]
CSV = 'Task,Time,Predecessors\n10,40,\n20,35.5,10\n30,50,10\n40,25,"20,30"\n'


def table(*headers, extra=()):
    """ROWS under these headers, with further columns from `extra`."""
    return [list(headers), *([*row, *more] for row, *more in zip(ROWS, *extra, strict=True))]


def shape(line):
    return [(task.id, task.time, task.predecessors) for task in line.tasks]


@pytest.mark.parametrize(
    "headers",
    [
        "Task|Time|Predecessors",
        "OP NO.|Std. Time (sec)|Immediate Predecessor(s)",
        "Task #|Task time, s|Depends on",
        "Work element|Cycle time|Must follow",
        "task_id|processing_time|predecessor_ids",
        "TaskID|Seconds|Preceding tasks",
        "Activity code|Manual time|Precedence",
        "N° opération|Temps (s)|Antériorités",
        "Tâche|Durée en secondes|Tâches précédentes",
        "Vorgangsnummer|Dauer [s]|Direkte Vorgänger",
        "AG-Nr.|Vorgabezeit|Vorgaenger",
        "Arbeitsgang|Zeit in Sek.|Vorgänger-Nr.",
        "Nº de tarea|Tiempo (seg)|Tareas predecesoras",
        "Operación|Duración|Precedentes",
        "Attività|Durata|Attività precedenti",
        "Codice operazione|Tempo ciclo (s)|Precedenze",
    ],
)
def test_usual_headers_are_recognised(take, headers):
    assert shape(take(table(*headers.split("|"))).line) == TASKS


SOURCES = {
    "successors": [["Task", "Time", "Followed by"], [10, 40, "20, 30"], [20, 35.5, 40], [30, 50, 40], [40, 25, "-"]],
    "both ways": table("Task", "Time", "Predecessors", "Successors", extra=[["20 30", 40, 40, None]]),
    "a column a predecessor": [["Op", "Time", "Pred 1", "Pred 2"], *ROWS[:3], [40, 25, 20, 30]],
    "predecessors that run on": [["Op", "Time", "Pred"], *ROWS[:3], [40, 25, 20, 30]],
    "a count of rows": [["No", "Task", "Time", "Pred"], *([n, *row] for n, row in enumerate(ROWS, 1))],
    "IDs under No": table("No", "Time", "Pred", "Task", extra=[WORDS]),
    "times worked out from the time": table(
        "Task", "Time", "Pred", "Cumulative time", extra=[[40, 75.5, 125.5, 150.5]]
    ),
    "an empty second time": table("Task", "Time", "Pred", "Machine time", extra=[[None] * 4]),
    "titles and totals": [
        ["Time study"],
        ["Operation", "Line 2", "Date", "May"],
        [],
        *table("Op", "Time", "Pred"),
        ["Total", 150.5],
    ],
    "clock times": [["Task", "Time", "Pred"], *([name, clock(time), before] for name, time, before in ROWS)],
    "pairs": {"Tasks": TIMES, "Links": [["From", "To"], *PAIRS]},
    "pairs first, under a title": {"Links": [["Network"], [], ["Von", "Nach"], *PAIRS], "List": TIMES},
    "pairs the other way round": {"List": TIMES, "Links": [["Successor", "Predecessor"], *(p[::-1] for p in PAIRS)]},
    "pairs by task": {"List": TIMES, "Links": [["Task", "Predecessor"], [10, None], *(p[::-1] for p in PAIRS)]},
    "pairs as before and after": {"List": TIMES, "Links": [["Before", "After"], *PAIRS]},
    "numbered pairs": {
        "List": TIMES,
        "Links": [["ID", "Pred", "Succ"], *([n * 10, *p] for n, p in enumerate(PAIRS, 1))],
    },
    "pairs in Spanish": {"List": TIMES, "Links": [["De", "A"], *PAIRS]},
    "pairs as From task": {"List": TIMES, "Links": [["From task", "To task"], [10, "20, 30"], *PAIRS[2:]]},
    "pairs beside the tasks": [
        [*a, None, *b] for a, b in zip(TIMES, [["Predecessor", "Successor"], *PAIRS], strict=True)
    ],
    "unrelated sheets": {"Shifts": [["From", "To"], [6, 14]], "List": table("Task", "Time", "Pred"), "Empty": []},
    "commas": CSV,
    "spaces after commas": CSV.replace(",", ", "),
    "Windows line ends": CSV.replace("\n", "\r\n"),
    "old Mac line ends": CSV.replace("\n", "\r"),
    "semicolons": "Task;Time;Predecessors\n10;40;\n20;35,5;10\n30;50;10\n40;25;20,30\n;;\n",
    "tabs": "Line 2, May, draft\n\nTask\tTime\tPredecessors\n10\t40\n20\t35,5\t10\n30\t50\t10\n40\t25\t20;30",
    "a row of units": CSV.replace("\n10,", "\n-,s,-\n10,"),
    "a stated separator": "sep=,\n" + CSV,
    "a list over two lines": CSV.replace("20,30", "20\n30"),
    "IDs kept as text": CSV.replace("\n10,", '\n="10",'),
    "an index with no header": ',Task,Time,Pred\n0,10,40.0,\n1,20,35.5,10.0\n2,30,50.0,10.0\n3,40,25.0,"[20, 30]"',
    **{codec: CSV.encode(codec) for codec in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32")},
    "marked big-endian": codecs.BOM_UTF16_BE + CSV.encode("utf-16-be"),
}


@pytest.mark.parametrize("source", SOURCES.values(), ids=SOURCES)
def test_any_shape_gives_the_same_tasks(take, source):
    assert shape(take(source).line) == TASKS


@pytest.mark.parametrize(
    ("codec", "words"),
    [
        ("cp1252", "Gehäuse prüfen, Ø 12"),
        ("cp1252", "Poser l’écrou à la main"),
        ("cp1252", "Añadir presión"),
        ("cp1250", "Założyć śrubę"),
        ("cp1250", "Přišroubovat těsnění"),
        ("cp1254", "Kapağı sıkıştır"),
        ("cp1251", "Установить крышку"),
        ("cp1253", "Τοποθέτηση βίδας"),
        ("cp850", "Gehäuse prüfen"),
        ("mac-roman", "Poser l’écrou à côté"),
        ("cp932", "カバーを取り付ける"),
        ("gbk", "安装电机外壳"),
        ("cp949", "커버 조립"),
    ],
)
def test_a_code_page_is_told_by_its_words_and_said_to_be_a_guess(take, codec, words):
    tasks = take(f"Task;Description;Time\n1;{words};40".encode(codec))
    assert tasks.line.tasks[0].description == words
    assert "encoding" in tasks.warnings[-1].message


def test_names_become_descriptions_beside_numbers(take):
    line = take([["No", "Operation", "Time"], *([n, words, 5] for n, words in enumerate(WORDS, 1))]).line
    assert [(task.id, task.description) for task in line.tasks] == list(zip("1234", WORDS, strict=True))


def test_names_are_the_ids_if_the_precedence_uses_them(take):
    line = take([["No", "Operation", "Time", "After"], [1, "Fit frame", 5], [2, "Lay cable", 5, "fit frame"]]).line
    assert shape(line) == [("Fit frame", 5, ()), ("Lay cable", 5, ("Fit frame",))]


@pytest.mark.parametrize(
    ("source", "option"),
    [
        (table("Task", "Std time", "Pred", "Observed time", extra=[[1, 2, 3, 4]]), "time=Std time"),
        (table("Task", "Time (s)", "Pred", "Time (min)", extra=[[1, 2, 3, 4]]), "time=Time (s)"),
        (table("Task", "Time", "Pred", "Time", extra=[[1, 2, 3, 4]]), "time=B"),
        (
            table("Task", "Time", "Predecessors", "Predecessors (old)", extra=[[None, 30, 40, 10]]),
            "predecessors=Predecessors",
        ),
        (table("ID", "Time", "Pred", "Op", extra=[[40, 30, 20, 10]]), "task=ID"),
    ],
)
def test_a_doubt_lists_the_headers_and_an_option_that_settles_it(take, refusal, source, option):
    message = refusal(source)
    assert all(f'"{header}"' in message for header in source[0])
    assert shlex.split(message.split("Add ")[1].split(".")[0])[:2] == ["--column", option]
    assert shape(take(source, **dict([option.split("=")])).line) == TASKS


@pytest.mark.parametrize("header", ["Precedes", "Must precede", "Precedence (successors)", "Nachfolgende Vorgänge"])
def test_successors_are_never_taken_for_predecessors(take, header):
    assert shape(take([["Task", "Time", header], *SOURCES["successors"][1:]]).line) == TASKS


def test_unknown_headers_can_be_named(take):
    source = [["Linja 2"], *table("Tehtävä", "Kesto", "Edeltäjät")]
    assert shape(take(source, task="tehtävä", Time="Kesto", predecessors="C").line) == TASKS


def test_a_list_without_headers_is_read_by_letters(take):
    assert shape(take(CSV.split("\n", 1)[1], task="A", time="B", predecessors="C").line) == TASKS


def test_pairs_under_unknown_headers_can_be_named(take, refusal):
    source = {"List": TIMES, "Links": [["Head", "Foot"], *PAIRS]}
    source["List"] = [TIMES[row] for row in (0, 2, 1, 4, 3)]
    assert 'add --column "from=Head" --column "to=Foot"' in refusal(source)
    assert "no precedence was found" in take(source, predecessors="none").warnings[0].message
    assert sorted(shape(take(source, **{"from": "Head", "to": "Foot"}).line)) == TASKS


def test_a_header_may_be_two_rows_high(take, refusal):
    source = [["Op", "Time", "Links"], [None, None, "Predecessors", "Successors"], *ROWS]
    assert shape(take(source, merged=["A1:A2", "B1:B2", "C1:D1"]).line) == TASKS

    source = [["Op", "Time", None, "Pred"], [None, "Manual", "Machine"], *([a, b, 9, c] for a, b, c in ROWS)]
    for merged in (["B1:C1"], ["A1:A2", "B1:C1", "D1:D2"]):
        assert '--column "time=' in refusal(source, merged=merged)
        assert shape(take(source, merged=merged, time="B").line) == TASKS


def test_hidden_sheets_are_skipped_unless_named(take, refusal):
    source = {"Old": [["Task", "Time"], [1, 999]], "New": table("Task", "Time", "Pred")}
    assert shape(take(source, hidden=["Old"]).line) == TASKS
    assert shape(take(source, "old", hidden=["Old"]).line) == [("1", 999, ())]
    assert '"Old" and "New" each list tasks. Add --sheet' in refusal(source)


@pytest.mark.parametrize(
    ("source", "options", "words"),
    [
        (CSV.replace('"', ""), {}, "list.csv!D5: this row has 4 cells and the header has 3"),
        ("Task,Pred,Time,Note\n1,,5,\n2,,5,\n3,1,2,25,\n", {}, "list.csv!E4: this row has 5 cells"),
        (CSV.replace("20,35.5", '20,"35.5'), {}, "quote"),
        ('Task,Description,Time\n1,"Frame,40\n2,Motor,35\n', {}, "Row 2 has a quote"),
        ('Task,Time\n1,"1,234"\n', {}, 'list.csv!B2: the time of task 1 is the text "1,234", which is ambiguous'),
        (CSV.replace("20,30", "20,31"), {}, "list.csv!C5: the predecessors cell of task 40 lists 31"),
        (CSV.replace("10,40,", "10,40,40"), {}, "10 -> 20 -> 40 -> 10"),
        (CSV.replace("35.5", "#DIV/0!"), {}, "list.csv!B3: the time of task 20 shows the error"),
        (CSV + "20,5,\n", {}, "task 20 is listed twice"),
        ({"List": TIMES, "Links": [["From", "To"], *PAIRS, [30, 50]]}, {}, "Links!B6: this pair lists 50"),
        ({"List": TIMES, "Links": [["From", "To"], *PAIRS, [None, 30]]}, {}, "Links!A6: this pair has no first task"),
        ("Task,Time\n", {}, "no tasks under this header"),
        ("Dear Ann\nthe list follows\n", {}, "no table of tasks"),
        ("<html><table>", {}, "not a workbook"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR" + bytes(range(256)), {}, "not a workbook"),
        ("Task;Time\nÖl füllen;4\nTür;5\n".encode() + b"Geh\xe4use;6", {}, "line 4 is not"),
        (b"", {}, "empty"),
        (CSV, {"colour": "A"}, "Use one of: task, description, time"),
        (CSV, {"time": "Length"}, 'no column is headed "Length"'),
        (TIMES, {"sheet": "Line 9"}, 'one of "List"'),
        pytest.param("Task,Time\n" + "".join(f"{n},1\n" for n in range(5001)), {}, "the limit is 5,000", id="many"),
        pytest.param("Task,Time\n" + "1,1\n" * 10**6, {}, "5,000 tasks", id="a million"),
        pytest.param("Task,Time\n" + "1," * (10**6 + 1), {}, "1,000,000 cells", id="wide"),
    ],
)
def test_a_faulty_list_is_explained(refusal, source, options, words):
    assert words in refusal(source, **options)


def test_a_point_marks_decimals_where_commas_part_the_cells(take):
    assert take("Task,Time\n1,1.250\n").line.tasks[0].time == 1.25


@pytest.mark.parametrize(
    "source",
    [
        [["Takt time (min)", 1.5], [], *table("Task", "Time (s)", "Pred")],
        table("Task", "Time", "Pred", "Takt", extra=[[90] * 4]),
        {"List": table("Task", "Time", "Pred"), "Data": [["Taktzeit:", 90]]},
    ],
)
def test_a_stated_cycle_time_is_taken_unless_one_is_given(take, source):
    assert (shape(take(source).line), take(source).line.cycle_time) == (TASKS, 90)
    assert take(source, cycle_time=80).line.cycle_time == 80


def test_a_cycle_time_in_doubt_is_left_to_the_planner(take):
    assert take([["Takt (min)", 1.5], [], *table("Task", "Time", "Pred")]).line.cycle_time == math.inf


@pytest.mark.parametrize(("cycle_time", "words"), [(50, "ready to solve"), (1.5, "one unit"), (None, "Enter Cycle")])
def test_the_report_says_what_is_left_to_do(take, cycle_time, words):
    assert words in str(Imported(take(CSV, cycle_time=cycle_time), "list.csv", "line.xlsm")).splitlines()[-1]


def test_pairs_of_other_ids_are_left_out_with_a_warning(take):
    assert take({"List": TIMES, "Links": [["From", "To"], [1, 2], [2, 3]]}).warnings[0].places == ("Links!A1",)


def test_columns_that_would_stop_a_solve_are_left_out_with_a_warning(take):
    tasks = take(table("Task", "Time", "Pred", "Station", "Defect rate", extra=["LRLR", ["1%"] * 4]))
    assert [warning.places for warning in tasks.warnings] == [("List!D1",), ("List!E1",)]
    assert {(task.current_station, task.defect_rate) for task in tasks.line.tasks} == {(None, 0)}


def test_the_workbook_holds_the_list_with_its_text_and_its_blanks(tmp_path):
    source = tmp_path / "list.csv"
    source.write_text(
        "Op;Description;Time;Pred;Station;Defect rate;Warranty cost\n"
        "007;=A1 [bold];0,4;;1;2%;500\n1-2;ネジ;0,5;007;2;1%;\n",
        encoding="utf-8",
    )
    report = str(import_tasks(source, tmp_path / "gap.xlsm", cycle_time=0.9))
    assert 'column C, "Time"' in report
    assert "Enter the External failure cost of task 1-2" in report
    with pytest.raises(InputError, match="no external failure cost for task 1-2"):
        lbq_xl.read(tmp_path / "gap.xlsm")

    source.write_text(source.read_text(encoding="utf-8").replace("1%;", "1%;0"), encoding="utf-8")
    import_tasks(source, tmp_path / "line.xlsm", cycle_time=0.9)
    assert lbq_xl.read(tmp_path / "line.xlsm").tasks == (
        lbq_xl.Task("007", 0.4, [], "=A1 [bold]", 0.02, external_failure_cost=500, current_station=1),
        lbq_xl.Task("1-2", 0.5, ["007"], "ネジ", 0.01, current_station=2),
    )


def test_a_workbook_in_our_layout_is_taken_whole_or_says_what_is_left(tmp_path, take):
    import_tasks(saved(sheets(), tmp_path / "bare.xlsx"), tmp_path / "line.xlsm")
    assert lbq_xl.read(tmp_path / "line.xlsm") == LINE
    assert "only the tasks are taken, not Tests" in take(sheets({"Tests!B2": -1})).warnings[-1].message


def test_a_sheet_past_the_limits_is_skipped(take, monkeypatch):
    monkeypatch.setattr("lbq_xl.books.archive.MOST_ROWS", 10)
    tasks = take({"Log": [[1, 2]] * 11, "List": table("Task", "Time", "Pred")})
    assert shape(tasks.line) == TASKS
    assert '"Log" is skipped' in tasks.warnings[0].message


def test_nothing_is_written_for_a_faulty_list_or_over_a_file(tmp_path):
    source, target = tmp_path / "list.csv", tmp_path / "line.xlsm"
    source.write_text("Task,Time\n1,soon\n")
    with pytest.raises(InputError):
        import_tasks(source, target)
    assert not target.exists()
    source.write_text(CSV)
    target.write_text("mine")
    with pytest.raises(FileError):
        import_tasks(source, target)
    assert target.read_text() == "mine"
