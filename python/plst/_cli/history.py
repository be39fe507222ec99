"""plst grep, on a history."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Hashable, Iterator, Sequence
from dataclasses import asdict
from functools import cache, partial

from plst._cli.excerpts import excerpt
from plst._cli.options import Listing
from plst._cli.terminal import Console, Painter, bar, complain, say
from plst._code.sites import Site
from plst._code.snippets import Snippet
from plst._files.inputs import ListLog, Walk
from plst._history import reading, saved, search
from plst._history.repository import Repository
from plst._history.search import Found
from plst._history.walk import NONE, History, Settings
from plst._opened import Opened
from plst._reports.places import renamed
from plst._reports.words import counted

#: The versions of so many changes are read together, and of each change so many matches are shown.
BATCH, SHOWN = 64, 10


def grep_repository(
    snippet: Snippet, path: str, settings: Settings, listing: Listing, console: Console
) -> bool:
    repository = Repository(path)
    history = History.of(repository, settings, console, bar.show)
    found = search.changes(
        history, search.scan(snippet, repository, history, console, bar.show), console
    )
    return _list(found, partial(_print, snippet, repository, history), listing, console)


def grep_index(
    snippet: Snippet, index: Opened, walk: Walk, listing: Listing, console: Console
) -> bool:
    history, excludes = saved.history_of(index), cache(walk.walker().excludes)
    counts = search.look_up(snippet, index, history, bar.show)
    found = search.changes(history, counts, console, lambda path: not excludes(path))
    return _list(found, partial(_print, snippet, _as_it_is_now(history), history), listing, console)


def _as_it_is_now(history: History) -> Repository | None:
    try:
        repository = Repository(history.path)
        if repository.head == history.head:
            return repository
        new = repository.commits_after(history.head) if repository.reaches(history.head) else None
    except (OSError, ValueError) as error:
        complain(f"the repository cannot be read ({error}), so only the index answers")
        return None
    if new is None:
        complain(f"{history.path} has moved on to another history than the index's; build it again")
    else:
        complain(
            f"{history.path} has moved on by {counted(len(new), 'commit')}; use plst index --add"
        )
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
        for batch in reading.read(repository, history, numbers, snippet.lexing, ListLog()):
            sites |= {n: list(snippet.find_in(files, ListLog())) for n, files in batch.items()}
    for change, before, after in found:
        say(
            f"{paint(change.commit[:12], 'yellow')} {paint(change.date[:10])} "
            f"{paint(change.path, 'magenta')}: {change.before:,} → {change.after:,}  "
            f"{paint(subjects.get(change.commit, ''))}".rstrip()
        )
        old, new = sites.get(before, []), sites.get(after, [])
        # Where git no longer has a version, it cannot be told which matches are new.
        if (len(old), len(new)) == (change.before, change.after):
            for sign, some in zip("-+", _unpaired(old, new), strict=True):
                for line in _lines(
                    some, paint(sign, "red" if sign == "-" else "green"), listing, paint
                ):
                    say(line)


def _lines(sites: Sequence[Site], sign: str, listing: Listing, paint: Painter) -> Iterator[str]:
    for site in sites[:SHOWN]:
        yield from excerpt(site, paint, listing.around, sign)
    if sites[SHOWN:]:
        yield f"{'':6} {sign} and {len(sites) - SHOWN:,} more"


def _unpaired(old: list[Site], new: list[Site]) -> tuple[list[Site], list[Site]]:
    """The matches that went, and those that came. The likest are paired off first."""

    def lines(site: Site, reach: int) -> Hashable:
        first, _, last, _ = site.within
        return tuple(map(str.strip, site.file.lines[max(0, first - 1 - reach) : last + reach]))

    likenesses: list[Callable[[Site], Hashable]] = [partial(lines, reach=n) for n in (3, 1, 0)]
    for key in (*likenesses, renamed):
        keys = [list(map(key, side)) for side in (old, new)]
        old, new = (
            _without(old, keys[0], Counter(keys[1])),
            _without(new, keys[1], Counter(keys[0])),
        )
    return old, new


def _without(sites: list[Site], keys: list[Hashable], others: Counter[Hashable]) -> list[Site]:
    left = []
    for site, key in zip(sites, keys, strict=True):
        others[key] -= 1
        if others[key] < 0:
            left.append(site)
    return left
