"""Puts a page's charts and picture on an open sheet, and leaves the planner's own where they are.

Excel may refuse any call here. That costs the one drawing, which is then taken away and named.
"""

import logging
import tempfile
from collections.abc import Callable, Collection, Iterator, Mapping
from functools import partial
from pathlib import Path
from typing import Any

from lbq_xl.books.live import charts
from lbq_xl.books.live.native import Native
from lbq_xl.books.live.ranges import box_around
from lbq_xl.books.live.reading import Caller
from lbq_xl.books.live.refusals import nicety
from lbq_xl.sheets.page import PICTURE_NAME, SHAPE_PREFIX, Page, Picture, cell_text, shape_name


def draw(page: Page, sheet_called: Callable[[str], Any], native: Native, call: Caller) -> Iterator[str]:
    """Draw all that can be drawn, and give a sentence for each thing that cannot."""

    def sheet() -> Any:
        return sheet_called(page.name)

    def on_chart(work: Callable[..., None], chart: Any) -> Callable[..., None]:
        return lambda *name: work(sheet(), sheet_called(chart.source.page), native, chart, *name)

    of_charts = _Shapes(sheet, "charts", native, call)
    # A chart that is there already is pointed at the new cells, and so keeps its look.
    kept = of_charts.update({chart.name: on_chart(charts.update, chart) for chart in page.charts})
    if not of_charts.clear([chart.name for chart in page.charts], kept.values()):
        yield f"A chart on {page.name} may show an earlier plan, and Excel would not remove it: delete it."
    for chart in page.charts:
        if chart.name not in kept and not of_charts.add(on_chart(charts.add, chart)):
            yield f'Excel would not draw the chart "{chart.title}" on {page.name}.'

    of_pictures = _Shapes(sheet, "pictures", native, call)
    if not of_pictures.clear([PICTURE_NAME] if page.picture else []):
        yield f"A picture on {page.name} may show an earlier plan, and Excel would not remove it: delete it."
    picture = page.picture
    if picture and not of_pictures.add(lambda: _add_picture(sheet(), native, picture)):
        yield f"Excel would not draw the picture on {page.name}."


class _Shapes:
    """A sheet's charts, or its pictures. Each method says whether Excel went along, and raises no refusal."""

    def __init__(self, sheet: Callable[[], Any], kind: str, native: Native, call: Caller) -> None:
        self._sheet, self._kind, self._native, self._call = sheet, kind, native, call
        self._ours: list[str] = []
        self._is_listed = self._attempt(self._list)

    def update(self, wanted: Mapping[str, Callable[[str], None]]) -> dict[str, str]:
        """Update each that the sheet has once, and give what it is called there. An older name may be longer."""
        updated = {}
        for name, work in wanted.items():
            found = [own for own in self._ours if shape_name(own) == name]
            if len(found) == 1 and self._attempt(partial(work, found[0])):
                updated[name] = found[0]
        return updated

    def clear(self, expected: Collection[str], kept: Collection[str] = ()) -> bool:
        """Take away all of ours but those kept, in the first way that works."""
        if self._is_listed and set(self._ours) <= set(kept):
            return True

        def each_listed(remove: Callable[[Any], None]) -> None:
            # From the end, since on macOS a listed shape is only its place in the list.
            for shape in reversed(list(self._all())):
                if (name := shape.name).startswith(SHAPE_PREFIX) and name not in kept:
                    remove(shape)

        def each_named() -> None:
            shapes = self._sheet().shapes
            for name in set(self._ours or expected) - set(kept):
                if name in self._ours or name in shapes:
                    shapes[name].delete()

        is_clear = self._first_that_works(partial(each_listed, _delete), each_named, partial(each_listed, self._hide))
        return is_clear or not (self._is_listed or expected)

    def add(self, work: Callable[[], None]) -> bool:
        """What is left of a failed try has no name of ours yet, so it is known by coming last."""
        before: list[int] = []

        def undo(remove: Callable[[Any], None]) -> None:
            shapes = self._all()
            for index in reversed(range(before[0], len(shapes))):
                remove(list(shapes)[index])

        def undo_as_shape() -> None:
            if len(self._all()) > before[0]:
                self._sheet().shapes[-1].delete()

        def afresh() -> None:
            if before:  # Excel was busy half way
                undo(_delete)
            else:
                before.append(len(self._all()))
            work()

        is_added = self._attempt(afresh)
        if before and not is_added:
            self._first_that_works(partial(undo, _delete), undo_as_shape, partial(undo, self._hide))
        return is_added

    def _all(self) -> Any:
        return getattr(self._sheet(), self._kind)

    def _list(self) -> None:
        self._ours = [name for shape in self._all() if (name := shape.name).startswith(SHAPE_PREFIX)]

    def _hide(self, shape: Any) -> None:
        self._native.set_visible(shape, False)

    def _first_that_works(self, *ways: Callable[[], None]) -> bool:
        return any(self._attempt(way) for way in ways)

    def _attempt(self, work: Callable[[], object]) -> bool:
        try:
            self._call(work)
        except Exception:
            logging.getLogger(__name__).info("Excel refused a call on its %s", self._kind, exc_info=True)
            return False
        return True


def _delete(shape: Any) -> None:
    shape.delete()


def _add_picture(sheet: Any, native: Native, picture: Picture) -> None:
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        file = Path(folder, "picture.png")
        file.write_bytes(picture.png)
        added = sheet.pictures.add(
            file, width=picture.width, height=picture.height, anchor=box_around([picture.corner]).on(sheet)
        )
    # Described first: on macOS xlwings knows a picture by its name, and loses it when that changes.
    with nicety("a picture's description"):
        native.describe(added, cell_text(picture.description))
    added.name = PICTURE_NAME
