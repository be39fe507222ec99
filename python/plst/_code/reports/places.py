"""Places in files, as reports show them."""

from __future__ import annotations

from collections.abc import Iterable
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from plst._code.sites import Site

PLACE = ("path", "start_line", "start_column", "end_line", "end_column")


def place_json(site: Site) -> dict[str, Any]:
    place = dict(zip(PLACE, (site.file.path, *site.span), strict=True))
    return place if site.cell is None else place | {"cell": site.cell}


def in_cell(site: Site) -> str:
    return "" if site.cell is None else f" (cell {site.cell})"


def renamed(site: Site, most: int | None = None) -> str:
    pairs = [f"{old}→{new}" for old, new in site.renaming.items() if old != new]
    return ", ".join(pairs[:most]) + (", …" if most is not None and pairs[most:] else "")


def context_json(lines: Iterable[tuple[int, str]]) -> list[dict[str, Any]]:
    return [{"line": number, "text": text} for number, text in lines]
