"""On the path of the processes that a macro starts, so that the worker finds LibreOffice too."""

import os
import sys
from pathlib import Path

if "lbq_xl.excel.worker" in sys.orig_argv:
    from tests.libreoffice.remote import stand_in_for_excel

    Path(os.environ["TMPDIR"], f"{os.getpid()}.worker").touch()
    stand_in_for_excel()
