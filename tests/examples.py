"""Runs the examples of a Markdown page. It needs only plst, so a clean install can run it too.

A `pycon` block is a doctest. In a `console` block each `$` line is a command, and what follows it
is its whole output. All run in one temporary folder that holds a copy of examples/.
"""

import contextlib
import doctest
import os
import re
import shutil
import subprocess
import sys
import sysconfig
import tempfile
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent


def run_doctest(text, name, names):
    """Returns how many examples ran."""
    test = doctest.DocTestParser().get_doctest(text, names, name, name, 0)
    failed, tried = doctest.DocTestRunner(optionflags=doctest.ELLIPSIS).run(test, clear_globs=False)
    assert not failed, name
    names.update(test.globs)
    return tried


def run_page(page):
    ran, names, text = 0, {}, Path(page).read_text("utf-8")
    path = f"{sysconfig.get_path('scripts')}{os.pathsep}{os.environ['PATH']}"
    env = {**os.environ, "PATH": path, "PYTHONIOENCODING": "utf-8"}
    env |= {"GIT_CONFIG_GLOBAL": os.devnull, "GIT_CONFIG_NOSYSTEM": "1"}
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        shutil.copytree(ROOT / "examples", "examples")
        for kind, block in re.findall(r"^```(pycon|console)\n(.*?)^```", text, re.M | re.S):
            if kind == "pycon":
                ran += run_doctest(block, str(page), names)
                continue
            for command, expected in re.findall(r"^\$ (.*)\n((?:(?!\$ ).*\n)*)", block, re.M):
                done = subprocess.run(
                    ["bash", "-c", f"{{ {command}\n}} 2>&1"], env=env, stdout=subprocess.PIPE
                )
                assert done.stdout.decode() == expected, (page, command, done.stdout.decode())
                ran += 1
    return ran


if __name__ == "__main__":
    count = run_page(sys.argv[1])
    print(f"{count} examples ran.")
    sys.exit(count == 0)
