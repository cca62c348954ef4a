"""This module finds the instrument's phase, and the part of its own emission that is out of that phase.

The target's spectrum does not give the phase, since the instrument's emission turns it by some angle. But
that emission is the same in every view, so the difference of any two views lies along the true phase. The
angle is sought that makes this so for a sample of the observation. Spectra are (spectrum, channel).
"""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from mertools_gui.analysis.numerics.statistics import mean_of_valid
from mertools_gui.analysis.spectra.planck import planck
from mertools_gui.instruments.minites.instrument import CHANNEL_SPACING, CHANNELS
from mertools_gui.instruments.minites.noise import signal_noise
from mertools_gui.instruments.minites.phase.angles import AngleSample, find_angle
from mertools_gui.instruments.minites.phase.delays import (
    FINE_STEPS,
    RADIANS_PER_POINT,
    Alignment,
    DelayGrid,
    align,
    is_small,
    power,
)
from mertools_gui.model.values import Array

_WAVENUMBERS = np.array(CHANNELS) * CHANNEL_SPACING
_SAMPLED_SCENES = 16
_SAMPLED_LOOKS = 4
_STEADY_POINTS = 0.15  # how much the centres of looks may scatter, and still count as one
_LEAST_LOOK_POWER = 3.0  # times the noise's
_LEAST_FITTING_SHARE = 1 / 3
_LEAST_NOISE = 1e-4  # of the target's peak
_SMOOTHED_CHANNELS = 9
_PHASE_BEND = 0.002  # radians a channel², beyond which a curve through the phases resists bending


class Scans(NamedTuple):
    """`Scans` holds complex spectra, with what is known of each."""

    spectra: Array
    kelvin: Array  # the detector's temperature, or NaN
    bursts: Array  # the point of the interferogram that was taken for its centre

    def take(self, rows: Array | slice) -> "Scans":
        return Scans(self.spectra[rows], self.kelvin[rows], self.bursts[rows])


@dataclass(frozen=True, eq=False)
class InstrumentPhase:
    """An `InstrumentPhase` holds the direction in which signal grows with radiance, up to its sign."""

    phase: Array  # radians, for each channel
    target: Array  # the target's complex spectrum, in that phase
    kelvin: float  # the detector's, during those looks
    grid: DelayGrid
    noise: float
    steady_burst: int | None  # the point at which this phase holds in every look, if there is one
    ties_scene_to_target: bool = True  # no rival angle reverses the scene against the target
    error: float = 0.0  # how far rival angles move scene less target, as a share of the target's magnitude

    def quadrature(self, kelvin: Array) -> Array:
        """Return the (spectrum, channel) out-of-phase emission, which grows as the detector warms."""
        return _running_mean(self.target.imag).astype(np.float32) * _warming(kelvin, self.kelvin)

    def align(self, scans: Scans) -> Alignment:
        """Take this phase and their delays off some scans."""
        turned = scans.spectra * np.exp(-1j * self.phase).astype(np.complex64)
        expected = None if self.steady_burst is None else scans.bursts - self.steady_burst
        return align(turned, self.quadrature(scans.kelvin), self.grid, self.noise, expected)


def find_phase(looks: Scans, scenes: Scans) -> InstrumentPhase | None:
    """Return the instrument's phase, or None if the looks are too weak or the scenes have another.

    The scans must be free of dropouts and spikes.
    """
    if not len(looks.spectra) or not len(scenes.spectra):
        return None
    scenes = scenes.take(_spread_over(np.argsort(power(scenes.spectra)), _SAMPLED_SCENES))
    noise = max(signal_noise(np.abs(scans.spectra).T) for scans in (looks, scenes))
    noise = max(noise, _LEAST_NOISE * float(np.abs(looks.spectra).max()))
    if power(looks.spectra).max() <= _LEAST_LOOK_POWER * 2 * len(CHANNELS) * noise**2:
        return None
    target, kelvin, steady_burst = _mean_look(looks, noise)
    phase = _smooth_phase(target, noise)
    start = InstrumentPhase(
        phase, target * np.exp(-1j * phase), kelvin, DelayGrid(1, RADIANS_PER_POINT), noise, steady_burst
    )
    looks = looks.take(_spread_over(np.arange(len(looks.spectra)), _SAMPLED_LOOKS))
    sample = Scans(*map(np.concatenate, zip(scenes, looks, strict=True)))
    found = _search_angles(start, sample, len(scenes.spectra))
    # Judged before the refinement, which can bend the phase to suit any one spectrum.
    if found.align(scenes).fits.mean() < _LEAST_FITTING_SHARE:
        return None
    return _refined(found, sample)


def _spread_over(rows: Array, count: int) -> Array:
    """Return up to `count` of the rows, evenly spaced from the first to the last."""
    return rows[np.linspace(0, len(rows) - 1, min(count, len(rows))).round().astype(int)]


def _warming(kelvin: Array, reference: float) -> Array:
    """Return the (spectrum, channel) factor by which a body emits more than at `reference`, or else 1."""
    if np.isnan(reference):
        return np.ones((len(kelvin), 1), np.float32)
    slope = np.log(planck(_WAVENUMBERS, reference + 0.5) / planck(_WAVENUMBERS, reference - 0.5))
    return np.exp(np.outer(np.nan_to_num(kelvin - reference).astype(np.float32), slope.astype(np.float32)))


def _running_mean(values: Array) -> Array:
    """Return a mean over neighbouring channels, which leaves a straight line as it is."""
    padded = np.pad(values, _SMOOTHED_CHANNELS // 2, "reflect", reflect_type="odd")
    return np.convolve(padded, np.full(_SMOOTHED_CHANNELS, 1 / _SMOOTHED_CHANNELS), "valid")


def _mean_look(looks: Scans, noise: float) -> tuple[Array, float, int | None]:
    """Return the mean of the looks that are like the strongest, and the detector's temperature for them.

    Also return the point at which they are all centred, or None unless there are several and they are.
    """
    powers = power(looks.spectra)
    strongest = looks.spectra[powers.argmax()]
    grid = DelayGrid(FINE_STEPS, RADIANS_PER_POINT)
    distances = (powers + powers.max())[:, None] - 2 * grid.sums(looks.spectra * strongest.conj())
    delays = grid.best(distances)[0]
    aligned = grid.remove(looks.spectra, delays)
    is_like = is_small(power(aligned - strongest), powers, 2 * len(CHANNELS) * noise**2)
    is_like[powers.argmax()] = True
    burst = int(looks.bursts[powers.argmax()])
    shifts = (looks.bursts - delays)[is_like] - burst
    is_steady = len(shifts) > 1 and np.abs(shifts).max() < 0.5 and shifts.std() < _STEADY_POINTS
    kelvin = float(mean_of_valid(looks.kelvin[is_like], 0))
    return aligned[is_like].mean(axis=0), kelvin, burst if is_steady else None


def _smooth_curve(values: Array, weights: Array) -> Array:
    """Return a curve that follows values of great weight, and runs straight where they have little."""
    bends = np.diff(np.eye(len(values)), 2, axis=0) / _PHASE_BEND
    return np.linalg.solve(np.diag(weights) + bends.T @ bends, weights * values)


def _smooth_phase(spectrum: Array, noise: float) -> Array:
    """Return a spectrum's phase as a smooth curve, up to half a turn, so that its sign may change."""
    squares = spectrum.astype(complex) ** 2
    weights = np.abs(squares) / noise**2 + 1e-3
    phase = _smooth_curve(np.unwrap(np.angle(_running_mean(squares))) / 2, weights)
    return _smooth_curve(phase + np.angle(squares * np.exp(-2j * phase)) / 2, weights)


def _turned(phase: InstrumentPhase, angle: Array) -> InstrumentPhase:
    """Return the phase in which the target lies `angle` radians further round, for each channel."""
    return replace(phase, phase=phase.phase - angle, target=phase.target * np.exp(1j * angle))


def _search_angles(start: InstrumentPhase, sample: Scans, scene_count: int) -> InstrumentPhase:
    """Return the phase for the target's best angle, with the doubt that rival angles leave.

    In `start` the target is real. The first `scene_count` of the sample are scenes.
    """
    found = find_angle(
        AngleSample(
            sample.spectra * np.exp(-1j * start.phase),
            scene_count,
            _running_mean(start.target.real),
            _warming(sample.kelvin, start.kelvin),
            None if start.steady_burst is None else sample.bursts - start.steady_burst,
        )
    )
    return replace(
        _turned(start, found.radians),
        grid=DelayGrid(found.steps, RADIANS_PER_POINT),
        steady_burst=start.steady_burst if found.is_steady else None,
        ties_scene_to_target=found.is_tied,
        error=found.error,
    )


def _refined(phase: InstrumentPhase, sample: Scans) -> InstrumentPhase:
    """Return the phase turned, channel by channel, to lie along the sample's differences from the target."""
    aligned = phase.align(sample)
    differences = (aligned.spectra - phase.target.real - 1j * phase.quadrature(sample.kelvin))[aligned.fits]
    squares = np.mean(differences.astype(complex) ** 2, axis=0)
    weights = np.maximum(np.abs(squares) / phase.noise**2 - 4, 0)
    # Where the differences are lost in noise, the unit weight holds the phase where it is.
    return _turned(phase, -_smooth_curve(np.angle(squares) / 2 * weights / (weights + 1), weights + 1))
