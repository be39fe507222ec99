"""Writes files so that a failure loses nothing, and opens saved indexes."""

from __future__ import annotations

import contextlib
import errno
import os
import re
import stat
from collections.abc import Iterable
from typing import TypeAlias

from plst._plst import FormatError, Saved

Path: TypeAlias = str | bytes | os.PathLike[str] | os.PathLike[bytes]

#: What a killed save leaves behind.
TEMPORARY_NAME = re.compile(r"\.plst-[0-9a-f]{16}\.tmp")
_WRITE = 1 << 22


def _refuse_folder(path: str, mode: int) -> None:
    if stat.S_ISDIR(mode):
        raise IsADirectoryError(errno.EISDIR, os.strerror(errno.EISDIR), path)


def write_atomically(path: Path, pieces: Iterable[bytes]) -> None:
    """Write a temporary file beside `path`, flush it to disk, and rename it over `path`.

    Whatever goes wrong, the old file stays whole. Programs that have it mapped keep seeing it.
    """
    given = os.fsdecode(path)
    target, mode = os.path.realpath(given), None
    with contextlib.suppress(FileNotFoundError):
        mode = os.stat(target).st_mode
        _refuse_folder(given, mode)
        if not stat.S_ISREG(mode):
            raise OSError(errno.EINVAL, "Not a regular file, so it is not replaced", given)
    temporary = os.path.join(os.path.dirname(target), f".plst-{os.urandom(8).hex()}.tmp")
    try:
        with open(temporary, "xb") as file:
            if mode is not None:
                os.chmod(temporary, stat.S_IMODE(mode))
            file.writelines(pieces)
            file.flush()
            os.fsync(file.fileno())
        os.replace(temporary, target)
    except BaseException as error:
        with contextlib.suppress(OSError):
            os.unlink(temporary)
        if isinstance(error, OSError):
            raise OSError(error.errno, error.strerror, given) from None
        raise
    # The rename must reach the disk too. Not every system lets a folder be flushed.
    with contextlib.suppress(OSError):
        folder = os.open(os.path.dirname(target), os.O_RDONLY)
        try:
            os.fsync(folder)
        finally:
            os.close(folder)


def save(saved: Saved, path: Path) -> None:
    write_atomically(path, (saved.read(start, _WRITE) for start in range(0, len(saved), _WRITE)))


def load(path: str, verify: bool) -> Saved:
    mode = os.stat(path).st_mode
    _refuse_folder(path, mode)
    if not stat.S_ISREG(mode):
        raise FormatError("not a plst index: it is not a regular file, so it cannot be mapped")
    with open(path, "rb"):  # Python's errors name the file, and Rust's do not.
        return Saved.map(path, verify)
