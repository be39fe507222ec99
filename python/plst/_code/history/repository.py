"""The commits and blobs of a repository, from git's plumbing, which no setting of a user's changes.

git is given nothing but hashes that it printed itself, paths after `--`, and revisions that cannot
be taken for options.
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


class RevisionError(ValueError):
    """The repository has no such revision."""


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
    #: Those of a merge's other parents.
    others: tuple[str, ...] = ()


class Revisions(NamedTuple):
    """Which commits are read. With neither, it is those that HEAD reaches."""

    names: tuple[str, ...] = ()
    #: Every branch and tag too.
    is_all: bool = False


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

    def __init__(self, path: str, revisions: Revisions | None = None) -> None:
        self.revisions = revisions or Revisions()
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

    def _head(self) -> str | None:
        """`None` if there is no commit yet."""
        try:
            return self._run("rev-parse", "--verify", "HEAD^{commit}").strip()
        except GitError:
            # This fails unless HEAD names a branch, and lists that if it exists.
            if self._run("for-each-ref", self._run("symbolic-ref", "HEAD").strip()):
                raise
            return None

    @cached_property
    def tips(self) -> list[str]:
        """The commits that the history ends with; then after a `^` each that it starts after."""
        names, is_all = self.revisions
        tips = {tip for name in names for tip in self._resolved(name)}
        if is_all:
            refs = self._run("rev-parse", "--branches", "--tags", "--remotes").split()
            tips.update(filter(None, self._peeled(refs)))
        if (is_all or not names) and (head := self._head()):
            tips.add(head)
        return sorted(tips, key=lambda tip: (tip[0] == "^", tip))

    def _peeled(self, objects: list[str]) -> list[str]:
        """The commit of each, or "". A tag may be of anything."""
        asked = (f"{name}^{{commit}}" for name in objects)
        lines = self._run("cat-file", "--batch-check=%(objectname)", lines=asked).splitlines()
        return [line if line.isalnum() else "" for line in lines]

    def _resolved(self, name: str) -> list[str]:
        lines: list[str] = []
        if name and not name.startswith("-"):
            with contextlib.suppress(GitError):
                lines = self._run("rev-parse", name, "--").split()[:-1]
        commits = self._peeled([line.removeprefix("^") for line in lines])
        if not commits or not all(commits):
            hint = "; a shallow clone may lack it" * self.is_shallow
            raise RevisionError(f"{safe(name)!r} is no commit or range of {safe(self.path)}{hint}")
        return ["^" * (line[0] == "^") + own for line, own in zip(lines, commits, strict=True)]

    @property
    def is_shallow(self) -> bool:
        return self._run("rev-parse", "--is-shallow-repository").strip() == "true"

    def _list(self, *how: str) -> str:
        return self._run("rev-list", *how, "--stdin", lines=self.tips)

    def commits(self) -> list[Stub]:
        """By date, oldest first, but none before its parents."""
        how = ["--date-order", "--reverse", "--parents", "--encoding=UTF-8", "--format=%cI."]
        lines = self._list(*how).replace(".\n", "\n").splitlines()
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
        for tip in self.tips:
            with contextlib.suppress(GitError):
                self._run("merge-base", "--is-ancestor", commit, tip)
                return True
        return False

    def count_after(self, commit: str) -> int:
        return int(self._list("--count", f"^{commit}"))

    def subjects(self, commits: Iterable[str]) -> dict[str, str]:
        how = ["--no-walk", "--ignore-missing", "--stdin", "--encoding=UTF-8", "--format=%s%x00"]
        entries = (
            entry.split(None, 2) for entry in self._run("rev-list", *how, lines=commits).split("\0")
        )
        return {entry[1]: entry[2] for entry in entries if entry[2:]}

    def differences(
        self, commits: Sequence[str], paths: Iterable[str]
    ) -> Iterator[tuple[str, Difference]]:
        """Each with its commit, at these paths or at any. Links and submodules are no files."""
        how = ["--stdin", "-r", "-z", "-c", "--raw", "--root", "--no-renames", "--no-abbrev", "--"]
        command = [*_HERE, "diff-tree", *how, *filter(None, paths)]
        with git.stream(self._folder, *command, lines=commits) as output:
            fields, commit = _fields(output), ""
            for field in fields:
                if not field.startswith(b":"):
                    commit = field.decode()
                    continue
                # The modes of each parent and of the commit, then their blobs, then a status.
                words = field.decode().lstrip(":").split()
                sides = len(words) // 2
                before, *others, after = (
                    sys.intern(words[sides + side]) if words[side].startswith("100") else ""
                    for side in range(sides)
                )
                path = sys.intern(os.fsdecode(next(fields, b"")))
                if before != after:
                    yield commit, Difference(path, before, after, tuple(others))

    def moves(self, commits: Iterable[str]) -> dict[str, dict[str, str]]:
        """For each of these commits, the old path of each file that it moved, by its new one."""
        # A partial clone may lack the blobs to compare.
        how = ["--stdin", "-r", "-z", "--name-status", "--diff-filter=R", "-l1000"]
        output = git.run(
            self._folder,
            *_HERE,
            "diff-tree",
            *how,
            "-M100%" if self.is_partial else "-M",
            lines=commits,
        )
        moves: dict[str, dict[str, str]] = {}
        fields, own = map(os.fsdecode, output.split(b"\0")[:-1]), dict[str, str]()
        for field in fields:
            if field.startswith("R"):
                old = next(fields)
                own[next(fields)] = old
            else:
                own = moves[field] = {}
        return moves

    @cached_property
    def is_partial(self) -> bool:
        names = self._run("config", "--list", "--name-only").split("\n")
        return any(name.endswith((".promisor", ".partialclone")) for name in names)

    @cached_property
    def _absent(self) -> set[str]:
        """What a partial clone lacks. Asking for one of these would be an attempt to fetch it."""
        if not self.is_partial:
            return set()
        # The versions that a range starts with count too.
        how = ["--objects", "--missing=print", "--quiet", "--stdin"]
        every = self._run("rev-list", *how, lines=(tip.removeprefix("^") for tip in self.tips))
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
