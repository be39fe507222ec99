"""The queries of a file of any size, a batch at a time, as one index takes them."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import chain

from plst._core.layout import COMPACT_ROOM
from plst._core.metadata import Metadata
from plst._core.patterns import Pattern
from plst._core.reading import Reading
from plst._files import sequences
from plst._files.decoding import text_chunks
from plst._files.inputs import READ_ERRORS, Input, Log, located
from plst._files.raw import Stamp
from plst._find.terms import UnusableError, splitter


def queries(
    file: Input, how: Reading | Metadata, encoding: str | None, log: Log, stamp: Stamp
) -> Iterator[list[tuple[str, Pattern]]]:
    """Each with its name, which for a line is its number. `how` is as for `Query.terms`."""
    split, mode = splitter(how), how.mode if isinstance(how, Reading) else None
    is_fasta = sequences.has_suffix(file.path) or mode == "fasta"
    try:
        chunks = text_chunks(
            file, Reading("fasta" if is_fasta else "text"), encoding, log, stamp, COMPACT_ROOM
        )
        first = next(chunks, "")
        if not first:
            log.note(file, "it is empty, so it has no query")
        chunks = chain([first], chunks)
        # In other text, a line may well start with either mark.
        may_be_bases = isinstance(how, Metadata) and how.kind in ("str", "bytes")
        may_have_records = (
            is_fasta or sequences.looks_like(first) or (may_be_bases and first[:1] in ">@")
        )
        if may_have_records and sequences.has_records(file.path, first):
            label, batches = "the read {!r}", sequences.whole_records(file, chunks, log)
            # They are clean, and in upper case, already.
            split = str if mode == "fasta" else split
        else:
            label, batches = "line {}", _lines(chunks)
        for batch in batches:
            usable = []
            for name, text in batch:
                try:
                    if not (symbols := split(text)):
                        raise UnusableError("it is empty")
                    usable.append((name, symbols))
                except UnusableError as error:
                    log.note(file, f"skipped {label.format(name)}: {error}")
            yield usable
    except READ_ERRORS as error:
        raise located(file, error) from None


def _lines(chunks: Iterator[str]) -> Iterator[list[tuple[str, str]]]:
    """Clean text ends with a line feed."""
    number, parts = 1, list[str]()
    for chunk in chunks:
        *lines, rest = chunk.split("\n")
        if lines:
            lines[0], parts = "".join([*parts, lines[0]]), []
        parts.append(rest)
        yield [(str(at), line) for at, line in enumerate(lines, number)]
        number += len(lines)
