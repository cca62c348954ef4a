"""This module holds what the writers of synthetic samples share."""

from __future__ import annotations  # or the annotations load numpy.random at every launch

from pathlib import Path
from textwrap import dedent

import numpy as np

from mertools_gui.base.files.output import write_atomically
from mertools_gui.model.values import Array

SAMPLE_MARK = "/* SYNTHETIC SAMPLE MADE BY MER TOOLS: NOT FLIGHT DATA */"


def synthetic_label(body: str) -> bytes:
    """Return a label that says it is synthetic, with the line ends that PDS3 asks for."""
    text = f"PDS_VERSION_ID = PDS3\n{SAMPLE_MARK}\n{dedent(body)}\nEND\n"
    return text.replace("\n", "\r\n").encode("ascii")


def write_sample(path: Path, content: bytes) -> Path:
    """Write a sample file atomically, and return its path."""
    write_atomically(path, content)
    return path


def fractal(rng: np.random.Generator, shape: tuple[int, int], slope: float) -> Array:
    """Return 2-D noise of mean 0 and standard deviation 1, whose amplitude falls as 1 / frequency**slope."""
    frequency = np.hypot(np.fft.fftfreq(shape[0])[:, None], np.fft.rfftfreq(shape[1])).astype(np.float32)
    frequency[0, 0] = np.inf
    noise = np.fft.rfft2(rng.standard_normal(shape, np.float32))
    field = np.fft.irfft2(noise / frequency**slope, shape)
    return field / field.std()
