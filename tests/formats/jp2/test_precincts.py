import struct

import numpy as np
import pytest

from mertools_gui import ProductError, open_product
from mertools_gui.formats.jp2 import packets, precincts
from tests.support.jp2 import read_with_gdal, terrain, write_jp2

SHAPES = {
    "wide": "{128,32},{128,32},{128,32},{128,32}",
    "tall": "{32,128},{32,128},{32,128},{32,128}",
    "mixed": "{256,16},{16,64},{64,32},{16,128}",
}
LAYOUTS = {
    "listed": {},
    "by resolution": {"PROGRESSION": "RPCL"},
    "unlisted": {"PLT": "NO"},
    "layered": {"QUALITY": "20,100", "PROGRESSION": "CPRL", "PLT": "NO"},
}


@pytest.mark.parametrize("layout", LAYOUTS)
@pytest.mark.parametrize("shape", SHAPES)
def test_precincts_that_are_not_square_read_as_gdal_reads_them(tmp_path, shape, layout):
    values = terrain(2, 1040, 296)
    path = write_jp2(tmp_path / "a.jp2", values, PRECINCTS=SHAPES[shape], **LAYOUTS[layout])
    image = open_product(path).objects["IMAGE"]
    assert all(height != width for height, width in image.stream.coding.precincts)
    for line, sample in np.random.default_rng(0).integers((1000, 240), size=(6, 2)):
        expected = values[:, line : line + 40, sample : sample + 56]
        np.testing.assert_array_equal(image.read((line, sample, 40, 56)), expected)
    for level in (2, 1, 0):
        np.testing.assert_array_equal(image.read(level=level), read_with_gdal(path, level))


@pytest.mark.parametrize("shape", SHAPES)
def test_the_limit_counts_the_packets_that_the_encoder_wrote(tmp_path, monkeypatch, shape):
    values = terrain(3, 150, 333)
    path = write_jp2(tmp_path / "a.jp2", values, PRECINCTS=SHAPES[shape], QUALITY="20,100", SOP="YES")
    stream = open_product(path).objects["IMAGE"].stream
    # The encoder starts each packet with this marker, which coded data cannot hold.
    written = path.read_bytes().count(b"\xff\x91\x00\x04")
    monkeypatch.setattr(packets, "_MAX_PACKETS", written)
    assert sum(lengths.size for lengths in packets.index_packets(stream, 0).lengths) == written
    monkeypatch.setattr(packets, "_MAX_PACKETS", written - 1)
    with pytest.raises(packets.Refusal, match=f"more than the {written - 1:,} packets"):
        packets.index_packets(stream, 0)


def test_a_header_that_declares_millions_of_packets_is_refused_before_they_are_listed(tmp_path, monkeypatch):
    path = write_jp2(tmp_path / "a.jp2", terrain(1, 64, 64), PRECINCTS=SHAPES["wide"])
    data = bytearray(path.read_bytes())
    # The image and its one tile, in the SIZ segment: 4,096 × 1,024 precincts at the finest resolution alone.
    struct.pack_into(">6I", data, data.index(b"\xff\x4f\xff\x51") + 8, 2**17, 2**17, 0, 0, 2**17, 2**17)
    path.write_bytes(data)
    monkeypatch.setattr(packets, "_packet_keys", lambda *_: pytest.fail("the packets were listed"))
    with pytest.raises(ProductError, match="more than the 4,194,304 packets"):
        open_product(path).objects["IMAGE"].read((0, 0, 8, 8))


@pytest.mark.parametrize(("shape", "pixels"), [("wide", 32 * 40), ("tall", 128 * 32)])
def test_a_precincts_size_is_that_of_its_part_of_the_image(tmp_path, monkeypatch, shape, pixels):
    path = write_jp2(tmp_path / "a.jp2", terrain(1, 200, 40), PRECINCTS=SHAPES[shape])
    stream = open_product(path).objects["IMAGE"].stream
    for most, suits in ((pixels, True), (pixels - 1, False)):
        monkeypatch.setattr(precincts, "_LARGEST_PRECINCT", most)
        assert precincts.suits_precinct_reading(stream) is suits
