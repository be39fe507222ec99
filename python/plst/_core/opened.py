"""An index as the package itself uses it. `Index` is the public face of one."""

from __future__ import annotations

import os
from dataclasses import fields
from functools import partial
from typing import TYPE_CHECKING, Any

from plst._core import storage
from plst._core.alphabet import classes
from plst._core.layout import Layout
from plst._core.metadata import Metadata
from plst._core.patterns import Pattern, in_place, prepared
from plst._core.results import Content, Stats
from plst._core.safe import safe
from plst._core.strands import Strands
from plst._core.symbols import Symbol
from plst._core.texts import Text, as_pattern
from plst._plst import Core, FormatError, Saved, following

if TYPE_CHECKING:
    from plst._core.turns import Turn

#: Each field of `Stats`, in order, as a layout that lacks it has it.
NO_FIGURES: dict[str, Any] = dict.fromkeys(field.name for field in fields(Stats))


class Opened:
    """`types` are those that patterns may have, where the index is a part of a larger text.
    `built_as` says more than its file does.
    """

    __slots__ = ("_strands", "built_as", "core", "metadata", "saved", "stats")

    def __init__(
        self, saved: Saved, types: list[str] | None = None, built_as: Layout | None = None
    ) -> None:
        metadata = Metadata.from_bytes(saved.metadata())
        self.saved, self.metadata, self.built_as = saved, metadata, built_as
        self.stats = Stats(**NO_FIGURES | dict(saved.figures()))
        self._strands: Strands | None = None
        #: The queries.
        self.core = self.core_for(types or metadata.types)

    @classmethod
    def load(
        cls, path: storage.Path, verify: bool = True, types: list[str] | None = None
    ) -> Opened:
        path = os.fsdecode(path)
        try:
            return cls(storage.load(path, verify), types)
        except FormatError as error:
            raise FormatError(f"{safe(path)}: {error}") from None

    @property
    def layout(self) -> Layout:
        return self.built_as or Layout.of(self.saved)

    def core_for(self, types: list[str]) -> Core:
        """Queries whose patterns may have these types of symbol."""
        kind = self.metadata.kind
        rule = classes(self.metadata.alphabet, kind)
        return Core(self.saved, kind or "", partial(as_pattern, kind), rule, types)

    def save(self, turn: Turn) -> None:
        storage.save(self.saved, turn.path, turn.last_step)

    def prepared(self, pattern: Text) -> tuple[Pattern, dict[Symbol, Symbol]]:
        return prepared(self.metadata.reading, self.metadata.kind, pattern)

    def in_place(self, query: Text) -> Pattern:
        return in_place(self.metadata.reading, self.metadata.kind, query)

    def strands(self) -> Strands | None:
        """`None` if there is no document to tell the kind of text."""
        if self._strands is None and (kind := self.metadata.kind):
            self._strands = Strands(kind, self.core.vocabulary, self.core.is_parameter)
        return self._strands

    def following(
        self, pattern: Pattern, own: dict[Symbol, Symbol]
    ) -> list[tuple[Symbol | None, int]]:
        """Each symbol with its count. Parameters are in the caller's `own` spelling."""
        one = str if isinstance(pattern, str) else lambda symbol: [symbol]
        return [
            (own[symbol] if symbol in own and self.core.is_parameter(one(symbol)) else symbol, n)
            for symbol, n in following(self.core, pattern)
        ]

    def path(self, document: int) -> str | None:
        """That of the file which a document came from, if it is known."""
        about = self.metadata
        # A file that is one document was named by its path.
        is_named_so = about.reading and about.reading.mode != "fasta"
        return about.path(document) or (self.core.name(document) if is_named_so else None)

    def contents(self, before: int = 0) -> list[Content]:
        """`before` is the number of symbols in earlier parts of the text."""
        numbers, core = range(self.stats.documents), self.core
        return [
            Content(core.name(number), self.path(number), before + start, before + end)
            for number, (start, end) in enumerate(map(core.document, numbers))
        ]

    def offset(self, document: int, start: int) -> int:
        """A place in a document, counted through the documents laid end to end."""
        return self.core.document(document)[0] + start

    def renaming(self, pattern: Text, document: int, start: int) -> dict[Symbol, Symbol]:
        return self.core.renaming(pattern, self.offset(document, start))

    def extract(self, start: int, stop: int) -> Any:  # noqa: ANN401
        """The symbols in the text's kind. Neither bound is negative."""
        symbols = self.core.extract(start, stop)
        if self.metadata.kind != "array":
            return symbols
        import numpy as np

        try:
            return np.array(symbols, self.metadata.dtype)
        except (OverflowError, ValueError):
            raise FormatError("the index is damaged: a symbol does not fit its array") from None
