"""The buttons and worksheet functions in Microsoft Excel. Run `lbq setup`, then `pytest -m excel`. Not yet run."""

import sys

import pytest

from lbq_xl.excel.trial import try_buttons


@pytest.mark.excel
@pytest.mark.skipif(sys.platform not in ("win32", "darwin"), reason="there is no Excel for this system")
def test_every_button_and_function():
    lines = []
    assert try_buttons(lines.append), "\n".join(lines)
