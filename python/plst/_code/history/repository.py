"""The commits and blobs of a repository, from git's plumbing, which no setting of a user's changes.

git is given nothing but hashes that it printed itself, and one path after `--`.
"""

from __future__ import annotations

import contextlib
import os
import re
import sys
from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property
from typing import IO, NamedTuple

from plst._core.safe import safe
from plst._files import git
from plst._files.git import GitError

#: git runs in the repository's own folder. If that were within a working tree, as `core.worktree`
#: can make it, paths would start from there.
_HERE = ("--git-dir=.", "--work-tree=.")


class Stub(NamedTuple):
    """A commit without its edits."""

    hash: str
    #: In ISO 8601, or "" if it has none.
    date: str
    parents: list[str]


class Difference(NamedTuple):
    """The blobs at a path, with "" where there is no regular file. In a merge, `before` is that of
    the first parent, and `after` is that of no parent.
    """

    path: str
    before: str
    after: str


def is_date(text: str) -> bool:
    """In place of one that it cannot read, git prints the placeholder, or nothing."""
    return text[:4].isdigit()


def _fields(output: IO[bytes]) -> Iterator[bytes]:
    rest = b""
    while block := output.read(1 << 16):
        *whole, rest = (rest + block).split(b"\0")
        yield from whole


class Repository:
    """`path` is a repository, bare or not, or a file or folder that is or was within one."""

    def __init__(self, path: str) -> None:
        self.path, location = path, os.path.realpath(path)
        folder = location
        while not os.path.isdir(folder) and folder != os.path.dirname(folder):
            folder = os.path.dirname(folder)
        name = "" if folder == location else os.path.relpath(location, folder).replace(os.sep, "/")
        try:
            self._folder, prefix = (
                os.fsdecode(git.run(folder, "rev-parse", question)).removesuffix("\n")
                for question in ("--absolute-git-dir", "--show-prefix")
            )
        except GitError as error:
            if "not a git repository" not in str(error):
                raise
            os.stat(path)
            raise ValueError(f"{safe(path)} is not a git repository, nor within one") from None
        #: The path that is searched, from the top; or "".
        self.part = (prefix + name).removesuffix("/")

    def _run(self, *arguments: str, lines: Iterable[str] = ()) -> str:
        output = git.run(self._folder, *_HERE, *arguments, lines=lines)
        return output.decode(errors="replace")

    @cached_property
    def head(self) -> str | None:
        """`None` if there is no commit yet."""
        try:
            return self._run("rev-parse", "--verify", "HEAD^{commit}").strip()
        except GitError:
            # This fails unless HEAD names a branch, and lists that if it exists.
            if self._run("for-each-ref", self._run("symbolic-ref", "HEAD").strip()):
                raise
            return None

    @property
    def is_shallow(self) -> bool:
        return self._run("rev-parse", "--is-shallow-repository").strip() == "true"

    def commits(self, head: str) -> list[Stub]:
        """By date, oldest first, but none before its parents."""
        how = ["--date-order", "--reverse", "--parents", "--encoding=UTF-8", "--format=%cI."]
        lines = self._run("rev-list", *how, head, "--").replace(".\n", "\n").splitlines()
        return [
            Stub(header[1], date if is_date(date) else self._utc_date(header[1]), header[2:])
            for header, date in zip(map(str.split, lines[::2]), lines[1::2], strict=True)
        ]

    def _utc_date(self, commit: str) -> str:
        """git gives no date for a commit that has seconds but no time zone."""
        from datetime import UTC, datetime

        header = self._run("cat-file", "commit", commit).partition("\n\n")[0]
        with contextlib.suppress(ValueError, OverflowError, OSError):
            if seconds := re.search(r"(?m)^committer .*> *(\d+)", header):
                return datetime.fromtimestamp(int(seconds[1]), UTC).isoformat()
        return ""

    def reaches(self, commit: str) -> bool:
        try:
            self._run("merge-base", "--is-ancestor", commit, self.head or "")
        except GitError:
            return False
        return True

    def count_after(self, commit: str) -> int:
        return int(self._run("rev-list", "--count", f"{commit}..{self.head}", "--"))

    def subjects(self, commits: Iterable[str]) -> dict[str, str]:
        how = ["--no-walk", "--ignore-missing", "--stdin", "--encoding=UTF-8", "--format=%s%x00"]
        entries = (
            entry.split(None, 2) for entry in self._run("rev-list", *how, lines=commits).split("\0")
        )
        return {entry[1]: entry[2] for entry in entries if entry[2:]}

    def differences(self, commits: Sequence[str]) -> Iterator[tuple[str, Difference]]:
        """Each with its commit. Links and submodules are no files."""
        how = ["--stdin", "-r", "-z", "-c", "--raw", "--root", "--no-renames", "--no-abbrev", "--"]
        command = [*_HERE, "diff-tree", *how, *filter(None, [self.part])]
        with git.stream(self._folder, *command, lines=commits) as output:
            fields, commit = _fields(output), ""
            for field in fields:
                if not field.startswith(b":"):
                    commit = field.decode()
                    continue
                # The modes of each parent and of the commit, then their blobs, then a status.
                words = field.decode().lstrip(":").split()
                sides = len(words) // 2
                before, after = (
                    sys.intern(words[sides + side]) if words[side].startswith("100") else ""
                    for side in (0, sides - 1)
                )
                path = sys.intern(os.fsdecode(next(fields, b"")))
                if before != after:
                    yield commit, Difference(path, before, after)

    @property
    def is_partial(self) -> bool:
        names = self._run("config", "--list", "--name-only").split("\n")
        return any(name.endswith((".promisor", ".partialclone")) for name in names)

    @cached_property
    def _absent(self) -> set[str]:
        """What a partial clone lacks. Asking for one of these would be an attempt to fetch it."""
        if not self.is_partial:
            return set()
        every = self._run(
            "rev-list", "--objects", "--missing=print", "--quiet", self.head or "", "--"
        )
        return {line[1:] for line in every.split("\n") if line.startswith("?")}

    def sizes(self, blobs: Sequence[str]) -> list[int | None]:
        """`None` for one that it lacks."""
        asked = (blob for blob in blobs if blob not in self._absent)
        lines = self._run("cat-file", "--batch-check=%(objectsize)", "--buffer", lines=asked)
        sizes = (int(line) if line.isdigit() else None for line in lines.splitlines())
        return [None if blob in self._absent else next(sizes) for blob in blobs]

    def blobs(self, blobs: Sequence[str]) -> Iterator[bytes]:
        """Each must have a size."""
        command = [*_HERE, "cat-file", "--batch", "--buffer"]
        left = len(blobs)
        with git.stream(self._folder, *command, lines=blobs) as output:
            while (words := output.readline().split())[2:]:
                data = output.read(int(words[2]))
                if output.read(1):
                    left -= 1
                    yield data
            output.read()
        if left:
            raise GitError(f"git cannot read the blob {blobs[-left]}; is the repository damaged?")
