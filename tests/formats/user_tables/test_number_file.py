import pytest

from mertools_gui import ProductError
from mertools_gui.formats.user_tables.number_file import read_number_file


def read(folder, text):
    (path := folder / "a.csv").write_text(text, "utf-8")
    return read_number_file(path)


@pytest.mark.parametrize(
    "text",
    [
        "x,y\n1.5,20\n2.5,30\n",
        "Sample 12 at 300 K\n\nx y\n1,5 20\n\n2,5 30\nEnd of data\n",
        "\ufeffx;y\r1,5;20\r;\r2,5;30\r",
        "x,y,remarks\n1.5,20,checked\n2.5,30,\n",
        "x\ty\n１.５\t20\n# remark\n2.5\t3e1\n",
    ],
)
def test_ordinary_forms_read_alike(tmp_path, text):
    file = read(tmp_path, text)
    assert (file.names, file.values.tolist()) == (["x", "y"], [[1.5, 20], [2.5, 30]])


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("x,y\nabout 1,20\n2,30\n", "line 2: 'about 1'"),
        ("1\t1,500\n2\t2,250\n", "decimals or thousands"),
        ("1.5;2\n2,5;3\n", "mixes"),
    ],
)
def test_a_fault_or_an_ambiguity_is_named(tmp_path, text, cause):
    with pytest.raises(ProductError, match=cause):
        read(tmp_path, text)


def test_a_units_row_adds_no_placeholder_to_a_name(tmp_path):
    (path := tmp_path / "target.csv").write_text(
        "Wavelength,R1,R2\nnm,-,[unitless]\n432,0.2,0.4\n535,0.3,0.5\n"
    )
    file = read_number_file(path)
    assert (file.names, file.units[0]) == (["Wavelength", "R1", "R2"], "nm")
