"""This module puts each field of the mini-header into words."""

from datetime import datetime, timedelta

from mertools_gui.base.formatting import sentence_case
from mertools_gui.instruments.mmm.cameras import MmmCamera, find_camera
from mertools_gui.instruments.mmm.companding import describe_table
from mertools_gui.instruments.mmm.dat.mini_header import (
    BITS,
    MAGIC0,
    MAGIC1,
    SIXTEEN_BIT,
    Encoding,
    MiniHeader,
    raw_fields,
)
from mertools_gui.model.glossary.glossary import Glossary
from mertools_gui.model.header import Header, HeaderField
from mertools_gui.model.identity import Filter, Instrument

_CLOCK_EPOCH = datetime(2000, 1, 1, 12)
_FILTER_STEP = 294
_GLOSSARY = Glossary(("instruments/mmm/glossary.toml",))
_TITLES = {
    "magic0": "First magic word",
    "magic1": "Last magic word",
    "sclk": "Spacecraft clock",
    "ccd_state": "CCD state",
    "exposure_ms": "Exposure",
    "led1": "LED 1 command",
    "led2": "LED 2 command",
    "led3": "LED 3 command",
    "uv_led": "Ultraviolet LED",
    "vis1_led": "White LED 1",
    "vis2_led": "White LED 2",
    "clock_divider1": "Clock divider 1",
    "clock_divider2": "Clock divider 2",
    "color_mode": "Colour mode",
    "dc_offset": "DC offset",
}


def describe_mini_header(data: bytes, header: MiniHeader, camera: MmmCamera | None) -> Header:
    """Return the mini-header's fields, each with its bytes, value and meaning."""
    meanings = _field_meanings(header, camera)
    fields = []
    for name, raw in raw_fields(data).items():
        value = getattr(header, name)
        (first, width) = BITS[name]
        if value is None and name != "exposure_ms":
            continue
        if name.startswith("magic"):
            shown = f"0x{raw:08X}"
        elif name.endswith("position"):
            shown = str(value)
        else:
            shown = str(raw)
        title = _TITLES.get(name, name.replace("_", " ").capitalize())
        meaning = meanings.get(name) or ("On" if value else "Off")
        first_byte = first // 8
        byte_count = (first + width + 7) // 8 - first_byte
        fields.append(HeaderField(title, first_byte, byte_count, shown, meaning))
    return Header("Mini-header", data, 0, tuple(fields))


def describe_filter(number: int, camera: MmmCamera | None) -> str:
    """Return the name and wavelength of a filter position, or why it has none."""
    if camera is None or camera.eye is None:
        return "No filter wheel" if camera else f"Filter {number}"
    if number >= len(camera.wavelengths):
        return "Not a filter position"
    kind = "clear, for Bayer colour" if number == 0 else f"{camera.wavelengths[number]} nm"
    return f"{Filter(camera.eye, number).name}, {kind}" + (", solar" if number == 7 else "")


def _cover_position(header: MiniHeader, camera: MmmCamera | None) -> str:
    """Return where MAHLI's two Hall sensors put its dust cover, or "" for another camera."""
    if camera is None or camera.instrument is not Instrument.MAHLI:
        return ""
    sensors = f"{header.cover_hall_sensor:d} {header.focus_hall_sensor:d}"
    return sentence_case(_GLOSSARY.decode("MSL:COVER_HALL_SENSOR_FLAG", sensors))


def _field_meanings(header: MiniHeader, camera: MmmCamera | None) -> dict[str, str]:
    """Return the meaning of each field by its name, except for the plain on/off flags."""
    rate = header.readout_rate_mhz
    owner = find_camera(header.serial_number)
    readout = f"Sensor read at {rate:g} MHz" if rate else "Not a valid readout rate"
    of_thumbnail = ", rounded down to 8" if header.thumbnail else ""
    compression = {
        Encoding.LOSSLESS: "Lossless",
        Encoding.RAW_8: "Not compressed",
        Encoding.RAW_16: "Not compressed",
    }.get(header.encoding)
    jpeg_modes = {0: "Grey JPEG", 1: "JPEG 4:2:2", 2: "JPEG 4:4:4"}
    exposure = "As in the previous image" if header.exposure_ms is None else f"{header.exposure_ms:g} ms"
    is_relative_focus = header.autofocus_position == 0x7FFF
    if header.companding == SIXTEEN_BIT:
        companding = "None: 12 bits kept in 16"
    else:
        companding = f"Table {header.companding}: {describe_table(header.companding)}"
    return {
        "thumbnail": "A thumbnail" if header.thumbnail else "Not a thumbnail",
        "product_id": "The camera's number for this image",
        "magic0": "As expected" if header.magic0 == MAGIC0 else f"Wrong: should be 0x{MAGIC0:08X}",
        "magic1": "As expected" if header.magic1 == MAGIC1 else f"Wrong: should be 0x{MAGIC1:08X}",
        "sclk": f"Seconds at the start; about {_CLOCK_EPOCH + timedelta(seconds=header.sclk):%Y-%m-%d}",
        "vertical_flushes": "Flushes of the vertical register",
        "ccd_state": readout,
        "clock_divider1": readout,
        "clock_divider2": readout,
        "filter": describe_filter(header.filter, camera),
        "exposure_ms": exposure,
        "first_sample": f"Starts at sensor sample {header.first_sample}",
        "first_line": f"Starts at sensor line {header.first_line}",
        "width": f"{header.width} samples{of_thumbnail}",
        "height": f"{header.height} lines{of_thumbnail}",
        "autofocus_position": "Around the current position" if is_relative_focus else "First motor count",
        "autofocus_step_size": "Motor counts a step",
        "autofocus_steps": "Positions tried" if header.autofocus_steps else "No autofocus",
        "autofocus_zstack": "Each focus step kept" if header.autofocus_zstack else "Focus steps not kept",
        "autoexposure_target": "Target DN, on a linear 8-bit scale",
        "autoexposure_fraction": "Percent of pixels allowed above the target",
        "autoexposure_early_stop": "Percent within which to stop",
        "autoexposure_steps": "Most iterations" if header.autoexposure_steps else "No autoexposure",
        "stack_first_id": "Product id of the first image merged",
        "stack_depth": "Images merged",
        "color_mode": compression or jpeg_modes.get(header.color_mode, "Not a JPEG mode"),
        "quality": compression or f"JPEG quality {header.quality} of 100",
        "companding": companding,
        "cover_hall_sensor": _cover_position(header, camera),
        "serial_number": owner.name if owner else "Not a flight camera's electronics",
        "focus_position": "Motor counts",
        "zoom_position": "Unused",
        "filter_position": f"Motor counts; {_FILTER_STEP} a filter",
        "dc_offset": "DN that the camera took off each pixel",
        "allocated_size": "Bytes set aside on board; not the file's size",
    }
