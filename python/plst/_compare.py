"""Prev-encoding and p-matching of whole texts, without an index."""

from __future__ import annotations

from plst import _plst
from plst._alphabet import Alphabet, Symbols, check_applies, classes, declared
from plst._texts import DESCRIPTIONS, Kind, Source, Symbol, Text, same_kind, source


def encoded_constant(kind: Kind | None, symbol: Symbol) -> str | bytes | tuple[int]:
    """A constant as an encoding shows it: never an int, which would read as a distance."""
    if not isinstance(symbol, int):
        return symbol
    return bytes([symbol]) if kind == "bytes" else (symbol,)


def prev_encode(
    text: Text,
    *,
    parameters: Symbols | None = None,
    constants: Symbols | None = None,
    alphabet: Alphabet | None = None,
) -> list[int | str | bytes | tuple[int]]:
    """Replace each parameter by the distance to its last occurrence, or by 0 at its first.

    Two texts p-match exactly when their encodings are equal. So that no constant looks like a
    distance, those of a bytes text come as `bytes` of length 1, and integer ones as 1-tuples.

    >>> prev_encode("uvvvauuvb", parameters="uv")
    [0, 0, 1, 1, 'a', 5, 1, 4, 'b']
    >>> prev_encode([7, 1, 7], constants=[1])
    [0, (1,), 2]
    """
    alphabet, given = declared(parameters, constants, alphabet), source(text)
    encoded, types = _plst.prev_encode(
        classes(alphabet, given.kind), given.chunks, lambda c: encoded_constant(given.kind, c)
    )
    check_applies(alphabet, given.kind, types)
    return encoded


def pmatch(
    a: Text,
    b: Text,
    *,
    parameters: Symbols | None = None,
    constants: Symbols | None = None,
    alphabet: Alphabet | None = None,
) -> dict[Symbol, Symbol] | None:
    """Return the one-to-one renaming of parameters that turns `a` into `b`, or `None`.

    Equal texts without parameters give `{}`, so test the result with `is None`.

    >>> pmatch("x=x+y", "a=a+b", constants="=+")
    {'x': 'a', 'y': 'b'}
    >>> pmatch("x=x+y", "a=b+b", constants="=+") is None
    True
    """
    alphabet, (first, second) = declared(parameters, constants, alphabet), pair(a, b)
    renaming, types = _plst.renaming(classes(alphabet, first.kind), first.chunks, second.chunks)
    check_applies(alphabet, first.kind, types)
    return renaming


def pair(a: Text, b: Text) -> tuple[Source, Source]:
    """Two texts that can be compared."""
    first, second = source(a, "first text"), source(b, "second text")
    if not same_kind(first.kind, second.kind):
        raise TypeError(
            f"the first text is {DESCRIPTIONS[first.kind]} and the second is "
            f"{DESCRIPTIONS[second.kind]}; pass two of one kind"
        )
    return first, second
