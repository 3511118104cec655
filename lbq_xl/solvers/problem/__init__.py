"""A line as numbered operations and whole times, its sub-problems and its relaxations."""
