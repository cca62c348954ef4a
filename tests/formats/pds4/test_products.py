import struct

import numpy as np
import pds4_tools
import pytest

from mertools_gui import ProductError, open_product
from mertools_gui.catalog.scan import FolderScan
from mertools_gui.cli.main import main
from tests.support import pds3, pds4
from tests.support.pds4 import element

TYPES = {
    "UnsignedByte": "u1",
    "SignedByte": "i1",
    "SignedMSB2": ">i2",
    "UnsignedLSB4": "<u4",
    "SignedLSB8": "<i8",
    "IEEE754MSBSingle": ">f4",
    "IEEE754LSBDouble": "<f8",
}


def reference(path, **options):
    return pds4_tools.read(str(path), quiet=True, **options)


@pytest.mark.parametrize("kind", TYPES)
@pytest.mark.parametrize("order", [(0, 1, 2), (1, 0, 2), (1, 2, 0), (2, 1, 0)])
def test_arrays_in_any_order_agree_with_pds4_tools(tmp_path, kind, order):
    values = pds3.ramp(3, 5, 7, TYPES[kind])
    axes = {("Band", "Line", "Sample")[at]: values.shape[at] for at in order}
    constants = element("Special_Constants", missing_constant=99)
    array = pds4.array(kind, axes, constants, offset=3, scaling_factor=0.5, value_offset=-2)
    path = pds4.product(tmp_path, b"pad" + values.transpose(order).tobytes(), array)
    image = open_product(path.with_suffix(".dat")).objects["IMAGE"]
    masked = reference(path)[0].as_masked().data.astype(float).filled(np.nan)
    theirs = np.array(masked).transpose(np.argsort(order))
    np.testing.assert_array_equal(image.physical(), theirs)
    np.testing.assert_array_equal(image.read((1, 2, 3, 4)), values[:, 1:4, 2:6])


def field(form, name, kind, *inner, **more):
    return element(f"Field_{form}", *inner, name=name, data_type=kind, **more)


def table(form, rows, *members, fields, groups=0, length=None, **more):
    size = {"record_length": length} if length else {}
    record = element(f"Record_{form}", *members, fields=fields, groups=groups, **size)
    return element(f"Table_{form}", record, **{"name": "T", "offset": 0, "records": rows, **more})


def group(form, count, *members, fields, groups=0, **place):
    return element(f"Group_Field_{form}", *members, repetitions=count, fields=fields, groups=groups, **place)


def assert_agrees(path, names):
    ours, theirs = open_product(path).objects["T"], reference(path)["T"]
    for name in names:
        expected = np.asarray(theirs[name])
        np.testing.assert_array_equal(ours.physical(name).reshape(expected.shape), expected)
    return ours


def test_a_binary_table_with_groups_within_groups(tmp_path):
    data = b"".join(struct.pack(">h" + "fBB" * 3, row, *range(row, row + 9)) for row in range(4))
    byte = field("Binary", "B", "UnsignedByte", field_location=1, field_length=1)
    inner = group("Binary", 2, byte, fields=1, group_location=5, group_length=2)
    real = field("Binary", "F", "IEEE754MSBSingle", field_location=1, field_length=4)
    outer = group("Binary", 3, real, inner, fields=1, groups=1, group_location=3, group_length=18)
    first = field("Binary", "N", "SignedMSB2", field_location=1, field_length=2, scaling_factor=3, unit="K")
    ours = assert_agrees(
        pds4.product(tmp_path, data, table("Binary", 4, first, outer, fields=1, groups=1, length=20)), "NFB"
    )
    assert ours.columns["N"].value_info.unit == "K"


def test_a_character_table_after_a_header(tmp_path):
    missing = element("Special_Constants", missing_constant=-9)
    members = (
        field("Character", "N", "ASCII_Integer", missing, field_location=1, field_length=3),
        field("Character", "X", "ASCII_Real", field_location=5, field_length=5),
    )
    header = element("Header", name="H", offset=0, object_length=7, parsing_standard_id="7-Bit ASCII Text")
    body = table("Character", 2, *members, fields=2, length=11, offset=7)
    path = pds4.product(tmp_path, b"title\r\n  1  2.50\r\n -9 -1e-3\r\n", header, body)
    np.testing.assert_array_equal(assert_agrees(path, "X").physical("N"), [1, np.nan])
    assert open_product(path).objects["H"].text.strip() == "title"


def test_delimited_tables_with_a_group_and_a_title_between_them(tmp_path):
    pair = (field("Delimited", name, "ASCII_Real") for name in "XY")
    members = field("Delimited", "S", "ASCII_String"), group("Delimited", 2, *pair, fields=2)
    more = {"field_delimiter": "Comma", "record_delimiter": "Carriage-Return Line-Feed"}
    first, title = b'"a,b",1,2,3,4\r\nc,5,6,7,8\r\n', b"NEXT\r\n"
    tables = (
        table("Delimited", rows, *members, fields=1, groups=1, name=name, offset=offset, **more)
        for name, rows, offset in (("T", 2, 0), ("U", 1, len(first + title)))
    )
    path = pds4.product(tmp_path, first + title + b"d,9,9,9,9\r\n", *tables)
    assert assert_agrees(path, "XY")["S"].tolist() == ["a,b", "c"]
    assert open_product(path).notes == []


@pytest.fixture
def picture(tmp_path):
    observation = element("Time_Coordinates", start_date_time="2021-03-04T05:06:07Z")
    observation += element("Target_Identification", name="Phobos")
    observation += '<Exposure><exposure_duration unit="ms">12.5</exposure_duration></Exposure>'
    array = pds4.array("UnsignedMSB2", {"Line": 40, "Sample": 60})
    return pds4.product(tmp_path, pds3.ramp().tobytes(), array, observation=observation)


def test_the_label_feeds_the_command_and_the_list(picture, capsys):
    assert main(["label", str(picture), "--get", "exposure_duration"]) == 0
    assert capsys.readouterr().out == "12.5 <ms>\n"
    (entry,) = FolderScan(picture.parent)
    assert (set(entry.files), entry.target.title()) == ({"product.xml", "product.dat"}, "Phobos")


def test_a_product_with_two_labels_offers_each(picture, capsys):
    pds3.image(picture.parent, pds3.ramp())
    assert list(open_product(picture).labels) == ["PDS3", "PDS4"]
    assert main(["label", str(picture), "--format", "pds4", "--get", "file_name"]) == 0
    assert capsys.readouterr().out == "product.dat\n"


@pytest.mark.parametrize("entity", ['"grows"', 'SYSTEM "product.dat"'])
def test_entities_are_never_expanded(picture, entity):
    text = picture.read_text().replace("?>", f"?><!DOCTYPE a [<!ENTITY e {entity}>]>")
    picture.write_text(text.replace("Phobos", "&e;"))
    with pytest.raises(ProductError, match=r"product\.xml: .*entity e"):
        open_product(picture)


def test_a_label_stays_in_its_folder_and_within_the_limits(picture):
    (picture.parent / "in").mkdir()
    text = picture.read_text()
    (label := picture.parent / "in" / "a.xml").write_text(text.replace("product.dat", "../product.dat"))
    assert "IMAGE" not in open_product(label).objects
    picture.write_text(text.replace("<elements>40<", "<elements>99999999999<"))
    assert "IMAGE" in open_product(picture).objects.unreadable
    picture.write_text(text.replace("Phobos", "<a>" * 5000 + "</a>" * 5000))
    assert len(list(open_product(picture).document.root.walk())) < 90
    assert open_product(picture).label


def test_the_tree_keeps_prefixes_comments_and_places(picture):
    more = '<!-- <b> --><i:Box xmlns:i="urn:i"><![CDATA[<c>]]>\n<i:size>1<!-- one -->2</i:size></i:Box>'
    picture.write_text(picture.read_text().replace("<Exposure>", more + "<Exposure>"))
    document = open_product(picture).document
    size = document.lookup("Box.size")
    assert (size.name, size.value, document.text[size.start :][:8]) == ("i:size", 12, "<i:size>")
    assert document.root.block("Observation_Area").children[2].text == "<b>"


def test_a_label_that_breaks_off_shows_what_came_first(picture):
    picture.write_text(picture.read_text().partition("</Array_2D_Image>")[0])
    product = open_product(picture)
    assert product.objects["IMAGE"].shape == (1, 40, 60)
    assert "is not XML" in product.notes[0]


@pytest.mark.parametrize("folder", ["pds4_insight_icc", "pds4_mer_rat", "pds4_sherloc"])
def test_archived_products_agree_with_pds4_tools(real, folder):
    path = real(f"{folder}/*.xml")
    structures = [each for each in reference(path, no_scale=True) if not each.is_header()]
    objects = [
        each
        for each in open_product(path).objects.values()
        if not hasattr(each, "text") or hasattr(each, "rows")
    ]
    assert len(objects) == len(structures) > 0
    for ours, theirs in zip(objects, structures, strict=True):
        if theirs.is_array():
            np.testing.assert_array_equal(ours.read(), theirs.data)
        else:
            for name, column in zip(ours.columns, theirs.fields, strict=True):
                np.testing.assert_array_equal(ours[name].reshape(column.shape), column)


def test_more_axes_become_bands_and_fortran_order_is_read(tmp_path):
    values = np.arange(120, dtype="u1").reshape(2, 3, 4, 5)
    array = pds4.array("UnsignedByte", {"Time": 2, "Band": 3, "Line": 4, "Sample": 5})
    product = open_product(pds4.product(tmp_path, values.tobytes(), array))
    np.testing.assert_array_equal(product.objects["IMAGE"].read(), values.reshape(6, 4, 5))
    assert "time, band are shown" in product.notes[0]
    array = pds4.array("UnsignedByte", {"Band": 3, "Line": 4, "Sample": 5}).replace(
        "Last Index", "First Index"
    )
    product = open_product(pds4.product(tmp_path, values[0].tobytes("F"), array))
    np.testing.assert_array_equal(product.objects["IMAGE"].read(), values[0])
    assert product.notes == []


def test_a_field_after_a_group_and_packed_bits(tmp_path):
    pair = group("Delimited", 3, *(field("Delimited", name, "ASCII_Real") for name in "XY"), fields=2)
    body = table(
        "Delimited",
        1,
        pair,
        field("Delimited", "Z", "ASCII_Real"),
        fields=1,
        groups=1,
        field_delimiter="Comma",
    )
    assert open_product(pds4.product(tmp_path, b"1,2,3,4,5,6,7\r\n", body)).objects["T"]["Z"].tolist() == [7]
    bits = element(
        "Packed_Data_Fields",
        field("Bit", "B", "UnsignedBitString", start_bit_location=3, stop_bit_location=6),
    )
    byte = field("Binary", "P", "UnsignedBitString", bits, field_location=1, field_length=1)
    product = open_product(
        pds4.product(tmp_path, bytes([0b11101111]), table("Binary", 1, byte, fields=1, length=1))
    )
    assert product.objects["T"]["B"].tolist() == [0b1011]


@pytest.mark.parametrize(("direction", "centre"), [("Positive East", 40), ("Positive West", -40)])
def test_cartography_places_the_pixels(tmp_path, direction, centre):
    projection = element("Equirectangular", standard_parallel_1=60, longitude_of_central_meridian=40)
    model = element(
        "Geodetic_Model", '<a_axis_radius unit="km">3396</a_axis_radius>', longitude_direction=direction
    )
    grid = element(
        "Grid",
        pixel_resolution_x=100,
        pixel_resolution_y=100,
        upperleft_corner_x=5000,
        upperleft_corner_y=90000,
    )
    cartography = element(
        "Cartography",
        element("Map_Projection", projection, map_projection_name="Equirectangular"),
        model,
        grid,
    )
    array = pds4.array("UnsignedMSB2", {"Line": 40, "Sample": 60})
    product = open_product(pds4.product(tmp_path, pds3.ramp().tobytes(), array, observation=cartography))
    assert product.locate(3, 7) == pytest.approx(
        (np.degrees(89750 / 3396e3), (centre + np.degrees(5650 / 1698e3)) % 360)
    )
