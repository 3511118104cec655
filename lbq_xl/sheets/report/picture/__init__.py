"""Draws the line: its precedence graph by station or, for a large one, its stations."""
