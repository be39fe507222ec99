"""Searches an index, and gives its matches lines and columns."""

from __future__ import annotations

import os
import re
from bisect import bisect_left
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import groupby, islice, pairwise
from typing import Any, NamedTuple

from plst._core.layout import COMPACT_ROOM
from plst._core.opened import Opened
from plst._core.reading import Reading
from plst._files import raw
from plst._files.inputs import (
    READ_ERRORS,
    Input,
    ListLog,
    Log,
    UnreadableError,
    UnshownError,
    reason,
)
from plst._find import lines, streams
from plst._find.protocol import Around, Batch, Place
from plst._find.terms import Terms
from plst._indexing.origin import CHANGED, Origin
from plst._plst import Scanner

#: Matches within this many symbols of one another are extracted together.
NEAR = 1 << 16
#: The most matches or terms in a batch, and the symbols in a sample.
BATCH, SAMPLE = 4096, 1 << 16


class Hit(NamedTuple):
    document: int
    start: int
    length: int
    term: int


@dataclass(eq=False, repr=False)
class Before:
    """What the earlier shards of a collection have, since records are numbered through them."""

    documents: int = 0
    #: The path of the last file, and the records that it has had so far.
    last: str | None = None
    records: int = 0


def _files(
    index: Opened, origin: Origin | None, last: str | None
) -> Iterator[tuple[str | None, int, bool]]:
    """The path of each, its number of documents, and whether an earlier shard has its start."""
    if origin:
        yield from ((file.path, file.documents, file.continues) for file in origin.files)
        return
    start = 0
    for path, end in index.metadata.paths:
        yield path, end - start, start == 0 and path == last
        start = end


class Indexed:
    may_repeat_paths = True

    def __init__(
        self, index: Opened, origin: Origin | None, terms: Terms, log: Log, before: Before
    ) -> None:
        self.terms, self._index, self._origin, self._log = terms, index, origin, log
        self._first_document = before.documents
        before.documents += index.stats.documents
        #: For each file: where its documents end, and what to add to one for its record's number.
        self._ends: list[int] = []
        self._shifts: list[int] = []
        for path, documents, continues in _files(index, origin, before.last):
            earlier, start = before.records if continues else 0, sum(self._ends[-1:])
            before.last, before.records = path, earlier + documents
            self._ends.append(start + documents)
            self._shifts.append(earlier + 1 - start)

    def _wildcards(self, symbols: Any) -> set[int]:  # noqa: ANN401
        if self.terms.wildcard is None:
            return set()
        return {at for at, symbol in enumerate(symbols) if symbol == self.terms.wildcard}

    def _plain(self) -> Iterator[dict[int, Any]]:
        """The terms without wildcards, by number. They come in batches, since the index holds a
        copy of each while it searches; but all that are shorter than a window share one scan.
        """
        window, short, batch = self._index.layout.window or 0, dict[int, Any](), dict[int, Any]()
        for term, symbols in enumerate(self.terms.symbols):
            if not self._wildcards(symbols):
                (short if len(symbols) < window else batch)[term] = symbols
            if len(batch) == BATCH:
                yield batch
                batch = {}
        yield from (batch, short)

    def _wild(self) -> Iterator[tuple[int, Any, set[int]]]:
        """The others, each with its number and the places of its wildcards."""
        for term, symbols in enumerate(self.terms.symbols):
            if wildcards := self._wildcards(symbols):
                yield term, symbols, wildcards

    def has_short_term(self) -> bool:
        """Whether one has no window's length of symbols in a row that are not wildcards."""
        window = self._index.layout.window or 0

        def is_short(symbols: Any) -> bool:  # noqa: ANN401
            edges = [-1, *sorted(self._wildcards(symbols)), len(symbols)]
            return all(after - before <= window for before, after in pairwise(edges))

        return window > 0 and any(map(is_short, self.terms.symbols))

    def _hits(self) -> Iterator[Hit]:
        core = self._index.core
        for batch in self._plain():
            terms = list(batch)
            for document, start, number in core.places_of_all(batch.values()):
                yield Hit(document, start, len(batch[terms[number]]), terms[number])
        for term, symbols, wildcards in self._wild():
            for document, start in core.places_around(symbols, wildcards):
                yield Hit(document, start, len(symbols), term)

    def _path(self, document: int) -> str:
        if (origin := self._origin) is None:
            path = self._index.metadata.path(document) or self._index.core.name(document)
            return path or f"document {self._first_document + document}"
        path = origin.files[bisect_left(self._ends, document + 1)].path
        return origin.paths([path])[0] if origin.reading.has_words else path

    def by_term(self) -> Sequence[int]:
        core, counts = self._index.core, [0] * len(self.terms.symbols)
        for batch in self._plain():
            for term, count in zip(batch, core.counts(batch.values()), strict=True):
                counts[term] = count
        for term, symbols, wildcards in self._wild():
            counts[term] = sum(count for _, count in core.counts_around(symbols, wildcards))
        return counts

    def _by_document(self) -> list[tuple[int, int]]:
        core, counts = self._index.core, Counter[int]()
        for batch in self._plain():
            counts.update(dict(core.counts_by_document(batch.values())))
        for _, symbols, wildcards in self._wild():
            counts.update(dict(core.counts_around(symbols, wildcards)))
        return sorted(counts.items())

    def by_file(self, any_will_do: bool) -> Iterator[tuple[str, int]]:
        return ((self._path(document), count) for document, count in self._by_document())

    def by_record(self) -> Iterator[tuple[str, str, int]]:
        name = self._index.core.name
        return ((self._path(d), name(d) or "", count) for d, count in self._by_document())

    def sample(self) -> Sequence[object]:
        return list(self._index.core.extract(0, SAMPLE))

    def has_colour(self) -> bool:
        return "\x1b" in self.sample()

    def matches(self, around: Around | None) -> Iterator[Batch]:
        origin, reading = self._origin, self.terms.reading
        if around and not origin and self._index.metadata.kind != "str":
            raise ValueError("this index has no lines to show; drop -A, -B and -C")
        hits = sorted(self._hits())
        if self._ends and self.terms.are_sequences:
            yield from _batched(self._in_records(hits))
        elif (origin and origin.is_read_again) or (around and not self.terms.are_sequences):
            for document, some in groupby(hits, lambda hit: hit.document):
                listed = [(start, length, term) for _, start, length, term in some]
                how = reading or Reading("text")
                scanner = Scanner.listed(listed, how.words, how.ignore_case)
                yield from self._in_stream(document, scanner, len(listed), around)
        else:
            yield from _batched(self._in_text(hits))

    def _in_records(self, hits: Sequence[Hit]) -> Iterator[tuple[str, Place]]:
        """A record counts as one line, so that wrapping changes nothing."""
        for document, start, length, term in hits:
            number = min(bisect_left(self._ends, document + 1), len(self._ends) - 1)
            line, name = document + self._shifts[number], self._index.core.name(document) or ""
            yield self._path(document), (line, start + 1, line, start + length + 1, term, name)

    def _in_stream(
        self, document: int, scanner: Scanner, count: int, around: Around | None
    ) -> Iterator[Batch]:
        file = Input(self._path(document), named=False)
        try:
            for batch in streams.in_text(scanner, file.path, self._chunks(document), around):
                yield batch
                if not (count := count - len(batch.places)) and not around:
                    return
            if count:
                raise UnreadableError(CHANGED)
        except READ_ERRORS as error:
            self._log.skip(file, UnshownError(f"{reason(error)}, so its matches cannot be shown"))

    def _chunks(self, document: int) -> Iterator[str]:
        """Only the file has the space between words, and the case of letters."""
        if (origin := self._origin) and origin.is_read_again:
            read = origin.files[document]
            # A log that has grown since is read as far as it went then.
            file = Input(origin.paths([read.path])[0], named=False, size=read.stamp.size)
            if os.path.isfile(file.path) and raw.starts_with(file, read.stamp):
                file = replace(file, part=range(read.stamp.size))
                return origin.reader(self._log).chunks(file, ListLog(), None, COMPACT_ROOM)
            if origin.reading.has_words:
                os.stat(file.path)
                raise UnreadableError(CHANGED)
        start, stop = self._index.core.document(document)
        return (
            re.sub(
                "[\ud800-\udfff]", "\ufffd", self._index.extract(at, min(at + lines.CHUNK, stop))
            )
            for at in range(start, stop, lines.CHUNK)
        )

    def _in_text(self, hits: Sequence[Hit]) -> Iterator[tuple[str, Place]]:
        """The index itself has the line ends and the text, so the files need not exist."""
        if not hits:
            return
        index = self._index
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
            place = (line, column, line + breaks, end, hit.term, _shown(text))
            yield self._path(hit.document), place


def _batched(found: Iterator[tuple[str, Place]]) -> Iterator[Batch]:
    for path, some in groupby(found, lambda each: each[0]):
        while places := [place for _, place in islice(some, BATCH)]:
            yield Batch(path, places)


def _shown(symbols: Any) -> str:  # noqa: ANN401
    if isinstance(symbols, str | bytes):
        return os.fsdecode(symbols)
    return " ".join(os.fsdecode(s) if isinstance(s, bytes) else str(s) for s in symbols)
