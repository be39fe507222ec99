"""Text as words: runs of letters, digits and underscores, and each other mark by itself."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from plst._plst import LimitError

WORD = re.compile(r"\w+|\S")
MAX_WORD = 10_000_000


class Word(NamedTuple):
    line: int
    column: int
    text: str


def whole_words(chunks: Iterable[str]) -> Iterator[str]:
    """The same clean text, in chunks that split no word."""
    held = ""
    for chunk in chunks:
        tail = re.match(r"\w*", chunk[::-1])
        cut = len(chunk) - (tail.end() if tail else 0)
        if cut:
            yield held + chunk[:cut]
        held = chunk[cut:] if cut else held + chunk
        if len(held) > MAX_WORD:
            raise LimitError(f"it has a word longer than the limit of {MAX_WORD:,} characters")


def find_words(chunks: Iterable[str], numbers: Iterable[int]) -> dict[int, Word]:
    """The words that have these numbers. It reads all of the text."""
    wanted, found = sorted(numbers, reverse=True), {}
    count, line, line_start = 0, 1, 0
    for chunk in whole_words(chunks):
        first, count, at = count, count + (len(WORD.findall(chunk)) if wanted else 0), 0
        words = list(WORD.finditer(chunk)) if wanted and wanted[-1] < count else []
        while True:
            word = words[wanted[-1] - first] if wanted and wanted[-1] < count else None
            stop = word.start() if word else len(chunk)
            if breaks := chunk.count("\n", at, stop):
                line, line_start = line + breaks, chunk.rfind("\n", at, stop) + 1
            if word is None:
                break
            found[wanted.pop()], at = Word(line, stop - line_start + 1, word[0]), stop
        line_start -= len(chunk)
    return found
