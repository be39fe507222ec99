"""Clocks, memory and tables. Memory figures need Linux."""

import ctypes
import gc
import multiprocessing
import re
import shutil
import subprocess
import sys
import sysconfig
import tempfile
import time
from collections.abc import Callable, Iterable, Sequence
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import TypeVar

T = TypeVar("T")


def _status(field: str) -> int:
    return 1024 * int(re.findall(rf"{field}:\s*(\d+)", Path("/proc/self/status").read_text())[0])


def measured(work: Callable[[], T]) -> tuple[T, float, int]:
    """The result, the seconds taken, and the greatest rise in resident memory, in bytes."""
    gc.collect()
    # Memory that earlier work freed would otherwise be used again without being counted.
    ctypes.CDLL(None).malloc_trim(0)
    Path("/proc/self/clear_refs").write_text("5")
    before, start = _status("VmRSS"), time.perf_counter()
    result = work()
    return result, time.perf_counter() - start, _status("VmHWM") - before


def in_new_process(work: Callable[..., T], *arguments: object) -> T:
    """Keep one measurement's leftovers out of the next."""
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(work, *arguments).result()


# A process's peak is never less than that of the one which started it, so that one must be small.
_STARTER = """
import os, signal, sys, time
start, quiet = time.perf_counter(), [(os.POSIX_SPAWN_OPEN, 2, os.devnull, os.O_WRONLY, 0)]
child = os.posix_spawnp(
    sys.argv[1], sys.argv[1:], os.environ, file_actions=quiet, setsigdef=[signal.SIGPIPE]
)
_, status, usage = os.wait4(child, 0)
print(time.perf_counter() - start, usage.ru_maxrss, status, file=sys.stderr)
"""


def installed(program: str) -> str:
    """That of this Python's environment, if it has one."""
    return shutil.which(program, path=sysconfig.get_path("scripts")) or program


def run_command(command: list[str], folder: Path) -> tuple[float, int, bytes]:
    """The seconds, peak resident bytes and output of a whole process."""
    with tempfile.TemporaryFile() as output:
        starter = [sys.executable, "-S", "-c", _STARTER, installed(command[0]), *command[1:]]
        run = subprocess.run(starter, cwd=folder, stdout=output, stderr=subprocess.PIPE)
        assert run.returncode == 0, (command, run.stderr)
        seconds, kilobytes, status = run.stderr.split()
        assert int(status) == 0, command
        output.seek(0)
        return float(seconds), int(kilobytes) * 1024, output.read()


def seconds_each(query: Callable[[T], object], patterns: Sequence[T]) -> float:
    start = time.perf_counter()
    for pattern in patterns:
        query(pattern)
    return (time.perf_counter() - start) / len(patterns)


def against(value: float, target: float, form: str = ".2f") -> str:
    """A figure beside its target."""
    return f"{value:{form}} ({target:,g}){'' if value <= target else ' **missed**'}"


def table(title: str, head: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """Print a Markdown table."""
    print(f"\n### {title}\n\n| {' | '.join(head)} |\n| --- |{' --: |' * (len(head) - 1)}")
    for row in rows:
        print(f"| {' | '.join(map(str, row))} |", flush=True)
