"""The file formats, by the suffix of the output's name."""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from mertools_gui.base.errors import ProductError
from mertools_gui.export.csv_file import write_csv
from mertools_gui.export.envi import write_envi
from mertools_gui.export.mca import write_mca
from mertools_gui.export.npy import write_npy
from mertools_gui.export.pds3_image import write_pds3
from mertools_gui.export.png import write_png
from mertools_gui.export.subject import Subject
from mertools_gui.export.svg import write_svg
from mertools_gui.export.text_file import write_text
from mertools_gui.export.tiff import write_tiff


@dataclass(frozen=True)
class Format:
    title: str
    suffixes: tuple[str, ...]
    write: Callable[[Subject, Path], None]
    kinds: tuple[str, ...]  # what it can hold


_RASTERS = ("image", "cube", "spectrum")
FORMATS = (
    Format("PNG picture", (".png",), write_png, (*_RASTERS, "table")),
    Format("TIFF (GeoTIFF for maps)", (".tif", ".tiff"), write_tiff, _RASTERS),
    Format("NumPy array", (".npy",), write_npy, (*_RASTERS, "table")),
    Format("CSV", (".csv",), write_csv, (*_RASTERS, "table")),
    Format("PDS3 image", (".img", ".lbl"), write_pds3, _RASTERS),
    Format("ENVI cube", (".hdr", ".bsq", ".envi"), write_envi, ("image", "cube")),
    Format("SVG plot", (".svg",), write_svg, ("cube", "spectrum", "table")),
    Format("PyMca spectrum", (".mca",), write_mca, ("spectrum",)),
    Format("Text", (".txt",), write_text, ("text",)),
)
SUFFIXES = tuple(suffix for each in FORMATS for suffix in each.suffixes)


def kind_of(subject: Subject) -> str:
    if subject.table is not None:
        return "table"
    if subject.result.is_raster:
        return "cube" if subject.result.spectral_axis else "image"
    return "spectrum" if subject.is_spectrum else "text"


def format_for(path: Path) -> Format:
    for each in FORMATS:
        if path.suffix.lower() in each.suffixes:
            return each
    raise ProductError(path, f"does not end in a known format; use one of {', '.join(SUFFIXES)}")


def export(subject: Subject, path: Path) -> None:
    chosen, kind = format_for(path), kind_of(subject)
    if kind not in chosen.kinds:
        suited = ", ".join(each.suffixes[0] for each in FORMATS if kind in each.kinds)
        hint = (
            "add a step such as sum, or "
            if subject.product.calibration(subject.name).steps and kind == "table"
            else ""
        )
        raise subject.refusal(
            f"{subject.table_name or subject.name} ({kind}) cannot be written "
            f"as {path.suffix}; {hint}use one of {suited}"
        )
    if (subject.window or subject.level) and kind not in ("image", "cube"):
        raise subject.refusal(
            f"only an image or a cube has windows and levels, and {subject.name} is neither"
        )
    chosen.write(subject, path)
