"""The tables of the paper, worked out again, beside the published figures and the folded size."""

import csv
import random
from pathlib import Path
from statistics import mean

import corpora
import plst
from measure import table

#: Table 1, random strings: (length, Type 1 and Type 2 of constant strings, the same of p-strings).
RANDOM = [
    (10, 16.98, 6.04, 16.93, 5.23),
    (20, 35.66, 12.78, 35.72, 12.27),
    (40, 74.58, 27.25, 74.53, 26.22),
    (80, 153.61, 56.82, 153.48, 56.04),
    (160, 312.37, 115.55, 312.45, 115.24),
    (320, 631.40, 234.55, 631.27, 235.32),
    (640, 1270.34, 477.29, 1270.47, 475.34),
    (1280, 2549.35, 956.18, 2549.39, 957.03),
    (2560, 5108.37, 1923.62, 5108.48, 1922.97),
    (5120, 10227.48, 3845.35, 10227.29, 3853.97),
    (10240, 20466.49, 7710.50, 20466.14, 7704.25),
]
HEAD = ["Length", "Letters", "Type 1", "published", "Type 2", "published", "Groups", "Bytes"]


def rows() -> list[dict[str, str]]:
    """Tables 1 and 2 for the three families of words. Lengths include the sentinel."""
    with Path(__file__).with_name("node-counts.csv").open() as file:
        return list(csv.DictReader(file))


def word(family: str, length: int) -> bytes:
    if family == "fibonacci":
        return corpora.fibonacci(length).documents[0]
    text, image = b"a", {"thue-morse": b"ba", "period-doubling": b"aa"}[family]
    while len(text) < length:
        text = b"".join(b"ab" if letter == ord("a") else image for letter in text)
    return text[:length]


def index(text: bytes, parameterized: bool, fold: bool = True) -> plst.Index:
    return plst.Index(text, parameters=b"ab" if parameterized else b"", fold=fold)


def word_row(row: dict[str, str]) -> list[object]:
    parameterized = row["parameterized"] == "1"
    stats = index(word(row["family"], int(row["length"]) - 1), parameterized).stats()
    assert (stats.type1, stats.type2) == (int(row["type1"]), int(row["type2"]))
    printed = row["published_type1"]
    printed += "" if printed == row["type1"] else " (Type 1 + Type 2)"
    figures = [stats.type1, printed, stats.type2, row["published_type2"]]
    return [row["length"], letters(parameterized), *figures, stats.groups, stats.nbytes]


def letters(parameterized: bool) -> str:
    return "parameters" if parameterized else "constants"


def random_row(length: int, parameterized: bool, published: list[float]) -> list[object]:
    rng = random.Random(length)
    every = [index(bytes(rng.choices(b"ab", k=length - 1)), parameterized) for _ in range(100)]
    type1, type2, groups, nbytes = (
        mean(getattr(one.stats(), field) for one in every)
        for field in ("type1", "type2", "groups", "nbytes")
    )
    figures = [f"{n:.2f}" for n in (type1, published[0], type2, published[1], groups)]
    return [length, letters(parameterized), *figures, f"{nbytes:.0f}"]


def main() -> None:
    averages = (
        random_row(length, parameterized, published[2 * parameterized :])
        for length, *published in RANDOM
        for parameterized in (False, True)
    )
    table("Random strings, the mean of 100", HEAD, averages)
    for family in ("fibonacci", "thue-morse", "period-doubling"):
        table(family.title(), HEAD, (word_row(row) for row in rows() if row["family"] == family))
