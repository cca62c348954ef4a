import shutil

import numpy as np
import pytest

from mertools_gui import open_product
from mertools_gui.formats.pds3.label.parser import parse_label
from mertools_gui.instruments.hirise.ccds import CCDS, ccd_facts, ccd_table
from mertools_gui.instruments.hirise.names import decode_hirise_name


@pytest.fixture
def label(samples, served):
    """The sample's label, with its JP2 beside it as mine.jp2."""
    shutil.copy(samples["map"].with_suffix(".JP2"), served / "mine.jp2")
    return shutil.copy(samples["map"], served / samples["map"].name)


def test_a_renamed_jp2_opens_as_it_did_under_its_own_name(samples, label, served, server):
    original = open_product(samples["map"])
    for path in (served / "mine.jp2", f"{server.url}/mine.jp2"):
        product = open_product(path)
        assert product.label == original.label
        assert product.objects["IMAGE"].value_info == original.objects["IMAGE"].value_info
        assert product.locate(5, 7) == original.locate(5, 7)
        assert {file.name for file in product.files} == {"mine.jp2", label.name}
        assert any("mine.jp2 was taken for" in note for note in product.notes)
        assert "IMAGE" in open_product(product.path).objects


def test_a_renamed_copy_is_read_and_not_the_original_beside_it(samples, label, served):
    shutil.copy(samples["map"].with_suffix(".JP2"), served)
    assert open_product(served / "mine.jp2").locations["IMAGE"][0].name == "mine.jp2"


def test_a_label_of_another_size_is_not_taken(label, served):
    label.write_bytes(
        label.read_bytes()
        .replace(b" LINES", b" LINES = 7\r\nOLD_LINES")
        .replace(b"\nLINES", b"\nLINES = 7\r\nOLD_LINES")
    )
    assert open_product(label).document.root.block("IMAGE").integer("LINES") == 7
    assert not open_product(served / "mine.jp2").label


def test_a_url_box_leads_to_no_other_folder(label, served):
    (served / "inner").mkdir()
    name = label.name.encode()
    label.rename(served / label.name[3:])
    data = (served / "mine.jp2").read_bytes().replace(name, b"../" + name[3:])
    (served / "inner" / "mine.jp2").write_bytes(data)
    assert not open_product(served / "inner" / "mine.jp2").label


def test_another_instruments_jp2_is_not_held_to_hirises_values(label):
    assert open_product(label).glossary.valid_values("INSTRUMENT_ID").accepts("HIRISE")
    label.write_bytes(label.read_bytes().replace(b"HIRISE", b"OTHER"))
    assert open_product(label).glossary.valid_values("INSTRUMENT_ID") is None


def test_settings_are_tabled_by_ccd(samples):
    def table(binning, tdi):
        text = f"GROUP = INSTRUMENT_SETTING_PARAMETERS\nMRO:BINNING = {binning}\nMRO:TDI = {tdi}\nEND_GROUP\n"
        return ccd_table(parse_label(text).root)

    settings = table(
        (0,) * 4 + (1, 1) + (-9998,) * 6 + (4, 4), (0,) * 4 + (128, 128) + (-9998,) * 6 + (32, 32)
    )
    assert np.isnan(settings["Binning"]).sum() == 10
    assert ccd_facts(settings) == {"Bin 1, TDI 128": "RED4, RED5", "Bin 4, TDI 32": "BG12, BG13"}
    assert table(4, 64) is None
    assert open_product(samples["map"]).glossary.item_names("MRO:TDI") == list(CCDS)


def test_an_aerobraking_id_gives_no_latitude():
    name = decode_hirise_name("AEB_000002_0000_RED")
    assert name.latitude is None
    assert "°" not in name.facts()["Target code"]
    assert "off the planet" not in name.facts()["Target code"]
    assert decode_hirise_name("TRA_000823_1720_RED").latitude == -8
