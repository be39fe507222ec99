"""How files became symbols. An index keeps this, so that its patterns become symbols alike."""

from __future__ import annotations

import re
import unicodedata
from dataclasses import asdict, dataclass
from functools import lru_cache
from typing import Any, Literal, TypeAlias, get_args

from plst import _plst
from plst._core.alphabet import IDS, Alphabet, in_one_case

Mode: TypeAlias = Literal["text", "words", "log", "fasta", "code"]

#: The rules of the first release, which its indexes and all source code keep; and today's.
FIRST_RULES = 1
RULES = 2


def composed(text: str) -> str:
    """In Unicode form NFC."""
    try:
        return text if text.isascii() else _plst.composed(text)
    except UnicodeEncodeError:  # It has a lone surrogate.
        return unicodedata.normalize("NFC", text)


def with_line_feeds(text: str, cr_ends_lines: bool) -> str:
    if "\r" not in text:
        return text
    text = text.replace("\r\n", "\n")
    if cr_ends_lines:
        return text.replace("\r", "\n")
    if "\r\n" not in text:
        return text
    *lines, last = text.split("\n")
    return "\n".join([*(line.rstrip("\r") for line in lines), last])


def clean(text: str) -> str:
    """Spelled as source code is once it has been read."""
    return composed(with_line_feeds(text.removeprefix("\ufeff"), True))


@dataclass(frozen=True, slots=True)
class Reading:
    mode: Mode
    #: What this expression matches is one symbol.
    word: str | None = None
    ignore_case: bool = False
    rules: int = RULES

    @property
    def has_words(self) -> bool:
        return self.mode in ("words", "log")

    @property
    def words(self) -> _plst.Words | None:
        return _words(self) if self.has_words else None

    def clean(self, pattern: str) -> str:
        if self.rules == FIRST_RULES:
            return clean(pattern)
        return composed(with_line_feeds(pattern, False))

    def split(self, text: str) -> Any:  # noqa: ANN401
        """The symbols of a pattern, each in the case that it has."""
        if self.mode == "fasta":
            return "".join(text.split())
        words, text = self.words, self.clean(text)
        return words.stream().feed(text, True, True) if words else text

    def folded(self, symbols: Any) -> Any:  # noqa: ANN401
        """The same number of symbols, in the case that the text has."""
        if not self.ignore_case and self.mode != "fasta":
            return symbols
        if not isinstance(symbols, str):
            return [self.folded(s) if isinstance(s, str) else s for s in symbols]
        if self.mode == "fasta":
            return symbols.translate(_UPPER)
        return "".join(
            part if number % 2 else _plst.folded(part)
            for number, part in enumerate(re.split("([\ud800-\udfff]+)", symbols))
        )

    def alphabet(self, declared: Alphabet) -> Alphabet:
        """What a declaration means for text that was read in this way."""
        if self.rules == FIRST_RULES:
            return declared
        if self.mode == "log" and declared == Alphabet():
            return Alphabet(matching=IDS)
        is_folded = self.ignore_case or self.mode == "fasta"
        return in_one_case(declared, self.folded) if is_folded else declared

    def to_json(self) -> dict[str, Any]:
        return asdict(self)

    @classmethod
    def from_json(cls, fields: Any) -> Reading | None:  # noqa: ANN401
        """It raises `ValueError` or `TypeError` for damage."""
        if fields is None:
            return None
        if fields["rules"] > RULES:
            raise _plst.FormatError("it was read by newer rules than this plst has; upgrade plst")
        reading = cls(**fields)
        if reading.mode not in get_args(Mode) or not isinstance(reading.ignore_case, bool):
            raise ValueError
        reading.words  # noqa: B018
        return reading


_UPPER = str.maketrans("abcdefghijklmnopqrstuvwxyz", "ABCDEFGHIJKLMNOPQRSTUVWXYZ")


@lru_cache(maxsize=32)
def _words(reading: Reading) -> _plst.Words:
    is_first = reading.rules == FIRST_RULES
    version = int(unicodedata.unidata_version.split(".")[0]) if is_first else None
    try:
        return _plst.Words(reading.mode == "log", reading.word, reading.ignore_case, version)
    except ValueError as error:
        raise ValueError(
            f"{reading.word!r} is not a valid expression for a word: {error}"
        ) from None
