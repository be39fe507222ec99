"""Finds groups of copies, and says how much they come to."""

from __future__ import annotations

import operator
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence, Set
from dataclasses import dataclass
from typing import NamedTuple

from plst import _plst
from plst._code.auxiliary import Auxiliary
from plst._code.sites import Site
from plst._files.lexing import Lexing, Tidy
from plst._files.source_files import SourceFile

MAX_GAP_LINES = 20


@dataclass(frozen=True, slots=True)
class Criteria:
    min_tokens: int = 50
    min_lines: int = 1
    ignore_literals: bool = False
    keep_members: bool = False
    cross_file: bool = False
    #: Whether it gives findings, or else every exact group.
    is_filtered: bool = True
    max_gap_lines: int = 0

    def __post_init__(self) -> None:
        for name in ("min_tokens", "min_lines"):
            if not 1 <= operator.index(getattr(self, name)) < 2**31:
                raise ValueError(f"{name} must be from 1 to {2**31 - 1}, not {getattr(self, name)}")
        if not 0 <= self.max_gap_lines <= MAX_GAP_LINES:
            raise ValueError(f"a gap may have 0 to {MAX_GAP_LINES} lines, not {self.max_gap_lines}")
        if self.max_gap_lines and not self.is_filtered:
            raise ValueError("--no-filter lists exact groups, so it cannot go with --max-gap-lines")

    @property
    def lexing(self) -> Lexing:
        return Lexing(Tidy.SEMICOLONS if self.is_filtered else Tidy.NOTHING, has_roles=True)


class Group(NamedTuple):
    #: No two overlap, and each is a renaming of the first, or of most of it.
    copies: list[Site]
    identical: bool
    #: For near misses, the least share of tokens in which a copy agrees with the first.
    similarity: float | None
    #: Hashes of its first and of its last tokens, in hexadecimal.
    ends: tuple[str, str]

    @property
    def fingerprint(self) -> str:
        return "-".join(self.ends)

    @property
    def tokens(self) -> int:
        return self.copies[0].length

    @property
    def kind(self) -> str:
        return "similar" if self.similarity else "identical" if self.identical else "renamed"


@dataclass(eq=False, repr=False, slots=True)
class Finding:
    """One piece of duplication."""

    lead: Group
    #: Groups that belong to it: longer copies among its members, or ones with other literals.
    related: list[Group]
    #: About how many tokens merging would save.
    saves: int
    #: Whether it is all in tests, examples, docs, benchmarks and vendored code.
    is_auxiliary: bool = False

    def sites(self) -> Iterator[Site]:
        return (site for group in (self.lead, *self.related) for site in group.copies)


class Found(NamedTuple):
    findings: list[Finding]
    #: How many groups were left out, and how many became part of another's finding.
    boilerplate: int
    restated: int


def find_clones(
    files: Sequence[SourceFile], criteria: Criteria, against: Set[str] | None = None
) -> Found:
    """With `against`, a group needs a copy at one of these paths, whose files are the last, and a
    copy at another.
    """
    numbers: dict[str, int] = {}
    sides: list[int] | None = None
    if against is not None:
        sides = [int(file.path in against) for file in files]
    elif criteria.cross_file:
        sides = [numbers.setdefault(file.path, len(numbers)) for file in files]
    found, boilerplate, restated = _plst.clones([file.code for file in files], sides, criteria)
    findings = []
    for saves, described in found:
        groups = []
        for identical, similarity, (head, tail), ((file, start, length, _), *others) in described:
            model = Site(files[file], start, length)
            copies = [Site(files[n], at, size, model, runs) for n, at, size, runs in others]
            groups.append(
                Group([model, *copies], identical, similarity, (f"{head:016x}", f"{tail:016x}"))
            )
        findings.append(Finding(groups[0], groups[1:], saves))
    if criteria.is_filtered:
        auxiliary = Auxiliary(files)
        for finding in findings:
            finding.is_auxiliary = all(map(auxiliary.has, finding.sites()))
        # Just before those come the ones that only they repeat.
        findings.sort(
            key=lambda finding: (
                finding.is_auxiliary,
                sum(not auxiliary.has(copy) for copy in finding.lead.copies) < 2,
            )
        )
    return Found(findings, boilerplate, restated)


def merged(sites: Iterable[Site]) -> list[Site]:
    """The stretches that they cover, none of which overlap."""
    by_file: dict[SourceFile, list[Site]] = defaultdict(list)
    for site in sorted(sites, key=lambda site: site.start):
        own = by_file[site.file]
        if own and site.start < own[-1].start + own[-1].length:
            own[-1].length = max(own[-1].length, site.start + site.length - own[-1].start)
        else:
            own.append(Site(site.file, site.start, site.length))
    return [site for own in by_file.values() for site in own]


def duplicated_tokens(findings: Iterable[Finding]) -> int:
    """How many tokens are in a copy other than the first of its group."""
    groups = (group for finding in findings for group in (finding.lead, *finding.related))
    return sum(site.length for site in merged(s for group in groups for s in group.copies[1:]))
