"""Builds an index again from its own text, with more documents.

A saved index lacks what its builder knew, so its text is read back and goes through a new one.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from itertools import chain

from plst._alphabet import with_lists
from plst._build import build
from plst._opened import Opened
from plst._plst import Stretch
from plst._texts import CHUNK, Incoming

Named = tuple[Incoming, str | None]


def stored(index: Opened, numbers: Iterable[int]) -> Iterator[Named]:
    """Some of its documents, for a build that has it as its `base`."""
    about = index.metadata
    for number in numbers:
        start, stop = index.core.document(number)
        starts = range(start, stop, CHUNK)
        chunks = [Stretch(index.saved, at, min(at + CHUNK, stop)) for at in starts]
        document = Incoming(about.kind or "str", chunks, len(range(start, stop)), about.dtype)
        document.reading = about.reading
        yield document, index.core.name(number)


def is_folded(index: Opened) -> bool:
    """A file does not say. If folding would have changed nothing, it counts as folded."""
    if index.fold is not None:
        return index.fold
    stats = index.stats
    if stats.type1 is None or (stats.groups or 0) < stats.type1 - stats.symbols - stats.documents:
        return True
    again = stored(index, range(stats.documents))
    return build(again, index.metadata.alphabet, base=index).stats.groups == stats.groups


def extended(index: Opened, documents: Iterable[Named]) -> Opened:
    count, alphabet = index.stats.documents, index.metadata.alphabet
    return build(
        chain(stored(index, range(count)), documents),
        # Without a document, its lists have yet to be fitted to a kind of text.
        alphabet if count else with_lists(alphabet, index.core.vocabulary()),
        compact=index.saved.is_compact(),
        fold=is_folded(index),
        base=index if count else None,
    )
