"""Tells new duplication from that of an earlier JSON report.

A report of findings has *marks*: hashes of a sample of the windows of tokens in each finding, with
how often it had them. A report of exact groups has only a fingerprint of each group's two ends.
"""

from __future__ import annotations

import json
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Sequence
from typing import Any

from plst._code.clones import Criteria, Finding, merged
from plst._code.sites import Site

#: How a report was made: the first release says nothing.
FIRST, EXACT, FINDINGS = None, "exact", "findings"


def _window(criteria: Criteria) -> int:
    return min(20, max(1, criteria.min_tokens // 2))


def _marked(finding: Finding, criteria: Criteria) -> list[tuple[Site, list[tuple[int, int]]]]:
    """Each stretch of a finding, with the (offset, hash) of its marks."""
    window = _window(criteria)
    sites = merged(finding.sites())
    return [(s, s.file.code.marks(s.start, s.length, window, criteria)) for s in sites]


def marks_of(finding: Finding, criteria: Criteria) -> str:
    """As a report has them: for each count, that and a colon, and then its hashes in a row."""
    counts = Counter(mark for _, marks in _marked(finding, criteria) for _, mark in marks)
    by_count = defaultdict(list)
    for mark, count in sorted(counts.items()):
        by_count[count].append(f"{mark:08x}")
    return " ".join(f"{count}:{''.join(some)}" for count, some in sorted(by_count.items()))


class Baseline:
    def __init__(self, text: str, path: str) -> None:
        #: The most copies that one finding had of each mark.
        self._marks: Counter[int] = Counter()
        #: The (tokens, copies) of the groups that had each start or end.
        self._sizes: dict[tuple[int, str], list[tuple[int, int]]] = defaultdict(list)
        try:
            report = json.loads(text)
            groups, self.method = report["groups"], report.get("method")
            if self.method in (FIRST, EXACT, FINDINGS):
                for group in groups:
                    self._learn(group)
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
        for count, hashes in (part.split(":") for part in group["marks"].split()):
            for mark in (int(hashes[at : at + 8], 16) for at in range(0, len(hashes), 8)):
                self._marks[mark] = max(self._marks[mark], int(count))

    def new_among(
        self,
        findings: Sequence[Finding],
        criteria: Criteria,
        find_again: Callable[[str | None], tuple[Sequence[Finding], Criteria]],
    ) -> list[Finding]:
        """A baseline can judge only what was found by its own method. If these were not, the tree
        is searched again in its way, and a finding is new where that finds something new.
        """
        if self.method == (FINDINGS if criteria.is_filtered else EXACT):
            return [finding for finding in findings if self._is_new(finding, criteria)]
        theirs, how = find_again(self.method)
        news: dict[str, list[tuple[int, int, int]]] = defaultdict(list)
        for number, other in enumerate(theirs):
            for site in other.sites() if self._is_new(other, how) else ():
                news[site.file.path].append((number, *site.span[::2]))
        return [finding for finding in findings if _overlaps_twice(merged(finding.sites()), news)]

    def _is_new(self, finding: Finding, criteria: Criteria) -> bool:
        if self.method != FINDINGS:
            # Known if an earlier group started or ended alike, and was no smaller.
            group = finding.lead
            return not any(
                tokens >= group.tokens and copies >= len(group.copies)
                for end in enumerate(group.fingerprint.split("-"))
                for tokens, copies in self._sizes.get(end, ())
            )
        marked, window = _marked(finding, criteria), _window(criteria)
        counts = Counter(mark for _, marks in marked for _, mark in marks)
        for site, marks in marked:
            known: set[int] = set()
            new: set[int] = set()
            for offset, mark in marks:
                # A mark that only one copy has is in the gap of a near miss.
                if counts[mark] > 1:
                    tokens = known if counts[mark] <= self._marks[mark] else new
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
