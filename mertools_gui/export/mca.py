"""This module writes SPEC-format .mca files, which PyMca opens with their calibration and live time."""

from pathlib import Path

import numpy as np

from mertools_gui.export.outputs import guarded_outputs
from mertools_gui.export.request import ExportRequest
from mertools_gui.model.steps.spectrum_result import SpectrumResult

_VALUES_PER_LINE = 16


def write_mca(request: ExportRequest, path: Path) -> None:
    """Write the counts as they were summed, whatever later steps did, since PyMca fits counts."""
    counting = request.result.counting if isinstance(request.result, SpectrumResult) else None
    if not request.is_spectrum or counting is None:
        raise request.refusal("only a spectrum of counts can be written as .mca; add the step sum")
    # Zeros in place of the housekeeping channels keep each count at its own channel number.
    padded = np.concatenate([np.zeros(int(counting.channels[0])), counting.counts])
    # Aligned counts are fractions. Rounding their running total loses none.
    counts = np.diff(np.rint(np.cumsum(padded)), prepend=0).astype(np.int64)
    offset, gain = counting.scale or (0, 1)
    live = f"{counting.live_seconds:g}"
    rows = [
        " ".join(map(str, counts[start : start + _VALUES_PER_LINE]))
        for start in range(0, len(counts), _VALUES_PER_LINE)
    ]
    lines = [
        f"#F {path.name}",
        "",
        f"#S 1 {' '.join(request.product.name.split())}",
        f"#C {request.provenance_text(axis=None)}",
        f"#@MCA {_VALUES_PER_LINE}C",
        f"#@CHANN {len(counts)} 0 {len(counts) - 1} 1",
        f"#@CALIB {offset:.8g} {gain:.8g} 0",
        f"#@CTIME {live} {live} {live}",
        "@A " + "\\\n".join(rows),
    ]
    with guarded_outputs(request, path) as (scratch,):
        scratch.write_bytes("\n".join([*lines, "", ""]).encode("ascii", "replace"))
