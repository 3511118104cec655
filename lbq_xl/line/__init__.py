"""The problem, its plans, and what they cost. No solver and no spreadsheet is known here."""
