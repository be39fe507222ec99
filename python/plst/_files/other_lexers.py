"""Tokens of the languages that have no lexer in Rust, from Pygments, which is imported late."""

from __future__ import annotations

import re
import time
from collections.abc import Iterable, Iterator
from functools import cache
from itertools import groupby
from typing import Any, TypeAlias

from plst._files import patches
from plst._files.inputs import UnreadableError
from plst._files.reserved import RESERVED
from plst._plst import Code, LimitError

#: A kind of Pygments', and its text.
Token: TypeAlias = tuple[tuple[str, ...], str]
#: A kind of ours, or "comment" or "space", and a length.
Piece: TypeAlias = tuple[str, int]

#: Pygments is about a hundred times slower.
MAX_CHARACTERS = 1_000_000
#: Its expressions can take quadratic time. A file gets these seconds, and more for each character.
SECONDS, SECONDS_EACH = 5.0, 5e-5

_WITH_SIGILS = ("php", "perl", "ruby", "bash", "powershell", "elixir")


@cache
def lexer(language: str, is_inline: bool = True) -> Any:  # noqa: ANN401
    """`None` if there is none. PHP that `is_inline` has no opening tag, as in a snippet."""
    from pygments.lexers import get_lexer_by_name
    from pygments.util import ClassNotFound

    try:
        return get_lexer_by_name(language, startinline=is_inline)
    except ClassNotFound:
        return None


def lex(text: str, language: str, tidy: int, is_first: bool) -> Code:
    if len(text) > MAX_CHARACTERS:
        raise LimitError(f"it is past the limit of {MAX_CHARACTERS:,} characters for {language}")
    text += "" if text.endswith("\n") else "\n"
    has_tags = language == "php" and not is_first and bool(re.search(r"<\?(php\b|=)", text))
    if language == "lua" and not is_first:
        tokens = list(patches.lua(text))
    else:
        seen = text if is_first else patches.masked(text, language)
        tokens = _tokens(lexer(language, not has_tags), seen, language)
    if is_first:
        return Code.from_pieces(text, [p for token in tokens for p in _first(*token)], language, 0)
    return Code.from_pieces(text, list(_pieces(tokens, lexer(language).aliases[0])), language, tidy)


def _tokens(chosen: Any, text: str, language: str) -> list[Token]:  # noqa: ANN401
    tokens, deadline = [], time.process_time() + SECONDS + SECONDS_EACH * len(text)
    try:
        for _, kind, value in chosen.get_tokens_unprocessed(text):
            tokens.append((kind, value))
            if len(tokens) % 64 == 0 and time.process_time() > deadline:
                raise TimeoutError("it takes too long")
    except Exception as error:  # A lexer's bug must not end the run.
        raise UnreadableError(f"the {language} lexer of Pygments failed on it: {error}") from None
    if "".join(value for _, value in tokens) != text:
        raise UnreadableError(f"the {language} lexer of Pygments does not keep its text")
    return tokens


def _family(token: Token, language: str) -> str:
    """Tokens in a row of one of the first three families are one."""
    kind, value = token
    family, detail, more = (*kind, "", "", "")[:3]
    if family == "Comment":
        is_tag = language == "php" and value.startswith(("<?", "?>"))
        return "tag" if is_tag else "code" if detail.startswith("Preproc") else "comment"
    if (family, detail) == ("Literal", "String"):
        if more == "Doc" and value.lstrip().startswith(("/*", "//", "#")):
            return "comment"
        return {"Interpol": "code", "Symbol": "literal"}.get(more, "string")
    if family == "Other" and language == "php":
        return "page"
    return {"Literal": "literal", "Name": "name", "Keyword": "keyword"}.get(family, "code")


def _joined(tokens: Iterable[Token], language: str) -> Iterator[tuple[str, Token]]:
    for family, same in groupby(tokens, lambda token: _family(token, language)):
        if family in ("string", "page"):
            yield family, ((), "".join(value for _, value in same))
        else:
            yield from ((family, token) for token in same)


def _pieces(tokens: list[Token], language: str) -> Iterator[Piece]:
    joined = list(_joined(tokens, language))
    reserved = RESERVED.get("sql" if "sql" in language else language)
    # A name may have marks within it in some languages, but never these.
    parts = re.compile(r"(\s+)|(\d\w*)|(\w(?:[^\s.:\\$]|:(?=\w))*)|(\S)")
    plain = re.compile(r"(\s+)|(\d\w*)|(\w+)|(\S)")
    parts = plain if reserved and language != "ruby" else parts
    operators = re.compile(r"(\s+)|(\d\w*)|(\w+)|([(){}\[\],;$@]|[^\w\s(){}\[\],;$@]+)")
    previous = ""
    for number, (family, (kind, value)) in enumerate(joined):
        if family in ("comment", "tag"):
            yield "comment", len(value)
        elif family in ("string", "page", "literal"):
            if family == "string" and number + 1 == len(joined) and "\n" in value.strip():
                yield "unclosed", 0
            start, length = len(value) - len(value.lstrip()), len(value.strip())
            if family == "string" and "\n" not in value:
                start, length = 0, len(value)
            yield from (
                ("space", start),
                ("literal", length),
                ("space", len(value) - start - length),
            )
            previous = ""
        else:
            is_fixed = family == "keyword" or kind[-1:] in (("Pseudo",), ("Word",), ("Preproc",))
            is_operator = kind[:1] == ("Operator",)
            for part in (
                parts if family == "name" else operators if is_operator else plain
            ).finditer(value):
                text, own = (
                    part[0],
                    ("space", "literal", "name", "operator")[(part.lastindex or 1) - 1],
                )
                if own == "name" and _is_keyword(text, is_fixed, previous, reserved, language):
                    own = "keyword"
                is_arrow = (previous, text) == ("-", ">")
                previous = previous if own == "space" else "->" if is_arrow else text
                yield own, len(text)


def _is_keyword(
    word: str, is_fixed: bool, previous: str, reserved: frozenset[str] | None, language: str
) -> bool:
    """Pygments colours many words that can name a variable. Where we know them, they are names."""
    if reserved is None:
        return is_fixed
    if previous in (".", "?.", "&.") or (previous in ("$", "@") and language in _WITH_SIGILS):
        return word == "this" and previous == "$"
    if previous == "->" and language in ("php", "perl"):
        return False
    return (word.lower() if "sql" in language or language == "php" else word) in reserved


def _first(kind: tuple[str, ...], value: str) -> Iterator[Piece]:
    """The pieces of the first release, by which its baselines are judged."""
    family, detail = (*kind, "", "")[:2]
    if family == "Comment" and not detail.startswith("Preproc"):
        yield "comment", len(value)
    elif family == "Literal" and value.strip():
        yield "literal", len(value)
    elif family == "Name" and kind[-1] != "Pseudo" and len(value.split()) == 1:
        yield "name", len(value.rstrip())
        yield "space", len(value) - len(value.rstrip())
    else:
        word = "name" if family in ("Text", "Error", "Other", "") else "keyword"
        marks = r"[^\w\s]+" if family == "Operator" else r"\S"
        for part in re.finditer(rf"(\s+)|(\d\w*)|(\w+)|({marks})", value):
            yield ("space", "literal", word, "operator")[(part.lastindex or 1) - 1], len(part[0])
