"""FASTA and FASTQ: records of a name and a sequence."""

from __future__ import annotations

import re
from collections.abc import Iterator
from itertools import chain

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
    records = Records(fastq := is_fastq(file.path, first))
    yield from map(records.feed, chain([first], chunks))
    count, title, fault, faults = records.finish()
    if title and not count:
        kind, mark = ("FASTQ", "@") if fastq else ("FASTA", ">")
        raise NotTextError(f"it is not {kind}: no line starts with '{mark}'")
    if title:
        log.note(file, f"the text on line {title}, above the first record, is left out")
    if fault:
        more = f", and of {faults - 1:,} more" if faults > 1 else ""
        log.damage(file, UnreadableError(fault), f"the rest of that record is left out{more}")


def pieces(file: Input, chunks: Iterator[str], log: Log) -> Iterator[str]:
    """For each record its `Header`, and then its sequence, in any number of parts."""
    for residues, names in batches(file, chunks, log):
        rest, *sequences = residues.split("\n")
        if rest:
            yield rest
        for name, sequence in zip(names.split("\n")[1:], sequences, strict=True):
            yield Header(name)
            yield sequence
