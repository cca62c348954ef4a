"""This module draws synthetic Martian landscapes for the samples."""

import numpy as np

from mertools_gui.instruments.common.synthetic import fractal
from mertools_gui.model.values import Array

_SOIL = (0.40, 0.235, 0.125)
_ROCK = (0.27, 0.205, 0.165)
_SKY = (0.62, 0.46, 0.30)
_HAZE = (0.74, 0.57, 0.39)


def _tint(colour: tuple[float, float, float]) -> Array:
    return np.array(colour, np.float32)[:, None, None]


def _hillshade(height: Array) -> Array:
    """Return the brightness of a height map lit from the upper left."""
    down, across = np.gradient(height)
    return np.clip((0.75 + 0.55 * down + 0.45 * across) / np.sqrt(1 + down**2 + across**2), 0, None) + 0.22


def landscape(rng: np.random.Generator, lines: int, samples: int) -> Array:
    """Draw a rock-strewn plain before layered hills, under a dusty sky.

    The result is a (3, lines, samples) array of linear red, green and blue, from 0 to about 1.
    """
    y = np.linspace(0, 1, lines, dtype=np.float32)[:, None]
    horizon = 0.34
    rough = fractal(rng, (lines, samples), 1.7)
    nearness = np.clip((y - horizon) / (1 - horizon), 0.002, 1)
    patches = fractal(rng, (lines * 3, samples), 1.5)[::3]
    ripples = np.sin(
        55 * np.log(nearness + 0.06) + 2.2 * patches + np.linspace(0, 14, samples, dtype=np.float32)
    )
    relief = 2.5 * rough + 2.4 * nearness * ripples * (patches > 0.2) * np.clip(patches - 0.2, 0, 1)
    grain = 1 + 0.05 * nearness * rng.standard_normal((lines, samples), np.float32)
    ground = _tint(_SOIL) * _hillshade(relief) * grain * (1 - 0.09 * patches)
    _scatter_rocks(rng, ground, horizon, rough)
    ground += (_tint(_HAZE) * 0.7 - ground) * (0.5 * np.exp(-9 * nearness))

    backdrop = _tint(_SKY) + (_tint(_HAZE) - _tint(_SKY)) * (y / horizon) ** 2 + np.zeros(samples, np.float32)
    for height, haze in ((0.17, 0.62), (0.07, 0.42)):
        crest = horizon - height * (1 + 0.33 * fractal(rng, (2, samples), 1.55)[0]).clip(0.1)
        strata = 1 + 0.05 * np.sin(420 * y + 3 * rough)
        hill = _tint(_SOIL) * _hillshade(5 * np.roll(rough, int(height * 3000), 1)) * strata
        backdrop += (hill + (_tint(_HAZE) * 0.8 - hill) * haze - backdrop) * np.clip(
            (y - crest) * lines, 0, 1
        )
    return ground + (backdrop - ground) * np.clip((horizon + 0.002 * rough[:1] - y) * lines, 0, 1)


def _scatter_rocks(rng: np.random.Generator, ground: Array, horizon: float, rough: Array) -> None:
    """Draw stones and their shadows into the image in place, the farthest first."""
    _, lines, samples = ground.shape
    for nearness in np.sort(rng.random(lines * samples // 800) ** 1.7):
        radius = min(
            0.003 * samples * (nearness + 0.08) * rng.random() ** -0.62, 0.075 * samples * (nearness + 0.05)
        )
        line, sample = lines * (horizon + (1 - horizon) * nearness), samples * rng.random()
        top, left = max(0, int(line - 1.3 * radius)), max(0, int(sample - 1.8 * radius))
        part = ground[:, top : int(line + 1.3 * radius) + 2, left : int(sample + 2.4 * radius) + 2]
        if min(part.shape[1:]) < 2:
            continue
        down, across = np.indices(part.shape[1:], np.float32)
        down = (down + top - line) / radius * 1.5
        across = (across + left - sample) / radius
        # The lowest of a few random planes makes a faceted stone.
        angles = (np.arange(7) + rng.random(7)) * 2 * np.pi / 7
        facets = [rng.uniform(0.7, 1.2) - down * np.sin(angle) - across * np.cos(angle) for angle in angles]
        height = np.minimum(np.min(facets, axis=0), 0.5 - 0.12 * across) * radius
        texture = rough[top : top + part.shape[1], left : left + part.shape[2]]
        part *= 1 - 0.6 * np.clip((1.1 - np.hypot((across - 0.6) / 1.25, (down - 0.5) / 0.7)) * 4, 0, 1)
        stone = _tint(_ROCK) * rng.uniform(0.75, 1.35) * _hillshade(height + 7 * texture)
        part += (stone - part) * np.clip(height + 0.5, 0, 1)
