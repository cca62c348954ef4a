import pytest

from mertools_gui.base.files.data_file import DataFile
from mertools_gui.formats.pds3.label import reading


@pytest.mark.parametrize("statements", [10, 8_000, 120_000])
def test_a_label_of_any_length_is_parsed_once(tmp_path, monkeypatch, statements):
    body = "".join(f"K{at} = {at}\n" for at in range(statements))
    (path := tmp_path / "a.lbl").write_text(f"PDS_VERSION_ID = PDS3\n{body}END\n" + "1, 2\n" * 50_000)
    parsers, make = [], reading.LabelParser
    monkeypatch.setattr(reading, "LabelParser", lambda text: parsers.append(1) or make(text))
    assert reading.read_label(DataFile(path)).root.get(f"K{statements - 1}") == statements - 1
    assert len(parsers) == 1


def test_a_label_with_no_end_before_a_long_table_is_still_read(tmp_path):
    (path := tmp_path / "a.tab").write_text("PDS_VERSION_ID = PDS3\nK = 4\n" + "1, 2, 3\n" * 1_200_000)
    assert reading.read_label(DataFile(path)).root.get("K") == 4
