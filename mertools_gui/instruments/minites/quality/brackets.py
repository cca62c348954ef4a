"""This module finds the spectra that lack a calibration look on one side, in time."""

from itertools import pairwise

import numpy as np

from mertools_gui.model.label import Block
from mertools_gui.model.values import Array


def is_unbracketed(icks: Array, look_icks: Array, root: Block) -> Array:
    """Return which spectra lack the looks before them or those after. A dropout, with no ICK, lacks none.

    `look_icks` are those of the usable looks. A lost group between two others counts too, where the command
    in the label says that one was due.
    """
    looks = np.unique(look_icks[np.isfinite(look_icks)])
    is_timed = np.isfinite(icks)
    if not len(looks):
        return is_timed
    missing = (icks < looks[0]) | (icks > looks[-1])
    frequency = root.integer("INST_CMD_CAL_FREQUENCY") or 0
    if frequency <= 0:
        return missing
    # Looks that fall due wait for the end of the scene's dwell.
    longest = frequency + (root.integer("INST_CMD_DWELL") or 1)
    for start, stop in pairwise(looks):
        if stop - start > longest:
            between = (icks > start) & (icks < stop)
            overdue = np.sort(icks[between & (icks >= start + frequency - 1)])
            if _has_lost_group(overdue, start + frequency, longest, root):
                missing |= between
    return missing


def _has_lost_group(overdue: Array, due: float, longest: int, root: Block) -> bool:
    """Return whether the ICKs since looks fell due have a hole for them, or run on for a whole interval."""
    if not len(overdue):
        return False
    look_dwell = root.integer("INST_CMD_CAL_DWELL") or np.inf
    co_add = root.integer("INST_CMD_CO_ADD") or 1
    holes = np.diff(overdue, prepend=due - 1) - co_add
    return bool(holes.max() >= look_dwell or overdue[-1] - due > longest)
