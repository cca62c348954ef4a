import shutil

import numpy as np
import pytest

from mertools_gui import ProductError, calibrate, open_product
from mertools_gui.base.links import client, lookup
from mertools_gui.catalog.server_scan import ServerScan
from mertools_gui.cli.main import main
from tests.support import jp2, pds3


@pytest.mark.parametrize("kind", ["frame", "apxs", "raster", "map"])
def test_each_family_opens_by_link_as_by_path(nginx, served, samples, kind):
    shutil.copytree(samples[kind].parent, served / "data")
    near, far = open_product(samples[kind]), open_product(f"{nginx.url}/data/{samples[kind].name}")
    assert [file.name for file in far.files] == [file.name for file in near.files]
    assert far.notes == near.notes
    steps = {"frame": ["demosaic"], "apxs": ["sum"], "raster": ["scale", "radiance"], "map": ["i_over_f"]}[
        kind
    ]
    np.testing.assert_array_equal(calibrate(far, steps).data, calibrate(near, steps).data)


def test_a_data_files_link_finds_its_label_in_any_case_and_with_odd_letters(nginx, served):
    (folder := served / "sol 1 é").mkdir()
    pds3.image(folder, pds3.ramp(), SCALING_FACTOR=2).rename(folder / "PRODUCT.LBL")
    image = open_product(f"{nginx.url}/sol%201%20%C3%A9/product.dat").objects["IMAGE"]
    np.testing.assert_array_equal(image.physical(), 2 * pds3.ramp())


def test_a_window_costs_a_small_part_of_a_jp2_and_nothing_the_second_time(nginx, served):
    values = jp2.terrain(1, 2048, 2048)
    size = jp2.write_jp2(served / "map.jp2", values, TILED="YES").stat().st_size
    sent = []
    for _ in range(2):
        lookup.forget_answers()
        window = open_product(f"{nginx.url}/map.jp2").objects["IMAGE"].read((900, 700, 100, 100))
        np.testing.assert_array_equal(window, values[:, 900:1000, 700:800])
        sent.append(nginx.bytes_sent(".jp2"))
    assert 0 < sent[0] == sent[1] < size / 3


def test_tls_needs_a_certificate_that_the_system_trusts(nginx, served, monkeypatch):
    pds3.image(served, pds3.ramp())
    with pytest.raises(ProductError, match=r"product\.lbl: .* no certificate that this system trusts"):
        open_product(f"{nginx.secure_url}/product.lbl")
    monkeypatch.setenv("SSL_CERT_FILE", str(nginx.certificate))
    client._manager.cache_clear()
    image = open_product(f"{nginx.secure_url}/product.lbl").objects["IMAGE"]
    np.testing.assert_array_equal(image.read(), pds3.ramp())


def test_a_listing_gives_a_row_for_each_product_in_each_folder(nginx, served):
    (served / "below").mkdir()
    pds3.image(served, pds3.ramp(), "one")
    pds3.image(served / "below", pds3.ramp(), "two")
    (served / "readme.txt").touch()
    assert [entry.files for entry in ServerScan(nginx.url)] == [
        ("one.lbl", "one.dat"),
        ("two.lbl", "two.dat"),
    ]
    with pytest.raises(ProductError, match="is a folder"):
        open_product(f"{nginx.url}/below")


def test_the_commands_take_links(nginx, served, tmp_path, capsys):
    pds3.image(served, pds3.ramp())
    link = f"{nginx.url}/product.lbl"
    assert main(["label", link, "--get", "IMAGE.LINES"]) == 0
    assert capsys.readouterr().out == "40\n"
    assert main(["info", link]) == main(["export", link, str(tmp_path / "out.npy")]) == 0
    np.testing.assert_array_equal(np.load(tmp_path / "out.npy").squeeze(), pds3.ramp()[0])
    assert main(["batch", nginx.url, str(tmp_path / "all"), "--format", "npy", "--jobs", "1"]) == 0
    assert len(list((tmp_path / "all").glob("*.npy"))) == 1
    assert main(["download", link, str(tmp_path / "copy")]) == 0
    copied = {path.name: path.read_bytes() for path in (tmp_path / "copy").iterdir()}
    assert copied == {path.name: path.read_bytes() for path in served.iterdir()}
