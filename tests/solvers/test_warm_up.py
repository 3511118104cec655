"""After `lbq setup`, a long line waits for no compiler."""

import subprocess
import sys
from pathlib import Path

PROGRAM = """
from unittest.mock import patch

from benchmarks.generators import generated
from lbq_xl import solvers
from lbq_xl.cli.ending import run
from lbq_xl.excel import setup
from lbq_xl.solvers.bounds.pricing_kernel import lower_prices
from lbq_xl.solvers.heuristics.annealing_kernel import anneal
from lbq_xl.solvers.heuristics.beam_kernel import best_loads, place_loads
from tests.solvers.in_process import in_process

def versions():
    return [len(loop.signatures) for loop in (lower_prices, anneal, best_loads, place_loads)]

with patch.object(setup.Computer, "has_excel", False):
    assert run(["setup"]) == 0
assert versions() == [1, 1, 1, 1], versions()
with in_process():
    solvers.solve(generated("everything-50"), time_limit=2)
assert versions() == [1, 1, 1, 1], versions()
"""


def test_setup_compiles_each_loop_for_the_types_that_a_real_line_has():
    """In a new process, since other tests compile them too."""
    ended = subprocess.run(
        [sys.executable, "-c", PROGRAM], cwd=Path(__file__).parents[2], capture_output=True, encoding="utf-8"
    )
    assert ended.returncode == 0, ended.stderr
