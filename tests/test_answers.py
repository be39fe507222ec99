"""Exit codes and counts of `plst find` say what is true."""

import gzip
import os
import subprocess
import sys
from pathlib import Path

import pytest

import plst
from test_code import write

linux = pytest.mark.skipif(sys.platform != "linux", reason="reads /proc")


@pytest.mark.parametrize("fate", ["gone", "changed"])
def test_matches_that_cannot_be_shown_are_an_error(cli, fate):
    write({"v/a.log": "job 1 of 1\n", "v/b.log": "job 2\n", "s/a.py": "n = n\n", "s/b.py": "1\n"})
    cli("index", "v", "--as", "log", "-o", "logs")
    cli("index", "s", "--as", "code", "-o", "code")
    for name in ("v/a.log", "s/a.py"):
        os.remove(name) if fate == "gone" else write({name: "other\n"})
    assert cli("find", "1 of 1", "--index", "logs", "-c").out == "1\n"
    for pattern, shown in (("1 of 1", 0), ("job", 1)):
        report = cli.json("find", pattern, "--index", "logs", code=2)
        assert len(report["matches"]) == shown and "be shown" in report["skipped"][0]["reason"]
    cli("find", "nothing", "--index", "logs", code=1)
    for flags in ([], ["-c"], ["-l"]):
        cli("grep", "a = a", "--index", "code", *flags, code=2)
    cli("grep", "1", "--index", "code")
    # What the changed file has now is not known.
    cli("grep", "while", "--index", "code", code=1 if fate == "gone" else 2)


def test_no_match_is_said_only_of_what_was_read(cli):
    write({"v/a.txt": "one\n", "v/b.png": "\0\1\2\3" * 99})
    cli("find", "two", "v", code=1)
    Path("v/c.gz").write_bytes(gzip.compress(b"x\n" * 9999 + b"two\n")[:-30])
    cli("find", "two", "v", code=2)
    cli("find", "one", "v")


@pytest.mark.parametrize("error", ["RuntimeError", "EOFError", "BaseException"])
def test_a_failure_inside_is_no_answer(tmp_path, error):
    program = (
        "import plst._cli, plst._cli.matches\n"
        f"def fail(*_, **__): raise {error}('planted')\n"
        "plst._cli.matches.report = fail\n"
        "plst._cli.main()"
    )
    command = [sys.executable, "-c", program, "find", "a", "-"]
    done = subprocess.run(command, input=b"a", capture_output=True)
    assert done.returncode == 2 and b"planted" in done.stderr


def test_two_texts_of_one_path_are_one_file(here):
    for name, form in (("one", []), ("shards", ["--shard-size", "1MB"])):
        write({"a": "job 1\n", "b": "job 2\n"})
        here("index", "a", "b", "-o", name, *form)
        write({"a": "job 3\n"})
        here("index", "a", "--add", "-o", name)
        assert here("find", "job", "--index", name, "-l") == "a\nb\n"
        assert here("find", "job", "--index", name, "--count-by", "file") == "a:2\nb:1\n"


@pytest.fixture(params=["scan", "index", "shards"])
def genome(here, request):
    write({"g.fa": ">chr1\nTTGATTACATT\n>chr2\nCCCC\n"})
    if request.param == "scan":
        return ["g.fa"]
    here("index", "g.fa", "-o", "saved", *["--shard-size", "9"] * (request.param == "shards"))
    return ["--index", "saved"]


def test_each_read_has_its_own_lines_and_counts(here, genome):
    write({"reads.fa": ">a\nGATTACA\n>b x\nGATTACA\n>a\ngattaca\n>c\nGGGGG\n"})
    find = ["find", "-f", "reads.fa", *genome]
    assert here(*find) == "".join(f"g.fa:1:3: chr1 GATTACA {name}\n" for name in "aba")
    assert [match["name"] for match in here.json(*find)["matches"]] == list("aba")
    assert here(*find, "-c") == "3\n" and here(*find, "--count-by", "file") == "g.fa:3\n"
    assert here(*find, "--count-by", "pattern") == "a:1\nb:1\na:1\nc:0\n"
    assert here.json(*find, "--count-by", "pattern")["count"] == 3


@pytest.mark.parametrize(
    ("bad", "code"),
    [("NNNN", 0), ("", 0), ("GATXACA", 0), ("GAT{ACA", 2), ("GAT\n+\nII\n", 2), ("GAT\n", 2)],
)
def test_one_bad_read_costs_only_itself(cli, genome, bad, code):
    record = bad if "\n" in bad else f"{bad}\n+\n{'I' * len(bad)}\n"
    write({"reads.fq": f"@bad\n{record}@good\nTGTNATC\n+\nIIIIIII\n"})
    find = ["find", "-f", "reads.fq", *genome, "--any", "N", "--strand", "both"]
    report = cli.json(*find, code=code)
    assert [(match["name"], match["strand"]) for match in report["matches"]] == [("good", "-")]
    assert ["'bad'" in each["reason"] for each in report["skipped"]] == [True]


def test_patterns_that_are_all_bad_are_an_error(cli):
    write({"g.fa": ">chr1\nACGT\n", "reads.fa": ">a\nNN\n>b\n", "lines": "**\nA*G\n"})
    assert "other than" in cli("find", "-f", "reads.fa", "g.fa", "--any", "N", code=2).err
    done = cli("find", "-f", "lines", "g.fa", "--any", "*", "-c")
    assert done.out == "1\n" and "'**'" in done.err


def test_records_from_python_keep_their_paths(here, compact):
    write(
        {"v/a.fa": ">chr1\nGATTACA\n>chr2\nTAC\n", "v/b.fa": ">chr1\nTTAC\n", "c.fa": ">x\nTAC\n"}
    )
    index = plst.Index.from_documents(plst.read("v"), compact=compact)
    index.save("one")
    plst.Index.load("one").extended(plst.read("c.fa")).save("more")
    plst.Shards.from_documents("shards", plst.read("v"), compact=compact, shard_size=1)
    for name, paths in (("one", ["v"]), ("shards", ["v"]), ("more", ["v", "c.fa"])):
        for flags in ([], ["-l"], ["--count-by", "file"], ["--format", "json"]):
            assert here("find", "TAC", "--index", name, *flags) == here(
                "find", "TAC", *paths, *flags
            )
    plst.Index.from_documents(["TAC", *plst.read("c.fa"), "TAC"], names=["p", "q", "r"]).save("own")
    assert here("find", "TAC", "--index", "own", "-l") == "p\nq\nr\n"


@linux
@pytest.mark.parametrize("wildcard", [False, True])
def test_files_and_counts_hold_no_matches(here, python, layout, wildcard):
    line = "0" * 200 + "\n"
    write({"a": line * 30_000, "b": "1\n", "c": line * 20_000})
    here("index", "a", "b", "c", "-o", "saved", *layout)
    find = ["find", "0000?00000" if wildcard else "0" * 10, "--index", "saved", "--any", "?"]
    child = python(
        "import re\n"
        "from plst._cli import commands\n"
        "for flags in (['-l'], ['--count-by', 'file'], ['-c']):\n"
        f"    commands.main({find} + flags, standalone_mode=False)\n"
        "print(re.search(r'VmHWM:\\s*(\\d+)', open('/proc/self/status').read())[1])"
    )
    *lines, kilobytes = child.communicate()[0].split()
    a, c = (191 * count + (count - 1) * wildcard for count in (30_000, 20_000))
    assert lines == ["a", "c", f"a:{a}", f"c:{c}", str(a + c)] and int(kilobytes) < 100_000
