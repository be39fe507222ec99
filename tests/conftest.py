import contextlib
import json
import os
import shutil
import subprocess
import sys

import pytest
from click.testing import CliRunner
from hypothesis import settings

from plst._cli import commands
from warm import Warm

UTF_8 = {"PYTHONIOENCODING": "utf-8"}
needs_git = pytest.mark.skipif(
    not shutil.which("git") or sys.platform == "win32", reason="needs git, POSIX"
)

settings.register_profile(
    "seeded", derandomize=True, deadline=None, max_examples=200, database=None
)
settings.load_profile("seeded")


@pytest.fixture(params=[False, True], ids=["trie", "compact"])
def compact(request):
    return request.param


@pytest.fixture(params=[{}, {"compact": True}, {"window": 4}], ids=["trie", "compact", "window"])
def how(request):
    """The arguments of `Index` for each layout, and for a small window."""
    return request.param


@pytest.fixture
def layout(how):
    """The same as flags of `plst index`."""
    return ["--window", "4"] if "window" in how else ["--compact"] * len(how)


@pytest.fixture(params=[[], ["--shard-size", "1MB"]], ids=["file", "shards"])
def form(request):
    """The flags of `plst index` for one file, and for shards."""
    return request.param


@pytest.fixture(scope="session")
def warm():
    if sys.platform != "linux":
        yield None
        return
    with contextlib.closing(Warm(os.environ | UTF_8)) as process:
        yield process


@pytest.fixture
def cli(tmp_path, monkeypatch, warm):
    """Runs the real command, in a folder of the test's own, and checks its exit code."""
    monkeypatch.chdir(tmp_path)

    def run(*arguments, code=0, stdin=b"", env=None):
        if warm and not env and not warm.turn.locked():
            with warm.turn:
                done = warm.run(arguments, stdin, os.environ | UTF_8)
        else:
            command, env = (
                [sys.executable, "-m", "plst", *arguments],
                os.environ | UTF_8 | (env or {}),
            )
            done = subprocess.run(command, input=stdin, capture_output=True, env=env, timeout=120)
        done.out, done.err = (
            each.decode().replace(os.linesep, "\n") for each in (done.stdout, done.stderr)
        )
        assert done.returncode == code and "Traceback" not in done.err, (done.out, done.err)
        return done

    run.json = lambda *given, **more: json.loads(run(*given, "--format", "json", **more).out)
    return run


@pytest.fixture
def on_a_terminal(cli):
    """Runs the real command, and returns all that it shows."""
    pty = pytest.importorskip("pty", reason="needs a terminal")

    def run(*arguments):
        ours, theirs = pty.openpty()
        command, env = [sys.executable, "-m", "plst", *arguments], {**os.environ, "TERM": "xterm"}
        subprocess.run(command, stdout=theirs, stderr=theirs, env=env, check=True, timeout=120)
        os.write(theirs, b"end")
        shown = b""
        while not shown.endswith(b"end"):
            shown += os.read(ours, 10_000)
        os.close(ours)
        os.close(theirs)
        return shown.decode()

    return run


@pytest.fixture
def here(tmp_path, monkeypatch):
    """Runs a command in this process, which is quick and sees patches. It returns the output."""
    monkeypatch.chdir(tmp_path)

    def run(*arguments):
        done = CliRunner().invoke(commands, arguments, catch_exceptions=False)
        assert done.exit_code < 2, (arguments, done.output)
        return done.stdout

    run.json = lambda command, *given: json.loads(run(command, "--format", "json", *given))
    return run


@pytest.fixture
def python(tmp_path):
    """Starts a program in a new interpreter."""

    def start(program):
        command = [sys.executable, "-c", program]
        return subprocess.Popen(command, stdout=subprocess.PIPE, text=True, cwd=tmp_path)

    return start
