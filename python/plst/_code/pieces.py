"""Runs of a snippet's tokens, as an index of code takes them.

An index has one parameter for each word, but a variable, a member and an argument may or may not
be spelled alike. So a run is looked up in each way that its names can coincide. No two of those
ways match at one place.
"""

from __future__ import annotations

from collections.abc import Hashable, Iterator, Sequence
from typing import NamedTuple, TypeAlias

from plst._core.symbols import Symbol
from plst._plst import Core

#: Each way to spell one run.
Piece: TypeAlias = list[list[Symbol]]

#: A run ends before it has more ways than this; or than that, while it is shorter than a window.
WAYS, WAYS_WITHIN_WINDOW = 256, 8192
#: So many runs of a long snippet are looked up.
MOST = 12


class Name(NamedTuple):
    identity: Hashable
    #: Two names that share a bit of these are never one word.
    groups: int


Run: TypeAlias = Sequence[Symbol | Name]


def pieces(run: Run, window: int) -> Iterator[Piece]:
    """The run as one piece if it can be, and otherwise cut into several."""
    start = 0
    for _ in range(MOST):
        if start < len(run):
            yield (piece := _first_piece(run[start:], window))
            start += len(piece[0])


def _first_piece(run: Run, window: int) -> Piece:
    # A way has the word of each name, and the groups that have each word.
    ways: list[tuple[list[int], list[int]]] = [([], [])]
    numbers: dict[Name, int] = {}
    for at, name in enumerate(run):
        if not isinstance(name, Name) or name in numbers:
            continue
        more = [
            ([*words, word], [*held[:word], groups | name.groups, *held[word + 1 :]])
            for words, held in ways
            for word, groups in enumerate([*held, 0])
            if not groups & name.groups
        ]
        if len(more) > (WAYS_WITHIN_WINDOW if at < window else WAYS) and len(more) > len(ways):
            run = run[:at]
            break
        ways, numbers[name] = more, len(numbers)
    return [
        [str(words[numbers[each]]) if isinstance(each, Name) else each for each in run]
        for words, _ in ways
    ]


def rarest(pieces: list[Piece], core: Core) -> list[tuple[int, Piece]]:
    """The two that occur least, each after its count, and in the ways that do occur."""
    counts = iter(core.counts([way for piece in pieces for way in piece]))
    counted = [[(next(counts), way) for way in piece] for piece in pieces]
    found = [(sum(n for n, _ in ways), [way for n, way in ways if n]) for ways in counted]
    return sorted(found, key=lambda pair: pair[0])[:2]
