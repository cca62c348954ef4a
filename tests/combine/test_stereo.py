import shutil

import numpy as np
import pytest

from mertools_gui import ProductError, open_product, stereo
from mertools_gui.analysis.measuring.distances import range_at
from mertools_gui.catalog.observations import find_context_images
from mertools_gui.catalog.partners import find_panorama_frames, find_stereo_pair
from mertools_gui.cli.main import main
from mertools_gui.instruments.rover_cameras.samples import write_frame
from mertools_gui.instruments.rover_cameras.synthetic_terrain import Scenery


@pytest.fixture
def pair(samples):
    return samples["navcam"], samples["navcam"].with_name(samples["navcam"].name.replace("L0", "R0"))


@pytest.mark.parametrize("order", [1, -1])
def test_ranges_are_true_within_their_errors_and_the_sky_is_blank(pair, order):
    left, right = pair[::order]
    product = stereo(left, right)
    truth = Scenery().view(product.camera, (512, 512))[1]
    ranges, errors = (product.objects[name].read()[0] for name in ("RANGE", "RANGE_ERROR"))
    assert np.isfinite(ranges[250:]).mean() > 0.75
    assert np.isnan(ranges[:50]).all()
    misses = (np.abs(ranges - truth) / errors)[np.isfinite(ranges)]
    assert 0.03 < np.median(misses) < 1
    assert (misses > 10).mean() < 0.02
    assert np.nanmedian(product.objects["XYZ"].read()[2, 250:]) == pytest.approx(0.285, abs=0.01)
    red = product.objects["ANAGLYPH"].read()[0, 300:400, 200:300].ravel()
    likeness = np.corrcoef(red, product.objects["IMAGE"].read()[0, 300:400, 200:300].ravel())[0, 1]
    assert (likeness > 0.999) == (order == 1)


def test_what_the_right_eye_does_not_see_is_blank(pair, tmp_path):
    right = open_product(pair[1])
    counts = right.objects["IMAGE"].read()[0]
    counts[300:420, 150:330] = np.random.default_rng(0).normal(1500, 200, (120, 180))
    ranges = (
        stereo(pair[0], write_frame(tmp_path, right.name, counts, right.camera, 300))
        .objects["RANGE"]
        .read()[0]
    )
    assert np.isnan(ranges[315:405, 220:350]).mean() > 0.98


def test_frames_that_make_no_pair_are_refused(pair, samples):
    with pytest.raises(ProductError, match="same point"):
        stereo(pair[0], pair[0])
    with pytest.raises(ProductError, match="another rover position"):
        stereo(pair[0], samples["frame"])


def test_the_command_writes_xyz_or_an_anaglyph(pair, tmp_path):
    for name in ("xyz.npy", "anaglyph.png"):
        assert main(["stereo", *map(str, pair), str(tmp_path / name)]) == 0
    assert np.load(tmp_path / "xyz.npy").shape == (3, 512, 512)


def test_companions_are_found_in_the_folder(pair, samples):
    assert find_stereo_pair(pair[1], []).paths == find_stereo_pair(pair[0], []).paths == pair
    assert find_stereo_pair(samples["pancam"], []).paths[1].name.endswith("R2X1.IMG")
    assert list(find_panorama_frames(pair[0], []).paths) == sorted(pair[0].parent.glob("2N*L0X1.IMG"))
    assert find_context_images(open_product(samples["raster"]), []) == [pair[0]]


@pytest.mark.parametrize("frame", ["SITE_FRAME", "ROVER_FRAME", "ARM_FRAME", "linearised"])
def test_an_archived_xyz_product_attaches_to_its_picture_if_it_fits(pair, tmp_path, frame):
    picture = open_product(shutil.copy(pair[0], tmp_path))
    point = picture.camera.centre + np.array([0, -3, 4])
    xyz = np.zeros((3, 512, 512), ">f4")
    xyz[:, 9, 8] = picture.view_geometry.pose.attitude @ point + 2 if frame == "SITE_FRAME" else point
    label = pair[frame == "linearised"].read_bytes()[:4096].replace(b"(0.0, 0.0, 0.0)", b"(2.0, 2.0, 2.0)")
    label = label.replace(b"MSB_INTEGER", b"IEEE_REAL").replace(b"BITS = 16", b"BITS = 32\nBANDS = 3")
    if frame == "linearised":
        label = label.replace(b"COMPONENT_3 = (", b"COMPONENT_3 = (1")
    derived = f"GROUP = DERIVED_IMAGE_PARMS\nREFERENCE_COORD_SYSTEM_NAME = {frame}\nEND_GROUP\nTARGET_NAME"
    label = label.replace(b"TARGET_NAME", derived.encode())[:4096]
    (tmp_path / pair[0].name.replace("EDN", "XYZ")).write_bytes(label + xyz.tobytes())
    found = range_at(picture.view_geometry, (9, 8))
    if frame in ("ARM_FRAME", "linearised"):
        assert found is None
    else:
        assert (found.metres, "XYZ" in found.basis) == (pytest.approx(5), True)
        assert range_at(picture.view_geometry, (400, 400)) is None
