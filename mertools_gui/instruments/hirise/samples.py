"""This module writes a synthetic HiRISE map: craters and dunes on a slanted swath."""

import struct
from pathlib import Path

import numpy as np

from mertools_gui.base.files.data_file import DataFile
from mertools_gui.formats.jp2.boxes import HIRISE, SIGNATURE, write_box
from mertools_gui.formats.jp2.codestream import COD, QCD, read_codestream, write_codestream, write_segment
from mertools_gui.formats.jp2.packets import PacketIndex, write_packet_lengths
from mertools_gui.formats.jp2.tile_coding import TileCoding
from mertools_gui.instruments.common.synthetic import fractal, synthetic_label, write_sample
from mertools_gui.model.values import Array

_NAME = "ESP_099999_1755_RED"
_LINES, _SAMPLES = 2048, 1536
_RADIUS_KM = 3396.19
_SCALE = 0.25  # metres per pixel
_LATITUDE, _LONGITUDE = -4.6, 137.4


def write_samples(folder: Path) -> list[Path]:
    """Write the synthetic JP2 and its label into `folder`, and return the label's path in a list."""
    from imagecodecs import jpeg2k_encode

    pixels = _terrain(np.random.default_rng(1755))
    # The encoder writes no packet index, so its output is indexed here and written again with one.
    path = write_sample(
        folder / f"{_NAME}.JP2", jpeg2k_encode(pixels, codecformat="j2k", bitspersample=10, reversible=True)
    )
    write_sample(path, _boxes() + write_box("jp2c", _with_packet_index(DataFile(path))))
    low, high = np.percentile(pixels[pixels > 2], [0.1, 99.9])
    return [write_sample(folder / f"{_NAME}.LBL", _label(int(low), int(high)))]


def _terrain(rng: np.random.Generator) -> Array:
    """Return a (line, sample) image of shaded relief in 10-bit DN, with 0 outside the swath."""
    line, sample = np.mgrid[:_LINES, :_SAMPLES].astype(np.float32)
    broad = fractal(rng, (_LINES, _SAMPLES), 2.6)
    height = 14 * fractal(rng, (_LINES, _SAMPLES), 2.0)
    craters = [(700.0, 820.0, 330.0)]
    for _ in range(260):
        y, x = rng.random(2) * (_LINES, _SAMPLES)
        craters.append((y, x, 4 / rng.uniform(0.04, 1)))
    for y, x, radius in craters:
        area = np.s_[
            max(0, int(y - 3 * radius)) : int(y + 3 * radius),
            max(0, int(x - 3 * radius)) : int(x + 3 * radius),
        ]
        distance = np.hypot(line[area] - y, sample[area] - x) / radius + 0.0015 * height[area]
        bowl = np.where(
            distance < 1, np.maximum(distance**2 - 0.72, -0.55), 0.28 * np.exp(-3.5 * (distance - 1))
        )
        height[area] += radius * rng.uniform(0.15, 0.4) * bowl
    crater_sand = np.clip((190 + 18 * broad - np.hypot(line - 700, sample - 820)) / 40, 0, 1)
    sand = crater_sand + np.clip(broad - 0.9, 0, 1)
    height += 3.2 * sand * np.abs(np.sin((0.8 * sample + 0.6 * line + 1.1 * height + 30 * broad) / 7))
    down, across = np.gradient(height)
    light = (0.62 + 0.74 * across + 0.13 * down).clip(0.02) / np.sqrt(1 + down**2 + across**2)
    values = (
        90 + 760 * light * (1 - 0.35 * sand.clip(0, 1)) + 3 * rng.standard_normal(light.shape, np.float32)
    )
    edge = 0.1 * _SAMPLES * line / _LINES
    is_outside = (sample < edge) | (sample > edge + 0.9 * _SAMPLES)
    return np.where(is_outside, 0, values.clip(3, 1021)).astype(np.uint16)


def _with_packet_index(file: DataFile) -> bytes:
    """Return the file's codestream, written again with the lengths of its packets."""
    stream = read_codestream(file, 0, file.size)
    lengths = PacketIndex(TileCoding(stream, 0)).lengths()
    part = stream.parts[0][0]
    header = b"".join(
        write_segment(marker, body) for marker, _, body in stream.segments if marker in (COD, QCD)
    )
    packets = file.read(part.start, part.end - part.start)
    return write_codestream(stream.area, bytes([9]), header, packets, write_packet_lengths(lengths))


def _boxes() -> bytes:
    """Return the JP2 boxes that come before the codestream."""
    header = write_box("ihdr", struct.pack(">IIHBBBB", _LINES, _SAMPLES, 1, 9, 7, 0, 0))
    header += write_box("colr", struct.pack(">BBBI", 1, 0, 0, 17))
    identity = write_box("ulst", b"\0\1" + HIRISE.bytes)
    identity += write_box("url ", bytes(4) + f"{_NAME}.LBL\0".encode())
    return (
        SIGNATURE
        + write_box("ftyp", b"jp2 \0\0\0\0jp2 ")
        + write_box("jp2h", header)
        + write_box("uinf", identity)
    )


def _label(low: int, high: int) -> bytes:
    """Return the detached label, with `low` and `high` as the suggested stretch in DN."""
    pixels_a_degree = np.radians(_RADIUS_KM * 1000) / _SCALE
    return synthetic_label(f"""
        /* Identification */
        PRODUCT_ID = "{_NAME}"
        INSTRUMENT_HOST_NAME = "MARS RECONNAISSANCE ORBITER"
        INSTRUMENT_ID = HIRISE
        TARGET_NAME = MARS
        RATIONALE_DESC = "A synthetic crater with dunes"

        /* Geometry */
        OBJECT = IMAGE_MAP_PROJECTION
          MAP_PROJECTION_TYPE = "EQUIRECTANGULAR"
          A_AXIS_RADIUS = {_RADIUS_KM} <KM>
          C_AXIS_RADIUS = {_RADIUS_KM} <KM>
          POSITIVE_LONGITUDE_DIRECTION = EAST
          CENTER_LATITUDE = 0.0 <DEG>
          CENTER_LONGITUDE = 180.0 <DEG>
          MAP_SCALE = {_SCALE} <METERS/PIXEL>
          LINE_PROJECTION_OFFSET = {round(_LATITUDE * pixels_a_degree) + 0.5} <PIXEL>
          SAMPLE_PROJECTION_OFFSET = {round((180 - _LONGITUDE) * pixels_a_degree) + 0.5} <PIXEL>
        END_OBJECT = IMAGE_MAP_PROJECTION
        GROUP = VIEWING_PARAMETERS
          INCIDENCE_ANGLE = 50.5 <DEG>
          SUB_SOLAR_AZIMUTH = 190.0 <DEG>
          NORTH_AZIMUTH = 270.0 <DEG>
        END_GROUP = VIEWING_PARAMETERS

        /* Data */
        OBJECT = COMPRESSED_FILE
          FILE_NAME = "{_NAME}.JP2"
          ENCODING_TYPE = "JP2"
        END_OBJECT = COMPRESSED_FILE
        OBJECT = UNCOMPRESSED_FILE
          ^IMAGE = "{_NAME}.IMG"
          OBJECT = IMAGE
            LINES = {_LINES}
            LINE_SAMPLES = {_SAMPLES}
            BANDS = 1
            SAMPLE_TYPE = MSB_UNSIGNED_INTEGER
            SAMPLE_BITS = 16
            SCALING_FACTOR = 1.2e-04
            OFFSET = 0.05
            CORE_NULL = 0
            CORE_LOW_REPR_SATURATION = 1
            CORE_LOW_INSTR_SATURATION = 2
            CORE_HIGH_INSTR_SATURATION = 1022
            CORE_HIGH_REPR_SATURATION = 1023
            MRO:MINIMUM_STRETCH = {low}
            MRO:MAXIMUM_STRETCH = {high}
            FILTER_NAME = "RED"
          END_OBJECT = IMAGE
        END_OBJECT = UNCOMPRESSED_FILE
    """)
