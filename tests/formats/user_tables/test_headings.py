"""Names match columns one to one, or the file is refused with the cause."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from mertools_gui import ProductError
from mertools_gui.formats.user_tables import number_file
from mertools_gui.formats.user_tables.spectrum_file import read_spectra

MINERALS = ["albite", "olivine", "quartz"]


def table(folder, heading, delimiter=" ", rows=30, columns=3, end=""):
    """Column n holds n / 10 throughout."""
    cells = [[f"{400 + 4 * row}", *(f"0.{at + 1}" for at in range(columns))] for row in range(rows)]
    body = "".join(f"{delimiter.join(row)}{end}\n" for row in cells)
    (path := folder / "library.txt").write_text(f"{heading}\n{body}", "utf-8")
    return path


def columns_by_name(path):
    return {each.name: round(10 * each.values[0]) for each in read_spectra(path).spectra}


@pytest.mark.parametrize("rows", [3, 30])
@pytest.mark.parametrize(
    ("heading", "delimiter", "names"),
    [
        ("Wavenumber (cm-1) albite olivine quartz", " ", MINERALS),
        ("Wavenumber [1/cm] albite (-) olivine (-) quartz (-)", " ", MINERALS),
        ("Wave number in cm^-1 albite olivine quartz", " ", MINERALS),
        ("wavenumber cm -1 albite olivine quartz", " ", MINERALS),
        ("# wavenumber albite olivine quartz", " ", MINERALS),
        ("# wavenumber albite olivine quartz", ",", MINERALS),
        ("#wavenumber,albite,olivine,quartz", " ", MINERALS),
        ("% wavenumber, albite, olivine, quartz", "\t", MINERALS),
        ("# My three fine minerals\n# wavenumber albite olivine quartz", " ", MINERALS),
        ("# wavenumber albite olivine quartz\n# dried, then sieved twice", " ", MINERALS),
        ("Emissivity against wavenumber, 2019\nx,albite,olivine,quartz", ",", MINERALS),
        ("wavenumber albite olivine quartz\n---------- ------ ------- ------", " ", MINERALS),
        ("wavenumber albite olivine quartz\n(cm-1)", " ", MINERALS),
        ("wavenumber albite olivine quartz\ncm-1 - - -", " ", MINERALS),
        ("wavenumber;albite;olivine;quartz\nsample;WAR-1;BUR-2;BUR-3", ";", MINERALS),
        ("wavenumber,albite,olivine,quartz\nid,101,102,103", ",", MINERALS),
        ("wavenumber,albite,olivine,quartz\n,101,102,103", ",", MINERALS),
        ("Sample,101,102,103\nwavenumber,albite,olivine,quartz\ncm-1,,,", ",", MINERALS),
        (",albite,olivine,quartz\nWavenumber,Emissivity,Emissivity,Emissivity", ",", MINERALS),
        ('"Wavenumber\n(cm-1)",albite,olivine,quartz', ",", MINERALS),
        ("wavenumber\talbite\t\tolivine\t\tquartz", "\t", MINERALS),
        ("wavenumber\talbite\tolivine\tquartz", "\t\t", MINERALS),
        ("wavenumber,albite,olivine,quartz,,", ",", MINERALS),
        ("wavenumber,101,102,103", ",", ["101", "102", "103"]),
        ("cm-1 101 102 103", " ", ["101", "102", "103"]),
        (",101,102,103", ",", ["101", "102", "103"]),
        ("wavenumber,albite,102,quartz", ",", ["albite", "102", "quartz"]),
        ("wavenumber,a,a,b\nid,1,2,3", ",", ["a 1", "a 2", "b 3"]),
        ('wavenumber,"albite, coarse",b,c', ",", ["albite, coarse", "b", "c"]),
        ("wavenumber;albite, coarse;b;c", ";", ["albite, coarse", "b", "c"]),
        ('wavenumber "albite WAR 1" b c', " ", ["albite WAR 1", "b", "c"]),
        ("wavenumber\talbite WAR 1\tb 2\tc", " ", ["albite WAR 1", "b 2", "c"]),
        ("Wavenumber (cm-1)   albite WAR 1   b 2   c", " ", ["albite WAR 1", "b 2", "c"]),
        ("wavenumber albite (WAR 1) b (2) c", " ", ["albite (WAR 1)", "b (2)", "c"]),
        ("wavenumber feldspar: albite b c", " ", ["feldspar: albite", "b", "c"]),
        ("wavenumber,feldspar: albite,b,c", ",", ["feldspar: albite", "b", "c"]),
        ("cm-1 feldspar:albite b c", " ", ["feldspar:albite", "b", "c"]),
        ("wavenumber\talbite olivine quartz", " ", MINERALS),
        ("cm-1;feldspar: albite;b;c", ";", ["feldspar: albite", "b", "c"]),
        ("wavenumber\tfeldspar: albite WAR 1\tb\tc", "\t", ["feldspar: albite WAR 1", "b", "c"]),
    ],
)
def test_each_name_gets_its_own_column(tmp_path, heading, delimiter, names, rows):
    assert columns_by_name(table(tmp_path, heading, delimiter, rows)) == dict(
        zip(names, (1, 2, 3), strict=True)
    )


@pytest.mark.parametrize("rows", [3, 30])
@pytest.mark.parametrize(
    ("heading", "delimiter", "end", "cause"),
    [
        (
            "wavenumber albite WAR-1 olivine BUR-2 quartz BUR-3",
            " ",
            "",
            "line 1 has 7 names .* over 4 columns",
        ),
        ("My three fine minerals\nwavenumber albite 1 olivine quartz", " ", "", "line 2 has 5 names"),
        ("wavenumber albite 1 olivine quartz\ncm-1 - - -", " ", "", "line 1 has 5 names"),
        ("Wavenumber (cm-1) albite olivine", " ", "", "3 names"),
        ("wavenumber,albite, coarse,olivine,quartz", ",", "", "double quotes"),
        ("wavenumber,albite, coarse,olivine,quartz", ",", ",", "double quotes"),
        ("wavenumber,albite,coarse,olivine,quartz,", ",", ",", "double quotes"),
        ("wavenumber,albite, coarse,olivine,quartz", ",", ",checked", "double quotes"),
        ("albite,olivine,quartz", ",", "", "the first too"),
        ("wavenumber,albite,,quartz", ",", "", "has no name"),
        ("wavenumber,albite,albite,quartz", ",", "", "two columns are named albite"),
        ("Column 1: X Axis\nColumn 2: albite", " ", "", "lists 2 columns, but its rows have 4"),
        ("", ",", "", "needs a heading"),
    ],
)
def test_a_heading_that_does_not_fit_is_refused(tmp_path, heading, delimiter, end, cause, rows):
    with pytest.raises(ProductError, match=cause):
        read_spectra(table(tmp_path, heading, delimiter, rows, end=end))


@pytest.mark.parametrize("row", [0, 1, 15, 29])
def test_a_value_missing_between_spaces_is_refused(tmp_path, row):
    path = table(tmp_path, "wavenumber albite olivine quartz")
    path.write_text(path.read_text().replace(f"{400 + 4 * row} 0.1", f"{400 + 4 * row}    "))
    with pytest.raises(ProductError, match=f"line {row + 2} has 3 values where most have 4"):
        read_spectra(path)


@pytest.mark.parametrize(
    ("text", "wanted"),
    [
        (",wavenumber,a,b\n0,400,0.1,0.2\n1,404,0.1,0.2", {"a": 400, "b": 400}),
        ("wavenumber,a,a SD,b,b_err\n400,0.1,0.01,0.2,0.01\n404,0.1,0.01,0.2,0.01", {"a": 400, "b": 400}),
        ("wavenumber,a,wavenumber,b\n400,0.1,500,0.2\n404,0.1,504,0.2", {"a": 400, "b": 500}),
        ("filter,wavelength,a,b\nL7,432,0.1,0.2\nL6,482,0.1,0.2", {"a": 432, "b": 432}),
        ("wavenumber,a,lost,b\n400,0.1,,0.2\n404,0.1,,0.2", {"a": 400, "b": 400}),
    ],
)
def test_columns_that_are_no_spectra_move_no_name(tmp_path, text, wanted):
    (path := tmp_path / "a.csv").write_text(text)
    assert columns_by_name(path) == {"a": 1, "b": 2}
    assert {each.name: each.positions[0] for each in read_spectra(path).spectra} == wanted


def test_spectra_listed_one_under_another_are_refused(tmp_path):
    (path := tmp_path / "a.csv").write_text("name,wavenumber,e\na,400,0.9\na,404,0.9\nb,400,0.8\nb,404,0.8\n")
    with pytest.raises(ProductError, match="several values at 400"):
        read_spectra(path)


NAMES = st.lists(
    st.tuples(
        st.sampled_from(["albite", "olivine", "K-spar", "R1", "101", "7.5", "opal"]),
        st.sampled_from(["", "", " WAR-0235", " 12", ", coarse", " (fine)", "; dry", " of Hawaii"]),
    ),
    min_size=2,
    max_size=5,
    unique_by=lambda parts: parts[0],
).map(lambda pairs: ["".join(pair) for pair in pairs])


@settings(deadline=None, max_examples=300)
@given(
    names=NAMES,
    first=st.sampled_from(["wavenumber", "Wavenumber (cm-1)", "wave number", "cm-1"]),
    delimiter=st.sampled_from([" ", "\t", ",", ";"]),
    lead=st.sampled_from(["", "# ", "A title of four\n", "Name: mine\n\n"]),
    is_quoted=st.booleans(),
    rows=st.sampled_from([2, 30]),
)
def test_no_name_ever_slips_and_quoted_names_always_fit(
    tmp_path_factory, names, first, delimiter, lead, is_quoted, rows
):
    heading = lead + delimiter.join(f'"{name}"' if is_quoted else name for name in [first, *names])
    path = table(tmp_path_factory.mktemp("names"), heading, delimiter, rows, len(names))
    try:
        found = columns_by_name(path)
    except ProductError:
        assert not is_quoted and any(delimiter in name for name in names)
    else:
        assert found == {name: at for at, name in enumerate(names, 1)}


@settings(deadline=None, max_examples=300)
@given(
    delimiter=st.sampled_from([" ", "\t", ",", ";", ", ", "  "]),
    decimal=st.sampled_from(".,"),
    slips=st.dictionaries(
        st.tuples(st.integers(0, 24), st.integers(0, 2)),
        st.sampled_from(
            ["", "nan", "N/A", "oops", "1e999", "0,25", "0.25", "-999", "5%", "1 2", "1.234", "# x"]
        ),
        max_size=2,
    ),
    footer=st.sampled_from(["", "End of 2 runs, 1 kept"]),
)
def test_reading_a_block_at_once_agrees_with_reading_cell_by_cell(delimiter, decimal, slips, footer):
    decimal = "." if "," in delimiter else decimal
    rows = [
        [slips.get((row, at), f"{400 + row + at / 4:.2f}".replace(".", decimal)) for at in range(3)]
        for row in range(25)
    ]
    text = "\n".join([*map(delimiter.join, [["x", "a", "b"], *rows]), footer])

    def outcome():
        try:
            file = number_file.parse_numbers("a.csv", text)
        except ProductError as error:
            return str(error)
        return file.names, file.units, np.nan_to_num(file.values, nan=-1).tolist()

    quick = outcome()
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(number_file, "find_plain_block", lambda lines: None)
        assert quick == outcome()
