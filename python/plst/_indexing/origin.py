"""Builds an index of files that remembers where its documents came from."""

from __future__ import annotations

import os
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from itertools import accumulate
from typing import Any

from plst._core.alphabet import Alphabet
from plst._core.build import Named, Progress, build
from plst._core.layout import Layout
from plst._core.metadata import UNLISTED
from plst._core.opened import Opened
from plst._core.reading import FIRST_RULES, RULES, Mode, Reading
from plst._core.texts import incoming
from plst._files import sequences
from plst._files.inputs import STDIN, Input, Log, Walk
from plst._files.raw import Stamp
from plst._files.reader import Reader, ReadFile, mode_of
from plst._plst import FormatError

#: In code a name is a `str`, and every other token is `bytes`.
NAMES = Alphabet(matching="(?s).*")
CODE_TYPES = ["str", "bytes"]
#: The index has no lines or columns for these, so their files are read again to report a match.
READ_AGAIN = ("words", "log", "code")
#: In place of a mode, for the versions of a repository.
HISTORY = "history"
NOTHING = "there is nothing to index, so nothing was saved"
CHANGED = "it has changed since the index was built"


@dataclass(eq=False, repr=False)
class Origin:
    reading: Reading
    encoding: str | None = None
    language: str | None = None
    #: The folder that relative paths start from: in shards, if the files are read again, or if
    #: it is not the one that the index was saved in.
    base: str | None = None
    #: The paths that were given.
    roots: list[str] = field(default_factory=list)
    walk: Walk = field(default_factory=Walk)
    files: list[ReadFile] = field(default_factory=list)

    @property
    def mode(self) -> Mode:
        return self.reading.mode

    @property
    def is_read_again(self) -> bool:
        """To show matches. Without case, only the files have the letters as they were."""
        return self.mode in READ_AGAIN or self.reading.ignore_case

    def reader(self, log: Log) -> Reader:
        """One that reads as this index was read."""
        how = self.reading
        return Reader(
            how.mode, self.encoding, self.language, log, how.word, how.ignore_case, how.rules
        )

    def to_json(self, files: Iterable[ReadFile]) -> dict[str, Any]:
        saved: dict[str, Any] = {"mode": self.mode}
        if self.is_read_again or self.base is not None:
            saved |= {"encoding": self.encoding, "language": self.language}
            saved |= {"base": self.base, "roots": self.roots}
        elif self.encoding:
            saved["encoding"] = self.encoding
        if self.mode == "code" and (self.walk.exclude or not self.walk.ignores):
            saved["walk"] = [list(self.walk.exclude), self.walk.ignores]
        saved["files"] = [
            [
                f.path,
                f.stamp.size,
                f.stamp.crc,
                f.documents,
                f.language,
                f.continues,
                *filter(None, [f.damage]),
            ]
            for f in files
        ]
        return saved

    def documents(self) -> dict[ReadFile, range]:
        """The numbers of each file's documents."""
        ends = accumulate(file.documents for file in self.files)
        return {f: range(end - f.documents, end) for f, end in zip(self.files, ends, strict=True)}

    def read(self, inputs: Iterable[Input], reader: Reader, layout: Layout) -> Iterator[Named]:
        """Documents and their names, as a build takes them."""
        for document in reader.documents(inputs, layout.room):
            yield replace(incoming(document), reading=self.kept_reading()), document.name

    def kept_reading(self) -> Reading | None:
        """What the index keeps for its patterns. By the first rules it keeps nothing."""
        return self.reading if self.reading.rules == RULES else None

    def paths(self, saved: list[str]) -> list[str]:
        """Saved paths, as they are reached from here. A tree may have moved with its index."""
        if not (base := self.base) or base == os.getcwd():
            return saved
        there = [os.path.normpath(os.path.join(base, path)) for path in saved]
        here_count, there_count = (sum(map(os.path.exists, some[:100])) for some in (saved, there))
        return saved if here_count > there_count else there


def is_history(index: Opened) -> bool:
    return (index.metadata.origin or {}).get("mode") == HISTORY


def origin_of(index: Opened) -> Origin | None:
    """`None` for an index that was not made from files."""
    if (saved := index.metadata.origin) is None:
        return None
    if is_history(index):
        raise ValueError("this is an index of a history; search it with plst grep --index")
    try:
        files = [
            ReadFile(path, Stamp(size, crc), documents, language, continues, *damage)
            for path, size, crc, documents, language, continues, *damage in saved["files"]
        ]
        reading = index.metadata.reading or Reading(saved["mode"], rules=FIRST_RULES)
        rest = {key: value for key, value in saved.items() if key != "mode"}
        rest.update(files=files, walk=Walk(*saved.get("walk", ())))
        return Origin(reading, **rest)
    except (KeyError, TypeError, ValueError):
        raise FormatError(UNLISTED) from None


def origin_for(
    inputs: Sequence[Input], reader: Reader, roots: Sequence[str], walk: Walk | None = None
) -> Origin:
    """That of an index of these files, built from the working folder."""
    of_sequences = [file for file in inputs if mode_of(file, reader.mode) == "fasta"]
    is_fastq = [sequences.is_fastq(file.path, "") for file in of_sequences]
    if 0 < len(of_sequences) < len(inputs) and all(is_fastq):
        # The first release read such a folder, all as text.
        reader.log.note(of_sequences[0], "among files of text it is read as text, not as FASTQ")
        reader.mode = "text"
    reading = reader.reading(_one_mode(inputs, reader.mode))
    origin = Origin(reading, reader.encoding, reader.language, None, [*roots], walk or Walk())
    return replace(origin, base=os.getcwd()) if origin.is_read_again else origin


def needs_base(paths: Iterable[str], output: str) -> bool:
    """Whether an index that is saved there could not tell, at an add, where these files lie."""
    if all(os.path.isabs(path) or path == STDIN for path in paths):
        return False
    return os.path.dirname(os.path.realpath(output)) != os.path.realpath(os.getcwd())


def _one_mode(inputs: Sequence[Input], mode: Mode | None) -> Mode:
    """The mode for a saved index, which has only one."""
    modes = {mode_of(file, mode): file.path for file in inputs}
    if len(modes) > 1:
        raise ValueError(
            f"{modes['fasta']} holds sequences and {modes['text']} does not, but an index holds "
            "one kind of file; pass --as fasta or --as text"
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
    layout: Layout,
    progress: Progress | None = None,
) -> Opened:
    """`origin` has all but the files, which are those that `reader` gets to read."""
    saved: dict[str, Any] = {}

    def documents() -> Iterator[Named]:
        yield from origin.read(inputs, reader, layout)
        saved.update(origin.to_json(reader.files))

    return build(
        documents(),
        NAMES if origin.mode == "code" else alphabet,
        layout,
        progress=progress,
        origin=saved,
        reading=origin.kept_reading(),
        partial=True,
    )
