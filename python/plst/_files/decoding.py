"""Bytes to clean text: any encoding, any line ends, any spelling of accents.

Clean text has no byte-order mark, ends each line with a line feed, and is in Unicode form NFC.
"""

from __future__ import annotations

import codecs
import io
import re
import unicodedata
from collections.abc import Callable, Iterator
from functools import partial
from itertools import chain

from plst._files import raw
from plst._files.inputs import Input, Log, NotTextError, UnreadableError
from plst._texts import ROOM

_MARKS = [
    (codecs.BOM_UTF32_LE, "utf-32-le"),
    (codecs.BOM_UTF32_BE, "utf-32-be"),
    (codecs.BOM_UTF16_LE, "utf-16-le"),
    (codecs.BOM_UTF16_BE, "utf-16-be"),
    (codecs.BOM_UTF8, "utf-8"),
]
# PEP 263: a comment on the first line, or on the second after a comment or a blank line.
_CODING = re.compile(
    rb"(?:[ \t\f]*(?:#[^\r\n]*)?(?:\r\n?|\n))??[ \t\f]*#[^\r\n]*?coding[:=][ \t]*([-\w.]+)"
)
_ADVICE = "name its encoding with --encoding"


def check_encoding(name: str) -> str:
    try:
        b"a".decode(name, "ignore")
        codecs.getincrementaldecoder(name)
    except (LookupError, ValueError):
        raise ValueError(f"{name!r} is not a text encoding; try utf-8, utf-16 or cp1252") from None
    return name


def clean(text: str) -> str:
    """A pattern, spelled as clean text is."""
    text = text.removeprefix("\ufeff").replace("\r\n", "\n").replace("\r", "\n")
    return unicodedata.normalize("NFC", text)


def _declared(head: bytes, path: str, note: Callable[[str], None]) -> str | None:
    """The encoding that the first bytes show, if they do."""
    for mark, encoding in _MARKS:
        if head.startswith(mark):
            return encoding
    if b"\0" in head:
        return _unmarked_utf16(head[:4096], note)
    if coding := _CODING.match(head[:1000]):
        try:
            # Emacs adds the kind of line end, and Python lets it.
            return check_encoding(re.sub("-(unix|dos|mac)$", "", coding[1].decode()))
        except ValueError:
            if path.endswith((".py", ".pyi", ".pyw")):
                problem = f"its coding line names {coding[1].decode()!r}, which is not an encoding"
                raise UnreadableError(f"{problem}; {_ADVICE}") from None
    return None


def _unmarked_utf16(head: bytes, note: Callable[[str], None]) -> str:
    for encoding, high in (("utf-16-le", head[1::2]), ("utf-16-be", head[::2])):
        if len(head) % 2 == 0 and high.count(0) > len(high) / 2:
            text = head.decode(encoding, "ignore")
            if not re.search("[\0-\b\x0e-\x1a\x1c-\x1f]", text):
                note(f"it has no byte-order mark, but looks like {encoding}, and is read as that")
                return encoding
    raise NotTextError("it is binary")


class _Decoder:
    """Without a known encoding: UTF-8, or else Windows-1252 where nothing looks like UTF-8."""

    def __init__(self, encoding: str | None, note: Callable[[str], None]) -> None:
        self.encoding, self.is_guess, self.note = encoding or "utf-8", encoding is None, note
        self.decoder = codecs.getincrementaldecoder(self.encoding)()
        self.has_utf8 = False

    def decode(self, block: bytes, final: bool, line: int) -> str:
        try:
            text = self.decoder.decode(block, final)
        except UnicodeDecodeError as error:
            before = error.object[: error.start].decode(self.encoding, "replace")
            line_there = line + clean(before).count("\n")
            where = f"byte 0x{error.object[error.start]:02X} on line {line_there}"
            if not self.is_guess:
                raise UnreadableError(f"{where} is not {self.encoding}; {_ADVICE}") from None
            return self._fall_back(error.object, final, line, where)
        except UnicodeError as error:
            raise UnreadableError(f"it is not {self.encoding} ({error}); {_ADVICE}") from None
        self.has_utf8 |= not text.isascii()
        return text

    def _fall_back(self, block: bytes, final: bool, line: int, where: str) -> str:
        lenient = block.decode("utf-8", "replace")
        invalid = lenient.count("\ufffd")
        valid = len(lenient) - len(lenient.encode("ascii", "ignore")) - invalid
        if self.has_utf8 or valid >= invalid:
            raise UnreadableError(f"some of it is UTF-8, but {where} is not; {_ADVICE}")
        self.encoding, self.is_guess = "Windows-1252", False
        self.decoder = codecs.getincrementaldecoder(self.encoding)()
        text = self.decode(block, final, line)
        self.note(
            f"{where} is not UTF-8, so it is read as Windows-1252; if that is wrong, {_ADVICE}"
        )
        return text


def _last_start(text: str) -> int:
    """Where the last character starts that cannot combine with one before it."""
    for at in reversed(range(max(0, len(text) - 64), len(text))):
        is_jamo = "\u1160" <= text[at] <= "\u11ff"
        if not is_jamo and not unicodedata.category(text[at]).startswith("M"):
            return at
    return max(0, len(text) - 64)


def text_chunks(
    file: Input,
    encoding: str | None,
    log: Log,
    stamp: raw.Stamp | None = None,
    limit: int | None = None,
) -> Iterator[str]:
    """The file as clean text, about a megabyte at a time.

    Without a `limit` on its bytes, packed or not, it may have as many as the index has room for.
    """
    limit = limit or ROOM.get()
    blocks, note = raw.blocks(file, stamp or raw.Stamp(), limit), partial(log.note, file)
    head = next(blocks)
    decoder = _Decoder(encoding or _declared(head, file.path, note), note)
    newlines = io.IncrementalNewlineDecoder(None, translate=True)
    held, line, is_first = "", 1, True
    for block in chain([head], blocks, [None]):
        final = block is None
        text = newlines.decode(decoder.decode(block or b"", final, line), final)
        line += text.count("\n")
        if is_first and text:
            text, is_first = text.removeprefix("\ufeff"), False
        text = held + text
        if final and text and not text.endswith("\n"):
            text += "\n"
        cut = len(text) if final else _last_start(text)
        text, held = text[:cut], text[cut:]
        if text:
            yield unicodedata.normalize("NFC", text)
