"""Lines and columns of places in an index of text, from the index alone."""

from __future__ import annotations

from bisect import bisect_left
from collections.abc import Iterator, Sequence
from typing import Any

from plst._core.opened import Opened
from plst._plst import FormatError

#: The text is read this many symbols at a time.
CHUNK = 1 << 20
#: Listing one line end costs about as much as reading this many symbols.
LISTING_COST = 10
#: More line ends than this are not held in memory.
MAX_LISTED = 200_000_000


def line_end(index: Opened) -> Any:  # noqa: ANN401
    """`None` for a kind of text that has no lines."""
    return {"str": "\n", "bytes": b"\n"}.get(index.metadata.kind or "")


def positions(index: Opened, places: Sequence[tuple[int, int]]) -> Iterator[tuple[int, int]]:
    """The line and column, from 1, of each (document, start within it). They are in order."""
    if (newline := line_end(index)) is None:
        return ((1, start + 1) for _, start in places)
    last_starts = dict(places)
    to_read = sum(last_starts.values())
    # With a window, counting the line ends and listing them each scan half of one for each seed.
    if to_read < (index.stats.seeds or 0) * (index.layout.window or 0):
        return _by_reading(index, places, last_starts)
    count, most = index.core.count(newline), min(MAX_LISTED, to_read // LISTING_COST)
    if count > most or index.core.is_parameter(newline):
        return _by_reading(index, places, last_starts)
    return _by_listing(index, places, count)


def _by_listing(
    index: Opened, places: Sequence[tuple[int, int]], count: int
) -> Iterator[tuple[int, int]]:
    ends: Any
    if count < 500_000:  # So few do not pay for importing NumPy.
        ends = index.core.find(line_end(index), None)
    else:
        (ends := index.core.locate(line_end(index))).sort()
    for document, start in places:
        base = index.offset(document, 0)
        first, before = bisect_left(ends, base), bisect_left(ends, base + start)
        line_start = int(ends[before - 1]) + 1 - base if before > first else 0
        yield before - first + 1, start - line_start + 1


def _by_reading(
    index: Opened, places: Sequence[tuple[int, int]], last_starts: dict[int, int]
) -> Iterator[tuple[int, int]]:
    """Reads each document as far as its last place, in constant memory."""
    newline, current = line_end(index), None
    for document, start in places:
        if document != current:
            current, base, stop = document, index.offset(document, 0), last_starts[document]
            at, line, line_start, chunk, chunk_start = 0, 1, 0, newline[:0], 0
        while at < start:
            if at == chunk_start + len(chunk):
                chunk, chunk_start = index.extract(base + at, base + min(at + CHUNK, stop)), at
                if not chunk:
                    raise FormatError("the index is damaged: a match lies past its text")
            span = (at - chunk_start, min(start - chunk_start, len(chunk)))
            if breaks := chunk.count(newline, *span):
                line, line_start = line + breaks, chunk_start + chunk.rfind(newline, *span) + 1
            at = chunk_start + span[1]
        yield line, start - line_start + 1
