import subprocess
import sys
import tomllib
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st
from pvl import Quantity

import mertools_gui
from mertools_gui import calibrate, open_product
from mertools_gui.cli.main import main
from mertools_gui.formats.pds3.label.parser import parse_label
from mertools_gui.instruments.mmm.companding import TABLES, describe_table
from mertools_gui.model.glossary.explanation import explain_member
from mertools_gui.model.glossary.glossary import Glossary, read_tables
from mertools_gui.model.glossary.valid_values import ValidValues
from tests.support import pds3, pds4

PACKAGE = Path(mertools_gui.__file__).parent
FILES = sorted(path.relative_to(PACKAGE).as_posix() for path in PACKAGE.rglob("*glossary.toml"))


def explained(product, text, name):
    root = parse_label(text).root
    return explain_member(product.glossary, root.statement(name), root, name)


@pytest.mark.parametrize("file", FILES)
def test_each_file_is_well_formed(file):
    written = tomllib.loads((PACKAGE / file).read_text(encoding="utf-8"))
    tables = read_tables(file)
    glossary = Glossary((file, *FILES))
    assert set(tables) <= {"keywords", "columns", "codes", "coded_with", "items", "valid"}
    assert [len(table) for table in tables.values()] == [len(table) for table in written.values()]
    assert all(
        text.endswith(".") for text in [*tables["keywords"].values(), *tables.get("columns", {}).values()]
    )
    assert all(glossary.codes(name) for name in tables.get("codes", {}))
    for name in tables.get("valid", {}):
        valid = glossary.valid_values(name)
        assert glossary.meaning(name.replace("#", "1"))
        assert all(map(valid.accepts, valid.one_of))
        assert not valid.accepts("nonsense")


def test_a_keyword_is_explained_in_its_own_family_and_group(samples):
    frame, apxs, rdr = (open_product(samples[name]) for name in ("frame", "apxs", "rdr"))
    session = frame.explain("MSL:COMMUNICATION_SESSION_ID")
    assert "radio" in session
    assert (
        session == frame.explain("communication_session_id") == frame.explain("msl:communication_session_id")
    )
    assert apxs.explain("MSL:COMMUNICATION_SESSION_ID") == frame.explain("NO_SUCH") == frame.explain("") == ""
    assert "asked for" in frame.explain("IMAGE_REQUEST_PARMS.EXPOSURE_DURATION")
    assert "asked for" not in frame.explain("INSTRUMENT_STATE_PARMS.EXPOSURE_DURATION")
    assert "detector" in rdr.explain("TLM9")
    assert "X-ray" in apxs.explain("XRAY_COUNTS")
    assert apxs.explain("RESERVED_2") == apxs.explain("RESERVED") != ""


def test_pds4_and_pds3_mean_different_things_by_offset(tmp_path):
    xml = open_product(pds4.product(tmp_path, bytes(4), pds4.array("UnsignedByte", {"Line": 2, "Sample": 2})))
    label = open_product(pds3.image(tmp_path, pds3.ramp(), name="other"))
    assert "begins" in xml.explain("offset")
    assert "Add" in label.explain("offset")
    assert xml.explain("img:exposure_duration")
    assert xml.glossaries["PDS3"].meaning("OFFSET") == label.explain("OFFSET")


def test_the_files_are_read_only_when_something_is_explained(samples):
    script = (
        "import sys; from mertools_gui import open_product\n"
        "from mertools_gui.model.glossary.glossary import read_tables\n"
        "products = [open_product(path) for path in sys.argv[1:]]\n"
        "assert read_tables.cache_info().currsize == 0\n"
        "assert not [name for name in sys.modules if 'glymur' in name]\n"
        "assert all(product.explain('INSTRUMENT_ID') for product in products)"
    )
    paths = [samples[name] for name in ("frame", "raster", "apxs", "map", "navcam")]
    subprocess.run([sys.executable, "-c", script, *paths], check=True, cwd=PACKAGE.parent)


@pytest.mark.parametrize(
    ("cover", "focus", "words"),
    [(0, 0, "launch"), (1, 0, "part-way"), (0, 1, "or past"), (1, 1, "short of"), ('"N/A"', 1, "")],
)
def test_the_cover_is_read_from_both_hall_sensors(samples, cover, focus, words):
    text = f"MSL:COVER_HALL_SENSOR_FLAG = {cover}\nMSL:FOCUS_HALL_SENSOR_FLAG = {focus}\n"
    decoded = explained(open_product(samples["frame"]), text, "MSL:COVER_HALL_SENSOR_FLAG").decoded
    assert words in decoded
    assert bool(words) == bool(decoded)


def test_companding_tables_are_described_as_the_reader_applies_them(samples):
    glossary = open_product(samples["frame"]).glossary
    for number in range(TABLES):
        assert glossary.decode("MSL:INVERSE_LUT_FILE_NAME", f"MMM_LUT{number}") == describe_table(number)


def test_items_are_named_only_where_names_and_values_agree_in_number(samples):
    product = open_product(samples["frame"])
    text = "INSTRUMENT_TEMPERATURE = (1.5 <degC>, NULL)\nINSTRUMENT_TEMPERATURE_NAME = ({})\n"
    items = explained(product, text.format("A, B"), "INSTRUMENT_TEMPERATURE").items
    assert [item[:3] for item in items] == [("A", "1.5", "degC"), ("B", "NULL", "")]
    assert explained(product, text.format("A, B, C"), "INSTRUMENT_TEMPERATURE").items == ()


def test_valid_values_depend_on_the_camera_and_the_group():
    mastcam, mahli = (Glossary(("instruments/mmm/glossary.toml",), name) for name in ("MAST_LEFT", "MAHLI"))
    assert not mastcam.valid_values("STATE.MSL:FOCUS_POSITION_COUNT").accepts(14000)
    assert mahli.valid_values("STATE.FOCUS_POSITION_COUNT").accepts(14000)
    assert mahli.valid_values("ARM_ARTICULATION_STATE_PARMS.ARTICULATION_DEVICE_MODE").accepts("GUARDED")
    assert not mahli.valid_values("HGA_ARTICULATION_STATE_PARMS.ARTICULATION_DEVICE_MODE").accepts("GUARDED")
    assert mahli.valid_values("RATIONALE_DESC") is None
    assert str(mahli.valid_values("INST_CMPRS_MODE")) == "1, 2 or 3"
    assert str(mahli.valid_values("FILTER_NUMBER")) == "a whole number from 0 to 7"


@given(st.integers(-20, 20))
def test_a_number_is_judged_alike_however_it_is_written(number):
    spellings = [number, float(number), str(number), Quantity(number, "MS"), [3, number]]
    for valid in (ValidValues(tuple(range(8)), unit="ms"), ValidValues((), 0, 7, True, "ms")):
        assert {valid.accepts(spelling) for spelling in spellings} == {0 <= number <= 7}
        assert not valid.accepts(number + 0.5)
        assert valid.accepts([Quantity(number, "s"), "N/A", "UNK", None, 1e32])


def test_a_back_plane_is_in_the_label_only_if_it_was_read_from_it(samples):
    product = open_product(samples["raster"])
    stored = set(product.objects["SPECTRAL_QUBE"].planes)
    for steps in (["scale", "radiance"], ["scale", "radiance", "emissivity"]):
        planes = calibrate(product, steps).planes
        assert set(planes.label_names) == stored < set(planes)
    planes.add("ICK", lambda: planes["AZIMUTH"], planes.value_infos["AZIMUTH"])
    assert "ICK" not in planes.label_names


def test_the_command_explains_a_keyword_in_its_group_and_prints_headers(samples, capsys):
    assert main(["label", str(samples["frame"]), "--explain", "--get", "INSTRUMENT_HOST_ID"]) == 0
    assert "MSL → Curiosity" in capsys.readouterr().out
    assert main(["label", str(samples["rdr"]), "--explain"]) == 0
    assert "ICK: The instrument's count" in capsys.readouterr().out
    assert main(["label", str(samples["map"]), "--headers"]) == 0
    assert "Profile: 0" in capsys.readouterr().out
    assert main(["label", str(samples["navcam"]), "--headers"]) == 1
