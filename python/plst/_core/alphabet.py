"""Which symbols are parameters."""

from __future__ import annotations

import re
from collections.abc import Callable, Collection, Iterable
from dataclasses import dataclass
from numbers import Integral
from typing import Any, TypeAlias

from plst._core.public import public
from plst._core.symbols import DESCRIPTIONS, Kind, Symbol, items, refuse_missing
from plst._plst import Classes

Symbols: TypeAlias = Iterable[Symbol]

#: The parameters of a log: whatever has a digit, and hexadecimal ids that happen to have none.
IDS = r"(?s).*[0-9].*|[a-fA-F]{7,}|[a-fA-F]{2}(?:[:-][a-fA-F]{2}){5,}|[a-fA-F-]{36}"

_TYPES = {"str": str, "bytes": bytes, "int": Integral}


@public()
@dataclass(frozen=True, slots=True, init=False, repr=False)
class Alphabet:
    r"""Says which symbols are parameters, that is, may be renamed. All others are constants.

    - `parameters` alone: these are the parameters.
    - `constants` alone: all symbols but these are parameters.
    - `matching`: the symbols that this regular expression matches in full are parameters.

    They combine. A listed symbol is what its list says. Any other is a parameter if `matching`
    matches it, or if `constants` is all that was given.

    >>> names = Alphabet(matching=r"[a-z]\w*", constants=["if", "return"])
    >>> plst.pmatch("if a return b".split(), "if x return y".split(), alphabet=names)
    {'a': 'x', 'b': 'y'}
    """

    _parameters: frozenset[Symbol] | None
    _constants: frozenset[Symbol] | None
    _matching: re.Pattern[Any] | None

    def __init__(
        self,
        *,
        parameters: Symbols | None = None,
        constants: Symbols | None = None,
        matching: str | bytes | re.Pattern[str] | re.Pattern[bytes] | None = None,
    ) -> None:
        object.__setattr__(self, "_parameters", _symbols(parameters, "parameters"))
        object.__setattr__(self, "_constants", _symbols(constants, "constants"))
        object.__setattr__(self, "_matching", _expression(matching))
        _check_disjoint(self._parameters or frozenset(), self._constants or frozenset())

    def __repr__(self) -> str:
        lists = {"parameters": self._parameters, "constants": self._constants}
        parts = [f"{name}={_brief(listed)}" for name, listed in lists.items() if listed is not None]
        if self._matching:
            parts.append(f"matching={self._matching.pattern!r}")
        return f"Alphabet({', '.join(parts)})"


def _brief(symbols: Collection[Symbol]) -> str:
    shown = sorted(map(repr, symbols))
    return f"[{', '.join(shown[:8])}{f', ... {len(shown) - 8} more' if shown[8:] else ''}]"


def _symbols(symbols: Symbols | None, name: str) -> frozenset[Symbol] | None:
    if symbols is None:
        return None
    try:
        listed = frozenset(given := list(items(symbols, name)))
    except TypeError as error:
        raise TypeError(
            f"{name} must be a collection of symbols, such as 'xyz' or ['x', 'y']; "
            f"for a rule, use Alphabet(matching=...) ({error})"
        ) from None
    for found in set(map(type, listed)):
        if found is bool or not issubclass(found, tuple(_TYPES.values())):
            refuse_missing(given, f"{name}: symbol")
            raise TypeError(f"{name} must be str, bytes or int symbols, not {found.__name__}")
    return listed


def _expression(matching: object) -> re.Pattern[Any] | None:
    if matching is None or isinstance(matching, re.Pattern):
        return matching
    if not isinstance(matching, str | bytes):
        raise TypeError(f"matching must be a regular expression, not {type(matching).__name__}")
    try:
        return re.compile(matching)
    except (re.error, OverflowError, RecursionError) as error:
        raise ValueError(
            f"matching={matching!r} is not a valid regular expression: {error}"
        ) from None


def _check_disjoint(parameters: frozenset[Symbol], constants: frozenset[Symbol]) -> None:
    if both := parameters & constants:
        raise ValueError(
            f"{_brief(both)} declared as both parameter and constant; keep each in one list only"
        )


def declared(
    parameters: Symbols | None, constants: Symbols | None, alphabet: Alphabet | None
) -> Alphabet:
    """The alphabet that a function's three keyword arguments declare."""
    if alphabet is None:
        return Alphabet(parameters=parameters, constants=constants)
    if not isinstance(alphabet, Alphabet):
        raise TypeError("alphabet must be a plst.Alphabet; to list symbols, use parameters=")
    if parameters is not None or constants is not None:
        raise ValueError("pass either alphabet, or parameters and constants; not both")
    return alphabet


def classes(alphabet: Alphabet, kind: Kind | None) -> Classes:
    """The alphabet in the form that classes the symbols of one kind of text."""
    parameters, constants = (
        _fitted(listed or frozenset(), kind)
        for listed in (alphabet._parameters, alphabet._constants)
    )
    _check_disjoint(parameters, constants)
    matching = alphabet._matching
    if matching is None:
        return Classes(parameters, constants, _rest_are_parameters(alphabet), None, "", None)
    # Rust's expressions are faster, but differ from Python's. This one means the same in both.
    native = IDS if matching.pattern == IDS else None
    symbol_type = _matched_type(matching, kind)
    return Classes(parameters, constants, False, matching.fullmatch, symbol_type, native)


def with_lists(rule: Alphabet, symbols: list[tuple[Symbol, bool]]) -> Alphabet:
    """An index's rule for unlisted symbols, and each (symbol, whether it is a parameter)."""
    parameters, constants = ([s for s, is_one in symbols if is_one == on] for on in (True, False))
    if _rest_are_parameters(rule):
        return Alphabet(constants=constants)
    if not symbols:
        return rule
    return Alphabet(parameters=parameters, constants=constants, matching=rule._matching)


def in_one_case(alphabet: Alphabet, fold: Callable[[str], str]) -> Alphabet:
    """For a text whose case is folded: a listed symbol stands for its folded form too, unless the
    other list has that, and the expression ignores case.
    """
    listed = (alphabet._parameters or frozenset()) | (alphabet._constants or frozenset())
    parameters, constants = (
        some and some | ({fold(s) for s in some if isinstance(s, str)} - listed)
        for some in (alphabet._parameters, alphabet._constants)
    )
    matching = alphabet._matching
    matching = matching and re.compile(matching.pattern, matching.flags | re.IGNORECASE)
    return Alphabet(parameters=parameters, constants=constants, matching=matching)


def _rest_are_parameters(alphabet: Alphabet) -> bool:
    return alphabet._constants is not None and alphabet._parameters is None


def _matched_type(matching: re.Pattern[Any], kind: Kind | None) -> str:
    if isinstance(matching.pattern, str):
        return "str"
    return "int" if kind == "bytes" else "bytes"


def _fitted(symbols: frozenset[Symbol], kind: Kind | None) -> frozenset[Symbol]:
    """Check that a text of this kind can hold the symbols. One-byte `bytes` become bytes' ints."""
    if kind is None or kind == "tokens":
        return symbols
    if kind == "bytes":
        symbols = frozenset(s[0] if isinstance(s, bytes) and len(s) == 1 else s for s in symbols)
    wanted, example = {
        "str": ("single characters", "'xyz'"),
        "bytes": ("single bytes", "b'xyz'"),
        "array": ("integers", "range(10)"),
    }[kind]
    advice = f"the text is {DESCRIPTIONS[kind]}, so declare {wanted}, such as {example}"
    for found in set(map(type, symbols)):
        if not issubclass(found, str if kind == "str" else Integral):
            raise TypeError(f"the alphabet lists {found.__name__} symbols, but {advice}")
    if kind == "str" and set(map(len, symbols)) - {1}:  # type: ignore[arg-type]
        raise ValueError(f"the alphabet lists words, but {advice}; or split the text into tokens")
    if kind == "bytes" and symbols.difference(range(256)):
        raise ValueError(f"the alphabet lists integers outside 0 to 255, but {advice}")
    return symbols


def check_applies(alphabet: Alphabet, kind: Kind | None, types: Collection[str]) -> None:
    """Refuse a declaration that cannot apply to any symbol of a text with these types of symbol."""
    if not types:
        return
    held = f"the text's symbols are {'bytes' if kind == 'bytes' else ' or '.join(types)}"
    if (matching := alphabet._matching) and _matched_type(matching, kind) not in types:
        raise TypeError(
            f"matching={matching.pattern!r} is for {type(matching.pattern).__name__} symbols, but "
            f"{held}; use an expression of that type, or list the parameters"
        )
    wanted = tuple(_TYPES[name] for name in types)
    for listed in (alphabet._parameters, alphabet._constants) if kind == "tokens" else ():
        if listed and not any(issubclass(found, wanted) for found in set(map(type, listed))):
            raise TypeError(f"the alphabet lists {_brief(listed)}, but {held}; list that type")


def rule_to_json(alphabet: Alphabet) -> object:
    """How symbols that are not listed are classed. An index's vocabulary holds the lists."""
    matching = alphabet._matching
    if matching is None:
        return "parameter" if _rest_are_parameters(alphabet) else "constant"
    is_bytes = isinstance(matching.pattern, bytes)
    text = matching.pattern.decode("latin-1") if is_bytes else matching.pattern
    return {"matching": text, "bytes": is_bytes, "flags": matching.flags & ~re.DEBUG}


def rule_from_json(rule: Any) -> Alphabet:  # noqa: ANN401
    if isinstance(rule, str):
        return {"parameter": Alphabet(constants=()), "constant": Alphabet()}[rule]
    text = rule["matching"].encode("latin-1") if rule["bytes"] else rule["matching"]
    return Alphabet(matching=re.compile(text, rule["flags"]))


def to_json(alphabet: Alphabet) -> dict[str, Any]:
    """The whole alphabet, lists and all."""

    def spelled(symbol: Symbol) -> str:
        if isinstance(symbol, bytes):
            return f"b{symbol.hex()}"
        return f"s{symbol}" if isinstance(symbol, str) else f"i{int(symbol):x}"

    lists = {"parameters": alphabet._parameters, "constants": alphabet._constants}
    given = {name: listed for name, listed in lists.items() if listed is not None}
    return {"unlisted": rule_to_json(alphabet)} | {
        name: sorted(map(spelled, listed)) for name, listed in given.items()
    }


def from_json(data: dict[str, Any]) -> Alphabet:
    def symbol(spelled: str) -> Symbol:
        kind, text = spelled[0], spelled[1:]
        return text if kind == "s" else bytes.fromhex(text) if kind == "b" else int(text, 16)

    lists = {name: map(symbol, data[name]) for name in ("parameters", "constants") if name in data}
    return Alphabet(**lists, matching=rule_from_json(data["unlisted"])._matching)
