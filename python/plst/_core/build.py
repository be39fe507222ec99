"""Feeds documents to the builder."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from typing import Any, TypeAlias

from plst._core.alphabet import Alphabet, check_applies, classes
from plst._core.layout import COMPACT_ADVICE, Layout
from plst._core.metadata import Metadata
from plst._core.opened import Opened
from plst._core.reading import Reading
from plst._core.symbols import DESCRIPTIONS, Kind, is_missing, items, missing, refuse_missing
from plst._core.texts import Incoming, Streamed, Text, each, incoming
from plst._plst import Builder

Progress: TypeAlias = Callable[[int, int], object]
Name: TypeAlias = str | os.PathLike[str]
Named: TypeAlias = tuple[Incoming, str | None]

_MISSING: Any = object()


def named(
    documents: Iterable[Text], names: Iterable[Name] | None, layout: Layout
) -> Iterator[Named]:
    """Pair each document with its name, one at a time. A file is told how large it may be."""
    if isinstance(names, str | bytes):
        raise TypeError("names must be a list with a name for each document, not one string")
    rest, count = items(() if names is None else names, "names"), 0
    for document in each(documents, "documents"):
        if isinstance(document, Streamed) and document._is_skipped(layout.room):
            continue
        text = incoming(document, "document", layout.room)
        if names is None:
            yield text, document.name if isinstance(document, Streamed) else None
        else:
            # The caller's names stand for the paths too.
            text = text if text.path is None else replace(text, path=None)
            yield text, _name(next(rest, _MISSING), count)
        count += 1
    if next(rest, _MISSING) is not _MISSING:
        raise ValueError(f"there are more names than documents ({count} documents)")


def _name(name: Any, number: int) -> str:  # noqa: ANN401
    if name is _MISSING:
        raise ValueError(f"there are more documents than names ({number} names)")
    name = os.fspath(name) if isinstance(name, os.PathLike) else name
    if is_missing(name):
        raise TypeError(missing(f"name {number}", name))
    if not isinstance(name, str):
        raise TypeError(
            f"a name must be a str or a path, but name {number} is {type(name).__name__}; "
            "pass names=map(str, ...)"
        )
    return name


def build(
    documents: Iterable[Named],
    alphabet: Alphabet,
    layout: Layout,
    *,
    progress: Progress | None = None,
    origin: dict[str, Any] | None = None,
    reading: Reading | None = None,
    partial: bool = False,
    base: Opened | None = None,
    keeps_base: bool = True,
) -> Opened:
    """Build an index. `origin` is read after the last document, so reading may fill it in.

    Without a `reading`, that of the documents counts.
    A `partial` text need not have the types of symbol that the alphabet speaks of.
    Documents may be `stored` in a `base`, whose alphabet this then is. Unless it `keeps_base`, the
    symbols that only the base has are forgotten, which is right if its alphabet has no lists.
    """
    if progress is not None and not callable(progress):
        raise TypeError("progress must be a function that takes (done, total)")

    def start(kind: Kind | None) -> Builder:
        if metadata.reading and base is None:
            metadata.alphabet = metadata.reading.alphabet(alphabet)
        rule = classes(metadata.alphabet, kind)
        builder = Builder(rule, layout, progress)
        if base is not None:
            builder.start_from(base.saved)
        return builder

    metadata = Metadata(alphabet, origin=origin, reading=reading)
    try:
        builder = _feed(documents, start, metadata)
        metadata.reading = reading or metadata.reading
        if not partial:
            check_applies(alphabet, metadata.kind, metadata.types)
        return Opened(builder.finish(metadata.to_bytes(), keeps_base), built_as=layout)
    except MemoryError:
        if layout.compact:
            raise
        raise MemoryError(
            f"out of memory; the compact layout needs less ({COMPACT_ADVICE})"
        ) from None


def _feed(
    documents: Iterable[Named],
    start: Callable[[Kind | None], Builder],
    metadata: Metadata,
) -> Builder:
    """Start a builder for the documents' kind, give it all of them, and describe them."""
    builder, has_names = None, False
    for number, (document, name) in enumerate(documents):
        if builder is None:
            has_names = name is not None
            metadata.kind, metadata.dtype = document.kind, document.dtype
            metadata.reading = metadata.reading or document.reading
            builder = start(document.kind)
        elif (document.kind, document.dtype) != (metadata.kind, metadata.dtype):
            _reconcile(metadata, document, number)
        if document.reading != metadata.reading:
            metadata.reading = None
        if has_names != (name is not None):
            raise ValueError("some documents have names and others none; name all, or none")
        builder.expect(document.length)
        done = 0
        for chunk in document.chunks:
            try:
                builder.feed(chunk)
            except TypeError:
                refuse_missing(chunk, "token", done, f" of document {number}" if number else "")
                raise
            done += len(chunk)
        builder.end_document(name)
        metadata.add_path(number, document.path)
    builder = builder or start(None)
    metadata.types = builder.types()
    return builder


def _reconcile(metadata: Metadata, document: Incoming, number: int) -> None:
    """Arrays of different integer types can share an index. Different kinds cannot."""
    if metadata.kind and document.kind != metadata.kind:
        raise TypeError(
            f"document {number} is {DESCRIPTIONS[document.kind]}, but those before it are each "
            f"{DESCRIPTIONS[metadata.kind]}; pass documents of one kind"
        )
    import numpy as np

    common = np.promote_types(str(metadata.dtype), str(document.dtype))
    if common.kind not in "iu":
        raise TypeError(
            f"no integer type holds both {metadata.dtype} and the {document.dtype} of document "
            f"{number}; convert the arrays to one type"
        )
    metadata.dtype = common.name
