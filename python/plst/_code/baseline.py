"""Tells new duplication from that of an earlier JSON report.

A report of findings has *marks*: hashes of a sample of windows of tokens, with how often each
finding had them, and how often the whole tree did. Code is new only if both counts have grown: the
first also grows when findings are grouped anew, and the second when other code uses the same idiom.
A report of exact groups has only a fingerprint of each group's two ends.
"""

from __future__ import annotations

import json
import struct
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

from plst import _plst
from plst._code.clones import Criteria, Finding, Group, merged
from plst._code.sites import Site
from plst._files.lexing import NEWEST, Lexing
from plst._files.source_files import SourceFile

#: How a report was made: the first release says nothing.
FIRST, EXACT, FINDINGS = None, "exact", "findings"


def _window(criteria: Criteria) -> int:
    return min(20, max(1, criteria.min_tokens // 2))


def _marked(finding: Finding, criteria: Criteria) -> list[tuple[Site, list[tuple[int, int]]]]:
    """Each stretch of a finding, with the (offset, hash) of its marks."""
    window = _window(criteria)
    sites = merged(finding.sites())
    return [(s, s.file.code.marks(s.start, s.length, window, criteria)) for s in sites]


def _in_tree(files: Sequence[SourceFile], criteria: Criteria) -> dict[int, int]:
    """The counts of the marks that occur twice or more."""
    return dict(_plst.repeated_marks([file.code for file in files], _window(criteria), criteria))


def _spelled(counts: dict[int, int]) -> str:
    """As a report has them: for each count, that and a colon, and then its hashes in a row."""
    by_count = defaultdict(list)
    for mark in sorted(counts):
        by_count[counts[mark]].append(mark)
    return " ".join(
        f"{count}:{struct.pack(f'>{len(some)}I', *some).hex()}"
        for count, some in sorted(by_count.items())
    )


def _counts(spelled: str) -> dict[int, int]:
    return {
        int(hashes[at : at + 8], 16): int(count)
        for count, hashes in (part.split(":") for part in spelled.split())
        for at in range(0, len(hashes), 8)
    }


def marks_of(finding: Finding, criteria: Criteria) -> str:
    return _spelled(Counter(mark for _, marks in _marked(finding, criteria) for _, mark in marks))


def marks_of_tree(files: Sequence[SourceFile], criteria: Criteria) -> str:
    return _spelled(_in_tree(files, criteria))


class Search(NamedTuple):
    files: Sequence[SourceFile]
    criteria: Criteria
    findings: Sequence[Finding]


class Baseline:
    def __init__(self, text: str, path: str) -> None:
        #: The counts of each finding's marks, and the numbers of the findings that had each mark.
        self._findings: list[dict[int, int]] = []
        self._holders: dict[int, list[int]] = defaultdict(list)
        #: The (tokens, copies) of the groups that had each start or end.
        self._sizes: dict[tuple[int, str], list[tuple[int, int]]] = defaultdict(list)
        try:
            report = json.loads(text)
            groups, self.method = report["groups"], report.get("method")
            #: The release whose tokens it has.
            self.release: int = 1 if self.method == FIRST else report.get("rules", 2)
            if self.method in (FIRST, EXACT, FINDINGS) and self.release in range(1, NEWEST + 1):
                for group in groups:
                    self._learn(group)
                self._tree = _counts(report["marks"]) if self.method == FINDINGS else {}
                return
        except (ValueError, TypeError, KeyError, AttributeError, RecursionError, OverflowError):
            raise ValueError(
                f"{path}: a baseline is a JSON report of plst clones; write one with "
                f"--format json -o {path}"
            ) from None
        raise ValueError(f"{path}: the baseline is newer than this plst reads; upgrade plst")

    def _learn(self, group: dict[str, Any]) -> None:
        if self.method != FINDINGS:
            for end in enumerate(group["fingerprint"].split("-")):
                self._sizes[end].append((int(group["tokens"]), len(group["occurrences"])))
            return
        self._findings.append(_counts(group["marks"]))
        for mark in self._findings[-1]:
            self._holders[mark].append(len(self._findings) - 1)

    def can_judge(self, criteria: Criteria) -> bool:
        """It can judge only what was found by its own method, in its own tokens."""
        return self.release == NEWEST and criteria.is_filtered == (self.method == FINDINGS)

    def new_among(
        self, search: Search, find: Callable[[Criteria, Lexing], Search]
    ) -> list[Finding]:
        """Where it cannot judge, the tree is searched again in its way, and a finding is new where
        that finds something new.
        """
        if self.can_judge(how := search.criteria):
            return self._new(search)
        if how.is_filtered != (self.method == FINDINGS):
            how = replace(how, is_filtered=self.method == FINDINGS, max_gap_lines=0)
        news: dict[str, list[tuple[int, int, int]]] = defaultdict(list)
        for number, other in enumerate(self._new(find(how, how.lexing.as_in(self.release)))):
            for site in other.sites():
                news[site.file.path].append((number, *site.span[::2]))
        return [each for each in search.findings if _overlaps_twice(merged(each.sites()), news)]

    def _new(self, search: Search) -> list[Finding]:
        if self.method != FINDINGS:
            return [finding for finding in search.findings if self._is_larger(finding.lead)]
        tree = _in_tree(search.files, search.criteria)
        return [each for each in search.findings if self._has_grown(each, search.criteria, tree)]

    def _is_larger(self, group: Group) -> bool:
        """It is known if an earlier group started or ended alike, and was no smaller."""
        return not any(
            tokens >= group.tokens and copies >= len(group.copies)
            for end in enumerate(group.ends)
            for tokens, copies in self._sizes.get(end, ())
        )

    def _former(self, counts: Counter[int]) -> dict[int, int]:
        """The marks of the finding that was most like this one."""
        shared: Counter[int] = Counter()
        for mark, count in counts.items():
            for number in self._holders.get(mark, ()):
                shared[number] += min(count, self._findings[number][mark])
        total = counts.total()

        def likeness(number: int) -> float:
            return shared[number] / (total + sum(self._findings[number].values()))

        return self._findings[max(shared, key=likeness)] if shared else {}

    def _has_grown(self, finding: Finding, criteria: Criteria, tree: dict[int, int]) -> bool:
        marked, window = _marked(finding, criteria), _window(criteria)
        counts = Counter(mark for _, marks in marked for _, mark in marks)
        former = self._former(counts)
        grown = {
            mark
            for mark, count in counts.items()
            if count > former.get(mark, 0) and tree.get(mark, count) > self._tree.get(mark, 1)
        }
        for site, marks in marked:
            known: set[int] = set()
            new: set[int] = set()
            for offset, mark in marks:
                # A mark that only one copy has is in the gap of a near miss.
                if counts[mark] > 1:
                    tokens = new if mark in grown else known
                    tokens.update(range(offset, offset + window))
            if len(new - known) >= min(criteria.min_tokens, site.length / 2):
                return True
        return False


def _overlaps_twice(sites: Iterable[Site], news: dict[str, list[tuple[int, int, int]]]) -> bool:
    """Whether two of these share most of their lines, or of its, with copies of one new group."""
    votes: Counter[int] = Counter()
    for site in sites:
        first, last = site.span[::2]
        votes.update(
            {
                number
                for number, start, end in news.get(site.file.path, ())
                if 2 * (min(last, end) - max(first, start) + 1) > min(last - first, end - start) + 1
            }
        )
    return any(count > 1 for count in votes.values())
