"""Size, memory and speed on five texts, beside a suffix array, an FM-index and a scan."""

import pickle
from collections import defaultdict
from collections.abc import Callable
from pathlib import Path
from statistics import median
from typing import Any, NamedTuple

import numpy as np

import corpora
import plst
from corpora import Corpus
from measure import against, in_new_process, measured, seconds_each, table
from plst._core.index import as_opened
from scan import Scan

RUNS = 5
LENGTHS = (16, 256)
#: A pattern has many occurrences from here on.
MANY = 10_000


class Target(NamedTuple):
    size: float
    peak: float
    build: float
    counts: tuple[float, float]


TARGETS = {
    "fibonacci": Target(4096, 2.5, 0.15, (0.1, 0.2)),
    "genomes": Target(0.35, 3, 0.5, (0.15, 0.4)),
    "releases": Target(1.0, 8, 0.6, (0.25, 1.0)),
    "mutants": Target(1.8, 9, 1.5, (0.2, 0.6)),
    "stdlib": Target(17, 80, 3.0, (0.3, 1.0)),
}


class Contender(NamedTuple):
    build: Callable[[], Any]
    #: Puts a pattern in the form that `count` takes. This is not timed.
    prepare: Callable[[Any], Any]
    count: Callable[[Any], Callable[[Any], int]]
    size: Callable[[Any], int]
    runs: int = 1


def spelling(scan: Scan) -> int:
    """The UTF-8 of the distinct tokens, which saved sizes leave out."""
    return sum(len(s.encode()) for s in scan.numbers if isinstance(s, str))


def contenders(corpus: Corpus, scan: Scan) -> dict[str, Contender]:
    from fm_index import FMIndex
    from pydivsufsort import divsufsort, sa_search

    numbers = scan.joined.astype(np.min_scalar_type(len(scan.numbers)))

    def characters(numbers: Any) -> str:  # noqa: ANN401
        points = numbers.astype(np.uint32) + 1
        return str(np.where(points < 0xD800, points, points + 0x800).tobytes(), "utf-32-le")

    def ours(fold: bool, runs: int) -> Contender:
        return Contender(
            lambda: plst.Index.from_documents(
                corpus.documents, parameters=corpus.parameters, fold=fold
            ),
            lambda pattern: pattern,
            lambda index: index.count,
            lambda index: index.stats().nbytes - spelling(scan),
            runs,
        )

    string = characters(numbers)
    return {
        "plst": ours(True, RUNS),
        "pydivsufsort": Contender(
            lambda: divsufsort(numbers),
            lambda pattern: scan.numbered(pattern).astype(numbers.dtype),
            lambda array: lambda pattern: sa_search(numbers, array, pattern)[0],
            lambda array: array.nbytes + numbers.nbytes,
            RUNS,
        ),
        "fm-index": Contender(
            lambda: FMIndex(string),
            lambda pattern: characters(scan.numbered(pattern)),
            lambda index: index.count,
            lambda index: len(pickle.dumps(index)),
        ),
        "plst, `fold=False`": ours(False, 1),
    }


def measure_text(name: str, genomes: Path | None) -> tuple[int, dict[str, dict[str, float]]]:
    """The text's length, and each contender's figures. Contenders take turns, as noise varies."""
    corpus = corpora.load(name, genomes)
    scan, built = Scan(corpus), {}
    field = contenders(corpus, scan)
    runs: dict[str, dict[str, list[float]]] = defaultdict(lambda: defaultdict(list))
    for run in range(RUNS):
        for who, contender in field.items():
            if run < contender.runs:
                built[who] = None
                built[who], seconds, peak = measured(contender.build)
                runs[who]["build"].append(seconds)
                runs[who]["peak"].append(peak)
    for who, contender in field.items():
        runs[who]["size"].append(contender.size(built[who]))
    for run in range(RUNS):
        for length in LENGTHS:
            patterns = corpora.sample(corpus, length, 2000, run)
            for who, contender in field.items():
                prepared = list(map(contender.prepare, patterns))
                seconds = seconds_each(contender.count(built[who]), prepared)
                runs[who][f"count{length}"].append(seconds)
            runs["NumPy scan"][f"count{length}"].append(seconds_each(scan.find, patterns[:1]))
            check(corpus, scan, field, built, patterns[:3])
    runs["plst"]["locate"] = [locate_seconds(corpus, built["plst"], run) for run in range(RUNS)]
    runs["plst"]["convert"] = [convert_ratio(corpus, built["plst"], run) for run in range(RUNS)]
    return len(corpus), {who: {k: median(v) for k, v in runs[who].items()} for who in runs}


def check(
    corpus: Corpus,
    scan: Scan,
    field: dict[str, Contender],
    built: dict[str, Any],
    patterns: list[Any],
) -> None:
    for pattern in [*patterns, patterns[0][:-1] + patterns[1][:1]]:
        starts = scan.find(pattern)
        counts = {who: c.count(built[who])(c.prepare(pattern)) for who, c in field.items()}
        for who in ("plst", "plst, `fold=False`"):
            assert built[who].find(pattern) == starts and counts[who] == len(starts), who
        # The peers find exact matches only.
        assert counts["pydivsufsort"] == counts["fm-index"] <= len(starts)
        assert corpus.parameters or counts["fm-index"] == len(starts)


def locate_seconds(corpus: Corpus, index: plst.Index, seed: int, each: int = 40) -> float:
    """The median, over patterns that have many occurrences, of the time for each occurrence."""
    patterns = [p for length in (2, 4, 8, 16) for p in corpora.sample(corpus, length, each, seed)]
    many = [pattern for pattern in patterns if index.count(pattern) >= MANY]
    return median(seconds_each(index.locate, [p]) / index.count(p) for p in many)


def convert_ratio(corpus: Corpus, index: plst.Index, seed: int) -> float:
    """The time to convert a 16-symbol pattern, over the time to search for it."""
    first, second = (corpora.sample(corpus, 16, 5000, 100 + 2 * seed + i) for i in (0, 1))
    # This private call converts its pattern, and does nothing more.
    core = as_opened(index).core
    convert = core.is_parameter
    call = seconds_each(convert, [first[0][:0]] * len(first))
    converted, counted = seconds_each(convert, first), seconds_each(core.count, second)
    return (converted - call) / (counted - converted)


def main(genomes: Path | None) -> None:
    results = {
        n: in_new_process(measure_text, n, genomes) for n in corpora.at_hand(TARGETS, genomes)
    }
    counts = [f"`count`, {length} symbols" for length in LENGTHS]
    table(
        "Against the targets",
        ["Text", "Saved bytes a symbol", "Peak bytes a symbol", "Build time", *counts],
        (target_row(name, *result) for name, result in results.items()),
    )
    table(
        "Beside the peers",
        ["Text", "Index", "Bytes a symbol", "Peak", "Build, ns a symbol", "16, µs", "256, µs"],
        (
            [name, who, *peer_row(n, figures)]
            for name, (n, everyone) in results.items()
            for who, figures in everyone.items()
        ),
    )
    table(
        "Listing and converting",
        ["Text", "Symbols", "`locate`, ns an occurrence", "Converting 16 symbols, over searching"],
        (
            [
                name,
                f"{n:,}",
                against(everyone["plst"]["locate"] * 1e9, 30, ".0f"),
                against(everyone["plst"]["convert"], 1),
            ]
            for name, (n, everyone) in results.items()
        ),
    )


def target_row(name: str, n: int, everyone: dict[str, dict[str, float]]) -> list[str]:
    ours, theirs, target = everyone["plst"], everyone["pydivsufsort"], TARGETS[name]
    size = against(ours["size"] / n, target.size)
    if name == "fibonacci":
        size = f"{against(ours['size'], target.size, ',.0f')} in all"
    times = zip(["build", "count16", "count256"], [target.build, *target.counts], strict=True)
    ratios = [against(ours[what] / theirs[what], most) for what, most in times]
    return [name, size, against(ours["peak"] / n, target.peak), *ratios]


def peer_row(n: int, figures: dict[str, float]) -> list[str]:
    scales = {"size": 1 / n, "peak": 1 / n, "build": 1e9 / n, "count16": 1e6, "count256": 1e6}
    values = [figures[what] * scale if what in figures else None for what, scale in scales.items()]
    return ["" if v is None else f"{v:.3g}" if v < 100 else f"{v:,.0f}" for v in values]
