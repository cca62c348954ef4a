"""What a label, a listing or a path may lead to."""

from pathlib import Path

import pytest

from mertools_gui import ProductError, open_product
from mertools_gui.base.files.data_file import DataFile
from mertools_gui.base.links.consent import absolute_location
from mertools_gui.catalog.server_scan import ServerScan
from mertools_gui.instruments.opening import resolve_location
from tests.support import pds3, servers


def pointing_to(folder, name):
    folder.mkdir(exist_ok=True)
    label = folder / "a.lbl"
    label.write_text(f'PDS_VERSION_ID = PDS3\n^IMAGE = "{name}"\n{pds3.image_object(pds3.ramp())}END\n')
    return label


def test_a_remote_label_names_nothing_local_above_it_or_on_another_host(server, served):
    pds3.image(served, pds3.ramp())
    with servers.FaultyServer(served) as other:
        local = served / "product.dat"
        names = (local, local.as_uri(), "../product.dat", "%2e%2e%2fproduct.dat", f"{other.url}/product.dat")
        for number, name in enumerate(names):
            pointing_to(served / str(number), name)
            assert "IMAGE" not in open_product(f"{server.url}/{number}/a.lbl").objects
        assert not other.asked
    assert all(asked.path[1].isdigit() and ".." not in asked.path for asked in server.asked)


def test_a_local_label_or_a_path_that_no_user_gave_contacts_nobody(server, served, tmp_path):
    pds3.image(served, pds3.ramp())
    assert "IMAGE" not in open_product(pointing_to(tmp_path / "here", f"{server.url}/product.dat")).objects
    with pytest.raises(ProductError, match="only for a link that you give"):
        DataFile(absolute_location(f"{server.url}/product.dat"))
    assert not server.asked


@pytest.mark.parametrize("lists", [True, False])
def test_a_format_file_is_found_in_the_volumes_label_folder(server, served, lists):
    server.lists = lists
    (data := served / "DATA").mkdir()
    (served / "LABEL").mkdir()
    (served / "LABEL" / "ROW.FMT").write_text(pds3.column("N", "MSB_INTEGER", 1, 1))
    pds3.table(data, 2, 1, b"\5\6", '^STRUCTURE = "ROW.FMT"\n')
    assert open_product(f"{server.url}/DATA/product.dat").objects["TABLE"]["N"].tolist() == [5, 6]


def test_a_listing_leads_only_into_its_own_folder(server, served):
    (served / "in").mkdir()
    pds3.image(served / "in", pds3.ramp())
    with servers.FaultyServer(served) as other:
        links = ("../", "/up.img", f"{other.url}/in/x.img", "file:///x.img", "?C=N;O=D", "..%2f..%2fx/")
        server.more_links = "".join(f'<a href="{link}">' for link in links)
        assert [entry.files[0] for entry in ServerScan(f"{server.url}/in/")] == ["product.lbl"]
        assert not other.asked
    assert all(".." not in asked.path for asked in server.asked)


def test_a_redirect_is_followed(server, served):
    pds3.image(served, pds3.ramp())
    with servers.FaultyServer(served) as mirror:
        server.fault = lambda asked: mirror.url + asked.path
        assert open_product(f"{server.url}/product.lbl").objects["IMAGE"].read().max() == 2399


@pytest.mark.parametrize(
    ("name", "route"),
    [
        ("ESP_011677_1655_RED", "RDR/ESP/ORB_011600_011699/ESP_011677_1655/ESP_011677_1655_RED.LBL"),
        ("psp_001892_1715_color", "RDR/PSP/ORB_001800_001899/PSP_001892_1715/PSP_001892_1715_COLOR.LBL"),
    ],
)
def test_a_hirise_id_gives_its_address_without_a_request(served, name, route):
    assert str(resolve_location(name)).endswith(route)


def test_a_link_still_opens_after_being_made_a_path():
    link = "https://127.0.0.1:8443/a%20b/c%3Fd%2Fe.LBL?key=1"
    assert str(absolute_location(Path(link))) == link
