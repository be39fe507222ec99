"""plst grep"""

from __future__ import annotations

from collections.abc import Sequence

import click

from plst._cli import options
from plst._cli.terminal import Painter, Report, bar, say
from plst._code.results import Occurrence
from plst._code.search import Snippet, scan, search
from plst._files.documents import Reader
from plst._files.inputs import STDIN
from plst._reports.places import place_json, source_lines

#: The most characters of a line that are shown before a match, and within or after it.
BEFORE, SHOWN = 120, 300


@click.command()
@click.argument("arguments", nargs=-1, metavar="SNIPPET PATH...")
@click.option("-f", "--file", metavar="FILE", help="Read the snippet from FILE.")
@click.option("--keep", multiple=True, metavar="NAME", help="NAME matches only itself. Repeatable.")
@options.reading
@options.saved_index
@options.count
@options.output_format
def grep(
    arguments: Sequence[str],
    file: str | None,
    keep: Sequence[str] | None,
    encoding: str | None,
    language: str | None,
    saved: str | None,
    count: bool,
    form: str,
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
    report = Report()
    reader = Reader("code", encoding, language, report)
    text, paths = options.split_arguments(arguments, "SNIPPET", file, saved)
    if file is not None:
        text = options.read_file(file, encoding, report)
    kept = [name for names in keep or () for name in names.replace(",", " ").split()]
    snippet = Snippet(text or "", [options.as_text(name, "--keep") for name in kept])
    if saved is not None:
        found = search(snippet, options.open_indexes(saved), report)
    else:
        inputs = options.inputs(options.paths_or_stdin(paths, file == STDIN), report)
        found = scan(snippet, reader.source_files(bar.over("Searching", inputs)))
    if count:
        return report.exit_code(report.print_count(sum(1 for _ in found), form == "json"))
    if form == "json":
        matches = (place_json(each) | {"renaming": each.renaming} for each in found)
        return report.exit_code(report.print_matches(matches))
    paint, any_found = Painter(), False
    for each in found:
        _print(each, paint)
        any_found = True
    return report.exit_code(any_found)


def renamed(occurrence: Occurrence, paint: Painter, most: int | None = None) -> str:
    pairs = [f"{old}→{new}" for old, new in occurrence.renaming.items() if old != new]
    more = ", …" if most is not None and pairs[most:] else ""
    return paint(", ".join(pairs[:most]) + more, "cyan")


def _print(found: Occurrence, paint: Painter) -> None:
    place = paint.place(found.path, found.start_line, found.start_column)
    say(f"{place}: {renamed(found, paint)}".rstrip())
    lines = source_lines(found._site.code)
    for number in range(found.start_line, found.end_line + 1):
        line = lines[number - 1]
        start = found.start_column - 1 if number == found.start_line else 0
        stop = found.end_column - 1 if number == found.end_line else len(line)
        before = line[:start] if start <= BEFORE else f"…{line[start - BEFORE : start]}"
        within, after = (
            line[a:b] if b - a <= SHOWN else f"{line[a : a + SHOWN]}…"
            for a, b in ((start, stop), (stop, len(line)))
        )
        margin = paint(f"{number:>6}", "green")
        say(f"{margin} | {paint(before)}{paint(within, 'red', True)}{paint(after)}")
