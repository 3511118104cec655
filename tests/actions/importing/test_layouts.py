"""Whichever way a list runs and whatever heads it, its columns are judged by what they hold."""

from pathlib import Path

import pytest

from lbq_xl.actions.importing import read_source
from lbq_xl.sheets.importing.options import Options
from tests.actions.importing.lists import (
    CODES,
    LETTERS,
    LINE,
    NAMES,
    NUMBERS,
    SHUFFLED,
    TIMES,
    after,
    before,
    linked,
    outcome,
    pairs,
    shuffled,
    spaced,
    table,
    text,
    turned,
    warnings,
)

DATA = Path(__file__).parent / "data"
SCHOLL = text([[6], *([time] for time in TIMES), *pairs(NUMBERS)])
DESCRIBED = table("Task|Description|Time|Predecessors", NUMBERS, NAMES, TIMES, before(NUMBERS, ", ", none="-"))

LAYOUTS = {
    "across, under a title": [["Line 4"], [], *([None, *row] for row in turned(DESCRIBED))],
    "across, in an unknown language": text(turned(linked(LETTERS, "Tehtävä|Kesto|Edeltäjät"))),
    "across, with no headers": text(turned(linked(LETTERS, ""))),
    "across, with spaces": spaced(turned(table("Task|Time|Pred", NUMBERS, TIMES, before(NUMBERS, none="-")))),
    "spaces, in lists too": spaced(table("Task|Time|Pred", NUMBERS, TIMES, before(NUMBERS, " "))),
    "spaces, in descriptions too": spaced(DESCRIBED),
    "spaces, in headers too": spaced(linked(NUMBERS, "Task No|Task Time|Immediate Predecessors")),
    "spaces, under a count": "6\n" + spaced(linked(NUMBERS, "")),
    "lined up, with a blank": spaced(table("Task|Preceded by|Time (s)", LETTERS, before(LETTERS), TIMES), [6, 14, 9]),
    "Scholl's": SCHOLL + "-1,-1\nfree text 1,2",
    "Scholl's, with no count": SCHOLL[2:],
    "Scholl's, between words": f"Motor line\n{SCHOLL}\nTimed in May\n",
    "Scholl's, in a workbook": [[6], *([time] for time in TIMES), *pairs(NUMBERS)],
    "no header, with words": text(table("", NUMBERS, ["Set time", *NAMES[1:]], TIMES, before(NUMBERS))),
    "no header, under a title": "Line 4\n" + text(linked(CODES, "")),
    "no header, times first": text(table("", TIMES, LETTERS, after(LETTERS))),
    "no header, names for IDs": text(table("", NAMES, TIMES, before(NAMES, ";"))),
    "Russian": text(linked(NUMBERS, "Задача|Время|Предшественники")),
    "Finnish, with stations": text(linked(NUMBERS, "Nro|Kesto|Edeltäjät|Asema", [1, 1, 2, 2, 3, 3])),
    "Finnish, with a count": text(table("Rivi|Koodi|Kesto|Edeltäjät", NUMBERS, CODES, TIMES, before(CODES))),
    **{f"links under {name}": text(linked(LETTERS, f"Task|Time|{name}")) for name in ("Needs", "Task after")},
    **{f"IDs under {name}": text(linked(NUMBERS, f"{name}|Time|Pred")) for name in ("Poste", "Machine", "Card")},
    "IDs in the last column": text(table("Description|Time|Pred|Card", NAMES, TIMES, before(LETTERS), LETTERS)),
}


@pytest.mark.parametrize("content", LAYOUTS.values(), ids=LAYOUTS)
def test_any_layout_gives_the_same_line(take, content):
    tasks = take(content)
    assert outcome(tasks) == LINE
    assert not any(task.current_station or task.equipment for task in tasks.line.tasks)


def test_a_long_list_may_run_across(take):
    ids = range(1, 601)
    tasks = take(text(turned(table("Task|Time|Pred", ids, [7] * 600, [None, *ids[:-1]]))))
    assert outcome(tasks) == ([7] * 600, [(at, at + 1) for at in range(599)])


@pytest.mark.parametrize("rates", [[90, 95, 100, 90, 105, 110], [100] * 6, [0.9, 0.95, 1, 1, 1.1, 1.05]])
def test_a_pace_rating_is_left_out(take, rates):
    tasks = take(text(table("Activité|Gamme|Temps", rates, CODES, TIMES), ";"))
    assert [(task.id, task.description) for task in tasks.line.tasks] == [(code, "") for code in CODES]
    assert dict(tasks.taken)["Left out"] == '"Activité" (a pace rating)'


def test_a_slip_in_a_list_without_headers_loses_no_row_and_no_link(refusal):
    assert "task A has no time" in refusal("A,,\nB,30,A\nC,18,A\nD,44,C\n")
    assert "lists Z, which is not a task" in refusal("A,12,\nB,30,A\nC,18,Z\nD,44,C\n")


def test_a_question_quotes_no_row_of_data_as_the_headers(refusal):
    message = refusal(text(table("", NAMES, TIMES, [13, 31, 17, 41, 8, 29])))
    assert "column B and column C could each hold the time. The list has no headers." in message


@pytest.mark.parametrize(
    ("headers", "codec"),
    [
        ("Operação|Duração|Tarefas predecessoras", "cp1252"),
        ("İş Elemanı|İşlem Süresi (sn)|Öncül İşler", "cp1254"),
        ("Nr operacji|Czas [s]|Operacje poprzedzające", "cp1250"),
        ("工序号|标准工时(秒)|紧前工序", "gbk"),
        ("作業編號|時間(秒)|前置作業", "big5"),
        ("作業番号|所要時間|先行タスク", "cp932"),
        ("과업|소요 시간|직전 선행 과업", "cp949"),
    ],
)
def test_headers_are_known_in_their_own_code_pages(take, headers, codec):
    tasks = take(text(shuffled(linked(LETTERS, headers))).encode(codec))
    assert (outcome(tasks), warnings(tasks)) == (SHUFFLED, "")


def test_big5_is_told_by_its_words_or_can_be_stated(take):
    words = ["鎖螺絲", "安裝馬達外殼", "貼標籤", "檢查", "組裝", "功能測試"]
    content = text(table("Task|Description|Time", NUMBERS, words, TIMES)).encode("big5")
    assert [task.description for task in take(content).line.tasks] == words
    assert take("Task,Time\n鎖螺絲,4".encode("big5"), options={"encoding": "big5"}).line.tasks[0].id == "鎖螺絲"


@pytest.mark.parametrize("kind", ["xls", "ods"])
def test_other_workbook_formats(kind, refusal):
    # Saved by LibreOffice. The first has a hidden sheet, times as mm:ss and a matrix; the second has times as h:mm.
    tasks, _ = read_source(DATA / f"matrix.{kind}", Options())
    assert outcome(tasks) == LINE
    assert 'hidden sheets are skipped: "Old"' in warnings(tasks)
    assert "0 h 12 min" in warnings(read_source(DATA / f"hours.{kind}", Options())[0])
    assert "damaged" in refusal((DATA / f"matrix.{kind}").read_bytes()[:900])
