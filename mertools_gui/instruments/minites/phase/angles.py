"""This module searches for the angle by which the instrument's own emission turns the target's spectrum.

Angle and delay can stand in for each other, wholly so in a uniform scene, so they are sought together.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from mertools_gui.instruments.minites.instrument import CHANNEL_SPACING, CHANNELS
from mertools_gui.instruments.minites.phase.delays import FINE_STEPS, RADIANS_PER_POINT, DelayGrid, power
from mertools_gui.model.values import Array

_WAVENUMBERS = np.array(CHANNELS) * CHANNEL_SPACING
_FROM_MIDDLE = _WAVENUMBERS / np.median(_WAVENUMBERS)
_SEARCHED = np.s_[::3]  # channels
# The target's angles to try. The tangent goes as a power of wavenumber: −1 for a grey emitter.
_ANGLES = np.radians(np.arange(-87, 91, 3))
_POWERS = np.arange(-2, 1.1, 0.5)
_BETWEEN = np.linspace(-0.4, 0.4, 5, dtype=np.float32)  # angles tried about each of those, in their steps
# An angle is a rival if its misfits are typically within this factor of the best one's.
_RIVAL_RATIO = 2.0
_STEADY_RATIO = 1.2  # the same, for taking the scene's bursts to be where the looks' are
_EQUAL_RATIO = 1.01  # the same, for fits that only the noise tells apart
_REVERSED_SHARE = 0.1  # of the scene's signal, which a rival must negate to count as reversing it
# What these few shapes of angle leave, as a share of the power of a scene and the target together.
_LEAST_MISFIT = 3e-4
_RESHAPING_ROUNDS = 3


class AngleSample(NamedTuple):
    """An `AngleSample` holds (spectrum, channel) scans, in the phase in which the target is real."""

    spectra: Array
    scene_count: int  # the scenes come first, and then looks
    target: Array  # (channel,)
    warming: Array  # by which each scan's out-of-phase emission exceeds the target's
    steady_delays: Array | None  # those that put every burst where the looks' is


class FoundAngle(NamedTuple):
    """A `FoundAngle` holds the target's best angle, with the doubt that rival angles leave."""

    radians: Array  # (channel,)
    steps: int  # of the delays, to a point
    is_steady: bool
    is_tied: bool  # no rival reverses the scene against the target
    error: float  # how far rivals move scene less target, as a share of the target's magnitude


class _Trials(NamedTuple):
    """`_Trials` holds the delays of a sample for each trial angle, and how badly each angle fits."""

    grid: DelayGrid
    scores: Array  # (angle,): the mean logarithm of the misfits
    delays: Array  # (angle, spectrum)
    angles: Array  # (angle, channel)
    are_steady: bool = False


def find_angle(sample: AngleSample) -> FoundAngle:
    """Return the angle at which the scans' differences from the target are real."""
    spectra = np.ascontiguousarray(sample.spectra[:, _SEARCHED], np.complex64)
    target = sample.target[_SEARCHED].astype(np.float32)
    sample = sample._replace(spectra=spectra, target=target, warming=sample.warming[:, _SEARCHED])
    found = _simplest_delays(sample)
    rivals = _rivals(found)
    count = sample.scene_count
    turns = _turns(found.angles[rivals])
    scenes = found.grid.remove(
        (spectra[:count] * turns).reshape(-1, len(target)), found.delays[rivals, :count].ravel()
    ).real.reshape(len(rivals), count, len(target))
    is_tied, move = _doubts(scenes, target * turns.real)
    error = move / float(np.linalg.norm(target))
    return FoundAngle(found.angles[rivals[0]], found.grid.steps, found.are_steady, is_tied, error)


def _trial_angles(between: Array | float) -> Array:
    """Return the (angle, channel) radians of each trial angle, moved by that share of a step."""
    middle = np.tile(_ANGLES, len(_POWERS)) + between * (_ANGLES[1] - _ANGLES[0])
    shapes = _FROM_MIDDLE ** np.repeat(_POWERS, len(_ANGLES))[:, None]
    return np.arctan2(np.sin(middle)[:, None] * shapes, np.cos(middle)[:, None])


def _turns(angles: Array) -> Array:
    """Return the (angle, 1, channel) factors that turn the searched channels by these angles."""
    return np.exp(1j * angles[:, None, _SEARCHED]).astype(np.complex64)


def _simplest_delays(sample: AngleSample) -> _Trials:
    """Return the simplest kind of delays that fits about as well as any: the looks' own, whole, or free.

    The laser's fringes time the samples, so delays should be whole points.
    """
    channels = len(sample.target)
    turns = _turns(_trial_angles(0.0))
    trials = (sample.spectra * turns).reshape(-1, channels)
    quadrature = (sample.target * turns.imag * sample.warming).reshape(-1, channels)
    floors = _LEAST_MISFIT * (power(sample.spectra) + sample.target @ sample.target)

    def best_on(steps: int) -> tuple[_Trials, Array]:
        grid = DelayGrid(steps, RADIANS_PER_POINT[_SEARCHED])
        misfits = grid.misfits(trials, quadrature)
        tried = []
        for nearby in _between_angles(misfits):
            delays, columns, refined = grid.best(nearby)
            tried.append((delays, refined[np.arange(len(columns)), columns]))
        return _scored(grid, tried, floors), misfits

    whole, misfits = best_on(1)
    simplest = whole
    if sample.steady_delays is not None:
        delays = np.resize(sample.steady_delays, len(misfits))
        misfits = np.take_along_axis(misfits, whole.grid.columns(delays)[:, None], 1)
        steady = _scored(whole.grid, [(delays, each[:, 0]) for each in _between_angles(misfits)], floors)
        steady = _with_reshaped_angle(steady, sample, floors)
        if steady.scores.min() <= whole.scores.min() + np.log(_STEADY_RATIO):
            simplest = steady._replace(are_steady=True)
    to_beat = simplest.scores.min() - np.log(_RIVAL_RATIO)
    if to_beat <= np.log(floors).mean():
        return simplest
    free = best_on(FINE_STEPS)[0]
    return free if free.scores.min() < to_beat else simplest


def _between_angles(misfits: Array) -> Iterator[Array]:
    """Yield the misfits at each of `_BETWEEN`, by a parabola through the neighbouring angles.

    Each delay has its own parabola. One through the best delays' misfits would dip below any true fit.
    """
    by_angle = misfits.reshape(len(_POWERS), len(_ANGLES), -1)
    padded = np.pad(by_angle, ((0, 0), (1, 1), (0, 0)), "edge")
    slope = (padded[:, 2:] - padded[:, :-2]) / 2
    bend = (padded[:, 2:] + padded[:, :-2]) / 2 - by_angle
    # The first and last angles have one neighbour, and stay where they are.
    slope[:, [0, -1]] = bend[:, [0, -1]] = 0
    for between in _BETWEEN:
        nearby = bend * between
        nearby += slope
        nearby *= between
        nearby += by_angle
        yield np.maximum(nearby, 0, out=nearby).reshape(misfits.shape)


def _scored(grid: DelayGrid, tried: list[tuple[Array, Array]], floors: Array) -> _Trials:
    """Return each angle's best of the delays and misfits that were `tried` at each of `_BETWEEN`.

    Logarithms keep a few scans that fit no angle from having the say.
    """
    delays, misfits = (np.reshape(each, (len(tried), -1, len(floors))) for each in zip(*tried, strict=True))
    scores = np.log(misfits + floors).mean(axis=-1)
    best = scores.argmin(axis=0)
    return _Trials(
        grid, scores.min(axis=0), delays[best, np.arange(len(best))], _trial_angles(_BETWEEN[best])
    )


def _with_reshaped_angle(trials: _Trials, sample: AngleSample, floors: Array) -> _Trials:
    """Return the trials with one more: their best angle, with its course over wavenumber fitted freely.

    Otherwise a false delay could win merely by making up for the coarseness of the trial shapes.
    """
    best = _rivals(trials)[0]
    angle = trials.angles[best]
    differences = trials.grid.remove(sample.spectra, trials.delays[best]) - sample.target * sample.warming

    def turned() -> tuple[Array, Array]:
        values = differences * np.exp(1j * angle[_SEARCHED])
        return values, (values.imag**2).sum(axis=1) + floors

    for _ in range(_RESHAPING_ROUNDS):
        values, misfits = turned()
        # The logarithm of the tangent changes by a parabola in that of the wavenumber.
        changes = np.vander(np.log(_FROM_MIDDLE), 3) * np.sin(2 * angle)[:, None] / 2
        values = values / np.sqrt(misfits)[:, None]
        slopes = (values.real[..., None] * changes[_SEARCHED]).reshape(-1, 3)
        angle = angle - changes @ np.linalg.lstsq(slopes, values.imag.ravel(), rcond=None)[0]
    return trials._replace(
        scores=np.append(trials.scores, np.log(turned()[1]).mean()),
        delays=np.vstack([trials.delays, trials.delays[best]]),
        angles=np.vstack([trials.angles, angle]),
    )


def _rivals(trials: _Trials) -> Array:
    """Return the rows of the angles that fit nearly as well as any, with the one to use first.

    A scene that is like the target fits every angle. So of those that fit alike, the least is used.
    """
    scores = trials.scores
    rivals = np.flatnonzero(scores <= scores.min() + np.log(_RIVAL_RATIO))
    is_worse = scores[rivals] > scores.min() + np.log(_EQUAL_RATIO)
    return rivals[np.lexsort((np.abs(trials.angles[rivals]).mean(axis=1), is_worse))]


def _doubts(scenes: Array, target: Array) -> tuple[bool, float]:
    """Return whether all angles agree on the scene's sign, and how far they move scene less target.

    Both hold (angle, spectrum, channel) real parts, of which the first angle's are used.
    """
    agreement = np.einsum("asc,sc->a", scenes, scenes[0])
    is_tied = bool(agreement.min() > -_REVERSED_SHARE * agreement[0])
    sizes = np.abs(scenes) - np.abs(scenes[0])
    shift = target - target[0]
    # Without a tie the scene may be given either sign, so the two changes need not cancel.
    moves = np.sign(scenes[0]) * sizes - shift if is_tied else np.abs(sizes) + np.abs(shift)
    return is_tied, float(np.median(np.linalg.norm(moves, axis=2), axis=1).max())
