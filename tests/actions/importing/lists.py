"""One small line, and the means to type it as different planners would."""

import csv
import io

TIMES = [12, 30, 18, 44, 9, 27]
ARCS = [(0, 1), (0, 2), (1, 3), (2, 3), (2, 4), (3, 5), (4, 5)]
LINE = (TIMES, ARCS)
NUMBERS, LETTERS, CODES = [1, 2, 3, 4, 5, 6], list("ABCDEF"), [f"OP{n}0" for n in range(1, 7)]
NAMES = ["Place housing", "Insert rotor", "Fit brushes", "Close housing", "Solder leads", "Pack unit"]
_ORDER = [3, 0, 5, 1, 4, 2]
SHUFFLED = ([TIMES[at] for at in _ORDER], sorted((_ORDER.index(a), _ORDER.index(b)) for a, b in ARCS))
"""The line as `shuffled` lists it, so that its links run both up and down."""


def outcome(tasks):
    """The times, and the links by place in the list."""
    place = {task.id: at for at, task in enumerate(tasks.line.tasks)}
    links = sorted((place[before], place[task.id]) for task in tasks.line.tasks for before in task.predecessors)
    return [task.time for task in tasks.line.tasks], links


def warnings(tasks):
    return "\n".join(map(str, tasks.warnings))


def before(ids, between=",", form="{}", none=None):
    return [between.join(form.format(ids[a]) for a, b in ARCS if b == at) or none for at in range(6)]


def after(ids, between=",", none=None):
    return [between.join(str(ids[b]) for a, b in ARCS if a == at) or none for at in range(6)]


def table(headers, *columns):
    return [headers.split("|")] * bool(headers) + turned(columns)


def linked(ids, headers="Task|Time|Predecessors", *more):
    return table(headers, ids, TIMES, before(ids), *more)


def unlinked(ids):
    return table("Task|Time", ids, TIMES)


def pairs(ids):
    return [[ids[a], ids[b]] for a, b in ARCS]


def joined_pairs(ids, form):
    return [[form.format(*pair)] for pair in pairs(ids)]


def matrix(ids, corner=None, yes=1, no=None, *, is_turned=False):
    rows = [[corner, *ids], *([ids[a], *(yes if (a, b) in ARCS else no for b in range(6))] for a in range(6))]
    return turned(rows) if is_turned else rows


def turned(rows):
    return [list(row) for row in zip(*rows, strict=True)]


def shuffled(rows):
    return [rows[0], *(rows[1 + at] for at in _ORDER)]


def text(rows, delimiter=","):
    file = io.StringIO()
    csv.writer(file, delimiter=delimiter, lineterminator="\n").writerows(rows)
    return file.getvalue()


def spaced(rows, widths=None):
    """With one space between cells, or in columns of these widths."""
    if widths:
        return "\n".join("".join(str(c or "").ljust(w) for c, w in zip(row, widths, strict=True)) for row in rows)
    return "\n".join(" ".join(str(cell) for cell in row if cell is not None) for row in rows)
