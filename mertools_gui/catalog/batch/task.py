"""This module exports one product of a batch."""

import hashlib
import json
import re
from dataclasses import dataclass, field, replace
from pathlib import Path, PurePosixPath

from mertools_gui.analysis.regions.region_file import RegionSet
from mertools_gui.base.errors import ProductError, describe_os_error
from mertools_gui.base.files.source_recording import recording_sources
from mertools_gui.base.location import Link
from mertools_gui.base.progress import stage
from mertools_gui.base.version import __version__
from mertools_gui.catalog.batch.contact_sheet import BatchRow, BatchStatus
from mertools_gui.catalog.batch.journal import Record, make_record
from mertools_gui.catalog.batch.omissions import frames_of, other_parts
from mertools_gui.catalog.entry import Entry
from mertools_gui.catalog.thumbnails import thumbnail_of
from mertools_gui.export.guard import OverwriteGuard
from mertools_gui.export.measurements import with_measurements
from mertools_gui.export.request import ExportRequest
from mertools_gui.export.writing import FIRST_VIEW_SUFFIXES, export, make_export_request
from mertools_gui.formats.companions import following_links
from mertools_gui.instruments.opening import open_product
from mertools_gui.model.pipeline import Pipeline
from mertools_gui.model.steps.parameter import to_json_value
from mertools_gui.model.steps.recipe import Recipe

FRAME_ENDING = re.compile(r"_frame\d{4,}$", re.I)


@dataclass(frozen=True)
class BatchOptions:
    """`BatchOptions` hold what is asked for every product."""

    folder: Path  # for the outputs
    suffix: str
    recipe: Recipe
    level: int = 0
    table_name: str = ""
    regions: RegionSet | None = None
    wants_thumbnails: bool = False
    follows_links: bool = False
    guard: OverwriteGuard = field(default_factory=OverwriteGuard)
    wants_all_frames: bool = False
    wants_physical: bool = False  # data formats then go without the steps that are for display only


@dataclass(frozen=True)
class BatchTask:
    """A `BatchTask` is the export of one entry to one output."""

    options: BatchOptions
    entry: Entry
    output: str  # from the output folder
    finished: BatchRow | None = None  # its row, if it is up to date
    known_as_ours: frozenset[Path] = frozenset()  # the files that the journal knows
    inputs_in_reach: tuple[Path, ...] = ()  # the batch's inputs that are named like the output

    @property
    def is_done(self) -> bool:
        return self.finished is not None

    @property
    def guard(self) -> OverwriteGuard:
        return replace(
            self.options.guard,
            read=(*self.options.guard.read, *self.inputs_in_reach),
            role="the batch's output",
            known_as_ours=self.known_as_ours,
        )

    @property
    def signature(self) -> str:
        """Return a hash of what is asked, which tells whether an earlier output still serves."""
        options = self.options
        steps = [
            (name, {key: to_json_value(value) for key, value in given.items()})
            for name, given in options.recipe
        ]
        asked = [
            __version__,
            self.entry.path,
            self.entry.files,
            steps,
            options.level,
            options.table_name,
            repr(options.regions),
            options.wants_all_frames,
            options.wants_physical,
        ]
        return hashlib.sha256(json.dumps(asked).encode()).hexdigest()[:24]


def run_task(task: BatchTask) -> tuple[BatchRow, Record | None]:
    """Export one product, and return its row in the index and, if it was written, its journal record."""
    if task.entry.problem and isinstance(task.entry.location, Link):
        # It stands for a folder that the server did not list.
        return BatchRow(task.entry, BatchStatus.FAILED, problem=task.entry.problem), None
    try:
        with following_links(task.options.follows_links):
            return _perform(task)
    except ProductError as error:
        problem = error.cause if error.path == task.entry.location else str(error)
    except OSError as error:
        problem = f"{task.output} cannot be written: {describe_os_error(error)}"
    except Exception as error:  # one product's fault must not stop the rest
        problem = f"unexpected {type(error).__name__}: {error}"
    return BatchRow(task.entry, BatchStatus.FAILED, problem=problem), None


def _perform(task: BatchTask) -> tuple[BatchRow, Record | None]:
    options = task.options
    out = task.options.folder / task.output
    if task.finished and not options.wants_thumbnails:
        return task.finished, None
    with recording_sources() as sources:
        pipeline = Pipeline(open_product(task.entry.path))
        request = make_export_request(pipeline, options.recipe, out)
    row = task.finished
    record = None
    if row is None:
        row, files = _write(task, pipeline, request)
        record = make_record(task.output, task.signature, sources, files, row)
    if options.wants_thumbnails:
        row = row._replace(thumbnail=thumbnail_of(request))
    return row, record


def _write(task: BatchTask, pipeline: Pipeline, first: ExportRequest) -> tuple[BatchRow, list[Path]]:
    """Export the first frame or all, and return the product's row with the files that were written."""
    options = task.options
    guard = task.guard
    frames = frames_of(first)
    outputs = [task.output]
    if options.wants_all_frames and frames > 1:
        plain_name = PurePosixPath(task.output)
        outputs = [
            str(plain_name.with_stem(f"{plain_name.stem}_frame{index:04d}")) for index in range(frames)
        ]
    (options.folder / task.output).parent.mkdir(parents=True, exist_ok=True)
    files: list[Path] = []
    caveats: list[str] = []
    for frame, output in enumerate(outputs):
        out = options.folder / output
        try:
            with stage(frame, len(outputs)):
                request = make_export_request(pipeline, options.recipe, out, frame) if frame else first
                request = _with_options(request, options, guard)
                report = export(request, out)
        except ProductError as error:
            if not frame:
                raise
            cause = f"only {frame} of its {frames} frames were written; {error}"
            raise ProductError(task.entry.location, cause) from error
        files += report.files
        caveats += report.caveats
    row = BatchRow(
        task.entry,
        BatchStatus.WRITTEN,
        outputs[0],
        caveats=tuple(dict.fromkeys(caveats)),
        frames_left_out=frames - len(outputs),
        parts_left_out=other_parts(request, options.suffix),
    )
    return row, files


def _with_options(request: ExportRequest, options: BatchOptions, guard: OverwriteGuard) -> ExportRequest:
    """Return a request with the batch's options applied."""
    if options.wants_physical and options.suffix not in FIRST_VIEW_SUFFIXES:
        request = request.physical
    level = options.level if request.is_raster else 0
    wanted = replace(request, level=level, table_name=options.table_name, guard=guard)
    return with_measurements(wanted, options.regions) if options.regions else wanted
