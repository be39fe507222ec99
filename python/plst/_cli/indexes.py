"""plst index, plst stats and plst verify"""

from __future__ import annotations

import errno
import json
import os
import re
import sys
from collections.abc import Iterator, Sequence
from typing import Any

import click

from plst._cli import options
from plst._cli.terminal import ERROR, Report, bar, complain, say, suggest
from plst._files.documents import Reader
from plst._files.inputs import Input, Walk
from plst._files.origin import NOTHING, index_files, origin_for, origin_of
from plst._find.advice import unmatched
from plst._opened import NO_FIGURES, Opened
from plst._plst import FormatError
from plst._reading import Mode
from plst._reports.words import counted
from plst._safe import safe
from plst._shards import SHARD_SIZE, building
from plst._shards.manifest import Manifest
from plst._storage import is_index

#: From this many bytes on, the compact layout is suggested.
LARGE_TRIE = 10_000_000


def _size(_: click.Context, __: click.Parameter, text: str | None) -> int | None:
    if text is None:
        return None
    if not (found := re.fullmatch(r"(\d{1,15}(?:\.\d+)?) ?([KMG]?)B?", text.upper())):
        raise click.BadParameter("write a number of bytes, such as 500000, 200MB or 1.5GB")
    return int(float(found[1]) * 1000 ** " KMG".index(found[2] or " "))


@click.command()
@click.argument("paths", nargs=-1, required=True, metavar="PATH...")
@click.option("-o", "--output", required=True, metavar="FILE", help="Where to save the index.")
@options.alphabet
@options.mode
@options.reading
@options.walking
@click.option(
    "--shard-size",
    metavar="BYTES",
    callback=_size,
    help="Make FILE a folder of shards, each of this much input.",
)
@click.option("--compact", is_flag=True, help="A much smaller index, built in much less memory.")
@click.option("--add", is_flag=True, help="Add to the folder of shards that FILE is.")
def index(
    paths: Sequence[str],
    output: str,
    parameters: Sequence[str],
    constants: Sequence[str],
    matching: str | None,
    mode: Mode | None,
    word: str | None,
    ignore_case: bool,
    encoding: str | None,
    language: str | None,
    shard_size: int | None,
    compact: bool,
    add: bool,
    **walking: Any,  # noqa: ANN401
) -> int:
    """Save an index, for find and grep to take as --index.

    \b
    Examples:
      plst index genomes.fasta.gz --compact -o genomes.plst
      plst index src --as code -o code.plst
      plst index logs --as log --shard-size 200MB -o logs.shards
    """
    report, declaration = Report(strict=True), options.Declaration(parameters, constants, matching)
    reader = Reader(mode, encoding, language, report, word, ignore_case)
    paths, walk = options.expanded(paths), options.walk(walking)
    size = SHARD_SIZE if shard_size is None else shard_size
    start: Manifest | building.New = building.New(reader, declaration.alphabet, compact, False)
    if add:
        declaration.refuse("the shards have their alphabet")
        if mode or encoding or language or word is not None or ignore_case:
            raise click.UsageError(
                "files are added as the first were read, so drop --as, --word, -i, --encoding "
                "and --lang"
            )
        start = Manifest.read(output)
        if compact and not start.compact:
            raise click.UsageError(
                "these shards are tries, and so are those that are added; drop --compact"
            )
    try:
        if add or shard_size is not None:
            building.add_files(output, start, paths, report, size, None, bar.indexing, walk)
        else:
            _save_one(paths, output, reader, report, declaration, walk, compact)
    except ValueError as error:
        if str(error) == NOTHING:
            report.finish()
            options.note_ignored(paths, walk)
        raise
    report.finish()
    if matching is not None:
        saved = [Opened.load(file, verify=False) for file in _files(output)]
        if not any(one.saved.parameters() for one in saved):
            complain(unmatched("the text", reader.reading(reader.mode or "text")))
    total = _total(output, verify=False)
    sizes = [counted(total[name], name[:-1]) for name in ("symbols", "documents")]
    say(f"{safe(output)}: {sizes[0]} in {sizes[1]}, {counted(total['nbytes'], 'byte')}")
    if "jumps" not in total and total["nbytes"] >= LARGE_TRIE:
        sys.stdout.flush()
        suggest("--compact usually makes an index of less than half this size, in less memory")
    return ERROR if report.has_failed else 0


def _save_one(
    paths: Sequence[str],
    output: str,
    reader: Reader,
    report: Report,
    declaration: options.Declaration,
    walk: Walk,
    compact: bool,
) -> None:
    _check_output(output)
    inputs = options.inputs(paths, report, walk)
    inputs = [file for file in inputs if file.named or not _is_same(file.path, output)]
    origin, shown = origin_for(inputs, reader, paths, walk), _Progress(inputs, reader)
    alphabet = declaration.alphabet(origin.reading)
    built = index_files(shown.inputs(), reader, origin, alphabet, shown.show, compact)
    # An empty pipe is more often a failure upstream than a wish to empty the index.
    if not reader.files or (not built.stats.symbols and _holds_text(output)):
        raise ValueError(NOTHING)
    built.save(output)


def _holds_text(path: str) -> bool:
    try:
        return Opened.load(path, verify=False).stats.symbols > 0
    except (OSError, FormatError):
        return os.path.isfile(path) and os.path.getsize(path) > 0


class _Progress:
    """The bytes that have been read, and then the rest of the build. A compact index does most of
    its work while it reads, which may be one huge file.
    """

    def __init__(self, inputs: Sequence[Input], reader: Reader) -> None:
        self._inputs, self._files = inputs, reader.files
        self._size, self._is_reading = sum(file.size or 0 for file in inputs), True
        self._counted, self._bytes = 0, 0

    def inputs(self) -> Iterator[Input]:
        for file in self._inputs:
            self.show(0, 0)
            yield file
        self._is_reading = False

    def show(self, done: int, total: int) -> None:
        if not self._is_reading:
            bar.indexing(done, total)
            return
        # Only the last file is still being read.
        while self._counted < len(self._files) - 1:
            self._bytes += self._files[self._counted].stamp.size
            self._counted += 1
        last = sum(file.stamp.size for file in self._files[-1:])
        bar.show("Reading", self._bytes + last, self._size)


def _is_same(path: str, other: str) -> bool:
    return (
        os.path.basename(path) == os.path.basename(other)
        and os.path.exists(other)
        and os.path.samefile(path, other)
    )


def _check_output(path: str) -> None:
    """Fail before the work is done, and never write over a file that is not an index."""
    if os.path.isdir(path):
        raise ValueError(
            f"{path} is a folder; name a file, or pass --shard-size or --add for shards"
        )
    if not os.path.isdir(os.path.dirname(path) or "."):
        raise FileNotFoundError(errno.ENOENT, "its folder does not exist", path)
    if os.path.isfile(path) and not is_index(path):
        raise ValueError(f"{path} exists and is not an index; remove it or choose another name")


def _files(path: str) -> list[str]:
    if not os.path.isdir(path):
        return [path]
    return [os.path.join(path, shard.file) for shard in Manifest.read(path).shards]


def _total(path: str, verify: bool = True) -> dict[str, int]:
    """The figures that its layout has."""
    every = [Opened.load(file, verify).stats for file in _files(path)]
    columns = {name: [getattr(one, name) for one in every] for name in NO_FIGURES}
    total = {name: sum(values) for name, values in columns.items() if None not in values}
    return total | ({"shards": len(every)} if os.path.isdir(path) else {})


@click.command()
@click.argument("file")
@options.output_format
def stats(file: str, form: str) -> None:
    """Print the figures of a saved index. For a folder of shards they are sums.

    \b
    Example:
      plst stats genomes.plst
    """
    total = _total(file)
    lines = (f"{name:<13}{value:>16,}" for name, value in total.items())
    say(json.dumps(NO_FIGURES | total) if form == "json" else "\n".join(lines))


@click.command()
@click.argument("file")
def verify(file: str) -> None:
    """Check a saved index in full: its checksums, its structure, and that all its text comes back.

    \b
    Example:
      plst verify genomes.plst
    """
    step = 1 << 20
    for one in options.open_indexes(file):
        origin_of(one)
        one.saved.check()
        for start in range(0, one.stats.symbols, step):
            bar.show("Verifying", start, one.stats.symbols)
            one.core.extract(start, start + step)
    say(f"{safe(file)}: ok")
