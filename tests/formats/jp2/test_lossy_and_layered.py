"""Synthetic files from GDAL's and Pillow's encoders, against decoders that know nothing of windows."""

import imagecodecs
import numpy as np
import PIL.Image
import pytest
from hypothesis import given, reject, settings
from hypothesis import strategies as st

from mertools_gui import open_product
from mertools_gui.formats.jp2 import packet_headers
from mertools_gui.formats.jp2.codestream import PROGRESSIONS
from tests.support.jp2 import read_with_gdal, terrain, write_jp2

pytestmark = pytest.mark.usefixtures("by_window")
SEEDS = st.integers(0, 2**32)


def scene(rng, bands, lines, samples, bits, signed=False):
    """Terrain, with a flat corner and a corner of full-scale noise."""
    values = terrain(bands, lines, samples).astype(int) << bits >> 10
    values[:, : lines // 2, : samples // 3] = 7
    corner = values[:, lines // 2 :, samples // 2 :]
    corner[...] = rng.integers(2**bits, size=corner.shape)
    return (values - signed * 2 ** (bits - 1)).astype(f"{'i' if signed else 'u'}{1 if bits == 8 else 2}")


def check(path, rng, tolerance):
    image = open_product(path).objects["IMAGE"]
    expected = imagecodecs.jpeg2k_decode(path.read_bytes(), planar=True).reshape(image.shape).astype(int)
    windows = []
    for line, sample in rng.integers(image.shape[1:], size=(3, 2)):
        place = np.s_[-1:, line : line + 20, sample : sample + 30]
        window = line, sample, *expected[place].shape[1:]
        windows.append((place, image.read(window, bands=[len(expected) - 1])))
    whole = image.read()
    assert np.abs(whole - expected).max() <= tolerance
    assert abs(np.mean(whole - expected)) < 0.05 + 1 / whole.size
    for place, values in windows:
        np.testing.assert_array_equal(values, whole[place])
    return image


@settings(max_examples=60)
@given(SEEDS)
def test_any_layout_from_gdal_reads_as_a_whole_decode_does(tmp_path, monkeypatch, seed):
    rng = np.random.default_rng(seed)

    def one_of(*choices):
        return choices[rng.integers(len(choices))]

    monkeypatch.setattr(packet_headers, "_MIN_BULK_BLOCKS", one_of(1, 10**6))
    bands, bits, is_lossy = one_of(1, 3), one_of(8, 10, 12, 16), one_of(True, True, False)
    values = scene(rng, bands, *rng.integers(33, 140, 2), bits, signed=bits > 8 and one_of(True, False))
    styles = [name for name in ("BYPASS", "RESET", "TERMALL", "VSC", "PREDICTABLE", "SEGSYM") if one_of(0, 1)]
    precincts = ",".join(f"{{{one_of(8, 32, 128)},{one_of(16, 64)}}}" for _ in range(4))
    tile = one_of(4096, 4096, 48, 75)
    options = {
        "NBITS": bits,
        "REVERSIBLE": "NO" if is_lossy else "YES",
        "QUALITY": one_of("100", "25", "10,40,100", "5,8,12,20,50"),
        "PROGRESSION": (order := one_of(*PROGRESSIONS)),
        "RESOLUTIONS": one_of(1, 2, 3, 4),
        "PRECINCTS": one_of(precincts, ""),
        "CODEBLOCK_WIDTH": one_of(8, 16, 64),
        "CODEBLOCK_HEIGHT": one_of(4, 16, 32),
        "CODEBLOCK_STYLE": one_of("0", ",".join(styles) or "0"),
        "BLOCKXSIZE": tile,
        "BLOCKYSIZE": tile,
        # Divided otherwise, a tile could have more than the 255 parts that the standard allows.
        "TILEPARTS": one_of("DISABLED", {"L": "LAYERS", "R": "RESOLUTIONS"}.get(order[0], "DISABLED")),
        "YCC": one_of("YES", "NO") if bands == 3 else "NO",
        **{name: one_of("YES", "NO") for name in ("PLT", "SOP", "EPH")},
    }
    try:
        path = write_jp2(tmp_path / f"{seed}.jp2", values, **options)
    except Exception:
        reject()  # the encoder gives up on a few of these layouts, with an error of a private class
    check(path, rng, tolerance=int(is_lossy))


@settings(max_examples=35)
@given(SEEDS, st.booleans(), st.sampled_from(PROGRESSIONS), st.sampled_from([0, 1, 15, 63, 32767]))
def test_offsets_and_slivers_from_pillow_read_as_a_whole_decode_does(tmp_path, seed, is_lossy, order, left):
    rng = np.random.default_rng(seed)
    lines, samples = rng.choice([1, 2, 3, 18, 65, 90], 2).tolist()
    top = int(rng.integers(70))
    PIL.Image.fromarray(np.dstack(scene(rng, 3, lines, samples, 8))).save(
        path := tmp_path / "a.jp2",
        offset=(left, top),
        tile_offset=(left, top),
        tile_size=(128, 128),
        num_resolutions=1 + min(3, min(lines, samples).bit_length() - 1),
        codeblock_size=(8, 8),
        irreversible=is_lossy,
        progression=order,
        quality_layers=[6, 0],
        mct=seed % 2,
    )
    assert check(path, rng, tolerance=int(is_lossy)).stream.area[:2] == (top, left)


@pytest.mark.parametrize("bits", [8, 16, 20])
def test_full_scale_noise_with_the_finest_steps(tmp_path, bits):
    rng = np.random.default_rng(0)
    values = (rng.integers(2, size=(150, 150)) * (2**bits - 1)).astype(np.min_scalar_type(2**bits - 1))
    for reversible in (True, False):
        data = imagecodecs.jpeg2k_encode(values, level=200, bitspersample=bits, reversible=reversible)
        (path := tmp_path / f"{reversible}.jp2").write_bytes(data)
        check(path, rng, tolerance=int(not reversible))


@pytest.mark.parametrize("tile", [4096, 512])
def test_reduced_levels_equal_gdals(tmp_path, tile):
    options = {"REVERSIBLE": "NO", "QUALITY": "10,30", "YCC": "YES", "PLT": "NO", "BLOCKYSIZE": tile}
    path = write_jp2(tmp_path / "a.jp2", terrain(3, 1088, 72), **options)
    image = open_product(path).objects["IMAGE"]
    for level in (2, 1):
        assert np.abs(image.read(level=level) - read_with_gdal(path, level).astype(int)).max() <= 1


def test_windows_and_levels_equal_glymurs(tmp_path):
    glymur = pytest.importorskip("glymur")
    if glymur.version.openjpeg_version_tuple < (2, 4):
        pytest.skip("glymur needs a system OpenJPEG")
    values = scene(np.random.default_rng(0), 1, 301, 203, 16)[0]
    theirs = glymur.Jp2k(tmp_path / "a.jp2", values, cratios=[40, 10, 4], irreversible=True, cbsize=(8, 8))
    image = open_product(theirs.path).objects["IMAGE"]
    assert np.abs(image.read((130, 77, 90, 100))[0] - theirs[130:220, 77:177].astype(int)).max() <= 1
    for level in range(1, 6):
        assert np.abs(image.read(level=level)[0] - theirs[:: 2**level, :: 2**level].astype(int)).max() <= 1
