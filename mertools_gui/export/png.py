"""An image with its stretch, or a plot, as a picture."""

from dataclasses import replace
from pathlib import Path

import numpy as np

from mertools_gui.analysis.band_maps import MapChoice
from mertools_gui.analysis.display import GREYS, Display, DisplaySettings, choose_display, to_rgba
from mertools_gui.analysis.reduction import pixels_to_draw
from mertools_gui.analysis.relief import TERRAIN_COLOURS
from mertools_gui.base.errors import Refusal
from mertools_gui.base.progress import stage
from mertools_gui.base.wording import ascii_text
from mertools_gui.export.picture_file import save_picture
from mertools_gui.export.plot import FONT_SIZE, HEIGHT, WIDTH, Drawing, lay_out, plot_of
from mertools_gui.export.subject import Subject
from mertools_gui.model.cube import Cube
from mertools_gui.model.image import Image, Window
from mertools_gui.model.values import Array

MOST_PIXELS = 2**27
_STRIP = 512
_OVERSAMPLING = 2


def first_display(image: Image) -> Display:
    """As the window first shows it."""
    bands = MapChoice().suited_to(image).bands if isinstance(image, Cube) else ()
    settings = replace(DisplaySettings.first_for(image), bands=bands)
    return choose_display(image, settings, TERRAIN_COLOURS if settings.is_shaded else GREYS)


def write_png(subject: Subject, path: Path) -> None:
    if subject.is_spectrum or subject.table is not None:
        save_picture(subject, path, draw(lay_out(plot_of(subject)), WIDTH, HEIGHT))
        return
    display = first_display(subject.image)
    try:
        rgba = to_rgba(render_area(subject.image, display, subject.area, subject.level))
    except Refusal as refusal:
        raise subject.refusal(str(refusal)) from None
    save_picture(subject, path, rgba, subject.geometry, bands=display.settings.bands, limits=display.limits)


def render_area(image: Image, display: Display, area: Window, level: int) -> Array:
    """(line, sample) colours as 0xAARRGGBB."""
    if area.height * area.width > MOST_PIXELS:
        raise Refusal(
            f"{area.height:,} × {area.width:,} pixels are too many for a picture; "
            "choose a window or a level, or export the data as TIFF"
        )
    colours = np.empty((area.height, area.width), np.uint32)
    tops = range(0, area.height, _STRIP)
    for done, top in enumerate(tops):
        strip = area._replace(line=area.line + top, height=min(_STRIP, area.height - top))
        with stage(done, len(tops)):
            pixels = pixels_to_draw(image, strip, level, display.settings.bands)
            colours[top : top + _STRIP] = display.render(pixels, level)
    return colours


def draw(drawing: Drawing, width: int, height: int, background: str = "white") -> Array:
    from PIL import Image as Pillow
    from PIL import ImageDraw, ImageFont

    picture = Pillow.new("RGBA", (width * _OVERSAMPLING, height * _OVERSAMPLING), background)
    pen, font = ImageDraw.Draw(picture), ImageFont.load_default(FONT_SIZE * _OVERSAMPLING)
    for points, colour in drawing.lines:
        pen.line((points * _OVERSAMPLING).ravel().tolist(), colour, width=_OVERSAMPLING + 1)
    for x, y, text, anchor, colour, is_upright in drawing.words:
        x, y = x * _OVERSAMPLING, y * _OVERSAMPLING
        target = Pillow.new("RGBA", picture.size[::-1]) if is_upright else picture
        place = (picture.height - y, x) if is_upright else (x, y)
        ImageDraw.Draw(target).text(
            place,
            " ".join(ascii_text(text).split()),
            colour,
            font,
            {"start": "lm", "middle": "mm", "end": "rm"}[anchor],
        )
        if is_upright:
            picture.alpha_composite(target.rotate(90, expand=True))
    return np.asarray(picture.reduce(_OVERSAMPLING))
