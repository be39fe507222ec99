"""Tells new clones from those of an earlier JSON report."""

from __future__ import annotations

import json
from collections import defaultdict

from plst._code.results import Clone


class Baseline:
    """A group is known if an earlier one starts or ends alike, and was no smaller.

    So moving, renaming or shrinking a clone keeps it known. A further copy or more tokens do not.
    """

    def __init__(self, text: str, path: str) -> None:
        self._sizes: dict[tuple[int, str], list[tuple[int, int]]] = defaultdict(list)
        try:
            for group in json.loads(text)["groups"]:
                for end in enumerate(group["fingerprint"].split("-")):
                    self._sizes[end].append((int(group["tokens"]), len(group["occurrences"])))
        except (ValueError, TypeError, KeyError, AttributeError, RecursionError, OverflowError):
            raise ValueError(
                f"{path}: a baseline is a JSON report of plst clones; write one with "
                f"--format json -o {path}"
            ) from None

    def has(self, clone: Clone) -> bool:
        return any(
            tokens >= clone.tokens and copies >= len(clone.occurrences)
            for end in enumerate(clone._fingerprint.split("-"))
            for tokens, copies in self._sizes.get(end, ())
        )
