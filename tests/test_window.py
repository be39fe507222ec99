"""What only a window promises, and runs. Its answers are tested with the other layouts' too."""

import gzip
import json
import pickle
import random
import signal
import sys
import threading
import time
from pathlib import Path

import numpy as np
import pytest

import corpora
import plst
import repositories
from plst import FormatError, Index, Shards

linux = pytest.mark.skipif(sys.platform != "linux", reason="reads /proc")
PEAK = "peak = lambda: int(re.search(r'VmHWM:\\s*(\\d+)', open('/proc/self/status').read())[1])\n"


def dna(length, seed=0):
    letters = np.frombuffer(b"ACGT", np.uint8)
    return letters[np.random.default_rng(seed).integers(4, size=length)].tobytes()


@pytest.mark.parametrize(
    ("window", "error", "message"),
    [
        *((bad, ValueError, f"from 4 to 1,024, not {bad}") for bad in (3, 0, -32, 1025, 10**30)),
        *((bad, TypeError, "window must be an integer") for bad in (32.0, "32", True, [32])),
    ],
)
def test_a_bad_window_is_named_before_any_work(tmp_path, window, error, message):
    for make in (
        lambda: Index("a", window=window),
        lambda: Index.from_documents([], window=window),
        lambda: Shards.from_documents(tmp_path / "new", ["a"], window=window),
        lambda: Shards.from_files(tmp_path / "new", "missing", window=window),
        lambda: plst.code.CodeIndex("missing", window=window),
    ):
        with pytest.raises(error, match=message):
            make()
    assert not list(tmp_path.iterdir())


def test_it_implies_compact_and_is_kept():
    index = Index("abcabd", window=np.uint8(4))
    for same in (index, pickle.loads(pickle.dumps(index)), index.extended([])):
        # Each of its four windows is fresh. The first three hold ca, and the last its own ab.
        assert (same.compact, same.window, same.stats().jumps) == (True, 4, 0)
        assert type(same.window) is int and same.stats().seeds == 2
    assert Index("abcabd", window=1024).find("ab") == [0, 3]
    assert Index("abcabd").window is Index("abcabd", compact=True).stats().seeds is None
    with pytest.raises(ValueError, match=r"fold=False.*window"):
        Index("a", window=4, fold=False)


def test_new_text_costs_far_less():
    text = dna(300_000)
    compact, windowed = (Index(text, compact=True, window=w).stats().nbytes for w in (None, 32))
    assert windowed < 0.6 * len(text) < compact / 5


@pytest.mark.parametrize("window", [4, 33, 1024])
def test_long_stretches_of_new_text_and_edits(window):
    """A scan takes the text in parts, and so does the builder."""
    [text] = corpora.mutants(4, 40_000 if window > 4 else 4000, 2000).documents
    documents, rng = [text[:-7], text[-7:], text[100:3000]], random.Random(window)
    trie, index = (Index.from_documents(documents, window=w) for w in (None, window))
    lengths = [1, 2, 9, window - 1, window, window + 1, 3000]
    patterns = [text[(at := rng.randrange(len(text))) : at + m] for m in lengths * 10]
    patterns += [pattern[:-1] + b"A" for pattern in patterns]
    assert index.count_many(patterns).tolist() == trie.count_many(patterns).tolist()
    for pattern in [b"", *patterns[:14]]:
        assert index.find(pattern) == trie.find(pattern)
        assert list(index.following(pattern).items()) == list(trie.following(pattern).items())
    for query in (b"".join(patterns[:20]), text[500:3000], b"N"):
        assert index.matching_statistics(query).tolist() == trie.matching_statistics(query).tolist()


@linux
@pytest.mark.parametrize("window", [None, 32])
def test_a_gap_of_18_million_costs_next_to_nothing(python, window):
    child = python(
        f"import plst, random, re\n{PEAK}"
        "bases = bytes(random.Random(0).choices(b'ACGT', k=100_000))\n"
        "text = bases + b'N' * 18_000_000\n"
        f"build = lambda text: plst.Index(text, compact=True, window={window})\n"
        "size, before = build(bases).stats().nbytes, peak()\n"
        "index = build(text)\n"
        "print(index.stats().nbytes - size, peak() - before)\n"
        "print(index.count(b'N'), index.count(b'N' * 99))\n"
        "print(*index.find(text[99_999:]), index.following(b'N' * 17_999_999)[78])"
    )
    size, kilobytes, *answers = map(int, child.communicate()[0].split())
    assert size < 2000 and kilobytes < 5000
    assert answers == [18_000_000, 17_999_902, 99_999, 1]


@pytest.fixture(scope="module")
def large(tmp_path_factory):
    Index(dna(6_000_000), window=32).save(path := tmp_path_factory.mktemp("large") / "index")
    return path


@linux
def test_counting_a_short_pattern_holds_no_matches(python, large):
    child = python(
        f"import plst, re\n{PEAK}"
        f"index, before = plst.Index.load({str(large)!r}), peak()\n"
        "print(sum(map(index.count, [b'A', b'C', b'G', b'T'])), peak() - before)"
    )
    total, kilobytes = map(int, child.communicate()[0].split())
    assert total == 6_000_000 and kilobytes < 8000


@pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals")
def test_a_scan_lets_other_threads_run_and_can_be_stopped(large):
    index, finished = Index.load(large), []

    def stop():
        time.sleep(0.2)
        signal.raise_signal(signal.SIGALRM)

    previous = signal.signal(signal.SIGALRM, signal.default_int_handler)
    try:
        threading.Thread(target=stop).start()
        with pytest.raises(KeyboardInterrupt):
            # That is 15 billion matches.
            finished.extend(map(index.count_many, [[b"A"] * 10_000]))
    finally:
        signal.signal(signal.SIGALRM, previous)
    assert not finished


def test_from_the_shell(cli, form):
    text = dna(5000).decode()
    Path("a.fa.gz").write_bytes(gzip.compress(f">one\n{text}\n".encode()))
    Path("b.fa").write_text(f">two\n{text[1000:1100]}\n")
    for bad in ("3", "1025", "3.5"):
        assert "window" in cli("index", "a.fa.gz", "--window", bad, "-o", "saved", code=2).err
    cli("index", "a.fa.gz", "--window", "20", "-o", "saved", *form)
    refused = cli("index", "b.fa", "--add", "--window", "32", "-o", "saved", code=2)
    assert "has a window of 20" in refused.err
    cli("index", "b.fa", "--add", "-o", "saved")
    assert {Index.load(path).window for path in ([*Path("saved").glob("*.plst")] or ["saved"])} == {
        20
    }
    assert 400 < cli.json("stats", "saved")["seeds"] < 500
    for length in (15, 60):
        done = cli("find", text[1020 : 1020 + length], "--index", "saved")
        assert [line.split(": ")[0] for line in done.out.splitlines()] == [
            "a.fa.gz:1:1021",
            "b.fa:1:21",
        ]
        assert done.err == ""
    cli("verify", "saved")


def test_many_patterns_of_all_kinds_keep_their_places(here, monkeypatch):
    """Long ones go in batches, short ones together, and those with a wildcard one by one."""
    monkeypatch.setattr("plst._find.indexed.BATCH", 3)
    Path("a.txt").write_text(text := dna(3000).decode())
    patterns = [text[100 * n : 100 * n + 3 + n] + "?A" * (n % 5 == 0) for n in range(20)]
    Path("patterns").write_text("\n".join(patterns))
    here("index", "a.txt", "--window", "9", "-o", "saved")
    for flags in ([], ["--count-by", "pattern"], ["--count-by", "file"]):
        search = ["find", "-f", "patterns", "--any", "?", *flags]
        assert here(*search, "--index", "saved") == here(*search, "a.txt") != ""


def test_adding_to_an_index_without_one_is_refused(cli):
    Path("a.txt").write_text("abc")
    cli("index", "a.txt", "--compact", "-o", "saved")
    assert "no window" in cli("index", "a.txt", "--add", "--window", "8", "-o", "saved", code=2).err


def test_a_damaged_window_in_a_manifest_is_named(tmp_path):
    Shards.from_documents(tmp_path, ["abc"], window=4)
    path = tmp_path / "plst-shards.json"
    path.write_text(json.dumps(json.loads(path.read_text()) | {"window": "4"}))
    with pytest.raises(FormatError, match="manifest is damaged"):
        Shards(tmp_path)


def test_a_terminal_gets_one_note_on_short_patterns(here, on_a_terminal):
    for name in "ab":
        Path(f"{name}.py").write_text("total = total + item * 2\n")
    Path("patterns").write_text("tot\nitem\n")
    here("index", "a.py", "b.py", "--window", "6", "--shard-size", "1", "-o", "text")
    here("index", "a.py", "b.py", "--window", "6", "--as", "code", "-o", "code")
    for arguments, notes in [
        (["find", "-f", "patterns", "--index", "text"], 1),
        (["find", "total ", "--index", "text"], 0),
        (["find", "total?= t", "--any", "?", "--index", "text"], 1),
        (["grep", "a = a + b", "--index", "code"], 1),
        (["grep", "a = a + b * 2", "--index", "code"], 0),
    ]:
        shown = on_a_terminal(*arguments)
        assert shown.count("window of 6") == notes and "b.py" in shown, shown


def test_a_history_with_a_window_answers_the_same_and_grows(here):
    repository, _ = repositories.renamed_over_time("r")
    here("index", "r", "--history", "--window", "5", "-o", "saved")
    repository.commit({"new.py": "n = n + m\n"})
    here("index", "r", "--add", "-o", "saved")
    assert Index.load("saved").window == 5
    for snippet in (["a = a + b"], ["a + b"], ["-p", "$a = $$$ + $b"]):
        scanned = here("grep", *snippet, "--history", "r")
        assert "new.py" in scanned and here("grep", *snippet, "--index", "saved") == scanned
