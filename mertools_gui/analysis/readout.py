"""One pixel, followed through every step, in words."""

from math import floor
from typing import NamedTuple

import numpy as np

from mertools_gui.base.wording import number, place, with_unit
from mertools_gui.model.capabilities import DescribesPixels
from mertools_gui.model.image import Image, Pixels
from mertools_gui.model.pipeline import Run
from mertools_gui.model.product import Product
from mertools_gui.model.steps.result import Result

_MOST_BANDS = 4


class Readout(NamedTuple):
    by_step: dict[str, str]  # "stored" comes first
    summary: str
    line: float  # in the stored image
    sample: float
    stored: float | None  # of the first band


def nearest(position: float) -> int:
    return floor(position + 0.5)


def position_text(line: float, sample: float, found: Readout) -> str:
    """Counted from 1; with the place in the file too, where a step has moved the pixel."""
    shown, stored = (
        f"line {nearest(down) + 1}  sample {nearest(across) + 1}"
        for down, across in ((line, sample), (found.line, found.sample))
    )
    return shown if shown == stored else f"{shown} (stored {stored})"


def _pixel(image: Image, line: float, sample: float, bands: tuple[int, ...] | None) -> Pixels | None:
    line, sample = nearest(line), nearest(sample)
    return (
        image.pixels((line, sample, 1, 1), bands=bands)
        if 0 <= line < image.shape[1] and 0 <= sample < image.shape[2]
        else None
    )


def _text(image: Image, pixels: Pixels | None) -> str:
    if pixels is None:
        return "outside"
    flags = np.zeros(pixels.stored.size) if pixels.flags is None else pixels.flags.ravel()
    saturated = np.zeros(pixels.stored.size) if pixels.saturated is None else pixels.saturated.ravel()
    texts = []
    for value, flag, is_saturated in zip(pixels.stored.ravel(), flags, saturated, strict=True):
        name = "saturated" if is_saturated else ""
        if flag or np.isnan(value):
            name = image.meaning.special_name(value)
        texts.append(name if name == "no value" else f"{number(value)} ({name})" if name else number(value))
    return ", ".join(texts)


def pixel_text(image: Image, line: float, sample: float, bands: tuple[int, ...] | None) -> str:
    return _text(image, _pixel(image, line, sample, bands))


def _bands_of(result: Result, final: Result, shown: tuple[int, ...]) -> tuple[int, ...] | None:
    """The shown bands where a result has them; else all of a few, or the first of many."""
    count = result.values.shape[0]
    return shown if count == final.values.shape[0] else None if count <= _MOST_BANDS else (0,)


def read_pixel(run: Run, line: float, sample: float, bands: tuple[int, ...]) -> Readout:
    """`line`, `sample` and `bands` are those of the run's final result."""
    path, by_step = run.trace(nearest(line), nearest(sample)), {}
    for step, result, at_line, at_sample in path:
        if result.values.shape[0] == run.final.values.shape[0] or result.spectral_axis is None:
            text = pixel_text(result.image, at_line, at_sample, _bands_of(result, run.final, bands))
            by_step[step] = with_unit(text, result.unit) if text[-1].isdigit() else text
    _, stored, line, sample = path[0]
    own_bands = _bands_of(stored, run.final, bands)
    pixels, meaning = _pixel(stored.image, line, sample, own_bands), stored.image.meaning
    is_raw = stored.unit in ("DN", "") and stored.image.dtype.kind in "iu"
    parts = (
        [f"DN {_text(stored.image, pixels)}" if is_raw else by_step["stored"]] if "stored" in by_step else []
    )
    if len(path) > 1:
        parts.append(f"{run.final.quantity} {by_step[path[-1][0]]}")
    elif (
        meaning.is_scaled
        and pixels
        and np.isfinite(physical := meaning.scale(pixels.values(), own_bands)).any()
    ):
        parts.append(
            with_unit(f"{meaning.quantity} {', '.join(map(number, physical.ravel()))}".strip(), meaning.unit)
        )
    first = float(pixels.values().flat[0]) if pixels else np.nan
    return Readout(by_step, " → ".join(parts), line, sample, None if np.isnan(first) else first)


def describe_place(product: Product, name: str, pixel: Readout) -> list[str]:
    """What else is known of a pixel of the main object."""
    facts = []
    if name == product.primary and product.geometry:
        latitude, longitude = product.locate(pixel.line + 1, pixel.sample + 1)
        facts.append(place(latitude, longitude) if np.isfinite(latitude) else "off the map")
    if name == product.primary and isinstance(product, DescribesPixels):
        facts += product.describe_pixel(pixel.line, pixel.sample, pixel.stored)
    return facts
