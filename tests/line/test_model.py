from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd
import pytest

from lbq_xl import InputError, Inspection, Line, Rule, Task, solve

LINE = Line([Task("a", 1), Task("b", 2)], cycle_time=5)


def test_features_are_the_fields_in_use_and_the_kinds_of_rule():
    assert LINE.features == {"cycle_time"}
    line = replace(LINE, tests=[Inspection("t", 1, hidden_by="b")], rules=[Rule("apart", ["a", "b"])], max_moves=0)
    assert line.features == {"cycle_time", "tests", "hidden_by", "rules", "apart", "max_moves"}


def test_settings_that_can_change_no_plan_are_no_features():
    line = replace(LINE, tests=[Inspection("t", 1, "a"), Inspection("u", 1, "b")], repeat_checks=True, any_order=True)
    assert line.features == {"cycle_time", "tests", "checks"}
    assert "repeat_checks" in replace(line, tests=[*line.tests, Inspection("v", 1, "b")]).features


def test_a_field_that_nobody_has_heard_of_is_a_feature_once_it_is_used():
    @dataclass(frozen=True)
    class Skilled(Task):
        skills: dict = field(default_factory=dict)

    assert replace(LINE, tasks=[Skilled("a", 1)]).features == {"cycle_time"}
    assert replace(LINE, tasks=[Skilled("a", 1, skills={"weld": 2})]).features == {"cycle_time", "skills"}


def test_numpy_and_pandas_values_mean_what_plain_ones_do():
    from_numpy = Line(
        [
            Task(np.int64(1), np.float32(0.1), np.nan, np.nan, current_station=np.int32(2)),
            Task(np.int16(2), np.int64(3), np.array([1]), current_station=np.float64("nan")),
        ],
        np.float32(3.1),
        [
            Inspection(
                np.str_("t"), 1, pd.Series([1, 2]), position_costs={np.int64(1): np.int8(4)}, current_station=pd.NA
            )
        ],
        rules=[Rule("stations", np.int64(1), to_station=np.float64(2))],
        max_stations=np.uint8(2),
        current_final_test=np.False_,
    )
    plain = Line(
        [Task("1", 0.1, current_station=2), Task("2", 3, ["1"])],
        3.1,
        [Inspection("t", 1, ["1", "2"], position_costs={"1": 4})],
        rules=[Rule("stations", ["1"], to_station=2)],
        max_stations=2,
    )
    assert repr(from_numpy) == repr(plain)
    assert solve(from_numpy).plan.stations == 1  # 0.1 + 3 fits 3.1, which the float32s themselves do not


def test_half_a_station_is_still_refused():
    with pytest.raises(InputError, match=r"Max stations is 1\.5"):
        solve(replace(LINE, max_stations=np.float64(1.5)))
