import json
import shutil

import numpy as np
import pytest
from scipy import ndimage

from mertools_gui import ProductError, calibrate, mosaic, open_product
from mertools_gui.analysis.measuring.distances import source_at
from mertools_gui.analysis.numerics.correlation import correlate_patches
from mertools_gui.base import cache
from mertools_gui.cli.main import main
from mertools_gui.combine.frames import CameraFrame
from mertools_gui.combine.panorama import gathering, refining
from mertools_gui.combine.panorama.image import PanoramaImage
from mertools_gui.instruments.rover_cameras.samples import write_frame
from mertools_gui.instruments.rover_cameras.synthetic_terrain import aimed_camera


@pytest.fixture
def frames(samples):
    return sorted(samples["navcam"].parent.glob("2N*L0X1.IMG"))


def seam_errors(panorama):
    """Measured afresh, between the frames drawn one at a time."""
    image = panorama.objects["IMAGE"]
    alone = [
        PanoramaImage(image.layout, 1, image.value_info, only={at}).read()[0]
        for at in range(len(image.layout.frames))
    ]
    lines, samples = (size // 32 for size in image.shape[1:])
    patches = [
        each[: 32 * lines, : 32 * samples].reshape(lines, 32, samples, 32).swapaxes(1, 2).reshape(-1, 32, 32)
        for each in alone
    ]
    shifts = [correlate_patches(first, second) for at, first in enumerate(patches) for second in patches[:at]]
    return np.nanmedian(np.hypot(*np.concatenate(shifts).T))


@pytest.mark.parametrize("view", ["cylindrical", "polar", "overhead"])
def test_each_pixel_is_its_frames_value_where_its_ray_meets_the_ground(frames, view):
    result = calibrate(mosaic(frames, refine=False), [("project", {"view": view})])
    values, rng = result.data[0], np.random.default_rng(0)
    errors = []
    for line, sample in rng.permutation(np.argwhere(np.isfinite(values)))[:40]:
        source, place = source_at(result.geometry.view_geometry, (line, sample))
        frame = open_product(source.path)
        seconds = frame.label["INSTRUMENT_STATE_PARMS"]["EXPOSURE_DURATION"].value / 1000
        expected = ndimage.map_coordinates(
            frame.objects["IMAGE"].physical()[0], np.reshape(place, (2, 1)), order=1
        )
        errors.append(abs(values[line, sample] * seconds / expected[0] - 1))
    assert sorted(errors)[-2] < 0.02  # one may lie on a seam
    assert result.unit == "DN/s"


def test_a_window_holds_the_wholes_values_and_a_level_its_means(frames):
    image = mosaic(frames, refine=False).objects["IMAGE"]
    whole = image.read()
    np.testing.assert_allclose(image.read((203, 1001, 70, 90)), whole[:, 203:273, 1001:1091], rtol=1e-4)
    smooth = ndimage.gaussian_filter(whole[0], 1.3)[::4, ::4]
    assert np.nanmedian(np.abs(image.read(level=2)[0] / smooth - 1)) < 0.02


def test_refining_mends_the_labels_pointing_and_finds_the_ground(frames):
    rough, refined = mosaic(frames, refine=False), mosaic(frames)
    assert seam_errors(refined) < 0.25 < 0.6 < seam_errors(rough)
    seams = refined.objects["SEAMS"]
    assert len(seams) == 2
    assert (seams["Error after"] < seams["Error before"] / 2).all()
    assert refined.view_geometry.ground.depth == pytest.approx(0.28, abs=0.05)
    assert mosaic(frames, ground=0.5).view_geometry.ground.depth == 0.5


def test_frames_that_have_left_the_cache_are_refined_from_the_shelf(frames, monkeypatch):
    monkeypatch.setattr(gathering, "_CACHE_BYTES", 0)
    monkeypatch.setattr(gathering, "_UNSPILLED_BYTES", 0)
    monkeypatch.setattr(refining, "_MOST_AT_FULL_SIZE", 0)
    reads, calibrated = [], CameraFrame._calibrated
    monkeypatch.setattr(CameraFrame, "_calibrated", lambda self: reads.append(self) or calibrated(self))
    panorama = mosaic(frames)
    assert len(reads) == len(frames)
    assert np.median(panorama.objects["SEAMS"]["Error after"]) < 0.5


def test_matching_and_blending_change_the_picture_and_no_measurement(frames):
    panorama = mosaic(frames)
    shown = calibrate(panorama, ["display"])
    np.testing.assert_array_equal(shown.physical.image.read(), panorama.objects["IMAGE"].read())
    plain = calibrate(panorama, [("display", {"match": False, "blend": False})])
    np.testing.assert_array_equal(plain.data, shown.physical.image.read())
    gain = shown.image.display.matching.gain(0, np.array([256, 256]), np.array([256, 1]))
    assert gain[1] / gain[0] == pytest.approx(1 / 0.875, abs=0.06)  # the samples' vignetting
    assert (np.isnan(shown.data) == np.isnan(plain.data)).all()


def test_glare_that_fades_down_one_frame_is_matched_at_its_seam(tmp_path):
    glare = np.exp(np.linspace(0.2, -0.2, 300))[:, None]
    paths = [
        write_frame(
            tmp_path,
            f"2N13532400{at}EDN2800P0706L0X1",
            np.full((300, 300), 2000) * glare**at,
            aimed_camera(28 * at, 0, 2e-3, (300, 300)),
            1000,
        )
        for at in range(2)
    ]
    shown = calibrate(mosaic(paths, refine=False), ["display"]).image
    first, second = (PanoramaImage(shown.layout, 1, shown.value_info, shown.display, {at}) for at in range(2))
    assert np.nanmax(np.abs(first.read() / second.read() - 1)) < 0.01


def test_frames_from_elsewhere_and_other_files_are_left_out_with_notes(frames, samples, tmp_path):
    (moved := tmp_path / frames[2].name).write_bytes(frames[2].read_bytes().replace(b"(28, 0,", b"(28, 1,"))
    panorama = mosaic([moved, *frames[:2], samples["apxs"]], refine=False)
    assert [source.path for source in panorama.view_geometry.sources] == frames[:2]
    assert "another rover position" in panorama.notes[1]
    assert samples["apxs"].name in panorama.notes[0]
    with pytest.raises(ProductError, match="degrees_per_pixel must be"):
        mosaic(frames, degrees_per_pixel=-1)


def test_a_finer_camera_lies_on_top_and_saturation_is_kept(frames, tmp_path):
    fine = write_frame(
        tmp_path,
        "2P135324000EDN2800P2582L2X1",
        np.full((64, 64), 4095),
        aimed_camera(262, -20, 8e-4, (64, 64)),
        500,
    )
    panorama = mosaic([fine, *frames], refine=False)
    line, sample = np.rint(panorama.view_geometry.pixel_towards(262 + 220, -20)).astype(int)
    pixels = panorama.objects["IMAGE"].pixels((line, sample, 1, 1))
    assert (pixels.stored.item(), pixels.saturated.item()) == (8190, True)
    assert "do not compare" in panorama.notes[0]


@pytest.fixture
def two_greys(tmp_path):
    """Most of the second frame lies behind the first one's middle."""
    return [
        write_frame(
            tmp_path,
            f"2N13532400{at}EDN2800P0706L0X1",
            np.full((size, size), 1000 * (at + 1)),
            aimed_camera(3 * at, 0, 2e-3, (size, size)),
            1000,
        )
        for at, size in enumerate((400, 300))
    ]


def test_a_frame_that_another_hides_is_not_read(two_greys):
    image = mosaic(two_greys, refine=False).objects["IMAGE"]
    read, hidden = [], image.layout.frames[1]
    hidden.values = lambda level, values=hidden.values: read.append(level) or values(level)
    assert image.read((180, 90, 30, 30)).mean() == image.read((180, 90, 30, 30)).max()
    assert not read
    assert len(np.unique(image.read()[0, 190, 10:-10].round())) == 2 and read


def test_a_hidden_frame_fills_what_the_one_in_front_lacks(two_greys):
    image = mosaic(two_greys, refine=False).objects["IMAGE"]
    front, behind = (PanoramaImage(image.layout, 1, image.value_info, only={at}) for at in range(2))
    image.layout.frames[0].values(0)[:, 190:200] = np.nan
    is_lost = np.isnan(front.read()) & np.isfinite(behind.read())
    assert is_lost.sum() > 2500
    np.testing.assert_array_equal(image.read()[is_lost], behind.read()[is_lost])


def test_a_panorama_keeps_no_second_copy_of_its_frames_decoded_pixels(samples):
    before = set(cache._shared._entries)
    panorama = mosaic([samples["frame"]], refine=False)
    assert np.isfinite(panorama.objects["IMAGE"].read(level=2)).any()
    assert set(cache._shared._entries) <= before


def test_a_whole_circle_has_no_gap_at_north_and_featureless_frames_keep_their_pointing(tmp_path):
    paths = [
        write_frame(
            tmp_path,
            f"2N{10**8 + at}EDN2800P0706L0X1",
            np.full((64, 64), 99),
            aimed_camera(at, -5, 0.014, (64, 64)),
            1000,
        )
        for at in range(0, 360, 36)
    ]
    panorama = mosaic(paths, degrees_per_pixel=0.5)
    values = panorama.objects["IMAGE"].read()[0]
    assert values.shape[1] == 720
    np.testing.assert_allclose(values[len(values) // 2], 99)
    assert panorama.direction(10, 1)[0] == pytest.approx(0.25)
    assert "No overlap could be matched" in panorama.notes[0]


def test_a_raw_mastcam_frame_comes_out_in_colour_without_its_masked_columns(samples):
    panorama = mosaic([samples["frame"]], degrees_per_pixel=0.05, refine=False)
    values = calibrate(panorama, ["display"]).data
    red, green, blue = np.nanmean(values, axis=(1, 2))
    assert red > green > blue
    assert np.nanmin(values[0, 5:30]) > red / 2
    assert "rover frame" in panorama.summary.sections["Panorama"]["Scale"]


def test_the_command_exports_with_axes_and_never_over_a_frame(frames, tmp_path, capsys):
    paths = [shutil.copy(frame, tmp_path) for frame in frames]
    assert (
        main(["mosaic", *paths, str(tmp_path / "a.npy"), "--degrees-per-pixel", "0.2", "--view", "polar"])
        == 0
    )
    view = json.loads((tmp_path / "a.npy.json").read_text())["view"]
    assert (view["projection"], view["step"]) == ("polar", pytest.approx([0.2, -0.2]))
    assert main(["mosaic", *paths, str(tmp_path / "a.png")]) == 0
    assert main(["mosaic", *paths, str(tmp_path / "seams.csv"), "--object", "SEAMS"]) == 0
    assert main(["mosaic", *paths, paths[2]]) != 0
    assert "median error" in capsys.readouterr().out


def test_the_real_panoramas_seams_are_under_a_pixel(real):
    paths = sorted(real("mer_navcam_panorama_p0706").glob("1N*"))
    assert seam_errors(mosaic(paths)) < 1 < seam_errors(mosaic(paths, refine=False))
