"""Clones as one self-contained page. The data is JSON, and the script puts it in as text only."""

from __future__ import annotations

import base64
import hashlib
import json
from importlib.resources import files
from typing import Any

from plst._code.results import Clone, Occurrence
from plst._reports import data
from plst._reports.places import source_lines

#: The code of this many copies of a group is shown. The rest are listed.
SHOWN_COPIES = 12
#: The most characters that are shown of a copy, and of its first line before it.
SHOWN, LEAD = 20_000, 80


def _parts(copy: Occurrence, marked: list[int]) -> list[str]:
    """What is before the copy on its line; then its text, plain and marked by turns."""
    code, lines = copy._site.code, source_lines(copy._site.code)

    def between(start: tuple[int, int], stop: tuple[int, int]) -> str:
        if start[0] == stop[0]:
            return lines[start[0] - 1][start[1] - 1 : stop[1] - 1]
        first, *middle, last = lines[start[0] - 1 : stop[0]]
        return "\n".join([first[start[1] - 1 :], *middle, last[: stop[1] - 1]])

    at, left = (copy.start_line, copy.start_column), SHOWN
    parts = [between((at[0], max(1, at[1] - LEAD)), at)]
    spans = (code.span(copy._site.start + offset, 1) for offset in marked)
    for stop in [*(end for s in spans for end in (s[:2], s[2:])), (copy.end_line, copy.end_column)]:
        text, at = between(at, stop), stop
        if len(text) > left:
            return [*parts, f"{text[:left]} …"]
        parts.append(text)
        left -= len(text)
    return parts


def _group(clone: Clone, is_new: bool | None) -> dict[str, Any]:
    shown = clone.occurrences[:SHOWN_COPIES]
    marked = [[pair[0] for pair in copy._model.pairs(copy._site, True)] for copy in shown]
    marked[0] = sorted(set().union(*marked))
    return {
        "title": data.title(clone),
        "kind": data.kind(clone),
        "new": is_new,
        "places": [[copy.path, copy.start_line, copy.end_line] for copy in clone.occurrences],
        "code": [_parts(copy, offsets) for copy, offsets in zip(shown, marked, strict=True)],
    }


def page(results: data.Results) -> str:
    groups = [_group(clone, results.is_new(clone)) for clone in results.clones]
    report = {"groups": groups, "skipped": results.skipped} | data.summary(results)
    template, style, script = (
        files(__package__).joinpath(f"page.{suffix}").read_text("utf-8")
        for suffix in ("html", "css", "js")
    )
    digest = base64.b64encode(hashlib.sha256(script.encode()).digest()).decode()
    # Without a "<" in it, the data cannot end its element.
    payload = json.dumps(report, separators=(",", ":")).replace("<", "\\u003c")
    return template.format(style=style, script=script, digest=digest, data=payload)
