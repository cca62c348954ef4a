"""This module decides which way a map's longitudes run, where its label does not say."""

from collections.abc import Callable

from mertools_gui.model.geometry.map import MapGeometry
from mertools_gui.model.geometry.map_check import MapCheck, MapReading, MapVerdict

_UNSTATED = "The label does not say which way its longitudes run"
_WESTWARDS = "longitudes counted westwards"


def check_either_direction(
    check_as: Callable[[bool], tuple[MapGeometry, MapCheck]],
) -> tuple[MapGeometry, MapCheck]:
    """Return a map and its test with longitudes counted east, unless its bounds confirm west alone.

    `check_as` reads and tests the label, and is told whether to count westwards.
    """
    east, east_check = check_as(False)
    if _is_confirmed_as_written(east_check):
        return east, east_check
    west, west_check = check_as(True)
    is_same = (east.center_longitude - west.center_longitude) % 360 == 0 and (
        (east.left, east.top) == (west.left, west.top)
    )
    fits_swapped = east_check.bounds is not None and east_check.bounds.is_swapped
    rival = MapReading(west, _WESTWARDS)
    if _is_confirmed_as_written(west_check) and (is_same or not fits_swapped):
        message = f"{_UNSTATED}; its bounds show that they run west. {west_check.message}"
        alternative = None if is_same else MapReading(east, "longitudes counted eastwards")
        return west, MapCheck(MapVerdict.CORRECTED, message, True, west_check.bounds, alternative)
    if _is_confirmed_as_written(west_check):
        message = (
            f"{_UNSTATED}. East was assumed, which is unconfirmed: the map meets its bounds if west and east "
            f"are swapped, but also with {_WESTWARDS}, which would put it elsewhere."
        )
        return east, MapCheck(MapVerdict.NO_EVIDENCE, message, True, east_check.bounds, rival)
    if is_same or west_check.verdict is MapVerdict.CONTRADICTED:
        return east, east_check
    verdict = MapVerdict.NO_EVIDENCE if east_check.verdict is MapVerdict.CONFIRMED else east_check.verdict
    message = f"{east_check.message} {_UNSTATED}; east was assumed."
    return east, MapCheck(verdict, message, True, east_check.bounds, east_check.alternative or rival)


def _is_confirmed_as_written(check: MapCheck) -> bool:
    """Return whether the bounds confirm a direction. Those of a whole turn are met either way."""
    bounds = check.bounds
    if bounds is None or bounds.is_swapped or bounds.is_whole_turn:
        return False
    return check.verdict is MapVerdict.CONFIRMED
