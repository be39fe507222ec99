"""Clones for a terminal."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import groupby
from typing import Protocol

from plst._code.clones import Finding
from plst._code.reports.data import Results, title
from plst._code.reports.places import in_cell, renamed
from plst._code.reports.words import counted

#: At most this many copies of a group are listed, and this many groups that belong to it.
LISTED, RELATED = 20, 3
AUXILIARY = "In tests, examples, docs, benchmarks and vendored code"


class Paint(Protocol):
    """Makes text safe to print, and may colour it."""

    def __call__(
        self, text: object, colour: str | None = None, bold: bool | None = None
    ) -> str: ...

    def place(self, path: str, line: int, column: int) -> str: ...


def _finding(finding: Finding, paint: Paint) -> Iterator[str]:
    yield paint(title(finding.lead), bold=True)
    for copy in finding.lead.copies[:LISTED]:
        line, column, end_line, end_column = copy.span
        place = f"{paint.place(copy.file.path, line, column)} to {end_line}:{end_column}"
        yield f"  {place}{in_cell(copy)}  {paint(renamed(copy, 4), 'cyan')}".rstrip()
    if rest := len(finding.lead.copies[LISTED:]):
        yield f"  and {rest:,} more, which --format json lists"
    for group in finding.related[:RELATED]:
        places = [f"{c.file.path}:{c.span[0]}-{c.span[2]}" for c in group.copies[:3]]
        yield paint(f"  with {title(group)}: {', '.join(places)}{', …' * bool(group.copies[3:])}")
    if rest := len(finding.related[RELATED:]):
        yield f"  with {rest:,} more, which --format json lists"
    yield ""


def report(results: Results, paint: Paint) -> str:
    shown = results.findings if results.new is None else results.new
    lines = []
    for is_auxiliary, some in groupby(shown, lambda finding: finding.is_auxiliary):
        lines += [paint(f"{AUXILIARY}:", "yellow", True), ""] * is_auxiliary
        lines += (line for each in some for line in _finding(each, paint))
    return "\n".join([*lines, summary(results)])


def left_out(results: Results) -> str:
    """Empty if nothing was."""
    boilerplate, restated, generated = results.left_out.values()
    parts = [
        (boilerplate, f"{counted(boilerplate, 'group')} of boilerplate or fragments"),
        (restated, counted(restated, "restatement")),
        (generated, counted(generated, "generated file")),
    ]
    listed = ", ".join(text for count, text in parts if count)
    return listed and f"Left out: {listed}. --no-filter lists all."


def summary(results: Results) -> str:
    new = "" if results.new is None else f", {len(results.new):,} of them new,"
    return (
        f"{counted(len(results.findings), 'group')}{new} in {counted(results.files, 'file')}: "
        f"{results.percent:.1f}% of {counted(results.tokens, 'token')} are duplicated\n"
        f"{left_out(results)}"
    ).rstrip()
