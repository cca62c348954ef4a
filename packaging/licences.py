"""Gathers the licence notices of all that a build carries."""

import re
import sys
import sysconfig
from collections.abc import Iterable
from importlib.metadata import distributions
from pathlib import Path
from subprocess import run

_NOTICE = re.compile(r"licen[cs]e|copying|notice|authors", re.I)


def _of_packages(sources: set[str]) -> Iterable[tuple[str, str]]:
    for package in distributions():
        files = package.files or []
        if package.name != "mertools-gui" and any(str(file.locate()) in sources for file in files):
            notices = [
                file for file in files if _NOTICE.search(str(file)) and file.suffix not in (".py", ".pyc")
            ]
            fields = package.metadata.json
            terms = str(fields.get("license_expression") or fields.get("license") or "")
            texts = (
                Path(file.locate()).read_text(errors="replace")
                for file in notices
                if Path(file.locate()).is_file()
            )
            yield f"{package.name}-{package.version}", "\n\n".join([terms, *texts])


def _of_system(sources: set[str]) -> Iterable[tuple[str, str]]:
    """On Debian and its kin, where each package keeps its notice in one place."""
    names = [f"*/{Path(source).name}" for source in sources if source.startswith(("/lib", "/usr/lib"))]
    if names and Path("/usr/bin/dpkg").exists():
        owners = run(["dpkg", "--search", *names], capture_output=True, text=True).stdout
        for name in {line.partition(":")[0] for line in owners.splitlines()}:
            if (notice := Path("/usr/share/doc", name, "copyright")).is_file():
                yield name, notice.read_text(errors="replace")
        # Those notices, and Qt's, name the common licences without giving their words.
        yield from ((path.name, path.read_text()) for path in Path("/usr/share/common-licenses").iterdir())


def write_licences(sources: set[str], folder: Path) -> None:
    """`sources` are the files that went into the build."""
    folder.mkdir(parents=True, exist_ok=True)
    own = (Path(sysconfig.get_path("stdlib"), "LICENSE.txt"), Path(sys.base_prefix, "LICENSE.txt"))
    python = [("Python", path.read_text(errors="replace")) for path in own if path.is_file()]
    for name, text in (*python, *_of_packages(sources), *_of_system(sources)):
        (folder / f"{name}.txt").write_text(text, encoding="utf-8")
