"""This module writes a synthetic APXS EDR.

It holds a night on a basalt, with two measurements of a sulphate left in the memory.
"""

import struct
from pathlib import Path

import numpy as np

from mertools_gui.instruments.apxs import layout
from mertools_gui.instruments.apxs.fitting.lines import element, escape_energy, escape_share, scatter
from mertools_gui.instruments.common.synthetic import synthetic_label, write_sample
from mertools_gui.model.values import Array

_NAME = "1A135323533EDR0103N0062N0X1"
# Counts a second in each Kα line. They are made up to look right, and are not measurements.
_BASALT = {"Na": 0.25, "Mg": 2.2, "Al": 3.6, "Si": 19, "P": 0.25, "S": 0.9, "Cl": 0.25, "Ar": 0.35, "K": 0.12}
_BASALT |= {"Ca": 3.0, "Ti": 0.25, "Cr": 0.2, "Mn": 0.25, "Fe": 14, "Ni": 0.05, "Zn": 0.03, "Br": 0.02}
_SULPHATE = _BASALT | {"Al": 2.0, "Si": 13, "S": 8.5, "Ca": 2.2, "Fe": 10, "Br": 0.15}


def write_samples(folder: Path) -> list[Path]:
    """Write the synthetic EDR and its label into `folder`, and return the label's path in a list."""
    rng = np.random.default_rng(62)
    slots = [_slot(rng, _BASALT, 412 - age, 212 if age == 0 else 528, 214 + 2.5 * age) for age in range(6)]
    slots += [_slot(rng, _SULPHATE, 403 - age, 531, 219 + 3 * age) for age in range(2)]
    commands = bytes([0, 0, 0x12, 0x31, 0x44, 0x52, 0, 0, 0x12, 0x31, 0x47, 0x52])
    engineering = bytearray(layout.ENGINEERING_BYTES)
    engineering[:13] = struct.pack(">6HB", *[0x8000, 0] * 3, 90)
    engineering[23:25] = struct.pack("<H", 2911)
    engineering[31:33] = struct.pack("<H", layout.MEMORY_ADDRESS + layout.LOG_START + len(commands) - 1)
    engineering[layout.LOG_START : layout.LOG_START + len(commands)] = commands
    write_sample(
        folder / f"{_NAME}.DAT", b"".join(slots).ljust(layout.SLOTS * layout.SLOT_BYTES, b"\0") + engineering
    )
    statements = (
        f"/* Pointers */\nRECORD_TYPE = FIXED_LENGTH\nRECORD_BYTES = 512\nFILE_RECORDS = 64\n"
        f'^MEASUREMENT_TABLE = ("{_NAME}.DAT", 1)\n^ENGINEERING_TABLE = ("{_NAME}.DAT", 61)\n'
        f'/* Identification */\nPRODUCT_ID = "{_NAME}"\nINSTRUMENT_HOST_ID = MER1\nINSTRUMENT_ID = APXS\n'
        f"TARGET_NAME = MARS\nPLANET_DAY_NUMBER = 81\n/* Data */\n{layout.table_objects()}"
    )
    return [write_sample(folder / f"{_NAME}.LBL", synthetic_label(statements))]


def _xray_rates(lines: dict[str, float]) -> Array:
    """Return the counts per second in each X-ray channel, given each element's Kα rate."""
    gain = 0.0326
    energies = 0.06 + gain * (layout.FIRST_CHANNEL + np.arange(layout.DETECTORS["xray"].channels))
    peaks = [
        (energy, rate * share)
        for symbol, rate in lines.items()
        for energy, share in zip(element(symbol).energies, element(symbol).shares, strict=True)
    ]
    scatter_rates = {"Pu Lα": 0.5, "Pu Lℓ": 0.06, "Pu Lα Compton": 0.1}
    peaks += [(emitter.energies[0], scatter_rates.get(emitter.name, 0)) for emitter in scatter()]
    escape_peaks = [
        (energy - escape_energy(), rate * float(escape_share(np.array(energy)))) for energy, rate in peaks
    ]
    peaks += escape_peaks
    rates = 0.003 + 0.03 * np.exp(-energies / 2.5)
    for energy, rate in peaks:
        sigma = np.sqrt(0.0019 + 0.00042 * max(energy, 0))
        rates += rate * gain / sigma / np.sqrt(2 * np.pi) * np.exp(-0.5 * ((energies - energy) / sigma) ** 2)
    return rates * (energies > 0.7)


def _slot(
    rng: np.random.Generator, lines: dict[str, float], identifier: int, ticks: int, kelvin: float
) -> bytes:
    """Return the bytes of one measurement slot: three spectra, then the temperature readings."""
    channel = np.arange(layout.DETECTORS["alpha"].channels)
    # Backscattered alphas make a staircase, with a step for each element.
    alpha = sum(
        rate / (1 + np.exp((channel - edge) / 3))
        for edge, rate in ((62, 0.05), (90, 0.17), (142, 0.03), (190, 0.04))
    )
    data = b""
    for rates in (_xray_rates(lines), alpha + 0.004, np.full(len(channel), 0.004)):
        counts = np.asarray(rng.poisson(rates * ticks * layout.SECONDS_PER_TICK), "<u2")
        data += (
            struct.pack("<2H", ticks, identifier)
            + struct.pack(">2H", 0x8000, 0)
            + counts.tobytes()
            + struct.pack("<H", ticks // 12)
        )
    readings = kelvin + np.array([45, 0]) - np.arange(ticks // 3)[:, None] * np.array([0.004, 0.014])
    return data + np.rint(readings / layout.KELVIN_PER_DN).astype(np.uint8).tobytes().ljust(512, b"\0")
