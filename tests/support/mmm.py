"""Small .DAT files."""

import io

import numpy as np
from PIL import Image

from mertools_gui.instruments.mmm.dat.lossless import encode_lossless
from mertools_gui.instruments.mmm.dat.mini_header import pack_fields
from tests.support import pds3
from tests.support.disk import respell

NAME = "0100ML0000010010100001{}00_XXXX.DAT"


def write_dat(folder, pixels, encoding="raw", letter="C", line=0, sample=0, camera="ML", **fields):
    """Pixels of 16 bits are stored as they are; those of 8 count as companded."""
    lines, samples = pixels.shape
    fields = {
        "height": lines // 8 % 150,
        "width": samples // 8 % 206,
        "first_line": line // 8,
        "first_sample": sample // 8,
        "serial_number": 3003,
        "exposure_ms": 100,
        "color_mode": 0xFF if encoding == "lossless" else 0,
        "companding": 0xFF if pixels.itemsize == 2 else 0,
        **fields,
    }
    data = (
        encode_lossless(pixels) if encoding == "lossless" else pixels.astype(pixels.dtype.newbyteorder(">"))
    )
    path = folder / NAME.format(letter).replace("ML", camera)
    path.write_bytes(pack_fields(**fields) + bytes(data))
    return path


def texture(lines, samples, seed=0):
    rng = np.random.default_rng(seed)
    down = np.linspace(40, 200, lines)[:, None]
    return (down + rng.normal(0, 4, (lines, samples))).astype(np.uint8)


def bayer(red, green, blue, shape=(16, 32)):
    return np.tile(np.array([[red, green], [green, blue]], np.uint16), (shape[0] // 2, shape[1] // 2))


def jpeg_of(pixels):
    Image.fromarray(pixels).save(buffer := io.BytesIO(), "JPEG", quality=95)
    return buffer.getvalue()


def write_decoded(folder, pixels, letter, processing, head="", filter_number=0, camera="ML", **more):
    """A decoded EDR or an RDR, from (band, line, sample) pixels; returns its label."""
    name = NAME.format(letter).replace("XXXX.DAT", processing).replace("ML", camera)
    state = (
        f"GROUP = INSTRUMENT_STATE_PARMS\nEXPOSURE_DURATION = 0.01 <s>\nFILTER_NUMBER = {filter_number}\n"
        "END_GROUP\n"
    )
    instrument = {"ML": "MAST_LEFT", "MR": "MAST_RIGHT"}[camera]
    return pds3.image(
        folder,
        pixels,
        name,
        f"INSTRUMENT_ID = {instrument}\n{state}{head}",
        BAND_STORAGE_TYPE="BAND_SEQUENTIAL",
        **more,
    )


def write_archived_pair(folder):
    """A decoded EDR of 1000 DN, taken in 20 ms at perihelion with the Sun 30° up, and its 16-bit RDR."""
    head = pds3.keywords(INSTRUMENT_ID="MAST_LEFT", SPACECRAFT_CLOCK_START_COUNT=412_300_000)
    head += pds3.block("INSTRUMENT_STATE_PARMS", EXPOSURE_DURATION="20 <ms>", FILTER_NUMBER=0)
    head += pds3.block("DERIVED_IMAGE_PARMS", SOLAR_ELEVATION=30)
    scaling = pds3.block("PROCESSING_PARMS", RADIANCE_SCALING_FACTOR="(2e-4, 3e-4, 4e-4)")
    name = "0926ML0040720010402778A01"
    edr = pds3.image(folder, np.full((1, 16, 16), 1000, ">u2"), f"{name}_DXXX", head)
    rdr = pds3.image(folder, np.full((3, 16, 16), 1000, ">u2"), f"{name}_DRXX", head + scaling)
    return edr, respell(rdr, f"{rdr.stem}.LBL")
