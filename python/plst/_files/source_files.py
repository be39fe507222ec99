"""Source files, read and lexed."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass

from plst._files import languages
from plst._files.decoding import STRICTLY, text_chunks
from plst._files.inputs import READ_ERRORS, Input, Log
from plst._files.raw import Stamp
from plst._plst import Code

#: Files are lexed on threads, about this many characters at a time.
BATCH = 4_000_000


@dataclass(eq=False, repr=False)
class SourceFile:
    path: str
    language: str
    stamp: Stamp
    code: Code


def _text(file: Input, encoding: str | None, log: Log) -> tuple[str, Stamp]:
    stamp = Stamp()
    text = "".join(text_chunks(file, STRICTLY, encoding, log, stamp, languages.MAX_BYTES))
    return text, stamp


def batches(
    inputs: Iterable[Input],
    encoding: str | None,
    language_of: Callable[[Input], str | None],
    log: Log,
) -> Iterator[list[SourceFile]]:
    """Where `language_of` does not know, the file's first line must tell."""
    waiting: list[tuple[str, str, Stamp, str | Code]] = []
    size = 0

    def lexed() -> list[SourceFile]:
        texts = [(text, language) for _, language, _, text in waiting if isinstance(text, str)]
        codes = iter(Code.lex(texts))
        return [
            SourceFile(path, language, stamp, next(codes) if isinstance(text, str) else text)
            for path, language, stamp, text in waiting
        ]

    for file in inputs:
        try:
            language = language_of(file)
            text, stamp = _text(file, encoding, log)
            language = language or languages.by_first_line(text)
            ready = text if language in languages.NATIVE else languages.lex(text, language)
        except READ_ERRORS as error:
            log.skip(file, error)
            continue
        waiting.append((file.path, language, stamp, ready))
        if (size := size + len(text)) >= BATCH:
            yield lexed()
            waiting, size = [], 0
    yield lexed()
