"""Clones as a SARIF 2.1.0 log: a result for each group, with its other copies as related places."""

from __future__ import annotations

import os
from importlib.metadata import version
from pathlib import Path
from typing import Any
from urllib.parse import quote

from plst._code.results import Clone, Occurrence
from plst._reports.data import Results, kind, title

_SCHEMA = (
    "https://docs.oasis-open.org/sarif/sarif/v2.1.0/errata01/os/schemas/sarif-schema-2.1.0.json"
)
_RULES = {
    "identical": "Code that is copied token for token.",
    "renamed": "Code that is copied, with its names changed.",
}


def _artifact(path: str) -> dict[str, Any]:
    given = Path(path)
    uri = given.as_uri() if given.is_absolute() else quote(os.fsencode(given.as_posix()))
    return {"artifactLocation": {"uri": uri}}


def _location(copy: Occurrence) -> dict[str, Any]:
    start = {"startLine": copy.start_line, "startColumn": copy.start_column}
    end = {"endLine": copy.end_line, "endColumn": copy.end_column}
    return {"physicalLocation": _artifact(copy.path) | {"region": start | end}}


def _result(clone: Clone, is_new: bool | None) -> dict[str, Any]:
    first, *others = clone.occurrences
    links = ", ".join(f"[copy {number + 1}]({number})" for number in range(1, len(others[:9]) + 1))
    return {
        "ruleId": f"{kind(clone)}-clone",
        "level": "note" if is_new is False else "warning",
        "message": {"text": f"{title(clone)}. See {links}."},
        "locations": [_location(first)],
        "relatedLocations": [{"id": n} | _location(copy) for n, copy in enumerate(others, 1)],
        "partialFingerprints": {"plstClone/v1": clone._fingerprint},
    } | ({} if is_new is None else {"baselineState": "new" if is_new else "unchanged"})


def log(results: Results) -> dict[str, Any]:
    rules = [{"id": f"{name}-clone", "shortDescription": {"text": t}} for name, t in _RULES.items()]
    notifications = [
        {
            "level": "note",
            # Braces would read as placeholders.
            "message": {"text": f"Skipped: {file['reason']}".replace("{", "{{").replace("}", "}}")},
            "locations": [{"physicalLocation": _artifact(file["path"])}],
        }
        for file in results.skipped
    ]
    run = {
        "tool": {"driver": {"name": "plst", "version": version("plst"), "rules": rules}},
        "invocations": [{"executionSuccessful": True, "toolExecutionNotifications": notifications}],
        "columnKind": "unicodeCodePoints",
        "results": [_result(clone, results.is_new(clone)) for clone in results.clones],
    }
    return {"$schema": _SCHEMA, "version": "2.1.0", "runs": [run]}
