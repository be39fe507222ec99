"""Sixteen chromosomes with a window: from a generator, and from a gzipped FASTA file."""

import tempfile
import zlib
from collections import Counter
from itertools import chain
from pathlib import Path

import numpy as np

import corpora
import plst
from measure import against, in_new_process, measured, run_command, seconds_each, table

WINDOW, LINE = 32, 80
#: It cannot overlap itself, so `bytes.count` counts it.
SHORT = b"AACGTCGT"


def build(path: Path) -> tuple[float, int]:
    """The generator has filled its buffer before the measure starts."""
    copies = corpora.chromosomes()
    documents = chain([next(copies)], copies)
    index, seconds, peak = measured(lambda: plst.Index.from_documents(documents, window=WINDOW))
    index.save(path)
    return seconds, peak


def suffix_array_seconds() -> float:
    from pydivsufsort import divsufsort

    one = np.frombuffer(next(corpora.chromosomes()), np.uint8)
    return measured(lambda: divsufsort(one))[1]


def write_fasta(path: Path) -> None:
    packer = zlib.compressobj(1, wbits=31, strategy=zlib.Z_RLE)
    with path.open("wb") as file:
        for number, copy in enumerate(corpora.chromosomes()):
            lines = np.frombuffer(copy, np.uint8).reshape(-1, LINE)
            file.write(packer.compress(b">chr%d\n" % number))
            file.write(packer.compress(np.pad(lines, ((0, 0), (0, 1)), constant_values=10)))
        file.write(packer.flush())


def check(paths: list[Path]) -> list[tuple[float, float]]:
    """Holds each index against a scan. It returns the seconds to count a read, and `SHORT`."""
    indexes = [plst.Index.load(path) for path in paths]
    spell = [bytes if isinstance(index.extract(0, 0), bytes) else bytes.decode for index in indexes]
    rng, size = np.random.default_rng(0), len(indexes[0]) // 16
    # The two ends of the gap, a window, and one long enough that few copies have it.
    edge, after = size // 2, size // 2 + size * 18 // 250
    cuts = [
        (edge - 40, edge + 500),
        (after - 20, after + 20),
        (99, 99 + WINDOW),
        (size - 2000, size),
    ]
    patterns = [indexes[0].extract(9 * size + start, 9 * size + stop) for start, stop in cuts]
    starts, counts, reads = {pattern: [] for pattern in patterns}, Counter[bytes](), []
    for number, copy in enumerate(corpora.chromosomes()):
        counts.update({SHORT: copy.count(SHORT), b"N" * 40: after - edge - 39})
        for pattern, found in starts.items():
            at = -1
            while (at := copy.find(pattern, at + 1)) >= 0:
                found.append(number * size + at)
        for at in rng.integers(edge - 5000, size=200).tolist():
            reads.append(bytes(copy[at : at + 150]))
            for index, own in zip(indexes, spell, strict=True):
                place = number * size + at
                assert index.extract(place, place + 5000) == own(bytes(copy[at : at + 5000]))
                assert place in index.find(own(reads[-1]))
    times = []
    for index, own in zip(indexes, spell, strict=True):
        assert all(index.find(own(pattern)) == found for pattern, found in starts.items())
        assert index.count_many(map(own, counts)).tolist() == list(counts.values())
        times.append(tuple(seconds_each(index.count, [*map(own, p)]) for p in (reads, [SHORT])))
    return times


def main() -> None:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        paths = [folder / "python.plst", folder / "shell.plst"]
        runs = {"`from_documents`": in_new_process(build, paths[0])}
        in_new_process(write_fasta, folder / "all.fa.gz")
        command = ["plst", "index", "all.fa.gz", "--window", str(WINDOW), "-o", paths[1].name]
        runs["`plst index`, gzipped FASTA"] = run_command(command, folder)[:2]
        baseline, times = in_new_process(suffix_array_seconds), in_new_process(check, paths)
        rows = [
            [
                how,
                f"{seconds:.0f}",
                against(seconds / baseline, 3),
                against(peak / 1e9, 1.6),
                against(path.stat().st_size / 1e6, 235, ".0f"),
                f"{read * 1e6:.0f}",
                f"{short:.1f}",
            ]
            for (how, (seconds, peak)), path, (read, short) in zip(
                runs.items(), paths, times, strict=True
            )
        ]
    head = [
        "Built by",
        "Seconds",
        "Build time",
        "Peak GB",
        "Saved MB",
        "150 bases, µs",
        "8 bases, s",
    ]
    table("Chromosomes", head, rows)
