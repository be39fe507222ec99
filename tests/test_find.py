"""The commands find, index, stats, verify and draw, run as a user runs them."""

import os
import random
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import golden
import plst
from plst._core.index import as_opened
from plst._files.inputs import Log
from plst._find import lines
from plst._find.indexed import Before, Hit, Indexed

posix = pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX")
SUM = ("x=x+y", "--parameters", "abcxy")


@pytest.fixture(autouse=True)
def files(cli):
    Path("one.txt").write_text("a=a+b\né: b=b+c; a=b+b\n", "utf-8")
    Path("two.txt").write_text("none\nc=c+a\n")


def starts(report):
    return [(m["path"], m["start_line"], m["start_column"]) for m in report["matches"]]


def test_places_counts_and_exit_codes(cli):
    assert cli("find", *SUM, "one.txt", "two.txt").out.splitlines() == [
        "one.txt:1:1: a=a+b",
        "one.txt:2:4: b=b+c",
        "two.txt:2:1: c=c+a",
    ]
    assert cli("find", *SUM, ".", "--count").out == "3\n"
    assert cli.json("find", *SUM, ".", "-c") == {"count": 3, "skipped": []}
    assert cli("find", "x=x+y", "one.txt", code=1).out == ""
    assert cli("find", "zz", "one.txt", "-c", code=1).out == "0\n"
    assert cli("find", *SUM, stdin=b"\n b=b+a").out == "-:2:2: b=b+a\n"
    assert cli("find", "q=q+r", "--matching", "[a-z]", "two.txt").out == "two.txt:2:1: c=c+a\n"


@pytest.mark.parametrize("alphabet", [[], ["--constants", "=+nonebc"]])
def test_a_match_over_two_lines(cli, alphabet):
    [match] = cli.json("find", "ne\nc=", *alphabet, "one.txt", "two.txt")["matches"]
    place = {"path": "two.txt", "start_line": 1, "start_column": 3, "end_line": 2, "end_column": 3}
    assert match == place | {"pattern": "ne\nc=", "text": "ne\nc="}


def test_a_missing_file_is_an_error_but_the_rest_is_searched(cli):
    done = cli("find", *SUM, "missing.txt", "two.txt", code=2)
    assert (
        done.err == "plst: missing.txt: No such file or directory\n" and "two.txt:2:1" in done.out
    )
    assert cli.json("find", "a", "missing.txt", code=2)["skipped"][0]["path"] == "missing.txt"


def test_many_patterns(cli):
    Path("patterns").write_bytes("none\r\n\r\ne\u0301: \r\nnone".encode("utf-16"))
    assert starts(cli.json("find", "-f", "patterns", "one.txt", "two.txt")) == [
        ("one.txt", 2, 1),
        ("two.txt", 1, 1),
    ]
    assert cli("find", "-f", "-", "two.txt", "-c", stdin=b"n\nc=\n").out == "3\n"


def test_a_saved_index_answers_without_its_files(cli, layout):
    expected = cli.json("find", *SUM, "one.txt", "two.txt")
    assert "33 symbols in 2 documents" in cli("index", *SUM[1:], ".", "-o", "my index", *layout).out
    first = Path("my index").read_bytes()
    cli("index", *SUM[1:], ".", "-o", "my index", *layout)
    assert Path("my index").read_bytes() == first
    os.remove("one.txt")
    assert cli.json("find", "x=x+y", "--index", "my index") == expected
    assert cli("verify", "my index").out == "my index: ok\n"
    assert cli.json("stats", "my index")["nbytes"] == len(first)
    shown = cli("stats", "my index").out
    assert "documents" in shown and ("jumps" in shown, "type1" in shown) == (
        bool(layout),
        not layout,
    )
    assert plst.Index.load("my index").matches("none")[0].name == "two.txt"
    Path("my index").write_bytes(first[:-1])
    for command in (["verify"], ["stats"], ["find", "a", "--index"]):
        assert "my index: the index is truncated" in cli(*command, "my index", code=2).err


@pytest.mark.parametrize("most_listed", [0, 10**6])
def test_lines_and_columns_by_listing_and_by_reading(monkeypatch, compact, most_listed):
    monkeypatch.setattr(lines, "CHUNK", 7)
    monkeypatch.setattr(lines, "LISTING_COST", 1)
    monkeypatch.setattr(lines, "MAX_LISTED", most_listed)
    # Only one of the two ways may be taken.
    monkeypatch.delattr(lines, "_by_reading" if most_listed else "_by_listing")
    rng = random.Random(0)
    texts = ["".join(rng.choices("ab\n", k=length)) for length in (90, 0, 4, 200)]
    hits = [
        Hit(number, start, rng.randint(1, min(6, len(text) - start)), 0)
        for number, text in enumerate(texts)
        for start in sorted(rng.choices(range(len(text)), k=len(text) // 2))
    ]

    def position(text, at):
        return text.count("\n", 0, at) + 1, at - text.rfind("\n", 0, at)

    index = as_opened(plst.Index.from_documents(texts, compact=compact))
    places = Indexed(index, None, None, Log(), Before())._in_text(hits)
    for (number, start, length, _), (_, place) in zip(hits, places, strict=True):
        line, column = position(texts[number], start + length - 1)
        assert place[:4] == (*position(texts[number], start), line, column + 1)


def test_an_index_that_was_saved_from_python(cli, compact):
    plst.Index.from_documents([b"", b"a\nab"], names=["x", "y"], compact=compact).save("bytes")
    plst.Index([5, 7, 7], compact=compact).save("integers")
    assert cli("find", "ab", "--index", "bytes").out == "y:2:1: ab\n"
    assert cli("find", "7 7", "--index", "integers").out == "document 0:1:2: 7 7\n"


@pytest.mark.parametrize("mode", golden.FILES)
def test_golden_indexes_of_files(cli, mode):
    name, text, command = golden.FILES[mode]
    Path(name).write_bytes(text.encode())
    paths = golden.FOLDER.glob(f"files/{mode}.v*")
    assert {tuple(starts(cli.json(*command, "--index", path))) for path in paths} == {
        ((name, 2, 3),)
    }


def test_words(cli, layout):
    log = "user 17 paid 17\nuser 17 paid 18; user   9\n  paid 9."
    Path("log").write_text(log)
    words = ("--as", "words", "--matching", r"\d+")
    found = cli.json("find", "user 1 paid 1", *words, "log")["matches"]
    assert [tuple(m.values())[1:5] for m in found] == [(1, 1, 1, 16), (2, 18, 3, 9)]
    assert starts(cli.json("find", "user 1 paid 2", *words, stdin=log.encode())) == [("-", 2, 1)]
    listed = cli("find", "paid 17", "--as", "words", "--parameters", "17, 18,9", "log", "-c")
    assert listed.out == "3\n"
    cli("index", *words, "log", "-o", "saved", *layout)
    Path("log").write_text(f"{log}\nmore")
    assert cli.json("find", "user 1 paid 1", "--index", "saved")["matches"] == found
    Path("log").write_text(f"\n{log}")
    report = cli.json("find", "user 1 paid 1", "--index", "saved", code=2)
    assert report["matches"] == [] and "changed" in report["skipped"][0]["reason"]


def test_draw(cli):
    dot = plst.Index("xaxb", parameters="x").to_dot()
    assert cli("draw", "xaxb", "--parameters", "x").out == dot
    cli("draw", "xaxb", "--parameters", "x", "-o", "trie.dot")
    assert Path("trie.dot").read_text("utf-8") == dot
    assert "install graphviz" in cli("draw", "a", "-o", "a.svg", env={"PATH": ""}, code=2).err
    if shutil.which("dot"):
        cli("draw", "abab", "--folded", "-o", "a.svg")
        assert "<svg" in Path("a.svg").read_text("utf-8")


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("find", "give a PATTERN"),
        (["find", "", "one.txt"], "pattern is empty"),
        (["find", " ", "one.txt", "--as", "words"], "nothing but space"),
        ("find a one.txt --matching [a-", "not a valid regular expression"),
        ("find a one.txt --parameters ab --constants b", "both"),
        ("find a one.txt --encoding rot13", "not a text encoding"),
        ("find a one.txt --index two.txt", "not both"),
        ("find a --index two.txt", "two.txt: not a plst index"),
        ("find a --index .", "not a folder of shards"),
        ("find a --index x --parameters a", "has its alphabet"),
        ("find -f missing one.txt", "missing: No such file"),
        ("find -f -", "cannot be both"),
        ("index one.txt -o two.txt", "exists and is not an index"),
        ("index one.txt missing -o out", "missing: No such file"),
        ("index one.txt -o nowhere/out", "folder does not exist"),
        ("index one.txt -o .", "is a folder"),
        ("index one.txt -o out --shard-size big", "number of bytes"),
        ("index one.txt -o out --as code --parameters a", "names are the parameters"),
        ("index - -o out --as words", "only once"),
        ("index . -o out --as fasta", "nothing to index"),
        ("stats missing", "missing: No such file"),
        ("draw abc -o a.png", ".svg"),
        (["draw", "ab" * 400], "at most 1,000 nodes"),
        ("grep x one.txt", "--lang"),
        ("grep x one.txt --lang klingon", "not a language"),
        ("grep #x one.txt --lang python", "no tokens"),
        ("clones missing", "missing: No such file"),
        ("clones --min-tokens 0", "min_tokens must be"),
        ("clones --threshold nan", "percentage"),
        ("clones --exclude [", "glob"),
        ("clones --baseline missing.json", "no baseline yet"),
        ("clones --baseline one.txt", "a baseline is a JSON report"),
    ],
)
def test_a_mistake_is_named(cli, arguments, message):
    done = cli(*(arguments.split() if isinstance(arguments, str) else arguments), code=2)
    assert message in done.err and sorted(os.listdir()) == ["one.txt", "two.txt"]


@pytest.mark.parametrize(
    "command", ["", *["find", "index", "stats", "verify", "draw", "grep", "clones"]]
)
def test_each_help_has_an_example(cli, command):
    text = cli(*command.split(), "--help").out
    assert f"  plst {command}" in text[text.index("Example") :]


@posix
def test_odd_paths_and_text_cannot_steer_the_terminal(cli):
    names = ["a b é.txt", "\x1b[2J\n.txt"] + ["\udcff.txt"] * (sys.platform == "linux")
    for name in names:
        Path(name).write_text("c=c+\x1b\u202e\n", "utf-8")
    assert {m["path"] for m in cli.json("find", "c=c+\x1b", ".")["matches"]} == set(names)
    cli("index", *names, "-o", f"{names[-1]}.plst")
    lines = cli("find", "+\x1b\u202e", "--index", f"{names[-1]}.plst").out.splitlines()
    shown = ["a b é.txt", r"\x1b[2J\n.txt", r"\xff.txt"][: len(names)]
    assert lines == [rf"{name}:1:4: +\x1b\u202e" for name in shown]
    assert cli("find", "é", "one.txt", env={"PYTHONIOENCODING": "ascii"}).out.endswith("\\xe9\n")


@posix
def test_a_closed_pipe_ends_quietly():
    Path("many").write_text("a\n" * 100_000)
    done = subprocess.run(
        f"'{sys.executable}' -m plst find a many | head -1", shell=True, capture_output=True
    )
    assert (done.stdout, done.stderr) == (b"many:1:1: a\n", b"")


@posix
def test_colour_and_progress_are_for_terminals_only(cli):
    import pty

    Path("a.py").write_text("n = n + 1\n")
    piped, (ours, theirs) = cli("grep", "x = x + 1", "a.py"), pty.openpty()
    assert (piped.out, piped.err) == ("a.py:1:1: x→n\n     1 | n = n + 1\n", "")
    command, env = (
        [sys.executable, "-m", "plst", "grep", "x = x + 1", "a.py"],
        {**os.environ, "TERM": "xterm", "NO_COLOR": ""},
    )
    subprocess.run(command, stdout=theirs, stderr=theirs, env=env, check=True)
    shown = os.read(ours, 10_000)
    os.close(ours)
    os.close(theirs)
    assert b"Searching [" in shown and b"\x1b[31m\x1b[1mn = n + 1" in shown


def test_the_shell_does_not_wait_for_heavy_imports(python):
    Path("a.py").write_text("x\n")
    child = python(
        "import sys, plst._cli\n"
        "for command in ('find', 'grep'):\n"
        "    plst._cli.commands.main([command, 'x', 'a.py'], standalone_mode=False)\n"
        "print({'numpy', 'pygments'} & set(sys.modules))"
    )
    assert child.communicate()[0].endswith("\nset()\n")
