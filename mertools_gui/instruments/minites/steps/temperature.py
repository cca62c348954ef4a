"""This module computes brightness temperature, and emissivity as the team's software computes it."""

from dataclasses import replace
from functools import partial

import numpy as np

from mertools_gui.analysis.spectra import planck
from mertools_gui.base.errors import Refusal
from mertools_gui.base.formatting import format_count
from mertools_gui.base.location import Location
from mertools_gui.instruments.minites.instrument import (
    CO2_CENTRE,
    CO2_CHANNELS,
    ProcessingLevel,
    plane_value_info,
)
from mertools_gui.instruments.minites.steps.common import (
    SpectrometerProduct,
    already_past_level,
    convert_alternative,
    require_level,
    scaled_values,
    state_with,
    wavenumbers,
)
from mertools_gui.instruments.minites.steps.sky import sky_radiance
from mertools_gui.model import quantity as quantities
from mertools_gui.model.steps.cube_result import CubeResult
from mertools_gui.model.steps.effects import Conversion
from mertools_gui.model.steps.parameter import Parameter, ParameterKind
from mertools_gui.model.steps.step import Step
from mertools_gui.model.values import Array, ValueInfo

_LEAST_CONTRAST = 0.1
# Each parameter, the HISTORY keywords that give it, and the team's usual value.
_SETTINGS = {
    "smoothing": (("EM_FILTER_SIZE",), (7,)),
    "warm_range": (("EM_WAVE1", "EM_WAVE2"), (500, 1400)),
    "cold_range": (("EM_WAVE1_COLD", "EM_WAVE2_COLD"), (450, 900)),
    "warm_above": (("EM_THRESHOLD_T_WARM",), (230,)),
    "cold_below": (("EM_THRESHOLD_T_COLD",), (220,)),
}


def _approximation_remark(result: CubeResult) -> str:
    return "approximate, as the radiance is" if result.is_approximate else ""


def brightness_temperature(product: SpectrometerProduct, result: CubeResult) -> CubeResult:
    """Convert radiance to brightness temperature in K, by inverting Planck's law."""
    require_level(product, result, ProcessingLevel.RADIANCE)
    to_kelvin = partial(planck.brightness_temperature, wavenumbers(result).astype(np.float32))
    return result.then(
        to_kelvin(scaled_values(result)),
        Conversion(),
        _approximation_remark(result),
        quantity=quantities.BRIGHTNESS_TEMPERATURE,
        unit="K",
        alternative=convert_alternative(result, to_kelvin),
        state=state_with(result, level=ProcessingLevel.TEMPERATURE),
    )


def emissivity(
    product: SpectrometerProduct,
    result: CubeResult,
    sky: Location | None,
    **given: float | tuple[float, ...] | None,
) -> CubeResult:
    """Divide the radiance by a black body's at the target's temperature, which becomes TARGET_TEMP.

    `given` holds the parameters in `_SETTINGS`, each None where the user left it to its default.
    """
    level = require_level(product, result, ProcessingLevel.RADIANCE, ProcessingLevel.TEMPERATURE)
    channels = wavenumbers(result).astype(np.float32)
    values = scaled_values(result)
    settings, from_history = _resolve_settings(product, given)
    reflected, notes = sky_radiance(product, sky, channels) if sky else (None, [])
    divided, target = _emissivity_and_temperature(values, level, channels, settings, reflected)

    def other_emissivity(other: Array) -> Array:
        # Another sign at any channel can change the temperature, and so the whole spectrum.
        chosen = np.isfinite(other).any(axis=0)
        converted = np.full_like(other, np.nan)
        completed = np.where(np.isnan(other[:, chosen]), values[:, chosen], other[:, chosen])
        converted[:, chosen] = _emissivity_and_temperature(
            completed[:, None], level, channels, settings, reflected
        )[0][:, 0]
        return converted

    planes = result.planes.copy()
    planes.add("TARGET_TEMP", lambda: target, plane_value_info("TARGET_TEMP", ValueInfo()))
    known = target[np.isfinite(target)]
    if known.size:
        remarks = [f"target at {known.min():.1f} to {known.max():.1f} K"]
    else:
        remarks = ["no spectrum gives a temperature"]
    if from_history:
        remarks.append("settings from HISTORY")
    if sky:
        remarks.append("corrected for reflected sky")
    remarks.append(_approximation_remark(result))
    lost = int(np.sum(np.isnan(target) & ~np.isnan(values).all(axis=0)))
    if lost:
        count = format_count(lost, "spectrum", "spectra")
        notes.append(f"{count} had no whole smoothing window, and so no temperature.")
    return result.then(
        divided,
        Conversion(),
        "; ".join(filter(None, remarks)),
        quantity=quantities.EMISSIVITY,
        unit="",
        planes=planes,
        found={name: value if len(value) > 1 else value[0] for name, value in settings.items()},
        alternative=convert_alternative(result, other_emissivity),
        state=state_with(result, level=ProcessingLevel.EMISSIVITY),
        notes=notes,
    )


def _emissivity_and_temperature(
    values: Array,
    level: ProcessingLevel,
    channels: Array,
    settings: dict[str, tuple[float, ...]],
    sky: Array | None,
) -> tuple[Array, Array]:
    """Return the (channel, line, sample) emissivity and the (line, sample) target temperature in K."""
    if level is ProcessingLevel.RADIANCE:
        radiance = values
        kelvin = planck.brightness_temperature(channels, values)
    else:
        radiance = planck.planck(channels, values)
        kelvin = values
    width = int(settings["smoothing"][0])
    warm = _highest_running_mean(kelvin, channels.ravel(), settings["warm_range"], width)
    cold = _highest_running_mean(kelvin, channels.ravel(), settings["cold_range"], width)
    target = np.where(
        warm > settings["warm_above"][0],
        warm,
        np.where(cold < settings["cold_below"][0], cold, (warm + cold) / 2),
    )
    black_body = planck.planck(channels, target)
    if sky is None:
        return radiance / black_body, target
    # Where the sky is nearly as bright as the ground, the two cannot be told apart.
    has_contrast = np.abs(black_body - sky) > _LEAST_CONTRAST * black_body
    return np.where(has_contrast, (radiance - sky) / (black_body - sky), np.nan), target


def _resolve_settings(
    product: SpectrometerProduct, given: dict[str, float | tuple[float, ...] | None]
) -> tuple[dict[str, tuple[float, ...]], bool]:
    """Return each setting's numbers, and whether any came from HISTORY.

    A value that the user gave comes first, then the product's HISTORY, then the team's usual value.
    """
    recorded = [
        block
        for block in product.history.walk()
        if block.statement("EM_FILTER_SIZE") or block.statement("EM_WAVE1")
    ]
    settings: dict[str, tuple[float, ...]] = {}
    from_history = False
    for name, (keywords, usual) in _SETTINGS.items():
        numbers: tuple[float, ...] = ()
        if recorded:
            numbers = tuple(filter(None, map(recorded[-1].number, keywords)))
        if (value := given[name]) is not None:
            settings[name] = value if isinstance(value, tuple) else (value,)
        elif len(numbers) == len(usual):
            settings[name] = numbers
            from_history = True
        else:
            settings[name] = usual
    return settings, from_history


def _highest_running_mean(kelvin: Array, channels: Array, span: tuple[float, ...], width: int) -> Array:
    """Return each spectrum's highest running mean of temperature over `width` channels.

    Only windows count that have all their values, and lie in the span (cm⁻¹) and outside the CO₂ band.
    """
    usable = (channels >= min(span)) & (channels <= max(span))
    if channels.min() <= CO2_CENTRE <= channels.max():
        centre = int(np.argmin(np.abs(channels - CO2_CENTRE)))
        usable[max(0, centre - CO2_CHANNELS) : centre + CO2_CHANNELS + 1] = False
    indices = np.flatnonzero(usable)
    runs = [
        run for run in np.split(indices, np.flatnonzero(np.diff(indices) > 1) + 1) if len(run) >= width > 0
    ]
    if not runs:
        raise Refusal(
            f"no {format_count(width, 'channel')} in a row lie between {min(span):g} and {max(span):g} cm⁻¹, "
            "outside the CO₂ band"
        )
    highest = []
    for run in runs:
        first = run[0]
        count = len(run) - width + 1
        total = kelvin[first : first + count].copy()
        for shift in range(1, width):
            total += kelvin[first + shift : first + shift + count]
        highest.append(np.fmax.reduce(total, axis=0))
    return np.fmax.reduce(highest) / width


_RANGE = Parameter("", ParameterKind.NUMBERS, "", unit="cm⁻¹", minimum=0, parts=("from", "to"))
BRIGHTNESS_TEMPERATURE = Step(
    "brightness_temperature",
    "Brightness temperature",
    "The temperature of a black body that would give each channel's radiance.",
    brightness_temperature,
    obstacle=lambda product: already_past_level(product, ProcessingLevel.RADIANCE),
)
EMISSIVITY = Step(
    "emissivity",
    "Emissivity",
    "Divide the radiance by a black body's at the target's temperature, which becomes a back-plane.",
    emissivity,
    (
        Parameter(
            "smoothing",
            ParameterKind.INTEGER,
            "The running mean's width; like the rest, from HISTORY by default.",
            unit="channels",
            minimum=1,
            maximum=99,
        ),
        replace(_RANGE, name="warm_range", help="Where a warm target's temperature is sought."),
        replace(_RANGE, name="cold_range", help="Where a cold target's temperature is sought."),
        Parameter("warm_above", ParameterKind.NUMBER, "A target above this is warm.", unit="K", minimum=0),
        Parameter(
            "cold_below",
            ParameterKind.NUMBER,
            "A target below this is cold; between, the two are averaged.",
            unit="K",
            minimum=0,
        ),
        Parameter(
            "sky", ParameterKind.FILE, "An observation of the sky, whose reflection is then taken off."
        ),
    ),
    lambda product: already_past_level(product, ProcessingLevel.TEMPERATURE),
)
