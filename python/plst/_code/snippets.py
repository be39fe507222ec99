"""What is searched for in code: a snippet, up to renaming."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Iterator
from functools import cached_property
from itertools import groupby
from typing import TypeAlias

from plst._code.pieces import Name, Piece, Run, pieces
from plst._code.sites import Site
from plst._core.reading import clean
from plst._core.symbols import Symbol
from plst._files import languages
from plst._files.inputs import Log
from plst._files.lexing import Lexing
from plst._files.raw import Stamp
from plst._files.source_files import SourceFile
from plst._plst import Code, Core

#: Gives the symbols of some code, as one kind of index takes them.
Symbols: TypeAlias = Callable[[Code], list[Symbol]]

#: No language starts a comment within this.
_PLAIN_START = r"[\w\s$.,()\[\]=:+<>&]*"


class Snippet:
    """A piece of code, which is lexed in the language of each file that it is held against.

    If it is known to be in one `language`, the keywords of that are no names in any other.
    """

    lexing = Lexing()

    def __init__(self, text: str, keep: Iterable[str] = (), language: str | None = None) -> None:
        if not isinstance(text, str):
            raise TypeError(f"the snippet must be a str, not {type(text).__name__}")
        if not text.strip():
            raise ValueError("the snippet is empty")
        self._text, self._language = clean(text), language
        self.keep = [clean(name) for name in ([keep] if isinstance(keep, str) else keep)]
        self._lexed: dict[str, Site] = {}
        self._sieves: dict[str, list[re.Pattern[str]]] = {}
        #: The window of an index that had to scan for it.
        self.shorter_than: int | None = None

    def _lex(self, language: str) -> Code:
        return lex(self._text, language)

    def lexed(self, language: str) -> Site:
        if language not in self._lexed:
            code = self._lex(language)
            self._lexed[language] = Site(SourceFile("", language, Stamp(), code), *code.trimmed())
        return self._lexed[language]

    def tokens(self, language: str) -> list[tuple[str, str]]:
        site = self.lexed(language)
        return [site.file.code.token(site.start + number) for number in range(site.length)]

    def check_had_tokens(self) -> None:
        if self._lexed and not any(site.length for site in self._lexed.values()):
            raise ValueError("the snippet has no tokens: comments are not searched")

    def lacks(self) -> list[str]:
        """The names to keep that it does not have."""
        return [name for name in self.keep if not _has(self._text, name)]

    def doubts(self) -> list[str]:
        """Why it may have found nothing."""
        return []

    def advice(self) -> list[str]:
        """For a person, who may have meant something else."""
        return []

    def is_all_in(self, pieces: list[Piece], language: str) -> bool:
        """Whether its matches are just those of the one piece."""
        is_whole = [len(piece[0]) for piece in pieces] == [self.lexed(language).length]
        return is_whole and not self.keep and not self._language

    def needs_lines(self, language: str) -> bool:
        """Whether its matches may depend on where lines end, which an index does not know."""
        return False

    def words(self, language: str) -> list[str]:
        """Names that any file with a match has."""
        return [
            text for kind, text in self.tokens(language) if kind == "name" and text in self.keep
        ]

    def _fixed_start(self, language: str) -> int:
        """So many of its first tokens lie a bounded way from the start of a match."""
        return self.lexed(language).length

    def reach(self, word: str, language: str) -> tuple[int, int] | None:
        """How many tokens before and after one of `words` show whether it is in a match, if that
        is bounded. A pair of round or square brackets counts as one.
        """
        texts = [text for _, text in self.tokens(language)]
        if word not in texts[: self._fixed_start(language)]:
            return None
        # For each, a file may also have a comma or a semicolon, a line end and an indent.
        return 4 * texts.index(word) + 3, 4 * (len(texts) - texts.index(word))

    def _is_literal(self, word: str) -> bool:
        """Whether a word of its text matches only itself, in any language."""
        return word in self.keep

    @cached_property
    def sure_words(self) -> list[str]:
        """In lower case, words that any code with a match has, as far as no lexer is needed."""
        start = re.match(_PLAIN_START, self._text)
        words = re.findall(r"(?<![\w$])[A-Za-z_]\w*", start[0] if start else "")
        return [word.lower() for word in words if word.isascii() and self._is_literal(word)]

    def may_be_in(self, text: str, language: str) -> bool:
        """Starting a lexer of Pygments takes long, so the snippet is lexed only if need be."""
        if language not in languages.NATIVE and self.sure_words:
            lower = text.lower()
            if not all(word in lower for word in self.sure_words):
                return False
        if language not in self._sieves:
            form = r"{0}(?<![^\W\d]{0})(?!\w)" if language in languages.NATIVE else "{0}"
            words = dict.fromkeys(map(re.escape, self.words(language)))
            self._sieves[language] = [re.compile(form.format(word)) for word in words]
        return all(sieve.search(text) for sieve in self._sieves[language])

    def _runs(self, language: str, symbols: list[Symbol]) -> list[Run]:
        site = self.lexed(language)
        run = [
            Name(symbol, 1 << role) if isinstance(symbol, str) else symbol
            for symbol, role in zip(symbols, site.file.code.roles(), strict=True)
        ]
        # A keyword that is kept also matches after a dot, where it is a name.
        is_loose = self._language and site.length > 1 and self.tokens(language)[0][0] == "keyword"
        return [run[site.start + bool(is_loose) : site.start + site.length]]

    def pieces(self, language: str, core: Core, symbols: Symbols = Code.symbols) -> list[Piece]:
        """Runs of symbols that any file with a match has. Those that are shorter than the window
        take a scan, so they serve only if all are.
        """
        runs, window = self._runs(language, symbols(self.lexed(language).file.code)), core.window()
        every = [piece for run in runs for piece in pieces(run, window)]
        long = [piece for piece in every if len(piece[0]) >= window]
        if every and not long:
            self.shorter_than = window
        return long or every

    def find_in(self, files: Iterable[SourceFile], log: Log) -> Iterator[Site]:
        # PHP and Perl have their sigils as tokens of their own.
        keep = [*self.keep, *(name.lstrip("$@%") for name in self.keep)]
        if self._language:
            keep += (text for kind, text in self.tokens(self._language) if kind == "keyword")
        for language, group in groupby(files, lambda file: file.language):
            model, same = self.lexed(language), list(group)
            own = (
                keep
                if language not in languages.NATIVE
                else [k for k in keep if f"${k}" not in self.keep]
            )
            found = model.file.code.find_in([file.code for file in same], own)
            for file, starts in zip(same, found, strict=True):
                yield from (Site(file, start, model.length, model) for start in starts)


def _surroundings(text: str, language: str) -> tuple[str, str] | None:
    """A snippet may start or stop within the text of JSX, or start within a rule of CSS."""
    if language in ("css", "less") and re.match(r"\s*[-\w]+\s*:([^{]*[;}]|\s[^{]*$)", text):
        return "a{", ""
    if language not in ("javascript", "tsx") or "<" not in text:
        return None
    before = "<>" * text.count("</") if re.match(r"[^<>{}=;\"`]*</", text) else ""
    # But `<T>(x: T)` starts a function.
    names = {*re.findall(r"<([\w$-]*+)(?!>\()", text), *[""] * bool(before)}
    return before, "".join(f"</{name}>" for name in sorted(names))


def lex(text: str, language: str) -> Code:
    if (around := _surroundings(text, language)) is None:
        return languages.lex(text, language, Lexing(has_roles=True))
    before, after = around
    whole = languages.lex(f"{before}{text}\n{after}", language, Lexing())
    return whole.within(len(before), len((before + text).encode()), language)


def _has(text: str, name: str) -> bool:
    return bool(re.search(rf"(?<!\w){re.escape(name)}(?!\w)", text))
