"""Turns a task list, as a planner or a benchmark keeps it, into a Line."""
