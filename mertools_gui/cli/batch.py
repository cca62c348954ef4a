"""mertools batch: one recipe for every product of a folder, on all cores."""

import hashlib
import json
import signal
import sys
from argparse import Namespace
from collections import Counter
from collections.abc import Iterator, Sequence
from concurrent.futures import BrokenExecutor, ProcessPoolExecutor, as_completed
from contextlib import suppress
from dataclasses import dataclass, replace
from multiprocessing import get_context
from pathlib import Path

from mertools_gui.base.errors import ProductError, describe_os_error
from mertools_gui.base.wording import counted
from mertools_gui.catalog.contact_sheet import Listed, write_contact_sheet, write_index
from mertools_gui.catalog.entry import Entry
from mertools_gui.catalog.scan import Scan
from mertools_gui.catalog.thumbnails import thumbnail_of
from mertools_gui.cli.export import chosen_recipe, subject_for
from mertools_gui.cli.output import complain, say
from mertools_gui.export.writing import export
from mertools_gui.instruments.opening import open_product
from mertools_gui.model.pipeline import Pipeline
from mertools_gui.model.steps.parameter import plain
from mertools_gui.model.steps.recipe import Recipe

_JOURNAL = ".mertools-batch"
_BAR = 30


@dataclass(frozen=True)
class Task:
    entry: Entry
    folder: Path
    output: str  # from the output folder
    recipe: Recipe
    level: int
    wants_thumbnail: bool
    is_done: bool = False

    @property
    def signature(self) -> str:
        """Changes with the input, the steps or the level, so that a rerun redoes what is out of date."""
        steps = [
            (name, {key: plain(value) for key, value in parameters.items()})
            for name, parameters in self.recipe
        ]
        return hashlib.sha256(
            json.dumps([self.output, self.entry.stamp, steps, self.level]).encode()
        ).hexdigest()[:24]


def run(arguments: Namespace) -> int:
    folder, out = arguments.folder.resolve(), arguments.out_folder.resolve()
    if folder.is_relative_to(out):
        raise ProductError(out, "holds the input folder, whose files could be overwritten; choose another")
    tasks = _plan(folder, out, arguments)
    if not tasks:
        raise ProductError(folder, "holds no products")
    rows: dict[str, Listed] = {}
    try:
        out.mkdir(parents=True, exist_ok=True)
        with (out / _JOURNAL).open("a", buffering=1) as journal:
            for task, row in _perform(tasks, arguments.jobs):
                rows[task.output] = row
                if row.status == "written":
                    journal.write(f"{task.signature} {json.dumps(task.output)}\n")
                _show_progress(len(rows), len(tasks))
    except OSError as error:
        raise ProductError(out, f"cannot be written: {describe_os_error(error)}") from error
    listed = [rows[task.output] for task in tasks]
    if arguments.index:
        write_index(out / "index.csv", listed)
    if arguments.html:
        write_contact_sheet(out / "index.html", folder.name, listed)
    for row in listed:
        if row.problem:
            complain(f"{Path(row.entry.path).relative_to(folder)}: {row.problem}")
    counts = Counter(row.status for row in listed)
    say(
        f"{counted(len(listed), 'product')}: {counts['written']} written, "
        f"{counts['skipped']} skipped as finished, {counts['failed']} failed"
    )
    return int(counts["failed"] > 0)


def _plan(folder: Path, out: Path, arguments: Namespace) -> list[Task]:
    recipe, finished = chosen_recipe(arguments), {}
    with suppress(OSError, ValueError):
        lines = (line.partition(" ") for line in (out / _JOURNAL).read_text().splitlines())
        finished = {output: signature for signature, _, output in lines}
    tasks: list[Task] = []
    taken = {"index.csv"}
    for entry in Scan(folder, skip=out):
        place = Path(entry.folder).relative_to(folder)
        # Two products of one name, or one called index, keep their own endings to stay apart.
        names = [
            (place / (stem + arguments.format)).as_posix()
            for stem in (entry.name, entry.files[0], f"{entry.files[0]}.{len(tasks)}")
        ]
        taken.add((output := next(name for name in names if name.lower() not in taken)).lower())
        task = Task(entry, out, output, recipe, arguments.level, arguments.html)
        is_done = (
            not arguments.force
            and finished.get(json.dumps(output)) == task.signature
            and (out / output).exists()
        )
        tasks.append(replace(task, is_done=is_done))
    return tasks


def _perform(tasks: Sequence[Task], jobs: int) -> Iterator[tuple[Task, Listed]]:
    quick = [task for task in tasks if task.is_done and not task.wants_thumbnail]
    slow = [task for task in tasks if not task.is_done or task.wants_thumbnail]
    yield from ((task, _do(task)) for task in quick)
    if jobs == 1 or len(slow) < 2:
        yield from ((task, _do(task)) for task in slow)
        return
    # The parent alone answers Ctrl+C, and lets the workers finish the files that they have begun.
    pool = ProcessPoolExecutor(
        min(jobs, len(slow)), get_context("spawn"), signal.signal, (signal.SIGINT, signal.SIG_IGN)
    )
    try:
        futures = {pool.submit(_do, task): task for task in slow}
        for future in as_completed(futures):
            task = futures.pop(future)
            try:
                yield task, future.result()
            except BrokenExecutor:
                yield (
                    task,
                    Listed(
                        task.entry,
                        "failed",
                        problem="a worker died, perhaps for want of memory; run again with fewer --jobs",
                    ),
                )
    finally:
        pool.shutdown(cancel_futures=True)


def _do(task: Task) -> Listed:
    done = Listed(task.entry, "skipped" if task.is_done else "written", task.output)
    if task.is_done and not task.wants_thumbnail:
        return done
    out = task.folder / task.output
    try:
        subject = subject_for(Pipeline(open_product(task.entry.path)), task.recipe, out)
        if not task.is_done:
            out.parent.mkdir(parents=True, exist_ok=True)
            export(replace(subject, level=task.level if subject.result.is_raster else 0), out)
        return done._replace(thumbnail=thumbnail_of(subject)) if task.wants_thumbnail else done
    except ProductError as error:
        problem = error.cause if error.path == Path(task.entry.path) else str(error)
    except OSError as error:
        problem = f"{task.output} cannot be written: {describe_os_error(error)}"
    except Exception as error:  # one product's fault must not stop the rest
        problem = f"unexpected {type(error).__name__}: {error}"
    return Listed(task.entry, "failed", problem=problem)


def _show_progress(done: int, total: int) -> None:
    """On a terminal the bar redraws itself; in a log it appears at each tenth."""
    is_terminal = sys.stderr.isatty()
    if is_terminal or done * 10 // total > (done - 1) * 10 // total:
        bar = ("#" * (_BAR * done // total)).ljust(_BAR, ".")
        print(
            f"[{bar}] {done}/{total}",
            end="\r" if is_terminal and done < total else "\n",
            file=sys.stderr,
            flush=True,
        )
