"""A FITS header is compared with the label of the array that follows it."""

import numpy as np
import pytest

from mertools_gui import open_product
from tests.support import pds3, pds4

STORED = np.array([[1, 2, 3], [4, 5, -32768]], ">i2")
BLANK = pds4.element("Special_Constants", missing_constant=-32768)


def header(first="SIMPLE  = T", comments=0, **values):
    cards = [first, *(f"{name:8}= {value:>20} / a remark" for name, value in values.items())]
    text = "".join(card.ljust(80) for card in (*cards, *["COMMENT"] * comments, "END"))
    return text.ljust(-(-len(text) // 2880) * 2880).encode()


def opened(folder, head, *inner, **scaling):
    array = pds4.array("SignedMSB2", {"Line": 2, "Sample": 3}, *inner, offset=len(head), **scaling)
    return open_product(pds4.product(folder, head + STORED.tobytes(), array))


@pytest.mark.parametrize("comments", [0, 80])
@pytest.mark.parametrize("left_out", [None, "BSCALE", "BZERO", "BLANK"])
def test_the_label_wins_and_each_disagreement_is_noted(tmp_path, comments, left_out):
    head = header(comments=comments, BSCALE="2.5D-1", BZERO=32768, BLANK=-32768)
    factor = 1 if left_out == "BSCALE" else 0.25
    offset = 0 if left_out == "BZERO" else 32768
    constants = "" if left_out == "BLANK" else BLANK
    product = opened(tmp_path, head, constants, scaling_factor=factor, value_offset=offset)
    assert product.objects["IMAGE"].physical()[0, 0, 0] == factor + offset
    assert [left_out in note for note in product.notes] == ([True] if left_out else [])


def test_an_extension_is_compared_with_its_own_header_alone(tmp_path):
    primary = header(BZERO=5)
    assert opened(tmp_path, primary + header("XTENSION= 'IMAGE'")).notes == []
    assert "BZERO = 7" in opened(tmp_path, primary + header("XTENSION= 'IMAGE'", BZERO=7)).notes[0]


def test_a_pds3_image_is_compared_too(tmp_path):
    (tmp_path / "p.fit").write_bytes(header(BZERO=32768) + STORED.tobytes())
    image = pds3.block("IMAGE", LINES=2, LINE_SAMPLES=3, SAMPLE_TYPE="MSB_INTEGER", SAMPLE_BITS=16)
    (label := tmp_path / "p.lbl").write_text(
        f'PDS_VERSION_ID = PDS3\nRECORD_BYTES = 2880\n^IMAGE = ("p.fit", 2)\n{image}END\n'
    )
    assert "BZERO = 32768" in open_product(label).notes[0]
