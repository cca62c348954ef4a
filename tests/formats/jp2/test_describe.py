import gzip
import struct
import subprocess
import sys
import zipfile
from pathlib import Path

import numpy as np
import pytest

from mertools_gui import ProductError, open_product
from mertools_gui.base.files.data_file import DataFile
from mertools_gui.formats.jp2.boxes import GEOJP2, read_boxes, write_box
from mertools_gui.formats.jp2.describe.tree import describe_jp2
from tests.support import jp2

ROOT = Path(__file__).parents[3]
SMALL_TILES = {
    "TILED": "YES",
    "BLOCKXSIZE": 32,
    "BLOCKYSIZE": 32,
    "RESOLUTIONS": 2,
    "PRECINCTS": "{32,32},{32,32}",
}


@pytest.fixture
def path(tmp_path):
    return jp2.write_jp2(tmp_path / "a.jp2", jp2.terrain(3, 70, 90))


def fields_of(path):
    return next(open_product(path).headers()).fields


def named(fields):
    return {field.name: field for field in reversed(fields)}


def test_the_tree_gives_what_the_encoder_was_asked_for_at_the_right_bytes(tmp_path):
    options = {"REVERSIBLE": "NO", "CODEBLOCK_STYLE": "RESET,SEGSYM", "CODEBLOCK_WIDTH": 32, "RESOLUTIONS": 2}
    path = jp2.write_jp2(
        tmp_path / "a.jp2", jp2.terrain(1, 70, 90), PRECINCTS="{512,256},{512,256}", **options
    )
    data = path.read_bytes()
    fields = named(fields_of(path))

    def stored(name):
        return int.from_bytes(data[fields[name].start :][: fields[name].size])

    assert fields["Code-blocks"].value == "16 × 32"
    assert fields["Precincts"].value == "256 × 512"
    assert (fields["Progression"].value, fields["Band 1 subsampling"].value) == ("PCRL", "1 × 1")
    assert fields["Code-block style"].meaning == "Contexts reset each pass; Segmentation symbols"
    assert [stored(name) for name in ("Lines", "Samples", "Code-block style", "EOC")] == [
        70,
        90,
        0x22,
        0xFFD9,
    ]
    for name in ("Profile", "Quality layers", "Decompositions", "Wavelet", "Length", "Colour space"):
        assert stored(name) == int(fields[name].value)
    for name in ("LL", "HL 1", "LH 1", "HH 1"):
        step = (1 + stored(name) % 2048 / 2048) / 2 ** (stored(name) >> 11)
        assert float(fields[name].value) == pytest.approx(step, rel=1e-5)


def test_a_file_is_described_alike_wherever_it_lies(path, tmp_path, server, served):
    (served / "a.jp2").write_bytes(path.read_bytes())
    (tmp_path / "b.jp2.gz").write_bytes(gzip.compress(path.read_bytes()))
    with zipfile.ZipFile(tmp_path / "c.zip", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.write(path, "c.jp2")
    for other in (f"{server.url}/a.jp2", tmp_path / "b.jp2.gz", tmp_path / "c.zip"):
        assert fields_of(other) == fields_of(path)


def test_a_bare_codestream_and_a_box_that_runs_to_the_end_have_the_same_segments(path):
    data = path.read_bytes()
    box = read_boxes(DataFile(path))[-1]
    names = [field.name for field in fields_of(path)]
    for changed in (data[box.start :], data[: box.offset] + bytes(4) + data[box.offset + 4 :]):
        path.write_bytes(changed)
        others = [field.name for field in fields_of(path)]
        assert others[others.index("SOC") :] == names[names.index("SOC") :]


def test_no_packets_are_fetched_even_if_they_have_markers(server, served):
    path = jp2.write_jp2(served / "a.jp2", jp2.terrain(1, 70, 90), PLT="NO")
    data = bytearray(path.read_bytes())
    fields = named(fields_of(path))
    padding = 20_000_000
    data[fields["Coding style"].start] |= 6
    struct.pack_into(">I", data, fields["Length"].start, int(fields["Length"].value) + padding)
    struct.pack_into(">I", data, fields["Contiguous Codestream (jp2c)"].start, 0)
    path.write_bytes(data[:-2] + bytes(padding) + data[-2:])
    header = next(open_product(f"{server.url}/a.jp2").headers())
    end = header.fields[-1]
    shown, first = header.bytes_around(end.start)
    assert (end.name, shown[end.start - first :]) == ("EOC", b"\xff\xd9")
    assert server.bytes_sent < padding / 10


def test_a_long_list_of_tile_parts_stops_and_says_so(tmp_path):
    fields = fields_of(jp2.write_jp2(tmp_path / "a.jp2", jp2.terrain(1, 352, 352), **SMALL_TILES))
    parts = [field for field in fields if field.name == "SOT"]
    assert len(parts) == 100
    assert [part.is_folded for part in parts[:2]] == [False, True]
    assert fields[-1].name == "Not listed"


def test_a_file_that_cannot_be_decoded_still_has_its_tree(path):
    data = bytearray(path.read_bytes())
    data[named(fields_of(path))["Band 2 subsampling"].start] = 2
    path.write_bytes(data)
    assert "IMAGE" not in open_product(path).objects
    assert named(fields_of(path))["Band 2 subsampling"].value == "1 × 2"


def test_damage_costs_only_what_it_touches(path):
    data = path.read_bytes()
    at = read_boxes(DataFile(path))[-1].offset
    huge_tag = b"II*\0\x08\0\0\0\1\0" + struct.pack("<HHII", 256, 3, 2**32 - 1, 0)
    boxes = write_box("ulst", b"\0\7") + write_box("uuid", GEOJP2.bytes + huge_tag) + write_box("what", b"")
    path.write_bytes(data[:at] + boxes + data[at : len(data) // 2])
    names = [field.name for field in fields_of(path)]
    assert names[names.index("UUID List (ulst)") + 1] == "Damaged"
    assert {"Unknown box (what)", "Identifier", "Profile", "SOD"} <= set(names)
    assert names[-1] == "Cut short"


@pytest.mark.filterwarnings("error")
def test_any_damage_to_the_headers_gives_a_tree_or_a_product_error(path):
    data = path.read_bytes()
    end = named(fields_of(path))["SOD"].start + 2
    random = np.random.default_rng(0)
    for at in range(end):
        value = random.choice([0, 1, 255, random.integers(256)])
        path.write_bytes(data[:at] + bytes([value]) + data[at + 1 :] if at % 5 else data[:at])
        try:
            header = describe_jp2(DataFile(path))
        except ProductError:
            assert at < 12
        else:
            assert header.fields[0].start == 0


@pytest.mark.parametrize("is_imported_first", [False, True])
def test_a_glymurrc_has_no_power_and_the_users_own_glymur_is_untouched(path, tmp_path, is_imported_first):
    (tmp_path / "data").mkdir()
    (tmp_path / "data" / "glymurrc").write_text("[library]\nopenjp2: planted\ntiff: planted\nc: planted\n")
    (tmp_path / "osgeo.py").write_text("import sys; sys.gdal_was_tried = True; raise ImportError")
    script = f"""
import os, sys
sys.path[:0] = [{str(ROOT)!r}, {str(tmp_path)!r}]
from mertools_gui import open_product
product = open_product(sys.argv[1])
if {is_imported_first}:
    import glymur
    glymur.set_option("parse.full_codestream", True)
sys.gdal_was_tried = False
before = {{name: module for name, module in sys.modules.items() if name.startswith("glymur")}}
events = []
watched = "open", "ctypes.dlopen"
sys.addaudithook(lambda event, given: event in watched and events.append((event, str(given[0]))))
os.chdir("data")
assert "Profile" in [field.name for field in next(product.headers()).fields]
assert not [name for event, name in events if name.endswith("glymurrc")]
assert not [name for event, name in events if event == "ctypes.dlopen" and name != "None"]
assert not sys.gdal_was_tried
assert before == {{name: module for name, module in sys.modules.items() if name.startswith("glymur")}}
os.chdir("..")
import glymur
assert callable(glymur.config.glymurrc_fname) and glymur.Jp2k(sys.argv[1]).shape == (70, 90, 3)
assert glymur.get_option("parse.full_codestream") == {is_imported_first}
"""
    subprocess.run([sys.executable, "-c", script, path], cwd=tmp_path, check=True)
