import random
from itertools import pairwise

import pytest

from lbq_xl.line.precedence import cycles, workable_order


def test_the_order_is_as_given_where_precedence_allows():
    assert workable_order({"c": ["b"], "a": [], "b": ["a"], "d": []}) == ["a", "b", "c", "d"]


def test_a_cycle_is_given_in_working_order_without_the_tasks_behind_it():
    assert cycles({"z": ["a"], "a": ["c"], "b": ["a"], "c": ["b"], "d": ["d"]}) == [["a", "b", "c", "a"], ["d", "d"]]


@pytest.mark.parametrize("seed", range(30))
def test_the_cycles_are_real_and_separate_and_none_is_left_without_them(seed):
    chance, tasks = random.Random(seed), list("abcdefghij")
    graph = {task: chance.sample(tasks, chance.randint(0, 2)) for task in tasks}
    found = cycles(graph)
    assert all(before in graph[task] for cycle in found for before, task in pairwise(cycle))
    involved = [task for cycle in found for task in cycle[1:]]
    assert len(involved) == len(set(involved))
    rest = {task: graph[task] for task in tasks if task not in involved}
    assert len(workable_order(rest)) == len(rest)
