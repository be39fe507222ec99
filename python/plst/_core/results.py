"""What queries return."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import InitVar, dataclass
from typing import TYPE_CHECKING, NamedTuple

from plst._core.public import public
from plst._core.record import Record, record
from plst._core.symbols import Symbol


@public()
@record
@dataclass(frozen=True, slots=True)
class Match(Record):
    """One occurrence of a pattern.

    >>> index = plst.Index.from_documents(["a+b", "c+c=d"], constants="+=", names=["one", "two"])
    >>> [match] = index.matches("x+x")
    >>> match
    Match(document=1, name='two', start=0, end=3)
    >>> match.renaming
    {'x': 'c'}
    """

    #: The document's number.
    document: int
    #: The document's name, or `None` if the index was given no names.
    name: str | None
    #: Where the occurrence starts within the document.
    start: int
    #: One past its last symbol.
    end: int
    _more: InitVar[Callable[[Match], dict[Symbol, Symbol]] | dict[Symbol, Symbol] | None] = None

    @property
    def renaming(self) -> dict[Symbol, Symbol]:
        """For each parameter of the pattern, the one in the text. It is worked out when asked."""
        if self._kept is None:
            raise ValueError("this match was not found by an index, so it has no renaming")
        return dict(self._kept(self) if callable(self._kept) else self._kept)

    def _detached(self) -> object:
        return None if self._kept is None else self.renaming


class Occurrences(NamedTuple):
    """Of a repeat: where it first occurs, and how to list them all."""

    first: int
    starts: Callable[[], list[int]]
    matches: Callable[[], list[Match]]


@public()
@record
@dataclass(frozen=True, slots=True, eq=False)
class Repeat(Record):
    """A maximal repeat. Its occurrences are listed anew each time they are asked for.

    >>> [repeat] = plst.Index("a=a+b; c=c+d", parameters="abcd").repeats(3)
    >>> repeat, repeat.starts
    (Repeat(length=5, count=2), [0, 7])
    >>> repeat.matches[1].renaming
    {'a': 'c', 'b': 'd'}
    """

    length: int
    count: int
    _more: InitVar[Occurrences | None] = None

    @property
    def starts(self) -> list[int]:
        """Where it occurs, ascending, counted as by `Index.find`."""
        return list(self._kept.starts())

    @property
    def matches(self) -> list[Match]:
        """Its occurrences in order. Each one's renaming is from the first."""
        return list(self._kept.matches())

    def _detached(self) -> object:
        """A plain tuple, so that pickles name no private class."""
        return self._kept and (self._kept.first, self.starts, self.matches)

    def __post_init__(self, more: object) -> None:
        if type(more) is tuple:
            more = Occurrences(more[0], more[1].copy, more[2].copy)
        Record.__post_init__(self, more)

    def _key(self) -> tuple[object, ...]:
        return self.length, self.count, self._kept and self._kept.first

    def __eq__(self, other: object) -> bool:
        return self._key() == other._key() if isinstance(other, Repeat) else NotImplemented

    def __hash__(self) -> int:
        return hash(self._key())


@public()
@dataclass(frozen=True, slots=True)
class Content:
    """Where one document came from, and where it lies among all symbols."""

    #: `None` if the index was given no names.
    name: str | None
    #: That of its file, or `None` if the index knows of none.
    path: str | None
    start: int
    end: int


def by_frequency(counts: Iterable[tuple[Symbol | None, int]]) -> dict[Symbol | None, int]:
    return dict(sorted(counts, key=lambda pair: (-pair[1], pair[0] is None)))


@public()
@dataclass(frozen=True, slots=True)
class Stats:
    """The figures of an index. The node counts are those of the paper's trie, folded or not.

    A count that the index's layout lacks is `None`: `jumps` in the trie, `seeds` without a window,
    and all from `type1` to `kept_symbols` in the compact layout.
    """

    #: The length of the text.
    symbols: int
    documents: int
    #: Leaves and branching nodes, the root among them.
    type1: int | None
    #: Nodes that do not branch, but whose suffix link is Type 1.
    type2: int | None
    #: Nodes whose suffix link is no node, the root aside.
    bad: int | None
    #: Branching nodes that are stored. Folded, there is one for each distinct subtree.
    groups: int | None
    #: Edges of the trie below the stored nodes, each ending at a Type 1 or Type 2 node.
    steps: int | None
    #: Re-encoding signs on the stored edges of two symbols or more.
    signs: int | None
    #: The length of T', the part of the text that labels read directly.
    kept_symbols: int | None
    #: The size of the index in bytes, in memory and on disk alike.
    nbytes: int
    #: Ways to go on from a string, other than as the text does where that string first occurs.
    #: At the end of a run of one symbol, those from a length of 32 up are counted in groups.
    jumps: int | None = None
    #: Pieces of the text by which a pattern's first window is found.
    seeds: int | None = None

    if not TYPE_CHECKING:

        def __getattr__(self, name: str) -> None:
            """A pickle of an earlier release leaves the fields that it lacked unset."""
            return None if name in ("jumps", "seeds") else object.__getattribute__(self, name)
