"""A forward model of the APXS, and a writer of its memory."""

import re
import struct
from functools import cache

import numpy as np
import xraydb
from scipy.special import erf

from mertools_gui.instruments.apxs import layout

NAME = "2A130000000EDR0103N0062N0M1"
# Counts a second in each Kα line, made up to resemble each kind of target.
TARGETS = {
    "basalt": {
        "Na": 0.3,
        "Mg": 2.5,
        "Al": 3.5,
        "Si": 19,
        "P": 0.3,
        "S": 0.8,
        "Cl": 0.2,
        "Ar": 0.4,
        "K": 0.1,
        "Ca": 3,
        "Ti": 0.3,
        "Cr": 0.2,
        "Mn": 0.3,
        "Fe": 14,
        "Ni": 0.05,
    },
    "sulphate": {
        "Mg": 2,
        "Al": 0.8,
        "Si": 5,
        "P": 0.6,
        "S": 15,
        "Cl": 0.3,
        "Ar": 0.4,
        "Ca": 4,
        "Fe": 12,
        "Zn": 0.1,
        "Br": 0.2,
    },
    "silica": {"Mg": 0.3, "Al": 0.4, "Si": 42, "S": 0.2, "Ar": 0.4, "Ca": 0.2, "Ti": 0.4, "Fe": 0.9},
    "meteorite": {"Si": 0.5, "P": 0.1, "S": 0.2, "Ar": 0.3, "Fe": 42, "Ni": 3, "Ge": 0.05},
    "air": {"Ar": 1.6},
}


@cache
def k_lines(symbol):
    """(keV, share of Kα) of every K line, from the xraydb package itself."""
    lines = xraydb.xray_lines(symbol, "K")
    alpha = sum(line.intensity for name, line in lines.items() if name.startswith("Ka"))
    return [(line.energy / 1000, line.intensity / alpha) for line in lines.values()]


def k_alpha(symbol):
    lines = [line for name, line in xraydb.xray_lines(symbol, "K").items() if name.startswith("Ka")]
    return np.average([line.energy for line in lines], weights=[line.intensity for line in lines]) / 1000


def xray_rates(target, gain, offset, fwhm=0.155):
    """Counts a second in channels 4 to 510. Gain, offset and the width at 5.9 keV are in keV."""
    edges = offset + gain * (np.arange(4, 512) - 0.5)
    centres = (edges[1:] + edges[:-1]) / 2
    is_solid = len(target) > 1
    peaks = [
        (energy, rate * share, 1) for symbol, rate in target.items() for energy, share in k_lines(symbol)
    ]
    peaks += [
        (energy - 1.74, rate * 0.03 * (1.84 / energy) ** 1.7, 1) for energy, rate, _ in peaks if energy > 1.84
    ]
    peaks += [(14.262, 0.4, 1), (13.6, 0.3, 1.4)] * is_solid
    rates = (0.003 + 0.03 * np.exp(-centres / 2.5)) * gain / 0.032 * (1 if is_solid else 0.1)
    for energy, rate, widening in peaks:
        sigma = widening * np.sqrt(fwhm**2 + 0.0024 * (energy - 5.9)) / 2.3548
        rates = rates + rate * np.diff(erf((edges - energy) / sigma / np.sqrt(2))) / 2
    return rates * (centres > 0.65)


def as_a_real_detector(rates, gain, offset, tail=0.08, spill_file=0.01, pile_up=0.01):
    """Some of each channel's counts slide down a tail or onto the shelf, and some pair up."""
    energies = offset + gain * np.arange(4, 511)
    below = energies[None, :] - energies[:, None]
    tails = np.where(below > 0, np.exp(-np.abs(below) / 0.2), 0)
    flats = (below > 0).astype(float)
    spread = tail * tails / (tails.sum(axis=0) + 1e-9) + spill_file * flats / (flats.sum(axis=0) + 1e-9)
    rates = (1 - tail - spill_file) * rates + spread @ rates
    sums = np.add.outer(energies, energies).ravel()
    edges = np.append(energies, energies[-1] + gain) - gain / 2
    pairs = np.histogram(sums, edges, weights=np.outer(rates, rates).ravel())[0]
    return (rates + pile_up * pairs / rates.sum()) * (energies > 0.65)


def slot(
    xray, identifier=1, ticks=540, kelvin=220, alpha=None, covered=None, covered_ticks=None, gain_word=0x8000
):
    def spectrum(counts, own_ticks):
        words = struct.pack("<2H", own_ticks, identifier) + struct.pack(">2H", gain_word, 0x0123)
        return words + np.asarray(counts, "<u2").tobytes() + struct.pack("<H", 7)

    alpha, covered = (
        np.full(251, level) if counts is None else counts for counts, level in ((alpha, 50), (covered, 4))
    )
    temperatures = bytes([180, round(kelvin / 1.442)] * min(256, ticks // 3)).ljust(512, b"\0")
    return (
        spectrum(xray, ticks)
        + spectrum(alpha, ticks)
        + spectrum(covered, covered_ticks or ticks)
        + temperatures
    )


def write_edr(folder, slots, engineering=b"", name=NAME):
    path = folder / f"{name}.DAT"
    path.write_bytes(b"".join(slots).ljust(12 * 2560, b"\0") + engineering.ljust(2048, b"\0"))
    return path


def simulate(folder, rng, target, gain=0.032, offset=0.05, hours=3.0, fwhm=0.155):
    """An EDR with `hours` of live time, split among measurements of at most 90 minutes."""
    count = int(np.ceil(hours / 1.5))
    ticks = round(hours * 360 / count)
    rates = xray_rates(TARGETS[target], gain, offset, fwhm)
    return write_edr(
        folder, [slot(rng.poisson(rates * ticks * 10), 100 - row, ticks) for row in range(count)]
    )


def three_edrs(sample, folder):
    """Of sols 10, 20 and 30. The first has only some of the sample's measurements, and the others all."""
    data, paths = sample.with_suffix(".DAT").read_bytes(), []
    for sol in (10, 20, 30):
        paths.append(path := folder / f"{sample.name[:9]}{sol}{sample.name[11:]}")
        label = re.sub(r"(PLANET_DAY_NUMBER *= *)\d+", rf"\g<1>{sol}", sample.read_text())
        path.write_text(label.replace(sample.stem, path.stem))
        cut = 3 * layout.SLOT_BYTES if sol == 10 else 0
        path.with_suffix(".DAT").write_bytes(bytes(cut) + data[cut:])
    return paths
