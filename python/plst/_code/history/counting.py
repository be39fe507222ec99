"""Counts the matches in each version, by a scan or from an index, and lists where counts change."""

from __future__ import annotations

from bisect import bisect_right
from collections.abc import Callable, Iterable, Iterator
from typing import NamedTuple

from plst import _plst
from plst._code.history import versions
from plst._code.history.repository import Repository, is_date
from plst._code.history.walk import History, Shown, quietly
from plst._code.occurrences import Change
from plst._code.snippets import Snippet
from plst._core.opened import Opened
from plst._files.inputs import Input, Log, located
from plst._files.raw import Stamp
from plst._files.source_files import SourceFile
from plst._indexing.origin import CODE_TYPES
from plst._plst import Code

#: About so many tokens come back from an index at a time.
BATCH = 1_000_000


class Found(NamedTuple):
    change: Change
    #: The numbers of the versions.
    before: int
    after: int


class _Counting(Log):
    """A version that cannot be searched ends the run, since a count without it would be wrong."""

    def __init__(self, snippet: Snippet, history: History) -> None:
        self._snippet, self._history = snippet, history
        #: For each version, and then for none.
        self.counts = [0] * (len(history.blobs) + 1)
        self._numbers: dict[str, int] = {}

    def skip(self, file: Input, error: Exception) -> None:
        raise located(Input(self._history.home(self._numbers[file.path])), error)

    def search(self, files: dict[SourceFile, int]) -> None:
        self._numbers = {file.path: number for file, number in files.items()}
        by_language = sorted(files, key=lambda file: file.language)
        for site in self._snippet.find_in(by_language, self):
            self.counts[files[site.file]] += 1


def scan(
    snippet: Snippet, repository: Repository, history: History, log: Log, shown: Shown = quietly
) -> list[int]:
    counting, numbers = _Counting(snippet, history), range(len(history.blobs))
    for batch in versions.read(repository, history, numbers, snippet.lexing, log, shown):
        counting.search({file: number for number, files in batch.items() for file in files})
    snippet.check_had_tokens()
    return counting.counts


def look_up(snippet: Snippet, index: Opened, history: History, shown: Shown) -> list[int]:
    """The index counts a plain snippet. For any other it picks versions, and gives their tokens."""
    core, counting = index.core_for(CODE_TYPES), _Counting(snippet, history)
    starts, languages = history.documents(), " ".join(history.languages).split()

    def owner(document: int) -> int:
        return bisect_right(starts, document) - 1

    for language in sorted(set(languages)):
        pieces = snippet.pieces(language, Code.tagged_symbols)
        if [] in pieces:
            continue
        if snippet.is_one_piece:
            for document, count in core.counts_by_document(snippet.to_look_up(pieces, core)):
                if languages[document] == language:
                    counting.counts[owner(document)] += count
            continue
        picked = {document for document, own in enumerate(languages) if own == language}
        for count, piece in snippet.rarest(pieces, core):
            # Listing a frequent piece would cost more than it saves.
            if count < index.stats.symbols // 64 + 1000:
                picked &= {document for document, _ in core.counts_by_document([piece])}
        for batch in _batches(sorted(picked), core.document):
            shown("Searching", batch[0], index.stats.documents)
            wanted = [(document, language) for document in batch]
            codes = _plst.stored_code(core, wanted, snippet.words(language), snippet.lexing.tidy)
            counting.search(
                {
                    SourceFile(str(document), language, Stamp(), code): owner(document)
                    for document, code in zip(batch, codes, strict=True)
                    if code is not None
                }
            )
    snippet.check_had_tokens()
    return counting.counts


def _batches(
    documents: Iterable[int], span: Callable[[int], tuple[int, int]]
) -> Iterator[list[int]]:
    batch: list[int] = []
    size = 0
    for document in documents:
        batch.append(document)
        if (size := size + len(range(*span(document)))) >= BATCH:
            yield batch
            batch, size = [], 0
    yield from filter(None, [batch])


def changes(
    history: History, counts: list[int], log: Log, is_wanted: Callable[[str], bool] = bool
) -> list[Found]:
    """Newest first. A version that was skipped has no matches. One that is absent has no count."""
    versions.report(history, log, is_wanted)
    problems, merges = [*history.problems, ""], set(history.merges)
    found, seen = list[tuple[int, Found]](), set[str]()
    for commit, number, old, new in zip(*history.edits, strict=True):
        if counts[old] == counts[new] or versions.ABSENT in (problems[old], problems[new]):
            continue
        if not is_wanted(path := history.paths[number]):
            continue
        name, saved = history.commits[commit], history.dates[commit]
        date = saved if is_date(saved) else None
        if commit not in merges:
            found.append(
                (commit, Found(Change(name, date, path, counts[old], counts[new]), old, new))
            )
        elif path not in seen:
            log.note(
                Input(path), f"its first match came with {name[:12]}, a merge, so is not listed"
            )
        seen.add(path)
    return [each for _, each in sorted(found, key=lambda pair: -pair[0])]
