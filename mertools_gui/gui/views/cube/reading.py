"""Reading a cube for the view. All of this runs in the background."""

from contextlib import suppress
from dataclasses import dataclass

import numpy as np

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
from mertools_gui.model.steps.result import AlternativeReading
from mertools_gui.model.values import Array

_SAMPLED_SPECTRA = 400
_OTHER_COLOUR = 1
MODEL = "Model"


@dataclass(frozen=True, eq=False)
class CubeSummary:
    """What is found out once about each cube."""

    cube: Cube
    scale: SpectrumAxes
    archived: Image | None
    planes: dict[str, Array]  # physical values, kept where they are small
    other: AlternativeReading | None


@dataclass(frozen=True, eq=False)
class PixelSpectrum:
    curve: Curve | None
    archived: Array | None = None
    rows: tuple[list[str], ...] = ()  # of back-plane values
    text: str = "no spectrum here"
    by_step: dict[str, str] | None = None
    other: Curve | None = None
    shares: dict[str, tuple[float, float]] | None = None


def summarise_cube(shown: ViewData, cube: Cube) -> CubeSummary:
    values = cube.value_info.scale(cube.pixels(level=cube.level_within(_SAMPLED_SPECTRA)).values()).reshape(
        cube.shape[0], -1
    )
    values = values[:, np.isfinite(values).any(axis=0)]
    # The plot holds still for all but the oddest few spectra.
    extremes = (np.fmin.reduce(values, axis=0), np.fmax.reduce(values, axis=0)) if values.size else ()
    usual = (
        (float(np.percentile(extremes[0], 10)), float(np.percentile(extremes[1], 90))) if extremes else None
    )
    reference = shown.product.reference_for(shown.cube) if isinstance(shown.product, HasReference) else None
    name, archived = (
        (MODEL, ArrayImage(model.values)) if (model := shown.cube.model) else reference or ("", None)
    )
    is_small = len(cube.planes) * cube.shape[1] * cube.shape[2] <= MOST_IN_MEMORY
    planes = {plane: cube.planes.physical(plane) for plane in cube.planes} if is_small else {}
    return CubeSummary(
        cube,
        SpectrumAxes(
            cube.axis,
            cube.value_info.quantity or "Value",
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
    """The mean of these spectra with the other reading wherever there is one; None if there is none."""
    if other is None or not (differs := np.isfinite(values := other.values[:, *pixels])).any():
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


def read_spectrum(shown: ViewData, found: CubeSummary, pixels: Pixels, band: int) -> PixelSpectrum:
    lines, samples = pixels
    if not len(lines):
        return PixelSpectrum(None)
    cube = found.cube
    line = int(lines[0])
    sample = int(samples[0])
    spectrum = spectra_at(cube, lines, samples).mean
    where = (
        f"line {line + 1}  sample {sample + 1}"
        if len(lines) == 1
        else f"lines {line + 1}–{lines[-1] + 1}  sample {sample + 1}"
    )
    name = (
        where.capitalize().replace("  ", ", ")
        + (", mean" if len(lines) > 1 else "")
        + (": no values" if np.isnan(spectrum).all() else "")
    )
    rows, angles = [], []
    for plane in cube.planes:
        value = (
            found.planes[plane][line, sample] if found.planes else cube.planes.physical(plane)[line, sample]
        )
        rows.append(
            [
                cube.planes.title(plane),
                ""
                if np.isnan(value)
                else cube.planes.words.get(plane, {}).get(value) or format_number(value, 7),
                cube.planes.value_infos[plane].unit,
                plane,
            ]
        )
        if plane in (cube.planes.roles.azimuth, cube.planes.roles.elevation) and not np.isnan(value):
            angles.append(f"{rows[-1][0].lower()} {value:.2f}°")
    roles = cube.planes.roles
    if angles and found.planes and roles.frames:
        there = roles.frames[-1].there(
            *(found.planes[each][line, sample] for each in (roles.azimuth, roles.elevation))
        )
        angles.append(
            "({} frame {:.2f}°, {:.2f}°)".format(roles.frames[-1].name.display_name.lower(), *there)
        )
    elif position := describe_position(shown.cube.geometry, line, sample):
        angles = position
    pixel, archived = read_pixel(shown.run, line, sample, (band,)), None
    with suppress(ProductError):
        archived = spectra_at(found.archived, lines, samples).mean if found.archived else None
    place = f"line {line + 1}  sample {sample + 1}  {cube.axis.band_title(band)}"
    other = _other_curve(cube, found.other, pixels, "", _OTHER_COLOUR)
    text = "     ".join(filter(None, [place, pixel.summary, "undecided" if other else "", "  ".join(angles)]))
    curve = Curve(name, cube.axis.values, spectrum, TEXT, follows_cursor=True)
    archived, shares = shown.cube.model.refit(spectrum) if shown.cube.model else (archived, None)
    return PixelSpectrum(curve, archived, tuple(rows), text, pixel.by_step, other, shares)


def kept_curves(
    picture: CubeMap,
    pins: list[tuple[int, int]],
    regions: list[Region],
    other: AlternativeReading | None,
    most: int,
) -> list[Curve]:
    """The other readings come last, so that the first curve is always a pin's or a region's own."""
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
