"""Maximal matches, duplicates, counts by document and contents: of an index, and of shards."""

import pickle
import random
import threading
import time
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from functools import cache
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import oracle
import plst
from oracle import PARAMETERS, edited_copies, index_of, pattern_from, rngs, variants
from plst import Content, Index, Shards
from plst._core import stretches

FIELDS = ["start", "end", "count", "document", "position", "strand"]


def turned(read, bases="ACGT"):
    return read[::-1].translate(str.maketrans(bases + bases.lower(), (bases.lower() + bases)[::-1]))


def genomes(rng, count=5, length=120):
    """Edited copies, some turned round, with gaps, and many short ones."""
    first, documents = "".join(rng.choices("ACGT", k=length)), []
    for _ in range(count):
        copy = "".join(rng.choice("ACGT") if rng.random() < 0.03 else base for base in first)
        cut = rng.randrange(length)
        copy = copy[:cut] + "N" * rng.choice([0, 0, 40]) + copy[cut:]
        documents += [turned(copy) if rng.random() < 0.3 else copy, copy[cut:][: rng.randrange(9)]]
    return documents


def read_from(rng, documents):
    whole = "".join(documents)
    piece = whole[rng.randrange(len(whole)) :][: rng.randint(1, 70)]
    read = "".join(rng.choice("ACGT") if rng.random() < 0.04 else base for base in piece)
    return turned(read) if rng.random() < 0.5 else read


@settings(max_examples=100)
@given(rngs, st.one_of(*variants.values()))
def test_answers_are_those_of_the_oracle(rng, variant):
    documents = edited_copies(rng, 10, 20)
    index = index_of(documents, *variant)
    least = (index.window or 1) + rng.choice([0, 0, 1, 4])
    query = "".join(pattern_from(rng, documents) for _ in range(3))
    assert index.maximal_matches(query, least).tolist() == oracle.maximal_matches(
        documents, query, least
    )
    assert index.duplicates(least).tolist() == oracle.duplicates(documents, least)
    for pattern in ("", pattern_from(rng, documents, 4)):
        counts = Counter(number for number, _ in oracle.places(documents, pattern))
        assert list(index.count_by_document(pattern).items()) == list(counts.items())


@cache
def with_answers(parameters, bases):
    rng, spelled = random.Random(1), str.maketrans("T", bases[3])
    documents = genomes(rng, 4, 80)
    reads = ["", "ACGT", "AAACC", "N" * 50, *(read_from(rng, documents) for _ in range(14))]
    documents, reads = ([text.translate(spelled) for text in texts] for texts in (documents, reads))
    expected = [
        (number, *row)
        for number, read in enumerate(reads)
        for row in oracle.maximal_matches(
            documents, read, 4, parameters, lambda s: turned(s, bases)
        )
    ]
    assert {row[-1] for row in expected} == {1, -1}
    return documents, reads, expected


@pytest.mark.parametrize(("parameters", "bases"), [("", "ACGT"), ("", "ACGU"), ("CG", "ACGT")])
def test_reads_on_both_strands(how, parameters, bases, monkeypatch):
    monkeypatch.setattr(stretches, "BATCH", 200)
    documents, reads, expected = with_answers(parameters, bases)
    for kind in (str, str.encode, str.lower):
        index = Index.from_documents(
            map(kind, documents), parameters=kind(parameters) or None, **how
        )
        found = index.maximal_matches_many(map(kind, reads), 4, "both")
        assert found.tolist() == expected and found.dtype.names == ("query", *FIELDS)
        one = index.maximal_matches(kind(reads[7]), 4, strand="both")
        assert one.tolist() == found[found["query"] == 7][FIELDS].tolist() != []


def test_the_other_strand_may_be_all_that_the_text_has(how):
    index = Index("AAAAAA", **how)
    assert index.maximal_matches("GTTTTT", 4, "both").tolist() == [(1, 6, 2, 0, 0, -1)]


def test_many_long_queries_keep_their_order(compact):
    text = "".join(random.Random(0).choices("ACGT", k=400_000))
    queries = [text[:50], text, text[7:300_007], *(text[n : n + 90] for n in range(2000)), text[9:]]
    found = Index(text, compact=compact).maximal_matches_many(queries, 32)
    assert found["query"].tolist() == list(range(len(queries)))
    assert found["end"].tolist() == list(map(len, queries))
    assert found["position"].tolist() == [0, 0, 7, *range(2000), 9]


def test_tokens_and_arrays(how):
    documents = [[1, 7, 2, 7, 3, 0], [5, 5, 1, 8, 2, 8, 3]]
    for kind in (list, np.array):
        index = Index.from_documents(map(kind, documents), parameters=[7, 8, 9], **how)
        assert index.duplicates(4).tolist() == [(1, 2, 7)]
        for query in ([4, 1, 9, 2, 9, 3, 0], np.array([4, 1, 9, 2, 9, 3, 0])):
            assert index.maximal_matches(query, 4).tolist() == [(1, 7, 1, 0, 0, 1)]
        with pytest.raises(ValueError, match="only nucleotides have two strands"):
            index.maximal_matches([1], 4, "both")


def test_what_is_refused_and_what_is_empty(how, tmp_path):
    documents = ["GATTACA", "my GATTACA"]
    shards = Shards.from_documents(tmp_path / "a", documents, shard_size=8, **how)
    for index in (Index.from_documents(documents, **how), shards):
        asks = [index.duplicates, lambda n, i=index: i.maximal_matches("GATT", n)]
        for ask in [*asks, lambda n, i=index: i.maximal_matches_many([], n)]:
            for length in (0, -1):
                with pytest.raises(ValueError, match="min_length must be 1 or more"):
                    ask(length)
            for length in (4.0, "4", True, None):
                with pytest.raises(TypeError, match="min_length must be an integer"):
                    ask(length)
            if "window" in how:
                with pytest.raises(ValueError, match="below the index's window of 4"):
                    ask(3)
            assert len(ask(10**30)) == len(ask(np.int8(100))) == 0
        with pytest.raises(ValueError, match=r"strand must be .* not 'reverse'"):
            index.maximal_matches("GATT", 4, "reverse")
        with pytest.raises(TypeError, match="the text is a str"):
            index.maximal_matches(b"GATT", 4)
        with pytest.raises(TypeError, match="queries must be a list"):
            index.maximal_matches_many("GATT", 4)
        with pytest.raises(TypeError, match="query 1"):
            index.maximal_matches_many(["GATT", None], 4)
        assert index.maximal_matches("", 4).dtype.names == tuple(FIELDS)
        assert len(index.maximal_matches("", 4)) == len(index.maximal_matches_many([], 4)) == 0
    with pytest.raises(ValueError, match="two strands, and this text has 'e'"):
        Index("the cat", **how).maximal_matches("", 4, "both")
    with pytest.raises(ValueError, match="of one class"):
        Index("GATTACA", parameters="G", **how).maximal_matches("GATT", 4, "both")
    for empty in (Index("", **how), Index.from_documents([], **how)):
        assert len(empty.maximal_matches("GATT", 4, "both")) == len(empty.duplicates(4)) == 0
        assert empty.count_by_document("GATT") == {}
    assert Index.from_documents([], **how).contents() == []


def test_results_go_into_data_frames(how):
    index = Index.from_documents(["GATTACA", "TTACAG"], names=["one", "two"], **how)
    frames = [
        index.maximal_matches_many(["CTGTAA"], 4, "both"),
        index.duplicates(4),
        pickle.loads(pickle.dumps(index.contents()))[1:],
    ]
    assert [pd.DataFrame(rows).to_dict("records") for rows in frames] == [
        [dict(zip(["query", *FIELDS], [0, 0, 6, 1, 1, 0, -1], strict=True))],
        [{"document": 1, "start": 0, "end": 5}],
        [{"name": "two", "path": None, "start": 7, "end": 13}],
    ]
    assert pd.Series(index.count_by_document("TACA")).tolist() == [1, 1]


def test_contents_keep_equal_names_apart(here, layout, form):
    Path("a.fa").write_text(">chr1\nGATT\n>chr2\n\n")
    Path("b.fa").write_text(">chr1\nACA\n")
    Path("c.txt").write_text("text\n")
    expected = [
        Content("chr1", "a.fa", 0, 4),
        Content("chr2", "a.fa", 4, 4),
        Content("chr1", "b.fa", 4, 7),
    ]
    load = Shards if form else Index.load
    here("index", "a.fa", *layout, *form, "-o", "saved")
    here("index", "b.fa", "--add", "-o", "saved")
    assert load("saved").contents() == expected
    assert load("saved").maximal_matches("ngatt", 4).tolist() == [(1, 5, 1, 0, 0, 1)]
    assert Index.from_documents(plst.read(["a.fa", "b.fa"])).contents() == expected
    here("index", "a.fa", "-o", "first")
    assert Index.load("first").extended(plst.read("b.fa")).contents() == expected
    here("index", "c.txt", *layout, *form, "-o", "text")
    for index in (load("text"), Index.from_documents(plst.read("c.txt"))):
        assert index.contents() == [Content("c.txt", "c.txt", 0, 5)]
    Path("d.py").write_text("x = 1\n")
    code = Index.from_documents(plst.read("d.py", "code"))
    assert [one.path for one in code.extended(plst.read("d.py", "code")).contents()] == ["d.py"] * 2
    assert Index("ab").contents() == [Content(None, None, 0, 2)]


def test_counts_among_many_documents(how):
    rng = random.Random(0)
    documents = ["".join(rng.choices("ab", k=rng.choice([0, 3, 12, 600]))) for _ in range(4000)]
    index, ends = Index.from_documents(documents, **how), np.cumsum([*map(len, documents)])
    for pattern in ("a", "abab", "ab" * 5, "ab" * 7):
        counts = Counter(np.searchsorted(ends, index.find(pattern), "right").tolist())
        assert list(index.count_by_document(pattern).items()) == list(counts.items()) != []


class Counting(ThreadPoolExecutor):
    tasks = 0

    def submit(self, *given):
        self.tasks += 1
        return super().submit(*given)


def test_shards_answer_as_one_index(how, tmp_path):
    rng = random.Random(2)
    documents = ["", *genomes(rng, 12), "RY" * 9]
    reads = [read_from(rng, documents) for _ in range(60)]
    with Counting(2) as executor:
        options = {"shard_size": 400, "executor": executor, **how}
        shards, index = (
            Shards.from_documents(tmp_path, documents, **options),
            Index.from_documents(documents),
        )
        parts, executor.tasks = executor.tasks, 0
        found = Shards(tmp_path, executor=executor).maximal_matches_many(reads, 6, "both")
        assert executor.tasks == parts > 3
    assert found.tolist() == index.maximal_matches_many(reads, 6, "both").tolist()
    assert (
        shards.maximal_matches(reads[0], 4).tolist() == index.maximal_matches(reads[0], 4).tolist()
    )
    for length in (4, 9, 20, 40):
        assert shards.duplicates(length).tolist() == oracle.duplicates(documents, length, "")


def test_a_first_copy_in_an_earlier_shard_with_other_names(how, tmp_path):
    rng = random.Random(3)
    long = [f"word{number}" for number in rng.choices(range(5000), k=150_000)]
    documents = [
        ["if", "x", "then", "x", "y"],
        long,
        ["else", "y", "if", "y", "then", "y", "z"],
        ["a", *long[5:]],
    ]
    shards = Shards.from_documents(
        tmp_path, documents, parameters=list(PARAMETERS), shard_size=5, **how
    )
    assert shards.duplicates(5).tolist() == [(2, 2, 7), (3, 1, 149_996)]


def test_a_batch_releases_the_gil():
    text = "".join(random.Random(0).choices("ACGT", k=100_000))
    index, is_done = Index(text, compact=True), threading.Event()
    turns, queries = [], [text[::-1]] * 4

    def count():
        while not is_done.wait(0.001):
            turns.append(time.monotonic())

    with ThreadPoolExecutor(1) as pool:
        pool.submit(count)
        start = time.monotonic()
        index.maximal_matches_many(queries, 1)
        stop = time.monotonic()
        is_done.set()
    assert any(start + 0.3 * (stop - start) < turn < start + 0.7 * (stop - start) for turn in turns)
