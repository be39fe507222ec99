"""plst find"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial
from itertools import groupby
from typing import TYPE_CHECKING, Any

import click

from plst._cli import matches, options
from plst._cli.terminal import Console, bar, complain, is_watched, suggest
from plst._core.alphabet import classes
from plst._core.layout import Layout, why_slow
from plst._core.reading import Mode, Reading
from plst._files import raw
from plst._files.inputs import STDIN, Input
from plst._files.reader import Reader, mode_of
from plst._find import advice
from plst._find.protocol import Search
from plst._find.scanned import Scanned
from plst._find.terms import Query, on_residues

if TYPE_CHECKING:
    from plst._core.opened import Opened

#: A byte of text costs a compact index as much as this many of patterns cost the scan's automaton,
#: as `docs/benchmarks.md` measures. Patterns of fewer bytes in all take no time to speak of.
INDEX_COST, MANY_PATTERNS = 3, 1_000_000


@click.command()
@click.argument("arguments", nargs=-1, metavar="PATTERN PATH...")
@click.option("-f", "--file", metavar="FILE", help="Read patterns from FILE: one a line, or FASTA.")
@options.alphabet
@click.option(
    "--any", "wildcard", metavar="SYMBOL", help="In a pattern, SYMBOL matches any one symbol."
)
@options.strand
@options.mode
@options.reading
@options.walking
@options.saved_index
@options.listing
@click.option(
    "--count-by",
    type=click.Choice(["pattern", "file", "record"]),
    help="Print a count for each of these. Records are those of FASTA and FASTQ.",
)
def find(
    arguments: Sequence[str],
    file: str | None,
    parameters: Sequence[str],
    constants: Sequence[str],
    matching: str | None,
    wildcard: str | None,
    strand: str | None,
    mode: Mode | None,
    word: str | None,
    ignore_case: bool,
    count_by: str | None,
    **shared: Any,  # noqa: ANN401
) -> int:
    """Search files for a pattern, up to a renaming of its parameters.

    Two different parameters never match one value; --any does. Each match is printed as
    path:line:column. In FASTA and FASTQ a record counts as one line, and neither mismatches nor
    IUPAC codes are offered. The exit code is 0 if there is a match, 1 if there is none, and 2 on an
    error.

    \b
    Examples:
      plst find 'x = x + y' --parameters abxy notes.txt
      plst find 'from 10.0.0.1 to 10.0.0.1' --as log logs/
      plst find 'user * logged in' --as log --any '*' -i -C 2 auth.log.gz
      plst find GATTACA --strand both reads.fastq.gz --count
    """
    console, declaration = Console(), options.Declaration(parameters, constants, matching)
    reader = Reader(mode, shared["encoding"], shared["language"], console, word, ignore_case)
    if mode == "code":
        from plst._cli.grep_command import grep

        declaration.alphabet(reader.reading(mode))
        if wildcard is not None or strand or count_by:
            raise click.UsageError("--any, --strand and --count-by are not for code")
        context = click.get_current_context()
        return int(context.invoke(grep, arguments=arguments, file=file, **shared))
    listing, saved = options.Listing.of(shared, count_by), shared["saved"]
    pattern, paths = options.split_arguments(arguments, "PATTERN", file, saved)
    if saved is None:
        paths = options.paths_or_stdin(paths, file == STDIN)
    if file is not None:
        pattern = options.read_file(file, reader.encoding, Reading("text"))
    wildcard = wildcard and options.as_text(wildcard, "--any")
    query = Query(pattern or "", file, wildcard, strand == "both", console)
    query.check()
    walk = options.walk(shared, saved)
    if saved is not None:
        declaration.refuse("a saved index has its alphabet")
        searches = _of_index(saved, reader, query)
    else:
        searches = list(_of_files(options.inputs(paths, console, walk), reader, declaration, query))
    _check(searches, query, listing)
    found = matches.report(searches, listing, console, with_patterns=file is not None)
    notes = [note for search in searches[:2] if not found for note in advice.on_nothing(search)]
    if matching is not None:
        notes += (note for search in searches for note in advice.on_matching(search, found))
    for note in dict.fromkeys(notes):
        complain(note)
    if not found:
        options.note_ignored(paths, walk)
    return console.exit_code(found)


def _check(searches: Sequence[Search], query: Query, listing: options.Listing) -> None:
    kinds = {search.terms.are_sequences for search in searches}
    if query.both_strands and kinds == {False}:
        raise click.UsageError("--strand is for sequences; if these are, pass --as fasta")
    if listing.count_by == "record" and kinds == {False}:
        raise click.UsageError("--count-by record is for sequences; if these are, pass --as fasta")
    if listing.count_by == "record" and False in kinds:
        complain("the files that are not FASTA or FASTQ have no records, and are left out")
    if listing.around and kinds == {True}:
        raise click.UsageError("a record has no lines around a match; drop -A, -B and -C")
    if kinds == {True} and (note := on_residues(searches[0].terms)):
        complain(note)


def _of_files(
    inputs: list[Input], reader: Reader, declaration: options.Declaration, query: Query
) -> Iterator[Search]:
    """One search of the files of sequences, and one of the others."""
    of = partial(mode_of, mode=reader.mode)
    declaration.alphabet(reader.reading(reader.mode or "text"))
    for mode, some in groupby(sorted(inputs, key=of), of):
        files, reading = list(some), reader.reading(mode)
        alphabet = reading.alphabet(declaration.alphabet(reading))
        rule = classes(alphabet, "tokens" if reading.has_words else "str")
        terms = query.terms(reading, rule.is_parameter)
        if not _is_worth_an_index(query, files):
            yield Scanned(bar.over("Searching", files), reader, reading, rule, terms)
            continue
        from plst._find.indexed import Before, Indexed
        from plst._indexing.origin import Origin, index_files

        origin, own = Origin(reading, reader.encoding), replace(reader, files=[])
        index = index_files(bar.over("Reading", files), own, origin, alphabet, Layout(compact=True))
        yield Indexed(index, replace(origin, files=own.files), terms, reader.log, Before())


def _is_worth_an_index(query: Query, files: Sequence[Input]) -> bool:
    if len(query.text) < MANY_PATTERNS or any(file.size is None for file in files):
        return False
    return len(query.text) > INDEX_COST * sum(map(raw.likely_size, files))


def _of_index(path: str, reader: Reader, query: Query) -> list[Search]:
    from plst._find.indexed import Before, Indexed

    searches: list[Search] = []
    before = Before()
    for index in options.open_indexes(path):
        origin = options.checked_origin(path, index, reader)
        reading = origin.reading if origin else index.metadata.reading
        if searches and reading and searches[-1].terms.reading == reading:
            terms = searches[-1].terms
        else:
            terms = query.terms(reading or index.metadata, partial(_is_parameter, index))
        search = Indexed(index, origin, terms, reader.log, before)
        window = index.layout.window
        if window and not searches and is_watched() and search.has_short_term():
            suggest(why_slow(window, "a pattern"))
        searches.append(search)
    return searches


def _is_parameter(index: Opened, symbol: Any) -> bool:  # noqa: ANN401
    return index.core.is_parameter(symbol if index.metadata.kind == "str" else [symbol])
