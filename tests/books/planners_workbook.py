"""A workbook with everything that planners keep in one, made by a library that lbq-xl does not use."""

import io
import zipfile

import xlsxwriter
from PIL import Image


def png(colour="red"):
    data = io.BytesIO()
    Image.new("RGB", (8, 8), colour).save(data, "PNG")
    return data.getvalue()


def planners_workbook(path, *, own_sheet="Mine"):
    with xlsxwriter.Workbook(path) as book:
        sheet = book.add_worksheet(own_sheet)
        sheet.write_column("A1", [3, 4, "my note"])
        sheet.write_formula("B1", "=A1*A2", None, 12)
        sheet.write_rich_string("B2", book.add_format({"bold": True}), "bold", " and plain")
        sheet.write_comment("A1", "ask the foreman")
        sheet.data_validation("A2", {"validate": "list", "source": [3, 4]})
        sheet.conditional_format("A1:A2", {"type": "data_bar", "data_bar_2010": True})
        sheet.add_sparkline("C1", {"range": "A1:A2"})
        sheet.add_table("K1:L3")
        sheet.insert_textbox("D2", "a text box")
        sheet.insert_image("D9", "logo.png", {"image_data": io.BytesIO(png())})
        sheet.print_area("A1:H20")
        charts = [book.add_chart({"type": "pie"}) for _ in range(2)]
        for chart in charts:
            chart.add_series({"values": [own_sheet, 0, 0, 1, 0]})
        sheet.insert_chart("D12", charts[0])
        book.add_chartsheet("My chart").set_chart(charts[1])
        private = book.add_worksheet("Private")
        private.write("A1", "wages")
        private.hide()
        book.define_name("my_rate", f"='{own_sheet}'!$A$1")
    return path


def parts_of(path):
    with zipfile.ZipFile(path) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


def rewrite(path, parts):
    with zipfile.ZipFile(path, "w") as archive:
        for name, content in parts.items():
            archive.writestr(name, content)
