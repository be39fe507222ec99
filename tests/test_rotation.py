"""An add knows a file by its content, so that each line counts once and none is lost."""

import bz2
import gzip
import lzma
import os
import random
import shutil
import subprocess
import sys
import time
import zlib
from collections import Counter
from pathlib import Path

import pytest

import golden
import plst
from plst._files import raw
from plst._indexing import replacing
from test_code import write

LOGROTATE = shutil.which("logrotate", path=f"{os.environ['PATH']}{os.pathsep}/usr/sbin")


def texts(path="saved"):
    """The documents of an index or of shards, in any order."""
    paths = Path(path).glob("shard-*") if os.path.isdir(path) else [path]
    indexes = map(plst.Index.load, paths)
    every = (index.document(n) for index in indexes for n in range(index.stats().documents))
    return sorted(text if isinstance(text, str) else " ".join(text) for text in every)


def count(here, pattern="job", path="saved"):
    return int(here("find", pattern, "--index", path, "-c"))


@pytest.mark.skipif(not LOGROTATE, reason="needs logrotate")
@pytest.mark.parametrize(
    ("settings", "mode"),
    [
        ("compress create", "text"),
        ("compress delaycompress create", "log"),
        ("compress copytruncate", "words"),
        ("compress delaycompress copytruncate dateext", "text"),
        ("dateext compress create olddir_old", "log"),
    ],
)
def test_a_month_of_logrotate(here, form, settings, mode):
    os.makedirs("v/old")
    rules = "\n".join(setting.replace("_", " ") for setting in settings.split())
    write({"rules": f"{os.path.abspath('v/app.log')} {{\nrotate 7\n{rules}\n}}\n"})
    os.chmod("rules", 0o644)
    rng, written, rest = random.Random(settings), Counter(), ""

    def log(lines, cuts_the_last):
        """A program's buffer may end within a line."""
        nonlocal rest
        new = [f"job {written.total() + number} done" for number in range(lines)]
        written.update(new)
        text = rest + "".join(f"{line}\n" for line in new)
        cut = len(text) - (rng.randrange(1, 8) if cuts_the_last and lines else 0)
        with open("v/app.log", "a") as file:
            file.write(text[:cut])
        rest = text[cut:]

    log(2, False)
    here("index", "v", "--as", mode, "-o", "saved", *form)
    for day in range(1, 31):
        log(rng.choice([0, 1, 5]), True)
        if rng.random() < 0.7:
            here("index", "v", "--add", "-o", "saved")
            assert count(here) == written.total(), day
        log(rng.choice([0, 3]), False)
        subprocess.run([LOGROTATE, "-f", "-s", "state", "rules"], check=True, capture_output=True)
        # As if it were that day.
        for path in Path("v").rglob(f"*-{(today := time.strftime('%Y%m%d'))}*"):
            path.rename(str(path).replace(today, f"202401{day:02}"))
        if rng.random() < 0.7 or day % 5 == 0:
            here("index", "v", "--add", "-o", "saved")
            assert count(here) == written.total(), day
    words = " ".join(texts()).split()
    assert Counter(map(" ".join, zip(*[iter(words)] * 3, strict=True))) == written
    assert len(list(Path("v").rglob("*.gz"))) in (6, 7) and written.total() > 60


FORMS = {"plain": bytes, "gzip": gzip.compress, "xz": lzma.compress, "bzip2": bz2.compress}


@pytest.mark.parametrize("mode", ["text", "log", "fasta"])
def test_any_name_and_any_compression(here, form, mode):
    text = b">job\nGATTACA\n" * 400
    names = ["old/app.log.1", "app.log.old", "app-2024-01-31T10-00-00.000.log", "x", "x", "y", "z"]
    forms = ["plain", "gzip", "gzip", "xz", "plain", "bzip2", "plain"]
    for name, compression in zip(names, forms, strict=True):
        shutil.rmtree("v", ignore_errors=True)
        os.makedirs("v/old")
        Path("v", name).write_bytes(FORMS[compression](text))
        how = ["--add"] if os.path.exists("saved") else ["--as", mode, *form]
        here("index", "v", *how, "-o", "saved")
        counts = here("find", "GATTACA", "--index", "saved", "--count-by", "file")
        assert counts == f"{Path('v', name)}:400\n"


@pytest.mark.skipif(sys.platform == "win32", reason="needs links")
def test_a_link_that_is_pointed_elsewhere(here, form):
    write({"v/1.log": "job 1\n", "v/2.log": "job 2\n"})
    os.symlink("v/1.log", "current")
    here("index", "current", "-o", "saved", *form)
    os.remove("current")
    os.symlink("v/2.log", "current")
    here("index", "current", "v", "--add", "-o", "saved")
    assert texts() == ["job 1\n", "job 2\n"]


def test_equal_files_that_both_exist_count_twice(here, form, monkeypatch):
    write({"v/a": "job 1\n"})
    here("index", "v", "-o", "saved", *form)
    for name, expected in (("v/b", 2), ("w/c", 3)):
        write({name: "job 1\n"})
        with monkeypatch.context() as patch:
            patch.chdir(os.path.dirname(name))
            here("index", os.path.basename(name), "--add", "-o", "../saved")
        assert count(here) == expected
    os.remove("v/a")
    os.rename("v/b", "v/d")
    here("index", "v", "--add", "-o", "saved")
    assert count(here) == 3


def test_an_index_that_lies_elsewhere_knows_where_its_files_are(here, form, monkeypatch):
    write({"v/x": "job 1\n", "w/x": "job 1\n"})
    saved = os.path.abspath("saved")
    monkeypatch.chdir("v")
    here("index", "x", "-o", "../saved", *form)
    os.rename("x", "y")
    for folder, expected in (("v", 1), ("w", 2), ("v", 2), (".", 2)):
        monkeypatch.chdir(f"../{folder}")
        here("index", *(["v", "w"] if folder == "." else ["."]), "--add", "-o", saved)
        assert count(here, path=saved) == expected


def test_the_longest_text_gives_way_and_only_to_all_of_itself(here, form):
    write({"v/log": "x\ny\n", "v/log.1": "x\n", "v/cut": "job 1\n", "v/long": "a\nb\n"})
    here("index", "v", "-o", "saved", *form)
    shutil.rmtree("v")
    write({"v/log.1": "x\ny\n", "v/log.2": "x\n", "v/other": "job 12\n", "v/long": "a\n"})
    here("index", "v", "--add", "-o", "saved")
    assert texts() == ["a\n", "a\nb\n", "job 1\n", "job 12\n", "x\n", "x\ny\n"]


def test_words_give_way_only_to_whole_lines(here, form):
    Path("a.gz").write_bytes(gzip.compress(b"job 1\n"))
    here("index", "a.gz", "--as", "words", "-o", "saved", *form)
    os.remove("a.gz")
    write({"b": "job 1 failed\n"})
    here("index", "b", "--add", "-o", "saved")
    assert texts() == ["job 1", "job 1 failed"]
    write({"c": "job 1\njob 2\n"})
    here("index", "c", "--add", "-o", "saved")
    assert texts() == ["job 1 failed", "job 1 job 2"]


def test_no_checksum_drops_text(here, form):
    one, other = "plumless\n", "buckeroo\n"
    assert zlib.crc32(one.encode()) == zlib.crc32(other.encode())
    Path("a").write_bytes(one.encode())
    here("index", "a", "-o", "saved", *form)
    os.remove("a")
    Path("b").write_bytes(other.encode())
    here("index", "b", "--add", "-o", "saved")
    assert texts() == [other, one]


def test_what_came_through_a_pipe_stays(cli):
    cli("index", "-", "-o", "saved", stdin=b"job 1\n")
    Path("a").write_bytes(b"job 1\n")
    cli("index", "a", "--add", "-o", "saved")
    assert texts() == ["job 1\n"] * 2


@pytest.mark.parametrize("rotations", [1, 2])
def test_a_rotation_during_an_add(here, form, monkeypatch, rotations):
    write({"v/log": "job 1\n"})
    here("index", "v", "-o", "saved", *form)
    write({"v/log": "job 1\njob 2\n"})
    plan, days = replacing.Replacing.__init__, list(range(rotations))

    def then_rotate(*arguments):
        plan(*arguments)
        if days:
            os.rename("v/log", f"v/log-{days[0]}")
            write({"v/log": f"job {3 + days.pop(0)} is longer\n"})

    monkeypatch.setattr(replacing.Replacing, "__init__", then_rotate)
    here("index", "v", "--add", "-o", "saved")
    assert "job 1\njob 2\n" in texts() and not days
    if rotations > 1:
        here("index", "v", "--add", "-o", "saved")
    assert count(here) == 2 + rotations


def test_an_add_while_gzip_is_at_work(here, form):
    text = "".join(f"job {n}\n" for n in range(3000)).encode()
    write({"v/log.1": text.decode()})
    here("index", "v", "-o", "saved", *form)
    Path("v/log.1.gz").write_bytes((whole := gzip.compress(text))[:2000])
    here("index", "v", "--add", "-o", "saved")
    assert count(here) > 3000
    Path("v/log.1.gz").write_bytes(whole)
    os.remove("v/log.1")
    here("index", "v", "--add", "-o", "saved")
    assert count(here) == 3000


def test_equal_files_of_which_one_is_decompressed(here, form):
    os.mkdir("v")
    for name in "ab":
        Path(f"v/{name}.gz").write_bytes(gzip.compress(b"job\n", mtime=0))
    here("index", "v", "-o", "saved", *form)
    os.rename("v/a.gz", "v/z.gz")
    os.remove("v/b.gz")
    Path("v/b").write_bytes(b"job\n")
    here("index", "v", "--add", "-o", "saved")
    assert count(here) == 2


def test_moved_code_and_split_sequences(here, form):
    write({"src/a.py": "n = n + 1\n", "a.fa": ">r\nGATTACA\n" * 30})
    here("index", "src", "--as", "code", "-o", "code", *form)
    os.rename("src/a.py", "b.py")
    here("index", "b.py", "--add", "-o", "code")
    assert here.json("grep", "a = a + 1", "--index", "code", "-c") == {"count": 1, "skipped": []}
    here("index", "a.fa", "-o", "saved", *form[:1], *["100"] * bool(form))
    Path("b.fa.gz").write_bytes(gzip.compress(Path("a.fa").read_bytes() + b">s\nGATTACA\n"))
    os.remove("a.fa")
    here("index", "b.fa.gz", "--add", "-o", "saved")
    assert count(here, "GATTACA") == 31


@pytest.mark.parametrize("name", ["text.trie.plst", "log.compact.plst", "words.trie.shards"])
def test_indexes_of_the_second_release(here, name):
    shutil.copytree(golden.FOLDER / "second-release", ".", dirs_exist_ok=True)
    logs = Path("logs")
    (logs / "oldest").write_bytes(gzip.decompress((logs / "app.log.2.gz").read_bytes()))
    (logs / "app.log.2.gz").write_bytes(gzip.compress((logs / "app.log.1").read_bytes()))
    (logs / "app.log.1").write_bytes(gzip.compress((logs / "app.log").read_bytes() + b"rt\n"))
    (logs / "app.log").write_bytes(b"job 7\n")
    here("index", "logs", "--add", "-o", name)
    assert (count(here, path=name), count(here, "short", name)) == (7, 1)


def test_the_work_is_linear_in_the_files(here, form, monkeypatch):
    opened, open_file = Counter(), raw._open
    monkeypatch.setattr(raw, "_open", lambda file: opened.update([file.path]) or open_file(file))
    write({f"v/job-{n:06}": f"{'header ' * 50}\njob {'x' * n}\n" for n in range(300)})
    here("index", "v", "-o", "saved", *form)
    shutil.rmtree("v")
    write({f"v/job-{n + 300:06}": f"{'header ' * 50}\njob {'xy'[n % 2] * n}\n" for n in range(300)})
    here("index", "v", "--add", "-o", "saved")
    assert count(here) == 450 and max(opened.values()) < 12


def test_an_add_that_brings_nothing_writes_nothing(cli, form):
    def state():
        return {path: path.stat().st_mtime_ns for path in Path().rglob("*") if path.is_file()}

    write({"v/a.txt": "job\n", "v/b.png": "\0\1\2\3" * 300})
    cli("index", "v", "-o", "saved", *form)
    before = state()
    assert "b.png" in cli("index", "v", "--add", "-o", "saved").err and state() == before
    if form:
        write({"v/c.txt": "job\n"})
        cli("index", "v", "--add", "-o", "saved", "--shard-size", "5")
        assert cli.json("stats", "saved")["shards"] == 2
