"""This module finds F_ref, the reference signal for I/F.

F_ref is the DN that a white surface under an overhead Sun gives in 10 ms, at Mars's perihelion.
"""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from datetime import UTC, datetime
from itertools import chain
from math import cos, radians
from typing import NamedTuple

import numpy as np

from mertools_gui.base.errors import ProductError, Refusal
from mertools_gui.base.files.folders import folder_listing
from mertools_gui.base.files.source_recording import record_file, without_recording
from mertools_gui.base.location import Location
from mertools_gui.base.progress import checkpoint
from mertools_gui.formats.registry import find_source
from mertools_gui.instruments.mmm.acquisition import Acquisition, read_acquisition
from mertools_gui.instruments.mmm.names import decode_mmm_name
from mertools_gui.model.label import Block

_PERIHELION_KM = 2.07e8
_KM_PER_AU = 149_597_870.7
_J2000 = datetime(2000, 1, 1, 12, tzinfo=UTC)
_MAX_LABELS = 400
_TOLERANCE = 0.02  # real labels of sols years apart agree to 0.05%
# Derived from archived labels, since the team's own document is not public.
_DERIVED_F_REF: dict[tuple[str, int | None], tuple[float, ...]] = {
    ("ML", 0): (9342.0, 10087.0, 10810.0),
    ("MR", 0): (5978.0, 6456.0, 6923.0),
    ("MR", 5): (103.6,),
    ("MR", 6): (67.0,),
}


class FRef(NamedTuple):
    """An `FRef` holds F_ref in DN, as one value or one for each colour, and where it came from."""

    values: Sequence[float]
    source: str
    doubt: str = ""  # a note


def relative_irradiance(seconds: float) -> float:
    """Return the sunlight at Mars as a fraction of that at perihelion, `seconds` after J2000.

    The Sun's distance is that of Allison and McEwen (2000).
    """
    anomaly = radians(19.3871 + 0.52402073 * seconds / 86400)
    distance = 1.52368 * (1.00436 - 0.09309 * cos(anomaly) - 0.004336 * cos(2 * anomaly))
    return (_PERIHELION_KM / (distance * _KM_PER_AU)) ** 2


def clock_seconds(root: Block) -> float | None:
    """Return a label's start time in seconds since J2000, to which the rover's clock is near enough."""
    if clock := root.number("SPACECRAFT_CLOCK_START_COUNT"):
        return clock
    with suppress(ValueError):
        return (datetime.fromisoformat(root.text("START_TIME")).replace(tzinfo=UTC) - _J2000).total_seconds()
    return None


def _f_ref_from_label(path: Location, acquisition: Acquisition) -> tuple[float, ...] | None:
    """Return the F_ref that an RDR's scaling implies, or None if its label cannot serve this image."""
    with without_recording():
        root = find_source(path).root
    reference = read_acquisition(None, None, root, decode_mmm_name(path.name), None)
    processing = root.block("PROCESSING_PARMS")
    factors = [factor for factor in processing.numbers("RADIANCE_SCALING_FACTOR") if factor and factor > 0]
    is_confirmed = processing.text("RADIOMETRIC_CORRECTION_TYPE").upper() != "MMMRAD"
    is_alike = (reference.camera, reference.filter) == (acquisition.camera, acquisition.filter)
    if not (is_alike and is_confirmed and len(factors) in (1, 3) and reference.exposure_ms):
        return None
    seconds = clock_seconds(root)
    if not seconds:
        return None
    record_file(path)
    factors = factors[:1] if len(set(factors)) == 1 else factors
    return tuple(10 / (factor * reference.exposure_ms * relative_irradiance(seconds)) for factor in factors)


def _rdr_labels_beside(path: Location, acquisition: Acquisition) -> Iterator[Location]:
    """Yield the labels of this camera's 16-bit RDRs in the folder, the product's own first.

    Those of 8-bit products may repeat a factor, but not all do so rightly.
    """
    camera_code = acquisition.camera.code if acquisition.camera else None
    names = []
    for lower, name in folder_listing(path.parent).items():
        decoded = decode_mmm_name(name) if lower.endswith(".lbl") else None
        if decoded and decoded.camera == camera_code and decoded.processing in ("DRXX", "DRLX"):
            names.append(name)
    ranked = sorted(names, key=lambda name: (name[:22].upper() != path.name[:22].upper(), name))
    yield from (path.parent / name for name in ranked[:_MAX_LABELS])


def _f_refs(labels: Iterable[Location], acquisition: Acquisition, how: str) -> Iterator[FRef]:
    """Yield the F_ref of each of these labels that is of this camera and filter."""
    for label in labels:
        checkpoint()
        with suppress(ProductError):
            if values := _f_ref_from_label(label, acquisition):
                yield FRef(values, f"{label.name} ({how})")


def _tested(found: FRef, witness: FRef | None) -> FRef:
    """Return an F_ref with a note if another source contradicts it, or if there is none."""
    if witness is None:
        return found._replace(doubt=f"F_ref rests on {found.source} alone; nothing confirms it.")
    apart = float(np.abs(np.divide(found.values, witness.values) - 1).max())
    if apart <= _TOLERANCE:
        return found
    return found._replace(
        doubt=f"F_ref from {found.source} differs by {apart:.0%} from that of {witness.source}, "
        "so I/F may be off by as much."
    )


def find_f_ref(path: Location, acquisition: Acquisition, chosen: Sequence[Location]) -> FRef:
    """Return F_ref from the chosen labels, or else those beside the product, or else the built-in table.

    A label of another camera or filter is passed over. A label's value is tested against the table's, or
    else against the next label's.
    """
    camera_code = acquisition.camera.code if acquisition.camera else ""
    tabled = _DERIVED_F_REF.get((camera_code, acquisition.filter))
    table = FRef(tabled, "MER Tools' table") if tabled else None
    beside = (label for label in _rdr_labels_beside(path, acquisition) if label not in chosen)
    labelled = chain(_f_refs(chosen, acquisition, "chosen"), _f_refs(beside, acquisition, "found beside it"))
    if found := next(labelled, None):
        return _tested(found, table or next(labelled, None))
    if table:
        reason = ", as no chosen label gives it for this camera and filter" if chosen else ""
        return table._replace(source=table.source + reason)
    raise Refusal(
        "F_ref is not known for this camera and filter; choose a 16-bit RDR's label of the same, or give it"
    )
