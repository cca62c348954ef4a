import numpy as np
import pytest
from scipy import ndimage

from mertools_gui import ProductError, Recipe, calibrate, open_product, stack_filters
from mertools_gui.analysis.numerics.correlation import correlate_patches
from mertools_gui.analysis.regions.region import Region, Shape
from mertools_gui.analysis.regions.region_file import RegionSet
from mertools_gui.catalog.partners import find_filter_sequence
from mertools_gui.cli.main import main
from mertools_gui.instruments.rover_cameras.samples import write_frame
from mertools_gui.instruments.rover_cameras.synthetic_terrain import Scenery, aimed_camera, reflectance

SCENERY = Scenery()


def distance_between(first, second):
    lines, samples = (size // 32 for size in first.shape)
    patches = (
        each[: 32 * lines, : 32 * samples].reshape(lines, 32, samples, 32).swapaxes(1, 2).reshape(-1, 32, 32)
        for each in (first, second)
    )
    return np.nanmedian(np.hypot(*correlate_patches(*patches).T))


def frame(folder, name, wavelength, camera, shape=(256, 256), gain=1.0, shift=(0, 0)):
    counts = ndimage.shift(
        5000 * gain * reflectance(SCENERY.view(camera, shape)[0], wavelength), shift, mode="nearest"
    )
    return write_frame(
        folder, f"2P135324000EDN2800P2582{name}X1", counts, camera, 500, f"PANCAM_{name}_{wavelength}NM"
    )


def test_one_eyes_filters_are_aligned_only_if_asked_and_a_blank_one_is_named(tmp_path):
    camera = aimed_camera(270, -30, 0.001, (256, 256))
    paths = [
        frame(tmp_path, "L2", 753, camera),
        frame(tmp_path, "L4", 601, camera, shift=(0.8, -0.5)),
        frame(tmp_path, "L7", 432, camera, shift=(1.6, 1.3)),
    ]
    loose, stack = (
        stack_filters(paths),
        stack_filters([*paths, frame(tmp_path, "L5", 535, camera, gain=0)], align=True),
    )
    assert distance_between(*loose.objects["CUBE"].read()[::2]) > 1.8
    assert distance_between(*stack.objects["CUBE"].read()[::3]) < 0.15
    assert stack.notes[0].startswith("L5 has too little detail")


def test_eyes_that_differ_threefold_in_scale_meet_on_the_left_ones_pixels(tmp_path):
    left, right = (
        aimed_camera(272, -30, 0.0015, (384, 384), -0.12),
        aimed_camera(268, -30, 0.0005, (384, 384), 0.12),
    )
    paths = [
        frame(tmp_path, "L2", 753, left, (384, 384)),
        frame(tmp_path, "R2", 754, right, (384, 384), 0.8),
        frame(tmp_path, "R7", 1009, right, (384, 384), 0.8, (2, 2)),
    ]
    stack = stack_filters(paths)
    values = stack.objects["CUBE"].read()
    assert 0.06 < np.isfinite(values[1]).mean() < 1 / 9
    assert max(distance_between(values[0], values[1]), distance_between(values[0], values[2])) < 0.3
    assert "right eye covers only" in stack.notes[0]
    joined = calibrate(stack, ["join"])
    assert joined.tables["mismatch"]["Left ÷ right"] == pytest.approx([1.25], abs=0.01)
    assert np.nanmedian(joined.data[1] / joined.data[0]) == pytest.approx(1, abs=0.01)
    np.testing.assert_array_equal(joined.data[0], values[0])


@pytest.fixture(scope="module")
def stack(samples):
    return stack_filters(find_filter_sequence(samples["pancam"], []).paths)


def test_one_frame_gives_its_whole_sequence_and_the_named_maps(stack, samples, tmp_path):
    cube = stack.objects["CUBE"]
    assert cube.band_names == ("L7", "R1", "L5", "L4", "L2", "R2", "R5", "R7")
    values = cube.physical()
    for preset, expected in {
        "natural colour": values[[3, 2, 0]],
        "red to blue ratio": values[[4]] / values[0],
        "near-infrared slope": (values[[7]] - values[5]) / 255,
        "900 nm band depth": 1 - values[[6]] / (values[5] + (values[7] - values[5]) * 150 / 255),
    }.items():
        np.testing.assert_allclose(
            calibrate(stack, [("band_map", {"preset": preset})]).data, expected, atol=1e-5, rtol=1e-4
        )
    assert main(["stack", str(samples["pancam"]), str(tmp_path / "a.npy"), "--step", "join"]) == 0
    assert np.load(tmp_path / "a.npy").shape == (8, 256, 256)


def test_a_targets_line_is_fitted_and_carried_to_another_stack(stack, samples, tmp_path):
    values = stack.objects["CUBE"].physical()
    corners = (150, 100), (120, 170), (200, 120)
    RegionSet(
        tuple(
            Region(f"R{at}", Shape.RECTANGLE, (each, tuple(np.add(each, 9).tolist())))
            for at, each in enumerate(corners)
        )
    ).save(tmp_path / "r.json")
    means = np.array([np.nanmean(values[:, y : y + 10, x : x + 10], axis=(1, 2)) for y, x in corners])
    rows = np.column_stack([stack.objects["CUBE"].band_centers, (means * 1e-4 + 0.02).T])
    np.savetxt(tmp_path / "t.csv", rows, delimiter=",", header="wavelength (nm),R0,R1,R2", comments="")
    result = calibrate(
        stack,
        [("reflectance", {"regions": tmp_path / "r.json", "table": tmp_path / "t.csv", "offset": True})],
    )
    np.testing.assert_allclose(result.data, values * 1e-4 + 0.02, atol=1e-4)
    Recipe.of(result.steps).save(tmp_path / "recipe.json")
    (tmp_path / "r.json").unlink()
    other = stack_filters(sorted(samples["pancam"].parent.glob("2P*L[24]X1.IMG")))
    carried = calibrate(other, Recipe.load(tmp_path / "recipe.json"))
    np.testing.assert_allclose(carried.data, other.objects["CUBE"].physical() * 1e-4 + 0.02, atol=1e-4)
    with pytest.raises(ProductError, match="fitted to Radiance"):
        calibrate(other, [("reflectance", {"gains": (1, 1), "fitted_to": "Radiance"})])


def test_what_a_targets_table_cannot_give_is_noted(stack, tmp_path):
    RegionSet(
        tuple(Region(f"R{at}", Shape.RECTANGLE, ((150, 90 * at), (159, 90 * at + 9))) for at in (1, 2))
    ).save(tmp_path / "r.json")
    call = [("reflectance", {"regions": tmp_path / "r.json", "table": tmp_path / "t.csv"})]
    (tmp_path / "t.csv").write_text("nm,R1,R2,r3\n300,0.4,0.3,0.1\n900,0.4,0.3,0.1\n1200,0.4,,0.1\n")
    stray, short = calibrate(stack, call).notes
    assert "'r3' was not used" in stray
    assert "R2 was left out in R5, R7:" in short
    (tmp_path / "t.csv").write_text("nm,white\n300,0.4\n1200,0.4\n")
    with pytest.raises(ProductError, match="no area is named 'white'"):
        calibrate(stack, call)


def test_a_targets_table_keeps_its_names_units_and_fills_apart(stack, tmp_path):
    RegionSet((Region("R1", Shape.RECTANGLE, ((150, 100), (159, 109))),)).save(tmp_path / "r.json")
    call = [("reflectance", {"regions": tmp_path / "r.json", "table": tmp_path / "t.txt"})]
    rows = "200 -999 90\n300 1.2 90\n1200 1.2 90\n"
    (tmp_path / "t.txt").write_text(f"# Wavelength (nm) R1 (%) R2 (%)\n{rows}")
    patch = calibrate(stack, call).data[:, 150:160, 100:110]
    np.testing.assert_allclose(np.nanmean(patch, axis=(1, 2)), 0.012, rtol=1e-5)
    (tmp_path / "t.txt").write_text(f"Wavelength R2 white R1\n{rows}")
    with pytest.raises(ProductError, match=r"4 names .* over 3 columns"):
        calibrate(stack, call)


@pytest.mark.parametrize("typed", ["R1:0.4", "R1 = 0,4;", "R1:40%"])
def test_a_grey_patch_is_typed_as_people_do(stack, tmp_path, typed):
    RegionSet((Region("R1", Shape.RECTANGLE, ((150, 100), (159, 109))),)).save(tmp_path / "r.json")
    result = calibrate(stack, [("reflectance", {"regions": tmp_path / "r.json", "reflectances": typed})])
    np.testing.assert_allclose(np.nanmean(result.data[:, 150:160, 100:110], axis=(1, 2)), 0.4, rtol=1e-5)


def test_the_real_bands_at_753_and_754_nm_lie_together(real):
    stack = stack_filters(find_filter_sequence(real("mer_pancam_p2582*/*l5c1.img"), []).paths)
    cube = stack.objects["CUBE"]
    assert cube.shape[0] == 13
    assert (
        distance_between(*cube.physical(bands=[cube.band_names.index(name) for name in ("L2", "R2")])) < 0.3
    )


def test_an_image_of_many_bands_is_a_cube(tmp_path):
    from tests.support import pds3

    cube = open_product(pds3.image(tmp_path, pds3.ramp(9))).objects["IMAGE"]
    assert cube.band_centers.tolist() == list(range(1, 10))


def on_two_patches(stack, folder, table=None, **given):
    regions = (Region(f"R{at}", Shape.RECTANGLE, ((150, 90 * at), (159, 90 * at + 9))) for at in (1, 2))
    RegionSet(tuple(regions)).save(folder / "r.json")
    if table:
        given["table"] = folder / "t.csv"
        given["table"].write_text(table)
    return calibrate(stack, [("reflectance", {"regions": folder / "r.json", **given})])


def test_a_region_typed_twice_is_refused(stack, tmp_path):
    with pytest.raises(ProductError, match="R2 is given twice"):
        on_two_patches(stack, tmp_path, reflectances="R1:0.2;R2:0.4;R2:0.6")


def test_a_target_that_is_all_but_black_is_warned_of(stack, tmp_path):
    result = on_two_patches(stack, tmp_path, "nm,R1 (%),R2 (%)\n300,0.4,0.3\n1200,0.4,0.3\n")
    assert "reflects only 0.4%" in result.notes[0]


def test_a_zero_in_a_targets_table_is_missing(stack, tmp_path):
    result = on_two_patches(stack, tmp_path, "nm,R1,R2\n300,0.4,0.3\n900,0.4,0.3\n1200,0.4,0\n")
    assert "R2 was left out in R5, R7:" in result.notes[0]


def test_a_table_that_misses_filters_names_them(stack, tmp_path):
    with pytest.raises(ProductError, match=r"too few reflectances for .*L7 \(432 nm\).* must cover 432 to"):
        on_two_patches(stack, tmp_path, "nm,R1,R2\n500,0.4,0.3\n700,0.4,0.3\n")
