"""Brightness temperature, and emissivity as the team's software computes it."""

from dataclasses import replace

import numpy as np

from mertools_gui.instruments.minites.instrument import CO2_CENTRE, CO2_CHANNELS, Level, plain_meaning
from mertools_gui.instruments.minites.steps.common import (
    SpectrometerProduct,
    need_level,
    past,
    physical,
    planes_of,
    wavenumbers,
)
from mertools_gui.model import planck
from mertools_gui.model.errors import Refusal
from mertools_gui.model.parameter import Kind, Parameter
from mertools_gui.model.result import Result
from mertools_gui.model.step import Step
from mertools_gui.model.values import Array, Meaning

# Each parameter, the HISTORY keywords that give it, and the team's usual value.
_SETTINGS = {
    "smoothing": (("EM_FILTER_SIZE",), (7,)),
    "warm_range": (("EM_WAVE1", "EM_WAVE2"), (500, 1400)),
    "cold_range": (("EM_WAVE1_COLD", "EM_WAVE2_COLD"), (450, 900)),
    "warm_above": (("EM_THRESHOLD_T_WARM",), (230,)),
    "cold_below": (("EM_THRESHOLD_T_COLD",), (220,)),
}


def _approximation(result: Result) -> str:
    return "approximate, as the radiance is" if result.state.get("is_approximate") else ""


def brightness_temperature(product: SpectrometerProduct, result: Result) -> Result:
    need_level(product, result, Level.RADIANCE)
    values = planck.brightness_temperature(wavenumbers(result).astype(np.float32), physical(result))
    state = {"level": Level.TEMPERATURE}
    return result.then(
        values, _approximation(result), quantity="Brightness temperature", unit="K", state=state
    )


def emissivity(
    product: SpectrometerProduct, result: Result, **given: float | tuple[float, ...] | None
) -> Result:
    level = need_level(product, result, Level.RADIANCE, Level.TEMPERATURE)
    channels, values = wavenumbers(result).astype(np.float32), physical(result)
    if level is Level.RADIANCE:
        radiance, kelvin = values, planck.brightness_temperature(channels, values)
    else:
        radiance, kelvin = planck.planck(channels, values), values
    settings, from_history = _settings(product, given)
    smoothed = _smoothed_outside_co2(kelvin, channels.ravel(), int(settings["smoothing"][0]))
    warm, cold = (
        _warmest(smoothed, channels.ravel(), settings[name]) for name in ("warm_range", "cold_range")
    )
    target = np.where(
        warm > settings["warm_above"][0],
        warm,
        np.where(cold < settings["cold_below"][0], cold, (warm + cold) / 2),
    )
    planes = planes_of(result).copy()
    planes.add("TARGET_TEMP", lambda: target, plain_meaning("TARGET_TEMP", Meaning()))
    known = target[np.isfinite(target)]
    remarks = [
        f"target at {known.min():.1f} to {known.max():.1f} K"
        if known.size
        else "no spectrum gives a temperature",
        "settings from HISTORY" * from_history,
        _approximation(result),
    ]
    return result.then(
        radiance / planck.planck(channels, target),
        "; ".join(filter(None, remarks)),
        quantity="Emissivity",
        unit="",
        planes=planes,
        found={name: value if len(value) > 1 else value[0] for name, value in settings.items()},
        state={"level": Level.EMISSIVITY},
    )


def _settings(
    product: SpectrometerProduct, given: dict[str, float | tuple[float, ...] | None]
) -> tuple[dict[str, tuple[float, ...]], bool]:
    recorded = [
        block
        for block in product.history.walk()
        if block.statement("EM_FILTER_SIZE") or block.statement("EM_WAVE1")
    ]
    settings: dict[str, tuple[float, ...]] = {}
    from_history = False
    for name, (keywords, usual) in _SETTINGS.items():
        numbers = tuple(
            number for keyword in keywords if recorded and (number := recorded[-1].number(keyword))
        )
        if (value := given[name]) is not None:
            settings[name] = value if isinstance(value, tuple) else (value,)
        elif len(numbers) == len(usual):
            settings[name], from_history = numbers, True
        else:
            settings[name] = usual
    return settings, from_history


def _smoothed_outside_co2(kelvin: Array, channels: Array, width: int) -> Array:
    """A running mean over the channels that have a value; NaN within the atmosphere's band."""
    valid = np.isfinite(kelvin)
    centre = int(np.argmin(np.abs(channels - CO2_CENTRE)))
    if channels.min() <= CO2_CENTRE <= channels.max():
        valid[max(0, centre - CO2_CHANNELS) : centre + CO2_CHANNELS + 1] = False
    values = np.where(valid, kelvin, 0)
    total, count = values.copy(), valid.astype(np.uint8)
    width = min(max(width, 1), len(channels), 255)
    for shift in range(-(width // 2), (width + 1) // 2):
        if shift:
            into, source = (np.s_[shift:], np.s_[:-shift]) if shift > 0 else (np.s_[:shift], np.s_[-shift:])
            total[into] += values[source]
            count[into] += valid[source]
    return np.where(valid, total / count, np.nan)


def _warmest(smoothed: Array, channels: Array, span: tuple[float, ...]) -> Array:
    inside = (channels >= min(span)) & (channels <= max(span))
    if not inside.any():
        raise Refusal(f"no channel lies between {min(span):g} and {max(span):g} cm⁻¹")
    return np.fmax.reduce(smoothed[inside], axis=0)


_RANGE = Parameter("", Kind.NUMBERS, "", unit="cm⁻¹", minimum=0, parts=("from", "to"))
BRIGHTNESS_TEMPERATURE = Step(
    "brightness_temperature",
    "Brightness temperature",
    "The temperature of a black body that would give each channel's radiance.",
    brightness_temperature,
    obstacle=lambda product: past(product, Level.RADIANCE),
)
EMISSIVITY = Step(
    "emissivity",
    "Emissivity",
    "Divide the radiance by a black body's at the target's temperature, which becomes a back-plane.",
    emissivity,
    (
        Parameter(
            "smoothing",
            Kind.INTEGER,
            "The running mean's width; like the rest, from HISTORY by default.",
            unit="channels",
            minimum=1,
            maximum=99,
        ),
        replace(_RANGE, name="warm_range", help="Where a warm target's temperature is sought."),
        replace(_RANGE, name="cold_range", help="Where a cold target's temperature is sought."),
        Parameter("warm_above", Kind.NUMBER, "A target above this is warm.", unit="K", minimum=0),
        Parameter(
            "cold_below",
            Kind.NUMBER,
            "A target below this is cold; between, the two are averaged.",
            unit="K",
            minimum=0,
        ),
    ),
    lambda product: past(product, Level.TEMPERATURE),
)
