"""The public face of a folder of shards."""

from __future__ import annotations

import os
from bisect import bisect_right
from collections.abc import Iterable, Iterator
from functools import cached_property, partial
from itertools import accumulate
from typing import TYPE_CHECKING, Any, Self

from plst._core.alphabet import Alphabet, Symbols, declared
from plst._core.build import Name, named
from plst._core.index import Index, as_index, checked_document, checked_limit
from plst._core.layout import Layout
from plst._core.patterns import in_own_spelling, prepared
from plst._core.public import public
from plst._core.reading import Mode
from plst._core.results import Match
from plst._core.storage import Path
from plst._core.symbols import Symbol
from plst._core.texts import Text, each
from plst._files.inputs import Log, Paths
from plst._files.reader import Reader
from plst._shards import plan, workers
from plst._shards.manifest import Manifest
from plst._shards.writing import SHARD_SIZE, New, add_files, checked_size, extend

if TYPE_CHECKING:
    from concurrent.futures import Executor

    import numpy as np
    from numpy.typing import NDArray


@public()
class Shards:
    """Documents that are split, in order, over ordinary index files in one folder.

    `Shards(folder)` opens a collection, and `from_files` or `from_documents` builds one. A build
    that was interrupted resumes when it is run again. `compact` chooses the layout of its shards,
    as for `Index`, and those that are added later have the same.

    An `executor` is any `concurrent.futures.Executor`, or a Dask client, whose workers see the
    folder and the input at the same paths. A build takes one, or else uses local processes. The
    one given here runs the queries; without it they run in this process, which maps the shards.

    >>> shards = Shards.from_documents("shards", ["a+a", "b+c"], constants="+")
    >>> shards.add_documents(["c+c"])
    >>> [match.document for match in Shards("shards").matches("x+x")]
    [0, 2]
    """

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
        if mode == "code" and given != Alphabet():
            raise ValueError("in code the names are the parameters, so it takes no alphabet")
        add_files(
            folder,
            New(reader, lambda _: given, Layout(compact)),
            paths,
            Log(),
            shard_size,
            executor,
        )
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
        names: Iterable[Name] | None = None,
        shard_size: int = SHARD_SIZE,
        executor: Executor | None = None,
    ) -> Self:
        """Index texts as `Index.from_documents` does. They are sent to the workers.

        `shard_size` is in symbols. A collection that is already in `folder` is replaced,
        unless the input is empty.
        """
        manifest = Manifest(declared(parameters, constants, alphabet), None, Layout(compact))
        texts = named(documents, names, manifest.layout)
        jobs = plan.text_jobs(texts, manifest, checked_size(shard_size))
        extend(folder, manifest, jobs, Log(), executor)
        return cls(folder)

    def add_files(
        self, paths: Paths, *, shard_size: int = SHARD_SIZE, executor: Executor | None = None
    ) -> None:
        """Add shards for more files, which are read as the first ones were.

        A file that the shards have is added only if it has changed. If it has just grown, it takes
        the place of what they had.
        """
        add_files(self._folder, Manifest.read(self._folder), paths, Log(), shard_size, executor)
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
        manifest = Manifest.read(self._folder)
        if manifest.reading is not None:
            raise ValueError("these shards were made from files; use add_files")
        texts = named(documents, names, manifest.layout)
        jobs = plan.text_jobs(texts, manifest, checked_size(shard_size))
        extend(self._folder, manifest, jobs, Log(), executor)
        self._reopen()

    def _reopen(self) -> None:
        self._manifest = Manifest.read(self._folder)
        vars(self).pop("_indexes", None)

    @cached_property
    def _indexes(self) -> list[Index]:
        return list(map(as_index, workers.open_all(self._folder, self._manifest)))

    def _handles(self) -> list[Index] | list[tuple[str, list[str]]]:
        """Each shard, or for a worker what it needs to open it."""
        if self._executor is None:
            return self._indexes
        types = self._manifest.types
        return [(os.path.join(self._folder, shard.file), types) for shard in self._manifest.shards]

    def __len__(self) -> int:
        return sum(shard.symbols for shard in self._manifest.shards)

    def __repr__(self) -> str:
        return f"<plst.Shards of {len(self):,} symbols in {len(self._manifest.shards):,} shards>"

    def _counts(self, pattern: Text) -> Iterator[int]:
        copy, _ = prepared(self._manifest.rules, self._manifest.kind, pattern)
        return workers.run(self._executor, workers.count, ((h, copy) for h in self._handles()))

    def count(self, pattern: Text) -> int:
        """As `Index.count`."""
        return sum(self._counts(pattern))

    def count_many(self, patterns: Iterable[Text]) -> NDArray[np.int64]:
        """As `Index.count_many`."""
        import numpy as np

        rules, kind = self._manifest.rules, self._manifest.kind
        copies = [prepared(rules, kind, pattern)[0] for pattern in each(patterns, "patterns")]
        jobs = ((handle, copies) for handle in self._handles())
        counts = workers.run(self._executor, workers.count_many, jobs)
        return sum(counts, np.zeros(len(copies), np.int64))

    def document(self, i: int) -> Any:  # noqa: ANN401
        """As `Index.document`. Documents are numbered through all shards."""
        firsts = [0, *accumulate(shard.documents for shard in self._manifest.shards)]
        number = checked_document(i, firsts[-1])
        shard = bisect_right(firsts, number) - 1
        job = (self._handles()[shard], number - firsts[shard])
        return next(workers.run(self._executor, workers.document, [job]))

    def __contains__(self, pattern: Text) -> bool:
        return any(self._counts(pattern))

    def matches(self, pattern: Text, limit: int | None = None) -> list[Match]:
        """As `Index.matches`. Documents are numbered through all shards."""
        copy, own = prepared(self._manifest.rules, self._manifest.kind, pattern)
        limit = checked_limit(limit)
        handles, matches = self._handles(), list[Match]()
        firsts = accumulate((shard.documents for shard in self._manifest.shards), initial=0)
        found = workers.run(self._executor, workers.places, ((h, copy, limit) for h in handles))
        for handle, first, places in zip(handles, firsts, found, strict=False):
            rename = partial(in_own_spelling, own, partial(self._renaming, handle, first, copy))
            matches += [Match(first + d, n, at, at + len(copy), rename) for d, n, at in places]
            if limit is not None and len(matches) >= limit:
                break
        return matches[:limit]

    def _renaming(
        self, handle: object, first: int, pattern: Text, match: Match
    ) -> dict[Symbol, Symbol]:
        """Pickles of the first release name this method."""
        arguments = (handle, pattern, match.document - first, match.start)
        return next(workers.run(self._executor, workers.renaming, [arguments]))
