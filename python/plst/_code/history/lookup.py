"""Counts the matches in each version from an index.

The index counts a plain snippet. For any other it picks documents, and gives their tokens. Where
line ends matter, the repository gives those versions, as far as it has them.
"""

from __future__ import annotations

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import replace
from functools import cache
from typing import NamedTuple

from plst import _plst
from plst._code.history.counting import Counting
from plst._code.history.repository import Repository
from plst._code.history.walk import History, Shown
from plst._code.pieces import rarest
from plst._code.snippets import Snippet
from plst._core.opened import Opened
from plst._files.inputs import Input, ListLog, Log
from plst._files.languages import NATIVE
from plst._files.raw import Stamp
from plst._files.source_files import SourceFile
from plst._indexing.origin import CODE_TYPES
from plst._plst import Code

#: About so many tokens come back from an index at a time.
BATCH = 1_000_000
#: So many of a snippet's literal names are looked up.
WORDS = 3
#: Listing a word is of no use if it is one in so many tokens, and has at least so many places.
COMMON, MANY = 128, 1000


class _Picked(NamedTuple):
    document: int
    language: str
    #: Where it has a literal name, and how far from there a match can reach, if that is known.
    places: list[int]
    reach: tuple[int, int] | None


class _Lookup:
    def __init__(self, snippet: Snippet, index: Opened, history: History) -> None:
        self.snippet, self.core = snippet, index.core_for(CODE_TYPES)
        self.counting, self._starts = Counting(snippet, history), history.documents()
        self._most, self._places = max(MANY, index.stats.symbols // COMMON), cache(self._listed)

    def _listed(self, word: str) -> dict[int, list[int]] | None:
        found = _plst.word_places(self.core, word, self._most)
        return None if found is None else dict(found)

    def owner(self, document: int) -> int:
        return bisect_right(self._starts, document) - 1

    def documents(self, history: History) -> Iterable[tuple[int, str]]:
        """With their languages. Leaving some out spares most lexers of Pygments their start."""
        every = dict(enumerate(" ".join(history.languages).split()))
        slow = [document for document, language in every.items() if language not in NATIVE]
        if slow and (word := max(self.snippet.sure_words, key=len, default=None)):
            for document, has in zip(slow, _plst.have_part(self.core, slow, word), strict=True):
                if not has:
                    del every[document]
        return every.items()

    def pick(self, language: str, own: set[int]) -> list[_Picked]:
        """The documents that must be searched. Those that the index can count, it counts."""
        snippet, core = self.snippet, self.core
        if not snippet.lexed(language).length:
            return []
        listed = ((word, self._places(word)) for word in snippet.words(language)[:WORDS])
        places = {word: where for word, where in listed if where is not None}
        own.intersection_update(*places.values())
        pieces = snippet.pieces(language, core, Code.tagged_symbols) if own else []
        if snippet.is_all_in(pieces, language):
            for document, count in core.counts_by_document(pieces[0]):
                self.counting.counts[self.owner(document)] += count * (document in own)
            return []
        for count, piece in rarest(pieces, core):
            # Listing a frequent piece would cost more than it saves.
            if count < 50 * len(own) + 1000:
                own &= {document for document, _ in core.counts_by_document(piece)}
        near = [
            (places[word], reach) for word in places if (reach := snippet.reach(word, language))
        ]
        where, reach = min(near, key=lambda pair: len(pair[0])) if near else ({}, None)
        return [_Picked(number, language, where.get(number, []), reach) for number in sorted(own)]

    def batches(self, picked: Iterable[_Picked]) -> Iterator[list[_Picked]]:
        batch, size = list[_Picked](), 0
        for each in picked:
            batch.append(each)
            if (size := size + len(range(*self.core.document(each.document)))) >= BATCH:
                yield batch
                batch, size = [], 0
        yield from filter(None, [batch])

    def search(self, batch: list[_Picked]) -> None:
        codes = _plst.stored_code(self.core, [*batch], self.snippet.lexing)
        self.counting.search(
            {
                SourceFile(str(document), language, Stamp(), code): self.owner(document)
                for (document, language, *_), code in zip(batch, codes, strict=True)
            }
        )


def look_up(
    snippet: Snippet,
    index: Opened,
    history: History,
    repository: Repository | None,
    log: Log,
    shown: Shown,
) -> list[int]:
    lookup, documents = _Lookup(snippet, index, history), defaultdict(set)
    for document, language in lookup.documents(history):
        documents[language].add(document)
    picked = [each for pair in sorted(documents.items()) for each in lookup.pick(*pair)]
    needs_lines = cache(snippet.needs_lines)
    numbers = {lookup.owner(each.document) for each in picked if needs_lines(each.language)}
    if repository is not None and numbers:
        # Reading notes each version's languages, or its problem.
        copy = replace(history, languages=[*history.languages], problems=[*history.problems])
        lookup.counting.read(repository, copy, sorted(numbers), ListLog(), shown)
        done = {number for number in numbers if not copy.problems[number]}
        picked = [each for each in picked if lookup.owner(each.document) not in done]
    if any(needs_lines(each.language) for each in picked):
        guess = "an index has no line ends, so without a version's file its statements are guessed"
        log.note(Input(history.path), guess)
    for batch in lookup.batches(picked):
        shown("Searching", batch[0].document, index.stats.documents)
        lookup.search(batch)
    snippet.check_had_tokens()
    return lookup.counting.counts
