"""Excel's ranges, acted out on LibreOffice Calc."""

# ruff: noqa: N802, N803
import datetime

import uno
from calc_drawings import ENGLISH, POINT, swapped
from com.sun.star.table import BorderLine2

ERRORS = {532: 2007, 519: 2015, 524: 2023, 525: 2029, 503: 2036, 32767: 2042}
EVERYTHING = 1 | 2 | 4 | 8 | 16 | 32 | 64 | 256 | 512  # but drawings


def forwarded(name, convert=lambda value: value):
    """A property that can only be set, and sets this one of the cells."""
    return property(None, lambda self, value: setattr(self.cells, name, convert(value)))


class Range:
    def __init__(self, sheet, cells):
        self.Worksheet, self.cells, self.Application = sheet, cells, sheet.Application
        self.book, self.address = sheet.Parent, cells.RangeAddress

    Row = property(lambda self: self.address.StartRow + 1)
    Column = property(lambda self: self.address.StartColumn + 1)
    Address = property(lambda self: self.cells.AbsoluteName.rpartition(".")[2])
    Validation = property(lambda self: Validation(self.cells))
    EntireRow = property(lambda self: self)
    PageBreak = property(None, lambda self, _: setattr(self.cells.Rows, "IsStartOfNewPage", True))
    Count = property(lambda self: self.Rows.Count * self.Columns.Count)
    Rows = property(lambda self: Lines(self.cells.Rows))
    Columns = property(lambda self: Lines(self.cells.Columns))
    Left = property(lambda self: self.cells.Position.X / POINT)
    Top = property(lambda self: self.cells.Position.Y / POINT)
    Width = property(lambda self: self.cells.Size.Width / POINT)
    Height = property(lambda self: self.cells.Size.Height / POINT)
    Font = property(lambda self: Font(self.cells))
    Interior = property(lambda self: Interior(self.cells))
    ColumnWidth = property(None, lambda self, width: setattr(self.cells.Columns, "Width", int(width * 196)))
    RowHeight = property(None, lambda self, height: setattr(self.cells.Rows, "Height", int(height * POINT)))
    IndentLevel = forwarded("ParaIndent", lambda steps: steps * 265)
    WrapText = forwarded("IsTextWrapped")
    HorizontalAlignment = forwarded("HoriJustify", {1: 0, -4131: 1, -4108: 2, -4152: 3}.get)
    VerticalAlignment = forwarded("VertJustify", {-4108: 2}.get)

    def Borders(self, side):
        return Border(self.cells)

    @property
    def MergeCells(self):
        """None stands for Excel's Null: some cells are merged, and some may not be."""
        whole = self.MergeArea
        if whole.address != self.address or self.cells.getIsMerged():
            return True
        return (
            None if any(part.getCellByPosition(0, 0).getIsMerged() for part in self.cells.CellFormatRanges) else False
        )

    @property
    def MergeArea(self):
        cursor = self.Worksheet.sheet.createCursorByRange(self.cells)
        cursor.collapseToMergedArea()
        return Range(self.Worksheet, cursor)

    def Merge(self, across):
        self.cells.merge(True)

    def Clear(self):
        used = self.Worksheet.UsedRange.cells
        used.merge(False)
        self.cells.clearContents(EVERYTHING)

    @property
    def NumberFormat(self):
        if self.cells.getPropertyState("NumberFormat").value == "AMBIGUOUS_VALUE":
            return None
        return self.book.document.NumberFormats.getByKey(self.cells.NumberFormat).FormatString

    @NumberFormat.setter
    def NumberFormat(self, code):
        self.cells.NumberFormat = self.book.document.NumberFormats.addNewConverted(code, ENGLISH, ENGLISH)

    @property
    def Value2(self):
        return self._each(self.cells.DataArray, self._number)

    @property
    def Value(self):
        values = self._each(self.cells.DataArray, self._number, whole=True)
        values = [list(row) for row in values]
        formats = self.book.document.NumberFormats
        for alike in self.cells.UniqueCellFormatRanges:
            kind = formats.getByKey(alike.NumberFormat).Type
            parts = alike.RangeAddresses if kind & (2 | 4 | 1024) else ()
            for row, column in (cell for part in parts for cell in self._within(part)):
                if isinstance(number := values[row][column], float):
                    day = None if kind & 1024 else datetime.datetime(1899, 12, 30) + datetime.timedelta(number)
                    values[row][column] = day or bool(number)
        return values if len(values) * len(values[0]) > 1 else values[0][0]

    @Value.setter
    def Value(self, values):
        rows = values if isinstance(values, tuple) else ((values,),)
        self.cells.DataArray = tuple(tuple(v[1:] if isinstance(v, str) else float(v) for v in row) for row in rows)
        for row, column in self._within(self.address):
            value = rows[row][column]
            if isinstance(value, bool) or (isinstance(value, str) and value[:1] not in ("", "'")):
                cell = self.cells.getCellByPosition(column, row)
                if str(value).startswith("="):
                    cell.setTokens(self.book.parser.parseFormula(value[1:], cell.CellAddress))
                else:
                    cell.FormulaLocal = str(value)  # as if typed

    @property
    def Formula(self):
        def spelt(text, cell):
            if not text.startswith("=") or not (tokens := cell().getTokens()):
                return text.removeprefix("'")
            return "=" + self.book.parser.printFormula(tokens, cell().CellAddress)

        return self._each(self.cells.FormulaArray, spelt)

    Formula = Formula.setter(Value.fset)

    def _number(self, value, cell):
        if value is None:
            return -2146828288 + ERRORS.get(cell().getError(), 2015)
        return None if value == "" else value

    def _each(self, rows, convert, whole=False):
        at = self.cells.getCellByPosition
        values = [[convert(v, lambda r=r, c=c: at(c, r)) for c, v in enumerate(row)] for r, row in enumerate(rows)]
        return values if whole or len(values) * len(values[0]) > 1 else values[0][0]

    def _within(self, part):
        rows = range(part.StartRow - self.address.StartRow, part.EndRow - self.address.StartRow + 1)
        columns = range(part.StartColumn - self.address.StartColumn, part.EndColumn - self.address.StartColumn + 1)
        return ((row, column) for row in rows for column in columns)


class Lines:
    """A range's rows or columns, which Excel also calls a Range."""

    def __init__(self, lines):
        self.lines, self.Count = lines, lines.Count

    def AutoFit(self):
        self.lines.OptimalHeight = True


class Validation:
    def __init__(self, cells):
        self.cells = cells

    def Add(self, Type, Formula1):
        rule = self.cells.Validation
        assert Type == 3 and rule.Type.value == "ANY", "Excel refuses to add a second rule"
        rule.Type, rule.ShowErrorMessage = uno.Enum("com.sun.star.sheet.ValidationType", "LIST"), True
        rule.setFormula1(Formula1[1:])
        self.cells.Validation = rule

    def _show_error(self, is_shown):
        rule = self.cells.Validation
        rule.ShowErrorMessage = is_shown
        self.cells.Validation = rule

    ShowError = property(None, _show_error)


class Font:
    def __init__(self, cells):
        self.cells = cells

    Name = forwarded("CharFontName")
    Size = forwarded("CharHeight")
    Color = forwarded("CharColor", swapped)
    Bold = forwarded("CharWeight", lambda bold: 150 if bold else 100)
    Italic = forwarded("CharPosture", lambda italic: 2 if italic else 0)


class Interior:
    def __init__(self, cells):
        self.cells = cells

    Color = forwarded("CellBackColor", swapped)
    ColorIndex = forwarded("CellBackColor", lambda _: -1)


class Border:
    """The line under each row, whichever side was asked for."""

    LineStyle = None

    def __init__(self, cells):
        self.cells = cells

    Color = forwarded("BottomBorder", lambda colour: BorderLine2(Color=swapped(colour), LineWidth=18))
