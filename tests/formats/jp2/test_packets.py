import struct

import numpy as np
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st

from mertools_gui import ProductError, open_product
from mertools_gui.base.errors import Refusal
from mertools_gui.formats.jp2 import header_bits, packet_order
from mertools_gui.formats.jp2.packet_headers import PrecinctHeaders
from mertools_gui.formats.jp2.packets import PacketIndex
from mertools_gui.formats.jp2.tile_coding import TileCoding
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
    monkeypatch.setattr(packet_order, "_MAX_PACKETS", written)
    assert np.count_nonzero(PacketIndex(TileCoding(stream, 0)).lengths()) == written
    monkeypatch.setattr(packet_order, "_MAX_PACKETS", written - 1)
    with pytest.raises(Refusal, match=f"more than the {written - 1:,} packets"):
        PacketIndex(TileCoding(stream, 0))


def test_a_header_that_declares_millions_of_packets_is_refused_before_they_are_listed(tmp_path, monkeypatch):
    path = write_jp2(tmp_path / "a.jp2", terrain(1, 64, 64), PRECINCTS=SHAPES["wide"])
    data = bytearray(path.read_bytes())
    # The image and its one tile, in the SIZ segment: 4,096 × 1,024 precincts at the finest resolution alone.
    struct.pack_into(">6I", data, data.index(b"\xff\x4f\xff\x51") + 8, 2**17, 2**17, 0, 0, 2**17, 2**17)
    path.write_bytes(data)
    monkeypatch.setattr(packet_order, "_sort", lambda *_: pytest.fail("the packets were listed"))
    with pytest.raises(ProductError, match="more than the 4,194,304 packets"):
        open_product(path).objects["IMAGE"].read((0, 0, 8, 8))


def test_without_an_index_headers_are_read_only_as_far_as_a_level_needs(tmp_path, monkeypatch):
    path = write_jp2(tmp_path / "a.jp2", terrain(1, 300, 300), PLT="NO", PROGRESSION="RLCP", PRECINCTS="")
    sizes, read_next = [], PrecinctHeaders.read_next
    monkeypatch.setattr(
        PrecinctHeaders,
        "read_next",
        lambda self, data: sizes.append(self.block_count) or read_next(self, data),
    )
    image = open_product(path).objects["IMAGE"]
    image.read(level=1)
    assert max(sizes) == 3 * 5 * 5
    image.read((0, 0, 9, 9))
    image.read((200, 200, 9, 9))
    assert sizes.count(3 * 10 * 10) == 1


@given(st.binary(max_size=40).map(lambda data: data.replace(b"\1", b"\xff") + b"\0"))
def test_stuffed_bits_are_dropped_alike_singly_and_in_bulk(data):
    (places, text), (bulk_places, bulk_text) = header_bits._unstuff(data), header_bits._unstuff_in_bulk(data)
    assume(b"\xff\xff" not in data)
    assert (list(places), text) == (list(bulk_places), bulk_text)
    assert len(text) == 8 * len(data) - data.count(255)


def test_a_header_longer_than_expected_is_read_again_with_more(tmp_path, monkeypatch):
    values = terrain(1, 300, 300)
    path = write_jp2(tmp_path / "a.jp2", values, PLT="NO", PRECINCTS="", QUALITY="20,100", EPH="YES")
    monkeypatch.setattr(header_bits, "_MIN_BULK_BYTES", 100)
    monkeypatch.setattr(PrecinctHeaders, "likely_size", property(lambda self: 8 + self.block_count // 4))
    np.testing.assert_array_equal(open_product(path).objects["IMAGE"].read(), values)
