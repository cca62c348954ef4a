"""This module captures the view just as it is on the screen."""

import numpy as np
from PySide6.QtGui import QImage
from PySide6.QtWidgets import QWidget

from mertools_gui.gui.views.raster.canvas import Canvas
from mertools_gui.model.values import Array


def grab_widget(figure: QWidget) -> QImage:
    """Return a picture of a widget, without controls such as the overview.

    A lone canvas is also cropped to leave out its empty surround.
    """
    canvases = [figure] if isinstance(figure, Canvas) else figure.findChildren(Canvas)
    area = figure.rect()
    if isinstance(figure, Canvas) and not figure.bounds.isEmpty():
        view = figure.view
        area &= view.rect_to_screen((figure.bounds | figure.roam) & view.visible).toRect()
    for canvas in canvases:
        canvas.hides_controls = True
    picture = figure.grab(area).toImage()
    for canvas in canvases:
        canvas.hides_controls = False
    return picture


def qimage_to_rgba(picture: QImage) -> Array:
    """Return a copy of a picture as (line, sample, 4) RGBA bytes."""
    converted = picture.convertToFormat(QImage.Format.Format_RGBA8888)
    rows = np.frombuffer(converted.constBits(), np.uint8).reshape(converted.height(), -1)
    return rows[:, : 4 * converted.width()].reshape(converted.height(), -1, 4).copy()
