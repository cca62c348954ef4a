"""This module masks flagged spectra, and averages the spectra that repeat one pointing."""

from dataclasses import replace
from functools import partial

import numpy as np

from mertools_gui.base.errors import Refusal
from mertools_gui.base.formatting import format_count
from mertools_gui.instruments.minites.instrument import FLAGS, PRODUCT_TYPES, UNCERTAIN_CAL, ProcessingLevel
from mertools_gui.instruments.minites.phase.in_phase import InPhaseSignal
from mertools_gui.instruments.minites.quality.flags import flagged, unseen_spikes
from mertools_gui.instruments.minites.steps.common import (
    COMPLEX_REFUSAL,
    SpectrometerProduct,
    SpectrometerState,
    convert_alternative,
    require_level,
    scaled_values,
    state_with,
)
from mertools_gui.model.cube import Planes
from mertools_gui.model.geometry.pixel_transform import PixelTransform
from mertools_gui.model.steps.cube_result import CubeResult
from mertools_gui.model.steps.effects import Masking, Resampling
from mertools_gui.model.steps.parameter import Parameter, ParameterKind
from mertools_gui.model.steps.step import Step
from mertools_gui.model.values import Array

# A quarter of the narrower field of view: pointings closer than this are one dwell.
_SAME_POINTING_DEGREES = np.degrees(0.002)
_SWITCHES = {flag.lower().removesuffix("_flag"): flag for flag in (*FLAGS, UNCERTAIN_CAL)}
_SPECTRA = (
    ProcessingLevel.SIGNAL,
    ProcessingLevel.RADIANCE,
    ProcessingLevel.TEMPERATURE,
    ProcessingLevel.EMISSIVITY,
)


def mask_flags(product: SpectrometerProduct, result: CubeResult, **switches: bool) -> CubeResult:
    """Set to NaN the spectra that have any of the chosen quality flags."""
    planes = result.planes
    notes = []
    if product.level not in PRODUCT_TYPES:
        require_level(product, result, *_SPECTRA)
    if product.level is ProcessingLevel.STORED_SPECTRUM and switches["ifgm_spike"]:
        notes.append(f"Some spikes may remain: {unseen_spikes(len(result.axis))}.")
    if switches["uncertain_cal"] and UNCERTAIN_CAL not in planes and product.level not in PRODUCT_TYPES:
        raise Refusal(f"{UNCERTAIN_CAL} comes from radiance; put that before it")
    chosen = [flag for switch, flag in _SWITCHES.items() if switches[switch]]
    masked = flagged(planes, chosen, result.values.shape[1:])
    values = np.where(masked, np.nan, scaled_values(result))
    return result.then(
        values,
        Masking(),
        f"{format_count(int(masked.sum()), 'spectrum', 'spectra')} masked",
        alternative=convert_alternative(result, lambda other: np.where(masked, np.nan, other)),
        quantity=result.image.value_info.quantity or result.quantity,
        unit=result.image.value_info.unit,
        notes=notes,
    )


def average_dwells(product: SpectrometerProduct, result: CubeResult) -> CubeResult:
    """Average each run of lines that share one pointing, in the cube and in its back-planes."""
    require_level(product, result, *_SPECTRA)
    planes = result.planes
    if not planes.roles.azimuth:
        raise Refusal("the cube has no azimuth and elevation, by which to tell its dwells")
    starts = _dwell_starts(product, planes)
    if len(starts) == result.values.shape[1]:
        return result.annotated("left alone: no pointing is repeated")
    averaged = Planes(planes.roles)
    averaged.words = planes.words
    for name, value_info in planes.value_infos.items():
        unscaled = replace(
            value_info, factor=(1.0,), offset=(0.0,), specials=(), valid_minimum=None, valid_maximum=None
        )
        averaged.add(name, partial(_average_plane, planes, name, starts), unscaled)
    averaged.label_names = dict(planes.label_names)
    values = scaled_values(result)
    in_phase = result.state_as(SpectrometerState).scene_in_phase
    means = _mean_of_runs(values, starts)

    def other_mean(other: Array) -> Array:
        differs = np.logical_or.reduceat(np.isfinite(other), starts, axis=-2)
        return np.where(differs, _mean_of_runs(np.where(np.isnan(other), values, other), starts), np.nan)

    return result.then(
        means,
        Resampling(_averaging_transform(starts)),
        f"{format_count(result.values.shape[1], 'line')} averaged into {len(starts)}",
        planes=averaged,
        alternative=convert_alternative(result, other_mean),
        state=state_with(result, scene_in_phase=in_phase and _average_in_phase(in_phase, values, starts)),
        quantity=result.image.value_info.quantity or result.quantity,
        unit=result.image.value_info.unit,
    )


def _average_in_phase(signal: InPhaseSignal, values: Array, starts: Array) -> InPhaseSignal:
    """Return the mean in-phase signal of each dwell, which keeps its signs if all its spectra have them.

    Spectra that are blank in `values` are left out.
    """
    kept = np.where(np.isnan(values), np.nan, signal.values)
    is_signed = np.logical_and.reduceat(signal.is_signed | np.isnan(kept).all(axis=0), starts, axis=0)
    means = np.where(is_signed, _mean_of_runs(kept, starts), _mean_of_runs(np.abs(kept), starts))
    return InPhaseSignal(means, is_signed, np.fmax.reduceat(signal.error, starts, axis=0))


def _averaging_transform(starts: Array) -> PixelTransform:
    """Return the transform in which each averaged line stands for the first line of its dwell."""
    return PixelTransform(
        lambda line, sample: (starts[np.rint(line).astype(int).clip(0, len(starts) - 1)], sample),
        lambda line, sample: (np.searchsorted(starts, np.rint(line), "right") - 1, sample),
    )


def _dwell_starts(product: SpectrometerProduct, planes: Planes) -> Array:
    """Return the 0-based first line of each run of lines with one pointing.

    Repeats are stacked along the line axis.
    """
    azimuth = planes.physical("AZIMUTH")
    elevation = planes.physical("ELEVATION")
    root = product.document.root
    lines = len(azimuth)
    pointed = np.flatnonzero(np.isfinite(elevation).any(axis=1))
    moved = _has_moved(azimuth[pointed], elevation[pointed])
    before = pointed[:-1][moved]
    after = pointed[1:][moved]
    # The command places dropouts, which have no pointing; it is used where the data agree with it.
    repeats = (root.integer("INST_CMD_DWELL") or 1) // max(root.integer("INST_CMD_CO_ADD") or 1, 1)
    if repeats > 1 and lines % repeats == 0 and np.all(before // repeats != after // repeats):
        return np.arange(0, lines, repeats)
    return np.array([0, *after])


def _has_moved(azimuth: Array, elevation: Array) -> Array:
    """Return, for each line after the first, whether most of it has left the pointing of the dwell before.

    A line is held against its dwell's first line, so that a slow creep is not taken for one pointing.
    """
    moved = np.zeros(max(len(azimuth) - 1, 0), bool)
    dwell = np.array([azimuth[:1], elevation[:1]]).reshape(2, -1)
    for index, line in enumerate(np.stack([azimuth[1:], elevation[1:]], axis=1)):
        moves = np.hypot((line[0] - dwell[0] + 180) % 360 - 180, line[1] - dwell[1])
        moved[index] = np.sum(moves > _SAME_POINTING_DEGREES) > np.isfinite(moves).sum() / 2
        dwell = np.where(moved[index] | np.isnan(dwell), line, dwell)
    return moved


def _mean_of_runs(values: Array, starts: Array) -> Array:
    """Return the mean of the finite values in each run of lines, the last axis but one."""
    valid = np.isfinite(values)
    with np.errstate(invalid="ignore"):
        total = np.add.reduceat(np.where(valid, values, 0), starts, axis=-2)
        return total / np.add.reduceat(valid, starts, axis=-2, dtype=values.dtype)


def _average_plane(planes: Planes, name: str, starts: Array) -> Array:
    """Return a back-plane with one line for each dwell. Azimuth takes the circular mean."""
    values = planes.physical(name)
    if name in (*planes.roles.flags, planes.roles.doubt, UNCERTAIN_CAL):
        return np.fmax.reduceat(values, starts, axis=0)
    if name in planes.words:
        # Codes have no mean, and the lowest is "undecided".
        return np.fmin.reduceat(values, starts, axis=0)
    if name == planes.roles.azimuth:
        radians = np.radians(values)
        sine = _mean_of_runs(np.sin(radians), starts)
        cosine = _mean_of_runs(np.cos(radians), starts)
        return np.degrees(np.arctan2(sine, cosine)) % 360
    return _mean_of_runs(values, starts)


MASK_FLAGS = Step(
    "mask_flags",
    "Mask flags",
    "Blank the spectra that the quality flags mark: the team's, or those computed for an EDR.",
    mask_flags,
    (
        *(
            Parameter(switch, ParameterKind.SWITCH, f"Mask where {flag} is set: {FLAGS[flag].lower()}.", True)
            for switch, flag in _SWITCHES.items()
            if flag in FLAGS
        ),
        Parameter(
            "uncertain_cal",
            ParameterKind.SWITCH,
            f"Mask where {UNCERTAIN_CAL} is set: an EDR's radiance may be off by more than the tolerance.",
            False,
        ),
    ),
    lambda product: COMPLEX_REFUSAL if product.level is ProcessingLevel.COMPLEX else None,
)
AVERAGE_DWELLS = Step(
    "average_dwells", "Average dwells", "Average the spectra taken at each pointing.", average_dwells
)
