"""Saving, loading, old files and damaged ones."""

import copy
import os
import pickle
import random
import stat
import sys

import numpy as np
import pytest

import golden
import oracle
import plst
from plst import FormatError, Index
from plst._core.index import as_opened

posix = pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX")
GOLDEN = sorted(golden.FOLDER.glob("*.plst"))


def assert_whole(index, name):
    documents, parameters, _, more = golden.CASES[name]
    assert [list(index.document(n)) for n in range(len(documents))] == list(map(list, documents))
    assert [m.name for m in index.matches(documents[0][:0]) if m.start == 0] == more.get(
        "names", [None]
    )
    plain = [[s if s in parameters else (s,) for s in document] for document in documents]
    for start in range(0, len(documents[0]), 1 + len(documents[0]) // 12):
        for stop in (start + 3, start + 90):
            expected = oracle.places(plain, plain[0][start:stop], set(parameters))
            assert [
                (m.document, m.start) for m in index.matches(documents[0][start:stop])
            ] == expected
    least = index.window or 2
    assert [(one.end - one.start) for one in index.contents()] == list(map(len, documents))
    own = [documents[-1][3:40], documents[0][:40]]
    own = np.concatenate(own) if isinstance(own[0], np.ndarray) else own[0] + own[1]
    fresh = golden.build(name)
    assert index.maximal_matches(own, least).tolist() == fresh.maximal_matches(own, least).tolist()
    assert index.duplicates(least).tolist() == fresh.duplicates(least).tolist()
    assert index.count_by_document(own[:2]) == fresh.count_by_document(own[:2])
    assert list(index.repeats(2)) == list(fresh.repeats(2))
    assert index.following(documents[0][:1]) == fresh.following(documents[0][:1])
    as_opened(index).saved.check()
    fresh = golden.build(name, golden.how_of(index))
    for figure in ("symbols", "documents", "type1", "type2", "bad", "groups", "jumps", "seeds"):
        assert getattr(index.stats(), figure) == getattr(fresh.stats(), figure)


@pytest.mark.parametrize("path", GOLDEN, ids=lambda path: path.name)
def test_golden_files_open_whole(path):
    assert_whole(Index.load(path), path.name.split(".")[0])


@pytest.mark.parametrize("name", golden.CASES)
def test_todays_format_has_its_golden_files(name, tmp_path, how):
    name = "str" if name in (["unfolded"] if how else ["runs", "bases"]) else name
    golden.build(name, how).save(tmp_path / "new")
    version = int.from_bytes((tmp_path / "new").read_bytes()[16:24], "little")
    assert golden.FOLDER / f"{name}.v{version}{'.window' * ('window' in how)}.plst" in GOLDEN
    index = Index.load(tmp_path / "new", verify=False)
    assert index.stats().nbytes == (tmp_path / "new").stat().st_size
    assert_whole(pickle.loads(pickle.dumps(copy.deepcopy(index))), name)


def test_released_pickles_load_whole(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    old = pickle.loads((golden.FOLDER / "objects.v1.pickle").read_bytes())
    assert old["index"].find("x=x") == [0] and old["stats"] == old["index"].stats()
    assert old["match"].renaming == {"x": "a"}
    assert [m.renaming for m in old["shards"].matches(["x", "=", "x"])] == [{"x": "a"}, {"x": 7}]
    assert not pickle.loads(pickle.dumps(old["shards"])).matches(["x", "x"])
    name, text, _ = golden.FILES["code"]
    (tmp_path / name).write_bytes(text.encode())
    assert [found.start_line for found in old["code"].search("x = x")] == [2]


def test_pickles_of_results_load_whole():
    match, repeat, clone, document = pickle.loads(
        (golden.FOLDER / "objects.v2.pickle").read_bytes()
    )
    assert match.renaming == {"x": "a"} and repeat.matches[1].renaming == {"a": "b"}
    assert clone.occurrences[1].renaming == {"a": "b", "f": "g"}
    assert Index(document).count("gat") == 1


def test_the_alphabet_is_in_the_file():
    for path in golden.FOLDER.glob("tokens.*"):
        index = Index.load(path)
        assert [index.count(["if", word, "=="]) for word in ("new", "else", "+")] == [2, 0, 0]
    for path in golden.FOLDER.glob("str.*"):
        index = Index.load(path)
        assert index.count("$qxq") == 1 and index.count("$rxr") == 0 and index.stats().bad != 0


def test_the_same_input_gives_the_same_bytes(python, tmp_path, monkeypatch, how):
    for threads in ("1", "2", "7"):
        monkeypatch.setenv("PLST_THREADS", threads)
        monkeypatch.setenv("PYTHONHASHSEED", threads)
        with python(
            "import plst, random\n"
            "words = [f'w{n}' for n in range(300)]\n"
            "text = random.Random(0).choices(words[:20] + list('+-'), k=60_000) * 2\n"
            f"plst.Index(text, parameters=set(words), **{how}).save('{threads}')"
        ):
            pass
    assert len({path.read_bytes() for path in tmp_path.iterdir()}) == 1
    assert len(list(tmp_path.iterdir())) == 3


@pytest.mark.parametrize("name", ["tokens.v1", "tokens.v2", "tokens.v3.window"])
def test_each_kind_of_bad_file_is_named(tmp_path, name):
    path, data = tmp_path / "bad", (golden.FOLDER / f"{name}.plst").read_bytes()
    cases = [
        (b"hello, world", "not a plst index"),
        (pickle.dumps(Index("a")), "not a plst index"),
        (data + b"\0", "past its end"),
        (data[:-20] + b"\xff" + data[-19:], "do not match their checksum"),
        *((data[:length], "truncated") for length in range(len(data))),
    ]
    for content, message in cases:
        path.write_bytes(content)
        with pytest.raises(FormatError, match=f"bad: .*{message}"):
            Index.load(path)
    with pytest.raises(FormatError, match="format 99, newer than this plst"):
        Index.load(golden.FOLDER.parent / "version-99.plst")
    with pytest.raises(FileNotFoundError, match="missing"):
        Index.load(tmp_path / "missing")
    with pytest.raises(IsADirectoryError):
        Index.load(tmp_path)


@pytest.mark.parametrize(
    "name", ["tokens.v1", "array.v1", "unfolded.v1", "tokens.v2", "array.v3", "tokens.v3.window"]
)
def test_an_unverified_damaged_file_answers_or_raises(name, tmp_path):
    data, rng = (golden.FOLDER / f"{name}.plst").read_bytes(), random.Random(0)
    pattern, raised = golden.CASES[name.split(".")[0]][0][0][:3], 0
    queries = [
        lambda index: [match.renaming for match in index.matches(pattern)],
        lambda index: (index.document(0), index.following(pattern[:1])),
        lambda index: ([r.matches for r in index.repeats(1)], index.matching_statistics(pattern)),
        lambda index: (index.duplicates(32), index.contents(), index.count_by_document(pattern)),
        lambda index: index.maximal_matches(index.document(0), index.window or 1),
        lambda index: (index.to_dot(), index.to_dot(folded=True)),
    ]
    for number in range(400):
        altered = bytearray(data)
        altered[rng.randrange(int.from_bytes(data[24:32], "little"), len(data))] ^= rng.randrange(
            1, 256
        )
        (path := tmp_path / str(number)).write_bytes(altered)
        with pytest.raises(FormatError):
            Index.load(path)
        for query in queries:
            try:
                query(Index.load(path, verify=False))
            except FormatError:
                raised += 1
    assert 40 < raised < 1550


@posix
def test_saving_over_a_mapped_index(tmp_path):
    path, link = tmp_path / "index", tmp_path / "link"
    Index("abab" * 1000).save(path)
    path.chmod(0o640)
    link.symlink_to(path)
    old = Index.load(path)
    old.save(path)
    Index("x").save(link)
    assert (old.count("ab"), len(Index.load(path))) == (2000, 1)
    assert link.is_symlink() and stat.S_IMODE(path.stat().st_mode) == 0o640
    os.mkfifo(tmp_path / "pipe")
    with pytest.raises(OSError, match="Not a regular file"):
        old.save(tmp_path / "pipe")
    with pytest.raises(FormatError, match="not a regular file"):
        Index.load(tmp_path / "pipe")
    with pytest.raises(FileNotFoundError, match="nowhere/index"):
        old.save(tmp_path / "nowhere" / "index")


@posix
@pytest.mark.parametrize("killed", [False, True])
def test_a_full_disk_or_a_kill_leaves_the_old_file(python, tmp_path, killed):
    """Past a limit on file size a write fails, or with the default signal kills."""
    Index("old").save(tmp_path / "index")
    child = python(
        "import plst, random, resource, signal\n"
        f"signal.signal(signal.SIGXFSZ, signal.{'SIG_DFL' if killed else 'SIG_IGN'})\n"
        "resource.setrlimit(resource.RLIMIT_CORE, (0, 0))\n"
        "resource.setrlimit(resource.RLIMIT_FSIZE, (10_000, 10_000))\n"
        "try: plst.Index(random.randbytes(50_000)).save('index')\n"
        "except OSError as error: print(error.filename)"
    )
    assert (child.communicate()[0], child.returncode < 0) == ("" if killed else "index\n", killed)
    assert Index.load(tmp_path / "index").document(0) == "old"
    assert killed or os.listdir(tmp_path) == ["index"]


def test_short_extracts_of_a_long_text(compact):
    text = (golden.renamed_copies() * 4000)[:-7]
    index, rng = plst.Index(text, parameters="stuvwxyz", compact=compact), random.Random(0)
    for start in [0, len(text) - 5, *rng.sample(range(len(text)), 2000)]:
        assert index.extract(start, start + 20) == text[start : start + 20]
