"""This module decodes an area with the OpenJPEG in imagecodecs, whose own functions cannot ask for one.

The library is loaded by its path inside that package. No setting and no data folder can name another.
"""

import ctypes
import weakref
from ctypes import (
    CFUNCTYPE,
    POINTER,
    Structure,
    byref,
    c_int,
    c_int32,
    c_int64,
    c_size_t,
    c_uint32,
    c_uint64,
    c_void_p,
)
from functools import cache
from importlib.util import find_spec
from pathlib import Path
from typing import Any

import numpy as np

from mertools_gui.base.parallel import CORES
from mertools_gui.base.progress import checkpoint
from mertools_gui.formats.jp2.codestream import Codestream, Rectangle
from mertools_gui.model.values import Array

_BUFFER = 2**20
_PIECE = 2**24
_PARAMETER_WORDS = 4096  # more than its opj_dparameters_t takes; the first is the level
_END = c_size_t(-1).value
_Read = CFUNCTYPE(c_size_t, c_void_p, c_size_t, c_void_p)
_Move = CFUNCTYPE(c_int64, c_int64, c_void_p)
_FUNCTIONS = (
    "codec_set_threads",
    "create_decompress",
    "decode",
    "destroy_codec",
    "image_destroy",
    "read_header",
    "set_decode_area",
    "set_default_decoder_parameters",
    "setup_decoder",
    "stream_create",
    "stream_destroy",
    "stream_set_read_function",
    "stream_set_seek_function",
    "stream_set_skip_function",
    "stream_set_user_data_length",
    "version",
)


class _Component(Structure):
    """This mirrors OpenJPEG's opj_image_comp_t."""

    _fields_ = (
        *(
            (name, c_uint32)
            for name in ("dx", "dy", "w", "h", "x0", "y0", "prec", "bpp", "sgnd", "decoded", "factor")
        ),
        ("data", POINTER(c_int32)),
        ("alpha", ctypes.c_uint16),
    )


class _Image(Structure):
    """This mirrors the first fields of OpenJPEG's opj_image_t."""

    _fields_ = (
        *((name, c_uint32) for name in ("x0", "y0", "x1", "y1", "count", "space")),
        ("components", POINTER(_Component)),
    )


@cache
def library() -> ctypes.CDLL | None:
    """Load the library, or return None, whereupon tiles are decoded whole.

    None is for a package that has it linked in, as on Windows, and for a library that does not load, lacks
    a function, or is of a version whose structures may not be those above.
    """
    if (path := _library_path()) is None:
        return None
    try:
        loaded = ctypes.CDLL(str(path))
    except OSError:
        return None
    if not all(hasattr(loaded, f"opj_{name}") for name in _FUNCTIONS):
        return None
    loaded.opj_version.restype = ctypes.c_char_p
    if not loaded.opj_version().startswith(b"2."):
        return None
    loaded.opj_create_decompress.restype = loaded.opj_stream_create.restype = c_void_p
    return loaded


def _library_path() -> Path | None:
    """Look in the folders where wheels for Linux and macOS keep the libraries that they bring."""
    spec = find_spec("imagecodecs")
    if spec is None or spec.origin is None:
        return None
    package = Path(spec.origin).parent
    places = (package.with_name("imagecodecs.libs"), package / ".dylibs")
    return next((path for place in places for path in place.glob("libopenjp2*")), None)


def _release(lib: ctypes.CDLL, codec: c_void_p, stream: c_void_p, image: Any) -> None:
    lib.opj_destroy_codec(codec)
    lib.opj_stream_destroy(stream)
    lib.opj_image_destroy(image)


class _InputStream:
    """This gives OpenJPEG the codestream's bytes.

    An exception cannot pass through C, so it is kept for the caller.
    """

    def __init__(self, stream: Codestream) -> None:
        self._file = stream.file
        self._at = self._start = stream.segments[0].offset - 2
        self.size = stream.file.size - self._start
        self.fault: BaseException | None = None

    def read(self, buffer: int, size: int, _: int) -> int:
        try:
            checkpoint((self._at - self._start) / self.size)
            data = self._file.read(self._at, min(size, _PIECE))
        except BaseException as error:
            self.fault = error
            return _END
        ctypes.memmove(buffer, data, len(data))
        self._at += len(data)
        return len(data) or _END

    def skip(self, size: int, _: int) -> int:
        self._at += size
        return size

    def seek(self, offset: int, _: int) -> int:
        self._at = self._start + offset
        return 1


class AreaDecoder:
    """An `AreaDecoder` decodes areas at one level of a single tile.

    It holds the tile's compressed bytes, and serves one thread at a time.
    """

    def __init__(self, lib: ctypes.CDLL, codestream: Codestream, level: int) -> None:
        self._lib = lib
        self._whole = codestream.area
        self._level = level
        self._input = source = _InputStream(codestream)
        self._callbacks = _Read(source.read), _Move(source.skip), _Move(source.seek)
        self._codec = c_void_p(lib.opj_create_decompress(c_int(0)))
        self._stream = c_void_p(lib.opj_stream_create(c_size_t(_BUFFER), 1))
        self._image = POINTER(_Image)()
        weakref.finalize(self, _release, lib, self._codec, self._stream, self._image)
        for role, callback in zip(("read", "skip", "seek"), self._callbacks, strict=True):
            getattr(lib, f"opj_stream_set_{role}_function")(self._stream, callback)
        lib.opj_stream_set_user_data_length(self._stream, c_uint64(source.size))
        parameters = (c_uint32 * _PARAMETER_WORDS)()
        lib.opj_set_default_decoder_parameters(parameters)
        parameters[0] = level
        lib.opj_setup_decoder(self._codec, parameters)
        lib.opj_codec_set_threads(self._codec, CORES)
        self._has_header = bool(lib.opj_read_header(self._stream, self._codec, byref(self._image)))

    def decode(self, area: Rectangle, bands: list[int]) -> Array | None:
        """Return an area's (band, line, sample) values, or None if the codestream is damaged.

        After that or an exception, the decoder is of no more use.
        """
        lib = self._lib
        top, left, bottom, right = Rectangle(*(edge << self._level for edge in area)).within(self._whole)
        is_decoded = (
            self._has_header
            and lib.opj_set_decode_area(self._codec, self._image, left, top, right, bottom)
            and lib.opj_decode(self._codec, self._stream, self._image)
        )
        if self._input.fault:
            raise self._input.fault
        parts = [self._image.contents.components[band] for band in bands] if is_decoded else []
        if not parts or any((part.h, part.w) != area.shape or not part.data for part in parts):
            return None
        return np.stack([np.ctypeslib.as_array(part.data, area.shape) for part in parts])
