"""The commands and flags of docs/command-line.md. Each must give what Python gives."""

import csv
import json
import shutil
import subprocess
import sys

import numpy as np
import pytest
from PIL import Image

from mertools_gui import Recipe, calibrate, fit_apxs, mosaic, open_product, stack_filters, stereo
from mertools_gui.cli.main import main
from tests.support import pds3


def rows_of(path):
    lines = path.read_text("utf-8-sig").splitlines()
    return list(csv.DictReader(line for line in lines if not line.startswith("#")))


def column(rows, heading):
    """Return the numbers under a heading, which may go on with a unit."""
    name = next(name for name in rows[0] if name.split(" (")[0] == heading)
    return [float(row[name]) for row in rows]


def assert_holds(path, values):
    np.testing.assert_allclose(np.load(path).squeeze(), np.squeeze(values), rtol=1e-6)


def test_info_and_label(samples, tmp_path, run):
    (record,) = json.loads(run("info", samples["navcam"], "--json"))
    assert record["objects"]["IMAGE"]["shape"] == [1, 512, 512]
    listed = run("info", samples["raster"], samples["frame"], "--steps")
    assert [word for word in ("unmix", "sky", "r_star", "dc_offset") if word not in listed] == []
    columns = [pds3.column(f"C{at}", "MSB_INTEGER", at, 1) for at in (1, 2, 3, 4)]
    table = pds3.table(tmp_path, 1, 4, bytes(4), *columns)
    assert run("label", table, "--get", "TABLE.COLUMN[3].NAME", "--format", "pds3") == "C3\n"
    run("label", table, "--format", "pds4", status=1)


def test_export_takes_an_object_a_frame_a_level_and_a_window(samples, tmp_path, run):
    out = tmp_path / "a.npy"
    run("export", samples["video"], out, "--frame", 2, "--level", 1, "--window", "10,20,30,40")
    assert_holds(out, open_product(samples["video"]).objects["IMAGE"].read((10, 20, 30, 40), 1, 2))
    run("export", samples["map"], out, "--step", "i_over_f", "--level", 2, "--window", "100,200,30,40")
    assert_holds(out, calibrate(open_product(samples["map"]), ["i_over_f"]).image.read((100, 200, 30, 40), 2))
    run("export", samples["raster"], tmp_path / "a.txt", "--object", "HISTORY")
    history = open_product(samples["raster"]).objects["HISTORY"].text
    assert history.split()[:20] == (tmp_path / "a.txt").read_text("utf-8").split()[:20]


def test_a_recipe_runs_before_the_steps(samples, tmp_path, run):
    Recipe.of(["decompand", "demosaic"]).save(tmp_path / "recipe.json")
    flags = ["--step", "color:gains=1.2,1,1.26,gamma=2.2", "--recipe", tmp_path / "recipe.json"]
    run("export", samples["frame"], tmp_path / "a.npy", *flags)
    steps = ["decompand", "demosaic", ("color", {"gains": [1.2, 1, 1.26], "gamma": 2.2})]
    assert_holds(tmp_path / "a.npy", calibrate(open_product(samples["frame"]), steps).data)


def test_export_and_batch_measure_regions(tmp_path, regions, run):
    (tmp_path / "in").mkdir()
    label = pds3.image(tmp_path / "in", pds3.ramp())
    run("export", label, tmp_path / "r.csv", "--regions", regions)
    assert column(rows_of(tmp_path / "r.csv"), "Mean") == [11 * 60 + 11, 21 * 60 + 31]
    flags = ["--regions", regions, "--table", "profiles"]
    run("export", label, tmp_path / "p.csv", *flags)
    assert column(rows_of(tmp_path / "p.csv"), "Value") == pds3.ramp()[0, 9, 9:14].tolist()
    run("batch", label.parent, tmp_path / "out", "--format", "csv", "--jobs", 1, *flags)
    assert rows_of(tmp_path / "out" / "product.csv") == rows_of(tmp_path / "p.csv")


def test_batch_mirrors_folders_goes_past_bad_files_and_skips_finished_outputs(tmp_path, run):
    folder, out = tmp_path / "in", tmp_path / "out"
    (folder / "sol").mkdir(parents=True)
    pds3.image(folder / "sol", pds3.ramp(), "good", SCALING_FACTOR=2)
    pds3.image(folder, pds3.ramp(), "bad").with_suffix(".dat").unlink()
    command = ["batch", folder, out, "--format", "npy", "--step", "scale", "--level", 1, "--jobs", 1]
    assert "bad" in run(*command, "--index", "--html", status=1)
    written = out / "sol" / "good.npy"
    assert_holds(written, 2 * pds3.ramp()[:, ::2, ::2])
    assert len(rows_of(out / "index.csv")) == 2
    assert "good" in (out / "index.html").read_text("utf-8")
    first = written.stat()
    run(*command, status=1)
    assert written.stat().st_ino == first.st_ino
    run(*command, "--force", status=1)
    assert written.stat().st_ino != first.st_ino


def test_mosaic(navcams, tmp_path, run):
    out = tmp_path / "a.npy"
    run("mosaic", *navcams, out, "--degrees-per-pixel", 1)
    assert_holds(out, mosaic(navcams, degrees_per_pixel=1).objects["IMAGE"].physical())
    flags = ["--degrees-per-pixel", 1, "--ground", 0.1, "--origin", "0.4,0,-1.5", "--no-refine"]
    panorama = mosaic(navcams, degrees_per_pixel=1, ground=0.1, origin=(0.4, 0, -1.5), refine=False)
    for view in ("cylindrical", "polar", "overhead"):
        run("mosaic", *navcams, out, *flags, "--view", view)
        assert_holds(out, calibrate(panorama, [("project", {"view": view})]).data)
        assert json.loads((tmp_path / "a.npy.json").read_text("utf-8"))["view"]["projection"] == view
    run("mosaic", *navcams, tmp_path / "seams.csv", "--object", "SEAMS")
    assert len(rows_of(tmp_path / "seams.csv")) == len(mosaic(navcams).objects["SEAMS"]["Points"])


def test_mosaic_takes_a_recipe_for_its_frames(samples, tmp_path, run):
    recipe = Recipe.of(["decompand", ("dark", {"method": "manual", "level": 40}), "demosaic"])
    recipe.save(tmp_path / "recipe.json")
    flags = ["--no-refine", "--degrees-per-pixel", 0.2, "--frame-recipe", tmp_path / "recipe.json"]
    run("mosaic", samples["frame"], tmp_path / "a.npy", *flags)
    panorama = mosaic([samples["frame"]], refine=False, degrees_per_pixel=0.2, recipe=recipe)
    assert_holds(tmp_path / "a.npy", panorama.objects["IMAGE"].physical())


def test_stereo(eyes, tmp_path, run):
    objects = stereo(*eyes).objects
    run("stereo", *eyes, tmp_path / "a.npy")
    assert_holds(tmp_path / "a.npy", objects["XYZ"].physical())
    run("stereo", *eyes, tmp_path / "a.npy", "--object", "RANGE", "--window", "400,250,4,5")
    assert_holds(tmp_path / "a.npy", objects["RANGE"].physical((400, 250, 4, 5)))
    run("stereo", *eyes, tmp_path / "a.png")
    red, green, blue = np.moveaxis(np.array(Image.open(tmp_path / "a.png").convert("RGB")), 2, 0)
    assert (green == blue).all() and (red != green).any()


def test_stack(pancams, tmp_path, regions, run):
    out = tmp_path / "a.npy"
    for flags, align in (([], True), (["--no-align"], False)):
        run("stack", *pancams[:4], out, *flags)
        assert_holds(out, stack_filters(pancams[:4], align=align).objects["CUBE"].physical())
    run("stack", pancams[0], out, "--step", f"reflectance:regions={regions},reflectances=R1:0.2")
    np.testing.assert_allclose(np.load(out)[:, 9:14, 9:14].mean(axis=(1, 2)), [0.2] * 8, rtol=1e-4)


def test_apxs(samples, tmp_path, run):
    (folder := tmp_path / "in").mkdir()
    for ending in (".LBL", ".DAT"):
        shutil.copy(samples["apxs"].with_suffix(ending), folder)
    expected = fit_apxs([samples["apxs"]]).objects["FITS"]["Fe"].tolist()
    for given in (samples["apxs"], folder):
        run("apxs", given, tmp_path / "fits.csv")
        assert column(rows_of(tmp_path / "fits.csv"), "Fe") == pytest.approx(expected)


def test_samples_are_of_every_family_and_say_that_they_are_synthetic(tmp_path, run):
    paths = run("samples", tmp_path).splitlines()
    titles = [record["title"] for record in json.loads(run("info", *paths, "--json"))]
    assert all("synthetic" in title.lower() for title in titles)
    for family in ("Mastcam", "Mini-TES", "APXS", "HiRISE", "Navcam"):
        assert family in " ".join(titles)


@pytest.mark.parametrize("command", ["mosaic", "stereo", "stack", "apxs", "download", "batch", "label"])
def test_a_mistake_in_the_command_exits_with_2(command):
    with pytest.raises(SystemExit, match="2"):
        main([command])


@pytest.mark.parametrize(("flags", "size"), [([], (1366, 820)), (["--size", "1200x700"], (1200, 700))])
def test_the_size_of_a_screenshot(samples, tmp_path, flags, size):
    out = tmp_path / "a.png"
    command = [
        sys.executable,
        "-m",
        "mertools_gui.gui.launch",
        samples["navcam"],
        "--screenshot",
        out,
        *flags,
    ]
    done = subprocess.run(command, capture_output=True, text=True, timeout=120)
    assert done.returncode == 0, done.stderr
    assert Image.open(out).size == size
