"""Puts sampled faults, one at a time, into a copy of the project, and runs the tests that reach each.

The copy has no ../shared, so only the standalone tests count; the window's are left out, for speed.
"""

import argparse
import os
import shutil
import subprocess
import sys
import tempfile
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from queue import Queue

from coverage import CoverageData

from tests.mutation.faults import faults_in

ROOT = Path(__file__).resolve().parents[2]
# Each area gets an equal share of the sample. A file belongs to the first that names it.
AREAS = {
    "geometry": [
        "model/geometry/*.py",
        "model/derived.py",
        "analysis/sky.py",
        "analysis/regions.py",
        "analysis/distances.py",
        "analysis/footprints.py",
        "analysis/resampling.py",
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
        "instruments/apxs/fitting/line_faults.py",
        "analysis/planck.py",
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
LEFT_OUT = {"describe.py", "plot.py", "png.py", "svg.py"}
PYTEST = [sys.executable, "-B", "-m", "pytest", "-q", "-p", "no:cacheprovider", "-p", "no:pytest-qt"]
SECONDS = 150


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


def run_tests(folder, *arguments, timeout=None):
    environment = os.environ | {"PYTHONPATH": str(folder), "OPENBLAS_NUM_THREADS": "1"}
    return subprocess.run(
        [*PYTEST, *arguments], cwd=folder, env=environment, capture_output=True, text=True, timeout=timeout
    )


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


def is_caught(folder, fault, tests):
    source = (folder / fault.path).read_bytes()
    (folder / fault.path).write_bytes(fault.put_into(source))
    try:
        return bool(tests) and run_tests(folder, "-x", *tests, timeout=SECONDS).returncode != 0
    except subprocess.TimeoutExpired:
        return True
    finally:
        (folder / fault.path).write_bytes(source)


def main():
    parser = argparse.ArgumentParser("python -m tests.mutation", description=__doc__)
    parser.add_argument("--count", type=int, default=120)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--jobs", type=int, default=os.cpu_count())
    arguments = parser.parse_args()
    chosen, caught, copies = sample(arguments.count, arguments.seed), Counter(), Queue()
    with tempfile.TemporaryDirectory() as scratch:
        folders = [copy_project(Path(scratch).resolve() / str(job)) for job in range(arguments.jobs)]
        traced = trace_tests(folders[0])
        for folder in folders:
            copies.put(folder)

        def attempt(pair):
            folder = copies.get()
            try:
                return is_caught(folder, pair[1], tests_reaching(traced, pair[1]))
            finally:
                copies.put(folder)

        with ThreadPoolExecutor(arguments.jobs) as pool:
            for (area, fault), was_caught in zip(chosen, pool.map(attempt, chosen), strict=True):
                caught[area] += was_caught
                if not was_caught:
                    print(
                        f"missed {fault.path}:{fault.line} {fault.kind}: {fault.old} → {fault.new}",
                        flush=True,
                    )
    for area, count in Counter(area for area, _ in chosen).items():
        print(f"{area}: {caught[area]} of {count}")
    print(f"caught {caught.total()} of {len(chosen)} with seed {arguments.seed}")
    return int(caught.total() < 0.9 * len(chosen))


sys.exit(main())
