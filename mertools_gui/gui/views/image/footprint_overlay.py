"""This module draws a spectrometer's footprints, coloured by its map, with their legend."""

from dataclasses import dataclass

import numpy as np
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QImage, QPainter, QPainterPath

from mertools_gui.analysis.cubes.band_maps import MapChoice, make_map
from mertools_gui.analysis.cubes.footprints import Footprints, project_footprints
from mertools_gui.analysis.cubes.sky_grid import SkyGrid, sky_grid
from mertools_gui.analysis.display.mapping import DisplayMapping, DisplaySettings, choose_display
from mertools_gui.analysis.display.stretch import Stretch
from mertools_gui.base.errors import Refusal
from mertools_gui.base.formatting import axis_title
from mertools_gui.gui.documents.tab_signals import SharedMap
from mertools_gui.gui.views.image.direction_grid import to_screen
from mertools_gui.gui.views.raster.canvas import Overlay
from mertools_gui.gui.views.raster.drawing import caption, polyline, stroke
from mertools_gui.gui.views.raster.viewport import Viewport
from mertools_gui.model.capabilities import HasBeams
from mertools_gui.model.cube import Cube
from mertools_gui.model.geometry.view_geometry import ViewGeometry
from mertools_gui.model.image import ArrayImage
from mertools_gui.model.pipeline import Pipeline
from mertools_gui.model.product import Product
from mertools_gui.model.steps.image_result import ImageResult
from mertools_gui.model.values import Array

_OPACITY = 0.6
_BAR = 150
_MARGIN = 8


@dataclass(frozen=True, eq=False)
class PlacedFootprints:
    """A `PlacedFootprints` holds a cube's footprints as they lie on one picture, with their colours."""

    product: Product
    cube: Cube
    grid: SkyGrid
    footprints: Footprints
    paths: dict[int, QPainterPath]  # by cell
    colours: list[int]
    display: DisplayMapping
    title: str
    caveat: str


def place_footprints(
    product: Product,
    shared: SharedMap | None,
    view_geometry: ViewGeometry,
    shape: tuple[int, ...],
    usual_colours: Array,
) -> PlacedFootprints:
    """Project a product's footprints onto a picture, and colour them. This runs in the background.

    A product with no tab is coloured by the map that it would open with.
    """
    if shared is None:
        pipeline = Pipeline(product)
        run = pipeline.run(pipeline.calibration.preferred, skip_refused=True)
        image = run.final.as_kind(ImageResult).unscaled
        if isinstance(image, Cube):
            shared = SharedMap(image, MapChoice().suited_to(image), None)
    if shared is None or not isinstance(product, HasBeams) or (beams := product.beams()) is None:
        raise Refusal(f"{product.name} has no footprints.")
    # A step may have averaged the dwells, so the footprints and the values each have a grid of their own.
    stored = product.objects[product.primary or ""]
    assert isinstance(stored, Cube)
    grid = sky_grid(shared.cube.planes, dwells_apart=False)
    footprints = project_footprints(view_geometry, shape, beams, sky_grid(stored.planes, dwells_apart=False))
    image, bands = make_map(shared.cube, shared.choice)
    arranged = ArrayImage(grid.arrange(image.physical(bands=bands)))
    display = shared.display or choose_display(arranged, DisplaySettings(), usual_colours)
    colours = display.render(arranged.pixels()).ravel().take(footprints.cells, mode="clip").tolist()
    paths = {
        cell: polyline(*(QPointF(x, y) for y, x in outline), is_closed=True)
        for cell, outline in zip(footprints.cells.tolist(), footprints.outlines.tolist(), strict=True)
    }
    title = axis_title(image.value_info.quantity, image.value_info.unit)
    return PlacedFootprints(
        product, shared.cube, grid, footprints, paths, colours, display, title, beams.caveat
    )


class FootprintOverlay(Overlay):
    """This overlay fills the footprints on a picture, and outlines the selected one."""

    def __init__(self) -> None:
        self.placed: PlacedFootprints | None = None
        self.chosen: int | None = None  # a cell

    def paint(self, painter: QPainter, view: Viewport) -> None:
        if (placed := self.placed) is None or not placed.paths:
            return
        painter.save()
        painter.setTransform(to_screen(view), combine=True)
        painter.setOpacity(_OPACITY)
        for path, colour in zip(placed.paths.values(), placed.colours, strict=True):
            painter.fillPath(path, QColor.fromRgba(colour))
        painter.restore()
        if self.chosen in placed.paths:
            stroke(painter, to_screen(view).map(placed.paths[self.chosen]), "white", 2)
        corner = view.screen.bottomLeft() + QPointF(_MARGIN, -_MARGIN)
        above = caption(painter, corner, placed.caveat, "#ffd75e", down=1).topLeft() - QPointF(0, 2)
        if len(placed.display.limits) == 1:
            above = _paint_bar(painter, above, placed.display)
        caption(painter, above, placed.title, down=1)


def _paint_bar(painter: QPainter, corner: QPointF, display: DisplayMapping) -> QPointF:
    """Paint the colour bar with its bottom left at `corner`, and return the point above it."""
    low, high = display.limits[0]
    first = caption(painter, corner, f"{low:.4g}", down=1)
    bar = QRectF(first.right() + 2, first.top() + 3, _BAR, first.height() - 6)
    stretch = Stretch(low, high, display.settings.curve, display.statistics[0])
    colours = display.colours[stretch.apply(np.linspace(low, high, 256))]
    painter.drawImage(bar, QImage(colours.data, 256, 1, QImage.Format.Format_RGB32).copy())
    painter.setBrush(Qt.BrushStyle.NoBrush)
    caption(painter, QPointF(bar.right() + 2, corner.y()), f"{high:.4g}", down=1)
    return first.topLeft() - QPointF(0, 2)
