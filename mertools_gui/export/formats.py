"""The file formats, by the suffix of the output's name."""

from dataclasses import dataclass
from pathlib import Path

from mertools_gui.base.choice import Choice
from mertools_gui.base.errors import ProductError


class DataKind(Choice):
    """What is being exported, which decides the formats that can hold it."""

    IMAGE = "image"
    CUBE = "cube"
    SPECTRUM = "spectrum"
    TABLE = "table"
    TEXT = "text"


@dataclass(frozen=True)
class Format:
    title: str
    suffixes: tuple[str, ...]
    writer: str  # "module.function" in this package, imported only when it is used
    kinds: tuple[DataKind, ...]  # what it can hold


_RASTERS = (DataKind.IMAGE, DataKind.CUBE, DataKind.SPECTRUM)
FORMATS = (
    Format("PNG picture", (".png",), "png.write_png", (*_RASTERS, DataKind.TABLE)),
    Format("JPEG picture", (".jpg", ".jpeg"), "png.write_png", (DataKind.IMAGE, DataKind.CUBE)),
    Format("TIFF (GeoTIFF for maps)", (".tif", ".tiff"), "tiff.write_tiff", _RASTERS),
    Format("NumPy array", (".npy",), "npy.write_npy", (*_RASTERS, DataKind.TABLE)),
    Format("CSV", (".csv",), "csv_file.write_csv", (*_RASTERS, DataKind.TABLE)),
    Format("PDS3 image", (".img", ".lbl"), "pds3_image.write_pds3", _RASTERS),
    Format("ENVI cube", (".hdr", ".bsq", ".envi"), "envi.write_envi", (DataKind.IMAGE, DataKind.CUBE)),
    Format("SVG plot", (".svg",), "svg.write_svg", (DataKind.CUBE, DataKind.SPECTRUM, DataKind.TABLE)),
    Format("PyMca spectrum", (".mca",), "mca.write_mca", (DataKind.SPECTRUM,)),
    Format("Text", (".txt",), "text_file.write_text", (DataKind.TEXT,)),
)
SUFFIXES = tuple(suffix for each in FORMATS for suffix in each.suffixes)


def format_for(path: Path) -> Format:
    for each in FORMATS:
        if path.suffix.lower() in each.suffixes:
            return each
    raise ProductError(path, f"does not end in a known format; use one of {', '.join(SUFFIXES)}")
