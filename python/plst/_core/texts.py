"""Texts of each kind, and how they are cut into chunks that the extension can read."""

from __future__ import annotations

import os
import sys
from abc import ABC, abstractmethod
from array import array
from collections.abc import Iterable, Iterator, Mapping, Set
from dataclasses import dataclass
from itertools import count, islice
from typing import TYPE_CHECKING, Any, TypeAlias

from plst._core.layout import TRIE_ROOM
from plst._core.reading import Reading
from plst._core.symbols import DESCRIPTIONS, Kind, Symbol, is_missing, items, missing, refuse_table

if TYPE_CHECKING:
    from numpy.typing import NDArray

    from plst._plst import Code, Stretch

Text: TypeAlias = (
    "str | bytes | bytearray | memoryview | NDArray[Any] | Iterable[Symbol] | Streamed"
)
Chunk: TypeAlias = "str | bytes | list[Symbol] | NDArray[Any]"

# Chunks bound the copies that conversion makes, and let Ctrl-C and other threads in between them.
CHUNK = 1 << 16


@dataclass(eq=False, repr=False)
class Incoming:
    """A text on its way in. `length` is 0 where it is not known yet."""

    kind: Kind
    chunks: Iterable[Chunk | Stretch | Code]
    length: int = 0
    dtype: str | None = None
    #: If it comes from a file.
    reading: Reading | None = None
    #: That of the file, unless the name tells it.
    path: str | None = None


def kept_path(path: str | None, name: str | None, reading: Reading | None) -> str | None:
    """An index that keeps how its files were read knows that their names are their paths."""
    return None if reading and path == name else path


class Streamed(ABC):
    """A text that has a name, and that is read as it is indexed."""

    name: str

    @abstractmethod
    def _is_skipped(self, room: int) -> bool:
        """Whether it is left out of an index of many, which has this room. It says so itself."""

    @abstractmethod
    def _incoming(self, room: int) -> Incoming:
        """It raises `LimitError` if its file is larger than that."""


def incoming(text: object, role: str = "text", room: int = TRIE_ROOM) -> Incoming:
    """Work out a text's kind. `role` is what error messages call it, and `room` is for a file."""
    if isinstance(text, Incoming):
        return text
    if isinstance(text, str):
        return Incoming("str", _slices(text), len(text))
    if isinstance(text, bytes):
        return Incoming("bytes", _slices(bytes(text)), len(text))
    if type(text) is list:
        return Incoming("tokens", _slices(text), len(text))
    if isinstance(text, Streamed):
        return text._incoming(room)
    if hasattr(text, "as_py"):  # A scalar of Arrow's, whose buffer would pass for integers.
        return incoming(text.as_py(), role)
    numpy = sys.modules.get("numpy")
    if isinstance(text, array) or (numpy and isinstance(text, numpy.ndarray | numpy.generic)):
        return _array(text, role)
    try:
        view = memoryview(text)  # type: ignore[arg-type]
    except TypeError:
        return _tokens(text, role)
    if view.ndim != 1 or view.format[-1] not in "Bc":
        return _array(view, role)
    return Incoming("bytes", map(bytes, _slices(view)), len(view))


def _slices(text: Any) -> Iterable[Any]:  # noqa: ANN401
    if len(text) <= CHUNK:
        return (text,)
    return (text[start : start + CHUNK] for start in range(0, len(text), CHUNK))


def _array(text: object, role: str) -> Incoming:
    import numpy as np

    values = np.asarray(text)
    if values.ndim != 1:
        raise ValueError(
            f"the {role} is a {values.ndim}-D array; pass a 1-D one, "
            "or one row for each document to Index.from_documents"
        )
    if values.dtype.kind in "OSTU":
        return Incoming("tokens", (chunk.tolist() for chunk in _slices(values)), len(values))
    if values.dtype.kind not in "iu":
        # A column of integers becomes one of floats when a value is missing.
        if values.dtype.kind == "f" and len(rows := np.flatnonzero(np.isnan(values))):
            raise TypeError(f"{missing(f'token {rows[0]}', float('nan'))}, then .astype(int)")
        raise TypeError(
            f"the {role} is an array of {values.dtype}; symbols must be integers, "
            "so round or bin the values and convert them with .astype(int)"
        )

    def convert(chunk: NDArray[Any]) -> Chunk:
        if not np.can_cast(chunk.dtype, np.int64) and chunk.max(initial=0) >= 1 << 63:
            return list(chunk.tolist())
        return np.require(chunk, np.int64, ["C", "A"])

    return Incoming("array", map(convert, _slices(values)), len(values), values.dtype.name)


def _tokens(text: object, role: str) -> Incoming:
    if isinstance(text, os.PathLike):
        raise TypeError(f"the {role} is a path; read the file and pass what it holds")
    refuse_table(text, f"the {role}")
    if isinstance(text, Set | Mapping) or not isinstance(text, Iterable):
        raise TypeError(
            f"the {role} must be a str, bytes, a 1-D integer array or a sequence of tokens, "
            f"not {type(text).__name__}"
        )
    tokens = items(text, f"the {role}")
    return Incoming("tokens", iter(lambda: list(islice(tokens, CHUNK)), []))


def same_kind(a: Kind, b: Kind) -> bool:
    """Whether the two can be compared: an array's symbols are the same as int tokens."""
    return a == b or {a, b} == {"array", "tokens"}


def as_pattern(kind: Kind | None, pattern: object) -> str | bytes | list[Symbol]:
    """A copy of the pattern in the one form that an index of this kind reads."""
    given = incoming(pattern, "pattern")
    if kind is not None and not same_kind(kind, given.kind):
        raise TypeError(
            f"the text is {DESCRIPTIONS[kind]}, but the pattern is {DESCRIPTIONS[given.kind]}; "
            f"pass {DESCRIPTIONS[kind]}"
        )
    chunks: Iterable[Any] = given.chunks
    if given.kind == "str":
        return "".join(chunks)
    if given.kind == "bytes":
        return b"".join(chunks)
    symbols: list[Symbol] = []
    for chunk in chunks:
        symbols += chunk if isinstance(chunk, list) else chunk.tolist()
    return symbols


def each(texts: Iterable[Text], name: str) -> Iterator[Text]:
    """Iterate over many texts, refusing one text in their place."""
    refuse_table(texts, name)
    if isinstance(texts, str | bytes | bytearray | memoryview | Mapping) or not isinstance(
        texts, Iterable
    ):
        raise TypeError(f"{name} must be a list or iterator of texts, not {type(texts).__name__}")

    one = "query" if name == "queries" else name.removesuffix("s")

    def present(number: int, text: Text) -> Text:
        if type(text) is not str and is_missing(text):
            raise TypeError(missing(f"{one} {number}", text))
        return text

    if type(texts) is list and set(map(type, texts)) <= {str, bytes, list}:
        return iter(texts)
    return map(present, count(), items(texts, name))
