"""What every report says, and its form as JSON."""

from __future__ import annotations

import json
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from plst._code import baseline
from plst._code.clones import Criteria, Finding, Group, duplicated_tokens
from plst._code.reports.places import place_json
from plst._files.lexing import NEWEST
from plst._files.source_files import SourceFile


@dataclass
class Results:
    findings: list[Finding]
    #: Those that the baseline lacks, if there is one.
    new: list[Finding] | None
    criteria: Criteria
    sources: list[SourceFile]
    #: How many groups were boilerplate, and were restated; and how many files were generated.
    left_out: dict[str, int]
    skipped: list[dict[str, str]]
    #: Whether a file that had to be read was not.
    has_failed: bool
    encoding: str | None

    @cached_property
    def files(self) -> int:
        return len({source.path for source in self.sources})

    @cached_property
    def tokens(self) -> int:
        return sum(len(source.code) for source in self.sources)

    @cached_property
    def percent(self) -> float:
        return 100 * duplicated_tokens(self.findings) / max(1, self.tokens)

    @cached_property
    def judged_percent(self) -> float:
        """What is held against the threshold."""
        if self.new is None:
            return self.percent
        return 100 * duplicated_tokens(self.new) / max(1, self.tokens)

    @cached_property
    def _new(self) -> set[Finding]:
        return set(self.new or ())

    def is_new(self, finding: Finding) -> bool | None:
        return None if self.new is None else finding in self._new


def title(group: Group) -> str:
    share = f", {int(100 * group.similarity)}% alike" if group.similarity else ""
    return f"{len(group.copies):,} {group.kind} copies of {group.tokens:,} tokens{share}"


def summary(results: Results) -> dict[str, Any]:
    figures = {
        "files": results.files,
        "tokens": results.tokens,
        "percent": round(results.percent, 3),
    }
    return figures | ({"left_out": results.left_out} if results.criteria.is_filtered else {})


def _group(group: Group, more: dict[str, Any]) -> dict[str, Any]:
    share = {"similarity": int(1000 * group.similarity) / 1000} if group.similarity else {}
    occurrences = list(map(place_json, group.copies))
    return {"tokens": group.tokens, "kind": group.kind, **share, **more, "occurrences": occurrences}


def _finding(finding: Finding, results: Results) -> dict[str, Any]:
    new = {} if results.new is None else {"new": results.is_new(finding)}
    fields = _group(finding.lead, {"fingerprint": finding.lead.fingerprint, **new})
    if results.criteria.is_filtered:
        fields["related"] = [_group(group, {}) for group in finding.related]
        fields |= {"saves": finding.saves, "marks": baseline.marks_of(finding, results.criteria)}
    return fields


def as_json(results: Results) -> str:
    """With each group on a line of its own, so that a baseline's history is easy to read."""

    def listed(items: Iterable[object]) -> str:
        lines = ",\n  ".join(map(json.dumps, items))
        return f"[\n  {lines}\n ]" if lines else "[]"

    fields = {
        "groups": listed(_finding(finding, results) for finding in results.findings),
        "skipped": listed(results.skipped),
        "summary": json.dumps(summary(results)),
        "method": json.dumps(baseline.FINDINGS if results.criteria.is_filtered else baseline.EXACT),
        "rules": json.dumps(NEWEST),
    }
    if results.criteria.is_filtered:
        fields["marks"] = json.dumps(baseline.marks_of_tree(results.sources, results.criteria))
    return "{\n" + ",\n".join(f' "{name}": {value}' for name, value in fields.items()) + "\n}"
