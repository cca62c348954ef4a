"""This module reads a cube for its view. All of it runs in the background."""

from contextlib import suppress
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from mertools_gui.analysis.cubes.band_maps import MapChoice
from mertools_gui.analysis.cubes.layouts import MOST_IN_MEMORY, CubeMap, Pixels
from mertools_gui.analysis.measuring.readout import describe_position, read_pixel
from mertools_gui.analysis.numerics.statistics import mean_of_valid
from mertools_gui.analysis.regions.region import Region, Shape, spectra_at
from mertools_gui.base.errors import ProductError
from mertools_gui.base.formatting import format_number
from mertools_gui.export.figures.colours import pin_colour
from mertools_gui.export.figures.plot import TEXT, Curve
from mertools_gui.export.figures.region_curves import pin_spectrum, region_spectrum
from mertools_gui.gui.documents.document import ViewData
from mertools_gui.gui.views.cube.spectra import SpectrumAxes
from mertools_gui.model.capabilities import HasReference
from mertools_gui.model.cube import Cube
from mertools_gui.model.image import ArrayImage, Image
from mertools_gui.model.quantity import Quantity
from mertools_gui.model.steps.result import AlternativeReading
from mertools_gui.model.values import Array

_SAMPLED_SPECTRA = 400
_OTHER_COLOUR = 1
MODEL = "Model"


@dataclass(frozen=True, eq=False)
class CubeSummary:
    """A `CubeSummary` holds what the view computes once for each cube."""

    cube: Cube
    scale: SpectrumAxes
    archived: Image | None
    planes: dict[str, Array]  # physical values, kept where they are small
    other: AlternativeReading | None


class CubeScene(NamedTuple):
    """A `CubeScene` holds what the view has on show, all of one cube."""

    shown: ViewData
    summary: CubeSummary
    picture: CubeMap
    choice: MapChoice


@dataclass(frozen=True, eq=False)
class PixelSpectrum:
    """A `PixelSpectrum` holds the spectrum under the cursor, with its readout and comparisons."""

    curve: Curve | None
    archived: Array | None = None
    rows: tuple[list[str], ...] = ()  # of back-plane values
    text: str = "no spectrum here"
    by_step: dict[str, str] | None = None
    other: Curve | None = None
    shares: dict[str, tuple[float, float]] | None = None


def summarise_cube(shown: ViewData, cube: Cube) -> CubeSummary:
    """Compute a cube's usual range of values, and find its back-planes and the product to compare it with."""
    sampled = cube.pixels(level=cube.level_within(_SAMPLED_SPECTRA))
    values = cube.value_info.scale(sampled.values()).reshape(cube.shape[0], -1)
    values = values[:, np.isfinite(values).any(axis=0)]
    # The plot holds still for all but the oddest few spectra.
    usual = None
    if values.size:
        minima = np.fmin.reduce(values, axis=0)
        maxima = np.fmax.reduce(values, axis=0)
        usual = float(np.percentile(minima, 10)), float(np.percentile(maxima, 90))
    reference = shown.product.reference_for(shown.cube) if isinstance(shown.product, HasReference) else None
    model = shown.cube.model
    archived: Image | None
    if model:
        name = MODEL
        archived = ArrayImage(model.values)
    else:
        name, archived = reference or ("", None)
    is_small = len(cube.planes) * cube.shape[1] * cube.shape[2] <= MOST_IN_MEMORY
    planes = {plane: cube.planes.physical(plane) for plane in cube.planes} if is_small else {}
    return CubeSummary(
        cube,
        SpectrumAxes(
            cube.axis,
            cube.value_info.quantity or Quantity("Value"),
            cube.value_info.unit,
            usual,
            name,
            is_model=model is not None,
        ),
        archived,
        planes,
        shown.result.alternative,
    )


def _other_curve(
    cube: Cube, other: AlternativeReading | None, pixels: Pixels, mark: str, colour: int | str
) -> Curve | None:
    """Return the mean spectrum with the alternative reading put in, or None if these pixels have none."""
    if other is None:
        return None
    values = other.values[:, *pixels]
    differs = np.isfinite(values)
    if not differs.any():
        return None
    mean = mean_of_valid(np.where(differs, values, spectra_at(cube, *pixels).values), 1)
    # With a channel each side, so that it is seen to branch from the first reading.
    is_near = np.convolve(differs.any(axis=1), np.ones(3), "same") > 0
    name = f"{other.name.lower()}, undecided"
    return Curve(
        f"{mark}: {name}" if mark else name,
        cube.axis.values,
        np.where(is_near, mean, np.nan),
        colour,
        "dashed",
        short_name=mark,
        follows_cursor=not mark,
    )


def read_spectrum(shown: ViewData, summary: CubeSummary, pixels: Pixels, band: int) -> PixelSpectrum:
    """Read the mean spectrum of some pixels, and the readout of the first of them at a 0-based band."""
    lines, samples = pixels
    if not len(lines):
        return PixelSpectrum(None)
    cube = summary.cube
    line = int(lines[0])
    sample = int(samples[0])
    spectrum = spectra_at(cube, lines, samples).mean
    if len(lines) == 1:
        name = f"Line {line + 1}, sample {sample + 1}"
    else:
        name = f"Lines {line + 1}–{lines[-1] + 1}, sample {sample + 1}, mean"
    if np.isnan(spectrum).all():
        name += ": no values"

    def physical(plane: str) -> Array:
        return summary.planes[plane] if summary.planes else cube.planes.physical(plane)

    rows = []
    angles = []
    for plane in cube.planes:
        value = physical(plane)[line, sample]
        value_text = ""
        if not np.isnan(value):
            value_text = cube.planes.words.get(plane, {}).get(value) or format_number(value, 7)
        in_label = cube.planes.label_names.get(plane, "No: computed here")
        rows.append([cube.planes.title(plane), value_text, cube.planes.value_infos[plane].unit, in_label])
        if plane in (cube.planes.roles.azimuth, cube.planes.roles.elevation) and not np.isnan(value):
            angles.append(f"{rows[-1][0].lower()} {value:.2f}°")
    roles = cube.planes.roles
    if angles and summary.planes and roles.frames:
        converted = roles.frames[-1].from_mast(
            *(
                summary.planes[name_of_plane][line, sample]
                for name_of_plane in (roles.azimuth, roles.elevation)
            )
        )
        angles.append(
            "({} frame {:.2f}°, {:.2f}°)".format(roles.frames[-1].name.display_name.lower(), *converted)
        )
    elif position := describe_position(shown.cube.geometry, line, sample):
        angles = position
    pixel = read_pixel(shown.run, line, sample, (band,))
    archived = None
    with suppress(ProductError):
        archived = spectra_at(summary.archived, lines, samples).mean if summary.archived else None
    place = f"line {line + 1}  sample {sample + 1}  {cube.axis.band_title(band)}"
    other = _other_curve(cube, summary.other, pixels, "", _OTHER_COLOUR)
    flags = [cube.planes.title(flag).lower() for flag in roles.flags if (physical(flag)[pixels] > 0).any()]
    doubts = ["undecided" if other else "", *flags]
    text = "     ".join(filter(None, [place, pixel.summary, *doubts, "  ".join(angles)]))
    curve = Curve(name, cube.axis.values, spectrum, TEXT, follows_cursor=True)
    shares = None
    if shown.cube.model:
        archived, shares = shown.cube.model.refit(spectrum)
    return PixelSpectrum(curve, archived, tuple(rows), text, pixel.by_step, other, shares)


def kept_curves(
    picture: CubeMap,
    pins: list[tuple[int, int]],
    regions: list[Region],
    other: AlternativeReading | None,
    most: int,
) -> list[Curve]:
    """Return the spectra of the pins and regions.

    Alternative readings come last, so that the first curve is always a pin's or a region's own.
    """
    cube = picture.cube
    curves = []
    others = []
    for index, (line, sample) in enumerate(pins):
        if place := picture.place_of(line, sample):
            under = picture.under(place[0] or 0, place[1])
            colour = pin_colour(index)
            curves.append(pin_spectrum(picture, index, (line, sample), under))
            others.append(_other_curve(cube, other, under, f"P{index + 1}", colour))
    for region in regions:
        if region.shape != Shape.LINE:
            curves.append(region_spectrum(picture, region, most))
            if other:
                lines, samples = picture.within(region) or np.nonzero(
                    region.contains(*np.ogrid[: cube.shape[1], : cube.shape[2]])
                )
                others.append(_other_curve(cube, other, (lines, samples), region.name, region.colour))
    return [*curves, *filter(None, others)]
