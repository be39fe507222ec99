"""Builds shards, and then writes the manifest that makes them part of a collection."""

from __future__ import annotations

import contextlib
import operator
import os
from collections.abc import Callable, Iterator
from typing import TYPE_CHECKING

from plst._alphabet import Alphabet, check_applies
from plst._build import Progress
from plst._files.documents import Mode, Reader
from plst._files.inputs import Log, Paths, as_paths, find_inputs
from plst._files.origin import NAMES, Origin, one_mode
from plst._shards import plan, workers
from plst._shards.manifest import NAME, SHARD_NAME, Manifest
from plst._storage import TEMPORARY_NAME, Path
from plst._texts import DESCRIPTIONS

if TYPE_CHECKING:
    from concurrent.futures import Executor


def checked_size(shard_size: int) -> int:
    if operator.index(shard_size) < 1:
        raise ValueError(f"the size of a shard must be 1 or more, not {shard_size}")
    return shard_size


def add_files(
    folder: Path,
    start: Manifest | tuple[Reader, Callable[[Mode], Alphabet], bool],
    paths: Paths,
    log: Log,
    shard_size: int,
    executor: Executor | None,
    progress: Progress | None = None,
) -> None:
    """`start` is the collection to add to. For a new one it is how files are read, how symbols are
    classed, and whether shards are compact.
    """
    roots, inside = as_paths(paths), os.path.join(os.path.realpath(os.fsdecode(folder)), "")
    inputs = [f for f in find_inputs(roots, log) if not _is_ours(f.path, inside)]
    if isinstance(start, Manifest):
        manifest = start
    else:
        (reader, alphabet, compact), mode = start, one_mode(inputs, start[0].mode)
        declared = alphabet(mode)
        manifest = Manifest(
            NAMES if mode == "code" else declared,
            [mode, reader.encoding, reader.language],
            compact=compact,
        )
    if manifest.reading is None:
        raise ValueError("these shards were not made from files; use add_documents")
    mode, encoding, language = manifest.reading
    origin = Origin(one_mode(inputs, mode), encoding, language, os.getcwd(), roots)
    jobs = list(plan.file_jobs(inputs, origin, manifest, checked_size(shard_size)))
    report = None if progress is None else lambda done: progress(done, len(jobs))
    extend(folder, manifest, iter(jobs), log, executor, report)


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
) -> None:
    """Until the manifest is written, last and at once, the folder answers as it did before."""
    folder = os.path.abspath(os.fsdecode(folder))
    os.makedirs(folder, exist_ok=True)
    before = _manifest_version(folder)
    built = workers.build_all(folder, jobs, manifest, workers.as_executor(executor))
    with contextlib.closing(built):
        for done, (shard, events) in enumerate(built, 1):
            events.replay(log)
            if shard.kind and manifest.kind and shard.kind != manifest.kind:
                raise TypeError(
                    f"some documents are each {DESCRIPTIONS[manifest.kind]} and others "
                    f"{DESCRIPTIONS[shard.kind]}; pass documents of one kind"
                )
            manifest.shards.append(shard)
            if report:
                report(done)
    if manifest.alphabet != NAMES:
        check_applies(manifest.alphabet, manifest.kind, manifest.types)
    if _manifest_version(folder) != before:
        raise OSError(f"{folder}: another build changed it meanwhile; run this one again")
    manifest.write(folder)
    listed = {shard.file for shard in manifest.shards}
    for name in set(os.listdir(folder)) - listed:
        if SHARD_NAME.fullmatch(name) or TEMPORARY_NAME.fullmatch(name):
            # Windows refuses while another program has it mapped. The next build tries again.
            with contextlib.suppress(OSError):
                os.unlink(os.path.join(folder, name))
