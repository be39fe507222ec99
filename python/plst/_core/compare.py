"""Functions of whole texts: their encoding, and how two of them compare."""

from __future__ import annotations

from plst import _plst
from plst._core.alphabet import Alphabet, Symbols, check_applies, classes, declared
from plst._core.index import Index
from plst._core.public import public
from plst._core.symbols import DESCRIPTIONS, Symbol, encoded_constant
from plst._core.texts import Incoming, Text, as_pattern, incoming, same_kind


@public()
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
    alphabet, given = declared(parameters, constants, alphabet), incoming(text)
    encoded, types = _plst.prev_encode(
        classes(alphabet, given.kind), given.chunks, lambda c: encoded_constant(given.kind, c)
    )
    check_applies(alphabet, given.kind, types)
    return encoded


@public()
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
    alphabet, (first, second) = declared(parameters, constants, alphabet), _pair(a, b)
    renaming, types = _plst.renaming(classes(alphabet, first.kind), first.chunks, second.chunks)
    check_applies(alphabet, first.kind, types)
    return renaming


@public()
def longest_common(
    a: Text,
    b: Text,
    *,
    parameters: Symbols | None = None,
    constants: Symbols | None = None,
    alphabet: Alphabet | None = None,
) -> tuple[int, int, int]:
    """Return `(length, start in a, start in b)` of a longest pair of substrings that p-match.

    It indexes the shorter text. If nothing matches, the result is `(0, 0, 0)`.

    >>> longest_common("p; x=x+y", "a=a+b; q", parameters="abxy")
    (5, 3, 0)
    """
    first, second = (as_pattern(None, text) for text in _pair(a, b))
    swapped = len(first) < len(second)
    query, text = (second, first) if swapped else (first, second)
    index = Index(text, parameters=parameters, constants=constants, alphabet=alphabet)
    lengths = index.matching_statistics(query)
    if not lengths.any():
        return 0, 0, 0
    length, start = int(lengths.max()), int(lengths.argmax())
    other = int(index.locate(query[start : start + length]).min())
    return (length, other, start) if swapped else (length, start, other)


def _pair(a: Text, b: Text) -> tuple[Incoming, Incoming]:
    """Two texts that can be compared."""
    first, second = incoming(a, "first text"), incoming(b, "second text")
    if not same_kind(first.kind, second.kind):
        raise TypeError(
            f"the first text is {DESCRIPTIONS[first.kind]} and the second is "
            f"{DESCRIPTIONS[second.kind]}; pass two of one kind"
        )
    return first, second
