"""Drawing a picture as it is displayed, with its marks, axes and colour bar, at any size."""

from dataclasses import dataclass
from math import ceil

import numpy as np
from PySide6.QtCore import QMarginsF, QPointF, QRectF, QSizeF, Qt
from PySide6.QtGui import QColor, QFont, QFontMetrics, QImage, QPainter

from mertools_gui.analysis.stretch import Stretch
from mertools_gui.base.wording import round_ticks
from mertools_gui.export.png import render_area
from mertools_gui.gui.views.picture.axes import paint_rulers, ruler_margins
from mertools_gui.gui.views.picture.scene import PictureScene
from mertools_gui.gui.views.picture.viewport import Viewport
from mertools_gui.gui.widgets.theme import LIGHT
from mertools_gui.model.image import Window

FONT_PIXELS = 12
_BAR_HEIGHT = 10
# Marks are as large on a picture of any size as they are on a view this wide.
_USUAL_WIDTH = 800
_LEAST_MAP_WIDTH = 1400


@dataclass(frozen=True)
class Framing:
    """Which part of a picture is drawn, and what goes with it."""

    window: Window  # in the level's pixels
    level: int = 0
    has_marks: bool = True
    has_scale: bool = True  # a scale bar, or axes
    has_colour_bar: bool = False


def figure_font() -> QFont:
    font = QFont()
    font.setPixelSize(FONT_PIXELS)
    font.setHintingPreference(QFont.HintingPreference.PreferNoHinting)
    return font


def can_have_colour_bar(scene: PictureScene) -> bool:
    return len(scene.display.limits) == 1


def margins_of(scene: PictureScene, framing: Framing) -> QMarginsF:
    metrics = QFontMetrics(figure_font())
    margins = ruler_margins(metrics) if scene.rulers and framing.has_scale else QMarginsF()
    if framing.has_colour_bar and can_have_colour_bar(scene):
        margins.setBottom(margins.bottom() + _BAR_HEIGHT + 2 * metrics.height() + 14)
    return margins


def proportions(scene: PictureScene, framing: Framing) -> QSizeF:
    width, height = framing.window.width, framing.window.height
    return QSizeF(width, height * scene.aspect if scene.aspect else width * 0.7)


def _pixels(scene: PictureScene, framing: Framing) -> QImage:
    colours = render_area(scene.image, scene.display, framing.window, framing.level)
    return QImage(colours.data, colours.shape[1], colours.shape[0], QImage.Format.Format_ARGB32).copy()


def paint_picture(painter: QPainter, screen: QRectF, scene: PictureScene, framing: Framing) -> None:
    """The pixels fill `screen`, and axes and the colour bar lie around it."""
    pixels, drawn = _pixels(scene, framing), painter.transform().mapRect(screen)
    if (
        factor := int(min(drawn.width() / pixels.width(), 2000 / max(pixels.width(), pixels.height())))
    ) > 1 and not isinstance(painter.device(), QImage):
        # Viewers of SVG and PDF would blur a few large pixels.
        pixels = pixels.scaled(pixels.size() * factor)
    painter.setRenderHint(QPainter.RenderHint.SmoothPixmapTransform, drawn.width() < 0.99 * pixels.width())
    painter.drawImage(screen, pixels)
    window, step = framing.window, 1 << framing.level
    area = QRectF(
        (window.sample - 0.5) * step, (window.line - 0.5) * step, window.width * step, window.height * step
    )
    view = Viewport(screen, area.center(), screen.width() / area.width(), screen.height() / area.height())
    painter.setRenderHint(QPainter.RenderHint.Antialiasing)
    overlays = list(scene.marks) if framing.has_marks else []
    if framing.has_scale and scene.scale_bar:
        overlays.append(scene.scale_bar)
    for overlay in overlays:
        painter.save()
        painter.setClipRect(screen)
        overlay.paint(painter, view)
        painter.restore()
    below = screen.bottom() + 8
    if scene.rulers and framing.has_scale:
        paint_rulers(painter, view, scene.rulers, QColor(LIGHT.text))
        below += ruler_margins(painter.fontMetrics()).bottom()
    if framing.has_colour_bar and can_have_colour_bar(scene):
        width = max(220.0, min(screen.width() - 40, 420))
        _paint_colour_bar(painter, QRectF(screen.center().x() - width / 2, below, width, _BAR_HEIGHT), scene)


def _paint_colour_bar(painter: QPainter, bar: QRectF, scene: PictureScene) -> None:
    display, line = scene.display, painter.fontMetrics().height()
    low, high = display.limits[0]
    stretch = Stretch(low, high, display.settings.curve, display.statistics[0])
    colours = display.colours[stretch.apply(np.linspace(low, high, 256))]
    painter.drawImage(bar, QImage(colours.data, 256, 1, QImage.Format.Format_RGB32).scaled(1024, 16))
    painter.setPen(QColor(LIGHT.text))
    painter.setBrush(Qt.BrushStyle.NoBrush)
    painter.drawRect(bar)
    centred = Qt.AlignmentFlag.AlignCenter
    for tick in round_ticks(low, high, max(4, int(bar.width()) // 65)):
        x = bar.left() + (tick - low) / (high - low) * bar.width()
        painter.drawLine(QPointF(x, bar.bottom()), QPointF(x, bar.bottom() + 3))
        painter.drawText(QRectF(x - 50, bar.bottom() + 3, 100, line), centred, f"{tick:.6g}")
    painter.drawText(
        QRectF(bar.center().x() - 500, bar.bottom() + line + 3, 1000, line), centred, scene.title
    )


def picture_size(scene: PictureScene, framing: Framing) -> tuple[int, int]:
    """Pixel for pixel; but the few cells of a cube's map are enlarged."""
    if scene.is_stored_grid and not scene.rulers:
        return framing.window.width, framing.window.height
    shape = proportions(scene, framing)
    factor = ceil(_LEAST_MAP_WIDTH / max(shape.width(), shape.height())) if scene.rulers else 1
    return round(shape.width() * factor), max(1, round(shape.height() * factor))


def full_picture(scene: PictureScene, framing: Framing) -> QImage:
    width, height = picture_size(scene, framing)
    scale = max(1.0, (width * height) ** 0.5 / _USUAL_WIDTH, max(width, height) / 4 / _USUAL_WIDTH)
    margins = (margins_of(scene, framing) * scale).toMargins()
    if (
        not margins.isNull()
        and (lacking := round(280 * scale) - width - margins.left() - margins.right()) > 0
    ):
        margins.setLeft(margins.left() + lacking // 2)
        margins.setRight(margins.right() + lacking // 2)
    size = width + margins.left() + margins.right(), height + margins.top() + margins.bottom()
    picture = QImage(*size, QImage.Format.Format_ARGB32_Premultiplied)
    picture.fill(Qt.GlobalColor.transparent if margins.isNull() else Qt.GlobalColor.white)
    with QPainter(picture) as painter:
        painter.setFont(figure_font())
        painter.scale(scale, scale)
        screen = QRectF(margins.left() / scale, margins.top() / scale, width / scale, height / scale)
        paint_picture(painter, screen, scene, framing)
    return picture
