"""No command replaces an input, or unforced a data product, and all replace their own outputs."""

import gzip
import json
import os
import shutil
import zipfile
from pathlib import Path

import numpy as np
import pytest
import tifffile

from mertools_gui import ProductError, Recipe, open_product
from mertools_gui.cli.main import main
from mertools_gui.export.guard import OverwriteGuard
from tests.support import pds3, pds4
from tests.support.disk import symlink
from tests.support.mmm import bayer, write_dat

RDR = "1A135323533XRC0103N0062N0X1.CSV"
RDR_TEXT = "".join(f"{channel},{100 + channel}\n" for channel in range(1, 513))


def run(*words):
    return main(list(map(str, words)))


def contents(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def written(path, content):
    path.write_bytes(content.encode() if isinstance(content, str) else content)
    return path


@pytest.fixture
def refused(tmp_path, capsys):
    def check(*words, saying):
        before = contents(tmp_path)
        assert run(*words) == 1
        assert saying in capsys.readouterr().err and contents(tmp_path) == before

    return check


@pytest.fixture
def source(tmp_path):
    return pds3.image(tmp_path, pds3.ramp())


@pytest.fixture
def copies(samples, tmp_path):
    folder = samples["frame"].parent
    return lambda pattern: [Path(shutil.copy(path, tmp_path)) for path in sorted(folder.glob(pattern))]


def labelled(folder, name, label="other.lbl"):
    written(folder / label, f'PDS_VERSION_ID = PDS3\n^SPREADSHEET = "{name}"\nEND\n')
    return written(folder / name, "1,2\n")


def with_pds4_label(folder, name):
    label = pds4.product(folder, b"1,2\n", name="four")
    label.write_text(label.read_text().replace("four.dat", name))
    return (folder / "four.dat").rename(folder / name)


def geotiff(folder):
    keys = (1, 1, 0, 1, 1024, 0, 1, 1)
    tifffile.imwrite(folder / "map.tif", np.ones((4, 4), "u1"), extratags=[(34735, "H", 8, keys, True)])
    return folder / "map.tif"


def linked(folder):
    (archive := folder / "archive").mkdir()
    symlink(folder / "link.csv", labelled(archive, "T.CSV"))
    return folder / "link.csv"


PRODUCTS = {
    "detached label": lambda folder: pds3.image(folder, pds3.ramp(), "other"),
    "data that lost their label": lambda folder: written(folder / "X.IMG", bytes(99)),
    "table beside its label": lambda folder: labelled(folder, "T.CSV", "T.LBL"),
    "table under another name": lambda folder: labelled(folder, "T.CSV"),
    "browse picture": lambda folder: labelled(folder, "B.PNG"),
    "PDS4 table": lambda folder: with_pds4_label(folder, "four.csv"),
    "APXS RDR": lambda folder: written(folder / RDR, RDR_TEXT),
    "attached label, renamed": lambda folder: written(folder / "a.tif", "PDS_VERSION_ID = PDS3\nEND\n"),
    "ISIS": lambda folder: written(folder / "a.png", "Object = IsisCube\nEnd_Object\nEnd\n"),
    "VICAR": lambda folder: written(folder / "a.npy", "LBLSIZE=40 FORMAT='BYTE' NL=1 NS=1".ljust(41)),
    "camera record, renamed": lambda folder: write_dat(folder, bayer(9, 9, 9)).rename(folder / "a.jpg"),
    "ENVI": lambda folder: written(folder / "a.hdr", "ENVI\nsamples = 1\n"),
    "GeoTIFF": geotiff,
    "symbolic link": linked,
    "made from ours": lambda folder: written(
        folder / "a.img", 'Object = IsisCube\nEnd\nSOFTWARE_NAME = "MER Tools 0.1.0"'
    ),
}


@pytest.mark.parametrize("kind", PRODUCTS)
def test_a_product_is_replaced_only_by_force(tmp_path, source, refused, kind):
    out = PRODUCTS[kind](tmp_path)
    refused("export", source, out, saying="is a data product")
    before, archived = out.read_bytes(), contents(tmp_path / "archive")
    assert run("export", source, out, "--force") == 0 and out.read_bytes() != before
    assert contents(tmp_path / "archive") == archived
    assert run("export", source, out) == 0


@pytest.mark.parametrize("name", ["a.JP2", "a.DAT", "T.FMT", "a.IMG.gz", "a.zip", "four.xml", "raw"])
def test_files_that_only_a_dialog_could_name_are_products_too(tmp_path, name):
    written(tmp_path / name, gzip.compress(b"data"))
    pds4.product(tmp_path, b"1", name="four")
    written(tmp_path / "raw.hdr", "ENVI\n")
    with pytest.raises(ProductError, match="is a data product"):
        OverwriteGuard().check(tmp_path / name)


@pytest.mark.parametrize(
    ("command", "pattern"), [("stack", "2P*L?X1.IMG"), ("mosaic", "2N*L0X1.IMG"), ("export", "2N135323060*")]
)
def test_with_out_forgotten_the_last_frame_stays(copies, refused, command, pattern):
    refused(command, *copies(pattern), saying="is a data product")


def test_stereo_and_apxs_keep_products(tmp_path, copies, refused):
    refused("stereo", *copies("2N*")[:3], saying="is a data product")
    label, rdr = copies("1A*")[1], written(tmp_path / RDR, RDR_TEXT)
    refused("apxs", label, rdr, saying="is a data product")
    refused("apxs", label, rdr, rdr, "--force", saying="inputs")
    refused("apxs", tmp_path, rdr, "--force", saying="inputs")
    assert run("apxs", tmp_path, tmp_path / "fits.csv") == run("apxs", tmp_path, tmp_path / "fits.csv") == 0


def test_an_input_that_is_left_out_is_kept_with_all_its_files(tmp_path, source, copies, refused):
    frames = copies("2N*L0X1.IMG")[:2]
    own = tmp_path / "own.lbl"
    assert run("export", source, own) == 0
    unreadable = written(tmp_path / "notes.png", "no picture")
    broken = written(tmp_path / "broken.lbl", 'PDS_VERSION_ID = PDS3\n^IMAGE = "else.img"\nEND\n')
    pairs = [
        (own, own),
        (own, own.with_suffix(".img")),
        (own.with_suffix(".img"), own),
        (unreadable, unreadable),
        (broken, written(tmp_path / "else.img", "cut")),
        (with_pds4_label(tmp_path, "four.csv").with_suffix(".xml"), tmp_path / "four.csv"),
        (empty := written(tmp_path / "empty.img", ""), empty),
    ]
    for given, out in pairs:
        refused("mosaic", *frames, given, out, "--force", "--no-refine", saying="inputs")


@pytest.mark.parametrize("link", [symlink, Path.hardlink_to])
def test_an_input_is_known_by_any_name(tmp_path, source, refused, link):
    link(tmp_path / "other.img", tmp_path / "product.dat")
    refused("export", source, tmp_path / "other.img", "--force", saying="inputs")


def test_the_other_label_and_the_archive_of_an_input_are_inputs(tmp_path, source):
    four = pds4.product(tmp_path, (tmp_path / "product.dat").read_bytes())
    with zipfile.ZipFile(packed := tmp_path / "a.zip", "w") as archive:
        archive.write(source, source.name)
    for given, out in ((source, four), (packed / source.name, packed)):
        with pytest.raises(ProductError, match="inputs"):
            OverwriteGuard((given,), force=True).check(out)


def test_a_file_that_a_step_was_given_and_did_not_use_is_kept(tmp_path, samples, refused):
    unused = written(tmp_path / "r.csv", "wavenumber,response\n")
    Recipe.of(["scale", ("radiance", {"source": "estimate", "response": unused})]).save(tmp_path / "r.json")
    step = f"radiance:source=estimate,response={unused}"
    for options in (["--step", "scale", "--step", step], ["--recipe", tmp_path / "r.json"]):
        refused("export", samples["raster"], unused, *options, "--force", saying="inputs")


@pytest.mark.parametrize(("out", "locked"), [("a.png", "a.png"), ("a.hdr", "a.bsq")])
def test_a_read_only_file_needs_force_even_if_it_is_ours(tmp_path, source, refused, out, locked):
    assert run("export", source, tmp_path / out) == 0
    (tmp_path / locked).chmod(0o444)
    refused("export", source, tmp_path / out, saying="read-only")
    assert os.name != "posix" or run("export", source, tmp_path / out, "--force") == 0


@pytest.mark.skipif(os.name != "posix", reason="needs a named pipe")
def test_a_pipe_and_a_link_to_absent_data_are_kept(tmp_path, source, refused):
    os.mkfifo(tmp_path / "pipe.png")
    refused("export", source, tmp_path / "pipe.png", "--force", saying="not an ordinary file")
    symlink(tmp_path / "X.IMG", tmp_path / "unmounted/X.IMG")
    refused("export", source, tmp_path / "X.IMG", saying="is a data product")


def test_empty_files_and_ordinary_ones_that_were_named_are_replaced(tmp_path, source):
    for name in ("a.lbl", "a.img", RDR):
        (tmp_path / name).touch()
    for out in (tmp_path / "a.lbl", tmp_path / RDR, written(tmp_path / "old.csv", "old")):
        assert run("export", source, out) == 0 and out.stat().st_size > 3


@pytest.mark.parametrize("release", ["0.1.0", "0.2.0"])
def test_the_outputs_of_each_release_are_ours(tmp_path, source, release):
    with zipfile.ZipFile(Path(__file__).with_name("released_outputs") / f"{release}.zip") as archive:
        archive.extractall(folder := tmp_path / "old")
    for path in folder.iterdir():
        OverwriteGuard(role="a batch's output").check(path)
        if path.suffix == f".{path.stem}":
            assert run("export", source, path) == 0


def test_a_record_with_no_size_does_not_vouch_for_a_later_product(tmp_path, source, refused):
    out = tmp_path / RDR
    assert run("export", source, out) == 0
    record = json.loads((path := tmp_path / f"{RDR}.json").read_text())
    del record["bytes"]
    path.write_text(json.dumps(record))
    OverwriteGuard().check(out)
    os.utime(written(out, RDR_TEXT), (0, path.stat().st_mtime + 5))
    refused("export", source, out, saying="is a data product")


def test_a_product_that_arrives_during_the_export_is_kept(tmp_path):
    with (
        pytest.raises(ProductError, match="data product"),
        OverwriteGuard().writing(tmp_path / "a.img") as (scratch,),
    ):
        scratch.write_text("new")
        written(tmp_path / "a.img", "arrived")
    assert contents(tmp_path) == {tmp_path / "a.img": b"arrived"}


@pytest.mark.parametrize("out", ["a.hdr", "a.bsq", "a.lbl", "a.npy", "a.csv"])
def test_an_export_whose_file_is_open_changes_no_side_file(tmp_path, source, refused, monkeypatch, out):
    assert run("export", source, tmp_path / out) == 0
    replace = Path.replace

    def unless_open(old, new):
        if out in (old.name, new.name):
            raise PermissionError(13, "In use")
        return replace(old, new)

    monkeypatch.setattr(Path, "replace", unless_open)
    refused("export", source, tmp_path / out, "--level", 1, saying=f"{out}: cannot be written")


def test_an_earlier_detached_label_does_not_outlive_its_data(tmp_path, source):
    assert run("export", source, tmp_path / "a.lbl") == run("export", source, tmp_path / "a.img") == 0
    assert (open_product(tmp_path / "a.img").objects["IMAGE"].read() == pds3.ramp()).all()


def test_samples_replace_only_samples(tmp_path, samples, refused, monkeypatch):
    def copy_samples(folder):
        return [Path(shutil.copy2(path, folder)) for path in samples["frame"].parent.iterdir()]

    monkeypatch.setattr("mertools_gui.cli.samples.write_samples", copy_samples)
    assert run("samples", tmp_path) == 0
    data = tmp_path / samples["video"].with_suffix(".DAT").name
    of_another_encoder = written(data, b"other bytes")
    os.utime(of_another_encoder, (0, samples["video"].stat().st_mtime - 1))
    assert run("samples", tmp_path) == 0
    for path in (data, tmp_path / samples["navcam"].name):
        os.utime(written(path, "flight data"), (0, 10**9))
        refused("samples", tmp_path, saying=path.name)
        assert run("samples", tmp_path, "--force") == 0 and path.read_bytes() != b"flight data"
