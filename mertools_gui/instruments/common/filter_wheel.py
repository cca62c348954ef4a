"""This module reads which filter a picture was taken through."""

from mertools_gui.instruments.common.camera_names import instrument_of
from mertools_gui.model.identity import WITHOUT_FILTER_WHEEL
from mertools_gui.model.label import Block


def filter_keyword(root: Block, keyword: str) -> str:
    """Return a label's FILTER_NAME or FILTER_NUMBER, or "" if the camera has no filter wheel.

    The labels of MER's other cameras record where the Pancam's wheel stood.
    """
    if instrument_of(root.text("INSTRUMENT_ID")) in WITHOUT_FILTER_WHEEL:
        return ""
    return root.block("INSTRUMENT_STATE_PARMS").text(keyword) or root.text(keyword)
