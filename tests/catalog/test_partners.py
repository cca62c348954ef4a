import shutil
from itertools import combinations

import pytest

from mertools_gui import ProductError, open_product
from mertools_gui.catalog.observations import find_context_images, find_nearby_spectra
from mertools_gui.catalog.partners import find_filter_sequence, find_panorama_frames, find_stereo_pair
from tests.support.scenes import edit_label, exposure, mastcam, pancam


@pytest.fixture(scope="module")
def survey(tmp_path_factory):
    """Three pointings in R5 and R6, with no camera models: file → its pointing."""
    folder = tmp_path_factory.mktemp("survey")
    return {mastcam(folder, at, 5 + at % 2, exposure(at // 2, at)): at // 2 for at in range(6)}


@pytest.mark.parametrize("lost", [(), *combinations(range(6), 1), (0, 3), (1, 2), (1, 4)])
def test_whatever_frames_are_lost_a_stack_takes_its_own_pointing_or_nothing(survey, tmp_path, lost):
    pointings = {}
    for at, (path, pointing) in enumerate(survey.items()):
        if at not in lost:
            for file in path.parent.glob(f"{path.stem}.*"):
                shutil.copy(file, tmp_path)
            pointings[tmp_path / path.name] = pointing
    for path, pointing in pointings.items():
        own = [other for other in pointings if pointings[other] == pointing]
        if len(own) == 1:
            with pytest.raises(ProductError, match="no other filter of its sequence and pointing"):
                find_filter_sequence(path, [])
        else:
            choice = find_filter_sequence(path, [])
            assert list(choice.paths) == own
            assert {member.path for member in choice.passed_over} == set(pointings) - set(own)


def test_plain_frames_go_by_the_repeat_of_a_filter(tmp_path):
    paths = [mastcam(tmp_path, at, 5 + at % 2, exposure(at, contrast=0)) for at in range(5)]
    assert list(find_filter_sequence(paths[2], []).paths) == paths[2:4]
    with pytest.raises(ProductError, match="no other filter"):
        find_filter_sequence(paths[4], [])


def test_each_real_survey_frame_finds_its_own_partner(real):
    for pair in ((2841, 2842), (2844, 2845)):
        paths = tuple(real(f"msl_mastcam_sol200/*{number}d01_drcx.lbl") for number in pair)
        assert [find_filter_sequence(path, []).paths for path in paths] == [paths, paths]


def two_pointings(folder):
    """Both eyes at two pointings 8° apart, which is within the eyes' own tolerance."""
    names = "L2", "L7", "R1", "R2", "R7"
    return [
        {
            name: pancam(folder, name, exposure(at)[:32, :32], azimuth, 10 * at + n)
            for n, name in enumerate(names)
        }
        for at, azimuth in enumerate((270, 278))
    ]


def test_stereo_pairs_by_wavelength_within_one_pointing(tmp_path):
    for frames in two_pointings(tmp_path):
        for own, pair in {"L7": "L7 R1", "R1": "L7 R1", "L2": "L2 R2", "R7": "L2 R7"}.items():
            assert find_stereo_pair(frames[own], []).paths == tuple(frames[name] for name in pair.split())


def test_the_other_eyes_missing_filter_is_not_borrowed_from_the_next_pointing(tmp_path):
    frames, _ = two_pointings(tmp_path)
    frames.pop("R1").unlink()
    assert set(find_filter_sequence(frames["L2"], []).paths) == set(frames.values())
    assert find_stereo_pair(frames["L7"], []).paths == (frames["L7"], frames["R2"])


def test_the_other_eye_is_not_taken_from_another_position_or_without_a_model(tmp_path):
    left = pancam(tmp_path, "L2", exposure(1))
    for edit, cause in (((b"(28, 0,", b"(28, 4,"), "rover positions"), ((b"CAHV", b"NULL"), "camera models")):
        pancam(tmp_path, "R2", exposure(1), edit=edit)
        with pytest.raises(ProductError, match=cause):
            find_stereo_pair(left, [])


def test_a_panorama_keeps_to_the_position_of_the_frame_in_front(tmp_path):
    paths = [pancam(tmp_path, "L2", exposure(1)[:32, :32], 270 + at, at) for at in range(5)]
    for path in paths[:2]:
        edit_label(path, b"(28, 0,", b"(28, 4,")
    choice = find_panorama_frames(paths[0], [])
    assert (list(choice.paths), choice.warning) == (paths[:2], "")
    assert [member.path for member in choice.passed_over] == paths[2:]


def test_a_panorama_without_the_frame_in_front_says_so(tmp_path):
    paths = [pancam(tmp_path, "L2", exposure(1)[:32, :32], 270 + at, at) for at in range(2)]
    alone = pancam(tmp_path, "L7", exposure(1)[:32, :32])
    choice = find_panorama_frames(alone, [])
    assert list(choice.paths) == paths
    assert alone.name in choice.warning


def test_a_cube_is_not_shown_on_a_picture_from_another_position(samples, tmp_path):
    cube = open_product(shutil.copy(samples["raster"], tmp_path))
    picture = shutil.copy(samples["navcam"], tmp_path / samples["navcam"].name)
    assert find_context_images(cube, []) == [picture]
    edit_label(picture, b"(28, 0,", b"(28, 4,")
    with pytest.raises(ProductError, match="seen by no Navcam or Pancam frame of its position"):
        find_context_images(cube, [])
    assert find_nearby_spectra(open_product(picture).view_geometry.pose, tmp_path, [], [cube]) == []
