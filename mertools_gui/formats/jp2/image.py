"""This module presents a JPEG 2000 file as an `Image`."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager

import numpy as np

from mertools_gui.base.errors import ProductError, Refusal
from mertools_gui.base.files.data_file import DataFile
from mertools_gui.base.formatting import format_bytes
from mertools_gui.base.notes import Notes, RoutineNote, TruncationNote, as_sentence
from mertools_gui.base.progress import stage
from mertools_gui.formats.jp2.boxes import read_boxes
from mertools_gui.formats.jp2.codestream import Codestream, read_codestream
from mertools_gui.formats.jp2.packets import lists_packet_lengths
from mertools_gui.formats.jp2.rectangle import Rectangle
from mertools_gui.formats.jp2.tiles import TileReader
from mertools_gui.formats.jp2.windows import why_decoded_whole
from mertools_gui.model.image import Image, Pixels, ReadRequest
from mertools_gui.model.values import Array, PixelFlag

# A large read is done in squares of this side, which bounds the memory beside its result.
_PIECE = 4096


class Jp2Image(Image):
    """A `Jp2Image` is an image that is decoded from a JPEG 2000 file by window.

    Its levels are the file's own reduced images, and past the coarsest of those every n-th pixel.
    """

    has_own_levels = True
    _cheap_pixels = 2**14

    def __init__(self, file: DataFile, notes: Notes) -> None:
        self.file = file
        self.boxes = read_boxes(file)
        box = next((box for box in self.boxes if box.kind == "jp2c"), None)
        if box is None:
            raise Refusal(f"{file.path.name} ends before its codestream begins; download it again")
        self.stream = stream = read_codestream(file, box.start, box.end)
        if stream.bits <= 8:
            size = 1
        elif stream.bits <= 16:
            size = 2
        else:
            size = 4
        shape = (len(stream.components), *stream.area.shape)
        super().__init__(shape, f"{'i' if stream.signed else 'u'}{size}", path=file.path)

        def note(text: str) -> None:
            notes.add(as_sentence(f"{file.path.name}:", text))

        self._reader = TileReader(stream, note)
        if slowness := _why_slow(stream):
            note(RoutineNote(slowness))
        if not stream.is_whole:
            declared = max([box.end, *(part.end for parts in stream.parts.values() for part in parts)])
            share = f" of {format_bytes(declared)}" if declared > file.size + 2 else ""
            present = f"{format_bytes(file.size)}{share} present"
            outcome = "The part that arrived is shown and the rest is marked missing"
            remedy = "download it again for the whole"
            note(TruncationNote(f"it is cut short or damaged, with {present}. {outcome}; {remedy}"))

    def level_shape(self, level: int) -> tuple[int, int]:
        file_level = min(level, self.stream.coding.levels)
        lines, samples = self.stream.area.reduced(file_level).shape
        return -(-lines >> level - file_level), -(-samples >> level - file_level)

    def pixels(
        self,
        window: Sequence[int] | None = None,
        level: int = 0,
        frame: int = 0,
        bands: Sequence[int] | None = None,
    ) -> Pixels:
        pixels = super().pixels(window, level, frame, bands)
        has_null = any(
            special.value == 0 and special.flag is PixelFlag.MISSING for special in self.value_info.specials
        )
        if not (level and has_null and self.stream.coding.component_transform):
            return pixels
        # Where one colour is null, the rounding of the others lifts its 0 by nearly 1 at each level.
        is_null = pixels.stored <= min(level, self.stream.coding.levels) + 2
        flags = np.zeros(is_null.shape, np.uint8) if pixels.flags is None else pixels.flags
        flags[is_null] = PixelFlag.MISSING
        return Pixels(pixels.stored, flags)

    def _read(self, request: ReadRequest) -> Array:
        out = np.empty((len(request.bands), *request.window[2:]), self.dtype)
        pieces = list(self._pieces(request))
        for done, (area, level, step, place) in enumerate(pieces):
            with stage(done, len(pieces)), self._as_product_error():
                values = out[:, *place] if step == 1 else np.empty((len(out), *area.shape), self.dtype)
                self._reader.read(area, level, request.bands, values)
                if step > 1:
                    out[:, *place] = values[:, ::step, ::step]
        if (absent := self._absent(request)) is not None:
            out[:, absent] = 0
        return out

    def _absent(self, request: ReadRequest) -> Array | None:
        absent = None
        for area, level, step, place in self._pieces(request):
            with self._as_product_error():
                lost = self._reader.absent(area, level, request.bands)
            if lost is not None:
                if absent is None:
                    absent = np.zeros(request.window[2:], bool)
                absent[place] = lost[::step, ::step]
        return absent

    def _pieces(self, request: ReadRequest) -> Iterator[tuple[Rectangle, int, int, tuple[slice, slice]]]:
        """Split a request into pieces of bounded size.

        Each is (its area in one of the file's levels, that level, the step through it, its place in the
        result).
        """
        line, sample, height, width = request.window
        level = min(request.level, self.stream.coding.levels)
        step = 1 << request.level - level
        origin = self.stream.area.reduced(level)
        side = max(1, _PIECE // step)
        for row in range(0, height, side):
            for column in range(0, width, side):
                rows, columns = min(side, height - row), min(side, width - column)
                top, left = origin.top + (line + row) * step, origin.left + (sample + column) * step
                area = Rectangle(top, left, top + (rows - 1) * step + 1, left + (columns - 1) * step + 1)
                yield area, level, step, (slice(row, row + rows), slice(column, column + columns))

    @contextmanager
    def _as_product_error(self) -> Iterator[None]:
        try:
            yield
        except Refusal as refusal:
            raise ProductError(self.path, str(refusal)) from None


def _why_slow(stream: Codestream) -> str:
    """Return why a file is slow to read, as its first tile shows, or an empty string if it is not."""
    if feature := why_decoded_whole(stream, 0):
        return f"it has {feature}, so it is read by a slower path, a whole tile at a time"
    if not lists_packet_lengths(stream.parts.get(0, [])):
        return "it has no packet index (PLT), so it opens by a slower path that reads every packet's header"
    return ""
