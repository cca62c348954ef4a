"""This module decodes whole codestreams with the OpenJPEG that imagecodecs bundles."""

from mertools_gui.model.values import Array


def decode_codestream(data: bytes, shape: tuple[int, int, int], threads: int = 1) -> Array | None:
    """Return the (band, line, sample) values of a whole codestream, or None if it is damaged."""
    from imagecodecs import Jpeg2kError, jpeg2k_decode

    try:
        values = jpeg2k_decode(data, planar=True, numthreads=threads, verbose=0)
        return values.reshape(shape)
    except (Jpeg2kError, ValueError, NotImplementedError):
        return None
