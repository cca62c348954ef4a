"""Markers that the encoders at hand do not write, put into their codestreams and read by OpenJPEG too."""

import re
import struct
from itertools import product

import imagecodecs
import numpy as np
import pytest

from mertools_gui import ProductError, open_product
from mertools_gui.formats.jp2 import whole_tiles
from mertools_gui.formats.jp2.codestream import (
    COC,
    COD,
    POC,
    PPM,
    PPT,
    QCC,
    QCD,
    RGN,
    write_codestream,
    write_segment,
)
from tests.support.jp2 import terrain, write_jp2

LOSSY = {"REVERSIBLE": "NO", "QUALITY": "10,30"}
PLAIN = {"PROGRESSION": "LRCP", "PRECINCTS": "", "SOP": "YES", "EPH": "YES", "CODEBLOCK_WIDTH": 8}


class Pieces:
    """The segments and packets of a file of two layers and four resolutions, to be put together anew."""

    def __init__(self, path, bands=3, **options):
        write_jp2(path, terrain(bands, 75, 90), **{**LOSSY, **PLAIN, **options})
        self.stream = stream = open_product(path).objects["IMAGE"].stream
        self.cod, self.qcd = ({each.marker: each.body for each in stream.segments}[key] for key in (COD, QCD))
        part = stream.parts[0][0]
        # Coded data cannot hold the markers that begin a packet and end its header.
        packets = re.split(b"(?=\xff\x91)", path.read_bytes()[part.start : part.end])[1:]
        self.packets = dict(zip(product(range(2), range(4), range(bands)), packets, strict=True))
        self.path = path.with_name("edited.jp2")

    def write(self, main=(), own=(), packets=None, precisions=None):
        main = {COD: self.cod, QCD: self.qcd, **dict(main)}
        header, tile_header = (
            b"".join(write_segment(*item) for item in dict(segments).items()) for segments in (main, own)
        )
        precisions = precisions or bytes(precision for precision, _, _ in self.stream.components)
        data = b"".join(packets or self.packets.values())
        self.path.write_bytes(write_codestream(self.stream.area, precisions, header, data, tile_header))
        return self.path


@pytest.fixture
def pieces(tmp_path):
    return Pieces(tmp_path / "a.jp2")


def check(path, tolerance=1):
    product = open_product(path)
    expected = imagecodecs.jpeg2k_decode(path.read_bytes(), planar=True).astype(int)
    image = product.objects["IMAGE"]
    assert expected.std() > 1
    assert np.abs(image.read((40, 50, 9, 9)) - expected[:, 40:49, 50:59]).max() <= tolerance
    assert np.abs(image.read() - expected).max() <= tolerance
    assert "missing" not in str(product.notes)


def test_steps_derived_from_the_low_bands(pieces, by_window):
    check(pieces.write({QCD: bytes([pieces.qcd[0] & 0xE0 | 1]) + pieces.qcd[1:3]}))


@pytest.mark.parametrize("places", [("main", "main"), ("own", "own"), ("main", "own"), ("own", "main")])
def test_which_quantisation_applies_to_a_band(pieces, by_window, places):
    steps = np.frombuffer(pieces.qcd[1:], ">u2")
    segments = {"main": {}, "own": {}}
    segments[places[0]][QCD] = pieces.qcd[:1] + (steps ^ 0x400).astype(">u2").tobytes()
    segments[places[1]][QCC] = b"\1" + pieces.qcd[:1] + (steps ^ 0x600).astype(">u2").tobytes()
    check(pieces.write(**segments))


def test_a_tile_with_a_coding_style_of_its_own(pieces, by_window):
    check(pieces.write({COD: pieces.cod[:6] + b"\3\3" + pieces.cod[8:]}, {COD: pieces.cod}))


def test_a_band_with_another_wavelet_and_other_code_blocks(pieces, tmp_path, by_window):
    other = Pieces(tmp_path / "b.jp2", REVERSIBLE="YES", CODEBLOCK_WIDTH=32, CODEBLOCK_STYLE="TERMALL")
    packets = [(other if key[2] == 1 else pieces).packets[key] for key in pieces.packets]
    main = {COC: bytes([1, other.cod[0] & 1]) + other.cod[5:], QCC: b"\1" + other.qcd}
    check(pieces.write(main, packets=packets))


@pytest.mark.parametrize("place", ["main", "own"])
def test_changes_of_progression(pieces, by_window, place):
    changes = struct.pack(">BBHBBB", 0, 0, 1, 2, 3, 4) + struct.pack(">BBHBBB", 0, 0, 2, 4, 3, 1)
    first = [(0, resolution, band) for band in range(3) for resolution in range(2)]
    rest = sorted(set(pieces.packets) - set(first), key=lambda key: (key[1], key[0], key[2]))
    check(pieces.write(**{place: {POC: changes}}, packets=[pieces.packets[key] for key in first + rest]))


@pytest.mark.parametrize("marker", [PPM, PPT])
def test_packet_headers_packed_in_another_header(pieces, by_window, marker):
    split = [(packet, packet.index(b"\xff\x92") + 2) for packet in pieces.packets.values()]
    headers = b"".join(packet[6:end] for packet, end in split)
    bodies = [packet[:6] + packet[end:] for packet, end in split]
    if marker == PPM:
        check(pieces.write({PPM: b"\0" + len(headers).to_bytes(4) + headers}, packets=bodies))
    else:
        check(pieces.write(own={PPT: b"\0" + headers}, packets=bodies))


@pytest.mark.parametrize("reversible", ["YES", "NO"])
def test_a_region_of_interest(tmp_path, by_window, reversible):
    pieces = Pieces(tmp_path / "a.jp2", REVERSIBLE=reversible, QUALITY="10,100")
    # Three planes of each band become the shift, so that small coefficients lie outside the region.
    guarded = np.frombuffer(pieces.qcd[1:], "u1" if reversible == "YES" else ">u2")
    lowered = (guarded - (3 << 8 * guarded.itemsize - 5)).astype(guarded.dtype).tobytes()
    check(pieces.write({QCC: b"\0" + pieces.qcd[:1] + lowered, RGN: b"\0\0\3"}), int(reversible == "NO"))


def test_bands_of_different_depths(tmp_path, by_window):
    pieces = Pieces(tmp_path / "a.jp2", REVERSIBLE="YES", QUALITY="10,100")
    image = open_product(pieces.write(precisions=bytes([9, 11, 9]))).objects["IMAGE"]
    np.testing.assert_array_equal(image.read(), terrain(3, 75, 90) + np.reshape([0, 1536, 0], (3, 1, 1)))


def test_a_packet_left_empty_before_a_block_is_included(tmp_path, by_window):
    """OpenJPEG spells out that a layer holds nothing. Other encoders write one zero byte."""
    flat = {"RESOLUTIONS": 1, "PRECINCTS": "", "CODEBLOCK_WIDTH": 64, "CODEBLOCK_HEIGHT": 64, "EPH": "YES"}
    path = write_jp2(tmp_path / "a.jp2", values := terrain(1, 60, 60), **flat)
    stream = open_product(path).objects["IMAGE"].stream
    part = stream.parts[0][0]
    header, _, body = path.read_bytes()[part.start : part.end].partition(b"\xff\x92")
    assert b"\xff" not in header
    bits = f"{int.from_bytes(header):b}"
    # Two more layers come first, so the one block's inclusion takes two more bits.
    later = int(f"100{bits[1:]}000000", 2).to_bytes(len(header) + 1)
    segments = {each.marker: each.body for each in stream.segments}
    cod = bytes([segments[COD][0] & 1]) + segments[COD][1:2] + b"\0\3" + segments[COD][4:]
    main = write_segment(COD, cod) + write_segment(QCD, segments[QCD])
    candidates = (b"\0\0" + later[:size] + body for size in (len(header), len(header) + 1))
    streams = [write_codestream(stream.area, b"\x09", main, packets) for packets in candidates]
    (right,) = (data for data in streams if decodes_to(data, values[0]))
    (path := tmp_path / "b.jp2").write_bytes(right)
    np.testing.assert_array_equal(
        open_product(path).objects["IMAGE"].read((5, 5, 9, 9)), values[:, 5:14, 5:14]
    )


def decodes_to(data, values):
    try:
        return np.array_equal(imagecodecs.jpeg2k_decode(data), values)
    except imagecodecs.Jpeg2kError:
        return False


def test_what_cannot_be_read_by_window_is_decoded_whole_while_it_fits(tmp_path, monkeypatch):
    values = terrain(1, 200, 150)[0].astype(np.uint32) << 14
    data = imagecodecs.jpeg2k_encode(values, bitspersample=24, reversible=False, level=200, resolutions=4)
    (path := tmp_path / "a.jp2").write_bytes(data)
    monkeypatch.setattr("mertools_gui.formats.jp2.windows._MAX_PLANES", 20)
    product = open_product(path)
    assert "a whole tile at a time" in str(product.notes)
    np.testing.assert_array_equal(product.objects["IMAGE"].read()[0], imagecodecs.jpeg2k_decode(data))
    monkeypatch.setattr(whole_tiles, "_MAX_TILE_VALUES", 10_000)
    image = open_product(path).objects["IMAGE"]
    assert image.read(level=1).mean() == pytest.approx(values.mean(), rel=0.01)
    with pytest.raises(ProductError, match=r"a\.jp2.*coefficients of \d+ bits.*10,000 values.*coarser level"):
        image.read((0, 0, 1, 1))
