import pytest

from mertools_gui.formats.jp2 import coefficients, tiles, whole_tiles


@pytest.fixture
def by_window(monkeypatch):
    """Small test images take the route of large ones, and no tile may be decoded whole."""
    monkeypatch.setattr(tiles, "_SMALL_TILE", 0)
    monkeypatch.setattr(coefficients, "_PATCH_SIDES", (5, 6))
    monkeypatch.delattr(whole_tiles.WholeTiles, "_decode")
