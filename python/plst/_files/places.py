"""Puts a pattern in the terms of an index of files, and its matches as lines and columns."""

from __future__ import annotations

import os
from bisect import bisect_left
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import groupby
from typing import Any, NamedTuple

from plst._files import fasta, lines, words
from plst._files.decoding import clean, text_chunks
from plst._files.inputs import Input, ListLog, Log, UnreadableError
from plst._files.origin import CHANGED, Origin
from plst._files.raw import Stamp
from plst._files.source_files import READ_ERRORS
from plst._opened import Opened
from plst._texts import COMPACT_ROOM

#: Matches within this many symbols of one another are extracted together.
NEAR = 1 << 16


class Hit(NamedTuple):
    document: int
    start: int
    length: int
    #: The pattern's number.
    pattern: int


class Place(NamedTuple):
    path: str
    start_line: int
    start_column: int
    end_line: int
    end_column: int
    pattern: int
    #: What matched, or in FASTA the record's name.
    text: str


def in_terms_of(index: Opened, origin: Origin | None, pattern: str) -> Any:  # noqa: ANN401
    """A pattern from the command line, as this index takes it."""
    if origin is not None:
        if origin.mode == "fasta":
            return fasta.as_sequence(pattern)
        return words.WORD.findall(clean(pattern)) if origin.mode == "words" else clean(pattern)
    kind, types = index.metadata.kind, index.metadata.types
    if kind in ("str", "bytes", None):
        return os.fsencode(pattern) if kind == "bytes" else pattern
    if types == ["int"]:
        try:
            return list(map(int, pattern.split()))
        except ValueError:
            raise ValueError("this index holds integers; separate them with spaces") from None
    return list(map(os.fsencode, pattern.split())) if types == ["bytes"] else pattern.split()


class Placer:
    """Give it the indexes of a collection in order: records are numbered through them."""

    def __init__(self, log: Log, spooled: dict[str, Input]) -> None:
        self._log, self._spooled = log, spooled
        self._records: Counter[str] = Counter()
        self._documents = 0

    def places(self, index: Opened, origin: Origin | None, hits: Sequence[Hit]) -> Iterator[Place]:
        """`hits` are in order."""
        if origin and origin.mode == "fasta":
            yield from self._in_records(index, origin, hits)
        elif origin and origin.mode == "words":
            for number, some in groupby(hits, lambda hit: hit.document):
                yield from self._in_words(origin, number, list(some))
        else:
            yield from self._in_text(index, hits)
        self._documents += index.stats.documents

    def _in_records(self, index: Opened, origin: Origin, hits: Sequence[Hit]) -> Iterator[Place]:
        """A record counts as one line, so that wrapping changes nothing."""
        ends, files, end = [], [], 0
        for file in origin.files:
            before = self._records[file.path] if file.continues else 0
            self._records[file.path] = before + file.documents
            files.append((file.path, before - end))
            ends.append(end := end + file.documents)
        for document, start, length, pattern in hits:
            path, shift = files[bisect_left(ends, document + 1)]
            line, name = document + shift + 1, index.core.name(document) or ""
            yield Place(path, line, start + 1, line, start + length + 1, pattern, name)

    def _in_words(self, origin: Origin, number: int, hits: list[Hit]) -> Iterator[Place]:
        read, stamp = origin.files[number], Stamp()
        # A log that has grown since is read as far as it went then.
        file = self._spooled.get(read.path) or Input(origin.paths([read.path])[0], named=False)
        file = replace(file, part=range(read.stamp.size))
        wanted = {at for hit in hits for at in range(hit.start, hit.start + hit.length)}
        try:
            chunks = text_chunks(file, origin.encoding, ListLog(), stamp, COMPACT_ROOM)
            found = words.find_words(chunks, wanted)
            if stamp != read.stamp:
                raise UnreadableError(CHANGED)
        except READ_ERRORS as error:
            self._log.skip(file, error)
            return
        for hit in hits:
            first, last = found[hit.start], found[hit.start + hit.length - 1]
            text = " ".join(found[at].text for at in range(hit.start, hit.start + hit.length))
            end = (last.line, last.column + len(last.text))
            yield Place(file.path, first.line, first.column, *end, hit.pattern, text)

    def _in_text(self, index: Opened, hits: Sequence[Hit]) -> Iterator[Place]:
        """The index itself has the line ends and the text, so the files need not exist."""
        if not hits:
            return
        offsets = [index.offset(hit.document, hit.start) for hit in hits]
        starts = lines.positions(index, [(hit.document, hit.start) for hit in hits])
        newline, window, window_start = lines.line_end(index), index.extract(0, 0), 0
        for hit, at, (line, column) in zip(hits, offsets, starts, strict=True):
            if at + hit.length > window_start + len(window):
                stop = offsets[bisect_left(offsets, at + NEAR) - 1] + hit.length
                window, window_start = index.extract(at, stop), at
            text = window[at - window_start : at - window_start + hit.length]
            # A line end that ends the match is on the match's last line.
            breaks = text.count(newline, 0, -1) if newline else 0
            end = hit.length - text.rfind(newline, 0, -1) if breaks else column + hit.length
            path = index.core.name(hit.document) or f"document {self._documents + hit.document}"
            yield Place(path, line, column, line + breaks, end, hit.pattern, _shown(text))


def _shown(symbols: Any) -> str:  # noqa: ANN401
    if isinstance(symbols, str | bytes):
        return os.fsdecode(symbols)
    return " ".join(os.fsdecode(s) if isinstance(s, bytes) else str(s) for s in symbols)
