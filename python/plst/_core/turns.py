"""Lets the writers of one index take turns.

The lock is on a file of its own, since the index is replaced and a lock on it would go too. That
file is open for writing, which NFS needs. The system drops the lock of a process that dies.
"""

from __future__ import annotations

import contextlib
import errno
import os
import sys
import threading
import time
import zlib
from collections.abc import Iterator

from plst._core.safe import safe

#: A writer that waits tries this often, in seconds.
_PAUSE = 0.02
#: The most seconds to wait for a last step, where the file system has no locks.
_PATIENCE = 60

#: For each lock that this process has: its descriptor, and the thread.
_held: dict[str, tuple[int, int]] = {}


def _forget() -> None:
    """A forked child shares its parent's locks, and would keep them if the parent were killed."""
    while _held:
        os.close(_held.popitem()[1][0])


if sys.platform != "win32":
    os.register_at_fork(after_in_child=_forget)


def _version(path: str) -> tuple[int, int, int] | None:
    with contextlib.suppress(FileNotFoundError):
        status = os.stat(path)
        return status.st_ino, status.st_size, status.st_mtime_ns
    return None


class Turn:
    """The right to read the file at `path` and then replace it."""

    def __init__(self, path: str, shown: str, marker: str | None) -> None:
        self.path, self._shown, self._marker, self._before = path, shown, marker, _version(path)

    @contextlib.contextmanager
    def last_step(self) -> Iterator[None]:
        """For replacing it, unless a writer without the lock has done so.

        Where there are no locks, a marker file keeps two last steps apart. A kill could leave that
        behind, so it serves only for this moment.
        """
        from filelock import SoftFileLock, Timeout

        with contextlib.ExitStack() as stack:
            if self._marker:
                try:
                    stack.enter_context(SoftFileLock(self._marker, _PATIENCE))
                except Timeout:
                    cure = f"if no other run is writing it, remove {safe(self._marker)}"
                    raise OSError(errno.EBUSY, f"it is held; {cure}", self._shown) from None
            if _version(self.path) not in (self._before, None):
                problem = (
                    "another run changed it meanwhile, so it is left alone; run this one again"
                )
                raise OSError(errno.EBUSY, problem, self._shown)
            yield


def _open(lock: str, makes_folder: bool) -> int | None:
    """`None` if it is there, but not for this user to write."""
    refusals = 0
    while refusals < 50:
        if makes_folder:
            os.makedirs(os.path.dirname(lock), exist_ok=True)
        try:
            with contextlib.suppress(FileNotFoundError):
                return os.open(lock, os.O_RDWR | getattr(os, "O_NOFOLLOW", 0))
            descriptor = os.open(lock, os.O_RDWR | os.O_CREAT | os.O_EXCL)
        except FileExistsError:
            continue
        except FileNotFoundError:
            if not makes_folder:
                raise
        except PermissionError:
            # Windows says this of a file that is being removed.
            if sys.platform != "win32" and not os.path.lexists(lock):
                raise
            refusals += 1
            time.sleep(_PAUSE)
        else:
            if sys.platform != "win32":
                with contextlib.suppress(OSError):
                    os.fchmod(descriptor, 0o666)  # Any user who may write the index needs it.
            return descriptor
    return None


def _acquire(lock: str, shown: str, makes_folder: bool) -> bool:
    """False if there can be no lock."""
    from filelock import lock_descriptor

    is_quiet = sys.stderr is None or not sys.stderr.isatty()
    while (descriptor := _open(lock, makes_folder)) is not None:
        with contextlib.ExitStack() as stack:
            stack.callback(os.close, descriptor)
            try:
                is_ours = lock_descriptor(descriptor, blocking=False)
            except OSError:
                _remove(lock)
                return False
            # The last holder may have removed this file, and then its lock holds nobody back.
            with contextlib.suppress(FileNotFoundError):
                if is_ours and os.path.samestat(os.fstat(descriptor), os.stat(lock)):
                    _held[lock] = descriptor, threading.get_ident()
                    stack.pop_all()
                    return True
        if not is_ours and not is_quiet:
            is_quiet = True
            print(f"plst: waiting for another run that writes {safe(shown)}", file=sys.stderr)
        time.sleep(_PAUSE)
    return False


def _remove(lock: str) -> None:
    with contextlib.suppress(OSError):
        os.unlink(lock)


def _release(lock: str) -> None:
    if (held := _held.pop(lock, None)) is None:
        return
    # Windows removes no file that anyone has open. Elsewhere it must go while it is locked.
    if sys.platform != "win32":
        _remove(lock)
    os.close(held[0])
    if sys.platform == "win32":
        _remove(lock)


@contextlib.contextmanager
def taken(path: str, shown: str | None = None, makes_folder: bool = False) -> Iterator[Turn]:
    """Waits for as long as another has the turn. `shown` is what messages call the file."""
    shown = shown or path
    folder, name = os.path.split(os.path.realpath(path))
    stem = os.path.join(folder, f".plst-{zlib.crc32(os.fsencode(name.casefold())):08x}")
    lock = f"{stem}.lock"
    if _held.get(lock, (0, None))[1] == threading.get_ident():
        raise OSError(errno.EDEADLK, "this very thread is already writing it", shown)
    try:
        is_locked = _acquire(lock, shown, makes_folder)
    except OSError as error:
        raise OSError(error.errno, error.strerror, shown) from None
    try:
        yield Turn(path, shown, None if is_locked else f"{stem}.step")
    finally:
        if is_locked:
            _release(lock)
