"""Versions to tokens, through the layer that reads files."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from itertools import groupby

from plst._files import languages
from plst._files.documents import Reader
from plst._files.inputs import Input, Log, NotTextError, UnreadableError, reason
from plst._files.languages import Lexing
from plst._files.source_files import SourceFile
from plst._history.repository import Repository
from plst._history.walk import History, Shown, Version, quietly

ABSENT = "the repository lacks it"
#: Starts a problem that is none: the file is of a kind that nobody expects to be read.
ROUTINE = "-"


class _Noting(Log):
    """Keeps each problem with its version, and passes on one note for each path."""

    def __init__(self, version_of: Callable[[str], Version], log: Log) -> None:
        self._version_of, self._log, self._noted = version_of, log, set[str]()

    def skip(self, file: Input, error: Exception) -> None:
        mark = ROUTINE if isinstance(error, NotTextError) else ""
        self._version_of(file.path).problem = mark + reason(error)

    def note(self, file: Input, message: str) -> None:
        version = self._version_of(file.path)
        if version.path not in self._noted:
            self._noted.add(version.path)
            self._log.note(Input(version.path), f"in blob {version.blob[:12]}, {message}")


def read(
    repository: Repository,
    history: History,
    numbers: Sequence[int],
    lexing: Lexing,
    log: Log,
    shown: Shown = quietly,
) -> Iterator[dict[int, list[SourceFile]]]:
    """Batches of the code of these versions, in order. Each gets its languages, or its problem."""
    versions, settings = history.versions, history.settings
    sizes, wanted = repository.sizes(versions[number].blob for number in numbers), []
    for number in numbers:
        version, size = versions[number], sizes.get(versions[number].blob)
        if size is None:
            version.problem = ABSENT
        elif size > languages.MAX_BYTES:
            version.problem = f"it has {size:,} bytes, past the limit of {languages.MAX_BYTES:,}"
        else:
            wanted.append(number)

    def inputs() -> Iterator[Input]:
        blobs = repository.blobs([versions[number].blob for number in wanted])
        for done, (data, number) in enumerate(zip(blobs, wanted, strict=True)):
            shown("Reading", done, len(wanted))
            # As a folder, its number tells it from other versions and leaves its name alone.
            yield Input(f"{number}/{versions[number].path}", False, len(data), data=data)

    def number_of(path: str) -> int:
        return int(path.partition("/")[0])

    noting = _Noting(lambda path: versions[number_of(path)], log)
    reader = Reader("code", settings.encoding, settings.language, noting)
    for batch in reader.source_files(inputs(), lexing):
        parts = {n: list(same) for n, same in groupby(batch, lambda file: number_of(file.path))}
        for number, files in parts.items():
            versions[number].languages = [file.language for file in files]
        yield parts


def report(history: History, log: Log, is_wanted: Callable[[str], bool] = bool) -> None:
    """Tells what was not read, once for each path."""
    if history.is_shallow:
        log.note(Input(history.path), "it is a shallow clone, so its oldest commit adds every file")
    problems: dict[str, list[str]] = defaultdict(list)
    absent = 0
    for version in history.versions:
        if version.problem == ABSENT:
            absent += is_wanted(version.path)
        elif version.problem:
            problems[version.path].append(version.problem)
    problems |= {path: [ROUTINE + why] for path, why in history.others.items()}
    for path in filter(is_wanted, sorted(problems)):
        real = [problem for problem in problems[path] if not problem.startswith(ROUTINE)]
        if real:
            which = f"{len(real):,} versions, such as one of which" if real[1:] else "a version:"
            log.skip(Input(path, named=False), UnreadableError(f"{which} {real[0]}"))
        else:
            log.skip(Input(path, named=False), NotTextError(problems[path][0][1:]))
    if absent:
        error = UnreadableError(f"it lacks {absent:,} of the versions, as a partial clone does")
        log.damage(Input(history.path), error, "nothing is fetched, so their changes are left out")
