import struct

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from mertools_gui import open_product
from tests.support.jp2 import read_with_gdal, terrain, write_jp2


def window_of(data, lines, samples):
    line, sample = data.draw(st.integers(0, lines - 1)), data.draw(st.integers(0, samples - 1))
    return line, sample, data.draw(st.integers(1, lines - line)), data.draw(st.integers(1, samples - sample))


def check_against_gdal(path, data, tolerance=0):
    image = open_product(path).objects["IMAGE"]
    for level in range(3):
        expected = read_with_gdal(path, level).astype(int)
        # GDAL rounds a level's size differently, so only the part that both have is compared.
        line, sample, height, width = window = window_of(
            data, *np.minimum(expected.shape[1:], image.level_shape(level))
        )
        difference = image.read(window, level) - expected[:, line : line + height, sample : sample + width]
        assert np.abs(difference).max() <= tolerance


@settings(max_examples=30)
@given(
    st.data(),
    st.sampled_from([(1, "NO"), (3, "NO"), (3, "YES")]),
    st.sampled_from(["PCRL", "RPCL"]),
    st.sampled_from(["DISABLED", "RESOLUTIONS"]),
    st.integers(1025, 1200),  # GDAL offers the levels of an odd size only past 1024
    st.integers(9, 200),
)
def test_any_window_equals_gdal(tmp_path, data, colour, order, parts, lines, samples):
    values = terrain(colour[0], lines, samples)
    options = {"YCC": colour[1], "PROGRESSION": order, "TILEPARTS": parts if order == "RPCL" else "DISABLED"}
    path = write_jp2(tmp_path / "a.jp2", values, **options)
    product = open_product(path)
    assert "slower" not in str(product.notes)
    assert (product.objects["IMAGE"].read() == values).all()
    check_against_gdal(path, data)


@pytest.mark.parametrize(
    "options",
    [
        {"PLT": "NO"},
        {"TILED": "YES", "BLOCKXSIZE": 128, "BLOCKYSIZE": 128},
        {"QUALITY": "10,40,100", "PROGRESSION": "LRCP"},
        {"QUALITY": 30, "REVERSIBLE": "NO", "YCC": "YES"},
        {"PROGRESSION": "CPRL", "PLT": "NO", "SOP": "YES", "EPH": "YES"},
    ],
    ids=str,
)
@settings(max_examples=4)
@given(data=st.data())
def test_other_layouts_equal_gdal_and_only_one_without_an_index_is_called_slow(tmp_path, options, data):
    # GDAL offers the levels of a tiled file only if its sides are even.
    size = (1100, 300) if "TILED" in options else (1101, 157)
    path = write_jp2(tmp_path / "a.jp2", terrain(3, *size), **options)
    assert ("slower path" in str(open_product(path).notes)) is ("PLT" in options)
    check_against_gdal(path, data, tolerance=int("REVERSIBLE" in options))


def test_a_half_downloaded_file_shows_what_arrived(tmp_path):
    path = write_jp2(tmp_path / "a.jp2", values := terrain(1, 1500, 200))
    path.write_bytes(path.read_bytes()[: path.stat().st_size // 2])
    product = open_product(path)
    shown = product.objects["IMAGE"].physical()
    assert "cut short" in str(product.notes)
    assert 0.3 < np.isfinite(shown).mean() < 0.55
    assert (shown == values)[np.isfinite(shown)].all()


def test_a_codestream_beyond_4_gb_is_found(tmp_path):
    path = write_jp2(tmp_path / "a.jp2", values := terrain(1, 100, 100))
    head, _, stream = path.read_bytes().partition(b"jp2c")
    with path.open("wb") as file:
        file.write(head[:-4] + struct.pack(">I4sQ", 1, b"free", 2**32 + 16))
        file.seek(2**32, 1)  # a hole, which takes no room on the disk
        file.write(struct.pack(">I4sQ", 1, b"jp2c", len(stream) + 16) + stream)
    assert (open_product(path).objects["IMAGE"].read() == values).all()
    path.unlink()


def test_a_window_read_in_many_pieces_and_past_the_files_levels(tmp_path, monkeypatch):
    image = open_product(
        write_jp2(tmp_path / "a.jp2", values := terrain(1, 300, 500), RESOLUTIONS=2)
    ).objects["IMAGE"]
    half = image.read(level=1)
    monkeypatch.setattr("mertools_gui.formats.jp2.image._PIECE", 64)
    assert (image.read((7, 11, 200, 301)) == values[:, 7:207, 11:312]).all()
    assert (image.read((1, 2, 30, 55), 3) == half[:, 4:124:4, 8:228:4]).all()


@pytest.mark.parametrize("shape", [(65, 129), (129, 33), (97, 66), (17, 257)])
def test_packet_headers_where_a_band_ends_on_a_code_blocks_edge(tmp_path, shape):
    path = write_jp2(tmp_path / "a.jp2", values := terrain(1, *shape), PLT="NO")
    assert (open_product(path).objects["IMAGE"].read() == values).all()
