"""A history as a compact index: a document for each stretch of code in each version, and the
commits in its metadata.
"""

from __future__ import annotations

import os
from collections.abc import Iterator
from itertools import accumulate, chain
from typing import Any

from plst._build import Progress, build
from plst._files.inputs import Log
from plst._files.languages import Lexing
from plst._files.origin import HISTORY, NAMES
from plst._growing import Named, stored
from plst._history import reading
from plst._history.repository import HASH, Repository
from plst._history.walk import NONE, Commit, History, Settings, Shown, Version, identity
from plst._opened import Opened
from plst._plst import FormatError
from plst._reading import RULES
from plst._texts import Source


def _to_json(history: History, part: str) -> dict[str, Any]:
    edits = (edit for commit in history.commits for edit in commit.edits)
    paths = {path: number for number, path in enumerate(dict.fromkeys(e[0] for e in edits))}
    return {
        "mode": HISTORY,
        "rules": RULES,
        "path": os.path.abspath(history.path),
        "part": part,
        "settings": list(history.settings),
        "head": history.head,
        "roots": history.roots,
        "shallow": history.is_shallow,
        "paths": list(paths),
        "others": history.others,
        "versions": [
            [v.blob, paths[v.path], " ".join(v.languages), *filter(None, [v.problem])]
            for v in history.versions
        ],
        "commits": [
            [c.hash, c.date, int(c.is_merge), [[paths[path], *rest] for path, *rest in c.edits]]
            for c in history.commits
        ],
    }


def history_of(index: Opened) -> History:
    saved = index.metadata.origin or {}
    try:
        if saved["rules"] > RULES:
            raise FormatError("it was read by newer rules than this plst has; upgrade plst")
        (encoding, language, exclude), paths = saved["settings"], [*map(str, saved["paths"])]
        versions = [
            Version(blob, paths[path], languages.split(), *map(str, problem))
            for blob, path, languages, *problem in saved["versions"]
        ]
        # Looking a number up also checks it.
        known = {number: number for number in range(NONE, len(versions))}
        commits = [
            Commit(
                hash, str(date), bool(merge), [(paths[p], known[a], known[b]) for p, a, b in edits]
            )
            for hash, date, merge, edits in saved["commits"]
        ]
        # These go to git, so none may look like an option.
        hashes = chain([saved["head"]], (v.blob for v in versions), (c.hash for c in commits))
        documents = sum(len(version.languages) for version in versions)
        if all(map(HASH.fullmatch, hashes)) and documents == index.stats.documents:
            return History(
                os.fspath(saved["path"]),
                Settings(encoding, language, tuple(exclude)),
                saved["head"],
                list(saved["roots"]),
                bool(saved["shallow"]),
                commits,
                versions,
                {path: str(why) for path, why in saved["others"].items()},
            )
    except FormatError:
        raise
    except (LookupError, TypeError, ValueError, AttributeError):
        pass
    raise FormatError("the index is damaged: its list of commits cannot be read")


def documents_of(history: History) -> list[range]:
    """The numbers of each version's documents."""
    ends = [0, *accumulate(len(version.languages) for version in history.versions)]
    return list(map(range, ends, ends[1:]))


def index_history(
    repository: Repository,
    settings: Settings,
    log: Log,
    shown: Shown,
    progress: Progress,
    base: Opened | None = None,
) -> Opened:
    """`base` is an index of an earlier state. The versions that it has are taken from it."""
    old, held = None if base is None else _earlier(base, repository), {}
    history = History.of(repository, settings, log, shown, old)
    if old is not None:
        pairs = zip(old.versions, documents_of(old), strict=True)
        held = {
            identity(v.blob, v.path): (v, own) for v, own in pairs if v.problem != reading.ABSENT
        }
    known = [held.get(identity(version.blob, version.path)) for version in history.versions]
    new = [number for number, found in enumerate(known) if found is None]
    saved: dict[str, Any] = {}

    def kept(numbers: range) -> Iterator[Named]:
        for number in numbers:
            if base is not None and (found := known[number]):
                shown("Indexing", number, len(known))
                version = history.versions[number]
                version.languages, version.problem = found[0].languages, found[0].problem
                yield from stored(base, found[1])

    def documents() -> Iterator[Named]:
        done = 0
        for batch in reading.read(repository, history, new, Lexing(), log, shown):
            for number, files in batch.items():
                yield from kept(range(done, number))
                yield from ((Source("tokens", [file.code], len(file.code)), None) for file in files)
                done = number + 1
        yield from kept(range(done, len(known)))
        saved.update(_to_json(history, repository.part))

    def at_the_end(done: int, total: int) -> None:
        if saved:
            progress(done, total)

    how: dict[str, Any] = {"compact": True, "partial": True, "keeps_base": False}
    index = build(documents(), NAMES, progress=at_the_end, origin=saved, base=base, **how)
    reading.report(history, log)
    return index


def _earlier(base: Opened, repository: Repository) -> History:
    old, part = history_of(base), (base.metadata.origin or {}).get("part")
    if part != repository.part:
        raise ValueError(f"the index is of {part or 'the whole'} of its repository; name that")
    if repository.commits_since(old.head or "") is None:
        raise ValueError(
            f"HEAD does not reach {(old.head or '')[:12]}, where the index ends: the history was "
            "rewritten, or this is another branch or repository; build it again without --add"
        )
    return old
