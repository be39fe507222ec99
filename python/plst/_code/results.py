"""What searches of code return."""

from __future__ import annotations

from dataclasses import InitVar, dataclass
from typing import NamedTuple, Self, cast

from plst._files.source_files import SourceFile
from plst._plst import Code
from plst._public import public
from plst._record import Record, record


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
@record
@dataclass(frozen=True, slots=True)
class Occurrence(Record):
    """A place in a file, with lines and columns as in `Token`."""

    path: str
    start_line: int
    start_column: int
    end_line: int
    end_column: int
    #: Its tokens and the model's; or in a pickle, the renaming.
    _more: InitVar[tuple[Site, Site] | dict[str, str] | None] = None

    @classmethod
    def _at(cls, file: SourceFile, start: int, model: Site) -> Self:
        site = Site(file.code, start, model.length)
        return cls(file.path, *file.code.span(start, model.length), (site, model))

    @property
    def _site(self) -> Site:
        return cast(Site, self._kept[0])

    @property
    def _model(self) -> Site:
        return cast(Site, self._kept[1])

    @property
    def renaming(self) -> dict[str, str]:
        """The name here for each name of the snippet, or of a clone's first copy."""
        if isinstance(self._kept, dict):
            return dict(self._kept)
        return {theirs: ours for _, theirs, ours in self._model.pairs(self._site, False)}

    def _detached(self) -> object:
        return self._kept and self.renaming


@public("plst.code")
@record
@dataclass(frozen=True, slots=True)
class Clone(Record):
    """A group of copies, no two of which overlap."""

    #: The length of each copy.
    tokens: int
    #: Whether the copies have the same tokens, so that only comments and layout can differ.
    identical: bool
    occurrences: tuple[Occurrence, ...]
    _more: InitVar[str] = ""

    @property
    def _fingerprint(self) -> str:
        return str(self._kept)
