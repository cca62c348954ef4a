import json
import re
import subprocess
import sys
import zlib
from xml.etree import ElementTree

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from PIL import Image

from mertools_gui.analysis.regions.region import Region, Shape
from mertools_gui.analysis.regions.region_file import RegionSet
from mertools_gui.cli.main import main
from mertools_gui.export.figures import fonts
from mertools_gui.export.figures.default_plots import fitted_plot
from mertools_gui.export.figures.drawing import PLAIN, Rect, TextLine, elided, wrapped
from mertools_gui.export.figures.page import lay_out_plain_plot
from mertools_gui.export.figures.pdf_backend import encode_pdf
from mertools_gui.export.figures.pillow_backend import paint_rgba
from mertools_gui.export.figures.plot import Curve
from mertools_gui.export.figures.plot_layout import lay_out_curves, lay_out_plots
from mertools_gui.export.figures.svg_backend import encode_svg
from tests.support import pds3


def export(*arguments):
    return main(["export", *map(str, arguments)])


def words_of(path):
    return [each.text or "" for each in ElementTree.parse(path).iter("{http://www.w3.org/2000/svg}text")]


def test_a_figure_needs_no_qt(samples, tmp_path):
    script = (
        "import sys; from mertools_gui.cli.main import main;"
        "sys.exit(main(sys.argv[1:]) or 'PySide6' in sys.modules)"
    )
    arguments = ["export", samples["rdr"], tmp_path / "a.png", "--figure"]
    subprocess.run([sys.executable, "-c", script, *arguments], check=True, timeout=120)
    picture = Image.open(tmp_path / "a.png")
    assert picture.size == (2667, 1500)
    assert json.loads(picture.info["Description"])["display"]["colour_map"] == "Viridis"


def test_a_pdf_has_its_size_a_true_index_and_its_record(samples, tmp_path):
    assert export(samples["apxs"], tmp_path / "a.pdf", "--size", "127x101.6") == 0
    data = (tmp_path / "a.pdf").read_bytes()
    assert b"/MediaBox [0 0 360.000 288.000]" in data
    index = data[int(data.split()[-2]) :]
    assert index.startswith(b"xref")
    for number, offset in enumerate(re.findall(rb"(\d{10}) 00000 n", index), start=1):
        assert data[int(offset) :].startswith(b"%d 0 obj" % number)
    attached = re.search(rb"/Type /EmbeddedFile .*?/Length (\d+) >>\nstream\n", data)
    record = json.loads(zlib.decompress(data[attached.end() :][: int(attached[1])]))
    assert [step["name"] for step in record["steps"]] == ["sum", "energy"]


def test_regions_are_drawn_where_they_lie_within_a_window(tmp_path, capsys):
    source = pds3.image(tmp_path, pds3.ramp(1, 200, 200, ">f4"))
    box = Region("Box <1>", Shape.RECTANGLE, ((99.5, 49.5), (149.5, 99.5)))
    RegionSet((box, Region("Cut", Shape.LINE, ((110, 10), (110, 90))))).save(tmp_path / "r.json")
    options = "--figure", "--regions", tmp_path / "r.json", "--level", 1, "--window", "50,0,50,50"
    assert export(source, tmp_path / "a.svg", *options) == 0
    assert {"Box <1>", "Cut", "Distance (pixels)"} <= set(words_of(tmp_path / "a.svg"))
    assert "the plot is of the last, Cut" in capsys.readouterr().err
    root = ElementTree.parse(tmp_path / "a.svg")
    image = root.find(".//{*}image")
    x, y, side = (float(image.get(name)) for name in ("x", "y", "width"))
    outline = root.find(f".//{{*}}polygon[@stroke='{box.colour}']").get("points")
    corners = (np.array(re.split("[ ,]", outline), float).reshape(4, 2) - (x, y)) / side
    np.testing.assert_allclose(corners, [(0.5, 0), (1, 0), (1, 0.5), (0.5, 0.5)], atol=1e-3)


def test_what_cannot_be_a_figure_is_refused(samples, tmp_path, capsys):
    RegionSet((Region("R", Shape.LINE, ((0, 0), (5, 5))),), layout="Mast frame").save(tmp_path / "r.json")
    (kept := tmp_path / "kept.pdf").write_text("mine")
    kept.chmod(0o444)
    regions = "--figure", "--regions", tmp_path / "r.json"
    for arguments, cause in (
        ((samples["apxs"], tmp_path / "a.csv", "--figure"), "format for a figure"),
        ((samples["apxs"], tmp_path / "a.pdf"), "ask for a figure"),
        ((samples["apxs"], kept, "--figure"), "is read-only"),
        ((samples["apxs"], tmp_path / "a.svg", *regions), "has no regions"),
        ((samples["navcam"], tmp_path / "a.svg", *regions), "which these data lack"),
    ):
        assert export(*arguments) == 1
        assert cause in capsys.readouterr().err
    assert sorted(path.name for path in tmp_path.iterdir()) == ["kept.pdf", "r.json"]
    assert kept.read_text() == "mine"


@pytest.mark.parametrize("size", ["poster", "10x100", "100x5000", "100", "nanxnan"])
def test_a_wrong_size_is_a_mistake_in_the_command(size):
    with pytest.raises(SystemExit, match="2"):
        export("a", "b.png", "--size", size)


def test_a_low_plot_still_has_a_scale():
    plot = fitted_plot([Curve("", np.array([10.0, 20]), np.array([-3.2, 3.2]))], ("", "", ""))
    primitives = lay_out_plots(Rect(0, 0, 400, 100), [plot], fonts.text_width)
    assert {"-2", "0", "2"} <= {each.text for each in primitives if isinstance(each, TextLine)}


def test_a_reversed_logarithmic_plot_is_broken_where_it_has_no_value():
    curve = Curve("", np.arange(5.0), np.array([1, 10, 0, 100, 1000]), style="line")
    plot = fitted_plot([curve], ("", "", ""), is_log=True, is_reversed=True)
    first, second = lay_out_curves(Rect(0, 0, 100, 100), plot)
    x, y = np.vstack([first.points, second.points]).T
    np.testing.assert_allclose(np.diff(x) / (x[1] - x[0]), [1, 2, 1])
    np.testing.assert_allclose(np.diff(y), y[1] - y[0])
    assert x[1] < x[0] and y[1] < y[0]


@settings(max_examples=25, deadline=None)
@given(
    st.lists(st.tuples(st.floats(), st.floats()), max_size=6),
    st.sampled_from(["solid", "dashed", "steps", "points"]),
    st.booleans(),
    st.text(max_size=20),
)
def test_every_back_end_paints_any_values_and_any_name(points, style, is_log, name):
    x, y = np.array(points, float).reshape(-1, 2).T
    with np.errstate(all="ignore"):
        plot = fitted_plot([Curve(name, x, y, 0, style, np.abs(y) / 3)], (name, name, ""), is_log)
        drawing = lay_out_plain_plot(name, plot, fonts.text_width)
    assert paint_rgba(drawing, oversampling=1).shape == (560, 960, 4)
    listed = [each.get("points", "") for each in ElementTree.fromstring(encode_svg(drawing, "{}")).iter()]
    assert not re.search("nan|inf", "".join(listed))
    assert encode_pdf(drawing, "{}", name).endswith(b"%%EOF\n")


@given(st.text("abW ", max_size=80), st.integers(20, 200))
def test_elided_and_wrapped_text_fits(text, room):
    lines = [elided(text, room, fonts.text_width), *wrapped(text, room, fonts.text_width)]
    assert all(fonts.text_width(line, PLAIN) <= room for line in lines)


def test_a_system_without_fonts_spells_signs_in_ascii(monkeypatch):
    monkeypatch.setattr(fonts, "_font_folders", list)
    font = fonts.figure_font.__wrapped__()
    assert font.printable("sum → fit (cm⁻¹)\n") == "sum -> fit (cm-1) "
    assert len({font.glyphs[ord(sign)] for sign in "abc123"}) == 6
