"""A file's bytes, unpacked, within a limit."""

from __future__ import annotations

import contextlib
import sys
import zlib
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import chain
from typing import BinaryIO

from plst._files.inputs import STDIN, Input, UnreadableError
from plst._plst import LimitError
from plst._texts import COMPACT_ADVICE, TRIE_ROOM

BLOCK = 1 << 20

_GZIP = b"\x1f\x8b"


@dataclass(slots=True)
class Stamp:
    """Tells whether a file has changed: the size and CRC-32 of its bytes."""

    size: int = 0
    crc: int = 0


def _named(limit: int) -> str:
    advice = f"; the compact layout takes more ({COMPACT_ADVICE})" if limit == TRIE_ROOM else ""
    return f"the limit of {limit:,} bytes{advice}"


def _open(file: Input) -> contextlib.AbstractContextManager[BinaryIO]:
    if file.path != STDIN or file.location:
        return open(file.location or file.path, "rb")
    if sys.stdin is None:
        raise UnreadableError("standard input is closed")
    return contextlib.nullcontext(sys.stdin.buffer)


def packed(file: Input, stamp: Stamp, limit: int) -> Iterator[bytes]:
    """The bytes as they lie."""
    size = len(file.part) if file.part else file.size
    if size and size > limit:
        raise LimitError(f"it has {size:,} bytes, past {_named(limit)}")
    with _open(file) as stream:
        if file.part:
            stream.seek(file.part.start)
        while block := stream.read(min(BLOCK, len(file.part) - stamp.size) if file.part else BLOCK):
            stamp.size, stamp.crc = stamp.size + len(block), zlib.crc32(block, stamp.crc)
            if stamp.size > limit:
                raise LimitError(f"it has more than {_named(limit)}")
            yield block


def is_gzip(file: Input) -> bool:
    with _open(file) as stream:
        return stream.read(2) == _GZIP


def blocks(file: Input, stamp: Stamp, limit: int) -> Iterator[bytes]:
    """The bytes, unpacked if they are gzip, whatever the file is called."""
    rest = packed(file, stamp, limit)
    first = next(rest, b"")
    if not first.startswith(_GZIP):
        yield from chain([first], rest)
        return
    unpacked = _unpack(chain([first], rest), limit)
    yield next(unpacked, b"")
    if file.size:
        _refuse_early(file, file.size, limit)
    yield from unpacked


def _refuse_early(file: Input, size: int, limit: int) -> None:
    """Unpack without keeping anything, for as long as the file looks too large.

    That is many times faster than indexing it up to the limit.
    """
    read, total = Stamp(), 0
    for block in _unpack(packed(file, read, limit), limit):
        total += len(block)
        # Of the block in hand, an unknown part has been used.
        if total * size < limit / 2 * max(read.size - BLOCK, total / 1032):
            return


def _unpack(packed_blocks: Iterable[bytes], limit: int) -> Iterator[bytes]:
    """Blocks of `BLOCK` bytes or more, but for the last. A file may have many members."""
    member, total, pending = None, 0, bytearray()
    for data in packed_blocks:
        while data or member:
            if member is None and not (data := data.lstrip(b"\0")):
                break
            member = member or zlib.decompressobj(zlib.MAX_WBITS | 16)
            try:
                more = member.decompress(data, BLOCK)
            except zlib.error as error:
                raise UnreadableError(f"its gzip data is damaged ({error})") from None
            data, member = (
                (member.unused_data, None) if member.eof else (member.unconsumed_tail, member)
            )
            if (total := total + len(more)) > limit:
                raise LimitError(f"it unpacks to more than {_named(limit)}")
            pending += more
            if len(pending) >= BLOCK:
                yield bytes(pending)
                pending.clear()
            if not more and not data:
                break
    if member:
        raise UnreadableError("its gzip data is cut short")
    yield bytes(pending)
