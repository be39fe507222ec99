"""Builds an index again from its own text, with more documents.

A saved index lacks what its builder knew, so its text is read back and goes through a new one.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import chain

from plst._core.alphabet import with_lists
from plst._core.build import Named, build
from plst._core.layout import Layout
from plst._core.opened import Opened
from plst._core.texts import CHUNK, Incoming, kept_path
from plst._plst import Stretch


def stored(index: Opened, numbers: Iterable[int]) -> Iterator[Named]:
    """Some of its documents, for a build that has it as its `base`."""
    about = index.metadata
    for number in numbers:
        start, stop = index.core.document(number)
        starts = range(start, stop, CHUNK)
        chunks = [Stretch(index.saved, at, min(at + CHUNK, stop)) for at in starts]
        document = Incoming(about.kind or "str", chunks, len(range(start, stop)), about.dtype)
        name, path = index.core.name(number), about.path(number)
        document.reading, document.path = about.reading, kept_path(path, name, about.reading)
        yield document, name


def _layout(index: Opened) -> Layout:
    """A file does not say `fold`. If folding would have changed nothing, it counts as folded."""
    stats, layout = index.stats, index.layout
    if index.built_as or stats.type1 is None:
        return layout
    if (stats.groups or 0) < stats.type1 - stats.symbols - stats.documents:
        return layout
    again = build(
        stored(index, range(stats.documents)), index.metadata.alphabet, layout, base=index
    )
    return replace(layout, fold=again.stats.groups == stats.groups)


def add_documents(index: Opened, documents: Iterable[Named]) -> Opened:
    count, alphabet = index.stats.documents, index.metadata.alphabet
    return build(
        chain(stored(index, range(count)), documents),
        # Without a document, its lists have yet to be fitted to a kind of text.
        alphabet if count else with_lists(alphabet, index.core.vocabulary()),
        _layout(index),
        base=index if count else None,
    )
