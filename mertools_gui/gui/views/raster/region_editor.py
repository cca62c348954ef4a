"""This module lets the user draw and move regions on a picture, by mouse or by keyboard."""

from collections.abc import Callable
from copy import copy
from dataclasses import replace
from typing import Any

from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QKeyEvent, QPainter, QPainterPath, QPainterPathStroker

from mertools_gui.analysis.polygons import vertices_to_draw
from mertools_gui.analysis.regions.region import Region, Shape, new_region
from mertools_gui.gui.views.raster.canvas import Overlay, arrow_step
from mertools_gui.gui.views.raster.drawing import caption, outline, polyline, stroke
from mertools_gui.gui.views.raster.viewport import Viewport
from mertools_gui.gui.widgets.keys import ENTER, held_modifiers

_GRIP = 7
# The corners of a region placed by keyboard, as shares of the view from its centre.
_PLACED = {
    Shape.POLYGON: ((-0.12, 0.0), (0.0, 0.12), (0.12, 0.0), (0.0, -0.12)),
    Shape.LINE: ((0.0, -0.25), (0.0, 0.25)),
}


class RegionEditor(Overlay):
    """This overlay draws the regions, and edits them and their corners."""

    def __init__(self, changed: Callable[[], None], tool_ended: Callable[[], None]) -> None:
        self.regions: list[Region] = []
        self.selected: int | None = None
        self.is_shown = True
        self.is_mid_drag = False  # the latest change goes on from the one before
        self._changed = changed
        self._tool_ended = tool_ended
        self._shape: Shape | None = None
        self._on_drawn: Callable[[Region], None] | None = None
        self._draft: Region | None = None
        self._corner: int | None = None
        self._grabbed = (0.0, 0.0)

    def start(self, shape: Shape | None, on_drawn: Callable[[Region], None] | None = None) -> None:
        """Make the next drag draw this shape. A callback, if given, gets the region instead of the list."""
        self._shape = shape
        self._on_drawn = on_drawn
        self._draft = None

    def remove(self, index: int | None) -> None:
        if index is not None and index < len(self.regions):
            del self.regions[index]
            self.selected = None
            self._changed()

    def edit_selected(self, **changes: Any) -> None:
        if self.selected is not None and self.selected < len(self.regions):
            self.regions[self.selected] = replace(self.regions[self.selected], **changes)
            self._changed()

    def copy_for_figure(self) -> "RegionEditor":
        """Return a copy with nothing selected, to be drawn in a figure."""
        other = copy(self)
        other.regions = list(self.regions)
        other.selected = other._draft = None
        return other

    def paint(self, painter: QPainter, view: Viewport) -> None:
        if not self.is_shown:
            return
        for index, region in enumerate([*self.regions, *filter(None, [self._draft])]):
            colour = region.colour
            points = _on_screen(region, view).values()
            stroke(painter, _path(region, view, is_open=region is self._draft), colour, 2)
            if index == self.selected or region is self._draft:
                for point in points:
                    painter.fillRect(QRectF(point - QPointF(3, 3), point + QPointF(3, 3)), QColor(colour))
            if region is not self._draft:
                caption(painter, min(points, key=QPointF.y) + QPointF(0, -5), region.name, colour, down=1)

    def press(self, point: QPointF, view: Viewport) -> bool:
        place = self._grabbed = _place(point, view)
        if self._shape:
            if self._draft:
                earlier = self._draft.points
            elif self._shape == Shape.POLYGON:
                earlier = ()
            else:
                earlier = (place,)
            self._draft = Region("", self._shape, (*earlier, place))
            return True
        if not self.is_shown:
            return False
        for index, region in reversed(list(enumerate(self.regions))):
            corners = _on_screen(region, view).items()
            near = [at for at, corner in corners if (point - corner).manhattanLength() <= 1.5 * _GRIP]
            stroker = QPainterPathStroker()
            stroker.setWidth(2 * _GRIP)
            if near or stroker.createStroke(_path(region, view)).contains(point):
                self.selected = index
                self._corner = near[0] if near else None
                self._changed()
                return True
        return False

    def drag(self, point: QPointF, view: Viewport) -> None:
        place = _place(point, view)
        grabbed = self._grabbed
        if self._draft:
            self._draft = replace(self._draft, points=(*self._draft.points[:-1], place))
        elif self.selected is not None:
            self._grabbed = place
            self._shift(place[0] - grabbed[0], place[1] - grabbed[1], self._corner)
            self.is_mid_drag = True

    def release(self) -> None:
        was_dragged = self.is_mid_drag
        self.is_mid_drag = False
        if was_dragged:
            self._changed()  # a drag may have been measured on a sample
        if self._draft and self._shape != Shape.POLYGON:
            self._finish()

    def double_click(self) -> bool:
        was_drawing = self._draft is not None
        if was_drawing:
            self._finish()
        return was_drawing

    def key(self, event: QKeyEvent, view: Viewport) -> bool:
        key = event.key()
        modifiers = held_modifiers(event)
        if self._shape and key in (*ENTER, Qt.Key.Key_Escape):
            area = view.visible
            centre = view.centre
            shares = _PLACED.get(self._shape, ((-0.1, -0.1), (0.1, 0.1)))
            placed = tuple(
                (centre.y() + down * area.height(), centre.x() + across * area.width())
                for down, across in shares
            )
            self._draft = (self._draft or Region("", self._shape, placed)) if key in ENTER else None
            self._finish()
        elif self.selected is not None and key in (Qt.Key.Key_Delete, Qt.Key.Key_Backspace):
            self.remove(self.selected)
        elif (
            self.selected is not None
            and (step := arrow_step(event))
            and modifiers & Qt.KeyboardModifier.ControlModifier
        ):
            corner = 1 if modifiers & Qt.KeyboardModifier.ShiftModifier else None
            self._shift(step[1] * max(1, 4 / view.y_scale), step[0] * max(1, 4 / view.x_scale), corner)
        else:
            return False
        return True

    def _shift(self, down: float, across: float, corner: int | None) -> None:
        """Move one corner of the selected region, or all of it if `corner` is None, by lines and samples."""
        if self.selected is not None:
            region = self.regions[self.selected]
            points = tuple(
                (y + down, x + across) if corner in (None, index) else (y, x)
                for index, (y, x) in enumerate(region.points)
            )
            self.regions[self.selected] = replace(region, points=points)
            self._changed()

    def _finish(self) -> None:
        draft = self._draft
        on_drawn = self._on_drawn
        self.start(None)
        self._tool_ended()
        if draft is None or len(set(draft.points)) < (3 if draft.shape == Shape.POLYGON else 2):
            return
        if on_drawn:
            on_drawn(draft)
            return
        self.regions.append(new_region(draft, self.regions))
        self.selected = len(self.regions) - 1
        self._changed()


def _place(point: QPointF, view: Viewport) -> tuple[float, float]:
    """Return the 0-based line and sample under a screen point."""
    place = view.to_image(point)
    return place.y(), place.x()


def _on_screen(region: Region, view: Viewport) -> dict[int, QPointF]:
    """Place the corners that are drawn, by their index. A polygon may have far more than can be seen."""
    area = view.visible.normalized()
    drawn = vertices_to_draw(region.vertices, (area.top(), area.left()), (area.bottom(), area.right()))
    return {at: view.to_screen(*reversed(region.points[at])) for at in drawn.tolist()}


def _path(region: Region, view: Viewport, is_open: bool = False) -> QPainterPath:
    points = _on_screen(region, view).values()
    if region.shape not in (Shape.RECTANGLE, Shape.ELLIPSE):
        return polyline(*points, is_closed=region.shape == Shape.POLYGON and not is_open)
    box = QRectF(*points).normalized()
    path = QPainterPath()
    path.addEllipse(box)
    return path if region.shape == Shape.ELLIPSE else outline(box)
