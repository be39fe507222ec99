"""The patterns of one command, in the terms of each text that is searched."""

from __future__ import annotations

import os
import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

from plst._core.reading import FIRST_RULES, Reading
from plst._files import sequences
from plst._files.inputs import Input, Log, UnreadableError, located

if TYPE_CHECKING:
    from plst._core.metadata import Metadata

_NUCLEOTIDES = "ACGTURYKMBVDHSWN-.*?~"
_COMPLEMENTS = dict(zip(_NUCLEOTIDES, "TGCAAYRMKVBHDSWN-.*?~", strict=True))


@dataclass(eq=False, repr=False)
class Terms:
    """What is searched for: each distinct pattern, and with both strands its reverse complement."""

    #: `None` for an index that was not made from files.
    reading: Reading | None
    is_parameter: Callable[[Any], bool]
    #: The symbol that matches any.
    wildcard: Any = None
    #: For each term: its symbols, its pattern as the user wrote it, and its strand if that counts.
    symbols: list[Any] = field(default_factory=list)
    patterns: list[str] = field(default_factory=list)
    strands: list[str | None] = field(default_factory=list)
    #: The name, if it has one, and the text of each pattern.
    named: list[tuple[str | None, str]] = field(default_factory=list)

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
        split = _splitter(how)
        if self.wildcard is not None:
            terms.wildcard, split = _with_wildcard(self.wildcard, split, reading)
        terms.named = self._named(reading)
        for pattern in dict.fromkeys(text for _, text in terms.named):
            if not (symbols := split(pattern)):
                raise ValueError(
                    "the pattern is nothing but space, which this way of reading leaves out"
                )
            if self.wildcard is not None and set(symbols) == {terms.wildcard}:
                raise ValueError("a pattern needs a symbol other than that of --any")
            terms.symbols.append(symbols)
            terms.patterns.append(pattern)
        terms.strands = [None] * len(terms.symbols)
        if terms.are_sequences and self.both_strands:
            _add_reverse_complements(terms)
        return terms

    def _named(self, reading: Reading | None) -> list[tuple[str | None, str]]:
        if self.file is None:
            # A line that was cut from a file with CRLF ends in half a line end.
            return [
                (None, reading.clean(re.sub(r"\r\Z", "\n", self.text)) if reading else self.text)
            ]
        named: list[tuple[str | None, str]]
        has_records = re.search(r"(?m)^[ \t]*>", self.text) or sequences.looks_like(self.text)
        if reading and reading.mode == "fasta" and has_records:
            named = [(name, text) for name, text in self._records(Input(self.file)) if text]
        else:
            named = [(None, line) for line in self.text.split("\n") if line.strip()]
        if not named:
            raise ValueError(self._nothing())
        return list(dict.fromkeys(named))

    def _records(self, file: Input) -> Iterator[tuple[str, str]]:
        try:
            [(residues, names)] = sequences.batches(file, iter([self.text]), self.log)
        except UnreadableError as error:
            raise located(file, error) from None
        return zip(names.split("\n")[1:], residues.split("\n")[1:], strict=True)


def _splitter(how: Reading | Metadata) -> Callable[[str], Any]:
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
        raise ValueError("this index holds integers; separate them with spaces") from None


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
        f"the pattern {terms.patterns[lost[0]][:60]!r} has {symbol!r}, which no sequence has. "
        "Classes and mismatches are not offered: list the variants in a file for -f, or match any "
        "residue with --any N"
    )
    if len(lost) == len(terms.symbols) and terms.reading and terms.reading.rules != FIRST_RULES:
        raise ValueError(problem)
    return problem


def _add_reverse_complements(terms: Terms) -> None:
    """A parameter stays as it is, since its complement is one of its renamings."""
    is_parameter, symbols = terms.is_parameter, terms.distinct_symbols()
    if is_parameter("C") != is_parameter("G") or is_parameter("A") not in map(is_parameter, "TU"):
        raise ValueError("with --strand both, a base and its complement must be of one class")
    constants = {symbol for symbol in symbols if not is_parameter(symbol)}
    constants = {symbol for symbol in constants if symbol.isalpha() or symbol in _COMPLEMENTS}
    if strange := sorted(constants - _COMPLEMENTS.keys()):
        raise ValueError(f"{strange[0]} is no nucleotide, so the pattern has no other strand")
    dna = str.maketrans({symbol: _COMPLEMENTS[symbol] for symbol in constants})
    rna = dna | ({ord("A"): "U"} if "A" in constants else {})
    forward = list(zip(terms.symbols, terms.patterns, strict=True))
    terms.symbols, terms.patterns, terms.strands = [], [], []
    for sequence, pattern in forward:
        # Without a T or a U, it could be either.
        tables = [table for table, other in ((dna, "U"), (rna, "T")) if other not in sequence]
        reverses = dict.fromkeys(sequence[::-1].translate(table) for table in tables or [dna])
        terms.symbols += [sequence, *reverses]
        terms.patterns += [pattern] * (1 + len(reverses))
        terms.strands += ["+", *"-" * len(reverses)]
