import numpy as np
import pytest

from mertools_gui import open_product
from mertools_gui.formats.jp2 import coefficients
from mertools_gui.formats.jp2.packet_order import Precinct
from mertools_gui.formats.jp2.packets import PacketIndex
from mertools_gui.formats.jp2.rectangle import Rectangle
from mertools_gui.formats.jp2.tile_coding import TileCoding
from tests.support.jp2 import terrain, write_jp2


@pytest.fixture
def decoded(monkeypatch):
    """The size of each codestream that goes to OpenJPEG."""
    sizes, decode = [], coefficients.decode_codestream
    monkeypatch.setattr(
        coefficients, "decode_codestream", lambda data, shape: sizes.append(len(data)) or decode(data, shape)
    )
    return sizes


@pytest.mark.parametrize(
    "options",
    [
        {},
        {"SOP": "YES", "EPH": "YES"},
        {"CODEBLOCK_WIDTH": 16, "CODEBLOCK_HEIGHT": 32},
        {"CODEBLOCK_WIDTH": 4, "CODEBLOCK_HEIGHT": 4},
        {"CODEBLOCK_STYLE": "BYPASS"},
        {"CODEBLOCK_STYLE": "TERMALL,VSC,SEGSYM"},
        {"CODEBLOCK_WIDTH": 4, "CODEBLOCK_HEIGHT": 4, "PRECINCTS": ",".join(["{128,128}"] * 4)},
        {
            "NBITS": 16,
            "CODEBLOCK_WIDTH": 64,
            "CODEBLOCK_HEIGHT": 64,
            "PRECINCTS": ",".join(["{256,256}"] * 4),
        },
    ],
    ids=str,
)
@pytest.mark.parametrize("size", [(641, 385), (770, 513)])
def test_windows_in_any_order_hold_what_was_encoded(tmp_path, options, size):
    rng, values = np.random.default_rng(0), terrain(1, *size)
    values[:, :300, 100:270] = 7  # code-blocks with nothing in them
    values[:, 400:540, :200] = rng.integers(2 ** options.get("NBITS", 10), size=(140, 200))
    image = open_product(write_jp2(tmp_path / "a.jp2", values, **options)).objects["IMAGE"]
    corners = [np.subtract(size, 1), (0, size[1] - 1), *rng.integers(size, size=(40, 2))]
    for line, sample in corners:
        expected = values[:, line : line + 30, sample : sample + 50]
        np.testing.assert_array_equal(image.read((line, sample, *expected.shape[1:])), expected)
    np.testing.assert_array_equal(image.read(), values)


def test_a_window_decodes_only_its_code_blocks_and_none_twice(tmp_path, decoded):
    path = write_jp2(tmp_path / "a.jp2", terrain(1, 1024, 1024))
    image = open_product(path).objects["IMAGE"]
    image.read(level=1)
    decoded.clear()
    image.read((156, 156, 200, 200))  # four patches meet here
    corner = sum(decoded)
    image.read()
    assert corner == pytest.approx(sum(decoded) * (256 / 1024) ** 2, rel=0.3)
    in_two_reads = sum(decoded)
    image = open_product(path).objects["IMAGE"]
    image.read(level=1)
    decoded.clear()
    image.read()
    # Beside the code-blocks, the split patches repeat only some headers.
    assert in_two_reads - sum(decoded) < corner * 0.2


def test_a_header_that_does_not_account_for_its_packet_is_not_trusted(tmp_path):
    path = write_jp2(tmp_path / "a.jp2", terrain(1, 512, 512))
    data = path.read_bytes()

    def index():
        return PacketIndex(TileCoding(open_product(path).objects["IMAGE"].stream, 0))

    ((offset, size),) = index().spans(0, 3, Rectangle(0, 0, 1, 1))
    headers, is_complete = index().headers(Precinct(0, 3, 0, 0))
    assert is_complete
    assert sorted(headers.blocks(Rectangle(0, 0, 9, 9))) == list(np.ndindex(2, 2, 3))
    for damaged in (b"\xc0", b"\xff" * size, bytes(size)):
        path.write_bytes(data[:offset] + damaged + data[offset + len(damaged) :])
        headers, is_complete = index().headers(Precinct(0, 3, 0, 0))
        assert not is_complete
        assert not headers.blocks(Rectangle(0, 0, 9, 9))


@pytest.mark.parametrize("options", [{"REVERSIBLE": "NO", "QUALITY": 30}, {"QUALITY": "10,30"}], ids=str)
def test_a_window_decodes_no_more_of_a_larger_file_without_precincts(tmp_path, decoded, options):
    totals = []
    for copies in (1, 3):
        values = np.tile(terrain(1, 384, 384), (copies, copies))
        path = write_jp2(tmp_path / f"{copies}.jp2", values, PRECINCTS="", PLT="NO", **options)
        decoded.clear()
        open_product(path).objects["IMAGE"].read((100, 100, 50, 50))
        totals.append(sum(decoded))
    assert totals[1] == pytest.approx(totals[0], rel=0.2)
