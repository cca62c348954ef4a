"""This module parses the 64-byte header that opens every .DAT file."""

from dataclasses import dataclass
from enum import StrEnum
from typing import Any

from mertools_gui.instruments.mmm.cameras import SENSOR_LINES, SENSOR_SAMPLES

SIZE = 64
MAGIC0, MAGIC1 = 0xFF00F0CA, 0x1010CC28
PREVIOUS_EXPOSURE = 0xFFFFFF
SIXTEEN_BIT = 0xFF

# Each field's first bit, counted from the header's most significant, and its width.
BITS = {
    "thumbnail": (0, 8),
    "product_id": (8, 24),
    "magic0": (32, 32),
    "sclk": (64, 32),
    "vertical_flushes": (96, 16),
    "ccd_state": (116, 4),
    "led1": (120, 1),
    "led2": (121, 1),
    "led3": (122, 1),
    "video_exposure": (123, 1),
    "clock_divider2": (124, 1),
    "long_integration": (125, 1),
    "test_mode": (126, 1),
    "clock_divider1": (127, 1),
    "filter": (128, 8),
    "exposure_ms": (136, 24),
    "first_sample": (160, 8),
    "first_line": (168, 8),
    "width": (176, 8),
    "height": (184, 8),
    "autofocus_position": (192, 15),
    "autofocus_step_size": (207, 10),
    "autofocus_steps": (217, 6),
    "autofocus_zstack": (223, 1),
    "autoexposure_target": (224, 8),
    "autoexposure_fraction": (232, 8),
    "autoexposure_early_stop": (240, 8),
    "autoexposure_steps": (248, 8),
    "stack_first_id": (192, 32),
    "stack_depth": (224, 8),
    "stack_blending": (254, 1),
    "stack_registration": (255, 1),
    "color_mode": (272, 8),
    "quality": (280, 8),
    "companding": (312, 8),
    "uv_led": (321, 1),
    "vis1_led": (322, 1),
    "vis2_led": (323, 1),
    "filter_hall_sensor": (325, 1),
    "cover_hall_sensor": (326, 1),
    "focus_hall_sensor": (327, 1),
    "serial_number": (328, 24),
    "focus_position": (352, 32),
    "zoom_position": (384, 16),
    "filter_position": (400, 16),
    "dc_offset": (416, 32),
    "allocated_size": (448, 32),
    "magic1": (480, 32),
}
_SIGNED = ("focus_position", "zoom_position", "filter_position")
# Table 4.4-4: (clock divider 1, clock divider 2, CCD state) → MHz.
_READOUT_RATES = {(0, 0, 0): 20.0, (1, 0, 0): 5.0, (1, 0, 10): 3.33, (1, 0, 15): 2.5, (1, 1, 0): 10.0}


class Encoding(StrEnum):
    """An `Encoding` says how a .DAT file holds its pixels."""

    JPEG = "jpeg"
    LOSSLESS = "lossless"
    RAW_8 = "raw8"
    RAW_16 = "raw16"

    @property
    def is_raw(self) -> bool:
        return self in (Encoding.RAW_8, Encoding.RAW_16)


@dataclass(frozen=True)
class MiniHeader:
    """A `MiniHeader` holds the decoded fields of a .DAT file's header.

    Focus merges reuse bytes 24–31: they have the `stack_` fields, and other products the `auto` ones.
    """

    thumbnail: bool
    product_id: int
    magic0: int
    sclk: int
    vertical_flushes: int
    ccd_state: int
    led1: bool
    led2: bool
    led3: bool
    video_exposure: bool
    clock_divider2: bool
    long_integration: bool
    test_mode: bool
    clock_divider1: bool
    filter: int
    exposure_ms: float | None  # None where the previous exposure was reused
    first_sample: int  # 1-based, on the sensor
    first_line: int
    width: int
    height: int
    autofocus_position: int | None
    autofocus_step_size: int | None
    autofocus_steps: int | None
    autofocus_zstack: bool | None
    autoexposure_target: int | None
    autoexposure_fraction: int | None
    autoexposure_early_stop: int | None
    autoexposure_steps: int | None
    stack_first_id: int | None
    stack_depth: int | None
    stack_blending: bool | None
    stack_registration: bool | None
    color_mode: int
    quality: int
    companding: int
    uv_led: bool
    vis1_led: bool
    vis2_led: bool
    filter_hall_sensor: bool
    cover_hall_sensor: bool
    focus_hall_sensor: bool
    serial_number: int
    focus_position: int
    zoom_position: int
    filter_position: int
    dc_offset: int
    allocated_size: int
    magic1: int

    @property
    def encoding(self) -> Encoding:
        # The specification's table and its text put lossless's 0xFF in different bytes.
        if (self.color_mode, self.quality) in ((0xFF, 0), (0, 0xFF)):
            return Encoding.LOSSLESS
        if self.quality:
            return Encoding.JPEG
        return Encoding.RAW_16 if self.companding == SIXTEEN_BIT else Encoding.RAW_8

    @property
    def readout_rate_mhz(self) -> float | None:
        return _READOUT_RATES.get((int(self.clock_divider1), int(self.clock_divider2), self.ccd_state))


def has_mini_header(data: bytes) -> bool:
    """Return whether the data begin with a mini-header.

    One of the two magic words is enough, since the other may be damaged.
    """
    return data[4:8] == MAGIC0.to_bytes(4) or data[60:64] == MAGIC1.to_bytes(4)


def raw_fields(data: bytes) -> dict[str, int]:
    """Return each field of the mini-header as the unsigned integer that is stored."""
    whole = int.from_bytes(data[:SIZE])
    return {
        name: whole >> 8 * SIZE - first - width & (1 << width) - 1 for name, (first, width) in BITS.items()
    }


def pack_fields(**fields: int) -> bytes:
    """Return the mini-header of these raw fields, as the inverse of `raw_fields`.

    The magic words are filled in, and any other field that is not given is zero.
    """
    whole = 0
    for name, value in {"magic0": MAGIC0, "magic1": MAGIC1, **fields}.items():
        first, width = BITS[name]
        whole |= (value & (1 << width) - 1) << 8 * SIZE - first - width
    return whole.to_bytes(SIZE)


def parse_mini_header(data: bytes, is_stack: bool = False) -> MiniHeader:
    """Decode a mini-header. `is_stack` says that it belongs to a focus merge or a range map."""
    raw = raw_fields(data)
    values: dict[str, Any] = {
        name: bool(value) if BITS[name][1] == 1 else value for name, value in raw.items()
    }
    for name in _SIGNED:
        values[name] -= raw[name] >> BITS[name][1] - 1 << BITS[name][1]
    values |= {name: None for name in raw if name.startswith("auto" if is_stack else "stack_")}
    values |= {
        # Flight data set bit 27 of the word, and the specification says bit 31.
        "thumbnail": bool(raw["thumbnail"] & 0x88),
        "exposure_ms": None if raw["exposure_ms"] == PREVIOUS_EXPOSURE else raw["exposure_ms"] / 10,
        "first_sample": raw["first_sample"] * 8 + 1,
        "first_line": raw["first_line"] * 8 + 1,
        "width": raw["width"] * 8 or SENSOR_SAMPLES,
        "height": raw["height"] * 8 or SENSOR_LINES,
    }
    return MiniHeader(**values)
