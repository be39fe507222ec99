"""plst grep"""

from __future__ import annotations

import sys
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from itertools import groupby, pairwise
from typing import Any

import click

from plst._cli import options
from plst._cli.excerpts import excerpt, lines_of
from plst._cli.terminal import Console, Painter, bar, complain, is_watched, say, suggest
from plst._code.reports.places import context_json, in_cell, place_json, renamed
from plst._code.search import scan, search
from plst._code.sites import Site
from plst._code.snippets import Pattern, Snippet
from plst._core.layout import why_slow
from plst._core.opened import Opened
from plst._files.inputs import STDIN, Walk
from plst._files.reader import Reader
from plst._indexing.origin import is_history

#: Advice is drawn from this many matches, if there are at least the second.
SAMPLE, MANY = 500, 3


@click.command()
@click.argument("arguments", nargs=-1, metavar="SNIPPET PATH...")
@click.option(
    "-p",
    "--pattern",
    "is_pattern",
    is_flag=True,
    help="In the snippet, names match only themselves, $a is renamed, and $$$ is a gap.",
)
@click.option("-f", "--file", metavar="FILE", help="Read the snippet from FILE.")
@click.option("--keep", multiple=True, metavar="NAME", help="NAME matches only itself. Repeatable.")
@click.option(
    "--history",
    is_flag=True,
    help="PATH is a git repository: list the commits that changed the number of matches.",
)
@options.reading
@options.walking
@options.saved_index
@options.listing
def grep(
    arguments: Sequence[str],
    is_pattern: bool,
    file: str | None,
    keep: Sequence[str] | None,
    history: bool,
    encoding: str | None,
    language: str | None,
    saved: str | None,
    **shared: Any,  # noqa: ANN401
) -> int:
    """Find code, whatever its names are.

    With -p, $a stands for a name, the same each time, and $$$ for any balanced run of tokens.
    Without it, every name may be renamed one to one. Keywords, operators and literals must agree.
    Comments and layout do not count. The exit code is 0 if there is a match, 1 if there is none,
    and 2 on an error.

    \b
    Examples:
      plst grep -p 'for $i in range(len($xs)):' .
      plst grep -p '$f = open($$$)' --index code.plst
      plst grep 'total = total + item' src
      plst grep 'total = total + item' --history .
    """
    console, listing, walk = Console(), options.Listing.of(shared), options.walk(shared)
    reader = Reader("code", encoding, language, console)
    text, paths = options.split_arguments(arguments, "SNIPPET", file, saved)
    if file is not None:
        text = options.read_file(file, encoding)
    kept = [name for names in keep or () for name in names.replace(",", " ").split()]
    kept = [options.as_text(name, "--keep") for name in kept]
    snippet = (Pattern if is_pattern else Snippet)(text or "", kept, reader.language)
    for name in snippet.lacks():
        complain(f"the snippet has no {name}, so --keep {name} changes nothing")
    indexes = [] if saved is None else options.open_indexes(saved)
    if history or any(map(is_history, indexes)):
        any_found = _in_history(snippet, paths, indexes, reader, walk, listing, console)
        for doubt in () if any_found else snippet.doubts():
            complain(doubt)
        _note_window(snippet)
        return console.exit_code(any_found)
    if saved is not None:
        options.walk(shared, saved)
        found = search(snippet, indexes, console)
    else:
        inputs = options.inputs(options.paths_or_stdin(paths, file == STDIN), console, walk)
        files = reader.source_files(bar.over("Searching", inputs), snippet.lexing)
        found = scan(snippet, files, console)
    calls = _Calls(snippet)
    any_found = _report(found if is_pattern else calls.watch(found), listing, console)
    if not any_found:
        options.note_ignored(paths, walk, only_code=True)
        for doubt in snippet.doubts():
            complain(doubt)
    _note_window(snippet)
    if called := calls.mostly_renamed():
        sys.stdout.flush()
        suggest(f"{called} was renamed in most matches; with -p, names match only themselves")
    return console.exit_code(any_found)


def _note_window(snippet: Snippet) -> None:
    if snippet.shorter_than:
        sys.stdout.flush()
        suggest(why_slow(snippet.shorter_than, "the snippet, in tokens,"))


def _in_history(
    snippet: Snippet,
    paths: Sequence[str],
    indexes: list[Opened],
    reader: Reader,
    walk: Walk,
    listing: options.Listing,
    console: Console,
) -> bool:
    from plst._cli import grep_history
    from plst._code.history.walk import Settings

    if not indexes:
        settings = Settings(reader.encoding, reader.language, tuple(walk.exclude))
        return grep_history.grep_repository(
            snippet, options.repository(paths), settings, listing, console
        )
    if not is_history(indexes[0]):
        raise ValueError("this index has no history; build one with plst index --history")
    return grep_history.grep_index(snippet, indexes[0], walk, listing, console)


class _Calls:
    """Counts how often the names that a snippet calls are others in its matches."""

    def __init__(self, snippet: Snippet) -> None:
        self._snippet, self._matches, self._renamed = snippet, 0, Counter[str]()

    def watch(self, found: Iterable[Site]) -> Iterator[Site]:
        for site in found:
            if self._matches < SAMPLE and is_watched():
                tokens, renaming = self._snippet.tokens(site.file.language), site.renaming
                called = {name for (_, name), (_, after) in pairwise(tokens) if after == "("}
                self._renamed.update(name for name in called if renaming.get(name, name) != name)
                self._matches += 1
            yield site

    def mostly_renamed(self) -> str | None:
        names = (name for name, count in self._renamed.most_common(1) if 2 * count > self._matches)
        return next(names, None) if self._matches >= MANY else None


def _report(found: Iterable[Site], listing: options.Listing, console: Console) -> bool:
    def as_json(site: Site) -> dict[str, Any]:
        fields = place_json(site) | {"renaming": site.renaming}
        if listing.around:
            lines = lines_of(site, listing.around)
            fields["context"] = context_json((site.file.place(n, 1)[0], text) for n, text in lines)
        return fields

    if listing.counts:
        return console.print_count(sum(1 for _ in found), listing.is_json)
    if listing.files:
        paths = (path for path, _ in groupby(site.file.path for site in found))
        return console.print_files(paths, listing.is_json)
    if listing.is_json:
        return console.print_matches([as_json(site)] for site in found)
    paint, any_found = Painter(), False
    for site in found:
        place = paint.place(site.file.path, *site.span[:2])
        say(f"{place}:{in_cell(site)} {paint(renamed(site), 'cyan')}".rstrip())
        for line in excerpt(site, paint, listing.around):
            say(line)
        any_found = True
    return any_found
