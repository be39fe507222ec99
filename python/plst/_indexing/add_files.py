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
from plst._indexing.origin import NOTHING, Origin
from plst._indexing.replacing import Renewal


def as_seen_from(origin: Origin, roots: Sequence[str]) -> tuple[Origin, list[str]]:
    """The origin with these roots too, and the roots as its paths must start."""
    saved = [file.path for file in origin.files]
    if origin.base and origin.paths(saved) is saved:
        origin = replace(origin, base=os.getcwd())
    elif origin.base:
        roots = [root if root == STDIN else os.path.abspath(root) for root in roots]
    return replace(origin, roots=[*dict.fromkeys([*origin.roots, *roots])]), [*roots]


def _in_order(
    old: dict[ReadFile, str], inputs: Sequence[Input], roots: Sequence[str], new: set[Input]
) -> Iterator[ReadFile | Input]:
    """As a whole build would have them: the files below a root that is given again stand together,
    where its old ones did. `old` has the real path of each.
    """
    folders = [os.path.join(os.path.abspath(root), "") for root in roots]
    blocks: dict[int, dict[str, list[ReadFile | Input]]] = {}
    block_of: dict[str, int] = {}
    for file in inputs:
        path, real = os.path.join(os.path.abspath(file.path), ""), os.path.realpath(file.path)
        root = 0 if not folders[1:] else _first_root(path, folders)
        block_of[real] = root
        blocks.setdefault(root, {})[real] = [file] if file in new else []
    for entry, real in reversed(old.items()):
        if real in block_of:
            blocks[block_of[real]][real].insert(0, entry)
    for entry, real in old.items():
        if real not in block_of:
            yield entry
        else:
            yield from (each for same in blocks.pop(block_of[real], {}).values() for each in same)
    yield from (each for block in blocks.values() for same in block.values() for each in same)


def _first_root(path: str, folders: list[str]) -> int:
    return next((number for number, folder in enumerate(folders) if path.startswith(folder)), 0)


def add_files(
    index: Opened,
    origin: Origin,
    roots: Sequence[str],
    inputs: Sequence[Input],
    reader: Reader,
    watched: Callable[[Iterable[Input]], Iterable[Input]],
    progress: Progress,
) -> Opened | None:
    """`None` if it has all the files already. `watched` sees those that are read."""
    renewal, numbers = Renewal([origin], inputs, reader.log), origin.documents()
    paths = origin.paths([file.path for file in origin.files])
    real = dict(zip(origin.files, map(os.path.realpath, paths), strict=True))
    if is_code := origin.mode == "code":
        # Its index cannot answer for a file that has gone from a folder that is given again.
        within = tuple(os.path.join(os.path.realpath(root), "") for root in roots)
        real = {f: p for f, p in real.items() if os.path.exists(p) or not p.startswith(within)}
        if not real and not renewal.inputs:
            raise ValueError(NOTHING)
        if gone := [entry.path for entry in origin.files if entry not in real]:
            others = f", and so have {len(gone) - 1:,} more" if gone[1:] else ""
            reader.log.note(Input(gone[0]), f"it has gone{others}, so the index drops it")
    if not renewal.inputs and len(real) == len(origin.files):
        return None
    replaced = renewal.replaced_by(renewal.inputs)
    order = _in_order(real, inputs, roots, set(renewal.inputs))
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
        gave_way = renewal.replaced_by(reader.files)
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
