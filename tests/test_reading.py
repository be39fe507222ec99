"""Logs, reads and damaged files. The folders of data/cases each hold one that was once misread."""

import bz2
import gzip
import json
import lzma
import os
import pickle
import random
import re
import shutil
import sys
import unicodedata
from pathlib import Path

import pytest

import golden
import plst
from plst._core.reading import Reading, composed
from plst._files import raw

if sys.version_info >= (3, 14):
    from compression import zstd
else:
    from backports import zstd

CASES = Path(__file__).parent / "data" / "cases"
PACKERS = {"gzip": gzip.compress, "bzip2": bz2.compress, "xz": lzma.compress, "zstd": zstd.compress}


@pytest.mark.parametrize(
    ("case", "arguments", "places", "note", "code"),
    [
        ("ip-as-parameter", ["from 1.2.3.4", "ip.log", "--as", "log"], "1:1 2:1 3:1", "", 0),
        ("stray-byte", ["Zoë", "a.log"], "1:6", "0xFF on line 2", 0),
        ("stray-byte", ["Zoë", "b.log"], "1:6", "0xFF on line 2", 0),
        ("nul-log", ["start", "a.log"], "1:7 2:11", "NUL bytes, first on line 2", 0),
        ("ansi", ["ERROR", "a.log", "--as", "words"], "1:6", "colour codes", 0),
        ("ansi", ["ERROR job 1", "a.log", "--as", "log"], "1:6", "", 0),
        ("coding-line-in-log", ["Zoë", "a.log"], "2:6", "", 0),
        ("coding-line-in-log", ["ERROR", "b.log"], "2:1", "", 0),
        ("progress-cr", ["ERROR", "a.log"], "2:1", "", 0),
        ("cut-gzip", ["job 17\n", "a.log.gz"], "17:1", "cut short", 2),
        ("xz-bz2-zst", ["GATTACA", "a.fa.xz", "a.fa.bz2", "a.fa.zst"], "1:3 1:3 1:3", "", 0),
        ("fastq", ["GATTACA", "r.fastq"], "1:3", "", 0),
        ("fasta-digits", ["GATTACA", "a.fa"], "1:3", "", 0),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_each_case_by_a_scan_and_by_an_index(cli, case, arguments, places, note, code):
    shutil.copytree(CASES / case, ".", dirs_exist_ok=True)
    done = cli("find", *arguments, code=code)
    assert " ".join(re.findall(r":(\d+:\d+): ", done.out)) == places
    assert note in done.err if note else not done.err
    assert cli("index", *arguments[1:], "-o", "saved", code=code).err == done.err
    again = cli("find", arguments[0], "--index", "saved")
    assert again.out == done.out and ("the index lacks" in again.err) == bool(code)


def test_a_cut_file_counts_what_it_has_and_fails(cli):
    done = cli("find", "job 17", CASES / "cut-gzip/a.log.gz", "-c", code=2)
    assert done.out == "11\n" and "cut short" in done.err


@pytest.mark.parametrize("name", PACKERS)
def test_members_padding_damage_and_the_limit(cli, name):
    pack, lines = PACKERS[name], b"".join(b"job %d\n" % n for n in range(60_000))
    member = pack(lines)
    assert (
        cli("find", "job", "-c", stdin=member + bytes(8) + pack(b"job") + bytes(4)).out == "60001\n"
    )
    Path("code.py").write_bytes(pack(b"a = a + 1\n"))
    assert cli("grep", "x = x + 1", "code.py", "-c").out == "1\n"
    for rest, message in [(member[:9], "cut short"), (b"\xff" + member[1:], "damaged")]:
        Path("log").write_bytes(member + rest)
        report = cli.json("find", "job", "log", "-c", code=2)
        assert report["count"] == 60_000 and message in report["skipped"][0]["reason"]
        with pytest.warns(UserWarning, match=f"its {name} data is {message}"):
            assert next(plst.read("log")).text == lines.decode()
    Path("log").write_bytes(member[:10])
    with pytest.raises(ValueError, match="cut short"):
        next(plst.read("log"))
    Path("bomb.py").write_bytes(pack(b"#" * 1_000_000) * 11)
    assert "limit of 10,000,000" in cli("grep", "a", "bomb.py", code=2).err


@pytest.mark.skipif(sys.platform != "linux", reason="limits the address space")
def test_the_limit_is_named_though_the_start_does_not_pack(python, tmp_path):
    noise = random.Random(0).randbytes(9_000_000).hex().encode()
    (tmp_path / "a.gz").write_bytes(gzip.compress(noise, 1) + gzip.compress(b"A" * 10**7) * 215)
    child = python(
        "import resource, sys, plst._cli\n"
        "resource.setrlimit(resource.RLIMIT_AS, (400 << 20, -1))\n"
        "sys.stderr = sys.stdout\n"
        "plst._cli.commands.main(['index', 'a.gz', '-o', 'saved'])"
    )
    assert "unpacks to more than the limit of 2,147,000,000" in child.communicate()[0]


def test_marks_and_members_take_linear_time(cli):
    """Each would take many minutes if it were quadratic."""
    Path("marks").write_text("a" + "\u0301" * 400_000 + "\u0316" * 400_000 + " end", "utf-8")
    assert cli("find", "end", "marks").out == "marks:1:800002: end\n"
    Path("members").write_bytes(gzip.compress(b"line\n") * 200_000)
    assert cli("find", "line", "members", "-c").out == "200000\n"


def test_accents_are_composed_as_python_does_it():
    rng, letters = random.Random(0), "ae \u0301\u0316\u0323\u0307é\u212b\u1100\u1161\u11a8\u0958가"
    for _ in range(3000):
        text = "".join(rng.choices(letters, k=rng.randrange(8))) + "x" * rng.choice([0, 40])
        assert composed(text * 2) == unicodedata.normalize("NFC", text * 2)


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("block", [40, 1 << 20])
@pytest.mark.parametrize(
    ("data", "text"),
    [
        (b"a\xff\n" + b"x" * 99 + "Zoë\n".encode(), ("aÿ\n", "a\ufffd\n", "Zoë\n")),
        ("Łódź\n".encode() + b"\xff\xfe\xfd\xfc\xfb\n", ("Łódź\n", "\ufffdýüû\n")),
        ("à l’été\xa0» É’\n".encode("cp1252"), ("à l’été\xa0» É’\n", "\n")),
        ("»Gruß« Müller É®\n".encode("cp1252"), ("»Gruß« Müller É®\n", "\n")),
        (b"caf\xe9\n" + "naïve\n".encode() + b"\xffok \xe0\n", ("café\nnaïve\n", "\ufffdok à\n")),
        ("# coding: koi8-r\nда\n".encode("koi8-r"), ("# coding", "да\n")),
        (b"# transcoding: utf-16\n\xe9\n", ("# transcoding", "é\n")),
        ("ab\nc".encode("utf-16")[:-1], ("ab\n", "\n\ufffd\n")),
        (bytes(3_000) + b"after a hole\n", ("\0\0", "\0after a hole\n")),
        (b"a\rb\r", ("a\nb\n", "\n")),
        (b"a\r\r\n10%\r99%\r\nb\r", ("a\n10%\r99%\nb\n", "\n")),
    ],
    ids=range(11),
)
def test_damage_costs_only_itself(tmp_path, monkeypatch, block, data, text):
    monkeypatch.setattr(raw, "BLOCK", block)
    (tmp_path / "log").write_bytes(data)
    read = next(plst.read(tmp_path / "log")).text
    assert read.startswith(text[:-1]) and read.endswith(text[-1])


def test_what_is_still_binary(cli):
    for data in (bytes(5000), random.Random(0).randbytes(5000), b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR"):
        assert "it is binary" in cli("find", "a", stdin=data, code=2).err


def test_a_late_fault_does_not_end_the_run(cli):
    lines = "é fine\n".encode() * 3_000_000
    Path("a.log.gz").write_bytes(
        gzip.compress(lines + b"\xff last\n", 1) + gzip.compress(b"x")[:12]
    )
    Path("b.log").write_text("last\n")
    done = cli("index", ".", "--compact", "-o", "saved")
    assert "0xFF on line 3000001" in done.err and "cut short" in done.err
    assert (
        cli("find", "last", "--index", "saved").out == "a.log.gz:3000001:3: last\nb.log:1:1: last\n"
    )


@pytest.mark.parametrize(
    "symbols",
    [
        "10.0.0.1|:|8080| |/|10.0.0.2|:|22|.",
        "[|2001:db8::1|]|:|443| |::1| |fe80::1%eth0| |::ffff:10.0.0.1|:|80| |fe80::|/|64",
        "0:0:0:0:0:0:0:0|:|2181| |00:1a:2b:3c:4d:5e| |00-1A-2B-3C-4D-5E",
        "req|-|56339001-1664-4389-b65c-2a5328d70e88| |job_a6339001-1664-4389-b65c-2a5328d70e88",
        "x|=|-82|,|-0.5| |1.5e-3| |1|-|5| |a|-|1| |blk_-17| |blk_17| |0x1f| |2.5ms| |-|-|1",
        "2024-01-31T12:00:00.123Z| |2024-01-31 12:00:00,123| |2024-01-31T12:00:00+01:00",
        "[|31/Jan/2024:12:00:00 -0700|]| |Jan  5 12:00:00| |Sun Dec 04 04:47:44 2005",
        "Fri, 05 Jan 2024 12:00:00 GMT| |Jan 5, 2024 1:00:00 PM| |17/06/09 20:10:40",
        "03-17 16:13:38.811| |20171223-22:15:29:606|;|20240131T120000Z|;|12:00:00| |-5",
        "std|:|:|vector| |Face|:|:|add| |May| |5| |हिन्दी| |⚠|\ufe0f|ERROR",
    ],
)
def test_the_symbols_of_a_log(symbols):
    parts = symbols.split("|")
    assert Reading("log").split("".join(parts)) == [part for part in parts if part != " "]


def test_a_word_of_ones_own_ends_with_its_line():
    for line in ("a b", "a b" * 400):
        assert Reading("words", "[^,]+").split(f"{line}\nc,d") == [line, "c", ",", "d"]


def test_ids_are_parameters_unless_an_alphabet_is_given(cli):
    Path("log").write_text(
        "at deadbeef\nat ff:ff:ff:ff:ff:ff\nat é7\nat u7\nat decade\nat 7\n", "utf-8"
    )
    log = ("log", "--as", "log", "-c")
    assert cli("find", "at 0", *log).out == "5\n"
    assert cli("find", "at 0", *log, "--matching", r"\d+").out == "1\n"
    assert cli("find", "at u7", *log, "--parameters", "").out == "1\n"
    assert next(plst.read("log", "words", word=r"(\w\w:)+\w\w")).text[3] == "ff:ff:ff:ff:ff:ff"
    Path("log").write_text("1:00:00,123 a\n1:00:00,999 a\n")
    fixed = ("--matching", r".*\d.*", "--constants", "7,1:00:00,123")
    assert cli("find", "1:00:00,123 a", *log, *fixed).out == "1\n"
    Path("log").write_text("हिन्दी", "utf-8")
    assert next(plst.read("log", "words")).text == ["हिन्दी"]


READS = "@r1 x\nACGTT\n+\n@CGT>\n@empty\n\n+\n\n@r3\nGGA\nCGT\n+r3\n@@@\n+II\n@r4\nacgt\n+\n>III\n"


@pytest.mark.parametrize("block", [1, 5, 1000])
def test_reads(tmp_path, monkeypatch, block):
    monkeypatch.setattr(raw, "BLOCK", block)
    (path := tmp_path / "a.FQ.xz").write_bytes(lzma.compress(READS.replace("\n", "\r\n").encode()))
    records = [("r1", "ACGTT"), ("empty", ""), ("r3", "GGACGT"), ("r4", "ACGT")]
    assert [(read.name, read.text) for read in plst.read(path)] == records


def test_reads_from_a_pipe_and_in_shards(cli):
    Path("a.fq").write_text(READS * 30)
    expected = cli("find", "ACGT", "a.fq").out
    assert expected.count("\n") == 90
    piped = cli("find", "ACGT", "--as", "fasta", stdin=(READS * 30).replace("\n", " \n").encode())
    assert piped.out == expected.replace("a.fq", "-")
    assert "looks like FASTQ" in cli("find", "ACGT", stdin=READS.encode()).err
    Path("notes").write_text("ACGT")
    assert "read as text" in cli("index", "a.fq", "notes", "-o", "mixed").err
    cli("index", "a.fq", "-o", "shards", "--shard-size", "500")
    assert cli.json("stats", "shards")["shards"] > 3
    assert cli("find", "ACGT", "--index", "shards").out == expected
    assert cli("find", "ACGT", "--index", "shards", "--count-by", "file").out == "a.fq:90\n"


@pytest.mark.parametrize(
    ("name", "fault", "message"),
    [
        ("a.fq", "@bad\nTT\n+\nI\n", "line 8 ends 1 scores for 2 residues"),
        ("a.fq", "@bad\nTT\n", "above line 7 has no line of quality"),
        ("a.fq", "TT\n+\nII\n", "line 5 should start a read"),
        ("a.fa", ">bad\nTT\0\0AC\nAC\n", r"line 4 has '\0' within a sequence"),
    ],
)
def test_a_bad_record_costs_only_itself(cli, name, fault, message):
    good = "@good\nAC\n+\nII\n" if name == "a.fq" else ">good\nAC\n"
    Path(name).write_text(good + fault + good)
    done = cli("find", "AC", name, code=2)
    assert done.out.count(": good\n") == done.out.count("\n") == 2 and message in done.err
    assert "cut short" in cli("find", "AC", "--as", "fasta", stdin=b"@r\nAC\n+", code=2).err


def test_patterns_from_python_are_read_as_the_files_were(cli, compact):
    Path("a.fa").write_text(">a\nttgattacagg\n")
    Path("a.log").write_text("from 10.0.0.1 to 10.0.0.1\r\nZoe\u0308\r\n", "utf-8")
    for pattern, how, alphabet, renaming in [
        ("gat taca", ("a.fa",), {}, {}),
        ("ctaaTGt", ("a.fa",), {"parameters": "acgt"}, {"c": "G", "t": "A", "a": "T", "G": "C"}),
        ("from ::1 to ::1", ("a.log", "log"), {}, {"::1": "10.0.0.1"}),
        (["Zoe\u0308"], ("a.log", "words"), {}, {}),
        ("\r\nZoe\u0308", ("a.log",), {}, {}),
    ]:
        options = alphabet | {"compact": compact}
        index = plst.Index.from_documents(plst.read(*how), **options)
        index.save("saved")
        copied = pickle.loads(pickle.dumps(next(plst.read(*how))))
        indexes = [index, plst.Index.load("saved"), plst.Index(copied, **options)]
        shards = [
            plst.Shards.from_files("of files", *how, **options),
            plst.Shards.from_documents("of documents", plst.read(*how), **options),
        ]
        for searched in indexes + shards:
            assert searched.count(pattern) == 1 and pattern in searched
            assert [match.renaming for match in searched.matches(pattern)] == [renaming]
        [start] = index.find(pattern)
        assert index.locate(pattern).tolist() == index.find_many([pattern])[0].tolist() == [start]
        assert index.count_many([pattern]).tolist() == [1]
        if isinstance(pattern, str):
            assert cli("find", pattern, "--index", "saved", "-c").out == "1\n"
    reads = plst.Index.from_documents(plst.read("a.fa"))
    assert reads.matching_statistics("ga tt").tolist() == [2, 1, 0, 2, 1]
    cli("index", "a.log", "-i", "--parameters", "TO", "-o", "saved")
    assert plst.Index.load("saved").following("FRtM 10.0.0.1 o") == {"t": 1}
    mixed = plst.Index.from_documents(plst.read(["a.fa", "a.log"]))
    assert (mixed.count("from"), mixed.count("GATT")) == (1, 1)


def test_indexes_of_the_first_release_answer_as_they_did(cli):
    shutil.copytree(golden.FOLDER / "first-rules", ".", dirs_exist_ok=True)
    for index, pattern, answer in json.loads(Path("answers.json").read_text("utf-8")):
        assert cli("find", pattern, "--index", index, code=int(not answer)).out == answer
    assert plst.Index.load("words.plst").count(["ह", "ि"]) == 1
    # What is added to them is read by their rules, or one pattern could not serve all shards.
    Path("new.log").write_text("a\rहिन्दी", "utf-8")
    cli("index", "new.log", "--add", "-o", "shards")
    assert cli("find", "हि", "--index", "shards").out.endswith("new.log:2:1: ह ि\n")


def test_golden_indexes_with_rules_of_their_own(cli):
    Path("a.log").write_bytes(golden.LOG.encode())
    paths = list(golden.FOLDER.glob("rules/*"))
    for path in paths:
        done = cli("find", "Jan 1 1:00:00 FROM ::1 <a b> ::1", "--index", path)
        assert done.out == "a.log:2:1: Feb  2 12:00:00 From 10.0.0.1 <A B> 10.0.0.1\n"
    assert len(paths) == 3


#: For logs of loghub: a pattern, the flags that it needs, and an expression that means the same.
IP, ANY = r"\d+\.\d+\.\d+\.\d+", ["--any", "*"]
TEMPLATES = [
    ("OpenSSH", "for root from 1.1.1.1 port 2", [], rf"for root from {IP} port \d"),
    ("OpenSSH", "Invalid user * from 1.1.1.1", ANY, rf"Invalid user +\w+ from {IP}"),
    ("HDFS", "src: /1.1.1.1:* dest: /1.1.1.1:*", ANY, rf"src: /({IP}):\d+ dest: /\1:\d"),
    ("HDFS", "1:2 Served block 3 to /4", [], rf"\b({IP}):\d+ Served block \S+ to /(?!\1\b)"),
    ("HDFS", "block blk_1 terminating", [], r"block blk_-?\d+ terminating"),
    ("OpenStack", "[instance: 1] VM Started", [], r"\[instance: [-\w]{36}\] VM Started"),
    ("Zookeeper", "[myid=*]/::1:2:", ANY, r"\[myid=\d+\]/(0:){8}\d+:"),
    ("Spark", "boot = 1, init = *, finish = *", ANY, r"boot = -?\d+, init = -?\d+, finish = \d"),
    ("Apache", "[1] [ERROR] mod_jk", ["-i"], r"\[\w+ \w+ \d+ [\d:]+ \d+\] \[error\] mod_jk"),
    ("Linux", "from 1.1.1.1 () at 12:00:00", [], rf"from {IP} \(\) at \w{{3}} \w{{3}} +\d"),
]  # fmt: skip


@pytest.mark.parametrize(("system", "pattern", "flags", "expression"), TEMPLATES)
def test_real_logs_against_regular_expressions(here, system, pattern, flags, expression):
    if not (folder := os.environ.get("PLST_LOGHUB")):
        pytest.skip("PLST_LOGHUB does not name a clone of logpai/loghub")
    path = Path(folder, system, f"{system}_2k.log")
    lines = enumerate(path.read_bytes().decode().split("\n"), 1)
    expected = [(n, m.start() + 1) for n, line in lines for m in re.finditer(expression, line)]
    here("index", str(path), "--as", "log", *set(flags) & {"-i"}, "--compact", "-o", "saved")
    for source in ([str(path), "--as", "log"], ["--index", "saved"]):
        found = here.json("find", pattern, *source, *flags)["matches"]
        assert [(m["start_line"], m["start_column"]) for m in found] == expected != []


def test_zstd_with_a_long_window(here):
    # What `echo foo | zstd --long=31` writes, less its checksum.
    Path("a.zst").write_bytes(bytes.fromhex("28b52ffd00a8210000") + b"foo\n")
    assert here("find", "foo", "a.zst") == "a.zst:1:1: foo\n"


@pytest.mark.parametrize("end", [b"\n", b"\r\n"])
@pytest.mark.parametrize("fault", [b"AC(GT", b"AC\xe9GT", b"ACGT\0"])
def test_damage_in_a_split_file_is_on_the_line_of_the_file(here, end, fault):
    record = b">r" + end + b"ACGT" * 9 + end
    Path("a.fa").write_bytes(record * 40 + b">bad" + end + fault + end + record * 9)
    with pytest.warns(UserWarning) as warned:
        plst.Shards.from_files("shards", "a.fa", shard_size=300)
    assert {line for each in warned for line in re.findall(r"line (\d+)", str(each.message))} == {
        "82"
    }


@pytest.mark.parametrize("letter", ["a", "é", "7"])
@pytest.mark.parametrize("mode", ["words", "log"])
def test_one_long_word_is_one_word(here, letter, mode):
    word = letter * 15_000_000
    Path("a").write_text(f"x {word}, y z", encoding="utf-8")
    assert next(plst.read("a", mode)).text == ["x", word, ",", "y", "z"]
    assert here("find", ", y", "a", "--as", mode) == "a:1:15000003: , y\n"
