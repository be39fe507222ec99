"""Files that were moved, as git tells them by their likeness."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence

from plst._code.history.repository import Difference, Repository

#: With more paths than this, git lists the differences at all paths.
MOST_PATHS = 100


def _is_within(path: str, part: str) -> bool:
    return path == part or path.startswith(f"{part}/")


def followed(repository: Repository, commits: Sequence[str]) -> Iterator[tuple[str, Difference]]:
    """The differences in the repository's part, and those of its files before they came there.

    The commits are oldest first. Git is asked again as long as the files turn out to have had more
    paths.
    """
    paths, moves = {repository.part}, dict[str, dict[str, str]]()
    while True:
        differences = defaultdict(list)
        for commit, each in repository.differences(
            commits, paths if len(paths) <= MOST_PATHS else ()
        ):
            differences[commit].append(each)
        adding: dict[str, dict[str, str]] = {
            commit: {}
            for commit, some in differences.items()
            if commit not in moves
            and any(
                not each.before and (each.path in paths or _is_within(each.path, repository.part))
                for each in some
            )
        }
        moves |= adding | repository.moves(adding)
        kept, former = _trace(repository.part, commits, differences, moves)
        if former <= paths:
            return iter(kept)
        paths |= former


def _trace(
    part: str,
    commits: Sequence[str],
    differences: dict[str, list[Difference]],
    moves: dict[str, dict[str, str]],
) -> tuple[list[tuple[str, Difference]], set[str]]:
    """As `git log --follow`, it goes back in time, and a file takes its old path at each move.
    Also returns those paths.
    """
    kept, former, names, left = [], set[str](), set[str](), set[str]()

    def is_wanted(path: str) -> bool:
        return path in names or (_is_within(path, part) and path not in left)

    for commit in reversed(commits):
        came = {old: new for new, old in moves.get(commit, {}).items() if is_wanted(new)}
        own = differences.get(commit, ())
        kept += [(commit, each) for each in own if is_wanted(each.path) or each.path in came]
        left.update({part} & {*came.values()})
        names = (names - {*came.values()}) | came.keys() if came else names
        former.update(old for old in came if not _is_within(old, part))
    return kept, former
