import pytest

from lbq_xl.line.clock import clock_for


@pytest.mark.parametrize(
    ("times", "cycle", "fits"),
    [
        ([0.1, 0.2, 0.3], 0.6, True),  # 0.6000000000000001 in floats
        ([0.1, 0.2, 0.3], 0.5999999, False),
        ([1 / 3, 1 / 3, 1 / 3], 1, True),
        ([2 / 3, 2 / 3, 2 / 3], 2, True),  # each is 0.666666666666667 to Excel's fifteen digits
        ([0.667, 0.667, 0.667], 2, False),
        ([0.1 + 0.2, 0.3], 0.6, True),
        ([1e-6, 1e6], 1e6, False),
        ([4, 6], 10.9, True),
        ([4, 7], 10.9, False),
        ([0, 0], 1, True),
    ],
)
def test_times_fit_a_cycle_exactly_as_typed(times, cycle, fits):
    clock = clock_for(times)
    assert (sum(map(clock.ticks, times)) <= clock.ticks(cycle)) == fits


def test_ticks_give_back_the_time():
    clock = clock_for([0.1, 0.25, 12])
    assert clock.time(clock.ticks(0.1) + clock.ticks(0.25)) == 0.35
