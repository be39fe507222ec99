"""Finds a snippet: by a scan of every file, or of those that an index picks."""

from __future__ import annotations

import os
from collections.abc import Iterable, Iterator, Sequence
from itertools import groupby

from plst._code.results import Occurrence, Site
from plst._files import languages
from plst._files.documents import ReadFile
from plst._files.inputs import Input, ListLog, Log, UnreadableError, find_inputs
from plst._files.origin import CHANGED, Origin, origin_of
from plst._files.source_files import SourceFile, batches
from plst._opened import Opened
from plst._plst import unchanged
from plst._reading import clean

GONE = "it is gone since the index was built"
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


def scan(snippet: Snippet, files: Iterable[list[SourceFile]]) -> Iterator[Occurrence]:
    for batch in files:
        yield from snippet.find_in(batch)
    snippet.check_had_tokens()


def code_origin(index: Opened) -> Origin:
    origin = origin_of(index)
    if origin is None or origin.mode != "code":
        raise ValueError("this is not an index of code; build one with plst index --as code")
    return origin


def search(snippet: Snippet, indexes: Sequence[Opened], log: Log) -> Iterator[Occurrence]:
    """The index picks the files, and they are read and scanned, so no line shown is out of date."""
    origins, known = [code_origin(index) for index in indexes], set[str]()
    for index, origin in zip(indexes, origins, strict=True):
        files = dict(zip(origin.paths([f.path for f in origin.files]), origin.files, strict=True))
        known.update(files)
        picked = _pick(snippet, Opened(index.saved, ["str", "bytes"]), origin.files)
        same = unchanged([(path, file.stamp.size, file.stamp.crc) for path, file in files.items()])
        # Reading a file that is not the same tells what has become of it.
        wanted = [path for number, path in enumerate(files) if number in picked or not same[number]]
        yield from scan(snippet, _read_again({path: files[path] for path in wanted}, origin, log))
    _report_new_files(origins, known, log)


def _read_again(files: dict[str, ReadFile], origin: Origin, log: Log) -> Iterator[list[SourceFile]]:
    inputs, events = [Input(path, named=False) for path in files], ListLog()
    regular = [file for file in inputs if os.path.isfile(file.path)]
    for path in sorted(files.keys() - {file.path for file in regular}):
        log.skip(Input(path, named=False), UnreadableError(GONE))
    for batch in batches(regular, origin.encoding, lambda file: files[file.path].language, events):
        for source in batch:
            if source.stamp != files[source.path].stamp:
                log.skip(Input(source.path, named=False), UnreadableError(CHANGED))
        yield [source for source in batch if source.stamp == files[source.path].stamp]
    for file, error in events.skipped:
        log.skip(file, error if isinstance(error, OSError) else UnreadableError(CHANGED))


def _pick(snippet: Snippet, index: Opened, files: list[ReadFile]) -> set[int]:
    picked: set[int] = set()
    for language in {file.language for file in files if file.language}:
        code, start, length = snippet.lexed(language)
        if length:
            places = index.core.places(code.symbols()[start : start + length], None)
            picked.update(number for number, _ in places if files[number].language == language)
    return picked


def _report_new_files(origins: Sequence[Origin], known: set[str], log: Log) -> None:
    for roots, origin in {tuple(origin.paths(origin.roots)): origin for origin in origins}.items():
        reader = origin.reader(ListLog())
        for batch in reader.source_files(find_inputs(roots, reader.log, origin.walk, known)):
            for source in batch:
                log.skip(Input(source.path, named=False), UnreadableError(NEW))
