"""This module reads windows of one large tile that is lossy, layered or without precincts."""

from collections.abc import Sequence
from threading import Lock

from mertools_gui.base.errors import Refusal
from mertools_gui.formats.jp2 import openjpeg
from mertools_gui.formats.jp2.codestream import Codestream, Rectangle
from mertools_gui.model.values import Array

# A smaller tile is quicker to decode once, whole.
_MIN_PIXELS = 2**22
_MAX_PIXELS = 2**33
_KEPT_LEVELS = 2


def suits_area_reading(stream: Codestream) -> bool:
    """Return whether a codestream is one large, whole tile of which OpenJPEG can decode areas."""
    pixels = stream.area.shape[0] * stream.area.shape[1]
    is_one_tile = stream.tile_grid == (1, 1) and stream.is_whole and max(stream.area) < 2**31
    # OpenJPEG makes room for every code-block that the header declares, whatever the file holds.
    is_plausible = pixels * len(stream.components) < min(_MAX_PIXELS, max(2**28, 1000 * stream.file.size))
    return is_one_tile and pixels > _MIN_PIXELS and is_plausible and openjpeg.library() is not None


class AreaReader:
    """An `AreaReader` decodes windows with OpenJPEG, and keeps the decoders of the levels last used."""

    def __init__(self, stream: Codestream) -> None:
        self._stream = stream
        self._decoders: dict[int, openjpeg.AreaDecoder] = {}
        self._lock = Lock()

    def read(self, area: Rectangle, level: int, bands: Sequence[int]) -> Array:
        """Return the (band, line, sample) values of an area on the grid of one level."""
        with self._lock:
            library = openjpeg.library()
            decoder = self._decoders.pop(level, None)
            if decoder is None and library is not None:
                decoder = openjpeg.AreaDecoder(library, self._stream, level)
            values = None if decoder is None else decoder.decode(area, list(bands))
            if decoder is None or values is None:
                raise Refusal("its codestream is damaged, and cannot be decoded; download it again")
            self._decoders = dict([*self._decoders.items(), (level, decoder)][-_KEPT_LEVELS:])
        return values

    def absent(self, area: Rectangle, level: int, bands: Sequence[int]) -> Array | None:
        return None
