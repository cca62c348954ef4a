"""This step applies colour balance and display gamma."""

from collections.abc import Sequence
from threading import Lock
from weakref import WeakKeyDictionary

import numpy as np

from mertools_gui.base.errors import ProductError, Refusal
from mertools_gui.base.parallel import map_on_cores
from mertools_gui.instruments.mmm.acquisition import Acquisition
from mertools_gui.instruments.mmm.steps.common import (
    CameraProduct,
    is_mosaic,
    range_map_obstacle,
    white_level,
)
from mertools_gui.model import quantity as quantities
from mertools_gui.model.identity import Instrument
from mertools_gui.model.image import ArrayImage, Image, MappedImage, Pixels, ReadRequest
from mertools_gui.model.quantity import Quantity, QuantityKind
from mertools_gui.model.steps.effects import (
    DisplayAdjustment,
)
from mertools_gui.model.steps.image_result import ImageResult
from mertools_gui.model.steps.parameter import Parameter, ParameterKind
from mertools_gui.model.steps.result import ResultChanges
from mertools_gui.model.steps.step import AlreadyDone, Step
from mertools_gui.model.values import Array, ValueInfo, as_float

# Second-hand figures: the specification does not publish the team's own.
PRESETS = {
    "mastcam": (1.2, 1.0, 1.26),
    "mastcam_white": (1.0, 1.16, 1.86),
    "mahli": (1.16, 1.0, 1.05),
    "none": (1.0, 1.0, 1.0),
}
_STRIP_LINES = 32
# Kept for as long as the earlier step's result is, so that a change of gain costs one multiplication.
_gamma_cache: WeakKeyDictionary[ImageResult, tuple[float, Array]] = WeakKeyDictionary()


def color(
    product: CameraProduct,
    result: ImageResult,
    preset: str,
    gains: Sequence[float] | None,
    patch: Sequence[int] | None,
    gamma: float,
) -> ImageResult:
    """Multiply red, green and blue by gains, and apply a display gamma.

    The gains are `gains` if given, or else those that make `patch` grey, or else the preset's.
    """
    if result.values.shape[0] != 3:
        if is_mosaic(product, result) and product.acquisition.passed_colour == "all":
            raise Refusal("the image is still a Bayer pattern; put demosaic before it")
        raise Refusal("it needs red, green and blue bands, which this image does not have")
    is_picked = gains is None and patch is not None
    if gains is not None:
        source = "as given" if patch is None else "found earlier from a patch"
    elif patch is not None:
        gains = _white_balance(result, patch)
        source = "which make the patch grey"
    else:
        # I/F has the camera's own colours divided out already.
        camera_preset = "none" if result.has("i_over_f") else _camera_preset(product.acquisition)
        if preset == "camera":
            preset = camera_preset
        gains = PRESETS[preset]
        source = f"preset {preset}"
    # white × (gain × value / white)^(1/γ), with the gain taken outside the slow power.
    factors = (np.array(gains) ** (1 / gamma)).astype(np.float32)[:, None, None]
    remark = f"gains {', '.join(f'{gain:.3g}' for gain in gains)}, {source}"
    changes = ResultChanges(
        found={"gains": tuple(gains)}, settled={"gains": tuple(gains)} if is_picked else {}
    )
    encoded = result.image
    if gamma != 1:
        encoded = _GammaImage(result, gamma, white_level(product, result))
        remark += f"; gamma {gamma:g}"
        changes |= ResultChanges(quantity=quantities.DISPLAY_VALUE, unit="")
    elif set(gains) != {1}:
        changes["quantity"] = Quantity(f"{result.quantity}, colour-balanced", QuantityKind.DISPLAY)
    value_info = ValueInfo(changes.get("quantity", result.quantity), changes.get("unit", result.unit))
    image = MappedImage(encoded, lambda values, bands: values * factors[list(bands)], value_info)
    return result.then(image, DisplayAdjustment(tuple(gains), gamma), remark, **changes)


class _GammaImage(Image):
    """This image applies a gamma to a result at the first read, so that a panorama's frame is spared it."""

    def __init__(self, result: ImageResult, gamma: float, white: float) -> None:
        dtype = as_float(np.empty(0, result.image.dtype)).dtype
        super().__init__(result.image.shape, dtype, band_names=result.band_names)
        self._make = lambda: ArrayImage(_apply_gamma(result, gamma, white), saturated=result.saturated)
        self._image: ArrayImage | None = None
        self._lock = Lock()

    def _computed(self) -> ArrayImage:
        with self._lock:
            self._image = self._image or self._make()
            return self._image

    def _read(self, request: ReadRequest) -> Array:
        return self._computed()._read(request)

    def _saturated(self, request: ReadRequest, stored: Array) -> Array | None:
        return self._computed()._saturated(request, stored)

    def sample(self, count: int, frame: int = 0, bands: Sequence[int] | None = None) -> Pixels:
        return self._computed().sample(count, frame, bands)


def _apply_gamma(result: ImageResult, gamma: float, white: float) -> Array:
    """Return white × (value / white)^(1/γ) for each value, keeping the last array made for each result."""

    def encode(values: Array) -> Array:
        # Through exp and log, which numpy runs faster than a power.
        values = np.clip(values / np.float32(white), 0, np.inf)
        with np.errstate(divide="ignore"):
            np.log(values, out=values)
        values *= np.float32(1 / gamma)
        return np.exp(values, out=values) * np.float32(white)

    if (cached := _gamma_cache.get(result)) is None or cached[0] != gamma:
        source = result.data
        encoded = np.empty_like(source)
        strips = [np.s_[:, top : top + _STRIP_LINES] for top in range(0, source.shape[1], _STRIP_LINES)]
        map_on_cores(lambda strip: np.copyto(encoded[strip], encode(source[strip])), strips)
        _gamma_cache[result] = cached = gamma, encoded
    return cached[1]


def _camera_preset(acquisition: Acquisition) -> str:
    if acquisition.camera is None or acquisition.camera.instrument is Instrument.MARDI:
        return "none"
    return "mastcam" if acquisition.camera.is_mastcam else "mahli"


def _white_balance(result: ImageResult, patch: Sequence[int]) -> tuple[float, ...]:
    """Return the red, green and blue gains that make a patch's unsaturated pixels grey, with green's at 1."""
    try:
        pixels = result.image.pixels(patch)
    except ProductError:
        raise Refusal("the patch does not lie inside the image; pick another") from None
    values = pixels.values()
    if pixels.saturated is not None:
        values = np.where(pixels.saturated, np.nan, values)
    valid = values[:, np.isfinite(values).all(axis=0)]
    if pixels.saturated is not None and pixels.saturated.any() and not valid.size:
        raise Refusal("the patch is saturated; pick a darker one")
    means = valid.mean(axis=1, dtype=float) if valid.size else np.zeros(3)
    if not (means > 0).all():
        raise Refusal("the patch has no light in some band; pick a brighter one")
    return tuple((means[1] / means).tolist())


def _obstacle(product: CameraProduct) -> str | None:
    if "C" in product.acquisition.processing:
        return AlreadyDone("this RDR is already colour corrected; open the DRXX product or the EDR")
    return range_map_obstacle(product)


COLOR = Step(
    "color",
    "Colour",
    "Balance red, green and blue, and brighten the shadows for display.",
    color,
    (
        Parameter(
            "preset",
            ParameterKind.CHOICE,
            "Published gains; camera picks those of this camera.",
            "camera",
            choices=("camera", *PRESETS),
            replaces=("gains", "patch"),
        ),
        Parameter(
            "gains",
            ParameterKind.NUMBERS,
            "Your own multipliers, instead of the preset's.",
            minimum=0,
            maximum=100,
            parts=("red", "green", "blue"),
            replaces=("patch",),
        ),
        Parameter(
            "patch",
            ParameterKind.REGION,
            "An area to make grey, 0-based, instead of the preset.",
            minimum=0,
            replaces=("gains",),
        ),
        Parameter(
            "gamma",
            ParameterKind.NUMBER,
            "1 keeps the values linear; 2.2 suits a screen.",
            1.0,
            minimum=0.1,
            maximum=10,
        ),
    ),
    _obstacle,
)
