import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from mertools_gui import open_product
from mertools_gui.analysis.numerics.likeness import Verdict, compare_pictures
from tests.support.scenes import exposure

SHAPES = st.sampled_from([(256, 256), (520, 700)])


@settings(max_examples=15, deadline=None, derandomize=True)
@given(st.integers(0, 900), st.floats(0.04, 0.2), st.integers(-5, 5), st.integers(-5, 5), SHAPES)
def test_one_scene_agrees_at_its_shift_and_another_never_does(scene, contrast, down, across, shape):
    first = exposure(scene, contrast=contrast, shape=shape)
    same = compare_pictures(first, 0.3 * exposure(scene, 1, contrast, (down, across), shape))
    assert same.verdict is Verdict.AGREES
    assert same.shift == pytest.approx((down, across), abs=1)
    other = compare_pictures(first, exposure(scene + 1, 1, contrast, shape=shape))
    assert other.verdict is Verdict.DIFFERS or (other.verdict is Verdict.UNDECIDED and shape == (256, 256))


def test_a_scene_whose_contrast_is_reversed_in_places_still_agrees():
    first, second = (exposure(1, seed, 0.15, shape=(512, 512)) for seed in range(2))
    second[:, 256:] = exposure(1, 1, -0.15, shape=(512, 512))[:, 256:]
    assert compare_pictures(first, second).verdict is Verdict.AGREES


def test_the_detectors_own_pattern_is_no_evidence():
    first, second = (exposure(scene, contrast=0) for scene in (1, 2))
    assert np.corrcoef(np.diff(first).ravel(), np.diff(second).ravel())[0, 1] > 0.95
    assert compare_pictures(first, second).verdict is Verdict.UNDECIDED


@pytest.mark.parametrize(
    "other", [np.zeros((256, 256)), np.full((256, 256), np.nan), exposure(3, contrast=0)]
)
def test_a_picture_without_detail_decides_nothing(other):
    assert compare_pictures(exposure(1), other).verdict is Verdict.UNDECIDED


def test_real_frames_agree_only_with_their_own_scene(shared):
    folder = shared / "data" / "real"
    scenes = [
        sorted(folder.glob("mer_pancam_p2582*/*l[257]c1.img")),
        *([path] for path in sorted(folder.glob("mer_navcam_panorama*/1[NP]*"))),
    ]
    pictures = [
        (scene, open_product(path).objects["IMAGE"].physical()[0])
        for scene, paths in enumerate(scenes)
        for path in paths
    ]
    for at, (scene, picture) in enumerate(pictures):
        for other_scene, other in pictures[:at]:
            expected = Verdict.AGREES if scene == other_scene else Verdict.DIFFERS
            assert compare_pictures(picture, other).verdict is expected
