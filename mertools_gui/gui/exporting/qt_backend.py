"""This module paints drawings with Qt, which has fonts for every script and can paint a view's overlays."""

from collections.abc import Sequence

import numpy as np
from PySide6.QtCore import QBuffer, QMarginsF, QPointF, QRectF, QSizeF, Qt
from PySide6.QtGui import (
    QColor,
    QFont,
    QFontMetricsF,
    QImage,
    QPageSize,
    QPaintDevice,
    QPainter,
    QPdfWriter,
    QPen,
    QPolygonF,
)
from PySide6.QtSvg import QSvgGenerator

from mertools_gui.export.figures.drawing import (
    PLAIN,
    Bitmap,
    ClipGroup,
    Drawing,
    FilledPolygon,
    OverlayLayer,
    PointMarkers,
    Polyline,
    Primitive,
    TextLine,
    TextStyle,
)
from mertools_gui.export.figures.page import Figure
from mertools_gui.export.figures.saving import FigureBackend
from mertools_gui.export.request import PROGRAM
from mertools_gui.gui.exporting.as_shown import qimage_to_rgba
from mertools_gui.gui.views.raster.viewport import Viewport
from mertools_gui.model.values import Array


class QtBackend(FigureBackend):
    """`QtBackend` is the window's back end for figures."""

    def text_width(self, text: str, style: TextStyle) -> float:
        return qt_text_width(text, style)

    def rgba(self, drawing: Drawing) -> Array:
        return qimage_to_rgba(_image_of(drawing))

    def svg(self, drawing: Drawing, record: str, figure: Figure) -> bytes:
        buffer = QBuffer()
        buffer.open(QBuffer.OpenModeFlag.WriteOnly)
        generator = QSvgGenerator(QSvgGenerator.SvgVersion.Svg11)
        generator.setOutputDevice(buffer)
        generator.setResolution(figure.dots_an_inch)
        generator.setSize(QSizeF(*drawing.dots).toSize())
        generator.setViewBox(QRectF(0, 0, *drawing.dots))
        generator.setTitle("MER Tools figure")
        # JSON can spell these without their upsetting the XML around it.
        generator.setDescription(
            record.replace("&", "\\u0026").replace("<", "\\u003c").replace(">", "\\u003e")
        )
        _paint_page(generator, drawing)
        return bytes(buffer.data().data())

    def pdf(self, drawing: Drawing, record: str, figure: Figure) -> bytes:
        buffer = QBuffer()
        buffer.open(QBuffer.OpenModeFlag.WriteOnly)
        writer = QPdfWriter(buffer)
        exact = QPageSize.SizeMatchPolicy.ExactMatch
        writer.setPageSize(QPageSize(QSizeF(*figure.millimetres), QPageSize.Unit.Millimeter, "", exact))
        writer.setPageMargins(QMarginsF())
        writer.setResolution(figure.dots_an_inch)
        writer.setCreator(PROGRAM)
        writer.setTitle(figure.title or figure.request.product.name)
        writer.addFileAttachment("provenance.json", record.encode(), "application/json")
        _paint_page(writer, drawing)
        return bytes(buffer.data().data())


def figure_image(figure: Figure) -> QImage:
    """Return a figure as a picture, for the clipboard or a preview."""
    return _image_of(figure.lay_out(qt_text_width))


def qt_text_width(text: str, style: TextStyle) -> float:
    """Return the width of a text in drawing units, in the window's font."""
    return QFontMetricsF(_font(style)).horizontalAdvance(text)


def paint_primitives(painter: QPainter, primitives: Sequence[Primitive]) -> None:
    """Paint with a painter that has been scaled to drawing units."""
    painter.setRenderHints(QPainter.RenderHint.Antialiasing | QPainter.RenderHint.TextAntialiasing)
    painter.setFont(_font(PLAIN))
    for primitive in primitives:
        painter.save()
        match primitive:
            case Polyline():
                _paint_line(painter, primitive)
            case FilledPolygon():
                painter.setPen(Qt.PenStyle.NoPen)
                painter.setBrush(_colour(primitive.colour, primitive.opacity))
                painter.drawPolygon(_polygon(primitive.points))
            case PointMarkers():
                painter.setPen(QColor(primitive.colour))
                painter.setBrush(QColor(primitive.fill))
                for x, y in primitive.points.tolist():
                    painter.drawEllipse(QPointF(x, y), primitive.radius, primitive.radius)
            case TextLine():
                _paint_text(painter, primitive)
            case Bitmap():
                _paint_bitmap(painter, primitive)
            case ClipGroup():
                painter.setClipRect(QRectF(*primitive.area))
                paint_primitives(painter, primitive.primitives)
            case OverlayLayer(overlay, area, visible):
                centre = QPointF(visible.centre_x, visible.centre_y)
                view = Viewport(
                    QRectF(*area), centre, area.width / visible.width, area.height / visible.height
                )
                overlay.paint(painter, view)
        painter.restore()


def _image_of(drawing: Drawing) -> QImage:
    picture = QImage(*drawing.dots, QImage.Format.Format_RGB32)
    _paint_page(picture, drawing)
    return picture


def _paint_page(device: QPaintDevice, drawing: Drawing) -> None:
    with QPainter(device) as painter:
        painter.fillRect(QRectF(0, 0, *drawing.dots), QColor(drawing.background))
        painter.scale(drawing.scale, drawing.scale)
        paint_primitives(painter, drawing.primitives)


def _font(style: TextStyle) -> QFont:
    font = QFont()
    font.setPixelSize(style.size)
    font.setBold(style.is_bold)
    font.setHintingPreference(QFont.HintingPreference.PreferNoHinting)
    return font


def _colour(name: str, opacity: float) -> QColor:
    colour = QColor(name)
    colour.setAlphaF(opacity)
    return colour


def _polygon(points: Array) -> QPolygonF:
    return QPolygonF([QPointF(x, y) for x, y in points.tolist()])


def _paint_line(painter: QPainter, line: Polyline) -> None:
    style = Qt.PenStyle.DashLine if line.is_dashed else Qt.PenStyle.SolidLine
    painter.setPen(QPen(_colour(line.colour, line.opacity), line.width, style, j=Qt.PenJoinStyle.RoundJoin))
    painter.setBrush(Qt.BrushStyle.NoBrush)
    if line.is_closed:
        painter.drawPolygon(_polygon(line.points))
    else:
        painter.drawPolyline(_polygon(line.points))


def _paint_text(painter: QPainter, line: TextLine) -> None:
    painter.setFont(_font(line.style))
    painter.setPen(QColor(line.colour))
    painter.translate(line.x, line.y)
    if line.is_rotated:
        painter.rotate(-90)
    painter.drawText(
        QPointF(-line.anchor.value * qt_text_width(line.text, line.style), line.baseline), line.text
    )


def _paint_bitmap(painter: QPainter, bitmap: Bitmap) -> None:
    scale = painter.transform().m11()
    is_vector = not isinstance(painter.device(), QImage)
    pixels = np.ascontiguousarray(bitmap.enlarged(scale) if is_vector else bitmap.pixels)
    height, width = pixels.shape
    painter.setRenderHint(QPainter.RenderHint.SmoothPixmapTransform, bitmap.area.width * scale < 0.99 * width)
    painter.drawImage(QRectF(*bitmap.area), QImage(pixels.data, width, height, QImage.Format.Format_ARGB32))
