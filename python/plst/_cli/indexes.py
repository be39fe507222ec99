"""plst index, plst stats and plst verify"""

from __future__ import annotations

import errno
import json
import os
import re
import sys
from collections.abc import Iterator, Sequence

import click

from plst._cli import options
from plst._cli.terminal import Report, bar, counted, safe, say, suggest
from plst._files.documents import Mode, Reader
from plst._files.inputs import Input
from plst._files.origin import Origin, index_files, one_mode, origin_of
from plst._opened import NO_FIGURES, Opened
from plst._shards import SHARD_SIZE, building
from plst._shards.manifest import Manifest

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
    encoding: str | None,
    language: str | None,
    shard_size: int | None,
    compact: bool,
    add: bool,
) -> None:
    """Save an index, for find and grep to take as --index.

    \b
    Examples:
      plst index genomes.fasta.gz --compact -o genomes.plst
      plst index src --as code -o code.plst
      plst index logs --as words --matching '\\d+' --shard-size 200MB -o logs.shards
    """
    report, declaration = Report(strict=True), options.Declaration(parameters, constants, matching)
    reader = Reader(mode, encoding, language, report)
    size = SHARD_SIZE if shard_size is None else shard_size
    if add:
        declaration.refuse("the shards have their alphabet")
        if mode or encoding or language:
            raise click.UsageError(
                "files are added as the first were read, so drop --as, --encoding and --lang"
            )
        manifest = Manifest.read(output)
        if compact and not manifest.compact:
            raise click.UsageError(
                "these shards are tries, and so are those that are added; drop --compact"
            )
        building.add_files(output, manifest, paths, report, size, None, bar.indexing)
    elif shard_size is not None:
        building.add_files(
            output, (reader, declaration.alphabet, compact), paths, report, size, None, bar.indexing
        )
    else:
        _check_output(output)
        inputs = [
            f for f in options.inputs(paths, report) if f.named or not _is_same(f.path, output)
        ]
        origin = Origin(one_mode(inputs, mode), base=os.getcwd(), roots=list(paths))
        alphabet = declaration.alphabet(origin.mode)
        shown = _Progress(inputs, reader)
        built = index_files(shown.inputs(), reader, origin, alphabet, shown.show, compact)
        if not reader.files:
            report.finish()
            raise ValueError("there is nothing to index, so nothing was saved")
        built.save(output)
    report.finish()
    total = _total(output, verify=False)
    sizes = [counted(total[name], name[:-1]) for name in ("symbols", "documents")]
    say(f"{safe(output)}: {sizes[0]} in {sizes[1]}, {counted(total['nbytes'], 'byte')}")
    if "jumps" not in total and total["nbytes"] >= LARGE_TRIE:
        sys.stdout.flush()
        suggest("--compact usually makes an index of less than half this size, in less memory")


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
    if os.path.isfile(path):
        with open(path, "rb") as file:
            if not b"\x89PLST".startswith(file.read(5)):
                raise ValueError(
                    f"{path} exists and is not an index; remove it or choose another name"
                )


def _total(path: str, verify: bool = True) -> dict[str, int]:
    """The figures that its layout has."""
    if os.path.isdir(path):
        paths = [os.path.join(path, shard.file) for shard in Manifest.read(path).shards]
    else:
        paths = [path]
    every = [Opened.load(file, verify).stats for file in paths]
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
