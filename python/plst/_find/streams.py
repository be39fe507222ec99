"""Takes the matches of one text from a scanner, as its chunks go through."""

from __future__ import annotations

from collections import deque
from collections.abc import Iterable, Iterator
from itertools import chain

from plst._find.protocol import Around, Batch, Lines, Place
from plst._plst import Scanner

#: The most characters of a line that are kept for showing.
LONGEST_LINE = 1_000_000


def _fed(scanner: Scanner, chunk: str | None) -> Iterator[list[Place]]:
    scanner.feed(chunk or "", chunk is None, True)
    return iter(scanner.take, [])


def in_text(
    scanner: Scanner, path: str, chunks: Iterable[str], around: Around | None
) -> Iterator[Batch]:
    if around is not None:
        return _with_lines(scanner, path, chunks, around)
    return (Batch(path, some) for chunk in chain(chunks, [None]) for some in _fed(scanner, chunk))


def in_records(scanner: Scanner, path: str, batches: Iterable[tuple[str, str]]) -> Iterator[Batch]:
    """A record is a line to the scanner, which counts one more above the first."""
    # The names from that of record number `first` on, as one text until a match needs them.
    names, first = "", 0
    for residues, more in chain(batches, [(None, "")]):
        first += names.count("\n")
        names, listed = names[names.rfind("\n") + 1 :] + more, None
        for places in _fed(scanner, residues):
            listed = listed or names.split("\n")
            yield Batch(
                path,
                [
                    (n - 1, a, n - 1, b, term, listed[n - 1 - first])
                    for n, a, _, b, term, _ in places
                ],
            )


def counts_in_records(
    scanner: Scanner, batches: Iterable[tuple[str, str]]
) -> Iterator[tuple[str, int]]:
    """The name and count of each record with a match. No match is listed."""
    name, before = "", scanner.total()
    for residues, names in chain(batches, [("\n", "\n")]):
        *ends, rest = residues.split("\n")
        for end, following in zip(ends, names.split("\n")[1:], strict=True):
            scanner.feed(f"{end}\n", False, False)
            if (total := scanner.total()) > before:
                yield name, total - before
            name, before = following, total
        scanner.feed(rest, False, False)


def _with_lines(
    scanner: Scanner, path: str, chunks: Iterable[str], around: Around
) -> Iterator[Batch]:
    """A match waits until the lines after it have come."""
    # The lines from number `first` on. The last is not complete.
    lines, first, waiting = [""], 1, deque[Place]()

    def context(place: Place) -> Lines:
        start = max(first, place[0] - around.before)
        return list(enumerate(lines[start - first : place[2] + around.after + 1 - first], start))

    def ready(is_last: bool) -> Batch:
        places: list[Place] = []
        while waiting and (is_last or waiting[0][2] + around.after < first + len(lines) - 1):
            places.append(waiting.popleft())
        settled = waiting[0][0] if waiting else scanner.line()
        return Batch(path, places, list(map(context, places)), settled)

    for chunk in chain(chunks, [None]):
        if chunk is not None:
            rest, *more = chunk.split("\n")
            if len(lines[-1]) <= LONGEST_LINE:
                lines[-1] += rest
                if len(lines[-1]) > LONGEST_LINE:
                    lines[-1] = f"{lines[-1][:LONGEST_LINE]}…"
            lines += more
        elif not lines[-1]:
            lines.pop()
        for places in _fed(scanner, chunk):
            waiting.extend(places)
            yield ready(chunk is None)
        yield (batch := ready(chunk is None))
        unused = max(0, min((batch.settled or 1) - around.before - first, len(lines) - 1))
        lines, first = lines[unused:], first + unused
    yield Batch(path, [], [], None)
