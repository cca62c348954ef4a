"""This module defines named pictures and band parameters for visible and near-infrared cubes."""

from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from mertools_gui.analysis.cubes.band_maps import MapChoice, MapKind, make_map
from mertools_gui.analysis.display.mapping import ColourMap, Decorrelation, DisplaySettings
from mertools_gui.analysis.display.stretch import ToneCurve
from mertools_gui.base.choice import Choice
from mertools_gui.base.errors import Refusal
from mertools_gui.model.axis import MICROMETRE, NANOMETRE, Axis
from mertools_gui.model.identity import RGB_BANDS, Eye
from mertools_gui.model.image import Pixels
from mertools_gui.model.quantity import Quantity, QuantityKind
from mertools_gui.model.steps.cube_result import require_cube
from mertools_gui.model.steps.effects import Conversion
from mertools_gui.model.steps.parameter import Parameter, ParameterKind
from mertools_gui.model.steps.result import Result
from mertools_gui.model.steps.step import Step


class _Preset(NamedTuple):
    """A `_Preset` holds a preset's kind of map, its ideal wavelengths and its display settings."""

    kind: MapKind
    nanometres: tuple[float, ...]
    reach: float = 45  # how far from those a band may lie
    display: DisplaySettings = DisplaySettings(colour_map=ColourMap.VIRIDIS)


class Preset(Choice):
    """A `Preset` is a named map. The band_map step takes its stored word in lower case."""

    NATURAL = "Natural colour"
    ENHANCED = "Enhanced colour"
    DECORRELATION = "Decorrelation"
    RED_TO_BLUE = "Red to blue ratio"
    DEPTH_535 = "535 nm band depth"
    DEPTH_900 = "900 nm band depth"
    VISIBLE_SLOPE = "Visible slope"
    NEAR_INFRARED_SLOPE = "Near-infrared slope"


_PRESETS = {
    Preset.NATURAL: _Preset(
        MapKind.COLOUR, (625, 540, 470), 65, DisplaySettings(linked=True, curve=ToneCurve.SQUARE_ROOT)
    ),
    Preset.ENHANCED: _Preset(MapKind.COLOUR, (750, 535, 435), 160, DisplaySettings(linked=False)),
    Preset.DECORRELATION: _Preset(
        MapKind.COLOUR, (750, 535, 435), 300, DisplaySettings(linked=False, decorrelated=True)
    ),
    Preset.RED_TO_BLUE: _Preset(MapKind.RATIO, (750, 435), 80),
    Preset.DEPTH_535: _Preset(MapKind.DEPTH, (435, 535, 640)),
    Preset.DEPTH_900: _Preset(MapKind.DEPTH, (755, 900, 1010), 55),
    Preset.VISIBLE_SLOPE: _Preset(MapKind.SLOPE, (480, 670), 70),
    Preset.NEAR_INFRARED_SLOPE: _Preset(MapKind.SLOPE, (755, 1010), 55),
}
# A band of the other eye counts as this many nanometres farther away.
_OTHER_EYE = 40


def presets_for(axis: Axis) -> dict[str, MapChoice]:
    """Return the presets that an axis has bands for, by name, preferring the bands of a single eye."""
    if axis.unit not in (NANOMETRE, MICROMETRE):
        return {}
    centres = axis.values * (1000 if axis.unit == MICROMETRE else 1)
    choices: dict[str, MapChoice] = {}
    for name, preset in _PRESETS.items():
        distances = np.abs(centres - np.array(preset.nanometres)[:, None])
        eyes = np.array(axis.eyes or [""] * len(centres))
        costs = min(
            (distances + _OTHER_EYE * (eyes != eye) for eye in Eye),
            key=lambda cost: cost.min(axis=1).sum() // 10,
        )
        bands = tuple(costs.argmin(axis=1).tolist())
        if len(set(bands)) == len(bands) and distances[range(len(bands)), bands].max() <= preset.reach:
            choices[name] = MapChoice(preset.kind, bands, preset=name)
    return choices


def display_for(choice: MapChoice) -> DisplaySettings:
    """Return the display settings of the preset that a choice names."""
    bands = choice.bands if choice.kind == MapKind.COLOUR else (0,)
    return replace(_PRESETS[Preset(choice.preset)].display, bands=bands)


def _band_map(product: Any, result: Result, preset: str) -> Result:
    result = require_cube(result)
    cube = result.image
    offered = {name.lower(): choice for name, choice in presets_for(cube.axis).items()}
    if preset not in offered:
        raise Refusal(f"these bands do not give it; they give {', '.join(offered) or 'none'}")
    choice = offered[preset]
    image, bands = make_map(cube, choice)
    values = image.physical(bands=bands)
    value_info = image.value_info
    if choice.preset == Preset.DECORRELATION:
        values = Decorrelation.of(Pixels(values[:, ::3, ::3])).apply(Pixels(values)).stored
        value_info = replace(
            value_info, quantity=Quantity("Decorrelated value", QuantityKind.DISPLAY), unit=""
        )
    used = [cube.band_names[band] if cube.band_names else str(band + 1) for band in choice.bands]
    mask = None if result.saturated is None else result.saturated[list(choice.bands)]
    if mask is not None and len(values) <= 1:
        mask = mask.max(axis=0, keepdims=True)
    band_names = tuple(used) if len(values) > 1 else ()
    return result.to_image(
        values,
        Conversion(keeps_bands=False),
        f"from {', '.join(used)}",
        quantity=value_info.quantity,
        unit=value_info.unit,
        band_names=RGB_BANDS if choice.preset == Preset.NATURAL else band_names,
        saturation_mask=mask,
    )


BAND_MAP = Step(
    "band_map",
    "Band map",
    "Make the result a named picture or band parameter, to export it or measure it.",
    _band_map,
    (
        Parameter(
            "preset",
            ParameterKind.CHOICE,
            "Which one.",
            Preset.NATURAL.lower(),
            choices=tuple(name.lower() for name in _PRESETS),
        ),
    ),
)
