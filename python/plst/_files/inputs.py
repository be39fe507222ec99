"""Which files to read, and what became of those that were not."""

from __future__ import annotations

import contextlib
import os
import stat
import warnings
from collections.abc import Iterable, Iterator, Sequence, Set
from dataclasses import dataclass
from typing import TypeAlias

from plst._core.safe import safe
from plst._core.storage import Path, is_scratch
from plst._plst import LimitError, Walker

Paths: TypeAlias = Path | Iterable[Path]

STDIN = "-"


class UnreadableError(ValueError):
    """A file that cannot be read as what it should be. The message does not name the file."""


#: What reading one file can raise.
READ_ERRORS = (OSError, UnreadableError, LimitError)


class NotTextError(UnreadableError):
    """A file of a kind that nobody expects to be read, such as a picture."""


class LeftOutError(UnreadableError):
    """What has nothing to search, or to search for. Without it, "no match" is still true."""


class UnshownError(UnreadableError):
    """A file that has matches by its index, which cannot be shown without the file as it was."""


@dataclass(eq=False, repr=False)
class Input:
    #: As the user gave it, and as it is reported.
    path: str
    #: Whether it was asked for by name, rather than found in a folder.
    named: bool = True
    #: `None` for a pipe, which can be read only once.
    size: int | None = None
    #: Where to open it, if not at `path`.
    location: str | None = None
    #: Only these bytes of it are read.
    part: range | None = None
    #: Only so many bytes of it are read, once it is decompressed.
    stop: int | None = None
    #: Its bytes, if it is a version from a repository, or a pipe that is read twice.
    data: bytes | None = None


class Log:
    """For Python callers: a named file that cannot be read is an error, and any other a warning."""

    def skip(self, file: Input, error: Exception) -> None:
        if file.named:
            raise located(file, error) from None
        self.note(file, f"skipped: {reason(error)}")

    def note(self, file: Input, message: str) -> None:
        warnings.warn(safe(f"{file.path}: {message}"), stacklevel=2)

    def damage(self, file: Input, error: Exception, outcome: str) -> None:
        """A part of the file could not be read, and the rest was."""
        self.note(file, f"{reason(error)}; {outcome}")


class ListLog(Log):
    """Goes on, and keeps what it was told."""

    def __init__(self) -> None:
        self.skipped: list[tuple[Input, Exception]] = []
        self.notes: list[tuple[Input, str]] = []
        self.damaged: list[tuple[Input, Exception, str]] = []

    def skip(self, file: Input, error: Exception) -> None:
        self.skipped.append((file, error.with_traceback(None)))

    def note(self, file: Input, message: str) -> None:
        self.notes.append((file, message))

    def damage(self, file: Input, error: Exception, outcome: str) -> None:
        self.damaged.append((file, error.with_traceback(None), outcome))

    def replay(self, log: Log) -> None:
        for damage in self.damaged:
            log.damage(*damage)
        for file, message in self.notes:
            log.note(file, message)
        for file, error in self.skipped:
            log.skip(file, error)


def reason(error: Exception) -> str:
    return error.strerror if isinstance(error, OSError) and error.strerror else str(error)


def located(file: Input, error: Exception) -> Exception:
    """The same error, naming the file."""
    if isinstance(error, OSError):
        return OSError(error.errno, reason(error), file.path)
    return type(error)(safe(f"{file.path}: {error}"))


def as_paths(paths: Paths) -> list[str]:
    if isinstance(paths, str | bytes | os.PathLike):
        return [os.fsdecode(paths)]
    return [os.fsdecode(path) for path in paths]


@dataclass(frozen=True, slots=True)
class Walk:
    """Which files of a folder are left out."""

    exclude: Sequence[str] = ()
    #: Whether `.gitignore` counts.
    ignores: bool = True
    #: As clones have it: a glob may match any end of a path, and also a file that was named.
    is_loose: bool = False

    def walker(self) -> Walker:
        return Walker(list(self.exclude), self.is_loose)

    def ignored(self, roots: Iterable[str]) -> Iterator[str]:
        """The first few files that only `.gitignore` leaves out."""
        walker = self.walker()
        for root in filter(os.path.isdir, roots if self.ignores else ()):
            seen = {path for path, _ in walker.walk(root, True, None)}
            every = walker.walk(root, False, len(seen) + 1000)
            yield from (_shown(path, root) for path, _ in every if path not in seen)


_USUAL = Walk()


def _shown(path: str, root: str) -> str:
    return path[2:] if root == "." and path[2:] not in ("", STDIN) else path


def find_inputs(
    paths: Paths, log: Log, walk: Walk = _USUAL, known: Set[str] = frozenset()
) -> list[Input]:
    """The files at and below the paths, in order, each once however many ways lead to it.

    Files at the paths in `known`, and links to them, are left out.
    """
    roots, walker = as_paths(paths), walk.walker()
    found: dict[object, Input] = {}
    linked: set[object] = set()
    has_other_names = len(roots) > 1

    def add(file: Input, status: os.stat_result, is_link: bool = False) -> None:
        nonlocal has_other_names
        identity, has_other_names = (
            _identity(file.path, status),
            has_other_names or status.st_nlink > 1,
        )
        # A file's own path is a better name than a link's.
        if identity not in found or (identity in linked and not is_link):
            size = status.st_size if stat.S_ISREG(status.st_mode) else None
            found[identity] = Input(file.path, file.named, size)
            (linked.add if is_link else linked.discard)(identity)
        found[identity].named |= file.named

    def add_entry(file: Input) -> None:
        status = os.lstat(file.path)
        if is_link := stat.S_ISLNK(status.st_mode):
            status = os.stat(file.path)
        if stat.S_ISREG(status.st_mode):
            add(file, status, is_link)
        elif not stat.S_ISDIR(status.st_mode):
            raise LeftOutError("not a regular file")
        elif not any(_is_within(file.path, root) for root in roots):
            raise LeftOutError("a link to a folder is followed only when it is named")

    for root in roots:
        if root == STDIN:
            found.setdefault(STDIN, Input(STDIN))
            continue
        try:
            status = os.stat(root)
        except OSError as error:
            log.skip(Input(root), error)
            continue
        if not stat.S_ISDIR(status.st_mode):
            if root not in known and not (walk.is_loose and walker.excludes(root)):
                add(Input(root), status)
            continue
        for path, problem in walker.walk(root, walk.ignores, None):
            if (shown := _shown(path, root)) in known or is_scratch(path):
                continue
            file = Input(shown, named=False)
            try:
                if problem:
                    raise UnreadableError(problem)
                add_entry(file)
            except (OSError, UnreadableError) as error:
                log.skip(file, error)
    if known and (linked or has_other_names):
        for path in known:
            with contextlib.suppress(OSError):
                found.pop(_identity(path, os.stat(path)), None)
    return list(found.values())


def _identity(path: str, status: os.stat_result) -> object:
    return (status.st_dev, status.st_ino) if status.st_ino else path


def _is_within(path: str, folder: str) -> bool:
    return os.path.join(os.path.realpath(path), "").startswith(
        os.path.join(os.path.realpath(folder), "")
    )
