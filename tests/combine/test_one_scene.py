import json

import numpy as np
import pytest

from mertools_gui import ProductError, mosaic, open_product, stack_filters, stereo
from mertools_gui.catalog.scan import FolderScan
from mertools_gui.cli.main import main
from tests.support.scenes import edit_label, exposure, mastcam, pancam

LINEARISED = b"TARGET_NAME", b"GEOMETRY_PROJECTION_TYPE = LINEARIZED\r\nTARGET_NAME"


@pytest.mark.parametrize("align", [False, True])
@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"azimuth": 312}, "camera models point 36.* apart"),
        ({"azimuth": 272}, "camera models point 1.7.* apart"),
        ({"edit": LINEARISED}, "one is linearised"),
        ({"edit": (b"(28, 0,", b"(28, 4,")}, "different rover positions"),
        ({"edit": (b"MER2", b"MER1")}, "different rovers"),
    ],
)
def test_frames_whose_labels_differ_are_refused_even_with_equal_pixels(tmp_path, change, cause, align):
    paths = [pancam(tmp_path, "L2", exposure(1)), pancam(tmp_path, "L5", exposure(1), **change)]
    for order in (paths, paths[::-1]):
        with pytest.raises(ProductError, match=cause):
            stack_filters(order, align=align)
    assert "do not show one scene" in stack_filters(paths, any_scene=True).notes[0]


def test_without_camera_models_the_pictures_decide(tmp_path):
    first, same, other, sky, moved = (
        mastcam(tmp_path, number, 5 if number == 0 else 6, counts)
        for number, counts in enumerate(
            [exposure(1), exposure(1, 1), exposure(2), exposure(1, contrast=0), exposure(1, shift=(0, 60))]
        )
    )
    stack = stack_filters([first, same])
    assert not any("scene" in note for note in stack.notes)
    assert all(
        "no camera models" in member.reason and "pictures match" in member.reason for member in stack.members
    )
    for path in (other, moved):
        with pytest.raises(ProductError, match=f"does not show the same scene as {first.name}"):
            stack_filters([first, path])
    assert stack_filters([first, sky]).notes[0].startswith("Nothing confirms that R5 and R6 show one scene")
    assert (
        stack_filters([first, other], align=True, any_scene=True)
        .summary.sections["Bands"]["R6"]
        .endswith("not aligned")
    )


def test_a_blank_filter_does_not_hide_a_stranger_beyond_it(tmp_path):
    scenes = {4: exposure(1), 5: exposure(1, contrast=0), 6: exposure(2)}
    with pytest.raises(ProductError, match="same scene"):
        stack_filters([mastcam(tmp_path, number, number, counts) for number, counts in scenes.items()])


def test_pictures_that_contradict_equal_labels_are_noted(tmp_path):
    stack = stack_filters([pancam(tmp_path, "L2", exposure(1)), pancam(tmp_path, "L5", exposure(2))])
    assert "have one pointing by their labels, but the pictures do not match" in stack.notes[0]


def test_alignment_follows_the_scene_and_not_the_detectors_pattern(tmp_path):
    scenes = {"L2": exposure(1, contrast=0.04), "L5": exposure(1, 1, 0.04, (6, -4))}
    stack = stack_filters([pancam(tmp_path, name, counts) for name, counts in scenes.items()], align=True)
    moved = stack.summary.sections["Bands"]["L5"].removesuffix(" pixels").split("moved ")[1]
    assert [float(part) for part in moved.split(",")] == pytest.approx([-6, 4], abs=0.7)


@pytest.mark.parametrize("camera", [b"NAVCAM_LEFT", b"FRONT_HAZCAM_LEFT", b"REAR_HAZCAM_LEFT", b"MI"])
def test_cameras_without_a_filter_wheel_do_not_take_the_pancams(tmp_path, camera):
    paths = []
    for number, name in enumerate(("L2", "L5")):
        path = pancam(tmp_path, name, exposure(1), edit=(b"PANCAM_LEFT", camera))
        edit_label(path, path.stem.encode(), b"frame")
        paths.append(path.rename(tmp_path / f"frame{number}.IMG"))
    assert "Filter" not in open_product(paths[0]).summary.sections["Observation"]
    assert [entry.identity.filter_number for entry in FolderScan(tmp_path)] == [None, None]
    assert not any("differ in camera, filter" in note for note in mosaic(paths, refine=False).notes)
    with pytest.raises(ProductError, match="not a Mastcam or Pancam image"):
        stack_filters(paths)


def test_pancams_wavelengths_are_the_filters_own_and_not_those_in_their_names(tmp_path):
    paths = [
        pancam(tmp_path, "R1", exposure(1), edit=(b"436NM", b"440NM")),
        pancam(tmp_path, "R7", exposure(1), edit=(b"1009NM", b"1001NM")),
        pancam(tmp_path, "R2", exposure(1), edit=(b"PANCAM_R2_754NM", b"UNK")),
    ]
    assert stack_filters(paths).objects["CUBE"].band_centers.tolist() == [436, 754, 1009]


def test_a_stereo_pair_of_unlike_filters_says_so(samples):
    left, near, far = (next(samples["pancam"].parent.glob(f"2P*{name}X1.IMG")) for name in ("L7", "R1", "R7"))
    assert "at 432 and 1009 nm" in " ".join(stereo(left, far).notes)
    pair = stereo(left, near)
    assert "nm" not in " ".join(pair.notes)
    assert [(member.path, member.role) for member in pair.members] == [
        (left, "left, 432 nm"),
        (near, "right, 436 nm"),
    ]


def test_a_panorama_accounts_for_every_file_that_it_was_given(tmp_path):
    paths = [pancam(tmp_path, "L2", exposure(clock), 270 + 10 * clock, clock) for clock in range(3)]
    edit_label(paths[1], b"(28, 0,", b"(28, 4,")
    (tmp_path / "junk.IMG").write_bytes(b"\1\2\3")
    members = mosaic([*paths, tmp_path / "junk.IMG"], refine=False).members
    assert {member.path.name: member.is_taken for member in members} == {
        paths[0].name: True,
        paths[1].name: False,
        paths[2].name: True,
        "junk.IMG": False,
    }
    assert "drive 4" in members[2].reason


def test_the_command_and_the_export_say_why_each_frame_was_taken(tmp_path, capsys):
    paths = [mastcam(tmp_path, number, 5 + number % 2, exposure(number // 2, number)) for number in range(4)]
    out = tmp_path / "out" / "a.npy"
    out.parent.mkdir()
    assert main(["stack", str(paths[2]), str(out)]) == 0
    printed = capsys.readouterr().out
    assert f"took {paths[3].name} (R6" in printed and f"left out {paths[1].name}" in printed
    (record,) = (json.loads(path.read_text()) for path in out.parent.glob("*.json"))
    assert len(record["frames"]) == 2 and all(line in printed for line in record["frames"])
    assert main(["stack", str(paths[0]), str(paths[3]), str(out)]) != 0
    assert main(["stack", str(paths[0]), str(paths[3]), str(out), "--any-scene"]) == 0
    assert np.load(out).shape == (2, 256, 256)


def test_real_frames_of_two_pointings_are_refused(real):
    first, second = (real(f"msl_mastcam_sol200/*{number}d01_drcx.lbl") for number in (2844, 2842))
    with pytest.raises(ProductError, match="same scene"):
        stack_filters([first, second])
