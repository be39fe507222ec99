"""plst index"""

from __future__ import annotations

import errno
import os
import re
import sys
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import click

from plst._cli import options
from plst._cli.stats_command import figures
from plst._cli.terminal import ERROR, Console, bar, complain, say, suggest
from plst._code.history.repository import Repository, Revisions
from plst._code.history.saved import history_of, index_history
from plst._code.history.walk import Settings
from plst._code.reports.words import counted
from plst._core import turns
from plst._core.layout import Layout
from plst._core.opened import Opened
from plst._core.reading import Mode
from plst._core.safe import safe
from plst._core.storage import is_index
from plst._core.turns import Turn
from plst._files.inputs import Input, Walk
from plst._files.reader import Reader
from plst._find.advice import unmatched
from plst._indexing import add_files
from plst._indexing.origin import (
    NOTHING,
    index_files,
    is_history,
    needs_base,
    origin_for,
    origin_of,
)
from plst._indexing.replacing import twice_if_moved
from plst._plst import FormatError
from plst._shards import writing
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
@options.walking
@click.option(
    "--shard-size",
    metavar="BYTES",
    callback=_size,
    help="Make FILE a folder of shards, each of this much input.",
)
@click.option("--compact", is_flag=True, help="A much smaller index, built in much less memory.")
@click.option(
    "--window",
    type=int,
    metavar="W",
    help="Compact, and smaller still where much is new. Patterns shorter than W are then slow.",
)
@click.option("--add", is_flag=True, help="Add to the index, or the shards, that FILE is.")
@click.option(
    "--history", is_flag=True, help="PATH is a git repository: index every version of its code."
)
@options.revisions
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
    window: int | None,
    add: bool,
    history: bool,
    revisions: Sequence[str] | None,
    is_all: bool,
    **walking: Any,  # noqa: ANN401
) -> int:
    """Save an index, for find and grep to take as --index.

    \b
    Examples:
      plst index genomes.fasta.gz --compact -o genomes.plst
      plst index chromosomes.fa.gz --window 32 -o chromosomes.plst
      plst index src --as code -o code.plst
      plst index . --as code --history -o history.plst
      plst index logs --as log --shard-size 200MB -o logs.shards
    """
    console, layout = Console(strict=True), Layout(compact, window=window)
    declaration = options.Declaration(parameters, constants, matching)
    reader = Reader(mode, encoding, language, console, word, ignore_case)
    paths, walk = options.expanded(paths), options.walk(walking)
    chosen = Revisions(tuple(revisions or ()), bool(is_all))
    if chosen != Revisions() and not history and (not add or os.path.isdir(output)):
        raise click.UsageError("--rev and --all go with --history")
    past = chosen if history or chosen != Revisions() else None
    if add:
        declaration.refuse("the index has its alphabet")
    elif history:
        declaration.refuse("in code the names are the parameters")
    is_one_file = history or (not os.path.isdir(output) if add else shard_size is None)
    if is_one_file:
        if shard_size is not None:
            raise click.UsageError("this index is one file, so drop --shard-size")
        _check_output(output)
    with turns.taken(output) if is_one_file else writing.turn_of(output, not add) as turn:
        try:
            if not is_one_file:
                size = writing.SHARD_SIZE if shard_size is None else shard_size
                run = writing.Run(turn, paths, console, size, None, bar.indexing, walk)
                if add:
                    _check_shards(writing.manifest_of(turn), reader, layout)
                    run.add()
                else:
                    run.build(writing.New(reader, declaration.alphabet, layout, False))
            elif add:
                twice_if_moved(partial(_add, paths, turn, reader, console, walk, layout, past))
            elif history:
                _of_history(paths, reader, walk, chosen, layout, None).save(turn)
            else:
                _of_files(paths, output, reader, console, declaration, walk, layout).save(turn)
        except ValueError as error:
            if str(error) == NOTHING:
                console.finish()
                options.note_ignored(() if history else paths, walk)
            raise
        console.finish()
        if matching is not None and not any(
            one.saved.parameters() for one in options.open_indexes(output, False)
        ):
            complain(unmatched("the text", reader.reading(reader.mode or "text")))
        total = figures(output, verify=False)
    sizes = [counted(total[name], name[:-1]) for name in ("symbols", "documents")]
    say(f"{safe(output)}: {sizes[0]} in {sizes[1]}, {counted(total['nbytes'], 'byte')}")
    if "jumps" not in total and total["nbytes"] >= LARGE_TRIE:
        sys.stdout.flush()
        suggest("--compact usually makes an index of less than half this size, in less memory")
    return ERROR if console.has_failed else 0


def _add(
    paths: Sequence[str],
    turn: Turn,
    reader: Reader,
    console: Console,
    walk: Walk,
    layout: Layout,
    past: Revisions | None,
    is_last: bool,
) -> None:
    if not os.path.isfile(path := turn.path):
        raise ValueError(f"{path} is no saved index, so there is nothing to add to; drop --add")
    base = Opened.load(path)
    new: Opened | None
    base.layout.check_kept(layout)
    if past is not None or is_history(base):
        new = _of_history(paths, reader, walk, past or Revisions(), base.layout, base)
    else:
        new = _with_files(base, paths, path, reader, console, walk, is_last)
    # Windows cannot replace a file that is mapped.
    del base
    if new is not None:
        new.save(turn)


def _check_shards(manifest: Manifest, given: Reader, layout: Layout) -> None:
    if (first := writing.reader_of(manifest, given.log)) is not None:
        _check_alike(given, first)
    manifest.layout.check_kept(layout)


def _check_alike(given: Reader, first: Reader) -> None:
    """The flags of the first build may be given again."""
    names = ("mode", "word", "ignore_case", "encoding", "language")
    if any(getattr(given, name) not in (None, False, getattr(first, name)) for name in names):
        raise click.UsageError(
            "files are added as the first were read, so drop --as, --word, -i, --encoding "
            "and --lang"
        )


def _inputs(paths: Sequence[str], output: str, console: Console, walk: Walk) -> list[Input]:
    inputs = options.inputs(paths, console, walk)
    return [file for file in inputs if file.named or not _is_same(file.path, output)]


def _of_files(
    paths: Sequence[str],
    output: str,
    reader: Reader,
    console: Console,
    declaration: options.Declaration,
    walk: Walk,
    layout: Layout,
) -> Opened:
    inputs = _inputs(paths, output, console, walk)
    origin, shown = origin_for(inputs, reader, paths, walk), _Progress(inputs, reader)
    origin.base = os.getcwd() if needs_base(paths, output) else origin.base
    alphabet = declaration.alphabet(origin.reading)
    built = index_files(shown.watched(inputs), reader, origin, alphabet, layout, shown.show)
    # An empty pipe is more often a failure upstream than a wish to empty the index.
    if not reader.files or (not built.stats.symbols and _holds_text(output)):
        raise ValueError(NOTHING)
    return built


def _with_files(
    base: Opened,
    paths: Sequence[str],
    output: str,
    given: Reader,
    console: Console,
    walk: Walk,
    is_last: bool,
) -> Opened | None:
    if (origin := origin_of(base)) is None:
        raise ValueError(f"{output} was not made from files; from Python, use Index.extended")
    if given.encoding and not origin.is_read_again:
        # The old files are never decoded again, and the first release did not save their encoding.
        origin.encoding = given.encoding
    _check_alike(given, reader := origin.reader(console))
    origin, roots = add_files.as_seen_from(origin, paths, output)
    origin = origin if walk == Walk() else replace(origin, walk=walk)
    inputs = _inputs(roots, output, console, origin.walk)
    origin_for(inputs, reader, roots)  # It refuses a pipe, if files must be read again.
    shown = _Progress(inputs, reader)
    return add_files.add_files(
        base, origin, roots, inputs, reader, shown.watched, shown.show, is_last
    )


def _of_history(
    paths: Sequence[str],
    given: Reader,
    walk: Walk,
    revisions: Revisions,
    layout: Layout,
    base: Opened | None,
) -> Opened:
    if given.mode not in (None, "code") or given.ignore_case:
        raise click.UsageError("a history is read as code, so drop --as, --word and -i")
    settings = Settings(given.encoding, given.language, tuple(walk.exclude))
    if base is not None:
        if not is_history(base):
            raise ValueError("this index has no history to add to; drop --add, or --history")
        old = history_of(base)
        first = old.settings
        if any(one and one != other for one, other in zip(settings, first, strict=True)):
            raise click.UsageError(
                "commits are added as the first were read, so drop --exclude, --encoding and --lang"
            )
        if revisions not in (Revisions(), old.revisions):
            raise click.UsageError("the index keeps its revisions, so drop --rev and --all")
        settings, revisions = first, old.revisions
    repository = Repository(options.repository(paths), revisions)
    built = index_history(
        repository, settings, layout.window, given.log, bar.show, bar.indexing, base
    )
    if not built.stats.documents:
        raise ValueError(NOTHING)
    return built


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
        self._files = reader.files
        self._size, self._is_reading = sum(file.size or 0 for file in inputs), False
        self._counted, self._bytes = 0, 0

    def watched(self, inputs: Iterable[Input]) -> Iterator[Input]:
        self._is_reading = True
        for file in inputs:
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
