"""This module plans a batch, and runs it in this process or in others."""

import os
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from concurrent.futures import BrokenExecutor, as_completed
from dataclasses import replace
from pathlib import Path

from mertools_gui.base.errors import ProductError, describe_os_error
from mertools_gui.base.files.identity import real_path
from mertools_gui.base.files.output import sweep_scratch_files
from mertools_gui.base.formatting import format_count
from mertools_gui.base.location import Location, route_from
from mertools_gui.base.progress import stage
from mertools_gui.catalog.batch.contact_sheet import BatchRow, BatchStatus
from mertools_gui.catalog.batch.journal import Journal, Record
from mertools_gui.catalog.batch.task import FRAME_ENDING, BatchOptions, BatchTask, run_task
from mertools_gui.catalog.entry import Entry
from mertools_gui.catalog.workers import WORKER_DIED, worker_pool
from mertools_gui.export.guard import existing_local_paths


def plan_batch(
    entries: Iterable[Entry], source: Location, options: BatchOptions, force: bool = False
) -> list[BatchTask]:
    """Return a task for each entry, with an output that mirrors the entry's place below `source`.

    `force` only makes finished outputs count as unfinished.
    """
    entries = list(entries)
    journal = Journal(options.folder)
    taken = {"index.csv"}
    inputs = _inputs_by_name(entries)
    if options.wants_all_frames:
        taken |= _names_of_frames(entries, source, options.suffix)
    tasks: list[BatchTask] = []
    for entry in entries:
        place = route_from(source, entry.folder_location)
        # Two products of one name, or one called index, keep their own endings to stay apart.
        stems = entry.name, entry.files[0], f"{entry.files[0]}.{len(tasks)}"
        names = [(place / (stem + options.suffix)).as_posix() for stem in stems]
        output = next(name for name in names if name.lower() not in taken)
        taken.add(output.lower())
        in_reach = tuple(inputs.get(_name_key(options.folder / output), ()))
        task = BatchTask(
            options, entry, output, known_as_ours=journal.untouched(output), inputs_in_reach=in_reach
        )
        finished = None if force else journal.finished_row(entry, output, task.signature)
        tasks.append(replace(task, finished=finished))
    return tasks


def _name_key(path: Path) -> str:
    """Return a key that an output and its side file share, by whatever route their folder is reached."""
    return os.path.splitext(real_path(path))[0].lower()  # noqa: PTH122


def _inputs_by_name(entries: Sequence[Entry]) -> dict[str, list[Path]]:
    """Index the input files by the key of each output that could replace them.

    Each task takes only those, since all inputs for each task would be quadratic.
    """
    inputs: dict[str, list[Path]] = {}
    for entry in entries:
        for path in existing_local_paths(f"{entry.folder}/{name}" for name in entry.files):
            key = _name_key(path)
            # One that is named like a frame is also within reach of that video.
            for reached_by in {key, FRAME_ENDING.sub("", key)}:
                inputs.setdefault(reached_by, []).append(path)
    return inputs


def _names_of_frames(entries: Sequence[Entry], source: Location, suffix: str) -> set[str]:
    """Return the outputs that would have the name of another product's frame."""
    stems = {(route_from(source, entry.folder_location) / entry.name).as_posix().lower() for entry in entries}
    return {
        stem + suffix for stem in stems if FRAME_ENDING.search(stem) and FRAME_ENDING.sub("", stem) in stems
    }


def run_batch(
    tasks: Sequence[BatchTask], folder: Path, jobs: int = 1
) -> Iterator[tuple[BatchTask, BatchRow]]:
    """Run the tasks in up to `jobs` processes, and yield each with its row as it ends."""
    journal = Journal(folder)
    try:
        folder.mkdir(parents=True, exist_ok=True)
        for place in {(folder / task.output).parent for task in tasks}:
            sweep_scratch_files(place)
        for task, (row, record) in _outcomes(tasks, jobs):
            if record:
                journal.add(record)
            yield task, row
    except OSError as error:
        raise ProductError(folder, f"cannot be written: {describe_os_error(error)}") from error


def summarise_batch(rows: Sequence[BatchRow]) -> str:
    """Return a line that counts the products written, skipped and failed."""
    counts = Counter(row.status for row in rows)
    return (
        f"{format_count(len(rows), 'product')}: {counts[BatchStatus.WRITTEN]} written, "
        f"{counts[BatchStatus.SKIPPED]} skipped as finished, {counts[BatchStatus.FAILED]} failed"
    )


def first_remarks(remarks: Sequence[str], most: int) -> list[str]:
    """Return the first `most` remarks, and a line that counts any others."""
    rest = len(remarks) - most
    return [*remarks[:most], f"And {rest:,} more."] if rest > 0 else list(remarks)


def _outcomes(
    tasks: Sequence[BatchTask], jobs: int
) -> Iterator[tuple[BatchTask, tuple[BatchRow, Record | None]]]:
    """Yield each task with its row and record. Only the slow tasks go to other processes."""
    slow = [task for task in tasks if not task.is_done or task.options.wants_thumbnails]
    is_parallel = jobs > 1 and len(slow) > 1
    in_process = tasks
    if is_parallel:
        in_process = [task for task in tasks if task.is_done and not task.options.wants_thumbnails]
    for done, task in enumerate(in_process):
        with stage(done, len(in_process)):
            outcome = run_task(task)
        yield task, outcome
    if not is_parallel:
        return
    pool = worker_pool(min(jobs, len(slow)))
    try:
        futures = {pool.submit(run_task, task): task for task in slow}
        for future in as_completed(futures):
            task = futures.pop(future)
            try:
                yield task, future.result()
            except BrokenExecutor:
                yield task, (BatchRow(task.entry, BatchStatus.FAILED, problem=WORKER_DIED), None)
    finally:
        pool.shutdown(cancel_futures=True)
