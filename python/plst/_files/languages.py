"""Which language a file is in. Pygments is imported only for rarer languages."""

from __future__ import annotations

import os
import re
from collections import defaultdict
from collections.abc import Callable
from functools import cache
from typing import Any, TypeAlias

from plst._files import embedded, other_lexers
from plst._files.compression import without_suffix
from plst._files.inputs import NotTextError
from plst._files.lexing import NEWEST, Lexing
from plst._files.reserved import RESERVED
from plst._plst import Code

#: The languages that have a lexer in Rust, each with its other names and its suffixes.
NATIVE = {
    "python": "py pyi pyw python3",
    "javascript": "js jsx mjs cjs node",
    "typescript": "ts mts cts",
    "tsx": "",
    "java": "",
    "c": "",
    "cpp": "c++ cc cxx h h++ hh hpp hxx inl ipp tcc",
    "csharp": "c# cs",
    "go": "golang",
    "rust": "rs",
}
MAX_BYTES = 10_000_000
#: Stands for the language of a file that has code within it, of any number of languages.
EMBEDDED = "+"

#: Gives a file's language, from its text.
Choice: TypeAlias = Callable[[str], str]

_BY_NAME = {alias: name for name, others in NATIVE.items() for alias in (name, *others.split())}
#: Common files that are not code. Listing them spares most runs the import of Pygments.
_DATA = "cfg csv gif html ini jpg json lock md o pdf plst png pyc rst so svg toml txt xml yaml yml"
#: The same, for what a fence of Markdown names.
_PROSE = "console diff markdown mermaid none output plain plaintext shell-session text"
#: The modules of Pygments whose languages are data or prose, and those that were added later.
_DATA_MODULES = ("configs", "data", "diff", "html", "markup", "special", "text", "textfmts")
_MORE_DATA_MODULES = ("asc", "bibtex", "dns", "email", "hexdump", "json5", "ldap", "mime")
#: The commonest language of a suffix, where Pygments would take another.
_COMMONEST = {
    "*.S": "gas",
    "*.as": "actionscript3",
    "*.cl": "common-lisp",
    "*.fs": "fsharp",
    "*.pro": "prolog",
    "*.r": "splus",
}
#: Names of settings and prose, which `--lang` does not make code.
_NO_CODE = (
    r"\.[^.]*|(?i:authors|change(s|log)|codeowners|contribut(ing|ors)|copy(ing|right)|credits"
    r"|install|licen[cs]e|maintainers|news|notice|readme|thanks|todo|version)([-.].*)?"
)


def checked(language: str) -> str:
    """The usual name of a language."""
    name = language.lower()
    if name not in _BY_NAME and other_lexers.lexer_class(name) is None:
        raise ValueError(
            f"{language!r} is not a language that plst knows; "
            f"use one of {', '.join(NATIVE)}, or the name of a Pygments lexer"
        )
    if name not in _BY_NAME:
        name = next(iter(other_lexers.lexer_class(name).aliases), name)
    return _BY_NAME.get(name, name)


def of_region(name: str) -> str | None:
    """The language that a fence, a script or a notebook names, if that is code."""
    if not (name := name.lower()) or name in _DATA.split() or name in _PROSE.split():
        return None
    if name not in _BY_NAME:
        found = other_lexers.lexer_class(name)
        if found is None or re.search("Session|Console", found.__name__):
            return None
        if found.__module__.split(".")[-1] in ("templates", *_DATA_MODULES, *_MORE_DATA_MODULES):
            return None
    return checked(name)


def native_by_suffix(path: str) -> str | None:
    return _BY_NAME.get(os.path.splitext(without_suffix(path))[1][1:].lower())


def choose(path: str, named: bool, given: str | None, release: int = NEWEST) -> Choice:
    """Refuses a file that is no code by its name. Data and prose are code only if they were named.

    The language that was `given` wins for a named file, and wherever the name leaves a doubt.
    """
    is_first = release == 1
    if given and named and not is_first:
        return lambda _: given
    name = os.path.basename(without_suffix(path))
    suffix = os.path.splitext(name)[1][1:]
    if native := native_by_suffix(name):
        is_header = (suffix, given, is_first) == ("h", "c", False)
        return lambda _: "c" if is_header else native
    if embedded.is_host(name) and not is_first:
        return lambda _: EMBEDDED
    if suffix.lower() in _DATA.split() and not named:
        raise not_code()
    glob = f"*.{suffix}" if suffix else name
    language, module = _by_glob(glob)
    is_data = module in _DATA_MODULES or (module in _MORE_DATA_MODULES and not is_first)
    if is_data and not named:
        raise not_code()
    if language and not is_data and not is_first and _candidates(glob, release)[1:]:
        return lambda text: _by_text(glob, text, given, release)
    if language is None and not named and release == NEWEST and re.fullmatch(_NO_CODE, name):
        if suffix:
            raise not_code()
        return lambda text: _by_first_line(text, not_code)
    if language is None or is_data:
        language = given or (None if language == "text" else language)
    if language is None and suffix and not named:
        raise _unknown()
    return (lambda _: language) if language else lambda text: _by_first_line(text, _unknown)


def as_a_whole(path: str) -> str:
    """The language of a file that was named, and might have had code within it, but has none."""
    language, _ = _by_glob(_glob(path))
    if language is None:
        raise not_code()
    return language


def renewed(path: str, old: str) -> Choice:
    """Today's choice for a file that an earlier release took for this language."""
    if native := native_by_suffix(path):
        return lambda _: native
    glob = _glob(path)
    is_doubtful = _by_glob(glob)[0] == old and _candidates(glob, NEWEST)[1:]
    return (lambda text: _by_text(glob, text, None, NEWEST)) if is_doubtful else lambda _: old


def may_be_outdated(path: str, old: str | None) -> bool:
    """Whether the second release may have taken the file for a rarer language than it is in."""
    return _COMMONEST.get(_glob(path), old) != old


def _glob(path: str) -> str:
    return f"*{os.path.splitext(without_suffix(path))[1]}"


def is_code(path: str) -> bool:
    """Whether its name says so."""
    try:
        return choose(path, False, None)("") != EMBEDDED
    except NotTextError:
        return False


def _by_first_line(text: str, error: Callable[[], NotTextError]) -> str:
    if program := re.match(r"#!\s*\S*?(?:env\s+(?:-\S+\s+)*)?([a-z]+)[\d.]*(?:\s|$)", text[:200]):
        try:
            return checked(program[1])
        except ValueError:
            pass
    raise error()


def not_code() -> NotTextError:
    return NotTextError("it is not source code")


def _unknown() -> NotTextError:
    return NotTextError("its name does not tell its language; name that with --lang")


@cache
def _pygments_globs() -> dict[str, list[tuple[str, str]]]:
    """The (language, name) of each lexer, by glob. Asking Pygments about each file is slow."""
    from pygments.lexers import get_all_lexers

    table = defaultdict(list)
    for name, aliases, globs, _ in get_all_lexers(plugins=False):
        for glob in globs if aliases else ():
            table[glob].append((aliases[0], name))
    return table


@cache
def _by_glob(glob: str) -> tuple[str | None, str]:
    """The likeliest language of files such as `*.rb` or `Makefile`, and its module."""
    from pygments.lexers import find_lexer_class

    lexers: list[Any] = [find_lexer_class(name) for _, name in _pygments_globs().get(glob, ())]
    if not lexers:
        return None, ""
    best = max(lexers, key=lambda lexer: (lexer.priority, lexer.__name__))
    return _BY_NAME.get(best.aliases[0], best.aliases[0]), best.__module__.split(".")[-1]


def _candidates(glob: str, release: int) -> list[str]:
    """The languages that share a suffix. The first wins where the text does not decide."""
    commonest = _COMMONEST.get(glob) if release == NEWEST else None
    others = [language for language, _ in _pygments_globs()[glob]]
    return list(dict.fromkeys([commonest or _by_glob(glob)[0] or "", *others]))


def _by_text(glob: str, text: str, given: str | None, release: int) -> str:
    """A rare language must be clearly likelier to win against a common one."""

    def likelihood(language: str) -> float:
        bonus = 2.0 * (language == given) + 0.55 * (language in RESERVED)
        return float(other_lexers.lexer_class(language).analyse_text(text[:20_000])) + bonus

    return checked(max(_candidates(glob, release), key=likelihood))


def lex(text: str, language: str, lexing: Lexing) -> Code:
    if language in NATIVE:
        return Code.lex([(text, language)], lexing)[0]
    return other_lexers.lex(text, language, lexing)
