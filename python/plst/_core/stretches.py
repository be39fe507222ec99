"""Maximal matches and duplicates, of one index or of several that are the parts of one text.

They are worked on as rows of integers, and become records at the end.
"""

from __future__ import annotations

import operator
import sys
from collections.abc import Iterable, Iterator, Sequence
from itertools import accumulate
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from plst import _plst
from plst._core.opened import Opened
from plst._core.patterns import Pattern

Rows: TypeAlias = NDArray[np.int64]

MATCH = ("query", "start", "end", "count", "document", "position", "strand")
QUERY, START, END, COUNT, _, _, STRAND = range(len(MATCH))
DUPLICATE = ("document", "start", "end")
#: Queries go to the extension, which holds four bytes for each symbol, about so many at a time.
BATCH = 1 << 21


def checked_length(min_length: int, window: int | None) -> int:
    if isinstance(min_length, bool) or not hasattr(min_length, "__index__"):
        raise TypeError(f"min_length must be an integer, not {min_length!r}")
    if (least := operator.index(min_length)) < 1:
        raise ValueError(f"min_length must be 1 or more, not {least}")
    if window and least < window:
        raise ValueError(
            f"min_length is {least}, which is below the index's window of {window}; "
            f"ask for {window} or more, or build the index with a smaller window"
        )
    return min(least, sys.maxsize)


def is_both(strand: str) -> bool:
    if not isinstance(strand, str) or strand not in ("forward", "both"):
        raise ValueError(f'strand must be "forward" or "both", not {strand!r}')
    return strand == "both"


def records(rows: Rows, fields: Sequence[str]) -> NDArray[np.void]:
    """The fields are the last columns."""
    cells = np.ascontiguousarray(rows[:, -len(fields) :]).reshape(-1)
    return cells.view([(field, np.int64) for field in fields])


def matches(index: Opened, queries: Iterable[Pattern], least: int, both: bool) -> Rows:
    """The queries are spelled as the index takes them."""
    strands = index.strands() if both else None
    found, done = [np.empty((0, len(MATCH)), np.int64)], 0
    for batch in _batches(queries):
        rows = _of_strand(index, batch, least, 1)
        if strands:
            parts = [rows, _of_strand(index, strands.reverses(batch), least, -1)]
            if doubtful := strands.in_doubt(batch):
                rna = _of_strand(index, list(doubtful.values()), least, -1)
                rna[:, QUERY] = np.array(list(doubtful))[rna[:, QUERY]]
                places = rna[:, : END + 1].tolist()
                parts.append(rna[[strands.differs_as_rna(batch[n][a:b]) for n, a, b in places]])
            rows = _outermost(np.concatenate(parts))
        rows[:, QUERY] += done
        found.append(rows)
        done += len(batch)
    return np.concatenate(found)


def _batches(queries: Iterable[Pattern]) -> Iterator[list[Any]]:
    batch, size = [], 0
    for query in queries:
        batch.append(query)
        if (size := size + len(query) + 16) >= BATCH:
            yield batch
            batch, size = [], 0
    yield batch


def _of_strand(index: Opened, queries: list[Any], least: int, strand: int) -> Rows:
    cells = _plst.maximal_matches(index.core, queries, least).reshape(-1, STRAND)
    rows = np.empty((len(cells), len(MATCH)), np.int64)
    rows[:, :STRAND], rows[:, STRAND] = cells, strand
    if strand < 0:
        lengths = np.fromiter(map(len, queries), np.int64, len(queries))[cells[:, QUERY]]
        rows[:, START], rows[:, END] = lengths - cells[:, END], lengths - cells[:, START]
    return rows


def _outermost(rows: Rows) -> Rows:
    """Drops the matches that lie within another, and adds up equal ones. A match that is maximal
    among all is so wherever it occurs, so no occurrence is lost. The first forward place stays.
    """
    if not len(rows):
        return rows
    before = rows[:, QUERY] * (rows[:, END].max() + 1)
    starts, ends = before + rows[:, START], before + rows[:, END]
    order = np.lexsort((-2 * ends - (rows[:, STRAND] > 0), starts))
    starts, ends = starts[order], ends[order]
    firsts = np.flatnonzero(np.diff(starts, prepend=-1) | np.diff(ends, prepend=-1))
    counts = np.add.reduceat(rows[order, COUNT], firsts)
    is_outer = np.diff(np.maximum.accumulate(ends[firsts]), prepend=-1) > 0
    kept = rows[order[firsts[is_outer]]]
    kept[:, COUNT] = counts[is_outer]
    return kept


def _joined(parts: Iterable[Rows], documents: Iterable[int], fields: Sequence[str]) -> Rows:
    """Numbers the documents through all parts, which have so many each."""
    every = [np.empty((0, len(fields)), np.int64)]
    for rows, first in zip(parts, accumulate(documents, initial=0), strict=False):
        every.append(rows + np.array([first * (field == "document") for field in fields]))
    return np.concatenate(every)


def matches_of_all(parts: Iterable[Rows], documents: Sequence[int]) -> Rows:
    rows = _joined(parts, documents, MATCH)
    return _outermost(rows) if len(documents) > 1 else rows


def duplicates(index: Opened, least: int, earlier: Iterable[Opened] = ()) -> Rows:
    cores = [other.core for other in earlier]
    return _plst.duplicates(index.core, least, cores).reshape(-1, len(DUPLICATE))


def duplicates_of_all(parts: Iterable[Rows], documents: Sequence[int]) -> Rows:
    return _joined(parts, documents, DUPLICATE)
