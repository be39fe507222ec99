"""Places in files, as reports show them."""

from __future__ import annotations

from collections.abc import Iterable
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from plst._code.sites import Site

PLACE = ("path", "start_line", "start_column", "end_line", "end_column")
LONGEST = 60


def place_json(site: Site) -> dict[str, Any]:
    place = dict(zip(PLACE, (site.file.path, *site.span), strict=True))
    return place if site.cell is None else place | {"cell": site.cell}


def in_cell(site: Site) -> str:
    return "" if site.cell is None else f" (cell {site.cell})"


def _brief(text: str) -> str:
    """What a variable of a pattern stands for may have many lines."""
    line = " ".join(text.split())
    return line if len(line) <= LONGEST else f"{line[:LONGEST]}…"


def renamed(site: Site, most: int | None = None) -> str:
    changed = ((old, new) for old, new in site.renaming.items() if old.strip(".=") != new)
    pairs = [f"{old}→{_brief(new)}" for old, new in changed]
    return ", ".join(pairs[:most]) + (", …" if most is not None and pairs[most:] else "")


def context_json(lines: Iterable[tuple[int, str]]) -> list[dict[str, Any]]:
    return [{"line": number, "text": text} for number, text in lines]
