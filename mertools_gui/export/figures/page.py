"""This module lays out a figure for a slide or a paper: pictures beside plots, with a title and a caption."""

from dataclasses import dataclass, replace
from typing import NamedTuple

from mertools_gui.export.figures.colours import MUTED_INK
from mertools_gui.export.figures.drawing import (
    FONT_SIZE,
    LINE_SPACING,
    Drawing,
    Primitive,
    Rect,
    TextAnchor,
    TextLine,
    TextStyle,
    TextWidth,
    elided,
    wrapped,
)
from mertools_gui.export.figures.picture_layout import (
    Framing,
    PictureContent,
    lay_out_picture,
    margins_of,
    proportions,
)
from mertools_gui.export.figures.plot import PlotContent
from mertools_gui.export.figures.plot_layout import lay_out_plots
from mertools_gui.export.request import ExportRequest
from mertools_gui.model.image import Window

MILLIMETRES_AN_INCH = 25.4
_MARGIN = 12
_GAP = 18
_TITLE = TextStyle(FONT_SIZE + 1, is_bold=True)
_MIN_SLIDE_SIDE = 250  # millimetres
_PLAIN_PLOT_DOTS = (960, 560)
_PLAIN_PLOT_SCALE = 14 / FONT_SIZE


class FigureContent(NamedTuple):
    """A `FigureContent` holds the pictures and plots that a view or a figure shows."""

    pictures: tuple[PictureContent, ...] = ()
    plots: tuple[PlotContent, ...] = ()


@dataclass(frozen=True)
class Figure:
    """A `Figure` puts pictures and plots on a page of a given size, under a title and over a caption."""

    request: ExportRequest
    figure_content: FigureContent
    framing: Framing | None  # of the pictures, at full resolution
    millimetres: tuple[float, float]
    title: str = ""  # by default, the product's name

    @property
    def dots_an_inch(self) -> int:
        return 200 if max(self.millimetres) > _MIN_SLIDE_SIDE else 300

    @property
    def caption(self) -> str:
        """Return the caption, which says what the product is and gives its steps and their notes."""
        product = self.request.product
        result = self.request.result
        steps = " → ".join(step.name for step in result.steps) or f"none; these are {product.plain_values}"
        if result.is_approximate:
            steps += " (approximate)"
        sol = product.summary.sol
        about = f"{product.summary.title}, sol {sol}." if sol else f"{product.summary.title}."
        return " ".join([about, f"Steps: {steps}.", *result.notes, *product.figure_notes])

    def lay_out(self, text_width: TextWidth) -> Drawing:
        """Return the whole page as primitives. This reads the pictures' pixels."""
        width, height = (round(side / MILLIMETRES_AN_INCH * self.dots_an_inch) for side in self.millimetres)
        # Letters of 7 points at the least, as journals ask, and larger on a slide.
        points = min(max(self.millimetres[0] / 26, 7), 18)
        scale = points / 72 * self.dots_an_inch / FONT_SIZE
        title, body = _lay_out_title(
            self.title or self.request.product.name, width / scale, height / scale, text_width
        )
        caption, body = self._lay_out_caption(body, text_width)
        pictures, body = self._lay_out_pictures(body, scale, text_width)
        plots = []
        if self.figure_content.plots:
            plots = lay_out_plots(body, self.figure_content.plots, text_width)
        return Drawing([title, *caption, *pictures, *plots], (width, height), scale, self.dots_an_inch)

    def _lay_out_caption(self, body: Rect, text_width: TextWidth) -> tuple[list[Primitive], Rect]:
        """Return the caption's lines, and the room that is left above them."""
        style = TextStyle(FONT_SIZE - 3 if self.millimetres[0] > _MIN_SLIDE_SIDE else FONT_SIZE - 1)
        spacing = style.size * LINE_SPACING
        lines = wrapped(self.caption, body.width, text_width, style)
        top = body.bottom - len(lines) * spacing
        primitives: list[Primitive] = [
            TextLine(body.left, top + (row + 0.5) * spacing, line, TextAnchor.START, MUTED_INK, style)
            for row, line in enumerate(lines)
        ]
        return primitives, body.inset(0, 0, 0, len(lines) * spacing + 8)

    def _lay_out_pictures(
        self, body: Rect, scale: float, text_width: TextWidth
    ) -> tuple[list[Primitive], Rect]:
        """Return the pictures, and the room that is left beside or below them."""
        pictures, plots = self.figure_content
        primitives: list[Primitive] = []
        if not (pictures and self.framing):
            return primitives, body
        width, height = proportions(pictures[0], self.framing)
        margins = margins_of(pictures[0], self.framing, text_width)
        is_beside = body.width > body.height and not (plots and width > 2.5 * height)
        share = (0.5 if plots else 1) / len(pictures)
        for picture in pictures:
            if is_beside:
                box = body._replace(width=body.width * share)
            else:
                box = body._replace(height=body.height * share)
            room = box.inset(*margins)
            zoom = min(max(room.width, 1) / width, max(room.height, 1) / height)
            # It is centred, but leaves to the plots what it does not need.
            left = room.left if plots and is_beside else room.centre_x - width * zoom / 2
            top = room.top if plots and not is_beside else room.centre_y - height * zoom / 2
            area = Rect(left, top, width * zoom, height * zoom)
            framing = _reduced_framing(picture, self.framing, area.width * scale)
            primitives += lay_out_picture(area, picture, framing, text_width)
            used = area.inset(*(-margin for margin in margins)) if plots else box
            if is_beside:
                body = body.inset(max(used.right - body.left, 240) + _GAP, 0, 0, 0)
            else:
                body = body.inset(0, used.bottom - body.top + _GAP, 0, 0)
            if not plots:
                share = min(1.0, share * 2)
        return primitives, body


def lay_out_plain_plot(title: str, plot: PlotContent, text_width: TextWidth) -> Drawing:
    """Return a plot alone under a title, on a page of 960 × 560 dots."""
    width, height = (side / _PLAIN_PLOT_SCALE for side in _PLAIN_PLOT_DOTS)
    heading, body = _lay_out_title(title, width, height, text_width)
    return Drawing([heading, *lay_out_plots(body, [plot], text_width)], _PLAIN_PLOT_DOTS, _PLAIN_PLOT_SCALE)


def _lay_out_title(title: str, width: float, height: float, text_width: TextWidth) -> tuple[TextLine, Rect]:
    """Return a page's title, and the room that is left below it."""
    page = Rect(0, 0, width, height).inset(_MARGIN, _MARGIN, _MARGIN, _MARGIN)
    spacing = _TITLE.size * LINE_SPACING
    text = elided(title, page.width, text_width, _TITLE)
    line = TextLine(page.left, page.top + spacing / 2, text, TextAnchor.START, style=_TITLE)
    return line, page.inset(0, spacing + 8, 0, 0)


def _reduced_framing(picture: PictureContent, framing: Framing, dots: float) -> Framing:
    """Move a framing to the coarsest level that still has a pixel for each dot."""
    level = max(0, int(framing.window.width / max(dots, 1)).bit_length() - 1)
    lines, samples = picture.image.shape[1:]
    line, sample, height, width = framing.window
    inside = Window(
        min(line, lines - 1),
        min(sample, samples - 1),
        max(1, min(height, lines - line)),
        max(1, min(width, samples - sample)),
    )
    return replace(framing, window=inside.reduced(level), level=level)
