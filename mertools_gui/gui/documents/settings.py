"""This module keeps the user's settings as one versioned JSON file."""

import logging
from contextlib import suppress
from pathlib import Path
from typing import Any, TypeVar

from mertools_gui.base.errors import ProductError
from mertools_gui.base.files.output import write_atomically
from mertools_gui.base.files.stored_file import read_stored, to_json
from mertools_gui.base.location import Location, parse_location
from mertools_gui.base.user_folders import settings_folder
from mertools_gui.formats.companions import folders_with_trusted_links

VERSION = 1
_MAX_RECENT = 12
_LARGEST_NUMBER = 100_000

T = TypeVar("T")


class Settings:
    """`Settings` holds the user's settings by key. Changes reach the disk only on `save`."""

    def __init__(self) -> None:
        self._path = settings_folder() / "settings.json"
        self._values: dict[str, Any] = {}
        self.problem = ""
        if self._path.exists():
            try:
                self._values = read_stored(self._path, "settings", VERSION)
            except ProductError as error:
                self.problem = f"{error}. The defaults are in use, and the file will be kept as settings.old."

        folders_with_trusted_links.update(self._paths("trusted_links"))

    def get(self, key: str, default: T) -> T:
        """Return a setting, or `default` if it is absent, of another type, or an integer out of range."""
        value = self._values.get(key)
        # Qt takes sizes and indices as small integers.
        is_absurd = isinstance(value, int) and not 0 <= value <= _LARGEST_NUMBER
        return value if isinstance(value, type(default)) and not is_absurd else default

    def set(self, key: str, value: Any) -> None:
        self._values[key] = value

    def _paths(self, key: str) -> list[Path]:
        return [Path(path) for path in self.get(key, list[Any]()) if isinstance(path, str)]

    def trust_links_in(self, folder: Location) -> None:
        """Let data files in this folder be symbolic links to anywhere, now and in later runs."""
        folders_with_trusted_links.add(folder)
        self.set(
            "trusted_links", sorted({str(location) for location in (*self._paths("trusted_links"), folder)})
        )

    @property
    def recent(self) -> list[Location]:
        locations = []
        for text in self.get("recent", list[Any]()):
            with suppress(TypeError, ValueError):
                locations.append(parse_location(text))
        return locations

    def add_recent(self, path: Location) -> None:
        self.set("recent", [str(location) for location in dict.fromkeys([path, *self.recent])][:_MAX_RECENT])

    def save(self) -> None:
        content = {**self._values, "format": "mertools-settings", "version": VERSION}
        try:
            self._path.parent.mkdir(parents=True, exist_ok=True)
            if self.problem:
                with suppress(OSError):
                    self._path.replace(self._path.with_suffix(".old"))
                self.problem = ""
            write_atomically(self._path, to_json(content, self._path.parent, indent=1) + "\n")
        except (OSError, ProductError):
            logging.getLogger("mertools").exception("The settings could not be saved")
