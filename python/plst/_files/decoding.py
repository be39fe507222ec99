"""Bytes to clean text: any encoding, any line ends, any spelling of accents.

Clean text has no byte-order mark, ends each line with a line feed, and is in Unicode form NFC.
"""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Iterator
from functools import cache, partial
from itertools import chain

from plst._core.reading import FIRST_RULES, Reading, composed, with_line_feeds
from plst._files import encodings, raw
from plst._files.inputs import Input, Log, NotTextError, UnreadableError
from plst._plst import line_ends

#: Source code and settings are read whole or not at all.
STRICTLY = Reading("code", rules=FIRST_RULES)
#: The most characters that wait for the next block, because they may combine with it.
_MOST_HELD = 64
#: A pipe or a device that starts with more may never end.
_MOST_PIPED_NULS = 1 << 30


def text_chunks(
    file: Input,
    reading: Reading,
    encoding: str | None,
    log: Log,
    stamp: raw.Stamp | None,
    limit: int,
    composes: bool = True,
) -> Iterator[str]:
    """The file as clean text, a chunk at a time. `limit` is on its bytes, compressed or not."""
    is_strict, note = reading.rules == FIRST_RULES, partial(log.note, file)
    # The strict guess of an encoding weighs a block at a time, so its blocks keep their size.
    blocks = raw.blocks(file, stamp, limit, raw.BLOCK if is_strict else raw.QUICK_BLOCK)
    head, above = next(blocks), cache(partial(raw.lines_above, file))
    if not is_strict:
        blocks = _until_damage(blocks, file, log)
    encoding = encoding or encodings.by_mark(head)
    if not encoding and b"\0" in head and not (encoding := encodings.unmarked_utf16(head, note)):
        if is_strict:
            raise NotTextError("it is binary")
        head, blocks = _past_nuls(head, blocks, _MOST_PIPED_NULS if file.size is None else None)
    encoding = encoding or encodings.by_coding_line(head, file.path, is_strict)
    decoder = (encodings.Decoder if is_strict else encodings.LenientDecoder)(encoding, note, above)
    # Otherwise a lone CR ends a line only in a file that starts without any LF.
    cr_ends_lines = True if is_strict or reading.mode == "fasta" else None
    held, line, is_first, seeks_nuls = "", 1, True, not is_strict
    for block in chain([head], blocks, [None]):
        final = block is None
        text = decoder.decode(block or b"", final, line)
        if is_first and text:
            text, is_first = text.removeprefix("\ufeff"), False
        text = held + text
        if cr_ends_lines is None and ("\n" in text or "\r" in (text if final else text[:-2])):
            cr_ends_lines = "\n" not in text
        text = with_line_feeds(text, False) if cr_ends_lines is False else text
        cut = len(text) if final else _last_start(text)
        text, held, is_open = text[:cut], text[cut:], bool(text) and text[-1] != "\n"
        text = with_line_feeds(f"{text}\n" if final and is_open else text, bool(cr_ends_lines))
        text = _without_surrogates(text, encoding, is_strict)
        text = composed(text) if composes else text
        if seeks_nuls and (nul := text.find("\0")) >= 0:
            there, seeks_nuls = above() + line + line_ends(text[:nul]), False
            note(f"it has NUL bytes, first on line {there}; the text around them is read")
        line += line_ends(text)
        if text:
            yield text


def _until_damage(blocks: Iterator[bytes], file: Input, log: Log) -> Iterator[bytes]:
    try:
        yield from blocks
    except (OSError, UnreadableError) as error:
        log.damage(file, error, "what comes before that is read")


def _past_nuls(
    head: bytes, blocks: Iterator[bytes], most: int | None
) -> tuple[bytes, Iterator[bytes]]:
    """The same head and blocks, unless what is between the NULs is binary."""
    sizes: list[int] = []
    seen: bytes | None = head
    total = 0
    while seen is not None and seen == bytes(len(seen)):
        sizes.append(len(seen))
        seen = None if most and (total := total + len(seen)) > most else next(blocks, None)
    # The text may start at the very end of a block.
    more = [block] if seen and b"\n" not in seen and (block := next(blocks, b"")) else []
    if seen is None or not encodings.is_text_but_for_nuls(b"".join([seen, *more])):
        raise NotTextError("it is binary")
    again = chain(map(bytes, sizes), [seen], more, blocks)
    return next(again), again


def _without_surrogates(text: str, encoding: str | None, is_strict: bool) -> str:
    """Only odd encodings, such as UTF-7, can spell one."""
    if encoding is None or text.isascii() or not re.search("[\ud800-\udfff]", text):
        return text
    if is_strict:
        raise UnreadableError("it holds a lone surrogate, which is no character")
    return re.sub("[\ud800-\udfff]", "\ufffd", text)


def _last_start(text: str) -> int:
    """Where the end of the text starts that the next block could change."""
    if text.endswith("\n"):
        return len(text)
    least = max(0, len(text) - _MOST_HELD)
    if text.endswith("\r"):
        return least + len(text[least:].rstrip("\r"))
    for at in reversed(range(least, len(text))):
        is_jamo = "\u1160" <= text[at] <= "\u11ff"
        if not is_jamo and not unicodedata.category(text[at]).startswith("M"):
            return at
    return least
