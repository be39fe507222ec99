"""Kinds of text, alphabets, bad input, threads and signals."""

import array
import itertools
import mmap
import random
import re
import signal
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from functools import partial, partialmethod

import numpy as np
import pytest

import plst
from plst import Alphabet, Index


@pytest.fixture(autouse=True)
def on_each_layout(how, monkeypatch):
    class Other(Index):
        __init__ = partialmethod(Index.__init__, **how)
        from_documents = partial(Index.from_documents, **how)

    if how:
        monkeypatch.setitem(globals(), "Index", Other)
    for index in (Index(""), Index.from_documents([])):
        assert (index.compact, index.window) == (bool(how), how.get("window"))


# Each turns a str into one kind of text.
KINDS = {
    "str": str,
    "wide str": lambda s: s.translate({ord("a"): "\U0001f600", ord("x"): "\ud800", ord("b"): "é"}),
    "bytes": str.encode,
    "bytearray": lambda s: bytearray(s.encode()),
    "strided memoryview": lambda s: memoryview("-".join(s).encode())[::2],
    "uint8": lambda s: np.frombuffer(s.encode(), np.uint8),
    "big-endian": lambda s: np.array([-ord(c) for c in s], ">i4"),
    "uint64": lambda s: np.array([2**64 - 1 - ord(c) for c in s], np.uint64),
    "reversed": lambda s: np.array([ord(c) for c in s[::-1]], np.int64)[::-1],
    "array.array": lambda s: array.array("H", map(ord, s)),
    "str tokens": lambda s: [c * 3 for c in s],
    "bytes tokens": lambda s: tuple(c.encode() * 2 for c in s),
    "huge int tokens": lambda s: [-(ord(c) ** 30) for c in s],
    "numpy strings": lambda s: np.array(list(s), "U1"),
}


@pytest.mark.parametrize("make", KINDS.values(), ids=KINDS)
def test_each_kind_of_text(make):
    text = "auvaubuavbv\0$" * 6000
    index = Index(make(text), parameters=list(make("uvxy")))
    assert index.find(make("xayby"))[:4] == [2, 6, 15, 19] and len(index) == len(text)
    assert index.count(make("y\0$a")) == 5999 and make("xaxby") not in index
    assert index.matches(make("xayby"), limit=20_000)[1].renaming == dict(
        zip(make("xy"), make("uv"), strict=True)
    )
    assert list(index.extract(65_530, 65_545)) == list(make(text[65_530:65_545]))
    assert plst.longest_common(make("bbxayby"), make(text[:11]), constants=make("ab"))[0] == 6


def test_extracts_have_the_texts_kind(tmp_path):
    assert Index(bytearray(b"abc")).document(0) == b"abc"
    assert Index(iter(["a", 1, b"a"])).document(-1) == ["a", 1, b"a"]
    arrays = Index.from_documents([np.array([1, 2], np.int8), np.array([300], np.uint16)])
    assert arrays.document(1).dtype == np.int32 and arrays.extract(1, 99).tolist() == [2, 300]
    assert arrays.find([2]) == [1] and Index([5, 6]).find(np.array([6])) == [1]
    assert Index("abcdef").extract(-3, -1) == "de" and Index("abc").extract(2, 1) == ""
    (tmp_path / "file").write_bytes(b"abab")
    with open(tmp_path / "file", "rb") as file, mmap.mmap(file.fileno(), 0, access=1) as mapped:
        assert Index(mapped).find(b"ab") == [0, 2]


def test_every_byte_is_a_symbol():
    text = bytes(range(256)) * 2
    assert Index(text).find(b"\xff\x00") == [255] and Index(text).document(0) == text


def test_empty_texts_and_patterns():
    assert Index("abc").find("") == [0, 1, 2, 3] and Index("abc").count("") == "abc".count("")
    for empty in ("", b"", [], np.array([], int)):
        index = Index(empty)
        assert (len(index), index.find(empty), list(index.repeats(1))) == (0, [0], [])
    assert Index("").find("a") == [] and Index("").matching_statistics("ab").tolist() == [0, 0]
    nothing = Index.from_documents([])
    assert nothing.count("") == nothing.count(b"a") == nothing.count([1]) == 0
    assert len(list(nothing.nodes())) == 1 and nothing.following("") == {}
    index = Index.from_documents(["a", "", "b"], names=["x", "y", "\udcff"])
    assert [(m.name, m.start) for m in index.matches("")][1:4] == [
        ("x", 1),
        ("y", 0),
        ("\udcff", 0),
    ]


def test_alphabets_class_the_symbols_that_only_a_pattern_has():
    assert Index("a+a", constants="+-").find("q+q") == [0]
    assert Index("a+a", constants="+-").find("q-q") == []
    assert Index("a+a", parameters="aq").find("q+q") == [0]
    assert Index("a+a", parameters="aq").find("r+r") == []
    assert Index("a+b", constants="+").find("q+q") == []
    names = Alphabet(matching=re.compile("[a-z]+", re.I), constants=["if"], parameters=["_"])
    index = Index(["if", "ab", "1"], alphabet=names)
    assert [index.count([word, "1"]) for word in ("NEW", "_", "if", "a1")] == [1, 1, 0, 0]
    assert Index(b"a1b2", alphabet=Alphabet(matching=rb"\d")).find(b"b7") == [2]
    assert Index(b"a1b2", parameters=[b"1", b"2"]).find(b"b1") == [2]


def test_constants_never_look_like_distances():
    assert plst.prev_encode(b"xx\1", parameters=b"x") == [0, 1, b"\1"]
    assert plst.prev_encode(np.array([9, 9, 1]), parameters=[9]) == [0, 1, (1,)]
    assert plst.pmatch("ab", "ab") == {} and plst.pmatch("ab", "abc", constants="") is None


@pytest.mark.parametrize(
    ("call", "error", "message"),
    [
        (lambda: Index("a").find(b"a"), TypeError, "pass a str"),
        (lambda: Index(b"a").count("a"), TypeError, "pass a bytes-like"),
        (lambda: "a" in Index(["a"]), TypeError, "pass a list of tokens"),
        (lambda: Index(["a"]).find([b"a"]), TypeError, "pass a list of str"),
        (lambda: Index(np.array([1])).find(["a"]), TypeError, "pass a list of int"),
        (lambda: Index(np.array([1], np.uint8)).find(b"\1"), TypeError, "pass a 1-D array"),
        (lambda: Index("a").find(None), TypeError, "not NoneType"),
        (lambda: Index("a").find("a", limit=-1), ValueError, "limit must be 0 or more"),
        (lambda: Index("a").count_many("aa"), TypeError, "list or iterator of texts"),
        (lambda: Index("a").document(1), IndexError, "no document 1"),
        (lambda: Index(7), TypeError, "must be a str, bytes"),
        (lambda: Index({"a", "b"}), TypeError, "not set"),
        (lambda: Index([1.0]), TypeError, "not float"),
        (lambda: Index([True]), TypeError, "not bool"),
        (lambda: Index([["a"], ["b"]]), TypeError, "from_documents"),
        (lambda: Index(np.zeros(3)), TypeError, "must be integers"),
        (lambda: Index(array.array("d", [1])), TypeError, "must be integers"),
        (lambda: Index(np.zeros((2, 2), int)), ValueError, "2-D"),
        (lambda: Index("a", progress=1), TypeError, "progress"),
        (lambda: Index("a", parameters="ab", constants="bc"), ValueError, "'b'.*both"),
        (lambda: Index(b"a", parameters=[b"a"], constants=b"a"), ValueError, "both"),
        (lambda: Index("a", parameters="a", alphabet=Alphabet()), ValueError, "not both"),
        (lambda: Index("a", alphabet="abc"), TypeError, "plst.Alphabet"),
        (lambda: Index("a", parameters=str.isalpha), TypeError, "matching"),
        (lambda: Index("a", parameters=["word"]), ValueError, "single characters"),
        (lambda: Index(b"a", parameters="a"), TypeError, "b'xyz'"),
        (lambda: Index(b"a", parameters=[256]), ValueError, "0 to 255"),
        (lambda: Index(["a"], parameters=[b"a"]), TypeError, "symbols are str"),
        (lambda: Index([1], parameters=[1.5]), TypeError, "not float"),
        (lambda: Index(b"a", alphabet=Alphabet(matching="a")), TypeError, "symbols are bytes"),
        (lambda: Alphabet(matching="[a-"), ValueError, "not a valid regular expression"),
        (lambda: Index.from_documents("abc"), TypeError, "list or iterator of texts"),
        (lambda: Index.from_documents(["a", b"a"]), TypeError, "document 1 is a bytes"),
        (lambda: Index.from_documents(["a", "b"], names=["a"]), ValueError, "more documents"),
        (lambda: Index.from_documents(["a"], names=["a", "b"]), ValueError, "more names"),
        (lambda: Index.from_documents(["a"], names=[1]), TypeError, "name must be a str"),
        (lambda: plst.pmatch("a", b"a"), TypeError, "two of one kind"),
        (
            lambda: Index("a", compact=True, fold=False),
            ValueError,
            "fold=False.*(compact=True|window)",
        ),
        (
            lambda: plst.Index(np.broadcast_to(1, 2**31)),
            plst.LimitError,
            "2147000000 symbols.*compact=True",
        ),
        (
            lambda: plst.Index(np.broadcast_to(1, 2**47), compact=True),
            plst.LimitError,
            "140000000000000 symbols",
        ),
    ],
)
def test_bad_input_says_what_to_do(call, error, message):
    with pytest.raises(error, match=message):
        call()


def test_documents_are_taken_one_at_a_time():
    def documents():
        reused = bytearray(3)
        for letter in b"abc":
            reused[:] = bytes([letter]) * 3
            yield reused

    index = Index.from_documents(documents(), names=map(str, range(3)))
    assert index.extract(0, 9) == b"aaabbbccc" and index.matches(b"cc")[0].name == "2"


def test_an_integer_is_one_symbol_before_and_after_its_neighbours_come():
    values = np.r_[50_000, -1, 2**40, np.arange(60_000), 50_000, -1, 2**40]
    index = Index(values)
    assert index.find([50_000]) == [0, 50_003, 60_003] and index.count([-1, 2**40]) == 2
    assert (index.document(0) == values).all()


def test_fresh_objects_at_old_addresses():
    tokens = (f"token{number % 5000}" for number in range(200_000))
    assert Index(tokens).count(["token4999", "token0"]) == 39


def test_reprs(how):
    layout = "window 4, " if "window" in how else "compact, " * len(how)
    assert re.fullmatch(
        rf"<plst.Index of 3 symbols \(str\) in 2 documents, {layout}[\d,]+ bytes>",
        repr(Index.from_documents(["ab", "c"])),
    )
    assert (
        repr(Alphabet(constants="ba", matching="x"))
        == "Alphabet(constants=['a', 'b'], matching='x')"
    )


NOISE = random.Random(0).randbytes(1_500_000)


def test_progress_and_other_threads_go_on_during_a_build():
    calls, beats, stop = [], itertools.count(), threading.Event()
    thread = threading.Thread(
        target=lambda: [next(beats) for _ in iter(lambda: stop.wait(0.001), True)]
    )
    thread.start()
    Index(NOISE, progress=lambda done, total: calls.append((done, total, next(beats))))
    stop.set()
    thread.join()
    assert calls == sorted(calls) and len({done for done, *_ in calls}) > 2
    assert calls[-1][:2] == (len(NOISE), len(NOISE)) and calls[-1][2] - calls[0][2] > 3 * len(calls)


def test_an_error_from_progress_ends_the_build():
    with pytest.raises(ZeroDivisionError):
        Index(NOISE, progress=lambda done, total: done and 1 / 0)


@pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals")
def test_ctrl_c_stops_a_build(python, how):
    child = python(
        "import plst, random, signal\n"
        "signal.signal(signal.SIGINT, signal.default_int_handler)\n"
        "text = random.randbytes(30_000_000)\n"
        "show = lambda done, total: print(done / total, flush=True)\n"
        f"try: plst.Index(text, progress=show, **{how})\n"
        "except KeyboardInterrupt: print('stopped', plst.Index('abab').count('ab'))"
    )
    with child:
        next(line for line in child.stdout if float(line) > 0)
        child.send_signal(signal.SIGINT)
        sent = time.monotonic()
        *shares, last = child.stdout
    assert last == "stopped 2\n" and all(float(share) < 0.5 for share in shares)
    assert child.returncode == 0 and time.monotonic() - sent < 10


@pytest.mark.skipif(sys.platform != "linux", reason="needs a limit on address space")
@pytest.mark.parametrize("megabytes", [5, 20, 45, 90])
def test_running_out_of_memory_is_an_exception(python, megabytes, how):
    child = python(
        "import plst, random, resource\n"
        f"text = random.randbytes({60_000_000 if 'window' in how else 6_000_000})\n"
        "used = int(open('/proc/self/statm').read().split()[0]) * resource.getpagesize()\n"
        f"resource.setrlimit(resource.RLIMIT_AS, (used + {megabytes} * 2**20, -1))\n"
        f"try: plst.Index(text, parameters=b'abc', **{how})\n"
        "except MemoryError as e: print('compact=True' in str(e), plst.Index('abab').count('ab'))"
    )
    assert (child.communicate()[0], child.returncode) == (f"{not how} 2\n", 0)


def test_threads_share_an_index():
    text = NOISE[:50_000] * 3
    index = Index(text)

    def work(start):
        pattern = text[start : start + 5000]
        return (
            index.find(pattern),
            index.extract(start, start + 9),
            index.matching_statistics(pattern)[0],
        )

    with ThreadPoolExecutor(4) as pool:
        for start, result in zip(
            range(0, 40_000, 500), pool.map(work, range(0, 40_000, 500)), strict=True
        ):
            assert result == (
                [start, start + 50_000, start + 100_000],
                text[start : start + 9],
                5000,
            )
    patterns = [text[start : start + 2] for start in range(3000)]
    assert index.count_many(iter(patterns)).tolist() == list(map(index.count, patterns))
