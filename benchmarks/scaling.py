"""Whether time and memory stay linear at ten times the usual size of input."""

import tempfile
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path

from benchmarks.deciding import in_proportion
from benchmarks.measuring import Figure, at_most, traced_megabytes
from mertools_gui.analysis.regions.region import Region, Shape, measure_region
from mertools_gui.model.image import ArrayImage
from tests.support import crowded, pds3
from tests.support.damage import use

_MOST = 13  # ten, and room for noise


def _label(folder: Path, times: int) -> Path:
    head = "".join(
        f'/* {number} */ KEY_{number} = ({number} <M>, "text")\n' for number in range(1000 * times)
    )
    return pds3.image(folder, pds3.ramp(), head=head)


def _included_columns(folder: Path, times: int) -> Path:
    for file in range(files := 4 * times):
        columns = (pds3.column("SPARE", "UNSIGNED_INTEGER", 50 * file + at, 1) for at in range(1, 51))
        (folder / f"{file}.fmt").write_text("".join(columns))
    pointers = (f'^STRUCTURE = "{file}.fmt"\n' for file in range(files))
    return pds3.table(folder, 10, 50 * files, bytes(500 * files), *pointers)


def _rows(folder: Path, times: int) -> Path:
    rows = 100_000 * times
    return pds3.table(
        folder, rows, 8, b"123.50\r\n" * rows, pds3.column("A", "ASCII_REAL", 1, 6), form="ASCII"
    )


_INPUTS: dict[str, Callable[[Path, int], Path]] = {
    "a label of 1,000 statements": _label,
    "200 columns in 4 included files": _included_columns,
    "a table of 100,000 rows": _rows,
    "a PDS4 label of 150 arrays": lambda folder, times: crowded.pds4_arrays(folder, 150 * times),
    "a PDS4 table of 200 fields": lambda folder, times: crowded.pds4_fields(folder, 200 * times),
    "a PDS3 label of 150 files": lambda folder, times: crowded.pds3_files(folder, 150 * times),
}


def _measuring_polygon(vertices: int) -> Callable[[], object]:
    image = ArrayImage(pds3.ramp(1, 1024, 1024))
    points = crowded.flower(vertices, 1024)
    return lambda: measure_region(image, Region("", Shape.POLYGON, points))


def _tenfold(what: str, large: Callable[[], object], small: Callable[[], object]) -> Iterator[Figure]:
    yield in_proportion(f"Ten times {what}", large, small, _MOST)
    peaks = traced_megabytes(large), traced_megabytes(small)
    texts = (f"{peak:.1f} MB" for peak in peaks)
    yield at_most(f"Ten times {what}: memory", *texts, peaks[0] / peaks[1], _MOST)


def run(data: Path) -> Iterator[Figure]:
    for what, write in _INPUTS.items():
        with tempfile.TemporaryDirectory() as one, tempfile.TemporaryDirectory() as ten:
            small, large = partial(use, write(Path(one), 1)), partial(use, write(Path(ten), 10))
            yield from _tenfold(what, large, small)
    yield from _tenfold(
        "a polygon of 50,000 vertices", _measuring_polygon(500_000), _measuring_polygon(50_000)
    )
