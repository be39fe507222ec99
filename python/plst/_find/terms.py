"""The patterns of one command, in the terms of each text that is searched."""

from __future__ import annotations

import os
import re
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cache
from itertools import chain
from typing import TYPE_CHECKING, Any, NamedTuple

from plst._core.reading import FIRST_RULES, Reading
from plst._core.strands import NUCLEOTIDES, complements
from plst._files import sequences
from plst._files.inputs import Input, LeftOutError, Log, UnreadableError, located

if TYPE_CHECKING:
    from plst._core.metadata import Metadata


class Given(NamedTuple):
    """A pattern as the user wrote it. Equal lines are one pattern, but each read is its own."""

    text: str
    name: str | None = None
    #: Tells apart the reads that share a name.
    number: int = 0


class UnusableError(ValueError):
    """For a pattern that cannot be searched for."""


@dataclass(eq=False, repr=False)
class Terms:
    """What is searched for: each pattern, and with both strands its reverse complement."""

    #: `None` for an index that was not made from files.
    reading: Reading | None
    is_parameter: Callable[[Any], bool]
    #: The symbol that matches any.
    wildcard: Any = None
    #: For each term: its symbols, its pattern, and its strand if that counts.
    symbols: list[Any] = field(default_factory=list)
    patterns: list[Given] = field(default_factory=list)
    strands: list[str | None] = field(default_factory=list)

    @property
    def are_sequences(self) -> bool:
        return self.reading is not None and self.reading.mode == "fasta"

    def distinct_symbols(self) -> set[Any]:
        return set().union(*self.symbols) - {self.wildcard}


@dataclass(eq=False, repr=False)
class Query:
    #: One pattern, or all that `file` holds.
    text: str
    file: str | None
    wildcard: str | None
    both_strands: bool
    log: Log
    _records: list[Given] | None = None
    _skipped: set[Given] = field(default_factory=set)

    def check(self) -> None:
        if not (self.text if self.file is None else self.text.strip()):
            raise ValueError(self._nothing())
        if self.wildcard == "":
            raise ValueError("the symbol after --any is empty")

    def _nothing(self) -> str:
        return "the pattern is empty" if self.file is None else f"{self.file}: it has no pattern"

    def terms(self, how: Reading | Metadata, is_parameter: Callable[[Any], bool]) -> Terms:
        """`how` the files were read, or else what is known of an index that Python made."""
        reading = how if isinstance(how, Reading) else None
        terms = Terms(reading, is_parameter)
        split = splitter(how)
        if self.wildcard is not None:
            terms.wildcard, split = _with_wildcard(self.wildcard, split, reading)
        has_strands = terms.are_sequences and self.both_strands
        strands = _Strands(is_parameter, terms.wildcard) if has_strands else None
        unusable: dict[Given, UnusableError] = {}
        for pattern in self._given(reading):
            try:
                symbols = _usable(split(pattern.text), pattern, terms.wildcard)
                reverses = strands.reverses(symbols) if strands else []
            except UnusableError as error:
                unusable[pattern] = error.with_traceback(None)
                continue
            terms.symbols += [symbols, *reverses]
            terms.patterns += [pattern] * (1 + len(reverses))
            terms.strands += ["+", *"-" * len(reverses)] if strands else [None]
        if not terms.symbols:
            reasons = (str(error) for pattern, error in unusable.items() if pattern.text)
            raise ValueError(next(reasons, self._nothing()))
        for pattern, why in unusable.items():
            self._skip(pattern, why)
        return terms

    def _skip(self, pattern: Given, why: Exception) -> None:
        """It costs only itself. Each shard may ask for the terms, so it is told of once."""
        if pattern not in self._skipped:
            self._skipped.add(pattern)
            what = (
                f"{pattern.text[:60]!r}" if pattern.name is None else f"the read {pattern.name!r}"
            )
            self.log.skip(Input(self.file or "", named=False), LeftOutError(f"{what}: {why}"))

    def _given(self, reading: Reading | None) -> list[Given]:
        if self.file is None:
            # A line that was cut from a file with CRLF ends in half a line end.
            return [
                Given(reading.clean(re.sub(r"\r\Z", "\n", self.text)) if reading else self.text)
            ]
        if not (
            reading and reading.mode == "fasta" and sequences.has_records(self.file, self.text)
        ):
            return [Given(line) for line in dict.fromkeys(self.text.split("\n")) if line.strip()]
        if self._records is None:
            file = Input(self.file)
            try:
                batches = list(sequences.whole_records(file, iter([self.text]), self.log))
            except UnreadableError as error:
                raise located(file, error) from None
            records = enumerate(chain.from_iterable(batches))
            self._records = [Given(text, name, number) for number, (name, text) in records]
        return self._records


def _usable(symbols: Any, pattern: Given, wildcard: Any) -> Any:  # noqa: ANN401
    if not pattern.text:
        raise UnusableError("it is empty")
    if not symbols:
        raise UnusableError(
            "the pattern is nothing but space, which this way of reading leaves out"
        )
    if wildcard is not None and set(symbols) == {wildcard}:
        raise UnusableError("a pattern needs a symbol other than that of --any")
    return symbols


def splitter(how: Reading | Metadata) -> Callable[[str], Any]:
    if isinstance(how, Reading):
        return lambda pattern: how.folded(how.split(pattern))
    if how.kind in ("str", None):
        return str
    if how.kind == "bytes":
        return os.fsencode
    if how.types == ["int"]:
        return _integers
    return (lambda text: os.fsencode(text).split()) if how.types == ["bytes"] else str.split


def _integers(pattern: str) -> list[int]:
    try:
        return list(map(int, pattern.split()))
    except ValueError:
        raise UnusableError("this index holds integers; separate them with spaces") from None


def _with_wildcard(
    given: str, split: Callable[[str], Any], reading: Reading | None
) -> tuple[Any, Callable[[str], Any]]:
    """The symbol, and how to split patterns. Among words it may be several marks, such as `<*>`."""
    if len(symbols := split(given)) == 1:
        return symbols[0], split
    if not (reading and reading.has_words and symbols):
        raise ValueError(f"--any takes one symbol, and {given!r} is {len(symbols)}")

    def around(pattern: str) -> list[str]:
        parts = reading.folded(pattern).split(reading.folded(given))
        return [word for part in parts for word in (" ", *split(part))][1:]

    # No word is a space.
    return " ", around


def on_residues(terms: Terms) -> str | None:
    """Says if a pattern has what no sequence has. If each does, that is an error."""
    symbols = terms.distinct_symbols()
    strange = {s for s in symbols if not re.match(r"[A-Z*.?~-]", s) and not terms.is_parameter(s)}
    if not strange:
        return None
    lost = [number for number, own in enumerate(terms.symbols) if not strange.isdisjoint(own)]
    symbol = next(symbol for symbol in terms.symbols[lost[0]] if symbol in strange)
    problem = (
        f"the pattern {terms.patterns[lost[0]].text[:60]!r} has {symbol!r}, which no sequence has. "
        "Classes and mismatches are not offered: list the variants in a file for -f, or match any "
        "residue with --any N"
    )
    if len(lost) == len(terms.symbols) and terms.reading and terms.reading.rules != FIRST_RULES:
        raise ValueError(problem)
    return problem


class _Strands:
    def __init__(self, is_parameter: Callable[[Any], bool], wildcard: str | None) -> None:
        self._is_parameter = cache(is_parameter)
        self._dna, self._rna = (
            {base: other for base, other in table.items() if chr(base) != wildcard}
            for table in complements(self._is_parameter)
        )
        self._known = {*NUCLEOTIDES, wildcard}

    def reverses(self, sequence: str) -> list[str]:
        for symbol in sorted(set(sequence) - self._known):
            if symbol.isalpha() and not self._is_parameter(symbol):
                raise UnusableError(
                    f"{symbol} is no nucleotide, so the pattern has no other strand"
                )
        # Without a T or a U, it could be either.
        tables = [t for t, other in ((self._dna, "U"), (self._rna, "T")) if other not in sequence]
        return list(
            dict.fromkeys(sequence[::-1].translate(table) for table in tables or [self._dna])
        )
