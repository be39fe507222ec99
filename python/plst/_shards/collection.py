"""The public face of a folder of shards."""

from __future__ import annotations

import os
from bisect import bisect_right
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import partial
from itertools import accumulate, chain
from typing import TYPE_CHECKING, Any, Self, TypeAlias, TypeVar

from plst._core.alphabet import Alphabet, Symbols, declared
from plst._core.build import Name, named
from plst._core.index import Index, as_index, checked_document, checked_limit
from plst._core.layout import Layout
from plst._core.opened import Opened
from plst._core.patterns import in_own_spelling, in_place, prepared
from plst._core.public import public
from plst._core.reading import Mode
from plst._core.results import Content, Match, by_frequency
from plst._core.storage import Path
from plst._core.strands import Strand
from plst._core.symbols import Symbol
from plst._core.texts import Text, as_pattern, each
from plst._files.inputs import Log, Paths, as_paths
from plst._files.reader import Reader
from plst._shards import plan, workers
from plst._shards.manifest import Manifest
from plst._shards.writing import SHARD_SIZE, New, Run, checked_size, extend, manifest_of, turn_of

if TYPE_CHECKING:
    from concurrent.futures import Executor

    import numpy as np
    from numpy.typing import NDArray

T = TypeVar("T")
Handles: TypeAlias = Sequence[workers.Handle]


@public()
class Shards:
    """Documents that are split, in order, over ordinary index files in one folder.

    `Shards(folder)` opens a collection, and `from_files` or `from_documents` builds one. A build
    that was interrupted resumes when it is run again. `compact` and `window` choose the layout of
    its shards, as for `Index`, and those that are added later have the same.

    Builds and adds in one folder take turns. A search meanwhile sees the old or the new.

    An `executor` is any `concurrent.futures.Executor`, or a Dask client, whose workers see the
    folder and the input at the same paths. A build takes one, or else uses local processes. The
    one given here runs the queries; without it they run in this process, which maps the shards.

    >>> shards = Shards.from_documents("shards", ["a+a", "b+c"], constants="+")
    >>> shards.add_documents(["c+c"])
    >>> [match.document for match in Shards("shards").matches("x+x")]
    [0, 2]
    """

    #: The shards that this process has mapped, and their manifest.
    _mapped: tuple[Manifest, list[Index]] | None = None

    def __init__(self, folder: Path, *, executor: Executor | None = None) -> None:
        self._folder = os.path.abspath(os.fsdecode(folder))
        self._executor = workers.as_executor(executor)
        self._manifest = Manifest.read(self._folder)

    @classmethod
    def from_files(
        cls,
        folder: Path,
        paths: Paths,
        mode: Mode | None = None,
        *,
        parameters: Symbols | None = None,
        constants: Symbols | None = None,
        alphabet: Alphabet | None = None,
        compact: bool = False,
        window: int | None = None,
        encoding: str | None = None,
        language: str | None = None,
        shard_size: int = SHARD_SIZE,
        executor: Executor | None = None,
    ) -> Self:
        """Index files and folders, read as by `plst.read`. Each worker reads its own.

        `shard_size` is in bytes of input. A collection that is already in `folder` is replaced,
        unless the input is empty.
        """
        reader, given = Reader(mode, encoding, language), declared(parameters, constants, alphabet)
        layout = Layout(compact, window=window)
        if mode == "code" and given != Alphabet():
            raise ValueError("in code the names are the parameters, so it takes no alphabet")
        with turn_of(folder, True) as turn:
            run = Run(turn, as_paths(paths), Log(), shard_size, executor)
            run.build(New(reader, lambda _: given, layout))
        return cls(folder)

    @classmethod
    def from_documents(
        cls,
        folder: Path,
        documents: Iterable[Text],
        *,
        parameters: Symbols | None = None,
        constants: Symbols | None = None,
        alphabet: Alphabet | None = None,
        compact: bool = False,
        window: int | None = None,
        names: Iterable[Name] | None = None,
        shard_size: int = SHARD_SIZE,
        executor: Executor | None = None,
    ) -> Self:
        """Index texts as `Index.from_documents` does. They are sent to the workers.

        `shard_size` is in symbols. A collection that is already in `folder` is replaced,
        unless the input is empty.
        """
        layout = Layout(compact, window=window)
        manifest = Manifest(declared(parameters, constants, alphabet), None, layout)
        texts = named(documents, names, manifest.layout)
        jobs = plan.text_jobs(texts, manifest, checked_size(shard_size))
        with turn_of(folder, True) as turn:
            extend(turn, manifest, jobs, Log(), executor)
        return cls(folder)

    def add_files(
        self, paths: Paths, *, shard_size: int = SHARD_SIZE, executor: Executor | None = None
    ) -> None:
        """Add shards for more files, which are read as the first ones were.

        A file that the shards have is added only if it has changed. One that has grown, or was
        renamed or compressed, takes the place of what they had.
        """
        with turn_of(self._folder, False) as turn:
            Run(turn, as_paths(paths), Log(), shard_size, executor).add()
        self._reopen()

    def add_documents(
        self,
        documents: Iterable[Text],
        *,
        names: Iterable[Name] | None = None,
        shard_size: int = SHARD_SIZE,
        executor: Executor | None = None,
    ) -> None:
        """Add shards for more texts."""
        with turn_of(self._folder, False) as turn:
            manifest = manifest_of(turn)
            if manifest.reading is not None:
                raise ValueError("these shards were made from files; use add_files")
            texts = named(documents, names, manifest.layout)
            jobs = plan.text_jobs(texts, manifest, checked_size(shard_size))
            extend(turn, manifest, jobs, Log(), executor)
        self._reopen()

    def __setstate__(self, state: dict[str, Any]) -> None:
        """Pickles of the first two releases have the mapped shards without their manifest."""
        if (indexes := state.pop("_indexes", None)) is not None:
            self._mapped = state["_manifest"], indexes
        vars(self).update(state)

    def _reopen(self) -> None:
        self._manifest, self._mapped = Manifest.read(self._folder), None

    def _ask(self, question: Callable[[Manifest, Handles], T]) -> T:
        """Of one state of the collection: the one that was opened, while its shards are there."""

        def of(manifest: Manifest) -> T:
            if self._executor is not None:
                types = manifest.types
                handles = [(os.path.join(self._folder, s.file), types) for s in manifest.shards]
                self._manifest = manifest
                return question(manifest, handles)
            if (mapped := self._mapped) is None:
                indexes = list(map(as_index, workers.open_all(self._folder, manifest)))
                self._mapped = mapped = manifest, indexes
                self._manifest = manifest
            return question(*mapped)

        return workers.of_newest(self._folder, self._manifest, of)

    def __len__(self) -> int:
        return sum(shard.symbols for shard in self._manifest.shards)

    def __repr__(self) -> str:
        return f"<plst.Shards of {len(self):,} symbols in {len(self._manifest.shards):,} shards>"

    def _counted(self, pattern: Text, total: Callable[[Iterator[int]], int]) -> int:
        given = as_pattern(None, pattern)

        def question(manifest: Manifest, handles: Handles) -> int:
            copy, _ = prepared(manifest.rules, manifest.kind, given)
            return total(workers.run(self._executor, workers.count, ((h, copy) for h in handles)))

        return self._ask(question)

    def count(self, pattern: Text) -> int:
        """As `Index.count`."""
        return self._counted(pattern, sum)

    def count_many(self, patterns: Iterable[Text]) -> NDArray[np.int64]:
        """As `Index.count_many`."""
        import numpy as np

        given = [as_pattern(None, pattern) for pattern in each(patterns, "patterns")]

        def question(manifest: Manifest, handles: Handles) -> NDArray[np.int64]:
            rules, kind = manifest.rules, manifest.kind
            copies = [prepared(rules, kind, pattern)[0] for pattern in given]
            counts = workers.run(self._executor, workers.count_many, ((h, copies) for h in handles))
            return sum(counts, np.zeros(len(copies), np.int64))

        return self._ask(question)

    def count_by_document(self, pattern: Text) -> dict[int, int]:
        """As `Index.count_by_document`. Documents are numbered through all shards."""
        given = as_pattern(None, pattern)

        def question(manifest: Manifest, handles: Handles) -> dict[int, int]:
            copy, _ = prepared(manifest.rules, manifest.kind, given)
            jobs = ((handle, copy) for handle in handles)
            found = workers.run(self._executor, workers.count_by_document, jobs)
            parts = zip(found, accumulate(manifest.documents, initial=0), strict=False)
            return {first + number: n for counts, first in parts for number, n in counts.items()}

        return self._ask(question)

    def following(self, pattern: Text) -> dict[Symbol | None, int]:
        """As `Index.following`."""
        given = as_pattern(None, pattern)

        def question(manifest: Manifest, handles: Handles) -> dict[Symbol | None, int]:
            spelled, total = prepared(manifest.rules, manifest.kind, given), Counter[Any]()
            jobs = ((handle, *spelled) for handle in handles)
            for pairs in workers.run(self._executor, workers.following, jobs):
                total.update(dict(pairs))
            return by_frequency(total.items())

        return self._ask(question)

    def maximal_matches(
        self, query: Text, min_length: int, strand: Strand = "forward"
    ) -> NDArray[np.void]:
        """As `Index.maximal_matches`. A match is maximal among all shards."""
        return self._maximal([query], min_length, strand, False)

    def maximal_matches_many(
        self, queries: Iterable[Text], min_length: int, strand: Strand = "forward"
    ) -> NDArray[np.void]:
        """As `Index.maximal_matches_many`. On an executor it is one task for each shard."""
        return self._maximal(each(queries, "queries"), min_length, strand, True)

    def _maximal(
        self, queries: Iterable[Text], min_length: int, strand: Strand, is_batch: bool
    ) -> NDArray[np.void]:
        from plst._core.stretches import MATCH, checked_length, is_both, matches_of_all, records

        both = is_both(strand)
        given = [q if type(q) in (str, bytes) else as_pattern(None, q) for q in queries]

        def question(manifest: Manifest, handles: Handles) -> NDArray[np.void]:
            least, kind = checked_length(min_length, manifest.layout.window), manifest.kind
            spelled = [in_place(manifest.rules, kind, query) for query in given]
            jobs = ((handle, spelled, least, both) for handle in handles)
            parts = workers.run(self._executor, workers.maximal_matches, jobs)
            rows = matches_of_all(parts, manifest.documents)
            return records(rows, MATCH if is_batch else MATCH[1:])

        return self._ask(question)

    def duplicates(self, min_length: int) -> NDArray[np.void]:
        """As `Index.duplicates`. What is new in a shard is matched against each earlier one."""
        from plst._core.stretches import DUPLICATE, checked_length, duplicates_of_all, records

        def question(manifest: Manifest, handles: Handles) -> NDArray[np.void]:
            least = checked_length(min_length, manifest.layout.window)
            jobs = ((handle, handles[:number], least) for number, handle in enumerate(handles))
            parts = workers.run(self._executor, workers.duplicates, jobs)
            return records(duplicates_of_all(parts, manifest.documents), DUPLICATE)

        return self._ask(question)

    def contents(self) -> list[Content]:
        """As `Index.contents`. Symbols are counted through all shards."""

        def question(manifest: Manifest, handles: Handles) -> list[Content]:
            befores = accumulate((shard.symbols for shard in manifest.shards), initial=0)
            jobs = zip(handles, befores, strict=False)
            return list(chain.from_iterable(workers.run(self._executor, workers.contents, jobs)))

        return self._ask(question)

    def document(self, i: int) -> Any:  # noqa: ANN401
        """As `Index.document`. Documents are numbered through all shards."""

        def question(manifest: Manifest, handles: Handles) -> object:
            firsts = [0, *accumulate(manifest.documents)]
            number = checked_document(i, firsts[-1])
            shard = bisect_right(firsts, number) - 1
            job = (handles[shard], number - firsts[shard])
            return next(workers.run(self._executor, workers.document, [job]))

        return self._ask(question)

    def __contains__(self, pattern: Text) -> bool:
        return bool(self._counted(pattern, any))

    def matches(self, pattern: Text, limit: int | None = None) -> list[Match]:
        """As `Index.matches`. Documents are numbered through all shards."""
        return self._ask(partial(self._matches, as_pattern(None, pattern), checked_limit(limit)))

    def _matches(
        self, pattern: Text, limit: int | None, manifest: Manifest, handles: Handles
    ) -> list[Match]:
        (copy, own), matches = prepared(manifest.rules, manifest.kind, pattern), list[Match]()
        firsts = accumulate(manifest.documents, initial=0)
        found = workers.run(self._executor, workers.places, ((h, copy, limit) for h in handles))
        for handle, first, places in zip(handles, firsts, found, strict=False):
            if places and not isinstance(handle, Index):
                # A renaming is worked out later, when a writer may have removed the file.
                handle = as_index(Opened.load(handle[0], False, handle[1]))
            rename = partial(in_own_spelling, own, partial(self._renaming, handle, first, copy))
            matches += [Match(first + d, n, at, at + len(copy), rename) for d, n, at in places]
            if limit is not None and len(matches) >= limit:
                break
        return matches[:limit]

    def _renaming(
        self, handle: workers.Handle, first: int, pattern: Text, match: Match
    ) -> dict[Symbol, Symbol]:
        """Pickles of the first release name this method."""
        return workers.opened(handle).renaming(pattern, match.document - first, match.start)
