"""What only the compact layout promises. Its answers are tested with the trie's, elsewhere."""

import gzip
import pickle
import random
import sys
from collections import Counter
from dataclasses import asdict
from pathlib import Path

import pytest

import corpora
import golden
import oracle
import plst
from oracle import PARAMETERS, edited_copies, pattern_from
from plst import Index

linux = pytest.mark.skipif(sys.platform != "linux", reason="reads /proc")


def test_stats_say_what_each_layout_lacks():
    trie, compact = (asdict(Index("abcabd", compact=c).stats()) for c in (False, True))
    assert [name for name, value in trie.items() if value is None] == ["jumps", "seeds"]
    has = {name: value for name, value in compact.items() if value is not None}
    # b, c, d, the sentinel and the last symbol leave the root, and d leaves ab and b together.
    assert has == {"symbols": 6, "documents": 1, "nbytes": compact["nbytes"], "jumps": 6}


def test_size_follows_the_edits():
    few, many = (Index(corpora.mutants(k, 20_000).documents[0], compact=True) for k in (50, 400))
    assert many.stats().nbytes < 4 * few.stats().nbytes
    assert many.stats().nbytes < 0.12 * len(many)


@linux
@pytest.mark.parametrize(
    "call",
    [
        "from_documents(copies(bytes))",
        "from_documents(copies(bytes), parameters=b'AC')",
        "from_documents([Incoming('str', copies(bytearray.decode))], parameters='AC')",
    ],
)
def test_a_stream_is_never_held(python, call):
    """200 MB go in, as many documents or as one."""
    child = python(
        "import plst, random, re\n"
        "from plst._core.texts import Incoming\n"
        "peak = lambda: int(re.search(r'VmHWM:\\s*(\\d+)', open('/proc/self/status').read())[1])\n"
        "def copies(convert, base=bytes(random.Random(0).choices(b'ACGT', k=50_000))):\n"
        "    for number in range(4000):\n"
        "        copy = bytearray(base)\n"
        "        copy[number * number * 7919 % 49_999] = ord('N')\n"
        "        yield convert(copy)\n"
        "before = peak()\n"
        f"index = plst.Index.{call[:-1]}, compact=True)\n"
        "last = index.extract(len(index) - 50_000, len(index))\n"
        "print(len(index), *index.find(last), peak() - before)"
    )
    length, start, kilobytes = map(int, child.communicate()[0].split())
    assert (length, start) == (200_000_000, 199_950_000) and kilobytes < 30_000


@pytest.mark.parametrize("window", [None, 8, 300])
def test_the_bytes_do_not_depend_on_how_the_text_arrives(monkeypatch, window):
    """The first parameter comes late, when the encoded text already has a store of its own."""
    [dna] = corpora.mutants(8, 30_000).documents
    text = dna.decode() + golden.renamed_copies() * 40
    states = set()
    for chunk, threads in [(1 << 16, "2"), (1 << 16, "1"), (999, "2"), (1 << 20, "2")]:
        monkeypatch.setattr("plst._core.texts.CHUNK", chunk)
        monkeypatch.setenv("PLST_THREADS", threads)
        index = Index(text, parameters=PARAMETERS, compact=True, window=window)
        states.add(pickle.dumps(index))
    assert len(states) == 1 and index.document(0) == text
    pattern = text[len(dna) - 20 : len(dna) + 200]
    assert index.find(pattern) == [len(dna) - 20]


def test_a_much_searched_index_answers_the_same():
    """After a thousand searches, they start below a trie of the frequent strings."""
    rng, found = random.Random(0), Counter()
    for short in [None, 1] * 15:
        documents = edited_copies(rng, 25, 40)
        index = oracle.index_of(documents, short=short, compact=True)
        assert set(index.count_many(["d"] * 1001)) == {0}
        for _ in range(40):
            pattern = pattern_from(rng, documents, rng.choice([4, 40]))
            starts = oracle.offsets(documents, oracle.places(documents, pattern))
            assert (index.count(pattern), index.find(pattern)) == (len(starts), starts)
            found[min(len(starts), 2)] += 1
    assert min(found[count] for count in range(3)) > 100


@pytest.mark.parametrize("window", [None, 32])
def test_progress_is_reported_while_a_stream_is_read(window):
    calls, fed = [], []

    def documents():
        rng = random.Random(0)
        while len(calls) < 3:
            fed.append(100_000)
            yield rng.randbytes(100_000)

    Index.from_documents(
        documents(), compact=True, window=window, progress=lambda *call: calls.append(call)
    )
    assert calls == sorted(calls) and calls[-1] == (sum(fed), sum(fed))
    assert all(0 < done < total for done, total in calls[:3]) and calls[0][1] < calls[2][1]


def test_positions_past_a_trillion():
    index = Index.load(golden.FOLDER / "huge" / "ruler.v2.plst")
    assert len(index) == 2**41 + 9 and index.count(["c0", "c1"]) == 2**39 + 1
    assert index.find(["c40", "c0"]) == [2**40 - 1, 2**41 + 3]
    assert sorted(index.locate(["c39"]).tolist()) == [2**39 - 1, 3 * 2**39 - 1]
    assert index.matches(["c39"])[1] == plst.Match(0, None, 3 * 2**39 - 1, 3 * 2**39, None)
    assert [(m.document, m.start, m.renaming) for m in index.matches(["c1", "x"])] == [
        (1, 6, {"x": "y"})
    ]
    assert index.extract(2**33 - 2, 2**33 + 2) == ["c0", "c33", "c0", "c1"]
    assert index.following(["c0"])["c1"] == 2**39 + 1 and len(index.document(1)) == 10
    assert index.count_many([[], ["c2"]]).tolist() == [2**41 + 11, 2**38]
    assert index._repr_mimebundle_() == {}
    for needs_the_trie in (index.nodes, index.to_dot, lambda: index.repeats(5)):
        with pytest.raises(plst.LimitError, match="at most"):
            needs_the_trie()
    with pytest.raises(MemoryError):
        index.find([])


def test_the_golden_files_have_each_rare_case():
    indexes = [Index.load(path) for path in golden.FOLDER.glob("*.v3*.plst")]
    met = {case for index in indexes for case in oracle.rare_cases(index)}
    assert all(index.compact for index in indexes) and met == {
        *oracle.RARE_CASES[True],
        "bundled_fans",
    }


@pytest.mark.parametrize("name", ["big.txt", "big.gz"])
def test_the_limit_on_a_file_is_that_of_the_layout(tmp_path, monkeypatch, name):
    for module in ("_core.layout", "_files.raw", "_files.document"):
        monkeypatch.setattr(f"plst.{module}.TRIE_ROOM", 5000)
    text = b"a line\n" * 1000
    (path := tmp_path / name).write_bytes(gzip.compress(text) if name == "big.gz" else text)
    with pytest.raises(plst.LimitError, match=r"5,000 bytes.*compact=True"):
        Index.from_documents(plst.read(path))
    assert Index.from_documents(plst.read(path), compact=True).count("line") == 1000
    filtered = (document for document in plst.read(path) if document.name)
    assert Index.from_documents(filtered, compact=True).count("line") == 1000
    assert Index(next(plst.read(path)), compact=True).count("line") == 1000
    for use in (list, lambda documents: next(documents).text, lambda some: Index(next(some))):
        with pytest.raises(plst.LimitError, match="5,000 bytes"):
            use(plst.read(path))
    (tmp_path / "small.txt").write_text("a line")
    with pytest.warns(UserWarning, match=f"{name}: skipped") as warned:
        assert Index.from_documents(plst.read(tmp_path), names=["one"]).count("line") == 1
    assert len(warned) == 1
    monkeypatch.setattr("plst._files.reader.COMPACT_ROOM", 6000)
    with pytest.raises(plst.LimitError, match=r"6,000 bytes$"):
        Index.from_documents(plst.read(path), compact=True)


def test_a_huge_file_gets_as_far_as_being_read(cli):
    with open("huge.txt", "wb") as file:
        file.truncate(2_150_000_000)
    assert "--compact" in cli("index", "huge.txt", "-o", "out", code=2).err
    for shards in ([], ["--shard-size", "1MB"]):
        assert (
            "it is binary"
            in cli("index", "huge.txt", "--compact", "-o", "out", *shards, code=2).err
        )


def test_a_large_trie_suggests_the_compact_layout(cli, on_a_terminal):
    Path("small.txt").write_text("abc\n")
    Path("large.txt").write_text("".join(random.Random(0).choices("ACGT", k=1_000_000)))
    assert "--compact" in on_a_terminal("index", "-o", "out", "large.txt")
    assert "--compact" not in on_a_terminal("index", "-o", "out", "small.txt")
    shown = on_a_terminal("index", "-o", "out", "large.txt", "--compact")
    assert "--compact" not in shown and "Reading [" in shown
    assert cli("index", "large.txt", "-o", "out").err == ""
