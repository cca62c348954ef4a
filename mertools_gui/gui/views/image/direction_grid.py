"""This module draws a grid of azimuth and elevation, and the outlines of a panorama's frames."""

from collections.abc import Iterator
from math import hypot

import numpy as np
from PySide6.QtCore import QPointF, QRectF
from PySide6.QtGui import QColor, QPainter, QPainterPath, QPen, QTransform

from mertools_gui.analysis.numerics.axis_scale import AxisScale
from mertools_gui.gui.views.raster.canvas import Overlay
from mertools_gui.gui.views.raster.drawing import caption, polyline, stroke
from mertools_gui.gui.views.raster.viewport import Viewport, bounds_of
from mertools_gui.gui.widgets import theme
from mertools_gui.model.geometry.projections import Cylindrical, PanoramaProjection
from mertools_gui.model.geometry.view_geometry import SourceFrame, ViewGeometry
from mertools_gui.model.values import Array

_STEPS = (0.05, 0.1, 0.2, 0.5, 1, 2, 5, 10, 15, 30)
_LEAST_GAP = 90  # screen units between lines


def rulers_of(view_geometry: ViewGeometry | None) -> tuple[AxisScale, AxisScale] | None:
    """Return the bottom and left axes of a panorama, or None for any other picture."""
    if view_geometry is None or not isinstance(grid := view_geometry.ray_model, PanoramaProjection):
        return None
    lines, samples = grid.shape
    titles = grid.rover_titles if grid.pose.attitude is None else grid.titles
    across = np.array([grid.left, grid.left + samples * grid.scale])
    return (
        AxisScale(
            titles[0],
            np.array([-0.5, samples - 0.5]),
            across,
            period=360 if isinstance(grid, Cylindrical) else 0,
        ),
        AxisScale(
            titles[1], np.array([-0.5, lines - 0.5]), np.array([grid.top, grid.top - lines * grid.scale])
        ),
    )


def to_screen(view: Viewport) -> QTransform:
    """Return the transform from image positions to the screen."""
    origin = view.to_screen(0, 0)
    return QTransform(view.x_scale, 0, 0, view.y_scale, origin.x(), origin.y())


def _path_through(lines: Array, samples: Array) -> QPainterPath:
    """Return a path through 1-based pixels, broken where they cannot be seen and where a panorama is cut."""
    steps = np.hypot(np.diff(lines), np.diff(samples))
    known = steps[np.isfinite(steps)]
    breaks = np.flatnonzero(~(steps <= 8 * np.median(known))) + 1 if known.size else np.arange(len(lines))
    path = QPainterPath()
    for run in np.split(np.column_stack([samples - 1, lines - 1]), breaks):
        if len(run) > 1:
            path.addPath(polyline(*(QPointF(x, y) for x, y in run.tolist())))
    return path


def outlines_of(view_geometry: ViewGeometry) -> dict[SourceFrame, QPainterPath]:
    """Return the outline of each frame of a panorama, in image positions. This runs in the background."""
    rise = np.linspace(0, 1, 12)
    down = np.r_[0 * rise, rise, 1 + 0 * rise, rise[::-1]]
    across = np.r_[rise, 1 + 0 * rise, rise[::-1], 0 * rise]
    outlines = {}
    for frame in view_geometry.sources:
        rays = frame.camera.ray(0.5 + down * frame.shape[0], 0.5 + across * frame.shape[1])
        ground_points = view_geometry.ground.intersect(*rays)
        outlines[frame] = _path_through(*view_geometry.ray_model.project(ground_points))
    return outlines


class DirectionGridOverlay(Overlay):
    """This overlay draws lines of azimuth and elevation, and the outlines of a panorama's frames."""

    def __init__(self) -> None:
        self.view_geometry: ViewGeometry | None = None
        self.shape = (1, 1)
        self.has_grid = False
        self.outlines: dict[SourceFrame, QPainterPath] = {}
        self.hovered: SourceFrame | None = None

    def paint(self, painter: QPainter, view: Viewport) -> None:
        transform = to_screen(view)
        if self.view_geometry and self.has_grid:
            self._paint_grid(painter, view, self.view_geometry)
        painter.setRenderHint(QPainter.RenderHint.Antialiasing, len(self.outlines) < 40)
        for path in self.outlines.values():
            painter.strokePath(transform.map(path), QPen(QColor(theme.DARK.accent), 1))
        if self.hovered in self.outlines and self.hovered:
            path = transform.map(self.outlines[self.hovered])
            stroke(painter, path, "white", 2)
            middle = (path.boundingRect() & view.screen).center()
            caption(painter, middle, f"{self.hovered.name}: click to open", across=0.5, down=0.5)

    def _paint_grid(self, painter: QPainter, view: Viewport, view_geometry: ViewGeometry) -> None:
        area = view.visible & bounds_of(*self.shape)
        screen = view.rect_to_screen(area)
        painter.setClipRect(screen)
        for text, image_path in _grid_lines(view_geometry, area, view.x_scale):
            path = to_screen(view).map(image_path)
            painter.strokePath(path, QPen(QColor(255, 255, 255, 150), 1))
            points = (QPointF(each.x, each.y) for each in map(path.elementAt, range(path.elementCount())))  # type: ignore[attr-defined]
            inner = screen.adjusted(26, 12, -26, -12)
            start = next(filter(inner.contains, points), None)
            if start:
                caption(painter, start, text, across=0.5, down=0.5)


def _grid_lines(
    view_geometry: ViewGeometry, area: QRectF, scale: float
) -> Iterator[tuple[str, QPainterPath]]:
    """Yield the label and path of each line of azimuth and elevation that crosses an area of the image."""
    lines = np.linspace(area.top(), area.bottom(), 17)
    samples = np.linspace(area.left(), area.right(), 17)
    azimuths, elevations = view_geometry.direction(lines[:, None] + 1, samples + 1)
    known = np.isfinite(azimuths)
    if not known.any():
        return
    middle = np.nan_to_num(azimuths[8, 8])
    azimuths = (azimuths[known] - middle + 180) % 360 - 180 + middle
    elevations = elevations[known]
    if np.ptp(azimuths) > 300:
        azimuths = np.array([0, 360])
    wanted = (
        _LEAST_GAP
        * hypot(np.ptp(azimuths), np.ptp(elevations))
        / (scale * hypot(area.width(), area.height()) + 1)
    )
    step = next((each for each in _STEPS if each >= wanted), _STEPS[-1])
    across, up = (np.linspace(each.min(), each.max(), 73) for each in (azimuths, elevations))
    for azimuth in np.arange(np.ceil(across[0] / step), across[-1] / step) * step:
        yield f"{azimuth % 360:.5g}°", _path_through(*view_geometry.pixel_towards(azimuth, up[::-1]))
    for elevation in np.arange(np.ceil(up[0] / step), up[-1] / step) * step:
        yield f"{elevation + 0:+.5g}°", _path_through(*view_geometry.pixel_towards(across, elevation))
