"""A download gives the whole product or says that it did not, and replaces nothing."""

import os
import threading
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

from mertools_gui import ProductError
from mertools_gui.base import limits
from mertools_gui.base.files.download import download
from mertools_gui.base.links import lookup
from mertools_gui.base.links.consent import given_by_user
from mertools_gui.cli.main import main
from tests.support import pds3

VALUES = np.random.default_rng(0).integers(0, 60000, (1, 800, 800)).astype(">u2")
DATA = VALUES.tobytes()


@pytest.fixture
def copy(served, tmp_path):
    pds3.image(served, VALUES)
    return tmp_path / "copy"


def names_in(folder):
    return sorted(path.name for path in folder.iterdir()) if folder.exists() else []


def is_for_data(asked):
    return asked[:2] == ("GET", "/product.dat")


@pytest.mark.parametrize("status", [403, 404, 500])
def test_a_data_file_that_cannot_be_had_is_a_failure(server, copy, capsys, status):
    server.fault = lambda asked: status if asked.path.lower() == "/product.dat" else None
    assert main(["download", f"{server.url}/product.lbl", str(copy)]) == 1
    complaint = capsys.readouterr().err
    assert "product.dat" in complaint and str(status) in complaint
    assert not names_in(copy)


def test_a_missing_format_file_is_named_and_the_rest_saved(server, served, tmp_path, capsys):
    pds3.table(served, 2, 1, b"\5\6", '^STRUCTURE = "ROW.FMT"\n')
    assert main(["download", f"{server.url}/product.lbl", str(tmp_path / "copy")]) == 1
    assert "ROW.FMT" in capsys.readouterr().err
    assert names_in(tmp_path / "copy") == ["product.dat", "product.lbl"]


@pytest.mark.parametrize("framing", ["close", "chunked and cut"])
@pytest.mark.parametrize("cuts", [[500_000] * 99, list(range(500_000, 500_099)), [500_000]])
def test_a_cut_response_of_no_declared_length_is_never_saved(server, copy, framing, cuts):
    def tamper(asked, reply):
        if asked.path == "/product.dat":
            reply.framing = "close" if framing == "close" else "chunked"
            if is_for_data(asked) and not asked.span and (cut := next(left, None)):
                reply.body, reply.framing = reply.body[:cut], framing

    left = iter(cuts)
    server.takes_ranges, server.tamper = False, tamper
    status = main(["download", f"{server.url}/product.lbl", str(copy)])
    if len(cuts) == 1:
        assert (status, (copy / "product.dat").read_bytes()) == (0, DATA)
    else:
        assert (status, names_in(copy)) == (1, [])


@pytest.mark.parametrize("has_links", [True, False])
def test_two_at_once_leave_one_sound_file(server, copy, monkeypatch, has_links):
    def no_links(*_):
        raise PermissionError

    if not has_links:
        monkeypatch.setattr(os, "link", no_links)
    both_asked = threading.Barrier(2)
    server.fault = lambda asked: None if not is_for_data(asked) or both_asked.wait(20) >= 0 else 500
    link = given_by_user(f"{server.url}/product.dat")
    with ThreadPoolExecutor(2) as pool:
        jobs = [pool.submit(download, link, copy / "product.dat") for _ in range(2)]
    assert [not job.exception() and job.result() for job in jobs].count(True) == 1
    assert not (has_links and any(job.exception() for job in jobs))
    assert (names_in(copy), (copy / "product.dat").read_bytes()) == (["product.dat"], DATA)


@pytest.mark.parametrize("mine", [b"mine", bytes(len(DATA))], ids=["short", "same size"])
def test_a_file_made_meanwhile_is_kept(server, copy, mine):
    target = copy / "product.dat"
    server.tamper = lambda asked, reply: is_for_data(asked) and target.write_bytes(mine)
    with pytest.raises(ProductError, match="is there already"):
        download(given_by_user(f"{server.url}/product.dat"), target)
    assert (names_in(copy), target.read_bytes()) == (["product.dat"], mine)


def test_a_finished_download_is_not_fetched_again(server, copy):
    link = given_by_user(f"{server.url}/product.dat")
    assert download(link, copy / "product.dat")
    assert not download(link, copy / "product.dat")
    assert server.bytes_sent == len(DATA)


@pytest.mark.parametrize("etag", [None, 'W/"same"'])
def test_a_part_of_one_version_is_not_finished_with_another(server, served, copy, etag):
    if etag:
        server.tamper = lambda asked, reply: reply.headers.update(ETag=etag)
    link, faults = given_by_user(f"{server.url}/product.dat"), iter(["cut"])
    server.fault = lambda asked: next(faults, 503) if is_for_data(asked) else None
    with pytest.raises(ProductError):
        download(link, copy / "product.dat")
    (served / "product.dat").write_bytes(DATA[::-1])
    server.fault = lambda asked: None
    lookup.forget_answers()
    assert download(link, copy / "product.dat")
    assert (names_in(copy), (copy / "product.dat").read_bytes()) == (["product.dat"], DATA[::-1])


def test_a_file_too_large_to_open_where_it_lies_can_be_downloaded(server, copy, monkeypatch):
    monkeypatch.setattr(limits, "LINK_CACHE_BYTES", 500_000)
    server.takes_ranges = False
    assert main(["download", f"{server.url}/product.dat", str(copy)]) == 0
    assert (copy / "product.dat").read_bytes() == DATA


def test_a_table_cut_at_the_same_place_each_time_is_not_saved(server, served, tmp_path):
    def tamper(asked, reply):
        if asked.path == "/product.dat":
            reply.body, reply.framing = reply.body[:50], "close"

    pds3.table(served, 100, 1, bytes(100), pds3.column("N", "MSB_INTEGER", 1, 1))
    server.takes_ranges, server.tamper = False, tamper
    assert main(["download", f"{server.url}/product.lbl", str(tmp_path / "copy")]) == 1
    assert not names_in(tmp_path / "copy")


def test_an_empty_file_is_refused_and_a_short_one_saved_with_a_note(server, served, copy, capsys):
    (served / "product.dat").write_bytes(b"")
    assert main(["download", f"{server.url}/product.lbl", str(copy)]) == 1
    assert not names_in(copy)
    (served / "product.dat").write_bytes(DATA[:-2])
    assert main(["download", f"{server.url}/product.lbl", str(copy)]) == 0
    assert "cut short" in capsys.readouterr().err


def test_a_link_is_no_place_to_write(server, copy, capsys):
    with pytest.raises(SystemExit):
        main(["download", f"{server.url}/product.lbl", f"{server.url}/copy"])
    assert "is a link" in capsys.readouterr().err
