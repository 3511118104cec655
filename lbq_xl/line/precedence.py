"""What follows from the precedence graph: an order of work, its cycles, and tests that can never run."""

import heapq
from collections.abc import Mapping, Sequence

from lbq_xl.line.misfits import misfit
from lbq_xl.line.model import Line
from lbq_xl.line.problems import Ref


def workable_order(predecessors: Mapping[str, Sequence[str]]) -> list[str]:
    """The tasks with each after its predecessors, and otherwise as given. Tasks on or behind a cycle drop out."""
    ids = list(predecessors)
    waiting = [0] * len(ids)
    followers: dict[str, list[int]] = {task: [] for task in ids}
    for place, task in enumerate(ids):
        for before in predecessors[task]:
            if before in followers:
                followers[before].append(place)
                waiting[place] += 1
    ready = [place for place, count in enumerate(waiting) if not count]
    order = []
    while ready:
        order.append(ids[heapq.heappop(ready)])
        for place in followers[order[-1]]:
            waiting[place] -= 1
            if not waiting[place]:
                heapq.heappush(ready, place)
    return order


def task_order(line: Line) -> list[str]:
    return workable_order({task.id: task.predecessors for task in line.tasks})


def cycles(predecessors: Mapping[str, Sequence[str]]) -> list[list[str]]:
    """Separate precedence cycles, each as tasks that must precede the next, with the first again at the end."""
    untried = {task: iter(before) for task, before in predecessors.items()}
    found = []
    for start in predecessors:
        path = dict.fromkeys([start] if start in untried else [])  # ordered like a list, and quick to search
        while path:
            last = next(reversed(path))
            task = next((before for before in untried[last] if before in untried), None)
            if task is None:
                del path[last], untried[last]
            elif task in path:
                cycle = [task]
                while task in path:
                    cycle.append(path.popitem()[0])
                    del untried[cycle[-1]]
                found.append(cycle)
            else:
                path[task] = None
    return found


def tests_that_never_run(line: Line) -> dict[str, tuple[str, Ref]]:
    """Why no plan can hold each such test, and the input at fault, by test ID."""
    bit = {task: 1 << place for place, task in enumerate(line.task_by_id)}
    done_with: dict[str, int] = {}
    for task in task_order(line):
        if line.task_by_id[task].choice is None:  # a task of an option may vanish, and its links with it
            done_with[task] = bit[task]
            for before in line.task_by_id[task].predecessors:
                done_with[task] |= done_with.get(before, 0)

    barred = {}
    for index, test in enumerate(line.tests):
        hiding = sum(bit.get(task, 0) for task in test.hidden_by)
        need = next((task for task in test.needs if done_with.get(task, 0) & hiding), None)
        if need is not None:
            hider = next(task for task in test.hidden_by if done_with[need] & bit.get(task, 0))
            cause = "which hides it" if hider == need else f"which comes after task {hider}, and that hides it"
            why = f"it needs task {need}, {cause}. Remove that mark on H if the test is wanted"
            barred[test.id] = why, Ref("test", "hidden_by", index, hider)
        elif fault := misfit(line, "test", index):
            barred[test.id] = f"it {fault[0]}", fault[1]
    return barred
