"""What searches of code return."""

from __future__ import annotations

from dataclasses import InitVar, dataclass

from plst._code.clones import Group
from plst._code.sites import Site
from plst._core.public import public
from plst._core.record import Record, record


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
    #: Its tokens; or in a pickle, the renaming.
    _more: InitVar[Site | dict[str, str] | None] = None

    @property
    def renaming(self) -> dict[str, str]:
        """The name here for each name of the snippet, or of a clone's first copy.

        A member or argument that is renamed otherwise than the variable of its spelling has a key
        of its own, as `".size"` or `"size="`.
        """
        return dict(self._kept.renaming if isinstance(self._kept, Site) else self._kept or {})

    def _detached(self) -> object:
        return self.renaming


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
    _more: InitVar[object] = None


@public("plst.code")
@dataclass(frozen=True, slots=True)
class Change:
    """A commit after which a file has another number of matches."""

    #: The full hash.
    commit: str
    #: When it was committed, in ISO 8601; or `None` if the commit does not say.
    date: str | None
    #: From the top of the repository.
    path: str
    before: int
    after: int


def occurrence(site: Site) -> Occurrence:
    return Occurrence(site.file.path, *site.span, site)


def clone(group: Group) -> Clone:
    return Clone(group.tokens, group.identical, tuple(map(occurrence, group.copies)))
