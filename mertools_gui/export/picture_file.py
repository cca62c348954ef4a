"""This module saves a finished picture as PNG, JPEG or 8-bit TIFF, with its provenance."""

import io
import json
from pathlib import Path
from typing import Any

import numpy as np

from mertools_gui.export.outputs import guarded_outputs
from mertools_gui.export.request import PROGRAM, ExportRequest
from mertools_gui.export.tiff import geo_tags
from mertools_gui.model.geometry.map import MapGeometry
from mertools_gui.model.values import Array

PICTURE_SUFFIXES = (".png", ".jpg", ".jpeg", ".tif", ".tiff")
_JPEG_SIDE = 65_500
_JPEG_COMMENT_BYTES = 65_000


def save_picture(
    request: ExportRequest, path: Path, rgba: Array, geometry: MapGeometry | None = None, **display: Any
) -> None:
    """Save (line, sample, 4) RGBA bytes in the format of the path's suffix.

    `geometry` is that of the picture's own pixels, where they are still a map's. `display` is added to the
    provenance.
    """
    record = request.provenance() | {"display": display}
    suffix = path.suffix.lower()
    record.pop("map", None)
    if geometry:
        record["map"] = {"proj": geometry.proj_string, "geotransform": geometry.geotransform}
    with guarded_outputs(request, path) as (scratch,):
        if suffix in (".tif", ".tiff"):
            _write_tiff(scratch, rgba, record, geometry)
            return
        if suffix == ".png":
            dots = display.get("dots_an_inch")
            scratch.write_bytes(
                encode_png(rgba, {"Software": PROGRAM, "Description": json.dumps(record)}, dots)
            )
        else:
            _write_jpeg(request, scratch, rgba, record)
        if geometry:
            request.report.add(
                "Map coordinates are only in this file's description; a TIFF holds them for GIS."
            )


def _without_needless_alpha(rgba: Array) -> Array:
    return np.ascontiguousarray(rgba[..., :3] if rgba[..., 3].min() == 255 else rgba)


def encode_png(rgba: Array, texts: dict[str, str] | None = None, dots_an_inch: float | None = None) -> bytes:
    """Return (line, sample, 4) RGBA bytes as a PNG file, with `texts` as its text chunks."""
    from PIL import Image as Pillow
    from PIL.PngImagePlugin import PngInfo

    info = PngInfo()
    stream = io.BytesIO()
    for key, text in (texts or {}).items():
        info.add_text(key, text)
    dpi = (dots_an_inch, dots_an_inch) if dots_an_inch else None
    Pillow.fromarray(_without_needless_alpha(rgba)).save(
        stream, "PNG", pnginfo=info, compress_level=3, dpi=dpi
    )
    return stream.getvalue()


def _write_jpeg(request: ExportRequest, path: Path, rgba: Array, record: dict[str, Any]) -> None:
    from PIL import Image as Pillow

    if max(rgba.shape) > _JPEG_SIDE:
        raise request.refusal(f"a JPEG holds at most {_JPEG_SIDE:,} pixels each way; choose a level, or PNG")
    if rgba[..., 3].min() < 255:
        request.report.add("A JPEG cannot mark missing pixels, so they are black; a PNG leaves them clear.")
    comment = json.dumps(record | {"axis": None})[:_JPEG_COMMENT_BYTES]
    picture = Pillow.fromarray(np.ascontiguousarray(rgba[..., :3]))
    picture.save(path, "JPEG", quality=95, subsampling=0, comment=comment)


def _write_tiff(path: Path, rgba: Array, record: dict[str, Any], geometry: MapGeometry | None) -> None:
    import tifffile

    pixels = _without_needless_alpha(rgba)
    with path.open("wb") as stream:
        tifffile.imwrite(
            stream,
            pixels,
            photometric="rgb",
            extrasamples=["unassalpha"] if pixels.shape[2] == 4 else None,
            description=json.dumps(record),
            software=PROGRAM,
            metadata=None,
            extratags=geo_tags(geometry) if geometry else [],
        )
