"""A set of files is replaced whole or not at all, and whatever writes next sweeps up after a kill."""

import ctypes
import json
import os
import subprocess
import sys
import time
from pathlib import Path
from unittest.mock import Mock

import pytest

from mertools_gui import ProductError
from mertools_gui.base.files import scratch
from mertools_gui.base.files.output import atomic_output, atomic_outputs, write_atomically

NAMES = ("a.hdr", "a.bsq", "a.json")
# Ends the process at its nth change to the folder.
DYING = """
import os, sys
from pathlib import Path
from mertools_gui.base.files import output

folder, left, how = Path(sys.argv[1]), int(sys.argv[2]), sys.argv[3]

def fatal(function):
    def counted(*arguments, **options):
        global left
        left -= 1
        if left == -1:
            if how == "terminated":
                output.discard_unfinished()
            os._exit(9)
        return function(*arguments, **options)
    return counted

for name in ("replace", "unlink"):
    setattr(Path, name, fatal(getattr(Path, name)))
os.link = fatal(os.link)
if how == "killed with no hard links":
    def refuse(*arguments, **options):
        raise PermissionError
    os.link = refuse
with output.atomic_outputs([folder / name for name in sys.argv[5:]], [folder / sys.argv[4]]) as scratches:
    for path in scratches:
        path.write_text("new")
"""


def contents(folder):
    return {path.name: path.read_text() for path in folder.iterdir()}


def write_set(folder):
    with atomic_outputs([folder / name for name in NAMES]) as scratches:
        for path in scratches:
            path.write_text("new")


def refuse(*arguments, **options):
    raise PermissionError(13, "In use")


@pytest.fixture(scope="module")
def dead():
    process = subprocess.Popen([sys.executable, "-c", ""])
    process.wait()
    return process.pid


@pytest.mark.parametrize("has_hard_links", [True, False])
@pytest.mark.parametrize("existing", [NAMES, NAMES[:1], NAMES[1:2], ()])
@pytest.mark.parametrize("locked", NAMES)
def test_a_file_that_cannot_be_replaced_leaves_all_as_they_were(
    tmp_path, monkeypatch, locked, existing, has_hard_links
):
    for name in existing:
        (tmp_path / name).write_text("old")
    replace = Path.replace
    monkeypatch.setattr(
        Path, "replace", lambda old, new: refuse() if locked in (old.name, new.name) else replace(old, new)
    )
    if not has_hard_links:
        monkeypatch.setattr(os, "link", refuse)
    with pytest.raises(ProductError, match=f"{locked}: cannot be written: in use"):
        write_set(tmp_path)
    assert contents(tmp_path) == dict.fromkeys(existing, "old")


def test_an_interruption_takes_the_set_back(tmp_path, monkeypatch):
    (tmp_path / "a.bsq").write_text("old")
    replace = Path.replace

    def interrupted(old, new):
        if new.name == NAMES[0]:
            raise KeyboardInterrupt
        return replace(old, new)

    monkeypatch.setattr(Path, "replace", interrupted)
    with pytest.raises(KeyboardInterrupt):
        write_set(tmp_path)
    assert contents(tmp_path) == {"a.bsq": "old"}


def test_what_cannot_be_put_back_at_once_is_put_back_later(tmp_path, monkeypatch):
    (tmp_path / "a.bsq").write_text("old")
    replace = Path.replace
    with monkeypatch.context() as patch:
        patch.setattr(
            Path,
            "replace",
            lambda old, new: refuse() if new.name == "a.hdr" or old.suffix == ".old" else replace(old, new),
        )
        with pytest.raises(ProductError, match="put back"):
            write_set(tmp_path)
        write_atomically(tmp_path / "other", "")
    write_atomically(tmp_path / "other", "")
    assert contents(tmp_path) == {"a.bsq": "old", "other": ""}


@pytest.mark.parametrize("how", ["killed", "killed with no hard links", "terminated"])
def test_a_process_that_ends_at_any_moment_leaves_the_old_set_or_the_new(tmp_path, how):
    old, new = dict.fromkeys([*NAMES[:2], "obsolete"], "old"), dict.fromkeys(NAMES, "new")
    outcomes = []
    for moment in range(8):
        (folder := tmp_path / str(moment)).mkdir()
        for name in old:
            (folder / name).write_text("old")
        done = subprocess.run([sys.executable, "-c", DYING, folder, str(moment), how, "obsolete", *NAMES])
        assert done.returncode == 9
        if how != "terminated":
            write_atomically(folder / "next", "")
            (folder / "next").unlink()
        outcomes.append({name: text for name, text in contents(folder).items() if name[0] != "."})
        assert outcomes[-1] in (old, new)
        assert how == "terminated" or contents(folder) == outcomes[-1]
    assert (outcomes[0], outcomes[-1]) == (old, new)


def test_a_file_changed_after_the_kill_is_not_taken_back(tmp_path):
    for name in NAMES:
        (tmp_path / name).write_text("old")
    subprocess.run([sys.executable, "-c", DYING, tmp_path, "4", "killed", "obsolete", *NAMES])
    assert (tmp_path / "a.bsq").read_text() == "new"
    (tmp_path / "a.bsq").write_text("the user's own")
    write_atomically(tmp_path / "next", "")
    assert contents(tmp_path) == {"a.hdr": "old", "a.bsq": "the user's own", "a.json": "old", "next": ""}


def test_a_plan_that_is_damaged_or_leads_elsewhere_is_only_removed(tmp_path, dead):
    (folder := tmp_path / "folder").mkdir()
    (outside := tmp_path / "outside").write_text("kept")
    stamp = [outside.stat().st_size, outside.stat().st_mtime_ns]
    rows = [[f".mertools-{dead}-{'a' * 12}.part", name, stamp] for name in ("a", "../outside")]
    for digit, text in enumerate([json.dumps(rows), "[[", "3", "[[1, 2, 3]]"]):
        (folder / f".mertools-{dead}-{str(digit) * 12}.plan").write_text(text)
    write_atomically(folder / "next", "")
    assert contents(folder) == {"next": ""} and outside.exists()


@pytest.fixture
def living():
    """The number of another process, which runs until the test ends."""
    with subprocess.Popen([sys.executable, "-c", "input()"], stdin=subprocess.PIPE) as process:
        yield process.pid
        process.communicate(b"\n")


def test_any_write_sweeps_what_is_abandoned_and_nothing_else(tmp_path, dead, living):
    write_atomically(tmp_path / "first", "")
    token = "0123456789ab"
    kept = [
        f".mertools-{living}-{token}.part",
        f".mertools-{dead}-{token}-00000000.part",  # another computer's
        "download.IMG.part",
    ]
    stale = f".mertools-{dead}-{'f' * 12}-00000000.part"
    for name in (*kept, stale, f".mertools-{dead}-{token}.part", f".mertools-{dead}-{token}.old"):
        (tmp_path / name).write_text("")
    os.utime(tmp_path / stale, (0, time.time() - 25 * 3600))
    with atomic_output(tmp_path / "outer") as outer:
        outer.write_text("")
        write_atomically(tmp_path / "inner", "")
    assert set(contents(tmp_path)) == {*kept, "first", "outer", "inner"}


def test_many_writes_list_a_linear_number_of_names(tmp_path, monkeypatch):
    listed, listdir = [], os.listdir
    monkeypatch.setattr(os, "listdir", lambda folder: listed.append(listdir(folder)) or listed[-1])
    for number in range(2000):
        write_atomically(tmp_path / str(number), "")
    assert 2000 < sum(map(len, listed)) < 100 * 2000


@pytest.mark.parametrize(
    ("handle", "error", "wait", "expected"),
    [(0, 87, 0, False), (0, 5, 0, True), (7, 0, 0x102, True), (7, 0, 0, False)],
)
def test_windows_is_asked_about_a_process_and_sends_it_no_signal(monkeypatch, handle, error, wait, expected):
    kernel = Mock(**{"OpenProcess.return_value": handle, "WaitForSingleObject.return_value": wait})
    with monkeypatch.context() as patch:
        patch.setattr(sys, "platform", "win32")
        patch.setattr(os, "kill", refuse)
        patch.setattr(ctypes, "WinDLL", lambda *_, **__: kernel, raising=False)
        patch.setattr(ctypes, "get_last_error", lambda: error, raising=False)
        answer = scratch.is_running(1234)
    assert (answer, kernel.CloseHandle.called) == (expected, bool(handle))
