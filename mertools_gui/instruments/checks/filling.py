"""This module looks for what a broken copy leaves in a file that has no checksum: zeros, or spare bytes."""

from math import prod

from mertools_gui.base.files.data_file import DataFile
from mertools_gui.base.progress import checkpoint
from mertools_gui.formats.readers.raster import RasterImage
from mertools_gui.instruments.checks.comparing import Outcomes
from mertools_gui.model.findings import Finding, Level, Span, keyword_of
from mertools_gui.model.product import Product

_PADDING_BYTES = 4096  # more than fills out a record or a FITS block
_CHUNK = 2**20
_TEXT_SAMPLE_BYTES = 256
_TEXT = frozenset(b"\t\r\n" + bytes(range(32, 127)))
_TRAILER_BYTES = 2**16  # more than a closing VICAR label takes


def check_filling(product: Product) -> Outcomes:
    """Test the end of the file that holds the main object, where that is quick to reach."""
    name = product.primary or ""
    if name not in product.locations:
        return
    path, start = product.locations[name]
    file = DataFile(path)
    if file.is_remote or file.is_expanded:
        return
    yield from _check_zeros(file, start)
    image = product.objects[name]
    is_last = not any(place == path and offset > start for place, offset in product.locations.values())
    if isinstance(image, RasterImage) and is_last:
        size = prod(image.shape) * image.frames * image.dtype.itemsize
        if file.size - start - size > max(size, _TRAILER_BYTES):
            message = (
                f"{name} takes {size:,} of the {file.size - start:,} bytes that follow its start in "
                f"{path.name}, so the label may give too small a size."
            )
            yield Finding(
                Level.WARNING, "Size", message, keyword_of(product.document.root.block(name), "LINES")
            )


def _check_zeros(file: DataFile, start: int) -> Outcomes:
    """Doubt data whose latter half is zeros, and text that ends in zeros."""
    end = _end_of_values(file, start)
    zeros = file.size - end
    if zeros < _PADDING_BYTES:
        return
    sample_start = max(start, end - _TEXT_SAMPLE_BYTES)
    sample = set(file.read(sample_start, end - sample_start))
    if zeros >= end - start or (sample <= _TEXT and sample & set(b" ,\n") and sample & set(b"0123456789")):
        message = (
            f"The last {zeros:,} bytes of {file.path.name}, {zeros / (file.size - start):.0%} of its data, "
            "are all zeros. A broken download leaves that, and so does a blank in the archived product."
        )
        yield Finding(Level.WARNING, "Data", message, span=Span(file.path, end, 1))


def _end_of_values(file: DataFile, start: int) -> int:
    """Return the offset after the last byte from `start` on that is not zero."""
    end, size = file.size, _PADDING_BYTES
    while end > start:
        checkpoint()
        first = max(start, end - size)
        if kept := file.read(first, end - first).rstrip(b"\0"):
            return first + len(kept)
        end, size = first, _CHUNK
    return min(start, file.size)
