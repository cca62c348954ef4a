"""Names, disks and consoles as Windows and macOS have them. What a system lacks is skipped there."""

import errno
import json
import os
import shutil
import sqlite3
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, nullcontext
from pathlib import Path, PureWindowsPath
from types import SimpleNamespace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from mertools_gui import ProductError, open_product
from mertools_gui.base.errors import describe_os_error
from mertools_gui.base.files import output
from mertools_gui.base.files.identity import lies_within
from mertools_gui.base.files.output import write_atomically
from mertools_gui.base.files.wildcards import expand_wildcards
from mertools_gui.catalog import workers
from mertools_gui.catalog.downloading import windows_name
from mertools_gui.catalog.scan import FolderScan
from mertools_gui.catalog.workspace import TabState, Workspace
from mertools_gui.cli.main import main
from mertools_gui.instruments.apxs.fitting.lines import read_only_uri
from tests.support import pds3

IS_WINDOWS = sys.platform == "win32"
only_on_windows = pytest.mark.skipif(not IS_WINDOWS, reason="only Windows has this")


def spelt(folder, way):
    """A new folder, by one of the ways in which a path can be written."""
    if way in ("extended", "UNC", "forward slashes") and not IS_WINDOWS:
        pytest.skip("only Windows has such paths")
    if way == "UNC":
        folder = Path(f"\\\\localhost\\{folder.drive[0]}$", *folder.parts[1:])
        if not os.path.isdir(folder):  # noqa: PTH112 (Path's raises where the share is refused)
            pytest.skip("this computer does not share its drives")
    if way == "extended" or (way == "long" and IS_WINDOWS):
        folder = Path(f"\\\\?\\{folder}")
    names = {"long": ["a folder with a long name " + "x" * 70] * 3, "non-ASCII": ["Zoë 火星 [1] #2 100%"]}
    folder = folder.joinpath(*names.get(way, ["plain"]))
    folder.mkdir(parents=True)
    return folder.as_posix() if way == "forward slashes" else str(folder)


@pytest.mark.parametrize("way", ["plain", "non-ASCII", "long", "extended", "UNC", "forward slashes"])
def test_the_whole_round_works_by_any_kind_of_path(tmp_path, samples, way, monkeypatch, capsys):
    folder = spelt(tmp_path, way)
    for name in ("XDG_CONFIG_HOME", "XDG_CACHE_HOME"):
        monkeypatch.setenv(name, os.path.join(folder, "user"))  # noqa: PTH118
    (data := Path(folder, "in")).mkdir()
    label = pds3.image(data, pds3.ramp())
    for path in (
        *open_product(samples["map"]).files,
        samples["pancam"],
        *samples["pancam"].parent.glob("*L7X*"),
    ):
        shutil.copy(path, data)
    assert main(["info", "--json", str(data / "*.lbl"), str(data / "*.LBL")]) == 0
    assert not any(record.get("error") for record in json.loads(capsys.readouterr().out))
    assert all(Path(entry.path).is_file() and not entry.problem for entry in FolderScan(data))
    assert main(["batch", str(data), f"{folder}{os.sep}out", "--format", "npy", "--jobs", "1", "--html"]) == 0
    np.testing.assert_array_equal(np.load(Path(folder, "out", "product.npy")), pds3.ramp())
    assert main(["export", str(data / samples["map"].name), f"{folder}{os.sep}map.tif"]) == 0
    assert main(["stack", str(data / samples["pancam"].name), f"{folder}{os.sep}stack.bsq"]) == 0
    workspace = Workspace((TabState((label,)), TabState((samples["map"],))))
    workspace.save(Path(folder, "a.mertools"))
    loaded = Workspace.load(Path(folder, "a.mertools"))
    assert [tab.files for tab in loaded.tabs] == [(label,), (samples["map"],)]


@pytest.mark.parametrize("way", ["plain", "non-ASCII", "extended", "UNC"])
def test_the_x_ray_database_opens_wherever_it_is_installed(tmp_path, way):
    path = Path(spelt(tmp_path, way), "lines.sqlite")
    with closing(sqlite3.connect(tmp_path / "made.sqlite")) as database:
        database.execute("CREATE TABLE lines AS SELECT 7")
    shutil.copy(tmp_path / "made.sqlite", path)
    with closing(sqlite3.connect(read_only_uri(path), uri=True)) as database:
        assert database.execute("SELECT * FROM lines").fetchall() == [(7,)]


def test_a_shares_server_is_not_taken_for_a_uris_host():
    assert read_only_uri(PureWindowsPath(r"\\server\a b\x.db")).startswith("file:////server/a%20b/x.db?")


def test_wildcards_are_expanded_as_a_shell_would(tmp_path):
    for name in ("b.img", "A.img", "a[1].img", "c.lbl", ".hidden.img"):
        (tmp_path / name).touch()

    def names(*patterns):
        return [Path(path).name for path in expand_wildcards(str(tmp_path / each) for each in patterns)]

    assert names("*.img", "c.lbl") == ["A.img", "a[1].img", "b.img", "c.lbl"]
    assert names("?.img") == ["A.img", "b.img"]
    assert names("a[1].*") == ["a[1].img"]
    assert names("*.qub") == ["*.qub"]
    assert expand_wildcards(["http://127.0.0.1/a.img?v=*"]) == ["http://127.0.0.1/a.img?v=*"]


def test_a_command_for_one_product_takes_a_pattern_with_one_match(tmp_path, capsys):
    for name in ("first", "second"):
        label = pds3.image(tmp_path, pds3.ramp(), name)
    assert main(["label", str(tmp_path / f"f*{label.suffix}"), "--get", "IMAGE.LINES"]) == 0
    assert main(["label", str(tmp_path / f"*{label.suffix}")]) == 1
    assert "matches 2 files" in capsys.readouterr().err
    assert main(["info", str(tmp_path / "*.qub")]) == 1
    assert "*.qub" in capsys.readouterr().err


def test_a_batch_asks_for_no_more_processes_than_the_system_allows(tmp_path, monkeypatch):
    asked = []

    def pool(count, *_):
        asked.append(count)
        return ThreadPoolExecutor(2)

    monkeypatch.setattr(workers, "ProcessPoolExecutor", pool)
    (tmp_path / "in").mkdir()
    for number in range(64):
        pds3.image(tmp_path / "in", pds3.ramp(1, 2, 2), f"p{number}")
    assert (
        main(["batch", str(tmp_path / "in"), str(tmp_path / "out"), "--format", "npy", "--jobs", "99"]) == 0
    )
    assert asked == [61 if IS_WINDOWS else 64]


@pytest.fixture
def caseless(tmp_path):
    (tmp_path / "probe").touch()
    if not (tmp_path / "PROBE").exists():
        pytest.skip("this disk tells upper case from lower")
    (tmp_path / "probe").unlink()
    return tmp_path


def test_a_product_has_the_same_files_however_they_are_spelt(caseless):
    label = pds3.image(caseless, pds3.ramp(), "Mixed")
    on_disk = sorted(path.name for path in caseless.iterdir())
    for name in on_disk:
        for spelling in (name, name.upper(), name.lower()):
            product = open_product(caseless / spelling)
            assert (product.path.name, sorted(file.name for file in product.files)) == (label.name, on_disk)


def test_a_batch_knows_its_input_folder_in_another_case(caseless, capsys):
    (caseless / "in" / "out").mkdir(parents=True)
    pds3.image(caseless / "in", pds3.ramp())
    assert main(["batch", str(caseless / "in"), str(caseless / "IN"), "--format", "img"]) == 1
    assert "holds the input folder" in capsys.readouterr().err
    for _ in range(2):
        assert main(["batch", str(caseless / "in"), str(caseless / "IN" / "OUT"), "--format", "img"]) == 0
        assert "1 product:" in capsys.readouterr().out


def test_our_own_export_is_known_in_another_case_and_loses_its_old_label(caseless):
    (out := caseless / "out").mkdir()
    source = str(pds3.image(caseless, pds3.ramp()))
    for name in ("k.lbl", "K.LBL", "k.lbl", "K.IMG"):
        assert main(["export", source, str(out / name)]) == 0
    assert [path.name.lower() for path in out.iterdir()] == ["k.img"]


@pytest.mark.parametrize(
    ("name", "is_forbidden"),
    [("10:15.tif", True), ("CON.csv", True), ("aux", True), ("control.csv", False), ("火 1.tif", False)],
)
def test_a_name_that_windows_would_misread_is_refused_there(tmp_path, monkeypatch, name, is_forbidden):
    monkeypatch.setattr(output, "sys", SimpleNamespace(platform="win32"))
    with pytest.raises(ProductError, match="Windows allows") if is_forbidden else nullcontext():
        write_atomically(tmp_path / name, "new")
    assert len(list(tmp_path.iterdir())) == (not is_forbidden)


def test_the_frozen_command_prints_in_the_encoding_that_is_asked_for(tmp_path):
    label = pds3.image(tmp_path, pds3.ramp(), "火")
    entry = Path(__file__).parents[1] / "packaging" / "entry.py"
    start = f"import runpy, sys; sys.executable = 'mertools'; runpy.run_path({str(entry)!r})"
    environment = os.environ | {"PYTHONIOENCODING": "utf-16"}
    # Python ignores the variable with -E, as a frozen one does.
    done = subprocess.run(
        [sys.executable, "-E", "-c", start, "info", label], env=environment, capture_output=True
    )
    assert "火" in done.stdout.decode("utf-16")


def test_a_folder_is_known_by_what_it_is_and_not_by_its_name(tmp_path):
    for name in ("in/deep", "inner"):
        (tmp_path / name).mkdir(parents=True)
    assert lies_within(tmp_path / "in" / "deep" / "new.img", tmp_path / "inner" / ".." / "in")
    assert not lies_within(tmp_path / "inner", tmp_path / "in")
    assert not lies_within(tmp_path / "absent" / "a", tmp_path / "absent")


def test_an_open_product_can_be_moved_and_removed(tmp_path, samples):
    (folder := tmp_path / "in").mkdir()
    for name in ("map", "frame", "rdr"):
        files = [shutil.copy(path, folder) for path in open_product(samples[name]).files]
        product = open_product(files[0])
        assert product.objects[product.primary].read(level=1).size
        for file in files:
            Path(file).rename(f"{file}.moved").unlink()


@only_on_windows
def test_an_output_that_is_open_elsewhere_is_kept_and_the_cause_is_named(tmp_path):
    write_atomically(path := tmp_path / "table.csv", "old")
    with path.open(), pytest.raises(ProductError, match="another program has the file open"):
        write_atomically(path, "new")
    assert [each.read_text() for each in tmp_path.iterdir()] == ["old"]


def test_a_file_that_a_scanner_holds_for_a_moment_is_waited_for(tmp_path, monkeypatch):
    replace = Path.replace
    refusals = [PermissionError(errno.EACCES, "Access is denied") for _ in range(2)]

    def scanned(source, target):
        if refusals:
            refusals[-1].winerror = 32
            raise refusals.pop()
        return replace(source, target)

    monkeypatch.setattr(Path, "replace", scanned)
    write_atomically(tmp_path / "a", "new")
    assert (tmp_path / "a").read_text() == "new" and not refusals


def test_windows_limit_on_a_paths_length_is_named(monkeypatch):
    monkeypatch.setattr(sys, "platform", "win32")
    causes = [
        describe_os_error(FileNotFoundError(errno.ENOENT, "Not found", "x" * size)) for size in (259, 260)
    ]
    assert ["long paths" in cause for cause in causes] == [False, True]


@given(
    st.text('aNUL.con1 ?*<"', min_size=1, max_size=8) | st.sampled_from(["NUL.IMG", "com1", "aux .x", "a."])
)
def test_a_downloads_name_is_one_that_windows_allows(name):
    safe = windows_name(name)
    stem = PureWindowsPath(safe).name.partition(".")[0].rstrip().upper()
    assert stem not in ("CON", "NUL", "AUX", "COM1") and not set(safe) & set('?*<"') and safe[-1] not in ". "
    assert windows_name("0926ML_XXXX.DAT") == "0926ML_XXXX.DAT"


@pytest.mark.parametrize("code_page", ["cp437", "cp932"])
def test_every_text_is_printed_in_any_code_page(tmp_path, samples, code_page):
    path = shutil.copy(samples["rdr"], tmp_path / "Zoë 火星.QUB")
    script = (
        "import contextlib, sys\nfrom mertools_gui.cli.main import main\n"
        "for command in 'info label export batch mosaic stereo stack apxs samples'.split():\n"
        "    with contextlib.suppress(SystemExit): main([command, '--help'])\n"
        "sys.exit(main(['info', '--steps', sys.argv[1]]) or main(['label', sys.argv[1]]))"
    )
    environment = os.environ | {"PYTHONIOENCODING": code_page}
    done = subprocess.run([sys.executable, "-c", script, path], env=environment, capture_output=True)
    assert done.returncode == 0, done.stderr
    assert ("Zoë" if code_page == "cp437" else "火星") in done.stdout.decode(code_page)
    assert b"\r\r" not in done.stdout
