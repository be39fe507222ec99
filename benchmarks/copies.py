"""Plots size, peak memory and build time as copies of a DNA string are added."""

import pickle
from pathlib import Path

import numpy as np

import corpora
import plst
from compact import R_INDEX
from measure import in_new_process, measured

COUNTS = [1, 2, 5, 10, 20, 50, 100, 200, 400]
LABELS = ["Size, MB", "Peak memory of the build, MB", "Build, seconds"]


def cost(who: str, count: int) -> tuple[float, float, float]:
    from fm_index import FMIndex
    from pydivsufsort import divsufsort

    [text] = corpora.mutants(count).documents
    array, string = np.frombuffer(bytearray(text), np.uint8), text.decode()
    build, size = {
        "plst, trie": (lambda: plst.Index(text), lambda index: index.stats().nbytes),
        "plst, compact": (lambda: plst.Index(text, compact=True), lambda i: i.stats().nbytes),
        "pydivsufsort": (lambda: divsufsort(array), lambda sa: sa.nbytes + len(array)),
        "fm-index": (lambda: FMIndex(string), lambda index: len(pickle.dumps(index))),
    }[who]
    index, seconds, peak = measured(build)
    return size(index) / 1e6, peak / 1e6, seconds


def main(picture: Path) -> None:
    import matplotlib.pyplot as plt

    figure, axes = plt.subplots(1, 3, figsize=(11, 3.6), layout="constrained")
    for who in ("plst, trie", "plst, compact", "pydivsufsort", "fm-index"):
        costs = [in_new_process(cost, who, count) for count in COUNTS]
        for axis, values in zip(axes, zip(*costs, strict=True), strict=True):
            axis.loglog(COUNTS, values, "o-", label=who, ms=3)
    published = {100: R_INDEX["mutants"], 400: R_INDEX["mutants400"]}
    megabytes = [0.2 * count * size for count, size in published.items()]
    axes[0].loglog(list(published), megabytes, "kx", label="r-index")
    for axis, label in zip(axes, LABELS, strict=True):
        axis.set(xlabel="Copies of 200,000 bases, 0.1% mutated", ylabel=label)
        axis.grid(alpha=0.3)
    axes[0].legend()
    figure.savefig(picture, dpi=100)
    print(f"\nWrote {picture}.")
