"""plst grep, on a history."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import asdict
from functools import cache, partial

from plst._cli.excerpts import excerpt
from plst._cli.options import Listing
from plst._cli.terminal import Console, Painter, bar, complain, say
from plst._code.history import counting, saved, versions
from plst._code.history.counting import Found
from plst._code.history.pairing import unpaired
from plst._code.history.repository import Repository
from plst._code.history.walk import NONE, History, Settings
from plst._code.reports.words import counted
from plst._code.sites import Site
from plst._code.snippets import Snippet
from plst._core.opened import Opened
from plst._files.inputs import ListLog, Walk, reason

#: The versions of so many changes are read together, and of each change so many matches are shown.
BATCH, SHOWN = 64, 10


def grep_repository(
    snippet: Snippet, path: str, settings: Settings, listing: Listing, console: Console
) -> bool:
    repository = Repository(path)
    history = History.of(repository, settings, console, bar.show)
    found = counting.changes(
        history, counting.scan(snippet, repository, history, console, bar.show), console
    )
    return _list(found, partial(_print, snippet, repository, history), listing, console)


def grep_index(
    snippet: Snippet, index: Opened, walk: Walk, listing: Listing, console: Console
) -> bool:
    history, excludes = saved.history_of(index), cache(walk.walker().excludes)
    counts = counting.look_up(snippet, index, history, bar.show)
    found = counting.changes(history, counts, console, lambda path: not excludes(path))
    # The files that are no code were named when it was built.
    console.routine.clear()
    return _list(found, partial(_print, snippet, _as_it_is_now(history), history), listing, console)


def _as_it_is_now(history: History) -> Repository | None:
    try:
        repository, news = Repository(history.path), None
        if repository.head == history.head:
            if history.is_shallow and not repository.is_shallow:
                news = "has gained its old commits; use plst index --add"
        elif repository.reaches(history.head):
            new = counted(repository.count_after(history.head), "commit")
            news = f"has moved on by {new}; use plst index --add"
        else:
            news = (
                f"has moved on: HEAD does not reach {history.head[:12]}, where the index ends. If "
                "the history was rewritten, build the index again"
            )
    except (OSError, ValueError) as error:
        complain(f"{history.path} cannot be read, so only the index answers: {reason(error)}")
        return None
    if news:
        complain(f"{history.path} {news}")
    return repository


def _list(
    found: list[Found],
    show: Callable[[list[Found], Listing], None],
    listing: Listing,
    console: Console,
) -> bool:
    if listing.counts:
        return console.print_count(len(found), listing.is_json)
    if listing.files:
        return console.print_files(
            dict.fromkeys(each.change.path for each in found), listing.is_json
        )
    if listing.is_json:
        console.print_json({"changes": [asdict(each.change) for each in found]})
    else:
        for start in range(0, len(found), BATCH):
            show(found[start : start + BATCH], listing)
    return bool(found)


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
