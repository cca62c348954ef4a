"""This module writes synthetic Mastcam products: a lossless full frame, and a JPEG video."""

from pathlib import Path

import numpy as np

from mertools_gui.instruments.common.synthetic import synthetic_label, write_sample
from mertools_gui.instruments.mmm.cameras import MASKED_COLUMNS, SENSOR_LINES, SENSOR_SAMPLES
from mertools_gui.instruments.mmm.companding import decompanding_table
from mertools_gui.instruments.mmm.dat.lossless import encode_lossless
from mertools_gui.instruments.mmm.dat.mini_header import pack_fields
from mertools_gui.instruments.mmm.steps.color import PRESETS
from mertools_gui.instruments.mmm.steps.common import BAYER, BAYER_BANDS
from mertools_gui.instruments.mmm.synthetic_landscape import landscape
from mertools_gui.model.values import Array

_EXPOSURE_MS = 8.5
_COMMON_FIELDS = {
    "sclk": 479703139,
    "vertical_flushes": 2047,
    "clock_divider1": 1,
    "clock_divider2": 1,
    "exposure_ms": round(_EXPOSURE_MS * 10),
    "serial_number": 3003,
    "focus_position": 2274,
    "dc_offset": 117,
}


def write_samples(folder: Path) -> list[Path]:
    """Write the synthetic frame and video into a folder, and return the paths of their labels."""
    rng = np.random.default_rng(926)
    scene = landscape(rng, SENSOR_LINES, SENSOR_SAMPLES)
    signal = scene * 2500 / np.array(PRESETS["mastcam"], np.float32)[:, None, None]
    return [_write_frame(folder, rng, signal), _write_video(folder, signal)]


def _compand(signal: Array) -> Array:
    """Turn a 12-bit signal into the nearest 8-bit codes of companding table 0."""
    table = decompanding_table(0)
    nearest = np.searchsorted((table[1:] + table[:-1]) / 2, np.arange(4096)).astype(np.uint8)
    return nearest[np.rint(signal).clip(0, 4095).astype(np.intp)]


def _write_frame(folder: Path, rng: np.random.Generator, signal: Array) -> Path:
    mosaic = np.empty(signal.shape[1:], np.float32)
    for (row, column), band in zip(BAYER.values(), BAYER_BANDS, strict=True):
        mosaic[row::2, column::2] = signal[band, row::2, column::2]
    for run in MASKED_COLUMNS:
        mosaic[:, run.start : run.stop] = 0
    mosaic += 6 + np.sqrt(1 + mosaic.clip(0) / 16) * rng.standard_normal(mosaic.shape, np.float32)
    mosaic[rng.integers(SENSOR_LINES, size=12), rng.integers(30, 1600, size=12)] = 2000  # hot pixels
    data = pack_fields(product_id=2778, color_mode=0xFF, **_COMMON_FIELDS) + encode_lossless(_compand(mosaic))
    return _write_product(
        folder, "0926ML0040720010402778C00_XXXX", data, (1, *mosaic.shape), (1, 1), "A synthetic plain"
    )


def _write_video(folder: Path, signal: Array) -> Path:
    from imagecodecs import jpeg_encode

    top = 160
    left = 480
    lines = 480
    samples = 640
    view = signal[:, top : top + lines, left : left + samples]
    line, sample = np.mgrid[:lines, :samples].astype(np.float32)
    data = pack_fields(
        product_id=2779, first_line=top // 8, first_sample=left // 8, height=lines // 8, width=samples // 8,
        color_mode=1, quality=85, video_exposure=1, **_COMMON_FIELDS,
    )  # fmt: skip
    for frame in range(16):
        rise = (275 - line).clip(0)
        axis = 90 + 30 * frame + 0.15 * rise + 5 * np.sin(rise / 25 + frame)
        dust = np.exp(-(((sample - axis) / (7 + 0.09 * rise)) ** 2) - rise / 130) * (rise / 6).clip(0, 1)
        picture = _compand(view + (view[:, :1, :1] * 1.15 - view) * 0.8 * dust)
        data += jpeg_encode(np.ascontiguousarray(picture.transpose(1, 2, 0)), 85, subsampling="422")
    return _write_product(
        folder,
        "0926ML0040720020402779M00_XXXX",
        data,
        view.shape,
        (top + 1, left + 1),
        "A synthetic dust devil",
    )


def _write_product(
    folder: Path, name: str, data: bytes, shape: tuple[int, ...], first: tuple[int, int], about: str
) -> Path:
    """Write a .DAT file and its label. `first` is the 1-based (line, sample) of its corner on the sensor."""
    focal = 34 / 0.0074
    tilt = np.radians(2.4)
    axis = np.array([np.cos(tilt), 0, np.sin(tilt)])
    downward = np.array([-np.sin(tilt), 0, np.cos(tilt)])
    horizontal = np.array([0, focal, 0]) + (835 - first[1]) * axis
    vertical = focal * downward + (589 - first[0]) * axis

    def vector(values: Array) -> str:
        return "({:.6f}, {:.6f}, {:.6f})".format(*values)

    label = f"""
        /* File data elements */
        OBJECT = COMPRESSED_FILE
          FILE_NAME = "{name}.DAT"
          RECORD_TYPE = UNDEFINED
          ENCODING_TYPE = "MSLMMM-COMPRESSED"
        END_OBJECT = COMPRESSED_FILE
        OBJECT = UNCOMPRESSED_FILE
          OBJECT = IMAGE
            BANDS = {shape[0]}
            LINES = {shape[1]}
            LINE_SAMPLES = {shape[2]}
            SAMPLE_TYPE = UNSIGNED_INTEGER
            SAMPLE_BITS = 8
            FIRST_LINE = {first[0]}
            FIRST_LINE_SAMPLE = {first[1]}
          END_OBJECT = IMAGE
        END_OBJECT = UNCOMPRESSED_FILE

        /* Identification data elements */
        PRODUCT_ID = "{name}"
        INSTRUMENT_HOST_ID = MSL
        INSTRUMENT_ID = MAST_LEFT
        TARGET_NAME = MARS
        PLANET_DAY_NUMBER = 926
        START_TIME = 2015-03-15T15:07:07.806
        LOCAL_TRUE_SOLAR_TIME = "13:41:05"
        RATIONALE_DESC = "{about}"

        /* Camera model */
        GROUP = GEOMETRIC_CAMERA_MODEL_PARMS
          MODEL_TYPE = CAHV
          MODEL_COMPONENT_1 = (0.8, 0.45, -1.97)
          MODEL_COMPONENT_2 = {vector(axis)}
          MODEL_COMPONENT_3 = {vector(horizontal)}
          MODEL_COMPONENT_4 = {vector(vertical)}
          REFERENCE_COORD_SYSTEM_NAME = ROVER_NAV_FRAME
        END_GROUP = GEOMETRIC_CAMERA_MODEL_PARMS

        /* Instrument state */
        GROUP = INSTRUMENT_STATE_PARMS
          EXPOSURE_DURATION = {_EXPOSURE_MS} <ms>
          FILTER_NUMBER = "0"
          SAMPLE_BIT_MODE_ID = MMM_LUT0
          MSL:SENSOR_READOUT_RATE = 10 <MHz>
        END_GROUP = INSTRUMENT_STATE_PARMS
    """
    write_sample(folder / f"{name}.DAT", data)
    return write_sample(folder / f"{name}.LBL", synthetic_label(label))
