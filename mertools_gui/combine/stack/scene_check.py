"""This module tests that the frames of a stack show one scene, by their labels and by their pixels."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from math import hypot
from typing import NamedTuple

from mertools_gui.analysis.numerics.likeness import Likeness, Verdict, compare_pictures
from mertools_gui.base.errors import ProductError, Refusal
from mertools_gui.base.progress import checkpoint
from mertools_gui.combine.scene import MOST_SHIFT, Evidence, compare_pointing
from mertools_gui.combine.stack.aligning import crop_band, shared_area
from mertools_gui.model.capabilities import FilterBand, HasFilters
from mertools_gui.model.product import Product


@dataclass(frozen=True, eq=False)
class StackFrame:
    """A `StackFrame` is a product with the bands that it gives: one, or three colours."""

    product: Product
    bands: list[FilterBand]

    @classmethod
    def of(cls, product: Product) -> "StackFrame":
        bands = product.filter_bands() if isinstance(product, HasFilters) else []
        if not bands:
            raise ProductError(product.path, "is not a Mastcam or Pancam image through a known filter")
        return cls(product, [replace(band, view_geometry=product.view_geometry) for band in bands])

    @property
    def band(self) -> FilterBand:
        """Return the band that stands for the frame, which of three colours is the green."""
        return self.bands[len(self.bands) // 2]

    @property
    def filter_name(self) -> str:
        return self.band.filter._replace(colour=None).name


class SceneEvidence(NamedTuple):
    """`SceneEvidence` holds what the labels and the pictures of two frames of one eye say."""

    labels: Evidence
    pictures: Evidence

    @property
    def verdict(self) -> Verdict:
        """Return the labels' verdict, or else the pictures'. Light can change where the aim has not."""
        is_open = self.labels.verdict is Verdict.UNDECIDED
        return self.pictures.verdict if is_open else self.labels.verdict

    @property
    def grounds(self) -> str:
        if self.labels.verdict is Verdict.DIFFERS:
            return self.labels.grounds
        return f"{self.labels.grounds}; {self.pictures.grounds}"


def compare_frames(first: StackFrame, second: StackFrame) -> SceneEvidence:
    """Compare two frames of one eye and size of pixel."""
    return SceneEvidence(_compare_labels(first, second), _describe_likeness(_likeness(first, second)))


def _compare_labels(first: StackFrame, second: StackFrame) -> Evidence:
    if first.band.is_linearised != second.band.is_linearised:
        return Evidence(Verdict.DIFFERS, "one is linearised and the other is not, so their pixels differ")
    return compare_pointing(first.product, second.product)


def _likeness(first: StackFrame, second: StackFrame) -> Likeness:
    try:
        area = shared_area([first.band, second.band])
    except Refusal:
        return Likeness()
    return compare_pictures(*(crop_band(frame.band, *area).values for frame in (first, second)))


def _describe_likeness(likeness: Likeness) -> Evidence:
    if likeness.verdict is Verdict.UNDECIDED:
        return Evidence(Verdict.UNDECIDED, "the pictures have too little detail in common to compare")
    if likeness.verdict is Verdict.DIFFERS:
        return Evidence(
            Verdict.DIFFERS, f"the pictures do not match (correlation {likeness.correlation:.2f})"
        )
    if (shift := hypot(*likeness.shift)) > MOST_SHIFT:
        return Evidence(Verdict.DIFFERS, f"the pictures lie {shift:.0f} pixels apart")
    return Evidence(Verdict.AGREES, f"the pictures match (correlation {likeness.correlation:.2f})")


def check_scene(frames: Sequence[StackFrame], refuses: bool) -> tuple[dict[StackFrame, str], list[str]]:
    """Return the evidence for each frame of one eye, as a phrase, and notes on what is doubtful.

    Frames that show different scenes raise ProductError if `refuses`, and otherwise get a note.
    """
    ordered = sorted(frames, key=lambda frame: frame.band.wavelength)
    reasons = {}
    notes = []
    for index, frame in enumerate(ordered[1:], 1):
        checkpoint()
        other, evidence = _best_witness(frame, ordered[:index])
        pair = f"{other.filter_name} and {frame.filter_name}"
        if evidence.verdict is Verdict.DIFFERS and refuses:
            raise ProductError(
                frame.product.path,
                f"does not show the same scene as {other.product.path.name}: {evidence.grounds}. "
                "Stack the frames of one pointing",
            )
        if evidence.verdict is Verdict.DIFFERS:
            notes.append(f"{pair} do not show one scene: {evidence.grounds}.")
        elif evidence.verdict is Verdict.UNDECIDED:
            notes.append(f"Nothing confirms that {pair} show one scene: {evidence.grounds}.")
        elif evidence.pictures.verdict is Verdict.DIFFERS:
            notes.append(f"{pair} have one pointing by their labels, but {evidence.pictures.grounds}.")
        reasons[frame] = f"with {other.filter_name}: {evidence.grounds}"
        reasons.setdefault(other, f"with {frame.filter_name}: {evidence.grounds}")
    return reasons, notes


def _best_witness(frame: StackFrame, earlier: Sequence[StackFrame]) -> tuple[StackFrame, SceneEvidence]:
    """Return the earlier frame that tells most of this one, and what it tells.

    That is any whose label differs, or else the nearest in wavelength whose picture can be compared.
    """
    for other in earlier:
        if _compare_labels(other, frame).verdict is Verdict.DIFFERS:
            return other, compare_frames(other, frame)
    compared = []
    for other in reversed(earlier):
        compared.append((other, compare_frames(other, frame)))
        if compared[-1][1].pictures.verdict is not Verdict.UNDECIDED:
            return compared[-1]
    return compared[0]
