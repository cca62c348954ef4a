"""The scene's signal beside the internal calibration target's, interpolated to the same moments."""

from dataclasses import dataclass

import numpy as np

from mertools_gui.instruments.minites.instrument import DETECTOR_TEMPERATURE, believable_kelvin
from mertools_gui.instruments.minites.steps.common import SpectrometerProduct, planes_of, wavenumbers
from mertools_gui.model.cube import Planes
from mertools_gui.model.errors import Refusal
from mertools_gui.model.planck import planck
from mertools_gui.model.result import Result
from mertools_gui.model.statistics import mean_of_valid
from mertools_gui.model.values import Array


@dataclass(frozen=True)
class TargetLooks:
    """Looks that follow one another with no scene between them are averaged into one."""

    icks: Array  # (group,)
    signal: Array  # (channel, group)
    kelvin: Array
    detector_kelvin: Array  # NaN where unknown


@dataclass(frozen=True)
class Comparison:
    looks: TargetLooks
    excess: Array  # the scene's signal less the target's, as (channel, line, sample)
    target_radiance: Array


def compare_with_target(
    product: SpectrometerProduct, result: Result, flip: str, kelvin: float | None
) -> Comparison:
    planes = planes_of(result)
    if "ICK" not in planes:
        raise Refusal(
            "the cube has no ICK back-plane, by which to place its spectra between the calibration looks"
        )
    icks = planes.physical("ICK")
    looks = _grouped_looks(product, result, icks, -1 if flip in ("target", "both") else 1, kelvin)
    position = np.interp(np.nan_to_num(icks), looks.icks, np.arange(len(looks.icks)))
    before = position.astype(np.intp)
    after, share = np.minimum(before + 1, len(looks.icks) - 1), (position - before).astype(np.float32)
    signal = looks.signal.astype(np.float32)
    target = signal[:, before] * (1 - share) + signal[:, after] * share
    temperature = np.where(np.isnan(icks), np.nan, np.interp(icks, looks.icks, looks.kelvin))
    excess = -result.data - target if flip in ("scene", "both") else result.data - target
    return Comparison(
        looks, excess, planck(wavenumbers(result).astype(np.float32), temperature.astype(np.float32))
    )


def _grouped_looks(
    product: SpectrometerProduct, result: Result, scene_icks: Array, sign: int, kelvin: float | None
) -> TargetLooks:
    cube = product.looks
    if cube is None:
        raise Refusal(f"{product.path.name} has no table of calibration looks")
    signal = result.state.get("looks")
    signal = sign * (cube.physical() if signal is None else signal)[:, :, 0]
    icks = cube.planes.physical("ICK")[:, 0]
    usable = np.flatnonzero(np.isfinite(icks) & np.isfinite(signal).any(axis=0))
    if not len(usable):
        raise Refusal(f"the calibration looks of {product.path.name} are all dropouts")
    usable = usable[np.argsort(icks[usable])]
    scenes_before = np.searchsorted(np.sort(scene_icks[np.isfinite(scene_icks)]), icks[usable])
    groups = np.split(usable, np.flatnonzero(np.diff(scenes_before)) + 1)

    def by_group(values: Array) -> Array:
        return np.stack([mean_of_valid(values[..., group], -1) for group in groups], -1)

    centres = by_group(icks)
    target = by_group(
        _temperature(cube.planes, "INT_CAL_TEMP_1", "INT_CAL_TEMP_2") * np.ones(cube.shape[1:2])
    )
    if kelvin is not None:
        target[:] = kelvin
    if not (known := np.isfinite(target)).any():
        raise Refusal("the telemetry lacks the internal target's temperature; give target_temperature")
    detector = by_group(_temperature(cube.planes, DETECTOR_TEMPERATURE) * np.ones(cube.shape[1:2]))
    if np.isnan(detector).all() and DETECTOR_TEMPERATURE in (planes := planes_of(result)):
        detector[:] = mean_of_valid(believable_kelvin(planes.physical(DETECTOR_TEMPERATURE)), (0, 1))
    return TargetLooks(centres, by_group(signal), np.interp(centres, centres[known], target[known]), detector)


def _temperature(planes: Planes, *sensors: str) -> Array:
    """For each look, the mean of those sensors that give a believable value."""
    readings = [believable_kelvin(planes.physical(name)[:, 0]) for name in sensors if name in planes]
    return mean_of_valid(np.array(readings), 0) if readings else np.array(np.nan)
