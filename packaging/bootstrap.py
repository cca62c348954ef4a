"""Sets up .venv in the checkout, with nothing but Python, and then does one of:

python3 packaging/bootstrap.py start [PATH ...]   start the application
python3 packaging/bootstrap.py test [ARG ...]     run the tests
python3 packaging/bootstrap.py bench [NAME ...]   run the benchmarks
python3 packaging/bootstrap.py build              build the self-contained application in dist/
python3 packaging/bootstrap.py setup              only install what the tests and checks need
"""

import hashlib
import os
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
VENV = ROOT / ".venv"
PYTHON = VENV / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
# For each task: the extra dependencies that it needs, and what Python is to run.
TASKS = {
    "start": ("", ["-m", "mertools_gui.gui.launch"]),
    "test": ("[dev]", ["-m", "pytest", "-n", "auto", "--maxprocesses", "4"]),
    "bench": ("[dev]", ["-m", "benchmarks"]),
    "setup": ("[dev]", ["-c", "pass"]),
    "build": ("[build]", ["packaging/build.py"]),
}
CHECK_QT = (
    "import sys; from mertools_gui.gui.app.system_check import system_problem; sys.exit(system_problem())"
)


def pip_options() -> list[str]:
    """Prefer an older wheel to the newest source, which would need a compiler and the library's headers."""
    options = ["--prefer-binary", "--quiet", "--disable-pip-version-check"]
    if not sys.dont_write_bytecode:
        options.append("--no-compile")  # the few modules that are used are compiled when first imported
    return options


def set_up(extra: str) -> None:
    """Installs again only when pyproject.toml has changed, or the checkout has moved."""
    stamp = VENV / f"installed{extra}"
    wanted = hashlib.sha256((ROOT / "pyproject.toml").read_bytes() + bytes(ROOT)).hexdigest()
    if stamp.exists() and stamp.read_text() == wanted:
        return
    print(f"Setting up {VENV}; this takes a minute or two, once.", flush=True)
    has_pip = PYTHON.exists() and not subprocess.run([PYTHON, "-m", "pip"], capture_output=True).returncode
    if not has_pip and subprocess.call([sys.executable, "-m", "venv", VENV]):
        sys.exit("Python could not make the environment. On Debian or Ubuntu: sudo apt install python3-venv")
    if subprocess.call([PYTHON, "-m", "pip", "install", *pip_options(), "-e", f".{extra}"], cwd=ROOT):
        sys.exit(
            "The dependencies could not be installed; pip's message is above.\n"
            "If it tried to build one from source, that one has no wheel for this system and Python.\n"
            "Remove .venv and use Python 3.12, which has them on the most systems (see docs/installing.md)."
        )
    stamp.write_text(wanted)


def main() -> int:
    if sys.version_info < (3, 11):  # noqa: UP036 (this script runs before anything has checked)
        sys.exit("MER Tools needs Python 3.11 or later.")
    if len(sys.argv) < 2 or sys.argv[1] not in TASKS:
        sys.exit(__doc__)
    task, (extra, command) = sys.argv[1], TASKS[sys.argv[1]]
    set_up(extra)
    if task == "test" and subprocess.call(
        [PYTHON, "-c", CHECK_QT], env={"QT_QPA_PLATFORM": "offscreen", **os.environ}
    ):
        return 1
    return subprocess.call([PYTHON, *command, *sys.argv[2:]], cwd=None if task == "start" else ROOT)


if __name__ == "__main__":
    sys.exit(main())
