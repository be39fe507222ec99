"""Versions to tokens, through the layer that reads files."""

from __future__ import annotations

import os
import sys
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from itertools import groupby

from plst._code.history.repository import Repository
from plst._code.history.walk import History, Shown, quietly
from plst._files.inputs import Input, LeftOutError, Log, NotTextError, UnreadableError, reason
from plst._files.languages import MAX_BYTES
from plst._files.lexing import Lexing
from plst._files.reader import Reader
from plst._files.source_files import Sieve, SourceFile

ABSENT = "the repository lacks it"
#: Starts a problem that is none: the file is of a kind that nobody expects to be read.
ROUTINE = "-"


def _number(path: str) -> int:
    """A version is read with its number as a folder, which leaves its name as it is."""
    return int(path.partition("/")[0])


class _Noting(Log):
    """Keeps each problem with its version, and passes on one note for each path."""

    def __init__(self, history: History, log: Log) -> None:
        self._history, self._log, self._noted = history, log, set[str]()

    def skip(self, file: Input, error: Exception) -> None:
        mark = ROUTINE if isinstance(error, NotTextError) else ""
        self._history.problems[_number(file.path)] = sys.intern(mark + reason(error))

    def note(self, file: Input, message: str) -> None:
        number = _number(file.path)
        if (path := self._history.home(number)) not in self._noted:
            self._noted.add(path)
            self._log.note(Input(path), f"in blob {self._history.blobs[number][:12]}, {message}")


class OfCode(Log):
    """For Python callers. A history has too many files that are no code to warn of each."""

    def skip(self, file: Input, error: Exception) -> None:
        if not isinstance(error, NotTextError):
            super().skip(file, error)


def read(
    repository: Repository,
    history: History,
    numbers: Sequence[int],
    lexing: Lexing,
    log: Log,
    shown: Shown = quietly,
    is_wanted: Sieve | None = None,
) -> Iterator[dict[int, list[SourceFile]]]:
    """Batches of the code of these versions, in order. Each gets its languages, or its problem."""
    blobs, wanted = history.blobs, []
    for number, size in zip(numbers, repository.sizes([blobs[n] for n in numbers]), strict=True):
        if size is None:
            history.problems[number] = ABSENT
        elif size > MAX_BYTES:
            history.problems[number] = f"it has {size:,} bytes, past the limit of {MAX_BYTES:,}"
        else:
            wanted.append(number)

    def inputs() -> Iterator[Input]:
        every = zip(repository.blobs([blobs[n] for n in wanted]), wanted, strict=True)
        for done, (data, number) in enumerate(every):
            shown("Reading", done, len(wanted))
            yield Input(f"{number}/{history.home(number)}", False, len(data), data=data)

    encoding, language, _ = history.settings
    reader = Reader("code", encoding, language, _Noting(history, log))
    for batch in reader.source_files(inputs(), lexing, False, is_wanted):
        parts = {n: list(same) for n, same in groupby(batch, lambda file: _number(file.path))}
        for number, files in parts.items():
            history.languages[number] = sys.intern(" ".join(file.language for file in files))
        yield parts


def report(history: History, log: Log, is_wanted: Callable[[str], bool] = bool) -> None:
    """Tells what was not read, once for each path."""
    if history.is_shallow:
        log.note(Input(history.path), "in a shallow clone, the oldest commit adds every file")
    problems = defaultdict(list, {path: [ROUTINE + why] for path, why in history.others.items()})
    absent = 0
    for number, problem in enumerate(history.problems):
        if problem == ABSENT:
            absent += is_wanted(history.home(number))
        elif problem:
            problems[history.home(number)].append(problem)

    def rank(path: str) -> tuple[bool, bool, str]:
        """What may be code of an unknown language comes first."""
        return "--lang" not in problems[path][0], not os.path.splitext(path)[1], path

    for path in sorted(filter(is_wanted, problems), key=rank):
        file = Input(path, named=False)
        if real := [problem for problem in problems[path] if not problem.startswith(ROUTINE)]:
            log.skip(file, LeftOutError(f"in {len(real):,} of its versions, {real[0]}"))
        else:
            log.skip(file, NotTextError(problems[path][0].removeprefix(ROUTINE)))
    if absent:
        error = UnreadableError(f"it lacks {absent:,} of the versions, as a partial clone does")
        log.damage(Input(history.path), error, "nothing is fetched, so their changes are left out")
