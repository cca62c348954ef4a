"""A figure for a slide or a paper: pictures beside their plots, with what they are and how they were made."""

from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from PySide6.QtCore import QBuffer, QMarginsF, QPointF, QRectF, QSizeF, Qt
from PySide6.QtGui import QColor, QFontMetricsF, QImage, QPageSize, QPaintDevice, QPainter, QPdfWriter
from PySide6.QtSvg import QSvgGenerator

from mertools_gui.export.outputs import outputs
from mertools_gui.export.picture_file import save_picture
from mertools_gui.export.subject import PROGRAM, Subject
from mertools_gui.gui.exporting.as_shown import rgba_of
from mertools_gui.gui.exporting.chart import paint_plots
from mertools_gui.gui.exporting.picture import (
    FONT_PIXELS,
    Framing,
    figure_font,
    margins_of,
    paint_picture,
    proportions,
)
from mertools_gui.gui.views.picture.scene import PictureScene
from mertools_gui.gui.views.scene import Scene
from mertools_gui.gui.widgets.theme import LIGHT
from mertools_gui.model.image import Window

# In millimetres.
SIZES = {
    "Slide, 16:9": (338.7, 190.5),
    "Paper, two columns": (180.0, 100.0),
    "Paper, one column": (88.0, 130.0),
}
_INCH = 25.4
_MARGIN, _GAP = 12, 18


@dataclass(frozen=True)
class Figure:
    subject: Subject
    scene: Scene
    framing: Framing | None  # of the pictures, at full resolution
    millimetres: tuple[float, float]

    @property
    def dots_an_inch(self) -> int:
        return 200 if max(self.millimetres) > 250 else 300

    @property
    def dots(self) -> tuple[int, int]:
        width, height = (round(side / _INCH * self.dots_an_inch) for side in self.millimetres)
        return width, height

    def paint(self, device: QPaintDevice) -> None:
        # Letters of 7 points at the least, as journals ask, and larger on a slide.
        points = min(max(self.millimetres[0] / 26, 7), 18)
        scale = points / 72 * self.dots_an_inch / FONT_PIXELS
        with QPainter(device) as painter:
            painter.fillRect(QRectF(0, 0, *self.dots), QColor("white"))
            painter.scale(scale, scale)
            painter.setRenderHints(QPainter.RenderHint.Antialiasing | QPainter.RenderHint.TextAntialiasing)
            page = QRectF(0, 0, *(side / scale for side in self.dots)).adjusted(
                _MARGIN, _MARGIN, -_MARGIN, -_MARGIN
            )
            self._paint_body(painter, self._paint_words(painter, page), scale)

    def _paint_words(self, painter: QPainter, page: QRectF) -> QRectF:
        """Returns the room that is left."""
        product, result = self.subject.product, self.subject.result
        steps = " → ".join(step.name for step in result.steps) or "none; the values are as stored"
        steps += " (approximate)" if result.is_approximate else ""
        sol = product.summary.sol
        about = f"{product.summary.title}, sol {sol}." if sol else f"{product.summary.title}."
        words = " ".join([about, f"Steps: {steps}.", *result.notes, *product.figure_notes])
        font, flags = figure_font(), Qt.TextFlag.TextWordWrap
        font.setPixelSize(FONT_PIXELS - 3 if self.millimetres[0] > 250 else FONT_PIXELS - 1)
        painter.setFont(font)
        painter.setPen(QColor(LIGHT.muted))
        height = QFontMetricsF(font).boundingRect(page, flags, words).height()
        painter.drawText(
            QRectF(page.left(), page.bottom() - height, page.width(), height + _MARGIN), flags, words
        )
        font.setPixelSize(FONT_PIXELS + 1)
        font.setBold(True)
        painter.setFont(font)
        painter.setPen(QColor(LIGHT.text))
        metrics = QFontMetricsF(font)
        title = metrics.elidedText(product.name, Qt.TextElideMode.ElideMiddle, page.width())
        painter.drawText(page.topLeft() + QPointF(0, metrics.ascent()), title)
        painter.setFont(figure_font())
        return page.adjusted(0, metrics.height() + 8, 0, -height - 8)

    def _paint_body(self, painter: QPainter, body: QRectF, scale: float) -> None:
        pictures, plots = self.scene
        if pictures and self.framing:
            shape, margins = proportions(pictures[0], self.framing), margins_of(pictures[0], self.framing)
            is_beside = body.width() > body.height() and not (plots and shape.width() > 2.5 * shape.height())
            share = (0.5 if plots else 1) / len(pictures)
            for scene in pictures:
                box = QRectF(
                    body.topLeft(),
                    QSizeF(body.width() * share, body.height())
                    if is_beside
                    else QSizeF(body.width(), body.height() * share),
                )
                screen = box.marginsRemoved(margins)
                size = shape.scaled(screen.size(), Qt.AspectRatioMode.KeepAspectRatio)
                spare = QPointF(screen.width() - size.width(), screen.height() - size.height())
                if plots:
                    spare = QPointF(0, spare.y()) if is_beside else QPointF(spare.x(), 0)
                screen = QRectF(screen.topLeft() + spare / 2, size)
                paint_picture(painter, screen, scene, _reduced(scene, self.framing, size.width() * scale))
                used = screen.marginsAdded(margins) if plots else box
                if is_beside:
                    body.setLeft(max(used.right(), box.left() + 240) + _GAP)
                else:
                    body.setTop(used.bottom() + _GAP)
                share = min(1.0, share * 2) if not plots else share
        if plots:
            paint_plots(painter, body, plots)

    def as_image(self) -> QImage:
        picture = QImage(*self.dots, QImage.Format.Format_RGB32)
        self.paint(picture)
        return picture

    def save(self, path: Path, **display: Any) -> None:
        if path.suffix.lower() not in (".svg", ".pdf"):
            save_picture(
                self.subject, path, rgba_of(self.as_image()), dots_an_inch=self.dots_an_inch, **display
            )
            return
        record, buffer = self.subject.provenance_text(display=display), QBuffer()
        buffer.open(QBuffer.OpenModeFlag.WriteOnly)
        self.paint(self._svg(buffer, record) if path.suffix.lower() == ".svg" else self._pdf(buffer, record))
        with outputs(self.subject, path) as (scratch,):
            scratch.write_bytes(bytes(buffer.data().data()))

    def _svg(self, buffer: QBuffer, record: str) -> QSvgGenerator:
        generator = QSvgGenerator(QSvgGenerator.SvgVersion.Svg11)
        generator.setOutputDevice(buffer)
        generator.setResolution(self.dots_an_inch)
        generator.setSize(QSizeF(*self.dots).toSize())
        generator.setViewBox(QRectF(0, 0, *self.dots))
        generator.setTitle("MER Tools figure")
        generator.setDescription(_without_markup(record))
        return generator

    def _pdf(self, buffer: QBuffer, record: str) -> QPdfWriter:
        writer = QPdfWriter(buffer)
        exact = QPageSize.SizeMatchPolicy.ExactMatch
        writer.setPageSize(QPageSize(QSizeF(*self.millimetres), QPageSize.Unit.Millimeter, "", exact))
        writer.setPageMargins(QMarginsF())
        writer.setResolution(self.dots_an_inch)
        writer.setCreator(PROGRAM)
        writer.setTitle(self.subject.product.name)
        writer.addFileAttachment("provenance.json", record.encode(), "application/json")
        return writer


def _without_markup(record: str) -> str:
    """JSON can spell these without their upsetting the XML around it."""
    return record.replace("&", "\\u0026").replace("<", "\\u003c").replace(">", "\\u003e")


def _reduced(scene: PictureScene, framing: Framing, dots: float) -> Framing:
    """On the coarsest level that still has a pixel for each dot."""
    level = max(0, int(framing.window.width / max(dots, 1)).bit_length() - 1)
    lines, samples = scene.image.shape[1:]
    line, sample, height, width = framing.window
    inside = Window(
        min(line, lines - 1),
        min(sample, samples - 1),
        max(1, min(height, lines - line)),
        max(1, min(width, samples - sample)),
    )
    return replace(framing, window=inside.reduced(level), level=level)
