"""What Summary says in words, for a reader who knows neither the paper nor optimisation."""

from lbq_xl.line.choices import done_ids
from lbq_xl.line.costs import moved_tasks
from lbq_xl.line.inspection import chosen_tests
from lbq_xl.line.problems import counted, listed
from lbq_xl.line.results import OPTIMAL_GAP, Comparison, Evaluation, Result
from lbq_xl.line.validation import no_precedence
from lbq_xl.sheets.report.formats import exact, fitted, percent, shown

_MOST_BROKEN_RULES = 6
_LONGEST_RULE = 220
_MOST_WARNINGS = 5
_LONGEST_WARNING = 400
_MOST_NAMES = 8
_LONGEST_NAME = 40


def headline(outcome: Evaluation) -> str:
    if not isinstance(outcome, Result):
        broken = len(outcome.broken_rules)
        return f"This line breaks {counted(broken, 'rule')}." if broken else "This line keeps every rule."
    if outcome.status != "optimal":
        return "This is the best plan found. It keeps every rule, but is not proved optimal."
    if outcome.line.goal == "shortest cycle":
        return "This is the shortest cycle possible, and the cheapest plan at that cycle: proved optimal."
    return "This is the cheapest plan possible: proved optimal."


def status(outcome: Evaluation, money: str, time: str, good_enough: float | None) -> str:
    """What stands behind the headline."""
    if not isinstance(outcome, Result):
        return _broken_rules(outcome) or "It is the line in the Current station columns, priced as it stands."
    sentences = []
    if outcome.line.goal == "shortest cycle":
        sentences.append(_cycle(outcome, time))
    if outcome.gap > OPTIMAL_GAP:
        plans = "plan at this cycle time" if outcome.line.goal == "shortest cycle" else "plan"
        sentences.append(
            f"No {plans} can cost less than {shown(outcome.lower_bound, money)} per unit, so the gap is "
            f"{percent(outcome.gap)}: no more than {_gap_in_money(outcome, money)} could still be saved."
        )
    if outcome.status != "optimal" and outcome.is_good_enough(good_enough):
        sentences.append("That is within Good enough on Settings; leave that blank to search on for a proof.")
    elif outcome.status != "optimal":
        ended = "The search was stopped early" if outcome.stopped else "The search ended without a proof"
        sentences.append(f"{ended}; a longer one may narrow the gap.")
    return " ".join([*sentences, _makers(outcome)])


def tests_in_use(outcome: Evaluation) -> str:
    line, plan = outcome.line, outcome.plan
    if not line.tests and line.final_test_cost is None:
        return ""
    chosen = sorted(chosen_tests(line, plan), key=lambda test: plan.tests[test.id])
    names = [f"{shortened(test.description or test.id)} (station {plan.tests[test.id]})" for test in chosen]
    if len(names) > _MOST_NAMES:
        in_line = f"The Inspections sheet lists the {len(names):,} tests in the line, and what each saves."
    else:
        in_line = f"Tests in the line: {listed(names)}." if names else "No test is run in the line."
    return f"{in_line} {'Every unit gets the final test' if plan.final_test else 'There is no final test'}."


def options_taken(outcome: Evaluation) -> str:
    taken = [f"{shortened(option)} for “{shortened(choice)}”" for choice, option in outcome.choices.items()]
    if len(taken) > _MOST_NAMES:
        return f"The Assignments sheet names the option taken for each of the {len(taken):,} choices."
    return f"Option{'s' * (len(taken) > 1)} taken: {listed(taken)}." if taken else ""


def against_today(outcome: Evaluation, money: str, time: str) -> str:
    if not isinstance(outcome, Result) or outcome.today is None:
        return ""
    today = outcome.today
    moved = len(moved_tasks(outcome.line, outcome.plan))
    moves = f"moves {counted(moved, 'task')}, listed on the Moves sheet" if moved else "moves no task"
    broken = f" Today's line breaks {counted(len(today.broken_rules), 'rule')}." if today.broken_rules else ""
    if unplaced := len(done_ids(today.line, today.plan)) - len(today.plan.tasks):
        broken += f" It has no station for {counted(unplaced, 'task')}, so its cost may be too low."
    difference = _difference(outcome, today, money) + _other_pace(outcome, today, time)
    return f"Against today's line, this plan {difference}. It {moves}.{broken}"


def against_usual_way(comparison: Comparison | None, money: str, time: str) -> str:
    if comparison is None:
        return ""
    usual = comparison.conf_p
    unproved = "" if comparison.lbq.status == usual.status == "optimal" else ", by the best plans found (not proved)"
    return (
        "Against the usual way of choosing the tests first and balancing afterwards, "
        f"this plan {_difference(comparison.lbq, usual, money)}{_other_pace(comparison.lbq, usual, time)}{unproved}."
    )


def warnings(outcome: Evaluation) -> str:
    """What the reader should know before trusting the plan."""
    problems = [
        *filter(None, [no_precedence(outcome.line)]),
        *(outcome.problems if isinstance(outcome, Result) else ()),
    ]
    return "\n".join(
        f"Warning: {shortened(problem.message, _LONGEST_WARNING)}" for problem in problems[:_MOST_WARNINGS]
    )


def _gap_in_money(result: Result, money: str) -> str:
    amount, per = (result.gap_cost * demand, "period") if (demand := result.line.demand) else (result.gap_cost, "unit")
    return f"{shown(amount, fitted(money, [amount]))} per {per}"


def _makers(result: Result) -> str:
    seconds = f"{result.seconds:,.1f} s" if result.seconds >= 0.1 else "under 0.1 s"
    if result.status != "optimal":
        return f"Found by {result.found_by} in {seconds}; the gap is proved by {result.bounded_by}."
    if result.found_by == result.bounded_by:
        return f"Found and proved by {result.found_by} in {seconds}."
    return f"Found by {result.found_by} and proved by {result.bounded_by} in {seconds}."


def _difference(outcome: Evaluation, other: Evaluation, money: str) -> str:
    saving = other.total_cost - outcome.total_cost
    if abs(saving) <= 1e-9 * other.total_cost:
        return "costs the same"
    amount = shown(abs(saving), fitted(money, [saving, other.total_cost]))
    share = f" ({percent(abs(saving) / other.total_cost)})" if other.total_cost else ""
    return f"saves {amount} per unit{share}" if saving > 0 else f"costs {amount} more per unit{share}"


def _other_pace(outcome: Evaluation, other: Evaluation, time: str) -> str:
    """A saving alone would mislead where it comes with a slower line, and an extra cost with a faster one."""
    cycles = [outcome.line.cycle_time, other.line.cycle_time]
    if cycles[0] == cycles[1]:
        return ""
    own, others = (shown(cycle, exact(time, cycles)) for cycle in cycles)
    return f", at a {'longer' if cycles[0] > cycles[1] else 'shorter'} cycle time: {own} against {others}"


def _cycle(result: Result, time: str) -> str:
    line, bound = result.line, result.cycle_time_bound
    caps = [
        counted(most, noun) for most, noun in ((line.max_stations, "station"), (line.max_operators, "operator")) if most
    ]
    within = f"With at most {listed(caps) or counted(result.plan.stations, 'station')}"
    cycle = shown(line.cycle_time, time)
    if bound is None or bound >= line.cycle_time:
        return f"{within}, no cycle time is shorter than {cycle}."
    return f"{within}, the shortest cycle time found is {cycle}; none is below {shown(bound, time)}."


def _broken_rules(outcome: Evaluation) -> str:
    messages = [shortened(problem.message, _LONGEST_RULE) for problem in outcome.broken_rules]
    room = _MOST_BROKEN_RULES - (len(messages) > _MOST_BROKEN_RULES)
    lines = [f"• {message[:1].upper()}{message[1:]}" for message in messages[:room]]
    if len(messages) > len(lines):
        lines.append(f"• And {len(messages) - len(lines):,} more, listed on the workbook's Checks sheet.")
    return "\n".join(lines)


def shortened(text: str, longest: int = _LONGEST_NAME) -> str:
    text = " ".join(text.split())
    return text if len(text) <= longest else text[: longest - 1].rstrip() + "…"
