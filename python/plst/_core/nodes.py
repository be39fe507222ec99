"""The paper's trie, unfolded from the index an edge at a time.

The path in hand is a pv-string. Its slice `[k:i]`, re-encoded, is sl^k of its prefix of length i,
so every definition of the paper becomes a question about which slices branch.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache
from itertools import pairwise
from typing import Literal, TypeAlias

from plst._core.opened import Opened
from plst._core.public import public
from plst._core.symbols import encoded_constant
from plst._plst import FormatError, Trail

_END = -1


@public("plst._trie")
@dataclass(frozen=True, slots=True)
class Sentinel:
    """The end of a document, in a pv-string."""

    document: int

    def __repr__(self) -> str:
        return f"${self.document or ''}"


PvString: TypeAlias = tuple[int | str | bytes | tuple[int] | Sentinel, ...]


def spelled(string: PvString) -> str:
    """A pv-string as the paper prints it. Constants that could be misread are quoted."""

    def spell(symbol: object) -> str:
        if isinstance(symbol, tuple):
            return f"({symbol[0]})"
        text = symbol.decode("latin-1") if isinstance(symbol, bytes) else symbol
        if not isinstance(text, str):
            return repr(symbol)
        is_plain = text.isprintable() and text[:1] not in "$'\"(ε…" and not text[:1].isdigit()
        return text if is_plain and " " not in text else repr(text)

    parts = list(map(spell, string))
    return ("" if all(len(part) == 1 for part in parts) else " ").join(parts) or "ε"


@public()
@dataclass(frozen=True, slots=True)
class Node:
    """A node of the paper's trie. Other nodes are named by their pv-strings.

    A pv-string is a tuple as from `prev_encode`. A leaf's ends with a sentinel, which prints as
    `$` and has the number of its `.document`. `str(node)` is the pv-string as the paper prints it.

    >>> index = plst.Index("xyabzwabzxbz", parameters="wxyz")
    >>> [node] = [node for node in index.nodes() if node.bad]
    >>> str(node), node.string, node.parent, node.suffix_link
    ('00ab', (0, 0, 'a', 'b'), (0, 0), None)
    """

    string: PvString
    #: The length of `string`.
    depth: int
    #: 1 for the root, a leaf or a branching node; 2 for another whose suffix link is Type 1.
    type: Literal[1, 2]
    #: Whether sl(string) is no node. As in `Stats`, the root does not count as bad.
    bad: bool
    #: `None` for the root.
    parent: PvString | None
    #: `None` for the root and for a bad node.
    suffix_link: PvString | None
    #: Where on the edge from the parent, from 1, the symbol is that sl reads as 0; or else 0.
    sign: int
    #: Where the label of the edge from the parent is spelled again. `None` if the edge is one
    #: symbol long, or touches a bad node.
    fast_link: PvString | None

    def __str__(self) -> str:
        return spelled(self.string)


@dataclass(frozen=True, slots=True)
class Group:
    address: int
    degree: int
    count: int


@dataclass(frozen=True, slots=True)
class Edge:
    """An edge between Type 1 nodes, from depth `start` to depth `stop` of the path in hand."""

    source: Group
    target: Group | Sentinel
    start: int
    stop: int


class Trie:
    def __init__(self, index: Opened) -> None:
        self._path, kind = Trail(index.core), index.metadata.kind
        self._leaves = index.stats.symbols + index.stats.documents
        #: Its counts, by their names in `Stats`.
        self.figures = dict(self._path.figures())
        self._constant = cache(lambda code: encoded_constant(kind, self._path.constant(code)))
        self._symbols: list[int] = []
        self._sentinel = Sentinel(0)
        self.root = Group(*self._path.root())

    def edges(self, folded: bool = False) -> Iterator[Edge]:
        """Each edge, depth first. `folded` goes below a group at its longest member only."""
        stack = [(self.root, 0, number) for number in reversed(range(self.root.degree))]
        for _ in range(2 * self._leaves + 1):
            if not stack:
                return
            group, depth, number = stack.pop()
            end = self._path.descend(group.address, number, depth)
            target = Sentinel(end) if isinstance(end, int) else Group(*end)
            self._symbols[depth:] = self._path.symbols(depth)
            stop = len(self._symbols)
            if isinstance(target, Sentinel):
                self._sentinel = target
            elif not folded or self.depths(target)[1] == stop:
                stack += [(target, stop, number) for number in reversed(range(target.degree))]
            yield Edge(group, target, depth, stop)
        raise FormatError("the index is damaged: its trie does not hold together")

    def depths(self, group: Group) -> tuple[int, int]:
        """Those of its shortest and its longest member."""
        return self._path.depths(group.address)

    def string(self, start: int, stop: int, context: int = 0) -> PvString:
        """The slice of the path, re-encoded as if only `context` symbols came before it."""
        return tuple(
            self._sentinel if s == _END else self._constant(s) if s < 0 else s if s <= seen else 0
            for seen, s in enumerate(self._symbols[start:stop], context)
        )

    def branches(self, start: int, stop: int) -> dict[int, int]:
        """Where the slices from `start` branch, each with the address of its group."""
        return dict(self._path.branches(start, stop))

    def node_ends(self, start: int, stop: int) -> list[int]:
        """Where the slices from `start` are nodes, of either type."""
        leaf = [stop] if self._symbols[stop - 1] == _END else []
        return sorted({*self.branches(start, stop), *self.branches(start + 1, stop), *leaf})

    def is_bad(self, start: int, stop: int) -> bool:
        return stop > start and stop not in self.node_ends(start + 1, stop)

    def signs(self, start: int, stop: int, dropped: range) -> list[int]:
        """The offsets from `start`, from 1, of the distances that point into `dropped`."""
        label = enumerate(self._symbols[start:stop], start)
        return [at - start + 1 for at, symbol in label if symbol > 0 and at - symbol in dropped]

    def nodes(self) -> Iterator[Node]:
        yield Node((), 0, 1, False, None, None, 0, None)
        for edge in self.edges():
            ends = [end for end in self.node_ends(0, edge.stop) if end >= edge.start]
            for start, stop in pairwise(ends):
                bad = self.is_bad(0, stop)
                yield Node(
                    self.string(0, stop),
                    stop,
                    1 if stop == edge.stop else 2,
                    bad,
                    self.string(0, start),
                    None if bad else self.string(1, stop),
                    next(iter(self.signs(start, stop, range(1))), 0),
                    self._fast_link(start, stop),
                )

    def _fast_link(self, start: int, stop: int) -> PvString | None:
        """Follow suffix links while the edge stays one edge between good nodes, with no sign."""

        def is_kept(k: int) -> bool:
            return self.is_bad(k, start) or self.is_bad(k, stop)

        if stop - start < 2 or is_kept(0):
            return None
        signed = {at - s for at, s in enumerate(self._symbols[start:stop], start) if s > 0}
        for k in range(1, start):
            if k in signed or self.node_ends(k, stop)[-2:] != [start, stop] or is_kept(k):
                return self.string(k, start)
        return ()
