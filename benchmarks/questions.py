"""Questions about a collection: maximal matches of reads, duplicates, and counts by document."""

import random
import tempfile
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from statistics import median
from typing import Any

import numpy as np
from numpy.typing import NDArray

import corpora
import plst
from measure import against, in_new_process, measured, seconds_each, table
from scan import Scan
from texts import RUNS

LAYOUTS: dict[str, dict[str, Any]] = {
    "trie": {},
    "compact": {"compact": True},
    "window 32": {"window": 32},
}
READS, READ_LENGTH, LEAST, DUPLICATE = 20_000, 150, 32, 50
COMPLEMENTS = bytes.maketrans(b"ACGTRYKMBVDH", b"TGCAYRMKVBHD")


def _build(corpus: corpora.Corpus, layout: str) -> plst.Index:
    how = LAYOUTS[layout]
    return plst.Index.from_documents(corpus.documents, parameters=corpus.parameters, **how)


def _as_sequenced(read: bytes, rng: random.Random) -> bytes:
    """With 1% of its bases wrong, and from either strand."""
    wrong = bytes(
        rng.choice(b"ACGT".replace(bytes([base]), b"")) if rng.random() < 0.01 else base
        for base in read
    )
    return wrong[::-1].translate(COMPLEMENTS) if rng.random() < 0.5 else wrong


def _check_read(index: plst.Index, read: bytes, matches: NDArray[Any]) -> None:
    def count(start: int, end: int) -> int:
        both = (read[start:end], read[start:end][::-1].translate(COMPLEMENTS))
        return sum(map(index.count, both)) if start >= 0 and end <= len(read) else 0

    spans = matches[["start", "end", "count"]].tolist()
    assert all(n == count(a, b) and not count(a - 1, b) + count(a, b + 1) for a, b, n in spans)
    for start in range(len(read) - LEAST + 1):
        is_covered = any(a <= start and start + LEAST <= b for a, b, _ in spans)
        assert is_covered == bool(count(start, start + LEAST))


def reads_row(name: str, layout: str, genomes: Path | None) -> list[str]:
    corpus, rng = corpora.load(name, genomes), random.Random(0)
    index, exact = _build(corpus, layout), corpora.sample(corpus, READ_LENGTH, READS)
    reads = [_as_sequenced(read, rng) for read in exact]
    match = partial(index.maximal_matches_many, min_length=LEAST, strand="both")
    found = match(reads)
    for number in range(0, READS, 100):
        _check_read(index, reads[number], found[found["query"] == number])
    runs = [
        (seconds_each(match, [reads]), seconds_each(index.count_many, [exact])) for _ in range(RUNS)
    ]
    ours, base = map(median, zip(*runs, strict=True))
    ratio = f"{ours / base:.1f}" if layout == "trie" else against(ours / base, 6, ".1f")
    return [name, layout, f"{len(found):,}", f"{ours / READS * 1e6:.1f}", ratio]


def _save(name: str, layout: str, genomes: Path | None, path: Path) -> tuple[float, Any]:
    """The seconds of the build, and a query that matches in part."""
    corpus = corpora.load(name, genomes)
    index, seconds, _ = measured(lambda: _build(corpus, layout))
    index.save(path)
    first, second = corpora.sample(corpus, READ_LENGTH // 2, 2)
    return seconds, first + second


def _first_use(path: Path, method: str, arguments: tuple[Any, ...]) -> tuple[float, int]:
    # Another index pays for the imports.
    getattr(plst.Index("ab", compact=True), method)(*("ab" if a != LEAST else a for a in arguments))
    index = plst.Index.load(path)
    return measured(lambda: getattr(index, method)(*arguments))[1:]


def first_use_row(name: str, layout: str, genomes: Path | None) -> list[str]:
    with tempfile.TemporaryDirectory() as folder:
        path, row = Path(folder) / "index", [name, layout]
        build, query = in_new_process(_save, name, layout, genomes, path)
        calls = {
            "maximal_matches": (query, LEAST),
            "matching_statistics": (query,),
            "duplicates": (LEAST,),
        }
        runs = [in_new_process(_first_use, path, *call) for call in calls.items()]
        row += [against(seconds / build, 0.1, ".3f") for seconds, _ in runs]
        most = round(max(2, path.stat().st_size / 1e6), 1)
    return [*row, against(max(peak for _, peak in runs) / 1e6, most, ".1f")]


def _by_index(numbers: NDArray[Any]) -> Callable[[], NDArray[Any]]:
    found = plst.Index(numbers, window=DUPLICATE).duplicates(DUPLICATE)
    return lambda: np.stack([found["start"], found["end"]], axis=1)


def _by_suffix_array(numbers: NDArray[Any]) -> Callable[[], NDArray[Any]]:
    """What is left to do, from its two arrays to the stretches, is not timed."""
    from pydivsufsort import divsufsort, kasai

    order = divsufsort(numbers)
    common = kasai(numbers, order)

    def stretches() -> NDArray[Any]:
        classes = np.flatnonzero(np.append(True, common[:-1] < DUPLICATE))
        is_later = np.ones(len(numbers), bool)
        is_later[np.minimum.reduceat(order, classes)] = False
        is_covered = np.convolve(is_later, np.ones(DUPLICATE, np.int8))[: len(numbers)] > 0
        return np.flatnonzero(np.diff(is_covered, prepend=False, append=False)).reshape(-1, 2)

    return stretches


def _duplicates(by_index: bool, path: Path) -> tuple[float, int, NDArray[Any]]:
    numbers, find = np.load(path), _by_index if by_index else _by_suffix_array
    find(numbers[:1000])
    finish, seconds, peak = measured(lambda: find(numbers))
    return seconds, peak, finish()


def duplicates_rows() -> Iterator[list[str]]:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "numbers.npy"
        np.save(path, Scan(corpora.load("stdlib", None)).joined.astype(np.uint32))
        runs = [
            [in_new_process(_duplicates, one, path) for one in (True, False)] for _ in range(RUNS)
        ]
    assert np.array_equal(runs[0][0][2], runs[0][1][2])
    ours, theirs = ([median(run[who][at] for run in runs) for at in (0, 1)] for who in (0, 1))
    ratios = [against(ours[0] / theirs[0], 0.5), against(ours[1] / theirs[1], 0.33)]
    yield ["plst", f"{ours[0]:.2f}", f"{ours[1] / 1e6:.0f}", *ratios]
    yield ["`divsufsort` and `kasai`", f"{theirs[0]:.2f}", f"{theirs[1] / 1e6:.0f}", "", ""]


def by_document_row(name: str, layout: str, genomes: Path | None) -> list[str]:
    corpus = corpora.load(name, genomes)
    index, row = _build(corpus, layout), [name, layout]
    ends = np.cumsum([len(document) for document in corpus.documents])
    index.count_many(corpora.sample(corpus, LEAST, 1100))
    for length, number in ((LEAST, 300), (2, 3)):
        patterns = corpora.sample(corpus, length, number)
        expected = np.unique(
            np.searchsorted(ends, index.locate(patterns[0]), "right"), return_counts=True
        )
        counts, _, peak = measured(partial(index.count_by_document, patterns[0]))
        assert list(counts.items()) == list(zip(*expected, strict=True))
        queries = (index.count_by_document, index.locate)
        runs = [[seconds_each(query, patterns) for query in queries] for _ in range(RUNS)]
        ours, base = map(median, zip(*runs, strict=True))
        row.append(against(ours / base, 1.5))
    return [*row, f"{sum(counts.values()):,}", f"{peak / 1e6:.1f}"]


def main(genomes: Path | None) -> None:
    def rows(row: Callable[..., list[str]], *names: str) -> Iterator[list[str]]:
        texts = corpora.at_hand(names, genomes)
        return (in_new_process(row, name, layout, genomes) for name in texts for layout in LAYOUTS)

    head = ["Text", "Layout", "Matches", "µs a read", "Over `count_many`"]
    table("Reads", head, rows(reads_row, "genomes", "mutants400"))
    names = corpora.at_hand(["genomes", "mutants400", "releases", "stdlib"], genomes)
    head = [
        "Text",
        "Layout",
        "`maximal_matches`",
        "`matching_statistics`",
        "`duplicates`",
        "Most MB",
    ]
    compact = list(LAYOUTS)[1:]
    table(
        "First use", head, (first_use_row(n, layout, genomes) for n in names for layout in compact)
    )
    table("Duplicates", ["Found by", "Seconds", "Peak MB", "Time", "Memory"], duplicates_rows())
    head = ["Text", "Layout", "32 symbols", "2 symbols", "Matches of one", "Its peak MB"]
    table("Counts by document", head, rows(by_document_row, "genomes", "releases"))
