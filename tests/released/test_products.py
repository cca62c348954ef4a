"""The functions of docs/python.md, and the members of what they return."""

import inspect
import shutil
import subprocess
import sys

import numpy as np
import pvl
import pytest

import mertools_gui
from mertools_gui import (
    ProductError,
    Recipe,
    calibrate,
    fit_apxs,
    measure_regions,
    mosaic,
    open_product,
    stack_filters,
    stereo,
)
from tests.support import pds3, pds4
from tests.support.disk import symlink
from tests.support.mmm import bayer, write_dat

NAMES = (
    "ProductError, Recipe, calibrate, fit_apxs, measure_regions, mosaic, open_product, stack_filters, stereo"
)


def test_the_public_names_import_no_qt():
    script = f"from mertools_gui import {NAMES}; import sys; sys.exit('PySide6' in sys.modules)"
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, timeout=120)
    assert done.returncode == 0, done.stderr
    assert set(NAMES.split(", ")) <= set(mertools_gui.__all__) & set(dir(mertools_gui))


@pytest.mark.parametrize(
    ("function", "positional", "defaults"),
    [
        (open_product, ["path"], {"follow_links": False}),
        (stack_filters, ["paths"], {"align": False}),
        (
            mosaic,
            ["paths"],
            {"degrees_per_pixel": None, "ground": None, "origin": None, "refine": True, "recipe": None},
        ),
        (stereo, ["left", "right"], {}),
        (fit_apxs, ["paths"], {}),
        (measure_regions, ["product", "regions", "result"], {"result": None}),
    ],
)
def test_arguments_keep_their_names_order_and_defaults(function, positional, defaults):
    signature = inspect.signature(function)
    assert list(signature.parameters)[: len(positional)] == positional
    signature.bind(*positional)
    assert {name: signature.parameters[name].default for name in defaults} == defaults


def test_a_symbolic_link_out_of_the_folder_is_followed_only_when_asked(tmp_path, run):
    (tmp_path / "inner").mkdir()
    label = pds3.image(tmp_path / "inner", pds3.ramp())
    data = label.with_suffix(".dat")
    moved = data.rename(tmp_path / "elsewhere.dat")
    symlink(data, moved)
    with pytest.raises(ProductError, match="product"):
        calibrate(open_product(label), [])
    assert (open_product(label, follow_links=True).objects["IMAGE"].read() == pds3.ramp()).all()
    run("export", label, tmp_path / "a.npy", status=1)
    run("export", label, tmp_path / "a.npy", "--follow-links")
    assert (np.load(tmp_path / "a.npy") == pds3.ramp()).all()


def test_a_link_stands_for_a_path(server, served, tmp_path, run):
    pds3.image(served, pds3.ramp())
    link = f"{server.url}/product.lbl"
    assert (open_product(link).objects["IMAGE"].read() == pds3.ramp()).all()
    assert run("label", link, "--get", "IMAGE.LINES") == "40\n"
    run("export", link, tmp_path / "a.npy")
    assert (np.load(tmp_path / "a.npy") == pds3.ramp()).all()
    run("download", link, tmp_path / "copy")
    for name in ("product.lbl", "product.dat"):
        assert (tmp_path / "copy" / name).read_bytes() == (served / name).read_bytes()


def test_labels_are_listed_by_format(tmp_path, run):
    values = pds3.ramp(1, 2, 3)
    product = open_product(pds3.image(tmp_path, values, "three"))
    assert (list(product.labels), product.primary, product.notes) == (["PDS3"], "IMAGE", [])
    assert product.labels["PDS3"]["IMAGE"]["LINES"] == product.label["IMAGE"]["LINES"] == 2
    assert product.camera is None

    array = pds4.array("UnsignedMSB2", {"Line": 2, "Sample": 3})
    four = pds4.product(tmp_path, values.tobytes(), array, name="four")
    vicar = tmp_path / "a.vic"
    head = "LBLSIZE=120 FORMAT='HALF' TYPE='IMAGE' ORG='BSQ' NL=2 NS=3 NB=1 RECSIZE=6 INTFMT='HIGH'"
    vicar.write_bytes(head.encode().ljust(120, b"\0") + values.tobytes())
    isis = tmp_path / "b.cub"
    head = (
        "Object = IsisCube\nObject = Core\nStartByte = 513\nFormat = BandSequential\n"
        "Group = Dimensions\nSamples = 3\nLines = 2\nBands = 1\nEnd_Group\n"
        "Group = Pixels\nType = SignedWord\nByteOrder = Msb\nBase = 0.0\nMultiplier = 1.0\nEnd_Group\n"
        "End_Object\nEnd_Object\nEnd\n"
    )
    isis.write_bytes(head.encode().ljust(512, b"\0") + values.tobytes())
    for name, path, word in (
        ("PDS4", four, "Array_2D_Image"),
        ("VICAR", vicar, "NL"),
        ("ISIS", isis, "Core"),
    ):
        product = open_product(path)
        assert isinstance(product.labels[name], pvl.PVLModule)
        assert (product.objects[product.primary].read() == values).all()
        assert word in run("label", path, "--format", name.lower())


def test_a_camera_file_without_a_label(tmp_path):
    path = write_dat(tmp_path, bayer(1, 2, 3), line=80, sample=160, sclk=1234, product_id=7, dc_offset=120)
    product = open_product(path)
    header = product.mini_header
    assert isinstance(product.label, pvl.PVLModule)
    assert len(product.label) == 0
    assert (header.first_line, header.first_sample, header.exposure_ms) == (81, 161, 10)
    assert (header.sclk, header.product_id, header.dc_offset, header.serial_number) == (1234, 7, 120, 3003)
    assert not header.thumbnail
    assert product.objects["IMAGE"].read().dtype.isnative


def test_notes_are_a_list_of_sentences(tmp_path):
    product = open_product(pds3.image(tmp_path, pds3.ramp(), LINES=41))
    assert isinstance(product.notes, list)
    assert product.notes == [str(note) for note in product.notes] != []
    assert np.isnan(product.objects["IMAGE"].physical()[0, 40]).all()


def test_a_camera_projects_its_own_rays(samples):
    product = open_product(samples["navcam"])
    origin, direction = product.camera.ray(line=400, sample=100)
    assert np.linalg.norm(direction) == pytest.approx(1)
    lines, columns = product.camera.project(points=np.array([origin + 2 * direction, origin + 9 * direction]))
    np.testing.assert_allclose([lines, columns], [[400, 400], [100, 100]], atol=1e-3)
    assert product.direction(line=256.5, sample=256.5) == pytest.approx((130, -17), abs=0.1)


def test_mini_tes_has_directions_and_planes_in_degrees(samples):
    product = open_product(samples["raster"])
    planes = product.objects["SPECTRAL_QUBE"].planes
    assert product.direction(3, 3) == pytest.approx((111.26, -12.605), abs=0.01)
    assert planes.physical("ELEVATION")[2, 2] == pytest.approx(-12.605, abs=0.01)


def test_a_table_as_stored_scaled_and_written(tmp_path):
    columns = (
        pds3.column("LEVEL", "ASCII_INTEGER", 1, 3, SCALING_FACTOR=2, OFFSET=1),
        pds3.column("RANGE", "ASCII_REAL", 5, 3),
    )
    path = pds3.table(tmp_path, 2, 9, b" 10,1.5\r\n 20,UNK\r\n", *columns, form="ASCII")
    table = open_product(path).objects["TABLE"]
    assert list(table.columns) == ["LEVEL", "RANGE"]
    assert table["LEVEL"].tolist() == [10, 20]
    assert table.physical("LEVEL").tolist() == [21, 41]
    np.testing.assert_array_equal(table.physical("RANGE"), [1.5, np.nan])
    assert list(table.text("RANGE")) == ["1.5", "UNK"]


def test_a_stack_is_in_order_of_wavelength_and_aligned_when_asked(pancams):
    product = stack_filters(pancams[:4])
    cube = product.objects["CUBE"]
    assert (product.primary, cube.shape) == ("CUBE", (4, 256, 256))
    assert cube.band_centers.tolist() == [432, 535, 601, 753]
    longest = open_product(pancams[0]).objects["IMAGE"].physical()[0]
    assert np.corrcoef(cube.physical()[3].ravel(), longest.ravel())[0, 1] == pytest.approx(1)
    aligned = stack_filters(pancams[:4], align=True).objects["CUBE"]
    assert aligned.shape == cube.shape
    assert not np.array_equal(aligned.physical(), cube.physical(), equal_nan=True)


def test_a_panorama_is_refined_unless_told_otherwise(navcams):
    refined = mosaic(navcams, degrees_per_pixel=0.5)
    seams = refined.objects["SEAMS"]
    assert refined.primary == "IMAGE"
    assert (seams["Error after"] < seams["Error before"]).all()
    assert refined.direction(20, 21)[0] - refined.direction(20, 20)[0] == pytest.approx(0.5)
    assert "SEAMS" not in mosaic(navcams, refine=False).objects


def test_a_panoramas_ground_and_origin_change_its_pixels(navcams):
    def pixels(**given):
        return mosaic(navcams, refine=False, degrees_per_pixel=1, **given).objects["IMAGE"].physical()

    def is_usual(**given):
        return np.array_equal(pixels(**given), pixels(), equal_nan=True)

    assert is_usual(ground=0.29)
    assert not is_usual(ground=-0.5)
    assert not is_usual(origin=(0.4, 0, -2))


def test_a_panoramas_recipe_is_for_each_frame(samples):
    def level(dark):
        recipe = Recipe.of(["decompand", ("dark", {"method": "manual", "level": dark}), "demosaic"])
        panorama = mosaic([samples["frame"]], refine=False, degrees_per_pixel=0.2, recipe=recipe)
        return np.nanmean(panorama.objects["IMAGE"].physical())

    seconds = open_product(samples["frame"]).mini_header.exposure_ms / 1000
    assert level(0) - level(10) == pytest.approx(10 / seconds, rel=0.05)


def test_stereo_points_lie_on_the_left_cameras_rays(eyes):
    product = stereo(left=eyes[0], right=eyes[1])
    bands = {"XYZ": 3, "RANGE": 1, "RANGE_ERROR": 1, "ANAGLYPH": 3, "IMAGE": 1}
    assert {name: product.objects[name].shape for name in bands} == {
        name: (count, 512, 512) for name, count in bands.items()
    }
    at = {name: product.objects[name].physical()[:, 400, 256] for name in bands}
    origin, direction = open_product(eyes[0]).camera.ray(401, 257)
    np.testing.assert_allclose(at["XYZ"], origin + at["RANGE"] * direction, atol=0.005)
    assert at["XYZ"][2] == pytest.approx(0.29, abs=0.03)
    assert 0 < at["RANGE_ERROR"][0] < 0.1


def test_the_table_of_fits_holds_each_lines_rate_and_error(samples):
    table = fit_apxs(paths=[samples["apxs"]]).objects["FITS"]
    steps = [("sum", {"align": True}), "energy", "fit"]
    peaks = calibrate(open_product(samples["apxs"]), steps).tables["peaks"]
    for line in ("Si", "Fe"):
        row = peaks["Line"].tolist().index(line)
        assert table[line].tolist() == pytest.approx([peaks["Net rate"][row]])
        assert table[f"{line} error"].tolist() == pytest.approx([peaks["Rate uncertainty"][row]])
    assert table["Sol"].tolist() == [81]


def test_regions_are_measured_in_physical_units(tmp_path, regions):
    product = open_product(pds3.image(tmp_path, pds3.ramp(), SCALING_FACTOR=2, OFFSET=3))
    values = 2.0 * pds3.ramp()[0] + 3
    for result in (None, calibrate(product, ["scale"])):
        tables = measure_regions(product, str(regions), result=result)
        boxes, profile = tables["regions"], tables["profiles"]
        assert boxes["Region"].tolist() == ["R1", "R2"]
        assert boxes["Pixels"].tolist() == [25, 25]
        assert boxes["Mean"].tolist() == pytest.approx(
            [values[9:14, 9:14].mean(), values[19:24, 29:34].mean()]
        )
        assert (boxes["Minimum"][0], boxes["Maximum"][0]) == (values[9, 9], values[13, 13])
        assert profile["Sample"].tolist() == [10, 11, 12, 13, 14]
        assert profile["Value"].tolist() == values[9, 9:14].tolist()


def test_every_function_names_the_file_that_fails(samples, tmp_path):
    absent = tmp_path / "absent.img"
    frame = shutil.copy(samples["navcam"], tmp_path)
    for call in (
        lambda: stack_filters([absent, absent]),
        lambda: mosaic([absent]),
        lambda: stereo(frame, absent),
        lambda: fit_apxs([absent]),
        lambda: measure_regions(open_product(frame), absent),
    ):
        with pytest.raises(ProductError, match="absent"):
            call()
