"""The part of Excel's object model that we reach through xlwings, acted out on LibreOffice Calc.

Capitalised names are Excel's; a test checks them against its type library. This runs in the bridge's Python.
"""

# ruff: noqa: N802, N803
import datetime
import re

import uno
from calc_drawings import ENGLISH, POINT, ChartObjects, Collection, Pictures, Shapes, swapped
from com.sun.star.beans import PropertyValue
from com.sun.star.table import BorderLine2, CellAddress

ERRORS = {532: 2007, 519: 2015, 524: 2023, 525: 2029, 503: 2036, 32767: 2042}
EVERYTHING = 1 | 2 | 4 | 8 | 16 | 32 | 64 | 256 | 512  # but drawings


def forwarded(name, convert=lambda value: value):
    """A property that can only be set, and sets this one of the cells."""
    return property(None, lambda self, value: setattr(self.cells, name, convert(value)))


class Application:
    ScreenUpdating = DisplayAlerts = True
    Calculation = -4105
    Version = "16.0"

    def __init__(self, context, window):
        self.context, self.Hwnd = context, window
        self.desktop = self.service("com.sun.star.frame.Desktop")
        self.Application = self.WorksheetFunction = self

    def service(self, name):
        return self.context.ServiceManager.createInstanceWithContext(name, self.context)

    def open(self, url):
        allow_macros = PropertyValue(Name="MacroExecutionMode", Value=4)
        return self.desktop.loadComponentFromURL(url, "_blank", 0, (allow_macros,))

    def save(self, document, url):
        document.storeToURL(url, (PropertyValue(Name="FilterName", Value="Calc MS Excel 2007 XML"),))

    @property
    def Workbooks(self):
        books = Collection(Workbook(self, document) for document in self.desktop.Components if document.URL)
        books.Application = self
        return books

    @property
    def ActiveWorkbook(self):
        document = self.desktop.CurrentComponent
        return Workbook(self, document) if document else self.Workbooks(1)

    def CountA(self, cells):
        return cells.cells.computeFunction(uno.Enum("com.sun.star.sheet.GeneralFunction", "COUNT"))


class Workbook:
    def __init__(self, application, document):
        self.Application, self.document, self._parser = application, document, None

    FullName = property(lambda self: uno.fileUrlToSystemPath(self.document.URL))
    Name = property(lambda self: re.split(r"[\\/]", self.FullName)[-1])
    ProtectStructure = property(lambda self: self.document.isProtected())
    ActiveSheet = property(lambda self: Worksheet(self, self.document.CurrentController.ActiveSheet))
    Worksheets = property(lambda self: Sheets(self))
    Names = property(lambda self: Names(self))

    def Activate(self):
        self.document.CurrentController.Frame.activate()

    def Windows(self, index):
        return Window(self.document.CurrentController)

    @property
    def parser(self):
        """Reads and prints formulas as Excel spells them."""
        if not self._parser:
            mapper = self.document.createInstance("com.sun.star.sheet.FormulaOpCodeMapper")
            self._parser = self.document.createInstance("com.sun.star.sheet.FormulaParser")
            self._parser.CompileEnglish, self._parser.FormulaConvention = True, 1
            self._parser.OpCodeMap = mapper.getAvailableMappings(5, 0x7FFFFFFF)
        return self._parser


class Window:
    ScrollRow = SplitColumn = SplitRow = 0

    def __init__(self, view):
        self.cells = view

    DisplayGridlines = forwarded("ShowGrid")
    FreezePanes = property(None, lambda self, on: self.cells.freezeAtPosition(0, self.SplitRow if on else 0))


class Names(Collection):
    def __init__(self, book):
        super().__init__(Name(book, name) for name in book.document.NamedRanges.ElementNames)
        self.book = book

    def Add(self, name, refers_to):
        names = self.book.document.NamedRanges
        if not names.hasByName(name):
            names.addNewByName(name, "0", CellAddress(), 0)
        names.getByName(name).setTokens(self.book.parser.parseFormula(refers_to[1:], CellAddress()))


class Name:
    def __init__(self, book, name):
        self.book, self.Name = book, name

    @property
    def RefersTo(self):
        tokens = self.book.document.NamedRanges.getByName(self.Name).getTokens()
        return "=" + self.book.parser.printFormula(tokens, CellAddress())


class Sheets(Collection):
    def __init__(self, book):
        self.Parent, self.sheets = book, book.document.Sheets

    items = property(lambda self: [Worksheet(self.Parent, sheet) for sheet in self.sheets])

    def Item(self, key):
        sheet = self.sheets.getByIndex(key - 1) if isinstance(key, int) else self.sheets.getByName(key)
        return Worksheet(self.Parent, sheet)

    def Add(self, Before):
        self.sheets.insertNewByName("New sheet", Before.Index - 1)
        added = self.Item("New sheet")
        added.Activate()
        return added


class Worksheet:
    ListObjects = ()
    FilterMode = False  # filters are tested on the model of Excel

    def __init__(self, book, sheet):
        self.Parent, self.sheet, self.Application = book, sheet, book.Application

    Name = property(lambda self: self.sheet.Name, lambda self, name: self.sheet.setName(name))
    Index = property(lambda self: self.sheet.RangeAddress.Sheet + 1)
    Visible = property(lambda self: -self.sheet.IsVisible, lambda self, on: setattr(self.sheet, "IsVisible", on))
    ProtectContents = property(lambda self: self.sheet.isProtected())
    Cells = property(lambda self: Range(self, self.sheet))
    Shapes = property(lambda self: Shapes(self))
    PageSetup = property(lambda self: PageSetup())

    def Range(self, address):
        return Range(self, self.sheet.getCellRangeByName(address))

    @property
    def UsedRange(self):
        cursor = self.sheet.createCursor()
        cursor.gotoStartOfUsedArea(False)
        cursor.gotoEndOfUsedArea(True)
        return Range(self, cursor)

    def Activate(self):
        self.Parent.document.CurrentController.setActiveSheet(self.sheet)

    def Move(self, Before):
        self.Parent.document.Sheets.moveByName(self.Name, Before.Index - 1)

    def ChartObjects(self):
        return ChartObjects(self)

    def Pictures(self):
        return Pictures(self)


class PageSetup:
    Orientation = Zoom = FitToPagesWide = FitToPagesTall = PrintTitleRows = None


class Range:
    def __init__(self, sheet, cells):
        self.Worksheet, self.cells, self.Application = sheet, cells, sheet.Application
        self.book, self.address = sheet.Parent, cells.RangeAddress

    Row = property(lambda self: self.address.StartRow + 1)
    Column = property(lambda self: self.address.StartColumn + 1)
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
        for part in self.cells.CellFormatRanges:
            kind = self.book.document.NumberFormats.getByKey(part.NumberFormat).Type
            for row, column in self._within(part.RangeAddress) if kind & (2 | 4 | 1024) else ():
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
