"""The lines of a match in code."""

from __future__ import annotations

from collections.abc import Iterator

from plst._cli.terminal import Painter
from plst._code.sites import Site
from plst._find.protocol import Around, Lines

#: The most characters of a line that are shown before a match, and within or after it.
BEFORE, SHOWN = 120, 300


def lines_of(site: Site, around: Around | None) -> Lines:
    """Numbered within the code."""
    (first, _, last, _), (before, after) = site.within, around or (0, 0)
    first = max(1, first - before)
    return list(enumerate(site.file.lines[first - 1 : last + after], first))


def excerpt(site: Site, paint: Painter, around: Around | None, sign: str = "|") -> Iterator[str]:
    """Long lines are shortened, unless lines were asked for."""
    first, first_column, last, end_column = site.within
    for number, line in lines_of(site, around):
        margin = paint(f"{site.file.place(number, 1)[0]:>6}", "green")
        if not first <= number <= last:
            yield f"{margin} {'-' if sign == '|' else ' '} {paint(line)}"
            continue
        start = first_column - 1 if number == first else 0
        stop = end_column - 1 if number == last else len(line)
        before = line[:start] if around or start <= BEFORE else f"…{line[start - BEFORE : start]}"
        within, after = (
            line[a:b] if around or b - a <= SHOWN else f"{line[a : a + SHOWN]}…"
            for a, b in ((start, stop), (stop, len(line)))
        )
        yield f"{margin} {sign} {paint(before)}{paint(within, 'red', True)}{paint(after)}"
