"""Some tokens of a lexed file, as the commands and their reports use them."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from plst._files.source_files import SourceFile

#: Start line, start column, end line, end column.
Span = tuple[int, int, int, int]


@dataclass(eq=False, repr=False, slots=True)
class Site:
    file: SourceFile
    start: int
    length: int
    #: What it is a renaming of: a snippet, or the first copy of its group. `None` is itself.
    model: Site | None = None
    #: If only parts of it are, for each: the model's first token, its own, and their number.
    runs: Sequence[tuple[int, int, int]] = ()
    #: For the match of a pattern, the name that each variable stands for.
    bound: dict[str, str] | None = None

    @property
    def within(self) -> Span:
        """Its place in the lines of its code."""
        return self.file.code.span(self.start, self.length)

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

    def pairs(self, differing: bool) -> Iterator[tuple[int, int, str, str]]:
        """The model's token and its own, and their spellings: of each name, or all that differ."""
        model = (self.model or self).file.code
        for theirs, ours, length in self.agreeing():
            for offset, old, new in model.pairs(theirs, length, self.file.code, ours, differing):
                yield theirs + offset, ours + offset, old, new

    @property
    def renaming(self) -> dict[str, str]:
        if self.bound is not None:
            return dict(self.bound)
        return {old: new for _, _, old, new in self.pairs(False)}
