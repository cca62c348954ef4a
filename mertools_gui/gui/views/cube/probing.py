"""Reading a cube for the view. All of this runs in the background."""

from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from mertools_gui.gui.document import Shown
from mertools_gui.gui.views.cube.layouts import MOST_IN_MEMORY, CubePicture, Pixels
from mertools_gui.gui.views.cube.marks import pin_colour
from mertools_gui.gui.views.cube.spectra import Scale
from mertools_gui.gui.views.picture.region_editor import region_number
from mertools_gui.gui.views.plot import TEXT, Curve
from mertools_gui.model.cube import Cube
from mertools_gui.model.errors import ProductError
from mertools_gui.model.image import Image
from mertools_gui.model.readout import read_pixel
from mertools_gui.model.regions import LINE, Region, measure, spectra_at
from mertools_gui.model.values import Array
from mertools_gui.model.wording import counted, number

_SAMPLED_SPECTRA = 400


@dataclass(frozen=True, eq=False)
class Survey:
    """What is found out once about each cube."""

    cube: Cube
    scale: Scale
    archived: Image | None
    planes: dict[str, Array]  # physical values, kept where they are small


@dataclass(frozen=True, eq=False)
class Probe:
    curve: Curve | None
    archived: Array | None = None
    rows: tuple[list[str], ...] = ()  # of back-plane values
    text: str = "no spectrum here"
    by_step: dict[str, str] | None = None


def survey(shown: Shown, cube: Cube) -> Survey:
    values = cube.meaning.scale(cube.pixels(level=cube.level_within(_SAMPLED_SPECTRA)).values()).reshape(
        cube.shape[0], -1
    )
    values = values[:, np.isfinite(values).any(axis=0)]
    # The plot holds still for all but the oddest few spectra.
    extremes = (np.fmin.reduce(values, axis=0), np.fmax.reduce(values, axis=0)) if values.size else ()
    usual = (
        (float(np.percentile(extremes[0], 10)), float(np.percentile(extremes[1], 90))) if extremes else None
    )
    name, archived = shown.product.reference_for(shown.result) or ("", None)
    is_small = len(cube.planes) * cube.shape[1] * cube.shape[2] <= MOST_IN_MEMORY
    planes = {plane: cube.planes.physical(plane) for plane in cube.planes} if is_small else {}
    return Survey(
        cube,
        Scale(cube.axis, cube.meaning.quantity or "Value", cube.meaning.unit, usual, name),
        archived,
        planes,
    )


def probe(shown: Shown, found: Survey, pixels: Pixels, band: int) -> Probe:
    lines, samples = pixels
    if not len(lines):
        return Probe(None)
    cube, line, sample = found.cube, int(lines[0]), int(samples[0])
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
                "" if np.isnan(value) else number(value, 7),
                cube.planes.meanings[plane].unit,
                plane,
            ]
        )
        if plane in (cube.planes.roles.azimuth, cube.planes.roles.elevation) and not np.isnan(value):
            angles.append(f"{rows[-1][0].lower()} {value:.2f}°")
    pixel, archived = read_pixel(shown.run, line, sample, (band,)), None
    with suppress(ProductError):
        archived = spectra_at(found.archived, lines, samples).mean if found.archived else None
    text = "     ".join(
        filter(
            None, [f"line {line + 1}  sample {sample + 1}  band {band + 1}", pixel.summary, "  ".join(angles)]
        )
    )
    return Probe(Curve(name, cube.axis.values, spectrum, TEXT), archived, tuple(rows), text, pixel.by_step)


def kept_curves(picture: CubePicture, pins: list[tuple[int, int]], regions: list[Region]) -> list[Curve]:
    cube, curves = picture.cube, []
    for index, (line, sample) in enumerate(pins):
        if place := picture.place_of(line, sample):
            spectra = spectra_at(cube, *picture.under(place[0] or 0, place[1]))
            curves.append(
                Curve(
                    f"P{index + 1}: line {line + 1}, sample {sample + 1}",
                    cube.axis.values,
                    spectra.mean,
                    pin_colour(index),
                )
            )
    for region in regions:
        if region.shape != LINE:
            pixels = picture.within(region)
            spectra = measure(cube, region) if pixels is None else spectra_at(cube, *pixels)
            count = counted(int(np.isfinite(spectra.values).any(axis=0).sum()), "spectrum", "spectra")
            curves.append(
                Curve(
                    f"{region.name}: mean ± σ of {count}",
                    cube.axis.values,
                    spectra.mean,
                    region_number(region),
                    spread=spectra.spread,
                )
            )
    return curves
