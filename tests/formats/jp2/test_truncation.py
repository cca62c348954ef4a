import numpy as np
import pytest

from mertools_gui import open_product
from mertools_gui.formats.jp2.packets import PacketIndex
from mertools_gui.formats.jp2.tile_coding import TileCoding
from tests.support.jp2 import read_with_gdal, terrain, write_jp2

VALUES = terrain(1, 400, 160)


def cut(path, share):
    data = path.read_bytes()
    (short := path.with_name("short.jp2")).write_bytes(data[: int(len(data) * share)])
    return open_product(short)


@pytest.mark.parametrize("plt", ["YES", "NO"])
@pytest.mark.parametrize("options", [{}, {"PRECINCTS": ""}, {"BLOCKYSIZE": 128}], ids=str)
def test_a_lossless_file_shows_exact_pixels_or_none(tmp_path, plt, options):
    path = write_jp2(tmp_path / "a.jp2", VALUES, PLT=plt, **options)
    shares = []
    for share in (0.5, 0.9, 0.98):
        product = cut(path, share)
        shown = product.objects["IMAGE"].physical()
        assert "cut short" in str(product.notes)
        assert (shown == VALUES)[np.isfinite(shown)].all()
        shares.append(np.isfinite(shown).mean())
    assert shares[0] < shares[1] < shares[2] < 1
    assert shares[2] > 0.75


@pytest.mark.parametrize("plt", ["YES", "NO"])
@pytest.mark.parametrize("options", [{}, {"PRECINCTS": ""}], ids=str)
def test_a_layered_file_shows_the_layers_that_arrived(tmp_path, plt, options):
    lossy = {"REVERSIBLE": "NO", "QUALITY": "3,8,25", "PROGRESSION": "LRCP"}
    path = write_jp2(tmp_path / "a.jp2", VALUES, PLT=plt, **lossy, **options)
    errors = []
    for share in (0.25, 0.6, 0.95):
        product = cut(path, share)
        errors.append(np.std(product.objects["IMAGE"].physical() - read_with_gdal(path)))
        assert "cut short" in str(product.notes)
        assert "only approximate" in str(product.notes)
    assert VALUES.std() / 2 > errors[0] > errors[1] > errors[2] > 0


def test_a_lossy_file_is_missing_where_not_even_its_coarsest_level_arrived(tmp_path):
    path = write_jp2(tmp_path / "a.jp2", terrain(1, 1500, 60), REVERSIBLE="NO", QUALITY=30)
    shown = cut(path, 0.5).objects["IMAGE"].physical()
    assert np.abs(shown[:, :500] - read_with_gdal(path)[:, :500]).max() <= 1
    assert np.isnan(shown[:, 1024:]).all()


def test_zeros_in_place_of_packets_are_not_taken_for_data(tmp_path):
    path = write_jp2(tmp_path / "a.jp2", VALUES)
    data = path.read_bytes()
    last = PacketIndex(TileCoding(open_product(path).objects["IMAGE"].stream, 0)).lengths()[-1]
    path.write_bytes(data[: -2 - last] + bytes(last) + data[-2:])
    product = open_product(path)
    shown = product.objects["IMAGE"].physical()
    assert np.isnan(shown[0, -1, -1])
    assert (shown == VALUES)[np.isfinite(shown)].all()
    assert "missing or damaged" in str(product.notes)
