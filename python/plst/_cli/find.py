"""plst find"""

from __future__ import annotations

import contextlib
import os
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from itertools import groupby
from typing import Any

import click

from plst._cli import options
from plst._cli.terminal import Painter, Report, bar, say
from plst._files import fasta, raw
from plst._files.documents import Mode, Reader, mode_of
from plst._files.inputs import STDIN, Input, UnreadableError, located
from plst._files.origin import Origin, index_files, origin_of
from plst._files.places import Hit, Place, Placer, in_terms_of
from plst._files.source_files import READ_ERRORS
from plst._opened import Opened
from plst._reports.places import place_json
from plst._texts import TRIE_ROOM

#: The most characters of a match that are shown.
SHOWN = 200


@click.command()
@click.argument("arguments", nargs=-1, metavar="PATTERN PATH...")
@click.option("-f", "--file", metavar="FILE", help="Read patterns from FILE: one a line, or FASTA.")
@options.alphabet
@options.mode
@options.reading
@options.saved_index
@options.count
@options.output_format
def find(
    arguments: Sequence[str],
    file: str | None,
    parameters: Sequence[str],
    constants: Sequence[str],
    matching: str | None,
    mode: Mode | None,
    encoding: str | None,
    language: str | None,
    saved: str | None,
    count: bool,
    form: str,
) -> int:
    """Search files for a pattern, up to a renaming of its parameters.

    Each match is printed as path:line:column. In FASTA a record counts as one line. The exit code
    is 0 if there is a match, 1 if there is none, and 2 on an error.

    \b
    Examples:
      plst find 'x = x + y' --parameters abxy notes.txt
      plst find 'user 1 paid 1' --as words --matching '\\d+' logs/
      plst find GATTACA --index genomes.plst --count
    """
    declaration = options.Declaration(parameters, constants, matching)
    if mode == "code":
        from plst._cli.grep import grep

        declaration.alphabet(mode)
        shared = {"file": file, "encoding": encoding, "language": language, "saved": saved}
        context = click.get_current_context()
        return int(context.invoke(grep, arguments=arguments, count=count, form=form, **shared))
    report = Report()
    reader = Reader(mode, encoding, language, report)
    pattern, paths = options.split_arguments(arguments, "PATTERN", file, saved)
    text = options.read_file(file, encoding, report) if file is not None else pattern or ""
    spooled: dict[str, Input] = {}
    with contextlib.ExitStack() as stack:
        if saved is not None:
            declaration.refuse("a saved index has its alphabet")
            indexes = _saved(saved, mode)
        else:
            inputs = options.inputs(options.paths_or_stdin(paths, file == STDIN), report)
            if mode == "words" and not count:
                inputs = [_spool(given, stack, spooled) for given in inputs]
            _patterns(text, file, mode)
            indexes = _built(inputs, reader, declaration)
        searches = (
            (ix, origin, _patterns(text, file, origin.mode if origin else None))
            for ix, origin in indexes
        )
        if count:
            total = sum(
                ix.core.count(p) for ix, o, given in searches for p in _converted(ix, o, given)
            )
            return report.exit_code(report.print_count(total, form == "json"))
        found = _places(searches, Placer(report, spooled))
        if form == "json":
            return report.exit_code(report.print_matches(_as_json(*each) for each in found))
        return report.exit_code(_print(found, file is not None))


def _patterns(text: str, file: str | None, mode: Mode | None) -> list[str]:
    if file is None:
        patterns = [text] if text else []
    elif mode == "fasta" and any(line.lstrip().startswith(">") for line in text.split("\n")):
        try:
            pieces = list(fasta.pieces([text], partial(Report().note, Input(file))))
        except UnreadableError as error:
            raise located(Input(file), error) from None
        patterns = "".join(" " if isinstance(p, fasta.Header) else p for p in pieces).split()
    else:
        patterns = [line for line in text.split("\n") if line.strip()]
    if not patterns:
        raise ValueError("the pattern is empty" if file is None else f"{file}: it has no pattern")
    return list(dict.fromkeys(patterns))


def _converted(index: Opened, origin: Origin | None, patterns: list[str]) -> list[Any]:
    converted = [in_terms_of(index, origin, pattern) for pattern in patterns]
    if not all(converted):
        raise ValueError("the pattern is nothing but space, which this way of reading leaves out")
    return converted


def _saved(path: str, mode: Mode | None) -> Iterator[tuple[Opened, Origin | None]]:
    for index in options.open_indexes(path):
        origin = origin_of(index)
        if origin and origin.mode == "code":
            raise ValueError(f"{path} is an index of code; search it with plst grep")
        if origin and mode not in (None, origin.mode):
            raise ValueError(f"{path} was read as {origin.mode}, not as {mode}; drop --as")
        yield index, origin


def _built(
    inputs: list[Input], reader: Reader, declaration: options.Declaration
) -> Iterator[tuple[Opened, Origin | None]]:
    """One index of the FASTA files, and one of the others."""
    of = partial(mode_of, mode=reader.mode)
    declaration.alphabet(reader.mode or "text")
    for mode, some in groupby(sorted(inputs, key=of), of):
        files, alphabet = bar.over("Reading", list(some)), declaration.alphabet(mode)
        index = index_files(files, replace(reader, files=[]), Origin(mode), alphabet, bar.indexing)
        yield index, origin_of(index)


def _spool(file: Input, stack: contextlib.ExitStack, spooled: dict[str, Input]) -> Input:
    """Words are read twice, so a pipe goes to a temporary file."""
    if file.size is not None:
        return file
    import tempfile

    location = os.path.join(stack.enter_context(tempfile.TemporaryDirectory()), "piped")
    try:
        with open(location, "wb") as copy:
            copy.writelines(raw.packed(file, raw.Stamp(), TRIE_ROOM))
    except READ_ERRORS as error:
        raise located(file, error) from None
    return spooled.setdefault(file.path, replace(file, location=location))


Found = tuple[Place, str, bool]


def _places(
    searches: Iterable[tuple[Opened, Origin | None, list[str]]], placer: Placer
) -> Iterator[Found]:
    """Each place, its pattern, and whether it is in FASTA."""
    for index, origin, patterns in searches:
        hits = [
            Hit(document, start, len(pattern), number)
            for number, pattern in enumerate(_converted(index, origin, patterns))
            for document, start in index.core.places(pattern, None)
        ]
        for place in placer.places(index, origin, sorted(hits)):
            yield place, patterns[place.pattern], bool(origin and origin.mode == "fasta")


def _as_json(place: Place, pattern: str, is_fasta: bool) -> dict[str, Any]:
    more = (
        {"record": place.text, "position": place.start_column} if is_fasta else {"text": place.text}
    )
    return place_json(place) | {"pattern": pattern} | more


def _print(found: Iterable[Found], with_patterns: bool) -> bool:
    paint, any_found = Painter(), False
    for place, pattern, is_fasta in found:
        text = place.text if len(place.text) <= SHOWN else f"{place.text[:SHOWN]}…"
        which = f" {paint(pattern[:SHOWN])}" if with_patterns and is_fasta else ""
        say(f"{paint.place(*place[:3])}: {paint(text, bold=True)}{which}")
        any_found = True
    return any_found
