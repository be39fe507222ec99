"""The patterns of `grep -p` and `grep -x`, in which names match only themselves."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator
from itertools import groupby

from plst._code.pieces import Name, Run
from plst._code.sites import Site
from plst._code.snippets import Snippet, lex
from plst._core.symbols import Symbol
from plst._files import languages
from plst._files.inputs import Input, Log
from plst._files.lexing import Lexing, Tidy
from plst._files.source_files import SourceFile
from plst._plst import Code, LimitError

MAX_GAPS, MAX_EXPRESSIONS = 32, 200
_VARIABLE = r"(?<![\w$])(?:\$\$\$\w*|\$[^\W\d]\w*)"
#: In their strings, `$a` is a name.
_INTERPOLATING = ("bash", "perl", "php", "powershell", "kotlin", "dart", "groovy")
_WITH_DOLLARS = (*_INTERPOLATING, "javascript", "typescript", "tsx", "ruby", "scss", "swift")
#: The group of the names that a pattern spells out. Those of variables are their roles.
_SPELLED = 8


class Pattern(Snippet):
    """`$a` is a name that is renamed, and `$$$` is a gap."""

    lexing = Lexing(Tidy.STYLE)
    has_expressions = False

    def _is_variable(self, name: str, language: str) -> bool:
        """A gap is one too."""
        is_kept = name in self.keep or name[1:] in self.keep or name == "$this"
        return bool(re.fullmatch(_VARIABLE, name)) and not is_kept

    def _is_literal(self, word: str) -> bool:
        return True

    def _lex(self, language: str) -> Code:
        def masked(found: re.Match[str]) -> str:
            return found[0].replace("$", "_") if self._is_variable(found[0], language) else found[0]

        if self._text.count("$$$") > MAX_GAPS:
            raise ValueError(f"a pattern may have at most {MAX_GAPS} gaps")
        text = self._text.removesuffix("\n") + "\n"
        # Each is then a name in any language, and in a string it gets its dollars back.
        names = seen = re.sub(_VARIABLE, masked, text)
        if language in _INTERPOLATING:
            seen = re.sub(rf'("(?:\\.|[^"\\])*+")|{_VARIABLE}', lambda m: m[1] or masked(m), text)
        return lex(seen, language).as_pattern(text, names, language)

    def doubts(self) -> list[str]:
        spelled = (token for language in self._lexed for token in self.tokens(language))
        literals = {text for kind, text in spelled if kind == "literal" and not _is_gap(text)}
        return [
            f"{text} is one literal, so {found[0]} stands for itself there"
            for text in sorted(literals)
            if (found := re.search(_VARIABLE, text))
        ]

    def advice(self) -> list[str]:
        code, advice = re.sub(r"""(["']).*?\1""", "", self._text), []
        if re.search(r"(?<![\w.\])>])\.\.\.(?![\w.$\[({])", code):
            advice.append("... matches only itself; a gap is $$$")
        if not self.has_expressions:
            if found := re.search(r"\$\$\$\w+", code):
                advice.append(f"with -p, {found[0]} is a plain gap; with -x it binds its tokens")
            elif found := re.search(r"(?<![\w$])\$([A-Z][A-Z\d_]*|_)\b", code):
                advice.append(f"with -p, {found[0]} is one name; with -x it is any expression")
        return advice

    def check_had_tokens(self) -> None:
        super().check_had_tokens()
        if self._lexed and not any(
            text and not _is_gap(text) for own in self._lexed for _, text in self.tokens(own)
        ):
            raise ValueError("the pattern is nothing but a gap")

    def is_all_in(self, pieces: object, language: str) -> bool:
        return False

    def needs_lines(self, language: str) -> bool:
        return self.lexed(language).file.code.needs_lines(self.has_expressions)

    def _fixed_start(self, language: str) -> int:
        site = self.lexed(language)
        return max(0, site.file.code.fixed_start(self.has_expressions) - site.start)

    def words(self, language: str) -> list[str]:
        names = (text for kind, text in self.tokens(language) if kind == "name")
        return [name for name in names if not self._is_variable(name, language)]

    def _runs(self, language: str, symbols: list[Symbol]) -> list[Run]:
        """Those that an index has just so, though it has each file's own style."""
        if language not in languages.NATIVE:
            return []
        site, groups = self.lexed(language), defaultdict[str, int](int)
        code, tokens = site.file.code, list(enumerate(self.tokens(language), site.start))
        roles = code.roles()
        for at, (_, text) in tokens:
            groups[text] |= 1 << roles[at] if self._is_variable(text, language) else _SPELLED
        # In a macro of Rust, a variable may take two tokens.
        takes_variables = not self.has_expressions and language != "rust"
        runs: list[list[Symbol | Name]] = [[]]
        for at, (kind, text) in tokens:
            # The file may have a trailing comma, or a semicolon that the pattern lacks.
            is_new_line = at > 0 and code.span(at - 1, 1)[2] < code.span(at, 1)[0]
            if is_new_line or text in (")", "]", "}", "else"):
                runs.append([])
            is_loose = (
                text in ("", ",", ";")
                or _is_gap(text)
                or (groups[text] != _SPELLED and not takes_variables)
                or (kind == "literal" and not re.fullmatch(r"\d[\w.]*", text))
                # It may have a dot before a keyword, and a line end after a colon.
                or (kind == "keyword" and not runs[-1])
            )
            if not is_loose:
                runs[-1].append(Name(text, groups[text]) if kind == "name" else symbols[at])
            if is_loose or text == ":":
                runs.append([])
        # A lone symbol is in nearly every file, and would cost more to list than it saves.
        return [run for run in runs if run[1:]]

    def find_in(self, files: Iterable[SourceFile], log: Log) -> Iterator[Site]:
        for language, group in groupby(files, lambda file: file.language):
            same, pattern = list(group), self.lexed(language).file.code
            found = pattern.match_in([file.code for file in same], self.has_expressions)
            for file, matches in zip(same, found, strict=True):
                if matches is None:
                    problem = "the pattern's gaps can be filled in too many ways; narrow it"
                    log.skip(Input(file.path), LimitError(problem))
                for start, length, bound in matches or ():
                    yield Site(file, start, length, bound=dict(bound))


class Expressions(Pattern):
    """`$A` is an expression, `$$$A` a gap that binds, and `$_` binds nothing."""

    has_expressions = True

    def _is_variable(self, name: str, language: str) -> bool:
        # As in ast-grep, only capitals make one where the language has its own `$a`.
        is_own = language in _WITH_DOLLARS and name != name.upper() and not _is_gap(name)
        return not is_own and super()._is_variable(name, language)

    def _lex(self, language: str) -> Code:
        if len(re.findall(_VARIABLE, self._text)) > MAX_EXPRESSIONS:
            raise ValueError(f"a pattern may have at most {MAX_EXPRESSIONS} variables")
        return super()._lex(language)

    def doubts(self) -> list[str]:
        own = [language for language in self._lexed if language in _WITH_DOLLARS]
        doubts = [
            f"in {language}, {name} stands for itself; with -x, a variable is {name.upper()}"
            for language in own
            for name in re.findall(_VARIABLE, self._text)
            if self._is_variable(name, "") and not self._is_variable(name, language)
        ]
        return [*super().doubts(), *doubts[:1]]


def _is_gap(text: str) -> bool:
    return text.startswith("$$$")
