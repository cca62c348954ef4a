"""python -m benchmarks [NAME ...] prints a Markdown table. Each benchmark has a process of its own."""

import argparse
import os
import subprocess
import sys
import tempfile
import warnings
from importlib import import_module
from pathlib import Path

from benchmarks.measuring import SHARED, processor_ticks
from mertools_gui.base.user_folders import cache_folder

NAMES = (
    "labels",
    "pds4",
    "scaling",
    "mmm",
    "launch",
    "calibration_window",
    "hirise",
    "hirise_profile",
    "hirise_window",
    "links",
    "lossy_jp2",
    "panorama",
    "panorama_window",
    "stack",
    "spectra",
    "libraries",
    "folder",
    "checking",
)
_NOTABLE_SHARE = 0.03
_VERDICTS = {True: "yes", False: "**no**", None: "**undecided**"}


def _run_here(name: str, data: Path) -> int:
    warnings.simplefilter("ignore")
    missed = 0
    for *cells, is_met, is_explained in import_module(f"benchmarks.{name}").run(data):
        why = "; see the next row" if is_explained and not is_met else ""
        print(f"| {' | '.join(cells)} | {_VERDICTS[is_met]}{why} |", flush=True)
        missed += not (is_met or is_explained)
    return missed


def main() -> int:
    parser = argparse.ArgumentParser("python -m benchmarks")
    parser.add_argument("names", nargs="*", metavar="NAME", help=f"any of {', '.join(NAMES)}; by default all")
    parser.add_argument(
        "--data",
        type=Path,
        default=cache_folder() / "benchmarks",
        help="where the large inputs are made and kept",
    )
    parser.add_argument("--here", action="store_true", help=argparse.SUPPRESS)
    arguments = parser.parse_args()
    if arguments.here:
        return _run_here(arguments.names[0], arguments.data)
    if not SHARED.is_dir():
        parser.error("the benchmarks need the shared data, in ../shared")
    arguments.data.mkdir(parents=True, exist_ok=True)
    print("| Measure | MER Tools | Peer | Ratio | Goal | Met |\n|---|---|---|---|---|---|", flush=True)
    failed, withheld = False, {}
    for name in arguments.names or NAMES:
        with tempfile.TemporaryDirectory() as home:
            command = [sys.executable, "-m", "benchmarks", name, "--here", "--data", arguments.data]
            environment = os.environ | {"XDG_CACHE_HOME": home, "XDG_CONFIG_HOME": home}
            before = processor_ticks()
            failed |= subprocess.run(command, env=environment).returncode != 0
            wanted, stolen = (now - then for now, then in zip(processor_ticks(), before, strict=True))
            withheld[name] = stolen / max(wanted, 1)
    if crowded := [f"{name} {share:.0%}" for name, share in withheld.items() if share > _NOTABLE_SHARE]:
        print(f"\nThe host withheld some of the processor time: {', '.join(crowded)}.")
    return int(failed)


sys.exit(main())
