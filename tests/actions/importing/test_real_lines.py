"""An import brings models, equipment, spreads and settings into the workbook."""

import pytest

import lbq_xl
from lbq_xl.actions.importing import import_tasks
from tests.actions.importing.lists import (
    LETTERS,
    LINE,
    NUMBERS,
    TIMES,
    before,
    linked,
    outcome,
    table,
    text,
    warnings,
)

OTHER = [12, 35, 0, 44, 14, 27]


def two_times(headers, second=OTHER):
    return table(f"Task|{headers}|Pred", NUMBERS, TIMES, second, before(NUMBERS))


def times(line):
    return {model: [task.time_for(model) for task in line.tasks] for model in line.models}


@pytest.mark.parametrize(
    ("headers", "first", "second"),
    [
        ("Time A|Time B", "A", "B"),
        ("Variant 1 (s)|Variant 2 (s)", "1", "2"),
        ("Time Sedan|Time Coupe", "Sedan", "Coupe"),
        ("Time (Basic)|Time (Deluxe)", "Basic", "Deluxe"),
        ("Zeit Produkt X|Zeit Produkt Y", "X", "Y"),
        ("Model S time (s)|Model H time (s)", "S", "H"),
        ("产品A时间|产品B时间", "A", "B"),
    ],
)
def test_a_time_for_each_model_makes_models_with_equal_shares(take, headers, first, second):
    tasks = take(text(two_times(headers)))
    assert times(tasks.line) == {first: TIMES, second: OTHER}
    assert tasks.line.models[first] == tasks.line.models[second]
    assert "equal shares" in warnings(tasks)


@pytest.mark.parametrize(
    "headers",
    ["Time 1|Time 2", "Manual time|Machine time", "Time 2023|Time 2024", "Time operator A|Time operator B"],
)
def test_two_measures_of_one_time_are_a_question(take, refusal, headers):
    content = text(two_times(headers))
    assert "could each hold the time" in refusal(content)
    assert times(take(content, **{"time:Red": "B", "time:Blue": "C"}).line) == {"Red": TIMES, "Blue": OTHER}


MIXED = two_times("Time model A|Time model B")


@pytest.mark.parametrize(
    "content",
    [
        text([*MIXED, ["Share", "60%", "40%"]]),
        text([["Demand", 300, 200], *MIXED]),
        text(two_times("Time model A (60%)|Time model B (40%)")),
        {"Tasks": MIXED, "Models": [["Product", "Units per day"], ["Model B", 200], ["Model A", 300]]},
    ],
    ids=range(4),
)
def test_shares_in_the_source_are_taken(take, content):
    tasks = take(content)
    assert (times(tasks.line), warnings(tasks)) == ({"A": TIMES, "B": OTHER}, "")
    assert tasks.line.models["A"] / tasks.line.models["B"] == pytest.approx(1.5)


@pytest.mark.parametrize("header", ["M/C Type", "Tool/Equipment", "Máquina"])
@pytest.mark.parametrize("names", [["Press", "Iron", "Press"], ["1", "2", "1"]])
def test_machines_are_equipment(take, header, names):
    tasks = take(text(linked(LETTERS, f"Task|Time|Pred|{header}", [*names, None, "-", None]))).line.tasks
    assert [task.equipment for task in tasks] == [*((name,) for name in names), (), (), ()]


@pytest.mark.parametrize("headers", ["Mean|Standard deviation", "Std time|Std dev", "Zeit|σ"])
def test_standard_deviations_are_time_sd(take, headers):
    spreads = [1, 2.5, 1, 3, 0.5, 2]
    tasks = take(text(two_times(headers, spreads)))
    assert (outcome(tasks), [task.time_sd for task in tasks.line.tasks]) == (LINE, spreads)


@pytest.mark.parametrize(("cycle_time", "operators"), [(44, 1), (43, 2), (15, 3), (11, 4), (10, 1)])
def test_a_long_task_gets_the_operators_it_needs_up_to_four(take, cycle_time, operators):
    tasks = take(text(linked(NUMBERS)), cycle_time=cycle_time)  # the longest takes 44
    assert tasks.line.max_operators_per_station == operators
    assert ("Max operators per station is set to" in warnings(tasks)) == (operators > 1)


def test_models_and_settings_reach_the_workbook(save, tmp_path):
    settings = {"station cost": "2,5", "Demand": "100", "Available time": "3000", "Overload allowance": "15%"}
    import_tasks(
        save(text(two_times("Model A|Model B", [12, 35, None, 44, 14, 27]))),
        tmp_path / "line.xlsm",
        settings=settings,
    )
    line = lbq_xl.read(tmp_path / "line.xlsm")
    assert times(line) == {"A": TIMES, "B": OTHER}
    assert (line.station_cost, line.cycle_time, line.overload_allowance) == (2.5, 30, 0.15)
    assert (line.max_operators_per_station, line.repeat_checks) == (2, False)


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ({"Staton cost": "3"}, "Did you mean Station cost?"),
        ({"Station cost": "much"}, "much"),
        ({"Max stations": "0"}, "Max stations"),
        ({"Cycle time": "70"}, "different cycle times"),
    ],
)
def test_a_faulty_setting_is_refused(refusal, settings, words):
    assert words in refusal(text(linked(NUMBERS)), cycle_time=60, options={"settings": settings})
