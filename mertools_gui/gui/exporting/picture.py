"""This module renders a picture as it is displayed, pixel for pixel, with its marks, axes and colour bar."""

from math import ceil

from PySide6.QtCore import Qt
from PySide6.QtGui import QImage, QPainter

from mertools_gui.export.figures.drawing import Rect
from mertools_gui.export.figures.picture_layout import (
    Framing,
    PictureContent,
    lay_out_picture,
    margins_of,
    proportions,
)
from mertools_gui.gui.exporting.qt_backend import paint_primitives, qt_text_width

# Marks are as large on a picture of any size as they are on a view this wide.
_USUAL_WIDTH = 800
_MIN_MAP_WIDTH = 1400
_MIN_WIDTH_WITH_MARGINS = 280


def picture_size(content: PictureContent, framing: Framing) -> tuple[int, int]:
    """Return the width and height: pixel for pixel, but the few cells of a cube's map are enlarged."""
    if content.is_stored_grid and not content.rulers:
        return framing.window.width, framing.window.height
    width, height = proportions(content, framing)
    factor = ceil(_MIN_MAP_WIDTH / max(width, height)) if content.rulers else 1
    return round(width * factor), max(1, round(height * factor))


def full_picture(content: PictureContent, framing: Framing) -> QImage:
    """Return the picture, on white if anything lies around it."""
    width, height = picture_size(content, framing)
    scale = max(1.0, (width * height) ** 0.5 / _USUAL_WIDTH, max(width, height) / 4 / _USUAL_WIDTH)
    left, top, right, bottom = (
        round(margin * scale) for margin in margins_of(content, framing, qt_text_width)
    )
    has_margins = any((left, top, right, bottom))
    if has_margins:
        shortfall = max(0, round(_MIN_WIDTH_WITH_MARGINS * scale) - width - left - right)
        left += shortfall // 2
        right += shortfall // 2
    picture = QImage(left + width + right, top + height + bottom, QImage.Format.Format_ARGB32_Premultiplied)
    picture.fill(Qt.GlobalColor.white if has_margins else Qt.GlobalColor.transparent)
    area = Rect(left / scale, top / scale, width / scale, height / scale)
    primitives = lay_out_picture(area, content, framing, qt_text_width)
    with QPainter(picture) as painter:
        painter.scale(scale, scale)
        paint_primitives(painter, primitives)
    return picture
