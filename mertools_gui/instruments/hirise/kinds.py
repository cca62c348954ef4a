"""This module tells what kind of HiRISE product a file is: an RDR, or one of those served beside them."""

import re
from dataclasses import dataclass

from mertools_gui.model.identity import BandColour
from mertools_gui.model.label import Block

_INFRARED = ("Near-infrared", BandColour.RED, "Blue-green")
_SYNTHETIC_BLUE = (BandColour.RED, "Blue-green", "Synthetic blue")


@dataclass(frozen=True)
class HiriseKind:
    """A `HiriseKind` describes one type of HiRISE product, such as an RDR or a terrain model."""

    title: str
    about: str
    band_names: tuple[str, ...] = _INFRARED
    is_projected: bool = True
    is_rdr: bool = False
    is_terrain: bool = False
    is_extra: bool = False  # made for looking at, and served without a label


def is_terrain_name(name: str) -> bool:
    """Return whether a file name or product id is that of a digital terrain model (DTM)."""
    return bool(re.match(r"DTE[A-Z]{2}_\d{6}_\d{4}_\d{6}_\d{4}", name.upper()))


def hirise_kind(name: str, root: Block, bands: int | None) -> HiriseKind:
    """Return the kind of an image that is not an EDR, from its file name, label and number of bands."""
    words = set(re.split(r"[_.\s]", f"{name} {root.text('PRODUCT_ID')}".upper()))
    has_synthetic_blue = bool(words & {"RGB", "MRGB"})
    band_names = _SYNTHETIC_BLUE if has_synthetic_blue else _INFRARED
    colours = "red-filter"
    if bands == 3:
        colours = "red, blue-green and synthetic blue" if has_synthetic_blue else "false-colour"
    if "ORTHO" in words:
        return HiriseKind("orthoimage", f"A {colours} image, rectified onto a terrain model", band_names)
    if is_terrain_name(name) or is_terrain_name(root.text("PRODUCT_ID")) or "DTM" in root.text("DATA_SET_ID"):
        return HiriseKind(
            "terrain model", "A map of heights in metres, made from a stereo pair", (), is_terrain=True
        )
    if "NOMAP" in words:
        about = f"A {colours} picture that is not map-projected"
        return HiriseKind("extra", about, band_names, is_projected=False, is_extra=True)
    if has_synthetic_blue or words & {"IRB", "MIRB", "QLOOK"}:
        return HiriseKind("extra", f"A map-projected {colours} picture", band_names, is_extra=True)
    return HiriseKind("RDR", f"A map-projected {colours} mosaic", is_rdr=True)
