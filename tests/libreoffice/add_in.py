"""What the xlwings add-in's RunPython does: run the macro's code, and keep any error for the test to see."""

import atexit
import os
import sys
import traceback
from pathlib import Path

HERE = Path(__file__).parent
sys.path[0] = str(HERE.parents[1])
os.environ["PYTHONPATH"] = os.pathsep.join([str(HERE / "site"), sys.path[0]])

shown = ""


@atexit.register  # first, and so it runs after the handler of xlwings
def show():
    draft = Path(os.environ["TMPDIR"], "shown.draft")
    draft.write_text(shown, "utf-8")
    draft.replace(draft.with_suffix(".txt"))


try:
    from tests.libreoffice.remote import stand_in_for_excel

    stand_in_for_excel()
    exec(sys.argv[1], {})
except SystemExit as ending:
    shown = str(ending.code)
except BaseException:
    shown = traceback.format_exc()
