"""Reading a large spectral library, and unmixing with it."""

import tempfile
from collections.abc import Callable, Iterator
from pathlib import Path

import numpy as np
from scipy.optimize import nnls

from benchmarks.measuring import Figure, at_most, seconds
from mertools_gui.analysis.numerics.nnls import solve_non_negative
from mertools_gui.formats.user_tables.spectral_library import read_library

_MEMBERS = 2000


def _synthetic(at: np.ndarray) -> np.ndarray:
    """Makes (position, member) emissivities, each with four bands."""
    centres, widths = np.random.default_rng(0).uniform((400, 20), (1600, 120), (4, _MEMBERS, 2)).T
    return 1 - 0.08 * np.exp(-(((at[:, None, None] - centres) / widths) ** 2)).sum(axis=2)


def _against(
    what: str, peer: str, ours: Callable[[], object], theirs: Callable[[], object], bound: float
) -> Figure:
    own, other = seconds(ours, 3), seconds(theirs, 3)
    return at_most(what, f"{own:.2f} s", f"{peer} {other:.2f} s", own / other, bound)


def run(data: Path) -> Iterator[Figure]:
    at = np.linspace(300, 2100, 900)
    members = _synthetic(at)
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        for number, values in enumerate(members.T):
            np.savetxt(
                folder / f"{number}.txt", np.column_stack([at, values]), "%.5f", header="cm-1 emissivity"
            )
        yield _against(
            "Read a folder of 2,000 spectra",
            "numpy.loadtxt",
            lambda: read_library(folder),
            lambda: [np.loadtxt(path) for path in folder.iterdir()],
            8,
        )
    terms = _synthetic(np.linspace(400, 1600, 105))
    terms -= terms.mean(axis=0)
    rng = np.random.default_rng(1)
    spectra = rng.normal(rng.dirichlet(np.ones(5), 20) @ terms[:, :5].T, 0.003)
    yield _against(
        "Unmix 20 spectra against 2,000 end-members",
        "scipy's nnls",
        lambda: solve_non_negative(terms, spectra),
        lambda: [nnls(terms, spectrum, maxiter=100_000) for spectrum in spectra],
        1,
    )
