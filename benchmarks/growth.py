"""How cost grows: on texts that are hard for the builder, with more copies, and at a gigabyte."""

import pickle
import tempfile
from collections.abc import Callable
from pathlib import Path
from statistics import median
from typing import Any

import numpy as np

import corpora
import plst
from measure import against, in_new_process, measured, run_command, table

SMALL = 300_000


def appendix(n: int) -> tuple[list[Any], plst.Alphabet]:
    """The paper's appendix A.1: x1 a1 ... xk ak, twice, then y1 a1 ... yk ak z."""
    k = n // 6
    x, y, a = np.arange(k), np.arange(k, 2 * k), -1 - np.arange(k)
    first, last = np.column_stack([x, a]).ravel(), np.column_stack([y, a]).ravel()
    return [np.concatenate([first, first, last, [2 * k]])], plst.Alphabet(constants=range(-k, 0))


def random_integers(bound: int, shape: int | tuple[int, int]) -> Any:  # noqa: ANN401
    return np.random.default_rng(1).integers(bound, size=shape)


NONE, ALL = plst.Alphabet(), plst.Alphabet(constants=())
HARD: dict[str, Callable[[int], tuple[list[Any], plst.Alphabet]]] = {
    "one repeated symbol": lambda n: ([b"a" * n], NONE),
    "all-distinct parameters, twice": lambda n: ([np.tile(np.arange(n // 2), 2)], ALL),
    "the paper's appendix A.1": appendix,
    "random, over n/10 parameters": lambda n: ([random_integers(n // 10, n)], ALL),
    "random, over n/2 constants": lambda n: ([random_integers(n // 2, n)], NONE),
    "n/3 tiny documents": lambda n: (
        list(map(bytes, random_integers(26, (n // 3, 3)).tolist())),
        plst.Alphabet(parameters=range(13)),
    ),
}


def measure_hard(name: str, n: int) -> tuple[float, float]:
    documents, alphabet = HARD[name](n)
    runs = []
    for _ in range(3):
        index = None
        index, *cost = measured(lambda: plst.Index.from_documents(documents, alphabet=alphabet))
        assert 0 in index.find(documents[0][:1000])
        runs.append(cost)
    return median(run[0] for run in runs), median(run[1] for run in runs)


def scaling() -> None:
    def row(name: str) -> list[str]:
        small, large = (in_new_process(measure_hard, name, n) for n in (SMALL, 10 * SMALL))
        growth = [against(large[0] / small[0], 25, ".1f"), against(large[1] / small[1], 12, ".1f")]
        return [name, f"{large[0]:.2f}", f"{large[1] / 1e6:.0f}", *growth]

    head = ["Text", "Seconds", "Peak MB", "Times the time", "Times the memory"]
    table(f"From {SMALL:,} symbols to {10 * SMALL:,}", head, map(row, HARD))


def measure_gigabyte(name: str) -> list[str]:
    if name == "mutants":
        corpus = corpora.mutants(1000, 1_000_000, 100_000)
    elif name == "fibonacci":
        corpus = corpora.fibonacci(10**9)
    else:
        source = b"".join(path.read_bytes() for path in corpora.stdlib_files()[:80])[: 10**6]
        letters = frozenset(byte for byte in range(128) if chr(byte).isalpha())
        corpus = corpora.Corpus([source * 1000], letters)
    [text] = corpus.documents
    index, seconds, peak = measured(lambda: plst.Index(text, parameters=corpus.parameters))
    start = len(text) - 12_345
    assert len(text) == 10**9 and start in index.locate(text[start : start + 5000])
    assert index.extract(start, len(text)) == text[start:]
    return [name, f"{seconds:.1f}", against(peak / 1e9, 2.5), f"{index.stats().nbytes:,}"]


def fasta_from_the_shell() -> list[str]:
    """The mutants as 1,000 records. The peak is that of the whole process."""
    with tempfile.TemporaryDirectory() as name:
        in_new_process(write_fasta, folder := Path(name))
        seconds, peak, _ = run_command(["plst", "index", "big.fa", "-o", "big.plst"], folder)
        index = plst.Index.load(folder / "big.plst")
        assert len(index) == 10**9 and index.matches(index.document(999))[-1].name == "r999"
    what = "mutants as FASTA, `plst index`"
    return [what, f"{seconds:.1f}", against(peak / 1e9, 3), f"{index.stats().nbytes:,}"]


def write_fasta(folder: Path) -> None:
    [text] = corpora.mutants(1000, 1_000_000, 100_000).documents
    with open(folder / "big.fa", "wb") as file:
        for number, record in enumerate(np.frombuffer(text, np.uint8).reshape(1000, -1, 80)):
            lines = np.pad(record, ((0, 0), (0, 1)), constant_values=ord("\n"))
            file.write(b">r%d\n%s" % (number, lines.tobytes()))


def gigabyte() -> None:
    rows = [in_new_process(measure_gigabyte, name) for name in ("fibonacci", "mutants", "source")]
    rows.append(fasta_from_the_shell())
    table("1,000,000,000 bytes", ["Text", "Seconds", "Peak GB", "Index, bytes"], rows)


def copies(picture: Path) -> None:
    """Plot size and build time as copies of a DNA string are added, at two rates of mutation."""
    import matplotlib.pyplot as plt
    from fm_index import FMIndex
    from pydivsufsort import divsufsort

    def cost(build: Callable[[], Any], size: Callable[[Any], int]) -> tuple[float, float]:
        index, seconds, _ = measured(build)
        return size(index) / 1e6, seconds

    def costs(count: int) -> dict[str, tuple[float, float]]:
        often, seldom = (corpora.mutants(count, rarity=r).documents[0] for r in (1000, 10_000))
        array, string = np.frombuffer(bytearray(often), np.uint8), often.decode()
        return {
            "plst, 0.1% mutated": cost(lambda: plst.Index(often), lambda i: i.stats().nbytes),
            "plst, 0.01% mutated": cost(lambda: plst.Index(seldom), lambda i: i.stats().nbytes),
            "pydivsufsort": cost(lambda: divsufsort(array), lambda sa: sa.nbytes + len(array)),
            "fm-index": cost(lambda: FMIndex(string), lambda i: len(pickle.dumps(i))),
        }

    counts = [1, 2, 5, 10, 20, 50, 100]
    results = list(map(costs, counts))
    figure, axes = plt.subplots(1, 2, figsize=(9, 3.6), layout="constrained")
    for number, (axis, label) in enumerate(zip(axes, ["Size, MB", "Build, seconds"], strict=True)):
        for who in results[0]:
            axis.loglog(counts, [result[who][number] for result in results], "o-", label=who, ms=3)
        axis.set(xlabel="Copies of 200,000 bases", ylabel=label)
        axis.grid(alpha=0.3)
    axes[0].legend()
    figure.savefig(picture, dpi=100)
    print(f"\nWrote {picture}.")
