"""What plst find prints: matches as they come, the lines around them, files, or counts."""

from __future__ import annotations

import sys
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any

from plst._cli.options import Listing
from plst._cli.terminal import Console, Painter, say
from plst._code.reports.places import PLACE, context_json
from plst._core.safe import safe
from plst._find.protocol import Around, Batch, Place, Search
from plst._find.terms import Given, Terms

#: The most characters of a match that are shown.
SHOWN = 200


def report(searches: Sequence[Search], listing: Listing, out: Console, with_patterns: bool) -> bool:
    """Run the searches, and say whether they found anything."""
    if listing.files:
        paths = (path for path, _ in _by_file(searches, True))
        return out.print_files(paths, listing.is_json)
    if listing.count_by == "file":
        rows = (({"path": path}, path, count) for path, count in _by_file(searches, False))
        return _print_counts(rows, listing, out)
    if listing.count_by == "record":
        return _print_counts(_by_record(searches), listing, out)
    if listing.count_by:
        return _print_counts(_by_pattern(searches), listing, out)
    if listing.counts:
        return out.print_count(sum(sum(search.by_term()) for search in searches), listing.is_json)
    batches = ((s.terms, batch) for s in searches for batch in s.matches(listing.around))
    if listing.is_json:
        return out.print_matches(_as_json(terms, batch) for terms, batch in batches)
    paint, found = Painter(), False
    in_context = _InContext(paint, listing.around or Around(0, 0))
    for terms, batch in batches:
        found |= bool(batch.places)
        if batch.contexts is not None:
            lines = list(in_context.lines(batch))
        else:
            lines = _lines(terms, batch, paint, with_patterns)
        if lines:
            say("\n".join(lines))
            sys.stdout.flush()
    return found


def _by_file(searches: Sequence[Search], any_will_do: bool) -> Iterator[tuple[str, int]]:
    """Each path once. In an index it may have many records, or texts, in any of the shards."""
    waiting: Counter[str] = Counter()
    for search in searches:
        for path, count in search.by_file(any_will_do):
            if search.may_repeat_paths:
                waiting[path] += count
            else:
                yield path, count
    yield from waiting.items()


Row = tuple[dict[str, str], str, int]


def _by_record(searches: Sequence[Search]) -> Iterator[Row]:
    for search in searches:
        for path, name, count in search.by_record() if search.terms.are_sequences else ():
            yield {"path": path, "record": name}, f"{path}:{name}", count


def _by_pattern(searches: Sequence[Search]) -> Iterator[Row]:
    counts: Counter[Given] = Counter()
    for search in searches:
        for pattern, count in zip(search.terms.patterns, search.by_term(), strict=True):
            counts[pattern] += count
    return ((_keys(pattern), pattern.name or pattern.text, n) for pattern, n in counts.items())


def _keys(pattern: Given) -> dict[str, str]:
    return {"pattern": pattern.text} | ({} if pattern.name is None else {"name": pattern.name})


def _print_counts(rows: Iterable[Row], listing: Listing, out: Console) -> bool:
    paint, every, added = Painter(), [], 0
    for keys, label, count in rows:
        added += count
        if listing.is_json:
            every.append(keys | {"count": count})
        else:
            say(f"{paint(label, 'magenta')}:{count}")
    if listing.is_json:
        out.print_json({"count": added, "counts": every})
    return added > 0


def _as_json(terms: Terms, batch: Batch) -> list[dict[str, Any]]:
    matches = []
    for number, place in enumerate(batch.places):
        match = dict(zip(PLACE, (batch.path, *place[:4]), strict=True))
        match |= _keys(terms.patterns[place[4]])
        if terms.are_sequences:
            match |= {"record": place[5], "position": place[1]}
        else:
            match["text"] = place[5]
        if strand := terms.strands[place[4]]:
            match["strand"] = strand
        if batch.contexts:
            match["context"] = context_json(batch.contexts[number])
        matches.append(match)
    return matches


def _lines(terms: Terms, batch: Batch, paint: Painter, with_patterns: bool) -> list[str]:
    def shown(text: str) -> str:
        return text if len(text) <= SHOWN else f"{text[:SHOWN]}…"

    def line(place: Place) -> str:
        text, name, _ = terms.patterns[place[4]]
        pattern = text[:SHOWN] if with_patterns and terms.are_sequences else ""
        more = "".join(f" {paint(one)}" for one in (pattern, terms.strands[place[4]], name) if one)
        return f"{paint.place(batch.path, *place[:2])}: {paint(shown(place[5]), bold=True)}{more}"

    if paint.is_on or (terms.are_sequences and (with_patterns or terms.strands[0])):
        return list(map(line, batch.places))
    # The same, several times faster.
    path = safe(batch.path)
    return [
        f"{path}:{number}:{column}: "
        f"{text if len(text) <= SHOWN and text.isprintable() else safe(shown(text))}"
        for number, column, _, _, _, text in batch.places
    ]


@dataclass(eq=False, repr=False)
class _InContext:
    """Prints each line once, as ripgrep does: with colons if a match is on it, or else dashes."""

    paint: Painter
    around: Around
    #: By number, the text of each line that waits, and the columns that matches take in it.
    waiting: dict[int, tuple[str, list[tuple[int, int]]]] = field(default_factory=dict)
    #: The last line printed of this file, and whether any file has had one.
    last: int | None = None
    has_printed: bool = False

    def lines(self, batch: Batch) -> Iterator[str]:
        for place, context in zip(batch.places, batch.contexts or (), strict=True):
            first, start, last, end = place[:4]
            for number, text in context:
                if number > (self.last or 0):
                    _, spans = self.waiting.setdefault(number, (text, []))
                    if first <= number <= last:
                        stop = end if number == last else len(text) + 1
                        spans.append((start if number == first else 1, stop))
        for number in sorted(self.waiting):
            if batch.settled is not None and number >= batch.settled:
                break
            if self.has_printed and number - 1 != self.last and any(self.around):
                yield "--"
            self.last, self.has_printed = number, True
            yield self._line(batch.path, number, *self.waiting.pop(number))
        if batch.settled is None:
            self.last = None

    def _line(self, path: str, number: int, text: str, spans: list[tuple[int, int]]) -> str:
        paint = self.paint
        if not spans:
            return f"{paint(path, 'magenta')}-{paint(number, 'green')}- {paint(text)}"
        parts, at = [], 0
        for start, stop in sorted(spans) if paint.is_on else ():
            start = max(at, start - 1)
            parts += [paint(text[at:start]), paint(text[start : stop - 1], "red", True)]
            at = max(start, stop - 1)
        return f"{paint.place(path, number, min(spans)[0])}: {''.join(parts)}{paint(text[at:])}"
