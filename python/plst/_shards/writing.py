"""Builds shards, and then writes the manifest that makes them part of a collection."""

from __future__ import annotations

import contextlib
import operator
import os
from collections.abc import Callable, Iterable, Iterator
from typing import TYPE_CHECKING, NamedTuple

from plst._core.alphabet import Alphabet, check_applies
from plst._core.build import Progress
from plst._core.layout import Layout
from plst._core.reading import FIRST_RULES, Reading
from plst._core.safe import safe
from plst._core.storage import TEMPORARY_NAME, Path
from plst._core.symbols import DESCRIPTIONS
from plst._files.inputs import Log, Paths, Walk, as_paths, find_inputs
from plst._files.reader import Reader
from plst._indexing.origin import NAMES, NOTHING, Origin, origin_for
from plst._plst import FormatError
from plst._shards import plan, workers
from plst._shards.dropping import ShardRenewal
from plst._shards.manifest import NAME, SHARD_NAME, Manifest

if TYPE_CHECKING:
    from concurrent.futures import Executor

SHARD_SIZE = 100_000_000


def checked_size(shard_size: int) -> int:
    if operator.index(shard_size) < 1:
        raise ValueError(f"the size of a shard must be 1 or more, not {shard_size}")
    return shard_size


class New(NamedTuple):
    """How a new collection reads its files."""

    reader: Reader
    alphabet: Callable[[Reading], Alphabet]
    layout: Layout
    #: Whether it may have no documents.
    may_be_empty: bool = True


def reader_of(manifest: Manifest, log: Log) -> Reader | None:
    """Reads as its first files were read. `None` if it was not made from files."""
    if manifest.reading is None:
        return None
    mode, encoding, language = manifest.reading
    reading = manifest.rules or Reading(mode, rules=FIRST_RULES)
    return Origin(reading, encoding, language).reader(log)


def add_files(
    folder: Path,
    start: Manifest | New,
    paths: Paths,
    log: Log,
    shard_size: int,
    executor: Executor | None,
    progress: Progress | None = None,
    walk: Walk | None = None,
) -> None:
    """`start` is the collection to add to, or describes a new one."""
    roots, inside = as_paths(paths), os.path.join(os.path.realpath(os.fsdecode(folder)), "")
    inputs = [f for f in find_inputs(roots, log, walk or Walk()) if not _is_ours(f.path, inside)]
    finish: Callable[[], None] | None = None
    if isinstance(start, New):
        if not inputs and not start.may_be_empty:
            raise ValueError(NOTHING)
        origin = origin_for(inputs, start.reader, roots, walk)
        declared, how = start.alphabet(origin.reading), [origin.encoding, origin.language]
        alphabet = NAMES if origin.mode == "code" else declared
        manifest = Manifest(alphabet, [origin.mode, *how], start.layout, [], origin.kept_reading())
    else:
        manifest = start
        if (reader := reader_of(manifest, log)) is None:
            raise ValueError("these shards were not made from files; use add_documents")
        origin = origin_for(inputs, reader, roots, walk)
        renewal = ShardRenewal(inside, manifest, inputs, log)
        inputs, finish = renewal.inputs, renewal.drop_old
    # By this a file is known if it is added again, from wherever.
    origin.base = os.getcwd()
    jobs = list(plan.file_jobs(inputs, origin, manifest, checked_size(shard_size)))
    report = None if progress is None else lambda done: progress(done, len(jobs))
    may_be_empty = not isinstance(start, New) or start.may_be_empty
    extend(folder, manifest, iter(jobs), log, executor, report, finish, may_be_empty)


def _is_ours(path: str, folder: str) -> bool:
    name = os.path.basename(path)
    is_our_name = name == NAME or SHARD_NAME.fullmatch(name) or TEMPORARY_NAME.fullmatch(name)
    return bool(is_our_name) and os.path.realpath(path).startswith(folder)


def _manifest_version(folder: str) -> tuple[int, int] | None:
    with contextlib.suppress(FileNotFoundError):
        status = os.stat(os.path.join(folder, NAME))
        return status.st_ino, status.st_mtime_ns
    return None


def extend(
    folder: Path,
    manifest: Manifest,
    jobs: Iterator[plan.FileJob] | Iterator[plan.TextJob],
    log: Log,
    executor: Executor | None,
    report: Callable[[int], object] | None = None,
    finish: Callable[[], None] | None = None,
    may_be_empty: bool = True,
) -> None:
    """Until the manifest is written, last and at once, the folder answers as it did before.

    `finish` may change the manifest once it lists the new shards.
    """
    folder = os.path.abspath(os.fsdecode(folder))
    os.makedirs(folder, exist_ok=True)
    before, there = _manifest_version(folder), set(os.listdir(folder))
    built = workers.build_all(folder, jobs, manifest, workers.as_executor(executor))
    with contextlib.closing(built):
        for done, (shard, reading, events) in enumerate(built, 1):
            events.replay(log)
            if shard.kind and manifest.kind and shard.kind != manifest.kind:
                raise TypeError(
                    f"some documents are each {DESCRIPTIONS[manifest.kind]} and others "
                    f"{DESCRIPTIONS[shard.kind]}; pass documents of one kind"
                )
            if manifest.reading is None:
                is_alike = not manifest.shards or reading == manifest.rules
                manifest.rules = reading if is_alike else None
            manifest.shards.append(shard)
            if report:
                report(done)
    if manifest.alphabet != NAMES:
        check_applies(manifest.alphabet, manifest.kind, manifest.types)
    if not any(shard.symbols for shard in manifest.shards):
        has_documents = any(shard.documents for shard in manifest.shards)
        if _holds_text(folder) or not (may_be_empty or has_documents):
            _remove(folder, {shard.file for shard in manifest.shards} - there)
            raise ValueError(NOTHING)
    if finish:
        finish()
    if _manifest_version(folder) != before:
        raise OSError(f"{safe(folder)}: another build changed it meanwhile; run this one again")
    manifest.write(folder)
    listed = {shard.file for shard in manifest.shards}
    _remove(folder, filter(SHARD_NAME.fullmatch, set(os.listdir(folder)) - listed))


def _holds_text(folder: str) -> bool:
    """Whether a collection there may have any. One that cannot be read may."""
    try:
        return any(shard.symbols for shard in Manifest.read(folder).shards)
    except FormatError:
        return any(map(SHARD_NAME.fullmatch, os.listdir(folder))) and NAME in os.listdir(folder)


def _remove(folder: str, names: Iterable[str]) -> None:
    for name in names:
        # Windows refuses while another program has it mapped. The next build tries again.
        with contextlib.suppress(OSError):
            os.unlink(os.path.join(folder, name))
