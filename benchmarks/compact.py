"""The compact layout beside the trie: on six texts, on a stream, and on files of your own."""

import sys
from collections import defaultdict
from pathlib import Path
from statistics import median
from typing import Any, NamedTuple

import numpy as np

import corpora
import plst
from measure import against, in_new_process, measured, seconds_each, table
from scan import Scan
from texts import LENGTHS, RUNS, locate_seconds, spelling

LAYOUTS = {"trie": False, "compact": True}


class Target(NamedTuple):
    size: float
    megabytes: float
    build: float


TARGETS = {
    "fibonacci": Target(8192, 12, 0.05),
    "genomes": Target(0.033, 14, 0.1),
    "mutants": Target(0.14, 32, 0.25),
    "mutants400": Target(0.10, 72, 0.2),
    "releases": Target(0.22, 48, 0.25),
    "stdlib": Target(4.5, 140, 1.5),
}
#: Bytes a symbol of the r-index at 7009b53. No registry has it, so it is not run here.
R_INDEX = {"genomes": 0.033, "mutants": 0.150, "mutants400": 0.103}


def measure_text(name: str, genomes: Path | None) -> dict[str, float]:
    from pydivsufsort import divsufsort

    corpus, built = corpora.load(name, genomes), {}
    runs: dict[str, list[float]] = defaultdict(list)

    def build(who: str) -> None:
        built[who] = None
        built[who], seconds, peak = measured(
            lambda: plst.Index.from_documents(
                corpus.documents, parameters=corpus.parameters, compact=LAYOUTS[who]
            )
        )
        runs[f"{who} build"].append(seconds)
        # Only the first build is in a fresh process.
        runs.setdefault(f"{who} peak", [peak])

    build("compact")
    build("trie")
    scan, (trie, index) = Scan(corpus), map(built.get, LAYOUTS)
    numbers = scan.joined.astype(np.min_scalar_type(len(scan.numbers)))
    for run in range(RUNS):
        runs["array build"].append(measured(lambda: divsufsort(numbers))[1])
        build("compact")
        for length in LENGTHS:
            patterns = corpora.sample(corpus, length, 2000, run)
            for who, one in (("trie", trie), ("compact", index)):
                # Each layout gets tokens that the other has not just brought into the cache.
                fresh = corpora.sample(corpus, length, 2000, f"{who}{run}")
                runs[f"{who} count{length}"].append(seconds_each(one.count, fresh))
            assert (index.count_many(patterns) == trie.count_many(patterns)).all()
            pattern = patterns[0][:-1] + patterns[run % 2][-1:]
            assert index.find(pattern) == scan.find(pattern)
        runs["locate"].append(locate_seconds(corpus, index, run, 8))
        starts = np.random.default_rng(run).integers(len(index) - 100, size=2000).tolist()
        runs["extract"].append(seconds_each(lambda at: index.extract(at, at + 100), starts))
    assert all(index.document(n) == document for n, document in enumerate(corpus.documents))
    sizes = {f"{who} size": built[who].stats().nbytes - spelling(scan) for who in LAYOUTS}
    counts = {"symbols": len(index), "jumps": index.stats().jumps}
    return sizes | counts | {what: median(values) for what, values in runs.items()}


def main(genomes: Path | None) -> None:
    results = {
        n: in_new_process(measure_text, n, genomes) for n in corpora.at_hand(TARGETS, genomes)
    }
    table(
        "Compact: size and memory",
        ["Text", "Jumps", "Bytes a symbol", "r-index", "Trie", "Peak MB", "Trie's peak MB"],
        (size_row(name, figures) for name, figures in results.items()),
    )
    counts = [f"`count`, {length}" for length in LENGTHS]
    table(
        "Compact: time",
        ["Text", "Build, s", "Trie's, s", "Build time", *counts, "`locate`, ns", "`extract`, µs"],
        (time_row(name, figures) for name, figures in results.items()),
    )


def size_row(name: str, figures: dict[str, float]) -> list[str]:
    n, target = figures["symbols"], TARGETS[name]
    size, trie = against(figures["compact size"] / n, target.size, ".3g"), figures["trie size"]
    sizes = [size, f"{R_INDEX[name]:.3f}" if name in R_INDEX else "", f"{trie / n:.3g}"]
    if name == "fibonacci":
        size = against(figures["compact size"], target.size, ",.0f")
        sizes = [f"{size} in all", "", f"{trie:,} in all"]
    peak = against(figures["compact peak"] / 1e6, target.megabytes, ".1f")
    return [name, f"{figures['jumps']:,}", *sizes, peak, f"{figures['trie peak'] / 1e6:,.0f}"]


def time_row(name: str, figures: dict[str, float]) -> list[str]:
    return [
        name,
        *(f"{figures[f'{who} build']:.2f}" for who in ("compact", "trie")),
        against(figures["compact build"] / figures["array build"], TARGETS[name].build, ".3f"),
        *(against(figures[f"compact count{m}"] / figures[f"trie count{m}"], 2) for m in LENGTHS),
        against(figures["locate"] * 1e9, 100, ".0f"),
        against(figures["extract"] * 1e6, 20, ".1f"),
    ]


def measure_stream(window: int | None, megabytes: int, saved: int) -> list[str]:
    index, seconds, peak = measured(
        lambda: plst.Index.from_documents(corpora.stream(), compact=True, window=window)
    )
    base, expected = index.document(0), defaultdict(list)
    patterns = [base[at : at + 40] for at in (0, 500_000)] + [index.document(-1)[:300_000]]
    for number, document in enumerate(corpora.stream()):
        assert number % 100 or index.document(number) == document
        for pattern in patterns:
            if (at := document.find(pattern)) >= 0:
                expected[pattern].append(number * len(document) + at)
    assert len(index) == 10**10 and all(index.find(p) == expected[p] for p in patterns)
    size = against(index.stats().nbytes / 1e6, saved, ".1f")
    return [str(window).lower(), f"{seconds:.0f}", against(peak / 1e6, megabytes, ".0f"), size]


def stream() -> None:
    rows = (in_new_process(measure_stream, *each) for each in [(None, 250, 20), (32, 80, 7)])
    table("Compact: a stream", ["Window", "Seconds", "Peak MB", "Saved MB"], rows)


def measure_files(folder: Path, how: dict[str, Any]) -> tuple[int, list[str]]:
    corpus = corpora.Corpus([document.text for document in plst.read(folder)])
    index, seconds, peak = measured(lambda: plst.Index.from_documents(corpus.documents, **how))
    counts = []
    for length in LENGTHS:
        number = 2 if length < (index.window or 0) else 2000
        samples = [corpora.sample(corpus, length, number, run) for run in range(RUNS)]
        counts.append(f"{median(seconds_each(index.count, some) for some in samples) * 1e6:,.1f}")
    pattern = samples[0][0]
    holders = {match.document for match in index.matches(pattern)}
    assert holders == {n for n, document in enumerate(corpus.documents) if pattern in document}
    size = f"{index.stats().nbytes / len(index):.3g}"
    return len(index), [size, f"{peak / 1e6:,.0f}", f"{seconds:.1f}", *counts]


def files(folders: list[Path]) -> None:
    if not folders:
        print("Skipped files: pass --files FOLDER.", file=sys.stderr)
        return
    rows, ways = [], {who: {"compact": compact} for who, compact in LAYOUTS.items()}
    ways |= {f"window {window}": {"window": window} for window in (20, 32, 64)}
    for folder in folders:
        for who, how in ways.items():
            symbols, row = in_new_process(measure_files, folder, how)
            rows.append([folder.name, f"{symbols:,}", who, *row])
    head = [
        "Files",
        "Symbols",
        "Layout",
        "Bytes a symbol",
        "Peak MB",
        "Build, s",
        "16, µs",
        "256, µs",
    ]
    table("Real files", head, rows)
