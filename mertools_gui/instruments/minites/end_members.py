"""This module turns a user's library into emissivities at the spectrometer's channels."""

from collections import defaultdict
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from mertools_gui.base.errors import Refusal
from mertools_gui.base.location import Location
from mertools_gui.base.notes import RoutineNote
from mertools_gui.formats.user_tables.fills import is_zero_fill
from mertools_gui.formats.user_tables.spectral_library import Member, read_library, some_names
from mertools_gui.formats.user_tables.spectrum import ReferenceSpectrum
from mertools_gui.formats.user_tables.units import SpectralQuantity
from mertools_gui.model.axis import Axis
from mertools_gui.model.values import Array

_USABLE = (SpectralQuantity.EMISSIVITY, SpectralQuantity.REFLECTANCE)
_ATMOSPHERE = "atmosphere"
_WIDEST_GAP = 3.0  # in the spectrum's own usual steps
_LARGEST_FRACTION = 1.5
_LEAST_REFLECTANCE = -0.1  # noise takes a dark sample a little below zero


class EndMember(NamedTuple):
    """An `EndMember` is a library's spectrum at the channels."""

    name: str
    group: str
    values: Array  # NaN where it has none


def read_end_members(
    library: Location, atmosphere: Location | None, axis: Axis, wanted: Array, holds: str
) -> tuple[list[EndMember], list[EndMember], list[str]]:
    """Return the minerals as emissivity, the atmospheric shapes as they are, and notes.

    `wanted` marks the channels to fit. `holds` is the quantity of any spectrum whose file declares none.
    """
    default = SpectralQuantity(holds)
    listed, notes = read_library(
        library, lambda member: _obstacle(_allow_wavenumbers(member, default), axis, wanted)
    )
    listed = [_allow_wavenumbers(member, default) for member in listed]
    shapes = [member for member in listed if _is_shape(member)]
    # The step has a black body of its own.
    minerals = [member for member in listed if not _is_shape(member) and not _is_black_body(member)]
    if not minerals:
        raise Refusal(f"{library.name} has no end-member")
    if atmosphere:
        further, further_notes = read_library(atmosphere)
        shapes += [_allow_wavenumbers(shape, SpectralQuantity.EMISSIVITY) for shape in further]
        notes += further_notes
    assumed = _assumptions([*minerals, *shapes], axis)
    quantities = [member.spectrum.quantity or default for member in minerals]
    in_percent = set()
    for member, quantity in zip(minerals, quantities, strict=True):
        if quantity is SpectralQuantity.REFLECTANCE and _looks_like_percent(member.spectrum, axis):
            in_percent.add(member.spectrum.path)
    members = [
        _as_emissivity(member, axis, quantity, member.spectrum.path in in_percent, assumed)
        for member, quantity in zip(minerals, quantities, strict=True)
    ]
    for remark, names in assumed.items():
        note = f"{some_names(names)}: {remark}."
        notes.append(RoutineNote(note) if isinstance(remark, RoutineNote) else note)
    if SpectralQuantity.REFLECTANCE in quantities:
        notes.append(
            "The library's emissivity is taken as 1 − reflectance, which holds for hemispherical "
            "reflectance only."
        )
    resampled = []
    for shape in shapes:
        values = at_channels(shape.spectrum.along(axis)[0], shape.spectrum.values, axis)
        resampled.append(EndMember(shape.name, shape.group, values))
    return members, resampled, notes


def _allow_wavenumbers(member: Member, holds: SpectralQuantity) -> Member:
    """Let an emissivity's "wavelengths" be wavenumbers, as programs that call any axis so write them.

    A reflectance's cannot be, since 400 to 2500 is then as likely to be nanometres.
    """
    spectrum = member.spectrum
    if (spectrum.quantity or holds) is not SpectralQuantity.EMISSIVITY:
        return member
    return member._replace(spectrum=replace(spectrum, is_by_wavelength=False))


def _is_shape(member: Member) -> bool:
    return member.group.lower() == _ATMOSPHERE


def _is_black_body(member: Member) -> bool:
    return member.name.lower().replace(" ", "").replace("_", "") == "blackbody"


def _obstacle(member: Member, axis: Axis, wanted: Array) -> str:
    """Say why a member cannot be fitted, or return an empty string if it can."""
    spectrum = member.spectrum
    if spectrum.quantity and spectrum.quantity not in _USABLE and not _is_shape(member):
        return f"is {spectrum.quantity.value}, which gives no emissivity"
    covered = np.isfinite(at_channels(spectrum.along(axis)[0], spectrum.values, axis))
    if _is_black_body(member) or 2 * covered[wanted].sum() >= wanted.sum():
        return ""
    if covered.any():
        return f"covers only {covered[wanted].sum()} of the {wanted.sum()} channels to fit"
    remedy = "it is given by wavelength" if spectrum.is_by_wavelength else "check its units"
    return (
        f"has no value among the channels, {axis.values.min():.0f} to {axis.values.max():.0f} cm⁻¹ ({remedy})"
    )


def _assumptions(members: list[Member], axis: Axis) -> dict[str, list[str]]:
    """List what was assumed in reading the members, each with the names of those that it concerns."""
    assumed: dict[str, list[str]] = defaultdict(list)
    for member in members:
        name = member.name
        spectrum = member.spectrum
        if not spectrum.unit:
            remark = (
                f"no unit is given for the positions, which were taken to be in {spectrum.along(axis)[1]}"
            )
            assumed[remark].append(name)
        for fill in spectrum.fills:
            assumed[RoutineNote(f"{fill:g} was taken to mark a missing value")].append(name)
    return assumed


def _looks_like_percent(spectrum: ReferenceSpectrum, axis: Axis) -> bool:
    """Return whether undeclared reflectances are too large for fractions.

    One stray value does not count, however often it occurs.
    """
    if spectrum.has_scale:
        return False
    positions = spectrum.along(axis)[0]
    is_large = spectrum.values > _LARGEST_FRACTION
    is_seen = (positions >= axis.values.min()) & (positions <= axis.values.max())
    is_mostly_large = 2 * is_large.sum() > np.isfinite(spectrum.values).sum()
    return bool(is_mostly_large or len(np.unique(spectrum.values[is_large & is_seen])) > 2)


def _as_emissivity(
    member: Member, axis: Axis, quantity: SpectralQuantity, is_percent: bool, assumed: dict[str, list[str]]
) -> EndMember:
    """Convert a member to emissivity at the channels.

    Values that no surface can have are dropped before any are averaged, and entered in `assumed`.
    """
    spectrum = member.spectrum
    positions = spectrum.along(axis)[0]
    values = spectrum.values
    is_seen = (positions >= axis.values.min()) & (positions <= axis.values.max())
    if quantity is SpectralQuantity.REFLECTANCE:
        if is_percent and not spectrum.has_scale:
            values = values / 100
            assumed["no unit is given for the reflectance, which was taken to be in percent"].append(
                member.name
            )
        is_filled = is_zero_fill(values)
        if (is_filled & is_seen).any():
            assumed["a reflectance of exactly 0 was taken to mark a missing value"].append(member.name)
        values = np.where(is_filled, np.nan, values)
        if (values[is_seen] == 0).any():
            assumed["a reflectance of exactly 0 was taken for a measurement"].append(member.name)
        is_impossible = (values < _LEAST_REFLECTANCE) | (values > _LARGEST_FRACTION)
        values = 1 - values
    else:
        _check_is_emissivity(member.name, values[is_seen] if is_seen.any() else values)
        # Some libraries pad their ends with zeros.
        is_impossible = (values <= 0) | (values > _LARGEST_FRACTION)
    if (is_impossible & is_seen).any():
        assumed[f"values that no {quantity.value} can have were taken to be missing"].append(member.name)
    return EndMember(
        member.name, member.group, at_channels(positions, np.where(is_impossible, np.nan, values), axis)
    )


def _check_is_emissivity(name: str, values: Array) -> None:
    positive = values[values > 0]
    typical = np.median(positive) if positive.size else 0.0
    if not 0.5 < typical < _LARGEST_FRACTION:
        raise Refusal(
            f"{name} is typically {typical:.2g}, which is no emissivity; if the library is of "
            "reflectance, set holds to that, and if it is in percent, put (%) in its heading"
        )


def at_channels(positions: Array, values: Array, axis: Axis) -> Array:
    """Resample a spectrum to the channels, with NaN in its gaps.

    A finer spectrum is averaged over each channel's width, and a coarser one is interpolated linearly.
    """
    known = np.isfinite(positions) & np.isfinite(values)
    positions, first = np.unique(positions[known], return_index=True)
    values = values[known][first]
    channels = axis.values
    if len(positions) < 2:
        return np.full(len(channels), np.nan)
    width = np.abs(np.gradient(channels))
    steps = np.diff(positions)
    interval = (np.searchsorted(positions, channels) - 1).clip(0, len(steps) - 1)
    usual = np.minimum(steps[(interval - 1).clip(0)], steps[(interval + 1).clip(0, len(steps) - 1)])
    integral = np.r_[0, np.cumsum(steps * (values[1:] + values[:-1]) / 2)]
    low, high = ((channels + side * width / 2).clip(positions[0], positions[-1]) for side in (-1, 1))
    with np.errstate(all="ignore"):
        means = (np.interp(high, positions, integral) - np.interp(low, positions, integral)) / (high - low)
    is_in_range = np.abs(channels - channels.clip(positions[0], positions[-1])) < width / 10
    is_covered = is_in_range & (steps[interval] <= _WIDEST_GAP * np.maximum(usual, width))
    resampled = np.where(steps[interval] < width / 2, means, np.interp(channels, positions, values))
    return np.where(is_covered, resampled, np.nan)
