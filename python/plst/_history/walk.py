"""What each commit did to the files of code, in terms of their distinct versions."""

from __future__ import annotations

import os
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field
from functools import cache
from typing import NamedTuple, TypeAlias

from plst._files import languages
from plst._files.inputs import Input, Log, NotTextError, Walk
from plst._files.packing import without_suffix
from plst._history.repository import Difference, Repository, Stub

#: Takes a label, and how much of how much is done.
Shown: TypeAlias = Callable[[str, int, int], None]

#: In place of a version: there is no file.
NONE = -1


def quietly(label: str, done: int, total: int) -> None:
    pass


class Settings(NamedTuple):
    encoding: str | None = None
    language: str | None = None
    exclude: tuple[str, ...] = ()


@dataclass(slots=True)
class Version:
    blob: str
    #: The first that it had.
    path: str
    #: Once it has been read: the language of each stretch of code, or else why it was skipped.
    languages: list[str] = field(default_factory=list)
    problem: str | None = None


class Commit(NamedTuple):
    hash: str
    date: str
    is_merge: bool
    #: Each is a path, and the numbers of its versions before and after.
    edits: list[tuple[str, int, int]]


def identity(blob: str, path: str) -> tuple[str, str]:
    """One blob is two versions if its names make it two languages."""
    name = os.path.basename(without_suffix(path))
    return blob, languages.native_by_suffix(name) or os.path.splitext(name)[1] or name


@dataclass(eq=False, repr=False)
class History:
    """Oldest first. It has only the commits that edit code."""

    #: As it was given, or for a saved history the absolute path.
    path: str
    settings: Settings
    head: str | None = None
    #: The commits without parents, which change if a shallow clone is deepened.
    roots: list[str] = field(default_factory=list)
    is_shallow: bool = False
    commits: list[Commit] = field(default_factory=list)
    versions: list[Version] = field(default_factory=list)
    #: Why each other path is not read.
    others: dict[str, str] = field(default_factory=dict)

    @classmethod
    def of(
        cls,
        repository: Repository,
        settings: Settings,
        log: Log,
        shown: Shown = quietly,
        old: History | None = None,
    ) -> History:
        """`old` is an earlier state of it, whose commits git need not compare again."""
        history = cls(repository.path, settings, repository.head)
        if history.head is None:
            log.note(Input(repository.path), "it has no commits yet")
            return history
        stubs = repository.commits(history.head)
        history.roots = [stub.hash for stub in stubs if not stub.parents]
        history.is_shallow = repository.is_shallow
        differences: dict[str, list[Difference]] = defaultdict(list)
        unknown = [stub.hash for stub in stubs]
        if old is not None and old.head and set(old.roots) <= set(history.roots):
            known = {stub.hash for stub in repository.commits(old.head)}
            unknown = [commit for commit in unknown if commit not in known]
            differences |= {commit.hash: list(old._differences(commit)) for commit in old.commits}
            history.others |= old.others
        is_read = history._filter()
        for commit, difference in repository.differences(unknown):
            shown("Listing", len(differences), len(stubs))
            if is_read(difference.path):
                differences[commit].append(difference)
        if repository.part and not differences and not history.others:
            log.note(
                Input(repository.path), "no commit of the repository around it has a file there"
            )
        history._number(
            (stub, differences[stub.hash]) for stub in stubs if stub.hash in differences
        )
        return history

    def _differences(self, commit: Commit) -> Iterator[Difference]:
        for path, *numbers in commit.edits:
            yield Difference(path, *("" if n == NONE else self.versions[n].blob for n in numbers))

    def _filter(self) -> Callable[[str], bool]:
        walker = Walk(self.settings.exclude).walker()

        @cache
        def is_read(path: str) -> bool:
            if walker.excludes(path):
                return False
            try:
                languages.choose(path, False, self.settings.language)
            except NotTextError as error:
                self.others[path] = str(error)
            return path not in self.others

        return is_read

    def _number(self, commits: Iterable[tuple[Stub, list[Difference]]]) -> None:
        numbers: dict[tuple[str, str], int] = {}
        kind = cache(lambda path: identity("", path)[1])

        def number(blob: str, path: str) -> int:
            if not blob:
                return NONE
            if (found := numbers.setdefault((blob, kind(path)), len(numbers))) == len(
                self.versions
            ):
                self.versions.append(Version(blob, path))
            return found

        for stub, differences in commits:
            edits = [(path, number(old, path), number(new, path)) for path, old, new in differences]
            self.commits.append(Commit(stub.hash, stub.date, stub.parents > 1, edits))
