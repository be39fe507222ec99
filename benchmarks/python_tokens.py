"""Python's tokens according to `tokenize`: a check of plst that shares no code with it."""

import ast
import io
import keyword
import tokenize
import unicodedata
from bisect import bisect_left, bisect_right
from collections.abc import Iterator
from functools import cache
from itertools import pairwise
from pathlib import Path
from typing import Any, NamedTuple

Position = tuple[int, int]
_KINDS = {"NUMBER": "literal", "STRING": "literal", "OP": "operator", "ERRORTOKEN": "operator"}


class Token(NamedTuple):
    #: As plst names them; but a whole f-string is one "fstring".
    kind: str
    text: str
    start: Position
    end: Position
    #: Where `ast` has a name: "id" for a variable, "attr" for a member, "arg" for a keyword.
    field: str = "id"


def read(path: Path) -> str:
    with tokenize.open(path) as file:
        return unicodedata.normalize("NFC", file.read())


def tokens(source: str) -> Iterator[Token]:
    """Columns count from 1."""
    lines, opened = source.split("\n"), []
    for kind, text, start, end, _ in tokenize.generate_tokens(io.StringIO(source).readline):
        name, start, end = tokenize.tok_name[kind], (start[0], start[1] + 1), (end[0], end[1] + 1)
        # From Python 3.12 on, f-strings come in parts.
        if name.endswith("STRING_START"):
            opened.append(start)
        elif name.endswith("STRING_END") and (start := opened.pop()) and not opened:
            rest = "\n".join([*lines[start[0] - 1 : end[0] - 1], lines[end[0] - 1][: end[1] - 1]])
            yield Token("fstring", rest[start[1] - 1 :], start, end)
        elif opened:
            continue
        elif name in ("NEWLINE", "INDENT", "DEDENT"):
            yield Token(name.lower(), "", start, start)
        elif name == "NAME":
            yield Token("keyword" if keyword.iskeyword(text) else "name", text, start, end)
        elif name == "STRING" and "f" in text[: text.index(text[-1])].lower():
            yield Token("fstring", text, start, end)
        elif name in _KINDS and text.strip():
            yield Token(_KINDS[name], text, start, end)


def fstring_parts(text: str) -> tuple[str, list[tuple[str, str]]]:
    """Its syntax tree with the names blanked, and the field and spelling of each name."""
    tree, names = ast.parse(text), []
    for node in ast.walk(tree):
        for field in ("id", "attr", "arg"):
            if isinstance(getattr(node, field, None), str):
                names.append((field, getattr(node, field)))
                setattr(node, field, "_")
        # Python copies the code of `{x=}` into the text before it.
        for before, after in pairwise(node.values) if isinstance(node, ast.JoinedStr) else ():
            if isinstance(before, ast.Constant) and before.value.endswith(
                f"{ast.unparse(after.value)}="
            ):
                before.value = before.value.removesuffix(f"{ast.unparse(after.value)}=")
    return ast.dump(tree), names


def with_fields(every: list[Token]) -> list[Token]:
    """Tells the members and keyword arguments among the tokens of a file."""
    texts, opened, found = ["", "", *(token.text for token in every), ""], [""], []
    for at, token in enumerate(every, 2):
        if token.text in ("(", "[", "{", "lambda"):
            opened.append("def" if texts[at - 2] == "def" else token.text)
        elif token.text in (")", "]", "}") or (token.text, opened[-1]) == (":", "lambda"):
            opened[1:] = opened[1:-1]
        is_argument = opened[-1] == "(" and texts[at - 1] in ("(", ",") and texts[at + 1] == "="
        field = "attr" if texts[at - 1] == "." else "arg" if is_argument else "id"
        found.append(token._replace(field=field))
    return found


def shape(some: list[Token]) -> list[object]:
    """Equal for two lists just when one is the other with its variables, members and keyword
    arguments each renamed one to one.
    """
    numbers: dict[tuple[str, str], int] = {}
    found: list[object] = []
    for token in some:
        fixed, names = (token.kind, token.text), []
        if token.kind == "name":
            fixed, names = "name", [(token.field, token.text)]
        elif token.kind == "fstring":
            fixed, names = fstring_parts(token.text)
        found.append((fixed, [numbers.setdefault(name, len(numbers)) for name in names]))
    return found


def tidied(some: list[Token]) -> list[Token]:
    """Without docstrings, trailing commas and semicolons, and with each string by its value."""
    kept: list[Token] = []
    for token, after in zip(some, [*some[1:], None], strict=True):
        is_string = token.kind == "literal" and token.text[-1] in "\"'"
        starts_line = not kept or kept[-1].kind in ("newline", "indent", "dedent")
        if starts_line and (
            token.kind == "newline" or (is_string and (not after or after.kind == "newline"))
        ):
            continue
        if token.text == ";" and (not after or after.kind == "newline"):
            continue
        if token.text != "," or not after or after.text not in (")", "]", "}"):
            kept.append(
                token._replace(text=repr(ast.literal_eval(token.text))) if is_string else token
            )
    return kept


def confirm_clones(groups: list[dict[str, Any]], folder: Path, tidy: bool = False) -> int:
    """Check each group of a JSON report. Returns how many there were whose files all tokenize.

    With `tidy` they are findings, and so must also start and end with a statement.
    """

    @cache
    def file(path: str) -> list[Token] | None:
        try:
            return with_fields(list(tokens(read(folder / path))))
        except (SyntaxError, tokenize.TokenError, UnicodeError):
            return None

    def within(path: str, start: Position, end: Position) -> list[Token]:
        every = file(path)
        first = bisect_right(every, start, key=lambda token: token.end)
        some = every[first : bisect_left(every, end, key=lambda token: token.start)]
        # A copy starts and ends with a token, or within an f-string, of which nothing is compared.
        for at, position in ((0, start), (-1, end)):
            if some and (some[at].end if at else some[at].start) != position:
                assert some.pop(at).kind == "fstring", (path, position)
        if not tidy:
            return some
        before, after = every[max(0, first - 1)], every[first + len(some)]
        assert not first or before.kind in ("newline", "indent", "dedent"), (path, start)
        assert after.kind == "newline" and some[-1].text != ":", (path, end)
        return tidied(some)

    confirmed = 0
    for group in groups:
        places = [
            (o["path"], (o["start_line"], o["start_column"]), (o["end_line"], o["end_column"]))
            for o in group["occurrences"]
        ]
        assert all(a[0] != b[0] or a[2] <= b[1] for a, b in pairwise(sorted(places))), places
        if all(file(place[0]) for place in places):
            first, *others = (within(*place) for place in places)
            assert others and all(shape(other) == shape(first) for other in others), places
            if group["kind"] == "identical" and not tidy:
                assert all([t.text for t in other] == [t.text for t in first] for other in others)
            confirmed += 1
    return confirmed
