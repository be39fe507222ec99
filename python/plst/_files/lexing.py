"""How source code is to be lexed."""

from __future__ import annotations

from enum import IntEnum
from typing import NamedTuple

#: The release whose choice of languages and tokens is today's.
NEWEST = 3


class Tidy(IntEnum):
    """What is taken out of the tokens. Each includes those before it."""

    NOTHING = 0
    #: Quotes get one spelling, and trailing commas go.
    STYLE = 1
    DOCSTRINGS = 2
    SEMICOLONS = 3


class Lexing(NamedTuple):
    tidy: Tidy = Tidy.NOTHING
    #: Whether members and the names of arguments are told from variables.
    has_roles: bool = False
    release: int = NEWEST

    @property
    def is_first(self) -> bool:
        return self.release == 1

    def as_in(self, release: int) -> Lexing:
        """A baseline is judged by the tokens of the release that wrote it."""
        if release == NEWEST:
            return self
        return Lexing(min(self.tidy, Tidy.DOCSTRINGS), False, release)
