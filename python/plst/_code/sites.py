"""Some tokens of a lexed file, as the commands and their reports use them."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from plst._files.source_files import SourceFile

#: Start line, start column, end line, end column.
Span = tuple[int, int, int, int]
#: The key of a variable, of a member and of an argument, where one spelling has several images.
_KEYS = ("{}", ".{}", "{}=")


@dataclass(eq=False, repr=False, slots=True)
class Site:
    file: SourceFile
    start: int
    length: int
    #: What it is a renaming of: a snippet, or the first copy of its group. `None` is itself.
    model: Site | None = None
    #: If only parts of it are, for each: the model's first token, its own, and their number.
    runs: Sequence[tuple[int, int, int]] = ()
    #: For the match of a pattern, the text that each variable stands for.
    bound: dict[str, str] | None = None

    @property
    def within(self) -> Span:
        """Its place in the lines of its code."""
        return self.file.code.extent(self.start, self.length)

    @property
    def span(self) -> Span:
        """Its place in its file."""
        span = self.within
        if self.file.region is None:
            return span
        return (*self.file.place(*span[:2]), *self.file.place(*span[2:], True))

    @property
    def cell(self) -> int | None:
        return self.file.region.cell if self.file.region else None

    def agreeing(self) -> Sequence[tuple[int, int, int]]:
        return self.runs or [((self.model or self).start, self.start, self.length)]

    def pairs(self, differing: bool) -> Iterator[tuple[int, int, int, str, str]]:
        """The model's token, its own, the role and both spellings: of names, or all that differ."""
        model = (self.model or self).file.code
        for theirs, ours, length in self.agreeing():
            for at, role, old, new in model.pairs(theirs, length, self.file.code, ours, differing):
                yield theirs + at, ours + at, role, old, new

    @property
    def renaming(self) -> dict[str, str]:
        if self.bound is not None:
            return dict(self.bound)
        images: dict[str, dict[int, str]] = {}
        for _, _, role, old, new in self.pairs(False):
            images.setdefault(old, {})[role] = new
        return {
            old if new == by_role[min(by_role)] else _KEYS[role].format(old): new
            for old, by_role in images.items()
            for role, new in sorted(by_role.items())
        }
