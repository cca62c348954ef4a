"""A plot as SVG."""

import re
from html import escape
from pathlib import Path

from mertools_gui.export.outputs import outputs
from mertools_gui.export.plot import FONT_SIZE, HEIGHT, WIDTH, lay_out, plot_of
from mertools_gui.export.subject import Subject


def _text(text: str) -> str:
    """XML has no way to write control characters or lone surrogates."""
    return escape(re.sub(r"[\x00-\x1f\ud800-\udfff]", " ", text))


def write_svg(subject: Subject, path: Path) -> None:
    drawing = lay_out(plot_of(subject))
    parts = [
        (
            f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {WIDTH} {HEIGHT}" '
            f'font-family="sans-serif" font-size="{FONT_SIZE}">'
        ),
        f"<desc>{_text(subject.provenance_text())}</desc>",
        f'<rect width="{WIDTH}" height="{HEIGHT}" fill="white"/>',
    ]
    for points, colour in drawing.lines:
        listed = " ".join(f"{x:.1f},{y:.1f}" for x, y in points)
        parts.append(f'<polyline points="{listed}" fill="none" stroke="{colour}" stroke-width="1.3"/>')
    for x, y, text, anchor, colour, is_upright in drawing.words:
        place = f"translate({x:.1f} {y:.1f})" + (" rotate(-90)" if is_upright else "")
        parts.append(
            f'<text transform="{place}" y="{FONT_SIZE / 3:.0f}" text-anchor="{anchor}" '
            f'fill="{colour}">{_text(text)}</text>'
        )
    with outputs(subject, path) as (scratch,):
        scratch.write_text("\n".join([*parts, "</svg>\n"]), encoding="utf-8")
