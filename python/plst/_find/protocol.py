"""What a search of files gives, whether it scans them or asks an index."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING, NamedTuple, Protocol, TypeAlias

if TYPE_CHECKING:
    from plst._find.terms import Terms

#: Start line, start column, end line, end column, the term's number, and what matched; or in a
#: file of sequences, the record's name. A plain tuple, since there may be millions.
Place: TypeAlias = tuple[int, int, int, int, int, str]
#: Each line's number and text.
Lines: TypeAlias = list[tuple[int, str]]


class Batch(NamedTuple):
    """Some matches in one file, in order."""

    path: str
    places: Sequence[Place]
    #: The lines around each, if they were asked for.
    contexts: Sequence[Lines] | None = None
    #: With those, the line before which no later match starts; or `None` at the end of the file.
    settled: int | None = None


class Around(NamedTuple):
    """How many lines to show."""

    before: int
    after: int


class Search(Protocol):
    """Of files that are all read in one way. It is run once, by one of its first four methods."""

    terms: Terms
    #: Whether `by_file` may give a path again, or one that another search gives.
    may_repeat_paths: bool

    def matches(self, around: Around | None) -> Iterator[Batch]: ...

    def by_file(self, any_will_do: bool) -> Iterator[tuple[str, int]]:
        """The path and count of each file with a match."""

    def by_record(self) -> Iterator[tuple[str, str, int]]:
        """The path, name and count of each record of sequences with a match."""

    def by_term(self) -> Sequence[int]: ...

    def sample(self) -> Sequence[object]:
        """Some symbols from the start of the text."""

    def has_colour(self) -> bool:
        """Whether that has colour codes."""
