"""This module picks the frames that go with one, for a stack, a stereo pair or a panorama, and says why."""

from collections import Counter
from collections.abc import Iterable, Sequence
from functools import cached_property
from math import degrees, inf

from mertools_gui.analysis.numerics.likeness import Verdict
from mertools_gui.base.errors import ProductError
from mertools_gui.base.location import Link, Location
from mertools_gui.base.notes import TruncationNote
from mertools_gui.base.progress import checkpoint
from mertools_gui.catalog.describe import keyword_values
from mertools_gui.catalog.entry import Entry
from mertools_gui.catalog.observations import find_entry_and_neighbours
from mertools_gui.combine.scene import (
    Evidence,
    angle_between,
    compare_pointing,
    compare_positions,
    wavelength_of,
)
from mertools_gui.combine.stack.scene_check import StackFrame, compare_frames
from mertools_gui.instruments.opening import open_product
from mertools_gui.model.identity import Eye, Filter
from mertools_gui.model.members import FrameChoice, Member
from mertools_gui.model.product import Product

# The eyes of one pointing look this near each other, in radians, their toe-in and parallax included.
_MOST_BETWEEN_EYES = 0.2
# Without camera models, this many frames of each filter are compared by their pixels, the nearest in time.
_MOST_COMPARED = 3
_CUT_SHORT = "it is cut short"
_REMEDY = "choose frames in the Files panel"


class _Candidate:
    """A `_Candidate` is a readable frame of the sequence, whose pixels are read only if they are needed."""

    def __init__(self, entry: Entry, path: Location, product: Product, visit: int, index: int) -> None:
        self.entry = entry
        self.path = path
        self.product = product
        self.visit = visit  # goes up whenever a filter is repeated
        self.index = index  # in order of time

    @cached_property
    def frame(self) -> StackFrame:
        return StackFrame.of(self.product)

    @property
    def wavelength(self) -> float | None:
        return wavelength_of(self.product)

    @property
    def is_cut_short(self) -> bool:
        return any(isinstance(note, TruncationNote) for note in self.product.notes)

    def nearness(self, other: "_Candidate") -> tuple[bool, bool, int]:
        """Return a key that puts `other`'s round of filters first: its whole frames, the nearest in time."""
        return self.visit != other.visit, self.is_cut_short, abs(self.index - other.index)

    def passed_over(self, reason: str) -> Member:
        return Member(self.path, self.entry.filter, reason, is_taken=False)


def _series(entry: Entry) -> tuple[object, ...]:
    """Return a key that a sequence's frames of one camera and kind share, in either eye and any filter."""
    identity = entry.identity
    # An instrument that is not known by name is listed by its label's own id.
    instrument = identity.instrument or entry.instrument
    return instrument, entry.sol, entry.sequence, identity.product_type, identity.is_thumbnail


def same_sequence(selected: Entry, entries: Iterable[Entry]) -> list[Entry]:
    """Return an entry and the others of its sequence, camera and kind, in order of time."""
    run = [
        entry
        for entry in entries
        if entry == selected or (selected.sequence and _series(entry) == _series(selected))
    ]
    return sorted(run, key=lambda entry: (entry.time, entry.name))


def _as_given(entry: Entry, given: Location) -> Location:
    """Return where an entry lies, with the query if it is the file that the user gave by a link."""
    if isinstance(given, Link):
        origin = given.origin or given
        if entry.folder_location == origin.parent and origin.name in entry.files:
            return origin
    return entry.location


def _visits(run: Sequence[Entry]) -> list[int]:
    """Number each frame's round of filters. Without camera models, a repeat is the only sign of a move."""
    numbers = []
    visit = 0
    times: dict[Filter | None, str] = {}
    for entry in run:
        # Two versions of one exposure are no repeat.
        if entry.identity.filter in times and not (entry.time and times[entry.identity.filter] == entry.time):
            visit += 1
            times = {}
        times[entry.identity.filter] = entry.time
        numbers.append(visit)
    return numbers


def _open_sequence(
    path: Location, listed: Sequence[Entry]
) -> tuple[_Candidate, list[_Candidate], list[Member]]:
    """Return a file as a candidate, the rest of its sequence by nearness, and what cannot be read."""
    selected, entries = find_entry_and_neighbours(path, listed)
    run = same_sequence(selected, entries)
    visits = _visits(run)
    at = run.index(selected)
    own = _Candidate(selected, _as_given(selected, path), open_product(path), visits[at], at)
    others = []
    unreadable = []
    for index, entry in enumerate(run):
        checkpoint()
        if entry == selected:
            continue
        try:
            if entry.problem:
                raise ProductError(entry.location, entry.problem)
            product = open_product(entry.location)
            others.append(_Candidate(entry, entry.location, product, visits[index], index))
        except ProductError as error:
            unreadable.append(Member(entry.location, entry.filter, error.cause, is_taken=False))
    return own, sorted(others, key=lambda other: other.nearness(own)), unreadable


def _other_eye(own: _Candidate, others: Sequence[_Candidate]) -> tuple[list[_Candidate], list[Member]]:
    """Return the other eye's frames of the pointing nearest a frame's, and those that were passed over."""
    angles = {}
    passed_over = []
    for other in others:
        if other.entry.identity.eye is own.entry.identity.eye:
            continue
        position = compare_positions(own.product, other.product)
        angle = angle_between(own.product, other.product)
        if position.verdict is Verdict.DIFFERS:
            passed_over.append(other.passed_over(position.grounds))
        elif angle is None:
            passed_over.append(other.passed_over("two eyes can be joined only by their camera models"))
        else:
            angles[other] = angle
    nearest = min(angles, key=angles.__getitem__, default=None)
    taken = []
    for other, angle in angles.items():
        assert nearest
        is_elsewhere = compare_pointing(nearest.product, other.product).verdict is Verdict.DIFFERS
        if is_elsewhere or angle > _MOST_BETWEEN_EYES:
            passed_over.append(other.passed_over(f"it points {degrees(angle):.3g}° away"))
        else:
            taken.append(other)
    return taken, passed_over


def find_stereo_pair(path: Location, listed: Sequence[Entry]) -> FrameChoice:
    """Pick the left and the right frame of a file's stereo pair.

    Of the other eye's frames of that pointing, the nearest in wavelength looks most alike.
    """
    own, others, unreadable = _open_sequence(path, listed)
    partners, passed_over = _other_eye(own, others)
    if not partners:
        why = f" ({passed_over[0]})" if passed_over else ""
        raise ProductError(path, f"has no frame from the other eye beside it{why}; {_REMEDY}")

    def gap(other: _Candidate) -> float:
        return abs(other.wavelength - own.wavelength) if other.wavelength and own.wavelength else inf

    partner, *rest = sorted(partners, key=gap)
    for other in rest:
        is_farther = gap(other) > gap(partner)
        reason = f"it is farther in {'wavelength' if is_farther else 'time'}"
        passed_over.append(other.passed_over(_CUT_SHORT if other.is_cut_short and not is_farther else reason))
    pair = own.path, partner.path
    measure = "time" if gap(partner) == inf else "wavelength"
    return FrameChoice(
        pair if own.entry.identity.eye is Eye.LEFT else pair[::-1],
        f"Found from {path.name}: the other eye's frame of its pointing that is nearest in {measure}.",
        (*passed_over, *unreadable),
    )


def find_filter_sequence(path: Location, listed: Sequence[Entry]) -> FrameChoice:
    """Pick one frame of each filter, from both eyes, of a file's sequence and pointing."""
    own, others, unreadable = _open_sequence(path, listed)
    own_filter = own.entry.identity.filter
    if own.wavelength is None or own_filter is None:
        raise ProductError(path, "is not a Mastcam or Pancam image through a known filter")
    others = [other for other in others if other.wavelength]
    other_eye, passed_over = _other_eye(own, others)
    taken = {own_filter: own}
    compared = Counter[Filter]()
    for other in [*(each for each in others if each.entry.identity.eye is own_filter.eye), *other_eye]:
        checkpoint()
        camera_filter = other.entry.identity.filter
        assert camera_filter
        compared[camera_filter] += 1
        is_wanted = camera_filter not in taken and compared[camera_filter] <= _MOST_COMPARED
        objection = "" if other in other_eye else _objection(own, other, reads_pixels=is_wanted)
        if camera_filter in taken and not objection:
            objection = f"{taken[camera_filter].path.name} gives {camera_filter.name}"
            if other.is_cut_short:
                objection = f"{_CUT_SHORT}, and {objection}"
        if objection:
            passed_over.append(other.passed_over(objection))
        else:
            taken[camera_filter] = other
    if len(taken) < 2:
        raise ProductError(path, f"has no other filter of its sequence and pointing beside it; {_REMEDY}")
    return FrameChoice(
        tuple(taken[camera_filter].path for camera_filter in sorted(taken)),
        f"Found from {path.name}: one frame of each filter of its sequence and pointing.",
        (*passed_over, *unreadable),
    )


def _objection(own: _Candidate, other: _Candidate, reads_pixels: bool) -> str:
    """Return why a frame of the same eye is not of this pointing, or "" if it may be taken."""
    evidence = compare_pointing(own.product, other.product)
    if evidence.verdict is Verdict.UNDECIDED and reads_pixels:
        try:
            scene = compare_frames(own.frame, other.frame)
        except ProductError as error:
            return error.cause
        evidence = Evidence(scene.verdict, scene.grounds)
    if evidence.verdict is Verdict.UNDECIDED and other.visit != own.visit:
        return "it is of another round of the filters, so the mast may have moved"
    return evidence.grounds if evidence.verdict is Verdict.DIFFERS else ""


def _position(entry: Entry) -> tuple[str, ...]:
    """Return a local frame's site and drive as its label writes them, without opening the product."""
    if isinstance(entry.location, Link):
        return ()
    (counters,) = keyword_values(entry, ["ROVER_MOTION_COUNTER"])
    return tuple(counter.strip("() ") for counter in counters.split(",")[:2])


def find_panorama_frames(path: Location, listed: Sequence[Entry]) -> FrameChoice:
    """Pick the frames of a file's sequence, eye, filter and position; or else the longest run nearby."""
    selected, entries = find_entry_and_neighbours(path, listed)
    runs: dict[object, list[Entry]] = {}
    for entry in entries:
        if entry.sequence and not entry.problem:
            runs.setdefault((_series(entry), entry.identity.filter), []).append(entry)
    run = runs.get((_series(selected), selected.identity.filter), [])
    basis = f"Found from {path.name}: the frames of its sequence, eye, filter and rover position."
    warning = ""
    if len(run) < 2:
        run = max((each for each in runs.values() if each[0].identity.eye), key=len, default=[])
        if len(run) < 2:
            raise ProductError(path, f"has no other frame of its sequence beside it; {_REMEDY}")
        selected = run[0]
        basis = warning = (
            f"{path.name} is alone in its sequence, so this panorama is of the longest one beside it: "
            f"{selected.instrument} {selected.sequence}."
        )
    position = _position(selected)
    elsewhere = {entry for entry in run if _position(entry) != position}
    passed_over = (
        Member(entry.location, entry.filter, "it is from another rover position", is_taken=False)
        for entry in run
        if entry in elsewhere
    )
    paths = tuple(_as_given(entry, path) for entry in run if entry not in elsewhere)
    return FrameChoice(paths, basis, tuple(passed_over), warning)
