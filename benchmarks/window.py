"""A window beside the compact layout without one: on five texts, and on a long gap."""

import random
from collections import defaultdict
from pathlib import Path
from statistics import median

import corpora
import plst
from compact import Target
from measure import against, in_new_process, measured, seconds_each, table
from scan import Scan
from texts import RUNS, spelling

WINDOW, SHORT, LENGTHS = 32, 16, (32, 256)
TARGETS = {
    "genomes": Target(0.014, 5, 0.9),
    "mutants": Target(0.051, 14, 0.5),
    "mutants400": Target(0.046, 38, 0.5),
    "releases": Target(0.09, 28, 0.75),
    "stdlib": Target(2.0, 64, 0.35),
}


def measure_text(name: str, genomes: Path | None) -> dict[str, float]:
    corpus, built = corpora.load(name, genomes), {}
    runs: dict[str, list[float]] = defaultdict(list)

    def build(window: int | None) -> None:
        built[window] = None
        built[window], seconds, peak = measured(
            lambda: plst.Index.from_documents(
                corpus.documents, parameters=corpus.parameters, compact=True, window=window
            )
        )
        runs[f"build {window}"].append(seconds)
        # Only the first build is in a fresh process.
        runs.setdefault("peak", [peak])

    for run in range(RUNS):
        build(WINDOW)
        build(None)
        for window, index in built.items():
            # Without a window, the first thousand searches are slower.
            index.count_many(corpora.sample(corpus, WINDOW, 1100))
            for length in LENGTHS:
                patterns = corpora.sample(corpus, length, 2000, f"{window}{run}")
                runs[f"count{length} {window}"].append(seconds_each(index.count, patterns))
            patterns = corpora.sample(corpus, WINDOW, 300, run)
            runs[f"locate {window}"].append(seconds_each(index.locate, patterns))
        index, short = built[WINDOW], corpora.sample(corpus, SHORT, 1000, run)
        runs["short"].append(seconds_each(index.count, short[:2]))
        runs["many"].append(seconds_each(index.count_many, [short]))
        assert (
            index.count_many(short + patterns) == built[None].count_many(short + patterns)
        ).all()
    scan, stats = Scan(corpus), index.stats()
    assert all(index.find(pattern) == scan.find(pattern) for pattern in (short[0], patterns[0]))
    counts = {"size": (stats.nbytes - spelling(scan)) / len(index), "seeds": stats.seeds}
    return counts | {"jumps": stats.jumps} | {what: median(each) for what, each in runs.items()}


def size_row(name: str, figures: dict[str, float]) -> list[str]:
    target, seconds = TARGETS[name], figures[f"build {WINDOW}"]
    return [
        name,
        *(f"{figures[what]:,}" for what in ("jumps", "seeds")),
        against(figures["size"], target.size, ".3g"),
        against(figures["peak"] / 1e6, target.megabytes, ".1f"),
        f"{seconds:.2f}",
        against(seconds / figures["build None"], target.build),
    ]


def time_row(name: str, figures: dict[str, float]) -> list[str]:
    queries = [*(f"count{length}" for length in LENGTHS), "locate"]
    return [
        name,
        *(against(figures[f"{what} {WINDOW}"] / figures[f"{what} None"], 1.5) for what in queries),
        f"{figures['short'] * 1e3:.0f}",
        against(figures["short"] / figures[f"build {WINDOW}"], 0.25),
        against(figures["many"] / figures["short"], 3, ".1f"),
    ]


def measure_gap(window: int | None, gap: int) -> tuple[int, int]:
    text = bytes(random.Random(0).choices(b"ACGT", k=100_000)) + b"N" * gap
    index, _, peak = measured(lambda: plst.Index(text, compact=True, window=window))
    assert index.count(b"N" * 50) == max(0, gap - 49)
    return index.stats().nbytes, peak


def gap_row(window: int | None) -> list[str]:
    alone, both = (in_new_process(measure_gap, window, gap) for gap in (0, 18_000_000))
    size, peak = (b - a for a, b in zip(alone, both, strict=True))
    return [str(window).lower(), against(size, 2000, ",.0f"), against(peak / 1e6, 2, ".1f")]


def main(genomes: Path | None) -> None:
    names = corpora.at_hand(TARGETS, genomes)
    results = [(name, in_new_process(measure_text, name, genomes)) for name in names]
    head = ["Text", "Jumps", "Seeds", "Bytes a symbol", "Peak MB", "Build, s", "Build time"]
    table("A window: building", head, (size_row(*result) for result in results))
    head = ["Text", *(f"`count`, {length}" for length in LENGTHS), "`locate`"]
    head += [f"`count`, {SHORT}: ms", "Of the build", "1,000, over one"]
    table("A window: searching", head, (time_row(*result) for result in results))
    table("A gap", ["Window", "More bytes", "More MB at the peak"], map(gap_row, (None, WINDOW)))
