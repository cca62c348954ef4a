"""Exporting one product of a batch."""

import hashlib
import json
from dataclasses import dataclass, replace
from pathlib import Path

from mertools_gui.analysis.region_file import RegionSet
from mertools_gui.base.errors import ProductError, describe_os_error
from mertools_gui.base.files.sources import recording_sources
from mertools_gui.base.version import __version__
from mertools_gui.catalog.batch.contact_sheet import Listed
from mertools_gui.catalog.batch.journal import Record, record_of
from mertools_gui.catalog.entry import Entry
from mertools_gui.catalog.thumbnails import thumbnail_of
from mertools_gui.export.measurements import with_measurements
from mertools_gui.export.ownership import refuse_unless_ours
from mertools_gui.export.writing import export, subject_for
from mertools_gui.formats.companions import following_links
from mertools_gui.instruments.opening import open_product
from mertools_gui.model.pipeline import Pipeline
from mertools_gui.model.steps.parameter import plain
from mertools_gui.model.steps.recipe import Recipe


@dataclass(frozen=True)
class Order:
    """What is asked for every product."""

    folder: Path  # for the outputs
    suffix: str
    recipe: Recipe
    level: int = 0
    table_name: str = ""
    regions: RegionSet | None = None
    wants_thumbnails: bool = False
    follows_links: bool = False
    other_inputs: tuple[Path, ...] = ()


@dataclass(frozen=True)
class Task:
    order: Order
    entry: Entry
    output: str  # from the output folder
    is_done: bool = False
    is_ours: bool = False  # the journal knows the file that lies there

    @property
    def signature(self) -> str:
        order = self.order
        steps = [(name, {key: plain(value) for key, value in given.items()}) for name, given in order.recipe]
        asked = [
            __version__,
            self.entry.path,
            self.entry.files,
            steps,
            order.level,
            order.table_name,
            repr(order.regions),
        ]
        return hashlib.sha256(json.dumps(asked).encode()).hexdigest()[:24]


def perform(task: Task) -> tuple[Listed, Record | None]:
    """The product's row in the index, and the journal's record if it was written."""
    try:
        with following_links(task.order.follows_links):
            return _perform(task)
    except ProductError as error:
        problem = error.cause if error.path == Path(task.entry.path) else str(error)
    except OSError as error:
        problem = f"{task.output} cannot be written: {describe_os_error(error)}"
    except Exception as error:  # one product's fault must not stop the rest
        problem = f"unexpected {type(error).__name__}: {error}"
    return Listed(task.entry, "failed", problem=problem), None


def _perform(task: Task) -> tuple[Listed, Record | None]:
    order, out = task.order, task.order.folder / task.output
    row, record = Listed(task.entry, "skipped", task.output), None
    if task.is_done and not order.wants_thumbnails:
        return row, None
    with recording_sources() as sources:
        subject = subject_for(Pipeline(open_product(task.entry.path)), order.recipe, out)
    if not task.is_done:
        level = order.level if subject.result.is_raster else 0
        wanted = replace(subject, level=level, table_name=order.table_name, other_inputs=order.other_inputs)
        if not task.is_ours:
            refuse_unless_ours(out, "the batch's output")
        out.parent.mkdir(parents=True, exist_ok=True)
        report = export(with_measurements(wanted, order.regions) if order.regions else wanted, out)
        row = row._replace(status="written", caveats=tuple(report.caveats))
        record = record_of(task.output, task.signature, sources, report.files)
    return row._replace(thumbnail=thumbnail_of(subject)) if order.wants_thumbnails else row, record
