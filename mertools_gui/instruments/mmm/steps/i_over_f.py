"""I/F on the archive's own scale, and R*."""

from collections.abc import Sequence
from dataclasses import replace
from math import radians, sin
from typing import Any

import numpy as np

from mertools_gui.base.errors import Refusal
from mertools_gui.base.location import Location
from mertools_gui.instruments.common.place_facts import sun_of
from mertools_gui.instruments.mmm.steps.common import (
    COLOURS,
    EXPOSURE,
    CameraProduct,
    is_mosaic,
    need_linear_values,
    state_of,
)
from mertools_gui.instruments.mmm.steps.radiance import RADIANCE, radiance
from mertools_gui.instruments.mmm.steps.solar_reference import find_f_ref, seconds_in, sunlight
from mertools_gui.model.steps.parameter import Kind, Parameter
from mertools_gui.model.steps.result import Result
from mertools_gui.model.steps.step import Step

_LOWEST_SUN = 5.0  # degrees
I_OVER_F_NAME = "I/F"


def i_over_f(
    product: Any,
    result: Result,
    f_ref: Sequence[float] | None,
    references: Sequence[Location] | None,
    exposure: float | None,
    r_star: bool,
) -> Result:
    if result.has("radiance") or result.has("color"):
        raise Refusal("it needs the values in DN; switch radiance off, and put it before color")
    made = (
        radiance(product, result, None, None)
        if product.acquisition.is_rdr
        else _scaled(product, result, f_ref, references, exposure)
    )
    if not r_star:
        return made
    if (sun := sun_of(product.document.root)) is None or sun[1] < _LOWEST_SUN:
        raise Refusal(f"R* needs a label that puts the Sun at least {_LOWEST_SUN:g}° up")
    factor, state = 1 / sin(radians(sun[1])), state_of(made)
    return made.mapped(
        lambda values, bands: values * np.float32(factor),
        f"{made.remark}; ÷ the sine of the Sun's elevation, {sun[1]:.1f}°, as for level ground",
        quantity="R*",
        found=made.found,
        state=replace(state, white=state.white and state.white * factor, one_dn=state.one_dn * factor),
    )


def _scaled(
    product: Any,
    result: Result,
    f_ref: Sequence[float] | None,
    references: Sequence[Location] | None,
    exposure: float | None,
) -> Result:
    taken = product.acquisition
    need_linear_values(product, result)
    if not (
        seconds := seconds_in(product.document.root) or (product.mini_header and product.mini_header.sclk)
    ):
        raise Refusal("the product gives no time, on which the Sun's distance depends")
    f_ref, source = (f_ref, "you") if f_ref else find_f_ref(product.path, taken, references or ())
    if len(f_ref) == 3 and result.values.shape[0] == 1 and not is_mosaic(product, result):
        if taken.passed_colour == "all" and len(set(f_ref)) > 1:
            raise Refusal("the image mixes the three colours in one band, so no F_ref applies")
        f_ref = [f_ref[COLOURS.index(taken.passed_colour) if taken.passed_colour in COLOURS else 0]]
    # A second is a hundred of F_ref's 10 ms.
    made = radiance(product, result, [1 / (100 * each * sunlight(seconds)) for each in f_ref], exposure)
    done = [f"{step} {'applied' if result.has(step) else 'not applied'}" for step in ("dark", "flat")]
    remark = f"F_ref {', '.join(f'{each:.5g}' for each in f_ref)} DN, from {source}; {', '.join(done)}"
    return made.mapped(
        lambda values, bands: values,
        remark,
        quantity=I_OVER_F_NAME,
        found={**made.found, "f_ref": tuple(f_ref)},
    )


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
            Kind.NUMBERS,
            "One, or three for red, green and blue; by default it is looked up.",
            unit="DN",
            minimum=1e-6,
        ),
        Parameter(
            "references",
            Kind.FILES,
            "Labels of 16-bit RDRs, of which that of this camera and filter is used.",
            remembered=True,
        ),
        EXPOSURE,
        Parameter("r_star", Kind.SWITCH, "Give R*: divide by the sine of the Sun's elevation too.", False),
    ),
    _obstacle,
    needs=("decompand",),
)
