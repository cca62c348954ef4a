"""This module gives a camera frame's calibrated values at any reduction, for a larger product."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cached_property
from itertools import count
from math import ceil, floor, hypot, log2
from threading import BoundedSemaphore, Lock
from typing import Any

import numpy as np

from mertools_gui.analysis.numerics.resampling import INSIDE, add_border, downsample_by_two, empty_bordered
from mertools_gui.base.cache import ByteCache, without_caching
from mertools_gui.base.errors import ProductError, Refusal
from mertools_gui.base.location import Location
from mertools_gui.base.memory import trim_heap
from mertools_gui.base.notes import Notes
from mertools_gui.base.parallel import CORES
from mertools_gui.base.spill_file import SpillFile
from mertools_gui.instruments.common.filter_wheel import filter_keyword
from mertools_gui.instruments.mmm.steps.chain import STEPS as CAMERA_STEPS
from mertools_gui.model import quantity as quantities
from mertools_gui.model.capabilities import HasOutlines
from mertools_gui.model.geometry.camera import CameraModel
from mertools_gui.model.image import Image
from mertools_gui.model.pipeline import Pipeline, PipelineRun
from mertools_gui.model.product import Product
from mertools_gui.model.quantity import Quantity, QuantityKind
from mertools_gui.model.steps.effects import DisplayAdjustment, Resampling
from mertools_gui.model.steps.image_result import ImageResult
from mertools_gui.model.steps.label_steps import SCALE
from mertools_gui.model.steps.recipe import Recipe
from mertools_gui.model.values import Array

# A reduction of at most this many pixels is kept for good.
_SMALL_PIXELS = 2**13
_EDGE = 2
_MIN_SIZE_TO_TRIM = 256
# Calibrating a frame takes about five times the memory of its values.
_reading = BoundedSemaphore(min(CORES, 4))
_reads = count(1)
_READS_BETWEEN_TRIMS = 6
_MILLISECONDS = {"S": 1000.0, "SEC": 1000.0}


@dataclass(frozen=True)
class FrameCalibration:
    """A `FrameCalibration` says what a frame's values are, and how its recipe would show them."""

    bands: int
    quantity: Quantity
    unit: str
    gains: tuple[float, ...]
    gamma: float
    steps: tuple[str, ...]
    notes: tuple[str, ...]
    sources: frozenset[Location]


def exposure_ms(product: Product) -> float | None:
    """Return the exposure in milliseconds, or None if the label does not give it."""
    state = product.document.terms.block("INSTRUMENT_STATE_PARMS")
    exposure = state.number("EXPOSURE_DURATION")
    return exposure and exposure * _MILLISECONDS.get(state.unit("EXPOSURE_DURATION").upper(), 1.0)


def check_frame_recipe(recipe: Recipe, product: Product) -> None:
    """Refuse a step that no camera has, or a wrong parameter. Steps that only some frames lack are noted."""
    offered = {step.name: step for step in (*CAMERA_STEPS, SCALE, *product.calibration("IMAGE").steps)}
    for name, parameters in recipe:
        try:
            if name in offered:
                offered[name].settle(parameters)
            elif name != "orient":
                raise Refusal(f"no camera has such a step; their steps are: {', '.join(offered)}")
        except Refusal as refusal:
            raise ProductError(product.path, f"step {name} cannot apply: {refusal}") from None


class SkippedSteps:
    """`SkippedSteps` notes each step of a recipe that some frame went without, once for each reason."""

    def __init__(self, notes: Notes) -> None:
        self.notes = notes
        self._seen: set[tuple[str, str]] = set()

    def add(self, step: str, reason: str, frame_name: str) -> None:
        if (step, reason) not in self._seen:
            self._seen.add((step, reason))
            self.notes.add(f"The step {step} was not applied to {frame_name} or any frame like it: {reason}.")


class CameraFrame:
    """A `CameraFrame` is one picture with a camera model, calibrated on demand and cached as a pyramid."""

    def __init__(
        self,
        product: Product,
        cache: ByteCache,
        skipped: SkippedSteps,
        recipe: Recipe | None = None,
        spill_file: SpillFile | None = None,
    ) -> None:
        """Wrap a product's IMAGE. With no recipe, it goes through the steps that first show it."""
        has_image = "IMAGE" in (*product.objects, *product.objects.unreadable)
        image = product.objects["IMAGE"] if has_image else None
        if product.camera is None or product.view_geometry is None or not isinstance(image, Image):
            raise ProductError(product.path, "is not a picture with a camera model")
        if min(image.shape[1:]) < 8 or image.shape[0] not in (1, 3):
            raise ProductError(product.path, "is too small, or is neither grey nor in colour")
        self.product = product
        self.view_geometry = product.view_geometry
        self.camera: CameraModel = product.camera
        self.shape = image.shape[1:]
        root = product.document.terms
        # Frames of one kind look alike.
        self.kind = (
            root.text("INSTRUMENT_ID"),
            filter_keyword(root, "FILTER_NUMBER"),
            image.shape,
            image.value_info.quantity,
        )
        self.small_level = image.level_within(_SMALL_PIXELS)
        self.skipped = skipped
        self._recipe = recipe
        self._cache = cache
        self._key = object()
        self._kept: dict[int, Array] = {}
        self._spill_file = spill_file
        self._detail: Callable[[], bytes] | None = None  # level 1 in grey
        self._calibration: FrameCalibration | None = None
        self._lock = Lock()

    @cached_property
    def reach(self) -> float:
        """Return the angle from the camera's axis, in radians, beyond which the frame sees nothing."""
        return min(0.7 * hypot(*self.shape) * self.camera.pixel_angle + self._off_axis, np.pi)

    @property
    def _off_axis(self) -> float:
        """Return the angle in radians from the camera's axis to the frame's middle, as a sub-frame has."""
        camera = self.camera
        principal = camera.vertical @ camera.axis, camera.horizontal @ camera.axis
        offsets = (centre - size / 2 for centre, size in zip(principal, self.shape, strict=True))
        return hypot(*offsets) * camera.pixel_angle

    @property
    def is_read(self) -> bool:
        return self._calibration is not None

    @property
    def calibration(self) -> FrameCalibration:
        if self._calibration is None:
            self.values(self.small_level)
        assert self._calibration
        return self._calibration

    def level_for(self, pixel_angle: float) -> int:
        """Return the coarsest level that is still about as fine as pixels of this many radians."""
        level = floor(log2(pixel_angle / self.camera.pixel_angle) + 0.3)
        return min(max(level, 0), floor(log2(min(self.shape))) - 2)

    def values(self, level: int) -> Array:
        """Return the means of 2ⁿ pixels each way, as a bordered (band, line, sample) array.

        If there is one band more than `calibration.bands`, it is above 0 where the frame is saturated.
        """
        if (values := self._find(level)) is None:
            with self._lock:
                values = self._find(level)
                if values is None:
                    with _reading, without_caching():
                        values = self._read(level)
                    if next(_reads) % _READS_BETWEEN_TRIMS == 0:
                        trim_heap()
        return values

    def grey(self, level: int) -> Array:
        """Return one bordered grey band, for matching.

        With a spill file, only level 0 may need the frame decoded again.
        """
        bands = self.calibration.bands
        if level and self._detail and self._find(level) is None:
            detail = np.frombuffer(self._detail(), np.uint8).reshape(1, *(size // 2 for size in self.shape))
            values = np.where(detail, detail, np.float32(np.nan))
            for _ in range(level - 1):
                values = downsample_by_two(values)
            return add_border(values)
        return self.values(level)[:bands].mean(axis=0, keepdims=True)

    def _find(self, level: int) -> Array | None:
        return self._kept.get(level) if level >= self.small_level else self._cache.get((self._key, level))

    def _read(self, wanted: int) -> Array:
        """Calibrate the frame, cache its pyramid, and return the wanted level."""
        values, calibration = self._calibrated()
        for level in range(max(floor(log2(min(self.shape))) - 1, self.small_level + 1)):
            if level:
                values = add_border(downsample_by_two(values[INSIDE]))
            if level == 1 and self._spill_file and not self._detail:
                self._detail = self._spill_file.put(
                    _as_bytes(values[INSIDE][: calibration.bands].mean(axis=0)).tobytes()
                )
            if level >= self.small_level:
                self._kept[level] = values
            # The finest levels of many frames would push each other out of the cache.
            elif level >= min(wanted, self.small_level - 1) or self._cache.size < self._cache.capacity / 3:
                self._cache.put((self._key, level), values, values.nbytes)
            if level == wanted:
                wanted_values = values
        self._calibration = calibration
        return wanted_values

    def _calibrated(self) -> tuple[Array, FrameCalibration]:
        """Return the bordered physical values at full resolution, and what they are."""
        recipe = self._recipe
        pipeline = Pipeline(self.product, "IMAGE")
        calls = dict(pipeline.calibration.preferred if recipe is None else recipe)
        final = self._run_on_stored_grid(pipeline, calls).final.as_kind(ImageResult)
        result = final.physical
        image = result.image
        pixels = image.pixels()
        bands = len(pixels.stored)
        is_marked = pixels.saturated is not None and bool(pixels.saturated.any())
        whole = empty_bordered(bands + is_marked, *self.shape)
        values = whole[INSIDE][:bands]
        values[...] = image.value_info.scale(pixels.values())
        if is_marked:
            whole[INSIDE][bands] = np.any(pixels.saturated, axis=0)
        quantity = image.value_info.quantity or result.quantity
        unit = image.value_info.unit
        if result.quantity.kind is QuantityKind.COUNTS and (exposure := exposure_ms(self.product)):
            values *= np.float32(1000 / exposure)
            quantity = quantities.SIGNAL_RATE
            unit = "DN/s"
        display = next(
            (effect for _, effect in final.effects if isinstance(effect, DisplayAdjustment)),
            DisplayAdjustment(),
        )
        steps = tuple(step.name for step in result.steps)
        calibration = FrameCalibration(
            bands, quantity, unit, display.gains, display.gamma, steps, result.notes, result.sources
        )
        self._blank_edges(values)
        return whole, calibration

    def _run_on_stored_grid(self, pipeline: Pipeline, calls: dict[str, Mapping[str, Any]]) -> PipelineRun:
        """Run the steps that can apply and leave the pixels in place, and note the others."""
        run = pipeline.run(Recipe.of(calls.items()), skip_refused=True)
        applied = [outcome for outcome in run.outcomes if not outcome.refusal]
        moving = next((step.name for step in applied if isinstance(step.result.effect, Resampling)), None)
        if moving:
            reason = "it moves pixels, and these are resampled by their camera model in any case"
            self.skipped.add(moving, reason, self.product.name)
            return self._run_on_stored_grid(pipeline, {name: calls[name] for name in calls if name != moving})
        for outcome in run.outcomes:
            if outcome.refusal:
                self.skipped.add(outcome.name, outcome.refusal, self.product.name)
        return run

    def _blank_edges(self, values: Array) -> None:
        """Set the edges and masked columns to NaN, in place.

        A detector's outermost pixels are often bright or dark, and its masked columns see nothing.
        """
        edge = _EDGE if min(self.shape) >= _MIN_SIZE_TO_TRIM else 0
        for view in (values, values.swapaxes(1, 2)):
            view[:, :edge] = view[:, view.shape[1] - edge :] = np.nan
        if not isinstance(self.product, HasOutlines):
            return
        for part in self.product.outlines():
            if part.is_blind:
                first = floor(part.sample) - edge
                last = ceil(part.sample + part.width) + edge
                values[:, :, max(first, 0) : max(last, 0)] = np.nan


def _as_bytes(grey: Array) -> Array:
    """Scale grey values to bytes from 1 to 255, with 0 for no value."""
    known = grey[::7, ::7][np.isfinite(grey[::7, ::7])]
    low, high = np.percentile(known, [0.1, 99.9]).tolist() if known.size else (0, 1)
    return np.nan_to_num(((grey - low) * (254 / (high - low or 1)) + 1.5).clip(1, 255)).astype(np.uint8)


def to_level(places: Array, level: int) -> Array:
    """Convert 1-based positions at full resolution to positions in a level's bordered values."""
    return (places - 0.5) / (1 << level) + 0.5
