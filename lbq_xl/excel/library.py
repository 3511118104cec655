"""The one door to xlwings, which on Windows would otherwise end Excels that are none of our business."""

import sys
from importlib import import_module
from typing import Any

# xlwings loads these if it can, for conversions that we never ask for, and takes twice as long.
_UNWANTED = ("pandas", "matplotlib", "plotly", "polars")


def spare_other_excels() -> None:
    """As Python exits, and when it quits an Excel, xlwings force-ends each Excel in which it sees no workbook.

    That includes one that shows an attachment in Protected View.
    """
    if windows := sys.modules.get("xlwings._xlwindows"):
        windows.Apps.cleanup = staticmethod(lambda: None)


def load_xlwings() -> Any:
    hidden: dict[str, Any] = {name: None for name in _UNWANTED if name not in sys.modules}
    sys.modules.update(hidden)
    try:
        return import_module("xlwings")
    finally:
        spare_other_excels()
        for name in hidden:
            del sys.modules[name]
