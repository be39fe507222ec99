"""How cost grows: on texts that are hard for the builder, and at a gigabyte."""

import math
import tempfile
from collections.abc import Callable
from pathlib import Path
from statistics import median
from typing import Any

import numpy as np

import corpora
import plst
from measure import against, in_new_process, measured, run_command, seconds_each, table

SMALL = 300_000


def appendix(n: int) -> tuple[list[Any], plst.Alphabet]:
    """The paper's appendix A.1: x1 a1 ... xk ak, twice, then y1 a1 ... yk ak z."""
    k = n // 6
    x, y, a = np.arange(k), np.arange(k, 2 * k), -1 - np.arange(k)
    first, last = np.column_stack([x, a]).ravel(), np.column_stack([y, a]).ravel()
    return [np.concatenate([first, first, last, [2 * k]])], plst.Alphabet(constants=range(-k, 0))


def random_integers(bound: int, shape: int | tuple[int, int]) -> Any:  # noqa: ANN401
    return np.random.default_rng(1).integers(bound, size=shape)


def dna(length: int) -> bytes:
    return bytes(random_integers(4, length).tolist())


def prefixes(n: int) -> list[bytes]:
    string = dna(math.isqrt(2 * n))
    return [string[:stop] for stop in range(1, len(string) + 1)]


def windows(n: int) -> list[bytes]:
    string = dna(2 * (width := math.isqrt(n)))
    return [string[start : start + width] for start in range(width)]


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
#: The compact layout is held against these as well.
HARD_FOR_JUMPS = HARD | {
    "every prefix": lambda n: (prefixes(n), NONE),
    "every suffix": lambda n: ([prefix[::-1] for prefix in reversed(prefixes(n))], NONE),
    "sliding windows": lambda n: (windows(n), NONE),
    "runs of growing length": lambda n: ([b"b".join(b"a" * len(p) for p in prefixes(n))], NONE),
    "Thue-Morse": lambda n: ([bytes(at.bit_count() % 2 for at in range(n))], NONE),
}


def measure_hard(name: str, n: int, how: dict[str, Any]) -> list[float]:
    """The seconds and peak of a build, and the seconds to list the first symbol or window."""
    documents, alphabet = HARD_FOR_JUMPS[name](n)
    runs = []
    for _ in range(3):
        index = None
        index, *cost = measured(
            lambda: plst.Index.from_documents(documents, alphabet=alphabet, **how)
        )
        assert 0 in index.find(documents[0][:1000])
        runs.append([*cost, seconds_each(index.locate, [documents[0][: index.window or 1]] * 3)])
    return [median(column) for column in zip(*runs, strict=True)]


def scaling() -> None:
    def row(name: str, **how: int) -> list[str]:
        small, large = (in_new_process(measure_hard, name, n, how) for n in (SMALL, 10 * SMALL))
        time, memory, listing = (b / max(a, 1e-9) for a, b in zip(small, large, strict=True))
        last = against(listing, 25, ".1f") if how else against(memory, 12, ".1f")
        return [name, f"{large[0]:.2f}", f"{large[1] / 1e6:.0f}", against(time, 25, ".1f"), last]

    head, span = ["Text", "Seconds", "Peak MB", "Times the time"], f"{SMALL:,} to {10 * SMALL:,}"
    table(f"The trie, from {span}", [*head, "Times the memory"], (row(n) for n in HARD))
    rows = (row(n, compact=True) + row(n, window=32)[1:] for n in HARD_FOR_JUMPS)
    head.append("Times `locate`")
    table(f"Compact, and with a window, from {span}", head + head[1:], rows)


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
