"""This module holds what the camera steps share: facts about a product, and checks on their input."""

from collections.abc import Callable
from dataclasses import dataclass
from math import prod
from typing import Protocol

from mertools_gui.base.errors import Refusal
from mertools_gui.base.location import Location
from mertools_gui.instruments.mmm.acquisition import Acquisition
from mertools_gui.instruments.mmm.cameras import SENSOR_WHITE
from mertools_gui.model.label import LabelDocument
from mertools_gui.model.product import DataObjects
from mertools_gui.model.steps.effects import (
    Effect,
    Resampling,
    StepEffect,
)
from mertools_gui.model.steps.image_result import ImageResult
from mertools_gui.model.steps.parameter import Parameter, ParameterKind
from mertools_gui.model.steps.step import AlreadyDone

# Offsets within the 2 × 2 Bayer cell, on the sensor, and the band that each position belongs to.
BAYER = {"red": (0, 0), "green 1": (0, 1), "green 2": (1, 0), "blue": (1, 1)}
BAYER_BANDS = (0, 1, 1, 2)
COLOURS = ("red", "green", "blue")
EXPOSURE = Parameter(
    "exposure", ParameterKind.NUMBER, "By default, the product's own exposure.", unit="ms", minimum=1e-3
)


@dataclass(frozen=True)
class CameraState:
    """A `CameraState` holds what the camera steps know beyond the effects that each declares."""

    white_dn: float | None = None  # the brightest value that the sensor can give, before any gain


def effects_on_dn(result: ImageResult) -> list[StepEffect]:
    """Return the effects of the steps since the values were the sensor's own DN."""
    return [effect for effect in result.effects if effect.step != "decompand"]


def first_step_that(result: ImageResult, has_effect: Callable[[Effect], bool]) -> str:
    """Return the name of the first step on the sensor's DN whose effect passes a test, or ""."""
    return next((step for step, effect in effects_on_dn(result) if has_effect(effect)), "")


def one_dn(result: ImageResult) -> float:
    """Return what one DN has become in the result's unit, in the band with the largest gain."""
    return prod(effect.factor for _, effect in effects_on_dn(result))


def white_level(product: "CameraProduct", result: ImageResult) -> float:
    """Return the value of the brightest pixel that the sensor can give, in the result's unit."""
    acquisition = product.acquisition
    stored_white = 255 if acquisition.is_companded or acquisition.is_contrast_enhanced else SENSOR_WHITE
    return (result.state_as(CameraState).white_dn or stored_white) * one_dn(result)


class CameraProduct(Protocol):
    """A `CameraProduct` is what the camera steps need of a product."""

    path: Location
    acquisition: Acquisition
    document: LabelDocument
    objects: DataObjects


def bayer_offsets(acquisition: Acquisition) -> list[tuple[int, int]]:
    """Return the 0-based (line, sample) at which red, the two greens and blue first occur in the image."""
    return [
        ((row + acquisition.origin[0]) % 2, (column + acquisition.origin[1]) % 2)
        for row, column in BAYER.values()
    ]


def is_mosaic(product: CameraProduct, result: ImageResult) -> bool:
    """Return whether the result's pixels are still in the Bayer pattern."""
    return product.acquisition.is_mosaic and not result.has("demosaic")


def range_map_obstacle(product: CameraProduct) -> str | None:
    """Return why a step on light cannot apply to a range map, or None for any other product."""
    if product.acquisition.is_range_map:
        return "a range map's values are positions in a focus stack, not light"
    return None


def rdr_obstacle(product: CameraProduct, what: str, is_done: bool = True) -> str | None:
    """Return why a step that works on raw values cannot apply to this product, or None if it can.

    `what` continues the words "this RDR", and `is_done` says that the RDR has had the step.
    """
    if product.acquisition.is_rdr:
        obstacle = f"this RDR {what}; open the EDR to calibrate it yourself"
        return AlreadyDone(obstacle) if is_done else obstacle
    return range_map_obstacle(product)


def require_linear_values(product: CameraProduct, result: ImageResult) -> None:
    """Raise `Refusal` unless the values are in proportion to the light."""
    if product.acquisition.is_companded and not result.has("decompand"):
        raise Refusal("the values are still companded; put decompand before it")
    if step := first_step_that(result, lambda effect: not effect.is_linear):
        raise Refusal(f"the values are no longer in proportion to the light; put it before {step}")


def require_sensor_grid(result: ImageResult) -> None:
    """Raise `Refusal` if an earlier step has resampled the pixels."""
    if step := first_step_that(result, lambda effect: isinstance(effect, Resampling)):
        raise Refusal(f"the pixels are no longer those of the sensor; put it before {step}")


def require_exposure(acquisition: Acquisition, given: float | None) -> float:
    """Return the given exposure or else the product's, in ms. Raise `Refusal` if there is neither."""
    if exposure := given or acquisition.exposure_ms:
        return exposure
    raise Refusal("the product does not give its exposure; give one, or put its label beside it")
