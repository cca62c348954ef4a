import csv
import json
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

from mertools_gui import Recipe, calibrate, open_product
from mertools_gui.cli.main import main
from tests.support import pds3
from tests.support.disk import symlink
from tests.support.mmm import texture, write_dat


def run(*arguments):
    return main([str(each) for each in arguments])


def test_info_in_words_and_as_json(samples, capsys):
    assert run("info", samples["frame"]) == 0
    assert "Mastcam" in capsys.readouterr().out
    assert run("info", samples["frame"], "--json") == 0
    assert "IMAGE" in str(json.loads(capsys.readouterr().out))


def test_label_gets_one_value(samples, capsys):
    assert run("label", samples["frame"], "--get", "IMAGE.LINES") == 0
    assert capsys.readouterr().out == "1200\n"


def test_a_bad_file_gives_its_name_and_an_exit_code(tmp_path, capsys):
    assert run("info", tmp_path / "absent.lbl") == 1
    assert "absent.lbl" in capsys.readouterr().err


def test_steps_and_recipes_give_what_python_gives(tmp_path):
    source, steps = (
        write_dat(tmp_path, texture(16, 32)),
        ["decompand", ("dark", {"method": "manual", "level": 5})],
    )
    Recipe.of(steps).save(tmp_path / "recipe.json")
    for how in (
        ["--step", "decompand", "--step", "dark:method=manual,level=5"],
        ["--recipe", tmp_path / "recipe.json"],
    ):
        assert run("export", source, tmp_path / "a.npy", "--window", "2,4,6,8", *how) == 0
        assert (
            np.load(tmp_path / "a.npy") == calibrate(open_product(source), steps).data[:, 2:8, 4:12]
        ).all()


@pytest.mark.parametrize("jobs", [1, 2])
def test_batch_goes_on_past_bad_files_and_skips_what_is_done(tmp_path, capsys, jobs):
    (data := tmp_path / "data").mkdir()
    for name in ("a", "b&c"):
        pds3.image(data, pds3.ramp(), name, 'TARGET_NAME = "<script>"\n')
    (data / "bad.img").write_bytes(b"no product")
    out = tmp_path / "out"
    command = "batch", data, out, "--format", "tif", "--jobs", jobs, "--index", "--html"
    assert run(*command) == 1
    assert "bad.img" in capsys.readouterr().err
    written = {path: path.stat().st_mtime_ns for path in out.glob("*.tif")}
    run(*command)
    assert len(written) == 2
    assert written == {path: path.stat().st_mtime_ns for path in out.glob("*.tif")}
    assert len(list(csv.reader((out / "index.csv").read_text().splitlines()))) == 4
    page = (out / "index.html").read_text()
    assert "b&amp;c" in page and "<script>" not in page


@pytest.mark.parametrize("flag", ["--version", "--help"])
def test_help_and_version_load_no_arrays_or_instruments(flag):
    command = [sys.executable, "-X", "importtime", "-m", "mertools_gui.cli.main", flag]
    done = subprocess.run(command, capture_output=True, text=True, check=True)
    assert "mertools_gui.cli.arguments" in done.stderr
    assert "numpy" not in done.stderr and "instruments" not in done.stderr


@pytest.mark.skipif(sys.platform != "linux", reason="needs /dev/full")
def test_a_full_standard_output_is_one_line(samples):
    with Path("/dev/full").open("w") as full:
        command = [sys.executable, "-m", "mertools_gui.cli.main", "info", samples["frame"]]
        done = subprocess.run(command, stdout=full, stderr=subprocess.PIPE, text=True)
    assert (done.returncode, done.stderr) == (
        1,
        "mertools: standard output cannot be written: no space left on device\n",
    )


def test_a_linked_data_file_is_called_a_link_and_can_be_allowed(tmp_path, capsys):
    (folder := tmp_path / "data").mkdir()
    label = pds3.image(folder, pds3.ramp())
    label.with_suffix(".dat").rename(tmp_path / "far.dat")
    symlink(label.with_suffix(".dat"), tmp_path / "far.dat")
    assert run("export", label, tmp_path / "a.npy") == 1
    assert "is a link" in (said := capsys.readouterr().err) and "missing" not in said
    assert run("export", label, tmp_path / "a.npy", "--follow-links") == 0
    assert run("batch", folder, tmp_path / "out", "--format", "npy", "--follow-links") == 0
    assert not open_product(label).objects and open_product(label, follow_links=True).objects
