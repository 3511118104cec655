"""What a station can hold."""

from collections.abc import Sequence

from lbq_xl.line.clock import clock_for
from lbq_xl.line.model import Line, Plan


def station_ticks(line: Line, plan: Plan) -> list[int]:
    """The load of each station, on the line's clock."""
    loads = [0] * plan.stations
    for known, placed in ((line.task_by_id, plan.tasks), (line.test_by_id, plan.tests)):
        for name, station in placed.items():
            loads[station - 1] += line.clock.ticks(known[name].time)
    return loads


def least_stations(times: Sequence[float], cycle_time: float) -> int:
    """Equation (23): total time over cycle time, rounded up."""
    clock = clock_for([*times, cycle_time])
    return -(-sum(map(clock.ticks, times)) // max(clock.ticks(cycle_time), 1))
