"""This module tests an energy scale against those of other EDRs of the same rover."""

from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

import numpy as np

from mertools_gui.base.errors import ProductError, Refusal
from mertools_gui.base.location import Location
from mertools_gui.instruments.apxs.fitting.energy_scale import (
    Scale,
    describe_scale,
    find_energy_scale,
    is_air,
    is_same_scale,
)
from mertools_gui.instruments.apxs.fitting.evidence import Evidence, Verdict
from mertools_gui.instruments.apxs.measurements import Measurement, acquisition_order
from mertools_gui.instruments.apxs.screening import flag_measurements
from mertools_gui.instruments.apxs.steps.state import CountingProduct
from mertools_gui.instruments.common.mer_names import decode_mer_name

_MOST_NEIGHBOURS = 2


class OtherScale(NamedTuple):
    """An `OtherScale` is the scale that another EDR has by its own lines, or the reason why it has none."""

    path: Location
    scale: Scale | None
    reason: str = ""

    def weigh(self, scale: Scale) -> Evidence:
        """Return what this says of a scale."""
        if self.scale is None:
            return Evidence(self.path.name, Verdict.SILENT, self.reason)
        verdict = Verdict.AGREES if is_same_scale(scale, self.scale) else Verdict.DISAGREES
        return Evidence(self.path.name, verdict, describe_scale(self.scale))


def edrs_beside(product: CountingProduct) -> list[Location]:
    """Return the same rover's EDRs in the product's folder that are nearest in time, going by their names.

    A server's folder is not listed, since that is neither quick nor asked for.
    """
    own = product.file_name
    if own is None or not isinstance(product.path, Path):
        return []
    by_stem: dict[str, tuple[int, Path]] = {}
    with suppress(OSError):
        for path in sorted(product.path.parent.glob(f"{product.path.name[0]}[Aa]*[Ee][Dd][Rr]*")):
            name = decode_mer_name(path.name)
            if name and name.sclk != own.sclk and path.suffix.upper() in (".DAT", ".LBL"):
                by_stem[path.stem.upper()] = abs(name.sclk - own.sclk), path
    return [path for _, path in sorted(by_stem.values())[:_MOST_NEIGHBOURS]]


def scales_of(
    product: CountingProduct, paths: Sequence[Location], shared: Sequence[Measurement], are_named: bool
) -> list[OtherScale]:
    """Return each file's own scale, from its measurements that are not among `shared`.

    A file that cannot serve is refused if the user named it, and otherwise only listed.
    """
    scales = []
    for path in dict.fromkeys(paths):
        try:
            measurements, placement = product.measurements_of(path)
            if placement.rover is None or placement.rover != product.placement.rover:
                raise Refusal(f"{path.name} is not known to be from the same rover")
        except (ProductError, Refusal) as error:
            if are_named:
                raise
            scales.append(OtherScale(path, None, str(error)))
        else:
            scales.append(_own_scale(path, measurements, shared))
    return scales


def _own_scale(path: Location, measurements: list[Measurement], shared: Sequence[Measurement]) -> OtherScale:
    ordered = [measurements[index] for index in acquisition_order(measurements)]
    # A copy of a measurement that made the scale is no test of it.
    fresh = [m for m in ordered if not any(m.is_contained_in(s) or s.is_contained_in(m) for s in shared)]
    spectra = [measurement.spectra["xray"].counts for measurement in fresh]
    sound = [
        counts for counts, flag in zip(spectra, flag_measurements(fresh, spectra), strict=True) if not flag
    ]
    if not sound:
        return OtherScale(path, None, "it has no sound measurement of its own")
    try:
        fit = find_energy_scale(np.sum(sound, axis=0)).fit
    except Refusal:
        return OtherScale(path, None, "its own lines fix no scale")
    if is_air(fit):
        return OtherScale(path, None, "it is of air, whose scale holds only at argon")
    return OtherScale(path, fit.scale)
