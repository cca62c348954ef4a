import io
import os

import numpy as np
import pytest
from pdr.formats.msl_edr import msl_edr_image_loader
from PIL import Image

from mertools_gui import open_product
from mertools_gui.instruments.mmm.dat.mini_header import BITS, pack_fields
from tests.support.mmm import NAME, texture, write_dat


@pytest.mark.parametrize(("encoding", "dtype"), [("raw", "u1"), ("raw", "u2"), ("lossless", "u1")])
def test_rasters_without_a_label(tmp_path, encoding, dtype):
    pixels = texture(48, 64).astype(dtype)
    product = open_product(write_dat(tmp_path, pixels, encoding, line=16, sample=24))
    assert (product.objects["IMAGE"].read() == pixels).all()
    assert (product.mini_header.first_line, product.mini_header.first_sample) == (17, 25)
    assert not product.notes


@pytest.mark.filterwarnings("ignore")
def test_the_flight_edr_equals_the_teams_decoding(real):
    ours = open_product(real("*3778ML*/*.DAT")).objects["IMAGE"].read()
    theirs = np.fromfile(real("*3778ML*/*.IMG"), np.uint8)[-ours.size :]
    assert np.abs(ours.ravel().astype(int) - theirs).max() <= 3  # JPEG decoders round differently


@pytest.mark.filterwarnings("ignore")
def test_lossless_equals_pdrs_decoder(tmp_path, monkeypatch):
    path = write_dat(tmp_path, texture(32, 48), "lossless")
    # pdr would open it as text on Windows, and stop at the first Ctrl+Z.
    monkeypatch.setattr(os, "O_RDONLY", os.O_RDONLY | getattr(os, "O_BINARY", 0))
    theirs = msl_edr_image_loader(path)
    assert (open_product(path).objects["IMAGE"].read()[0] == theirs).all()


def test_a_gap_in_a_lossless_file_loses_only_its_lines(tmp_path):
    path = write_dat(tmp_path, pixels := texture(160, 64), "lossless")
    data = path.read_bytes()
    path.write_bytes(data[: len(data) // 2] + data[len(data) // 2 + 40 :])
    product = open_product(path)
    shown = product.objects["IMAGE"].physical()[0]
    assert 0 < np.isnan(shown).any(axis=1).sum() <= 16
    assert (shown == pixels)[np.isfinite(shown)].all()
    assert "are missing" in str(product.notes)


def test_a_truncated_raw_file_says_which_lines(tmp_path):
    path = write_dat(tmp_path, texture(48, 64))
    path.write_bytes(path.read_bytes()[: 64 + 64 * 30])
    assert "lines 31–48 are missing" in open_product(path).notes[0]


def test_a_video_picks_up_at_the_next_frame(tmp_path):
    frames = []
    for seed in range(3):
        Image.fromarray(texture(64, 64, seed)).save(buffer := io.BytesIO(), "JPEG")
        frames.append(buffer.getvalue())
    path = tmp_path / NAME.format("K")
    path.write_bytes(pack_fields(height=8, width=8, quality=75) + frames[0] + frames[1][:-200] + frames[2])
    image = open_product(path).objects["IMAGE"]
    assert image.frames == 3
    assert np.isnan(image.physical(frame=1)).any()
    assert (image.read(frame=2)[0] == np.asarray(Image.open(io.BytesIO(frames[2])))).all()


def test_the_camera_model_points_where_the_label_says(real):
    product = open_product(real("msl_labels/3423MR*"))
    image, derived = product.document.root.block("IMAGE"), product.document.root.block("DERIVED_IMAGE_PARMS")
    centre = product.direction(image.number("LINES") / 2, image.number("LINE_SAMPLES") / 2)
    expected = [derived.number(f"FIXED_INSTRUMENT_{angle}") for angle in ("AZIMUTH", "ELEVATION")]
    assert centre == pytest.approx(expected, abs=1)


def test_a_range_map_names_the_source_image(tmp_path):
    Image.fromarray(np.full((16, 16), 191, "u1")).save(buffer := io.BytesIO(), "JPEG")
    header = bytearray(pack_fields(height=2, width=2, quality=95, stack_depth=4))
    (path := tmp_path / NAME.format("S").replace("ML", "MH")).write_bytes(header + buffer.getvalue())
    assert "image 2 of 4" in open_product(path).describe_pixel(3, 3, 191)[0]


@pytest.mark.parametrize(
    "cuts", [[(0.3, 900)], [(0.2, 700), (0.6, 1500)], [(0.25, 330), (0.5, 1100), (0.8, 480)]]
)
@pytest.mark.parametrize("is_cut_short", [False, True])
@pytest.mark.parametrize("is_zeroed", [False, True])
def test_colours_stay_in_their_places_below_gaps_of_several_segments(tmp_path, cuts, is_cut_short, is_zeroed):
    colours = np.tile(np.array([[30, 90], [150, 210]]), (160, 32))
    pixels = (colours + np.random.default_rng(0).integers(0, 9, colours.shape)).astype(np.uint8)
    path = write_dat(tmp_path, pixels, "lossless")
    data = bytearray(whole := path.read_bytes())
    for share, length in reversed(cuts):
        data[int(share * len(whole)) : int(share * len(whole)) + length] = bytes(length if is_zeroed else 0)
    path.write_bytes(data[:-600] if is_cut_short else data)
    shown = (product := open_product(path)).objects["IMAGE"].physical()[0]
    known = np.isfinite(shown)
    assert known.mean() > 0.7 and np.abs(shown - colours)[known].max() < 9
    # Zeros keep a gap's length, which tells how many segments it held.
    assert (shown == pixels)[known].all() or (not is_zeroed and "estimated" in product.notes[0])


@pytest.mark.parametrize("count", [-32768, -3, 0, 16384, 32767])
def test_motor_counts_are_signed(tmp_path, count):
    bits = BITS["focus_position"][1]
    path = write_dat(tmp_path, texture(8, 16), focus_position=count % 2**bits)
    assert open_product(path).mini_header.focus_position == count
    path = write_dat(tmp_path, texture(8, 16), focus_position=2 ** (bits - 1))
    assert open_product(path).mini_header.focus_position == -(2 ** (bits - 1))
