from types import SimpleNamespace

import numpy as np
import pytest

from mertools_gui import open_product
from mertools_gui.formats.jp2 import areas, openjpeg
from tests.support.jp2 import terrain, write_jp2


def another_version(path):
    functions = {f"opj_{name}": lambda: b"3.0.0" for name in openjpeg._FUNCTIONS}
    return SimpleNamespace(**functions)


@pytest.mark.parametrize("load", [None, lambda path: SimpleNamespace(), another_version])
def test_a_library_that_cannot_be_used_leaves_the_tile_to_be_decoded_whole(tmp_path, monkeypatch, load):
    values = terrain(1, 100, 120)
    path = write_jp2(tmp_path / "a.jp2", values, QUALITY="20,100")
    (tmp_path / "libopenjp2.so").write_text("no library")
    monkeypatch.setattr(areas, "_MIN_PIXELS", 0)
    monkeypatch.setattr(openjpeg, "_library_path", lambda: tmp_path / "libopenjp2.so")
    monkeypatch.setattr(openjpeg, "library", openjpeg.library.__wrapped__)
    if load:
        monkeypatch.setattr(openjpeg, "ctypes", SimpleNamespace(CDLL=load, c_char_p=None))
    assert openjpeg.library() is None
    np.testing.assert_array_equal(open_product(path).objects["IMAGE"].read(), values)
