import io
import re
import shutil

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from PIL import Image

from mertools_gui import ProductError
from mertools_gui.instruments.mmm.dat.mini_header import pack_fields
from tests.support import apxs, minites, mmm, pds3
from tests.support.damage import use
from tests.support.jp2 import terrain, write_jp2

WRONG_VALUES = [
    b"0",
    b"-1",
    b"1.5",
    b"99999999999",
    b"1e999",
    b"N/A",
    b"(1, 2)",
    b"()",
    b'"',
    b"3 <KM>",
    b"TRUE",
    b"{A}",
]


def jpeg(folder, _):
    Image.fromarray(mmm.texture(32, 48)).save(buffer := io.BytesIO(), "JPEG")
    path = folder / mmm.NAME.format("K")
    path.write_bytes(pack_fields(height=4, width=6, quality=75) + 2 * buffer.getvalue())
    return path


def copy_of(name):
    def copy(folder, samples):
        for path in samples[name].parent.glob(f"{samples[name].stem}.*"):
            shutil.copy(path, folder)
        return folder / samples[name].name

    return copy


FORMATS = {
    "image": lambda folder, _: pds3.image(
        folder, pds3.ramp(3), SCALING_FACTOR=2, MISSING_CONSTANT=0, LINE_PREFIX_BYTES=0
    ),
    "table": lambda folder, _: pds3.table(
        folder,
        2,
        8,
        b"12 3.5\r\n" * 2,
        pds3.column("A", "ASCII_INTEGER", 1, 2, ITEMS=2, ITEM_BYTES=1),
        pds3.column("B", "ASCII_REAL", 4, 3),
        form="ASCII",
    ),
    "raw": lambda folder, _: mmm.write_dat(folder, mmm.texture(16, 32)),
    "lossless": lambda folder, _: mmm.write_dat(folder, mmm.texture(32, 32), "lossless"),
    "jpeg": jpeg,
    "mmm label": copy_of("video"),
    "mini-tes": lambda folder, _: minites.write(
        folder, "EDR", minites.black_body(260.0), as_interferograms=True
    ),
    "apxs": lambda folder, _: apxs.simulate(folder, np.random.default_rng(0), "basalt"),
    "apxs label": copy_of("apxs"),
    "jp2": lambda folder, _: write_jp2(folder / "a.jp2", terrain(3, 70, 90)),
    "tiled jp2": lambda folder, _: write_jp2(
        folder / "a.jp2", terrain(1, 200, 150), BLOCKXSIZE=128, BLOCKYSIZE=128, PLT="NO"
    ),
    "hirise label": copy_of("map"),
}


def damaged(data, draw):
    at = draw(st.integers(0, min(len(data), draw(st.sampled_from([64, 600, 10**9]))) - 1))
    values = list(re.finditer(rb"(?<== )[^\r\n]+", data[:8000]))
    kind = draw(st.sampled_from(["cut", "overwrite", "gap", *["value"] * 4 * bool(values)]))
    if kind == "value":
        found = draw(st.sampled_from(values))
        return (
            data[: found.start()]
            + draw(st.sampled_from(WRONG_VALUES)).ljust(len(found[0]))
            + data[found.end() :]
        )
    noise = draw(st.binary(min_size=1, max_size=8))
    return (
        data[:at]
        + {"cut": b"", "overwrite": noise + data[at + len(noise) :], "gap": data[at + noise[0] :]}[kind]
    )


@pytest.mark.parametrize("name", FORMATS)
def test_damage_gives_data_or_a_product_error(tmp_path, samples, name):
    path = FORMATS[name](tmp_path, samples)
    whole = path.read_bytes()

    @settings(max_examples=60)
    @given(st.data())
    def check(data):
        path.write_bytes(damaged(whole, data.draw))
        outcome = use(path)
        assert path.stem in (str(outcome) if isinstance(outcome, ProductError) else outcome.name)

    check()
