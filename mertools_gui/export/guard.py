"""This module holds the one rule for what an output may replace, which every command and dialog obeys.

An input is never replaced. An empty file, or one that MER Tools wrote, may be. A data product, a read-only
file, and a file whose name the user did not choose are replaced only by force.
"""

import os
import stat
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

from mertools_gui.base.errors import ProductError
from mertools_gui.base.files.archives import enclosing_zip
from mertools_gui.base.files.folders import is_file
from mertools_gui.base.files.identity import is_same_file, lies_within
from mertools_gui.base.files.output import atomic_outputs, protect_inputs, sweep_when_due
from mertools_gui.base.location import Link, Location
from mertools_gui.export.ownership import is_own_output
from mertools_gui.instruments.recognition import files_of_product, is_data_product
from mertools_gui.model.steps.recipe import StepCall


@dataclass(frozen=True)
class OverwriteGuard:
    """An `OverwriteGuard` knows the inputs of one piece of work, and what its outputs may replace."""

    given: tuple[Path, ...] = ()  # files and folders that the user named, whether or not they were used
    read: tuple[Location, ...] = ()  # files that are known to be in use, and need no looking into
    force: bool | None = None  # None where the user has no way to ask for it
    role: str = ""  # what the output is, if the program and not the user chose its name
    known_as_ours: frozenset[Path] = frozenset()  # by other evidence than the files hold

    def check(self, named: Path, side_files: Sequence[Path] = (), sources: Iterable[Location] = ()) -> None:
        """Raise a ProductError unless all these may be written. The result was read from `sources`."""
        # A set that was left half replaced would not be known for ours.
        sweep_when_due(named.parent)
        existing = [path for path in (named, *side_files) if os.path.lexists(path)]
        # Readers, and most disks, take a name in another case for the same, so the output would hide it.
        existing += [twin for path in (named, *side_files) for twin in _case_twins(path)]
        if existing:
            protect_inputs(existing, [*sources, *self.read, *self._given_files])
        for path in existing:
            side_role = "" if path == named else f"a side file of {named.name}"
            self._check_existing(path, self.role or side_role)

    @contextmanager
    def writing(
        self,
        named: Path,
        side_files: Sequence[Path] = (),
        sources: Sequence[Location] = (),
        obsolete: Sequence[Path] = (),
    ) -> Iterator[list[Path]]:
        """Yield scratch paths for a file and its side files, which are checked and replaced together."""
        self.check(named, [*side_files, *obsolete], sources)
        with atomic_outputs([named, *side_files], obsolete) as scratches:
            yield scratches
            # Writing can take minutes, in which a file may have arrived.
            self.check(named, [*side_files, *obsolete], sources)

    @cached_property
    def _given_files(self) -> set[Location]:
        files = set()
        for path in self.given:
            container = enclosing_zip(path) or path
            if is_file(container):
                files |= {container, *files_of_product(path)}
        return files

    def _is_in_given_folder(self, path: Path) -> bool:
        folders = (place for place in self.given if os.path.isdir(place))  # noqa: PTH112
        return any(lies_within(path, folder) or lies_within(path.parent, folder) for folder in folders)

    def _check_existing(self, path: Path, role: str) -> None:
        """Raise a ProductError unless this existing file may be replaced."""
        try:
            status = path.stat()
        except OSError:  # a symbolic link to nothing, which may stand for data that are not mounted
            status = None
        if status and not stat.S_ISREG(status.st_mode):
            kind = "a folder" if stat.S_ISDIR(status.st_mode) else "not an ordinary file"
            raise ProductError(path, f"is {kind}; choose another name")
        is_empty = status is not None and status.st_size == 0
        if not (is_empty or path in self.known_as_ours or is_own_output(path)):
            if is_data_product(path):
                if self._is_in_given_folder(path):
                    raise ProductError(
                        path,
                        "is a data product in a folder that is one of the inputs, which are never changed; "
                        "choose another name",
                    )
                if not role:
                    self._require_force(path, "is a data product, and MER Tools did not write it")
            if role:
                self._require_force(path, f"would be replaced by {role}, but MER Tools did not write it")
        # The mode is looked at too, since an administrator has access whatever it says.
        if status and not (status.st_mode & 0o222 and os.access(path, os.W_OK)):
            self._require_force(path, "is read-only")

    def _require_force(self, path: Path, cause: str) -> None:
        if self.force is None:
            raise ProductError(path, f"{cause}; move it, or write elsewhere")
        if not self.force:
            raise ProductError(path, f"{cause}; give another name for the output, or --force to replace it")


def _case_twins(path: Path) -> list[Path]:
    """Return the other files whose names differ from this only in the case of the stem or the ending."""
    stems = {path.stem, path.stem.upper(), path.stem.lower()}
    names = {stem + suffix for stem in stems for suffix in (path.suffix.upper(), path.suffix.lower())}
    twins = [path.parent / name for name in sorted(names - {path.name})]
    twins = [twin for twin in twins if os.path.isfile(twin)]  # noqa: PTH113 (Path's raises for a long name)
    return [twin for twin in twins if not is_same_file(twin, path)]


def step_input_paths(steps: Iterable[StepCall]) -> tuple[Path, ...]:
    """Return the local files and folders that these steps' values name, even if a step does not apply."""
    values = [value for step in steps for value in step.parameters.values()]
    items = [item for value in values for item in (value if isinstance(value, list | tuple) else [value])]
    texts = [os.fspath(item) for item in items if isinstance(item, str | Path)]
    return existing_local_paths(part for text in texts for part in {text, *text.split(";")})


def existing_local_paths(given: Iterable[str | Location | None]) -> tuple[Path, ...]:
    """Return those of the paths, links and ids that a user gave which are on this computer."""
    local = (item for item in given if item and not isinstance(item, Link))
    paths = (Path(os.path.expanduser(item)) for item in local)  # noqa: PTH111
    return tuple(path.absolute() for path in paths if _exists(path))


def _exists(path: Path) -> bool:
    """Return whether a path exists. A member of a ZIP file is taken to exist if the ZIP file does."""
    archives = (parent for parent in path.parents if parent.suffix.lower() == ".zip")
    return any(map(os.path.exists, (path, *archives)))
