"""What find and grep print with each flag, which files they read, and what they advise."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import plst
from plst._cli import find_command, options
from plst._find import scanned

posix = pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX")


def write(files):
    for path, text in files.items():
        Path(path).parent.mkdir(parents=True, exist_ok=True)
        Path(path).write_text(text, "utf-8")


def test_lines_around_matches(cli):
    write({"a": "1\nx x\n3\nx\n5\n6\n7\n8\nx\x1b", "b": "x\n2\n"})
    assert cli("find", "x", "a", "b", "-C", "1").out.splitlines() == [
        *("a-1- 1", "a:2:1: x x", "a-3- 3", "a:4:1: x", "a-5- 5", "--"),
        *("a-8- 8", r"a:9:1: x\x1b", "--", "b:1:1: x", "b-2- 2"),
    ]
    assert cli("find", "x\n3", "a", "-C", "0").out == "a:2:3: x x\na:3:1: 3\n"
    assert cli("find", "5", "a", "-C", "9", "-B", "0", "-A", "1").out == "a:5:1: 5\na-6- 6\n"
    [match] = cli.json("find", "2", "b", "-C", "5")["matches"]
    assert match["context"] == [{"line": 1, "text": "x"}, {"line": 2, "text": "2"}]
    write({"c.py": "def f(a):\n    a = a + 1\n    return a\n"})
    assert cli("grep", "x = x + 1", "c.py", "-C", "4").out.splitlines()[1:] == [
        "     1 - def f(a):",
        "     2 |     a = a + 1",
        "     3 -     return a",
    ]
    [match] = cli.json("find", "x = x + 1", "c.py", "--as", "code", "-B", "1")["matches"]
    assert [line["line"] for line in match["context"]] == [1, 2]


@pytest.mark.skipif(not shutil.which("rg"), reason="ripgrep is not installed")
@pytest.mark.parametrize("flags", ["-C2", "-A3", "-B1", "-C0", "-l"])
def test_the_same_lines_as_ripgrep(cli, flags):
    write({name: "".join(f"line {n * n}\n" for n in range(300)) for name in "ab"})
    command = ["rg", "--no-config", "--sort=path", "-F", "--column", flags, "44", "a", "b"]
    theirs = subprocess.run(command, capture_output=True, text=True, check=True).stdout
    assert cli("find", "44", "a", "b", flags).out.replace(" line", "line") == theirs


def test_files_and_counts(cli):
    write({"a.py": "a = 1\nb = 1\n", "b.py": "pass\n", "c.py": "c = 1\n", "p": "= 1\npass\nnone\n"})
    files = ("a.py", "b.py", "c.py")
    cli("index", *files, "-o", "saved")
    for source in (files, ("--index", "saved")):
        assert cli("find", "= 1", *source, "-l").out == "a.py\nc.py\n"
        assert cli("find", "= 1", *source, "--count-by", "file").out == "a.py:2\nc.py:1\n"
        by_pattern = cli("find", "-f", "p", *source, "--count-by", "pattern")
        assert by_pattern.out == "= 1:3\npass:1\nnone:0\n"
        assert cli("find", "none", *source, "-l", code=1).out == ""
    assert cli.json("grep", "x = 1", *files, "-l") == {"files": ["a.py", "c.py"], "skipped": []}


def test_both_strands(cli):
    write(
        {
            "a.fa": ">one\nGATTACAxTGTAATC\n>rna\nUGUCxACGT\n",
            "p.fa": ">p\nGATTACA\n>q\ngaca\n>r\nGACA",
        }
    )
    cli("index", "a.fa", "-o", "saved")
    for source in (["a.fa"], ["--index", "saved"]):
        both = (*source, "--strand", "both")
        assert cli("find", "gattaca", *both).out == "a.fa:1:1: one +\na.fa:1:9: one -\n"
        assert cli("find", "GANTA", *both, "--any", "N", "-c").out == "2\n"
        assert [m["strand"] for m in cli.json("find", "ACGT", *both)["matches"]] == ["+", "-"]
        assert "strand" not in cli.json("find", "ACGT", *source)["matches"][0]
        assert cli("find", "-f", "p.fa", *both, "--count-by", "pattern").out == "p:2\nq:1\nr:1\n"
    report = cli.json("find", "-f", "p.fa", *both, "--count-by", "pattern")
    assert (report["count"], report["counts"][0]) == (
        4,
        {"pattern": "GATTACA", "name": "p", "count": 2},
    )
    renamed = cli("find", "GATTACA", "a.fa", "--strand", "both", "--parameters", "AT")
    assert renamed.out == "a.fa:1:1: one +\na.fa:1:9: one -\n"


def test_a_pattern_that_no_sequence_has_still_finds_text_beside_them(cli):
    write({"in/a.fa": ">a\nGAT", "in/b.txt": "@x[1]", "p": "@x\n"})
    assert cli("find", "x[1]", "in", "-c").out == cli("find", "-f", "p", "in", "-c").out == "1\n"
    done = cli("find", "-f", "-", "in/a.fa", "-c", stdin=b"# primers\nGAT\n")
    assert done.out == "1\n" and "'# primers' has '#'" in done.err
    assert cli("find", "]\r", "in/b.txt", "-c").out == "1\n"


def test_any_lets_two_values_be_equal(cli):
    write({"log": "from 1 to 2\nfrom 3 to 3\nfrom here to 3\n"})
    log = ("log", "--as", "log", "-c")
    assert cli("find", "from 1 to 2", *log).out == "1\n"
    assert cli("find", "from _ to 2", *log, "--any", "_").out == "3\n"
    assert cli("find", "from <*> to <*>", *log, "--any", "<*>").out == "3\n"
    assert cli("find", "from <ID> to", *log, "--any", "<id>", "-i").out == "3\n"


def test_an_index_without_case_answers_without_its_files(cli):
    write({"a": "ΟΔΟΣ Éa\n"})
    cli("index", "a", "-i", "-o", "saved")
    assert cli("find", "οδος éA", "--index", "saved").out == "a:1:1: ΟΔΟΣ Éa\n"
    os.remove("a")
    assert cli("find", "οδος éA", "--index", "saved", "-i").out == "a:1:1: οδοσ éa\n"


def test_an_index_takes_over_from_the_scan_when_patterns_outweigh_the_text(here, monkeypatch):
    write({"a.fa": ">r\nGATTACA\n", "b": "TAC TAC\n", "p": "TAC\nGAT\n" + "GG\n" * 30})
    expected = here("find", "-f", "p", "a.fa", "b", "-C0")
    monkeypatch.setattr(find_command, "MANY_PATTERNS", 50)
    monkeypatch.delattr(scanned.Scanned, "matches")
    assert here("find", "-f", "p", "a.fa", "b", "-C0") == expected and expected.count("\n") == 3


@pytest.mark.parametrize(
    ("arguments", "note"),
    [
        ("GATNACA dna.fa", "N in a pattern is taken literally"),
        ("GATTACA rna.fa", "the text has U where the pattern has T"),
        ("GAUUACA dna.fa", "the text has T where the pattern has U"),
        ("MKV protein.fa", ""),
        ("ERROR: log", "colour codes"),
        (r"1.2.3.4 ips --as words --matching \d+\.\d+", "no word of the pattern or the start"),
        (r"from.x ips --as words --matching \d+", "no word of the pattern:"),
        (r"from.x ips --as words --matching x", "no word of the start of the text"),
        (r"1x ips --matching \d\d", "no character of the pattern or"),
        (r"1.1.1 ips --as words --matching \d+", ""),
    ],
)
def test_advice_when_nothing_is_found(cli, arguments, note):
    write({"dna.fa": ">a\nGATTACA", "rna.fa": ">a\nGAUUACA", "protein.fa": ">a\nMKLVEE"})
    write({"log": "\x1b[1mERROR\x1b[0m: x", "ips": "from 10.0.0.1"})
    done = cli("find", *arguments.split(), code=1)
    assert note in done.err if note else not done.err


def test_matching_that_can_match_no_word(cli):
    write({"ips": "from 10.0.0.1"})
    flags = ("ips", "--as", "words", "--matching")
    assert "--as log" in cli("find", "from 10.0.0.1", *flags, r"[\d.]{7,}").err
    assert "no word of the text" in cli("index", *flags, r"[\d.]{7,}", "-o", "saved").err
    assert (
        not cli("find", "from", *flags, r"\d+").err + cli("index", *flags, "0", "-o", "saved").err
    )


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("find GAT[TC]ACA a.fa", "'[', which no sequence has"),
        ("find GAT[TC]ACA --index saved", "mismatches are not offered"),
        ("find MLL a.fa --strand both", "L is no nucleotide"),
        ("find GAT a.fa --strand both --parameters AG", "of one class"),
        ("find GAT a.txt --strand both", "is for sequences"),
        ("find GAT a.fa -C 1", "no lines around"),
        ("find a a.txt -A -1", "not in the range"),
        ("find a a.txt -l -c", "not both"),
        ("find a a.txt --any ab", "one symbol"),
        ("find aa a.txt --any a", "other than that of --any"),
        ("find a a.txt --word (?<=a)b", "look-around"),
        ("find a a.txt --word a --as text", "goes with words or log"),
        ("find a a.txt --as code -i", "case counts in code"),
        ("find a --index text -i", "build the index with -i"),
        ("find a --index text --word a", "another rule"),
        ("find a --index text --exclude a", "has its files"),
        ("find a . --exclude [", "glob"),
        ("index a.txt --add -i -o saved", "not made from files"),
    ],
)
def test_a_mistake_is_named(cli, arguments, message):
    write({"a.fa": ">a\nGATTACA", "a.txt": "a"})
    plst.Index.from_documents(plst.read("a.fa")).save("saved")
    plst.Index("a").save("text")
    assert message in cli(*arguments.split(), code=2).err


@posix
def test_excluding_as_ripgrep_does(cli):
    paths = ["a.py", "old/a.py", "src/a.py", "src/old/a.py", "src/old/deep/a.py", "src/t/old"]
    write(dict.fromkeys(paths, "#!python\nx = 1\n"))
    for glob, left in {
        "old": "a.py src/a.py",
        "old/": "a.py src/a.py src/t/old",
        "old/**": "a.py src/a.py src/old/a.py src/old/deep/a.py src/t/old",
        "src/*/a.py": "a.py old/a.py src/a.py src/old/deep/a.py src/t/old",
        "/a.py": "old/a.py src/a.py src/old/a.py src/old/deep/a.py src/t/old",
        "*.py": "src/t/old",
    }.items():
        assert cli("find", "x", ".", "-l", "--exclude", glob).out.split() == left.split()
        found = cli("grep", "x = 1", os.getcwd(), "-l", "--exclude", glob).out
        assert found.replace(f"{os.getcwd()}/", "").split() == left.split()
    assert cli("find", "x", "a.py", "-l", "--exclude", "*.py").out == "a.py\n"
    cli("index", ".", "--as", "code", "--exclude", "old", "-o", "saved")
    assert cli.json("grep", "x = 1", "--index", "saved", "-c") == {"count": 2, "skipped": []}


def test_ignored_files_are_named_when_nothing_is_found(cli):
    write({".gitignore": "*.log\ngen.py\n", "logs/a.log": "ERROR", "gen.py": "a = a + 1\n" * 30})
    write({".git/HEAD": "", "logs/b.txt": "fine", "b.py": "pass"})
    for command, code, path in [
        (("find", "ERROR", "logs"), 1, "a.log"),
        (("grep", "x = x + 1", "."), 1, "gen.py"),
        (("clones",), 0, "gen.py"),
        (("index", "logs", "--exclude", "*.txt", "-o", "saved"), 2, "a.log"),
    ]:
        assert f"{path}; --no-ignore" in cli(*command, code=code).err
        assert "--no-ignore" not in cli(*command, "--no-ignore").err
    assert not cli("find", "fine", "logs").err
    assert not cli("find", "ERROR", "logs", "--exclude", "*.log", code=1).err


@posix
def test_a_files_name_cannot_steer_the_terminal(cli):
    os.mkdir("in")
    Path("in/\x1b[2J").write_bytes(b"\0\1")
    for arguments in (
        ["stats", "a", "\x1b[2J"],
        ["find", "a", "--\x1b[2J"],
        ["-\x1b"],
        ["\x1b[2J"],
    ):
        error = cli(*arguments, code=2, env={"FORCE_COLOR": "1"}).err
        assert "\x1b" not in error and r"\x1b" in error
    with pytest.warns(UserWarning, match=r"in/\\x1b\[2J: skipped"):
        list(plst.read("in"))
    for read in (lambda path: next(plst.read(path)), plst.Index.load):
        with pytest.raises(ValueError, match=r"in/\\x1b\[2J: "):
            read("in/\x1b[2J")


def test_on_windows_only_paths_are_expanded(here, monkeypatch, capsys):
    write({"a.txt": "q=q", "b.txt": "r=r", "[a].txt": "s=s"})
    assert options.expanded(["?.txt", "[a].txt", "*.no"], True) == [
        "a.txt",
        "b.txt",
        "[a].txt",
        "*.no",
    ]
    monkeypatch.setattr(options.expanded, "__defaults__", (True,))
    monkeypatch.setattr(sys, "argv", ["plst", "find", "x=x", "--matching", "[a-z]*", "?.txt", "-c"])
    monkeypatch.setattr("click.core.os", type("Windows", (), {**vars(os), "name": "nt"}))
    with pytest.raises(SystemExit):
        plst._cli.main()
    assert capsys.readouterr().out == "2\n"
