"""An observation's archived RDR, matched to the spectra of its EDR."""

from contextlib import suppress
from typing import Any, NamedTuple

import numpy as np

from mertools_gui.base.errors import ProductError, Refusal
from mertools_gui.base.location import Location
from mertools_gui.instruments.minites.instrument import ProcessingLevel
from mertools_gui.instruments.minites.steps.common import SpectrometerProduct
from mertools_gui.model.pipeline import calibrate
from mertools_gui.model.steps.cube_result import CubeResult
from mertools_gui.model.values import Array

_SIGN_FLAGS = ("MISSING_CAL_FLAG", "PHASE_INVERT_FLAG", "INVERTED_SPECTRA_FLAG")


class ArchivedRadiance(NamedTuple):
    radiance: Array  # (channel, line, sample)
    is_flagged: Array  # (line, sample): by any of the team's flags
    has_doubtful_sign: Array


def is_same_observation(first: SpectrometerProduct, second: SpectrometerProduct) -> bool:
    """By the clock in their names, or in their labels, since either may have been edited."""
    named = [each.file_name and each.file_name.sclk for each in (first, second)]
    starts = [each.document.root.number("SPACECRAFT_CLOCK_START_COUNT") for each in (first, second)]
    rovers = {first.setup.rover, second.setup.rover} - {None}
    return len(rovers) <= 1 and any(one is not None and one == other for one, other in (named, starts))


def archived_like(other: Any, result: CubeResult) -> CubeResult | None:
    """An archived product's values, averaged as the result's are; None if they are of other spectra."""
    steps = ["scale", "average_dwells"] if result.has("average_dwells") else ["scale"]
    archived = calibrate(other, steps).as_kind(CubeResult)
    if archived.values.shape != result.values.shape:
        return None
    ours, theirs = result.planes, archived.planes
    if (
        "ICK" in ours
        and "ICK" in theirs
        and (np.abs(ours.physical("ICK") - theirs.physical("ICK")) > 1).mean() > 0.5
    ):
        return None
    return archived


def archived_radiance(rdr: SpectrometerProduct, result: CubeResult) -> ArchivedRadiance | None:
    if (archived := archived_like(rdr, result)) is None:
        return None
    planes = archived.planes

    def flagged(names: tuple[str, ...]) -> Array:
        raised = [planes.physical(name) > 0 for name in names if name in planes]
        return np.any(raised, axis=0) if raised else np.zeros(archived.data.shape[1:], bool)

    return ArchivedRadiance(archived.data, flagged(planes.roles.flags), flagged(_SIGN_FLAGS))


def radiance_for_signs(
    product: SpectrometerProduct, result: CubeResult, chosen: Location | None
) -> Array | None:
    """This observation's archived radiance, NaN where the team doubted it; None if there is none to hand."""
    for path in filter(None, (chosen, product.sibling("RDR"))):
        with suppress(Refusal, ProductError):
            rdr = product.open_other(path)
            is_own = rdr.level is ProcessingLevel.RADIANCE and is_same_observation(product, rdr)
            if is_own and (archived := archived_radiance(rdr, result)):
                return np.where(archived.has_doubtful_sign, np.nan, archived.radiance)
    return None
