"""Builds an index of files that remembers where its documents came from."""

from __future__ import annotations

import os
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any

from plst._alphabet import Alphabet
from plst._build import Progress, build
from plst._files.documents import Mode, Reader, ReadFile, mode_of
from plst._files.inputs import Input
from plst._files.raw import Stamp
from plst._opened import Opened
from plst._plst import FormatError
from plst._texts import Source, source

#: In code a name is a `str`, and every other token is `bytes`.
NAMES = Alphabet(matching="(?s).*")
#: The index has no lines or columns for these, so their files are read again to report a match.
READ_AGAIN = ("words", "code")
CHANGED = "it has changed since the index was built"


@dataclass(eq=False, repr=False)
class Origin:
    mode: Mode
    encoding: str | None = None
    language: str | None = None
    #: The folder that relative paths start from, if the files are read again.
    base: str | None = None
    #: The paths that were given.
    roots: list[str] = field(default_factory=list)
    files: list[ReadFile] = field(default_factory=list)

    def paths(self, saved: list[str]) -> list[str]:
        """Saved paths, as they are reached from here. A tree may have moved with its index."""
        if not (base := self.base) or base == os.getcwd():
            return saved
        there = [os.path.normpath(os.path.join(base, path)) for path in saved]
        here_count, there_count = (sum(map(os.path.exists, some[:100])) for some in (saved, there))
        return saved if here_count > there_count else there


def origin_of(index: Opened) -> Origin | None:
    """`None` for an index that was not made from files."""
    if (saved := index.metadata.origin) is None:
        return None
    try:
        files = [
            ReadFile(path, Stamp(size, crc), documents, language, continues)
            for path, size, crc, documents, language, continues in saved["files"]
        ]
        return Origin(**{**saved, "files": files})
    except (KeyError, TypeError, ValueError):
        raise FormatError("the index is damaged: its list of files cannot be read") from None


def one_mode(inputs: Sequence[Input], mode: Mode | None) -> Mode:
    """The mode for a saved index, which has only one."""
    modes = {mode_of(file, mode): file.path for file in inputs}
    if len(modes) > 1:
        raise ValueError(
            f"{modes['fasta']} is FASTA and {modes['text']} is not, but an index holds one kind of "
            "file; pass --as fasta or --as text"
        )
    chosen = next(iter(modes), mode or "text")
    if chosen in READ_AGAIN and (pipes := [file.path for file in inputs if file.size is None]):
        raise ValueError(
            f"an index of {chosen} reads its files again to show matches, and {pipes[0]} can be "
            "read only once; write it to a file first"
        )
    return chosen


def index_files(
    inputs: Iterable[Input],
    reader: Reader,
    origin: Origin,
    alphabet: Alphabet,
    progress: Progress | None = None,
    compact: bool = False,
) -> Opened:
    """`origin` has all but the files, which are those that `reader` gets to read."""
    saved: dict[str, Any] = {"mode": origin.mode}
    if origin.mode in READ_AGAIN:
        saved |= {"encoding": reader.encoding, "language": reader.language}
        saved |= {"base": origin.base, "roots": origin.roots}

    def documents() -> Iterator[tuple[Source, str]]:
        for document in reader.documents(inputs):
            yield source(document), document.name
        saved["files"] = [
            [
                file.path,
                file.stamp.size,
                file.stamp.crc,
                file.documents,
                file.language,
                file.continues,
            ]
            for file in reader.files
        ]

    alphabet = NAMES if origin.mode == "code" else alphabet
    return build(
        documents(), alphabet, compact=compact, progress=progress, origin=saved, partial=True
    )
