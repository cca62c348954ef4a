import numpy as np
import pytest

from mertools_gui import open_product
from mertools_gui.formats.jp2 import precincts
from mertools_gui.formats.jp2.packet_headers import split_packet
from tests.support.jp2 import terrain, write_jp2


@pytest.fixture
def decoded(monkeypatch):
    """The size of each codestream that goes to OpenJPEG."""
    sizes, decode = [], precincts.decode_codestream
    monkeypatch.setattr(
        precincts, "decode_codestream", lambda data, shape: sizes.append(len(data)) or decode(data, shape)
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
    image.read((246, 246, 20, 20))  # four precincts meet here
    corner = sum(decoded)
    image.read()
    assert corner == pytest.approx(sum(decoded) * (64 / 1024) ** 2, rel=0.3)
    assert len(decoded) == 4 + 16 * 16
    # The rest of those four precincts is three quarters of each.
    assert sum(sorted(decoded[4:])[:4]) < 3.3 * np.median(decoded)


def test_a_header_that_does_not_account_for_its_packet_is_not_trusted(tmp_path):
    image = open_product(write_jp2(tmp_path / "a.jp2", terrain(1, 512, 512))).objects["IMAGE"]
    stream, index = image.stream, image._reader.index
    packet = stream.file.read(int(index.offsets[-1].flat[0]), int(index.lengths[-1].flat[0]))
    place = stream.area, stream.coding, (stream.coding.levels, 0, 0)
    assert sorted(split_packet(packet, *place)) == list(np.ndindex(2, 2))
    for damaged in (packet[:-1], packet + b"\0", packet[:5], b"\xff" * len(packet), bytes(len(packet))):
        assert split_packet(damaged, *place) is None
