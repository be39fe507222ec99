"""The index."""

from __future__ import annotations

import operator
import os
import sys
from collections.abc import Callable, Iterable, Iterator
from functools import cache, partial
from typing import TYPE_CHECKING, Any, Self

from plst import _plst
from plst._core import storage, turns
from plst._core.adding import add_documents
from plst._core.alphabet import Alphabet, Symbols, declared
from plst._core.build import Name, Progress, build, named
from plst._core.layout import Layout
from plst._core.opened import Opened
from plst._core.patterns import in_own_spelling
from plst._core.public import public
from plst._core.results import Content, Match, Occurrences, Repeat, Stats, by_frequency
from plst._core.strands import Strand
from plst._core.symbols import Symbol
from plst._core.texts import Text, as_pattern, each, incoming
from plst._plst import Saved

if TYPE_CHECKING:
    import numpy as np
    from numpy.typing import NDArray

    from plst._core.nodes import Node


def checked_limit(limit: int | None) -> int | None:
    if limit is None:
        return None
    if operator.index(limit) < 0:
        raise ValueError(f"limit must be 0 or more, or None for all; not {limit}")
    return min(limit, sys.maxsize)


def checked_document(i: int, documents: int) -> int:
    if not -documents <= operator.index(i) < documents:
        raise IndexError(f"there is no document {i}: the index has {documents}")
    return operator.index(i) % documents


@public()
class Index:
    """An index of a text, for finding patterns up to a one-to-one renaming of their parameters.

    A text is a `str`, a bytes-like object, a 1-D integer array, or an iterable of `str`, `bytes`
    or `int` tokens. Patterns are of the same kind. Declare the parameters with `parameters`,
    `constants` or `alphabet` (see `Alphabet`); with none of them, search is exact.

    Every layout gives the same answers. The default is the folded trie. `compact=True` is much
    smaller, is built from a stream, and holds more than two billion symbols, but lists occurrences
    more slowly. `fold=False` builds the trie of the paper node for node.

    `window=W`, from 4 to 1,024, makes a compact index several times smaller still where the text
    has much that is new. A pattern of fewer than W symbols then takes a scan of what is new.

    Patterns for documents from `plst.read` are spelled as those were, as on the command line.

    `progress(done, total)` is called now and then while the index is built.

    An index never changes, and threads may share it.

    >>> index = Index("auvaubuavbv", parameters="uvxy")
    >>> index.find("xayby")
    [2, 6]
    >>> index.count("xayby"), "xaxby" in index, len(index)
    (2, False, 11)
    """

    __slots__ = ("__weakref__", "_core", "_is_read", "_opened")

    def __init__(
        self,
        text: Text,
        *,
        parameters: Symbols | None = None,
        constants: Symbols | None = None,
        alphabet: Alphabet | None = None,
        compact: bool = False,
        window: int | None = None,
        fold: bool = True,
        progress: Progress | None = None,
    ) -> None:
        alphabet, layout = declared(parameters, constants, alphabet), Layout(compact, fold, window)
        whole = incoming(text, room=layout.room)
        self._open(build([(whole, None)], alphabet, layout, progress=progress))

    @classmethod
    def from_documents(
        cls,
        documents: Iterable[Text],
        *,
        parameters: Symbols | None = None,
        constants: Symbols | None = None,
        alphabet: Alphabet | None = None,
        compact: bool = False,
        window: int | None = None,
        fold: bool = True,
        progress: Progress | None = None,
        names: Iterable[Name] | None = None,
    ) -> Self:
        """Index many texts of one kind, taken one at a time. No match spans two of them.

        >>> index = Index.from_documents(["abab", "ba"], names=["first", "second"])
        >>> index.find("ba")
        [1, 4]
        >>> [(match.name, match.start) for match in index.matches("ba")]
        [('first', 1), ('second', 0)]
        """
        alphabet, layout = declared(parameters, constants, alphabet), Layout(compact, fold, window)
        return cls._of(build(named(documents, names, layout), alphabet, layout, progress=progress))

    def extended(self, documents: Iterable[Text], names: Iterable[Name] | None = None) -> Self:
        """Return a new index of this one's documents and these, the same as if built whole.

        It needs none of the old input, but takes about as long as that build.

        >>> Index("abab", parameters="abc").extended(["cc", "acac"]).find("abab")
        [0, 6]
        """
        return self._of(add_documents(self._opened, named(documents, names, self._opened.layout)))

    @classmethod
    def load(cls, path: storage.Path, verify: bool = True) -> Self:
        """Map a saved index into memory. Nothing is parsed, and no code from the file runs.

        `verify` reads the file once, to hold it against its checksum. Without it loading is
        instant, and a damaged file may answer wrongly or raise `FormatError` later.
        """
        return cls._of(Opened.load(path, bool(verify)))

    @classmethod
    def _of(cls, opened: Opened) -> Self:
        index = cls.__new__(cls)
        index._open(opened)
        return index

    def _open(self, opened: Opened) -> None:
        self._opened, self._core = opened, opened.core
        self._is_read = opened.metadata.reading is not None

    def _read(self, pattern: Text) -> Text:
        """Spelled as the files were. Any other index takes patterns straight, which is faster."""
        return self._opened.prepared(pattern)[0]

    def _read_each(self, patterns: Iterable[Text]) -> Iterable[Text]:
        each_one = each(patterns, "patterns")
        return map(self._read, each_one) if self._is_read else each_one

    def save(self, path: storage.Path) -> None:
        """Write the index to one file. If that fails, a file that was there stays whole.

        It waits while another run is writing that file.
        """
        with turns.taken(os.fsdecode(path)) as turn:
            self._opened.save(turn)

    def __getstate__(self) -> bytes:
        return self._opened.saved.read(0, len(self._opened.saved))

    def __setstate__(self, state: bytes) -> None:
        self._open(Opened(Saved.from_bytes(state)))

    def __len__(self) -> int:
        return self._opened.stats.symbols

    def __contains__(self, pattern: Text) -> bool:
        return self._core.occurs(self._read(pattern) if self._is_read else pattern)

    def __repr__(self) -> str:
        stats, kind = self._opened.stats, self._opened.metadata.kind
        documents = "" if stats.documents == 1 else f" in {stats.documents:,} documents"
        symbols = f"{stats.symbols:,} symbols{f' ({kind})' if kind else ''}{documents}"
        layout = self._opened.layout.label
        return f"<plst.Index of {symbols}, {layout and f'{layout}, '}{stats.nbytes:,} bytes>"

    @property
    def compact(self) -> bool:
        """Whether it has the compact layout, rather than the trie.

        >>> Index("abab", compact=True).compact, Index("abab").compact
        (True, False)
        """
        return self._opened.layout.compact

    @property
    def window(self) -> int | None:
        """The least length of a pattern that needs no scan, or `None` if it has no window.

        >>> Index("abab", window=32).window, Index("abab", compact=True).window
        (32, None)
        """
        return self._opened.layout.window

    def stats(self) -> Stats:
        """Return the index's size, and the counts that its layout has.

        >>> stats = Index("xyabzwabzxbz", parameters="wxyz").stats()
        >>> stats.type1, stats.type2, stats.bad
        (21, 7, 1)
        """
        return self._opened.stats

    def count(self, pattern: Text) -> int:
        """Count the occurrences, overlapping ones too, without listing them.

        >>> Index("aaaa").count("aa")
        3
        """
        return self._core.count(self._read(pattern) if self._is_read else pattern)

    def count_by_document(self, pattern: Text) -> dict[int, int]:
        """Count the occurrences in each document that has any, in order of document.

        >>> Index.from_documents(["abab", "bb", "ab"]).count_by_document("ab")
        {0: 2, 2: 1}
        """
        return self._core.count_by_document(self._read(pattern) if self._is_read else pattern)

    def find(self, pattern: Text, limit: int | None = None) -> list[int]:
        """Return the start of every occurrence, ascending.

        Offsets count through the documents laid end to end. With a `limit` it returns any that
        many starts, in time that does not grow with the rest.

        >>> Index("abcabd", parameters="abcd").find("abca")
        [0, 1]
        """
        pattern = self._read(pattern) if self._is_read else pattern
        return self._core.find(pattern, checked_limit(limit))

    def locate(self, pattern: Text) -> NDArray[np.int64]:
        """Return the starts as a NumPy array, in any order. This is the fastest way to list many.

        >>> sorted(Index("banana").locate("an").tolist())
        [1, 3]
        """
        return self._core.locate(self._read(pattern) if self._is_read else pattern)

    def matches(self, pattern: Text, limit: int | None = None) -> list[Match]:
        """Return a `Match` for every occurrence, or for any `limit` of them, in order of place."""
        copy, own = self._opened.prepared(pattern)
        places = self._core.places(copy, checked_limit(limit))
        return self._matches(places, len(copy), partial(as_pattern, None, copy), own)

    def _matches(
        self,
        places: list[tuple[int, int]],
        length: int,
        pattern: Callable[[], Text],
        own: dict[Symbol, Symbol],
    ) -> list[Match]:
        name = cache(self._core.name)
        rename = partial(in_own_spelling, own, partial(self._renaming, pattern))
        return [Match(d, name(d), start, start + length, rename) for d, start in places]

    def _renaming(self, pattern: Callable[[], Text], match: Match) -> dict[Symbol, Symbol]:
        """Pickles of the first release name this method."""
        return self._opened.renaming(pattern(), match.document, match.start)

    def count_many(self, patterns: Iterable[Text]) -> NDArray[np.int64]:
        """Count each pattern, on threads.

        >>> Index("banana").count_many(["a", "nan", "x"]).tolist()
        [3, 1, 0]
        """
        return self._core.count_many(self._read_each(patterns))

    def find_many(self, patterns: Iterable[Text]) -> list[NDArray[np.int64]]:
        """Find each pattern, on threads. Each array is ascending.

        >>> [starts.tolist() for starts in Index("banana").find_many(["a", "x"])]
        [[1, 3, 5], []]
        """
        return self._core.find_many(self._read_each(patterns))

    def extract(self, start: int, stop: int) -> Any:  # noqa: ANN401
        """Return `text[start:stop]`, in the text's kind, with the documents laid end to end.

        The trie decodes at most one block, of 1,024 to 65,536 symbols, beyond what it returns.

        >>> Index("x = x + y", parameters="xy").extract(4, 9)
        'x + y'
        """
        start, stop, _ = slice(start, stop).indices(len(self))
        return self._opened.extract(start, stop)

    def document(self, i: int) -> Any:  # noqa: ANN401
        """Return document number `i`, in the text's kind. Negative numbers count from the end.

        >>> Index.from_documents([b"one", b"two"]).document(1)
        b'two'
        """
        return self.extract(*self._core.document(checked_document(i, self._opened.stats.documents)))

    def contents(self) -> list[Content]:
        """Return a record for each document, in order.

        >>> Index.from_documents(["abab", "bb"], names=["first", "second"]).contents()[1]
        Content(name='second', path=None, start=4, end=6)
        """
        return self._opened.contents()

    def repeats(self, min_length: int, min_count: int = 2) -> Iterator[Repeat]:
        """Yield the maximal repeats, longest first.

        A maximal repeat is a class of p-matching substrings that occurs less often when it is
        extended by any one symbol, left or right. Its occurrences may overlap.

        A compact index builds the trie for this on first use, as for `nodes` and `to_dot`.

        >>> [(repeat.length, repeat.starts) for repeat in Index("abcxabcyab").repeats(2)]
        [(3, [0, 4]), (2, [0, 4, 8])]
        """
        if operator.index(min_length) < 0:
            raise ValueError(f"min_length cannot be negative, and is {min_length}")
        if operator.index(min_count) < 2:
            raise ValueError(f"min_count must be 2 or more, not {min_count}")
        found = _plst.Repeats(self._core, min(min_length, sys.maxsize), min(min_count, sys.maxsize))
        return (self._repeat(found, number) for number in range(len(found)))

    def _repeat(self, found: _plst.Repeats, number: int) -> Repeat:
        length, count, first = found.figures(number)

        def starts() -> list[int]:
            return [self._opened.offset(*place) for place in found.places(number)]

        def matches() -> list[Match]:
            pattern = cache(partial(self._core.extract, first, first + length))
            return self._matches(found.places(number), length, pattern, {})

        return Repeat(length, count, Occurrences(first, starts, matches))

    def matching_statistics(self, query: Text) -> NDArray[np.int64]:
        """For each i, the length of the longest prefix of `query[i:]` that p-matches in the text.

        >>> Index("x=x+y", parameters="xyab").matching_statistics("a=a+a").tolist()
        [4, 3, 2, 2, 1]
        """
        return _plst.matching_statistics(self._core, self._opened.in_place(query))

    def maximal_matches(
        self, query: Text, min_length: int, strand: Strand = "forward"
    ) -> NDArray[np.void]:
        """Return the stretches of `query` that occur, have `min_length` symbols or more, and lie
        within no other that occurs. They are a structured array, in order.

        The fields are `start` and `end` in the query; `count`; and `document`, `position` and
        `strand` of one occurrence. With `strand="both"` a stretch of nucleotides also occurs where
        its reverse complement does. The strand is then -1, and otherwise 1.

        >>> index = Index.from_documents(["GATTACA", "CCTGTAA"])
        >>> index.maximal_matches("ATTACAGG", 4).tolist()
        [(0, 6, 1, 0, 1, 1)]
        >>> index.maximal_matches("ATTACAGG", 4, "both")[["start", "end", "strand"]].tolist()
        [(0, 6, 1), (1, 8, -1)]
        """
        return self._maximal([query], min_length, strand, False)

    def maximal_matches_many(
        self, queries: Iterable[Text], min_length: int, strand: Strand = "forward"
    ) -> NDArray[np.void]:
        """Return those of each query, on threads, in one array. Its first field is `query`.

        >>> found = Index("GATTACA").maximal_matches_many(["CCC", "TTACC"], 3)
        >>> found[["query", "start", "end"]].tolist()
        [(1, 0, 4)]
        """
        return self._maximal(each(queries, "queries"), min_length, strand, True)

    def _maximal(
        self, queries: Iterable[Text], min_length: int, strand: Strand, is_batch: bool
    ) -> NDArray[np.void]:
        from plst._core.stretches import MATCH, checked_length, is_both, matches, records

        least, spelled = (
            checked_length(min_length, self.window),
            map(self._opened.in_place, queries),
        )
        rows = matches(self._opened, spelled, least, is_both(strand))
        return records(rows, MATCH if is_batch else MATCH[1:])

    def duplicates(self, min_length: int) -> NDArray[np.void]:
        """Return the stretches that repeat earlier text: what to cut so that first copies stay.

        They are the union of all windows of `min_length` symbols that p-match at an earlier start,
        as a structured array of `document`, `start` and `end` within it, in order.

        >>> index = Index.from_documents(["a=a+b;", "print(c=c+d)"], parameters="abcd")
        >>> index.duplicates(5).tolist()
        [(1, 6, 11)]
        """
        from plst._core.stretches import DUPLICATE, checked_length, duplicates, records

        return records(duplicates(self._opened, checked_length(min_length, self.window)), DUPLICATE)

    def following(self, pattern: Text) -> dict[Symbol | None, int]:
        """Count the symbols that come next after the pattern, most frequent first.

        Parameters have the pattern's own names, and the key `None` stands for any that it lacks.
        An occurrence that ends a document is followed by nothing, and is not counted.

        >>> Index("a=a; b=b; c=d; e=1", parameters="abcdex").following("x=")
        {'x': 2, '1': 1, None: 1}
        """
        return by_frequency(self._opened.following(*self._opened.prepared(pattern)))

    def nodes(self) -> Iterator[Node]:
        """Yield each node of the paper's trie, parents first. Each costs its depth in time.

        >>> [str(node) for node in Index("xax", parameters="x").nodes() if node.type == 2]
        ['a', 'a0']
        """
        from plst._core.nodes import Trie

        return Trie(self._opened).nodes()

    def to_dot(self, *, folded: bool = False) -> str:
        """Draw the paper's trie, or with `folded` the graph that is stored, in Graphviz's DOT.

        It raises `LimitError` past 1,000 nodes, or 100,000 symbols.
        """
        from plst._core.draw import to_dot

        return to_dot(self._opened, folded)

    def _repr_mimebundle_(self, **_: object) -> dict[str, str]:
        """In a notebook a small index shows its trie."""
        from plst._core.draw import notebook_picture

        return notebook_picture(self._opened, repr(self))


def as_index(opened: Opened) -> Index:
    """What users may pickle holds an `Index`, as it does in the pickles that they already have."""
    return Index._of(opened)


def as_opened(index: Index) -> Opened:
    return index._opened
