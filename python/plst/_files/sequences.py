"""FASTA and FASTQ: records of a name and a sequence."""

from __future__ import annotations

import re
import sys
from collections.abc import Iterator
from itertools import chain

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
    total = _finish(file, records, fastq, log)
    for _, fault in _faults(file, records):
        more = f", and of {total - 1:,} more" if total > 1 else ""
        log.damage(file, UnreadableError(fault), f"the rest of that record is left out{more}")


def _finish(file: Input, records: Records, fastq: bool, log: Log) -> int:
    """It returns the number of faults."""
    count, title, total = records.finish()
    if title and not count:
        kind, mark = ("FASTQ", "@") if fastq else ("FASTA", ">")
        raise NotTextError(f"it is not {kind}: no line starts with '{mark}'")
    if title:
        line = raw.lines_above(file) + title
        log.note(file, f"the text on line {line}, above the first record, is left out")
    return total


def _faults(file: Input, records: Records) -> list[tuple[int | None, str]]:
    """Those since the last call: the number of the record, unless it lies between two, and what is
    wrong.
    """
    faults = records.faults()
    above = raw.lines_above(file) if faults else 0
    return [(number, text.replace("{line}", str(above + line))) for number, line, text in faults]


def whole_records(file: Input, chunks: Iterator[str], log: Log) -> Iterator[list[tuple[str, str]]]:
    """For each chunk, the name and sequence of the records that are then known to be whole. A part
    of a read is no use as a pattern, so one with damage is left out.
    """
    first = next(chunks, "")
    fastq = is_fastq(file.path, first) or bool(re.match(r"\s*@.*\n.*\n\+", first))
    records, lost = Records(fastq, sys.maxsize), set[int]()
    # The names from that of record number `done` on, and the parts of the last one so far.
    done, names, parts = 0, list[str](), list[str]()
    for chunk in chain([first], chunks, [None]):
        if chunk is None:
            _finish(file, records, fastq, log)
        residues, more = ("\n", "") if chunk is None else records.feed(chunk)
        rest, *sequences = residues.split("\n")
        parts.append(rest)
        if sequences:
            sequences, parts = ["".join(parts)] * len(names) + sequences[:-1], sequences[-1:]
        names += more.split("\n")[1:]
        for number, fault in _faults(file, records):
            if number is None:
                log.damage(file, UnreadableError(fault), "the text up to the next read is skipped")
            elif number not in lost:
                lost.add(number)
                outcome = f"the read {names[number - done]!r} is skipped"
                log.damage(file, UnreadableError(fault), outcome)
        whole = list(zip(names, sequences, strict=False))
        yield [pair for n, pair in enumerate(whole, done) if n not in lost] if lost else whole
        done, names = done + len(whole), names[len(whole) :]
        lost &= {done}


def pieces(file: Input, chunks: Iterator[str], log: Log) -> Iterator[str]:
    """For each record its `Header`, and then its sequence, in any number of parts."""
    for residues, names in batches(file, chunks, log):
        rest, *sequences = residues.split("\n")
        if rest:
            yield rest
        for name, sequence in zip(names.split("\n")[1:], sequences, strict=True):
            yield Header(name)
            yield sequence
