"""What runs on an executor, and how it gets there. Every worker must see the same files."""

from __future__ import annotations

import contextlib
import os
from collections import deque
from collections.abc import Callable, Generator, Iterable, Iterator, Sequence
from functools import cache, lru_cache, partial
from itertools import chain, islice
from typing import TYPE_CHECKING, Any, NamedTuple, TypeAlias, TypeVar

from plst._core import storage
from plst._core.alphabet import Alphabet
from plst._core.build import Progress
from plst._core.index import Index, as_opened
from plst._core.layout import Layout
from plst._core.opened import Opened
from plst._core.patterns import Pattern
from plst._core.reading import Reading
from plst._core.results import Content
from plst._core.safe import safe
from plst._core.symbols import Symbol
from plst._core.texts import Text
from plst._files.inputs import ListLog
from plst._plst import FormatError
from plst._shards.manifest import Manifest, Shard
from plst._shards.plan import FileJob, TextJob
from plst._shards.pool import local_pool

if TYPE_CHECKING:
    from concurrent.futures import Executor, Future

    import numpy as np
    from numpy.typing import NDArray

    from plst._core.stretches import Rows

T = TypeVar("T")
#: A shard; or for a worker its path, and the types of the collection's symbols.
Handle: TypeAlias = Index | tuple[str, list[str]]

#: At most this many jobs that carry their texts wait at a time.
MAX_WAITING_TEXTS = 2 * (os.cpu_count() or 1) + 8


class Built(NamedTuple):
    shard: Shard
    reading: Reading | None
    log: ListLog


class _OnDask:
    """Submits straight to a client. Dask's own executor logs a traceback for a task that ends just
    as it is cancelled.
    """

    def __init__(self, client: Any, options: dict[str, Any]) -> None:  # noqa: ANN401
        self.submit = partial(client.submit, **options | {"pure": False})


def as_executor(executor: Any) -> Executor | None:  # noqa: ANN401
    """A Dask client stands for its executor."""
    if hasattr(executor, "get_executor"):
        executor = _OnDask(executor, {})
    elif hasattr(client := getattr(executor, "_client", None), "get_executor"):
        executor = _OnDask(client, getattr(executor, "_kwargs", {}))
    if executor is not None and not hasattr(executor, "submit"):
        raise TypeError("executor must be a concurrent.futures.Executor or a Dask client")
    return executor  # type: ignore[no-any-return]


def run(
    executor: Executor | None,
    work: Callable[..., T],
    arguments: Iterable[tuple[Any, ...]],
    most_waiting: int | None = None,
) -> Iterator[T]:
    """The results in order. Without an executor the work is done here."""
    if executor is None:
        yield from (work(*given) for given in arguments)
        return
    waiting: deque[Future[T]] = deque()
    try:
        for given in arguments:
            waiting.append(executor.submit(work, *given))
            if len(waiting) == most_waiting:
                yield waiting.popleft().result()
        while waiting:
            yield waiting.popleft().result()
    finally:
        for future in waiting:
            future.cancel()


def build_all(
    folder: str,
    jobs: Iterator[FileJob] | Iterator[TextJob],
    manifest: Manifest,
    executor: Executor | None,
) -> Generator[Built, None, None]:
    from concurrent.futures import BrokenExecutor

    first: list[FileJob | TextJob] = list(islice(jobs, 2))
    most_waiting = MAX_WAITING_TEXTS if first and isinstance(first[0], TextJob) else None
    arguments = ((folder, job, manifest.alphabet, manifest.layout) for job in chain(first, jobs))
    with contextlib.ExitStack() as stack:
        work: Callable[..., Built] = build_shard
        guard = "" if executor is None else ', or of `if __name__ == "__main__":` in the program'
        if executor is None and len(first) > 1:
            executor, progress = stack.enter_context(local_pool())
            work = partial(build_shard, progress=progress)
        try:
            yield from run(executor, work, arguments, most_waiting)
        except BrokenExecutor as error:
            raise OSError(
                f"a worker died, perhaps for lack of memory, which smaller shards would cure{guard}"
                "; the same build resumes if it is run again"
            ) from error


def build_shard(
    folder: str,
    job: FileJob | TextJob,
    alphabet: Alphabet,
    layout: Layout,
    progress: Progress | None = None,
) -> Built:
    path, log = os.path.join(folder, job.name), ListLog()
    try:
        index = Opened.load(path)
    except (FileNotFoundError, FormatError):
        index = None
    if index is None or not job.is_done(index, log):
        log = ListLog()
        index = job.build(alphabet, layout, log, progress)
        storage.save(index.saved, path)
    return Built(Shard.of(job.name, index), index.metadata.reading, log)


def of_newest(folder: str, manifest: Manifest, use: Callable[[Manifest], T]) -> T:
    """A writer removes the shards that its manifest does without. Then that one is used instead."""
    failures = 0
    while True:
        try:
            return use(manifest)
        except FileNotFoundError:
            older, manifest = manifest, Manifest.read(folder)
            # Two builds may have taken a shard away and brought it back.
            if (failures := failures + (manifest.shards == older.shards)) > 2:
                raise


def open_all(folder: str, manifest: Manifest, verify: bool = True) -> list[Opened]:
    """Verify and map each shard."""
    indexes, types = [], manifest.types
    for shard in manifest.shards:
        path = os.path.join(folder, shard.file)
        indexes.append(index := Opened.load(path, verify, types))
        if (index.stats.documents, index.stats.symbols) != (shard.documents, shard.symbols):
            raise FormatError(f"{safe(path)}: the shard is not the one that the manifest lists")
    return indexes


@lru_cache(maxsize=4096)
def _mapped(path: str, types: tuple[str, ...], identity: tuple[int, int]) -> Opened:
    return Opened.load(path, types=list(types))


def count(shard: Handle, pattern: Text) -> int:
    return opened(shard).core.count(pattern)


def count_many(shard: Handle, patterns: list[Text]) -> NDArray[np.int64]:
    return opened(shard).core.count_many(patterns)


def count_by_document(shard: Handle, pattern: Text) -> dict[int, int]:
    return opened(shard).core.count_by_document(pattern)


def following(
    shard: Handle, pattern: Pattern, own: dict[Symbol, Symbol]
) -> list[tuple[Symbol | None, int]]:
    return opened(shard).following(pattern, own)


def maximal_matches(shard: Handle, queries: list[Pattern], least: int, both: bool) -> Rows:
    from plst._core import stretches

    return stretches.matches(opened(shard), queries, least, both)


def duplicates(shard: Handle, earlier: Sequence[Handle], least: int) -> Rows:
    from plst._core import stretches

    return stretches.duplicates(opened(shard), least, map(opened, earlier))


def contents(shard: Handle, before: int) -> list[Content]:
    return opened(shard).contents(before)


def document(shard: Handle, number: int) -> Any:  # noqa: ANN401
    index = opened(shard)
    return index.extract(*index.core.document(number))


def places(shard: Handle, pattern: Text, limit: int | None) -> list[tuple[int, str | None, int]]:
    core = opened(shard).core
    name = cache(core.name)
    return [(document, name(document), start) for document, start in core.places(pattern, limit)]


def opened(shard: Handle) -> Opened:
    """A worker verifies and maps each shard once."""
    if isinstance(shard, Index):
        return as_opened(shard)
    path, types = shard
    status = os.stat(path)
    return _mapped(path, tuple(types), (status.st_ino, status.st_ctime_ns))
