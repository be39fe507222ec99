"""Code within other files: scripts of HTML, Vue and Svelte, cells of notebooks, and fenced blocks
of Markdown. Each is lexed by itself, and its places are mapped back to those of its file.
"""

from __future__ import annotations

import json
import os
import re
from bisect import bisect_left, bisect_right
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cached_property
from itertools import accumulate
from typing import Any

from plst._files.compression import without_suffix
from plst._files.inputs import UnreadableError

_STRING = r'"[^"\\]*(?:\\.[^"\\]*)*"'
#: One character of a string of JSON.
_CHARACTER = r"(?si)\\ud[89ab]..\\ud[c-f]..|\\u....|\\.|."


def _line_starts(text: str) -> list[int]:
    return [0, *(found.end() for found in re.finditer("\n", text))]


@dataclass(eq=False, repr=False)
class _Host:
    text: str

    @cached_property
    def line_starts(self) -> list[int]:
        return _line_starts(self.text)


@dataclass(eq=False, repr=False)
class Region:
    #: As the file names it.
    language: str
    text: str
    host: _Host
    #: Where each of its pieces starts: in `text`, and in the host.
    starts: list[int]
    host_starts: list[int]
    #: In a notebook, the cell's number from 1. Its pieces are then strings of JSON.
    cell: int | None = None
    _offsets: dict[int, list[int]] = field(default_factory=dict)

    @cached_property
    def _line_starts(self) -> list[int]:
        return _line_starts(self.text)

    def place(self, line: int, column: int, is_end: bool = False) -> tuple[int, int]:
        """The line and column in the file. An end stays with the piece that it ends."""
        at = self._line_starts[min(line, len(self._line_starts)) - 1] + column - 1
        piece = max(0, (bisect_left if is_end else bisect_right)(self.starts, at) - 1)
        within = at - self.starts[piece]
        there = self.host_starts[piece] + (
            within if self.cell is None else self._raw(piece, within)
        )
        line = bisect_right(self.host.line_starts, there)
        return line, there - self.host.line_starts[line - 1] + 1

    def _raw(self, piece: int, characters: int) -> int:
        """The length of so many characters of a piece, as JSON spells them."""
        if piece not in self._offsets:
            found = re.compile(_STRING).match(self.host.text, self.host_starts[piece] - 1)
            ends = (each.end() for each in re.finditer(_CHARACTER, found[0][1:-1] if found else ""))
            self._offsets[piece] = [0, *ends]
        return self._offsets[piece][min(characters, len(self._offsets[piece]) - 1)]


def _scripts(host: _Host) -> Iterator[Region]:
    attribute = r"""(?i)\b(?:lang|type)\s*=\s*["']?(?:\w+/)?(?:x-)?([\w+-]+)"""
    opening = re.compile(r"""(?i)<!--|<script\b(?:[^<>"']|"[^"]{0,999}"|'[^']{0,999}')*+>""")
    at, text = 0, host.text
    while found := opening.search(text, at):
        closing = re.compile("-->" if found[0] == "<!--" else "(?i)</script").search(
            text, found.end()
        )
        at = closing.start() if closing else len(text)
        if found[0] != "<!--":
            names = [name.lower() for name in re.findall(attribute, found[0])]
            names = [name for name in names if name not in ("module", "babel", "ecmascript")]
            yield Region(next(iter(names), "js"), text[found.end() : at], host, [0], [found.end()])


def _fenced(host: _Host) -> Iterator[Region]:
    opening = re.compile(
        r"(?m)^((?:[ \t]*+>)*+)[ \t]*+(?:[-*+] |\d+\. )?"
        r"(`{3,}+(?!.*`)|~{3,}+)[ \t{.]*([\w+#-]*).*\n"
    )
    at, text = 0, host.text
    while found := opening.search(text, at):
        fence, quoted = found[2], rf"(?:[ \t]*+>){{{found[1].count('>')}}}"
        # A block within a quotation also ends where that does.
        closing = rf"(?m)^{quoted}[ \t]*+{fence[0]}{{{len(fence)},}}+[ \t]*$|^(?!{quoted})"
        closed = re.compile(closing).search(text, found.end())
        end, at = closed.span() if closed else (len(text), len(text))
        if not found[1]:
            yield Region(found[3], text[found.end() : end], host, [0], [found.end()])
        elif lines := list(re.compile(rf"{quoted} ?(.*\n?)").finditer(text, found.end(), end)):
            pieces = [line[1] for line in lines]
            places = [line.start(1) for line in lines]
            yield Region(found[3], "".join(pieces), host, _starts(pieces), places)


def _starts(pieces: list[str]) -> list[int]:
    return [0, *accumulate(map(len, pieces[:-1]))]


def _cells(host: _Host) -> Iterator[Region]:
    try:
        notebook = json.loads(host.text)
        metadata, cells = notebook.get("metadata", {}), notebook["cells"]
        named = metadata.get("language_info", {}).get("name")
        language = str(named or metadata.get("kernelspec", {}).get("language") or "python")
        is_code = [cell["cell_type"] == "code" for cell in cells]
    except (ValueError, LookupError, TypeError, AttributeError, RecursionError):
        raise UnreadableError("it is not a notebook of format 4") from None
    for number, strings in _sources(host.text).items():
        pieces = [re.sub("[\ud800-\udfff]", "\ufffd", json.loads(each[0])) for each in strings]
        # A line such as `%%bash` gives the cell to another program.
        if is_code[number:][:1] == [True] and not re.match(r"%%(?!time|capture)", pieces[0]):
            text = "".join(pieces).replace("\r", " ")
            places = [each.start() + 1 for each in strings]
            yield Region(language, text, host, _starts(pieces), places, number + 1)


def _sources(text: str) -> dict[int, list[re.Match[str]]]:
    """The strings of each cell's source. `json` does not say where a value is."""
    # The key or the index within each open bracket.
    path: list[Any] = []
    found: dict[int, list[re.Match[str]]] = {}
    for token in re.finditer(rf"({_STRING})(\s*:)?|[\[\]{{}},]", text):
        if token[2]:
            path[-1] = token[1]
        elif token[1]:
            if path[0] == '"cells"' and path[2:3] == ['"source"'] and isinstance(path[1], int):
                found.setdefault(path[1], []).append(token)
        elif token[0] in "[{":
            path.append(0 if token[0] == "[" else "")
        elif token[0] != ",":
            path.pop()
        elif isinstance(path[-1], int):
            path[-1] += 1
    return found


_FINDERS = {
    **dict.fromkeys(("html", "htm", "xhtml", "vue", "svelte"), _scripts),
    **dict.fromkeys(("md", "markdown", "mdx", "qmd", "rmd"), _fenced),
    "ipynb": _cells,
}


def _suffix(path: str) -> str:
    return os.path.splitext(without_suffix(path))[1][1:].lower()


def is_host(path: str) -> bool:
    return _suffix(path) in _FINDERS


def regions(path: str, text: str) -> list[Region]:
    return [region for region in _FINDERS[_suffix(path)](_Host(text)) if region.text.strip()]
