"""What each commit did to the files of code, in terms of their distinct versions."""

from __future__ import annotations

import os
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field
from functools import cache
from itertools import accumulate
from typing import NamedTuple, TypeAlias

from plst._code.history.moves import followed
from plst._code.history.repository import Difference, Repository, Revisions, Stub
from plst._core.safe import safe
from plst._files import languages
from plst._files.compression import without_suffix
from plst._files.git import GitError
from plst._files.inputs import Input, Log, NotTextError, Walk

#: Takes a label, and how much of how much is done.
Shown: TypeAlias = Callable[[str, int, int], None]

#: In place of a version: there is no file. As an index it is one item past the versions.
NONE = -1


def quietly(label: str, done: int, total: int) -> None:
    pass


class Settings(NamedTuple):
    encoding: str | None = None
    language: str | None = None
    exclude: tuple[str, ...] = ()


def kind_of(path: str) -> str:
    """What its language depends on. One blob at paths of two kinds is two versions."""
    name = os.path.basename(without_suffix(path))
    return languages.native_by_suffix(name) or os.path.splitext(name)[1] or name


def _ancestors(stubs: list[Stub], commits: list[str]) -> set[str]:
    """With themselves. Wrong dates can mislead git's `old..HEAD`, but not this."""
    reached = set(commits)
    for stub in reversed(stubs):
        if stub.hash in reached:
            reached.update(stub.parents)
    return reached


def _from_outside(differences: list[Difference]) -> list[Difference]:
    """What a merge takes from commits that are not read, as edits that change nothing. They show
    that it did not make that code itself.
    """
    return [
        Difference(each.path, blob, blob) for each in differences for blob in each.others if blob
    ]


@dataclass(eq=False, repr=False)
class History:
    """Oldest first, and only what touches code. Its tables are columns, which load many times
    faster than rows would. A saved history has these fields.
    """

    #: That of the repository, and what is read of it.
    path: str
    part: str
    settings: Settings
    revisions: Revisions = field(default_factory=Revisions)
    #: What those came to, as `Repository.tips` has it.
    tips: list[str] = field(default_factory=list)
    #: The commits without parents, which change if a shallow clone is deepened.
    roots: list[str] = field(default_factory=list)
    is_shallow: bool = False
    paths: list[str] = field(default_factory=list)
    #: Why each other path is not read.
    others: dict[str, str] = field(default_factory=dict)

    #: For each version: its blob, and the number of its first path. Once it has been read, it has
    #: the languages of its stretches of code, with spaces between, or else a problem.
    blobs: list[str] = field(default_factory=list)
    homes: list[int] = field(default_factory=list)
    languages: list[str] = field(default_factory=list)
    problems: list[str] = field(default_factory=list)

    commits: list[str] = field(default_factory=list)
    dates: list[str] = field(default_factory=list)
    #: The numbers of those that are merges.
    merges: list[int] = field(default_factory=list)
    #: Four columns of numbers: a commit, a path, and its versions before and after.
    edits: list[list[int]] = field(default_factory=lambda: [[], [], [], []])

    @classmethod
    def of(
        cls,
        repository: Repository,
        settings: Settings,
        log: Log,
        shown: Shown = quietly,
        old: History | None = None,
        follows: bool = False,
    ) -> History:
        """`old` is an earlier state of it, whose commits git need not compare again."""
        history = cls(
            repository.path, repository.part, settings, repository.revisions, repository.tips
        )
        if not (stubs := repository.commits() if history.tips else []):
            has_none = (
                "these revisions have no commits" if history.tips else "it has no commits yet"
            )
            log.note(Input(history.path), has_none)
            return history
        history.roots = [stub.hash for stub in stubs if not stub.parents]
        history.is_shallow = repository.is_shallow
        unknown, differences = [stub.hash for stub in stubs], defaultdict(list)
        inside = set(unknown)
        is_range = any(tip[0] == "^" for tip in history.tips)
        if (
            old
            and not is_range
            and set(old.roots) <= set(history.roots)
            and set(old.tips) <= inside
        ):
            known = _ancestors(stubs, old.tips)
            unknown = [commit for commit in unknown if commit not in known]
            history.others |= old.others
            for commit, difference in old._differences():
                differences[commit].append(difference)
        is_read = history._filter()
        try:
            listed = (
                followed(repository, unknown)
                if follows and history.part
                else repository.differences(unknown, [history.part])
            )
            for commit, difference in listed:
                shown("Listing", len(differences), len(stubs))
                if is_read(difference.path):
                    differences[commit].append(difference)
        except GitError as error:
            hint = "; a partial clone needs its trees, and none is fetched" * repository.is_partial
            raise GitError(f"{error}{hint}") from None
        if history.part and not differences and not history.others and not settings.exclude:
            os.stat(history.path)
            if history.revisions == Revisions():
                raise ValueError(
                    f"{safe(history.path)} is not a git repository, and the one around it has "
                    "never had a file there"
                )
        for stub in stubs if is_range else ():
            if not inside.issuperset(stub.parents[1:]):
                differences[stub.hash][:0] = _from_outside(differences[stub.hash])
        history._number((stub, differences[stub.hash]) for stub in stubs)
        return history

    def home(self, version: int) -> str:
        return self.paths[self.homes[version]]

    def identities(self) -> Iterator[tuple[str, str]]:
        """What tells each version from any other, in another state of the history too."""
        kinds = list(map(kind_of, self.paths))
        return zip(self.blobs, (kinds[home] for home in self.homes), strict=True)

    def documents(self) -> list[int]:
        """Where each version's documents start in an index, and where the last ones end."""
        sizes = {each: len(each.split()) for each in set(self.languages)}
        return [0, *accumulate(map(sizes.__getitem__, self.languages))]

    def _differences(self) -> Iterator[tuple[str, Difference]]:
        blobs = [*self.blobs, ""]
        for commit, path, before, after in zip(*self.edits, strict=True):
            yield self.commits[commit], Difference(self.paths[path], blobs[before], blobs[after])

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
        paths: dict[str, int] = {}
        versions: dict[tuple[str, str], int] = {}
        kind = cache(kind_of)

        def version(blob: str, path: str) -> int:
            if blob and (blob, kind(path)) not in versions:
                versions[blob, kind(path)] = len(versions)
                self.blobs.append(blob)
                self.homes.append(paths[path])
            return versions[blob, kind(path)] if blob else NONE

        for stub, differences in commits:
            for path, before, after, _ in differences:
                own = paths.setdefault(path, len(paths))
                row = len(self.commits), own, version(before, path), version(after, path)
                for column, number in zip(self.edits, row, strict=True):
                    column.append(number)
            if differences:
                self.merges += [len(self.commits)] * (len(stub.parents) > 1)
                self.commits.append(stub.hash)
                self.dates.append(stub.date)
        self.paths = list(paths)
        self.languages, self.problems = [""] * len(versions), [""] * len(versions)
