"""Writers take turns, with real processes; and a search meanwhile sees the old or the new."""

import os
import signal
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest

import plst
from plst._core import turns
from test_code import write

posix = pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX")
ROUNDS = 15 * int(os.environ.get("PLST_CASES", 1))
#: Runs each line of its input as a command, or as Python. Kept running, they start together.
WRITER = """
import contextlib, io, sys, warnings, plst
from plst._cli import commands
warnings.simplefilter("ignore")
for line in sys.stdin:
    with contextlib.redirect_stdout(io.StringIO()):
        try:
            if line.startswith("index"):
                code = commands.main(line.split(), standalone_mode=False)
            else:
                code = exec(line)
        except OSError:
            code = 2
    print(code or 0, flush=True)
"""
#: As on NFS, which locks only what is open for writing; and as where there are no locks.
SYSTEMS = {
    "local": "False",
    "nfs": "fcntl.fcntl(file, fcntl.F_GETFL) & os.O_ACCMODE == os.O_RDONLY",
    "lockless": "True",
}
REFUSING = """
import errno, fcntl, os
def flock(file, how, real=fcntl.flock):
    if {}:
        raise OSError(errno.ENOLCK, "No locks available")
    real(file, how)
fcntl.flock = flock
"""


@pytest.fixture
def at_once(here):
    """Gives each of three processes a line, and returns their exit codes."""
    writers = []

    def run(lines, system="local", meanwhile=None):
        while len(writers) < 3:
            program = WRITER if system == "local" else REFUSING.format(SYSTEMS[system]) + WRITER
            pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
            writers.append(subprocess.Popen([sys.executable, "-c", program], **pipes))
        for writer, line in zip(writers, lines, strict=True):
            print(line, file=writer.stdin, flush=True)
        with ThreadPoolExecutor(1) as pool:
            codes = pool.submit(lambda: [int(writer.stdout.readline()) for writer in writers])
            while meanwhile and not codes.done():
                meanwhile()
            return codes.result()

    yield run
    for writer in writers:
        writer.communicate(timeout=60)


def count(here, pattern):
    return int(here("find", pattern, "--index", "saved", "-c"))


@pytest.mark.parametrize("system", SYSTEMS)
def test_three_adds_at_once(here, at_once, form, system):
    if sys.platform == "win32" and system != "local":
        pytest.skip("needs flock")
    write({"0.log": "start\n", "1.log": "", "2.log": ""})
    here("index", "0.log", "1.log", "2.log", "-o", "saved", *form)
    refused = 0

    def search():
        assert count(here, "start") == 1

    # Windows cannot replace a file that a search has mapped.
    meanwhile = None if sys.platform == "win32" else search
    for number in range(ROUNDS):
        # A log that has grown makes its shard go, under the eyes of the search.
        for writer in range(3):
            with open(f"{writer}.log", "a") as file:
                print(f"job {number} of {writer}", file=file)
        adds = [f"index {writer}.log --add -o saved" for writer in range(3)]
        codes = at_once(adds, system, meanwhile)
        found = [count(here, f"job {number} of {writer}") for writer in range(3)]
        assert found == [int(code == 0) for code in codes] and 0 in codes
        refused += codes.count(2)
    assert (refused > 0) == (system == "lockless")
    here("verify", "saved")
    assert list(Path().rglob(".plst-*")) == []


def test_builds_and_adds_from_python(here, at_once):
    plst.Shards.from_documents("saved", ["start"])
    for number in range(ROUNDS):
        adds = [f"plst.Shards('saved').add_documents(['job {number} of {n}'])" for n in range(3)]
        assert at_once(adds) == [0] * 3
    assert plst.Shards("saved").count("job") == 3 * ROUNDS
    for number in range(ROUNDS):
        build = f"plst.Shards.from_documents('saved', ['{{}} {number}'] * 3, shard_size=1)"
        assert at_once([build.format(name) for name in "abc"]) == [0] * 3
        assert sorted(map(plst.Shards("saved").count, "abc")) == [0, 0, 3]


def test_a_build_is_not_undone_by_an_add(here, at_once, form):
    write({"old": "old\n", "new": "new\n", "more": "more\n" * 9999})
    for _ in range(ROUNDS):
        here("index", "old", "-o", "saved", *form)
        add = "index more --add -o saved"
        assert at_once([add, " ".join(["index new -o saved", *form]), add]) == [0] * 3
        assert (count(here, "old"), count(here, "new")) == (0, 1)


@posix
@pytest.mark.parametrize("how", ["shell", "python"])
def test_a_writer_that_waits_says_so_and_a_killed_one_holds_nobody(here, python, form, how):
    import pty

    write({"a.txt": "old\n", "b.txt": "new\n"})
    here("index", "a.txt", "-o", "saved", *form)
    holder = python(
        "import os, time\n"
        "from plst._cli import commands\n"
        "def stall(file):\n"
        "    if os.fork():\n"
        "        print(flush=True)\n"
        "    time.sleep(30)\n"
        "    os._exit(0)\n"
        "os.setsid()\n"
        "os.fsync = stall\n"
        f"commands.main(['index', 'a.txt', '--compact', '-o', 'saved', *{form}])"
    )
    holder.stdout.readline()
    build = "Shards('saved').add_files('b.txt')" if form else "Index('new').save('saved')"
    command = ["-m", "plst", "index", "b.txt", "--add", "-o", "saved"]
    command = command if how == "shell" else ["-c", f"import plst; plst.{build}"]
    ours, theirs = pty.openpty()
    waiter = subprocess.Popen([sys.executable, *command], stdout=theirs, stderr=theirs)
    assert b"waiting for another run that writes" in os.read(ours, 1000)
    assert count(here, "new") == 0 and waiter.poll() is None
    # Its forked child lives on.
    holder.kill()
    assert waiter.wait(20) == 0 and count(here, "new") == 1
    os.killpg(holder.pid, signal.SIGKILL)
    holder.communicate()
    os.close(ours), os.close(theirs)
    assert list(Path().rglob("*.lock")) == []


def test_threads_take_turns_and_none_waits_for_itself(here):
    shards = plst.Shards.from_documents("saved", ["start"])
    with ThreadPoolExecutor(4) as pool:
        list(pool.map(lambda n: plst.Shards("saved").add_documents([f"job {n}"]), range(12)))
    assert plst.Shards("saved").count("job") == 12
    with pytest.raises(OSError, match="already writing"):
        shards.add_documents(shards.add_documents(["a"]) for _ in "a")


def test_a_writer_without_the_lock_is_not_undone(here):
    plst.Index("old").save("saved")
    plst.Index("theirs").save("other")
    with turns.taken("saved") as turn:
        os.replace("other", "saved")
        with pytest.raises(OSError, match="changed it meanwhile"):
            plst.Index("ours")._opened.save(turn)
    assert plst.Index.load("saved").document(0) == "theirs" and os.listdir() == ["saved"]


def test_the_lock_is_no_input(here, form):
    write({"a.txt": "text\n"})
    for flags in (form, ["--add"]):
        assert "in 1 document" in here("index", ".", "-o", "saved", *flags)


@posix
def test_open_shards_outlive_their_files(here):
    plst.Shards.from_documents("saved", ["a+a"], constants="+")
    with ThreadPoolExecutor(1) as pool:
        mapped, unused, far = (plst.Shards("saved", executor=e) for e in (None, None, pool))
        matches = mapped.matches("x+x") + far.matches("x+x")
        plst.Shards.from_documents("saved", ["b+b", "c+c"], constants="+", shard_size=1)
        assert [shards.count("x+x") for shards in (mapped, unused, far)] == [1, 2, 2]
        assert [match.renaming for match in matches] == [{"x": "a"}] * 2 and len(far) == 6
    next(Path("saved").glob("shard-*")).unlink()
    with pytest.raises(FileNotFoundError, match="shard-"):
        plst.Shards("saved").count("a")


@pytest.mark.skipif(sys.platform != "linux", reason="reads /proc")
@pytest.mark.parametrize("ending", ["SIGKILL", "SIGTERM", "SIGINT"])
def test_workers_end_with_their_build(python, ending):
    def is_alive(number):
        try:
            return Path(f"/proc/{number}/stat").read_text().split()[2] != "Z"
        except (FileNotFoundError, ProcessLookupError):
            return False

    build = python(
        "import multiprocessing, os, signal, time, plst\n"
        "from plst._shards.plan import TextJob\n"
        "def endless(self, alphabet, layout, log, progress):\n"
        "    os.write(1, b'%d\\n' % os.getpid())\n"
        "    for _ in range(600):\n"
        "        time.sleep(0.05), progress(0, 1)\n"
        "TextJob.build = endless\n"
        "signal.signal(signal.SIGINT, signal.default_int_handler)\n"
        "multiprocessing.set_start_method('fork')\n"
        "plst.Shards.from_documents('saved', ['a', 'b', 'c'], shard_size=1)"
    )
    worker = int(build.stdout.readline())
    assert worker != build.pid and is_alive(worker)
    build.send_signal(getattr(signal, ending))
    # Every worker holds this pipe.
    build.communicate(timeout=10)
    deadline = time.monotonic() + 10
    while is_alive(worker):
        assert time.monotonic() < deadline
