"""This module takes X-ray lines and the silicon detector's escape fraction from xraydb.

Energies are in keV. The database is read directly: importing the xraydb package takes longer than a whole
fit.
"""

import json
import lzma
import os
import sqlite3
from contextlib import closing
from dataclasses import dataclass, replace
from functools import cache
from importlib.util import find_spec
from pathlib import Path, PurePath
from typing import Any, Literal
from urllib.parse import quote

import numpy as np

from mertools_gui.model.values import Array

ELEMENTS = tuple("Na Mg Al Si P S Cl Ar K Ca Sc Ti V Cr Mn Fe Co Ni Cu Zn Ga Ge As Se Br".split())  # noqa: SIM905
# Their L lines lie among those K lines. They are not fitted, but tried as rivals to a scale.
HEAVY_ELEMENTS = (
    *"Rb Sr Y Zr Nb Mo Ru Rh Pd Ag Cd In Sn Sb Te I Cs Ba".split(),  # noqa: SIM905
    *"La Ce Pr Nd Sm Eu Gd Tb Dy Ho Er Tm Yb Lu Hf Ta W Re Os Ir Pt Au Hg Tl Pb Bi".split(),  # noqa: SIM905
)
_HIGHEST_KEV = 20.0
_LEAST_SHARE = 0.01
# The curium source decays to plutonium, whose L lines scatter back from the target.
_SOURCE_LINES = {"Ll": "Pu Lℓ", "La": "Pu Lα", "Lb2": "Pu Lβ2", "Lb1": "Pu Lβ1"}
STRONGEST_SCATTER = _SOURCE_LINES["La"]
_ELECTRON_KEV = 510.99895
# Each Compton peak is a free blend of these angles, in degrees, and own widths, in keV.
_COMPTON_PARTS = ((105, 0.05), (135, 0.05), (180, 0.05), (140, 0.25))

EmitterKind = Literal["element", "elastic", "compton", "heavy", "unidentified"]


@dataclass(frozen=True)
class Emitter:
    """An `Emitter` is a set of lines whose areas are tied together, such as an element's Kα and Kβ.

    `shares` gives each line's area relative to the principal line, which comes first.
    """

    name: str
    kind: EmitterKind
    labels: tuple[str, ...]
    energies: tuple[float, ...]
    shares: tuple[float, ...]
    width: float = 0.0  # a standard deviation of its own, beyond the detector's
    source_line: str = ""  # the source's line of which it is the scatter

    @classmethod
    def single(cls, name: str, kind: EmitterKind, energy: float) -> "Emitter":
        """Return an emitter that has one line."""
        return cls(name, kind, (name,), (energy,), (1.0,))


def read_only_uri(path: PurePath) -> str:
    """Return the URI by which SQLite opens a database without locking it.

    SQLite allows no host in a URI, so the server of a network share stays in the path.
    """
    route = path.as_posix()
    start = "" if route.startswith("/") else "/"
    return f"file://{start}{quote(os.fsencode(route), safe='/:')}?mode=ro&immutable=1"


def _query(statement: str, *values: str) -> list[Any]:
    spec = find_spec("xraydb")
    if spec is None or not spec.submodule_search_locations:
        raise ModuleNotFoundError("xraydb, which gives the X-ray lines, is not installed")
    path = Path(spec.submodule_search_locations[0], "xraydb.sqlite")
    with closing(sqlite3.connect(read_only_uri(path), uri=True)) as database:
        return database.execute(statement, values).fetchall()


@cache
def _transitions() -> dict[str, list[tuple[str, float, float]]]:
    """Return each element's lines as (Siegbahn symbol, energy in keV, intensity)."""
    wanted = (*ELEMENTS, "Pu")
    statement = (
        "SELECT element, siegbahn_symbol, emission_energy, intensity FROM xray_transitions "
        f"WHERE element IN ({','.join('?' * len(wanted))})"
    )
    table: dict[str, list[tuple[str, float, float]]] = {element: [] for element in wanted}
    for element, symbol, energy, intensity in _query(statement, *wanted):
        table[element].append((symbol, energy / 1000, intensity))
    return table


def _blend(element: str, prefix: str) -> tuple[float, float]:
    """Return the mean energy and total intensity of the lines whose symbols start with `prefix`.

    The detector cannot tell these lines apart.
    """
    lines = [
        (energy, intensity)
        for symbol, energy, intensity in _transitions()[element]
        if symbol.startswith(prefix)
    ]
    total = sum(intensity for _, intensity in lines)
    if not total:
        return 0.0, total
    return sum(energy * intensity for energy, intensity in lines) / total, total


@cache
def element(symbol: str) -> Emitter:
    """Return an element's Kα line, with its Kβ if it has one."""
    alpha, strength = _blend(symbol, "Ka")
    beta, beta_strength = _blend(symbol, "Kb")
    count = 2 if beta_strength else 1
    return Emitter(
        symbol,
        "element",
        (symbol, f"{symbol} Kβ")[:count],
        (alpha, beta)[:count],
        (1.0, beta_strength / strength)[:count],
    )


@cache
def heavy_element(symbol: str) -> tuple[Emitter, ...]:
    """Return a heavy element's lines, as an emitter for each shell. That of Lα comes first.

    How strongly each shell is excited depends on the source, so only the lines of one shell are tied.
    """
    rows = _query(
        "SELECT initial_level, siegbahn_symbol, emission_energy / 1000.0, intensity FROM xray_transitions "
        "WHERE element = ? ORDER BY intensity DESC",
        symbol,
    )
    emitters = []
    for shell in ("L3", "L2", "L1", "K"):
        lines = [row[1:] for row in rows if row[0] == shell]
        if lines and lines[0][1] < _HIGHEST_KEV:
            strongest = lines[0][2]
            labels, energies, sizes = zip(*(x for x in lines if x[2] > _LEAST_SHARE * strongest), strict=True)
            emitters.append(Emitter(symbol, "heavy", labels, energies, tuple(x / strongest for x in sizes)))
    return tuple(emitters)


@cache
def scatter() -> tuple[Emitter, ...]:
    """Return the source's lines scattered elastically, and three of them Compton-scattered."""
    energies = {name: _blend("Pu", prefix)[0] for prefix, name in _SOURCE_LINES.items()}
    emitters = [
        replace(Emitter.single(name, "elastic", energy), source_line=name)
        for name, energy in energies.items()
    ]
    for name in ("Pu Lα", "Pu Lβ2", "Pu Lβ1"):
        for angle, width in _COMPTON_PARTS:
            shifted = energies[name] / (1 + energies[name] / _ELECTRON_KEV * (1 - np.cos(np.radians(angle))))
            part = Emitter.single(f"{name} Compton", "compton", float(shifted))
            emitters.append(replace(part, width=width, source_line=name))
    return tuple(emitters)


def escape_energy() -> float:
    """Return how far an escape peak lies below its parent, in keV: the energy of silicon's Kα."""
    return element("Si").energies[0]


def _decode_numbers(stored: str | bytes) -> Array:
    """Decode a JSON list of numbers, which newer releases of the database compress."""
    return np.array(json.loads(lzma.decompress(stored) if isinstance(stored, bytes) else stored))


@cache
def _silicon_absorption() -> tuple[Array, Array, float, float]:
    """Return silicon's log energies (eV), log photoabsorption, K edge (keV) and K photons per absorption."""
    ((energies, absorption),) = _query(
        "SELECT log_energy, log_photoabsorption FROM photoabsorption WHERE element = 'Si'"
    )
    ((edge, yield_, jump),) = _query(
        "SELECT absorption_edge, fluorescence_yield, jump_ratio FROM xray_levels "
        "WHERE element = 'Si' AND iupac_symbol = 'K'"
    )
    return _decode_numbers(energies), _decode_numbers(absorption), edge / 1000, yield_ * (1 - 1 / jump)


def surface_share(energies: Array) -> Array:
    """Return silicon's absorption at each energy, as a share of its peak just above the K edge."""
    log_energy, log_absorption, edge, _ = _silicon_absorption()
    log_at_energies = np.interp(np.log(1000 * np.fmax(energies, 1.0)), log_energy, log_absorption)
    log_at_edge = np.interp(np.log(1000 * (1.01 * edge)), log_energy, log_absorption)
    return np.exp(log_at_energies - log_at_edge)


def escape_share(energies: Array) -> Array:
    """Return the escape peak's counts for each count in its parent, at normal incidence on thick silicon."""
    log_energy, log_absorption, edge, emitted = _silicon_absorption()
    ratio = np.exp(
        np.interp(np.log(1000 * escape_energy()), log_energy, log_absorption)
        - np.interp(np.log(1000 * energies), log_energy, log_absorption)
    )
    escaping = 0.5 * emitted * (1 - ratio * np.log1p(1 / ratio))
    return np.where(energies > edge, escaping / (1 - escaping), 0)


@cache
def known_lines() -> tuple[tuple[str, float], ...]:
    """Return the name and energy of every line that the cursor can name and the user can give to a peak."""
    lines = [
        (f"{symbol} {line}", energy)
        for symbol in ELEMENTS
        for line, energy in zip(("Kα", "Kβ"), element(symbol).energies, strict=False)
    ]
    lines += [(emitter.name, emitter.energies[0]) for emitter in scatter() if emitter.kind == "elastic"]
    for symbol in ("Ar", "Ca", "Fe"):
        lines.append((f"{symbol} escape", element(symbol).energies[0] - escape_energy()))
    return tuple(lines)
