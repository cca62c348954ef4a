"""This module reads a user's end-members, from a table with a column for each or a folder of files."""

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from mertools_gui.base.errors import ProductError
from mertools_gui.base.files.folders import is_folder, names_starting
from mertools_gui.base.location import Location
from mertools_gui.base.notes import RoutineNote
from mertools_gui.base.progress import checkpoint
from mertools_gui.formats.user_tables import splib07
from mertools_gui.formats.user_tables.spectrum import ReferenceSpectrum
from mertools_gui.formats.user_tables.spectrum_file import SpectrumFile, read_lone_spectra, read_spectra

MOST_MEMBERS = 2000
_ENDINGS = (".csv", ".txt", ".tsv", ".dat", ".asc", ".tab")
_DESCRIPTION = re.compile(r"readme.*|licen[cs]e.*|.*\.ancillary\.txt|.*\.(?:xml|lbl|html?)", re.I)
_GROUP_AND_NAME = re.compile(r"(.*)(?!(?<=\d):\d|(?<=\d ): \d):(.+)")  # the colon of a ratio parts nothing
_MOST_NAMED = 12
_MOST_CAUSES = 12


class Member(NamedTuple):
    """A `Member` is a spectrum of a library.

    Its group is a sub-folder, or what comes before a colon in its heading.
    """

    group: str
    spectrum: ReferenceSpectrum

    @property
    def name(self) -> str:
        return self.spectrum.name


def read_library(
    place: Location, obstacle: Callable[[Member], str] = lambda member: ""
) -> tuple[list[Member], list[str]]:
    """Read the members, with notes.

    `obstacle` says why a member is of no use, in words that can follow its name. A folder leaves such
    a one out and notes why, as it does a file that it cannot read. A table is refused.
    """
    folder = _Folder(obstacle)
    notes: list[str] = []
    members: dict[str, Member] = {}
    spellings: dict[str, str] = {}
    listed = folder.members(place) if is_folder(place) else _table_members(place, obstacle, notes)
    for member in listed:
        if member.name in members:
            raise ProductError(place, f"has two end-members named {member.name}; rename one")
        if len(members) == MOST_MEMBERS:
            raise ProductError(
                place, f"holds more than the {MOST_MEMBERS:,} spectra allowed; choose among them"
            )
        group = spellings.setdefault(" ".join(member.group.casefold().split()), member.group)
        members[member.name] = member._replace(group=group)
    if not members:
        causes = folder.causes()
        shown = causes[:_MOST_CAUSES]
        if len(causes) > _MOST_CAUSES:
            shown.append(f"and {len(causes) - _MOST_CAUSES} more causes")
        why = ". ".join(shown) or "It has no files"
        raise ProductError(place, f"holds no spectrum that can be used. {why}")
    return list(members.values()), notes + folder.notes()


def some_names(names: list[str]) -> str:
    """List the first few names, and count the rest."""
    rest = f" and {len(names) - _MOST_NAMED:,} more" if len(names) > _MOST_NAMED else ""
    return ", ".join(names[:_MOST_NAMED]) + rest


def _member_from_heading(spectrum: ReferenceSpectrum, group: str = "") -> Member:
    """Make a member of a spectrum, splitting a heading such as "feldspar: albite" into group and name."""
    parts = _GROUP_AND_NAME.fullmatch(spectrum.name)
    heading_group, name = parts.groups() if parts else ("", spectrum.name)
    return Member(heading_group.strip() or group, replace(spectrum, name=name.strip()))


def _table_members(path: Location, obstacle: Callable[[Member], str], notes: list[str]) -> Iterator[Member]:
    """Yield a table's members, and add its remarks to `notes`."""
    file = read_spectra(path, is_library=True)
    notes += [f"{path.name}: {remark}." for remark in file.remarks]
    for spectrum in file.spectra:
        checkpoint()
        member = _member_from_heading(spectrum)
        if cause := obstacle(member):
            raise ProductError(path, f"{member.name} {cause}")
        yield member


@dataclass
class _Folder:
    """A `_Folder` walks a library's folder, and accounts for every file that gives no member."""

    obstacle: Callable[[Member], str]
    left_out: dict[str, list[str]] = field(default_factory=dict)  # the files' names, by cause
    remarks: dict[str, list[str]] = field(default_factory=dict)  # likewise, of the files that were used
    usgs: splib07.Splib07Reader = field(default_factory=splib07.Splib07Reader)

    def members(self, folder: Location, group: str = "") -> Iterator[Member]:
        for _, name in sorted(names_starting(folder, "").items()):
            checkpoint()
            shown = f"{group}/{name}" if group else name
            if name.startswith("."):
                continue
            if _DESCRIPTION.fullmatch(name) or splib07.is_ancillary(name):
                self._leave_out(shown, RoutineNote("only describes the spectra"))
            elif name.lower().endswith(_ENDINGS):
                yield from self._file_members(folder / name, group, shown)
            elif not is_folder(folder / name):
                self._leave_out(shown, f"does not end in {', '.join(_ENDINGS[:-1])} or {_ENDINGS[-1]}")
            elif group:
                self._leave_out(shown, "is a folder within a group, and groups go only one level deep")
            else:
                yield from self.members(folder / name, name)

    def _file_members(self, path: Location, group: str, shown: str) -> Iterator[Member]:
        try:
            file = read_lone_spectra(path, self.usgs, is_library=True)
        except ProductError as error:
            self._leave_out(shown, error.cause if error.path == path else str(error))
            return
        if len(file.spectra) > 1 and not file.lists_columns:
            self._leave_out(
                shown, f"holds {len(file.spectra)} spectra; give such a table as the library itself"
            )
            return
        for member in _named_by_file(file, path, group):
            if cause := self.obstacle(member):
                self._leave_out(shown if len(file.spectra) == 1 else f"{member.name} in {shown}", cause)
            else:
                yield member
        for remark in file.remarks:
            self.remarks.setdefault(remark, []).append(shown)

    def _leave_out(self, name: str, cause: str) -> None:
        self.left_out.setdefault(cause, []).append(name)

    def causes(self) -> list[str]:
        return [f"{some_names(names)}: {cause}" for cause, names in self.left_out.items()]

    def notes(self) -> list[str]:
        notes: list[str] = []
        for cause, text in zip(self.left_out, self.causes(), strict=True):
            note = f"Left out of the library: {text}."
            notes.append(RoutineNote(note) if isinstance(cause, RoutineNote) else note)
        return notes + [f"{some_names(names)}: {remark}." for remark, names in self.remarks.items()]


def _named_by_file(file: SpectrumFile, path: Location, group: str) -> list[Member]:
    if len(file.spectra) > 1:
        return [_member_from_heading(spectrum, group) for spectrum in file.spectra]
    return [Member(group, replace(file.spectra[0], name=splib07.without_prefix(path.stem)))]
