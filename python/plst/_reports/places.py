"""Places in files, as reports show them."""

from __future__ import annotations

from collections.abc import Iterable
from functools import lru_cache
from typing import TYPE_CHECKING, Any

from plst._plst import Code

if TYPE_CHECKING:
    from plst._code.results import Occurrence

PLACE = ("path", "start_line", "start_column", "end_line", "end_column")


def place_json(place: Occurrence) -> dict[str, Any]:
    return {key: getattr(place, key) for key in PLACE}


def context_json(lines: Iterable[tuple[int, str]]) -> list[dict[str, Any]]:
    return [{"line": number, "text": text} for number, text in lines]


@lru_cache(maxsize=256)
def source_lines(code: Code) -> list[str]:
    return code.text().split("\n")
