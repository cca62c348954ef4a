"""This module lists the export formats and figure sizes, and finds a format by its suffix."""

from dataclasses import dataclass
from pathlib import Path

from mertools_gui.base.choice import Choice
from mertools_gui.base.errors import ProductError


class DataKind(Choice):
    """A `DataKind` says what is being exported, which decides the formats that can hold it."""

    IMAGE = "image"
    CUBE = "cube"
    SPECTRUM = "spectrum"
    TABLE = "table"
    TEXT = "text"


@dataclass(frozen=True)
class ExportFormat:
    """An `ExportFormat` describes one file format and names its writer."""

    title: str
    suffixes: tuple[str, ...]
    writer: str  # "module.function" in this package, imported only when it is used
    kinds: tuple[DataKind, ...]  # what it can hold


_RASTERS = (DataKind.IMAGE, DataKind.CUBE, DataKind.SPECTRUM)
FORMATS = (
    ExportFormat("PNG picture", (".png",), "png.write_png", (*_RASTERS, DataKind.TABLE)),
    ExportFormat("JPEG picture", (".jpg", ".jpeg"), "png.write_png", (DataKind.IMAGE, DataKind.CUBE)),
    ExportFormat("TIFF (GeoTIFF for maps)", (".tif", ".tiff"), "tiff.write_tiff", _RASTERS),
    ExportFormat("NumPy array", (".npy",), "npy.write_npy", (*_RASTERS, DataKind.TABLE)),
    ExportFormat("CSV", (".csv",), "csv_file.write_csv", (*_RASTERS, DataKind.TABLE)),
    ExportFormat("PDS3 image", (".img", ".lbl"), "pds3_image.write_pds3", _RASTERS),
    ExportFormat("ENVI cube", (".hdr", ".bsq", ".envi"), "envi.write_envi", (DataKind.IMAGE, DataKind.CUBE)),
    ExportFormat("SVG plot", (".svg",), "svg.write_svg", (DataKind.CUBE, DataKind.SPECTRUM, DataKind.TABLE)),
    ExportFormat("PyMca spectrum", (".mca",), "mca.write_mca", (DataKind.SPECTRUM,)),
    ExportFormat("Text", (".txt",), "text_file.write_text", (DataKind.TEXT,)),
)
SUFFIXES = tuple(suffix for export_format in FORMATS for suffix in export_format.suffixes)


@dataclass(frozen=True)
class FigureSize:
    """A `FigureSize` is a preset size, with its name on the command line and its title in the window."""

    name: str
    title: str
    millimetres: tuple[float, float]  # width and height


FIGURE_SIZES = (
    FigureSize("slide", "Slide, 16:9", (338.7, 190.5)),
    FigureSize("paper", "Paper, two columns", (180.0, 100.0)),
    FigureSize("column", "Paper, one column", (88.0, 130.0)),
)
LEAST_FIGURE_SIDE = 70  # millimetres
MOST_FIGURE_SIDE = 1200  # millimetres
FIGURE_SUFFIXES = (".png", ".svg", ".pdf", ".jpg", ".jpeg", ".tif", ".tiff")


def check_figure_suffix(path: Path) -> None:
    """Raise a ProductError unless a figure can be written under this name."""
    if path.suffix.lower() not in FIGURE_SUFFIXES:
        raise ProductError(
            path, f"does not end in a format for a figure; use one of {', '.join(FIGURE_SUFFIXES)}"
        )


def format_for(path: Path) -> ExportFormat:
    """Return the format that the path's suffix names, or raise a ProductError."""
    for export_format in FORMATS:
        if path.suffix.lower() in export_format.suffixes:
            return export_format
    hint = ", or ask for a figure" if path.suffix.lower() in FIGURE_SUFFIXES else ""
    raise ProductError(path, f"does not end in a known format; use one of {', '.join(SUFFIXES)}{hint}")
