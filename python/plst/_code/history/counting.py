"""Counts the matches in each version, by a scan or from an index."""

from __future__ import annotations

from bisect import bisect_right
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from functools import cache

from plst import _plst
from plst._code.history import versions
from plst._code.history.repository import Repository
from plst._code.history.walk import History, Shown, quietly
from plst._code.pieces import rarest
from plst._code.snippets import Snippet
from plst._core.opened import Opened
from plst._files.inputs import Input, ListLog, Log, located
from plst._files.raw import Stamp
from plst._files.source_files import SourceFile
from plst._indexing.origin import CODE_TYPES
from plst._plst import Code

#: About so many tokens come back from an index at a time.
BATCH = 1_000_000
#: So many of a snippet's literal names are looked up.
WORDS = 3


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

    def read(
        self,
        repository: Repository,
        history: History,
        numbers: Sequence[int],
        log: Log,
        shown: Shown,
    ) -> None:
        lexing, is_wanted = self._snippet.lexing, self._snippet.may_be_in
        for batch in versions.read(repository, history, numbers, lexing, log, shown, is_wanted):
            self.search({file: number for number, files in batch.items() for file in files})


def scan(
    snippet: Snippet, repository: Repository, history: History, log: Log, shown: Shown = quietly
) -> list[int]:
    counting = _Counting(snippet, history)
    counting.read(repository, history, range(len(history.blobs)), log, shown)
    snippet.check_had_tokens()
    return counting.counts


def look_up(
    snippet: Snippet,
    index: Opened,
    history: History,
    repository: Repository | None,
    log: Log,
    shown: Shown,
) -> list[int]:
    """The index counts a plain snippet. For any other it picks versions, and gives their tokens.
    Where line ends matter, the repository gives those versions, as far as it has them.
    """
    core, counting = index.core_for(CODE_TYPES), _Counting(snippet, history)
    starts, languages = history.documents(), " ".join(history.languages).split()
    having = cache(lambda word: set(_plst.documents_with(core, word)))

    def owner(document: int) -> int:
        return bisect_right(starts, document) - 1

    picked: set[int] = set()
    for language in sorted(set(languages)):
        if not snippet.lexed(language).length:
            continue
        own = {document for document, each in enumerate(languages) if each == language}
        own.intersection_update(*map(having, snippet.words(language)[:WORDS]))
        pieces = snippet.pieces(language, core, Code.tagged_symbols) if own else []
        if snippet.is_all_in(pieces, language):
            for document, count in core.counts_by_document(pieces[0]):
                counting.counts[owner(document)] += count * (document in own)
            continue
        for count, piece in rarest(pieces, core):
            # Listing a frequent piece would cost more than it saves.
            if count < 50 * len(own) + 1000:
                own &= {document for document, _ in core.counts_by_document(piece)}
        picked |= own

    lined = {each for each in {languages[d] for d in picked} if snippet.needs_lines(each)}
    numbers = {owner(document) for document in picked if languages[document] in lined}
    if repository is not None and numbers:
        copy = replace(history, languages=[*history.languages], problems=[""] * len(starts))
        counting.read(repository, copy, sorted(numbers), ListLog(), shown)
        picked = {d for d in picked if owner(d) not in numbers or copy.problems[owner(d)]}
    if any(languages[document] in lined for document in picked):
        log.note(
            Input(history.path),
            "an index has no line ends, so without a version's file its statements are guessed",
        )
    for batch in _batches(sorted(picked), core.document):
        shown("Searching", batch[0], index.stats.documents)
        codes = _plst.stored_code(core, [(d, languages[d]) for d in batch], snippet.lexing)
        counting.search(
            {
                SourceFile(str(document), languages[document], Stamp(), code): owner(document)
                for document, code in zip(batch, codes, strict=True)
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
