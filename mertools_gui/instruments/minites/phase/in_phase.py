"""This module takes the part of each complex spectrum that lies along the instrument's phase."""

from dataclasses import dataclass

import numpy as np

from mertools_gui.base.parallel import map_on_cores
from mertools_gui.instruments.minites.phase.reference import InstrumentPhase, Scans
from mertools_gui.model.values import Array

_SPECTRA_AT_ONCE = 512


@dataclass(frozen=True, eq=False)
class InPhaseSignal:
    """An `InPhaseSignal` holds raw spectra without the instrument's out-of-phase emission."""

    values: Array  # (channel, line, sample)
    # (line, sample): whether the values have their signs, up to one that all share; if not, they are sizes.
    is_signed: Array
    error: Array  # (line, sample): what the phase leaves in doubt, as a share of the spectrum's magnitude


def in_phase_signal(
    scans: Scans, shape: tuple[int, ...], phase: InstrumentPhase, is_trusted: Array
) -> InPhaseSignal:
    """Return the in-phase part of scans that fill a (line, sample) `shape`.

    Only the scans that are `is_trusted`, and whose phase is clear, keep their signs.
    """
    count, channels = scans.spectra.shape
    values = np.empty((channels, count), np.float32)
    is_signed = np.empty(count, bool)
    error = np.empty(count, np.float32)

    def project(first: int) -> None:
        rows = np.s_[first : first + _SPECTRA_AT_ONCE]
        part = scans.take(rows)
        with np.errstate(all="ignore"):
            aligned = phase.align(part)
            real = aligned.spectra.real
            # A scan of another phase still has the right magnitude, of which the quadrature is a known part.
            other = part.take(~aligned.fits)
            squares = np.abs(other.spectra) ** 2 - phase.quadrature(other.kelvin) ** 2
            real[~aligned.fits] = np.sqrt(np.maximum(squares, 0))
        is_signed[rows] = aligned.is_clear & is_trusted[rows] & phase.ties_scene_to_target
        error[rows] = np.where(aligned.fits, aligned.spread, 0)
        real[~is_signed[rows]] = np.abs(real[~is_signed[rows]])
        values[:, rows] = real.T

    map_on_cores(project, range(0, count, _SPECTRA_AT_ONCE))
    return InPhaseSignal(values.reshape(channels, *shape), is_signed.reshape(shape), error.reshape(shape))
