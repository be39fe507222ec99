"""The git repository that a path is in."""

from __future__ import annotations

import os
from collections.abc import Iterator


def upward(path: str) -> Iterator[str]:
    """A folder and those above it, as far as the top of its repository."""
    folder = os.path.abspath(path)
    yield folder
    while not _is_top(folder) and folder != os.path.dirname(folder):
        yield (folder := os.path.dirname(folder))


def top_of(path: str) -> str | None:
    *_, last = upward(path)
    return last if _is_top(last) else None


def _is_top(folder: str) -> bool:
    return os.path.exists(os.path.join(folder, ".git"))
