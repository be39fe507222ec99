import json
import os
import subprocess
import sys

import pytest
from click.testing import CliRunner
from hypothesis import settings

from plst._cli import commands

settings.register_profile(
    "seeded", derandomize=True, deadline=None, max_examples=300, database=None
)
settings.load_profile("seeded")


@pytest.fixture(params=[False, True], ids=["trie", "compact"])
def compact(request):
    return request.param


@pytest.fixture
def layout(compact):
    """The flags of `plst index` for each layout."""
    return ["--compact"] if compact else []


@pytest.fixture(params=[[], ["--shard-size", "1MB"]], ids=["file", "shards"])
def form(request):
    """The flags of `plst index` for one file, and for shards."""
    return request.param


@pytest.fixture
def cli(tmp_path, monkeypatch):
    """Runs the real command, in a folder of the test's own, and checks its exit code."""
    monkeypatch.chdir(tmp_path)

    def run(*arguments, code=0, stdin=b"", env=None):
        command = [sys.executable, "-m", "plst", *arguments]
        env = {**os.environ, "PYTHONIOENCODING": "utf-8", **(env or {})}
        done = subprocess.run(command, input=stdin, capture_output=True, env=env, timeout=120)
        done.out, done.err = (
            each.decode().replace(os.linesep, "\n") for each in (done.stdout, done.stderr)
        )
        assert done.returncode == code and "Traceback" not in done.err, (done.out, done.err)
        return done

    run.json = lambda *given, **more: json.loads(run(*given, "--format", "json", **more).out)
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
