"""Excel's charts and pictures, acted out on LibreOffice Calc. A line series is drawn as bars like the rest."""

# ruff: noqa: N802, N803
import uuid

import uno
from com.sun.star.awt import Point, Rectangle, Size
from com.sun.star.beans import PropertyValue
from com.sun.star.lang import Locale

POINT = 2540 / 72
ENGLISH = Locale("en", "US", "")


def swapped(colour):
    """Excel's colours are blue, green, red."""
    return int.from_bytes(colour.to_bytes(3, "little"), "big")


class Collection:
    def __init__(self, items):
        self.items = list(items)

    Count = property(lambda self: len(self.items))

    def Item(self, key):
        if isinstance(key, int):
            return self.items[key - 1]
        return next(item for item in self.items if item.Name.casefold() == key.casefold())

    def __call__(self, key):
        return self.Item(key)

    def __iter__(self):
        return iter(self.items)


def _shapes(sheet, kind):
    return [shape for shape in sheet.sheet.DrawPage if shape.ShapeType.endswith(kind)]


def _edge(whole, part):
    def put(self, points):
        value = getattr(self.shape, whole)
        setattr(value, part, round(points * POINT))
        setattr(self.shape, whole, value)

    return property(None, put)


class Shape:
    def __init__(self, sheet, shape):
        self.Parent, self.shape = sheet, shape

    def _set_name(self, name):
        assert len(name) <= 31, "some versions of Excel refuse a longer name"
        self.shape.Name = name

    Name = property(lambda self: self.shape.Name, _set_name)
    Visible = property(None, lambda self, is_visible: setattr(self.shape, "Visible", is_visible))
    AlternativeText = property(None, lambda self, text: setattr(self.shape, "Description", text))
    Left, Top = _edge("Position", "X"), _edge("Position", "Y")
    Width, Height = _edge("Size", "Width"), _edge("Size", "Height")

    def Delete(self):
        self.Parent.sheet.DrawPage.remove(self.shape)


class Picture(Shape):
    ShapeRange = property(lambda self: self)


class Pictures(Collection):
    def __init__(self, sheet):
        self.Parent = sheet

    items = property(lambda self: [Picture(self.Parent, each) for each in _shapes(self.Parent, "GraphicObjectShape")])


class Shapes(Collection):
    items = property(lambda self: [Shape(self.sheet, shape) for shape in self.sheet.sheet.DrawPage])

    def __init__(self, sheet):
        self.sheet = sheet

    def AddPicture(self, Filename, LinkToFile, SaveWithDocument, Left, Top, Width, Height):
        assert SaveWithDocument and not LinkToFile
        shape = self.sheet.Parent.document.createInstance("com.sun.star.drawing.GraphicObjectShape")
        self.sheet.sheet.DrawPage.add(shape)
        source = PropertyValue(Name="URL", Value=uno.systemPathToFileUrl(Filename))
        shape.Graphic = self.sheet.Application.service("com.sun.star.graphic.GraphicProvider").queryGraphic((source,))
        shape.Position = Point(round(Left * POINT), round(Top * POINT))
        shape.Size = Size(round(Width * POINT), round(Height * POINT))
        added = Shape(self.sheet, shape)
        added.DrawingObject = Picture(self.sheet, shape)
        return added


class ChartObjects(Collection):
    def __init__(self, sheet):
        self.Parent = sheet

    items = property(lambda self: [ChartObject(self.Parent, each) for each in _shapes(self.Parent, "OLE2Shape")])

    def Add(self, *box):
        rectangle = Rectangle(*(round(points * POINT) for points in box))
        self.Parent.sheet.Charts.addNewByName(
            uuid.uuid4().hex, rectangle, (self.Parent.Range("A1:B2").address,), True, False
        )
        return ChartObject(self.Parent, _shapes(self.Parent, "OLE2Shape")[-1])


class ChartObject(Shape):
    Chart = property(lambda self: Chart(self))


class Chart:
    ChartStyle = GapWidth = None

    def __init__(self, owner):
        self.owner, self.model = owner, owner.shape.Model
        if not self.model.hasControllersLocked():
            self.model.lockControllers()  # or LibreOffice draws it again after every change

    HasTitle = property(None, lambda self, on: setattr(self.model, "HasMainTitle", on))
    HasLegend = property(None, lambda self, on: setattr(self.model, "HasLegend", on))
    ChartTitle = property(lambda self: ChartTitle(self.model.Title))
    Legend = property(lambda self: Legend())

    def SetSourceData(self, cells, plot_by):
        """Series that are there keep their look. A scatter chart takes its x values from the first column."""
        assert plot_by == 2
        kinds = self.model.FirstDiagram.CoordinateSystems[0].ChartTypes
        first, last_row = int("Scatter" in kinds[0].ChartType), cells.Rows.Count - 1
        columns, series = range(first, cells.Columns.Count), self.SeriesCollection().items
        if len(series) != len(columns):
            self.owner.Parent.sheet.Charts.getByName(self.owner.shape.PersistName).Ranges = (cells.address,)
            return
        for each, column in zip(series, columns, strict=True):
            data, part = each.series.DataSequences[-1], cells.cells.getCellRangeByPosition
            data.setLabel(self.sequence(part(column, 0, column, 0), "label"))
            data.setValues(self.sequence(part(column, 1, column, last_row), "values-y"))

    @property
    def ChartType(self):
        raise NotImplementedError

    @ChartType.setter
    def ChartType(self, kind):
        diagram = self.model.Diagram
        diagram.Vertical, diagram.Stacked = kind in (57, 58), kind in (52, 58)

    def SeriesCollection(self):
        kinds = self.model.FirstDiagram.CoordinateSystems[0].ChartTypes
        return Collection(Series(self, series) for kind in kinds for series in kind.DataSeries)

    def Axes(self, kind, group):
        return Axis(self, self.model.Diagram.XAxis if kind == 1 else self.model.Diagram.YAxis)

    def HasAxis(self, kind, group):
        return self.model.Diagram.HasXAxis if kind == 1 else self.model.Diagram.HasYAxis

    def ChartGroups(self, index):
        return ChartGroup()

    def sequence(self, cells, role):
        sequence = self.model.DataProvider.createDataSequenceByRangeRepresentation(cells.AbsoluteName)
        sequence.Role = role
        return sequence


class ChartTitle:
    def __init__(self, title):
        self.title = title

    Text = property(None, lambda self, text: setattr(self.title, "String", text))


class Legend:
    Position = None


class ChartGroup:
    GapWidth = None


class TickLabels:
    def __init__(self, chart, labelled):
        self.formats, self.labelled = chart.model.NumberFormats, labelled

    def _set_format(self, code):
        self.labelled.NumberFormat = self.formats.addNewConverted(code, ENGLISH, ENGLISH)

    NumberFormat = property(None, _set_format)


class DataLabels(TickLabels):
    pass


class Axis:
    def __init__(self, chart, axis):
        self.chart, self.axis = chart, axis

    TickLabels = property(lambda self: TickLabels(self.chart, self.axis))
    MinimumScale = property(None, lambda self, least: setattr(self.axis, "Min", least))
    ReversePlotOrder = property(None, lambda self, on: setattr(self.axis, "ReverseDirection", on))


class Series:
    ChartType = MarkerStyle = MarkerForegroundColor = MarkerBackgroundColor = None

    def __init__(self, chart, series):
        self.chart, self.series = chart, series

    Format = property(lambda self: ChartFormat(self.series))

    def DataLabels(self):
        return DataLabels(self.chart, self.series)

    def _set_categories(self, cells):
        if len(self.series.DataSequences) > 1:
            return self.series.DataSequences[0].setValues(self.chart.sequence(cells.cells, "values-x"))
        axis = self.chart.model.FirstDiagram.CoordinateSystems[0].getAxisByDimension(0, 0)
        scale = axis.ScaleData
        scale.Categories = cells.Application.service("com.sun.star.chart2.data.LabeledDataSequence")
        scale.Categories.setValues(self.chart.sequence(cells.cells, "categories"))
        axis.ScaleData = scale
        return None

    XValues = property(None, _set_categories)


class ChartFormat:
    def __init__(self, series):
        self.Fill = self.Line = FillFormat(series)


class FillFormat:
    Visible = None

    def __init__(self, series):
        self.ForeColor = ColorFormat(series)

    def Solid(self):
        pass


class ColorFormat:
    def __init__(self, series):
        self.series = series

    RGB = property(None, lambda self, colour: setattr(self.series, "Color", swapped(colour)))
