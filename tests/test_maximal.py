"""plst maximal, and plst find --count-by record."""

import gzip
import random
import subprocess
import sys
from pathlib import Path

import pytest
from click.testing import CliRunner

import plst
from plst._cli import commands
from plst._files import raw

RNG = random.Random(0)
ONE, TWO = ("".join(RNG.choices("ACGT", k=300)) for _ in range(2))
BACKWARDS = TWO[100:150][::-1].translate(str.maketrans("ACGT", "TGCA"))
READS = {"whole": ONE[10:70], "cut": f"{ONE[:40]}N{TWO[:35]}", "none": "AC" * 30, "back": BACKWARDS}
LINES = [
    "whole\t0\t60\t2\tchr1\t10\t+\ta.fa",
    "cut\t0\t40\t2\tchr1\t0\t+\ta.fa",
    "cut\t41\t76\t1\tchr1\t0\t+\tb.fa",
    "back\t0\t50\t1\tchr1\t100\t-\tb.fa",
]


def fastq(reads):
    return "".join(f"@{name} more\n{read}\n+\n{'@' * len(read)}\n" for name, read in reads)


@pytest.fixture(autouse=True)
def files(here):
    Path("a.fa").write_text(f">chr1\n{ONE}\n>chr2\n{ONE[:100].lower()}\n")
    Path("b.fa").write_text(f">chr1\n{TWO[:70]}\n{TWO[70:]}\n")
    Path("reads.fq").write_text(fastq(READS.items()))


def test_every_kind_of_index_gives_the_same_lines(here, layout, form):
    here("index", "a.fa", *layout, *form, "-o", "saved")
    here("index", "b.fa", "--add", "-o", "saved")
    asked = ["maximal", "reads.fq", "--index", "saved", "--min-length", "30"]
    assert here(*asked, "--strand", "both").splitlines() == LINES
    assert here(*asked).splitlines() == LINES[:3]
    assert here.json(*asked)["matches"][2] == {
        **{"query": "cut", "start": 41, "end": 76, "count": 1},
        **{"record": "chr1", "position": 0, "strand": "+", "path": "b.fa"},
    }


def test_every_form_of_reads_gives_the_same_lines(cli):
    wrapped = "".join(f">{n}\r\n{read[:9]}\r\n{read[9:].lower()}\r\n" for n, read in READS.items())
    rest = ["a.fa", "b.fa", "--strand", "both"]
    for data in (fastq(READS.items()).encode(), wrapped.encode().strip()):
        Path("reads").write_bytes(gzip.compress(data))
        assert cli("maximal", "reads", *rest).out.splitlines() == LINES
        assert cli("maximal", "-", *rest, stdin=data).out.splitlines() == LINES
    numbered = cli("maximal", "-", *rest, stdin="\n".join(READS.values()).lower().encode()).out
    assert numbered.splitlines() == [
        f"{n}{line[line.index(chr(9)) :]}" for n, line in zip("1224", LINES, strict=True)
    ]
    assert cli("maximal", "-", *rest, stdin=b"", code=1).err.endswith("it has no query\n")
    assert cli("maximal", "reads.fq", *rest, "--min-length", "61", code=1).out == ""
    assert len(cli("maximal", "reads.fq", *rest, "--min-length", "3").out.splitlines()) > 20


@pytest.mark.parametrize("block", [7, 64, 1000])
def test_a_bad_read_costs_only_itself_wherever_chunks_end(monkeypatch, block):
    monkeypatch.setattr(raw, "BLOCK", 200)
    monkeypatch.setattr(raw, "QUICK_BLOCK", block)
    good = [fastq([(f"r{n}", ONE[n : n + 40])]) for n in range(6)]
    bad = [
        "@empty\n\n+\n\n",
        f"@short\n{ONE[:50]}\n+\nIII\n",
        f"@odd\n{ONE[:40]}%{ONE[41:50]}\n+\n{'I' * 50}\n",
        f"@bare\n{ONE[:50]}\n",
        "stray\n",
        f"@last\n{ONE[:50]}\n+\n",
    ]
    Path("bad.fq").write_text("".join(a + b for a, b in zip(good, bad, strict=True)))
    done = CliRunner().invoke(commands, ["maximal", "bad.fq", "a.fa"], catch_exceptions=False)
    assert [line.split()[0] for line in done.stdout.splitlines()] == [f"r{n}" for n in range(6)]
    assert done.exit_code == 2 and len(done.stderr.splitlines()) == 6
    assert all(f"'{name}'" in done.stderr for name in ("empty", "short", "odd", "bare", "last"))


def test_an_empty_read_is_no_error(cli):
    done = cli("maximal", "-", "a.fa", stdin=f">none\n>some\n{ONE[200:240]}\n".encode())
    assert done.err == "plst: -: skipped the read 'none': it is empty\n"
    assert done.out == "some\t0\t40\t1\tchr1\t200\t+\ta.fa\n"


def test_lines_of_words_and_of_integers(here):
    Path("book\t1.txt").write_text("it was the best of times, it was the worst of times\n")
    Path("lines").write_text("> so it was the worst\n")
    found = here("maximal", "lines", "book\t1.txt", "--as", "words", "--min-length", "3")
    assert found == "1\t2\t6\t1\tbook\\t1.txt\t7\t+\tbook\\t1.txt\n"
    plst.Index.from_documents([[9], [1, 2, 3, 4]]).save("numbers")
    Path("lines").write_text("x\n7 2 3 4\n")
    assert (
        here("maximal", "lines", "--index", "numbers", "--min-length", "2")
        == "2\t1\t4\t1\tdocument 1\t1\t+\t\n"
    )
    plst.Index(ONE.encode(), window=12).save("bytes")
    Path("lines").write_text(f">short\n{ONE[:12]}\n")
    assert here("maximal", "lines", "--index", "bytes").startswith("short\t0\t12\t")
    assert here("maximal", "reads.fq", "--index", "bytes").startswith(
        "whole\t0\t60\t1\tdocument 0\t10"
    )


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("reads.fq", "give either --index or paths"),
        ("reads.fq a.fa --index w", "give either --index or paths"),
        ("- -", "standard input cannot be both"),
        (". a.fa", "is a folder"),
        ("gone.fq a.fa", "gone.fq: No such file"),
        ("reads.fq gone.fa", "gone.fa: No such file"),
        ("w a.fa", "w: it is binary"),
        ("reads.fq a.fa --min-length 0", "not in the range"),
        ("reads.fq a.fa --strand reverse", "'reverse' is not one of"),
        ("reads.fq --index w --min-length 7", "below the index's window of 8"),
        ("reads.fq --index a.fa", "not a plst index"),
        ("reads.fq x.py --strand both", "only nucleotides have two strands"),
        ("reads.fq --index code", "search it with plst grep"),
    ],
)
def test_what_is_refused(cli, here, arguments, message):
    Path("x.py").write_text("x = 1\n")
    here("index", "a.fa", "--window", "8", "-o", "w")
    here("index", "x.py", "--as", "code", "-o", "code")
    assert message in cli("maximal", *arguments.split(), code=2).err


@pytest.mark.skipif(sys.platform != "linux", reason="reads /proc")
def test_reads_stream_in_flat_memory_until_the_pipe_closes():
    command = [sys.executable, "-m", "plst", "maximal", "-", "a.fa"]
    pipes = dict.fromkeys(["stdin", "stdout", "stderr"], subprocess.PIPE)
    child, peaks = subprocess.Popen(command, bufsize=0, **pipes), []
    batch = fastq([*[("other", "AC" * 75)] * 999, ("ours", ONE[:150]), ("next", "A")]).encode()
    for _ in range(150):
        child.stdin.write(batch)
        assert child.stdout.readline().startswith(b"ours\t0\t150\t")
        status = Path(f"/proc/{child.pid}/status").read_text()
        peaks.append(int(status.split("VmHWM:")[1].split()[0]))
    assert peaks[-1] < peaks[20] + 4000
    child.stdout.close()
    child.stdin.write(fastq([("ours", ONE[:150])]).encode())
    child.stdin.close()
    assert (child.stderr.read(), child.wait(60)) == (b"", 141)


def test_a_terminal_sees_progress(on_a_terminal):
    assert "Matching [" in on_a_terminal("maximal", "reads.fq", "a.fa")


def test_counts_by_record(cli, here, layout, form, monkeypatch):
    monkeypatch.setattr(raw, "BLOCK", 20)
    Path("c.fa").write_text(">x\nAAAA\nAC\n>none\nCC\n>empty\n>x\nA\nAGTTT\n>y\nA\n>z\nAA")
    Path("d.fa").write_text(">x\nTT\n")
    here("index", "c.fa", "d.fa", *layout, *form, "-o", "saved")
    for where in (["c.fa", "d.fa"], ["--index", "saved"]):
        asked = ["find", "AA", *where, "--count-by", "record"]
        assert here(*asked) == "c.fa:x:4\nc.fa:x:1\nc.fa:z:1\n"
        both = here.json(*asked, "--strand", "both")
        assert both["count"] == 9 and [row["count"] for row in both["counts"]] == [4, 3, 1, 1]
        assert both["counts"][-1] == {"path": "d.fa", "record": "x", "count": 1}
        assert here("find", "ANA", "--any", "N", *where, "--count-by", "record") == "c.fa:x:3\n"


def test_only_sequences_have_records(cli):
    Path("notes.txt").write_text(ONE)
    asked = ["find", ONE[:20], "--count-by", "record", "notes.txt"]
    assert "--count-by record is for sequences" in cli(*asked, code=2).err
    done = cli(*asked, "a.fa")
    assert done.out == "a.fa:chr1:1\na.fa:chr2:1\n" and "are left out" in done.err
