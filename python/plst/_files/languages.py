"""Which language a file is in, and its tokens. Pygments is imported only for rarer languages."""

from __future__ import annotations

import os
import re
from collections import defaultdict
from collections.abc import Iterator
from functools import cache
from typing import Any

from plst._files.inputs import NotTextError, UnreadableError
from plst._files.packing import without_suffix
from plst._plst import Code, LimitError

#: The languages that have a lexer in Rust, each with its other names and its suffixes.
NATIVE = {
    "python": "py pyi pyw python3",
    "javascript": "js jsx mjs cjs node",
    "typescript": "ts tsx mts cts",
    "java": "",
    "c": "",
    "cpp": "c++ cc cxx h h++ hh hpp hxx inl ipp tcc",
    "csharp": "c# cs",
    "go": "golang",
    "rust": "rs",
}
MAX_BYTES = 10_000_000
#: Pygments is about a hundred times slower.
MAX_PYGMENTS_CHARACTERS = 1_000_000

_BY_NAME = {alias: name for name, others in NATIVE.items() for alias in (name, *others.split())}
#: Common files that are not code. Listing them spares most runs the import of Pygments.
_DATA = "cfg csv gif html ini jpg json lock md o pdf plst png pyc rst so svg toml txt xml yaml yml"
#: The modules of Pygments whose languages are data or prose.
_DATA_MODULES = ("configs", "data", "diff", "html", "markup", "special", "text", "textfmts")


def checked(language: str) -> str:
    """The usual name of a language."""
    name = language.lower()
    if name not in _BY_NAME and _pygments_lexer(name) is None:
        raise ValueError(
            f"{language!r} is not a language that plst knows; "
            f"use one of {', '.join(NATIVE)}, or the name of a Pygments lexer"
        )
    return _BY_NAME.get(name, name)


def native_by_suffix(path: str) -> str | None:
    return _BY_NAME.get(os.path.splitext(path)[1][1:].lower())


def by_name(path: str, named: bool, fallback: str | None) -> str | None:
    """A file's language, or `None` where only its first line can tell.

    Data and prose count as code only in a file that was named.
    """
    name = os.path.basename(without_suffix(path))
    suffix = os.path.splitext(name)[1][1:]
    if native := native_by_suffix(name):
        return native
    if suffix.lower() in _DATA.split() and not named:
        raise NotTextError("it is not source code")
    language, is_data = _by_glob(f"*.{suffix}" if suffix else name)
    if is_data and not named:
        raise NotTextError("it is not source code")
    if language is None or is_data:
        language = fallback or (None if language == "text" else language)
    if language is None and suffix and not named:
        raise _unknown()
    return language


def is_code(path: str) -> bool:
    """Whether its name says so."""
    try:
        return by_name(path, False, None) is not None
    except NotTextError:
        return False


def by_first_line(text: str) -> str:
    if program := re.match(r"#!\s*\S*?(?:env\s+(?:-\S+\s+)*)?([a-z]+)[\d.]*(?:\s|$)", text[:200]):
        try:
            return checked(program[1])
        except ValueError:
            pass
    raise _unknown()


def _unknown() -> NotTextError:
    return NotTextError("its name does not tell its language; name that with --lang")


@cache
def _pygments_globs() -> dict[str, list[tuple[str, str]]]:
    """The (language, module) of each lexer, by glob. Asking Pygments about each file is slow."""
    from pygments.lexers._mapping import LEXERS

    table = defaultdict(list)
    for module, _, aliases, globs, _ in LEXERS.values():
        for glob in globs if aliases else ():
            table[glob].append((aliases[0], module))
    return table


@cache
def _by_glob(glob: str) -> tuple[str | None, bool]:
    """The language of files such as `*.rb` or `Makefile`, and whether it is data or prose."""
    if not (lexers := _pygments_globs().get(glob)):
        return None, False
    language, module = lexers[0]
    if lexers[1:]:
        from pygments.lexers import find_lexer_class_for_filename

        best: Any = find_lexer_class_for_filename(glob)
        language, module = next(iter(best.aliases), language), best.__module__
    return _BY_NAME.get(language, language), module.split(".")[-1] in _DATA_MODULES


@cache
def _pygments_lexer(language: str) -> Any:  # noqa: ANN401
    from pygments.lexers import get_lexer_by_name
    from pygments.util import ClassNotFound

    try:
        # A snippet of PHP has no opening tag.
        return get_lexer_by_name(language, startinline=True)
    except ClassNotFound:
        return None


def lex(text: str, language: str) -> Code:
    if language in NATIVE:
        return Code.lex([(text, language)])[0]
    if len(text) > MAX_PYGMENTS_CHARACTERS:
        raise LimitError(
            f"it is past the limit of {MAX_PYGMENTS_CHARACTERS:,} characters for {language}"
        )
    text += "" if text.endswith("\n") else "\n"
    try:
        tokens = list(_pygments_lexer(language).get_tokens_unprocessed(text))
    except Exception as error:  # A lexer's bug must not end the run.
        raise UnreadableError(f"the {language} lexer of Pygments failed on it: {error}") from None
    if "".join(value for _, _, value in tokens) != text:
        raise UnreadableError(f"the {language} lexer of Pygments does not keep its text")
    return Code.from_pieces(text, [p for _, kind, value in tokens for p in _pieces(kind, value)])


def _pieces(kind: tuple[str, ...], value: str) -> Iterator[tuple[str, int]]:
    """The (kind, length) of each token in one of Pygments', which can hold several and space."""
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
