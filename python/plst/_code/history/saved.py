"""A history as a compact index: a document for each stretch of code in each version, and the
commits in its metadata.
"""

from __future__ import annotations

import contextlib
import os
from collections.abc import Iterator
from itertools import chain
from typing import Any

from plst._code.history import versions
from plst._code.history.repository import Repository, Revisions
from plst._code.history.walk import NONE, History, Settings, Shown
from plst._code.reports.words import counted
from plst._core.adding import stored
from plst._core.build import Named, Progress, build
from plst._core.layout import Layout
from plst._core.opened import Opened
from plst._core.reading import RULES
from plst._core.texts import Incoming
from plst._files.inputs import Input, Log
from plst._files.lexing import Lexing
from plst._indexing.origin import HISTORY, NAMES
from plst._plst import FormatError


def _to_json(history: History) -> dict[str, Any]:
    saved = {
        **vars(history),
        "path": os.path.abspath(history.path),
        "mode": HISTORY,
        "rules": RULES,
    }
    if history.revisions == Revisions():
        del saved["revisions"]
        saved["head"] = "".join(saved.pop("tips"))
    return saved


def _is_sound(history: History, documents: int) -> bool:
    def are_below(numbers: list[int], limit: int, least: int = 0) -> bool:
        is_typed = set(map(type, numbers)) <= {int}
        return is_typed and least <= min(numbers, default=0) and max(numbers, default=-1) < limit

    (commits, paths, *sides), versions = history.edits, len(history.blobs)
    # These go to git, so none may look like an option.
    hashes = [*(tip.removeprefix("^") for tip in history.tips), *history.blobs, *history.commits]
    texts = [history.path, history.part, *history.paths, *history.problems, *history.dates]
    texts += history.revisions.names
    return (
        bool(history.tips)
        and set(map(len, hashes)) in ({40}, {64})
        and "".join(hashes).isalnum()
        and set(map(type, chain(texts, history.others.values(), history.roots))) == {str}
        and len(history.homes) == len(history.problems) == len(history.languages) == versions
        and len(history.dates) == len(history.commits)
        and len(sides) == 2
        and len(set(map(len, history.edits))) == 1
        and are_below(commits + history.merges, len(history.commits))
        and are_below(paths + history.homes, len(history.paths))
        and are_below(sides[0] + sides[1], versions, NONE)
        and history.documents()[-1] == documents
    )


def history_of(index: Opened) -> History:
    saved = dict(index.metadata.origin or {})
    with contextlib.suppress(LookupError, TypeError, ValueError, AttributeError):
        if saved.pop("mode") == HISTORY and saved.pop("rules") == RULES:
            encoding, language, exclude = saved.pop("settings")
            names, is_all = saved.pop("revisions", Revisions())
            saved |= {"tips": [saved.pop("head")]} if "head" in saved else {}
            settings = Settings(encoding, language, tuple(exclude))
            history = History(**saved, settings=settings, revisions=Revisions(tuple(names), is_all))
            if _is_sound(history, index.stats.documents):
                return history
    raise FormatError("its list of commits is damaged, or newer than this plst reads")


def index_history(
    repository: Repository,
    settings: Settings,
    window: int | None,
    log: Log,
    shown: Shown,
    progress: Progress,
    base: Opened | None = None,
) -> Opened:
    """`base` is an index of an earlier state. The versions that it has are taken from it."""
    old = None if base is None else _earlier(base, repository)
    history, held = History.of(repository, settings, log, shown, old), {}
    if old is not None:
        _check_kept(old, history, log)
        numbered = enumerate(old.identities())
        held = {each: n for n, each in numbered if old.problems[n] != versions.ABSENT}
    # For each version, its number in the base.
    known, starts = [*map(held.get, history.identities())], old.documents() if old else []
    new = [number for number, there in enumerate(known) if there is None]
    saved: dict[str, Any] = {}
    del held

    def kept(numbers: range) -> Iterator[Named]:
        for number in numbers:
            if base and old and (there := known[number]) is not None:
                shown("Reading", number, len(known))
                history.languages[number] = old.languages[there]
                history.problems[number] = old.problems[there]
                yield from stored(base, range(starts[there], starts[there + 1]))

    def documents() -> Iterator[Named]:
        done = 0
        for batch in versions.read(repository, history, new, Lexing(), log, shown):
            for number, files in batch.items():
                yield from kept(range(done, number))
                for file in files:
                    yield Incoming("tokens", [file.code], len(file.code)), None
                done = number + 1
        yield from kept(range(done, len(known)))
        saved.update(_to_json(history))

    def at_the_end(done: int, total: int) -> None:
        if saved:
            progress(done, total)

    index = build(
        documents(),
        NAMES,
        Layout(compact=True, window=window),
        progress=at_the_end,
        origin=saved,
        partial=True,
        base=base,
        keeps_base=False,
    )
    versions.report(history, log)
    return index


def _earlier(base: Opened, repository: Repository) -> History:
    if (old := history_of(base)).part != repository.part:
        raise ValueError(f"the index is of {old.part or 'the whole'} of its repository; name that")
    if lost := lost_tip(old, repository):
        raise ValueError(
            f"{lost}: the history was rewritten, or this is another branch or repository; build "
            "it again without --add"
        )
    return old


def lost_tip(old: History, repository: Repository) -> str | None:
    """Says which end of it the revisions no longer reach. With `--all`, branches come and go."""
    for tip in () if old.revisions.is_all else old.tips:
        if tip[0] != "^" and not repository.reaches(tip):
            names = " ".join(old.revisions.names) or "HEAD"
            return f"{names} does not reach {tip[:12]}, where the index ends"
    return None


def _check_kept(old: History, new: History, log: Log) -> None:
    gone = len(set(old.commits) - set(new.commits))
    if gone == len(old.commits) and old.revisions.is_all:
        raise ValueError("this repository has no commit of the index; build it again without --add")
    if gone:
        log.note(
            Input(new.path),
            f"the revisions no longer have {counted(gone, 'commit')}, so nor does the index",
        )
