"""Finds groups of copies, and says how much they come to."""

from __future__ import annotations

import operator
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from plst import _plst
from plst._code.results import Clone, Occurrence, Site
from plst._files.source_files import SourceFile


@dataclass(frozen=True, slots=True)
class Criteria:
    min_tokens: int = 50
    min_lines: int = 1
    ignore_literals: bool = False
    keep_members: bool = False
    cross_file: bool = False

    def __post_init__(self) -> None:
        for name in ("min_tokens", "min_lines"):
            if not 1 <= operator.index(getattr(self, name)) < 2**31:
                raise ValueError(f"{name} must be from 1 to {2**31 - 1}, not {getattr(self, name)}")


def find_clones(files: Sequence[SourceFile], criteria: Criteria) -> list[Clone]:
    flags = (criteria.ignore_literals, criteria.keep_members, criteria.cross_file)
    codes = [file.code for file in files]
    groups = _plst.clones(codes, criteria.min_tokens, criteria.min_lines, *map(bool, flags))
    clones = []
    for tokens, identical, (head, tail), copies in groups:
        model = Site(codes[copies[0][0]], copies[0][1], tokens)
        occurrences = tuple(Occurrence._at(files[file], start, model) for file, start in copies)
        clones.append(Clone(tokens, identical, occurrences, f"{head:016x}-{tail:016x}"))
    return clones


def duplicated_tokens(clones: Iterable[Clone]) -> int:
    """How many tokens are in a copy other than the first of its group."""
    sites = defaultdict(list)
    for clone in clones:
        for copy in clone.occurrences[1:]:
            sites[copy.path].append((copy._site.start, copy._site.start + clone.tokens))
    total = 0
    for ranges in sites.values():
        reached = 0
        for start, stop in sorted(ranges):
            total, reached = total + max(0, stop - max(start, reached)), max(stop, reached)
    return total
