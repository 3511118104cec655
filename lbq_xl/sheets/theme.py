"""The colours and cell styles that all our sheets share."""

from lbq_xl.sheets.page import Style

FONT = "Calibri"

INK = "1F2933"
NAVY = "1F3A5F"
TASK_BLUE = "3E7CB1"
TEST_AMBER = "F2A541"
ALERT_RED = "B3261E"
GOOD_GREEN = "2E7D4F"
LINK = "0B5CAD"
MUTED = "616E7C"
HAIRLINE = "D9DEE4"
PANEL = "EEF3F8"
PALE_AMBER = "FDEFD8"
PALE_RED = "FBE4E2"
INPUT_FILL = "FFFBEA"
WHITE = "FFFFFF"

TITLE = Style(bold=True, size=16, colour=NAVY)
NOTE = Style(colour=MUTED)
HEADING = Style(bold=True, size=12, colour=NAVY)
HEADER = Style(bold=True, colour=WHITE, fill=NAVY, wrap=True)
BODY = Style(rule=HAIRLINE)
