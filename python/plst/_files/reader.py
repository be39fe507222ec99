"""Files to documents, in each mode."""

from __future__ import annotations

from collections import deque
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from itertools import chain, groupby
from typing import get_args

from plst._core.layout import COMPACT_ROOM
from plst._core.public import public
from plst._core.reading import RULES, Mode, Reading
from plst._files import languages, sequences, source_files
from plst._files.decoding import text_chunks
from plst._files.document import Document, Gate
from plst._files.encodings import check_encoding
from plst._files.inputs import READ_ERRORS, Input, Log, Paths, find_inputs, located, reason
from plst._files.lexing import Lexing
from plst._files.raw import Stamp
from plst._plst import LimitError, Words, folded

#: So much of a file is read before any is passed on, so that one past a limit is skipped whole.
READ_AHEAD = 16_000_000


@dataclass(eq=False, repr=False)
class ReadFile:
    path: str
    stamp: Stamp
    documents: int = 0
    language: str | None = None
    #: Whether it is a later part of a file.
    continues: bool = False
    #: Why a part of it was lost.
    damage: str | None = None


class _Noting(Log):
    """Passes everything on, and keeps a file's damage for its index."""

    def __init__(self, log: Log, read: ReadFile) -> None:
        self._log, self._read = log, read

    def note(self, file: Input, message: str) -> None:
        self._log.note(file, message)

    def damage(self, file: Input, error: Exception, outcome: str) -> None:
        self._read.damage = self._read.damage or reason(error)
        self._log.damage(file, error, outcome)


def mode_of(file: Input, mode: Mode | None) -> Mode:
    return mode or ("fasta" if sequences.has_suffix(file.path) else "text")


@dataclass(eq=False, repr=False)
class Reader:
    #: `None` is FASTA or text, by each file's suffix.
    mode: Mode | None = None
    encoding: str | None = None
    #: For code whose files do not tell.
    language: str | None = None
    log: Log = field(default_factory=Log)
    word: str | None = None
    ignore_case: bool = False
    rules: int = RULES
    #: What has been read so far.
    files: list[ReadFile] = field(default_factory=list)

    def __post_init__(self) -> None:
        if self.mode not in (None, *get_args(Mode)):
            raise ValueError(f"mode must be one of {', '.join(get_args(Mode))}; not {self.mode!r}")
        if self.word is not None:
            if not isinstance(self.word, str):
                raise TypeError(f"word must be a str, not {type(self.word).__name__}")
            self.mode = self.mode or "words"
            if not self.reading(self.mode).words:
                raise ValueError(f"a rule for words goes with words or log, not with {self.mode}")
        if self.ignore_case and self.mode == "code":
            raise ValueError("case counts in code, so it cannot be ignored")
        self.encoding = self.encoding and check_encoding(self.encoding)
        self.language = self.language and languages.checked(self.language)

    def reading(self, mode: Mode) -> Reading:
        return Reading(mode, self.word, self.ignore_case and mode != "fasta", self.rules)

    def chunks(self, file: Input, log: Log, stamp: Stamp | None, limit: int) -> Iterator[str]:
        """The clean text of a file that is not code."""
        mode = mode_of(file, self.mode)
        chunks = text_chunks(file, self.reading(mode), self.encoding, log, stamp, limit)
        first = next(chunks, "")
        if self.mode is None and mode == "text" and (form := sequences.looks_like(first)):
            log.note(file, f"it is read as text, but looks like {form}; if so, pass --as fasta")
        if mode == "words" and self.rules == RULES and "\x1b[" in first:
            log.note(file, "its colour codes are left out")
        return chain([first], chunks)

    def source_files(
        self,
        inputs: Iterable[Input],
        lexing: Lexing,
        skips_generated: bool = False,
        is_wanted: source_files.Sieve | None = None,
    ) -> Iterator[list[source_files.SourceFile]]:
        def choose(file: Input) -> languages.Choice:
            return languages.choose(file.path, file.named, self.language, lexing.release)

        return source_files.batches(
            inputs, self.encoding, choose, self.log, lexing, skips_generated, is_wanted
        )

    def _code(self, inputs: Iterable[Input]) -> Iterator[Document]:
        """Each stretch of code within a file is a document. The file has all their languages."""
        sources = chain.from_iterable(self.source_files(inputs, Lexing()))
        for path, same in groupby(sources, lambda source: source.path):
            parts = list(same)
            language = " ".join(part.language for part in parts)
            language = f"{languages.EMBEDDED}{language}" if parts[0].region else language
            self.files.append(ReadFile(path, parts[0].stamp, len(parts), language))
            yield from (Document(path, path, "tokens", [part.code.symbols()]) for part in parts)

    def documents(self, inputs: Iterable[Input], room: int | None) -> Iterator[Document]:
        """`room` is the most bytes of a file. Without it, whatever takes a document says."""
        if self.mode == "code":
            yield from self._code(inputs)
            return
        for file in inputs:
            read = ReadFile(file.path, Stamp(), continues=bool(file.part and file.part.start))
            try:
                documents = self._open(file, read.stamp, _Noting(self.log, read), room)
            except READ_ERRORS as error:
                self.log.skip(file, error)
                continue
            self.files.append(read)
            gate = Gate(file, self.log) if room is None else None
            for document in documents:
                read.documents += 1
                document._gate = gate
                yield document
                if gate and gate.is_shut:
                    break
                document._set_aside()

    def _open(self, file: Input, stamp: Stamp, log: Log, room: int | None) -> Iterator[Document]:
        chunks = self.chunks(file, log, stamp, room or COMPACT_ROOM)
        reading = self.reading(mode_of(file, self.mode))
        if reading.mode == "fasta":
            pieces = _read_ahead(file, sequences.pieces(file, chunks, log))
            return _records(file, pieces, reading)
        chunks = _read_ahead(file, chunks)
        if words := reading.words:
            lists = _split(file, chunks, words, log)
            return iter([Document(file.path, file.path, "tokens", lists, reading)])
        chunks = map(folded, chunks) if reading.ignore_case else chunks
        return iter([Document(file.path, file.path, "str", chunks, reading)])


def _split(file: Input, chunks: Iterator[str], words: Words, log: Log) -> Iterator[list[str]]:
    stream = words.stream()
    for chunk in chain(chunks, [None]):
        try:
            yield stream.feed(chunk or "", chunk is None, False)
        except LimitError as error:
            log.damage(file, error, "what comes before that is read")
            return


def _read_ahead(file: Input, chunks: Iterator[str]) -> Iterator[str]:
    """A fault after the part that is read now is raised later, with the file's name."""
    ahead: deque[str] = deque()
    size = 0
    for chunk in chunks:
        ahead.append(chunk)
        if (size := size + len(chunk) + 50) > READ_AHEAD:
            break

    def everything() -> Iterator[str]:
        while ahead:
            yield ahead.popleft()
        try:
            yield from chunks
        except READ_ERRORS as error:
            raise located(file, error) from None

    return everything()


def _records(file: Input, pieces: Iterable[str], reading: Reading) -> Iterator[Document]:
    number = 0

    def record_number(piece: str) -> int:
        nonlocal number
        number += isinstance(piece, sequences.Header)
        return number

    for _, record in groupby(pieces, record_number):
        yield Document(str(next(record)), file.path, "str", record, reading)  # noqa: B031


@public()
def read(
    paths: Paths,
    mode: Mode | None = None,
    *,
    encoding: str | None = None,
    language: str | None = None,
    word: str | None = None,
) -> Iterator[Document]:
    """Read files and folders as the command line does, and yield their documents.

    `mode` is "text" (characters), "words", "log" (words, with ids as parameters), "fasta" (a
    document for each record, of FASTQ too) or "code". Without it, a file is FASTA or text by its
    suffix. What the regular expression `word` matches is one word. The path "-" is standard input,
    and gzip, bzip2, xz and Zstandard are decompressed. `encoding` overrides the guess, and
    `language` is that of code that is named, or whose files do not tell.

    A named file that cannot be read raises. One in a folder is skipped with a warning. One that is
    damaged in part gives a warning, and the rest of it.

    >>> _ = Path("reads.fa").write_text(">one\\nacg\\nt\\n>two\\nGT\\n")
    >>> index = plst.Index.from_documents(read("reads.fa"))
    >>> [(match.name, match.start) for match in index.matches("GT")]
    [('one', 2), ('two', 0)]
    """
    reader = Reader(mode, encoding, language, word=word)
    return reader.documents(find_inputs(paths, reader.log), None)
