"""Whatever replaces stored data keeps it unless it has better, and no check passes on nothing."""

import gzip
import os
import signal
import sys
from pathlib import Path

import pytest

import plst
from test_code import FUNCTION, renamed

posix = pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX")
TWICE = FUNCTION + renamed(FUNCTION, 1)


def snapshot():
    return {path: path.read_bytes() for path in Path().rglob("*") if path.is_file()}


def test_nothing_does_not_replace_an_index(cli):
    Path("a.txt").write_text("kept")
    cli("index", "a.txt", "-o", "one")
    cli("index", "a.txt", "-o", "shards", "--shard-size", "1MB")
    for folder in ("empty", "pictures"):
        os.mkdir(folder)
    Path("pictures/a.png").write_bytes(b"\x89PNG\0\1")
    Path("blank").touch()
    before = snapshot()
    for source in ("empty", "pictures", "blank"):
        for output in (["one"], ["shards", "--shard-size", "1MB"]):
            assert "nothing to index" in cli("index", source, "-o", *output, code=2).err
    cli("index", "-", "-o", "one", code=2)
    cli("index", "empty", "-o", "new", "--shard-size", "1MB", code=2)
    with pytest.raises(ValueError, match="nothing to index"):
        plst.Shards.from_files("shards", "empty")
    with pytest.raises(ValueError, match="nothing to index"):
        plst.Shards.from_documents("shards", iter([]))
    assert snapshot() == before and not os.path.exists("new")
    cli("index", "blank", "-o", "new")


@pytest.mark.parametrize("mode", ["text", "log"])
def test_adding_a_file_again_has_each_match_once(cli, layout, mode):
    def add(*paths):
        error = cli("index", *paths, "--add", "-o", "shards").err
        counts = cli("find", "job", "--index", "shards", "--count-by", "file").out
        return error, counts.replace(f"logs{os.sep}", "").split()

    os.mkdir("logs")
    log = Path("logs/app.log")
    log.write_text("job 1\njob 2")
    Path("logs/gone.log").write_text("job 0\n")
    cli("index", "logs", "--as", mode, "-o", "shards", "--shard-size", "1MB", *layout)
    os.remove("logs/gone.log")
    before = snapshot()
    assert add("logs") == ("", ["app.log:2", "gone.log:1"]) and snapshot() == before
    log.write_text("job 1\njob 23\njob 4\n")
    assert add("./logs/../logs")[1][0] == "gone.log:1" and add("logs")[1][1].endswith("app.log:3")
    assert cli("find", "job 23\n", "--index", "shards", "-c").out == (
        "1\n" if mode == "text" else "4\n"
    )
    log.rename("logs/app.log.1")
    log.write_text("job 5\n")
    error, counts = add("logs")
    assert "renamed" in error and counts == ["gone.log:1", "app.log:1", "app.log.1:3"]
    # The shards may be the last copy of what the file had.
    log.write_text("job 6\njob 7\n")
    error, counts = add("logs")
    assert "now has both" in error and counts[1:] == ["app.log:3", "app.log.1:3"]
    cli("verify", "shards")
    assert len(os.listdir("shards")) == cli.json("stats", "shards")["shards"] + 1


@pytest.mark.filterwarnings("ignore")
def test_rotation_in_any_order(cli):
    os.mkdir("logs")
    names = ["logs/app.log", *(f"logs/app.log.{n}" for n in range(1, 31))]
    for day, name in enumerate(names[:-1]):
        Path(name).write_text(f"job {day}\n")
    shards = plst.Shards.from_files("shards", "logs")
    for number in reversed(range(30)):
        os.rename(names[number], names[number + 1])
    Path(names[0]).write_text("job new\n")
    shards.add_files(names[0])
    shards.add_files(names[1:])
    os.rename(names[0], "logs/app-2024-01-31.log")
    shards.add_files("logs")
    assert shards.count("job") == 31


def test_adding_again_what_was_split_packed_or_code(cli, monkeypatch):
    Path("a.fa").write_text(">r\nGATTACA\n" * 20)
    Path("b.fa.gz").write_bytes(member := gzip.compress(b">r\nGATTACA\n"))
    shards = plst.Shards.from_files("shards", ["a.fa", "b.fa.gz"], shard_size=50)
    Path("a.fa").write_text(">r\nGATTACA\n" * 30)
    Path("b.fa.gz").write_bytes(member * 2)
    shards.add_files(["a.fa", "b.fa.gz"], shard_size=50)
    assert cli("find", "TAC", "--index", "shards").out == cli("find", "TAC", "a.fa", "b.fa.gz").out
    for name in "ab":
        Path(f"{name}.py").write_text("x = x + 1\n")
    cli("index", "a.py", "b.py", "--as", "code", "-o", "code", "--shard-size", "1MB")
    Path("a.py").write_text("pass\ny = y + 1\n")
    cli("index", "a.py", "--add", "-o", "code")
    assert cli.json("grep", "n = n + 1", "--index", "code", "-c") == {"count": 2, "skipped": []}
    monkeypatch.chdir("code")
    shards.add_files("../a.fa")
    assert shards.count("GATTACA") == 32


def test_globs_do_not_see_above_the_tree_and_a_gate_needs_code(cli, monkeypatch):
    os.makedirs("tests/proj/tests")
    Path("tests/proj/a.py").write_text(TWICE)
    Path("tests/proj/tests/b.py").write_text(TWICE)
    tree, gate = os.path.abspath("tests/proj"), ("--threshold", "0")
    os.mkdir("elsewhere")
    for folder, path in [(tree, tree), ("../../elsewhere", tree), (".", "../tests/proj")]:
        monkeypatch.chdir(folder)
        for glob in ("tests/**", "tests", f"{path}/tests"):
            assert "in 1 file" in cli("clones", path, "--exclude", glob, *gate, code=1).out
    cli("clones", tree, "-o", "known.json")
    Path("cut.py").write_bytes(gzip.compress(TWICE.encode())[:-9])
    plst.Index("kept").save("saved")
    before, nothing = snapshot(), ("clones", tree, "--exclude", "*.py")
    for more in (gate, ("--baseline", "known.json"), ("-o", "known.json")):
        assert "no code was read" in cli(*nothing, *more, code=2).err
    cli(*nothing)
    assert "cut short" in cli("clones", tree, "cut.py", "--baseline", "known.json", code=2).err
    for output in ("cut.py", "saved"):
        assert "not written over it" in cli("clones", tree, "-o", output, code=2).err
    assert snapshot() == before


@posix
def test_killed_saves_do_not_pile_up(python, tmp_path):
    def saving(name):
        child = python(
            "import os, time, plst\n"
            "os.fsync = lambda file: (print(flush=True), time.sleep(99))\n"
            f"plst.Index('new').save({name!r})"
        )
        child.stdout.readline()
        return child

    plst.Index("old").save(tmp_path / "index")
    elsewhere = [tmp_path / f".plst-{n:016x}.tmp" for n in range(2)]
    for path in elsewhere:
        path.touch()
    os.utime(elsewhere[0], (0, 0))
    with saving("slow") as alive:
        for _ in range(4):
            with saving("index") as child:
                child.send_signal(signal.SIGKILL)
        # That of the last kill, that of the save that goes on, and another machine's recent one.
        assert len(list(tmp_path.glob(".plst-*.tmp"))) == 3
        alive.kill()
    assert plst.Index.load(tmp_path / "index").document(0) == "old"
    plst.Index("new").save(tmp_path / "other")
    assert list(tmp_path.glob(".plst-*.tmp")) == elsewhere[1:]


@pytest.mark.skipif(sys.platform != "linux", reason="limits the address space")
@pytest.mark.parametrize("megabytes", [30, 60, 100, 140, 180, 220])
def test_clones_without_memory_says_so(python, tmp_path, megabytes):
    (tmp_path / "a.py").write_text("x = f(a, 1)\n" * 800_000)
    child = python(
        "import resource, sys, plst._cli.clones_command\n"
        "used = int(open('/proc/self/statm').read().split()[0]) * resource.getpagesize()\n"
        f"resource.setrlimit(resource.RLIMIT_AS, (used + {megabytes} * 2**20, -1))\n"
        "sys.stderr = sys.stdout\n"
        "plst._cli.commands.main(['clones', 'a.py'])"
    )
    assert "plst: out of memory" in child.communicate()[0] and child.returncode == 2
