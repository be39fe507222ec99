"""Files to documents, in each of the four modes."""

from __future__ import annotations

from collections import deque
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from functools import partial
from itertools import chain, groupby
from typing import Any, Literal, TypeAlias, get_args

from plst._files import fasta, languages, source_files, words
from plst._files.decoding import check_encoding, text_chunks
from plst._files.inputs import Input, Log, Paths, find_inputs, located
from plst._files.raw import Stamp
from plst._files.source_files import READ_ERRORS
from plst._public import public
from plst._texts import Kind, Source, Streamed

Mode: TypeAlias = Literal["text", "words", "fasta", "code"]

#: So much of a file is read before any of it is passed on, and a fault in it skips the file whole.
READ_AHEAD = 16_000_000
#: A document of more symbols than this is not kept once it has been indexed.
MAX_KEPT = 1_000_000


@public()
class Document(Streamed):
    """A file, or a record of one. Pass it wherever a text is taken, and it is read in chunks."""

    #: The record's name in FASTA, and otherwise the path.
    name: str
    path: str

    def __init__(self, name: str, path: str, kind: Kind, chunks: Iterable[Any]) -> None:
        self.name, self.path, self._kind = name, path, kind
        self._rest = iter(chunks)
        self._kept: list[Any] | None = []

    def __repr__(self) -> str:
        return f"<plst.Document {self.name!r}>"

    @property
    def text(self) -> Any:  # noqa: ANN401
        """All of it: a `str`, or for words and code a list of tokens."""
        self._keep_rest()
        chunks = self._chunks()
        return "".join(chunks) if self._kind == "str" else list(chain.from_iterable(chunks))

    def _keep_rest(self) -> None:
        if self._kept is not None:
            self._kept += self._rest

    def _source(self) -> Source:
        return Source(self._kind, self._chunks())

    def _chunks(self) -> Iterator[Any]:
        if self._kept is None:
            raise ValueError(f"{self.name!r} was too large to keep; read its file again")
        yield from self._kept
        size = sum(map(len, self._kept))
        for chunk in self._rest:
            if (size := size + len(chunk)) > MAX_KEPT:
                self._kept = None
            elif self._kept is not None:
                self._kept.append(chunk)
            yield chunk


@dataclass(eq=False, repr=False)
class ReadFile:
    path: str
    stamp: Stamp
    documents: int = 0
    language: str | None = None
    #: Whether it is a later part of a file.
    continues: bool = False


def mode_of(file: Input, mode: Mode | None) -> Mode:
    return mode or ("fasta" if fasta.has_suffix(file.path) else "text")


@dataclass(eq=False, repr=False)
class Reader:
    #: `None` is FASTA or text, by each file's suffix.
    mode: Mode | None = None
    encoding: str | None = None
    #: For code whose files do not tell.
    language: str | None = None
    log: Log = field(default_factory=Log)
    #: What has been read so far.
    files: list[ReadFile] = field(default_factory=list)

    def __post_init__(self) -> None:
        if self.mode not in (None, *get_args(Mode)):
            raise ValueError(f"mode must be one of {', '.join(get_args(Mode))}; not {self.mode!r}")
        self.encoding = self.encoding and check_encoding(self.encoding)
        self.language = self.language and languages.checked(self.language)

    def source_files(self, inputs: Iterable[Input]) -> Iterator[list[source_files.SourceFile]]:
        def language_of(file: Input) -> str | None:
            return languages.by_name(file.path, file.named, self.language)

        return source_files.batches(inputs, self.encoding, language_of, self.log)

    def documents(self, inputs: Iterable[Input]) -> Iterator[Document]:
        if self.mode == "code":
            for source in chain.from_iterable(self.source_files(inputs)):
                self.files.append(ReadFile(source.path, source.stamp, 1, source.language))
                yield Document(source.path, source.path, "tokens", [source.code.symbols()])
            return
        for file in inputs:
            read = ReadFile(file.path, Stamp(), continues=bool(file.part and file.part.start))
            try:
                documents = self._open(file, read.stamp)
            except READ_ERRORS as error:
                self.log.skip(file, error)
                continue
            self.files.append(read)
            for document in documents:
                read.documents += 1
                yield document
                # The file moves on, so what the caller has not used must be read now.
                document._keep_rest()

    def _open(self, file: Input, stamp: Stamp) -> Iterator[Document]:
        chunks, mode = text_chunks(file, self.encoding, self.log, stamp), mode_of(file, self.mode)
        if mode == "fasta":
            pieces = fasta.pieces(chunks, partial(self.log.note, file))
            return _records(file, _read_ahead(file, pieces))
        if mode == "words":
            lists = map(words.WORD.findall, _read_ahead(file, words.whole_words(chunks)))
            return iter([Document(file.path, file.path, "tokens", lists)])
        first = next(chunks, "")
        if self.mode is None and fasta.looks_like(first):
            self.log.note(file, "it is read as text, but looks like FASTA; if so, pass --as fasta")
        return iter(
            [Document(file.path, file.path, "str", _read_ahead(file, chain([first], chunks)))]
        )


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


def _records(file: Input, pieces: Iterable[str]) -> Iterator[Document]:
    number = 0

    def record_number(piece: str) -> int:
        nonlocal number
        number += isinstance(piece, fasta.Header)
        return number

    for _, record in groupby(pieces, record_number):
        yield Document(str(next(record)), file.path, "str", record)  # noqa: B031


def read(
    paths: Paths,
    mode: Mode | None = None,
    *,
    encoding: str | None = None,
    language: str | None = None,
) -> Iterator[Document]:
    """Read files and folders as the command line does, and yield their documents.

    `mode` is "text" (characters), "words", "fasta" (a document for each record) or "code". Without
    it, a file is FASTA or text by its suffix. The path "-" is standard input, and gzip is unpacked.
    `encoding` overrides the guess, and `language` is that of code whose files do not tell.

    A named file that cannot be read raises. One in a folder is skipped with a warning.

    >>> _ = Path("reads.fa").write_text(">one\\nacg\\nt\\n>two\\nGT\\n")
    >>> index = plst.Index.from_documents(read("reads.fa"))
    >>> [(match.name, match.start) for match in index.matches("GT")]
    [('one', 2), ('two', 0)]
    """
    reader = Reader(mode, encoding, language)
    return reader.documents(find_inputs(paths, reader.log))
