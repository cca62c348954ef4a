"""Whatever way an ordinary server has of answering, a link and its download give the file's own bytes."""

import gzip
import itertools
import os
import socket
import threading
import time
import zlib
from email.utils import formatdate
from urllib.parse import parse_qs, quote
from xml.sax.saxutils import escape

import numpy as np
import pytest

from mertools_gui import ProductError, open_product
from mertools_gui.base import limits
from mertools_gui.base.links import client, lookup
from mertools_gui.base.links.consent import given_by_user
from mertools_gui.base.links.error_pages import ErrorPage, refuse_error_page
from mertools_gui.base.links.remote_file import open_remote_file
from mertools_gui.base.location import Link
from mertools_gui.base.user_folders import cache_folder
from mertools_gui.catalog.server_scan import ServerScan
from mertools_gui.cli.main import main
from tests.support import pds3
from tests.support.disk import respell

VALUES = np.random.default_rng(0).integers(0, 60000, (1, 800, 800)).astype(">u2")
LONG_AGO = formatdate(10**9, usegmt=True)
SERIAL = itertools.count()


def head_answers(status):
    def tamper(asked, reply):
        if asked.method == "HEAD":
            reply.replace(b"", status)

    return tamper


def head_gives_length_0(asked, reply):
    if asked.method == "HEAD":
        reply.headers["Content-Length"] = 0


def hides_total(asked, reply):
    if "Content-Range" in reply.headers:
        reply.headers["Content-Range"] = reply.headers["Content-Range"].rpartition("/")[0] + "/*"


def hides_total_and_refuses_head(asked, reply):
    hides_total(asked, reply)
    head_answers(405)(asked, reply)


def is_many_mirrors(asked, reply):
    reply.headers["ETag"] = f'"{next(SERIAL)}"'


def has_weak_etag(asked, reply):
    reply.headers["ETag"] = 'W/"same"'


def has_no_validator(asked, reply):
    reply.headers.pop("ETag", None)


def has_only_a_date(asked, reply):
    reply.headers.pop("ETag", None)
    reply.headers["Last-Modified"] = LONG_AGO


def compresses(coding, compress, on_head=True):
    def tamper(asked, reply):
        if reply.status in (200, 206) and (on_head or asked.method == "GET"):
            reply.body = compress(reply.body)
            reply.headers |= {"Content-Encoding": coding, "Content-Length": len(reply.body)}

    return tamper


def framed(framing):
    def tamper(asked, reply):
        reply.framing = framing

    return tamper


def refuses_ranges(asked, reply):
    if asked.span:
        reply.replace(b"", 416)


WAYS = {
    "HEAD 403": {"tamper": head_answers(403)},
    "HEAD 404": {"tamper": head_answers(404)},
    "HEAD 500": {"tamper": head_answers(500)},
    "HEAD of length 0": {"tamper": head_gives_length_0},
    "ranges capped": {"longest_range": 100_000},
    "ranges capped below a block": {"longest_range": 5000},
    "no total": {"tamper": hides_total},
    "no total and no HEAD": {"tamper": hides_total_and_refuses_head},
    "ranges refused": {"tamper": refuses_ranges},
    "mirrors": {"tamper": is_many_mirrors},
    "weak ETag": {"tamper": has_weak_etag},
    "no validator": {"tamper": has_no_validator},
    "only a date": {"tamper": has_only_a_date},
    "gzip": {"tamper": compresses("gzip", gzip.compress)},
    "gzip but for HEAD": {"tamper": compresses("gzip", gzip.compress, on_head=False)},
    "deflate": {"tamper": compresses("deflate", zlib.compress)},
    "bare deflate": {"tamper": compresses("deflate", lambda body: zlib.compress(body, wbits=-15))},
    "chunked": {"tamper": framed("chunked")},
    "no length": {"tamper": framed("close"), "takes_ranges": False},
}


def image_at(link):
    lookup.forget_answers()
    return open_product(link).objects["IMAGE"]


def files_in(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()} if folder.exists() else {}


@pytest.mark.parametrize("way", WAYS)
def test_reading_and_downloading_agree_with_the_file(server, served, tmp_path, way):
    pds3.image(served, VALUES)
    vars(server).update(WAYS[way])
    image = image_at(f"{server.url}/product.lbl")
    np.testing.assert_array_equal(image.read((700, 5, 3, 9)), VALUES[:, 700:703, 5:14])
    np.testing.assert_array_equal(image.read(), VALUES)
    assert main(["download", f"{server.url}/product.dat", str(tmp_path / "copy")]) == 0
    assert files_in(tmp_path / "copy") == files_in(served)


@pytest.mark.parametrize("way", WAYS)
def test_two_versions_never_mix(server, served, way):
    pds3.image(served, VALUES)
    vars(server).update(WAYS[way])
    if way == "only a date":
        server.tamper = lambda asked, reply: (
            reply.headers.pop("ETag", None),
            reply.headers.update({"Last-Modified": formatdate((served / "product.dat").stat().st_mtime)}),
        )
    image = image_at(f"{server.url}/product.lbl")
    image.read((0, 0, 2, 800))
    (served / "product.dat").write_bytes(VALUES[:, ::-1].tobytes())
    try:
        np.testing.assert_array_equal(image.read(), VALUES)
    except ProductError as error:
        assert "has changed on the server" in str(error)
    np.testing.assert_array_equal(image_at(f"{server.url}/product.lbl").read(), VALUES[:, ::-1])


@pytest.mark.parametrize("tamper", [is_many_mirrors, has_weak_etag, has_only_a_date])
def test_a_large_file_with_a_settled_date_is_read_by_range(server, served, monkeypatch, tamper):
    monkeypatch.setattr(limits, "CHEAP_LINK_BYTES", 1000)
    pds3.image(served, VALUES)
    server.tamper = lambda asked, reply: (
        tamper(asked, reply),
        reply.headers.update({"Last-Modified": LONG_AGO}),
    )
    window = image_at(f"{server.url}/product.lbl").read((700, 0, 2, 800))
    np.testing.assert_array_equal(window, VALUES[:, 700:702])
    assert server.bytes_sent < VALUES.nbytes / 10


def test_a_wrong_length_from_head_is_not_believed_twice(server, served):
    pds3.image(served, VALUES)
    server.tamper = lambda asked, reply: (
        asked.method == "HEAD" and reply.headers.update({"Content-Length": 9})
    )
    with pytest.raises(ProductError, match="open it again"):
        image_at(f"{server.url}/product.lbl")
    np.testing.assert_array_equal(image_at(f"{server.url}/product.lbl").read(), VALUES)


@pytest.mark.parametrize("spelling", ["product.dat", "PRODUCT.DAT"])
def test_each_query_gives_its_own_pixels_through_a_shared_label(server, served, tmp_path, spelling):
    pds3.image(served, VALUES)
    versions = {"versionId=1": VALUES[:, ::-1], "versionId=2": VALUES[:, :, ::-1], "": VALUES}
    for query, values in versions.items():
        (served / f"{spelling}{query}").write_bytes(values.tobytes())
        os.utime(served / f"{spelling}{query}", ns=(1, 1))  # so that even their ETags are the same
    server.file_for = lambda asked: asked.path + asked.query
    images = {query: open_product(f"{server.url}/{spelling}?{query}").objects["IMAGE"] for query in versions}
    for query, values in versions.items():
        np.testing.assert_array_equal(images[query].read(), values)
    assert main(["download", f"{server.url}/{spelling}?versionId=1", str(tmp_path / "copy")]) == 0
    assert main(["download", f"{server.url}/{spelling}?versionId=2", str(tmp_path / "copy")]) == 1
    assert (tmp_path / "copy" / spelling).read_bytes() == versions["versionId=1"].tobytes()


PAGES = {
    "untyped HTML": b"\n<!DOCTYPE html><html><body>Sorry</body></html>" + b" " * 9000,
    "XML": b'<?xml version="1.0"?>\n<Error><Code>AccessDenied</Code></Error>',
    "other XML": b'<?xml version="1.0"?>\n<fault><code>7</code></fault>',
    "JSON": b'{"error": "quota exceeded", "code": 429}',
    "words": b"The archive is down for maintenance, so come back later.\n",
    "long JSON": b'{"error": "' + b"x" * 6000 + b'"}',
    "traceback": b"Traceback (most recent call last):\n"
    + b"  File server, line 12, in handle the request\n  more\n" * 150,
    "phrase": b"404 Not Found",
}


@pytest.mark.parametrize("page", PAGES)
@pytest.mark.parametrize("framing", ["length", "chunked", "close"])
@pytest.mark.parametrize("methods", [("HEAD", "GET"), ("GET",)])
def test_an_error_page_of_any_type_is_neither_shown_nor_saved(
    server, served, tmp_path, page, framing, methods
):
    def tamper(asked, reply):
        if asked.path.lower() == "/product.dat" and asked.method in methods:
            reply.replace(PAGES[page], 200, Content_Type="application/octet-stream")
            reply.framing = framing

    pds3.image(served, VALUES)
    server.tamper = tamper
    with pytest.raises(ProductError, match=r"product\.dat.* and not with the file"):
        image_at(f"{server.url}/product.lbl").read((0, 0, 1, 4))
    assert main(["download", f"{server.url}/product.lbl", str(tmp_path / "copy")]) == 1
    assert not files_in(tmp_path / "copy")


@pytest.mark.parametrize(
    ("name", "content"),
    [
        ("a.img", bytes(range(48, 123))),
        ("a.img", b"d" * 100),
        ("a.img", b"<p>" + bytes(range(200))),
        ("a.tab", b"<LOD  1.0\r\n 2.5  3.0\r\n"),
        ("a.img", b"<p" + bytes(200)),
        ("a.img", b"abcabdabeacaacbacdace" * 9),
        ("a.img", b'PDS_VERSION_ID = PDS3\r\nNOTE = "many plain words of some length"\r\nEND\r\n'),
        ("a.csv", b"name,kind\nHumphrey,olivine basalt\n"),
        ("a.csv", b"Humphrey,olivine basalt\r\n"),
        ("a.tab", b"Humphrey   basalt \r\nPot of Gold altered\r\n"[:20] * 3),
        ("a.tab", b"  1 2.5\r\n"),
        ("a.txt", b"This file was not found to be wanting."),
        ("a.xml", b'<?xml version="1.0"?><Product_Observational/>'),
    ],
)
def test_small_files_are_not_taken_for_messages(name, content):
    assert refuse_error_page(Link.parse(f"http://127.0.0.1/{name}"), content, is_whole=True) is None


def test_a_message_is_quoted():
    with pytest.raises(ErrorPage, match=r"a\.img: .* 'Access denied'"):
        refuse_error_page(Link.parse("http://127.0.0.1/a.img"), b"Access denied\n", is_whole=True)


@pytest.mark.parametrize("times", [0, 1])
def test_a_gz_file_stays_one_whether_its_coding_is_its_own_or_added(server, served, tmp_path, times):
    packed = gzip.compress(VALUES.tobytes())
    (served / "a.dat.gz").write_bytes(packed)
    server.takes_ranges = False
    server.tamper = compresses("gzip", gzip.compress if times else bytes)
    file = open_remote_file(given_by_user(f"{server.url}/a.dat.gz"))
    assert file.read(0, file.size) == packed


def test_a_cut_or_unknown_compression_is_refused(server, served):
    pds3.image(served, VALUES)
    server.tamper = compresses("gzip", lambda body: gzip.compress(body)[:-20])
    with pytest.raises(ProductError, match="was cut"):
        image_at(f"{server.url}/product.lbl")
    server.tamper = compresses("br", bytes)
    with pytest.raises(ProductError, match="compressed as br"):
        image_at(f"{server.url}/product.lbl")


@pytest.mark.parametrize("stem", ["100%", "a%20b", "a]b", "[1]a", "a[1]", "a+b c", "a#b", "é&="])
@pytest.mark.parametrize("ending", ["lbl", "dat"])
def test_odd_names_open_list_and_download(server, served, tmp_path, stem, ending):
    label = pds3.image(served, pds3.ramp(), stem, SCALING_FACTOR=2)
    link = f"{server.url}/{quote(stem)}.{ending}"
    for place in (link, label.with_suffix(f".{ending}"), next(iter(ServerScan(server.url))).path):
        np.testing.assert_array_equal(image_at(place).physical(), 2 * pds3.ramp())
    assert main(["download", link, str(tmp_path / "copy")]) == 0
    assert files_in(tmp_path / "copy") == files_in(served)


def as_bucket(server, name, page_size=2):
    """Answer as S3 does: no folders, errors in XML, and listings by prefix, in pages."""

    def tamper(asked, reply):
        query = {key: values[0] for key, values in parse_qs(asked.query).items()}
        if asked.path.rstrip("/") == name:
            top = server.root / name.lstrip("/")
            prefix = query.get("prefix", "")
            paths = sorted((top / prefix).iterdir()) if (top / prefix).is_dir() else []
            first = int(query.get("continuation-token", 0))
            rows = [
                f"<CommonPrefixes><Prefix>{escape(prefix + path.name)}/</Prefix></CommonPrefixes>"
                if path.is_dir()
                else f"<Contents><Key>{escape(prefix + path.name)}</Key></Contents>"
                for path in paths[first : first + page_size]
            ]
            is_truncated = str(first + page_size < len(paths)).lower()
            page = (
                f'<?xml version="1.0"?>\n<ListBucketResult xmlns="x"><Prefix>{escape(prefix)}</Prefix>'
                f"<IsTruncated>{is_truncated}</IsTruncated>{''.join(rows)}"
                f"<NextContinuationToken>{first + page_size}</NextContinuationToken></ListBucketResult>"
            )
            reply.replace(page.encode(), 200, Content_Type="application/xml")
        elif reply.status == 404:
            reply.replace(b"<Error><Code>NoSuchKey</Code></Error>", Content_Type="application/xml")

    server.lists, server.tamper = False, tamper


@pytest.mark.parametrize("bucket", ["", "/bucket"])
def test_a_bucket_is_listed_whichever_way_it_is_addressed(server, served, tmp_path, bucket):
    folder = served / bucket.lstrip("/") / "sol 1.0"
    (folder / "below").mkdir(parents=True)
    for name in ("a", "b&c"):
        pds3.image(folder, pds3.ramp(), name)
    respell(pds3.image(folder / "below", pds3.ramp(), "d"), "D.Lbl")
    as_bucket(server, bucket)
    for link in (f"{server.url}{bucket}/sol%201.0/", f"{server.url}{bucket}"):
        assert [entry.files for entry in ServerScan(link)] == [
            ("a.lbl", "a.dat"),
            ("b&c.lbl", "b&c.dat"),
            ("D.Lbl", "d.dat"),
        ]
    assert image_at(f"{server.url}{bucket}/sol 1.0/below/d.dat").shape == pds3.ramp().shape


@pytest.mark.parametrize("as_date", [False, True])
@pytest.mark.parametrize("seconds", [7, 3600])
def test_retry_after_is_obeyed_as_seconds_or_as_a_date(server, served, monkeypatch, as_date, seconds):
    pauses, busy = [], iter([True])
    monkeypatch.setattr(client, "_pause", pauses.append)
    pds3.image(served, pds3.ramp())
    wait = formatdate(time.time() + seconds, usegmt=True) if as_date else seconds
    server.tamper = lambda asked, reply: next(busy, False) and reply.replace(b"", 503, Retry_After=wait)
    if seconds > client.LONGEST_PAUSE_SECONDS:
        with pytest.raises(ProductError, match=r"asks to be left for 3,[56]\d\d s"):
            image_at(f"{server.url}/product.lbl")
        assert len(server.asked) == 1
    else:
        image_at(f"{server.url}/product.lbl")
        assert pauses == [pytest.approx(seconds, abs=3)]


def test_a_cut_handshake_is_tried_again_and_blames_no_certificate(served):
    def hang_up():
        for _ in range(client.TRIES + 1):
            connection, _ = listener.accept()
            connection.recv(65536)
            connection.close()

    with socket.create_server(("127.0.0.1", 0)) as listener:
        listener.settimeout(20)
        thread = threading.Thread(target=hang_up)
        thread.start()
        with pytest.raises(ProductError, match=r"cannot be reached \(the connection was cut\)"):
            open_product(f"https://127.0.0.1:{listener.getsockname()[1]}/a.lbl")
        thread.join()


def cache_bytes():
    return sum(path.stat().st_size for path in (cache_folder() / "links").iterdir())


def test_the_cache_holds_only_what_arrived_with_no_holes(server, served):
    (served / "big").write_bytes(bytes(40_000_000))
    file = open_remote_file(given_by_user(f"{server.url}/big"))
    for offset in (39_999_000, 20_000_000, 4_100_000):
        assert file.read(offset, 100) == bytes(100)
    assert cache_bytes() < 64_000


def test_a_file_larger_than_the_cache_is_read_through_it_once(server, served, monkeypatch):
    monkeypatch.setattr(limits, "LINK_CACHE_BYTES", 16_000_000)
    content = np.random.default_rng(1).bytes(40_000_000)
    (served / "big").write_bytes(content)
    file = open_remote_file(given_by_user(f"{server.url}/big"))
    assert file.read(0, file.size) == content
    assert cache_bytes() < 16_000_000
    assert server.bytes_sent < 1.01 * len(content)


@pytest.mark.parametrize("fault", [403, 404, 200, 503])
def test_a_folder_that_is_not_listed_fails_in_a_batch_and_the_rest_go_on(
    server, served, tmp_path, capsys, fault
):
    for name in ("a", "b", "empty"):
        (served / name).mkdir()
    pds3.image(served / "a", pds3.ramp(), "one")
    pds3.image(served / "b", pds3.ramp(), "two")
    server.fault = lambda asked: fault if asked.path == "/b/" else None
    assert main(["batch", server.url, str(tmp_path / "out"), "--format", "npy"]) == 1
    said = capsys.readouterr()
    assert "b: cannot be" in said.err and "1 written" in said.out and "1 failed" in said.out


def test_a_cut_index_page_is_not_taken_for_the_whole_folder(server, served):
    def tamper(asked, reply):
        reply.body, reply.framing = b"<html>" + reply.body[:30], "close"

    pds3.image(served, pds3.ramp())
    server.tamper = tamper
    with pytest.raises(ProductError, match="was cut"):
        list(ServerScan(server.url))


@pytest.mark.skipif(os.name == "nt", reason="the served file's name needs a colon")
def test_a_colon_in_a_listed_name_stays_encoded_in_the_output(server, served, tmp_path):
    head = f"PDS_VERSION_ID = PDS3\n^IMAGE = 301 <BYTES>\n{pds3.image_object(pds3.ramp())}END\n"
    (served / "C:x.img").write_bytes(head.encode().ljust(300) + pds3.ramp().tobytes())
    assert main(["batch", server.url, str(tmp_path / "out"), "--format", "npy"]) == 0
    np.testing.assert_array_equal(np.load(tmp_path / "out" / "C%3Ax.npy"), pds3.ramp())


def test_each_opening_asks_afresh(server, served):
    server.tamper = has_no_validator
    for factor in (1, 2):
        pds3.image(served, (pds3.ramp() * factor).astype(">u2"))
        assert open_product(f"{server.url}/product.lbl").objects["IMAGE"].read().max() == 2399 * factor
