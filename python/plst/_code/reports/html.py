"""Clones as one self-contained page. The data is JSON, and the script puts it in as text only."""

from __future__ import annotations

import base64
import hashlib
import json
from collections.abc import Iterable, Sequence, Set
from importlib.resources import files
from itertools import groupby
from typing import Any

from plst._code.clones import Finding
from plst._code.reports import data, plain
from plst._code.sites import Site

#: The code of this many copies of a group is shown. The rest are listed.
SHOWN_COPIES = 12
#: The most characters that are shown of a copy, and of its first line before it.
SHOWN, LEAD = 20_000, 80
#: How a stretch is shown: as it is, as a name that was changed, or as lines that the others lack.
PLAIN, RENAMED, DIFFERENT = range(3)


def _parts(copy: Site, renamed: Set[int], different: Set[int]) -> list[Any]:
    """What is before the copy on its line; then each (text, how it is shown)."""
    code, lines = copy.file.code, copy.file.lines

    def between(start: tuple[int, int], stop: tuple[int, int]) -> str:
        if start[0] == stop[0]:
            return lines[start[0] - 1][start[1] - 1 : stop[1] - 1]
        first, *middle, last = lines[start[0] - 1 : stop[0]]
        return "\n".join([first[start[1] - 1 :], *middle, last[: stop[1] - 1]])

    stretches = [(token, 1, RENAMED) for token in renamed - different]
    for _, row in groupby(enumerate(sorted(different)), lambda each: each[1] - each[0]):
        tokens = [token for _, token in row]
        stretches.append((tokens[0], len(tokens), DIFFERENT))
    stops = []
    for token, length, how in sorted(stretches):
        span = code.span(token, length)
        stops += [(span[:2], PLAIN), (span[2:], how)]
    at, left = copy.within[:2], SHOWN
    parts: list[Any] = [between((at[0], max(1, at[1] - LEAD)), at)]
    for stop, how in [*stops, (copy.within[2:], PLAIN)]:
        shown, at = between(at, stop), stop
        if len(shown) > left:
            return [*parts, [f"{shown[:left]} …", how]]
        parts.append([shown, how])
        left -= len(shown)
    return parts


def _outside(site: Site, runs: Iterable[tuple[int, int]]) -> set[int]:
    """Its tokens that are in none of these (start, length), and that have any text."""
    inside = {token for start, length in runs for token in range(start, start + length)}
    rest = set(range(site.start, site.start + site.length)) - inside
    return {token for token in rest if site.file.code.token(token)[1]}


def _code(copies: Sequence[Site]) -> list[list[Any]]:
    model, *others = copies
    renamed, different, shown = set[int](), set[int](), []
    for copy in others:
        pairs = list(copy.pairs(True))
        renamed.update(pair[0] for pair in pairs)
        own = set[int]()
        if copy.runs:
            different |= _outside(model, (run[::2] for run in copy.runs))
            own = _outside(copy, (run[1:] for run in copy.runs))
        shown.append(_parts(copy, {pair[1] for pair in pairs}, own))
    return [_parts(model, renamed, different), *shown]


def _places(copies: Iterable[Site]) -> list[list[Any]]:
    return [[copy.file.path, *copy.span[::2], copy.cell] for copy in copies]


def _group(finding: Finding, is_new: bool | None) -> dict[str, Any]:
    lead = finding.lead
    return {
        "title": data.title(lead),
        "kind": lead.kind,
        "new": is_new,
        "heading": plain.AUXILIARY if finding.is_auxiliary else None,
        "places": _places(lead.copies),
        "code": _code(lead.copies[:SHOWN_COPIES]),
        "related": [[data.title(group), _places(group.copies)] for group in finding.related],
    }


def page(results: data.Results) -> str:
    groups = [_group(finding, results.is_new(finding)) for finding in results.findings]
    report = {"groups": groups, "skipped": results.skipped} | data.summary(results)
    report["left_out"] = plain.left_out(results)
    template, style, script = (
        files(__package__).joinpath(f"page.{suffix}").read_text("utf-8")
        for suffix in ("html", "css", "js")
    )
    digest = base64.b64encode(hashlib.sha256(script.encode()).digest()).decode()
    # Without a "<" in it, the data cannot end its element.
    payload = json.dumps(report, separators=(",", ":")).replace("<", "\\u003c")
    return template.format(style=style, script=script, digest=digest, data=payload)
