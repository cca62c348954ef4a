"""This module finds the font for figures without Qt: a common one of the system's, or else Pillow's own."""

import io
import os
import re
import struct
import sys
from contextlib import suppress
from functools import cache, cached_property, lru_cache
from pathlib import Path

from PIL import ImageFont

from mertools_gui.base.formatting import ascii_text
from mertools_gui.export.figures.drawing import TextStyle

# The regular and the bold file of each, from the family with the most signs to that with the fewest.
_FAMILIES = (
    ("dejavusans.ttf", "dejavusans-bold.ttf"),
    ("segoeui.ttf", "segoeuib.ttf"),
    ("arial.ttf", "arial bold.ttf"),
    ("liberationsans-regular.ttf", "liberationsans-bold.ttf"),
    ("notosans-regular.ttf", "notosans-bold.ttf"),
)
_ASCII_FALLBACKS = str.maketrans({"→": "->", "…": "...", "±": "+/-", "●": "*", "○": "o", "÷": "/", "·": "."})
_REGISTERED_FONTS = r"SOFTWARE\Microsoft\Windows NT\CurrentVersion\Fonts"
EM = 1000  # the size at which text is measured, and PDF's unit for it


class TrueTypeFont:
    """A `TrueTypeFont` holds the bytes of a font file, with the characters that it has."""

    def __init__(self, data: bytes) -> None:
        self.data = data
        self.measured = self.at_size(EM)

    def at_size(self, size: float) -> ImageFont.FreeTypeFont:
        # The basic engine makes no ligatures, so that text is as wide as in a PDF.
        return ImageFont.truetype(io.BytesIO(self.data), size, layout_engine=ImageFont.Layout.BASIC)

    @cached_property
    def glyphs(self) -> dict[int, int]:
        """Return the glyph of each code point, from the Unicode `cmap` table of format 4."""
        data = self.data
        (count,) = struct.unpack_from(">H", data, 4)
        tables = {tag: at for tag, _, at, _ in struct.iter_unpack(">4sIII", data[12 : 12 + 16 * count])}
        cmap = tables[b"cmap"]
        (count,) = struct.unpack_from(">H", data, cmap + 2)
        records = struct.iter_unpack(">HHI", data[cmap + 4 : cmap + 4 + 8 * count])
        start = cmap + next(
            at for platform, encoding, at in records if (platform, encoding) in ((0, 3), (3, 1))
        )
        (size,) = struct.unpack_from(">H", data, start + 6)
        columns = (start + 14, start + 16 + size, start + 16 + 2 * size, start + 16 + 3 * size)
        segments = zip(*(struct.unpack_from(f">{size // 2}H", data, at) for at in columns), strict=True)
        glyphs = {}
        for index, (last, first, delta, offset) in enumerate(segments):
            for code in range(first, min(last, 0xFFFE) + 1):
                glyph = code
                if offset:
                    (glyph,) = struct.unpack_from(
                        ">H", data, columns[3] + offset + 2 * (index + code - first)
                    )
                if glyph and (glyph + delta) % 0x10000:
                    glyphs[code] = (glyph + delta) % 0x10000
        return glyphs

    def printable(self, text: str) -> str:
        """Return the text on one line, with ASCII for each run of signs of which the font lacks any."""

        def with_fallback(run: re.Match[str]) -> str:
            has_all = all(ord(character) in self.glyphs for character in run[0])
            return run[0] if has_all else ascii_text(run[0].translate(_ASCII_FALLBACKS))

        return re.sub(r"[^ -~]+", with_fallback, re.sub(r"[\x00-\x1f\x7f]", " ", text))


def _windows_font_folders(usual: Path) -> list[str]:
    """Return the folders of the fonts that the registry lists, which need not lie in the usual one."""
    folders = {usual}
    if sys.platform == "win32":
        import winreg

        with suppress(OSError), winreg.OpenKey(winreg.HKEY_LOCAL_MACHINE, _REGISTERED_FONTS) as key:
            files = (winreg.EnumValue(key, index)[1] for index in range(winreg.QueryInfoKey(key)[1]))
            folders.update((usual / file).parent for file in files if isinstance(file, str) and file)
    return sorted(map(str, folders))


def _font_folders() -> list[str]:
    """Return the system's font folders.

    Pillow's own search is not used, since it would open a font in the working folder.
    """
    if windows := os.environ.get("WINDIR"):
        return _windows_font_folders(Path(windows, "Fonts"))
    return [
        "/usr/share/fonts",
        "/usr/local/share/fonts",
        "/System/Library/Fonts/Supplemental",
        "/Library/Fonts",
    ]


@cache
def figure_font(is_bold: bool = False) -> TrueTypeFont:
    """Return the first of the common sans-serif fonts that can be read."""
    font_paths = {
        name.lower(): Path(folder, name)
        for top in _font_folders()
        for folder, _, names in os.walk(top)
        for name in names
    }
    for regular, bold in _FAMILIES:
        if regular not in font_paths:
            continue
        try:
            font = TrueTypeFont(font_paths[bold if is_bold and bold in font_paths else regular].read_bytes())
            if font.glyphs:
                return font
        except (OSError, KeyError, StopIteration, struct.error):
            continue
    built_in = ImageFont.load_default(EM)
    assert isinstance(built_in, ImageFont.FreeTypeFont)
    return TrueTypeFont(built_in.font_bytes)


@lru_cache(maxsize=4096)
def text_width(text: str, style: TextStyle) -> float:
    """Return the width of a text in drawing units."""
    font = figure_font(style.is_bold)
    return font.measured.getlength(font.printable(text)) * style.size / EM
