"""This step converts to I/F on the archive's own scale, or to R*."""

from collections.abc import Sequence
from math import radians, sin
from typing import Any

from mertools_gui.base.errors import Refusal
from mertools_gui.base.location import Location
from mertools_gui.instruments.common.position_facts import sun_position
from mertools_gui.instruments.mmm.steps.common import (
    COLOURS,
    EXPOSURE,
    CameraProduct,
    is_mosaic,
    require_exposure,
    require_linear_values,
)
from mertools_gui.instruments.mmm.steps.radiance import RADIANCE, scale_colours, scale_rdr
from mertools_gui.instruments.mmm.steps.solar_reference import (
    FRef,
    clock_seconds,
    find_f_ref,
    relative_irradiance,
)
from mertools_gui.model import quantity as quantities
from mertools_gui.model.steps.image_result import ImageResult
from mertools_gui.model.steps.parameter import Parameter, ParameterKind
from mertools_gui.model.steps.result import ResultChanges
from mertools_gui.model.steps.step import Step

_MIN_SUN_ELEVATION = 5.0  # degrees
_F_REF_MS = 10  # the exposure that F_ref is given for


def i_over_f(
    product: Any,
    result: ImageResult,
    f_ref: Sequence[float] | None,
    references: Sequence[Location] | None,
    exposure: float | None,
    r_star: bool,
) -> ImageResult:
    """Convert DN to I/F, or with `r_star` to I/F divided by the sine of the Sun's elevation.

    An RDR takes its label's scaling. An EDR is divided by `f_ref` (DN in 10 ms), scaled to its `exposure`
    (ms) and to the Sun's distance.
    """
    if result.has("radiance"):
        raise Refusal("it needs the values in DN; switch radiance off")
    if result.has("color"):
        raise Refusal("it needs the values in DN; put it before color")
    sine = 1.0
    ending = ""
    if r_star:
        sun = sun_position(product.document.root)
        if sun is None or sun[1] < _MIN_SUN_ELEVATION:
            raise Refusal(f"R* needs a label that puts the Sun at least {_MIN_SUN_ELEVATION:g}° up")
        sine = sin(radians(sun[1]))
        ending = f"; ÷ the sine of the Sun's elevation, {sun[1]:.1f}°, as for level ground"
    quantity = quantities.R_STAR if r_star else quantities.I_OVER_F
    if product.acquisition.is_rdr:
        return scale_rdr(product, result, quantity, sine, ending)
    require_linear_values(product, result)
    seconds = clock_seconds(product.document.root) or (product.mini_header and product.mini_header.sclk)
    if not seconds:
        raise Refusal("the product gives no time, on which the Sun's distance depends")
    f_ref, source, doubt = _choose_f_ref(product, result, f_ref, references)
    exposure = require_exposure(product.acquisition, exposure)
    factors = [_F_REF_MS / exposure / (value * relative_irradiance(seconds) * sine) for value in f_ref]
    done = [f"{step} {'applied' if result.has(step) else 'not applied'}" for step in ("dark", "flat")]
    remark = f"F_ref {', '.join(f'{value:.5g}' for value in f_ref)} DN, from {source}; {', '.join(done)}"
    found = {"exposure": exposure, "f_ref": tuple(f_ref)}
    changes = ResultChanges(quantity=quantity, unit="", found=found, notes=[doubt] if doubt else [])
    return scale_colours(product, result, factors, remark + ending, changes)


def _choose_f_ref(
    product: CameraProduct,
    result: ImageResult,
    f_ref: Sequence[float] | None,
    references: Sequence[Location] | None,
) -> FRef:
    """Return F_ref in DN for the result's bands or Bayer colours, and where it came from."""
    acquisition = product.acquisition
    found = FRef(f_ref, "you") if f_ref else find_f_ref(product.path, acquisition, references or ())
    f_ref = found.values
    if len(f_ref) == 3 and result.values.shape[0] == 1 and not is_mosaic(product, result):
        if acquisition.passed_colour == "all" and len(set(f_ref)) > 1:
            raise Refusal("the image mixes the three colours in one band, so no F_ref applies")
        band = COLOURS.index(acquisition.passed_colour) if acquisition.passed_colour in COLOURS else 0
        f_ref = [f_ref[band]]
    return found._replace(values=f_ref)


def _obstacle(product: CameraProduct) -> str | None:
    return RADIANCE.obstacle(product)


I_OVER_F = Step(
    "i_over_f",
    "I/F",
    "Divide by what a white surface would give in the same sunlight, as the archive does.",
    i_over_f,
    (
        Parameter(
            "f_ref",
            ParameterKind.NUMBERS,
            "One, or three for red, green and blue; by default it is looked up.",
            unit="DN",
            minimum=1e-6,
        ),
        Parameter(
            "references",
            ParameterKind.FILES,
            "Labels of 16-bit RDRs, of which that of this camera and filter is used.",
            remembered=True,
        ),
        EXPOSURE,
        Parameter(
            "r_star", ParameterKind.SWITCH, "Give R*: divide by the sine of the Sun's elevation too.", False
        ),
    ),
    _obstacle,
    needs=("decompand",),
)
