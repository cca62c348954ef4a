import pytest

from mertools_gui.instruments.common.mer_names import decode_mer_name
from mertools_gui.instruments.hirise.names import decode_hirise_name
from mertools_gui.instruments.mmm.names import decode_mmm_name


@pytest.mark.parametrize(
    ("decode", "name", "words"),
    [
        (decode_mer_name, "2t126632959btr0200p3002n0a1.qub", ["Spirit", "Mini-TES", "126632959"]),
        (decode_mer_name, "1p375513899radbqqep2582l2c1.img", ["Opportunity", "Pancam"]),
        (decode_mmm_name, "3423MH0002970011201599C00_DRCX.LBL", ["3423", "MAHLI", "lossless"]),
        (decode_hirise_name, "ESP_011677_1655_RED.JP2", ["11677"]),
    ],
)
def test_a_name_is_decoded(decode, name, words):
    facts = str(decode(name).facts()).replace(",", "")
    assert [word for word in words if word not in facts] == []
    assert decode("P07_003640_2331_MA_00N288W.IMG") is None
