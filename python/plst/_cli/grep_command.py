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
from plst._code.snippets import Snippet
from plst._code.templates import Expressions, Pattern
from plst._core.layout import why_slow
from plst._files.inputs import STDIN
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
@click.option(
    "-x",
    "--expressions",
    "has_expressions",
    is_flag=True,
    help="As -p, but as in ast-grep $A is an expression, and $$$A a gap that binds.",
)
@click.option("-f", "--file", metavar="FILE", help="Read the snippet from FILE.")
@click.option("--keep", multiple=True, metavar="NAME", help="NAME matches only itself. Repeatable.")
@click.option(
    "--history",
    is_flag=True,
    help="PATH is a git repository: list the commits that changed the number of matches.",
)
@options.revisions
@click.option("--follow", is_flag=True, help="With --history, a move of a file is no change.")
@options.reading
@options.walking
@options.saved_index
@options.listing
def grep(
    arguments: Sequence[str],
    is_pattern: bool,
    has_expressions: bool,
    file: str | None,
    keep: Sequence[str] | None,
    history: bool,
    revisions: Sequence[str] | None,
    is_all: bool,
    follow: bool,
    encoding: str | None,
    language: str | None,
    saved: str | None,
    **shared: Any,  # noqa: ANN401
) -> int:
    """Find code, whatever its names are.

    With -p, $a stands for a name, the same each time, and $$$ for any balanced run of tokens.
    With -x, $A stands for an expression. Without either, variables, members and keyword arguments
    may each be renamed one to one. Keywords, operators and literals must agree. Comments and layout
    do not count. The exit code is 0 if there is a match, 1 if there is none, and 2 on an error.

    \b
    Examples:
      plst grep -p 'for $i in range(len($xs)):' .
      plst grep -p '$f = open($$$)' --index code.plst
      plst grep -x '$A = realloc($A, $_)' src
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
    kind = Expressions if has_expressions else Pattern if is_pattern else Snippet
    snippet = kind(text or "", kept, reader.language)
    for name in snippet.lacks():
        complain(f"the snippet has no {name}, so --keep {name} changes nothing")
    indexes = [] if saved is None else options.open_indexes(saved)
    is_past, calls = history or any(map(is_history, indexes)), _Calls(snippet)
    if (revisions or is_all or follow) and not is_past:
        raise click.UsageError("--rev, --all and --follow go with --history")
    if (revisions or is_all) and indexes:
        raise click.UsageError("an index has its revisions, so drop --rev and --all")
    if is_past:
        from plst._cli.grep_history import Query, grep_index, grep_repository
        from plst._code.history.repository import Repository, Revisions
        from plst._code.history.walk import Settings

        query = Query(snippet, follow, listing, console)
        if not indexes:
            settings = Settings(reader.encoding, reader.language, tuple(walk.exclude))
            chosen = Revisions(tuple(revisions or ()), bool(is_all))
            any_found = grep_repository(
                query, Repository(options.repository(paths), chosen), settings
            )
        elif is_history(indexes[0]):
            any_found = grep_index(query, indexes[0], walk)
        else:
            raise ValueError("this index has no history; build one with plst index --history")
    else:
        if saved is not None:
            options.walk(shared, saved)
            found = search(snippet, indexes, console)
        else:
            inputs = options.inputs(options.paths_or_stdin(paths, file == STDIN), console, walk)
            files = reader.source_files(bar.over("Searching", inputs), snippet.lexing)
            found = scan(snippet, files, console)
        any_found = _report(calls.watch(found) if kind is Snippet else found, listing, console)
        if not any_found:
            options.note_ignored(paths, walk, only_code=True)
    _advise(snippet, any_found, calls.mostly_renamed())
    return console.exit_code(any_found)


def _advise(snippet: Snippet, any_found: bool, called: str | None) -> None:
    sys.stdout.flush()
    for doubt in () if any_found else snippet.doubts():
        complain(doubt)
    for advice in snippet.advice():
        suggest(advice)
    if snippet.shorter_than:
        suggest(why_slow(snippet.shorter_than, "the snippet, in tokens,"))
    if called:
        suggest(f"{called} was renamed in most matches; with -p, names match only themselves")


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
