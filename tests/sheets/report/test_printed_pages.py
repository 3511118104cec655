"""The result sheets as LibreOffice prints them."""

import re
import shutil
import subprocess
from dataclasses import replace

import openpyxl

from lbq_xl.line.model import Line, Plan, Task
from lbq_xl.line.results import Comparison, Evaluation, evaluate_today
from lbq_xl.sheets.report.station_sheets import station_sheets_page
from lbq_xl.sheets.report.yamazumi import yamazumi_page
from tests.books.written_files import write
from tests.libreoffice.office import missing, rendered
from tests.sheets.report.plans import CONTEXT, long_line, pages_of, solved


def with_everything(count, **sizes):
    line, plan = long_line(count, **sizes)
    tasks = [replace(task, current_station=plan.tasks[task.id] + 1) for task in line.tasks]
    line = replace(line, tasks=tasks, demand=250_000, move_cost=0.3)
    result = solved(line, plan, gap=0.02, today=evaluate_today(line))
    return pages_of(result, Comparison(result, result, result)).values()


def test_summary_fits_one_page_and_every_figure_fits_its_cell(tmp_path):
    if not shutil.which("pdftotext"):
        missing("Poppler (pdftotext)")
    lines = {
        "millions": with_everything(12, money=1e6, words=25),
        "thousandths": with_everything(9, money=1e-3, rate=3e-6),
        "long": with_everything(100),
    }
    paths = [tmp_path / f"{name}.xlsx" for name in lines]
    for path, pages in zip(paths, lines.values(), strict=True):
        openpyxl.Workbook().save(path)
        write(path, *pages)
    for pdf in rendered(paths, tmp_path):
        text = subprocess.run(["pdftotext", pdf, "-"], capture_output=True, encoding="utf-8", check=True).stdout
        (summary,) = (page for page in text.split("\f") if "Summary" in page)
        assert all(words in summary for words in ("Line plan", "Station loads", "Cost of quality", "Lower bound"))
        assert "##" not in text


def test_each_station_and_each_strip_of_the_yamazumi_prints_on_one_page(tmp_path):
    if not shutil.which("pdftotext"):
        missing("Poppler (pdftotext)")
    tasks = [Task(f"step {n}", 1 if n < 60 else 70, description="Fit the left bearing") for n in range(72)]
    line = Line(tasks, 60, models=dict.fromkeys("ABC", 1), max_operators_per_station=2)
    outcome = Evaluation(line, Plan({task.id: max(1, n - 58) for n, task in enumerate(tasks)}))  # 60 steps, then 1 each
    openpyxl.Workbook().save(path := tmp_path / "line.xlsx")
    write(path, station_sheets_page(outcome, CONTEXT), yamazumi := yamazumi_page(outcome))
    (pdf,) = rendered([path], tmp_path)
    pages = subprocess.run(["pdftotext", pdf, "-"], capture_output=True, encoding="utf-8", check=True).stdout.split(
        "\f"
    )
    sheets = [page for page in pages if "What to do" in page]
    assert [re.findall(r"Station (\d+)", page) for page in sheets] == [[str(station)] for station in range(1, 14)]
    assert sum("Yamazumi" in page for page in pages) == len(yamazumi.page_breaks) + 1 == 2
