"""This module gives an EDR's spectra the quality flags that the team's RDRs have."""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from mertools_gui.base.formatting import format_count
from mertools_gui.instruments.minites.instrument import MISSING_CAL, SPIKE, plane_value_info
from mertools_gui.instruments.minites.quality.brackets import is_unbracketed
from mertools_gui.instruments.minites.quality.spikes import NEAREST_RIPPLE_POINTS, can_show_ripple
from mertools_gui.model.cube import Planes
from mertools_gui.model.label import Block
from mertools_gui.model.values import Array, ValueInfo


def with_flag(planes: Planes, name: str, is_set: Array, is_marked: bool = True) -> Planes:
    """Return a copy of the back-planes in which a flag is also set at these (line, sample) spectra.

    A flag that `is_marked` is crossed on the map.
    """
    if name in planes:
        is_set = is_set | (planes.physical(name) > 0)
    planes = planes.copy()
    planes.add(name, is_set.astype(np.uint8).copy, plane_value_info(name, ValueInfo()))
    if is_marked and name not in planes.roles.flags:
        planes.roles = replace(planes.roles, flags=(*planes.roles.flags, name))
    return planes


def flagged(planes: Planes, names: Iterable[str], shape: tuple[int, ...]) -> Array:
    """Return the (line, sample) mask of the spectra at which any of these planes is positive."""
    raised = [planes.physical(name) > 0 for name in names if name in planes]
    return np.any(raised, axis=0) if raised else np.zeros(shape, bool)


def of_all(is_set: Array, has_value: Array) -> str:
    """Return, in words, how many of the spectra that have values are set."""
    total = format_count(int(has_value.sum()), "spectrum", "spectra")
    return f"{np.count_nonzero(is_set & has_value):,} of {total}"


def unseen_spikes(channels: int) -> str:
    """Return which spikes cannot be seen in spectra of this many channels."""
    if not can_show_ripple(channels):
        return "with no interferograms and so few channels, a spike cannot be seen"
    return (
        f"with no interferograms, a spike within about {2 * NEAREST_RIPPLE_POINTS} points of the centre "
        "burst cannot always be seen"
    )


def without_empty_scans(values: Array) -> tuple[Array, list[str]]:
    """Return (channel, line, sample) raw spectra with those of only zeros blank, and a note of them.

    Even a view at the instrument's own temperature has noise, so such a scan is a dropout.
    """
    is_empty = np.asarray(~values.any(axis=0))
    if not is_empty.any():
        return values, []
    count = format_count(int(is_empty.sum()), "scan")
    return np.where(is_empty, np.nan, values), [f"Left blank, with no signal and no noise: {count}."]


def usable_looks(has_value: Array, is_spiked: Array) -> Array:
    """Return which looks to calibrate with: those without a spike, unless there are none."""
    is_sound = has_value & ~is_spiked
    return is_sound if is_sound.any() else has_value


def flag_spectra(
    planes: Planes, root: Block, has_value: Array, is_spiked: Array, look_icks: Array, look_spikes: Array
) -> tuple[Planes, list[str]]:
    """Return the back-planes with IFGM_SPIKE_FLAG and MISSING_CAL_FLAG, and notes on the spikes.

    `look_icks` is NaN for the looks that have no values, and `look_spikes` marks those with a spike.
    """
    is_used = usable_looks(np.isfinite(look_icks), look_spikes)
    notes = []
    if (is_spiked & has_value).any():
        notes.append(f"There is a spike in {of_all(is_spiked, has_value)} ({SPIKE}); mask_flags blanks them.")
    if (is_used & look_spikes).any():
        is_spiked = has_value
        notes.append(f"Every calibration look has a spike, which enters every spectrum ({SPIKE}).")
    elif count := int(np.sum(look_spikes & np.isfinite(look_icks))):
        notes.append(f"Left out for a spike: {format_count(count, 'calibration look')}.")
    is_missing = is_unbracketed(planes.physical("ICK"), look_icks[is_used], root) if "ICK" in planes else True
    planes = with_flag(planes, MISSING_CAL, is_missing & has_value)
    return with_flag(planes, SPIKE, is_spiked & has_value), notes
