"""Source files, read and lexed."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from typing import NamedTuple, TypeAlias

from plst._core.reading import Reading
from plst._files import embedded, languages, other_lexers
from plst._files.decoding import STRICTLY, text_chunks
from plst._files.embedded import Region
from plst._files.generated import why_generated
from plst._files.inputs import READ_ERRORS, Input, Log, NotTextError, UnreadableError
from plst._files.languages import Choice
from plst._files.lexing import Lexing
from plst._files.raw import Stamp
from plst._plst import Code

#: Files are lexed on threads, about this many characters at a time.
BATCH = 1_500_000

#: Tells from some code and its language whether it is worth lexing.
Sieve: TypeAlias = Callable[[str, str], bool]


class GeneratedError(NotTextError):
    """A file that a program wrote."""


@dataclass(eq=False, repr=False)
class SourceFile:
    """A file of code, or one stretch of code within another file."""

    path: str
    language: str
    stamp: Stamp
    code: Code
    region: Region | None = None

    @cached_property
    def lines(self) -> list[str]:
        """Those of the code, numbered as its tokens are."""
        return self.code.text().removesuffix("\n").split("\n")

    def place(self, line: int, column: int, is_end: bool = False) -> tuple[int, int]:
        """Where a place in the code is in the file."""
        return self.region.place(line, column, is_end) if self.region else (line, column)


class _Waiting(NamedTuple):
    file: Input
    language: str
    stamp: Stamp
    #: The text, if its lexer is one of ours.
    code: str | Code
    region: Region | None


def batches(
    inputs: Iterable[Input],
    encoding: str | None,
    choose: Callable[[Input], Choice],
    log: Log,
    lexing: Lexing,
    skips_generated: bool = False,
    is_wanted: Sieve | None = None,
) -> Iterator[list[SourceFile]]:
    """The stretches of one file are in one batch, and share their stamp."""
    waiting: list[_Waiting] = []
    size = 0
    for file in inputs:
        try:
            choice, stamp = choose(file), Stamp()
            text = _text(file, encoding, log, stamp)
            language = choice(text)
            parts = _parts(file, text, language)
            if skips_generated and (why := why_generated(file.path, "".join(p[1] for p in parts))):
                raise GeneratedError(why)
            if is_wanted:
                for own, code, _ in parts:
                    if own not in languages.NATIVE:
                        other_lexers.check_length(code, own)
                parts = [part for part in parts if is_wanted(part[1], part[0])]
            waiting += [
                _Waiting(
                    replace(file, data=None), own, stamp, _unless_native(code, own, lexing), region
                )
                for own, code, region in parts
            ]
        except READ_ERRORS as error:
            log.skip(file, error)
            continue
        if (size := size + len(text) * bool(parts)) >= BATCH:
            yield _lexed(waiting, lexing, log)
            waiting, size = [], 0
    yield _lexed(waiting, lexing, log)


def _text(file: Input, encoding: str | None, log: Log, stamp: Stamp) -> str:
    try:
        return "".join(text_chunks(file, STRICTLY, encoding, log, stamp, languages.MAX_BYTES))
    except UnreadableError as error:
        if file.data is None or isinstance(error, NotTextError):
            raise
    # Nobody can mend an old version, and no one encoding need fit them all.
    return "".join(text_chunks(file, Reading("code"), None, log, None, languages.MAX_BYTES))


def _parts(file: Input, text: str, language: str) -> list[tuple[str, str, Region | None]]:
    if language != languages.EMBEDDED:
        return [(language, text, None)]
    regions = (
        (languages.of_region(each.language), each) for each in embedded.regions(file.path, text)
    )
    if parts := [(own, region.text, region) for own, region in regions if own]:
        return [*parts]
    if not file.named:
        raise languages.not_code()
    return [(languages.as_a_whole(file.path), text, None)]


def _unless_native(text: str, language: str, lexing: Lexing) -> str | Code:
    if language in languages.NATIVE:
        return text
    return (_lex_short if len(text) < 5000 else languages.lex)(text, language, lexing)


#: The examples in a page mostly stay as they are from one version to the next.
_lex_short = lru_cache(maxsize=256)(languages.lex)


def _lexed(waiting: list[_Waiting], lexing: Lexing, log: Log) -> list[SourceFile]:
    texts = [(each.code, each.language) for each in waiting if isinstance(each.code, str)]
    codes, files = iter(Code.lex(texts, lexing)), []
    for file, language, stamp, code, region in waiting:
        source = SourceFile(
            file.path, language, stamp, next(codes) if isinstance(code, str) else code, region
        )
        # An example in a text is often cut off on purpose.
        if (line := source.code.unclosed()) and not region:
            log.note(file, f"a string or comment on line {line} never ends, so the rest is in it")
        files.append(source)
    return files
