import os
import subprocess
import sys
import time
from pathlib import Path

import numpy as np
import pytest

from mertools_gui.base.files import scratch
from mertools_gui.cli.main import main
from tests.support import minites, pds3
from tests.support.mmm import bayer, write_dat


@pytest.fixture
def folder(tmp_path):
    (tmp_path / "in").mkdir()
    return tmp_path / "in"


@pytest.fixture
def batch(folder, capsys):
    def run(ending, *more, out=folder.parent / "out"):
        main(["batch", str(folder), str(out), "--format", ending, "--jobs", "1", *map(str, more)])
        return (
            next(word for word in ("written", "skipped", "failed") if f" 0 {word}" not in said)
            if (said := capsys.readouterr().out)
            else "refused"
        )

    return run


def changed(path):
    os.utime(path, ns=(0, path.stat().st_mtime_ns + 10**9))


@pytest.mark.parametrize("name", ["product.img", "index.csv"])
def test_an_original_in_the_output_folder_is_never_replaced(folder, batch, name):
    pds3.image(folder, pds3.ramp())
    (raw := folder / "raw").mkdir()
    (raw / name).write_text("an original")
    assert batch("img", "--force", "--index", out=raw) in ("failed", "refused")
    assert (raw / name).read_text() == "an original"


@pytest.mark.parametrize("ending", ["png", "jpg", "tif", "npy", "csv", "img", "lbl", "hdr", "bsq"])
def test_our_own_outputs_are_known_without_the_journal(folder, batch, ending):
    pds3.image(folder, pds3.ramp())
    assert batch(ending, "--index", "--html") == "written"
    (folder.parent / "out/.mertools-batch").write_text('0123456789abcdef "product.tif"\n')
    assert [batch(ending, "--index", "--html"), batch(ending)] == ["written", "skipped"]


def test_a_rerun_sees_a_changed_response_and_a_new_rdr(tmp_path, folder, batch):
    minites.write(folder, "EDR", minites.black_body(300.0))
    steps = "--step", "scale", "--step", f"radiance:response={(response := minites.response_file(tmp_path))}"
    assert [batch("npy", *steps), batch("npy", *steps)] == ["written", "skipped"]
    changed(response)
    assert [batch("npy", *steps), batch("npy", *steps)] == ["written", "skipped"]
    output = next((tmp_path / "out").glob("*.npy"))
    before = output.stat().st_ino
    minites.write(folder, "RDR", minites.black_body(300.0))
    batch("npy", *steps)
    assert output.stat().st_ino != before


def test_a_rerun_sees_a_changed_flat_and_passes_over_a_newcomer(tmp_path, folder, batch):
    write_dat(folder, bayer(9, 9, 9))
    step = "--step", f"flat:file={pds3.image(tmp_path, np.ones((1, 16, 32), '>f4'))}"
    assert batch("tif", *step) == "written"
    (folder / "notes.txt").write_text("no product")
    assert batch("tif", *step) == "skipped"
    changed(tmp_path / "product.dat")
    assert batch("tif", *step) == "written"


def test_a_rerun_sees_a_changed_format_file(folder, batch):
    (folder / "T.FMT").write_text(pds3.column("N", "MSB_INTEGER", 1, 2))
    pds3.table(folder, 1, 2, b"\0\7", '^STRUCTURE = "T.FMT"\n')
    assert [batch("csv"), batch("csv")] == ["written", "skipped"]
    changed(folder / "T.FMT")
    assert batch("csv") == "written"


def test_a_rerun_sees_another_format_and_a_lost_side_file(tmp_path, folder, batch):
    pds3.image(folder, pds3.ramp())
    assert [batch(ending) for ending in ("lbl", "img", "lbl", "npy")] == ["written"] * 4
    (tmp_path / "out/product.npy.json").unlink()
    assert [batch("npy"), batch("npy")] == ["written", "skipped"]


def wait_for(condition):
    deadline = time.monotonic() + 180
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.02)


def is_running(pid):
    if sys.platform != "linux":
        return scratch.is_running(pid)
    try:
        return Path(f"/proc/{pid}/stat").read_text().split()[2] != "Z"
    except OSError:
        return False


@pytest.mark.parametrize(("jobs", "how"), [(2, "kill"), (1, "terminate"), (1, "kill")])
def test_a_killed_batch_leaves_no_worker_and_no_scratch_file(tmp_path, folder, batch, jobs, how):
    if how == "terminate" and sys.platform == "win32":
        pytest.skip("Windows has no signal that asks a program to end")
    for name in "ab":
        pds3.image(folder, pds3.ramp(1, 3000, 3000, ">f4"), name)
    out = tmp_path / "out"
    command = [
        sys.executable,
        "-m",
        "mertools_gui.cli.main",
        "batch",
        folder,
        out,
        "--format",
        "csv",
        "--jobs",
        str(jobs),
    ]
    parent = subprocess.Popen(command, stderr=subprocess.DEVNULL)
    wait_for(lambda: len(list(out.glob("*.part"))) == jobs)
    writers = [int(path.name.split("-")[1]) for path in out.glob("*.part")]
    getattr(parent, how)()
    parent.wait()
    wait_for(lambda: not any(map(is_running, writers)))
    if (jobs, how) == (1, "kill"):
        batch("npy", "--level", 5)
    assert not list(out.glob("*.part"))
