"""Which matches of one version are those of the next. It is a guess: only the counts are exact."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Callable, Hashable
from functools import partial

from plst._code.sites import Site

Key = Callable[[Site], Hashable]


def _lines(site: Site, reach: int, has_words: bool = True) -> Hashable:
    """The lines before it, its own, and those after."""
    (first, _, last, _), lines = site.within, site.file.lines
    parts = (
        lines[max(0, first - 1 - reach) : first - 1],
        lines[first - 1 : last],
        lines[last : last + reach],
    )
    dropped = r"\s+" if has_words else r"[\s\w]+"
    return tuple(tuple(re.sub(dropped, "", line) for line in part) for part in parts)


def _name(site: Site, variable: str) -> Hashable:
    return site.renaming.get(variable)


def _pair_off(
    old: list[Site], new: list[Site], key: Key, is_weak: bool
) -> tuple[list[Site], list[Site]]:
    """Those that are left. A key that `is_weak` counts only where each side has it once."""
    keys = [list(map(key, side)) for side in (old, new)]
    ours, theirs = map(Counter, keys)
    shared = Counter(k for k in ours if ours[k] == theirs[k] == 1) if is_weak else ours & theirs

    def left(sites: list[Site], keys: list[Hashable]) -> list[Site]:
        partners, kept = shared.copy(), []
        for site, own in zip(sites, keys, strict=True):
            partners[own] -= 1
            kept += [site] * (partners[own] < 0)
        return kept

    return left(old, keys[0]), left(new, keys[1])


def unpaired(old: list[Site], new: list[Site]) -> tuple[list[Site], list[Site]]:
    """The matches that went, and those that came. The likest are paired off first: those with the
    same lines, then with the same names or one of them, then amid code of the same shape.
    """
    steps: list[tuple[Key, bool]] = [(partial(_lines, reach=reach), False) for reach in (3, 1, 0)]
    steps.append((lambda site: tuple(site.renaming.values()), False))
    steps += [(partial(_name, variable=name), True) for site in old[:1] for name in site.renaming]
    steps += [(partial(_lines, reach=reach, has_words=False), False) for reach in (3, 1)]
    for key, is_weak in steps:
        if old and new:
            old, new = _pair_off(old, new, key, is_weak)
    return old, new
