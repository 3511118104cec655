"""The part of Excel's object model that we reach through xlwings, acted out on LibreOffice Calc.

Capitalised names are Excel's. This runs in the bridge's Python.
"""

# ruff: noqa: N802, N803
import re

import uno
from calc_drawings import ChartObjects, Collection, Pictures, Shapes
from calc_ranges import Range, forwarded
from com.sun.star.beans import PropertyValue
from com.sun.star.table import CellAddress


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

    def save_as(self, document, url):
        document.storeAsURL(url, (PropertyValue(Name="FilterName", Value="Calc MS Excel 2007 VBA XML"),))

    @property
    def Workbooks(self):
        return Workbooks(self)

    def Run(self, macro, *arguments):
        book, name = re.fullmatch(r"'(.*)'!(\w+)", macro).groups()
        document = self.Workbooks(book.replace("''", "'")).document
        library = document.BasicLibraries.getByName("VBAProject")
        (module,) = [
            each for each in library.ElementNames if re.search(rf"Public \w+ {name}\(", library.getByName(each))
        ]
        script = f"vnd.sun.star.script:VBAProject.{module}.{name}?language=Basic&location=document"
        document.addActionLock()  # or LibreOffice measures the rows again after every change
        try:
            return document.getScriptProvider().getScript(script).invoke(arguments, (), ())[0]
        finally:
            document.removeActionLock()

    @property
    def ActiveWorkbook(self):
        document = self.desktop.CurrentComponent
        return Workbook(self, document) if document else self.Workbooks(1)

    def CountA(self, cells):
        return cells.cells.computeFunction(uno.Enum("com.sun.star.sheet.GeneralFunction", "COUNT"))


class Workbooks(Collection):
    def __init__(self, application):
        super().__init__(Workbook(application, document) for document in application.desktop.Components if document.URL)
        self.Application = application

    def Open(self, path, *_):
        return Workbook(self.Application, self.Application.open(uno.systemPathToFileUrl(path)))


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

    def Close(self, SaveChanges):
        assert not SaveChanges
        self.document.close(True)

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
        self.book = book

    items = property(lambda self: [Name(self.book, name) for name in self.book.document.NamedRanges.ElementNames])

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

    def ResetAllPageBreaks(self):
        self.sheet.removeAllManualPageBreaks()

    def Move(self, Before):
        self.Parent.document.Sheets.moveByName(self.Name, Before.Index - 1)

    def ChartObjects(self):
        return ChartObjects(self)

    def Pictures(self):
        return Pictures(self)


class PageSetup:
    Orientation = Zoom = FitToPagesWide = FitToPagesTall = PrintTitleRows = None
