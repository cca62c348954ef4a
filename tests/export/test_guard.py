"""No output replaces a source, and no side file replaces what is not ours."""

import shutil
import subprocess
import sys

import numpy as np
import pytest

from mertools_gui import Recipe, open_product
from mertools_gui.cli.main import main
from tests.support import pds3
from tests.support.apxs import simulate
from tests.support.mmm import bayer, write_dat


def run(*words):
    return main(list(map(str, words)))


def contents(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


@pytest.fixture
def refused(tmp_path, capsys):
    def check(*words, saying):
        before = contents(tmp_path)
        assert run("export", *words) == 1
        assert saying in capsys.readouterr().err and contents(tmp_path) == before

    return check


@pytest.mark.parametrize(
    ("out", "side"),
    [
        ("a.lbl", "a.img"),
        ("a.hdr", "a.bsq"),
        ("a.bsq", "a.hdr"),
        ("a.csv", "a.csv.json"),
        ("a.npy", "a.npy.json"),
    ],
)
def test_a_side_file_replaces_only_our_own(tmp_path, refused, out, side):
    source = pds3.image(tmp_path, pds3.ramp())
    (tmp_path / side).write_text("an original")
    refused(source, tmp_path / out, saying=side)
    (tmp_path / side).unlink()
    assert run("export", source, tmp_path / out) == run("export", source, tmp_path / out, "--level", 1) == 0
    (tmp_path / side).write_text("an original that came later")
    refused(source, tmp_path / out, saying="did not write it")


def test_the_recipe_is_no_side_file_and_no_output(tmp_path, refused):
    source = pds3.image(tmp_path, pds3.ramp())
    Recipe().save(tmp_path / "a.csv.json")
    refused(source, tmp_path / "a.csv", saying="a.csv.json")
    Recipe().save(tmp_path / "r.csv")
    refused(source, tmp_path / "r.csv", "--recipe", tmp_path / "r.csv", saying="inputs")


@pytest.mark.parametrize("given", ["file={}/FLAT_ML_0.lbl", "folder={}"])
def test_the_flats_data_file_is_a_source(tmp_path, refused, given):
    source = write_dat(tmp_path, bayer(100, 100, 100))
    label = pds3.image(tmp_path, np.ones((1, 16, 32), ">f4"), "FLAT_ML_0")
    np.ones((1200, 1648), ">f4").tofile(tmp_path / "FLAT_ML_0.img")
    label.with_suffix(".dat").unlink()
    text = label.read_text().replace(".dat", ".img")
    label.write_text(text.replace("LINES = 16", "LINES = 1200").replace("SAMPLES = 32", "SAMPLES = 1648"))
    refused(source, tmp_path / "FLAT_ML_0.img", "--step", "flat:" + given.format(tmp_path), saying="inputs")


def test_the_label_of_an_added_edr_is_a_source(tmp_path, samples, refused):
    own = simulate(tmp_path, np.random.default_rng(0), "basalt")
    (folder := tmp_path / "other").mkdir()
    label, data = (shutil.copy(samples["apxs"].with_suffix(end), folder) for end in (".LBL", ".DAT"))
    own = own.rename(own.with_name("1" + own.name[1:]))
    refused(own, label, "--step", f"sum:also={data}", saying="inputs")


def test_an_accented_name_with_spaces_is_written_and_read_back(tmp_path, capsys):
    name = "é " + "long name " * 9 + "x.lbl"
    assert run("export", pds3.image(tmp_path, pds3.ramp()), tmp_path / name) == 0
    assert "UTF-8" in capsys.readouterr().err
    assert (open_product(tmp_path / name).objects["IMAGE"].read() == pds3.ramp()).all()


@pytest.mark.parametrize("name", ["a.tif", "a.npy", "a.lbl", "a.png"])
def test_a_write_that_runs_out_of_room_names_the_file_and_the_cause(tmp_path, name):
    resource = pytest.importorskip("resource", reason="this system cannot limit a file's size")
    source = pds3.image(tmp_path, np.random.default_rng(0).integers(0, 9999, (1, 600, 600)).astype(">u2"))
    before = contents(tmp_path)
    done = subprocess.run(
        [sys.executable, "-B", "-m", "mertools_gui.cli.main", "export", source, tmp_path / name],
        capture_output=True,
        text=True,
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (100_000, 100_000)),
    )
    assert (done.returncode, done.stderr) == (1, f"mertools: {name}: cannot be written: file too large\n")
    assert contents(tmp_path) == before
