"""This module transforms interferograms to raw spectra, and scales stored raw spectra."""

import numpy as np

from mertools_gui.base.parallel import map_on_cores
from mertools_gui.instruments.minites.instrument import (
    CHANNELS,
    RAW_SIGNAL,
    TRANSFORM_POINTS,
    ProcessingLevel,
    exponent_factor,
    wavenumber_axis,
    with_exponent,
)
from mertools_gui.instruments.minites.sign.phase import reference_phase, signs_against
from mertools_gui.instruments.minites.steps.common import (
    SpectrometerProduct,
    already_past_level,
    level_of,
    require_level,
    scaled_values,
    state_with,
)
from mertools_gui.model.image import Image
from mertools_gui.model.steps.cube_result import CubeResult
from mertools_gui.model.steps.effects import Conversion, Gain, Varies
from mertools_gui.model.steps.parameter import Parameter, ParameterKind
from mertools_gui.model.steps.step import Step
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
    """Return the index of the centre burst in each row of (spectrum, point) interferograms.

    The label's ZPD_MINMAX counts points that were trimmed, so the burst is found in the data.
    """
    size = np.abs(signals)
    size[:, : min(_NOISY_POINTS, size.shape[1] // 4)] = 0
    # A burst is several points wide and a spike only one, so a product of near points prefers the burst.
    rough: Array | int = 0
    if size.shape[1] > _BURST_LAG:
        rough = np.argmax(size[:, _BURST_LAG:] * size[:, :-_BURST_LAG], axis=1)
    near = np.clip(np.reshape(rough, (-1, 1)) + np.arange(-8, 12), 0, size.shape[1] - 1)
    near = np.broadcast_to(near, (len(size), near.shape[1]))
    return near[np.arange(len(size)), np.take_along_axis(size, near, 1).argmax(axis=1)]


def _transform(signals: Array, apodisation: str, phase: str) -> tuple[Array, Array]:
    """Fourier-transform (spectrum, point) interferograms to (spectrum, channel) spectra.

    Return the real values, as magnitudes or by Mertz's phase correction, and the complex spectra behind them.
    NaNs in `signals` are overwritten with 0.
    """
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

    def apodised_fft(weights: Array) -> Array:
        from scipy.fft import rfft

        return rfft(about_burst * weights.astype(np.float32))[:, CHANNELS.start : CHANNELS.stop]

    spectra = apodised_fft(_APODISATIONS[apodisation])
    if phase == "mertz":
        coarse = apodised_fft(np.clip(1 - _PATH * _HALF / _PHASE_POINTS, 0, None))
        values = (spectra * coarse.conj()).real / np.maximum(np.abs(coarse), np.finfo(np.float32).tiny)
    else:
        values = np.abs(spectra)
    if has_gaps:
        is_lost = lost.mean(axis=1) > 0.5
        values[is_lost] = spectra[is_lost] = np.nan
    return values, spectra


def _read_interferograms(interferograms: Image, top: int, lines: int) -> Array:
    """Return `lines` lines of a cube, from the 0-based line `top`, as a float32 (spectrum, point) array."""
    values = interferograms.physical((top, 0, lines, interferograms.shape[2]))
    return np.array(values.reshape(len(values), -1).T, np.float32, order="C")


def to_spectra(
    interferograms: Image, apodisation: str, phase: str, reference: Array | None
) -> tuple[Array, Array | None]:
    """Return the (channel, line, sample) spectra, and their signs against the `reference` phase if given."""
    _, lines, samples = interferograms.shape
    out = np.empty((len(CHANNELS), lines, samples), np.float32)
    signs = np.empty_like(out)
    lines_at_once = max(1, _SPECTRA_AT_ONCE // samples)

    def transform_lines(top: int) -> None:
        part = np.s_[:, top : top + lines_at_once]
        shape = out[part].shape
        with np.errstate(all="ignore"):
            values, spectra = _transform(
                _read_interferograms(interferograms, top, shape[1]), apodisation, phase
            )
            out[part] = values.T.reshape(shape)
            if reference is not None:
                signs[part] = signs_against(spectra, reference).T.reshape(shape)

    map_on_cores(transform_lines, range(0, lines, lines_at_once))
    return out, None if reference is None else signs


def spectrum(product: SpectrometerProduct, result: CubeResult, apodisation: str, phase: str) -> CubeResult:
    """Transform the interferograms of the scene and of the calibration looks to raw spectra."""
    require_level(product, result, ProcessingLevel.INTERFEROGRAM)
    reference = look_spectra = look_signs = None
    if looks := product.looks:
        reference = reference_phase(
            _transform(_read_interferograms(looks, 0, looks.shape[1]), apodisation, "rss")[1]
        )
        look_spectra, look_signs = to_spectra(looks, apodisation, phase, reference)
    values, scene_signs = to_spectra(result.image, apodisation, phase, reference)
    return result.then(
        values,
        Conversion(keeps_bands=False),
        f"{len(CHANNELS)} channels of a {TRANSFORM_POINTS}-point transform; radiance restores the sign",
        quantity=RAW_SIGNAL,
        unit="transformed DN",
        spectral_axis=wavenumber_axis(),
        state=state_with(
            result,
            level=ProcessingLevel.SIGNAL,
            look_spectra=look_spectra,
            scene_signs=scene_signs,
            look_signs=look_signs,
        ),
    )


def scale(product: SpectrometerProduct, result: CubeResult) -> CubeResult:
    """Apply the label's multiplier and, to raw spectra, each one's factor of 2^SPEC_EXP."""
    value_info = result.image.value_info
    planes = result.planes
    values = scaled_values(result)
    level = level_of(product, result)
    remark = f"× {value_info.factor[0]:.6g}"
    notes = []
    if level in (ProcessingLevel.STORED_SPECTRUM, ProcessingLevel.COMPLEX):
        if "SPEC_EXP" in planes:
            values = values * exponent_factor(planes).astype(values.dtype)
            remark += " × 2^SPEC_EXP"
        elif result.image.dtype.kind in "iu":
            notes.append("The cube has no SPEC_EXP back-plane, so every exponent was taken to be 0.")
    if level is ProcessingLevel.STORED_SPECTRUM:
        level = ProcessingLevel.SIGNAL
    return result.then(
        values,
        Gain(value_info.factor[0], Varies.BY_PIXEL),
        remark,
        quantity=with_exponent(value_info.quantity),
        alternative=result.alternative,
        unit=value_info.unit,
        notes=notes,
        state=state_with(result, level=level),
    )


SPECTRUM = Step(
    "spectrum",
    "Spectrum",
    "Transform each interferogram, of the scene and of the calibration looks, to a raw spectrum.",
    spectrum,
    (
        Parameter(
            "apodisation",
            ParameterKind.CHOICE,
            "A taper trades resolution for less ringing.",
            "none",
            choices=tuple(_APODISATIONS),
        ),
        Parameter(
            "phase",
            ParameterKind.CHOICE,
            "RSS takes the magnitude, as on board; Mertz takes the part that is in phase.",
            "rss",
            choices=("rss", "mertz"),
        ),
    ),
    lambda product: already_past_level(product, ProcessingLevel.INTERFEROGRAM),
)
SCALE = Step("scale", "Scale", "Apply the label's multiplier and each spectrum's exponent, SPEC_EXP.", scale)
