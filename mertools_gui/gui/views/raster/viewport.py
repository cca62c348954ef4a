"""This module maps image positions (0-based pixel centres, x along the samples) to the screen."""

from dataclasses import dataclass
from functools import cached_property

from PySide6.QtCore import QPointF, QRectF


@dataclass(frozen=True)
class Viewport:
    """A `Viewport` says where an image lies on the screen, and at what scale."""

    screen: QRectF  # the part of the widget that shows the image
    centre: QPointF  # the image position in its middle
    x_scale: float  # screen units to an image pixel
    y_scale: float
    density: float = 1.0  # device pixels to a screen unit

    @cached_property
    def origin(self) -> tuple[float, float]:
        """Return where image position (0, 0) lies on the screen, in floats, which are quicker than Qt's
        points.
        """
        middle = self.screen.center()
        return middle.x() - self.centre.x() * self.x_scale, middle.y() - self.centre.y() * self.y_scale

    def to_screen(self, x: float, y: float) -> QPointF:
        return QPointF(self.origin[0] + x * self.x_scale, self.origin[1] + y * self.y_scale)

    def to_image(self, point: QPointF) -> QPointF:
        return QPointF(
            (point.x() - self.origin[0]) / self.x_scale, (point.y() - self.origin[1]) / self.y_scale
        )

    def rect_to_screen(self, rect: QRectF) -> QRectF:
        return QRectF(self.to_screen(rect.left(), rect.top()), self.to_screen(rect.right(), rect.bottom()))

    @cached_property
    def visible(self) -> QRectF:
        return QRectF(self.to_image(self.screen.topLeft()), self.to_image(self.screen.bottomRight()))


def bounds_of(lines: float, samples: float) -> QRectF:
    """Return the rectangle that an image of this size covers, in image positions."""
    return QRectF(-0.5, -0.5, samples, lines)
