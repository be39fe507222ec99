"""What is searched for in code: a snippet up to renaming, or a pattern."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Iterator
from itertools import groupby
from typing import TypeAlias

from plst._code.sites import Site
from plst._core.reading import clean
from plst._core.symbols import Symbol
from plst._files import languages
from plst._files.inputs import Input, Log
from plst._files.languages import Lexing
from plst._files.raw import Stamp
from plst._files.source_files import SourceFile
from plst._plst import Code, Core, LimitError

#: Gives the symbols of some code, as one kind of index takes them.
Symbols: TypeAlias = Callable[[Code], list[Symbol]]

MAX_GAPS = 32
_VARIABLE = r"(?<![\w$])(?:\$\$\$\w*|\$[^\W\d]\w*)"
#: In their strings, `$a` is a name.
_INTERPOLATING = ("bash", "perl", "php", "powershell", "kotlin", "dart", "groovy")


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
        #: The window of an index that had to scan for it.
        self.shorter_than: int | None = None

    def _lex(self, language: str) -> Code:
        return _lex(self._text, language)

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

    @property
    def is_one_piece(self) -> bool:
        """Whether its matches are just those of its symbols."""
        return not self.keep and not self._language

    def words(self, language: str) -> list[str]:
        """Names that any file with a match has."""
        return [
            text for kind, text in self.tokens(language) if kind == "name" and text in self.keep
        ]

    def pieces(self, language: str, symbols: Symbols = Code.symbols) -> list[list[Symbol]]:
        """Runs of symbols that any file with a match has."""
        site = self.lexed(language)
        # A keyword that is kept also matches after a dot, where it is a name.
        is_loose = self._language and site.length > 1 and self.tokens(language)[0][0] == "keyword"
        return [symbols(site.file.code)[site.start + bool(is_loose) : site.start + site.length]]

    def to_look_up(self, pieces: list[list[Symbol]], core: Core) -> list[list[Symbol]]:
        """Those that are shorter than the window take a scan, so they serve only if all are."""
        long = [piece for piece in pieces if len(piece) >= core.window()]
        if pieces and not long:
            self.shorter_than = core.window()
        return long or pieces

    def rarest(self, pieces: list[list[Symbol]], core: Core) -> list[tuple[int, list[Symbol]]]:
        """The two that occur least, each after its count."""
        pieces = self.to_look_up(pieces, core)
        return sorted(zip(core.counts(pieces), pieces, strict=True), key=lambda pair: pair[0])[:2]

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


def _lex(text: str, language: str) -> Code:
    """A snippet may start or stop within the text of JSX, so it gets the tags that it lacks."""
    if language not in ("javascript", "tsx") or "<" not in text:
        return languages.lex(text, language, Lexing())
    before = "<>" * text.count("</") if re.match(r"[^<>{}=;\"`]*</", text) else ""
    # But `<T>(x: T)` starts a function.
    names = {*re.findall(r"<([\w$-]*+)(?!>\()", text), *[""] * bool(before)}
    after = "".join(f"</{name}>" for name in sorted(names))
    whole = languages.lex(f"{before}{text}\n{after}", language, Lexing())
    return whole.within(len(before), len((before + text).encode()), language)


def _has(text: str, name: str) -> bool:
    return bool(re.search(rf"(?<!\w){re.escape(name)}(?!\w)", text))


class Pattern(Snippet):
    """Names match only themselves, `$a` is a name that is renamed, and `$$$` is a gap."""

    lexing = Lexing(1)

    def _is_kept(self, name: str) -> bool:
        return name in self.keep or name[1:] in self.keep or name == "$this"

    def _lex(self, language: str) -> Code:
        def masked(found: re.Match[str]) -> str:
            return found[0] if self._is_kept(found[0]) else found[0].replace("$", "_")

        if self._text.count("$$$") > MAX_GAPS:
            raise ValueError(f"a pattern may have at most {MAX_GAPS} gaps")
        text = self._text.removesuffix("\n") + "\n"
        # Each is then a name in any language, and in a string it gets its dollars back.
        names = seen = re.sub(_VARIABLE, masked, text)
        if language in _INTERPOLATING:
            seen = re.sub(rf'("(?:\\.|[^"\\])*+")|{_VARIABLE}', lambda m: m[1] or masked(m), text)
        return _lex(seen, language).as_pattern(text, names, language)

    def doubts(self) -> list[str]:
        spelled = (token for language in self._lexed for token in self.tokens(language))
        literals = {text for kind, text in spelled if kind == "literal" and not _is_gap(text)}
        return [
            f"{text} is one literal, so {found[0]} stands for itself there"
            for text in sorted(literals)
            if (found := re.search(_VARIABLE, text))
        ]

    def check_had_tokens(self) -> None:
        super().check_had_tokens()
        if self._lexed and not any(
            text and not _is_gap(text) for own in self._lexed for _, text in self.tokens(own)
        ):
            raise ValueError("the pattern is nothing but a gap")

    @property
    def is_one_piece(self) -> bool:
        return False

    def words(self, language: str) -> list[str]:
        return [text for kind, text in self.tokens(language) if kind == "name" and text[0] != "$"]

    def pieces(self, language: str, symbols: Symbols = Code.symbols) -> list[list[Symbol]]:
        """A variable may stand for a name that the pattern also spells out, which an index would
        take for two. So a piece has either variables or such names.
        """
        if language not in languages.NATIVE:
            return []
        own = symbols(self.lexed(language).file.code)[self.lexed(language).start :]
        tokens = [
            (*token, symbol) for token, symbol in zip(self.tokens(language), own, strict=False)
        ]

        def is_variable(name: str) -> bool:
            return bool(re.fullmatch(_VARIABLE, name)) and not self._is_kept(name)

        pieces = _pieces(tokens, lambda name: not is_variable(name))
        # In a macro of Rust, a variable may take two tokens.
        pieces += _pieces(tokens, is_variable) if language != "rust" else []
        # A lone symbol is in nearly every file, and would cost more to list than it saves.
        return [piece for piece in pieces if piece[1:]]

    def find_in(self, files: Iterable[SourceFile], log: Log) -> Iterator[Site]:
        for language, group in groupby(files, lambda file: file.language):
            same = list(group)
            found = self.lexed(language).file.code.match_in([file.code for file in same])
            for file, matches in zip(same, found, strict=True):
                if matches is None:
                    problem = "the pattern's gaps can be filled in too many ways; narrow it"
                    log.skip(Input(file.path), LimitError(problem))
                for start, length, bound in matches or ():
                    yield Site(file, start, length, bound=dict(bound))


def _pieces(
    tokens: list[tuple[str, str, Symbol]], takes: Callable[[str], bool]
) -> list[list[Symbol]]:
    """The runs that an index has just so, though it has each file's own quotes and commas."""
    pieces: list[list[Symbol]] = [[]]
    for kind, text, symbol in tokens:
        is_loose = (
            text in ("", ",")
            or _is_gap(text)
            or (kind == "name" and not takes(text))
            or (kind == "literal" and not re.fullmatch(r"\d[\w.]*", text))
            # The file may have a dot before a keyword, and a line end after a colon.
            or (kind == "keyword" and not pieces[-1])
        )
        if is_loose or text in (")", "]", "}"):
            pieces.append([])
        if not is_loose:
            pieces[-1].append(symbol)
        if text == ":":
            pieces.append([])
    return pieces


def _is_gap(text: str) -> bool:
    return text.startswith("$$$")
