"""This module draws a small picture of a product as the window would first show it, or a little plot."""

from contextlib import suppress
from dataclasses import replace

import numpy as np

from mertools_gui.analysis.display.downsampling import pixels_to_draw
from mertools_gui.analysis.display.mapping import to_rgba
from mertools_gui.base.errors import ProductError
from mertools_gui.base.location import Link
from mertools_gui.catalog.cache import CatalogCache
from mertools_gui.catalog.entry import Entry
from mertools_gui.export.figures.default_plots import default_plots
from mertools_gui.export.figures.drawing import Drawing, Rect
from mertools_gui.export.figures.plot import PlotContent
from mertools_gui.export.figures.plot_layout import lay_out_curves
from mertools_gui.export.picture_file import encode_png
from mertools_gui.export.rendering import first_display
from mertools_gui.export.request import ExportRequest
from mertools_gui.instruments.opening import open_product
from mertools_gui.model.cube import Cube
from mertools_gui.model.image import Image
from mertools_gui.model.pipeline import Pipeline
from mertools_gui.model.values import Array

SIZE = 160
_SLIVER = 4  # a cube narrower than this is shown by its spectrum
_MAX_ROWS = 100_000
_MAX_MARKERS = 200
_MAX_FETCHED_BYTES = 3 * 2**20


def thumbnail(entry: Entry, store: CatalogCache | None = None) -> bytes:
    """Return an entry's thumbnail as PNG bytes, which are empty if it has nothing to draw.

    Unreadable data raise a ProductError.
    """
    key = f"thumbnail {entry.path} {entry.stamp}"
    if store and (cached := store.read(key)) is not None:
        return cached
    if isinstance(entry.location, Link):
        return _remote_thumbnail(entry)
    data = _first_view(entry)
    if store:
        store.write(key, data)
    return data


def _first_view(entry: Entry) -> bytes:
    pipeline = Pipeline(open_product(entry.location))
    result = pipeline.run(pipeline.calibration.preferred, skip_refused=True).final
    return thumbnail_of(ExportRequest(pipeline.product, pipeline.name, result))


def _remote_thumbnail(entry: Entry) -> bytes:
    """Return the thumbnail of a product on a server, or no bytes if it would fetch too much."""
    from mertools_gui.base.links.budget import FetchBudgetExceeded, fetching_at_most

    with suppress(FetchBudgetExceeded), fetching_at_most(_MAX_FETCHED_BYTES):
        return _first_view(entry)
    return b""


def thumbnail_of(request: ExportRequest) -> bytes:
    """Return the thumbnail of a result as PNG bytes, which are empty if it has nothing to draw."""
    if request.is_raster:
        image = request.image
        is_sliver = isinstance(image, Cube) and min(image.shape[1:]) < _SLIVER < image.shape[0]
        if not is_sliver:
            return encode_png(_picture(image))
    if request.table is not None and request.table.rows > _MAX_ROWS:
        return b""
    try:
        plot = default_plots(request)[0]
    except ProductError:
        return b""
    return encode_png(_little_plot(plot))


def _little_plot(plot: PlotContent) -> Array:
    """Paint the curves alone, without the steps, bands and crowds of points that would not be seen."""
    from mertools_gui.export.figures.pillow_backend import paint_rgba

    curves = []
    for series, curve in enumerate(plot.curves):
        if curve.style in ("points", "rings"):
            every = len(curve.x) // _MAX_MARKERS + 1
            curves.append(replace(curve, x=curve.x[::every], y=curve.y[::every]))
        else:
            curves.append(replace(curve, colour=series, style="line", spread=None))
    height = SIZE * 3 // 4
    primitives = list(lay_out_curves(Rect(4, 4, SIZE - 8, height - 8), replace(plot, curves=curves)))
    return paint_rgba(Drawing(primitives, (SIZE, height), background="#f4f4f2"), oversampling=2)


def _picture(image: Image) -> Array:
    """Return an image as (line, sample, 4) RGBA bytes, `SIZE` pixels along its longer side."""
    from PIL import Image as Pillow

    level = max(0, int(np.log2(max(image.shape[1:]) / SIZE)))
    display = first_display(image)
    pixels = pixels_to_draw(image, image.request(None, level).window, level, display.settings.bands)
    picture = Pillow.fromarray(np.ascontiguousarray(to_rgba(display.render(pixels, level))))
    scale = SIZE / max(picture.size)
    size = max(SIZE // 10, round(picture.width * scale)), max(SIZE // 10, round(picture.height * scale))
    method = Pillow.Resampling.NEAREST if scale > 1 else Pillow.Resampling.BILINEAR
    return np.asarray(picture.resize(size, method))
