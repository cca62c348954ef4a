"""This module follows one pixel through every step, and describes it in words."""

from typing import NamedTuple

import numpy as np

from mertools_gui.analysis.measuring.distances import describe_direction
from mertools_gui.base.formatting import format_lat_lon, format_number, with_unit
from mertools_gui.model.capabilities import DescribesPixels
from mertools_gui.model.geometry.pixel_geometry import PixelGeometry
from mertools_gui.model.image import Image, Pixels, nearest_pixel
from mertools_gui.model.pipeline import PipelineRun
from mertools_gui.model.product import Product
from mertools_gui.model.steps.cube_result import CubeResult
from mertools_gui.model.steps.image_result import ImageResult
from mertools_gui.model.values import NO_VALUE

_MAX_BANDS = 4


class Readout(NamedTuple):
    """A `Readout` is one pixel's value after each step, with its 0-based position in the stored image."""

    by_step: dict[str, str]  # "stored" comes first
    summary: str
    line: float  # in the stored image
    sample: float
    stored: float | None  # of the first band


def format_position(line: float, sample: float, readout: Readout) -> str:
    """Format a position counted from 1, adding the stored position where a step has moved the pixel."""
    shown, stored = (
        f"line {nearest_pixel(down) + 1}  sample {nearest_pixel(across) + 1}"
        for down, across in ((line, sample), (readout.line, readout.sample))
    )
    return shown if shown == stored else f"{shown} (stored {stored})"


def _pixel_at(image: Image, line: float, sample: float, bands: tuple[int, ...] | None) -> Pixels | None:
    line, sample = nearest_pixel(line), nearest_pixel(sample)
    if 0 <= line < image.shape[1] and 0 <= sample < image.shape[2]:
        return image.pixels((line, sample, 1, 1), bands=bands)
    return None


def _format_values(image: Image, pixels: Pixels | None) -> str:
    if pixels is None:
        return "outside"
    flags = np.zeros(pixels.stored.size) if pixels.flags is None else pixels.flags.ravel()
    saturated = np.zeros(pixels.stored.size) if pixels.saturated is None else pixels.saturated.ravel()
    texts = []
    for value, flag, is_saturated in zip(pixels.stored.ravel(), flags, saturated, strict=True):
        name = "saturated" if is_saturated else ""
        if flag or np.isnan(value):
            name = image.value_info.special_name(value)
        if name == NO_VALUE:
            texts.append(name)
        elif name:
            texts.append(f"{format_number(value)} ({name})")
        else:
            texts.append(format_number(value))
    return ", ".join(texts)


def format_pixel(image: Image, line: float, sample: float, bands: tuple[int, ...] | None) -> str:
    """Format a 0-based pixel's stored values in these bands, naming any that are special."""
    return _format_values(image, _pixel_at(image, line, sample, bands))


def _bands_of(result: ImageResult, final: ImageResult, shown: tuple[int, ...]) -> tuple[int, ...] | None:
    """Return the shown bands where a result has them; else all of a few (None), or the first of many."""
    count = result.values.shape[0]
    if count == final.values.shape[0]:
        return shown
    return None if count <= _MAX_BANDS else (0,)


def read_pixel(
    run: PipelineRun, line: float, sample: float, bands: tuple[int, ...], wants_display: bool = False
) -> Readout:
    """Follow a 0-based pixel of a run's final result, and these of its bands, through every step.

    The values are physical ones, without gains or gamma for display, unless `wants_display`.
    """
    path = run.trace(nearest_pixel(line), nearest_pixel(sample), bands[0])
    final = path[-1].result if wants_display else path[-1].result.physical
    by_step = {}
    for step, result, at_line, at_sample in path:
        result = result if wants_display else result.physical
        if result.values.shape[0] == final.values.shape[0] or not isinstance(result, CubeResult):
            position = nearest_pixel(at_line), nearest_pixel(at_sample)
            text = format_pixel(result.image, *position, _bands_of(result, final, bands))
            by_step[step] = with_unit(text, result.unit) if text[-1].isdigit() else text
    stored = path[0].result
    stored_place = nearest_pixel(path[0].line), nearest_pixel(path[0].sample)
    pixels = _pixel_at(stored.image, *stored_place, _bands_of(stored, final, bands))
    parts = []
    if "stored" in by_step:
        is_raw = stored.unit in ("DN", "") and stored.image.dtype.kind in "iu"
        parts.append(f"DN {_format_values(stored.image, pixels)}" if is_raw else by_step["stored"])
    if final.image.value_info.is_scaled:
        parts += _scaled_text(final.image, line, sample, bands)
    elif final.steps or final.effect:
        parts.append(f"{final.quantity} {by_step[path[-1].step]}")
    first = float(pixels.values().flat[0]) if pixels else np.nan
    return Readout(by_step, " → ".join(parts), *stored_place, None if np.isnan(first) else first)


def _scaled_text(image: Image, line: float, sample: float, bands: tuple[int, ...]) -> list[str]:
    """Return a pixel with the label's scaling, which no step has applied; nothing if it has no value."""
    pixels = _pixel_at(image, line, sample, bands)
    value_info = image.value_info
    values = value_info.scale(pixels.values(), bands).ravel() if pixels else np.empty(0)
    if not np.isfinite(values).any():
        return []
    numbers = ", ".join(map(format_number, values))
    return [with_unit(f"{value_info.quantity} {numbers}".strip(), value_info.unit)]


def describe_position(geometry: PixelGeometry, line: float, sample: float) -> list[str]:
    """Return where a 0-based pixel of a result lies on its map, or what it looks at."""
    line = nearest_pixel(line)
    sample = nearest_pixel(sample)
    facts = []
    if geometry.is_mapped:
        latitude, longitude = geometry.locate(line + 1, sample + 1)
        facts.append(format_lat_lon(latitude, longitude) if np.isfinite(latitude) else "off the map")
    if geometry.view_geometry:
        facts += describe_direction(geometry.view_geometry, (line, sample))
    return facts


def describe_stored_pixel(product: Product, name: str, pixel: Readout) -> list[str]:
    """Return what a product's family can add about a pixel of its main object."""
    if name == product.primary and isinstance(product, DescribesPixels):
        return product.describe_pixel(pixel.line, pixel.sample, pixel.stored)
    return []
