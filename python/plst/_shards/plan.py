"""Splits the input, in order, into jobs that each make one shard."""

from __future__ import annotations

import contextlib
import json
import os
import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from itertools import pairwise, takewhile
from typing import Any, TypeVar

from plst._core.alphabet import Alphabet, to_json
from plst._core.build import Named, Progress, build
from plst._core.layout import Layout
from plst._core.opened import Opened
from plst._core.texts import Incoming
from plst._files import sequences
from plst._files.inputs import Input, ListLog
from plst._files.raw import BLOCK, likely_size
from plst._indexing.origin import Origin, index_files, origin_of
from plst._shards.manifest import Manifest

T = TypeVar("T")


def shard_name(manifest: Manifest, parts: Iterable[object]) -> str:
    """A shard with this name is the one wanted, which is how an interrupted build resumes."""
    import hashlib

    digest = hashlib.blake2b(json.dumps(to_json(manifest.alphabet)).encode(), digest_size=16)
    digest.update(manifest.layout.label.encode())
    for part in parts:
        digest.update(json.dumps(part, default=_plain).encode())
    return f"shard-{digest.hexdigest()}.plst"


def _plain(value: Any) -> object:  # noqa: ANN401
    if isinstance(value, bytes):
        return {"bytes": value.hex()}
    if not hasattr(value, "tolist"):
        raise TypeError(f"a token must be a str, bytes or int, not {type(value).__name__}")
    return value.tolist()


@dataclass(frozen=True, slots=True)
class FileJob:
    """The worker reads the files itself."""

    name: str
    inputs: list[Input]
    origin: Origin

    def build(
        self, alphabet: Alphabet, layout: Layout, log: ListLog, progress: Progress | None
    ) -> Opened:
        return index_files(
            self.inputs, self.origin.reader(log), self.origin, alphabet, layout, progress
        )

    def is_done(self, index: Opened, log: ListLog) -> bool:
        """Whether the files that an earlier run skipped must still be skipped. They are logged."""
        origin = origin_of(index)
        given = {file.path: file for file in self.inputs}
        for file in origin.files if origin else ():
            if file.damage:
                log.damage(
                    given[file.path], ValueError(file.damage), "the index lacks what was lost"
                )
        held = {file.path for file in origin.files} if origin else set()
        lacking = (file for file in self.inputs if file.path not in held)
        return next(self.origin.reader(log).documents(lacking, index.layout.room), None) is None


@dataclass(frozen=True, slots=True)
class TextJob:
    """The texts travel to the worker."""

    name: str
    documents: list[Named]

    def build(
        self, alphabet: Alphabet, layout: Layout, log: ListLog, progress: Progress | None
    ) -> Opened:
        return build(self.documents, alphabet, layout, progress=progress, partial=True)

    def is_done(self, index: Opened, log: ListLog) -> bool:
        return index.stats.documents == len(self.documents)


def _grouped(sized: Iterable[tuple[T, int]], most: int) -> Iterator[list[T]]:
    group: list[T] = []
    total = 0
    for item, size in sized:
        if group and total + size > most:
            yield group
            group, total = [], 0
        group.append(item)
        total += size
    if group:
        yield group


def text_jobs(documents: Iterable[Named], manifest: Manifest, shard_size: int) -> Iterator[TextJob]:
    def held(document: Incoming) -> Incoming:
        chunks = list(map(_copied, document.chunks))
        return replace(document, chunks=chunks, length=sum(map(len, chunks)))

    copies = ((held(document), name) for document, name in documents)
    for group in _grouped(((copy, copy[0].length + 1) for copy in copies), shard_size):
        parts = (
            p
            for d, name in group
            for p in (
                [name, d.kind, d.dtype, d.length, repr(d.reading), *filter(None, [d.path])],
                *d.chunks,
            )
        )
        yield TextJob(shard_name(manifest, parts), group)


def _copied(chunk: Any) -> Any:  # noqa: ANN401
    """The caller may reuse a list or an array for its next document."""
    return chunk if isinstance(chunk, str | bytes) else chunk.copy()


def file_jobs(
    inputs: Iterable[Input], origin: Origin, manifest: Manifest, shard_size: int
) -> Iterator[FileJob]:
    def sized(file: Input) -> Iterator[tuple[Input, int]]:
        if file.size is None:
            raise ValueError(
                f"workers read their own input, and cannot read {file.path}: it is a pipe"
            )
        file = replace(file, location=os.path.abspath(file.path))
        size = likely_size(file)
        if origin.mode == "fasta" and size == file.size and size > shard_size:
            starts = _record_starts(file.path, shard_size)
            for part in pairwise([0, *takewhile(size.__gt__, starts), size]):
                yield replace(file, part=range(*part)), part[1] - part[0]
        else:
            yield file, size

    def identity(file: Input) -> list[object]:
        try:
            status = os.stat(file.path)
        except OSError:  # It has gone since it was listed, which its worker will tell.
            return [file.path, file.location]
        times = [status.st_mtime_ns, status.st_ctime_ns]
        return [file.path, file.location, file.named, str(file.part), status.st_size, *times]

    reading = [repr(origin.reading), origin.to_json([])]
    for group in _grouped((part for file in inputs for part in sized(file)), shard_size):
        yield FileJob(shard_name(manifest, [reading, *map(identity, group)]), group, origin)


def _record_starts(path: str, spacing: int) -> Iterator[int]:
    """Where a file of sequences can be cut: at the first header after each `spacing` bytes."""
    with contextlib.suppress(OSError), open(path, "rb") as file:
        head = file.read(BLOCK)
        is_fastq = sequences.is_fastq(path, head.decode("utf-8-sig", "replace"))
        # A line of quality may start with either mark, so a read is known by the lines after it.
        header = re.compile(rb"\n@.*\n[A-Za-z.]+\r?\n\+.*\n.*\n@" if is_fastq else rb"\n>")
        # In UTF-16 a line feed is not one byte.
        at = 0 if b"\0" in head else max(spacing, head.find(b"@" if is_fastq else b">") + 1)
        while at and file.seek(at) and len(block := file.read(BLOCK)) > 1:
            if found := header.search(block):
                yield at + found.start() + 1
                at += found.start() + spacing
            else:
                at += len(block) - 1
