"""What a user should know about a search that may not have meant what it said."""

from __future__ import annotations

from collections.abc import Iterator

from plst._core.reading import Reading
from plst._find.protocol import Search

_CODES = frozenset("NRYKMSWBDHV")


def on_matching(search: Search, found: bool) -> Iterator[str]:
    """For a search with `--matching`. An exact pattern that was found among parameters is fine."""
    terms = search.terms
    has_own = any(map(terms.is_parameter, terms.distinct_symbols()))
    if has_own and found:
        return
    sample = set(search.sample())
    text_lacks = bool(sample) and not any(map(terms.is_parameter, sample))
    lacking = ["the pattern"] * (not has_own) + ["the start of the text"] * text_lacks
    if text_lacks or (lacking and not found):
        yield unmatched(" or ".join(lacking), terms.reading or Reading("text"))


def unmatched(where: str, reading: Reading) -> str:
    symbol, cure = {
        "words": ("word", "marks split words, so for ids with marks pass --as log, or --word"),
        "log": ("word", "it must match all of one, and --word says what one is"),
    }.get(
        reading.mode,
        ("character", "for an expression of more than one, pass --as words or --as log"),
    )
    case = " With -i, it ignores case too." if reading.ignore_case else ""
    return f"--matching matches no {symbol} of {where}: {cure}.{case}"


def on_nothing(search: Search) -> Iterator[str]:
    """For a search that found nothing."""
    terms = search.terms
    if terms.are_sequences:
        yield from _on_sequences(search)
    elif terms.reading and terms.reading.mode == "text" and search.has_colour():
        yield "the text has colour codes, which --as words and --as log leave out"


def _on_sequences(search: Search) -> Iterator[str]:
    terms, sample = search.terms, search.sample()
    if sum(map(sample.count, "ACGTUN")) <= 0.9 * len(sample):
        return
    constants = {s for s in terms.distinct_symbols() if not terms.is_parameter(s)}
    if codes := sorted(constants & _CODES):
        yield (
            f"{', '.join(codes)} in a pattern is taken literally. IUPAC codes and mismatches are "
            f"not offered, but with --any {codes[0]} it matches any residue"
        )
    for ours, theirs in ("TU", "UT"):
        if ours in constants and theirs in sample and ours not in sample:
            yield f"the text has {theirs} where the pattern has {ours}"
