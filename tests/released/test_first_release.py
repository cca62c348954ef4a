"""What programs written against release 0.1.0 rely on. Add to this file; never change what it holds."""

import inspect
import json
import subprocess
import sys
from importlib.metadata import distribution

import numpy as np
import pvl
import pytest

import mertools_gui
from mertools_gui import ProductError, Recipe, calibrate, open_product, stack_filters
from mertools_gui.cli.main import main
from tests.support import pds3
from tests.support.mmm import bayer, write_dat

# Each step's parameters, with the choices of those that have some.
STEPS = {
    "frame": {
        "decompand": "table",
        "dark": "method:columns|rate|manual rate exposure level",
        "smear": "factor line_time exposure",
        "flat": "folder file reciprocal",
        "bad_pixels": "threshold",
        "demosaic": "method:malvar|bilinear|planes",
        "linearize": "",
        "radiance": "coefficients exposure",
        "color": "preset:camera|mastcam|mastcam_white|mahli|none gains patch gamma",
    },
    "apxs": {
        "sum": "detector:xray|alpha|background measurements also",
        "rate": "",
        "background": "",
        "energy": "gain offset peaks",
        "fit": "",
    },
    "stare": {"spectrum": "apodisation:none|triangle|hann|hamming|blackman phase:rss|mertz"},
    "raster": {
        "scale": "",
        "radiance": "source:auto|file|rdr|external|estimate response rdr external external_temperature "
        "target_temperature flip:none|scene|target|both",
        "mask_flags": "missing_cal phase_invert ringing ifgm_spike inverted_spectra",
        "average_dwells": "",
        "brightness_temperature": "",
        "emissivity": "smoothing warm_range cold_range warm_above cold_below",
    },
    "map": {"i_over_f": ""},
}
MINI_HEADER = """thumbnail product_id magic0 sclk vertical_flushes ccd_state led1 led2 led3 video_exposure
clock_divider2 long_integration test_mode clock_divider1 filter exposure_ms first_sample first_line width
height autofocus_position autofocus_step_size autofocus_steps autofocus_zstack autoexposure_target
autoexposure_fraction autoexposure_early_stop autoexposure_steps stack_first_id stack_depth stack_blending
stack_registration color_mode quality companding uv_led vis1_led vis2_led filter_hall_sensor cover_hall_sensor
focus_hall_sensor serial_number focus_position zoom_position filter_position dc_offset allocated_size
magic1"""


def python(*arguments):
    return subprocess.run([sys.executable, *map(str, arguments)], capture_output=True, text=True, timeout=120)


def test_the_public_names_import_no_qt():
    names = "ProductError, Recipe, __version__, calibrate, open_product, stack_filters"
    done = python("-c", f"from mertools_gui import {names}; import sys; sys.exit('PySide6' in sys.modules)")
    assert done.returncode == 0, done.stderr
    assert set(names.split(", ")) <= set(mertools_gui.__all__) & set(dir(mertools_gui))


@pytest.mark.parametrize(
    ("function", "positional", "keywords"),
    [
        (open_product, ["path"], {}),
        (stack_filters, ["paths"], {}),
        (calibrate, ["product", "steps"], {"name": None, "frame": 0}),
        (Recipe.of, ["steps"], {}),
        (Recipe.load, ["path"], {}),
        (Recipe().save, ["path"], {}),
    ],
)
def test_arguments_keep_their_names_order_and_defaults(function, positional, keywords):
    signature = inspect.signature(function)
    assert list(signature.parameters)[: len(positional)] == positional
    signature.bind(*positional)
    assert {name: signature.parameters[name].default for name in keywords} == keywords


@pytest.mark.parametrize("sample", STEPS)
def test_steps_keep_their_parameters_and_choices(samples, sample):
    product = open_product(samples[sample])
    for name, listed in STEPS[sample].items():
        parameters = {each.name: each for each in product.calibration(product.primary).step(name).parameters}
        for parameter, _, choices in (word.partition(":") for word in listed.split()):
            assert set(filter(None, choices.split("|"))) <= set(parameters[parameter].choices)


def test_a_camera_product_and_its_results(samples, tmp_path):
    product = open_product(path=str(samples["frame"]))
    assert isinstance(product.label, pvl.PVLModule) and isinstance(product.notes, list)
    assert all(hasattr(product.mini_header, name) for name in MINI_HEADER.split())
    image = product.objects["IMAGE"]
    assert (len(image.shape), image.frames) == (3, 1)
    for read in (image.read, image.physical):
        by_name = read(window=(2, 3, 4, 5), level=1, frame=0, bands=[0])
        assert (by_name == read((2, 3, 4, 5), 1, 0, [0])).all() and (
            by_name == read()[:, 4:12:2, 6:16:2]
        ).all()
    result = calibrate(product, ["decompand", ("dark", {"method": "columns"})], name="IMAGE", frame=0)
    name, parameters, remark = result.steps[1]
    assert (name, parameters["method"], type(remark)) == ("dark", "columns", str)
    assert (result.unit, result.axis, result.data.dtype.kind) == ("DN", None, "f")
    assert (result.image.read((0, 0, 8, 8), 0) == result.data[:, :8, :8]).all()
    Recipe.of(result.steps).save(str(tmp_path / "recipe.json"))
    assert (calibrate(product, Recipe.load(str(tmp_path / "recipe.json"))).data == result.data).all()


def test_cubes_tables_texts_and_maps(samples):
    product = open_product(samples["raster"])
    cube = product.objects["SPECTRAL_QUBE"]
    assert cube.planes["AZIMUTH"].shape == cube.planes.physical("AZIMUTH").shape == cube.shape[1:]
    assert isinstance(product.objects["HISTORY"].text, str)
    result = calibrate(product, ["scale", "radiance"])
    assert (result.axis == cube.band_centers).all() and "AZIMUTH" in result.planes
    assert len(result.tables["response"]["response"]) == len(result.axis)

    result = calibrate(open_product(samples["apxs"]), ["sum", "energy", "fit"])
    peaks = result.tables["peaks"]
    assert result.uncertainty.shape == result.data.shape == result.axis.shape
    assert (peaks["Net rate"] == peaks.physical("Net rate")).all()

    product = open_product(samples["map"])
    latitude, longitude = product.locate(line=10, sample=20)
    assert product.pixel_at(latitude=latitude, longitude=longitude) == pytest.approx((10, 20), abs=1e-4)


def test_scale_stacks_and_errors(tmp_path):
    product = open_product(pds3.image(tmp_path, np.ones((1, 2, 2), "u1"), SCALING_FACTOR=2, OFFSET=3))
    assert (calibrate(product, ["scale"]).data == 5).all()
    paths = [write_dat(tmp_path, bayer(9, 9, 9), letter=name, filter=at) for at, name in ((5, "A"), (6, "B"))]
    assert stack_filters(paths=paths).objects["CUBE"].shape[0] == 2
    with pytest.raises(ProductError, match="absent"):
        open_product(tmp_path / "absent.lbl")


def test_the_python_that_the_window_copied_still_runs(samples):
    scripts = [
        "from mertools_gui import open_product\n\np = open_product({video!r})\n"
        "data = p.objects['IMAGE'].read(frame=1)\nextras = p.extras\n",
        "from mertools_gui import calibrate, open_product\n\np = open_product({video!r})\nsteps = [\n"
        "    ('color', {{'preset': 'camera', 'gamma': 2.2}}),\n]\n"
        "r = calibrate(p, steps, name='IMAGE', frame=1)\ndata = r.data\n",
    ]
    for script in scripts:
        exec(script.format(video=str(samples["video"])), names := {})
        assert names["data"].shape == names["p"].objects["IMAGE"].shape


def test_every_command_and_flag(samples, tmp_path, capsys):
    def run(*words):
        assert main(list(map(str, words))) == 0
        return capsys.readouterr().out

    record = json.loads(run("info", samples["frame"], samples["apxs"], "--json"))[0]
    assert {
        "path",
        "files",
        "title",
        "description",
        "facts",
        "objects",
        "mini_header",
        "steps",
        "notes",
    } <= set(record)
    assert "gamma" in run("info", samples["frame"], "--steps")
    assert "PDS_VERSION_ID" in run("label", samples["frame"])
    assert int(run("label", samples["frame"], "--get", "IMAGE.LINES")) > 0
    Recipe.of(["decompand"]).save(recipe := tmp_path / "recipe.json")
    steps = [
        "--recipe",
        recipe,
        "--step",
        "demosaic",
        "--step",
        "color:gains=1.2,1,1.26,gamma=2.2",
        "--level",
        1,
    ]
    run(
        "export",
        samples["frame"],
        tmp_path / "a.npy",
        *steps,
        "--object",
        "IMAGE",
        "--window",
        "1,2,3,4",
        "--frame",
        0,
    )
    assert np.load(tmp_path / "a.npy").shape == (3, 3, 4)
    run(
        "export",
        samples["apxs"],
        tmp_path / "p.csv",
        "--step",
        "sum",
        "--step",
        "energy",
        "--step",
        "fit",
        "--table",
        "peaks",
    )
    (folder := tmp_path / "in").mkdir()
    write_dat(folder, np.full((16, 32), 90, np.uint8))
    for ending in ("png", "tif", "tiff", "npy", "csv", "img", "lbl", "hdr", "bsq", "envi"):
        out = tmp_path / ending
        run("batch", folder, out, "--format", ending, *steps, "--jobs", 1, "--force", "--index", "--html")
        assert {"index.csv", "index.html"} <= {path.name for path in out.iterdir()} and list(
            out.glob(f"*.{ending}")
        )
    assert run("samples", tmp_path / "samples")
    assert main(["info", str(tmp_path / "absent")]) == 1
    with pytest.raises(SystemExit, match="2"):
        main(["export"])


def test_the_entry_points(samples, tmp_path):
    found = {each.name: each for each in distribution("mertools-gui").entry_points}
    assert found["mertools"].load() is main
    assert found["mertools-gui"].value == "mertools_gui.gui.launch:main"
    for module in ("mertools_gui.cli.main", "mertools_gui.gui.launch"):
        assert python("-m", module, "--version").stdout == f"MER Tools {mertools_gui.__version__}\n"
    done = python(
        "-m", "mertools_gui.gui.launch", samples["frame"], "--new-window", "--screenshot", tmp_path / "a.png"
    )
    assert done.returncode == 0 and (tmp_path / "a.png").read_bytes().startswith(b"\x89PNG")
