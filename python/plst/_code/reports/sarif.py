"""Clones as a SARIF 2.1.0 log, within the rules of GitHub's code scanning: a result for each
finding, with its other copies as related places.
"""

from __future__ import annotations

import os
from bisect import bisect_right
from collections import Counter
from functools import cache, lru_cache
from importlib.metadata import version
from pathlib import Path
from typing import Any
from urllib.parse import quote

from plst._code.clones import Finding, merged
from plst._code.reports.data import Results, title
from plst._code.sites import Site
from plst._core.reading import composed
from plst._files.decoding import STRICTLY, text_chunks
from plst._files.inputs import READ_ERRORS, STDIN, Input, ListLog
from plst._files.languages import MAX_BYTES
from plst._files.worktree import top_of

MAX_RESULTS, MAX_LOCATIONS = 25_000, 1_000

_SCHEMA = (
    "https://docs.oasis-open.org/sarif/sarif/v2.1.0/errata01/os/schemas/sarif-schema-2.1.0.json"
)
_RULES = {
    "identical": "Code that is copied token for token.",
    "renamed": "Code that is copied, with its names changed.",
    "similar": "Code that is copied, with a few lines added, dropped or changed.",
}
_WHY = "A fix to one copy is easily missed in the others."
_HELP = (
    "Move the shared code into one function, and call that from each place. If the copies must "
    "stay apart, put comments with plst:ignore-start and plst:ignore-end around one."
)


def _text(text: str) -> dict[str, str]:
    """Braces would read as placeholders."""
    return {"text": text.replace("{", "{{").replace("}", "}}")}


class _Places:
    """Paths from the top of the repository, and columns of the files as they are spelled."""

    def __init__(self, encoding: str | None) -> None:
        self._encoding, self._top_of = encoding, cache(top_of)
        self._lines = lru_cache(64)(self._read)

    def artifact(self, path: str) -> dict[str, Any]:
        whole = Path(os.path.abspath(path))
        here = self._top_of(".")
        top = here if here and whole.is_relative_to(here) else self._top_of(str(whole.parent))
        if not whole.is_relative_to(top := top or os.getcwd()):
            return {"artifactLocation": {"uri": whole.as_uri()}}
        return {"artifactLocation": {"uri": quote(os.fsencode(whole.relative_to(top).as_posix()))}}

    def _read(self, path: str) -> list[str]:
        try:
            chunks = text_chunks(
                Input(path), STRICTLY, self._encoding, ListLog(), None, MAX_BYTES, composes=False
            )
            return "".join(chunks).split("\n") if path != STDIN and os.path.isfile(path) else []
        except READ_ERRORS:
            return []

    def _column(self, site: Site, line: int, column: int) -> int:
        """Composing accents can have changed how many characters come before."""
        if site.file.region is None and site.file.lines[line - 1].isascii():
            return column
        text = "".join(self._lines(site.file.path)[line - 1 : line])
        if composed(text) == text:
            return column
        return bisect_right(range(len(text) + 1), column - 1, key=lambda n: len(composed(text[:n])))

    def location(self, site: Site) -> dict[str, Any]:
        line, column, end_line, end_column = site.span
        start = {"startLine": line, "startColumn": self._column(site, line, column)}
        end = {"endLine": end_line, "endColumn": self._column(site, end_line, end_column)}
        return {"physicalLocation": self.artifact(site.file.path) | {"region": start | end}}


def _result(
    finding: Finding, is_new: bool | None, places: _Places, seen: Counter[str]
) -> dict[str, Any]:
    lead = finding.lead
    first, *others = lead.copies
    links = ", ".join(f"[copy {number + 1}]({number})" for number in range(1, len(others[:9]) + 1))
    others += merged(site for group in finding.related for site in group.copies)
    # Of its first tokens, so that an alert lasts while the clone moves, or grows at its end.
    start = lead.ends[0]
    seen[key := f"{first.file.path} {start}"] += 1
    return {
        "ruleId": f"{lead.kind}-clone",
        "level": "note" if is_new is False else "warning",
        "message": {"text": f"{title(lead)}. See {links}."},
        "locations": [places.location(first)],
        "relatedLocations": [
            {"id": n} | places.location(copy)
            for n, copy in enumerate(others[: MAX_LOCATIONS - 1], 1)
        ],
        "partialFingerprints": {
            "primaryLocationLineHash": f"{start}:{seen[key]}",
            "plstClone/v1": lead.fingerprint,
        },
    } | ({} if is_new is None else {"baselineState": "new" if is_new else "unchanged"})


def log(results: Results) -> dict[str, Any]:
    places, seen = _Places(results.encoding), Counter[str]()
    rules = [
        {
            "id": f"{name}-clone",
            "shortDescription": {"text": text},
            "fullDescription": {"text": f"{text} {_WHY}"},
            "help": {"text": _HELP},
        }
        for name, text in _RULES.items()
    ]
    notifications = [
        {
            "level": "note",
            "message": _text(f"Skipped: {file['reason']}"),
            "locations": [{"physicalLocation": places.artifact(file["path"])}],
        }
        for file in results.skipped
    ]
    kept = results.findings
    if kept[MAX_RESULTS:]:
        message = f"{len(kept) - MAX_RESULTS:,} more results are left out."
        notifications.append({"level": "warning", "message": _text(message)})
        kept = sorted(kept, key=lambda finding: not results.is_new(finding))[:MAX_RESULTS]
    invocation = {"executionSuccessful": not results.has_failed}
    run = {
        "tool": {"driver": {"name": "plst", "version": version("plst"), "rules": rules}},
        "invocations": [invocation | {"toolExecutionNotifications": notifications}],
        "columnKind": "unicodeCodePoints",
        "results": [_result(each, results.is_new(each), places, seen) for each in kept],
    }
    return {"$schema": _SCHEMA, "version": "2.1.0", "runs": [run]}
