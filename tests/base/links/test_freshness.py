"""Work over links uses the file that the user named, as it is now."""

import shutil

import numpy as np

from mertools_gui import calibrate, open_product
from mertools_gui.base.links.consent import given_by_user
from mertools_gui.catalog.partners import find_filter_sequence, find_panorama_frames
from mertools_gui.catalog.server_scan import ServerScan
from mertools_gui.cli.main import main
from tests.support import mmm, pds3


def test_a_steps_linked_file_is_fetched_afresh_for_each_calibration(server, served, tmp_path):
    product = open_product(mmm.write_dat(tmp_path, mmm.bayer(400, 400, 400)))
    link = given_by_user(f"{server.url}/flat.lbl")
    for gain in (1.0, 1.5):
        pds3.image(served, np.full((1, 16, 32), gain, ">f4"), "flat")
        assert calibrate(product, [("flat", {"file": link})]).data.max() == 400 * gain


def test_a_batch_sees_at_once_that_a_link_has_changed(server, served, tmp_path):
    for factor in (1, 2):
        pds3.image(served, (pds3.ramp() * factor).astype(">u2"))
        assert main(["batch", server.url, str(tmp_path / "out"), "--format", "npy"]) == 0
        assert np.load(tmp_path / "out" / "product.npy").max() == 2399 * factor


def test_a_frames_query_stays_with_it_among_its_companions(server, served, samples):
    for path in samples["pancam"].parent.glob("2[PN]*.IMG"):
        shutil.copy(path, served)
    for name, find in (("pancam", find_filter_sequence), ("navcam", find_panorama_frames)):
        link = given_by_user(f"{server.url}/{samples[name].name}?v=2")
        frames = find(link, []).paths
        assert [frame for frame in frames if frame.query] == [link] and len(frames) > 1


def test_data_files_of_one_stem_are_each_listed(server, served):
    for name in ("rock.IMG", "rock.VIC", "soil.LBL", "soil.IMG"):
        (served / name).touch()
    assert [entry.files for entry in ServerScan(server.url)] == [
        ("rock.IMG",),
        ("rock.VIC",),
        ("soil.LBL", "soil.IMG"),
    ]


def test_a_file_that_holds_its_own_data_is_saved_though_a_format_file_is_missing(server, served, tmp_path):
    label = 'PDS_VERSION_ID = PDS3\nOBJECT = TABLE\n^STRUCTURE = "ROW.FMT"\nEND_OBJECT\nEND\n'
    (served / "a.imq").write_bytes(label.encode() + bytes(500))
    assert main(["download", f"{server.url}/a.imq", str(tmp_path / "copy")]) == 1
    assert (tmp_path / "copy" / "a.imq").read_bytes() == (served / "a.imq").read_bytes()
