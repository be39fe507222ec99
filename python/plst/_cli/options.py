"""Options that several commands share, and what they mean."""

from __future__ import annotations

import os
import re
import sys
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING, Any, NamedTuple, TypeVar, get_args

import click

from plst._cli.terminal import Console, complain
from plst._core.alphabet import Alphabet
from plst._core.reading import Mode, Reading
from plst._files.decoding import STRICTLY, text_chunks
from plst._files.encodings import ADVICE
from plst._files.inputs import (
    READ_ERRORS,
    STDIN,
    Input,
    ListLog,
    Log,
    UnreadableError,
    Walk,
    find_inputs,
    located,
)
from plst._find.protocol import Around

if TYPE_CHECKING:
    from plst._core.opened import Opened
    from plst._files.reader import Reader
    from plst._indexing.origin import Origin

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
            help="The parameters: characters, or with --as words or log, words.",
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


encoding = click.option(
    "--encoding", metavar="NAME", help="The files' encoding, instead of a guess."
)
read_as = click.option(
    "--as",
    "mode",
    type=click.Choice(get_args(Mode)),
    help="How files are read. In a log, ids and numbers are the parameters. fasta also "
    "reads FASTQ.  [default: fasta or text, by suffix]",
)
strand = click.option(
    "--strand",
    type=click.Choice(["forward", "both"]),
    help="With both, also search for a sequence's reverse complement.  [default: forward]",
)


def reading(command: F) -> F:
    return _together(
        encoding,
        click.option(
            "--lang",
            "language",
            metavar="NAME",
            help="The language of code that is named, or whose file name does not tell.",
        ),
    )(command)


def mode(command: F) -> F:
    return _together(
        read_as,
        click.option("--word", metavar="REGEX", help="What this matches is one word."),
        click.option("-i", "--ignore-case", is_flag=True, help="Upper and lower case are alike."),
    )(command)


def walking(command: F) -> F:
    return _together(
        click.option(
            "--exclude", multiple=True, metavar="GLOB", help="Leave these paths out. Repeatable."
        ),
        click.option("--no-ignore", is_flag=True, help="Also read what .gitignore leaves out."),
    )(command)


def revisions(command: F) -> F:
    return _together(
        click.option(
            "--rev",
            "revisions",
            multiple=True,
            metavar="REV",
            help="With --history, this revision or range instead of HEAD. Repeatable.",
        ),
        click.option("--all", "is_all", is_flag=True, help="With --history, every branch and tag."),
    )(command)


def walk(given: Mapping[str, Any], saved: str | None = None) -> Walk:
    if saved is not None and (given["exclude"] or given["no_ignore"]):
        raise click.UsageError("a saved index has its files, so drop --exclude and --no-ignore")
    return Walk(given["exclude"] or (), not given["no_ignore"])


saved_index = click.option(
    "--index", "saved", metavar="FILE", help="Search what plst index saved, instead of PATH."
)
output_format = click.option(
    "--format", "form", type=click.Choice(["text", "json"]), default="text", show_default=True
)


def listing(command: F) -> F:
    def lines(short: str, name: str, where: str) -> Callable[[F], F]:
        text = f"Show whole lines, and N more {where} each match."
        return click.option(short, name, type=click.IntRange(0), metavar="N", help=text)

    return _together(
        click.option("-c", "--count", is_flag=True, help="Print only the total."),
        click.option("-l", "--files-with-matches", is_flag=True, help="Print only the paths."),
        lines("-A", "--after-context", "after"),
        lines("-B", "--before-context", "before"),
        lines("-C", "--context", "around"),
        output_format,
    )(command)


class Listing(NamedTuple):
    """What a search prints."""

    is_json: bool
    counts: bool
    count_by: str | None
    files: bool
    around: Around | None

    @classmethod
    def of(cls, given: Mapping[str, Any], count_by: str | None = None) -> Listing:
        count, files = bool(given["count"] or count_by), given["files_with_matches"]
        if count and files:
            raise click.UsageError("give either -l or a count, not both")
        sides, both = (given["before_context"], given["after_context"]), given["context"]
        around = Around(*((both or 0) if side is None else side for side in sides))
        is_shown = not (count or files) and (*sides, both) != (None, None, None)
        return cls(given["form"] == "json", count, count_by, files, around if is_shown else None)


def as_text(argument: str, what: str) -> str:
    if not argument.isascii() and re.search("[\ud800-\udfff]", argument):
        advice = "; put it in a file, and pass -f"
        raise ValueError(f"{what} has bytes that are not UTF-8{'' if what[0] == '-' else advice}")
    return argument.removeprefix("\ufeff")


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

    def alphabet(self, reading: Reading) -> Alphabet:
        if reading.mode == "code":
            self.refuse("in code the names are the parameters")

        def symbols(given: Sequence[str]) -> list[str] | None:
            if reading.has_words:
                # Commas between words only separate them.
                in_time = r"(?!(?<=:\d\d),\d{3}\b)" if reading.mode == "log" else ""
                texts = (re.sub(rf"(?<=\w){in_time},(?=\s*\w)", " ", text) for text in given)
                listed = [word for text in texts for word in reading.split(text)]
            else:
                listed = list("".join(map(reading.clean, given)))
            return reading.folded(listed) if given else None

        lists = {"parameters": symbols(self.parameters), "constants": symbols(self.constants)}
        return Alphabet(**lists, matching=self.matching)


class _Unforgiving(Console):
    """For a file that says what to do, of which a part is no use."""

    def damage(self, file: Input, error: Exception, outcome: str) -> None:
        raise error


def read_file(path: str, encoding: str | None, reading: Reading = STRICTLY) -> str:
    """A file of patterns, or a snippet."""
    return _read(Input(path), encoding, reading, _Unforgiving())


def read_utf8(path: str, form: str) -> str:
    """A file in a format that has one encoding, to which `--encoding` does not apply."""

    def reworded(message: str) -> str:
        return message.replace(ADVICE, f"save it as UTF-8: {form} is always that")

    events = ListLog()
    try:
        text = _read(Input(path), None, STRICTLY, events)
    except UnreadableError as error:
        raise UnreadableError(reworded(str(error))) from None
    for _, note in events.notes:
        complain(f"{path}: {reworded(note)}")
    return text


def _read(file: Input, encoding: str | None, reading: Reading, log: Log) -> str:
    try:
        return "".join(text_chunks(file, reading, encoding, log, None, MAX_PATTERN_BYTES))
    except READ_ERRORS as error:
        raise located(file, error) from None


def expanded(paths: Sequence[str], is_windows: bool = os.name == "nt") -> Sequence[str]:
    """The shells of Windows leave `~` and globs to the program. Only paths may be expanded."""
    if not is_windows:
        return paths
    from glob import glob

    def names(path: str) -> list[str]:
        if os.path.lexists(path):
            return [path]
        path = os.path.expandvars(os.path.expanduser(path))
        return sorted(glob(path, recursive=True)) or [path]

    return [name for path in paths for name in names(path)]


def inputs(paths: Sequence[str], console: Console, walk: Walk) -> list[Input]:
    found = find_inputs(paths, console, walk)
    if not found and not console.skipped:
        complain(f"no file to read in {', '.join(paths)}, but for any that are ignored or excluded")
    return found


def note_ignored(paths: Sequence[str], walk: Walk, only_code: bool = False) -> None:
    """For when nothing was found."""
    from plst._files.languages import is_code

    if path := next((p for p in walk.ignored(paths) if not only_code or is_code(p)), None):
        complain(f"files that git ignores were left out, such as {path}; --no-ignore reads them")


def paths_or_stdin(paths: Sequence[str], stdin_is_taken: bool) -> Sequence[str]:
    if stdin_is_taken and (not paths or STDIN in paths):
        raise click.UsageError("standard input cannot be both -f and what is searched")
    if not paths and (sys.stdin is None or sys.stdin.isatty()):
        raise click.UsageError("give a PATH to search, or --index, or pipe text in")
    return paths or [STDIN]


def repository(paths: Sequence[str]) -> str:
    if paths[1:]:
        raise click.UsageError("--history takes one PATH: a repository, or a file or folder in one")
    return paths[0] if paths else "."


def split_arguments(
    arguments: Sequence[str], name: str, file: str | None, saved: str | None
) -> tuple[str | None, Sequence[str]]:
    """The pattern, unless a file has it, and the paths."""
    if file is None and not arguments:
        raise click.UsageError(f"give a {name}, or -f FILE")
    first, paths = (None, arguments) if file is not None else (arguments[0], arguments[1:])
    if saved is not None and paths:
        raise click.UsageError("give either --index or paths to search, not both")
    return first and as_text(first, f"the {name.lower()}"), expanded(paths)


def open_indexes(path: str, verify: bool = True) -> list[Opened]:
    """An index file, or the shards in a folder."""
    from plst._core.opened import Opened

    if not os.path.isdir(path):
        return [Opened.load(path, verify)]
    from plst._shards import manifest, workers

    folder = os.path.abspath(path)
    open_all = partial(workers.open_all, folder, verify=verify)
    return workers.of_newest(folder, manifest.Manifest.read(folder), open_all)


def checked_origin(path: str, index: Opened, asked: Reader) -> Origin | None:
    """That of an index which is to be searched as text. It tells of any file that was damaged."""
    from plst._indexing.origin import origin_of

    origin = origin_of(index)
    _check_reading(path, origin.reading if origin else index.metadata.reading, asked)
    for file in origin.files if origin else ():
        if file.damage:
            outcome = "the index lacks what was lost"
            asked.log.damage(Input(file.path, named=False), ValueError(file.damage), outcome)
    return origin


def _check_reading(path: str, saved: Reading | None, asked: Reader) -> None:
    if saved and saved.mode == "code":
        raise ValueError(f"{path} is an index of code; search it with plst grep")
    if asked.word is not None and asked.word != (saved and saved.word):
        raise ValueError(f"{path} was split into words by another rule; drop --word")
    if saved and asked.word is None and asked.mode not in (None, saved.mode):
        raise ValueError(f"{path} was read as {saved.mode}, not as {asked.mode}; drop --as")
    if asked.ignore_case and not (saved and (saved.ignore_case or saved.mode == "fasta")):
        raise ValueError(f"case counts in {path}; to ignore it, build the index with -i")
