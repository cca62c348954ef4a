"""Where an image lies on the screen. Image positions are 0-based pixel centres, x along the samples."""

from dataclasses import dataclass

from PySide6.QtCore import QPointF, QRectF


@dataclass(frozen=True)
class Viewport:
    screen: QRectF  # the part of the widget that shows the image
    centre: QPointF  # the image position in its middle
    x_scale: float  # screen units to an image pixel
    y_scale: float
    density: float = 1.0  # device pixels to a screen unit

    def to_screen(self, x: float, y: float) -> QPointF:
        return self.screen.center() + QPointF(
            (x - self.centre.x()) * self.x_scale, (y - self.centre.y()) * self.y_scale
        )

    def to_image(self, point: QPointF) -> QPointF:
        offset = point - self.screen.center()
        return self.centre + QPointF(offset.x() / self.x_scale, offset.y() / self.y_scale)

    def rect_to_screen(self, rect: QRectF) -> QRectF:
        return QRectF(self.to_screen(rect.left(), rect.top()), self.to_screen(rect.right(), rect.bottom()))

    @property
    def visible(self) -> QRectF:
        return QRectF(self.to_image(self.screen.topLeft()), self.to_image(self.screen.bottomRight()))


def bounds_of(lines: float, samples: float) -> QRectF:
    return QRectF(-0.5, -0.5, samples, lines)
