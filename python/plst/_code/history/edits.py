"""From the number of matches in each version to the commits that changed it."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

from plst._code.history import versions
from plst._code.history.repository import Repository, is_date
from plst._code.history.walk import NONE, History
from plst._code.occurrences import Change
from plst._files.inputs import Input, Log


class Found(NamedTuple):
    change: Change
    #: The numbers of the versions.
    before: int
    after: int


class Changes(NamedTuple):
    """Newest first."""

    commits: list[Found]
    #: Those that have more matches than the commits before them made.
    merges: list[Found]


class Move(NamedTuple):
    old_path: str
    #: The change at that path, if there is one; and that at the new path.
    went: Found | None
    came: Found


class _Ledger:
    """Tells whether a merge has more matches in a file than the commits before it account for.

    At most it can have all that the path ever gained, less what was lost on the way to the version
    of its first parent. That needs no graph of commits, which an index lacks.
    """

    def __init__(self, counts: list[int]) -> None:
        self._counts, self.gains = counts, Counter[int]()
        self._losses: dict[tuple[int, int], int] = {}

    def enter(self, path: int, old: int, new: int, is_merge: bool) -> bool:
        """Takes an edit, and returns whether it makes matches of its own."""
        before, after = self._counts[old], self._counts[new]
        if (path, old) not in self._losses:
            # The version comes from before the commits that are read.
            self.gains[path] += before
        lost = self._losses.setdefault((path, old), 0)
        made = after - (max(before, self.gains[path] - lost) if is_merge else before)
        self.gains[path] += max(0, made)
        self._losses[path, new] = lost + max(0, before - after)
        return made > 0


def changes(
    history: History, counts: list[int], log: Log, is_wanted: Callable[[str], bool] = bool
) -> Changes:
    """A version that was skipped has no matches. One that is absent has no count."""
    versions.report(history, log, is_wanted)
    problems, merges, ledger = [*history.problems, ""], set(history.merges), _Ledger(counts)
    found = list[tuple[int, Found]]()
    for commit, number, old, new in zip(*history.edits, strict=True):
        if not (counts[old] or counts[new] or number in ledger.gains):
            continue
        is_made = ledger.enter(number, old, new, commit in merges)
        if counts[old] == counts[new] or versions.ABSENT in (problems[old], problems[new]):
            continue
        if is_wanted(path := history.paths[number]) and (is_made or commit not in merges):
            name, saved = history.commits[commit], history.dates[commit]
            change = Change(name, saved if is_date(saved) else None, path, counts[old], counts[new])
            found.append((commit, Found(change, old, new)))
    found.sort(key=lambda pair: -pair[0])
    both = Changes(
        *([each for n, each in found if (n in merges) == is_merge] for is_merge in (False, True))
    )
    for change, *_ in both.merges:
        went = f"{change.before:,} → {change.after:,}"
        log.note(
            Input(change.path),
            f"{went} in {change.commit[:12]}, a merge that brought in code of its own",
        )
    return both


def moves_among(found: list[Found], repository: Repository, pairs_only: bool) -> list[Move]:
    """The changes that only seem to add a file. With `pairs_only`, its old path must be here."""
    gone = {(each.change.commit, each.change.path): each for each in found if each.after == NONE}
    losing = {commit for commit, _ in gone}
    added = [each for each in found if each.before == NONE]
    added = [each for each in added if each.change.commit in losing or not pairs_only]
    moves = repository.moves({each.change.commit for each in added}) if added else {}
    sources = ((each, moves.get(each.change.commit, {}).get(each.change.path)) for each in added)
    every = [Move(old, gone.get((each.change.commit, old)), each) for each, old in sources if old]
    return [move for move in every if move.went or not pairs_only]


def without(found: list[Found], moves: list[Move]) -> list[Found]:
    """Each move is one change, or none if the file has as many matches as it had."""
    instead: dict[Found, Found | None] = {}
    for _, went, came in moves:
        if went is not None:
            one = Found(replace(came.change, before=went.change.before), went.before, came.after)
            instead |= {went: None, came: one if one.change.before != one.change.after else None}
    return [kept for each in found if (kept := instead.get(each, each))]
