import numpy as np
import pytest

from mertools_gui import open_product
from tests.support import mmm, pds3


def labelled(dat, byte):
    pointer = f'^MINIHEADER_TABLE = ("{dat.name}", {byte} <BYTES>)\n'
    packed = pds3.block(
        "COMPRESSED_FILE", pointer, FILE_NAME=f'"{dat.name}"', ENCODING_TYPE='"MSLMMM-COMPRESSED"'
    )
    column = pds3.column("MAGIC0", "MSB_UNSIGNED_INTEGER", 5, 4)
    table = pds3.block("MINIHEADER_TABLE", column, INTERCHANGE_FORMAT="BINARY", ROWS=1, ROW_BYTES=64)
    dat.with_suffix(".LBL").write_text(f"PDS_VERSION_ID = PDS3\n{packed}{table}END\n")
    return open_product(dat)


@pytest.mark.parametrize("encoding", ["raw", "lossless", "jpeg"])
def test_bytes_before_the_mini_header_change_nothing(tmp_path, encoding):
    pixels = mmm.texture(16, 32).astype(np.uint8)
    dat = mmm.write_dat(tmp_path, pixels, encoding, quality=90 * (encoding == "jpeg"))
    if encoding == "jpeg":
        dat.write_bytes(dat.read_bytes()[:64] + mmm.jpeg_of(pixels))
    plain = labelled(dat, 1)
    expected = plain.objects["IMAGE"].read()
    dat.write_bytes(b"x" * 100 + dat.read_bytes())
    moved = labelled(dat, 101)
    np.testing.assert_array_equal(moved.objects["IMAGE"].read(), expected)
    assert (moved.mini_header, moved.notes) == (plain.mini_header, plain.notes)
    assert (next(moved.headers()).offset, moved.locations["IMAGE"][1]) == (100, 164)
    assert "no whole mini-header at byte 201" in labelled(dat, 201).objects.unreadable["IMAGE"]


def test_a_wrong_pointer_gives_way_to_the_mini_header_at_the_start(tmp_path):
    product = labelled(mmm.write_dat(tmp_path, np.ones((16, 32), np.uint8)), 65)
    assert product.objects["IMAGE"].shape == (1, 16, 32)
    assert any("points to byte 65" in note for note in product.notes)


def test_mahlis_cover_is_decoded_in_the_header_and_no_other_cameras(tmp_path):
    def cover(camera, serial):
        sensors = {"cover_hall_sensor": 1, "focus_hall_sensor": 1, "serial_number": serial}
        header = next(
            open_product(
                mmm.write_dat(tmp_path, np.ones((8, 8), np.uint8), camera=camera, **sensors)
            ).headers()
        )
        return next(field.meaning for field in header.fields if field.name == "Cover hall sensor")

    assert (cover("MH", 3002), cover("ML", 3003)) == ("Cover open, focus short of mid-range", "On")
