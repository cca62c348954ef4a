"""What the camera steps share: the facts that they need of a product, and the checks on their input."""

from dataclasses import dataclass, replace
from typing import Any, Protocol

from mertools_gui.base.errors import Refusal
from mertools_gui.base.location import Location
from mertools_gui.instruments.mmm.acquisition import Acquisition
from mertools_gui.model.label import LabelDocument
from mertools_gui.model.product import Objects
from mertools_gui.model.steps.parameter import Kind, Parameter
from mertools_gui.model.steps.result import Result
from mertools_gui.model.steps.step import AlreadyDone

# Offsets within the 2 × 2 Bayer cell, on the sensor, and the band that each position belongs to.
BAYER = {"red": (0, 0), "green 1": (0, 1), "green 2": (1, 0), "blue": (1, 1)}
BAYER_BANDS = (0, 1, 1, 2)
COLOURS = ("red", "green", "blue")
EXPOSURE = Parameter(
    "exposure", Kind.NUMBER, "By default, the product's own exposure.", unit="ms", minimum=1e-3
)


@dataclass(frozen=True)
class CameraState:
    """What the steps so far have done to the values. A name is that of the step that did it."""

    white: float | None = None  # the value of the brightest pixel that the sensor can give
    gamma: float = 1.0
    one_dn: float = 1.0  # in the present unit; of the band with the largest factor
    moved_by: str = ""
    interpolated_by: str = ""
    uneven_by: str = ""  # the pixels of one band no longer share a factor
    level_spoiled_by: str = ""  # a constant dark level is no longer a constant


def state_of(result: Result) -> CameraState:
    return result.state_as(CameraState)


def state_with(result: Result, **changes: Any) -> CameraState:
    return replace(state_of(result), **changes)


class CameraProduct(Protocol):
    path: Location
    acquisition: Acquisition
    document: LabelDocument
    objects: Objects


def bayer_offsets(taken: Acquisition) -> list[tuple[int, int]]:
    """Where red, the two greens and blue first occur in the stored pixels."""
    return [((row + taken.origin[0]) % 2, (column + taken.origin[1]) % 2) for row, column in BAYER.values()]


def is_mosaic(product: CameraProduct, result: Result) -> bool:
    return product.acquisition.is_mosaic and not result.has("demosaic")


def not_a_picture(product: CameraProduct) -> str | None:
    return (
        "a range map's values are positions in a focus stack, not light"
        if product.acquisition.is_range_map
        else None
    )


def done_in_rdr(product: CameraProduct, what: str, is_done: bool = True) -> str | None:
    """Why a step that works on raw values cannot apply to this product."""
    if product.acquisition.is_rdr:
        obstacle = f"this RDR {what}; open the EDR to calibrate it yourself"
        return AlreadyDone(obstacle) if is_done else obstacle
    return not_a_picture(product)


def need_linear_values(product: CameraProduct, result: Result) -> None:
    if product.acquisition.is_companded and not result.has("decompand"):
        raise Refusal("the values are still companded; put decompand before it")
    if state_of(result).gamma != 1:
        raise Refusal("the values have a display gamma; put it before color")


def need_sensor_grid(result: Result) -> None:
    if moved_by := state_of(result).moved_by:
        raise Refusal(f"the pixels are no longer those of the sensor; put it before {moved_by}")


def need_exposure(taken: Acquisition, given: float | None) -> float:
    """The exposure in milliseconds."""
    if exposure := given or taken.exposure_ms:
        return exposure
    raise Refusal("the product does not give its exposure; give one, or put its label beside it")
