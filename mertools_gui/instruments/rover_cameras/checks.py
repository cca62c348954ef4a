"""This module tests the rover cameras' products for what only their family knows."""

import re

from mertools_gui.instruments.checks.comparing import Outcomes
from mertools_gui.instruments.checks.pixels import Authority, check_pixels
from mertools_gui.instruments.rover_cameras.filters import filter_conflict
from mertools_gui.model.findings import CheckOptions, Finding, Level, keyword_of
from mertools_gui.model.product import Product

# The product type and the producer, in MER's names and in MSL's.
_MER_NAME = re.compile(r"\d[A-Z]\d{9}(?P<type>[A-Z]{3}).{11}(?P<producer>[A-Z])")
_MSL_NAME = re.compile(r"[A-Z]{2}[A-Z_]_\d{9}(?P<type>[A-Z]{3}).{18}(?P<producer>[A-Z])")
_RAW_DATA_SET = re.compile(r"-2-EDR-")


def check(product: Product, options: CheckOptions) -> Outcomes:
    """Test that the label names one filter, and then the pixels."""
    root = product.document.terms
    if conflict := filter_conflict(root):
        keyword = keyword_of(root.block("INSTRUMENT_STATE_PARMS"), "FILTER_NAME")
        yield Finding(Level.WARNING, "Label", conflict, keyword)
    yield from _check_sums(product, options)


def _check_sums(product: Product, options: CheckOptions) -> Outcomes:
    """Test the pixels. Raw frames and the Pancam team's radiances hold their own sums, and others may not."""
    root = product.document.terms
    names = (text.upper() for text in (root.text("PRODUCT_ID"), product.path.name))
    name = next(filter(None, (_MER_NAME.match(text) or _MSL_NAME.match(text) for text in names)), None)
    if name:
        is_own = name["type"].startswith("E") or (name["type"], name["producer"]) == ("RAD", "C")
    else:
        is_own = bool(_RAW_DATA_SET.search(root.text("DATA_SET_ID")))
    return check_pixels(product, Authority.OWN_PIXELS if is_own else Authority.MAYBE_SOURCE, options)
