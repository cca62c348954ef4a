import os
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

from mertools_gui import ProductError, open_product
from mertools_gui.base import limits
from mertools_gui.base.files.download import download
from mertools_gui.base.links import client, lookup
from mertools_gui.base.links.consent import given_by_user
from mertools_gui.base.links.remote_file import open_remote_file
from mertools_gui.base.progress import Cancelled, Progress
from mertools_gui.base.user_folders import cache_folder
from tests.support import pds3, servers

VALUES = np.random.default_rng(0).integers(0, 60000, (1, 1000, 1000)).astype(">u2")


@pytest.fixture
def opened(server, served):
    pds3.image(served, VALUES)

    def image():
        lookup.forget_answers()
        return open_product(f"{server.url}/product.lbl").objects["IMAGE"]

    return image


def for_pixels(fault, times=10**6):
    turns = iter(range(times))
    return lambda asked: (
        fault if asked[:2] == ("GET", "/product.dat") and next(turns, None) is not None else None
    )


@pytest.mark.parametrize("fault", ["cut", 503, 429])
def test_a_passing_fault_is_tried_again(server, opened, fault):
    server.fault = for_pixels(fault, 2)
    np.testing.assert_array_equal(opened().read(), VALUES)


@pytest.mark.parametrize(
    ("fault", "cause"),
    [("cut", "was cut"), (200, "web page"), (403, "403"), (500, "500"), ("wrong part", "another part")],
)
def test_a_lasting_fault_gives_a_message_and_leaves_the_cache_sound(server, opened, fault, cause):
    image = opened()
    server.fault = for_pixels(fault)
    with pytest.raises(ProductError, match=rf"product\.dat: .*{cause}"):
        image.read((500, 0, 500, 1000))
    assert sum(asked.path == "/product.dat" for asked in server.asked) <= 2 + client.TRIES
    server.fault = lambda asked: None
    np.testing.assert_array_equal(opened().read(), VALUES)


def test_what_arrived_before_a_cut_is_not_fetched_again(server, opened):
    server.fault = for_pixels("cut")
    with pytest.raises(ProductError):
        opened().read()
    server.fault = lambda asked: None
    opened().read()
    assert server.bytes_sent < 1.05 * VALUES.nbytes


def test_a_server_that_ignores_ranges_sends_the_file_once(server, opened):
    server.takes_ranges = False
    image = opened()
    with ThreadPoolExecutor(4) as pool:
        rows = list(pool.map(lambda line: image.read((line, 0, 1, 1000)), (900, 3, 400, 700)))
    np.testing.assert_array_equal(np.hstack(rows), VALUES[:, (900, 3, 400, 700)])
    assert server.bytes_sent < 1.01 * VALUES.nbytes


def test_a_changed_file_is_never_mixed_with_the_old(server, served, opened):
    image = opened()
    image.read((0, 0, 10, 1000))
    (served / "product.dat").write_bytes(VALUES[:, ::-1].tobytes())
    with pytest.raises(ProductError, match="has changed on the server"):
        image.read((900, 0, 10, 1000))
    np.testing.assert_array_equal(opened().read(), VALUES[:, ::-1])


def test_a_damaged_cache_is_fetched_again(opened):
    opened().read()
    with max((cache_folder() / "links").iterdir(), key=os.path.getsize).open("r+b") as kept:
        kept.seek(50_000)
        kept.write(b"rot")
    np.testing.assert_array_equal(opened().read(), VALUES)


def test_the_cache_is_bounded(server, served, monkeypatch):
    monkeypatch.setattr(limits, "LINK_CACHE_BYTES", 5_000_000)
    for name in "abcde":
        pds3.image(served, VALUES, name)
        np.testing.assert_array_equal(
            open_product(f"{server.url}/{name}.lbl").objects["IMAGE"].read(), VALUES
        )
    assert sum(map(os.path.getsize, (cache_folder() / "links").iterdir())) < 5_100_000


def test_near_parts_share_a_request_and_far_ones_go_six_at_a_time(server, served):
    (served / "big").write_bytes(bytes(4_000_000))
    file = open_remote_file(given_by_user(f"{server.url}/big"))
    file.read(0, 1)
    server.asked.clear()
    server.delay = 0.05
    file.prefetch([(at + near, 10) for at in range(200_000, 4_000_000, 200_000) for near in (0, 20_000)])
    assert len(server.asked) == 19
    assert 1 < server.most_busy <= 6


def test_a_cancelled_read_asks_for_no_more(server, served):
    (served / "big").write_bytes(bytes(12_000_000))
    file, watch = open_remote_file(given_by_user(f"{server.url}/big")), Progress()
    file.read(0, 1)
    server.fault = lambda asked: setattr(watch, "cancelled", True)
    with pytest.raises(Cancelled), watch.watching():
        file.prefetch([(at, 10) for at in range(200_000, 12_000_000, 100_000)])
    assert len(server.asked) < 20
    assert file.read(11_000_000, 3) == bytes(3)


def test_a_silent_or_absent_server_is_given_up(server, served, monkeypatch):
    monkeypatch.setattr(client, "READ_SECONDS", 0.02)
    server.delay = 0.5
    with pytest.raises(ProductError, match=r"a\.lbl: cannot be fetched.*timed out"):
        open_product(f"{server.url}/a.lbl")


def test_a_missing_file_and_an_error_page_are_named(server):
    with pytest.raises(ProductError, match=r"a\.lbl: the server answers 404"):
        open_product(f"{server.url}/a.lbl")
    server.fault = lambda asked: 200
    with pytest.raises(ProductError, match=r"b\.lbl: .*web page"):
        open_product(f"{server.url}/b.lbl")


def test_the_systems_proxy_is_used(server, served, tmp_path, monkeypatch):
    pds3.image(served, VALUES)
    monkeypatch.setenv("http_proxy", server.url)
    with servers.FaultyServer(tmp_path / "nothing") as behind:
        assert open_product(f"{behind.url}/product.lbl").objects["IMAGE"].shape == VALUES.shape
        assert not behind.asked


def test_a_download_goes_on_where_it_stopped_and_replaces_nothing(server, served, tmp_path):
    pds3.image(served, VALUES)
    link, target = given_by_user(f"{server.url}/product.dat"), tmp_path / "copy" / "product.dat"
    faults = iter(["cut"])
    server.fault = lambda asked: next(faults, 503) if asked.method == "GET" else None
    with pytest.raises(ProductError, match="what arrived is kept"):
        download(link, target)
    assert not target.exists()
    server.fault = lambda asked: None
    assert download(link, target)
    assert (target.read_bytes(), server.asked[-1].span) == (VALUES.tobytes(), "bytes=1000000-")
    assert list(target.parent.iterdir()) == [target]
    target.write_bytes(b"mine")
    with pytest.raises(ProductError, match="is there already"):
        download(link, target)
    assert target.read_bytes() == b"mine"
