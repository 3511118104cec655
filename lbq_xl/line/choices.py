"""Which way each piece of work is done in a plan, and so which tasks are done at all."""

from collections.abc import Collection

from lbq_xl.line.model import Line, Plan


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
    return {task.id for task in line.tasks if task.choice is None or task.option in in_use[task.choice]}
