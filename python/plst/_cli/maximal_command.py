"""plst maximal"""

from __future__ import annotations

import os
import sys
from bisect import bisect_right
from collections.abc import Iterable, Iterator, Sequence
from functools import lru_cache
from itertools import accumulate
from typing import Any

import click

from plst._cli import options
from plst._cli.terminal import Console, bar, say
from plst._core import stretches
from plst._core.alphabet import Alphabet
from plst._core.layout import Layout
from plst._core.opened import Opened
from plst._core.reading import Mode
from plst._core.safe import safe
from plst._files.inputs import STDIN, Input, Walk, find_inputs
from plst._files.raw import Stamp
from plst._files.reader import Reader
from plst._find import reads
from plst._indexing.origin import index_files, origin_for, origin_of

#: The least length, unless the user or the index's window gives one.
MIN_LENGTH = 32
#: An index of paths has a window of the least length, up to the last of these. A shorter one than
#: the first would be slow to build.
WINDOWS = range(20, 33)
FIELDS = ("query", "start", "end", "count", "record", "position", "strand", "path")
#: Each damaged read is told of, but only so many are kept for the JSON.
MOST_LISTED = 1000

Match = tuple[str, int, int, int, str, int, str, str]


class _Console(Console):
    def damage(self, file: Input, error: Exception, outcome: str) -> None:
        super().damage(file, error, outcome)
        del self.skipped[MOST_LISTED:-1]


@click.command()
@click.argument("queries")
@click.argument("paths", nargs=-1, metavar="[PATH...]")
@options.saved_index
@click.option(
    "--min-length",
    type=click.IntRange(1),
    metavar="N",
    help=f"The least length of a match.  [default: the index's window, or else {MIN_LENGTH}]",
)
@options.strand
@options.read_as
@options.encoding
@options.output_format
def maximal(
    queries: str,
    paths: Sequence[str],
    saved: str | None,
    min_length: int | None,
    strand: str | None,
    mode: Mode | None,
    encoding: str | None,
    form: str,
) -> int:
    """Match reads, or other queries, against a collection.

    QUERIES is a file of FASTA, FASTQ or lines, or - for standard input. A maximal match is a
    stretch of a query that occurs, and lies within no other that does. Each is a line with tabs:
    the query's name, start and end from 0, count, and for one occurrence its record, position from
    0, strand and path. The exit code is 0 if there is a match, 1 if there is none, and 2 on an
    error.

    \b
    Examples:
      plst maximal reads.fastq.gz --index genomes.plst --strand both
      plst maximal reads.fa genomes.fa --min-length 20
    """
    console = _Console()
    if (saved is None) == (not paths):
        raise click.UsageError("give either --index or paths to search, and not both")
    if queries == STDIN and STDIN in paths:
        raise click.UsageError("standard input cannot be both QUERIES and what is searched")
    if os.path.isdir(queries):
        raise click.UsageError(f"QUERIES is one file, and {queries} is a folder")
    if not (files := find_inputs(queries, console)):
        return console.exit_code(False)
    reader = Reader(mode, encoding, log=console)
    if saved is None:
        parts = [_index(options.expanded(paths), reader, console, min_length or MIN_LENGTH)]
    else:
        parts = options.open_indexes(saved)
        for part in parts:
            options.checked_origin(saved, part, reader)
    batches = _matches(files[0], parts, min_length, strand == "both", reader) if parts else ()
    if form == "json":
        found = console.print_matches(
            [dict(zip(FIELDS, m, strict=True)) for m in b] for b in batches
        )
    else:
        found = _print(batches)
    return console.exit_code(found)


def _index(paths: Sequence[str], reader: Reader, console: Console, least: int) -> Opened:
    if reader.mode == "code":
        raise click.UsageError("to search code, use plst grep or plst clones")
    inputs = options.inputs(paths, console, Walk())
    origin = origin_for(inputs, reader, paths)
    layout = Layout(compact=True, window=min(least, WINDOWS[-1]) if least >= WINDOWS[0] else None)
    return index_files(inputs, reader, origin, Alphabet(), layout, bar.indexing)


def _matches(
    file: Input, parts: Sequence[Opened], min_length: int | None, both: bool, reader: Reader
) -> Iterator[list[Match]]:
    window, origin, about = parts[0].layout.window, origin_of(parts[0]), parts[0].metadata
    if window and min_length and min_length < window:
        raise click.UsageError(
            f"--min-length is {min_length}, which is below the index's window of {window}"
        )
    least = min(min_length or window or MIN_LENGTH, sys.maxsize)
    documents = [part.stats.documents for part in parts]
    firsts = list(accumulate(documents, initial=0))

    @lru_cache(maxsize=1 << 12)
    def place(document: int) -> tuple[str, str]:
        number = min(bisect_right(firsts, document), len(parts)) - 1
        part, own = parts[number], document - firsts[number]
        name = part.core.name(own)
        return f"document {document}" if name is None else name, part.path(own) or ""

    how = origin.reading if origin else about.reading or about
    stamp, done = Stamp(), 0
    for part in parts if both else ():
        part.strands()
    for batch in reads.queries(file, how, reader.encoding, reader.log, stamp):
        symbols = [query for _, query in batch]
        found = (stretches.matches(part, symbols, least, both) for part in parts)
        rows: list[Any] = stretches.matches_of_all(found, documents).tolist()
        yield [
            (batch[query][0], start, end, count, name, at, "+" if strand > 0 else "-", path)
            for query, start, end, count, document, at, strand in rows
            for name, path in [place(document)]
        ]
        done += len(batch)
        if file.size is None:
            bar.count("Queries matched", done)
        else:
            bar.show("Matching", stamp.size, file.size)


def _print(batches: Iterable[list[Match]]) -> bool:
    found, shown = False, lru_cache(maxsize=1 << 12)(lambda text: safe(text).replace("\t", "\\t"))
    for batch in filter(None, batches):
        lines = (
            f"{query if query.isprintable() else safe(query)}\t{start}\t{end}\t{count}"
            f"\t{shown(name)}\t{at}\t{strand}\t{shown(path)}"
            for query, start, end, count, name, at, strand, path in batch
        )
        say("\n".join(lines))
        sys.stdout.flush()
        found = True
    return found
