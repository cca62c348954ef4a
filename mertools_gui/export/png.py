"""PNG: an image with its stretch, or a plot. The provenance goes in a text chunk."""

import io
from pathlib import Path
from typing import Any

import numpy as np

from mertools_gui.analysis.band_maps import MapChoice
from mertools_gui.analysis.display import Display, DisplaySettings, choose_display, to_rgba
from mertools_gui.base.progress import stage
from mertools_gui.base.wording import ascii_text
from mertools_gui.export.outputs import outputs
from mertools_gui.export.plot import FONT_SIZE, HEIGHT, WIDTH, Drawing, lay_out, plot_of
from mertools_gui.export.subject import PROGRAM, Subject
from mertools_gui.model.cube import Cube
from mertools_gui.model.image import Image
from mertools_gui.model.values import Array

_MOST_PIXELS = 2**27
_STRIP = 512
_OVERSAMPLING = 2


def first_display(image: Image) -> Display:
    """As the window first shows it."""
    bands = MapChoice().suited_to(image).bands if isinstance(image, Cube) else ()
    return choose_display(image, DisplaySettings(bands))


def write_png(subject: Subject, path: Path) -> None:
    if subject.is_spectrum or subject.table is not None:
        save_png(subject, path, draw(lay_out(plot_of(subject)), WIDTH, HEIGHT))
        return
    area = subject.area
    if area.height * area.width > _MOST_PIXELS:
        raise subject.refusal(
            f"{area.height:,} × {area.width:,} pixels are too many for a PNG; "
            "choose a window or a level, or export a TIFF"
        )
    display = first_display(subject.image)
    rgba = np.empty((area.height, area.width, 4), np.uint8)
    tops = range(0, area.height, _STRIP)
    for done, top in enumerate(tops):
        strip = area._replace(line=area.line + top, height=min(_STRIP, area.height - top))
        with stage(done, len(tops)):
            rgba[top : top + _STRIP] = to_rgba(
                display.render(subject.image.pixels(strip, subject.level, bands=display.settings.bands))
            )
    save_png(subject, path, rgba, bands=display.settings.bands, limits=display.limits)


def save_png(subject: Subject, path: Path, rgba: Array, **display: Any) -> None:
    with outputs(subject, path) as (scratch,):
        scratch.write_bytes(
            encode_png(rgba, {"Software": PROGRAM, "Description": subject.provenance_text(display=display)})
        )


def encode_png(rgba: Array, texts: dict[str, str] | None = None) -> bytes:
    from PIL import Image as Pillow
    from PIL.PngImagePlugin import PngInfo

    info, stream = PngInfo(), io.BytesIO()
    for key, text in (texts or {}).items():
        info.add_text(key, text)
    is_opaque = rgba[..., 3].min() == 255
    Pillow.fromarray(np.ascontiguousarray(rgba[..., :3] if is_opaque else rgba)).save(
        stream, "PNG", pnginfo=info, compress_level=3
    )
    return stream.getvalue()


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
