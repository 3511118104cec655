"""Random lines, written in random spellings, read back as they were."""

import random
from decimal import Decimal

import pytest

import lbq_xl
from lbq_xl.line.model import Inspection, Line, Rule, Task
from lbq_xl.sheets.importing.guess import guess
from lbq_xl.sheets.importing.options import Options
from lbq_xl.sheets.importing.task_list import read_task_list
from tests.sheets.reading.typed_sheets import Shown, clock, grids, read, saved

ID_STYLES = ("{}", "{}0", "00{}", "1-{}", "OP {}", "A{}", "工程{}", "Шаг {}", "2.{}")


def random_line(chance):
    task_style, test_style = chance.choice(ID_STYLES), chance.choice(("T{}", "Prüfung {}", "{}"))
    ids = [task_style.format(number) for number in range(1, chance.randint(2, 12))]

    def some(names):
        return [name for name in names if chance.random() < 0.3]

    def time():
        return chance.randint(1, 900) / 10

    def money():
        return chance.choice((chance.randint(0, 900), chance.randint(1, 500_000) / 100))

    tasks = [
        Task(name, time(), some(ids[:place]), "Fit part", chance.randint(0, 900) / 10**4, money(), money(), money())
        for place, name in enumerate(ids)
    ]
    tests = [
        Inspection(
            test_style.format(n),
            time(),
            some(ids),
            some(ids),
            some(ids),
            {i: money() for i in some(ids)},
            "",
            money(),
            money(),
        )
        for n in range(1, chance.randint(1, 5))
    ]
    rules = [Rule("apart", chance.sample(ids, 2))] if len(ids) > 1 else []
    return Line(tasks, chance.randint(900, 1800) / 10, tests, money(), money(), rules)


class Planner:
    """Keeps to one locale and one way of writing times, and is whimsical about everything else."""

    def __init__(self, chance):
        self.chance, self.pick = chance, lambda *options: chance.choice(options)
        self.marks = self.pick(".,", ",.", ", ", ".'")
        self.uses_clock = chance.random() < 0.3

    def spaced(self, text):
        return self.pick("", " ", "\xa0") + text.replace(" ", self.pick(" ", "\xa0")) + self.pick("", "  ")

    def word(self, text):
        return self.spaced(self.pick(str, str.upper, str.lower)(text))

    def digits(self, number, scale=1):
        """With two decimals or four, as three could be thousands."""
        exact = Decimal(str(number)) * scale
        text = f"{exact:{self.pick(',', '')}.{2 if exact == round(exact, 2) else 4}f}"
        return text.translate(str.maketrans(".,", self.marks))

    def time(self, time):
        if self.uses_clock:
            return self.pick(clock(time), clock(time, "h:mm:ss"), f"{time // 60:.0f}:{time % 60:04.1f}")
        return self.pick(time, self.spaced(self.digits(time)))

    def money(self, amount):
        return self.pick(
            amount, Shown(amount, "#,##0.00 €"), self.pick("{}", "{} €", "€{}", "EUR {}").format(self.digits(amount))
        )

    def rate(self, rate):
        return self.pick(
            rate,
            Shown(rate, "0.0%"),
            self.digits(rate),
            f"{self.digits(rate, 100)} %",
            f"{self.digits(rate, 10**6)} ppm",
        )

    def id(self, name):
        return self.pick(self.spaced(name), int(name) if name.isdecimal() and name[0] != "0" else name)

    def ids(self, names):
        if len(names) < 2:
            return self.id(names[0]) if names else self.pick(None, "-", "none", 0)
        return self.pick(", ", ",", ";", " ; ", " ", "\n").join(names)

    def placed(self, rows):
        left = [None] * self.pick(0, 0, 2)
        title = self.pick([], [["Line 2"], []], [[], ["Checked by", "JM"], []])
        return title + [left + row for each in rows for row in self.pick([each], [each], [each, []])]

    def table(self, columns, total=None):
        columns = {**columns, "Remarks": ["ok"] * len(next(iter(columns.values())))}
        order = self.chance.sample(list(columns), len(columns))
        rows = [list(map(self.word, order)), *map(list, zip(*(columns[name] for name in order), strict=True))]
        return self.placed(rows + ([[total.get(name) for name in order]] if total else []))

    def matrix(self, line, value_of, nothing):
        tasks, tests = ([each.id for each in self.chance.sample(all_, len(all_))] for all_ in (line.tasks, line.tests))

        def cell(task, test):
            value = value_of(task, line.test_by_id[test])
            return self.pick(*nothing) if value is None else value

        rows = [["Task \\ Test", *map(self.id, tests)]]
        rows += [[self.id(task), *(cell(task, test) for test in tests)] for task in tasks]
        if self.pick(True, False):
            rows = [list(row) for row in zip(*rows, strict=True)]
            rows[0][0] = "Test \\ Task"
        return self.placed(rows)

    def marks_of(self, line, field):
        def mark(task, test):
            return self.pick(1, "1", "x", "X", True) if task in getattr(test, field) else None

        return self.matrix(line, mark, (None, None, 0, False, "-"))

    def book(self, line):
        def columns(things, **spellers):
            names = {"id": "Task" if things is line.tasks else "Test", "inline_repair_cost": "In-line repair cost"}
            return {
                names.get(field, field.replace("_", " ")): [spell(getattr(thing, field)) for thing in things]
                for field, spell in {"id": self.id, "time": self.time, "predecessors": self.ids, **spellers}.items()
            }

        def position_cost(task, test):
            return self.money(test.position_costs[task]) if task in test.position_costs else None

        costs = dict.fromkeys(("inline_repair_cost", "final_repair_cost", "external_failure_cost"), self.money)
        total = {
            self.pick("Task", "description"): self.word("Total"),
            "time": self.time(round(sum(t.time for t in line.tasks), 1)),
        }
        named = [
            [self.word("Cycle time"), self.time(line.cycle_time)],
            [self.word("Station cost"), self.money(line.station_cost)],
            [self.word("Final test cost"), self.money(line.final_test_cost)],
        ]
        return {
            "Tasks": self.table(
                columns(line.tasks, description=self.spaced, defect_rate=self.rate, **costs), self.pick(None, total)
            ),
            "Tests": self.table(columns(line.tests, test_cost=self.money, fixed_repair_cost=self.money)),
            "OT": self.marks_of(line, "checks"),
            "H": self.marks_of(line, "hidden_by"),
            "PR": self.marks_of(line, "position_costs"),
            "CP": self.matrix(line, position_cost, (None, 0)),
            "Costs": self.placed([[self.word("Name"), self.word("Value")], *self.chance.sample(named, 3)]),
            "Rules": self.table(
                {"Rule": [self.word(r.kind) for r in line.rules], "Tasks": [self.ids(r.tasks) for r in line.rules]}
            ),
        }


def spelt(seed):
    chance = random.Random(seed)
    line = random_line(chance)
    return line, Planner(chance).book(line)


@pytest.mark.parametrize("first_seed", range(0, 300, 50))
def test_random_spellings_read_back(first_seed):
    for seed in range(first_seed, first_seed + 50):
        line, book = spelt(seed)
        reading = read(book)
        assert reading.line == line, (seed, [str(problem) for problem in reading.problems])
        sheets = list(grids(book).values())
        assert read_task_list(guess(sheets, Options()), sheets, Options()).line.tasks == line.tasks, seed


@pytest.mark.parametrize("seed", range(300, 315))
def test_random_spellings_read_back_from_a_file(seed, tmp_path):
    line, book = spelt(seed)
    assert lbq_xl.read(saved(book, tmp_path / "book.xlsx")) == line
