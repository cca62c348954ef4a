"""This module runs `mertools samples`, which writes synthetic products of every family."""

import shutil
from argparse import Namespace
from pathlib import Path
from tempfile import TemporaryDirectory

from mertools_gui.base.errors import ProductError, describe_os_error
from mertools_gui.cli.output import print_safely
from mertools_gui.export.guard import OverwriteGuard
from mertools_gui.instruments.samples import is_sample, write_samples


def run(arguments: Namespace) -> int:
    """Write the samples, and print the paths to open.

    They are named like flight data, so they are made in a temporary folder and their places checked first.
    """
    folder = arguments.folder
    try:
        folder.mkdir(parents=True, exist_ok=True)
        with TemporaryDirectory(prefix="mertools-samples-") as temporary:
            to_open = write_samples(Path(temporary))
            _put_in_place(sorted(Path(temporary).iterdir()), folder, arguments.force)
    except OSError as error:
        raise ProductError(folder, f"cannot be made: {describe_os_error(error)}") from error
    for path in to_open:
        print_safely(str(folder / path.name))
    return 0


def _put_in_place(samples: list[Path], folder: Path, force: bool) -> None:
    targets = [folder / path.name for path in samples]
    earlier = frozenset(
        target for target, new in zip(targets, samples, strict=True) if is_sample(target, new)
    )
    guard = OverwriteGuard(force=force, role="a synthetic sample", known_as_ours=earlier)
    with guard.writing(targets[0], targets[1:]) as scratches:
        for path, scratch in zip(samples, scratches, strict=True):
            shutil.copy2(path, scratch)
