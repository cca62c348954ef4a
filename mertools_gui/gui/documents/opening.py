"""This module opens files for the window. Its functions run in the background."""

import os
import re
import unicodedata
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from urllib.parse import unquote

from mertools_gui.base.errors import ProductError
from mertools_gui.base.files.data_file import DataFile
from mertools_gui.base.location import Link, Location
from mertools_gui.base.progress import stage
from mertools_gui.combine.kinds import PANORAMA, ROUGH_STACK, STACK, open_as
from mertools_gui.gui.widgets.keys import is_macos
from mertools_gui.instruments.opening import open_product
from mertools_gui.model.capabilities import HasMembers, HasVideoSequence
from mertools_gui.model.image import Image
from mertools_gui.model.pipeline import Pipeline
from mertools_gui.model.pixel_grid import PixelGrid
from mertools_gui.model.product import Product

_FIRST_FRAMES = 2
_MOST_QUICK_FILTERS = 8


@dataclass(frozen=True, eq=False)
class OpenedFiles:
    """`OpenedFiles` holds what opening some files gave: a product, or the reason why not."""

    files: tuple[Location, ...]
    product: Product | None = None
    error: str = ""
    pipeline: Pipeline | None = None
    sequence: tuple[Location, ...] = ()  # the files of its video
    stamp: tuple[object, ...] = ()  # changes when any of its files does
    kind: str = ""  # how several files are combined
    is_preview: bool = False  # the product is of only some of the files
    grid: PixelGrid | None = None  # of a combined picture
    left_out: tuple[Location, ...] = ()  # the files that the product does without
    lacking: tuple[Location, ...] = ()  # those of them that it may have had before, and may have again

    @property
    def identity(self) -> tuple[str, ...]:
        """Return what tells one tab's product from another's.

        It is the same for a product's label and its data file.
        """
        key = self._files_key
        if is_macos():  # whose disks take é and e with a separate accent for one name
            key = tuple(unicodedata.normalize("NFC", part) for part in key)
        return *key, *self.queries

    @property
    def queries(self) -> tuple[str, ...]:
        """Return the queries of its links, each of which may name a version or be a passing signature."""
        return tuple(file.query for file in self.files if isinstance(file, Link) and file.query)

    @property
    def marks_key(self) -> tuple[str, ...]:
        """Return the key of its stored regions and pins, apart from any queries.

        A panorama that lacks a frame has other pixels than the whole one, and so marks of its own.
        """
        return *self._files_key, *map(_key_of, self.lacking)

    @property
    def _files_key(self) -> tuple[str, ...]:
        files = [self.product.path] if self.product and len(self.files) == 1 else self.files
        return *map(_key_of, files), *filter(None, [self.kind])

    @property
    def is_combined(self) -> bool:
        return bool(self.kind) or len(self.files) > 1

    @property
    def title(self) -> str:
        return self.product.name if self.product else self.files[0].name


def _key_of(file: Location) -> str:
    """Spell a location as the keys of stored marks do. Another spelling would lose those marks."""
    if not isinstance(file, Link):
        return os.path.normpath(file)
    names = []
    for segment in file.segments:
        name = unquote(segment, errors="surrogateescape")
        names.append(segment if re.search(r"[/\\%?#\0]", name) else name)
    return os.sep.join((f"{file.scheme}:", file.host, *names))  # noqa: PTH118 (it is no path)


def open_files(files: Sequence[Location], kind: str = "") -> OpenedFiles:
    """Open files as one product, combined as `kind` says. A ProductError is returned as `error`."""
    try:
        product = open_as(files, kind)
        _ = product.extras
        grid = PixelGrid.of(product)
        left_out = _left_out(product) if grid else ()
        return OpenedFiles(
            tuple(files),
            product,
            pipeline=Pipeline(product) if product.primary else None,
            sequence=_sequence_files(product),
            stamp=tuple(DataFile(file).stamp for file in product.files),
            kind=kind,
            grid=grid,
            left_out=left_out,
            lacking=tuple(file for file in left_out if isinstance(file, Link) or not file.exists()),
        )
    except ProductError as error:
        return OpenedFiles(tuple(files), error=str(error), kind=kind)


def _left_out(product: Product) -> tuple[Location, ...]:
    members = product.members if isinstance(product, HasMembers) else ()
    return tuple(member.path for member in members if not member.is_taken)


def open_preview(files: Sequence[Location], kind: str) -> OpenedFiles | None:
    """Open some of the files, to show while a large panorama's labels are read or a stack is aligned.

    Return None if the files are too few to need a preview, or if it cannot be opened.
    """
    if kind == STACK and len(files) > _MOST_QUICK_FILTERS:
        opened = replace(open_files(sorted(files)[: len(files) // 2], ROUGH_STACK), kind=kind)
    elif kind == PANORAMA and len(files) > 10 * _FIRST_FRAMES:
        opened = open_files(files[:_FIRST_FRAMES], kind)
    else:
        return None
    if not opened.product:
        return None
    opened.product.notes.add(f"This is a first look at some frames, while all {len(files)} are prepared.")
    return replace(opened, files=tuple(files), stamp=(), is_preview=True, grid=None, left_out=(), lacking=())


def _sequence_files(product: Product) -> tuple[Location, ...]:
    return tuple(product.sequence_files()) if isinstance(product, HasVideoSequence) else ()


def list_frames(product: Product, name: str) -> list[tuple[Product, int]]:
    """Return each frame of a video, across all its files, as a product and a 0-based frame in it."""
    paths = _sequence_files(product)
    frames = []
    for done, path in enumerate(paths):
        with stage(done, len(paths)), suppress(ProductError):
            part = product if path in product.files else open_product(path)
            image = part.objects.get(name)
            if isinstance(image, Image):
                frames += [(part, frame) for frame in range(image.frames)]
    return frames
