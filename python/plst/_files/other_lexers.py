"""Tokens of the languages that have no lexer in Rust, from Pygments, which is imported late."""

from __future__ import annotations

import re
import time
from collections.abc import Iterable, Iterator
from functools import cache, lru_cache
from typing import Any, TypeAlias

from plst._files import patches
from plst._files.inputs import UnreadableError
from plst._files.lexing import Lexing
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
def lexer_class(language: str) -> Any:  # noqa: ANN401
    """`None` if there is none. Only making a lexer compiles its expressions, which is slow."""
    from pygments.lexers import find_lexer_class_by_name
    from pygments.util import ClassNotFound

    try:
        return find_lexer_class_by_name(language)
    except ClassNotFound:
        return None


@cache
def _lexer(language: str, is_inline: bool) -> Any:  # noqa: ANN401
    """PHP that `is_inline` has no opening tag, as in a snippet."""
    return lexer_class(language)(startinline=is_inline)


def check_length(text: str, language: str) -> None:
    if len(text) > MAX_CHARACTERS:
        raise LimitError(f"it is past the limit of {MAX_CHARACTERS:,} characters for {language}")


def lex(text: str, language: str, lexing: Lexing) -> Code:
    check_length(text, language)
    is_first = lexing.is_first
    text += "" if text.endswith("\n") else "\n"
    has_tags = language == "php" and not is_first and bool(re.search(r"<\?(php\b|=)", text))
    if language == "lua" and not is_first:
        tokens = list(patches.lua(text))
    else:
        seen = text if is_first else patches.masked(text, language)
        tokens = _tokens(_lexer(language, not has_tags), seen, language)
    if is_first:
        pieces = [piece for token in tokens for piece in _first(*token)]
    else:
        pieces = _pieces(tokens, lexer_class(language).aliases[0])
    return Code.from_pieces(text, pieces, language, lexing)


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


@cache
def _family(kind: tuple[str, ...], is_php: bool) -> str:
    """Tokens in a row that are strings, or the page around PHP, are one."""
    family, detail, more = (*kind, "", "", "")[:3]
    if family == "Comment":
        return "code" if detail.startswith("Preproc") else "comment"
    if (family, detail) == ("Literal", "String"):
        return {"Interpol": "code", "Symbol": "literal", "Doc": "doc"}.get(more, "string")
    if family == "Other" and is_php:
        return "page"
    return {"Literal": "literal", "Name": "name", "Keyword": "keyword"}.get(family, "code")


def _joined(tokens: Iterable[Token], is_php: bool) -> list[tuple[str, tuple[str, ...], str]]:
    """The family, kind and text of each."""
    joined: list[tuple[str, tuple[str, ...], str]] = []
    held: list[str] = []
    holder = ""
    for kind, value in tokens:
        family = _family(kind, is_php)
        if family == "doc":
            family = "comment" if value.lstrip().startswith(("/*", "//", "#")) else "string"
        elif is_php and kind[:1] == ("Comment",) and value.startswith(("<?", "?>")):
            family = "comment"
        if held and family != holder:
            joined.append((holder, (), "".join(held)))
            held = []
        if family in ("string", "page"):
            held.append(value)
            holder = family
        else:
            joined.append((family, kind, value))
    return [*joined, (holder, (), "".join(held))] if held else joined


def _pieces(tokens: list[Token], language: str) -> list[Piece]:
    joined, pieces, previous = _joined(tokens, language == "php"), list[Piece](), ""
    for number, (family, kind, value) in enumerate(joined, 1):
        if family == "comment":
            pieces.append(("comment", len(value)))
        elif family in ("string", "page", "literal"):
            if family == "string" and number == len(joined) and "\n" in value.strip():
                pieces.append(("unclosed", 0))
            start, length = len(value) - len(value.lstrip()), len(value.strip())
            if family == "string" and "\n" not in value:
                start, length = 0, len(value)
            pieces += ("space", start), ("literal", length), ("space", len(value) - start - length)
            previous = ""
        else:
            more, previous = _split(family, kind, value, previous, language)
            pieces += more
    return pieces


@lru_cache(maxsize=1 << 14)
def _split(
    family: str, kind: tuple[str, ...], value: str, previous: str, language: str
) -> tuple[list[Piece], str]:
    """The pieces of a token of code; and its last mark, if that can make a keyword a name."""
    reserved = RESERVED.get("sql" if "sql" in language else language)
    is_fixed = family == "keyword" or kind[-1:] in (("Pseudo",), ("Word",), ("Preproc",))
    if family == "name" and (not reserved or language == "ruby"):
        # A name may have marks within it in some languages, but never these.
        parts = r"(\s+)|(\d\w*)|(\w(?:[^\s.:\\$]|:(?=\w))*)|(\S)"
    elif kind[:1] == ("Operator",):
        parts = r"(\s+)|(\d\w*)|(\w+)|([(){}\[\],;$@]|[^\w\s(){}\[\],;$@]+)"
    else:
        parts = r"(\s+)|(\d\w*)|(\w+)|(\S)"
    pieces = []
    for part in re.finditer(parts, value):
        text, own = part[0], ("space", "literal", "name", "operator")[(part.lastindex or 1) - 1]
        if own == "name" and _is_keyword(text, is_fixed, previous, reserved, language):
            own = "keyword"
        is_arrow = (previous, text) == ("-", ">")
        previous = previous if own == "space" else "->" if is_arrow else text
        pieces.append((own, len(text)))
    return pieces, previous if previous in (".", "?.", "&.", "$", "@", "-", "->") else ""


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
