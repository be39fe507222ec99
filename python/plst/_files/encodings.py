"""Which encoding a file has, and what becomes of bytes that do not fit it."""

from __future__ import annotations

import codecs
import re
from collections.abc import Callable
from typing import TypeAlias

from plst._core.reading import with_line_feeds
from plst._files.compression import without_suffix
from plst._files.inputs import UnreadableError

Note: TypeAlias = Callable[[str], None]

_MARKS = [
    (codecs.BOM_UTF32_LE, "utf-32-le"),
    (codecs.BOM_UTF32_BE, "utf-32-be"),
    (codecs.BOM_UTF16_LE, "utf-16-le"),
    (codecs.BOM_UTF16_BE, "utf-16-be"),
    (codecs.BOM_UTF8, "utf-8"),
]
# PEP 263: a comment on the first line, or on the second after a comment or a blank line.
_CODING = rb"(?:[ \t\f]*(?:#[^\r\n]*)?(?:\r\n?|\n))??[ \t\f]*#[^\r\n]*?coding[:=][ \t]*([-\w.]+)"
_CONTROLS = bytes([*range(1, 7), *range(0x0E, 0x1B), *range(0x1C, 0x20), 0x7F])
# In Windows-1252 an accented letter before a closing quote or a dash is also valid UTF-8. So is one
# before any sign, but then mostly as a letter that never stands alone among those of ASCII.
_BY_CHANCE = rb"(?<![\x80-\xff])([\xc4-\xf4][\x85\x92-\x94\x96\x97\xa0\xbb]+|[\xc6-\xcb\xd2-\xdf][\x80-\xbf])"  # noqa: E501
ADVICE = "name its encoding with --encoding"
_FALLBACK = "Windows-1252"


def check_encoding(name: str) -> str:
    try:
        b"a".decode(name, "ignore")
        codecs.getincrementaldecoder(name)
    except (LookupError, ValueError):
        raise ValueError(f"{name!r} is not a text encoding; try utf-8, utf-16 or cp1252") from None
    return name


def by_mark(head: bytes) -> str | None:
    return next((encoding for mark, encoding in _MARKS if head.startswith(mark)), None)


def unmarked_utf16(head: bytes, note: Note) -> str | None:
    head = head[: min(4096, len(head) // 2 * 2)]
    for encoding, high in (("utf-16-le", head[1::2]), ("utf-16-be", head[::2])):
        is_likely = high.count(0) > len(high) / 2
        if is_likely and not re.search(
            "[\0-\b\x0e-\x1a\x1c-\x1f]", head.decode(encoding, "ignore")
        ):
            note(f"it has no byte-order mark, but looks like {encoding}, and is read as that")
            return encoding
    return None


def is_text_but_for_nuls(block: bytes) -> bool:
    """A crash, or a log that is emptied while it is open, leaves runs of NULs among its lines."""
    rest = block.translate(None, b"\0")[: 1 << 16]
    odd = len(rest) - len(rest.translate(None, _CONTROLS))
    strays = rest.decode("utf-8", "replace").count("\ufffd")
    return b"\n" in rest and 100 * odd + 10 * strays <= len(rest)


def _is_python(path: str) -> bool:
    return without_suffix(path).endswith((".py", ".pyi", ".pyw"))


def by_coding_line(head: bytes, path: str, is_code: bool) -> str | None:
    """Any other file may just speak of an encoding, so there it counts only as a last resort."""
    if b"coding" not in head[:1000] or not (coding := re.match(_CODING, head[:1000])):
        return None
    try:
        # Emacs adds the kind of line end, and Python lets it.
        encoding = check_encoding(re.sub("-(unix|dos|mac)$", "", coding[1].decode()))
    except ValueError:
        if not _is_python(path):
            return None
        problem = f"its coding line names {coding[1].decode()!r}, which is not an encoding"
        raise UnreadableError(f"{problem}; {ADVICE}") from None
    if is_code or _is_python(path):
        return encoding
    is_ascii_within = coding[0].decode(encoding, "replace").endswith(coding[1].decode())
    return encoding if is_ascii_within and not head.isascii() and not _shows_utf8(head) else None


class Decoder:
    """Refuses a byte that does not fit. Without a known encoding it reads UTF-8, or else
    Windows-1252 where nothing looks like UTF-8.
    """

    def __init__(self, encoding: str | None, note: Note, lines_above: Callable[[], int]) -> None:
        self._lines_above = lines_above
        self._is_guess, self._note, self._has_utf8 = encoding is None, note, False
        self._use(encoding or "UTF-8")

    def _use(self, encoding: str, errors: str = "strict") -> None:
        self._encoding, self._decoder = encoding, codecs.getincrementaldecoder(encoding)(errors)

    def decode(self, block: bytes, final: bool, line: int) -> str:
        """`line` is the number of the one that the block starts in."""
        state = self._decoder.getstate()
        try:
            text = self._decoder.decode(block, final)
        except UnicodeDecodeError as error:
            before = error.object[: error.start].decode(self._encoding, "replace")
            there = line + with_line_feeds(before, "\n" not in before).count("\n")
            there += self._lines_above()
            where = f"byte 0x{error.object[error.start]:02X} on line {there}"
            self._decoder.setstate((b"", state[1]))
            return self._recover(state[0] + block, final, line, where)
        except UnicodeError as error:
            raise UnreadableError(f"it is not {self._encoding} ({error}); {ADVICE}") from None
        self._has_utf8 |= not text.isascii()
        return text

    def _recover(self, block: bytes, final: bool, line: int, where: str) -> str:
        if not self._is_guess:
            raise UnreadableError(f"{where} is not {self._encoding}; {ADVICE}")
        lenient = block.decode("utf-8", "replace")
        invalid = lenient.count("\ufffd")
        valid = len(lenient) - len(lenient.encode("ascii", "ignore")) - invalid
        if self._has_utf8 or valid >= invalid:
            raise UnreadableError(f"some of it is UTF-8, but {where} is not; {ADVICE}")
        self._use(_FALLBACK)
        self._is_guess = False
        text = self.decode(block, final, line)
        self._note_fallback(where)
        return text

    def _note_fallback(self, where: str) -> None:
        self._note(
            f"{where} is not UTF-8, so it is read as {_FALLBACK}; if that is wrong, {ADVICE}"
        )


class LenientDecoder(Decoder):
    """Reads a byte that does not fit a known encoding as U+FFFD, and otherwise as Windows-1252.

    All of the file is taken for that only until it shows some real UTF-8, so one stray byte cannot
    spoil the rest.
    """

    #: The first byte that was not UTF-8, while the file is read as Windows-1252.
    _doubted: str | None = None

    def decode(self, block: bytes, final: bool, line: int) -> str:
        if self._doubted is None:
            text = super().decode(block, final, line)
        else:
            block = self._decoder.getstate()[0] + block
            self._decoder.reset()
            text = self._recover(block, final, line, self._doubted)
        if self._decoder.errors != "surrogateescape" or text.isascii():
            return text
        return re.sub("[\udc80-\udcff]+", _as_fallback, text)

    def _recover(self, block: bytes, final: bool, line: int, where: str) -> str:
        if self._is_guess and not self._has_utf8 and not _shows_utf8(block):
            if self._doubted is None:
                self._note_fallback(where)
            # The start of a character of UTF-8 waits for the next block.
            cut = None if final else re.search(rb"[\xc2-\xf4][\x80-\xbf]{0,2}\Z", block[-3:])
            self._decoder.setstate((held := cut[0] if cut else b"", 0))
            self._doubted = where
            return block[: len(block) - len(held)].decode(_FALLBACK, "replace")
        self._doubted, self._decoder.errors = (
            None,
            "surrogateescape" if self._is_guess else "replace",
        )
        text = self._decoder.decode(block, final)
        # So many, from the very start, are no strays: the encoding that was named is wrong.
        if not self._is_guess and line == 1 and text.count("\ufffd") > 3 + len(text) // 10:
            raise UnreadableError(f"{where} is not {self._encoding}; {ADVICE}")
        what = f"{_FALLBACK}; if that is wrong, {ADVICE}" if self._is_guess else "\ufffd"
        self._note(f"{where} is not {self._encoding}; such bytes are read as {what}")
        return text


def _as_fallback(strays: re.Match[str]) -> str:
    """The last two bytes are more often rubbish than letters, and would join the next word."""
    data = strays[0].encode("utf-8", "surrogateescape")
    return re.sub("[þÿ]", "\ufffd", data.decode(_FALLBACK, "replace"))


def _shows_utf8(block: bytes) -> bool:
    rest = re.sub(_BY_CHANCE + rb"(?![\x80-\xff])", b" ", block)
    return not rest.decode("utf-8", "ignore").isascii()
