"""A file's bytes, decompressed, within a limit."""

from __future__ import annotations

import contextlib
import io
import sys
import zlib
from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import chain
from typing import cast

from plst._core.layout import COMPACT_ADVICE, COMPACT_ROOM, TRIE_ROOM
from plst._files import compression
from plst._files.inputs import STDIN, Input, UnreadableError
from plst._plst import LimitError

BLOCK = 1 << 20
#: Blocks of this size stay in the cache, and take no fresh pages of memory.
QUICK_BLOCK = 120_000
#: About so many times larger is text once it is decompressed.
COMPRESSION_RATIO = 5
#: A compressed file that comes to more than this is measured, before a trie takes any more of it.
MEASURED_FROM = 12 << 20


@dataclass(slots=True)
class Stamp:
    """Tells whether a file has changed: the size and CRC-32 of its bytes."""

    size: int = 0
    crc: int = 0


def _named(limit: int) -> str:
    advice = f"; the compact layout takes more ({COMPACT_ADVICE})" if limit == TRIE_ROOM else ""
    return f"the limit of {limit:,} bytes{advice}"


def _open(file: Input) -> contextlib.AbstractContextManager[io.BufferedIOBase]:
    if file.data is not None:
        return io.BytesIO(file.data)
    if file.path != STDIN or file.location:
        return open(file.location or file.path, "rb")
    if sys.stdin is None:
        raise UnreadableError("standard input is closed")
    return contextlib.nullcontext(cast(io.BufferedIOBase, sys.stdin.buffer))


def held(file: Input, limit: int) -> Input:
    """The same file, but a pipe is kept in memory, so that it can be read twice."""
    if file.size is not None:
        return file
    with _open(file) as stream:
        data = stream.read(limit + 1)
    return replace(file, size=len(data), data=data)


def _check_stored_size(file: Input, limit: int) -> None:
    if (size := (file.size if file.part is None else len(file.part)) or 0) > limit:
        raise LimitError(f"it has {size:,} bytes, past {_named(limit)}")


def check_size(file: Input, limit: int) -> None:
    """Raises `LimitError` now for a file that would pass the limit. A pipe cannot be measured."""
    _check_stored_size(file, limit)
    if file.size and limit <= TRIE_ROOM and (name := compression_of(file)):
        # That is many times faster than indexing up to the limit, and takes no memory.
        with contextlib.suppress(OSError, UnreadableError):
            for _ in _decompress(name, on_disk(file, None, limit), limit, BLOCK):
                pass


def compression_of(file: Input) -> str | None:
    with contextlib.suppress(OSError), _open(file) as stream:
        return compression.format_of(stream.read(compression.SIGNATURE))
    return None


def on_disk(
    file: Input, stamp: Stamp | None, limit: int, later: int = QUICK_BLOCK
) -> Iterator[bytes]:
    """The bytes as they lie: a whole block, and then `later` at a time. Those of a pipe are passed
    on as soon as they come.
    """
    part, total, step = file.part, 0, BLOCK
    _check_stored_size(file, limit)
    with _open(file) as stream:
        if part:
            stream.seek(part.start)
        read = stream.read1 if file.size is None and part is None else stream.read
        while block := read(step if part is None else min(step, len(part) - total)):
            step = min(BLOCK, later)
            if (total := total + len(block)) > limit:
                raise LimitError(f"it has more than {_named(limit)}")
            if stamp:
                stamp.size, stamp.crc = stamp.size + len(block), zlib.crc32(block, stamp.crc)
            yield block


def starts_with(file: Input, stamp: Stamp) -> bool:
    """Whether the file still starts with the bytes that this was made of."""
    return stamp_of(replace(file, part=range(stamp.size))) == stamp


def stamp_of(file: Input) -> Stamp:
    stamp = Stamp()
    for _ in on_disk(file, stamp, COMPACT_ROOM, BLOCK):
        pass
    return stamp


def lines_above(file: Input) -> int:
    """How many lines end before the part that is read. Only files of sequences are cut."""
    count, last = 0, b""
    if file.part and file.part.start:
        for block in on_disk(replace(file, part=range(file.part.start)), None, COMPACT_ROOM, BLOCK):
            count += block.count(b"\n") + block.count(b"\r") - (last + block).count(b"\r\n")
            last = block[-1:]
    return count


def likely_size(file: Input) -> int:
    """A guess at the bytes of a regular file once it is decompressed."""
    return (file.size or 0) * (COMPRESSION_RATIO if compression_of(file) else 1)


def blocks(file: Input, stamp: Stamp | None, limit: int, later: int) -> Iterator[bytes]:
    """The bytes, decompressed whatever the file is called. The first block is there even if
    empty, and is a whole one or has a whole line.
    """
    rest, head = on_disk(file, stamp, limit, later), b""
    for block in rest:
        head += block
        if b"\n" in block or len(head) >= max(BLOCK, compression.SIGNATURE):
            break
    if (name := compression.format_of(head)) is None:
        yield from chain([head], rest)
        return
    total, is_measured = 0, False
    for block in _decompress(name, chain([head], rest), limit, later):
        if file.stop is not None and total + len(block) >= file.stop:
            yield block[: file.stop - total]
            return
        if (total := total + len(block)) > MEASURED_FROM and not is_measured:
            is_measured = True
            check_size(file, limit)
        yield block


def _decompress(name: str, compressed: Iterator[bytes], limit: int, later: int) -> Iterator[bytes]:
    """Blocks as from `on_disk`, or larger."""
    total, pending, step = 0, bytearray(), BLOCK
    try:
        for piece in compression.decompressed(name, compressed, min(BLOCK, later)):
            if (total := total + len(piece)) > limit:
                raise LimitError(f"it unpacks to more than {_named(limit)}")
            pending += piece
            if len(pending) >= step:
                yield bytes(pending)
                step = min(BLOCK, later)
                pending.clear()
    except (OSError, UnreadableError):
        if pending:
            yield bytes(pending)
        raise
    yield bytes(pending)
