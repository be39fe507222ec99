"""The other strand of a sequence."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from typing import Any, Literal, TypeAlias

from plst._core.symbols import DESCRIPTIONS, Kind, Symbol

Strand: TypeAlias = Literal["forward", "both"]

NUCLEOTIDES = "ACGTURYKMBVDHSWN-.*?~"
_COMPLEMENTS = "TGCAAYRMKVBHDSWN-.*?~"
#: What a text of sequences may have: those in either case, a mask, and what people put between two.
_IN_SEQUENCES = frozenset(f"{NUCLEOTIDES}{NUCLEOTIDES.lower()}Xx \r\n\0$#")


def complements(
    is_parameter: Callable[[str], bool], spelled: Callable[[str], str] = str.upper
) -> tuple[dict[int, int], dict[int, int]]:
    """Tables for `str.translate`, for DNA and for RNA. A parameter stays as it is, since its
    complement is one of its renamings.
    """
    a, c, g, t, u = map(is_parameter, spelled("ACGTU"))
    if c != g or a not in (t, u):
        raise ValueError("on both strands, a base and its complement must be of one class")
    pairs = zip(spelled(NUCLEOTIDES), spelled(_COMPLEMENTS), strict=True)
    dna = {ord(base): ord(other) for base, other in pairs if not is_parameter(base)}
    return dna, dna | ({} if a else {ord(spelled("A")): ord(spelled("U"))})


class Strands:
    """Turns queries round for one index. It raises `ValueError` if that is not of sequences."""

    def __init__(
        self,
        kind: Kind,
        vocabulary: Callable[[], Iterable[tuple[Symbol, bool]]],
        is_parameter: Callable[[Any], bool],
    ) -> None:
        problem = "only nucleotides have two strands, and this text"
        if kind not in ("str", "bytes"):
            raise ValueError(f"{problem} is {DESCRIPTIONS[kind]}")
        letters = {chr(s) if isinstance(s, int) else str(s) for s, _ in vocabulary()}
        if strange := letters - _IN_SEQUENCES:
            raise ValueError(f"{problem} has {max(sorted(strange), key=str.isalpha)!r}")
        own: Callable[[str], Any] = str if kind == "str" else str.encode
        upper, lower = (
            complements(lambda base: is_parameter(own(base)), case)
            for case in (str.upper, str.lower)
        )
        tables = (
            "".join(map(chr, range(128))).translate(one | other)
            for one, other in zip(upper, lower, strict=True)
        )
        rest = "" if kind == "str" else bytes(range(128, 256))
        self._dna, self._rna = (own(table) + rest for table in tables)
        self._has_u = not letters.isdisjoint("Uu") and self._rna != self._dna
        self._a, self._t, self._u = (list(own(pair)) for pair in ("Aa", "Tt", "Uu"))

    def reverses(self, queries: list[Any]) -> list[Any]:
        """The reverse complement of each: as RNA if it has a U and no T, or else as DNA."""
        (u, small_u), dna, rna = self._u, self._dna, self._rna
        return [
            query[::-1].translate(
                rna if (u in query or small_u in query) and not _has(query, self._t) else dna
            )
            for query in queries
        ]

    def in_doubt(self, queries: list[Any]) -> dict[int, Any]:
        """Without a T or a U a query may be RNA too. By number, those as that, if it can match."""
        numbered = enumerate(queries if self._has_u else ())
        return {
            number: query[::-1].translate(self._rna)
            for number, query in numbered
            if not _has(query, self._t + self._u)
        }

    def differs_as_rna(self, stretch: Any) -> bool:  # noqa: ANN401
        return _has(stretch, self._a)


def _has(query: Any, letters: list[Any]) -> bool:  # noqa: ANN401
    return any(letter in query for letter in letters)
