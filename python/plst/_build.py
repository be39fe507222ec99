"""Feeds documents to the builder."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterable, Iterator
from typing import Any, TypeAlias

from plst._alphabet import Alphabet, check_applies, classes
from plst._metadata import Metadata
from plst._plst import Builder, Saved
from plst._texts import DESCRIPTIONS, Source, Streamed, Text, each, source

Progress: TypeAlias = Callable[[int, int], object]
Name: TypeAlias = str | os.PathLike[str]

_MISSING: Any = object()


def named(
    documents: Iterable[Text], names: Iterable[Name] | None
) -> Iterator[tuple[Source, str | None]]:
    """Pair each document with its name, one at a time."""
    if isinstance(names, str | bytes):
        raise TypeError("names must be a list with a name for each document, not one string")
    rest, count = iter(() if names is None else names), 0
    for count, document in enumerate(each(documents, "documents"), 1):
        name: Any = document.name if isinstance(document, Streamed) else None
        if names is not None:
            name = next(rest, _MISSING)
            if name is _MISSING:
                raise ValueError(f"there are more documents than names ({count - 1} names)")
            name = os.fspath(name) if isinstance(name, os.PathLike) else name
            if not isinstance(name, str):
                raise TypeError(f"a name must be a str or a path, not {type(name).__name__}")
        yield source(document, "document"), name
    if next(rest, _MISSING) is not _MISSING:
        raise ValueError(f"there are more names than documents ({count} documents)")


def build(
    documents: Iterable[tuple[Source, str | None]],
    alphabet: Alphabet,
    *,
    fold: bool = True,
    progress: Progress | None = None,
    origin: dict[str, Any] | None = None,
    partial: bool = False,
    short: int | None = None,
) -> Saved:
    """Build an index. `origin` is read after the last document, so reading may fill it in.

    A `partial` text need not have the types of symbol that the alphabet speaks of.
    `short` is for tests: labels longer than it go through fast links.
    """
    if progress is not None and not callable(progress):
        raise TypeError("progress must be a function that takes (done, total)")
    metadata, builder, has_names = Metadata(alphabet, origin=origin), None, False
    for number, (document, name) in enumerate(documents):
        if builder is None:
            has_names = name is not None
            metadata.kind, metadata.dtype = document.kind, document.dtype
            builder = Builder(classes(alphabet, document.kind), bool(fold), short)
        elif (document.kind, document.dtype) != (metadata.kind, metadata.dtype):
            _reconcile(metadata, document, number)
        if has_names != (name is not None):
            raise ValueError("some documents have names and others none; pass names for all")
        builder.check_room(document.length)
        for chunk in document.chunks:
            builder.feed(chunk)
        builder.end_document(name)
    builder = builder or Builder(classes(alphabet, None), bool(fold), short)
    metadata.types = builder.types()
    if not partial:
        check_applies(alphabet, metadata.kind, metadata.types)
    return builder.finish(metadata.to_bytes(), progress)


def _reconcile(metadata: Metadata, document: Source, number: int) -> None:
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
