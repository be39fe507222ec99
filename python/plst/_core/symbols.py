"""What a symbol is, the four kinds of text that hold them, and collections of any library's."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from typing import Any, Literal, TypeAlias, TypeVar, cast

T = TypeVar("T")
Symbol: TypeAlias = str | bytes | int
Kind: TypeAlias = Literal["str", "bytes", "array", "tokens"]

DESCRIPTIONS: dict[Kind, str] = {
    "str": "a str",
    "bytes": "a bytes-like object",
    "array": "a 1-D array of integers",
    "tokens": "a list of tokens",
}


def encoded_constant(kind: Kind | None, symbol: Symbol) -> str | bytes | tuple[int]:
    """A constant as an encoding shows it: never an int, which would read as a distance."""
    if not isinstance(symbol, int):
        return symbol
    return bytes([symbol % 256]) if kind == "bytes" else (symbol,)


def refuse_table(values: object, name: str) -> None:
    """It would yield its columns, or their names."""
    if hasattr(type(values), "columns"):
        raise TypeError(
            f"{name} cannot be a whole {type(values).__name__}; pass a column, as in table['text']"
        )


def items(values: Iterable[T], name: str) -> Iterator[T]:
    """Iterate over a collection of any library's."""
    refuse_table(values, name)
    if hasattr(values, "to_pylist"):  # An array of Arrow's yields scalars of its own.
        return (scalar.as_py() for scalar in cast(Iterable[Any], values))
    return iter(values)
