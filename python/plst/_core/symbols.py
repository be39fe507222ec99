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


def is_missing(value: object) -> bool:
    """Whether it is how a table spells an empty cell."""
    is_nan = isinstance(value, float) and value != value
    return value is None or is_nan or type(value).__name__ in ("NAType", "NaTType")


def missing(what: str, value: object) -> str:
    return (
        f"{what} (counting rows from 0) is missing: it is {value!r}, a {type(value).__name__}; "
        "drop such rows or fill them in, as with dropna() or fillna()"
    )


def refuse_missing(values: object, what: str, first: int = 0, within: str = "") -> None:
    """For a list that could not be read: if a value is missing, say which."""
    for number, value in enumerate(values if isinstance(values, list) else (), first):
        if is_missing(value):
            raise TypeError(missing(f"{what} {number}{within}", value)) from None
