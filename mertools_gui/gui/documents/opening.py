"""Opening files for the window, in the background."""

import os
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from mertools_gui.base.errors import ProductError
from mertools_gui.base.files.data_file import DataFile
from mertools_gui.base.progress import stage
from mertools_gui.combine.stack import stack_filters
from mertools_gui.instruments.opening import open_product
from mertools_gui.model.capabilities import MayBeVideo
from mertools_gui.model.image import Image
from mertools_gui.model.pipeline import Pipeline
from mertools_gui.model.product import Product


@dataclass(frozen=True, eq=False)
class Opened:
    """What opening some files gave: a product, or the reason why not."""

    files: tuple[Path, ...]
    product: Product | None = None
    error: str = ""
    pipeline: Pipeline | None = None
    sequence: tuple[Path, ...] = ()  # the files of its video
    stamp: tuple[object, ...] = ()  # changes when any of its files does

    @property
    def identity(self) -> tuple[str, ...]:
        """The same for a product's label and its data file."""
        files = [self.product.path] if self.product and len(self.files) == 1 else self.files
        return tuple(map(os.path.normpath, files))

    @property
    def title(self) -> str:
        return self.product.name if self.product else self.files[0].name


def open_files(files: Sequence[Path]) -> Opened:
    """Several files are a stack of filters."""
    try:
        product = open_product(files[0]) if len(files) == 1 else stack_filters(files)
        _ = product.extras
        return Opened(
            tuple(files),
            product,
            pipeline=Pipeline(product) if product.primary else None,
            sequence=_sequence_files(product),
            stamp=tuple(DataFile(file).stamp for file in product.files),
        )
    except ProductError as error:
        return Opened(tuple(files), error=str(error))


def _sequence_files(product: Product) -> tuple[Path, ...]:
    return tuple(product.sequence_files()) if isinstance(product, MayBeVideo) else ()


def list_frames(product: Product, name: str) -> list[tuple[Product, int]]:
    """A video's frames, across all its files."""
    paths, frames = _sequence_files(product), []
    for done, path in enumerate(paths):
        with stage(done, len(paths)), suppress(ProductError):
            part = product if path in product.files else open_product(path)
            if isinstance(image := part.objects.get(name), Image):
                frames += [(part, frame) for frame in range(image.frames)]
    return frames
