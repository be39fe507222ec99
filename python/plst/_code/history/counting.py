"""Counts the matches in each version."""

from __future__ import annotations

from collections.abc import Sequence

from plst._code.history import versions
from plst._code.history.repository import Repository
from plst._code.history.walk import History, Shown, quietly
from plst._code.snippets import Snippet
from plst._files.inputs import Input, Log, located
from plst._files.source_files import SourceFile


class Counting(Log):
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
    counting = Counting(snippet, history)
    counting.read(repository, history, range(len(history.blobs)), log, shown)
    snippet.check_had_tokens()
    return counting.counts
