"""Coverage-guided fuzzing: python -m tests.fuzz TARGET [libFuzzer's options]. It needs atheris."""

import sys
import tempfile
from pathlib import Path

import atheris

with atheris.instrument_imports(include=["mertools_gui"]):
    from tests.support import minites, mmm, pds3
    from tests.support.damage import use
    from tests.support.jp2 import terrain, write_jp2

COLUMNS = (
    pds3.column("A", "MSB_INTEGER", 1, 4, ITEMS=2, ITEM_BYTES=2),
    pds3.column("B", "ASCII_REAL", 5, 4, OFFSET=1),
)
# A run's resident memory creeps up under the fuzzer, so the limit is on each allocation.
_MEMORY = "-rss_limit_mb=0", "-malloc_limit_mb=2048"
SEEDS = {
    "label": [
        lambda folder: pds3.table(folder, 2, 8, b"12343.50" * 2, *COLUMNS),
        lambda folder: minites.write(folder, "EDR", minites.black_body(260.0)),
        lambda folder: pds3.image(
            folder,
            pds3.ramp(3, 4, 5),
            head="/* a */ A = (1 <M>, {2#1#, 'b'}, 2004-01-04T01:02)\n",
            SCALING_FACTOR=2,
        ),
    ],
    "mini_header": [lambda folder: mmm.write_dat(folder, mmm.texture(8, 16))],
    "lossless": [lambda folder: mmm.write_dat(folder, mmm.texture(24, 16), "lossless")],
    "jp2": [
        lambda folder: write_jp2(folder / "a.jp2", terrain(3, 20, 70), YCC="YES"),
        lambda folder: write_jp2(
            folder / "a.jp2", terrain(1, 20, 140), BLOCKXSIZE=128, QUALITY="30,100", PLT="NO"
        ),
    ],
}


def main():
    folder = Path(tempfile.mkdtemp(prefix="fuzz-"))
    (corpus := folder / "corpus").mkdir()
    for number, write in enumerate(SEEDS[sys.argv[1]]):
        path = write(folder)
        (corpus / str(number)).write_bytes(path.read_bytes())

    def try_one(data):
        path.write_bytes(data)
        use(path)

    atheris.Setup(
        [sys.argv[0], "-timeout=20", *_MEMORY, f"-artifact_prefix={folder}/", *sys.argv[2:], str(corpus)],
        try_one,
    )
    atheris.Fuzz()


if __name__ == "__main__":
    main()
