"""Options that several commands share, and what they mean."""

from __future__ import annotations

import os
import re
import sys
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, TypeVar, get_args

import click

from plst._alphabet import Alphabet
from plst._cli.terminal import Report, complain
from plst._files import words
from plst._files.decoding import clean, text_chunks
from plst._files.documents import Mode
from plst._files.inputs import STDIN, Input, find_inputs, located
from plst._files.source_files import READ_ERRORS
from plst._opened import Opened

F = TypeVar("F", bound=Callable[..., Any])

#: The most bytes of a file of patterns.
MAX_PATTERN_BYTES = 100_000_000


def _together(*options: Callable[[F], F]) -> Callable[[F], F]:
    def apply(command: F) -> F:
        for option in reversed(options):
            command = option(command)
        return command

    return apply


def alphabet(command: F) -> F:
    return _together(
        click.option(
            "--parameters",
            multiple=True,
            metavar="SYMBOLS",
            help="The parameters: characters, or with --as words, words.",
        ),
        click.option(
            "--constants",
            multiple=True,
            metavar="SYMBOLS",
            help="The constants. Alone, it makes all other symbols parameters.",
        ),
        click.option(
            "--matching", metavar="REGEX", help="Symbols that this matches in full are parameters."
        ),
    )(command)


def reading(command: F) -> F:
    return _together(
        click.option("--encoding", metavar="NAME", help="The files' encoding, instead of a guess."),
        click.option(
            "--lang",
            "language",
            metavar="NAME",
            help="The language of code whose file name does not tell.",
        ),
    )(command)


mode = click.option(
    "--as",
    "mode",
    type=click.Choice(get_args(Mode)),
    help="How files are read.  [default: fasta or text, by suffix]",
)
saved_index = click.option(
    "--index", "saved", metavar="FILE", help="Search what plst index saved, instead of PATH."
)
count = click.option("-c", "--count", is_flag=True, help="Print only the total.")
output_format = click.option(
    "--format", "form", type=click.Choice(["text", "json"]), default="text", show_default=True
)


def as_text(argument: str, what: str) -> str:
    if re.search("[\ud800-\udfff]", argument):
        raise ValueError(f"{what} has bytes that are not UTF-8; put it in a file, and pass -f")
    return clean(argument)


@dataclass(eq=False, repr=False)
class Declaration:
    """The three options that declare an alphabet."""

    parameters: Sequence[str]
    constants: Sequence[str]
    matching: str | None

    def __bool__(self) -> bool:
        return bool(self.parameters or self.constants or self.matching is not None)

    def refuse(self, because: str) -> None:
        if self:
            raise click.UsageError(f"{because}, so drop --parameters, --constants and --matching")

    def alphabet(self, mode: Mode) -> Alphabet:
        if mode == "code":
            self.refuse("in code the names are the parameters")

        def symbols(given: Sequence[str]) -> list[str] | None:
            texts = list(map(clean, given))
            if mode == "words":
                # Commas between words only separate them.
                texts = [re.sub(r"(?<=\w),(?=\s*\w)", " ", text) for text in texts]
                return words.WORD.findall(" ".join(texts)) if texts else None
            return (
                list("".join(texts).upper() if mode == "fasta" else "".join(texts))
                if texts
                else None
            )

        lists = {"parameters": symbols(self.parameters), "constants": symbols(self.constants)}
        declared = Alphabet(**lists, matching=self.matching)
        if mode == "fasta" and self.matching is not None:
            return Alphabet(**lists, matching=re.compile(self.matching, re.IGNORECASE))
        return declared


def read_file(path: str, encoding: str | None, report: Report) -> str:
    """A file of patterns, or a snippet."""
    try:
        return "".join(text_chunks(Input(path), encoding, report, limit=MAX_PATTERN_BYTES))
    except READ_ERRORS as error:
        raise located(Input(path), error) from None


def inputs(paths: Sequence[str], report: Report, exclude: Sequence[str] = ()) -> list[Input]:
    found = find_inputs(paths, report, exclude)
    if not found and not report.skipped:
        complain(f"no file to read in {', '.join(paths)}, but for any that are ignored or excluded")
    return found


def paths_or_stdin(paths: Sequence[str], stdin_is_taken: bool) -> Sequence[str]:
    if stdin_is_taken and (not paths or STDIN in paths):
        raise click.UsageError("standard input cannot be both -f and what is searched")
    if not paths and (sys.stdin is None or sys.stdin.isatty()):
        raise click.UsageError("give a PATH to search, or --index, or pipe text in")
    return paths or [STDIN]


def split_arguments(
    arguments: Sequence[str], name: str, file: str | None, saved: str | None
) -> tuple[str | None, Sequence[str]]:
    """The pattern, unless a file has it, and the paths."""
    if file is None and not arguments:
        raise click.UsageError(f"give a {name}, or -f FILE")
    first, paths = (None, arguments) if file is not None else (arguments[0], arguments[1:])
    if saved is not None and paths:
        raise click.UsageError("give either --index or paths to search, not both")
    return first and as_text(first, f"the {name.lower()}"), paths


def open_indexes(path: str) -> list[Opened]:
    """An index file, or the shards in a folder."""
    if not os.path.isdir(path):
        return [Opened.load(path)]
    from plst._shards import manifest, workers

    folder = os.path.abspath(path)
    return workers.open_all(folder, manifest.Manifest.read(folder))
