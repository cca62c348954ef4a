import hashlib
import shutil

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from rasterio import Affine

from mertools_gui import open_product, stack_filters
from mertools_gui.catalog.scan import FolderScan
from mertools_gui.instruments.checks.times import parse_time
from tests.support import pds3
from tests.support.checked import RAW, faults, navcam, overwrite, pixels, with_md5
from tests.support.jp2 import write_jp2
from tests.support.mmm import texture, write_dat


def copy_of(path, folder):
    return [shutil.copy(file, folder / file.name) for file in open_product(path).files]


def edit(path, old, new):
    data = path.read_bytes()
    assert old in data
    path.write_bytes(data.replace(old, new, 1))


def text_at(product, finding):
    document = product.documents.get(finding.keyword.label, product.document)
    return document.text[finding.keyword.start :]


def test_every_synthetic_sample_passes_and_says_that_it_has_no_checksum(samples):
    for entry in FolderScan(samples["map"].parent):
        findings = open_product(entry.location).check()
        assert len(findings) > 1 and findings.level != "error", entry.name
        assert {subject for _, subject in faults(findings)} <= {"Dropouts"}, (entry.name, findings)
        assert any(each.lacks_checksum for each in findings.untested)


def test_no_whole_flight_product_has_an_error(shared):
    folder = shared / "data" / "real"
    cropped = [
        line.split("|")[1].strip()
        for line in (folder / "SOURCES.md").read_text("utf-8").splitlines()
        if "CROPPED" in line
    ]
    products = (open_product(entry.location) for entry in FolderScan(folder) if not entry.problem)
    whole = [p for p in products if p.primary and p.path.relative_to(folder).as_posix() not in cropped]
    whole = [product for product in whole if "PDS4_LABEL" not in product.objects]
    assert len(whole) > 50
    findings = {product.name: product.check() for product in whole}
    assert [name for name, each in findings.items() if each.level == "error"] == []
    assert (
        sum(any(f.subject == "Checksum" and f.level == "passed" for f in each) for each in findings.values())
        > 20
    )


@settings(max_examples=25)
@given(st.integers(0, 999), st.integers(0, 31))
def test_any_zeroed_line_is_an_error_that_points_at_its_bytes(tmp_path_factory, seed, line):
    label = navcam(tmp_path_factory.mktemp("frame"), pixels(seed))
    assert faults(open_product(label).check()) == []
    overwrite(label.with_suffix(".dat"), 64 * line, bytes(64))
    product = open_product(label)
    first = product.check()[0]
    assert (first.level, first.span[1:]) == ("error", (64 * line, 64))
    assert f"Line {line + 1} is all zeros" in first.message
    assert text_at(product, first).startswith("CHECKSUM")


@pytest.mark.parametrize(
    ("name", "level"),
    [
        (RAW, "error"),
        ("1P375513899RADBQQEP2582L2C1", "error"),
        ("1P375513899RADBQQEP2582L2M1", None),
        ("2N100000000FFL0000P0001L0M1", None),
    ],
)
def test_a_derived_product_may_repeat_its_sources_checksum(tmp_path, name, level):
    label = navcam(tmp_path, pixels(), name)
    label.with_suffix(".dat").write_bytes(pixels(1).tobytes())
    findings = open_product(label).check()
    assert [each.level for each in findings if each.subject == "Checksum"] == ([level] if level else [])
    assert any("repeat their source's" in each.message for each in findings.untested) == (level is None)


def test_a_whole_checksum_is_exact_and_taken_modulo_two_to_the_32(tmp_path):
    values = np.full((1, 400, 400), 30000, ">i2")
    label = navcam(tmp_path, values, checksum=str(30000 * 400 * 400 % 2**32))
    assert faults(open_product(label).check()) == []
    overwrite(label.with_suffix(".dat"), 1, b"\x31")
    assert ("error", "Checksum") in faults(open_product(label).check())


def test_another_archives_checksum_is_only_doubted(tmp_path):
    label = pds3.image(tmp_path, pixels(), CHECKSUM=5)
    assert faults(open_product(label).check()) == [("warning", "Checksum")]


def test_statistics_may_leave_out_missing_pixels_or_be_scaled(tmp_path):
    values = pixels()
    values[0, 0] = 0
    valid = values[0, 1:].mean()
    for mean, is_right in ((valid, True), (2 * valid, True), (1.01 * valid, False)):
        label = pds3.image(tmp_path, values, MISSING_CONSTANT=0, SCALING_FACTOR=2, MEAN=f"{mean:.3f}")
        assert faults(open_product(label).check()) == ([] if is_right else [("warning", "Statistics")])


@given(st.binary(min_size=8, max_size=8), st.integers(0, 7))
@settings(max_examples=10)
def test_any_changed_byte_fails_a_pds4_md5(tmp_path_factory, data, at):
    label = with_md5(tmp_path_factory.mktemp("four"), data)
    product = open_product(label)
    assert faults(product.check()) == [] and product.check().untested == []
    overwrite(product.files[1], at, bytes([data[at] ^ 1]))
    product = open_product(label)
    assert faults(product.check()) == [("error", "MD5")]
    assert product.check()[0].keyword.value == hashlib.md5(data).hexdigest()


@pytest.mark.parametrize("is_inside", [True, False])
def test_a_pds3_md5_covers_its_object_or_its_file(tmp_path, is_inside):
    digest = f'"{hashlib.md5(pixels().tobytes()).hexdigest()}"'
    more = {"MD5_CHECKSUM": digest} if is_inside else {"head": f"MD5_CHECKSUM = {digest}\n"}
    label = pds3.image(tmp_path, pixels(), **more)
    assert ("passed", "MD5") in [(each.level, each.subject) for each in open_product(label).check()]
    overwrite(label.with_suffix(".dat"), 9, b"\xff\xff")
    assert faults(open_product(label).check()) == [("error", "MD5")]


@pytest.mark.parametrize("name", ["frame", "video", "apxs", "raster", "rdr", "map", "navcam"])
@pytest.mark.parametrize("share", [0.3, 0.97])
def test_a_product_of_any_family_that_is_cut_short_is_an_error(samples, tmp_path, name, share):
    files = copy_of(samples[name], tmp_path)
    largest = max(files, key=lambda path: (path.suffix != ".LBL", path.stat().st_size))
    largest.write_bytes(largest.read_bytes()[: int(share * largest.stat().st_size)])
    assert open_product(files[0]).check().level == "error"


def test_missing_data_are_an_error_and_an_unknown_encoding_is_only_untested(tmp_path):
    packed = pds3.image(tmp_path, pixels(), "packed", ENCODING_TYPE="HUFFMAN_FIRST_DIFFERENCE")
    findings = open_product(packed).check()
    assert faults(findings) == [] and "IMAGE was not tested" in findings.untested[0].message
    label = pds3.image(tmp_path, pixels())
    label.with_suffix(".dat").unlink()
    product = open_product(label)
    assert faults(product.check()) == [("error", "Data")]
    assert text_at(product, product.check()[0]).startswith("^IMAGE")


def test_damage_inside_a_lossless_segment_needs_decoding_and_the_check_says_so(tmp_path):
    path = write_dat(tmp_path, texture(16, 512), "lossless")
    overwrite(path, 300, b"\xfe" * 150)
    quick = open_product(path).check(decode=False)
    assert quick.level != "error" and "not decoded" in quick.untested[0].message
    assert open_product(path).check().level == "error"


@pytest.mark.parametrize(
    ("keyword", "what", "offset"),
    [
        ("EXPOSURE_DURATION", "exposure", 17),
        ("FILTER_NUMBER", "filter", 16),
        ("FIRST_LINE_SAMPLE", "first sample", 20),
    ],
)
def test_a_label_is_held_against_its_mini_header(samples, tmp_path, keyword, what, offset):
    label = copy_of(samples["frame"], tmp_path)[0]
    document = open_product(label).document
    statement = document.lookup(f"INSTRUMENT_STATE_PARMS.{keyword}") or document.lookup(f"IMAGE.{keyword}")
    before, after = document.text[: statement.start], document.text[statement.start :]
    label.write_bytes((before + after.replace(statement.spelling, "3", 1)).encode())
    (finding,) = (each for each in open_product(label).check() if each.level != "passed")
    assert what in finding.message
    assert (finding.keyword.name, finding.span.offset) == (keyword, offset)


def test_a_label_is_held_against_its_files_name(samples, tmp_path):
    frame = shutil.copy(samples["pancam"], tmp_path / samples["pancam"].name.replace("L2", "R5"))
    messages = [each.message for each in open_product(frame).check() if each.level == "warning"]
    assert [message.split(" as ")[0] for message in messages] == [
        f"The label gives the {what}" for what in ("product id", "eye", "filter number")
    ]
    assert faults(open_product(frame.rename(tmp_path / "my rock.img")).check()) == []


@pytest.mark.parametrize(
    ("lines", "shift", "level", "words"),
    [(0, 0, "passed", "agrees"), (-8, 0, "error", "number of lines"), (0, 40, "warning", "apart")],
)
def test_a_label_is_held_against_its_jp2(samples, tmp_path, lines, shift, level, words):
    label, jp2 = copy_of(samples["map"], tmp_path)
    product = open_product(label)
    bands, height, width = product.objects["IMAGE"].shape
    grid = Affine.from_gdal(*product.geometry.geotransform) * Affine.translation(shift, 0)
    place = {"crs": product.geometry.proj_string, "transform": grid}
    write_jp2(jp2, np.full((bands, height + lines, width), 9, "u2"), place)
    found = [each for each in open_product(label).check() if each.subject == "JP2 boxes"]
    assert (len(found) > 1, found[0].level, words in found[0].message) == (True, level, True)


def test_a_label_is_held_against_its_vicar_label(tmp_path):
    for lines, expected in ((32, []), (16, [("warning", "Other labels")])):
        vicar = f"LBLSIZE=128 FORMAT='HALF' NL={lines} NS=32 NB=1 RECSIZE=64".encode().ljust(128, b"\0")
        label = pds3.image(tmp_path, pixels())
        label.with_suffix(".dat").write_bytes(vicar + pixels().tobytes())
        label.write_text(label.read_text().replace('"product.dat"', '("product.dat", 129 <BYTES>)'))
        findings = open_product(label).check()
        assert "Other labels" in [each.subject for each in findings] and faults(findings) == expected


@pytest.mark.parametrize(
    ("head", "count"),
    [
        ("START_TIME = 2004-02-09T23:38:40.617\nSTOP_TIME = 2004-040T23:38:41Z\n", 0),
        ("START_TIME = 2004-02-09T23:38:40.617\nSTOP_TIME = 2004-039T23:38:41Z\n", 1),
        ("EARTH_RECEIVED_START_TIME = 2004-02-10T05:13:56\nPRODUCT_CREATION_TIME = 2004-02-10T05:10:00\n", 1),
        ('SPACECRAFT_CLOCK_START_COUNT = "1/1000.5"\nSPACECRAFT_CLOCK_STOP_COUNT = "1/990.5"\n', 1),
        ("START_TIME = 2004-02-09T23:38:40.617\nSTOP_TIME = UNK\n", 0),
    ],
)
def test_times_must_be_in_order(tmp_path, head, count):
    assert (
        faults(open_product(pds3.image(tmp_path, pixels(), head=head)).check())
        == [("warning", "Times")] * count
    )


@given(st.datetimes())
def test_both_ways_to_write_a_day_give_one_time(moment):
    clock = moment.time().isoformat()
    by_month, by_day = (f"{moment.year:04d}-{day}T{clock}" for day in (f"{moment:%m-%d}", f"{moment:%j}"))
    assert parse_time(by_month) == pytest.approx(parse_time(by_day), abs=1e-3)


def test_a_value_outside_the_specifications_is_doubted(samples, tmp_path):
    label = copy_of(samples["frame"], tmp_path)[0]
    edit(label, b"PDS_VERSION_ID", b"MSL:GOP_FRAME_INDEX = 16\r\nPDS_VERSION_ID")
    product = open_product(label)
    (finding,) = (each for each in product.check() if each.level != "passed")
    assert "is 16, but should be a whole number from 0 to 15" in finding.message


@pytest.mark.parametrize(
    ("head", "level", "words"),
    [
        ("MSL:PRODUCT_COMPLETION_STATUS = COMPLETE_CHECKSUM_FAIL\n", "error", "failed its checksum"),
        ('PRODUCT_COMPLETION_STATUS = "PARTIAL"\n', "warning", "only in part"),
        ("EXPECTED_PACKETS = 24\nRECEIVED_PACKETS = 0\n", "warning", "Only 0 of 24 packets"),
        ("EXPECTED_PACKETS = 24\nRECEIVED_PACKETS = 24\n", "passed", "All 24 packets"),
    ],
)
def test_a_labels_own_report_is_a_finding_and_a_note(tmp_path, head, level, words):
    product = open_product(pds3.image(tmp_path, pixels(), head=head))
    assert [each.level for each in product.check() if words in each.message] == [level]
    assert any(words in note for note in product.notes) == (level != "passed")


def test_mini_tes_repairs_and_hirise_special_processing_are_noted(samples, tmp_path):
    cube = copy_of(samples["raster"], tmp_path)[0]
    history = open_product(cube).locations["HISTORY"][1]
    text = b"GROUP=A\r\nRELOCATED_ICKS=((5,7,0,0,0,0),(6,8,0,0,0,0))\r\n"
    text += b"REJECTED_RECORDS=(2,79,X)\r\nEND_GROUP\r\nEND\r\n"
    overwrite(cube, history, text)
    product = open_product(cube)
    notes = " ".join(product.notes)
    assert "2 records were moved" in notes and "(ICK 7–8)" in notes and "1 record was rejected" in notes
    file, offset, size = next(each.span for each in product.check() if "rejected" in each.message)
    assert file.read_bytes()[offset : offset + size] == b"REJECTED_RECORDS"
    flags = ", ".join(["NOMINAL", "CUBENORM", *['"NULL"'] * 12])
    head = "INSTRUMENT_ID = HIRISE\n" + pds3.block(
        "INSTRUMENT_SETTING_PARAMETERS", f"MRO:SPECIAL_PROCESSING_FLAG = ({flags})\n"
    )
    assert "RED1 (CUBENORM)" in " ".join(open_product(pds3.image(tmp_path, pixels(), head=head)).notes)


def test_a_combined_product_is_checked_by_its_frames(samples, tmp_path):
    frames = [
        shutil.copy(path, tmp_path / path.name)
        for path in sorted(samples["pancam"].parent.glob("2P*L[24]X1.IMG"))
    ]
    assert faults(stack_filters(frames).check()) == []
    frames[1].write_bytes(frames[1].read_bytes()[:-600])
    findings = stack_filters(frames).check()
    assert findings[0].level == "error" and findings[0].message.startswith(frames[1].name)


def test_no_whole_file_is_fetched_unasked(server, served):
    label = navcam(served, pixels(shape=(1, 1024, 2048)))
    overwrite(label.with_suffix(".dat"), 4096 * 700, bytes(4096))
    product = open_product(f"{server.url}/{label.name}")
    findings = product.check()
    assert faults(findings) == [] and findings.untested[0].needs_fetch
    assert server.bytes_sent < 2**20
    assert "Line 701 is all zeros" in product.check(fetch=True)[0].message


@pytest.mark.parametrize(("kept", "is_doubted"), [(0, True), (0.3, True), (0.9, False), (1, False)])
def test_data_that_end_in_zeros_are_doubted_without_a_checksum(tmp_path, kept, is_doubted):
    values = pixels(shape=(1, 100, 100))
    values[:, round(100 * kept) :] = 0
    assert faults(open_product(pds3.image(tmp_path, values)).check()) == [("warning", "Data")] * is_doubted


@pytest.mark.parametrize(
    "spoil", [lambda data: data[:-5000] + bytes(5000), lambda data: data[:24] + b"abc" + data[24:]]
)
def test_a_text_table_that_is_blanked_or_shifted_is_doubted(tmp_path, spoil):
    data = b"".join(b"%10d\r\n" % number for number in range(2000))
    column = pds3.column("A", "ASCII_INTEGER", 1, 10)
    assert not faults(open_product(pds3.table(tmp_path, 2000, 12, data, column, form="ASCII")).check())
    spoilt = pds3.table(tmp_path, 2000, 12, spoil(data), column, form="ASCII")
    assert ("warning", "Data") in faults(open_product(spoilt).check())


@pytest.mark.parametrize(
    ("old", "new", "subject"),
    [(b"LINES = 400", b"LINES = 100", "Size"), (b"02-09T", b"13-45T", "Times"), (b"\nEND\n", b"\n", "Label")],
)
def test_a_spoilt_label_is_doubted(tmp_path, old, new, subject):
    label = pds3.image(tmp_path, pixels(shape=(1, 400, 400)), head="START_TIME = 2004-02-09T23:38:40\n")
    label.write_bytes(label.read_bytes().replace(b"\r", b""))
    edit(label, old, new)
    assert faults(open_product(label).check()) == [("warning", subject)]


def test_an_unreadable_cube_is_an_error_though_its_table_can_be_read(samples, tmp_path):
    (copy,) = copy_of(samples["stare"], tmp_path)
    pointer = open_product(copy).document.root.statement("^SPECTRAL_QUBE")
    data = copy.read_bytes()
    start = data.index(pointer.spelling.encode(), data.index(b"^SPECTRAL_QUBE"))
    overwrite(copy, start, b"0".ljust(len(pointer.spelling)))
    assert ("error", "Data") in faults(open_product(copy).check())


def test_a_video_with_other_frames_than_its_label_counts_is_doubted(samples, tmp_path):
    label = copy_of(samples["video"], tmp_path)[0]
    frames = open_product(label).objects["IMAGE"].frames
    group = f"GROUP = VIDEO_PARMS\nMSL:GOP_TOTAL_FRAMES = {frames - 1}\nEND_GROUP\n"
    label.write_text(label.read_text().replace("\n", f"\n{group}", 1))
    assert ("warning", "Mini-header") in faults(open_product(label).check())
