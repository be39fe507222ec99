"""Adds files to an index that is one file."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import groupby
from typing import Any

from plst._core.adding import stored
from plst._core.build import Named, Progress, build
from plst._core.opened import Opened
from plst._files.inputs import STDIN, Input
from plst._files.reader import Reader, ReadFile
from plst._indexing.held import held_by
from plst._indexing.origin import NOTHING, Origin, needs_base
from plst._indexing.replacing import Replacing


def as_seen_from(origin: Origin, roots: Sequence[str], output: str) -> tuple[Origin, list[str]]:
    """The origin with these roots too, and the roots as its paths must start."""
    saved = [file.path for file in origin.files]
    if origin.base is None and needs_base([*saved, *roots], output):
        # The first two releases did not name the folder, wherever it was.
        folders = (os.getcwd(), os.path.dirname(os.path.realpath(output)))
        base = max(folders, key=lambda at: sum(os.path.exists(os.path.join(at, p)) for p in saved))
        origin = replace(origin, base=base)
    if origin.base and origin.paths(saved) is saved:
        origin = replace(origin, base=os.getcwd())
    elif origin.base:
        roots = [root if root == STDIN else os.path.abspath(root) for root in roots]
    return replace(origin, roots=[*dict.fromkeys([*origin.roots, *roots])]), [*roots]


class _Roots:
    def __init__(self, roots: Iterable[str]) -> None:
        self._numbers = {root: number for number, root in reversed([*enumerate(roots)])}

    def __call__(self, path: str) -> int | None:
        """The number of the first that is this path or above it."""
        above = [path]
        while (parent := os.path.dirname(above[-1])) != above[-1]:
            above.append(parent)
        return min((self._numbers[each] for each in above if each in self._numbers), default=None)


def _in_order(
    old: dict[ReadFile, str], inputs: Sequence[Input], roots: Sequence[str], new: dict[str, Input]
) -> Iterator[ReadFile | Input]:
    """As a whole build would have them: the files below a root that is given again stand together,
    where its old ones did. `old` has the real path of each.
    """
    first_of = _Roots(map(os.path.abspath, roots))
    blocks: dict[int, dict[str, list[ReadFile | Input]]] = {}
    block_of: dict[str, int] = {}
    for file in inputs:
        real = os.path.realpath(file.path)
        block_of[real] = root = (first_of(os.path.abspath(file.path)) or 0) if roots[1:] else 0
        blocks.setdefault(root, {})[real] = [new[file.path]] if file.path in new else []
    for entry, real in reversed(old.items()):
        if real in block_of:
            blocks[block_of[real]][real].insert(0, entry)
    for entry, real in old.items():
        if real not in block_of:
            yield entry
        else:
            yield from (each for same in blocks.pop(block_of[real], {}).values() for each in same)
    yield from (each for block in blocks.values() for same in block.values() for each in same)


def add_files(
    index: Opened,
    origin: Origin,
    roots: Sequence[str],
    inputs: Sequence[Input],
    reader: Reader,
    watched: Callable[[Iterable[Input]], Iterable[Input]],
    progress: Progress,
    is_last: bool,
) -> Opened | None:
    """`None` if it has all the files already. `watched` sees those that are read.

    `is_last` is as for `twice_if_moved`.
    """
    replacing = Replacing(held_by([(index, origin)]), inputs, origin, is_last)
    new = replacing.inputs if replacing.brings_text(index.layout.room, reader.log) else []
    numbers, replaced = origin.documents(), replacing.planned()
    paths = origin.paths([file.path for file in origin.files])
    real = dict(zip(origin.files, map(os.path.realpath, paths), strict=True))
    if is_code := origin.mode == "code":
        # Its index cannot answer for a file that has gone from a folder that is given again.
        within = _Roots(map(os.path.realpath, roots))
        real = {f: p for f, p in real.items() if os.path.exists(p) or within(p) is None}
        if not real and not new:
            raise ValueError(NOTHING)
        if gone := [
            entry.path for entry in origin.files if entry not in real and entry not in replaced
        ]:
            others = f", and so have {len(gone) - 1:,} more" if gone[1:] else ""
            reader.log.note(Input(gone[0]), f"it has gone{others}, so the index drops it")
    if not new and len(real) == len(origin.files):
        return None
    order = _in_order(real, inputs, roots, {file.path: file for file in new})
    files: list[ReadFile] = []
    saved: dict[str, Any] = {}

    def kept(entries: Iterable[ReadFile]) -> Iterator[Named]:
        for entry in entries:
            files.append(entry)
            yield from stored(index, numbers[entry])

    def documents() -> Iterator[Named]:
        for is_new, run in groupby(order, lambda each: isinstance(each, Input)):
            some: list[Any] = [each for each in run if each not in replaced]
            before = len(reader.files)
            yield from origin.read(watched(some), reader, index.layout) if is_new else kept(some)
            files.extend(reader.files[before:])
        gave_way = replacing.replaced_by(reader.files, reader.log)
        yield from kept(entry for entry in real if entry in replaced and entry not in gave_way)
        saved.update(origin.to_json(files))

    return build(
        documents(),
        index.metadata.alphabet,
        index.layout,
        progress=progress,
        origin=saved,
        reading=origin.kept_reading(),
        partial=True,
        base=index,
        keeps_base=not is_code,
    )
