"""Writes files so that a failure loses nothing, and opens saved indexes."""

from __future__ import annotations

import contextlib
import errno
import os
import re
import stat
import sys
import time
import zlib
from collections.abc import Callable, Iterable
from functools import partial
from typing import BinaryIO, TypeAlias

from plst._plst import FormatError, Saved

Path: TypeAlias = str | bytes | os.PathLike[str] | os.PathLike[bytes]
Around: TypeAlias = Callable[[], contextlib.AbstractContextManager[object]]

#: What a killed save leaves behind: eight digits for the machine, and eight by chance.
_TEMPORARY_NAME = r"\.plst-[0-9a-f]{16}\.tmp"
_WRITE = 1 << 22
_DAY = 24 * 60 * 60


def is_scratch(path: str) -> bool:
    """Whether it is a writer's temporary file or lock, which is never input."""
    names = rf"{_TEMPORARY_NAME}|\.plst-[0-9a-f]{{8}}\.(lock|step)"
    return ".plst-" in path and bool(re.fullmatch(names, os.path.basename(path)))


def _refuse_folder(path: str, mode: int) -> None:
    if stat.S_ISDIR(mode):
        raise IsADirectoryError(errno.EISDIR, os.strerror(errno.EISDIR), path)


def _prefix() -> str:
    machine = os.environ.get("COMPUTERNAME", "") if sys.platform == "win32" else os.uname().nodename
    return f".plst-{zlib.crc32(os.fsencode(machine)):08x}"


def _lock(file: BinaryIO, wait: bool) -> bool:
    """Until it is closed, or its process dies. Windows itself keeps a file that is open."""
    from filelock import lock_descriptor

    return sys.platform == "win32" or lock_descriptor(file.fileno(), blocking=wait)


def _sweep(folder: str) -> None:
    """Remove what killed saves left. A lock need not reach across machines, so the files of
    others stay for a day.
    """
    names: list[str] = []
    with contextlib.suppress(OSError):
        names = os.listdir(folder)
    for name in filter(re.compile(_TEMPORARY_NAME).fullmatch, names):
        with contextlib.suppress(OSError):
            status = os.lstat(path := os.path.join(folder, name))
            is_old = time.time() - status.st_mtime > _DAY
            if stat.S_ISREG(status.st_mode) and (is_old or name.startswith(_prefix())):
                with open(path, "r+b") as file:
                    if _lock(file, wait=False):
                        _while_held(file, partial(os.unlink, path))


def _while_held(file: BinaryIO, change: Callable[[], None]) -> None:
    """Rename or remove a file before its lock goes. Windows does neither to one that is open."""
    if sys.platform == "win32":
        file.close()
    change()


def _create(folder: str) -> BinaryIO:
    """A new temporary file, locked."""
    while True:
        path = os.path.join(folder, f"{_prefix()}{os.urandom(4).hex()}.tmp")
        file = open(path, "xb")  # noqa: SIM115
        with contextlib.suppress(OSError):  # Where there are no locks, nothing is swept either.
            _lock(file, wait=True)
        # Another save may have swept it away before it was locked.
        if os.path.exists(path):
            return file
        file.close()


def write_atomically(
    path: Path, pieces: Iterable[bytes], around: Around = contextlib.nullcontext
) -> None:
    """Write a temporary file beside `path`, flush it to disk, and rename it over `path`.

    Whatever goes wrong, the old file stays whole. Programs that have it mapped keep seeing it.
    The renaming is done within `around`.
    """
    given = os.fsdecode(path)
    target, mode = os.path.realpath(given), None
    with contextlib.suppress(FileNotFoundError):
        mode = os.stat(target).st_mode
        _refuse_folder(given, mode)
        if not stat.S_ISREG(mode):
            raise OSError(errno.EINVAL, "Not a regular file, so it is not replaced", given)
    _sweep(os.path.dirname(target))
    temporary = ""
    try:
        with _create(os.path.dirname(target)) as file:
            temporary = file.name
            if mode is not None:
                # A sweep must be able to lock it.
                os.chmod(temporary, stat.S_IMODE(mode) | 0o600)
            file.writelines(pieces)
            file.flush()
            os.fsync(file.fileno())
            if mode is not None:
                os.chmod(temporary, stat.S_IMODE(mode))
            with around():
                _while_held(file, partial(os.replace, temporary, target))
    except BaseException as error:
        with contextlib.suppress(OSError):
            os.unlink(temporary)
        if not isinstance(error, OSError):
            raise
        is_held = sys.platform == "win32" and isinstance(error, PermissionError) and mode
        cause = "; Windows cannot replace an index that is loaded" if is_held else ""
        raise OSError(error.errno, f"{error.strerror}{cause}", given) from None
    flush_folder(os.path.dirname(target))


def flush_folder(path: str) -> None:
    """A rename must reach the disk too. Not every system lets a folder be flushed."""
    with contextlib.suppress(OSError):
        folder = os.open(path, os.O_RDONLY)
        try:
            os.fsync(folder)
        finally:
            os.close(folder)


def save(saved: Saved, path: Path, around: Around = contextlib.nullcontext) -> None:
    pieces = (saved.read(start, _WRITE) for start in range(0, len(saved), _WRITE))
    write_atomically(path, pieces, around)


def is_index(path: str) -> bool:
    """Whether a file starts as an index does, for as long as it goes."""
    with open(path, "rb") as file:
        return b"\x89PLST".startswith(file.read(5))


def load(path: str, verify: bool) -> Saved:
    mode = os.stat(path).st_mode
    _refuse_folder(path, mode)
    if not stat.S_ISREG(mode):
        raise FormatError("not a plst index: it is not a regular file, so it cannot be mapped")
    with open(path, "rb"):  # Python's errors name the file, and Rust's do not.
        return Saved.map(path, verify)
