"""Makes the two further environments that .ci/run tests in, under .venv-ci:

lowest   the machine's oldest allowed Python, with each library at its floor in pyproject.toml
newest   the machine's newest Python, with the newest libraries

uv installs them, since it can ask for the lowest versions, and takes seconds where pip takes minutes.
"""

import ast
import os
import re
import shutil
import subprocess
import sys
import tomllib
from collections.abc import Iterator
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
FOLDER = ROOT / ".venv-ci"
PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
# It prints nothing for a preview or a free-threaded build, for which libraries often have no wheels.
ASK_VERSION = """
import sys, sysconfig
if sys.version_info[3] == "final" and not sysconfig.get_config_var("Py_GIL_DISABLED"):
    print(*sys.version_info[:3], sep=".")
"""
UV_SETTINGS = {"index-url": "UV_DEFAULT_INDEX", "cert": "SSL_CERT_FILE"}

Version = tuple[int, ...]


def parse_version(text: str) -> Version:
    """Return the numbers of a version without trailing zeros, so that 6.7 equals 6.7.0."""
    return tuple(map(int, re.findall(r"\d+", re.sub(r"(\.0)+$", "", text.strip()))))


def candidate_pythons() -> Iterator[Path]:
    """Yield this Python, those on the path, and pyenv's if there is a pyenv."""
    yield Path(sys.executable)
    for folder in os.get_exec_path():
        yield from (
            path for path in Path(folder).glob("python3*") if re.fullmatch(r"python[\d.]+", path.name)
        )
    pyenv = Path(os.environ.get("PYENV_ROOT") or Path.home() / ".pyenv")
    yield from pyenv.glob("versions/3.*/bin/python3")


def allowed_pythons() -> dict[Version, Path]:
    """Return the machine's Pythons that the project allows, the latest patch of each, oldest first."""
    found: dict[Version, Path] = {}
    for path in dict.fromkeys(path.resolve() for path in candidate_pythons()):
        if path.parent.name != "shims" and os.access(path, os.X_OK):  # a shim stands for one of pyenv's
            answer = subprocess.run([path, "-c", ASK_VERSION], capture_output=True, text=True)
            found.setdefault(parse_version(answer.stdout), path)
    floor = parse_version(PROJECT["requires-python"])
    return {version[:2]: path for version, path in sorted(found.items()) if version >= floor}


def floors() -> dict[str, Version]:
    """Return the floor of each of the project's libraries, all of which must have one."""
    found = {}
    for requirement in PROJECT["dependencies"]:
        match = re.match(r"([\w.-]+)>=([\d.]+)", requirement)
        if not match:
            sys.exit(f"pyproject.toml gives no floor for {requirement}")
        found[match[1].lower().replace("_", "-")] = parse_version(match[2])
    return found


def unmet_floors(pins: str) -> list[str]:
    """Return those lines of a list of pinned libraries that are not at their floors."""
    wanted = floors()
    pairs = (line.split("==") for line in pins.split())
    return [f"{name} {version}" for name, version in pairs if parse_version(version) != wanted[name]]


def install_uv() -> None:
    """Install uv with pip, and point it at the index and certificates that pip is set to use."""
    python = FOLDER / "uv/bin/python"
    if not (FOLDER / "uv/bin/uv").exists():
        subprocess.run([sys.executable, "-m", "venv", FOLDER / "uv"], check=True)
        subprocess.run([python, "-m", "pip", "install", "--quiet", "--only-binary=:all:", "uv"], check=True)
    listing = subprocess.check_output([python, "-m", "pip", "config", "list"], text=True)
    for source in (":env:", "install", "global"):
        for option, variable in UV_SETTINGS.items():
            if match := re.search(rf"^{source}\.{option}=(.*)", listing, re.MULTILINE):
                os.environ.setdefault(variable, ast.literal_eval(match[1]))


def uv(*arguments: str | Path) -> str:
    command = [FOLDER / "uv/bin/uv", "--no-python-downloads", "--no-progress", *arguments]
    return subprocess.check_output(command, cwd=ROOT, text=True)


def make(name: str, python: Path, *options: str | Path) -> None:
    """Make an environment afresh, with what the tests need."""
    shutil.rmtree(FOLDER / name, ignore_errors=True)
    uv("venv", "--quiet", "--python", python, FOLDER / name)
    wheels = ("--only-binary=:all:", f"--no-binary={PROJECT['name']}")
    uv("pip", "install", "--quiet", "--python", FOLDER / name, *wheels, *options, "-e", ".[dev]")


def make_lowest(version: Version, python: Path) -> None:
    # The tools of the tests have no floors, so the libraries are pinned first, and by themselves.
    lowest = ("--resolution=lowest-direct", "--only-binary=:all:", "--no-deps")
    plain = ("--quiet", "--no-header", "--no-annotate")
    pins = uv("pip", "compile", "--python", python, *lowest, *plain, "pyproject.toml")
    if above := ", ".join(unmet_floors(pins)):
        if version == parse_version(PROJECT["requires-python"]):
            sys.exit(f"These floors in pyproject.toml cannot be installed. The lowest that can are: {above}")
        print(f"This machine lacks the oldest allowed Python, so these are above their floors: {above}")
    (FOLDER / "lowest.txt").write_text(pins)
    make("lowest", python, "--constraints", FOLDER / "lowest.txt")
    print(f"lowest: {python}, with", *pins.split())


def main() -> None:
    pythons = allowed_pythons()
    install_uv()
    make_lowest(min(pythons), pythons[min(pythons)])
    make("newest", pythons[max(pythons)])
    print(f"newest: {pythons[max(pythons)]}")


if __name__ == "__main__":
    main()
