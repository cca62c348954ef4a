"""This module holds the one rule that tests a map of any format against its label's bounds."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from math import cos, hypot, radians, tau
from typing import NamedTuple

from mertools_gui.base.choice import Choice
from mertools_gui.base.formatting import format_length
from mertools_gui.model.geometry.map import EQUIRECTANGULAR, SINUSOIDAL, MapGeometry
from mertools_gui.model.geometry.map_bounds import AGREEMENT, NEAR_PIXELS, Bounds, BoundsGauge, Fit, MapFit

ASSUMED_CENTRE = "The label gives no central longitude, so 0° was assumed"


class MapVerdict(Choice):
    """A `MapVerdict` says what a label's bounds make of its projection."""

    CONFIRMED = "Confirmed"
    CORRECTED = "Corrected"  # the projection, as the label gives it, was changed to meet them
    CONTRADICTED = "Contradicted"
    NO_EVIDENCE = "No evidence"  # they are absent, or too loose to tell


class MapReading(NamedTuple):
    """A `MapReading` is one way to read a label's projection, as a north-up grid of the image's shape."""

    geometry: MapGeometry
    departure: str = ""  # how it differs from the usual reading, in words that can follow "with"
    is_correction: bool = False  # the label is wrong if this is right, so it needs bounds that it meets


@dataclass(frozen=True)
class MapCheck:
    """A `MapCheck` is the outcome of testing a map, or an archived panorama, against its label's bounds."""

    verdict: MapVerdict
    message: str  # whole sentences
    needs_note: bool = False  # positions were changed, or may be wrong
    bounds: Bounds | None = None
    alternative: MapReading | None = None  # what a user who doubts the choice may take instead


class _Trial(NamedTuple):
    reading: MapReading
    fit: MapFit
    moved: float = 0.0  # pixels, onto the bounds


def check_map(
    readings: Sequence[MapReading], bounds: Bounds | None, *, may_move: bool = True, slack: float = 0
) -> tuple[MapGeometry, MapCheck]:
    """Return the reading that best fits the bounds, and the outcome. The likeliest reading comes first.

    With `may_move`, an image that misses bounds of its own size is put onto them. That is wrong for a
    format whose own software goes by the corner alone. `slack` is the pixels by which an archive's bounds
    are known to stray.
    """
    if bounds is None:
        message = f"The label has no bounds to test its map by{_with(readings[0], '; it was read')}."
        check = _with_rivals(MapCheck(MapVerdict.NO_EVIDENCE, message), readings[0], readings)
        return readings[0].geometry, _with_assumed_centre(check, readings[0].geometry)
    bounds, trials = _likeliest_order(readings, bounds, may_move, slack)
    best = _best(trials, bounds)
    check = replace(_outcome(best), bounds=bounds)
    if bounds.is_swapped and bounds.may_be_reversed:
        message = (
            f"The label's west and east bounds are the wrong way round, and were swapped. {check.message}"
        )
        check = MapCheck(MapVerdict.CORRECTED, message, needs_note=True, bounds=bounds)
    if check.verdict in (MapVerdict.CORRECTED, MapVerdict.CONTRADICTED):
        plain = next((reading for reading in readings if not reading.is_correction), best.reading)
        if plain.geometry != best.reading.geometry:
            check = replace(check, alternative=plain)
    else:
        rivals = [trial.reading for trial in trials if _fits_as_well(trial.fit, best.fit)]
        check = _with_rivals(check, best.reading, rivals)
    closest = min(trials, key=lambda trial: trial.fit.cost)
    if check.verdict is MapVerdict.CONTRADICTED and closest.fit.worst <= Fit.INSIDE and not closest.moved:
        check = _with_unconfirmed(check, best.reading, closest)
    return _on_its_turn(best), _with_assumed_centre(check, best.reading.geometry)


def _likeliest_order(
    readings: Sequence[MapReading], bounds: Bounds, may_move: bool, slack: float
) -> tuple[Bounds, list[_Trial]]:
    """Return the bounds with west and east as the label most likely means them, and the trials on those."""
    by_order = {order: _trials(readings, order, may_move, slack) for order in bounds.orders()}
    bounds = min(by_order, key=lambda order: _best(by_order[order], order).fit.cost)
    if bounds.may_be_reversed and _best(by_order[bounds], bounds).fit.samples.fit > Fit.SHIFTED:
        # No convention writes them so, and it takes all four edges to show the mistake.
        swapped = bounds.swapped()
        trials = _trials(readings, swapped, may_move=False, slack=slack)
        if _best(trials, swapped).fit.worst <= Fit.ENVELOPE:
            return swapped, trials
    return bounds, by_order[bounds]


def _trials(readings: Sequence[MapReading], bounds: Bounds, may_move: bool, slack: float) -> list[_Trial]:
    """Fit each reading to the bounds, and try a move for each projection and scale that none fits on."""
    by_grid: dict[tuple[float, ...], tuple[BoundsGauge, list[_Trial]]] = {}
    trials: list[_Trial] = []
    for reading in readings:
        grid = reading.geometry
        key = grid.equatorial_radius, grid.center_latitude, grid.scale
        if key not in by_grid:
            by_grid[key] = BoundsGauge(grid, bounds, slack), []
        gauge, on_grid = by_grid[key]
        trial = _Trial(reading, gauge.fit(grid))
        if trial.fit.cost == (0, 0, False):
            return [*trials, trial]
        trials.append(trial)
        on_grid.append(trial)
    for gauge, on_grid in by_grid.values():
        reading, fit, _ = min(on_grid, key=lambda trial: trial.fit.cost)
        if may_move and fit.worst >= Fit.SPILLS and (move := gauge.moved(reading.geometry)):
            geometry, fit = move
            trials.append(
                _Trial(reading._replace(geometry=geometry), fit, _separation(reading.geometry, geometry))
            )
    return trials


def _best(trials: list[_Trial], bounds: Bounds) -> _Trial:
    """Return the best fit of the likeliest reading and those that the bounds support."""
    supported = (trial for trial in trials if _is_supported(trial, trials[0].reading.geometry, bounds))
    return min((trials[0], *supported), key=lambda trial: trial.fit.cost)


def _is_supported(trial: _Trial, likeliest: MapGeometry, bounds: Bounds) -> bool:
    """Return whether a reading meets the bounds on each axis along which it moves the map.

    Room within them is no evidence. Nor is one edge, if it may be the other edge's bound.
    """
    grid = trial.reading.geometry
    meets_lines = trial.fit.lines.fit <= Fit.ONE_EDGE
    meets_samples = trial.fit.samples.fit <= (Fit.MOVED if bounds.may_be_reversed else Fit.ONE_EDGE)
    if trial.reading.is_correction:
        return meets_lines and meets_samples
    keeps_lines = abs(grid.top - likeliest.top) <= NEAR_PIXELS * grid.scale
    keeps_samples = abs(grid.left - likeliest.left) <= NEAR_PIXELS * grid.scale
    return (meets_lines or keeps_lines) and (meets_samples or keeps_samples)


def _fits_as_well(rival: MapFit, best: MapFit) -> bool:
    """Return whether the bounds fail to rule a rival out. One edge alone cannot tell half a pixel."""
    limits = (Fit.ONE_EDGE if axis.fit is Fit.ONE_EDGE_EXACT else axis.fit for axis in best.axes)
    return all(axis.fit <= limit for axis, limit in zip(rival.axes, limits, strict=True))


def _outcome(trial: _Trial) -> MapCheck:
    reading, fit, _ = trial
    how = _with(reading, ",")
    if faults := [axis.misfit for axis in fit.axes if axis.fit is Fit.SHIFTED or axis.fit >= Fit.SPILLS]:
        distance = _describe_distance(max(faults), reading.geometry)
        message = f"The map reaches {distance} beyond its label's bounds{how}; one of the two is wrong."
        return MapCheck(MapVerdict.CONTRADICTED, message, needs_note=True)
    if trial.moved:
        message = (
            f"The label's corner lies {_describe_distance(trial.moved, reading.geometry)} from its "
            f"bounds{how}. The bounds have the image's size, so they were used."
        )
        return MapCheck(MapVerdict.CORRECTED, message, needs_note=True)
    if reading.is_correction and fit.worst <= Fit.ONE_EDGE:
        message = f"The map meets its label's bounds only{_with(reading)}, so it was read that way."
        return MapCheck(MapVerdict.CORRECTED, message, needs_note=True)
    if fit.worst is Fit.EXACT:
        return MapCheck(MapVerdict.CONFIRMED, f"The map meets its label's bounds{how}.")
    if fit.worst <= Fit.ENVELOPE:
        distance = _describe_distance(max(axis.misfit for axis in fit.axes), reading.geometry)
        return MapCheck(MapVerdict.CONFIRMED, f"The map meets its label's bounds to within {distance}{how}.")
    loose = [name for name, axis in zip(("lines", "samples"), fit.axes, strict=True) if axis.fit > Fit.MOVED]
    message = (
        f"The label's bounds hold the image but do not span its {' and '.join(loose)}, so they cannot "
        f"confirm the map{_with(reading, '; it was read')}."
    )
    return MapCheck(MapVerdict.NO_EVIDENCE, message)


def _with(reading: MapReading, lead: str = "") -> str:
    return f"{lead} with {reading.departure}" if reading.departure else ""


def _describe_distance(pixels: float, grid: MapGeometry) -> str:
    return f"{pixels:,.1f} pixels ({format_length(pixels * grid.scale)})"


def _with_rivals(check: MapCheck, chosen: MapReading, rivals: Sequence[MapReading]) -> MapCheck:
    """Add to an outcome the farthest of the readings that the evidence leaves open, if any differs."""
    separations = [_separation(chosen.geometry, rival.geometry) for rival in rivals]
    # Of those that are about as far, the earliest is the likeliest.
    least = 0.9 * max(separations)
    rival, pixels = next(pair for pair in zip(rivals, separations, strict=True) if pair[1] >= least)
    if pixels <= 2 * AGREEMENT:
        return check
    doubt = (
        f"With {rival.departure or 'the usual reading'}, which is not ruled out, it would lie "
        f"{_describe_distance(pixels, chosen.geometry)} away."
    )
    return replace(check, message=f"{check.message} {doubt}", needs_note=True, alternative=rival)


def _with_unconfirmed(check: MapCheck, chosen: MapReading, passed_over: _Trial) -> MapCheck:
    """Add to a contradiction the reading that would lie within the bounds, though they do not confirm it."""
    rival = passed_over.reading
    distance = _describe_distance(_separation(chosen.geometry, rival.geometry), chosen.geometry)
    doubt = (
        f"With {rival.departure or 'the usual reading'}, it would lie within them, {distance} away; "
        "they do not confirm that, so it was not taken."
    )
    return replace(check, message=f"{check.message} {doubt}", alternative=rival)


def _with_assumed_centre(check: MapCheck, geometry: MapGeometry) -> MapCheck:
    """Add to an outcome that the central longitude was assumed. Bounds of a whole turn cannot test it."""
    if not geometry.is_centre_assumed:
        return check
    is_testable = check.bounds is not None and not check.bounds.is_whole_turn
    if is_testable and check.verdict is MapVerdict.CONFIRMED:
        return replace(check, message=f"{check.message} {ASSUMED_CENTRE}, which they bear out.")
    verdict = MapVerdict.NO_EVIDENCE if check.verdict is MapVerdict.CONFIRMED else check.verdict
    message = f"{check.message} {ASSUMED_CENTRE}; nothing confirms that, and every longitude may be wrong."
    if is_testable and check.verdict is MapVerdict.CORRECTED:
        message = f"{check.message} {ASSUMED_CENTRE}."
    return replace(check, verdict=verdict, message=message, needs_note=True)


def _separation(first: MapGeometry, second: MapGeometry) -> float:
    """Return about how many of the first reading's pixels lie between the two readings' first corners."""
    ratio = first.equatorial_radius / second.equatorial_radius
    across = first.left - second.left * ratio
    if first.projection == EQUIRECTANGULAR:
        narrowing = cos(radians(first.center_latitude))
        turn = tau * first.equatorial_radius * narrowing
        across = first.left - second.left * ratio * narrowing / cos(radians(second.center_latitude))
        across = (across + turn / 2) % turn - turn / 2
    return hypot(across, first.top - second.top * ratio) / first.scale


def _on_its_turn(trial: _Trial) -> MapGeometry:
    """Let a sinusoidal map run on past its far meridian, where both its image and its bounds do."""
    geometry = trial.reading.geometry
    west, east = trial.fit.longitudes
    if (
        geometry.projection != SINUSOIDAL
        or trial.fit.samples.fit > Fit.ONE_EDGE
        or max(-west, east) < 180.001
    ):
        return geometry
    xs, ys = geometry.extent
    radius = geometry.equatorial_radius
    widest = tau / 2 * radius * cos(min(max(0, ys[0]), ys[1]) / radius)
    runs_on = max(map(abs, xs)) > widest + geometry.scale
    return replace(geometry, middle_longitude=(west + east) / 2) if runs_on else geometry
