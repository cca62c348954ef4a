"""This module finds the flat field of a camera and filter in a CALIB folder.

The specification does not give the files' names, so labels and names are both read for clues.
"""

import re
from contextlib import suppress

from mertools_gui.base.errors import ProductError, Refusal
from mertools_gui.base.files.folders import find_entry, is_folder, names_starting
from mertools_gui.base.location import Location
from mertools_gui.formats.pds3.objects import read_pds3_objects
from mertools_gui.formats.registry import find_source
from mertools_gui.instruments.mmm.acquisition import Acquisition
from mertools_gui.instruments.mmm.cameras import SENSOR_LINES, find_camera
from mertools_gui.model.image import Image
from mertools_gui.model.product import Product

_CAMERA_WORDS = (
    ("MH", r"MH|MAHLI|MHLI"),
    ("MD", r"MD|MARDI|MRDI"),
    ("ML", r"ML|L(?=\d)|LEFT|MCAML|M34"),
    ("MR", r"MR|R(?=\d)|RIGHT|MCAMR|M100"),
)
_FILTER = re.compile(r"(?<![A-Z])(?:M?[LR]|MCAM[LR]|LEFT|RIGHT|F|FILT|FILTER|M34|M100)[_-]?0?([0-7])(?!\d)")
_LUMINANCE_WORDS = re.compile(r"LUM|GR[AE]Y|(?<![A-Z])Y(?![A-Z])")


def _open(path: Location) -> tuple[Product, Image]:
    source = find_source(path)
    product = Product(source.path, source.document)
    read_pds3_objects(product)
    image = product.objects[product.primary] if product.primary else None
    if not isinstance(image, Image):
        reason = next(iter(product.objects.unreadable.values()), "it is not a PDS3 image with a label")
        raise Refusal(f"{path.name} cannot serve as a flat field: {reason}")
    return product, image


def open_flat(path: Location, acquisition: Acquisition) -> tuple[Image, list[str]]:
    """Return the image of a PDS3 flat-field file, and a note if it is of another camera or filter."""
    product, image = _open(path)
    clues = zip(("camera", "filter"), _camera_and_filter(product, path), _wanted(acquisition), strict=True)
    for what, its_own, wanted in clues:
        if None not in (its_own, wanted) and its_own != wanted:
            return image, [
                f"{path.name} is the flat field of {what} {its_own}, and this image's is {wanted}."
            ]
    return image, []


def _wanted(acquisition: Acquisition) -> tuple[str | None, int | None]:
    """Return the camera code and the filter number that an image's flat should have."""
    camera = acquisition.camera
    return (camera.code, acquisition.filter if camera.is_mastcam else None) if camera else (None, None)


def find_flat(folder: Location, acquisition: Acquisition, bands: int, is_mosaic: bool) -> Location:
    """Return the flat of this camera and filter whose form is nearest the image's.

    Of several that suit equally, the last by name is taken.
    """
    if not is_folder(folder):
        raise Refusal(f"there is no folder {folder}")
    if acquisition.camera is None:
        raise Refusal("the product does not say which camera took it; choose the file yourself")
    wanted = _wanted(acquisition)
    ranked = []
    for path in _flat_files(find_entry(folder, "CALIB") or folder):
        with suppress(ProductError, Refusal):
            product, image = _open(path)
            is_small = image.shape[1] < SENSOR_LINES
            if _camera_and_filter(product, path) == wanted and (acquisition.is_thumbnail or not is_small):
                is_luminance = bool(_LUMINANCE_WORDS.search(path.stem.upper()))
                suits = is_luminance == (bands == 1 and not is_mosaic)
                has_same_bands = image.shape[0] == bands
                has_same_scale = is_small == acquisition.is_thumbnail
                ranked.append((has_same_bands, has_same_scale, suits, path.name.upper(), path))
    if not ranked:
        which = acquisition.camera.name
        if acquisition.camera.is_mastcam:
            which += f" filter {acquisition.filter}"
        raise Refusal(f"{folder.name} holds no flat field for {which}; choose the file yourself")
    return max(ranked)[-1]


def _flat_files(folder: Location) -> list[Location]:
    """Return the image files with "flat" in their name, or in that of their folder or sub-folder."""
    paths = [
        folder / name
        for lower, name in names_starting(folder, "").items()
        if "flat" in lower or "flat" in folder.name.lower()
    ]
    paths += [path / name for path in paths if is_folder(path) for name in names_starting(path, "").values()]
    return [path for path in paths if path.suffix.upper() in (".IMG", ".DAT")]


def _camera_and_filter(product: Product, path: Location) -> tuple[str | None, int | None]:
    """Return a flat's camera code and filter number, from its label or else its file name."""
    root = product.document.root
    stem = path.stem.upper()
    by_name = (code for code, words in _CAMERA_WORDS if re.search(rf"(?<![A-Z])(?:{words})(?![A-Z])", stem))
    camera = find_camera(root.text("INSTRUMENT_ID").upper(), next(by_name, None))
    if camera is None or not camera.is_mastcam:
        return (camera.code if camera else None), None
    for block in root.walk():
        if (number := block.integer("FILTER_NUMBER")) is not None:
            return camera.code, number
    in_name = _FILTER.search(stem)
    return camera.code, int(in_name[1]) if in_name else None
