"""This module runs steps on a product, and reruns only those after a change."""

from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path
from threading import Lock
from typing import Any, NamedTuple

import numpy as np

from mertools_gui.base.errors import ProductError, Refusal
from mertools_gui.base.files.byte_source import current_stamp
from mertools_gui.base.files.source_recording import recording_sources
from mertools_gui.base.formatting import format_count
from mertools_gui.base.location import Link
from mertools_gui.base.progress import stage
from mertools_gui.model import quantity as quantities
from mertools_gui.model.cube import Cube
from mertools_gui.model.image import FrameImage, Image
from mertools_gui.model.product import Product
from mertools_gui.model.quantity import Quantity
from mertools_gui.model.steps.cube_result import CubeResult
from mertools_gui.model.steps.effects import (
    DisplayAdjustment,
    Resampling,
    StepEffect,
)
from mertools_gui.model.steps.image_result import ImageResult
from mertools_gui.model.steps.recipe import Recipe, StepCall, StepLike
from mertools_gui.model.steps.result import AppliedStep, Result
from mertools_gui.model.steps.step import Step


@dataclass(frozen=True)
class StepOutcome:
    """A `StepOutcome` is what became of one step. A refused step leaves the data as it found them."""

    name: str
    result: Result
    refusal: str = ""


class TracedPixel(NamedTuple):
    """A `TracedPixel` is the 0-based position where a pixel lay in the result of one step."""

    step: str
    result: ImageResult
    line: float
    sample: float


@dataclass(frozen=True)
class PipelineRun:
    """A `PipelineRun` holds the stored data and the outcome of each step of a recipe."""

    stored: Result
    outcomes: tuple[StepOutcome, ...] = ()

    @property
    def final(self) -> Result:
        return self.outcomes[-1].result if self.outcomes else self.stored

    def until(self, step: str | None) -> "PipelineRun":
        """Return the run as far as this step, or all of it where there is no such step."""
        names = [outcome.name for outcome in self.outcomes]
        return PipelineRun(self.stored, self.outcomes[: names.index(step) + 1]) if step in names else self

    def before(self, last_only: bool) -> "PipelineRun":
        """Return the run without its last step, or without any.

        A spectrum keeps the step that made it one.
        """
        least = int(bool(self.outcomes) and not isinstance(self.stored, ImageResult))
        count = len(self.outcomes) - 1 if last_only else 0
        return PipelineRun(self.stored, self.outcomes[: max(least, count)])

    def trace(self, line: float, sample: float, band: int = 0) -> list[TracedPixel]:
        """Follow a 0-based position of one band back through each step. The stored values come first."""
        path = []
        for outcome in reversed(self.outcomes):
            if not outcome.refusal:
                result = outcome.result.as_kind(ImageResult)
                path.append(TracedPixel(outcome.name, result, line, sample))
                if result.to_previous:
                    line, sample = result.to_previous(line, sample)
                if isinstance(result.effect, Resampling) and result.effect.band_shifts:
                    down, across = result.effect.band_shifts[band]
                    line += down
                    sample += across
        return [TracedPixel("stored", self.stored.as_kind(ImageResult), line, sample), *reversed(path)]


class Pipeline:
    """A `Pipeline` runs recipes on one object of a product.

    It keeps the results of the last run, so that the next one starts where they first differ.
    """

    def __init__(self, product: Product, name: str | None = None) -> None:
        name = name or product.primary
        if name is None:
            reason = next(iter(product.objects.unreadable.values()), "it has no data objects")
            raise ProductError(product.path, f"has no readable data: {reason}")
        self.product = product
        self.name = name
        self.data = product.data(name)
        self.calibration = product.calibration(name)
        self._lock = Lock()
        self._stored: tuple[int, Result] | None = None
        self._checked_links: set[Link] = set()
        self._cache: list[tuple[object, StepOutcome]] = []

    def run(self, recipe: Recipe, frame: int = 0, skip_refused: bool = False) -> PipelineRun:
        """Run a recipe on a 0-based frame. A refused step raises a ProductError, unless `skip_refused`."""
        with self._lock:
            if self._stored is None or self._stored[0] != frame:
                self._stored = frame, self._start(frame)
                self._cache = []
            stored = self._stored[1]
            result = stored
            for position, call in enumerate(recipe):
                key = self._key(call)
                if position >= len(self._cache) or self._cache[position][0] != key:
                    del self._cache[position:]
                    with stage(position, len(recipe)):
                        self._cache.append((key, self._apply(call, result)))
                outcome = self._cache[position][1]
                if outcome.refusal and not skip_refused:
                    raise ProductError(self.product.path, f"step {call.name} cannot apply: {outcome.refusal}")
                result = outcome.result
            return PipelineRun(stored, tuple(outcome for _, outcome in self._cache[: len(recipe)]))

    def _start(self, frame: int) -> Result:
        """Return the stored data as a result, before any step."""
        data = self.data
        if not isinstance(data, Image):
            # Steps take a table's columns from the product.
            return Result()
        quantity, unit = _stored_quantity(data)
        stored: dict[str, Any] = {
            "values": FrameImage(data, frame) if data.frames > 1 or frame else data,
            "quantity": quantity,
            "unit": unit,
            "band_names": data.band_names,
            "geometry": self.product.geometry_of(self.name),
        }
        if isinstance(data, Cube):
            return CubeResult(**stored, spectral_axis=data.axis, planes=data.planes)
        return ImageResult(**stored)

    def _key(self, call: StepCall) -> object:
        """Return a value that is equal for two calls only if the cached outcome of one serves the other."""
        try:
            values = self.calibration.step(call.name).settle(call.parameters)
        except Refusal:
            return object()
        return call.name, [self._with_version(value) for value in values.values()]

    def _with_version(self, value: Any) -> object:
        """Return a parameter's value with each file paired with its version."""
        if isinstance(value, tuple):
            return [self._with_version(item) for item in value]
        if isinstance(value, Path):
            with suppress(OSError, ValueError):
                return value, value.stat().st_mtime_ns
        if isinstance(value, Link) and value not in self._checked_links:
            # A server is asked once for each opening, and not at every change of a parameter.
            self._checked_links.add(value)
            with suppress(ProductError):
                current_stamp(value)
        return value

    def _apply(self, call: StepCall, result: Result) -> StepOutcome:
        try:
            step = self.calibration.step(call.name)
            values = step.settle(call.parameters)
            if obstacle := step.obstacle(self.product):
                raise Refusal(obstacle)
            if result.has(step.name):
                raise Refusal("it has been applied already")
            new_result = self._with_provenance(step, values, result)
            if (
                isinstance(new_result, ImageResult)
                and new_result.display_of
                and not isinstance(new_result.effect, DisplayAdjustment)
            ):
                # A step after one that is for display must reach the physical values too.
                physical = self._with_provenance(step, values, result.physical).as_kind(ImageResult)
                new_result = replace(new_result, display_of=physical)
        except Refusal as refusal:
            return StepOutcome(call.name, result, str(refusal))
        except ProductError as error:
            # A fault in a file that the user gave to the step is the step's; one in the product is not.
            if error.path is None or error.path in self.product.files:
                raise
            return StepOutcome(call.name, result, str(error))
        return StepOutcome(call.name, new_result)

    def _with_provenance(self, step: Step, values: dict[str, Any], result: Result) -> Result:
        """Apply a step, and record in its result what it was given, did and read."""
        with np.errstate(all="ignore"), recording_sources() as recorded:
            new_result = step.apply(self.product, result, **values)
        used = {
            parameter.name: values[parameter.name]
            for parameter in step.parameters
            if parameter.applies(values) and values[parameter.name] is not None
        }
        remark = "; ".join(filter(None, [new_result.remark, _saturation_remark(new_result)]))
        # The provenance travels alone, so it repeats the step's notes.
        notes = " ".join(new_result.notes[len(result.notes) :])
        applied = AppliedStep(
            step.name, used | dict(new_result.settled), ". ".join(filter(None, [remark, notes]))
        )
        effects = (StepEffect(step.name, new_result.effect),) if new_result.effect else ()
        return replace(
            new_result,
            remark=remark,
            steps=(*result.steps, applied),
            effects=(*result.effects, *effects),
            sources=result.sources | recorded.files,
        )


def _stored_quantity(image: Image) -> tuple[Quantity, str]:
    """Return what an image's stored numbers are, and their unit, before any scaling of its label."""
    value_info = image.value_info
    if value_info.is_scaled:
        return quantities.STORED_CODE, "DN"
    if not value_info.quantity and value_info.unit in ("DN", ""):
        return quantities.STORED_VALUE, value_info.unit
    return value_info.quantity or quantities.STORED_CODE, value_info.unit


def _saturation_remark(result: Result) -> str:
    if (mask := result.saturated) is None:
        return ""
    is_one_mask = mask.strides[0] == 0 or len(mask) == 1
    count = np.count_nonzero(mask[0] if is_one_mask else mask.any(axis=0))
    return f"{format_count(int(count), 'pixel')} saturated" if count else ""


def calibrate(
    product: Product, steps: Recipe | Iterable[StepLike], *, name: str | None = None, frame: int = 0
) -> Result:
    """Apply exactly these steps, in this order, to an object (by default, the product's main one)."""
    return Pipeline(product, name).run(Recipe.of(steps), frame).final
