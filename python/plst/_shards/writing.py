"""Builds shards, and then writes the manifest that makes them part of a collection."""

from __future__ import annotations

import contextlib
import errno
import operator
import os
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import partial
from typing import TYPE_CHECKING, NamedTuple

from plst._core import turns
from plst._core.alphabet import Alphabet, check_applies
from plst._core.build import Progress
from plst._core.layout import Layout
from plst._core.reading import FIRST_RULES, Reading
from plst._core.storage import Path, flush_folder, is_scratch
from plst._core.symbols import DESCRIPTIONS
from plst._core.turns import Turn
from plst._files.inputs import Input, Log, Walk, find_inputs
from plst._files.reader import Reader
from plst._indexing.origin import NAMES, NOTHING, Origin, origin_for
from plst._indexing.replacing import Replacing, twice_if_moved
from plst._plst import FormatError
from plst._shards import plan, workers
from plst._shards.dropping import Dropping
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


@contextlib.contextmanager
def turn_of(folder: Path, is_new: bool) -> Iterator[Turn]:
    """A writer has it from before it reads the manifest until it has cleaned up."""
    shown = os.fsdecode(folder)
    is_made = is_new and not os.path.lexists(shown)
    try:
        with turns.taken(os.path.join(os.path.abspath(shown), NAME), shown, is_new) as turn:
            yield turn
    except BaseException:
        if is_made:
            with contextlib.suppress(OSError):
                os.rmdir(shown)
        raise


def manifest_of(turn: Turn) -> Manifest:
    return Manifest.read(os.path.dirname(turn.path))


@dataclass(frozen=True)
class Run:
    """How one build or add of files goes about its work."""

    turn: Turn
    paths: Sequence[str]
    log: Log
    shard_size: int
    executor: Executor | None = None
    progress: Progress | None = None
    walk: Walk = field(default_factory=Walk)

    def build(self, new: New) -> None:
        if not (inputs := self._inputs()) and not new.may_be_empty:
            raise ValueError(NOTHING)
        origin = origin_for(inputs, new.reader, self.paths, self.walk)
        declared, how = new.alphabet(origin.reading), [origin.encoding, origin.language]
        alphabet = NAMES if origin.mode == "code" else declared
        manifest = Manifest(alphabet, [origin.mode, *how], new.layout, [], origin.kept_reading())
        self._extend(manifest, inputs, origin, None, new.may_be_empty)

    def add(self) -> None:
        twice_if_moved(self._try_to_add)

    def _try_to_add(self, is_last: bool) -> None:
        manifest = manifest_of(self.turn)
        if (reader := reader_of(manifest, self.log)) is None:
            raise ValueError("these shards were not made from files; use add_documents")
        inputs = self._inputs()
        origin = origin_for(inputs, reader, self.paths, self.walk)
        dropping = Dropping(os.path.dirname(self.turn.path), manifest)
        replacing = Replacing(dropping.held, inputs, origin, is_last)
        if replacing.brings_text(manifest.layout.room, self.log):
            finish = partial(dropping.drop, replacing, self.log)
            self._extend(manifest, replacing.inputs, origin, finish, True)

    def _inputs(self) -> list[Input]:
        inside = os.path.join(os.path.realpath(os.path.dirname(self.turn.path)), "")
        found = find_inputs(self.paths, self.log, self.walk)
        return [file for file in found if not _is_ours(file.path, inside)]

    def _extend(
        self,
        manifest: Manifest,
        inputs: list[Input],
        origin: Origin,
        finish: Callable[[], None] | None,
        may_be_empty: bool,
    ) -> None:
        # By this a file is known if it is added again, from wherever.
        origin.base, progress = os.getcwd(), self.progress
        jobs = list(plan.file_jobs(inputs, origin, manifest, checked_size(self.shard_size)))
        report = None if progress is None else lambda done: progress(done, len(jobs))
        extend(
            self.turn, manifest, iter(jobs), self.log, self.executor, report, finish, may_be_empty
        )


def _is_ours(path: str, folder: str) -> bool:
    name = os.path.basename(path)
    is_our_name = name == NAME or SHARD_NAME.fullmatch(name) or is_scratch(name)
    return bool(is_our_name) and os.path.realpath(path).startswith(folder)


def extend(
    turn: Turn,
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
    folder = os.path.dirname(turn.path)
    there = set(os.listdir(folder))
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
    manifest.write(folder, partial(_last_step, turn, {shard.file for shard in manifest.shards}))


@contextlib.contextmanager
def _last_step(turn: Turn, listed: set[str]) -> Iterator[None]:
    """Around the renaming of a manifest that lists these shards. All others are then removed."""
    folder = os.path.dirname(turn.path)
    with turn.last_step():
        there = set(os.listdir(folder))
        if not listed <= there:
            raise OSError(errno.ENOENT, f"{min(listed - there)} is gone, so nothing was changed")
        yield
        # No shard may go before the disk has the manifest that does without it.
        flush_folder(folder)
        _remove(folder, filter(SHARD_NAME.fullmatch, there - listed))


def _holds_text(folder: str) -> bool:
    """Whether a collection there may have any. One that cannot be read may."""
    try:
        return any(shard.symbols for shard in Manifest.read(folder).shards)
    except FormatError:
        return any(map(SHARD_NAME.fullmatch, os.listdir(folder))) and os.path.lexists(
            os.path.join(folder, NAME)
        )


def _remove(folder: str, names: Iterable[str]) -> None:
    for name in names:
        # Windows refuses while another program has it mapped. The next build tries again.
        with contextlib.suppress(OSError):
            os.unlink(os.path.join(folder, name))
