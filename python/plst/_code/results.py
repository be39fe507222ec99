"""What searches of code return."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import NamedTuple, Self

from plst._files.source_files import SourceFile
from plst._plst import Code
from plst._public import public


@public("plst.code")
@dataclass(frozen=True, slots=True)
class Token:
    """Lines and columns count from 1. Columns count characters, and the end is exclusive."""

    #: "name", "keyword", "operator" or "literal"; in Python also "newline", "indent" or "dedent".
    kind: str
    text: str
    start_line: int
    start_column: int
    end_line: int
    end_column: int


class Site(NamedTuple):
    """Some tokens of a lexed file."""

    code: Code
    start: int
    length: int

    def pairs(self, other: Site, differing: bool) -> list[tuple[int, str, str]]:
        return self.code.pairs(self.start, self.length, other.code, other.start, differing)


@public("plst.code")
@dataclass(frozen=True, slots=True)
class Occurrence:
    """A place in a file, with lines and columns as in `Token`."""

    path: str
    start_line: int
    start_column: int
    end_line: int
    end_column: int
    _site: Site = field(repr=False, compare=False)
    _model: Site = field(repr=False, compare=False)

    @classmethod
    def _at(cls, file: SourceFile, start: int, model: Site) -> Self:
        site = Site(file.code, start, model.length)
        return cls(file.path, *file.code.span(start, model.length), site, model)

    @property
    def renaming(self) -> dict[str, str]:
        """The name here for each name of the snippet, or of a clone's first copy."""
        return {theirs: ours for _, theirs, ours in self._model.pairs(self._site, False)}


@public("plst.code")
@dataclass(frozen=True, slots=True)
class Clone:
    """A group of copies, no two of which overlap."""

    #: The length of each copy.
    tokens: int
    #: Whether the copies have the same tokens, so that only comments and layout can differ.
    identical: bool
    occurrences: tuple[Occurrence, ...]
    _fingerprint: str = field(repr=False, compare=False)
