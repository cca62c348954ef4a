"""This module transforms interferograms to raw spectra, or scales stored ones, and flags them."""

from dataclasses import replace

import numpy as np

from mertools_gui.instruments.minites.instrument import (
    CHANNELS,
    DETECTOR_TEMPERATURE,
    RAW_SIGNAL,
    SPIKE,
    TRANSFORM_POINTS,
    ProcessingLevel,
    exponent_factor,
    sensor_kelvin,
    wavenumber_axis,
    with_exponent,
)
from mertools_gui.instruments.minites.phase.in_phase import in_phase_signal
from mertools_gui.instruments.minites.phase.reference import Scans, find_phase
from mertools_gui.instruments.minites.quality.flags import (
    flag_spectra,
    unseen_spikes,
    usable_looks,
    without_empty_scans,
)
from mertools_gui.instruments.minites.quality.spikes import has_ripple
from mertools_gui.instruments.minites.steps.common import (
    SpectrometerProduct,
    SpectrometerState,
    already_past_level,
    level_of,
    require_level,
    scaled_values,
    state_with,
)
from mertools_gui.instruments.minites.transform import APODISATIONS, Transformed, TransformOptions, to_spectra
from mertools_gui.model.cube import Cube, Planes
from mertools_gui.model.steps.cube_result import CubeResult
from mertools_gui.model.steps.effects import Conversion, Gain, Varies
from mertools_gui.model.steps.parameter import Parameter, ParameterKind
from mertools_gui.model.steps.step import Step
from mertools_gui.model.values import Array

_NO_LOOKS = np.empty(0), np.empty(0, bool)  # their ICKs, and which have spikes


def spectrum(
    product: SpectrometerProduct, result: CubeResult, apodisation: str, phase: str, spike_threshold: float
) -> CubeResult:
    """Transform the interferograms of the scene and the calibration looks to raw spectra, and flag them."""
    require_level(product, result, ProcessingLevel.INTERFEROGRAM)
    step = abs(result.image.value_info.factor[0]) if result.image.dtype.kind in "iu" else 0.0
    options = TransformOptions(apodisation, phase, spike_threshold, step)
    scene = to_spectra(result.image, options)
    values, empty_notes = without_empty_scans(scene.values)
    state = state_with(result, level=ProcessingLevel.SIGNAL)
    look_icks, look_spikes = _NO_LOOKS
    if cube := product.looks:
        looks = to_spectra(cube, options)
        looks = looks._replace(values=without_empty_scans(looks.values)[0])
        look_icks = _look_icks(cube, looks.values)
        look_spikes = looks.is_spiked[:, 0]
        state = replace(
            state, look_spectra=looks.values, usable_looks=usable_looks(np.isfinite(look_icks), look_spikes)
        )
        state = _with_phase(state, scene, result.planes, looks, cube.planes)
    has_value = np.isfinite(values[0])
    planes, notes = flag_spectra(
        result.planes, product.document.root, has_value, scene.is_spiked, look_icks, look_spikes
    )
    return result.then(
        values,
        Conversion(keeps_bands=False),
        f"{len(CHANNELS)} channels of a {TRANSFORM_POINTS}-point transform; radiance restores the sign",
        quantity=RAW_SIGNAL,
        unit="transformed DN",
        spectral_axis=wavenumber_axis(),
        planes=planes,
        notes=[*empty_notes, *notes],
        state=state,
    )


def _look_icks(looks: Cube, values: Array) -> Array:
    """Return each look's ICK, or NaN if its (channel, look, 1) values are a dropout."""
    return np.where(np.isfinite(values).any(axis=0), looks.planes.physical("ICK"), np.nan)[:, 0]


def _with_phase(
    state: SpectrometerState,
    scene: Transformed,
    scene_planes: Planes,
    looks: Transformed,
    look_planes: Planes,
) -> SpectrometerState:
    """Return the state with the in-phase signals of the scene and the looks, if the phase can be found."""

    def scans_of(transformed: Transformed, planes: Planes) -> tuple[Scans, Array]:
        kelvin = sensor_kelvin(planes, DETECTOR_TEMPERATURE, transformed.is_spiked.shape)
        is_sound = ~transformed.is_spiked & (np.abs(transformed.values).sum(axis=0) > 0)
        return Scans(transformed.spectra, kelvin.ravel(), transformed.bursts), is_sound.ravel()

    scene_scans, is_sound_scene = scans_of(scene, scene_planes)
    look_scans, is_sound_look = scans_of(looks, look_planes)
    phase = find_phase(look_scans.take(is_sound_look), scene_scans.take(is_sound_scene))
    if phase is None:
        return state
    return replace(
        state,
        scene_in_phase=in_phase_signal(scene_scans, scene.is_spiked.shape, phase, is_sound_scene),
        looks_in_phase=in_phase_signal(look_scans, looks.is_spiked.shape, phase, is_sound_look),
        phase_error=phase.error,
    )


def scale(product: SpectrometerProduct, result: CubeResult, spike_threshold: float) -> CubeResult:
    """Apply the label's multiplier. Raw spectra also get their factors of 2^SPEC_EXP, and quality flags."""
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
    state = state_with(result, level=level)
    if level is ProcessingLevel.STORED_SPECTRUM:
        values, empty_notes = without_empty_scans(values)
        planes, usable, spike_notes = _flag_raw_spectra(product, planes, values, spike_threshold)
        state = replace(state, level=ProcessingLevel.SIGNAL, usable_looks=usable)
        notes += [*empty_notes, *spike_notes]
        remark += f"; {unseen_spikes(len(values))}"
    return result.then(
        values,
        Gain(value_info.factor[0], Varies.BY_PIXEL),
        remark,
        quantity=with_exponent(value_info.quantity),
        alternative=result.alternative,
        unit=value_info.unit,
        planes=planes,
        notes=notes,
        state=state,
    )


def _flag_raw_spectra(
    product: SpectrometerProduct, planes: Planes, values: Array, threshold: float
) -> tuple[Planes, Array, list[str]]:
    """Return the back-planes with quality flags, which looks are usable, and notes."""
    look_icks, look_spikes = _NO_LOOKS
    if cube := product.looks:
        looks = cube.physical()
        look_icks = _look_icks(cube, looks)
        look_spikes = has_ripple(looks[:, :, 0], threshold)
    is_spiked = has_ripple(values.reshape(len(values), -1), threshold).reshape(values.shape[1:])
    has_value = np.asarray(~np.isnan(values).all(axis=0))
    planes, notes = flag_spectra(planes, product.document.root, has_value, is_spiked, look_icks, look_spikes)
    planes.words[SPIKE] = {0: "none seen; spectra do not show all", 1: "seen as a ripple"}
    return planes, usable_looks(np.isfinite(look_icks), look_spikes), notes


_SPIKE_THRESHOLD = Parameter(
    "spike_threshold",
    ParameterKind.NUMBER,
    "In an EDR, a spike is flagged if it stands this many standard deviations above the noise.",
    6.0,
    minimum=3,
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
            choices=tuple(APODISATIONS),
        ),
        Parameter(
            "phase",
            ParameterKind.CHOICE,
            "RSS takes the magnitude, as on board; Mertz takes the part that is in phase.",
            "rss",
            choices=("rss", "mertz"),
        ),
        _SPIKE_THRESHOLD,
    ),
    lambda product: already_past_level(product, ProcessingLevel.INTERFEROGRAM),
)
SCALE = Step(
    "scale",
    "Scale",
    "Apply the label's multiplier and each spectrum's exponent, SPEC_EXP.",
    scale,
    (_SPIKE_THRESHOLD,),
)
