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
_LEAST_MAP_WIDTH = 1400
_LEAST_WIDTH_WITH_MARGINS = 280


def picture_size(figure_content: PictureContent, framing: Framing) -> tuple[int, int]:
    """Return the width and height: pixel for pixel, but the few cells of a cube's map are enlarged."""
    if figure_content.is_stored_grid and not figure_content.rulers:
        return framing.window.width, framing.window.height
    width, height = proportions(figure_content, framing)
    factor = ceil(_LEAST_MAP_WIDTH / max(width, height)) if figure_content.rulers else 1
    return round(width * factor), max(1, round(height * factor))


def full_picture(figure_content: PictureContent, framing: Framing) -> QImage:
    """Return the picture, on white if anything lies around it."""
    width, height = picture_size(figure_content, framing)
    scale = max(1.0, (width * height) ** 0.5 / _USUAL_WIDTH, max(width, height) / 4 / _USUAL_WIDTH)
    left, top, right, bottom = (
        round(each * scale) for each in margins_of(figure_content, framing, qt_text_width)
    )
    has_margins = any((left, top, right, bottom))
    if has_margins:
        lacking = max(0, round(_LEAST_WIDTH_WITH_MARGINS * scale) - width - left - right)
        left += lacking // 2
        right += lacking // 2
    picture = QImage(left + width + right, top + height + bottom, QImage.Format.Format_ARGB32_Premultiplied)
    picture.fill(Qt.GlobalColor.white if has_margins else Qt.GlobalColor.transparent)
    area = Rect(left / scale, top / scale, width / scale, height / scale)
    primitives = lay_out_picture(area, figure_content, framing, qt_text_width)
    with QPainter(picture) as painter:
        painter.scale(scale, scale)
        paint_primitives(painter, primitives)
    return picture
