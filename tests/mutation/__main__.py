"""Puts sampled faults, one at a time, into a copy of the project, and runs the tests that reach each.

The copy has no ../shared, so only the standalone tests count; the window's are left out, for speed.
"""

import argparse
import os
import shutil
import sys
import tempfile
from pathlib import Path

from coverage import CoverageData

from tests.mutation.faults import faults_in
from tests.mutation.judging import Verdict, is_enough, judge_all, run_tests, tally

ROOT = Path(__file__).resolve().parents[2]
# Each area gets an equal share of the sample. A file belongs to the first that names it.
AREAS = {
    "geometry": [
        "model/geometry/*.py",
        "model/derived.py",
        "analysis/cubes/sky_grid.py",
        "analysis/regions/region.py",
        "analysis/measuring/distances.py",
        "analysis/cubes/footprints.py",
        "analysis/numerics/resampling.py",
        "instruments/*/pointing.py",
        "instruments/*/projection.py",
        "instruments/mmm/steps/linearize.py",
        "instruments/minites/sign/horizon.py",
    ],
    "steps": [
        "instruments/*/steps/*.py",
        "instruments/minites/sign/*.py",
        "instruments/apxs/fitting/alignment.py",
        "instruments/apxs/fitting/spectrum_fit.py",
        "instruments/apxs/fitting/line_shapes.py",
        "analysis/spectra/planck.py",
        "model/values.py",
    ],
    "readers": [
        "formats/*/*.py",
        "model/image.py",
        "instruments/common/quirks.py",
        "instruments/mmm/dat/image.py",
        "instruments/mmm/dat/lossless.py",
        "instruments/mmm/dat/mini_header.py",
        "instruments/mmm/acquisition.py",
        "instruments/mmm/companding.py",
        "instruments/apxs/measurements.py",
        "instruments/apxs/rdr.py",
        "instruments/minites/looks.py",
    ],
    "exports": ["export/*.py"],
}
# These lay out words and pictures, and hold no value of a product.
LEFT_OUT = {"describe.py", "png.py", "rendering.py", "svg.py"}


def sample(count, seed):
    taken, chosen = set(), []
    for area, patterns in AREAS.items():
        found = {
            path.relative_to(ROOT) for pattern in patterns for path in ROOT.glob(f"mertools_gui/{pattern}")
        }
        paths = sorted(path for path in found - taken if path.name not in LEFT_OUT)
        taken.update(paths)
        faults = sorted(
            (fault for path in paths for fault in faults_in(ROOT, path)), key=lambda f: f.rank(seed)
        )
        chosen += [(area, fault) for fault in faults[: -(-count // len(AREAS))]]
    return chosen


def copy_project(folder):
    for name in ("mertools_gui", "tests"):
        shutil.copytree(ROOT / name, folder / name, ignore=shutil.ignore_patterns("*.pyc"))
    shutil.copy(ROOT / "pyproject.toml", folder)
    return folder


def trace_tests(folder):
    done = run_tests(
        folder,
        "-n",
        "auto",
        "--ignore=tests/gui",
        "--cov=mertools_gui",
        "--cov-context=test",
        "--cov-report=",
    )
    if done.returncode:
        sys.exit(f"The tests fail with no fault put in:\n{done.stdout[-3000:]}")
    data = CoverageData(str(folder / ".coverage"))
    data.read()
    return {Path(file).relative_to(folder): data.contexts_by_lineno(file) for file in data.measured_files()}


def tests_reaching(traced, fault):
    """The tests of the fault's own folder come first. A constant is reached by whatever uses that folder."""
    lines = traced.get(fault.path, {})
    contexts = {context for line in range(fault.line - 3, fault.line + 1) for context in lines.get(line, ())}
    if contexts <= {""}:
        near = (lines for path, lines in traced.items() if path.is_relative_to(fault.path.parent))
        contexts = {context for lines in near for each in lines.values() for context in each}
    names = {context.rpartition("|")[0].partition("[")[0] for context in contexts} - {""}
    return sorted(
        names,
        key=lambda name: (
            -sum(part in name for part in fault.path.with_suffix("").parts),
            "damaged" in name,
            name,
        ),
    )


def main():
    parser = argparse.ArgumentParser("python -m tests.mutation", description=__doc__)
    parser.add_argument("--count", type=int, default=120)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--jobs", type=int, default=os.cpu_count())
    parser.add_argument("--seconds", type=float, default=150, help="allowed for a fault's tests, at first")
    arguments = parser.parse_args()
    chosen = sample(arguments.count, arguments.seed)
    with tempfile.TemporaryDirectory() as scratch:
        folders = [copy_project(Path(scratch).resolve() / str(job)) for job in range(arguments.jobs)]
        traced = trace_tests(folders[0])
        trials = [(fault, tests_reaching(traced, fault)) for _, fault in chosen]
        verdicts = {}
        for fault, verdict in judge_all(folders, trials, arguments.seconds):
            verdicts[fault] = verdict
            if verdict is not Verdict.CAUGHT:
                place = f"{fault.path}:{fault.line}"
                print(f"{verdict.value} {place} {fault.kind}: {fault.old} → {fault.new}", flush=True)
    for area in AREAS:
        print(f"{area}: {tally([verdicts[fault] for own, fault in chosen if own == area])}")
    print(f"with seed {arguments.seed}: {tally(list(verdicts.values()))}")
    return int(not is_enough(list(verdicts.values())))


sys.exit(main())
