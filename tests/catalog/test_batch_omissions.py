"""A batch says what it leaves out, can write every frame, and replaces none of its inputs."""

import csv
import shutil

import numpy as np
import pytest

from mertools_gui import open_product
from mertools_gui.cli.main import main
from tests.support import pds3
from tests.support.disk import symlink


@pytest.fixture
def folder(tmp_path):
    (tmp_path / "in").mkdir()
    return tmp_path / "in"


@pytest.fixture
def out(tmp_path):
    return tmp_path / "out"


@pytest.fixture
def batch(folder, out, capsys):
    def run(ending, *more, status=0):
        assert main(["batch", str(folder), str(out), "--format", ending, "--index", *more]) == status
        with (out / "index.csv").open() as stream:
            return capsys.readouterr().err, list(csv.DictReader(stream))

    return run


@pytest.fixture
def video(samples, folder):
    for ending in (".DAT", ".LBL"):
        shutil.copy(samples["video"].with_suffix(ending), folder)
    return samples["video"]


def test_frames_that_are_left_out_are_named_on_each_run(video, out, batch):
    for status in ("written", "skipped"):
        said, (row,) = batch("npy", "--level=3", "--html")
        assert all(words in said for words in (video.name, "15 frames", "--all-frames"))
        assert (row["status"], row["left_out"]) == (status, "15 frames after the first")
        assert "15 frames" in (out / "index.html").read_text()


def test_all_frames_are_written_apart_from_other_outputs(video, folder, out, batch):
    pds3.image(folder, pds3.ramp(), f"{video.stem}_frame0003")
    batch("npy", "--jobs=1")
    said, rows = batch("npy", "--all-frames", "--jobs=2")
    assert "note" not in said and [row["left_out"] for row in rows] == ["", ""]
    assert all((out / row["output"]).exists() for row in rows)
    image = open_product(video).objects["IMAGE"]
    for frame in range(image.frames):
        assert (np.load(out / f"{video.stem}_frame{frame:04d}.npy") == image.read(frame=frame)).all()
    assert batch("npy", "--all-frames")[1][0]["status"] == "skipped"
    (out / f"{video.stem}_frame0009.npy").unlink()
    assert batch("npy", "--all-frames")[1][0]["status"] == "written"


def test_a_frame_that_cannot_be_written_fails_its_video(video, out, batch):
    out.mkdir()
    (other := out / f"{video.stem}_frame0002.png").write_text("an original")
    said, (row,) = batch("png", "--all-frames", "--force", "--level=3", status=1)
    assert "only 2 of its 16 frames" in said and row["status"] == "failed"
    assert other.read_text() == "an original"


def test_other_objects_and_back_planes_are_named(samples, folder, batch):
    shutil.copy(samples["raster"], folder)
    said, (row,) = batch("npy")
    assert row["left_out"] == "TABLE; the back-planes" and "TABLE, the back-planes" in said
    assert batch("csv")[1][0]["left_out"] == "TABLE"


def test_an_output_of_ours_that_is_another_products_input_is_kept(folder, out, batch):
    pds3.image(folder, pds3.ramp(), "a")
    batch("img")
    symlink(folder / "b.img", out / "a.img")
    before = (out / "a.img").read_bytes()
    said, _ = batch("img", "--level=1", "--jobs=1", status=1)
    assert "inputs" in said and (out / "a.img").read_bytes() == before
