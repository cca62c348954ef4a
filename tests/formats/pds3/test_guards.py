import subprocess
import sys

import pytest

from mertools_gui import ProductError, open_product
from tests.support import pds3

HEAD = "PDS_VERSION_ID = PDS3\n"
HUGE_IMAGE = pds3.block("IMAGE", LINES=10**7, LINE_SAMPLES=10**7, SAMPLE_TYPE="MSB_INTEGER", SAMPLE_BITS=16)
HUGE_TABLE = pds3.block(
    "TABLE", pds3.column("A", "MSB_INTEGER", 1, 4, ITEMS=10**12), ROWS=10**15, ROW_BYTES=4
)
PAST_THE_LIMITS = {
    "size": HEAD + "A = 1\n" * 2_000_000,
    "blocks": HEAD + "OBJECT = A\n" * 100_000,
    "brackets": HEAD + "A = " + "(" * 100_000,
    "image": f'{HEAD}^IMAGE = "data"\n{HUGE_IMAGE}',
    "table": f'{HEAD}^TABLE = "data"\n{HUGE_TABLE}',
    "includes": f'{HEAD}^TABLE = "data"\n'
    + pds3.block("TABLE", '^STRUCTURE = "0.fmt"\n', ROWS=1, ROW_BYTES=1),
}
UNDER_A_CAP = """
import resource, sys
resource.setrlimit(resource.RLIMIT_AS, (2**31, 2**31))
from mertools_gui import ProductError, open_product
try:
    print(open_product(sys.argv[1]).notes[0])
except ProductError as error:
    print(error)
"""


@pytest.mark.skipif(sys.platform != "linux", reason="needs Linux's memory cap")
@pytest.mark.parametrize("name", PAST_THE_LIMITS)
def test_past_a_limit_there_is_a_message_within_2_gb(tmp_path, name):
    (tmp_path / "data").write_bytes(bytes(64))
    for depth in range(40):
        (tmp_path / f"{depth}.fmt").write_text(f'^STRUCTURE = "{depth + 1}.fmt"\n' * 2)
    (path := tmp_path / "a.lbl").write_text(PAST_THE_LIMITS[name])
    done = subprocess.run(
        [sys.executable, "-c", UNDER_A_CAP, path], capture_output=True, text=True, timeout=120
    )
    assert (done.returncode, done.stderr) == (0, "")
    assert done.stdout.strip()


@pytest.mark.parametrize("pointer", ["../outside.dat", "..\\outside.dat", "{}/outside.dat"])
def test_a_pointer_stays_in_the_products_folder(tmp_path, pointer):
    (tmp_path / "outside.dat").write_bytes(pds3.ramp().tobytes())
    (folder := tmp_path / "data").mkdir()
    path = pds3.image(folder, pds3.ramp())
    path.with_suffix(".dat").unlink()
    path.write_text(path.read_text().replace("product.dat", pointer.format(tmp_path)))
    assert not open_product(path).objects


def test_an_xml_label_stays_in_its_folder(tmp_path):
    pds3.image(tmp_path, pds3.ramp())
    (folder := tmp_path / "data").mkdir()
    xml = "<Product_Observational><file_name>../product.lbl</file_name></Product_Observational>"
    (folder / "a.xml").write_text(xml)
    assert open_product(folder / "a.xml").files == [folder / "a.xml"]


def test_a_structure_file_is_found_in_the_volumes_label_folder(tmp_path):
    (tmp_path / "LABEL").mkdir()
    (tmp_path / "LABEL" / "A.FMT").write_text(pds3.column("A", "UNSIGNED_INTEGER", 1, 1))
    (folder := tmp_path / "DATA" / "SOL1").mkdir(parents=True)
    assert open_product(pds3.table(folder, 1, 1, b"\7", '^STRUCTURE = "A.FMT"\n')).objects["TABLE"]["A"] == [
        7
    ]


@pytest.mark.parametrize("change", [lambda path: path.unlink(), lambda path: path.write_bytes(b"short")])
def test_a_file_that_changes_while_open_is_named(tmp_path, change):
    path = pds3.image(tmp_path, pds3.ramp())
    image = open_product(path).objects["IMAGE"]
    change(path.with_suffix(".dat"))
    with pytest.raises(ProductError, match=r"product\.dat"):
        image.read()
