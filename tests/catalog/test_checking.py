import csv
import hashlib
import json
from concurrent.futures import ThreadPoolExecutor

import pytest

from mertools_gui.catalog import workers
from mertools_gui.catalog.checking import folder as checking
from mertools_gui.cli.main import main
from tests.support import pds3
from tests.support.checked import navcam, overwrite, pixels, with_md5


@pytest.fixture
def volume(tmp_path):
    """Four frames in two folders, and a document."""
    root = tmp_path / "MER2_0001"
    for number in range(4):
        (folder := root / "DATA" / f"SOL{number // 2}").mkdir(parents=True, exist_ok=True)
        navcam(
            folder,
            pixels(number),
            f"2N10000000{number}EFF0000P0001L0M1",
            "START_TIME = 2004-02-09T23:38:40\n",
        )
    (root / "VOLDESC.CAT").write_text("PDS_VERSION_ID = PDS3\nEND\n")
    (root / "INDEX").mkdir()
    return root


def labels(volume):
    return sorted(volume.rglob("2N*.lbl"))


def check(capsys, *arguments):
    status = main(["check", "--json", *map(str, arguments)])
    records = json.loads(capsys.readouterr().out)
    found = {
        (record["path"].replace("\\", "/").rpartition("/")[2], each["level"], each["subject"])
        for record in records
        for each in record["findings"]
        if each["level"] != "passed"
    }
    assert status == any(level == "error" for _, level, _ in found)
    return found


@pytest.mark.parametrize(
    ("place", "line"),
    [
        ("MER2_0001.md5", "{digest}  {route}"),
        ("MD5SUMS", "{digest} *./{route}"),
        ("INDEX/CHECKSUM.TAB", "{digest} {route:<70}\r"),
        ("mer2_0001_md5.txt", "{upper}  mer2_0001\\{backslashed}"),
        ("md5.txt", "MD5 ({route}) = {digest}"),
    ],
)
def test_an_md5_list_names_what_is_missing_and_what_differs(volume, capsys, place, line):
    lines = ["0" * 32 + "  ../../outside"]
    for path in (path for path in volume.rglob("*") if path.is_file()):
        digest, route = hashlib.md5(path.read_bytes()).hexdigest(), path.relative_to(volume).as_posix()
        lines.append(
            line.format(
                digest=digest, upper=digest.upper(), route=route, backslashed=route.lower().replace("/", "\\")
            )
        )
    (volume / place).write_bytes("\n".join(lines).encode())
    assert check(capsys, volume) == set()
    first, *_, last = labels(volume)
    # Two swapped values leave the sum and the statistics as they were.
    data = first.with_suffix(".dat").read_bytes()
    overwrite(first.with_suffix(".dat"), 0, data[2:4] + data[:2])
    last.unlink()
    last.with_suffix(".dat").unlink()
    (volume / "VOLDESC.CAT").write_text("changed")
    names = first.name, last.name, last.with_suffix(".dat").name, "VOLDESC.CAT"
    assert {(name.lower(), *rest) for name, *rest in check(capsys, volume)} == {
        (name.lower(), "error", "MD5 list") for name in names
    }
    assert check(capsys, first.parent) == {(first.name, "error", "MD5 list")}


def test_an_index_names_what_is_missing_and_what_differs(volume, capsys):
    routes = [path.relative_to(volume).as_posix().upper() for path in labels(volume)] + ["DATA/SOL9/LOST.LBL"]
    times = ["2004-040T23:38:40.000"] * 5
    times[1] = "2004-041T23:38:40.000"
    rows = "".join(f'"{route:<50}",{time}\r\n' for route, time in zip(routes, times, strict=True))
    (volume / "INDEX" / "INDEX.TAB").write_bytes(rows.encode())
    columns = "".join(
        pds3.block("COLUMN", NAME=name, DATA_TYPE="CHARACTER", START_BYTE=start, BYTES=size)
        for name, start, size in (("FILE_SPECIFICATION_NAME", 2, 50), ("START_TIME", 54, 21))
    )
    table = pds3.block("INDEX_TABLE", columns, ROWS=5, ROW_BYTES=76, INTERCHANGE_FORMAT="ASCII")
    (volume / "INDEX" / "INDEX.LBL").write_text(
        f'PDS_VERSION_ID = PDS3\n^INDEX_TABLE = "INDEX.TAB"\n{table}END\n'
    )
    assert check(capsys, volume) == {
        ("LOST.LBL", "error", "Index"),
        (labels(volume)[1].name, "warning", "Index"),
    }


def test_a_folder_gives_the_findings_of_its_files_however_the_work_is_shared(volume, capsys, monkeypatch):
    overwrite(labels(volume)[2].with_suffix(".dat"), 64, bytes(64))
    (volume / "DATA" / "junk.img").write_bytes(b"\1\2\3")
    one_by_one = check(capsys, *labels(volume), volume / "DATA" / "junk.img")
    assert {name for name, _, _ in one_by_one} == {labels(volume)[2].name, "junk.img"}
    assert check(capsys, volume) == one_by_one
    monkeypatch.setattr(checking, "_PRODUCTS_PER_WORKER", 1)
    monkeypatch.setattr(checking, "_TASKS_AT_ONCE", 1)
    assert check(capsys, volume, "--jobs", 2) == one_by_one
    monkeypatch.setattr(workers, "ProcessPoolExecutor", lambda *_: ThreadPoolExecutor(2))
    assert check(capsys, volume, "--jobs", 5) == one_by_one


def test_the_report_is_csv_or_json_and_replaces_no_input(volume, tmp_path, capsys):
    label = labels(volume)[0]
    overwrite(label.with_suffix(".dat"), 64, bytes(64))
    for _ in range(2):
        for name in ("a.csv", "a.json"):
            assert main(["check", str(volume), "--report", str(tmp_path / name)]) == 1
    assert "4 files: 1 wrong, 0 doubtful, 3 passed" in capsys.readouterr().out
    with (tmp_path / "a.csv").open(encoding="utf-8") as stream:
        rows = [row for row in csv.DictReader(stream) if row["level"] != "untested"]
    records = json.loads((tmp_path / "a.json").read_bytes())
    assert [(row["file"], row["message"]) for row in rows] == [
        (record["path"], each["message"]) for record in records for each in record["findings"]
    ]
    assert (rows[0]["keyword"], rows[0]["offset"]) == ("CHECKSUM", "64")
    assert main(["check", str(label), "--report", str(tmp_path / "a.txt")]) == 1
    assert "end its name with .csv or .json" in capsys.readouterr().err


def test_nothing_to_check_is_an_error(tmp_path, capsys):
    assert {level for _, level, _ in check(capsys, tmp_path, tmp_path / "absent.img")} == {"error"}


def test_a_finished_download_is_checked(server, served, tmp_path, capsys):
    label = with_md5(served, bytes(range(8)))
    (data,) = (path for path in served.iterdir() if path != label)
    overwrite(data, 3, b"x")
    main(["download", f"{server.url}/{label.name}", str(tmp_path / "out")])
    assert "does not have the MD5" in capsys.readouterr().err
