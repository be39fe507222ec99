"""What an index holds of each file, in forms that can be compared with a file."""

from __future__ import annotations

import contextlib
import os
import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import chain, pairwise
from typing import Any

from plst._core.layout import COMPACT_ROOM
from plst._core.opened import Opened
from plst._core.texts import CHUNK, incoming
from plst._files import raw
from plst._files.inputs import READ_ERRORS, Input, ListLog
from plst._files.raw import Stamp
from plst._files.reader import ReadFile
from plst._indexing.origin import Origin
from plst._plst import Scanner, joined_stamp

#: The first piece of a text that comes from an index has this many symbols.
HEAD = 256
#: What came through one of these never had a path to leave.
_PIPES = r"-|/dev/stdin|/(dev|proc/self)/fd/\d+"


@dataclass(eq=False)
class Held:
    """What an index has of a file at one time."""

    origin: Origin
    #: Its real path, or "" for a pipe.
    location: str
    #: Shards may have cut it. Each part has its index, and the numbers of its documents there.
    parts: list[tuple[ReadFile, Opened, range]] = field(default_factory=list)

    @property
    def path(self) -> str:
        return self.parts[0][0].path

    @property
    def is_damaged(self) -> bool:
        return any(part.damage for part, _, _ in self.parts)

    @cached_property
    def stamp(self) -> tuple[int, int]:
        return joined_stamp([(part.stamp.size, part.stamp.crc) for part, _, _ in self.parts])

    @cached_property
    def symbols(self) -> int:
        return sum(
            index.core.document(numbers[-1])[1] - index.core.document(numbers[0])[0]
            for _, index, numbers in self.parts
            if numbers
        )

    @cached_property
    def is_in_place(self) -> bool:
        with contextlib.suppress(OSError):
            file, stamp = Input(self.location), Stamp(*self.stamp)
            return os.path.isfile(file.path) and raw.starts_with(file, stamp)
        return False

    def text(self) -> Iterator[bytes]:
        """As `text_of` spells it."""

        def chunks(index: Opened, number: int) -> Iterator[Any]:
            start, stop = index.core.document(number)
            cuts = chain([start], range(start + HEAD, stop, CHUNK), [stop])
            return (index.extract(*cut) for cut in pairwise(cuts))

        documents = (
            (index.core.name(number) or "", chunks(index, number))
            for _, index, numbers in self.parts
            for number in numbers
        )
        return _spelled(self.origin, documents)


def text_of(file: Input, origin: Origin) -> Iterator[bytes]:
    """The symbols that the index would get from a file, as far as it can be read."""
    documents = origin.reader(ListLog()).documents([file], COMPACT_ROOM)
    with contextlib.suppress(*READ_ERRORS):
        yield from _spelled(origin, ((each.name, incoming(each).chunks) for each in documents))


def ends_a_line(file: Input, origin: Origin, words: int) -> bool:
    """Whether the word after so many is on another line, which an index of words cannot tell."""
    how, log = origin.reading, ListLog()
    scanner = Scanner.listed([(words - 1, 1, 0), (words, 1, 0)], how.words, how.ignore_case)
    lines: list[int] = []
    with contextlib.suppress(*READ_ERRORS):
        for chunk in chain(origin.reader(log).chunks(file, log, None, COMPACT_ROOM), [None]):
            scanner.feed(chunk or "", chunk is None, True)
            lines += (place[0] for place in scanner.take())
            if lines[1:]:
                break
    return len(set(lines)) == len(lines) > 0


def _spelled(origin: Origin, documents: Iterable[tuple[str, Iterable[Any]]]) -> Iterator[bytes]:
    """One text starts another only if it ends with a line, a word or a record there. The marks are
    bytes that UTF-8 lacks.
    """
    for name, chunks in documents:
        if origin.mode == "fasta":
            yield name.encode(errors="surrogatepass") + b"\xff"
        for chunk in chunks:
            if isinstance(chunk, str):
                yield chunk.encode(errors="surrogatepass")
            elif chunk:
                yield b"\xff".join(map(str.encode, chunk)) + b"\xff"
        if origin.mode == "fasta":
            yield b"\xfe"


def held_by(indexes: Sequence[tuple[Opened, Origin]]) -> list[Held]:
    """`indexes` are one file, or each shard."""
    every: list[Held] = []
    for index, origin in indexes:
        paths = origin.paths([file.path for file in origin.files])
        for path, (file, numbers) in zip(paths, origin.documents().items(), strict=True):
            if not (file.continues and every):
                is_pipe = re.fullmatch(_PIPES, file.path)
                every.append(Held(origin, "" if is_pipe else os.path.realpath(path)))
            every[-1].parts.append((file, index, numbers))
    return every
