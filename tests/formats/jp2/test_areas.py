import numpy as np
import pytest

from mertools_gui import open_product
from mertools_gui.formats.jp2 import openjpeg, tiles
from tests.support import jp2

pytestmark = pytest.mark.skipif(openjpeg.library() is None, reason="needs the OpenJPEG that the wheels bring")
LAYOUTS = {"lossy": {"REVERSIBLE": "NO", "QUALITY": 20}, "layered": {"QUALITY": "5,20,100"}}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_one_large_tile_is_read_by_window_as_gdal_reads_it(tmp_path, monkeypatch, layout):
    path = jp2.write_jp2(tmp_path / "a.jp2", jp2.terrain(1, 2100, 2050), TILED="YES", **LAYOUTS[layout])
    (tmp_path / "glymurrc").write_text(f"[library]\nopenjp2: {path}\n")
    monkeypatch.chdir(tmp_path)
    monkeypatch.delattr(tiles.TileReader, "__init__")
    image = open_product(path).objects["IMAGE"]
    for level, (line, sample) in ((0, (1000, 777)), (2, (9, 300)), (0, (2000, 1850))):
        expected = jp2.read_with_gdal(path, level)[:, line : line + 100, sample : sample + 200]
        np.testing.assert_array_equal(image.read((line, sample, 100, 200), level), expected)
