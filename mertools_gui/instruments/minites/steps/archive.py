"""This module matches an observation's archived RDR to the spectra of its EDR."""

from contextlib import suppress
from typing import Any, NamedTuple

import numpy as np

from mertools_gui.base.errors import ProductError, Refusal
from mertools_gui.base.location import Location
from mertools_gui.instruments.minites.instrument import ProcessingLevel
from mertools_gui.instruments.minites.quality.flags import flagged
from mertools_gui.instruments.minites.steps.common import SpectrometerProduct
from mertools_gui.model.pipeline import calibrate
from mertools_gui.model.steps.cube_result import CubeResult
from mertools_gui.model.steps.effects import Masking
from mertools_gui.model.values import Array

_SIGN_FLAGS = ("MISSING_CAL_FLAG", "PHASE_INVERT_FLAG", "INVERTED_SPECTRA_FLAG")


class ArchivedRadiance(NamedTuple):
    """An `ArchivedRadiance` holds an RDR's radiance, and which of its spectra the team flagged."""

    radiance: Array  # (channel, line, sample)
    is_flagged: Array  # (line, sample): by any of the team's flags
    has_doubtful_sign: Array


def is_same_observation(first: SpectrometerProduct, second: SpectrometerProduct) -> bool:
    """Return whether two products are from the same rover and start at the same spacecraft clock.

    The clocks may match in their names or in their labels, since either may have been edited.
    """
    name_clocks = [product.file_name and product.file_name.sclk for product in (first, second)]
    label_clocks = [
        product.document.root.number("SPACECRAFT_CLOCK_START_COUNT") for product in (first, second)
    ]
    rovers = {first.settings.rover, second.settings.rover} - {None}
    return len(rovers) <= 1 and any(
        one is not None and one == other for one, other in (name_clocks, label_clocks)
    )


def matching_archived_values(other: Any, result: CubeResult) -> CubeResult | None:
    """Return an archived product's values, averaged as the result's are, or None if the spectra differ.

    If only a few were taken at another time, those are blank.
    """
    steps = ["scale", "average_dwells"] if result.has("average_dwells") else ["scale"]
    archived = calibrate(other, steps).as_kind(CubeResult)
    if archived.values.shape != result.values.shape:
        return None
    if "ICK" not in result.planes or "ICK" not in archived.planes:
        return archived
    gaps = np.abs(result.planes.physical("ICK") - archived.planes.physical("ICK"))
    differs = gaps > 1
    if differs.sum() > np.isfinite(gaps).sum() / 2:
        return None
    if differs.any():
        return archived.then(np.where(differs, np.nan, archived.data), Masking())
    return archived


def archived_radiance(rdr: SpectrometerProduct, result: CubeResult) -> ArchivedRadiance | None:
    """Return an RDR's radiance and flags for the result's spectra, or None if it holds other spectra."""
    if (archived := matching_archived_values(rdr, result)) is None:
        return None
    planes = archived.planes
    shape = archived.data.shape[1:]
    return ArchivedRadiance(
        archived.data, flagged(planes, planes.roles.flags, shape), flagged(planes, _SIGN_FLAGS, shape)
    )


def radiance_for_signs(
    product: SpectrometerProduct, result: CubeResult, chosen: Location | None
) -> Array | None:
    """Return this observation's archived radiance, with NaN where the team doubted its sign.

    The `chosen` RDR is tried first, then the one in the same folder. Return None if neither will do.
    """
    for path in filter(None, (chosen, product.sibling("RDR"))):
        with suppress(Refusal, ProductError):
            rdr = product.open_other(path)
            is_match = rdr.level is ProcessingLevel.RADIANCE and is_same_observation(product, rdr)
            if is_match and (archived := archived_radiance(rdr, result)):
                return np.where(archived.has_doubtful_sign, np.nan, archived.radiance)
    return None
