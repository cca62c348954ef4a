"""This module checks the products of a folder, on all cores where there are many."""

from collections.abc import Iterator, Sequence
from concurrent.futures import FIRST_COMPLETED, BrokenExecutor, Future, wait
from pathlib import Path
from typing import NamedTuple

from mertools_gui.base.errors import ProductError
from mertools_gui.base.formatting import sentence_case
from mertools_gui.base.location import Link, Location
from mertools_gui.base.progress import checkpoint, stage
from mertools_gui.catalog.checking.volume import Volume
from mertools_gui.catalog.entry import Entry
from mertools_gui.catalog.workers import WORKER_DIED, worker_pool
from mertools_gui.formats.companions import following_links
from mertools_gui.instruments.checks.md5 import check_listed_digest
from mertools_gui.instruments.opening import open_product
from mertools_gui.model.findings import CheckOptions, Finding, Findings, Level, Untested

# Starting a process costs as much as checking this many products.
_PRODUCTS_PER_WORKER = 100
_TASKS_AT_ONCE = 25
_POLL_SECONDS = 0.1


class FileReport(NamedTuple):
    """A `FileReport` holds the findings for one product, or for a file that only a volume's list names."""

    path: Location
    findings: Findings
    entry: Entry | None = None


class _Task(NamedTuple):
    path: Location
    entry: Entry | None
    digests: tuple[tuple[Path, str, str], ...] = ()  # each file, its listed MD5, and the list's name
    known: tuple[Finding, ...] = ()  # what the volume's lists have shown already


def check_file(path: Location, options: CheckOptions) -> Findings:
    """Open and check a product. One that cannot be opened gives an error."""
    try:
        return open_product(path).check(**options._asdict())
    except ProductError as error:
        return Findings([Finding(Level.ERROR, "Files", f"{error}.")])


def check_folder(
    folder: Location, entries: Sequence[Entry], options: CheckOptions, jobs: int, follows_links: bool = False
) -> Iterator[list[FileReport]]:
    """Yield the reports of a folder's products a few at a time, and of the files that its lists name."""
    tasks = _plan(folder, entries)
    chunks = [tasks[start : start + _TASKS_AT_ONCE] for start in range(0, len(tasks), _TASKS_AT_ONCE)]
    jobs = 1 if isinstance(folder, Link) else min(jobs, len(tasks) // _PRODUCTS_PER_WORKER)
    if jobs <= 1:
        for done, chunk in enumerate(chunks):
            with stage(done, len(chunks)):
                reports = _run(chunk, options, follows_links)
            yield reports
        return
    pool = worker_pool(jobs)
    try:
        waiting = iter(chunks)
        running: set[Future[list[FileReport]]] = set()
        done = 0
        while done < len(chunks):
            # A few at a time, since each wait looks at every future, and so that Cancel acts soon.
            while len(running) < 2 * jobs and (chunk := next(waiting, [])):
                running.add(pool.submit(_run, chunk, options, follows_links))
            checkpoint(done / len(chunks))
            for future in wait(running, _POLL_SECONDS, FIRST_COMPLETED).done:
                running.remove(future)
                done += 1
                yield future.result()
    except BrokenExecutor:
        raise ProductError(folder, f"was not checked to the end: {WORKER_DIED}") from None
    finally:
        pool.shutdown(cancel_futures=True)


def _plan(folder: Location, entries: Sequence[Entry]) -> list[_Task]:
    """Return a task for each product, and for each other file that a list names or finds missing."""
    if isinstance(folder, Link):
        return [_Task(entry.location, entry) for entry in entries]
    volume = Volume(folder, entries)
    tasks = []
    for entry in entries:
        paths = [Path(entry.folder, name) for name in entry.files] if volume.has_lists else []
        digests = tuple((path, *volume.digests.pop(path)) for path in paths if path in volume.digests)
        known = tuple(finding for path in paths for finding in volume.findings.pop(path, ()))
        if not (entry.problem and entry.location in volume.lists):
            tasks.append(_Task(entry.location, entry, digests, known))
    for path in dict.fromkeys([*volume.findings, *volume.digests]):
        digests = ((path, *volume.digests[path]),) if path in volume.digests else ()
        tasks.append(_Task(path, None, digests, tuple(volume.findings.get(path, ()))))
    return tasks


def _run(tasks: Sequence[_Task], options: CheckOptions, follows_links: bool) -> list[FileReport]:
    with following_links(follows_links):
        return [FileReport(task.path, Findings(_outcomes(task, options)), task.entry) for task in tasks]


def _outcomes(task: _Task, options: CheckOptions) -> Iterator[Finding | Untested]:
    checkpoint()
    yield from task.known
    for path, digest, list_name in task.digests:
        yield check_listed_digest(path, digest, list_name)
    if task.entry is None:
        return
    try:
        findings = check_file(task.path, options)
    except (MemoryError, OSError) as error:  # one product's fault must not stop the rest
        yield Finding(Level.ERROR, "Files", sentence_case(f"it could not be checked: {error!r}."))
        return
    yield from findings
    yield from (each for each in findings.untested if not (each.lacks_checksum and task.digests))
