"""This module makes the curves that a region gives, in the window and in figures."""

import numpy as np

from mertools_gui.analysis.cubes.layouts import CubeMap
from mertools_gui.analysis.numerics.statistics import Statistics
from mertools_gui.analysis.regions.region import MOST_VALUES, Region, measure_region, spectra_at
from mertools_gui.base.formatting import format_count
from mertools_gui.export.figures.colours import pin_colour
from mertools_gui.export.figures.plot import Curve
from mertools_gui.model.values import Array

RGB_SERIES = (1, 2, 0)  # the series nearest to red, green and blue


def pin_spectrum(picture: CubeMap, index: int, pin: tuple[int, int], under: tuple[Array, Array]) -> Curve:
    """Return the mean of the spectra `under` a pin, which lies at a 0-based (line, sample)."""
    short_name = f"P{index + 1}"
    name = f"{short_name}: line {pin[0] + 1}, sample {pin[1] + 1}"
    mean = spectra_at(picture.cube, *under).mean
    return Curve(name, picture.cube.axis.values, mean, pin_colour(index), short_name=short_name)


def region_spectrum(picture: CubeMap, region: Region, most: int = MOST_VALUES) -> Curve:
    """Return a region's mean spectrum and standard deviation, from at most `most` values."""
    cube = picture.cube
    pixels = picture.within(region)
    spectra = measure_region(cube, region, most=most) if pixels is None else spectra_at(cube, *pixels)
    count = format_count(int(np.isfinite(spectra.values).any(axis=0).sum()), "spectrum", "spectra")
    name = f"{region.name}: mean ± σ of {count}" + (" (a sample)" if spectra.level else "")
    if spectra.saturated is not None and spectra.saturated.any():
        name += f", less {np.count_nonzero(spectra.saturated):,} saturated values"
    return Curve(
        name, cube.axis.values, spectra.mean, region.colour, spread=spectra.spread, short_name=region.name
    )


def histogram_curve(name: str, statistics: Statistics, colour: int | str) -> Curve:
    """Return the histogram of one band of a region, in 8 to 64 bins."""
    bins = min(64, max(8, int(statistics.count**0.5)))
    edges, counts = statistics.histogram(*statistics.limits(), bins)
    return Curve(name, edges[1:] / 2 + edges[:-1] / 2, counts, colour, "steps")
