"""From interferograms to raw spectra, and from stored raw spectra to scaled ones."""

import numpy as np

from mertools_gui.instruments.minites.instrument import CHANNELS, TRANSFORM_POINTS, Level, wavenumber_axis
from mertools_gui.instruments.minites.steps.common import (
    SpectrometerProduct,
    level_of,
    need_level,
    past,
    physical,
    planes_of,
)
from mertools_gui.model.image import Image
from mertools_gui.model.parallel import map_on_cores
from mertools_gui.model.parameter import Kind, Parameter
from mertools_gui.model.result import Result
from mertools_gui.model.step import Step
from mertools_gui.model.values import Array

_HALF = TRANSFORM_POINTS // 2
_PATH = np.abs(np.arange(TRANSFORM_POINTS) - _HALF) / _HALF  # 0 at the centre burst, 1 at the ends
_APODISATIONS = {
    "none": np.ones(TRANSFORM_POINTS),
    "triangle": 1 - _PATH,
    "hann": 0.5 + 0.5 * np.cos(np.pi * _PATH),
    "hamming": 0.54 + 0.46 * np.cos(np.pi * _PATH),
    "blackman": 0.42 + 0.5 * np.cos(np.pi * _PATH) + 0.08 * np.cos(2 * np.pi * _PATH),
}
_PHASE_POINTS = 128  # each side of the burst
_NOISY_POINTS = 20  # at the start of an uncompressed interferogram
_BURST_LAG = 3
_SPECTRA_AT_ONCE = 256


def _centre_bursts(signals: Array) -> Array:
    """The label's ZPD_MINMAX counts points that were trimmed, so the burst is found in the data."""
    size = np.abs(signals)
    size[:, : min(_NOISY_POINTS, size.shape[1] // 4)] = 0
    # A burst is several points wide and a spike only one, so a product of near points prefers the burst.
    rough = (
        np.argmax(size[:, _BURST_LAG:] * size[:, :-_BURST_LAG], axis=1) if size.shape[1] > _BURST_LAG else 0
    )
    near = np.clip(np.reshape(rough, (-1, 1)) + np.arange(-8, 12), 0, size.shape[1] - 1)
    near = np.broadcast_to(near, (len(size), near.shape[1]))
    return near[np.arange(len(size)), np.take_along_axis(size, near, 1).argmax(axis=1)]


def _transform(signals: Array, apodisation: str, phase: str) -> Array:
    """(spectrum, point) floats → (spectrum, channel)."""
    lost = np.isnan(signals)
    has_gaps = lost.any()
    if has_gaps:
        signals[lost] = 0
    count = signals.shape[1] - (lost.sum(axis=1, keepdims=True) if has_gaps else 0)
    padded = np.zeros((len(signals), signals.shape[1] + TRANSFORM_POINTS), np.float32)
    centred = padded[:, _HALF:-_HALF]
    np.subtract(signals, (signals.sum(axis=1, keepdims=True) / count).astype(np.float32), out=centred)
    if has_gaps:
        centred[lost] = 0
    windows = np.lib.stride_tricks.sliding_window_view(padded, TRANSFORM_POINTS, axis=1)
    about_burst = windows[np.arange(len(signals)), _centre_bursts(centred)]

    def channels(weights: Array) -> Array:
        from scipy.fft import rfft

        return rfft(about_burst * weights.astype(np.float32))[:, CHANNELS.start : CHANNELS.stop]

    spectra = channels(_APODISATIONS[apodisation])
    if phase == "mertz":
        coarse = channels(np.clip(1 - _PATH * _HALF / _PHASE_POINTS, 0, None))
        values = (spectra * coarse.conj()).real / np.maximum(np.abs(coarse), np.finfo(np.float32).tiny)
    else:
        values = np.abs(spectra)
    if has_gaps:
        values[lost.mean(axis=1) > 0.5] = np.nan
    return values


def to_spectra(interferograms: Image, apodisation: str, phase: str) -> Array:
    points, lines, samples = interferograms.shape
    out = np.empty((len(CHANNELS), lines, samples), np.float32)
    together = max(1, _SPECTRA_AT_ONCE // samples)

    def do_lines(top: int) -> None:
        part = out[:, top : top + together]
        values = interferograms.physical((top, 0, *part.shape[1:])).reshape(points, -1)
        with np.errstate(all="ignore"):
            part[...] = _transform(np.array(values.T, np.float32, order="C"), apodisation, phase).T.reshape(
                part.shape
            )

    map_on_cores(do_lines, range(0, lines, together))
    return out


def spectrum(product: SpectrometerProduct, result: Result, apodisation: str, phase: str) -> Result:
    need_level(product, result, Level.INTERFEROGRAM)
    looks = to_spectra(product.looks, apodisation, phase) if product.looks else None
    return result.then(
        to_spectra(result.image, apodisation, phase),
        f"{len(CHANNELS)} channels of a {TRANSFORM_POINTS}-point transform; the signal's sign is not kept",
        quantity="Raw signal",
        unit="transformed DN",
        spectral_axis=wavenumber_axis(),
        state={"level": Level.SIGNAL, "looks": looks},
    )


def scale(product: SpectrometerProduct, result: Result) -> Result:
    meaning, planes = result.image.meaning, planes_of(result)
    values, level = physical(result), level_of(product, result)
    remark = f"× {meaning.factor[0]:.6g}"
    if level is Level.STORED_SPECTRUM and "SPEC_EXP" in planes:
        values = values * np.exp2(planes.physical("SPEC_EXP")).astype(values.dtype)
        remark += " × 2^SPEC_EXP"
    level = Level.SIGNAL if level is Level.STORED_SPECTRUM else level
    names = {"quantity": meaning.quantity, "unit": meaning.unit} if meaning.is_scaled else {}
    return result.then(values, remark, state={"level": level}, **names)


SPECTRUM = Step(
    "spectrum",
    "Spectrum",
    "Transform each interferogram, of the scene and of the calibration looks, to a raw spectrum.",
    spectrum,
    (
        Parameter(
            "apodisation",
            Kind.CHOICE,
            "A taper trades resolution for less ringing.",
            "none",
            choices=tuple(_APODISATIONS),
        ),
        Parameter(
            "phase",
            Kind.CHOICE,
            "RSS takes the magnitude, as on board; Mertz leaves noise unbiased.",
            "rss",
            choices=("rss", "mertz"),
        ),
    ),
    lambda product: past(product, Level.INTERFEROGRAM),
)
SCALE = Step("scale", "Scale", "Apply the label's multiplier and each spectrum's exponent, SPEC_EXP.", scale)
