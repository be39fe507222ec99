"""FASTA: records of a header line and a sequence."""

from __future__ import annotations

import re
import string
from collections.abc import Callable, Iterable, Iterator

from plst._files.inputs import NotTextError, UnreadableError
from plst._plst import LimitError

SUFFIXES = (".fa", ".fas", ".fasta", ".faa", ".ffn", ".fna", ".frn", ".fsa", ".mfa", ".mpfa")
MAX_HEADER = 10_000_000

_SPECIAL_LINE = re.compile(r"\n[ \t]*([>;#!].*)")
_UPPER = bytes(range(256)).upper()
_RESIDUES = f"{string.ascii_uppercase}*-.?~".encode()


class Header(str):
    """A record's name: the first word of its header line."""

    __slots__ = ()


def has_suffix(path: str) -> bool:
    return path.lower().removesuffix(".gz").removesuffix(".bgz").endswith(SUFFIXES)


def looks_like(text: str) -> bool:
    return bool(re.match(r">\S.*\n[A-Za-z*-]{20,}(\n|$)", text[:2000]))


def as_sequence(text: str) -> str:
    """A pattern, spelled as sequences are."""
    return "".join(text.split()).upper()


def _sequence(lines: str, line: int) -> str:
    """`lines` starts on line number `line`."""
    plain = lines if lines.isascii() else "".join(lines.split())
    letters = plain.encode().translate(_UPPER, string.whitespace.encode())
    if letters.translate(None, _RESIDUES):
        stray = next(re.finditer(r"[^\sA-Za-z*.?~-]|[\x1c-\x1f]", lines))
        line += lines.count("\n", 0, stray.start())
        hint = ", so a line end may be missing before it" if stray[0] == ">" else ""
        raise UnreadableError(f"line {line} has {stray[0]!r} within a sequence{hint}")
    return letters.decode()


def pieces(chunks: Iterable[str], note: Callable[[str], None]) -> Iterator[str]:
    """For each record its `Header`, and then its sequence in upper case, in any number of parts."""
    # What is held over starts with a line feed, if a line starts there.
    held, line, in_record, title = "\n", 0, False, 0
    for chunk in chunks:
        text, last = held + chunk, (held + chunk).rfind("\n")
        is_undecided = last >= 0 and text[last:].lstrip()[:1] in ">;#!"
        text, held = (text[:last], text[last:]) if is_undecided else (text, "")
        if len(held) > MAX_HEADER:
            raise LimitError(f"it has a header longer than the limit of {MAX_HEADER:,} characters")
        for number, part in enumerate(_SPECIAL_LINE.split(text)):
            if number % 2:
                line += 1
                if part.startswith(">"):
                    if title and not in_record:
                        note(f"the text on line {title}, above the first record, is left out")
                    in_record = True
                    yield Header(next(iter(part[1:].split(None, 1)), ""))
                continue
            if in_record:
                yield _sequence(part, line)
            elif part.strip() and not title:
                title = line + part.count("\n", 0, len(part) - len(part.lstrip()))
            line += part.count("\n")
    if title and not in_record:
        raise NotTextError("it is not FASTA: no line starts with '>'")
