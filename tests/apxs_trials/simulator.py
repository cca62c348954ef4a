"""A synthetic APXS that shares no code with the fit, and has faults that the fit does not model.

Photons are laid on a fine grid, line by line, with natural widths and satellites. They then escape, tail,
pile up and blur, and pass a slightly bent converter and a threshold of one of four shapes. Every rate and
size is made up to look right.
"""

from dataclasses import dataclass

import numpy as np
from scipy.signal import fftconvolve, lfilter
from scipy.special import expit, ndtr

from tests.support.apxs import TARGETS, k_lines

STEP = 0.005
GRID = np.arange(0, 32, STEP)
CHANNELS = np.arange(4, 511)
SOIL = {"Na": 0.3, "Mg": 2.3, "Al": 3.3, "Si": 18, "P": 0.3, "S": 2, "Cl": 0.4, "K": 0.25, "Ca": 2.8}
SOIL |= {"Ti": 0.3, "Cr": 0.15, "Mn": 0.25, "Fe": 13, "Ni": 0.04, "Zn": 0.03, "Br": 0.01}
# What lies under or among the dust, and the least and most of the dust's own rate that is added.
KINDS = {
    "soil": (SOIL, 0, 0),
    "basalt": (TARGETS["basalt"], 0, 0.2),
    "felsic rock": ({"Na": 0.8, "Al": 7, "Si": 28, "K": 3, "Ca": 1.5, "Fe": 3}, 0.02, 0.2),
    "haematite": ({"Si": 4, "Fe": 40, "Ni": 0.1}, 0.05, 0.4),
    "silica": (TARGETS["silica"], 0, 0.1),
    "meteorite": ({"Fe": 42, "Ni": 4, "Co": 0.2, "P": 0.1, "Ge": 0.05}, 0.01, 0.3),
    "dust on Al": ({"Al": 40}, 0.03, 0.7),
    "dust on Ti": ({"Ti": 30, "Al": 1.5, "V": 1.2}, 0.03, 0.7),
    "dust on a magnet": ({"Al": 25, "Fe": 6, "Ti": 0.5, "Cr": 0.2}, 0.1, 0.8),
    "dust on steel": ({"Fe": 28, "Cr": 10, "Ni": 2.5, "Mn": 0.6}, 0.02, 0.5),
    "dust on brass": ({"Cu": 16, "Zn": 7}, 0.03, 0.4),
    "Cl salt": ({"Cl": 26, "Na": 3, "Mg": 1}, 0.03, 0.6),
    "S salt": ({"S": 24, "Fe": 9, "Mg": 2}, 0.03, 0.6),
    "Ca salt": ({"Ca": 26, "S": 14}, 0.03, 0.6),
    "Mg salt": ({"Mg": 22, "S": 5, "Fe": 3}, 0.03, 0.5),
    "K salt": ({"K": 26, "Cl": 9}, 0.03, 0.6),
    "P salt": ({"P": 24, "Ca": 12}, 0.03, 0.6),
    "Zn salt": ({"Zn": 20, "S": 5}, 0.03, 0.5),
    "Br salt": ({"Br": 16, "Na": 1, "Cl": 2}, 0.03, 0.5),
    "Mn coating": ({"Mn": 26, "Ca": 2}, 0.05, 0.6),
    "air": ({}, 0, 0),
}
UNLISTED = (8.398, 10.551, 12.614, 13.395, 15.775)  # keV: W Lα, Pb Lα and Lβ, Rb Kα and Zr Kα
# Each rises from 0 to 1, with a standard deviation of 1.
EDGES = {
    "hard": lambda u: u > 0,
    "normal": ndtr,
    "logistic": lambda u: expit(1.814 * u),
    "ramp": lambda u: np.clip(0.5 + u / 3.464, 0, 1),
}


@dataclass(frozen=True)
class Trial:
    """A synthetic spectrum with the truth about it. Energies are in keV."""

    kind: str
    counts: np.ndarray
    areas: dict  # the Kα counts of each element that do not escape, before any other fault
    gain: float
    offset: float
    bend: float
    fwhm: float
    threshold: float
    edge: str
    has_scatter: bool

    def channel_of(self, energy):
        straight = (energy - self.offset) / self.gain
        return (energy - self.offset - bent(straight, self.bend)) / self.gain

    def __str__(self):
        return (
            f"{self.kind}, {self.counts.sum():,} counts, {1000 * self.gain:.1f} eV a channel from "
            f"{1000 * self.offset:.0f} eV, {1000 * self.fwhm:.0f} eV wide, {self.edge} threshold at "
            f"{self.threshold:.2f} keV, argon {'Ar' in self.areas}, scatter {self.has_scatter}"
        )


def bent(channels, bend):
    return bend * (1 - (channels / 256 - 1) ** 2)


def escaping(energy):
    return np.where(energy > 1.84, 0.02 * (1.84 / np.fmax(energy, 1)) ** 1.45, 0)


def line(energy, half_width):
    """A Lorentzian of unit area on the grid."""
    shape = np.diff(np.arctan((np.append(GRID, 32) - STEP / 2 - energy) / half_width))
    return shape / shape.sum()


def photons(rng, rates, has_scatter):
    spectrum = np.zeros(len(GRID))
    for symbol, rate in rates.items():
        beta_factor = rng.uniform(0.9, 1.15)  # the target absorbs the two lines differently
        for energy, share in k_lines(symbol):
            if share > 1e-3:
                spectrum += rate * share * (beta_factor if share < 0.2 else 1) * line(energy, 1.2e-4 * energy)
                if 0.03 < share < 0.2:  # the radiative Auger satellite of a Kβ
                    spectrum += 0.02 * rate * share * line(0.985 * energy, 0.005)
    strength = sum(rates.values()) / 45
    if rng.random() < 0.25:
        spectrum += strength * 10 ** rng.uniform(-1.7, -0.5) * line(rng.choice(UNLISTED), 0.003)
    if has_scatter:
        elastic = strength * rng.uniform(0.15, 0.7)
        compton = elastic * rng.uniform(0.3, 1.5)
        angles = np.radians(rng.uniform(125, 165) + 14 * np.linspace(-1.5, 1.5, 5))
        for energy, share in ((14.279, 0.9), (14.084, 0.1), (12.124, 0.06), (17.255, 0.2), (18.293, 0.8)):
            spectrum += elastic * share * line(energy, 0.006)
            for shifted in energy / (1 + energy / 511 * (1 - np.cos(angles))):
                spectrum += compton * share / 5 * line(shifted, 0.04)
    slope = rng.uniform(0.3, 2) * np.exp(-GRID / rng.uniform(1.5, 4))
    return spectrum + STEP * max(strength, 0.08) * (rng.uniform(0.04, 0.2) + slope) / (1 + (GRID / 18) ** 4)


def detect(rng, spectrum):
    """Return what the crystal makes of the photons, before the noise blurs it."""
    lost = spectrum * escaping(GRID)
    spectrum = spectrum - lost + np.append(lost[348:], np.zeros(348))
    tailing = spectrum * rng.uniform(0, 0.1) * (0.4 + 0.6 * np.exp(-np.abs(GRID - 1.9) / 2))
    decay = np.exp(-STEP / rng.uniform(0.06, 0.25))
    tails = lfilter([1 - decay], [1, -decay], tailing[::-1])[::-1]
    spilt = spectrum * rng.uniform(0, 0.012)
    shelf = np.cumsum((spilt / np.arange(1, len(GRID) + 1))[::-1])[::-1]
    spectrum = spectrum - tailing - spilt + tails + shelf
    pairs = fftconvolve(spectrum, spectrum)[: len(GRID)].clip(0) / spectrum.sum()
    return spectrum + rng.uniform(0, 0.004) * pairs


def target_rates(rng, kind):
    own, least, most = KINDS[kind]
    dust = np.exp(rng.uniform(np.log(least), np.log(most))) if least else rng.uniform(0, most)
    rates = {
        symbol: own.get(symbol, 0) * rng.lognormal(0, 0.25)
        + dust * SOIL.get(symbol, 0) * rng.lognormal(0, 0.3)
        for symbol in SOIL | own
    }
    rates["Ar"] = 1.6 if kind == "air" else rng.uniform(0.1, 0.8) * (rng.random() < 0.6)
    return {symbol: rate for symbol, rate in rates.items() if rate}


def simulate(seed, kind, rates=None, **fixed):
    """Return a trial. `fixed` sets gain, offset, fwhm, threshold, edge, softness, total or has_scatter."""
    rng = np.random.default_rng(seed)
    drawn = {
        "gain": rng.uniform(0.024, 0.042),
        "offset": rng.uniform(-0.3, 0.3),
        "fwhm": rng.uniform(0.135, 0.19) if rng.random() < 0.7 else rng.uniform(0.19, 0.3),
        "threshold": rng.uniform(0.5, 0.9) if rng.random() < 0.6 else rng.uniform(0.9, 1.25),
        "edge": str(rng.choice(list(EDGES))),
        "softness": rng.uniform(0.03, 0.14),
        "total": 10 ** rng.uniform(3, 6.5),
        "has_scatter": bool(rng.random() < 0.6),
    }
    gain, offset, fwhm, threshold, edge, softness, total, has_scatter = (drawn | fixed).values()
    rates = rates or target_rates(rng, kind)
    spectrum = detect(rng, photons(rng, rates, has_scatter))
    bend = rng.uniform(-0.004, 0.004)
    edges = np.append(CHANNELS, 511) - 0.5
    edges = offset + gain * edges + bent(edges, bend)
    coarse = spectrum.reshape(-1, 4).sum(axis=1)
    energies = (spectrum * GRID).reshape(-1, 4).sum(axis=1) / np.fmax(coarse, 1e-300)
    sigma = np.sqrt(fwhm**2 + rng.uniform(0.0021, 0.0028) * (energies - 5.9)) / 2.3548
    expected = np.diff(ndtr((edges[:, None] - energies) / sigma) @ coarse).clip(0)
    centres = (edges[1:] + edges[:-1]) / 2
    expected += rng.uniform(0, 1) * np.exp(-np.abs(centres - 0.3) / 0.07)  # electronic noise
    expected *= EDGES[edge]((centres - threshold) / softness)
    seconds = total / expected.sum()
    areas = {
        symbol: rate * seconds * float(1 - escaping(k_lines(symbol)[0][0])) for symbol, rate in rates.items()
    }
    counts = rng.poisson(expected * seconds)
    return Trial(kind, counts, areas, gain, offset, bend, fwhm, threshold, edge, has_scatter)
