"""This module flags measurements that should perhaps not be summed, such as an earlier target's."""

from collections.abc import Sequence

import numpy as np

from mertools_gui.instruments.apxs.fitting.differences import differing_peak
from mertools_gui.instruments.apxs.layout import DETECTORS, ID_MODULUS
from mertools_gui.instruments.apxs.measurements import Measurement
from mertools_gui.model.values import Array

# Wide enough that a drift of the gain or of the resolution does not look like another rock.
_BIN_CHANNELS = 13
_DIFFERENT_SHARE = 0.04
_SIGNIFICANCE = 6.0
_WARM_KELVIN = 15.0
_NOISE_CHANNELS = 20
_NOISE_RATIO = 3.0


def flag_measurements(ordered: Sequence[Measurement], aligned: Sequence[Array]) -> list[str]:
    """Return the reasons to doubt each measurement, or "" where there are none.

    The measurements come oldest first, and are judged against the newest sound one. Shapes are compared by
    the `aligned` X-ray counts.
    """
    if not ordered:
        return []
    counts = np.array([measurement.spectra["xray"].counts for measurement in ordered], float)
    checks = zip(
        _check_temperature(ordered),
        _check_noise(ordered, counts),
        _check_overflow(counts),
        _check_live_time(ordered),
        strict=True,
    )
    reasons = [list(filter(None, doubts)) for doubts in checks]
    totals = counts.sum(axis=1)
    # The newest may have only just begun, and then has too few counts to judge by.
    sound = [
        index
        for index, doubts in enumerate(reasons)
        if not doubts and totals[index] >= 0.05 * np.median(totals)
    ]
    newest = sound[-1] if sound else len(ordered) - 1
    for index, measurement in enumerate(ordered):
        if (share := _shape_difference(aligned[index], aligned[newest])) > _DIFFERENT_SHARE:
            reasons[index].append(
                f"another shape: {share:.0%} of its counts lie elsewhere than in id {ordered[newest].id}"
            )
        elif index != newest and (peak := differing_peak(counts[index], counts[newest], _NOISE_CHANNELS)):
            reasons[index].append(
                f"another shape: {peak.ratio:.2g} times the counts of id {ordered[newest].id} "
                f"near channel {peak.channel}"
            )
        id_steps = (ordered[later + 1].id - ordered[later].id for later in range(index, newest))
        if any(step % ID_MODULUS > 1 for step in id_steps):
            reasons[index].append(
                f"a break in the ids lies between {measurement.id} and {ordered[newest].id}"
            )
        if changed := _changed_gain_words(measurement, ordered[newest]):
            reasons[index].append(f"other gain words than id {ordered[newest].id}: {changed}")
    return ["; ".join(doubts) for doubts in reasons]


def _changed_gain_words(measurement: Measurement, newest: Measurement) -> str:
    """Return the titles of the detectors whose gain words differ from those of `newest`."""
    return ", ".join(
        DETECTORS[key].title
        for key, spectrum in measurement.spectra.items()
        if key in newest.spectra and spectrum.gain_words != newest.spectra[key].gain_words
    )


def _check_live_time(ordered: Sequence[Measurement]) -> list[str]:
    """Return a reason for each measurement that has counts but no live time, and "" for the others."""
    spectra = (measurement.spectra["xray"] for measurement in ordered)
    return [
        "it has counts but no live time" if s.counts.any() and not s.live_seconds else "" for s in spectra
    ]


def _check_temperature(ordered: Sequence[Measurement]) -> list[str]:
    """Return a reason for each measurement with an unusually warm sensor head, and "" for the others."""
    kelvin = np.array([measurement.mean_kelvin("Sensor head") for measurement in ordered])
    known = np.sort(kelvin[np.isfinite(kelvin)])
    excess = kelvin - (known[(len(known) - 1) // 2] if known.size else np.nan)
    return [f"warm: {value:.0f} K above the median" if value > _WARM_KELVIN else "" for value in excess]


def _check_noise(ordered: Sequence[Measurement], counts: Array) -> list[str]:
    """Return a reason for each noisy measurement, and "" for the others.

    Electronic noise piles up in the lowest channels. `counts` is (measurement, channel).
    """
    seconds = np.array([max(measurement.spectra["xray"].live_seconds, 1) for measurement in ordered])
    low = counts[:, :_NOISE_CHANNELS].sum(axis=1)
    expected = np.sort(low / seconds)[(len(low) - 1) // 2] * seconds
    is_excessive = low > _NOISE_RATIO * expected + _SIGNIFICANCE * np.sqrt(expected + 4)
    is_noisy = is_excessive & (low > 0.02 * counts.sum(axis=1))
    return [
        "noisy: the lowest channels count far more than in the others" if noisy else "" for noisy in is_noisy
    ]


def _check_overflow(counts: Array) -> list[str]:
    """Return a reason for each measurement in which a counter overflowed, and "" for the others.

    A 16-bit counter that overflows leaves a hole at the top of a peak.
    """
    high = counts > 2**15
    # Two separate runs of nearly full channels, a few channels apart, are one peak with its top missing.
    gaps = [np.diff(np.flatnonzero(row)) for row in high]
    return [
        "a channel seems to have counted past 65,535" if np.any((gap > 1) & (gap <= 5)) else ""
        for gap in gaps
    ]


def _binned(counts: Array) -> Array:
    """Sum the channels above the electronic noise into wide bins."""
    starts = np.arange(0, len(counts) - _NOISE_CHANNELS, _BIN_CHANNELS)
    return np.add.reduceat(counts[_NOISE_CHANNELS:], starts)


def _shape_difference(first: Array, second: Array) -> float:
    """Return the share of counts that must move for two spectra to match, beyond counting noise."""
    a = _binned(first)
    b = _binned(second)
    if not a.sum() or not b.sum():
        return 0.0
    gaps = np.abs(a / a.sum() - b / b.sum())
    noise = np.sqrt((a + b + 1) / (a.sum() * b.sum()))
    chi_squared = np.sum((gaps / noise) ** 2)
    if chi_squared < len(a) + _SIGNIFICANCE * np.sqrt(2 * len(a)):
        return 0.0
    return float(np.sqrt(np.clip(gaps**2 - noise**2, 0, None)).sum() / 2)
