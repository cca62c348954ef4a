"""This module makes a result's figure as the window first shows it, but without the window."""

from collections.abc import Sequence
from dataclasses import replace
from math import isfinite

from mertools_gui.analysis.cubes.band_maps import MapChoice, MapKind
from mertools_gui.analysis.cubes.layouts import CubeLayout, CubeMap, lay_out_cube, layouts_for
from mertools_gui.analysis.cubes.presets import display_for, presets_for
from mertools_gui.analysis.display.mapping import ColourMap, DisplaySettings, choose_display
from mertools_gui.analysis.regions.region import Region, Shape, measure_region
from mertools_gui.analysis.regions.region_file import RegionSet
from mertools_gui.base.errors import Refusal
from mertools_gui.base.formatting import axis_title
from mertools_gui.export.figures.colours import viridis_table
from mertools_gui.export.figures.default_plots import cube_plot, default_plots, fitted_plot
from mertools_gui.export.figures.page import Figure, FigureContent
from mertools_gui.export.figures.picture_layout import Framing, PictureContent
from mertools_gui.export.figures.picture_marks import CubeCellMarks, MapScale, RegionOutlines
from mertools_gui.export.figures.plot import Curve, PlotContent
from mertools_gui.export.figures.region_curves import (
    RGB_SERIES,
    histogram_curve,
    pin_spectrum,
    region_spectrum,
)
from mertools_gui.export.formats import FIGURE_SIZES
from mertools_gui.export.rendering import first_display
from mertools_gui.export.request import ExportRequest
from mertools_gui.model.cube import Cube
from mertools_gui.model.image import Image, Window
from mertools_gui.model.steps.cube_result import CubeResult
from mertools_gui.model.steps.image_result import ImageResult


def default_figure(
    request: ExportRequest,
    millimetres: tuple[float, float] = FIGURE_SIZES[0].millimetres,
    marks: RegionSet | None = None,
) -> Figure:
    """Return the figure of an image, a cube, a spectrum or a table, with `marks` drawn and plotted."""
    result = request.result
    marks = marks or RegionSet()
    if request.table is not None or not isinstance(result, ImageResult):
        if request.table is None and not request.is_spectrum:
            raise request.refusal(f"{request.name} is text, so it has no figure; export it as TXT")
        if marks or request.window or request.level:
            name = request.table_name or request.name
            raise request.refusal(
                f"{name} is not an image or a cube, so it has no regions, windows or levels"
            )
        return Figure(request, FigureContent(plots=default_plots(request)), None, millimetres)
    try:
        if isinstance(result, CubeResult) and isinstance(result.unscaled, Cube):
            figure_content = _cube_content(request, result, result.unscaled, marks)
        else:
            figure_content = _image_content(request, result, marks)
    except Refusal as refusal:
        raise request.refusal(str(refusal)) from None
    window = Window(0, 0, *figure_content.pictures[0].image.shape[1:])
    if request.window:
        window = Window(*(number << request.level for number in request.area))
    return Figure(request, figure_content, Framing(window, has_colour_bar=True), millimetres)


def _value_title(image: Image) -> str:
    if image.value_info.is_scaled:
        return "Stored value (DN)"
    return axis_title(image.value_info.quantity or "Stored value", image.value_info.unit)


def _check_layout(marks: RegionSet, layouts: Sequence[str]) -> None:
    if marks.regions and (marks.layout or CubeLayout.GRID) not in layouts:
        raise Refusal(f"the regions were drawn on the layout {marks.layout!r}, which these data lack")


def _image_content(request: ExportRequest, result: ImageResult, marks: RegionSet) -> FigureContent:
    _check_layout(marks, [CubeLayout.GRID])
    if marks.pins:
        request.report.add("Only a cube has pins, so they are not drawn.")
    image = result.unscaled
    display = first_display(image)
    picture = PictureContent(
        image,
        display,
        _value_title(image),
        marks=(RegionOutlines(marks.regions),),
        scale_bar=MapScale(result.geometry.map) if result.geometry.map else None,
    )
    if not marks.regions:
        return FigureContent((picture,))
    last = marks.regions[-1]
    if len(marks.regions) > 1:
        request.report.add(f"All regions are drawn, and the plot is of the last, {last.name}.")
    plot = _region_plot(result.physical, display.settings.suited_to(image).bands, last)
    return FigureContent((picture,), (plot,))


def _region_plot(result: ImageResult, bands: tuple[int, ...], region: Region) -> PlotContent:
    """Return the profile along a line, or the histogram of an area."""
    image = result.image
    measured = measure_region(image, region, bands)
    title = axis_title(image.value_info.quantity or "Value", image.value_info.unit)
    titles = title, "Pixels", ""
    distances = measured.distances
    if distances is not None:
        titles = "Distance (pixels)", title, ""
        start, end = ((line + 1, sample + 1) for line, sample in region.points)
        metres = result.geometry.metres_along(start, end, distances) if result.geometry.is_mapped else None
        if metres is not None and isfinite(metres[-1]):
            distances = metres
            titles = "Distance (m)", title, ""
    curves = []
    for index, band in enumerate(bands):
        band_name = image.band_names[band] if image.band_names else f"Band {band + 1}"
        name = region.name if len(bands) == 1 else f"{region.name} {band_name}"
        colour: int | str = RGB_SERIES[index] if len(bands) == 3 else region.colour
        if distances is not None:
            curves.append(Curve(name, distances, measured.values[index], colour))
        elif (statistics := measured.statistics(index)).count:
            curves.append(histogram_curve(name, statistics, colour))
    if not curves:
        raise Refusal(f"the region {region.name} holds no pixel with a value")
    return fitted_plot(curves, titles)


def _first_map(result: CubeResult, cube: Cube) -> tuple[MapChoice, DisplaySettings]:
    """Choose a model's leading plane, or else a stack's colours, or else one band."""
    settings = DisplaySettings(colour_map=ColourMap.VIRIDIS)
    if result.model:
        return MapChoice(MapKind.PLANE, plane=result.model.leading_plane).suited_to(cube), settings
    preset = next(iter(presets_for(cube.axis).values()), MapChoice())
    if preset.kind == MapKind.COLOUR:
        return preset, display_for(preset)
    return MapChoice().suited_to(cube), settings


def _cube_content(request: ExportRequest, result: CubeResult, cube: Cube, marks: RegionSet) -> FigureContent:
    layouts = layouts_for(cube)
    _check_layout(marks, layouts)
    layout = CubeLayout.GRID if request.window else layouts[0]
    if marks.regions:
        layout = CubeLayout(marks.layout or CubeLayout.GRID)
    if request.window and layout != CubeLayout.GRID:
        raise Refusal(f"a window is part of the stored grid, but the regions were drawn on {marks.layout!r}")
    choice, settings = _first_map(result, cube)
    try:
        cube_map = lay_out_cube(cube, choice, layout)
    except Refusal:
        if marks.regions or layout == CubeLayout.GRID:
            raise
        request.report.add(
            "The cube cannot be laid out by azimuth and elevation, so it is on its stored grid."
        )
        layout = CubeLayout.GRID
        cube_map = lay_out_cube(cube, choice, layout)
    picture = PictureContent(
        cube_map.image,
        choose_display(cube_map.image, replace(settings, bands=cube_map.bands), viridis_table()),
        _value_title(cube_map.image),
        aspect=cube_map.pixel_aspect,
        rulers=None if cube.axis.eyes else cube_map.rulers,
        marks=(CubeCellMarks(cube_map, marks.pins), RegionOutlines(marks.regions)),
        is_stored_grid=layout == CubeLayout.GRID,
    )
    spectra = _marked_spectra(request, cube_map, marks)
    if not spectra:
        return FigureContent((picture,), default_plots(request))
    if model := result.model:
        spectra += [
            Curve("", spectrum.x, model.refit(spectrum.y)[0], spectrum.colour, "dashed")
            for spectrum in spectra
        ]
    y_title = axis_title(cube.value_info.quantity or "Value", cube.value_info.unit)
    return FigureContent((picture,), (cube_plot(spectra, cube.axis, y_title),))


def _marked_spectra(request: ExportRequest, cube_map: CubeMap, marks: RegionSet) -> list[Curve]:
    spectra = []
    for index, pin in enumerate(marks.pins):
        if place := cube_map.place_of(*pin):
            spectra.append(pin_spectrum(cube_map, index, pin, cube_map.under(place[0] or 0, place[1])))
        else:
            request.report.add(f"Pin P{index + 1} is not on the cube, so it is not drawn.")
    return spectra + [
        region_spectrum(cube_map, region) for region in marks.regions if region.shape != Shape.LINE
    ]
