"""Finds a snippet: by a scan of every file, or of those that an index picks."""

from __future__ import annotations

import os
from collections.abc import Iterable, Iterator, Sequence

from plst._code.pieces import rarest
from plst._code.sites import Site
from plst._code.snippets import Snippet
from plst._core.opened import Opened
from plst._core.reading import FIRST_RULES
from plst._files import languages
from plst._files.inputs import (
    Input,
    LeftOutError,
    ListLog,
    Log,
    UnreadableError,
    UnshownError,
    find_inputs,
    reason,
)
from plst._files.languages import EMBEDDED, Choice
from plst._files.reader import ReadFile
from plst._files.source_files import SourceFile, batches
from plst._indexing.origin import CHANGED, CODE_TYPES, Origin, origin_of
from plst._plst import Core, unchanged

GONE = "it is gone since the index was built"
NEW = "it is newer than the index, which lacks it"


def scan(snippet: Snippet, files: Iterable[list[SourceFile]], log: Log) -> Iterator[Site]:
    for batch in files:
        yield from snippet.find_in(batch, log)
    snippet.check_had_tokens()


def code_origin(index: Opened) -> Origin:
    origin = origin_of(index)
    if origin is None or origin.mode != "code":
        raise ValueError("this is not an index of code; build one with plst index --as code")
    return origin


def search(snippet: Snippet, indexes: Sequence[Opened], log: Log) -> Iterator[Site]:
    """The index picks the files, and they are read and scanned, so no line shown is out of date.

    One of the first release has other tokens than today's lexers make, so it picks every file.
    """
    origins, known = [code_origin(index) for index in indexes], set[str]()
    for index, origin in zip(indexes, origins, strict=True):
        files = dict(zip(origin.paths([f.path for f in origin.files]), origin.files, strict=True))
        known.update(files)
        picked = set(origin.files)
        if origin.reading.rules != FIRST_RULES:
            picked = _pick(snippet, index.core_for(CODE_TYPES), origin.files)
            picked.update(file for file in origin.files if _is_outdated(file, origin))
        same = unchanged([(path, file.stamp.size, file.stamp.crc) for path, file in files.items()])
        # Reading a file that is not the same tells what has become of it.
        wanted = {
            p: f for (p, f), s in zip(files.items(), same, strict=True) if f in picked or not s
        }
        yield from scan(snippet, _read_again(wanted, picked, origin, snippet, log), log)
    yield from _in_new_files(snippet, origins, known, log)


def _is_outdated(file: ReadFile, origin: Origin) -> bool:
    """Whether its tokens in the index may not be today's."""
    if origin.reading.rules == FIRST_RULES:
        return True
    return file.language != origin.language and languages.may_be_outdated(file.path, file.language)


def _read_again(
    files: dict[str, ReadFile], picked: set[ReadFile], origin: Origin, snippet: Snippet, log: Log
) -> Iterator[list[SourceFile]]:
    def choose(file: Input) -> Choice:
        saved = files[file.path].language or ""
        if _is_outdated(files[file.path], origin) and not saved.startswith(EMBEDDED):
            return languages.renewed(file.path, saved)
        return lambda _: EMBEDDED if saved.startswith(EMBEDDED) else saved

    def skip(path: str, why: str, otherwise: type[Exception] = UnreadableError) -> None:
        is_known = files[path] in picked and not _is_outdated(files[path], origin)
        kind = UnshownError if is_known else otherwise
        log.skip(Input(path, named=False), kind(why))

    regular, events = [], ListLog()
    for path in files:
        if os.path.isfile(path):
            regular.append(Input(path, named=False))
        else:
            skip(path, GONE, LeftOutError)
    for batch in batches(regular, origin.encoding, choose, events, snippet.lexing):
        changed = {
            source.path: None for source in batch if source.stamp != files[source.path].stamp
        }
        for path in changed:
            skip(path, CHANGED)
        yield [source for source in batch if source.path not in changed]
    for file, error in events.skipped:
        skip(file.path, reason(error) if isinstance(error, OSError) else CHANGED)


def _pick(snippet: Snippet, core: Core, files: list[ReadFile]) -> set[ReadFile]:
    documents = [
        (file, language)
        for file in files
        for language in (file.language or "").removeprefix(EMBEDDED).split(" ")
    ]
    picked: set[ReadFile] = set()
    for language in {language for _, language in documents}:
        numbers = {number for number, each in enumerate(documents) if each[1] == language}
        if not snippet.lexed(language).length:
            continue
        for _, piece in rarest(snippet.pieces(language, core), core):
            numbers &= dict(core.counts_by_document(piece)).keys()
        picked.update(documents[number][0] for number in numbers)
    return picked


def _in_new_files(
    snippet: Snippet, origins: Sequence[Origin], known: set[str], log: Log
) -> Iterator[Site]:
    """They are reported; but those of a kind that the first release did not read are searched."""
    for roots, origin in {tuple(origin.paths(origin.roots)): origin for origin in origins}.items():
        reader, is_first = origin.reader(ListLog()), origin.reading.rules == FIRST_RULES
        inputs = find_inputs(roots, reader.log, origin.walk, known)
        for batch in reader.source_files(inputs, snippet.lexing):
            for path in {source.path: None for source in batch if not (is_first and source.region)}:
                log.skip(Input(path, named=False), UnreadableError(NEW))
            yield from snippet.find_in((s for s in batch if is_first and s.region), log)
