"""FASTA and FASTQ: records of a name and a sequence."""

from __future__ import annotations

import re
from collections.abc import Iterator
from itertools import chain
from typing import NamedTuple

from plst._files import raw
from plst._files.compression import without_suffix
from plst._files.inputs import Input, Log, NotTextError, UnreadableError
from plst._plst import Records

FASTA = (".fa", ".fas", ".fasta", ".faa", ".ffn", ".fna", ".frn", ".fsa", ".mfa", ".mpfa")
FASTQ = (".fq", ".fastq")


class Header(str):
    """A record's name: the first word of its header line."""

    __slots__ = ()


def has_suffix(path: str) -> bool:
    return without_suffix(path).lower().endswith(FASTA + FASTQ)


def is_fastq(path: str, start: str) -> bool:
    if without_suffix(path).lower().endswith(FASTQ):
        return not start.lstrip().startswith(">")
    return bool(re.match(r"\s*@.*\n[A-Za-z.*\s-]*(\+|\Z)", start))


def has_records(path: str, text: str) -> bool:
    """Whether a file of patterns is FASTA or FASTQ, rather than a pattern on each line."""
    is_read = re.match(r"\s*@", text) and (has_suffix(path) or re.search(r"(?m)^\+", text))
    return bool(is_read or re.search(r"(?m)^[ \t]*>", text))


def looks_like(text: str) -> str | None:
    """The format that a text seems to have, whatever its file is called."""
    if text.startswith(">") and re.match(r">\S.*\n[A-Za-z*-]{20,}(\n|$)", text[:2000]):
        return "FASTA"
    is_read = text.startswith("@") and re.match(r"@\S.*\n[A-Za-z.]+ *\n\+", text)
    return "FASTQ" if is_read else None


def batches(file: Input, chunks: Iterator[str], log: Log) -> Iterator[tuple[str, str]]:
    """For each chunk its residues, in upper case, and its names. In both, a line feed starts each
    record. What comes before the first belongs to the last record of the chunk before.
    """
    first = next(chunks, "")
    records = Records(fastq := is_fastq(file.path, first), 1)
    yield from map(records.feed, chain([first], chunks))
    if (faults := _finish(file, records, fastq, log)).total:
        more = f", and of {faults.total - 1:,} more" if faults.total > 1 else ""
        error = UnreadableError(faults.first[0][1])
        log.damage(file, error, f"the rest of that record is left out{more}")


class _Faults(NamedTuple):
    #: The number of the record, unless it lies between two, and what is wrong.
    first: list[tuple[int | None, str]]
    total: int


def _finish(file: Input, records: Records, fastq: bool, log: Log) -> _Faults:
    count, title, faults, total = records.finish()
    if title and not count:
        kind, mark = ("FASTQ", "@") if fastq else ("FASTA", ">")
        raise NotTextError(f"it is not {kind}: no line starts with '{mark}'")
    above = raw.lines_above(file) if title or faults else 0
    if title:
        log.note(file, f"the text on line {above + title}, above the first record, is left out")
    return _Faults(
        [(n, text.replace("{line}", str(above + line))) for n, line, text in faults], total
    )


def whole_records(file: Input, text: str, log: Log) -> Iterator[tuple[str, str]]:
    """The name and sequence of each that has no damage. A part of a read is no use as a pattern."""
    fastq = is_fastq(file.path, text) or bool(re.match(r"\s*@.*\n.*\n\+", text))
    records = Records(fastq, len(text) + 1)
    residues, names = (each.split("\n")[1:] for each in records.feed(text))
    lost: set[int | None] = set()
    for number, fault in _finish(file, records, fastq, log).first:
        if number is None or number not in lost:
            what = (
                "the text up to the next read" if number is None else f"the read {names[number]!r}"
            )
            log.damage(file, UnreadableError(fault), f"{what} is skipped")
        lost.add(number)
    return (pair for n, pair in enumerate(zip(names, residues, strict=True)) if n not in lost)


def pieces(file: Input, chunks: Iterator[str], log: Log) -> Iterator[str]:
    """For each record its `Header`, and then its sequence, in any number of parts."""
    for residues, names in batches(file, chunks, log):
        rest, *sequences = residues.split("\n")
        if rest:
            yield rest
        for name, sequence in zip(names.split("\n")[1:], sequences, strict=True):
            yield Header(name)
            yield sequence
