"""Finds a snippet: by a scan of every file, or of those that an index picks."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from itertools import groupby

from plst._code.results import Occurrence, Site
from plst._files import languages
from plst._files.decoding import clean
from plst._files.documents import Reader, ReadFile
from plst._files.inputs import Input, ListLog, Log, UnreadableError, find_inputs
from plst._files.origin import CHANGED, Origin, origin_of
from plst._files.raw import stamp_of
from plst._files.source_files import READ_ERRORS, SourceFile, read_as
from plst._index import Index

NEW = "it is newer than the index, which lacks it"


class Snippet:
    """A piece of code, which is lexed in the language of each file that it is held against."""

    def __init__(self, text: str, keep: Iterable[str] = ()) -> None:
        if not isinstance(text, str):
            raise TypeError(f"the snippet must be a str, not {type(text).__name__}")
        if not text.strip():
            raise ValueError("the snippet is empty")
        self._text = clean(text)
        self._keep = [clean(name) for name in ([keep] if isinstance(keep, str) else keep)]
        self._lexed: dict[str, Site] = {}

    def lexed(self, language: str) -> Site:
        if language not in self._lexed:
            code = languages.lex(self._text, language)
            self._lexed[language] = Site(code, *code.trimmed())
        return self._lexed[language]

    def check_had_tokens(self) -> None:
        if self._lexed and not any(site.length for site in self._lexed.values()):
            raise ValueError("the snippet has no tokens: comments are not searched")

    def find_in(self, files: Iterable[SourceFile]) -> Iterator[Occurrence]:
        for language, group in groupby(files, lambda file: file.language):
            model, same = self.lexed(language), list(group)
            found = model.code.find_in([file.code for file in same], self._keep)
            for file, starts in zip(same, found, strict=True):
                yield from (Occurrence._at(file, start, model) for start in starts)


def scan(snippet: Snippet, batches: Iterable[list[SourceFile]]) -> Iterator[Occurrence]:
    for batch in batches:
        yield from snippet.find_in(batch)
    snippet.check_had_tokens()


def code_origin(index: Index) -> Origin:
    origin = origin_of(index)
    if origin is None or origin.mode != "code":
        raise ValueError("this is not an index of code; build one with plst index --as code")
    return origin


def search(snippet: Snippet, indexes: Sequence[Index], log: Log) -> Iterator[Occurrence]:
    """The index picks the files, and they are read and scanned, so no line shown is out of date."""
    origins = [code_origin(index) for index in indexes]
    for index, origin in zip(indexes, origins, strict=True):
        picked = _pick(snippet, Index._of(index._saved, ["str", "bytes"]), origin.files)
        for number, file in enumerate(origin.files):
            current = origin.input(file.path)
            try:
                source = (
                    read_as(current, origin.encoding, file.language) if number in picked else None
                )
                if (source.stamp if source else stamp_of(current)) != file.stamp:
                    raise UnreadableError(CHANGED)
            except READ_ERRORS as error:
                log.skip(current, error)
            else:
                yield from snippet.find_in([source] if source else [])
    snippet.check_had_tokens()
    _report_new_files(origins, log)


def _pick(snippet: Snippet, index: Index, files: list[ReadFile]) -> set[int]:
    picked: set[int] = set()
    for language in {file.language for file in files if file.language}:
        code, start, length = snippet.lexed(language)
        if length:
            places = index._core.places(code.symbols()[start : start + length], None)
            picked.update(number for number, _ in places if files[number].language == language)
    return picked


def _report_new_files(origins: Sequence[Origin], log: Log) -> None:
    known = {origin.input(file.path).path for origin in origins for file in origin.files}
    roots = {origin.input(root).path: origin for origin in origins for root in origin.roots}
    for root, origin in roots.items():
        unknown = [file for file in find_inputs(root, ListLog()) if file.path not in known]
        reader = Reader("code", origin.encoding, origin.language, ListLog())
        for batch in reader.source_files(unknown):
            for source in batch:
                known.add(source.path)
                log.skip(Input(source.path, named=False), UnreadableError(NEW))
