"""Workbooks of real lines whose optima and frontiers came from another exhaustive search, and from CP-SAT."""

import csv
from pathlib import Path

FOLDER = Path(__file__).parents[1] / "cases" / "real-lines"


def _rows(name):
    return list(csv.DictReader((FOLDER / name).read_text(encoding="utf-8").splitlines()))


OPTIMA = {row["file"]: float(row["optimal_cost"]) for row in _rows("expected.csv")}
FRONTIERS = {}
for _row in _rows("frontiers.csv"):
    FRONTIERS.setdefault(_row["file"], []).append((float(_row["cost"]), float(_row["defective_ppm"])))
