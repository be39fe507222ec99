"""gzip, bzip2, xz and Zstandard, each known by its first bytes."""

from __future__ import annotations

import io
import re
import sys
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

from plst._files.inputs import UnreadableError

#: So many bytes tell the format.
SIGNATURE = 10
SUFFIXES = (".gz", ".bgz", ".bz2", ".xz", ".zst")

_SIGNATURES = {
    "gzip": rb"\x1f\x8b",
    "bzip2": rb"BZh[1-9](1AY&SY|\x17rE8P\x90)",
    "xz": rb"\xfd7zXZ\0",
    # A frame, or one to skip, with which pzstd starts.
    "zstd": rb"\x28\xb5\x2f\xfd|[\x50-\x5f]\x2a\x4d\x18",
}
_ANY = re.compile("|".join(f"(?P<{k}>{v.decode()})" for k, v in _SIGNATURES.items()).encode())
#: Compressed bytes go in pieces this small, since the end of each member copies the rest.
_PIECE = 1 << 14


def format_of(head: bytes) -> str | None:
    found = _ANY.match(head)
    return found.lastgroup if found else None


def without_suffix(path: str) -> str:
    return path[: path.rfind(".")] if path.lower().endswith(SUFFIXES) else path


class _Blocks(io.RawIOBase):
    def __init__(self, blocks: Iterator[bytes]) -> None:
        self._blocks, self._rest = blocks, memoryview(b"")

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:  # noqa: ANN401
        rest = self._rest or memoryview(next(self._blocks, b""))
        size = min(len(buffer), len(rest))
        buffer[:size], self._rest = rest[:size], rest[size:]
        return size


def decompressed(name: str, blocks: Iterator[bytes], most: int) -> Iterator[bytes]:
    """Pieces of up to `most` bytes. What comes before a fault is yielded first."""
    stream = io.BufferedReader(_Blocks(blocks))
    try:
        pieces, damage = _open(name, stream, most)
    except ImportError as error:
        raise UnreadableError(f"this Python cannot unpack {name} ({error})") from None
    try:
        yield from pieces
    except EOFError:
        raise UnreadableError(f"its {name} data is cut short") from None
    except (damage, OSError) as error:
        # The libraries' own errors have no number, and those of the disk do.
        if getattr(error, "errno", None):
            raise
        if "memory" in str(error):
            raise UnreadableError(f"its {name} data needs more memory ({error})") from None
        raise UnreadableError(f"its {name} data is damaged ({error})") from None


def _open(
    name: str, stream: io.BufferedIOBase, most: int
) -> tuple[Iterator[bytes], type[Exception]]:
    """The pieces, and what the library raises for damage."""
    if name == "gzip":
        import gzip
        import zlib

        file = gzip.GzipFile(fileobj=stream)
        return iter(lambda: file.read1(most), b""), zlib.error
    if name == "bzip2":
        import bz2

        return _members(bz2.BZ2Decompressor, stream, most), OSError
    if name == "xz":
        import lzma

        return _members(lzma.LZMADecompressor, stream, most), lzma.LZMAError
    if sys.version_info >= (3, 14):
        from compression import zstd
    else:
        from backports import zstd

    # Without this it refuses what `zstd --long` makes, past a window of 128 MB.
    window = zstd.DecompressionParameter.window_log_max
    start = partial(zstd.ZstdDecompressor, options={window: window.bounds()[1]})
    return _members(start, stream, most), zstd.ZstdError


def _members(start: Callable[[], Any], stream: io.BufferedIOBase, most: int) -> Iterator[bytes]:
    """The file classes of bz2 and lzma would stop in silence at padding, or a damaged member."""
    data = b""
    while data := data or stream.read1(_PIECE):
        if not (data := data.lstrip(b"\0")):
            continue
        member = start()
        while not member.eof:
            if member.needs_input and not (data := data or stream.read1(_PIECE)):
                raise EOFError
            yield member.decompress(data, most)
            data = b""
        data = member.unused_data
