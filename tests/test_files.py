"""Files as people have them give the places that a clean file gives."""

import gzip
import json
import os
import random
import re
import sys
import tracemalloc
import unicodedata
import warnings
from pathlib import Path

import pytest

import plst
from plst._files import raw

posix = pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX")

CLEAN = "# naïve €\nif é:\n    crème = crème + 1; à = à + 1\n"
FORMS = {
    "clean": CLEAN.encode(),
    "utf-8 with a mark": CLEAN.encode("utf-8-sig"),
    "utf-16": CLEAN.encode("utf-16"),
    "utf-16-be": f"\ufeff{CLEAN}".encode("utf-16-be"),
    "utf-16 without a mark": CLEAN.encode("utf-16-le"),
    "utf-32": CLEAN.encode("utf-32"),
    "windows-1252": CLEAN.encode("cp1252"),
    "a coding line": CLEAN.replace("naïve €", "-*- coding: mac-roman -*-").encode("mac-roman"),
    "crlf": CLEAN.replace("\n", "\r\n").encode(),
    "cr": CLEAN.replace("\n", "\r").encode(),
    "no final newline": CLEAN.rstrip().encode(),
    "decomposed": unicodedata.normalize("NFD", CLEAN).encode(),
    "gzip": gzip.compress(CLEAN.encode()),
    "gzip in members": b"".join(gzip.compress(bytes([b])) for b in CLEAN.encode("utf-16"))
    + bytes(9),
}


def spans(report):
    keys = ("start_line", "start_column", "end_line", "end_column")
    return [tuple(match[key] for key in keys) for match in report["matches"]]


@pytest.mark.parametrize("form", FORMS)
def test_each_form_in_each_mode(cli, form):
    Path("file.py").write_bytes(data := FORMS[form])
    assert spans(cli.json("find", "a\u0300 + 1\n", "file.py")) == [(3, 28, 3, 34)]
    both = [(3, 5, 3, 22), (3, 24, 3, 33)]
    as_words = ("--as", "words", "--matching", r"[^\W\d]+")
    assert spans(cli.json("find", "x = x + 1", *as_words, "-", stdin=data)) == both
    done = cli("grep", "x = x + 1", "file.py", "--format", "json")
    assert spans(json.loads(done.out)) == both
    guesses = {"windows-1252": "0xEF on line 1 is not UTF-8", "utf-16 without a mark": "looks like"}
    assert guesses[form] in done.err if form in guesses else not done.err


@pytest.mark.parametrize("block", [5, 6, 7, 64])
def test_blocks_may_end_anywhere(tmp_path, monkeypatch, block):
    monkeypatch.setattr(raw, "BLOCK", block)
    text = CLEAN + "한국어 ṩ̇ words\n" * 9
    for encoding in ("utf-8-sig", "utf-16"):
        messy = unicodedata.normalize("NFD", text).replace("\n", "\r\n").encode(encoding)
        for data in (messy, gzip.compress(messy)):
            (path := tmp_path / "file").write_bytes(data)
            assert next(plst.read(path)).text == (clean := unicodedata.normalize("NFC", text))
            tokens = next(plst.read(path, "words")).text
            assert tokens == re.findall(r"[\w\u0307]+|\S", clean)
    (path := tmp_path / "file.fa").write_text(FASTA_FORMS["comments and blank lines"])
    assert [(record.name, record.text) for record in plst.read(path)] == RECORDS


@pytest.mark.parametrize(
    ("data", "message"),
    [
        ("é\nok\n".encode() + b"\xe9", "some of it is UTF-8, but byte 0xE9 on line 3"),
        (b"\n\x81", "0x81 on line 2 is not Windows-1252"),
        (b"# coding: uft-8\n", "'uft-8', which is not an encoding"),
        (b"# coding: ascii\n\xff", "0xFF on line 2 is not ascii"),
        ("ab".encode("utf-16")[:-1], "is not utf-16-le"),
        (b"\x7fELF\0\0\1", "binary"),
        (gzip.compress(b"abc" * 50)[:-5], "cut short"),
        (gzip.compress(b"abc" * 50)[:-8] + bytes(8), "gzip data is damaged"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_code_is_read_whole_or_refused_with_the_cause(cli, data, message):
    os.mkdir("folder")
    Path("folder/bad.py").write_bytes(data)
    Path("folder/good.py").write_text("a")
    assert message in cli("grep", "a", "folder/bad.py", code=2).err
    report = cli.json("grep", "a", "folder")
    assert len(report["matches"]) == 1 and message in report["skipped"][0]["reason"]
    with pytest.raises(ValueError, match=f"bad.py: .*{message}"):
        list(plst.read("folder/bad.py", "code"))
    with pytest.warns(UserWarning, match=f"bad.py: skipped: .*{message}"):
        assert [document.path for document in plst.read("folder", "code")] == ["folder/good.py"]


def test_encoding_overrides_the_guess(cli):
    Path("file").write_bytes("x\nпривет\0".encode("koi8-r"))
    assert cli("find", "вет", "file", "--encoding", "koi8-r").out == "file:2:4: вет\n"
    assert "line 2 is not utf-8" in cli("find", "x", "file", "--encoding", "utf-8", code=2).err


RECORDS = [("one", "ACGTACGTTTGA"), ("two", ""), ("one", "TTGACA")]
FASTA = ">one first\nACGTACGTTTGA\n>two\n>one\nTTGACA\n"
FASTA_FORMS = {
    "clean": FASTA,
    "lower case": FASTA.replace("TTGA", "ttga"),
    "wrapped": FASTA.replace("T", "T\n").replace("ACG", "AC G"),
    "comments and blank lines": "\n;a\n" + FASTA.replace("\n", "\n\n; TTGA\n#>x\n! y\n  \n"),
    "a title": f"My genomes\n\n{FASTA}",
    "cr, and no final newline": FASTA.rstrip().replace("\n", "\r"),
    "a mark": f"\ufeff{FASTA}",
}


@pytest.mark.parametrize("form", FASTA_FORMS)
def test_each_form_of_fasta(cli, form):
    Path("x.FA.gz").write_bytes(gzip.compress(FASTA_FORMS[form].encode()))
    done = cli("find", "ttga", "x.FA.gz")
    assert done.out == "x.FA.gz:1:9: one\nx.FA.gz:3:1: one\n"
    assert ("line 1, above the first record" in done.err) == (form == "a title")
    [match] = cli.json(
        "find", "GGcata", "--as", "fasta", "--parameters", "acgt", stdin=FASTA_FORMS[form].encode()
    )["matches"]
    assert (match["record"], match["position"], match["end_column"]) == ("one", 1, 7)


def test_fasta_patterns_mixed_folders_and_faults(cli):
    Path("a.fasta").write_text(FASTA)
    Path("patterns.txt").write_text(">p\nacg\ntt\n>q\nGACA\n")
    assert (
        cli("find", "-f", "patterns.txt", "a.fasta").out
        == "a.fasta:1:5: one ACGTT p\na.fasta:3:3: one GACA q\n"
    )
    assert cli("find", "GACA", ".").out == "a.fasta:3:3: one\npatterns.txt:5:1: GACA\n"
    assert "--as fasta or --as text" in cli("index", ".", "-o", "out", code=2).err
    Path("joined.fa").write_text(FASTA.rstrip() + FASTA)
    assert "line 5 has '>' within a sequence" in cli("find", "A", "joined.fa", code=2).err
    Path("unnamed").write_text(">x\n" + "ACGT" * 20 + "\n")
    assert "looks like FASTA" in cli("find", "ACGT", "unnamed").err
    assert "not FASTA" in cli("find", "A", "--as", "fasta", stdin=b"ACGT\n", code=2).err


def test_biopythons_files():
    if not (folder := os.environ.get("PLST_FASTA_FOLDER")):
        pytest.skip("PLST_FASTA_FOLDER does not name Biopython's Tests/Fasta")
    with warnings.catch_warnings(action="ignore"):
        records = {
            p.name: list(plst.read(p, "fasta"))
            for p in Path(folder).iterdir()
            if p.suffix != ".rst"
        }
    asters = {
        records[f"aster{form}.pro"][0].text for form in ("", "_blast", "_no_wrap", "_pearson")
    }
    assert list(map(len, asters)) == [107]
    assert [r.name for r in records["dups.fasta"]] == ["alpha", "beta", "gamma", "alpha", "delta"]
    assert all(record.text.isupper() for some in records.values() for record in some)


def test_a_large_file_streams(tmp_path):
    line = "".join(random.Random(0).choices("acgt", k=60)) + "\n"
    with open(tmp_path / "large.fa", "w") as file:
        file.write(">large\n")
        file.writelines([line * 10_000] * 100)
    documents = plst.read(tmp_path / "large.fa")
    tracemalloc.start()
    index = plst.Index(document := next(documents))
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    assert index.count(line.strip().upper()) == 1_000_000 and peak < 30_000_000
    with pytest.raises(ValueError, match="too large to keep"):
        plst.Index(document)


def test_documents_outlive_their_reader(tmp_path):
    (tmp_path / "a.fa").write_text(FASTA)
    documents = list(plst.read(tmp_path))
    for _ in range(2):
        assert [m.name for m in plst.Index.from_documents(documents).matches("TTGA")] == ["one"] * 2


def test_limits_refuse_quickly(cli):
    with open("huge.txt", "wb") as file:
        file.truncate(3 * 10**9)
    assert "past the limit of 2,147,000,000" in cli("index", "huge.txt", "-o", "x", code=2).err
    os.remove("huge.txt")
    Path("bomb.gz").write_bytes(gzip.compress(b"ACGT\n" * 10**7) * 50)
    assert (
        "unpacks to more than the limit of 2,147,000,000"
        in cli("index", "bomb.gz", "-o", "x", code=2).err
    )
    os.rename("bomb.gz", "bomb.py.gz")
    assert "limit of 10,000,000" in cli("grep", "a", "bomb.py.gz", code=2).err


@posix
def test_walking(cli):
    for path in [
        "src/a.py",
        "src/.hidden.py",
        "src/gen/b.py",
        "src/x.tmp.py",
        "other/c.py",
        ".git/d.py",
    ]:
        Path(path).parent.mkdir(parents=True, exist_ok=True)
        Path(path).write_text("a = 1\n")
    Path(".gitignore").write_text("gen/\n")
    Path("src/.gitignore").write_text("*.tmp.py\n")
    Path("src/picture.py").write_bytes(b"\x89PNG\0\0\1")
    Path("src/large.py").write_text("#" * 10_000_001)
    os.link("src/a.py", "src/hard.py")
    for link, target in {
        "src/0.py": "a.py",
        "src/loop": ".",
        "src/out": "../other",
        "src/gone.py": "no",
        "named": "src",
    }.items():
        os.symlink(target, link)
    os.mkfifo("src/pipe.py")
    report = cli.json("grep", "x = 1", "src", "src/a.py", "named")
    assert [match["path"] for match in report["matches"]] == ["src/.hidden.py", "src/a.py"]
    reasons = {Path(file["path"]).name: file["reason"] for file in report["skipped"]}
    expected = {
        "gone.py": "No such",
        "out": "link to a folder",
        "pipe.py": "regular",
        "picture.py": "binary",
        "large.py": "limit",
        ".gitignore": "not source code",
    }
    assert reasons.keys() == expected.keys() and all(
        expected[name] in reasons[name] for name in reasons
    )
    assert cli("grep", "x = 1", "named", "src/gen/b.py", "-c").out == "3\n"
