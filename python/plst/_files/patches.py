"""Where a lexer of Pygments mistakes the end of a string, and so loses the code after it."""

from __future__ import annotations

import re
from collections.abc import Iterator

# Its lexer for Lua ends a string at a quote of either kind.
_LUA = r"""(?xs)
    (?P<Comment> --\[(?P<a>=*)\[ .*? (?:\](?P=a)\]|\Z) | --[^\n]* | \A\#![^\n]* )
  | (?P<String> \[(?P<b>=*)\[ .*? (?:\](?P=b)\]|\Z)
        | "(?:[^"\\\n]|\\z\s*|\\.)*+"? | '(?:[^'\\\n]|\\z\s*|\\.)*+'? )
  | (?P<Number> \.?\d(?:[eEpP][-+]|\w|\.(?!\.))*+ )
  | (?P<Name> \w+ )
  | (?P<Operator> \.\.\.? | [=~<>]= | // | << | >> | :: | \S )
  | \s+
"""
_LITERALS = ("String", "Number")

# Its lexer for Perl knows only some here-documents, documentation and delimiters.
_POD = r"(?ms)^=[a-z]\w*\b.*?(?:^=cut\b[^\n]*|\Z)|^__(?:END|DATA)__$.*"
_HERE = r"""<<~?(?: ?"(\w+)"| ?'(\w+)'|([A-Z_]\w*))[^\n]*\n"""
_DELIMITED = (
    r"(?<![\w$@%&>:'\"-])(?:(?:s|tr|y)([#,|!])(?:(?:\\.|(?!\1).){0,300}+\1){2}"
    r"|(?:m|qr)([#,|!])(?:\\.|(?!\2).){0,300}+\2)"
)

# Its lexer for Swift has no raw strings, in which a backslash or a quote is plain text.
_RAW = r"""(?sx)
    //[^\n]* | "{3} (?:\\.|[^\\])*? (?:"{3}|\Z) | " (?:\\.|[^"\\\n])*+ "?
  | (?<!\#) (\#++) ("{3}|") .*? (?:\2\1|\Z)
"""


def lua(text: str) -> Iterator[tuple[tuple[str, ...], str]]:
    """Tokens with the kinds that Pygments would give them."""
    for found in re.finditer(_LUA, text):
        kind = found.lastgroup or "Text"
        yield ("Literal", kind) if kind in _LITERALS else (kind,), found[0]


def _filled(text: str, filler: str) -> str:
    return re.sub("[^\n]", filler, text)


def masked(text: str, language: str) -> str:
    """A text of the same length and tokens, in which the hard places are spelled plainly."""
    if language == "php":
        return re.sub(r"<<<( +)(\S+\n)", r"<<<\2\1", text)
    if language == "swift":
        return re.sub(_RAW, _plain_string, text)
    return _masked_perl(text) if language == "perl" else text


def _plain_string(found: re.Match[str]) -> str:
    return '"'.ljust(len(found[0]) - 1, "x") + '"' if found[1] else found[0]


def _masked_perl(text: str) -> str:
    text = re.sub(_POD, lambda found: _filled(found[0], "#"), text)
    parts, at = [], 0
    for start in re.finditer(_HERE, text):
        name = start[start.lastindex or 1]
        if start.start() >= at and (
            end := re.compile(rf"(?m)^[ \t]*{name}$").search(text, start.end())
        ):
            # Its opening becomes one string, and its lines another.
            opening = start[0].index(name) + len(name) + (start.lastindex != 3)
            rest = start[0][opening:]
            body = _filled(text[start.end() : end.end()], "x")
            body = (
                f"'{body[1:-1]}'" if len(body) > 1 and body[0] != "\n" else body.replace("x", " ")
            )
            parts += [text[at : start.start()], "'".ljust(opening - 1, "x") + "'", rest, body]
            at = end.end()
    text = "".join([*parts, text[at:]])
    return re.sub(_DELIMITED, lambda found: "'".ljust(len(found[0]) - 1, "x") + "'", text)
