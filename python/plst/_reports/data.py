"""What every report says, and its form as JSON."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import Any

from plst._code.clones import duplicated_tokens
from plst._code.results import Clone
from plst._reports.places import place_json


@dataclass
class Results:
    clones: list[Clone]
    #: Those that the baseline lacks, if there is one.
    new: list[Clone] | None
    files: int
    tokens: int
    skipped: list[dict[str, str]]

    @cached_property
    def percent(self) -> float:
        return 100 * duplicated_tokens(self.clones) / max(1, self.tokens)

    @cached_property
    def judged_percent(self) -> float:
        """What is held against the threshold."""
        if self.new is None:
            return self.percent
        return 100 * duplicated_tokens(self.new) / max(1, self.tokens)

    @cached_property
    def _new(self) -> set[int]:
        return set(map(id, self.new or ()))

    def is_new(self, clone: Clone) -> bool | None:
        return None if self.new is None else id(clone) in self._new


def kind(clone: Clone) -> str:
    return "identical" if clone.identical else "renamed"


def title(clone: Clone) -> str:
    return f"{len(clone.occurrences):,} {kind(clone)} copies of {clone.tokens:,} tokens"


def summary(results: Results) -> dict[str, Any]:
    return {"files": results.files, "tokens": results.tokens, "percent": round(results.percent, 3)}


def as_json(results: Results) -> dict[str, Any]:
    groups = [
        {"tokens": clone.tokens, "kind": kind(clone), "fingerprint": clone._fingerprint}
        | ({} if results.new is None else {"new": results.is_new(clone)})
        | {"occurrences": list(map(place_json, clone.occurrences))}
        for clone in results.clones
    ]
    return {"groups": groups, "skipped": results.skipped, "summary": summary(results)}
