"""How many calls reach Excel, and what it costs when Excel refuses one. Python presses here, without the macro."""

import io

import pytest
from PIL import Image

from lbq_xl import solvers
from lbq_xl.books.live import drawing
from lbq_xl.books.live.book import LiveBook
from lbq_xl.books.live.native import Windows
from lbq_xl.books.live.reading import at_once
from lbq_xl.books.publishing import STATUS_NAME
from lbq_xl.excel import buttons
from lbq_xl.excel.connection import Connection
from lbq_xl.excel.job import Job
from lbq_xl.sheets import theme
from lbq_xl.sheets.page import Area, Block, Chart, Page, Picture
from tests.actions import workbooks
from tests.libreoffice.test_buttons import type_line


@pytest.fixture
def bridge(office):
    yield office.bridge
    office.bridge.refused.clear()


def test_the_example_is_written_in_600_calls_and_its_progress_in_10(shipped, bridge, monkeypatch):
    real_solve, updates = solvers.solve, []

    def solve(line, on_progress, **options):
        result = real_solve(line, **options)
        bridge.calls.clear()
        excel.call(lambda: excel.book.show_progress(STATUS_NAME, "Solving"))
        updates.append(bridge.calls.total())
        bridge.calls.clear()
        return result

    monkeypatch.setattr(solvers, "solve", solve)
    with shipped() as document:
        excel = Connection(lambda: document.book)
        buttons.run("solve", excel, Job(1, "line"))
        written = bridge.calls.copy()
        assert document.status.startswith("Solved: ")
        assert "Excel would not" not in document.status
    assert 0 < updates[0] <= 10
    assert written["Chart.SetSourceData"] >= 2
    assert written.total() <= 600, written


def test_a_refused_chart_costs_no_figures_and_is_named(shipped, bridge):
    with shipped() as document:
        type_line(document, workbooks.SMALL_LINE)
        bridge.refused.add("ChartObject.Chart")
        buttons.run("solve", Connection(lambda: document.book), Job(1, "line"))
        assert document.status.startswith("Solved: 65.00")
        assert "Excel would not draw the chart" in document.status
        assert document.charts("Summary") == {}
        assert [row[3] for row in document.rows("Assignments") if row[0] == 2] == ["c", "V"]
        assert [shape.Name for shape in document.shapes("Line")] == ["LBQ Picture"]


def plan(stations):
    """A page whose chart and picture each tell how many stations its plan has."""
    png = io.BytesIO()
    Image.new("RGB", (stations, 1)).save(png, "PNG")
    rows = [["Station", "Load", "Cycle"], *([station, 5, 9] for station in range(stations))]
    source, title = Area("Ours", (1, 1), (stations + 1, 3)), "A title that is too long for a chart's name"
    chart = Chart(title, "column", source, [theme.NAVY], (9, 1), (19, 5), lines=1)
    return Page("Ours", [Block((1, 1), rows)], charts=[chart], picture=Picture(png.getvalue(), (9, 7), 9, 9, "A line"))


def test_whichever_call_is_refused_no_drawing_shows_the_old_plan_and_a_missing_one_is_named(office, bridge, tmp_path):
    with office.opened(workbooks.write(tmp_path / "book.xlsx", {"Ours": []})) as document:
        LiveBook(document.book).refill(plan(4))
        sheet = document.book.sheets["Ours"]

        def draw(stations, refused=()):
            bridge.calls.clear()
            bridge.refused.update(refused)
            told = " ".join(drawing.draw(plan(stations), lambda _: sheet, Windows(), at_once))
            bridge.refused.clear()
            return told, set(bridge.calls) - {"Next"}

        (_, adding), (_, updating) = draw(2), draw(2)
        assert {"ChartObjects.Add", "Shapes.AddPicture"} <= adding
        assert {"Chart.SetSourceData", "Picture.Delete"} <= updating
        # The calls that only a new chart needs come last, each with no chart there.
        for turn, kind in enumerate([*sorted(updating), *sorted(adding - updating)]):
            if kind not in updating:
                for shape in document.shapes("Ours"):
                    document.sheet("Ours").DrawPage.remove(shape)
            elif len(document.shapes("Ours")) != 2:
                assert draw(2)[0] == ""
            stations = 3 + turn % 2
            told, _ = draw(stations, [kind])
            shown = [shape for shape in document.shapes("Ours") if shape.Visible]
            pictures = [shape.Graphic.SizePixel.Width for shape in shown if "Graphic" in shape.ShapeType]
            charts = [len(series[0]) for series in document.charts("Ours").values()]
            assert (charts, "chart" in told) in [([stations], False), ([], True)], (kind, told)
            assert (pictures, "picture" in told) in [([stations], False), ([], True)], (kind, told)
