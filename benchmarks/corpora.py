"""The texts that the benchmarks run on. A document is bytes, or a list of str tokens."""

import gzip
import keyword
import marshal
import platform
import random
import re
import subprocess
import sys
import sysconfig
import tempfile
import zipfile
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

CACHE = Path(tempfile.gettempdir()) / "plst-corpora"
RELEASES = [f"2.0.{patch}" for patch in range(13, 37)]

# A rough lexer, fixed here so that figures do not move when the product's lexers do.
STRING = (
    r'"""(?:[^\\]|\\.)*?"""'
    r"|'''(?:[^\\]|\\.)*?'''"
    r'|"(?:[^"\\\n]|\\.)*"'
    r"|'(?:[^'\\\n]|\\.)*'"
)
TOKEN = re.compile(rf"#[^\n]*|([rbfuRBFU]{{0,2}}(?:{STRING})|[^\W\d]\w*|\d[\w.]*|\S)", re.S)


@dataclass
class Corpus:
    documents: list[Any]
    parameters: frozenset[Any] = frozenset()

    def __len__(self) -> int:
        return sum(map(len, self.documents))


def fibonacci(length: int = 14_930_352) -> Corpus:
    """The Fibonacci word, both letters parameters."""
    shorter, word = b"b", b"a"
    while len(word) < length:
        shorter, word = word, word + shorter
    return Corpus([word[:length]], frozenset(b"ab"))


def _mutated(rng: random.Random, copies: int, length: int, edits: int) -> Iterator[bytes]:
    base = bytes(rng.choices(b"ACGT", k=length))
    for _ in range(copies):
        copy = bytearray(base)
        for i in rng.sample(range(length), edits):
            copy[i] = rng.choice(b"ACGT".replace(base[i : i + 1], b""))
        yield bytes(copy)


def mutants(copies: int = 100, length: int = 200_000, rarity: int = 1000) -> Corpus:
    """One text: copies of a random DNA string, each with one base in `rarity` substituted."""
    return Corpus([b"".join(_mutated(random.Random(1), copies, length, length // rarity))])


def mutants400() -> Corpus:
    return mutants(copies=400)


def stream(copies: int = 10_000, length: int = 1_000_000, edits: int = 10) -> Iterator[bytes]:
    """Ten gigabytes of DNA, one document at a time."""
    return _mutated(random.Random(2), copies, length, edits)


def chromosomes(
    copies: int = 16, length: int = 250_000_000, edits: int = 100_000
) -> Iterator[bytearray]:
    """Four billion bases, in the shape of human chromosomes: mostly new text, and a gap of N.

    It yields one buffer again and again, so use each before taking the next.
    """
    import numpy as np

    rng, letters = np.random.default_rng(3), np.frombuffer(b"ACGT", np.uint8)
    text, gap = bytearray(length), range(length // 2, length // 2 + length * 18 // 250)
    bases = np.frombuffer(text, np.uint8)
    for piece in np.array_split(bases, 250):
        piece[:] = letters[rng.integers(4, size=len(piece))]
    bases[gap.start : gap.stop] = ord("N")
    for _ in range(copies):
        sites = np.unique(rng.integers(length, size=edits))
        sites = sites[(sites < gap.start) | (sites >= gap.stop)]
        old = bases[sites]
        bases[sites] = letters[(np.searchsorted(letters, old) + rng.integers(1, 4, len(sites))) % 4]
        yield text
        bases[sites] = old


def genomes(path: Path) -> Corpus:
    """The records of a gzipped FASTA file, one document each."""
    records = gzip.decompress(path.read_bytes()).split(b">")[1:]
    return Corpus([b"".join(record.splitlines()[1:]).upper() for record in records])


def tokenized(sources: Iterable[bytes]) -> Corpus:
    """Python source as tokens. Names are parameters."""
    documents = [
        [sys.intern(t) for t in TOKEN.findall(source.decode(errors="replace")) if t]
        for source in sources
    ]
    vocabulary = {t for document in documents for t in document}
    names = frozenset(t for t in vocabulary if t.isidentifier()) - set(keyword.kwlist)
    return Corpus(documents, names)


def release_wheels() -> Iterator[Path]:
    """The pinned SQLAlchemy wheels, downloaded once (43 MB) and never installed."""
    for version in RELEASES:
        folder = CACHE / version
        if not any(folder.glob("*.whl")):
            options = ["-q", "--no-deps", "--only-binary", ":all:", "--platform", "any"]
            command = [sys.executable, "-m", "pip", "download", *options, "-d", str(folder)]
            subprocess.run([*command, f"sqlalchemy=={version}"], check=True)
        yield next(folder.glob("*.whl"))


def releases() -> Corpus:
    """Every Python file of 24 consecutive releases of one library."""
    wheels = map(zipfile.ZipFile, release_wheels())
    return tokenized(w.read(n) for w in wheels for n in sorted(w.namelist()) if n.endswith(".py"))


def stdlib_files() -> list[Path]:
    root = Path(sysconfig.get_path("stdlib"))
    return sorted(p for p in root.rglob("*.py") if "site-packages" not in p.parts)


def stdlib() -> Corpus:
    """This Python's standard library: real code that is not repetitive."""
    return tokenized(path.read_bytes() for path in stdlib_files())


def at_hand(names: Iterable[str], genomes_file: Path | None) -> list[str]:
    if genomes_file is None:
        print("Skipped genomes: pass --genomes FILE.", file=sys.stderr)
    return [name for name in names if genomes_file or name != "genomes"]


def load(name: str, genomes_file: Path | None) -> Corpus:
    if name in ("releases", "stdlib"):
        return _kept(name)
    return genomes(genomes_file) if name == "genomes" else globals()[name]()


def _kept(name: str) -> Corpus:
    """Each measurement has a process of its own, and lexing takes far longer than most of them."""
    path = CACHE / f"{name}-{platform.python_version()}.tokens"
    if not path.exists():
        corpus, partial = globals()[name](), path.with_suffix(".partial")
        CACHE.mkdir(exist_ok=True)
        partial.write_bytes(marshal.dumps((corpus.documents, corpus.parameters)))
        partial.replace(path)
    return Corpus(*marshal.loads(path.read_bytes()))


def sample(corpus: Corpus, length: int, count: int, seed: int | str = 0) -> list[Any]:
    """Patterns from places of the text that are drawn evenly."""
    rng = random.Random(seed)
    room = [max(0, len(document) - length + 1) for document in corpus.documents]
    chosen = rng.choices(range(len(room)), room, k=count)
    return [corpus.documents[d][(at := rng.randrange(room[d])) : at + length] for d in chosen]


def log_lines(count: int = 6_000_000, seed: int = 5) -> Iterator[str]:
    """A made-up service log, about 62 bytes a line."""
    rng, clock = random.Random(seed), 1_700_000_000
    for _ in range(count):
        clock, user, kind = clock + rng.randrange(3), rng.randrange(5000), rng.randrange(3)
        address = f"10.{rng.randrange(4)}.{rng.randrange(256)}.{rng.randrange(256)}"
        if kind == 0:
            session = f"{rng.getrandbits(48):012x}"
            yield f"{clock} INFO session {session} opened for user u{user} from {address}\n"
        elif kind == 1:
            yield f"{clock} WARN moved {rng.randrange(999)} from {user} to {rng.randrange(5000)}\n"
        else:
            item, time = rng.randrange(10**5), rng.randrange(900)
            yield f"{clock} INFO GET /api/items/{item} 200 {time} ms client {address}\n"
