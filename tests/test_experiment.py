"""The design of the paper's experiment. Running it is a benchmark."""

from pytest import approx

from benchmarks.experiment import GRAPH, POSITION, STATION, Run, draw_line

MEDIUM = {GRAPH: "C", STATION: "medium", POSITION: "medium"}


def test_a_replication_deals_the_same_times_to_other_tasks():
    first, second = (draw_line(MEDIUM, replication, seed=1) for replication in (0, 1))
    times = [[task.time for task in line.tasks] for line in (first, second)]
    assert times[0] != times[1]
    assert sorted(times[0]) == sorted(times[1])
    assert (min(times[0]), max(times[0]), len(first.tasks), len(first.tests)) == (19, 159, 18, 14)
    assert first.tests == second.tests


def test_a_factor_changes_only_what_it_names_so_that_runs_pair_up():
    medium = draw_line(MEDIUM, 0, seed=1)
    dear = draw_line(MEDIUM | {STATION: "high", POSITION: "low"}, 0, seed=1)
    assert (dear.tasks, dear.station_cost) == (medium.tasks, 4 * 523)
    for before, after in zip(medium.tests, dear.tests, strict=True):
        assert after.position_costs == approx({task: 0.1 * cost for task, cost in before.position_costs.items()})
    assert [task.predecessors for task in medium.tasks[1:]] == [(str(number),) for number in range(1, 18)]
    assert draw_line(MEDIUM | {GRAPH: "A"}, 0, seed=1).tests == medium.tests


def test_a_saving_is_a_share_of_conf_ps_cost():
    assert Run(MEDIUM, {"LBQ": 150, "CONF-P": 200}, is_proved=True).saving("LBQ") == approx(0.25)
