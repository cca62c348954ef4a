"""This module writes a drawing as SVG, in which text stays text."""

import re
from base64 import b64encode
from collections.abc import Iterator, Sequence
from html import escape
from itertools import count

from mertools_gui.analysis.display.mapping import to_rgba
from mertools_gui.export.figures.drawing import (
    DASH_PATTERN,
    Bitmap,
    ClipGroup,
    Drawing,
    FilledPolygon,
    PointMarkers,
    Polyline,
    Primitive,
    Rect,
    TextAnchor,
    TextLine,
)
from mertools_gui.export.figures.fonts import figure_font
from mertools_gui.export.picture_file import encode_png
from mertools_gui.model.values import Array

_ANCHORS = {TextAnchor.START: "start", TextAnchor.MIDDLE: "middle", TextAnchor.END: "end"}


def encode_svg(drawing: Drawing, record: str, millimetres: tuple[float, float] | None = None) -> bytes:
    """Return an SVG file with `record` as its description. With no size, it fills what it is put in."""
    width, height = drawing.dots
    size = ' width="{:g}mm" height="{:g}mm"'.format(*millimetres) if millimetres else ""
    family = _escaped(f"'{figure_font().measured.getname()[0]}', sans-serif")
    parts = [
        '<svg xmlns="http://www.w3.org/2000/svg" xmlns:xlink="http://www.w3.org/1999/xlink"'
        f'{size} viewBox="0 0 {width} {height}" font-family="{family}">',
        f"<desc>{_escaped(record)}</desc>",
        f'<rect width="{width}" height="{height}" fill="{drawing.background}"/>',
        f'<g transform="scale({drawing.scale:.6g})" stroke-linejoin="round">',
        *_elements(drawing.primitives, drawing.scale, count()),
        "</g>",
        "</svg>\n",
    ]
    return "\n".join(parts).encode()


def _escaped(text: str) -> str:
    """Escape text for XML, with spaces for control characters and lone surrogates, which it cannot hold."""
    return escape(re.sub(r"[\x00-\x1f\ud800-\udfff\ufffe\uffff]", " ", text))


def _points(points: Array) -> str:
    return 'points="' + " ".join(f"{x:.2f},{y:.2f}" for x, y in points.tolist()) + '"'


def _place(area: Rect) -> str:
    return 'x="{:.2f}" y="{:.2f}" width="{:.2f}" height="{:.2f}"'.format(*area)


def _elements(primitives: Sequence[Primitive], scale: float, clip_numbers: Iterator[int]) -> Iterator[str]:
    for primitive in primitives:
        match primitive:
            case Polyline():
                yield _line(primitive)
            case FilledPolygon():
                fill = f'fill="{primitive.colour}" fill-opacity="{primitive.opacity:g}"'
                yield f"<polygon {_points(primitive.points)} {fill}/>"
            case PointMarkers():
                yield f'<g fill="{primitive.fill}" stroke="{primitive.colour}">'
                for x, y in primitive.points.tolist():
                    yield f'<circle cx="{x:.2f}" cy="{y:.2f}" r="{primitive.radius:g}"/>'
                yield "</g>"
            case TextLine():
                yield _text(primitive)
            case Bitmap():
                data = b64encode(encode_png(to_rgba(primitive.enlarged(scale)))).decode()
                link = f'xlink:href="data:image/png;base64,{data}"'
                yield f'<image {_place(primitive.area)} preserveAspectRatio="none" {link}/>'
            case ClipGroup():
                name = f"clip{next(clip_numbers)}"
                yield f'<defs><clipPath id="{name}"><rect {_place(primitive.area)}/></clipPath></defs>'
                yield f'<g clip-path="url(#{name})">'
                yield from _elements(primitive.primitives, scale, clip_numbers)
                yield "</g>"
            case _:
                raise TypeError(f"only the window can paint {primitive}")


def _line(line: Polyline) -> str:
    pen = f'fill="none" stroke="{line.colour}" stroke-width="{line.width:g}"'
    if line.opacity < 1:
        pen += f' stroke-opacity="{line.opacity:g}"'
    if line.is_dashed:
        pen += ' stroke-dasharray="{:g} {:g}"'.format(*(line.width * part for part in DASH_PATTERN))
    return f"<{'polygon' if line.is_closed else 'polyline'} {_points(line.points)} {pen}/>"


def _text(line: TextLine) -> str:
    place = f"translate({line.x:.2f} {line.y:.2f})" + (" rotate(-90)" if line.is_rotated else "")
    font = f'font-size="{line.style.size}"' + (' font-weight="bold"' if line.style.is_bold else "")
    return (
        f'<text transform="{place}" y="{line.baseline:.2f}" text-anchor="{_ANCHORS[line.anchor]}" '
        f'{font} fill="{line.colour}">{_escaped(line.text)}</text>'
    )
