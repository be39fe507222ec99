"""Places in files, as reports show them."""

from __future__ import annotations

from functools import lru_cache
from typing import TYPE_CHECKING, Any

from plst._plst import Code

if TYPE_CHECKING:
    from plst._code.results import Occurrence
    from plst._files.places import Place

_PLACE = ("path", "start_line", "start_column", "end_line", "end_column")


def place_json(place: Occurrence | Place) -> dict[str, Any]:
    return {key: getattr(place, key) for key in _PLACE}


@lru_cache(maxsize=256)
def source_lines(code: Code) -> list[str]:
    return code.text().split("\n")
