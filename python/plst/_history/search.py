"""Counts the matches in each version, by a scan or from an index, and lists where counts change."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Iterator
from typing import NamedTuple

from plst import _plst
from plst._code.results import Change
from plst._code.snippets import Snippet
from plst._files.inputs import Input, Log, located
from plst._files.raw import Stamp
from plst._files.source_files import SourceFile
from plst._history import reading
from plst._history.repository import Repository
from plst._history.saved import documents_of
from plst._history.walk import History, Shown, quietly
from plst._opened import Opened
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
        self.counts, self._snippet, self._history = Counter[int](), snippet, history
        self._numbers: dict[str, int] = {}

    def skip(self, file: Input, error: Exception) -> None:
        raise located(Input(self._history.versions[self._numbers[file.path]].path), error)

    def search(self, files: dict[SourceFile, int]) -> None:
        self._numbers = {file.path: number for file, number in files.items()}
        by_language = sorted(files, key=lambda file: file.language)
        self.counts.update(files[site.file] for site in self._snippet.find_in(by_language, self))


def scan(
    snippet: Snippet, repository: Repository, history: History, log: Log, shown: Shown = quietly
) -> Counter[int]:
    counting, numbers = _Counting(snippet, history), range(len(history.versions))
    for batch in reading.read(repository, history, numbers, snippet.lexing, log, shown):
        counting.search({file: number for number, files in batch.items() for file in files})
    snippet.check_had_tokens()
    return counting.counts


def look_up(snippet: Snippet, index: Opened, history: History, shown: Shown) -> Counter[int]:
    """The index counts a plain snippet. For any other it picks versions, and gives their tokens."""
    core, counting = Opened(index.saved, ["str", "bytes"]).core, _Counting(snippet, history)
    owners: dict[str, dict[int, int]] = defaultdict(dict)
    for number, own in enumerate(documents_of(history)):
        for document, language in zip(own, history.versions[number].languages, strict=True):
            owners[language][document] = number
    for language, owner in owners.items():
        pieces = snippet.pieces(language, Code.tagged_symbols)
        if [] in pieces:
            continue
        if snippet.is_one_piece:
            for document, count in core.counts_by_document(pieces[0]):
                if document in owner:
                    counting.counts[owner[document]] += count
            continue
        picked = set(owner)
        for piece in sorted(pieces, key=core.count)[:2]:
            # Listing a frequent piece would cost more than it saves.
            if core.count(piece) < index.stats.symbols // 64 + 1000:
                picked &= {document for document, _ in core.counts_by_document(piece)}
        for batch in _batches(sorted(picked), core.document):
            shown("Searching", batch[0], index.stats.documents)
            wanted = [(document, language) for document in batch]
            codes = _plst.stored_code(core, wanted, snippet.words(language), snippet.lexing.tidy)
            counting.search(
                {
                    SourceFile(str(document), language, Stamp(), code): owner[document]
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
    history: History, counts: Counter[int], log: Log, is_wanted: Callable[[str], bool] = bool
) -> list[Found]:
    """Newest first. A version that was skipped has no matches. One that is absent has no count."""
    reading.report(history, log, is_wanted)
    unknown = {n for n, version in enumerate(history.versions) if version.problem == reading.ABSENT}
    by_commit, seen = [], set[str]()
    for commit in history.commits:
        edits = [edit for edit in commit.edits if counts[edit[1]] != counts[edit[2]]]
        edits = [edit for edit in edits if is_wanted(edit[0]) and unknown.isdisjoint(edit[1:])]
        if not commit.is_merge:
            by_commit.append((commit, edits))
        elif made := [p for p, old, new in edits if counts[new] > counts[old] and p not in seen]:
            merge = commit.hash[:12]
            log.note(
                Input(made[0]), f"its first match came with {merge}, a merge, which is no change"
            )
        seen.update(edit[0] for edit in edits)
    return [
        Found(Change(commit.hash, commit.date, path, counts[old], counts[new]), old, new)
        for commit, edits in reversed(by_commit)
        for path, old, new in edits
    ]
