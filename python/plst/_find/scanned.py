"""Searches files in one pass, in constant memory."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from itertools import chain

from plst._core.layout import COMPACT_ROOM
from plst._core.reading import Reading
from plst._files import sequences
from plst._files.inputs import READ_ERRORS, Input
from plst._files.reader import Reader
from plst._find import streams
from plst._find.protocol import Around, Batch
from plst._find.terms import Terms
from plst._plst import Classes, Scanner

#: For advice, about this many characters are kept: the start of each of the first files.
SAMPLE, OF_EACH = 1 << 18, 1 << 16


class Scanned:
    may_repeat_paths = False

    def __init__(
        self,
        inputs: Iterable[Input],
        reader: Reader,
        reading: Reading,
        classes: Classes,
        terms: Terms,
    ) -> None:
        self.terms, self._inputs, self._reader, self._reading = terms, inputs, reader, reading
        how = (reading.words, reading.ignore_case, terms.are_sequences)
        self._scanner, self._sample = Scanner(terms.symbols, terms.wildcard, classes, *how), ""

    def _open(self, file: Input) -> Iterator[tuple[str, str]]:
        """Each chunk to search, and the names of the records in it."""
        self._scanner.restart()
        chunks = self._reader.chunks(file, self._reader.log, None, COMPACT_ROOM)
        if self.terms.are_sequences:
            batches = sequences.batches(file, chunks, self._reader.log)
        else:
            batches = ((chunk, "") for chunk in chunks)
        first = next(batches)
        if len(self._sample) < SAMPLE:
            self._sample += f"{first[0][:OF_EACH]}\n"
        return chain([first], batches)

    def matches(self, around: Around | None) -> Iterator[Batch]:
        for file in self._inputs:
            try:
                batches = self._open(file)
                if self.terms.are_sequences:
                    yield from streams.in_records(self._scanner, file.path, batches)
                else:
                    chunks = (chunk for chunk, _ in batches)
                    yield from streams.in_text(self._scanner, file.path, chunks, around)
            except READ_ERRORS as error:
                self._reader.log.skip(file, error)

    def by_file(self, any_will_do: bool) -> Iterator[tuple[str, int]]:
        scanner = self._scanner
        for file in self._inputs:
            before = scanner.total()
            try:
                for chunk, _ in self._open(file):
                    scanner.feed(chunk, False, False)
                    if any_will_do and scanner.total() > before:
                        break
                else:
                    scanner.feed("", True, False)
            except READ_ERRORS as error:
                self._reader.log.skip(file, error)
            if scanner.total() > before:
                yield file.path, scanner.total() - before

    def by_record(self) -> Iterator[tuple[str, str, int]]:
        for file in self._inputs:
            try:
                for name, count in streams.counts_in_records(self._scanner, self._open(file)):
                    yield file.path, name, count
            except READ_ERRORS as error:
                self._reader.log.skip(file, error)

    def by_term(self) -> Sequence[int]:
        for _ in self.by_file(False):
            pass
        return self._scanner.counts()

    def sample(self) -> Sequence[object]:
        return list(self._reading.folded(self._reading.split(self._sample)))

    def has_colour(self) -> bool:
        return "\x1b[" in self._sample
