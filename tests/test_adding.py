"""An index that has grown has the same bytes as one built whole."""

import os
import pickle
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import golden
import plst
from plst import Index
from plst._core.texts import CHUNK
from test_code import write

KINDS = {
    "str": (str, {"parameters": "xyzé", "constants": "ac"}),
    "rest": (str, {"constants": "ac"}),
    "bytes": (str.encode, {"parameters": [b"x", b"z"]}),
    "tokens": (list, {"matching": "[x-z]", "constants": ["y"], "parameters": ["b"]}),
    "array": (
        lambda text: np.array([*map(ord, text)], "u1" if len(text) % 2 else "i2"),
        {"parameters": range(120, 130)},
    ),
}
LAYOUTS = [{}, {"compact": True}, {"window": 5}, {"fold": False}]


@given(
    st.lists(st.text("abcxyzé", max_size=30), max_size=5),
    st.integers(0, 5),
    st.sampled_from(list(KINDS)),
    st.sampled_from(LAYOUTS),
    st.booleans(),
)
def test_extended(texts, cut, kind, layout, has_names):
    convert, declaration = KINDS[kind]
    documents, how = list(map(convert, texts)), layout | {"alphabet": plst.Alphabet(**declaration)}
    names = [[f"n{n}" for n in range(len(texts))][part] for part in np.s_[:, :cut, cut:]]
    every, first, rest = names if has_names else [None] * 3
    old = Index.from_documents(documents[:cut], names=first, **how)
    before, whole = pickle.dumps(old), Index.from_documents(documents, names=every, **how)
    assert pickle.dumps(old.extended(iter(documents[cut:]), rest)) == pickle.dumps(whole)
    assert pickle.dumps(old) == before


@pytest.mark.parametrize("layout", LAYOUTS)
def test_a_long_text_that_was_saved(tmp_path, layout):
    text = golden.renamed_copies() * (CHUNK // 1000)
    Index(text, parameters="stuvwq", **layout).save(tmp_path / "old")
    whole = Index.from_documents([text, "qaq", text[9:]], parameters="stuvwq", **layout)
    grown = Index.load(tmp_path / "old").extended(["qaq"]).extended([text[9:]])
    assert pickle.dumps(grown) == pickle.dumps(whole)


@pytest.mark.parametrize("path", sorted(golden.FOLDER.glob("*.plst")), ids=lambda path: path.name)
def test_golden_files_grow(path):
    whole = golden.build(path.name.split(".")[0], golden.how_of(old := Index.load(path)))
    assert pickle.dumps(old.extended([])) == pickle.dumps(whole)


def test_documents_that_were_read_keep_their_reading(here):
    write({"a.log": "From 10.0.0.1\n", "b.log": "to 7 7\n"})
    for alphabet in ({}, {"parameters": ["to"]}):
        old = Index.from_documents(plst.read("a.log", "log"), **alphabet)
        whole = Index.from_documents(plst.read(["a.log", "b.log"], "log"), **alphabet)
        assert pickle.dumps(old.extended(plst.read("b.log", "log"))) == pickle.dumps(whole)


def test_what_does_not_fit_is_refused():
    with pytest.raises(TypeError, match="documents of one kind"):
        Index("ab").extended([b"ab"])
    with pytest.raises(TypeError, match="list or iterator of texts"):
        Index("ab").extended("ab")
    with pytest.raises(ValueError, match="name all, or none"):
        Index("ab").extended(["ab"], ["name"])


@pytest.mark.parametrize(
    "flags",
    [
        ["--parameters", "abq"],
        ["--as", "words", "--constants", "= + q"],
        ["--as", "log", "-i"],
        ["--as", "code", "--exclude", "x*"],
        ["--as", "fasta"],
        ["--encoding", "cp1251"],
    ],
    ids=lambda flags: flags[1],
)
def test_add(here, layout, flags):
    def assert_as_if_whole(added, *roots):
        here("index", *added, "--add", "-o", "grown")
        here("index", *roots, *flags, *layout, "-o", "whole")
        assert Path("grown").read_bytes() == Path("whole").read_bytes()

    text = ">r\nGATTA\n" if "fasta" in flags else "A = é + 1\n"
    write({"d/a.py": text, "d/c.py": text * 2, "e.py": text * 3, "f.py": text.replace("A", "q")})
    here("index", "d", "e.py", *flags, *layout, "-o", "grown")
    assert_as_if_whole(["f.py"], "d", "e.py", "f.py")
    assert_as_if_whole(["d", "f.py"], "d", "e.py", "f.py")
    write({"d/a.py": text * 4, "d/b.py": text * 5, "d/x.py": text})
    assert_as_if_whole(["d", *(flags[:2] if "--as" in flags else [])], "d", "e.py", "f.py")
    if "code" in flags:
        write({"d/b.py": "other(text)\n"})
        os.remove("d/a.py")
        assert_as_if_whole(["d"], "d", "e.py", "f.py")


def test_add_needs_no_old_file_and_loses_no_text(cli, layout, monkeypatch):
    write({"a.txt": "one\n", "b.txt": "two\n", "app.log": "three\n", "elsewhere/c.txt": "four\n"})
    cli("index", "a.txt", "b.txt", "app.log", "-o", "saved", *layout)
    os.remove("a.txt")
    os.rename("app.log", "app.log.1")
    write({"b.txt": "five\n", "app.log": "six\n"})
    notes = cli("index", "b.txt", "app.log", "app.log.1", "--add", "-o", "saved").err.splitlines()
    assert len(notes) == 2 and "app.log renamed" in notes[0] and "has both" in notes[1]
    cli("index", "-", "--add", "-o", "saved", stdin=b"seven\n")
    monkeypatch.chdir("elsewhere")
    cli("index", "c.txt", "--add", "-o", "../saved")
    index = Index.load("../saved")
    texts = sorted(index.document(n) for n in range(index.stats().documents))
    assert "".join(texts).split() == ["five", "four", "one", "seven", "six", "three", "two"]


def test_add_from_another_folder(cli, monkeypatch):
    write({"tree/a.py": "n = n + k\n", "more/a.py": "m = m + k\n"})
    cli("index", "tree", "--as", "code", "-o", "saved")
    monkeypatch.chdir("more")
    cli("index", ".", "--add", "-o", "../saved")
    found = cli("grep", "a = a + k", "--index", "../saved")
    assert "n = n + k" in found.out and "m = m + k" in found.out and not found.err


def test_code_that_has_gone_is_dropped_with_a_note_but_never_all(cli):
    write({"d/a.py": "a\n", "d/b.py": "b\n"})
    cli("index", "d", "--as", "code", "-o", "saved")
    for name, code, words in (("d/a.py", 0, "a.py: it has gone"), ("d/b.py", 2, "nothing to")):
        os.remove(name)
        assert words in cli("index", "d", "--add", "-o", "saved", code=code).err
    assert Index.load("saved").stats().documents == 1


def test_add_to_an_index_of_the_first_release(cli):
    shutil.copytree(golden.FOLDER / "baselines", ".", dirs_exist_ok=True)
    write({"tree/new.py": "n = n + k\n"})
    cli("index", "tree", "--add", "-o", "first.plst")
    found, scanned = (
        cli.json("grep", "a = a + b", *s) for s in (["--index", "first.plst"], ["tree"])
    )
    assert found == scanned and "new.py" in str(found["matches"])


def test_a_refusal_a_full_disk_or_a_kill_leaves_the_old_file(cli, layout):
    write({"a.txt": "one\n", "b.txt": str(list(range(9999))), "c.bin": "\0\1\2\3" * 9})
    cli("index", "a.txt", "-o", "saved", *layout)
    Index("a").save("python")
    old, add = Path("saved").read_bytes(), ["index", "b.txt", "--add", "-o"]
    for wrong in (["--as", "log"], ["-i"], ["--word", "a"]):
        assert "as the first were read" in cli(*add, "saved", *wrong, code=2).err
    for wrong in (["--parameters", "a"], ["--shard-size", "9"], ["no"], ["c.bin"]):
        cli(*add, "saved", *wrong, code=2)
    assert "nothing to add to" in cli(*add, "missing", code=2).err
    assert "Index.extended" in cli(*add, "python", code=2).err
    assert "not an index" in cli(*add, "a.txt", code=2).err
    faults = {
        "resource.setrlimit(resource.RLIMIT_FSIZE, (4096, 4096))": 2,
        "os.fsync = lambda _: os.kill(os.getpid(), 9)": -9,
    }
    for fault, code in faults.items() if sys.platform != "win32" else ():
        program = f"import os, resource; from plst._cli import main; {fault}; main()"
        assert subprocess.run([sys.executable, "-c", program, *add, "saved"]).returncode == code
    assert Path("saved").read_bytes() == old
