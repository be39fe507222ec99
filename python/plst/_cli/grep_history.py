"""plst grep, on a history."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import asdict
from functools import cache
from typing import NamedTuple

from plst._cli.excerpts import excerpt
from plst._cli.options import Listing
from plst._cli.terminal import Console, Painter, bar, complain, say
from plst._code.history import counting, edits, saved, versions
from plst._code.history.edits import Changes, Found
from plst._code.history.lookup import look_up
from plst._code.history.pairing import unpaired
from plst._code.history.repository import Repository, RevisionError, Revisions
from plst._code.history.walk import NONE, History, Settings
from plst._code.reports.words import counted
from plst._code.sites import Site
from plst._code.snippets import Snippet
from plst._core.opened import Opened
from plst._files.git import GitError
from plst._files.inputs import ListLog, Walk, reason

#: The versions of so many changes are read together, and of each change so many matches are shown.
BATCH, SHOWN = 64, 10


class Query(NamedTuple):
    snippet: Snippet
    follows: bool
    listing: Listing
    console: Console


def grep_repository(query: Query, repository: Repository, settings: Settings) -> bool:
    snippet, follows, _, console = query
    history = History.of(repository, settings, console, bar.show, follows=follows)
    counts = counting.scan(snippet, repository, history, console, bar.show)
    return _list(query, edits.changes(history, counts, console), repository, history, follows)


def grep_index(query: Query, index: Opened, walk: Walk) -> bool:
    snippet, follows, _, console = query
    history, excludes = saved.history_of(index), cache(walk.walker().excludes)
    if (repository := _as_it_is_now(history)) is None and follows:
        raise ValueError("--follow asks git which files were moved, so it needs the repository")
    counts = look_up(snippet, index, history, repository, console, bar.show)
    found = edits.changes(history, counts, console, lambda path: not excludes(path))
    # The files that are no code were named when it was built.
    console.routine.clear()
    return _list(query, found, repository, history, False)


def _as_it_is_now(history: History) -> Repository | None:
    try:
        repository, news = Repository(history.path, history.revisions), None
        if repository.tips == history.tips:
            if history.is_shallow and not repository.is_shallow:
                news = "has gained its old commits; use plst index --add"
        elif lost := saved.lost_tip(history, repository):
            news = f"has moved on: {lost}. If the history was rewritten, build the index again"
        elif history.revisions == Revisions():
            new = counted(repository.count_after(history.tips[0]), "commit")
            news = f"has moved on by {new}; use plst index --add"
        else:
            news = "has moved on; use plst index --add"
    except RevisionError as error:
        repository, news = Repository(history.path), f"has moved on: {error}"
    except (OSError, ValueError) as error:
        complain(f"{history.path} cannot be read, so only the index answers: {reason(error)}")
        return None
    if news:
        complain(f"{history.path} {news}")
    return repository


def _past_moves(
    found: list[Found], repository: Repository, follows: bool, has_all_paths: bool
) -> list[Found]:
    try:
        moves = edits.moves_among(found, repository, has_all_paths)
    except GitError:
        # An index may have commits that its repository has lost.
        if follows:
            raise
        return found
    if left := [move for move in moves if not (follows and move.went)]:
        (old, _, came), more = left[-1], f" (one of {len(left):,} moves)" * bool(left[1:])
        hint = "the index lacks that path" if follows else "--follow looks past a move"
        complain(f"{came.change.commit[:12]} moved {old} to {came.change.path}{more}; {hint}")
    return edits.without(found, moves) if follows else found


def _list(
    query: Query, changes: Changes, repository: Repository | None, history: History, is_traced: bool
) -> bool:
    (snippet, follows, listing, console), (found, merges) = query, changes
    if repository is not None:
        found = _past_moves(found, repository, follows, is_traced or not history.part)
    if listing.counts:
        console.print_count(len(found), listing.is_json)
    elif listing.files:
        paths = dict.fromkeys(each.change.path for each in (*found, *merges))
        console.print_files(paths, listing.is_json)
    elif listing.is_json:
        more = {"merges": [asdict(each.change) for each in merges]} if merges else {}
        console.print_json({"changes": [asdict(each.change) for each in found]} | more)
    else:
        for start in range(0, len(found), BATCH):
            _print(snippet, repository, history, found[start : start + BATCH], listing)
    return bool(found or merges)


def _print(
    snippet: Snippet,
    repository: Repository | None,
    history: History,
    found: list[Found],
    listing: Listing,
) -> None:
    paint, subjects, sites = Painter(), dict[str, str](), {NONE: list[Site]()}
    if repository is not None:
        subjects = repository.subjects(each.change.commit for each in found)
        numbers = sorted({number for each in found for number in each[1:]} - {NONE})
        for batch in versions.read(repository, history, numbers, snippet.lexing, ListLog()):
            sites |= {n: list(snippet.find_in(files, ListLog())) for n, files in batch.items()}
    for change, before, after in found:
        say(
            f"{paint(change.commit[:12], 'yellow')} {paint((change.date or 'no date')[:10])} "
            f"{paint(change.path, 'magenta')}: {change.before:,} → {change.after:,}  "
            f"{paint(subjects.get(change.commit, ''))}".rstrip()
        )
        old, new = sites.get(before, []), sites.get(after, [])
        # Where git no longer has a version, it cannot be told which matches are new.
        if (len(old), len(new)) == (change.before, change.after):
            for sign, some in zip("-+", unpaired(old, new), strict=True):
                for line in _lines(
                    some, paint(sign, "red" if sign == "-" else "green"), listing, paint
                ):
                    say(line)


def _lines(sites: Sequence[Site], sign: str, listing: Listing, paint: Painter) -> Iterator[str]:
    for site in sites[:SHOWN]:
        yield from excerpt(site, paint, listing.around, sign)
    if sites[SHOWN:]:
        yield f"{'':6} {sign} and {len(sites) - SHOWN:,} more"
