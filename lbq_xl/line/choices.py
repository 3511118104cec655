"""Which way each piece of work is done in a plan, and so which tasks are done at all."""

from collections.abc import Collection, Iterator

from lbq_xl.line.model import Line, Plan
from lbq_xl.line.problems import Problem, Ref, named


def options_in_use(line: Line, plan: Plan) -> dict[str, list[str]]:
    """For each choice, the options that have a task in the plan. A valid plan has exactly one."""
    return {
        choice: [option for option, tasks in options.items() if any(task.id in plan.tasks for task in tasks)]
        for choice, options in line.choices.items()
    }


def chosen_options(line: Line, plan: Plan) -> dict[str, str]:
    return {choice: options[0] for choice, options in options_in_use(line, plan).items() if options}


def done_ids(line: Line, plan: Plan) -> Collection[str]:
    """The tasks outside any choice and those of the options in use, even one that today's line has yet to place."""
    if not line.choices:
        return line.task_by_id
    in_use = options_in_use(line, plan)
    return {task.id for task in line.tasks if task.choice is None or task.option in in_use.get(task.choice, ())}


def choice_problems(line: Line) -> Iterator[Problem]:
    """The errors in how the choices are entered."""
    for index, task in enumerate(line.tasks):
        if task.choice is None and task.option is not None:
            message = f"task {task.id} has the option {task.option} but no choice. Name its Choice, or clear Option."
            yield Problem(message, (Ref("task", "choice", index),))
        elif task.choice is not None and task.option is None:
            message = f"task {task.id} has the choice {task.choice} but no option. Name its Option, or clear Choice."
            yield Problem(message, (Ref("task", "option", index),))
    place = {task.id: index for index, task in enumerate(line.tasks)}
    for choice, options in line.choices.items():
        if len(options) == 1:
            ((option, tasks),) = options.items()
            yield Problem(
                f"the choice {choice} has only the option {option}. Add the tasks of another, check how the choice "
                "is spelt, or clear Choice and Option.",
                (Ref("task", "choice", place[tasks[0].id]),),
            )
        today = {task.option or "": task for tasks in options.values() for task in tasks[::-1] if task.current_station}
        if len(today) > 1:
            yield Problem(
                f"{named('option', list(today))} of the choice {choice} each have a task with a current station. "
                "Clear Current station for all but the option in use today.",
                tuple(Ref("task", "current_station", place[task.id]) for task in today.values()),
            )
