"""plst grep"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from itertools import groupby
from typing import Any

import click

from plst._cli import options
from plst._cli.terminal import Painter, Report, bar, say
from plst._code.results import Occurrence
from plst._code.search import Snippet, scan, search
from plst._files.documents import Reader
from plst._files.inputs import STDIN
from plst._find.results import Around, Lines
from plst._reports.places import context_json, place_json, source_lines

#: The most characters of a line that are shown before a match, and within or after it.
BEFORE, SHOWN = 120, 300


@click.command()
@click.argument("arguments", nargs=-1, metavar="SNIPPET PATH...")
@click.option("-f", "--file", metavar="FILE", help="Read the snippet from FILE.")
@click.option("--keep", multiple=True, metavar="NAME", help="NAME matches only itself. Repeatable.")
@options.reading
@options.walking
@options.saved_index
@options.listing
def grep(
    arguments: Sequence[str],
    file: str | None,
    keep: Sequence[str] | None,
    encoding: str | None,
    language: str | None,
    saved: str | None,
    **shared: Any,  # noqa: ANN401
) -> int:
    """Find code, whatever its names are.

    Names may be renamed one to one. Keywords, operators and literals must agree. Comments and
    layout do not count. The exit code is 0 if there is a match, 1 if there is none, and 2 on an
    error.

    \b
    Examples:
      plst grep 'total = total + item' src
      plst grep 'for i in range(len(xs)):' --keep range --keep len .
      plst grep -f snippet.py --index code.plst
    """
    report, listing, walk = Report(), options.Listing.of(shared), options.walk(shared, saved)
    reader = Reader("code", encoding, language, report)
    text, paths = options.split_arguments(arguments, "SNIPPET", file, saved)
    if file is not None:
        text = options.read_file(file, encoding)
    kept = [name for names in keep or () for name in names.replace(",", " ").split()]
    snippet = Snippet(text or "", [options.as_text(name, "--keep") for name in kept])
    if saved is not None:
        found = search(snippet, options.open_indexes(saved), report)
    else:
        inputs = options.inputs(options.paths_or_stdin(paths, file == STDIN), report, walk)
        found = scan(snippet, reader.source_files(bar.over("Searching", inputs)))
    any_found = _report(found, listing, report)
    if not any_found:
        options.note_ignored(paths, walk, only_code=True)
    return report.exit_code(any_found)


def _report(found: Iterable[Occurrence], listing: options.Listing, report: Report) -> bool:
    def as_json(each: Occurrence) -> dict[str, Any]:
        more = {"context": context_json(_lines(each, listing.around))} if listing.around else {}
        return place_json(each) | {"renaming": each.renaming} | more

    if listing.counts:
        return report.print_count(sum(1 for _ in found), listing.is_json)
    if listing.files:
        paths = (path for path, _ in groupby(each.path for each in found))
        return report.print_files(paths, listing.is_json)
    if listing.is_json:
        return report.print_matches([as_json(each)] for each in found)
    paint, any_found = Painter(), False
    for each in found:
        _print(each, paint, listing.around)
        any_found = True
    return any_found


def renamed(occurrence: Occurrence, paint: Painter, most: int | None = None) -> str:
    pairs = [f"{old}→{new}" for old, new in occurrence.renaming.items() if old != new]
    more = ", …" if most is not None and pairs[most:] else ""
    return paint(", ".join(pairs[:most]) + more, "cyan")


def _lines(found: Occurrence, around: Around | None) -> Lines:
    lines, (before, after) = source_lines(found._site.code), around or (0, 0)
    first = max(1, found.start_line - before)
    # The text ends with a line feed, after which there is no line.
    return list(enumerate(lines[first - 1 : min(found.end_line + after, len(lines) - 1)], first))


def _print(found: Occurrence, paint: Painter, around: Around | None) -> None:
    """Long lines are shortened, unless lines were asked for."""
    place = paint.place(found.path, found.start_line, found.start_column)
    say(f"{place}: {renamed(found, paint)}".rstrip())
    for number, line in _lines(found, around):
        margin = paint(f"{number:>6}", "green")
        if not found.start_line <= number <= found.end_line:
            say(f"{margin} - {paint(line)}")
            continue
        start = found.start_column - 1 if number == found.start_line else 0
        stop = found.end_column - 1 if number == found.end_line else len(line)
        before = line[:start] if around or start <= BEFORE else f"…{line[start - BEFORE : start]}"
        within, after = (
            line[a:b] if around or b - a <= SHOWN else f"{line[a : a + SHOWN]}…"
            for a, b in ((start, stop), (stop, len(line)))
        )
        say(f"{margin} | {paint(before)}{paint(within, 'red', True)}{paint(after)}")
