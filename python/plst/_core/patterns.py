"""Patterns from Python, spelled as the files of an index were."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, TypeAlias

from plst._core.reading import Reading, composed
from plst._core.symbols import Kind, Symbol
from plst._core.texts import as_pattern

Pattern: TypeAlias = str | bytes | list[Symbol]


def _spelled(reading: Reading, kind: Kind | None, pattern: object) -> Pattern:
    """A pattern from Python, as symbols. Words may come as one string, or as a list."""
    if reading.has_words and isinstance(pattern, str):
        if not (words := reading.split(pattern)) and pattern:
            raise ValueError("the pattern is nothing but space, which words leave out")
        return list(words)
    copy = as_pattern(kind, pattern)
    if isinstance(copy, list):
        return [composed(word) if isinstance(word, str) else word for word in copy]
    # Mere space is not the empty pattern, which occurs everywhere.
    return (reading.split(copy) or copy) if isinstance(copy, str) else copy


def prepared(
    reading: Reading | None, kind: Kind | None, pattern: object
) -> tuple[Pattern, dict[Symbol, Symbol]]:
    """A copy of the pattern as the index takes it, and the caller's spelling of each symbol whose
    case that changed.
    """
    if reading is None:
        return as_pattern(kind, pattern), {}
    spelled = _spelled(reading, kind, pattern)
    if (folded := reading.folded(spelled)) == spelled:
        return spelled, {}
    return folded, dict(zip(folded[::-1], spelled[::-1], strict=True))


def in_place(reading: Reading | None, kind: Kind | None, query: object) -> Pattern:
    """A query whose positions are reported. Each character must keep its place, so only its case
    may change.
    """
    if reading and reading.has_words:
        return prepared(reading, kind, query)[0]
    is_ready = (type(query), kind) in ((str, "str"), (bytes, "bytes"))
    copy: Any = query if is_ready else as_pattern(kind, query)
    return reading.folded(copy) if reading else copy  # type: ignore[no-any-return]


def in_own_spelling(
    own: dict[Symbol, Symbol], rename: Callable[[Any], dict[Symbol, Symbol]], match: object
) -> dict[Symbol, Symbol]:
    """A renaming whose keys are spelled as the pattern was given."""
    return {own.get(key, key): value for key, value in rename(match).items()}
