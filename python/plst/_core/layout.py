"""Which structure an index is, and how that is set."""

from __future__ import annotations

import operator
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from plst._plst import Saved

#: The most symbols in a trie, and in a compact index.
TRIE_ROOM = 2_147_000_000
COMPACT_ROOM = 140_000_000_000_000
COMPACT_ADVICE = "compact=True, or plst index --compact"
#: The lengths that a window may have.
WINDOWS = range(4, 1025)


def why_slow(window: int, what: str) -> str:
    return (
        f"{what} is shorter than the index's window of {window}, so all that is new in the text "
        "is scanned for it; a longer one, or an index with a smaller --window, is faster"
    )


@dataclass(frozen=True, slots=True)
class Layout:
    """Made where the user's settings come in. The extension's builder reads its fields."""

    compact: bool = False
    fold: bool = True
    window: int | None = None
    #: For tests: a trie's labels that are longer go through fast links, and with any value a
    #: compact index has long jumps, wide sources, fans and deep copies even in a small text.
    short: int | None = None

    def __post_init__(self) -> None:
        if self.window is not None:
            object.__setattr__(self, "window", _checked_window(self.window))
        object.__setattr__(self, "compact", bool(self.compact or self.window))
        object.__setattr__(self, "fold", bool(self.fold))
        if self.compact and not self.fold:
            other = "a window" if self.window else "compact=True"
            raise ValueError(f"fold=False is a form of the trie, so it cannot go with {other}")

    @classmethod
    def of(cls, saved: Saved) -> Layout:
        """A file does not say whether it was folded."""
        return cls(compact=saved.is_compact(), window=saved.window() or None)

    @property
    def room(self) -> int:
        """The most symbols that it holds, and so the most bytes of a file that it takes."""
        return COMPACT_ROOM if self.compact else TRIE_ROOM

    def check_kept(self, asked: Layout) -> None:
        """What is added to an index has the index's layout, which may be asked for again."""
        if asked.window not in (None, self.window):
            own = f"a window of {self.window}" if self.window else "no window"
            raise ValueError(f"this index has {own}, and so has what is added; drop --window")
        if asked.compact and not self.compact:
            raise ValueError("this index is a trie, and so is what is added; drop --compact")

    @property
    def label(self) -> str:
        """Tells its shards from those of any other layout."""
        return f"window {self.window}" if self.window else "compact" * self.compact

    def to_json(self) -> dict[str, Any]:
        """Its keys in a manifest, with the first version of those that has them."""
        if self.window:
            return {"version": 3, "compact": True, "window": self.window}
        return {"version": 2, "compact": True} if self.compact else {"version": 1}

    @classmethod
    def from_json(cls, fields: Mapping[str, Any]) -> Layout:
        return cls(compact=fields.get("compact") is True, window=fields.get("window"))


def _checked_window(window: int) -> int:
    if isinstance(window, bool) or not hasattr(window, "__index__"):
        raise TypeError(f"window must be an integer, such as 32, or None; not {window!r}")
    if operator.index(window) not in WINDOWS:
        raise ValueError(f"window must be from {WINDOWS[0]} to {WINDOWS[-1]:,}, not {window}")
    return operator.index(window)
